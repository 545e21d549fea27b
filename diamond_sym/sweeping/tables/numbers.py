"""The SNRs in a channel table's cells, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from diamond_sym.model.channel import MAX_DB, OFF, decibels
from diamond_sym.model.errors import InputError
from diamond_sym.numerics.arrays import Array
from diamond_sym.sweeping.tables.header import number_text, trimmed

# A mark with these digits around it could as well separate thousands.
_GROUPED = {
    mark: re.compile(rf"(?im)^\W*?(?<![.,])[1-9]\d{{0,2}}[{mark}]\d{{3}}(?:\s*db)?[^\S\n]*$")
    for mark in ".,"
}


class NumberReader:
    """Reads cells, and remembers their marks: only the whole table shows what `1,234` means."""

    def __init__(self, delimiter: str) -> None:
        self._used: set[str] = set()
        self._surely_decimal = {".", ","} if delimiter == ";" else {"."}
        self._doubtful: dict[str, tuple[str, str]] = {}

    def read(self, cells: Sequence[str], place: Callable[[int], str]) -> Array:
        """Some cells of a column, in dB. `place` says where the cell with an index stands."""
        text = "\n".join(cells)
        levels = None
        if "_" not in text and text.count("\n") < len(cells):
            with suppress(ValueError):
                plain = text.replace(",", ".").replace("−", "-").replace("off", "-inf")
                levels = np.array(list(map(float, plain.split("\n"))))
        if levels is None or not ((abs(levels) <= MAX_DB) | (levels == OFF)).all():
            levels = np.array([_level(cell, place, index) for index, cell in enumerate(cells)])
            text = "\n".join(" ".join(number_text(cell).split()) for cell in cells)
        for mark in filter(text.__contains__, _GROUPED):
            self._note(mark, text, cells, place)
        return levels

    def finish(self) -> None:
        """Refuse a number that the rest of the table has left ambiguous."""
        for mark, (where, cell) in self._doubtful.items():
            if len(self._used) > 1:
                why = "the table has both points and commas in its numbers. Use one decimal mark"
            elif mark not in self._surely_decimal:
                why = f"its comma may separate thousands. Write {cell.replace(',', '.')}"
            else:
                continue
            raise InputError(f"{where}: {cell!r} is ambiguous: {why}.")

    def _note(
        self, mark: str, text: str, cells: Sequence[str], place: Callable[[int], str]
    ) -> None:
        self._used.add(mark)
        grouped = _GROUPED[mark]
        if mark not in self._doubtful and (match := grouped.search(text)):
            index = text.count("\n", 0, match.end())
            self._doubtful[mark] = place(index), trimmed(cells[index])
        if mark not in self._surely_decimal and mark in grouped.sub("", text):
            self._surely_decimal.add(mark)


def _level(cell: str, place: Callable[[int], str], index: int) -> float:
    """One cell, read slowly and with care."""
    if not (text := number_text(cell)):
        raise InputError(f"{place(index)}: the cell is empty. Give the SNR in dB, or 'off'.")
    try:
        return decibels(text.replace(",", "."), "")
    except InputError:
        return decibels(trimmed(cell), place(index))  # fails too, and quotes the cell as it stands
