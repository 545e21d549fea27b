"""HiGHS for the searches that propose weights. Nothing that it says here is taken on trust.

A user's own programs go through PuLP instead, and are certified: see `solving/linear/optimum.py`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import SMALLEST_COEFFICIENT


class Highs:
    """The least `costs @ x` with each x from 0 to `top`. A change keeps the last basis."""

    def __init__(self, costs: Array, top: Array | float = np.inf, **options: Any) -> None:
        import highspy

        self._solver = highspy.Highs()
        self._solver.silent()
        for option, value in {"small_matrix_value": SMALLEST_COEFFICIENT, **options}.items():
            self._solver.setOptionValue(option, value)
        self._all = np.arange(len(costs), dtype=np.int32)
        self._solver.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), top, float))
        self.set_costs(costs)

    def set_costs(self, costs: Array) -> None:
        """Replace the objective."""
        self._solver.changeColsCost(len(self._all), self._all, costs)

    def set_whole(self, is_whole: bool) -> None:
        """Require every x to be an integer, or stop doing so."""
        kinds = np.full(len(self._all), is_whole, np.uint8)
        self._solver.changeColsIntegrality(len(self._all), self._all, kinds)

    def fix(self, variable: int, value: float) -> None:
        """Hold one x at a value."""
        self._solver.changeColBounds(variable, value, value)

    def require(
        self,
        rows: Array,
        least: Array | float = -np.inf,
        most: Array | float = np.inf,
        variables: Any = slice(None),
    ) -> None:
        """Add `least <= rows @ x[variables] <= most`."""
        row, column = np.nonzero(rows)
        starts = np.searchsorted(row, np.arange(len(rows))).astype(np.int32)
        ends = np.full(len(rows), least, float), np.full(len(rows), most, float)
        used = self._all[variables][column]
        self._solver.addRows(len(rows), *ends, len(row), starts, used, rows[row, column])

    def solve(self, *, must_be_optimal: bool = True) -> Array | None:
        """The best x, or None if there is none. Otherwise any x that was found to be feasible."""
        import highspy

        self._solver.run()
        if must_be_optimal:
            is_found = self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        else:
            status = self._solver.getInfo().primal_solution_status
            is_found = status == highspy.kSolutionStatusFeasible
        return np.array(self._solver.getSolution().col_value) if is_found else None
