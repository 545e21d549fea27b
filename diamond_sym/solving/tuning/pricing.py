"""Pricing: given what each row is worth, which tuning makes a column most profitable?"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from diamond_sym.compiler.covering import Knob
from diamond_sym.compiler.program import is_power
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import TINY
from diamond_sym.solving.linear.problems import Answers, Problems

_GRID_SIDE = {1: 13, 2: 13, 3: 9, 4: 6}
_SCATTER = 2048
_ROUGH, _FINE = 2e-3, 3e-5  # last radii of a zoom. A smooth peak is missed by their square


@cache
def grid(dimensions: int) -> Array:
    """Positions that cover the whole box, corners included, as (dimensions, points, 1)."""
    if dimensions not in _GRID_SIDE:
        return scatter(dimensions, _SCATTER)
    side = np.linspace(-1, 1, _GRID_SIDE[dimensions])
    return np.array(list(product(side, repeat=dimensions))).T[..., None]


def grid_step(dimensions: int) -> float:
    """The distance between neighbours in `grid`."""
    return 2 / (_GRID_SIDE.get(dimensions, 4) - 1)


@cache
def scatter(dimensions: int, count: int) -> Array:
    """Fixed random positions, with many on the faces and corners, where optima often lie."""
    return np.random.default_rng(0).uniform(-1.5, 1.5, (dimensions, count, 1)).clip(-1, 1)


@cache
def stencil(dimensions: int) -> Array:
    """Steps of at most 1 in each parameter, as (dimensions, steps, 1). None of them is zero."""
    if dimensions == 1:
        return np.array([-3, -2, -1, 1, 2, 3])[None, :, None] / 3
    axes = np.eye(dimensions)
    steps = np.vstack([axes, -axes])
    if dimensions <= 3:
        steps = np.array([step for step in product((-1, 0, 1), repeat=dimensions) if any(step)])
    return np.vstack([steps, steps / 3]).T[..., None]


def profit(columns: Array, cost: Array, answers: Answers) -> Array:
    """The most that a unit of one of `columns` (rows, columns, points, lanes) adds to the value."""
    worth = np.einsum("ijpb,ib->jpb", columns, answers.prices)
    return (worth - cost[:, None, None] * answers.value).max(axis=0)


def most_profitable(
    problems: Problems, knob: Knob, answers: Answers, on_grid: Array, also_from: Array | None = None
) -> tuple[Array, Array]:
    """Peaks of a knob's profit, as (parameters, peaks, lanes), and the height of the highest.

    The search zooms in from the best of the columns `on_grid`. With more starts in `also_from`,
    it goes on to full accuracy: else it only looks for a peak that has been missed.
    """
    dimensions, cost = len(knob.parameters), problems.covering.cost[knob.columns]
    peaks = grid(dimensions)[:, profit(on_grid, cost, answers).argmax(axis=0)[None], 0]
    ranges = [*problems.covering.tuning.values()]
    if any(is_power(ranges[index]) for index in knob.parameters):
        # Where a burst must be strong to be of any use, the profit leads to silence instead.
        merit = partial(_return, problems.supply(-np.ones((dimensions, 1, 1)), knob))
        best = grid(dimensions)[:, merit(on_grid, cost, answers).argmax(axis=0)[None], 0]
        burst, _ = _zoom(problems, knob, answers, best, merit, _ROUGH)
        peaks = np.concatenate([peaks, burst], axis=1)
    if also_from is not None:
        peaks = np.concatenate([peaks, also_from], axis=1)
    return _zoom(problems, knob, answers, peaks, profit, _ROUGH if also_from is None else _FINE)


def _return(silent: Array, columns: Array, cost: Array, answers: Answers) -> Array:
    """Like `profit`, but what a column gives beyond the `silent` one, over what that takes."""
    gives, takes = (
        np.einsum("ijpb,ib->jpb", (sign * (columns - silent)).clip(min=0), answers.prices)
        for sign in (1, -1)
    )
    return (gives / (takes + abs(profit(silent, cost, answers)) + TINY)).max(axis=0)


def _zoom(
    problems: Problems,
    knob: Knob,
    answers: Answers,
    peaks: Array,
    merit: Callable[[Array, Array, Answers], Array],
    finest: float,
) -> tuple[Array, Array]:
    dimensions, cost = len(knob.parameters), problems.covering.cost[knob.columns]
    steps = np.concatenate([np.zeros((dimensions, 1, 1)), stencil(dimensions)], axis=1)[:, :, None]
    radius = grid_step(dimensions) * 0.75
    while radius > finest:
        around = (peaks[:, None] + radius * steps).clip(-1, 1)
        columns = problems.supply(around.reshape(dimensions, -1, len(problems)), knob)
        heights = merit(columns, cost, answers).reshape(around.shape[1:])
        peaks = np.take_along_axis(around, heights.argmax(axis=0)[None, None], axis=1)[:, 0]
        radius /= 5 if dimensions == 1 else 2.5
    return peaks, heights.max(axis=(0, 1))
