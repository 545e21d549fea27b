"""Outer bounds with tuning, certified from above: the best tuning found is not a converse."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import numpy as np
from sympy import Symbol

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.intervals import Interval, enclose
from diamond_sym.compiler.covering import Knob
from diamond_sym.compiler.program import Matrix
from diamond_sym.model.errors import SolveError, SpecError
from diamond_sym.numerics.arrays import Array, Indices
from diamond_sym.numerics.branch_and_bound import Bounds, bound_maximum
from diamond_sym.numerics.tolerances import CERTIFIED, NOISE
from diamond_sym.solving.linear.problems import Problems
from diamond_sym.solving.tuning.search import Tuned

_BOXES = 4096  # that one lane may keep open
_MARGIN = 2 * CERTIFIED  # for rounding, and for the tolerance of the certified prices


def upper_bound(problems: Problems, tuned: Tuned, accuracy: float) -> Array:
    """For each lane, a value that no tuning exceeds.

    By duality, no schedule is worth more at the rows' prices than its best state is. That bound is
    tight if the states are split or the terms are concave. Elsewhere the whole box is searched.
    """
    covering, value = problems.covering, tuned.best.value
    if not covering.tuning:
        return value
    bound = np.full(len(problems), np.inf)
    if all(covering.cost[knob.columns].all() for knob in covering.knobs):
        bound = _by_duality(problems, value, tuned.best.prices, accuracy)
    loose = np.flatnonzero(bound > value * (1 + 25 * accuracy))
    for lane in () if covering.split else loose[:, None]:
        boxes = _relaxed(problems.take(lane))
        searched = _maximum(boxes, len(covering.tuning), value[lane], 25 * accuracy)
        bound[lane] = np.minimum(bound[lane], searched)
    return bound * (1 + _MARGIN)


def _by_duality(problems: Problems, value: Array, prices: Array, accuracy: float) -> Array:
    covering = problems.covering
    worth = np.einsum("ijb,ib->jb", problems.fixed_supply, prices)
    is_share = covering.cost[covering.fixed] > 0
    bound = np.max([value, *worth[is_share]], axis=0)
    for knob in covering.knobs:
        bound = _maximum(_worth(problems, knob, prices), len(knob.parameters), bound, accuracy)
    # The bound stands only if no flow makes a profit, and the rates are worth their weights.
    paid = covering.demand.T @ prices
    unpaid = 1 - (paid * problems.goal).sum(axis=0) if problems.on_ray else problems.goal - paid
    is_valid = (worth[~is_share] <= NOISE * paid.max(axis=0)).all(axis=0)
    scale = 1 if problems.on_ray else problems.goal
    is_valid &= np.atleast_2d(unpaid <= _MARGIN / 2 * scale).all(axis=0)
    return np.where(is_valid, bound, np.inf)


def _maximum(bounds: Bounds, dimensions: int, floor: Array, accuracy: float) -> Array:
    """For each lane, at least `floor` and at least the maximum over the box."""
    bound = bound_maximum(bounds, dimensions, floor, most_parts=_BOXES, accuracy=accuracy)
    return np.maximum(floor, bound)


def _worth(problems: Problems, knob: Knob, prices: Array) -> Bounds:
    """The worth of a knob's best column. Tangents at a box's centre bound it to second order."""

    def bounds(lanes: Indices, low: Array, high: Array) -> tuple[Array, Array]:
        some, matrix = problems.take(lanes), knob.matrix
        box = _box(some, low, high, knob)

        def priced(entries: Array) -> Array:
            terms = matrix.arrange(entries)
            own = prices[:, None, lanes]
            return (np.where(own > 0, terms, 0) * own).sum(axis=0)

        centre = {symbol: (ends.low + ends.high) / 2 for symbol, ends in box.items()}
        inside = priced(matrix.formulas(centre))
        tangent = inside.copy()
        with np.errstate(invalid="ignore"):
            for parameter in some.tuning(low, knob):
                slopes = _slopes(matrix, parameter)
                ends = (
                    _ranges(slopes, box) if slopes else np.full((2, len(matrix.entries), 1), np.inf)
                )
                steepest = np.maximum(abs(priced(ends[0])), abs(priced(ends[1])))
                tangent += steepest * (box[parameter].high - centre[parameter])
            above = np.fmin(tangent, priced(_ranges(matrix.formulas, box)[1]))
        return inside.max(axis=0), np.nan_to_num(above, nan=np.inf, posinf=np.inf).max(axis=0)

    return bounds


def _relaxed(problems: Problems) -> Bounds:
    """The value of the program whose every coefficient is at its highest in a box."""

    def bounds(lanes: Indices, low: Array, high: Array) -> tuple[Array, Array]:
        some, covering = problems.take(lanes), problems.covering
        highest = covering.matrix.arrange(
            _ranges(covering.matrix.formulas, _box(some, low, high))[1]
        )
        finite = np.flatnonzero(np.isfinite(highest).all(axis=(0, 1)))
        above = np.full(len(lanes), np.inf)
        with suppress(SolveError):  # over a wide box the relaxed program may be unbounded
            above[finite] = some.take(finite).solve(highest[..., finite], covering.cost).value
        return some.solve(some.supply((low + high) / 2), covering.cost).value, above

    return bounds


def _box(
    problems: Problems, low: Array, high: Array, knob: Knob | None = None
) -> dict[Symbol, Interval]:
    lowest, highest = problems.tuning(low, knob), problems.tuning(high, knob)
    box = {link: Interval(snr, snr) for link, snr in problems.snr.items()}
    return box | {
        parameter: Interval(lowest[parameter], highest[parameter]) for parameter in lowest
    }


def _ranges(formulas: Formulas, box: dict[Symbol, Interval]) -> Array:
    """The formulas' lowest and highest values, as (2, formulas, boxes)."""
    ranges = np.empty((2, len(formulas), len(next(iter(box.values())).low)))
    for index, (low, high) in enumerate(enclose(formulas, box)):
        ranges[0, index], ranges[1, index] = low, high
    return ranges


@lru_cache(maxsize=256)
def _slopes(matrix: Matrix, parameter: Symbol) -> Formulas | None:
    """The entries' derivatives, or None if an entry may jump or has none that can be evaluated."""
    if parameter in matrix.in_conditions:
        return None
    try:
        return Formulas([entry.diff(parameter) for entry in matrix.entries])
    except SpecError:
        return None
