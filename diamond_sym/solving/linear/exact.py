"""The simplex method in exact arithmetic: slow, and the last word on a badly scaled program."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from diamond_sym.compiler.instance import LinearProgram
from diamond_sym.numerics.arrays import Array

MAX_ENTRIES = 20_000


class Infeasible(Exception):
    """No schedule satisfies the rows."""


class Unbounded(Exception):
    """The gain has no maximum."""


def solve_exactly(lp: LinearProgram) -> tuple[Array, Array]:
    """An optimal vertex and its prices.

    With each constant spread over the time shares, and these summing to at most 1, the origin is
    a vertex to start from. A positive optimum uses all the time anyway.
    """
    exact = np.frompyfunc(Fraction, 1, 1)
    time = np.asarray(exact(lp.is_share.astype(float)))
    rows = exact(lp.matrix[:-1]) + exact(lp.constant[:-1, None]) * time
    is_equality = lp.is_equality[:-1]

    any_schedule, *_ = maximise_exactly(rows, is_equality, time, time)
    if lp.is_equality[-1] and any_schedule @ time == 0:
        raise Infeasible
    x, prices, value = maximise_exactly(rows, is_equality, time, exact(lp.gain))
    time_price = value - prices @ exact(lp.constant[:-1])
    return (x if value else any_schedule).astype(float), np.append(prices, time_price).astype(float)


def maximise_exactly(rows: Any, is_equality: Any, time: Any, gain: Any) -> tuple[Any, Any, Any]:
    """The best `x` with `rows @ x >= 0` and `time @ x <= 1`, the rows' prices, and its gain."""
    x, y = _simplex(np.vstack([-rows, rows[is_equality], time]), gain)
    prices = y[: len(rows)]
    prices[is_equality] -= y[len(rows) : -1]
    return x, prices, y[-1]


def _simplex(usage: Any, gain: Any) -> tuple[Any, Any]:
    """Maximise `gain @ x` with `usage @ x <= (0, ..., 0, 1)`. Bland's rule cannot cycle."""
    height, width = usage.shape
    table = np.full((height + 1, width + 1), Fraction(0), dtype=object)
    table[:-1, :-1], table[-1, :-1], table[-2, -1] = usage, -gain, Fraction(1)
    outside, basic = list(range(width)), list(range(width, width + height))
    while improving := [j for j in range(width) if table[-1, j] < 0]:
        j = min(improving, key=outside.__getitem__)
        blocking = [i for i in range(height) if table[i, j] > 0]
        if not blocking:
            raise Unbounded
        _, _, i = min((table[i, -1] / table[i, j], basic[i], i) for i in blocking)
        column, row = table[:, j].copy(), table[i] / table[i, j]
        changed = np.ix_(np.flatnonzero(column), np.flatnonzero(row))
        table[changed] -= column[changed[0]] * row[changed[1]]
        table[i], table[:, j] = row, -column / column[i]
        table[i, j] = 1 / column[i]
        outside[j], basic[i] = basic[i], outside[j]
    x, y = (np.full(width + height, Fraction(0), dtype=object) for _ in range(2))
    x[basic], y[outside] = table[:-1, -1], table[-1, :-1]
    return x[:width], y[width:]
