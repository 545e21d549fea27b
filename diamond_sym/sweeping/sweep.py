"""Rates over many channels, solved a chunk at a time, here or on an executor's workers."""

from __future__ import annotations

import os
import pickle
from collections import deque
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.model.channel import MAX_DB, OFF, Channel, decibels
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import distinct_links, paired
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Spec
from diamond_sym.numerics.arrays import Array
from diamond_sym.sweeping.batch import best_rates

Levels = Mapping[str, ArrayLike] | Channel

_LARGEST_BLOCK = 2**14
_ENTRIES_PER_BLOCK = 2**24  # in all its channels' matrices
_WORKERS = 32  # at least, that a user's executor is kept busy with: it does not tell its size


@dataclass(frozen=True)
class Plan:
    """What to solve on each of `count` channels.

    The last bit of a rate can depend on its place in a batch. So the channels are always solved
    in the same blocks, and a chunk is a whole number of blocks.
    """

    programs: tuple[Program, ...]
    objective: Objective
    count: int

    @property
    def block(self) -> int:
        """Enough channels to keep numpy busy, and few enough to give several workers a share."""
        entries = sum(len(each.rows) * len(each.columns) for each in self.programs)
        parameters = max(len(each.tuning) for each in self.programs)
        largest = min(_ENTRIES_PER_BLOCK // (entries + 1), _LARGEST_BLOCK // (1 + 2 * parameters))
        return max(min(-(-self.count // 8), largest), largest // 64, 1)

    def chunk_size(self, wanted: int | None = None) -> int:
        """`wanted` rounded up to whole blocks, or else one block."""
        if wanted is not None and (not isinstance(wanted, Integral) or wanted < 1):
            raise InputError(f"the chunk size is {wanted!r}. Give a whole number, 1 or more.")
        return -(-(wanted or 1) // self.block) * self.block

    def solve(self, levels: Array) -> tuple[Array, NDArray[np.int_]]:
        """The rates and fallbacks of one chunk, as in `Solved`."""
        rates = np.empty((len(self.programs), levels.shape[1]))
        fallbacks = np.zeros(len(self.programs), int)
        for start in range(0, levels.shape[1], self.block):
            some = slice(start, start + self.block)
            ratios = 10 ** (levels[:, some] / 10)
            for index, program in enumerate(self.programs):
                snr = dict(zip(program.network.snrs, ratios, strict=True))
                answer = best_rates(program, snr, self.objective)
                rates[index, some] = answer.values
                fallbacks[index] += answer.fallbacks
        return rates, fallbacks


class Solved(NamedTuple):
    """One chunk of a sweep."""

    levels: Array
    """The SNRs in dB, as (links, channels)."""
    rates: Array
    """The objective's values, as (programs, channels)."""
    fallbacks: NDArray[np.int_]
    """For each program, how many linear programs went to HiGHS."""


@overload
def sweep(
    spec: Spec,
    snr_db: Levels,
    objective: str | tuple[float, float] = ...,
    *,
    ratio: float | None = ...,
    executor: Executor | None = ...,
    chunk_size: int | None = ...,
    return_fallbacks: Literal[False] = ...,
) -> Array: ...


@overload
def sweep(
    spec: Spec,
    snr_db: Levels,
    objective: str | tuple[float, float] = ...,
    *,
    ratio: float | None = ...,
    executor: Executor | None = ...,
    chunk_size: int | None = ...,
    return_fallbacks: Literal[True],
) -> tuple[Array, int]: ...


def sweep(
    spec: Spec,
    snr_db: Levels,
    objective: str | tuple[float, float] = "symmetric",
    *,
    ratio: float | None = None,
    executor: Executor | None = None,
    chunk_size: int | None = None,
    return_fallbacks: bool = False,
) -> Array | tuple[Array, int]:
    """The best rate of `spec` on each of many channels, in the shape that the SNRs broadcast to.

    Args:
        snr_db: Each link's SNR in dB: a number or an array, with `"off"` or `-inf` for zero SNR.
        objective: `"symmetric"`, `"sum"`, `"ra"`, `"rb"`, or the weights of `R_a` and `R_b`.
        ratio: Instead of an objective: the larger of the two rates, with `R_a = ratio * R_b`.
        executor: Any `concurrent.futures` executor, to solve the chunks on. It is left running.
        chunk_size: The channels in one task, rounded up to whole blocks. The result is the same.
        return_fallbacks: Also return how many linear programs the batch solver handed to HiGHS.

    >>> import diamond_sym as ds
    >>> ds.sweep(ds.cutset(), {"a1": [0, "off"], "b1": 0}).round(6).tolist()
    [0.5, 0.0]
    """
    network, arrays = _broadcast(snr_db.snr_db if isinstance(snr_db, Channel) else snr_db)
    rates, done, fallbacks = np.empty(arrays[0].size), 0, 0
    plan = Plan((lower(spec.on(network)),), Objective.choose(objective, ratio), len(rates))
    size = plan.chunk_size(chunk_size)
    chunks = (
        np.array([array.flat[start : start + size] for array in arrays], dtype=float)
        for start in range(0, len(rates), size)
    )
    for solved in solve_chunks(plan, chunks, executor, max(os.cpu_count() or 1, _WORKERS)):
        rates[done : done + size] = solved.rates[0]
        done, fallbacks = done + size, fallbacks + int(solved.fallbacks[0])
    shaped = rates.reshape(arrays[0].shape)
    return (shaped, fallbacks) if return_fallbacks else shaped


def solve_chunks(
    plan: Plan, chunks: Iterable[Array], executor: Executor | None = None, workers: int = 1
) -> Generator[Solved]:
    """Each chunk of SNRs with its rates, in order. Only two chunks a worker are ever in flight."""
    if executor is None:
        for levels in chunks:
            yield Solved(levels, *plan.solve(levels))
        return
    # A Program pickles even where its spec holds a lambda. Its copy leaves the caches behind.
    parcel = pickle.dumps(replace(plan, programs=tuple(replace(each) for each in plan.programs)))
    pending: deque[tuple[Array, Future]] = deque()

    def oldest() -> Solved:
        answer = pending[0][1].result()
        return Solved(pending.popleft()[0], *answer)

    try:
        for levels in chunks:
            pending.append((levels, executor.submit(solve_remotely, parcel, levels)))
            if len(pending) > 2 * workers:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        for _, future in pending:
            future.cancel()


def solve_remotely(parcel: bytes, levels: Array) -> tuple[Array, NDArray[np.int_]]:
    """A worker's task. It keeps the plans that it has unpickled, and so presolves each once."""
    return _unpickled(parcel).solve(levels)


_unpickled = lru_cache(maxsize=16)(pickle.loads)


def _broadcast(snr_db: Mapping[str, ArrayLike]) -> tuple[Network, tuple[NDArray, ...]]:
    """The network that the links imply, and in its order their SNRs, as views of one shape."""
    if not hasattr(snr_db, "keys"):
        raise InputError('give the SNRs by link, as in {"a1": np.arange(31), "b1": 10, ...}.')
    links = distinct_links(snr_db.keys())
    network = Network(links)
    names = paired(dict(zip(links, snr_db.keys(), strict=True)))
    arrays = {link: _checked(snr_db[name], link) for link, name in names.items()}
    try:
        return network, np.broadcast_arrays(*(arrays[link] for link in network.snrs))
    except ValueError:
        shapes = ", ".join(f"{link} {array.shape}" for link, array in arrays.items())
        raise InputError(f"the SNRs' shapes do not broadcast together: {shapes}.") from None


def _checked(values: ArrayLike, link: str) -> NDArray:
    """`values` as an array of SNRs in dB. An array of real numbers is not copied."""
    if np.ma.is_masked(values):
        raise InputError(f"link {link} has masked values. Fill them, or leave those channels out.")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"link {link}: its rows of SNRs differ in length.") from None
    if array.dtype.kind in "OSU":
        levels = [decibels(value, f"link {link}") for value in array.ravel().tolist()]
        return np.reshape(levels, array.shape)
    if array.dtype.kind not in "fiu":
        raise InputError(f"link {link} holds {array.dtype} values. Give real SNRs in dB.")
    usable = (array <= MAX_DB) & ((array >= -MAX_DB) | (array == OFF))
    if not usable.all():
        index = np.unravel_index(usable.argmin(), array.shape)
        decibels(float(array[index]), f"link {link}{list(map(int, index)) or ''}")
    return array
