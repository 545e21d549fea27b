"""An estimate of how wide TeX will set our own output, in points at a font size of 10."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{cases\}|\{\\cdot\}|\\[a-zA-Z]+|\\.|.")
_SCRIPT = 0.8  # digits and letters in a subscript, to those on the line
_FONTS = {r"\text", r"\mbox", r"\mathrm", r"\mathbf", r"\operatorname", r"\textbf"}
_SILENT = {r"\ensuremath", r"\allowbreak", r"\displaystyle", "&"}

# Computer Modern's widths, rounded up. An operator's includes the space around it.
_TEXT = {3.0: "ijl.,:;'!I", 4.0: " ()[]frst", 5.0: [r"\{", r"\}"], 8.5: "mw%#@+=-", 10.3: "MW"}
_MATH = {
    0.0: " ",
    3.0: [".", r"{\cdot}"],
    4.0: [*"()[]", r"\lvert", r"\rvert", r"\biggl", r"\biggr"],
    5.2: [",", "/", r"\{", r"\}", r"\gamma"],
    7.3: [r"\cdot"],
    9.0: [r"\sqrt", "m", "w"],
    12.3: [*"+-MW", r"\quad", r"\land", r"\lor", r"\ln"],
    13.4: [*"=<>", r"\le", r"\ge", r"\ne", r"\log", r"\sin", r"\cos"],
    16.0: [r"\sum", r"\to", r"\exp"],
    20.0: [r"\min", r"\max", r"\qquad"],
}
_POINTS = [{key: size for size, keys in table.items() for key in keys} for table in (_TEXT, _MATH)]


@lru_cache(maxsize=1 << 14)
def width_of(latex: str, *, math: bool = True) -> float:
    """The width of a formula, or with `math=False` that of text with `$...$` in it."""
    return _sequence(iter(_TOKEN.findall(latex)), math)


def _sequence(tokens: Iterator[str], math: bool) -> float:
    """The width up to the end of the current group. Of several lines, the widest counts."""
    lines, subscript = [0.0], 0.0
    for token in tokens:
        if token in ("}", r"\end{cases}"):
            break
        if token == "$":
            math = not math
        elif token == r"\\":
            lines.append(0.0)
        else:
            width = _item(token, tokens, math)
            lines[-1] += max(width - subscript, 0) if token == "^" else width
            subscript = width if token == "_" else 0
    return max(lines)


def _item(token: str, tokens: Iterator[str], math: bool) -> float:
    def argument(is_math: bool) -> float:
        return _item(next(tokens, " "), tokens, is_math)

    if token == "{":
        return _sequence(tokens, math)
    if token == r"\begin{cases}":
        return _sequence(tokens, math) + 22
    if token == r"\frac":
        return max(argument(math), argument(math)) + 3
    if token in _FONTS:
        return argument(False) * (1.15 if token.endswith("bf") else 1)
    if token in ("_", "^"):
        return _SCRIPT * argument(False)
    if token in _SILENT:
        return 0
    if token in _POINTS[math]:
        return _POINTS[math][token]
    if token[0] == "\\":
        return 6.5 if math else 8.0
    return 7.7 if token.isupper() else 5.0 if token.isdigit() else 5.2
