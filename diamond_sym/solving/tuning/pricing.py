"""Pricing: given what each row is worth, which tuning makes a column most profitable?"""

from __future__ import annotations

from functools import cache
from itertools import product

import numpy as np

from diamond_sym.compiler.covering import Knob
from diamond_sym.numerics.arrays import Array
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
    heights = profit(on_grid, cost, answers)
    peaks = grid(dimensions)[:, heights.argmax(axis=0)[None], 0]
    if also_from is not None:
        peaks = np.concatenate([peaks, also_from], axis=1)
    steps = np.concatenate([np.zeros((dimensions, 1, 1)), stencil(dimensions)], axis=1)[:, :, None]
    radius, finest = grid_step(dimensions) * 0.75, _ROUGH if also_from is None else _FINE
    while radius > finest:
        around = (peaks[:, None] + radius * steps).clip(-1, 1)
        columns = problems.supply(around.reshape(dimensions, -1, len(problems)), knob)
        heights = profit(columns, cost, answers).reshape(around.shape[1:])
        peaks = np.take_along_axis(around, heights.argmax(axis=0)[None, None], axis=1)[:, 0]
        radius /= 5 if dimensions == 1 else 2.5
    return peaks, heights.max(axis=(0, 1))
