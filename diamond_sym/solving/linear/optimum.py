"""A certified optimum of one linear program, through PuLP.

Solvers' tolerances are absolute, while capacities range from 1e-10 to 1e2. So the program is
scaled, and no status is taken on trust: an answer counts only if it is primal and dual feasible,
with equal values, to a tolerance that is relative to the terms of each row and column.
"""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from diamond_sym.compiler.emit import emit
from diamond_sym.compiler.instance import Column, LinearProgram
from diamond_sym.model.errors import InfeasibleError, SolveError
from diamond_sym.model.symbols import R_a
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import (
    CERTIFIED,
    FEASIBILITY,
    NOISE,
    SMALLEST_COEFFICIENT,
    SOLVER_SLACK,
)
from diamond_sym.solving.linear.dual_simplex import least_unit
from diamond_sym.solving.linear.exact import MAX_ENTRIES, Infeasible, Unbounded, solve_exactly
from diamond_sym.solving.linear.solvers import DEFAULT_SOLVER, solver_named

EXACT = "exact arithmetic"

_UNIT_STEP = 1e-5  # by which the unit of rates shrinks for another try


class Optimum(NamedTuple):
    """A vertex, the price of each row, and what found them."""

    x: Array
    prices: Array
    solver: str


def find_optimum(lp: LinearProgram, name: str, solver: str = DEFAULT_SOLVER) -> Optimum:
    """The optimum of the spec called `name`, or an error that says why it has none."""
    solver = solver_named(solver)
    tolerance = CERTIFIED if solver == DEFAULT_SOLVER else SOLVER_SLACK
    capacities = abs(lp.matrix[:-1, lp.is_share])
    capacities = capacities[capacities > 0] if capacities.any() else np.ones(1)
    unit = float(capacities.max())
    for _ in range(3):
        x, prices = _solve_scaled(lp, unit, solver)
        if is_certified(lp, x, prices, tolerance):
            return Optimum(x, prices, solver)
        rate = float(lp.gain @ x / lp.gain.max())
        unit = rate if 0 < rate < unit / 2 else max(unit * _UNIT_STEP, float(capacities.min()))
    if lp.matrix.size > MAX_ENTRIES:
        raise SolveError(
            f"{name}: {solver} found no optimum that can be certified. The spec may be infeasible "
            "or unbounded; if not, switch the links that are negligibly weak to 'off'."
        )
    try:
        return Optimum(*solve_exactly(lp), EXACT)
    except Infeasible:
        raise InfeasibleError(
            f"{name} is infeasible on this channel: no schedule satisfies its constraints.\n"
            "Look for a least rate that is out of reach, or for time shares that cannot sum to 1."
        ) from None
    except Unbounded:
        raise SolveError(_why_unbounded(lp, name)) from None


def is_certified(lp: LinearProgram, x: Array, prices: Array, tolerance: float) -> bool:
    """Whether `x` and `prices`, whose signs are right, prove each other optimal."""
    value, size = lp.gain @ x, abs(lp.matrix)
    slack = lp.matrix @ x + lp.constant
    flows = size[:, ~lp.is_share]
    noise = NOISE * least_unit(flows)
    row_noise = noise * value / lp.gain.max() * flows.max(axis=1)
    excess = np.where(lp.is_equality, abs(slack), -slack)
    profit = lp.gain + prices @ lp.matrix
    column_noise = np.where(lp.is_share, tolerance * value, noise * lp.gain[lp.gain > 0].min())
    return bool(
        (excess <= tolerance * (size @ x + abs(lp.constant)) + row_noise).all()
        and (profit <= tolerance * (abs(prices) @ size + lp.gain) + column_noise).all()
        and abs(prices @ lp.constant - value) <= tolerance * value
    )


def rescale(lp: LinearProgram, rows: Array, columns: Array, gain: float) -> LinearProgram:
    """`lp` with its rows, its columns and its gain multiplied by these factors."""
    return replace(
        lp,
        matrix=rows[:, None] * lp.matrix * columns,
        constant=rows * lp.constant,
        gain=lp.gain * columns * gain,
    )


def _solve_scaled(lp: LinearProgram, unit: float, solver: str) -> tuple[Array, Array]:
    """Solve with rates and flows measured in `unit`. The answer may be wrong."""
    columns = np.where(lp.is_share, 1.0, unit)
    size = abs(lp.matrix) * columns
    rows = size[:, ~lp.is_share].max(axis=1)
    rows = np.where(rows > 0, rows, size.max(axis=1))
    rows = 1 / np.where(rows > 0, rows, 1)
    # A state whose capacities dwarf the rate needs very little time: measure that finely.
    columns /= np.sqrt(np.maximum((rows[:, None] * size).max(axis=0), 1))
    gain = 1 / (lp.gain * columns).max()
    scaled = rescale(lp, rows, columns, gain)
    x, prices = _run(scaled, solver)
    if prices is None:
        prices = _prices_from_dual(scaled, solver)
    prices = np.where(lp.is_equality, prices, np.maximum(prices, 0))
    return np.maximum(x, 0) * columns, prices * rows / gain


def _run(lp: LinearProgram, solver: str) -> tuple[Array, Array | None]:
    import pulp

    problem, variables, rows = emit(lp, "scaled", minimise=True)
    options: dict[str, Any] = {}
    if solver == DEFAULT_SOLVER:
        options = {
            "solver": "simplex",
            "small_matrix_value": SMALLEST_COEFFICIENT,
            "primal_feasibility_tolerance": FEASIBILITY,
            "dual_feasibility_tolerance": FEASIBILITY,
        }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3, of its bundled CBC
        backend = pulp.HiGHS(msg=False, **options) if options else pulp.getSolver(solver, msg=False)
    try:
        problem.solve(backend)
    except pulp.PulpSolverError as error:
        raise SolveError(f"solver {solver} failed: {error}") from error
    prices = [problem.get_constraint_by_name(row).pi for row in rows]
    x = np.nan_to_num([variable.value() or 0.0 for variable in variables], posinf=0, neginf=0)
    return x, None if None in prices else np.nan_to_num(prices, posinf=0, neginf=0)


def _prices_from_dual(lp: LinearProgram, solver: str) -> Array:
    """Prices for a solver that reports none. That of an equality is a difference of two."""
    both_signs = np.vstack([np.eye(len(lp.matrix)), -np.eye(len(lp.matrix))[lp.is_equality]])
    dual = LinearProgram(
        matrix=-(both_signs @ lp.matrix).T,
        constant=-lp.gain,
        is_equality=np.zeros(len(lp.gain), bool),
        gain=-both_signs @ lp.constant,
        is_share=np.zeros(len(both_signs), bool),
        columns=(Column(R_a, 0, {}),) * len(both_signs),
        row_names=("",) * len(lp.gain),
    )
    return _run(dual, solver)[0] @ both_signs


def _why_unbounded(lp: LinearProgram, name: str) -> str:
    """Name the unknowns that can grow together for ever, found with time taken away."""
    can_grow = ~lp.is_share
    directions = replace(
        lp,
        matrix=np.vstack([lp.matrix[:-1] * can_grow, -1.0 * can_grow]),
        constant=np.eye(len(lp.matrix))[-1],
        is_share=can_grow,
    )
    ray, _ = solve_exactly(directions)
    growing = (
        c.unknown for c, step in zip(lp.columns, ray, strict=True) if step and c.setting >= 0
    )
    return (
        f"{name} is unbounded: nothing limits {', '.join(dict.fromkeys(map(str, growing)))}.\n"
        "Bound each rate and flow by a capacity times a time share. A one-way protocol needs a "
        "row such as R_b <= 0, and a tuning parameter must be listed in `tuning`."
    )
