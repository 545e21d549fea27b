"""Writing a sweep's CSV. Numbers are formatted a column at a time, by looking up their digits."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from diamond_sym.model.channel import OFF
from diamond_sym.numerics.arrays import Array

RATE_DIGITS = 10

_GROUPS = 4  # of three decimals each
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-](\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?%?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def text_cell(text: str) -> str:
    """`text` as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def header_line(carried: Sequence[str], links: Sequence[str], specs: Sequence[str]) -> bytes:
    """The header row. A carried column that has a spec's name gives way to it."""
    names = []
    for name in carried:
        if name in map(text_cell, specs) or name in specs:
            while (name := f"{name} (input)") in carried:
                pass
        names.append(name)
    line = ",".join(map(text_cell, [*names, *links, *specs])) + "\n"
    return line.encode(errors="replace")


def data_lines(levels: Array, rates: Array, carried: Iterable[bytes] | None = None) -> bytes:
    """One line a channel: its carried cells, its SNRs exactly, and its rates to ten digits."""
    count = levels.shape[1]
    comma, newline = (np.full((count, 1), ord(mark), np.uint8) for mark in ",\n")
    fields = [part for column in (*levels, *_rounded(rates)) for part in (comma, _digits(column))]
    lines = np.hstack([*fields[1:], newline]).tobytes().translate(None, b"\0")
    if carried is None:
        return lines
    return b"".join(map(b",".join, zip(carried, lines.splitlines(keepends=True), strict=True)))


def _rounded(rates: Array) -> Array:
    magnitude = np.floor(np.log10(np.maximum(rates, 1e-200)))
    scale = 10 ** np.maximum(RATE_DIGITS - 1 - magnitude, 0)
    return np.rint(rates * scale) / scale


def _digits(values: Array) -> NDArray[np.uint8]:
    """For each value a row of characters, padded with NULs, that reads back as exactly it."""
    wholes, points, triples = _digit_tables()
    size, scale = abs(values), 1000.0**_GROUPS
    scaled = np.rint(np.minimum(size, 999) * scale)
    rest, words = scaled.astype(np.int64), np.empty((len(values), 1 + _GROUPS), np.uint32)
    is_last = np.ones(len(values), bool)
    for place in range(_GROUPS, 0, -1):
        higher = rest // 1000
        group = rest - 1000 * higher
        words[:, place] = (triples if place > 1 else points)[group + 1000 * is_last]
        is_last &= group == 0
        rest = higher
    words[:, 0] = wholes[rest + 1000 * (values < 0)]
    characters = words.view(np.uint8)
    is_off = values == OFF
    words[is_off] = np.frombuffer(b"-inf".ljust(characters.shape[1], b"\0"), np.uint32)
    if (is_long := (scaled / scale != size) & ~is_off).any():
        written = np.array(list(map(repr, values[is_long].tolist())), "S24")
        characters = np.pad(characters, [(0, 0), (0, written.itemsize - characters.shape[1])])
        characters[is_long] = written[:, None].view(np.uint8)
    return characters


@cache
def _digit_tables() -> NDArray[np.uint32]:
    """Four characters for each number below 1000: as a whole part, first decimals and later ones.

    From 1000 on come the same again: negative for the whole part, and else without final zeros.
    """
    wholes = [f"{sign}{number}" for sign in ("", "-") for number in range(1000)]
    triples = [f"{number:03}" for number in range(1000)]
    triples += [triple.rstrip("0") for triple in triples]
    points = [triple and "." + triple for triple in triples]
    return np.array([wholes, points, triples], "S4").view(np.uint32)
