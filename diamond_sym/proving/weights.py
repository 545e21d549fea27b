"""Propose the weights of a certificate. They count only once it is checked in exact arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from diamond_sym.arithmetic.formulas import Array


def propose_weights(matrix: Array, limits: Array) -> Iterator[dict[int, Fraction]]:
    """Small weights >= 0, by column, with `matrix @ weights <= limits` to within rounding.

    The simplest fractions come first. Each row should be scaled to about 1.
    """
    import highspy

    height, width = matrix.shape
    if not width:
        yield from [{}] * bool((limits > -1e-9).all())
        return
    solver = highspy.Highs()
    solver.silent()
    solver.addVars(width, np.zeros(width), np.full(width, np.inf))
    solver.changeColsCost(width, np.arange(width), np.ones(width))
    rows, columns = np.nonzero(matrix)
    starts, floors = np.searchsorted(rows, np.arange(height)), np.full(height, -np.inf)
    solver.addRows(height, floors, limits, len(rows), starts, columns, matrix[rows, columns])
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        found = {j: Fraction(x) for j, x in enumerate(solver.getSolution().col_value) if x > 0}
        for denominator in (10**3, 10**8):
            yield {j: weight.limit_denominator(denominator) for j, weight in found.items()}
