"""The dual simplex method on a whole batch of covering problems at once.

Each problem is: minimise `cost @ x` over `x >= 0` with `supply @ x >= demand`. Costs are not
negative, so doing nothing is dual feasible and no first phase is needed. The batch is the last axis
of every array, which makes each step a few long vector operations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diamond_sym.numerics.arrays import Array, Indices, Mask
from diamond_sym.numerics.tolerances import CERTIFIED, NOISE, PIVOT_NOISE, TINY

_TABLEAU = 1 << 18  # entries that are pivoted together: about what the cache holds


class Vertices(NamedTuple):
    """Each problem's answer for one unit of time."""

    value: Array
    """How many times the demand is covered. Zero if it cannot be covered."""
    x: Array
    prices: Array
    """What a unit of each row is worth, scaled so that the demand is worth 1."""


def solve_batch(supply: Array, demand: Array, cost: Array) -> Vertices:
    """Uncertified answers for `supply` (rows, columns, batch) and `demand` (rows, batch)."""
    height, width, size = supply.shape
    answers = np.zeros((width + height, size))
    block = max(_TABLEAU // ((height + 1) * (width + 1)), 1)
    with np.errstate(all="ignore"):
        for start in range(0, size, block):
            some = slice(start, start + block)
            answers[:, some] = _pivot_to_end(supply[..., some], demand[:, some], cost)
        answers = np.fmax(answers, 0, out=answers)
        x, prices = answers[:width], answers[width:]
        time, worth = cost @ x, np.einsum("ib,ib->b", prices, demand)
        value = np.where(time > 0, 1 / time, 0)
        return Vertices(value, x * value, prices * np.where(worth > 0, 1 / worth, 0))


def certified(supply: Array, demand: Array, cost: Array, answer: Vertices) -> Mask:
    """Which answers are primal and dual feasible, relative to the terms of each row and column.

    Their primal and dual values are equal by construction, so these answers are optimal.
    """
    value, x, prices = answer
    with np.errstate(all="ignore"):
        size = CERTIFIED * abs(supply)
        flows = abs(supply[:, cost == 0])
        noise = PIVOT_NOISE * least_unit(flows)
        excused = noise * (flows.any(axis=1) | (demand != 0))
        covered = np.einsum("ijb,jb->ib", supply + size, x) >= (demand - excused) * value
        allowed = cost[:, None] * value * (1 + CERTIFIED) + noise * (cost[:, None] == 0)
        no_profit = np.einsum("ijb,ib->jb", supply - size, prices) <= allowed
    return covered.all(axis=0) & no_profit.all(axis=0) & prices.any(axis=0) & (value < np.inf)


def least_unit(factors: Array) -> Array:
    """How small an amount can matter, given the flows' factors as (rows, flows, ...).

    A flow that should be zero is forgiven some rounding. Factors are mostly 1, but one far from 1
    means that some flow is in other units, where the same amount would be no rounding.
    """
    present = np.where(factors > 0, factors, 1)
    return np.minimum(present, 1 / present).min(axis=(0, 1), initial=1)


def _pivot_to_end(supply: Array, demand: Array, cost: Array) -> Array:
    """The primal values, then the prices, of each problem. They stay zero if it does not end.

    Row i of a tableau says: basic variable i = last entry + the entries times the variables outside
    the basis. Variables are numbered columns first, then the rows' surpluses.
    """
    height, width, size = supply.shape
    table = np.empty((height + 1, width + 1, size))
    table[:-1, :-1], table[:-1, -1] = supply, -demand
    table[-1, :-1], table[-1, -1] = cost[:, None], 0
    names = np.repeat(np.arange(width + height), size).reshape(-1, size)  # outside, then basic
    answers = np.zeros((width + height, size))
    problems = np.arange(size)
    for _ in range(50 + 5 * (height + width)):
        leaving, shortfall = _largest(-table[:-1, -1])
        lane = np.arange(len(problems))
        in_row = leaving * table[0].size + lane + np.arange(width + 1)[:, None] * len(lane)
        row = table.take(in_row)
        # The least ratio of cost to supply. The offset favours large pivots among the ties.
        entering, best = _largest(row[:-1] / (abs(table[-1, :-1]) + PIVOT_NOISE))
        solved = shortfall <= NOISE
        going = ~solved & (best > TINY)
        if not going.all():
            _record(answers, problems, table, names, np.flatnonzero(solved))
            _record_failure(
                answers, problems, row, names, leaving, np.flatnonzero(~solved & ~going)
            )
            rest = np.flatnonzero(going)
            if not len(rest):
                break
            table, names, row, problems, leaving, entering = (
                each.take(rest, axis=-1)
                for each in (table, names, row, problems, leaving, entering)
            )
        _pivot(table, names, row, leaving, entering)
    return answers


def _pivot(table: Array, names: Indices, row: Array, leaving: Indices, entering: Indices) -> None:
    height, width, size = table.shape
    lane, flat = np.arange(size), table.reshape(-1)
    at_pivot = entering * size + lane
    in_column = at_pivot + np.arange(height)[:, None] * (width * size)
    column = flat.take(in_column)
    scale = -1 / row.take(at_pivot)
    row.put(at_pivot, -1)
    row *= scale
    flat[in_column] = 0
    table += column[:, None] * row
    flat[leaving * (width * size) + lane + np.arange(width)[:, None] * size] = row
    at_basic = (width - 1 + leaving) * size + lane
    entered = names.take(at_pivot)
    names.put(at_pivot, names.take(at_basic))
    names.put(at_basic, entered)


def _largest(values: Array) -> tuple[Indices, Array]:
    """Where the largest of each lane is, and about its value. `values` is overwritten.

    numpy's `argmax` is slow across the first axis. So each position is written into the last bits
    of its value, where a plain `max` carries it along.
    """
    last_bits = (1 << (len(values) - 1).bit_length()) - 1
    bits = values.view(np.int64)
    bits &= ~last_bits
    bits |= np.arange(len(values))[:, None]
    largest = values.max(axis=0)
    return np.minimum(largest.view(np.int64) & last_bits, len(values) - 1), largest


def _record(answers: Array, problems: Indices, table: Array, names: Indices, done: Indices) -> None:
    """A basic column has a value, and a row whose surplus is outside the basis has a price."""
    width = table.shape[1] - 1
    which = names.take(done, axis=1)
    values = np.vstack([table[-1, :-1].take(done, axis=1), table[:-1, -1].take(done, axis=1)])
    values[:width] *= which[:width] >= width
    values[width:] *= which[width:] < width
    answers.reshape(-1)[which * answers.shape[1] + problems[done]] = values


def _record_failure(
    answers: Array, problems: Indices, row: Array, names: Indices, leaving: Indices, done: Indices
) -> None:
    """A row that nothing can raise is a sum of rows with a demand and no supply: price those."""
    if len(done):
        width = len(row) - 1
        which = np.vstack([names[:width, done], names[width + leaving[done], done]])
        weights = np.vstack([-row[:-1, done], np.ones(len(done))])
        answers[which, problems[done]] = weights * (which >= width)
