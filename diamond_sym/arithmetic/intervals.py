"""Interval arithmetic on arrays: ranges that are sure to hold a formula's values over a box.

Rounding is to nearest, not outward, so an end may be off in its last digits.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import Add, Expr, Max, Min, Symbol, exp, log

from diamond_sym.arithmetic.floats import FLOATS, Arithmetic
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.channel import MAX_DB
from diamond_sym.model.symbols import symbols_in


class Interval(NamedTuple):
    """The ends of a range. A condition ranges from "surely holds" to "may hold"."""

    low: Any
    high: Any


def enclose(formulas: Formulas, box: Mapping[Symbol, Interval]) -> list[Interval]:
    """A range for each formula, given a range for each symbol."""
    return [_widen(*ends) for ends in formulas.run(box, INTERVALS)]


def sign_of(coefficient: Expr, tuning: Mapping[Symbol, tuple[float, float]]) -> int:
    """1 or -1 if a coefficient plainly keeps that sign, or is zero, at every SNR. Else 0."""
    box = {
        symbol: Interval(*np.array(tuning.get(symbol, (0, 10 ** (MAX_DB / 10)))))
        for symbol in symbols_in(coefficient)
    }
    ((low, high),) = enclose(Formulas([coefficient]), box)
    return 1 if low >= 0 else -1 if high <= 0 else 0


def conditions(
    at_most: Callable[..., Any], negation: Callable[..., Any], both: Callable[..., Any]
) -> Arithmetic:
    """All comparisons and all logic, from three of them. Ranges of any precision share this."""

    def equal(x: Any, y: Any) -> Any:
        return both(at_most(x, y), at_most(y, x))

    return {
        sympy.Le: at_most,
        sympy.Ge: lambda x, y: at_most(y, x),
        sympy.Lt: lambda x, y: negation(at_most(y, x)),
        sympy.Gt: lambda x, y: negation(at_most(x, y)),
        sympy.Eq: equal,
        sympy.Ne: lambda x, y: negation(equal(x, y)),
        sympy.And: both,
        sympy.Or: lambda *cases: negation(both(*map(negation, cases))),
        sympy.Not: negation,
    }


def _widen(low: Any, high: Any) -> Interval:
    """An end that is not a number is unknown."""
    return Interval(np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high))


def _increasing(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *xs: _widen(function(*(x.low for x in xs)), function(*(x.high for x in xs)))


def _exactly(value: Any) -> Interval:
    return Interval(np.float64(value), np.float64(value))


def _hull(*values: Any) -> Interval:
    return Interval(reduce(np.minimum, values), reduce(np.maximum, values))


def _times(x: Interval, y: Interval) -> Interval:
    return _hull(*(np.where((p == 0) | (q == 0), 0.0, p * q) for p in x for q in y))


def _power(base: Interval, exponent: Interval) -> Interval:
    whole = (exponent.low == exponent.high) & (exponent.low % 1 == 0)
    ends = [np.where(whole, end, np.maximum(end, 0)) for end in base]
    # Over a range that holds zero, the extremes may lie on either side of it.
    low, high = ends
    ends += [np.where((low < 0) & (high >= 0), -0.0, low), np.clip(0.0, low, high)]
    return _widen(*_hull(*(np.power(end, power) for end in ends for power in exponent)))


def _absolute(x: Interval) -> Interval:
    return _hull(abs(x.low), abs(x.high), abs(np.clip(0.0, *x)))


def _wave(function: Callable[[Any], Any]) -> Callable[..., Interval]:
    def enclosure(x: Interval) -> Interval:
        middle, radius = function((x.low + x.high) / 2), (x.high - x.low) / 2
        return Interval(np.fmax(middle - radius, -1), np.fmin(middle + radius, 1))

    return enclosure


def _cases(*pairs: Interval) -> Interval:
    low, high, reached = np.array(np.inf), np.array(-np.inf), np.True_
    for value, case in zip(pairs[::2], pairs[1::2], strict=True):
        possible = reached & (case.high != 0)
        low = np.where(possible, np.minimum(low, value.low), low)
        high = np.where(possible, np.maximum(high, value.high), high)
        reached = reached & (case.low == 0)
    return Interval(low, high)


def _at_most(x: Interval, y: Interval) -> Interval:
    return Interval(x.high <= y.low, x.low <= y.high)


def _negation(x: Interval) -> Interval:
    return Interval(np.logical_not(x.high), np.logical_not(x.low))


_RISING = (Add, Min, Max, C, Cmimo, UpperBound, log, exp)

INTERVALS: Arithmetic = {
    **{kind: _increasing(FLOATS[kind]) for kind in _RISING},
    sympy.Number: _exactly,
    sympy.Mul: lambda *factors: reduce(_times, factors),
    sympy.Pow: _power,
    sympy.Abs: _absolute,
    sympy.sin: _wave(np.sin),
    sympy.cos: _wave(np.cos),
    sympy.Piecewise: _cases,
    **conditions(_at_most, _negation, _increasing(FLOATS[sympy.And])),
}
