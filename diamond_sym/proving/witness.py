"""Find SNRs at which an inequality fails. Floats propose a point; exact bounds confirm it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from mpmath import mpf
from sympy import Expr, S, Symbol
from sympy.core.assumptions import check_assumptions

from diamond_sym.arithmetic.at_a_point import Bounds, bounds_at
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.terms import sides_of
from diamond_sym.model.channel import OFF
from diamond_sym.model.symbols import link_of, symbol_order, symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import NOISE, TIE, VISIBLE
from diamond_sym.proving.ranges import range_of
from diamond_sym.proving.samples import GRIDS, PER_GRID, Space, decimal_of
from diamond_sym.proving.statement import Statement, Tuning

_SPREADS = np.geomspace(0.05, 1e-7, 60)  # of the steps that close in on a narrow failure
_DIGITS = (150, 300)


class Witness(NamedTuple):
    """SNRs in dB and other symbols' values at which a claim fails, and its two sides there."""

    point: dict[Symbol, float]
    smaller: float
    larger: float
    excess: mpf
    """Their difference, which floats may be unable to hold."""


def sample_values(symbols: Sequence[Symbol], box: Tuning) -> dict[Symbol, Array]:
    """Seeded values for SNRs and parameters: mild, extreme, tied, off, and at a range's ends."""
    space = Space(symbols, {each: range_of(each, box[each]) for each in symbols if each in box})
    return space.values(space.points)


class Search:
    """The search for a witness against `smaller <= larger`. It is seeded."""

    def __init__(self, claim: Statement) -> None:
        self._sides = smaller, larger = claim.smaller, claim.larger
        self._symbols = sorted(symbols_in(smaller) | symbols_in(larger), key=symbol_order)
        self._ranges = {symbol: each for symbol, each in claim.ranges if symbol in self._symbols}
        self._integers = [pair for pair in claim.integers if pair[0] in self._symbols]
        self._formulas = Formulas(sides_of(larger - smaller))  # equal terms would hide a margin
        self._space = Space(self._symbols, self._ranges)

    def on_grids(self) -> Witness | None:
        """A witness among round values: the mildest of those with a good margin."""
        points = self._space.points
        smaller, larger = self._values(points)
        failing = np.flatnonzero(_failure(smaller, larger) > NOISE)
        margin, grid = _failure(smaller, larger, floor=0.1)[failing], failing // PER_GRID
        best = np.zeros(len(GRIDS) + 1)
        np.maximum.at(best, grid, margin)
        is_weak = margin < best[grid] / 2
        size = abs(np.where(self._space.is_level, points, 0)).sum(axis=0)[failing]
        order = np.lexsort((-margin, size, is_weak, grid, (margin < VISIBLE) | np.isinf(size)))
        return self._first(points[:, failing[order[:12]]].T)

    def thoroughly(self) -> Witness | None:
        """A witness in a narrow region, or one whose margin is too small for floats."""
        points, low, high = self._space.points, self._space.low, self._space.high
        finite = points[:, np.isfinite(points).all(axis=0)]
        best = np.hstack([self._worst(finite, 12), finite[:, :: PER_GRID // 2]])
        random, shape = np.random.default_rng(0), (24, *best.shape)
        for spread in _SPREADS:
            moves = spread * (high - low) * random.normal(size=shape) * (random.random(shape) < 0.6)
            tried = np.clip([best, *(best + moves)], low, high)
            failure = _failure(*self._values(np.hstack(tried))).reshape(len(tried), -1)
            best = np.take_along_axis(tried, failure.argmax(axis=0)[None, None], axis=0)[0]
        best = self._worst(best, 3)
        rounded = np.hstack([self._space.rounded(best, digits) for digits in range(9)])
        return self._first(rounded.T) or self._first(points.T[::20])

    def _worst(self, points: Array, count: int) -> Array:
        return points[:, np.argsort(-_failure(*self._values(points)), kind="stable")[:count]]

    def _values(self, points: Array) -> Array:
        sides = self._formulas(self._space.values(points))
        return np.broadcast_to(sides.reshape(2, -1), (2, points.shape[1]))

    def _first(self, points: Iterable[Array]) -> Witness | None:
        for coordinates in dict.fromkeys(tuple((point + 0.0).tolist()) for point in points):
            for point in self._written(coordinates):
                if self._admits(point) and (witness := confirm(*self._sides, point)):
                    return witness
        return None

    def _written(self, coordinates: Sequence[float]) -> list[dict[Symbol, float]]:
        """A point as it is reported, with SNRs in dB: in few digits, and failing that in all."""
        values = self._space.values(np.array(coordinates).reshape(-1, 1))
        whole = {symbol for symbol, _ in self._integers}
        short, full = {}, {}
        for index, symbol in enumerate(self._symbols):
            value = float(values[symbol][0])
            if link_of(symbol):
                short[symbol] = full[symbol] = coordinates[index]
            elif symbol in whole:
                short[symbol] = full[symbol] = float(round(value))
            else:
                short[symbol] = float(f"{value:.6g}") if self._space.is_level[index, 0] else value
                full[symbol] = value if symbol in self._ranges else short[symbol]
        return [short] if short == full else [short, full]

    def _admits(self, point: Mapping[Symbol, float]) -> bool:
        """Whether the claim speaks of a point. Floats can stray past an end such as 1/3."""
        return all(
            each.admits(_number(symbol, point[symbol])) for symbol, each in self._ranges.items()
        ) and all(
            check_assumptions(_number(symbol, point[symbol]), declared)
            for symbol, declared in self._integers
        )


def _failure(smaller: Array, larger: Array, floor: float = 0) -> Array:
    """By how much a claim fails, relative to its sides."""
    with np.errstate(all="ignore"):
        return np.nan_to_num((smaller - larger) / (abs(smaller) + abs(larger) + floor), nan=-1)


def confirm(smaller: Expr, larger: Expr, point: Mapping[Symbol, float]) -> Witness | None:
    """The witness, if bounds show that the claim fails at `point`.

    It must fail by the same amount at two precisions, since a limit is taken at a point nearby.
    """
    excesses = []
    for digits in _DIGITS:
        left, right = (_bounds(side, point, digits) for side in (smaller, larger))
        if left is None or right is None or not left.a > right.b:
            return None
        excesses.append(mpf((left - right).mid))
    if abs(excesses[0] / excesses[1] - 1) > TIE:
        return None
    return Witness(dict(point), float(mpf(left.mid)), float(mpf(right.mid)), excesses[1])


def _bounds(side: Expr, point: Mapping[Symbol, float], digits: int) -> Bounds:
    """Bounds on a side, or None. Where a link is off and it is 0/0, it takes its limit."""
    for off in (S.Zero, S(10) ** -(digits // 2)):
        values = {symbol: off if x == OFF else _number(symbol, x) for symbol, x in point.items()}
        if (bounds := bounds_at(side, values, digits)) is not None or OFF not in point.values():
            break
    return bounds


def _number(symbol: Symbol, written: float) -> Expr:
    """The exact value that a coordinate prints as. That of an SNR is in dB."""
    if written == OFF:
        return S.Zero
    decimal = decimal_of(written)
    return 10 ** (decimal / 10) if link_of(symbol) else decimal
