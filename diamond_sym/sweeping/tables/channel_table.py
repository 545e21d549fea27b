"""Reading a table of channels as people and spreadsheets save it, in constant memory.

The whole table is checked, and kept in temporary files, before its first channel is solved.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from diamond_sym.files.decoding import unicode_encoding
from diamond_sym.files.writing import PathLike
from diamond_sym.model.errors import InputError
from diamond_sym.model.network import Network
from diamond_sym.numerics.arrays import Array
from diamond_sym.sweeping.disk_columns import DiskColumns, Scratch
from diamond_sym.sweeping.tables.header import (
    HEADER_WITHIN,
    Header,
    column_name,
    find_header,
    is_unit_row,
    records,
    trimmed,
)
from diamond_sym.sweeping.tables.numbers import NumberReader
from diamond_sym.sweeping.tables.rate_table import text_cell

_CELLS_AT_ONCE = 2**14
_PADDING = re.compile(r'\0+(?=[",;\t]|$)')  # as exports with fixed widths leave after a text
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt):?")
_UNDECODED = re.compile("[\udc80-\udcff]")
# Code pages that can write γ. The last bytes of the longer codes would pass for the shorter ones.
_WITH_GAMMA = ("cp932", "gbk", "cp949", "big5", "cp1253")

_Row = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class ChannelTable:
    """The channels of a table, and the other columns that are carried along with them."""

    network: Network
    carried_names: tuple[str, ...]
    warnings: tuple[str, ...]
    levels: DiskColumns
    _carried: Scratch
    """A line for each row, with NUL for a line break inside a cell."""

    @property
    def count(self) -> int:
        """How many channels there are."""
        return self.levels.count

    def chunks(self, size: int) -> Iterator[Array]:
        """The SNRs in dB, as (links, channels), `size` channels at a time."""
        return self.levels.blocks(size)

    def carried(self) -> Iterator[bytes]:
        """Each row's carried cells, as they stand in a sweep's CSV."""
        self._carried.file.seek(0)
        return (line[:-1].replace(b"\0", b"\n") for line in self._carried.file)

    def row_names(self) -> list[str]:
        """What to call each channel: its first carried cell that is filled, else its number."""
        cells = list(csv.reader(map(bytes.decode, self.carried()))) or [[]] * self.count
        return [" ".join(next(filter(None, row), str(n)).split()) for n, row in enumerate(cells, 1)]


@contextmanager
def open_table(path: PathLike, encoding: str | None = None) -> Iterator[ChannelTable]:
    """The table in a file. `encoding` names the code page of a file that is not Unicode."""
    try:
        b"a1".decode(encoding or "ascii", "replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}. Give one such as cp1251.") from None
    guessed: list[str] = []
    with closing(_lines(path, encoding, guessed)) as lines:
        start = list(islice(lines, HEADER_WITHIN))
        header = find_header(start, str(path))
        rows = _rows(chain(start[header.line :], lines), header, str(path))
        with DiskColumns(len(header.link_columns)) as levels, Scratch() as carried:
            _copy(rows, header, str(path), levels, carried)
            names = tuple(header.names[index] for index in header.carried_columns)
            warnings = (*header.warnings, *guessed * bool(names))
            yield ChannelTable(header.network, names, warnings, levels, carried)


def _lines(path: PathLike, encoding: str | None, guessed: list[str]) -> Generator[str]:
    """The file's lines, as `decoding.decode` reads them. A guess at a code page is noted."""
    try:
        with io.BufferedReader(io.FileIO(Path(path).expanduser()), 2**16) as file:
            start = file.peek()
            unicode, code_page = unicode_encoding(start, str(path)), encoding or _code_page(start)
            errors = "surrogateescape" if unicode.startswith("utf-8") else "strict"
            with io.TextIOWrapper(file, unicode, errors) as text:
                for line in text:
                    if not line.isascii() and _UNDECODED.search(line):
                        line = line.encode(errors=errors).decode(code_page, "replace")
                        if not encoding and not guessed:
                            guessed.append(
                                f"{path} is not UTF-8, and was read as {code_page}. If a name "
                                "comes out wrong, give its --encoding. The numbers are safe."
                            )
                    if "\0" in line and "\0" in (line := _PADDING.sub("", line)):
                        raise InputError(f"cannot read {path}: it is not a text file.")
                    yield line.lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError:
        raise InputError(f"cannot read {path}: it is damaged. Save it again, as UTF-8.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from error


def _code_page(start: bytes) -> str:
    """The code page in which the headings say γ_a1 or the like, or else Windows-1252."""
    heading = re.compile(r"(?i)γ[_ {]*[ab][1-8]")
    pages = (page for page in _WITH_GAMMA if heading.search(start.decode(page, "replace")))
    return next(pages, "cp1252")


def _rows(lines: Iterator[str], header: Header, source: str) -> Iterator[_Row]:
    """The rows of channels in the lines from the header on."""
    width, number = len(header.names), header.line
    lengths: set[int] = set()
    try:
        numbered = enumerate(records(lines, header.delimiter), start=number + 1)
        number, headings = next(numbered)
        for number, cells in numbered:
            is_remark = len(cells) == 1 < width and cells[0].startswith(("#", "```"))
            if is_remark or not trimmed("".join(cells)):
                continue
            if len(cells) not in lengths:
                # Empty cells may trail, but as many in each row: else one may hide a shifted row.
                is_even = not lengths or len(cells) in (width, len(headings))
                if len(cells) < width or trimmed("".join(cells[width:])) or not is_even:
                    raise InputError(f"{source}, row {number}, {_ragged(cells, header)}")
                units = [cells[index] for index in header.link_columns]
                if not lengths and is_unit_row(units, f"{source}, row {number}"):
                    continue
                lengths.add(len(cells))
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: cannot split it into cells ({error}). "
            'Look for a stray quote. Inside a quoted cell, a quote is written "".'
        ) from None


def _ragged(cells: Sequence[str], header: Header) -> str:
    width = len(header.names)
    if len(cells) < width:
        way_out = "Fill in each cell; a link at zero SNR is 'off'"
    elif header.delimiter == ",":
        way_out = "Name every column, and quote a cell that holds a comma, a decimal comma too"
    else:
        way_out = "Name every column"
    return (
        f"{column_name(min(len(cells), width), header.names)}: the header has {width} cells, "
        f"and this row has {len(cells)}. {way_out}."
    )


def _copy(
    rows: Iterator[_Row], header: Header, source: str, levels: DiskColumns, carried: Scratch
) -> None:
    """Read the rows' SNRs into `levels`, and their other cells into `carried`."""

    def place(numbers: Sequence[int], column: int, index: int) -> str:
        return f"{source}, row {numbers[index]}, {column_name(column, header.names)}"

    reader = NumberReader(header.delimiter)
    while block := list(islice(rows, _CELLS_AT_ONCE // len(header.names) + 1)):
        numbers, cells = zip(*block, strict=True)
        columns = list(zip(*cells, strict=False))
        snrs = [reader.read(columns[j], partial(place, numbers, j)) for j in header.link_columns]
        levels.append(np.array(snrs))
        if texts := [map(text_cell, map(str.strip, columns[j])) for j in header.carried_columns]:
            lines = (",".join(row).replace("\n", "\0") + "\n" for row in zip(*texts, strict=True))
            carried.write("".join(lines).encode())
    reader.finish()
    if not levels.count:
        raise InputError(f"{source} has no channels below its header, in row {header.line + 1}.")
    if any(_TOTAL.fullmatch(trimmed(cell)) for cell in cells[-1]):
        raise InputError(
            f"{source}, row {numbers[-1]}: this looks like a total, not a channel. "
            "Delete the row, or give the channel another name."
        )
