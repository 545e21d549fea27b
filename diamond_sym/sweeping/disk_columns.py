"""Columns of numbers that may outgrow memory, and their exact statistics."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Self

import numpy as np
from numpy.typing import NDArray

from diamond_sym.model.errors import OutputError
from diamond_sym.numerics.arrays import Array

OUTAGE_PERCENTS = (1, 5, 10)

_IN_MEMORY = 2**23  # bytes
_BLOCK = 2**16  # rows read at once. It is fixed, so that sums do not depend on a sweep's chunks.
_RADIX = 16  # bits


class Scratch:
    """Bytes that move from memory to a nameless temporary file as they grow."""

    def __init__(self) -> None:
        self.file: IO[bytes] = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.file.close()

    def write(self, data: bytes) -> None:
        """Add `data` at the end."""
        try:
            self.file.write(data)
            self.file.flush()
        except OSError as error:
            raise OutputError(
                f"cannot write a temporary file in {tempfile.gettempdir()}: {error.strerror}. "
                "Free some space there, or set TMPDIR to another folder."
            ) from error


class DiskColumns(Scratch):
    """A table of floats that is first written and then read, in blocks of (columns, rows)."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.width, self.count = width, 0

    def append(self, block: Array) -> None:
        """Add rows at the end."""
        self.write(block.T.tobytes())
        self.count += block.shape[1]

    def blocks(self, size: int = _BLOCK) -> Iterator[Array]:
        """All rows, `size` at a time."""
        for start in range(0, self.count, size):
            self.file.seek(8 * self.width * start)
            data = self.file.read(8 * self.width * min(size, self.count - start))
            yield np.frombuffer(data).reshape(-1, self.width).T.copy()

    def take(self, rows: NDArray[np.int_]) -> Array:
        """The rows with these numbers, which ascend."""
        groups = np.split(rows, np.searchsorted(rows, range(_BLOCK, self.count, _BLOCK)))
        pairs = zip(self.blocks(), groups, strict=True)
        return np.hstack([block[:, group % _BLOCK] for block, group in pairs])


@dataclass(frozen=True)
class Summary:
    """The statistics of one spec's rates."""

    mean: float
    standard_error: float | None
    """Of the mean, if the channels are independent draws. One channel gives none."""
    least: float
    median: float
    most: float
    outage: dict[int, float]
    """By percentage: the largest rate that at most this share of the channels fall short of."""


def summarise(rates: DiskColumns, column: int) -> Summary:
    """The exact statistics of a column of rates, in constant memory."""
    count = rates.count
    mean = math.fsum(block[column].sum() for block in rates.blocks()) / count
    squares = math.fsum(np.square(block[column] - mean).sum() for block in rates.blocks())
    ranks = [0, (count - 1) // 2, count // 2, count - 1]
    ranks += [count * percent // 100 for percent in OUTAGE_PERCENTS]
    least, lower, upper, most, *outage = _ranked(rates, column, ranks)
    return Summary(
        mean=mean,
        standard_error=math.sqrt(squares / (count - 1) / count) if count > 1 else None,
        least=least,
        median=(lower + upper) / 2,
        most=most,
        outage=dict(zip(OUTAGE_PERCENTS, outage, strict=True)),
    )


def _ranked(rates: DiskColumns, column: int, ranks: Sequence[int]) -> list[float]:
    """`sorted(column)[rank]` for each rank.

    Floats that are not negative sort as their bits do, so each pass over the column counts its
    way to the next 16 bits of every answer.
    """
    found = [(0, rank) for rank in ranks]  # the leading bits, and the rank among all that have them
    for shift in range(64 - _RADIX, -1, -_RADIX):
        counts = {leading: np.zeros(2**_RADIX, int) for leading, _ in found}
        for block in rates.blocks():
            bits = abs(block[column]).view(np.int64) >> shift
            heads = bits >> _RADIX
            for leading, tally in counts.items():
                np.add.at(tally, bits[heads == leading] % 2**_RADIX, 1)
        for index, (leading, rank) in enumerate(found):
            digit = int(np.searchsorted(counts[leading].cumsum(), rank, side="right"))
            found[index] = (leading << _RADIX | digit, rank - int(counts[leading][:digit].sum()))
    return np.array([bits for bits, _ in found], np.int64).view(float).tolist()
