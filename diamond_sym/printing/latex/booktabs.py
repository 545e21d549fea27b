"""LaTeX tables that fit the page: cells wrap, and a large table is set in several pieces."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from diamond_sym.model.errors import InputError
from diamond_sym.printing.breaking import break_lines
from diamond_sym.printing.latex.width import width_of
from diamond_sym.printing.markup import Cells

PAGE = 330
"""The points that a table may fill. The text of a plain article is 345 wide."""

_PADDING = 8  # between two columns
_NARROWEST_FIRST, _NARROWEST = 58, 110  # a column is wrapped no tighter than this
_SMALL = 0.85  # the width of text in a footnote's size, to that in the normal size
_PAGE_LINES = 34
_NUMBER = re.compile(r"\$?-?[\d.]+(\\%|\{\\cdot\}10\^\{-?\d+\})?\$?|-*")


class _Column(NamedTuple):
    number: int
    least: float
    natural: float


def booktabs(header: Cells, rows: Iterable[Cells]) -> str:
    """A table of cells that are LaTeX already: pass text through `escape`.

    A table that nearly fits is set smaller. In a wider one cells wrap, and the columns that still
    do not fit go on in a further table, which repeats the first column.
    """
    body = [list(row) for row in rows]
    if any(len(row) != len(header) for row in body):
        raise InputError(f"each row of a table needs {len(header)} cells, as its header has.")
    columns = [_measured(*column) for column in enumerate(zip(header, *body, strict=True))]
    natural = [column.natural for column in columns]
    if not _fits(natural) and _fits([_SMALL * width for width in natural]):
        pages = _pages(header, body, natural)
        return "\n".join(_tabular(header, page, natural, r"\footnotesize") for page in pages)
    pieces = []
    for panel in _panels(columns):
        widths = _widths(panel)
        top, *cells = ([row[column.number] for column in panel] for row in (header, *body))
        pieces += [_tabular(top, page, widths) for page in _pages(top, cells, widths)]
    return "\n".join(pieces)


def _width(cell: str) -> float:
    return width_of(cell, math=False)


def _measured(number: int, cells: Cells) -> _Column:
    """A column may be wrapped into a few lines, but never inside a word or a root."""
    natural = max(map(_width, cells))
    least = max(natural / 3, _NARROWEST) if number else max(natural / 8, _NARROWEST_FIRST)
    least = min(least, PAGE / 2 if number else PAGE / 4)
    for cell in (cell for cell in set(cells) if _width(cell) > least):
        for index, piece in enumerate(re.split(r"(?<!\\)\$", cell)):
            if index % 2:
                atoms = break_lines(piece, lambda *_: False, is_latex=True)
                least = max(least, *(width_of(f"+{atom.text}") for atom in atoms))
            else:
                least = max(least, *map(_width, re.split(r" |(?<=-)|\\allowbreak", piece)))
    return _Column(number, min(least, natural), natural)


def _fits(widths: Sequence[float]) -> bool:
    return sum(widths) + _PADDING * (len(widths) - 1) <= PAGE


def _panels(columns: Sequence[_Column]) -> list[list[_Column]]:
    """The columns of each piece of a table."""
    panels = [[columns[0]]]
    for column in columns[1:]:
        if len(panels[-1]) > 1 and not _fits([c.least for c in (*panels[-1], column)]):
            panels.append([columns[0]])
        panels[-1].append(column)
    return panels


def _widths(panel: Sequence[_Column]) -> list[float]:
    """The widest columns are narrowed first, until all fit."""
    for cap in range(PAGE, -1, -1):
        if _fits(widths := [min(max(cap, column.least), column.natural) for column in panel]):
            break
    return widths


def _lines(cell: str, width: float) -> float:
    """A generous count of the lines that a cell takes. Fractions and cases double a line."""
    wrapped = 1 + 1.25 * _width(cell) / width if _width(cell) > width else 1
    return wrapped + min(cell.count(r"\frac"), wrapped) + 2 * cell.count(r"\\")


def _pages(header: Cells, rows: Sequence[Cells], widths: Sequence[float]) -> list[list[Cells]]:
    pages: list[list[Cells]] = [[]]
    for row in rows:
        height = sum(max(map(_lines, cells, widths)) for cells in (header, *pages[-1], row))
        if pages[-1] and height > _PAGE_LINES:
            pages.append([])
        pages[-1].append(row)
    return pages


def _tabular(header: Cells, rows: Sequence[Cells], widths: Sequence[float], size: str = "") -> str:
    columns = "".join(
        "r" if all(_NUMBER.fullmatch(row[column]) for row in rows) else "l"
        for column in range(len(header))
    )
    is_tall = any(max(map(_lines, row, widths)) > 1 for row in rows)
    top, *lines = (" & ".join(map(_cell, row, widths)) + r" \\" for row in (header, *rows))
    return "\n".join(
        [
            rf"\begin{{center}}{size}\setlength{{\tabcolsep}}{{{_PADDING // 2}pt}}",
            rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            r"\toprule",
            top,
            r"\midrule",
            ("\n\\addlinespace\n" if is_tall else "\n").join(lines),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{center}",
        ]
    )


def _cell(cell: str, width: float) -> str:
    if _width(cell) > width:
        breakable = cell.replace(", ", r",\allowbreak{} ") if "$" in cell else cell
        return rf"\parbox[t]{{{width / 10:.1f}em}}{{\raggedright {breakable}\strut}}"
    # After the end of a row, TeX would take a bracket or a star for an option.
    return "{}" * cell.startswith(("[", "*", "(")) + cell
