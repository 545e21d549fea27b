"""Specs, proofs, closed forms and tables as plain text, within a given number of columns."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from diamond_sym.model.notation import Notation, one_line
from diamond_sym.model.spec import Spec
from diamond_sym.printing.breaking import Line, break_lines
from diamond_sym.printing.markup import Equation, Markup, Table

WIDTH = 100
_STEP = 2  # of indentation
_NARROWEST = 24  # column in which prose is wrapped


def wrapped(line: str, width: int, margin: int, *, cuts_words: bool = False) -> str:
    """A line within `width` columns. It goes on after `margin` spaces."""
    return textwrap.fill(
        line,
        width,
        subsequent_indent=" " * margin,
        break_long_words=cuts_words,
        break_on_hyphens=False,
    )


@dataclass(frozen=True)
class Text(Markup):
    """For a terminal or a pipe."""

    width: int = WIDTH
    notation = Notation()

    def text(self, words: str) -> str:
        return one_line(words)

    def inline(self, formula: str) -> str:
        return formula

    def paragraph(self, *lines: str) -> str:
        return "\n".join(self._wrapped(line) for line in lines)

    def equations(self, rows: Iterable[Equation], spec: Spec | None = None) -> str:
        """Labels stand in a column of their own if there is room, and else above their rows."""
        rows = list(rows)
        labels = [one_line(row.label or row.name) for row in rows]
        margin = max(map(len, labels), default=0) + _STEP
        if margin > self.width * 0.3:
            margin = _STEP
        lines = []
        for label, row in zip(labels, rows, strict=True):
            first, *others = self._broken(row.formula, margin)
            if label and margin == _STEP:
                lines += [self._wrapped(label), first, *others]
            else:
                lines += [label + first[len(label) :], *others]
        return "\n".join(lines)

    def table(self, table: Table) -> str:
        """Aligned columns, or one block a row where they are too wide. Final prose may wrap."""
        rows = [table.header, *table.rows]
        *widths, last = (max(map(len, column)) for column in zip(*rows, strict=True))
        starts = ["".join(map(str.ljust, row, (w + _STEP for w in widths))) for row in rows]
        margin = len(starts[0])
        if margin + (min(last, _NARROWEST) if table.is_prose else last) <= self.width:
            lines = [start + row[-1] for start, row in zip(starts, rows, strict=True)]
            return "\n".join(wrapped(line, self.width, margin) for line in lines)
        lines = []
        for first, *cells in table.rows:
            lines.append(self._wrapped(f"{table.header[0]}: {first}"))
            for line in map("{}: {}".format, table.header[1:], cells):
                prose = wrapped(" " * _STEP + line, self.width, 2 * _STEP)
                lines += [prose] if table.is_prose else self._broken(line, _STEP)
        return "\n".join(lines)

    def _wrapped(self, line: str) -> str:
        return wrapped(line, self.width, _STEP, cuts_words=True)

    def _broken(self, formula: str, margin: int) -> Iterator[str]:
        def fits(line: Line, share: float) -> bool:
            return _STEP * line.indent + len(line.text) <= share * (self.width - margin)

        for indent, text in break_lines(formula, fits):
            yield " " * (margin + _STEP * indent) + text
