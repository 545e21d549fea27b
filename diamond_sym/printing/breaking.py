"""Breaking a formula into lines, at the operators that bind least."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

# One pattern serves plain text and LaTeX. The breaks are listed from the best to the worst.
_BREAKS = {
    "comma": r"(?<=,) ",
    "logic": r" (?=(?:and|or|if|\\land|\\lor) )",
    "relation": r" (?=(?:[<>!]?=|[<>]|\\le|\\ge|\\ne) )",
    "sum": r" (?=[-+] )",
    "product": r" (?=(?:/|\\cdot) )",
    "space": r"(?<![-+=<>]) ",
}
_MARKS = re.compile(
    r"(?P<hold>\\begin\{cases\}|\{)|(?P<release>\\end\{cases\}|\})"
    r"|(?P<open>\\\{|[(\[])|(?P<close>\\\}|[)\]])|(?P<command>\\.)|"
    + "|".join(f"(?P<{name}>{pattern})" for name, pattern in _BREAKS.items())
)
_NEARLY_EMPTY = 1 / 4  # of a line: a term that is too long is begun on it, not on the next


class Line(NamedTuple):
    """One line of a formula. Its indent is 0 on the first line, and 2 inside brackets."""

    indent: int
    text: str


class _Break(NamedTuple):
    is_last_resort: bool
    depth: int
    rank: int
    position: int


def break_lines(
    formula: str, fits: Callable[[Line, float], bool], *, is_latex: bool = False
) -> list[Line]:
    """`formula` in lines. `fits(line, share)` says if it stays within that share of the width.

    LaTeX cannot be broken inside braces, and needs an operator to show that a line goes on.
    """
    lines = [Line(0, "")]

    def place(start: int, end: int, breaks: list[_Break], depth: int) -> None:
        piece, last = formula[start:end], lines[-1]
        longer = Line(last.indent, last.text + piece if last.text else piece.lstrip())
        is_taken = last.text and not (breaks and fits(last, _NEARLY_EMPTY))
        if is_taken and not fits(longer, 1):
            lines.append(Line(2 if depth else 1, ""))
            place(start, end, breaks, depth)
        elif fits(longer, 1) or not breaks:
            lines[-1] = longer
        else:
            best = min(breaks)
            at = [index for index, b in enumerate(breaks) if b[:-1] == best[:-1]]
            spans = pairwise([start, *(breaks[index].position for index in at), end])
            for (left, right), (i, j) in zip(spans, pairwise([-1, *at, len(breaks)]), strict=True):
                place(left, right, breaks[i + 1 : j], depth if left == start else best.depth)

    place(0, len(formula), list(_breaks(formula, is_latex)), 0)
    return lines


def _breaks(formula: str, is_latex: bool) -> Iterator[_Break]:
    ranks = {name: rank for rank, name in enumerate(_BREAKS) if not is_latex or name != "space"}
    depth = held = 0
    for mark in _MARKS.finditer(formula):
        kind = mark.lastgroup
        held += (kind == "hold") - (kind == "release")
        if not (is_latex and held):
            depth += (kind == "open") - (kind == "close")
            if kind in ranks:
                yield _Break(kind == "space", depth + held, ranks[kind], mark.start())
