"""Propose the weights of a certificate. They count only once it is checked in exact arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.highs import Highs
from diamond_sym.numerics.tolerances import TIE


def propose_weights(matrix: Array, limits: Array) -> Iterator[dict[int, Fraction]]:
    """Small weights >= 0, by column, with `matrix @ weights <= limits` to within rounding.

    The simplest fractions come first. Each row should be scaled to about 1.
    """
    if not matrix.shape[1]:
        yield from [{}] * bool((limits > -TIE).all())
        return
    program = Highs(np.ones(matrix.shape[1]))
    program.require(matrix, most=limits)
    if (weights := program.solve()) is not None:
        found = {j: Fraction(x) for j, x in enumerate(weights) if x > 0}
        for denominator in (10**3, 10**8):
            yield {j: weight.limit_denominator(denominator) for j, weight in found.items()}
