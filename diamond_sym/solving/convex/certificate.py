"""A bound from above on a concave program, from any prices and any powers. Nothing here searches.

A concave coefficient lies below its tangent. Where the tangent of a state's worth falls with every
power, it is highest at zero power, and no schedule is worth more than the best state is there.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import NOISE
from diamond_sym.solving.convex.program import ConcaveProgram


def certified_bound(
    program: ConcaveProgram, powers: Sequence[Array], prices: Array
) -> tuple[Array, Array]:
    """For each lane, a value that no schedule exceeds at any powers, and the prices that show it.

    Args:
        powers: For each surface, as (lanes, powers).
        prices: Of the rows, as (lanes, rows). None is negative.
    """
    fixed, surfaces, is_share, demand, goal, on_ray, is_added = program
    with np.errstate(all="ignore"):
        paid = prices @ demand
        short = 1 / (paid * goal).sum(axis=1) if on_ray else np.fmax.reduce(goal / paid, axis=1)
        prices = prices * short[:, None]
        tangents = [surface.tangent(p) for surface, p in zip(surfaces, powers, strict=True)]
        gains = np.concatenate([tangent.gain for tangent in tangents], axis=-1)

        # The rows that only charge are made dearer, until no power earns its price.
        is_budget = (gains <= 0).all(axis=-1) & ~fixed[..., ~is_share].any(axis=-1)
        for rows in (is_added, is_budget & ~demand.any(axis=-1)):
            surplus = prices[:, None] @ (gains + NOISE * abs(gains))
            raised = np.where(gains < 0, surplus / -gains, 0).max(axis=-1, initial=0)
            prices = prices + np.where(rows, raised * (1 + 2 * NOISE), 0)

        worth = (prices[:, None] @ fixed)[:, 0]
        at_zero = [(prices * (value - gain.sum(axis=-1))).sum(axis=-1) for value, gain in tangents]
        bound = np.max([*at_zero, *worth[:, is_share].T], axis=0)
        noise = NOISE * (prices @ demand).max(axis=-1, keepdims=True)
        is_valid = (prices[:, None] @ gains <= 0).all(axis=(1, 2)) & np.isfinite(bound)
        is_valid &= (worth[:, ~is_share] <= noise).all(axis=-1)
    return np.where(is_valid, bound, np.inf), prices
