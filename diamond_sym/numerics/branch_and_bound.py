"""An upper bound on a function over a box, by halving the parts where it may still be too high."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from diamond_sym.numerics.arrays import Array, Indices

Bounds = Callable[[Indices, Array, Array], tuple[Any, Any]]
"""For parts (lanes, lowest and highest corners): a value attained in each, and a bound on it."""

_HALVINGS = 48  # of each side, so that every corner is exactly a float


def bound_maximum(
    bounds: Bounds, dimensions: int, enough: Any, *, most_parts: int, accuracy: float = 0
) -> Any:
    """For each of several functions, or lanes, a number that it does not exceed on [-1, 1]^d.

    A part is left whole once its bound is within `accuracy` of its lane's `enough`, or of a value
    attained there. A lane with over `most_parts` others stops, and its bound is then loose. The
    values may be floats or, in arrays of objects, fractions.
    """
    enough = np.array(enough)
    bound = np.full_like(enough, -np.inf)
    lanes: Indices = np.arange(len(enough))
    high: Array = np.ones((dimensions, len(lanes)))
    low = -high
    for depth in range(_HALVINGS * dimensions + 1):
        attained, above = bounds(lanes, low, high)
        np.maximum.at(enough, lanes, attained)
        is_open = above > enough[lanes] * (1 + accuracy)
        is_open &= np.bincount(lanes[is_open], minlength=len(enough))[lanes] <= most_parts
        is_open &= depth < _HALVINGS * dimensions
        np.maximum.at(bound, lanes[~is_open], above[~is_open])
        if not is_open.any():
            break
        lanes = np.tile(lanes[is_open], 2)
        low, high = np.tile(low[:, is_open], 2), np.tile(high[:, is_open], 2)
        axis, half = depth % dimensions, len(lanes) // 2
        low[axis, half:] = high[axis, :half] = (low[axis, :half] + high[axis, :half]) / 2
    return bound
