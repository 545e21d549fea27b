"""The symmetric rate by general solvers, one channel at a time.

Each peer is handed the finished matrices, so that it is not charged for evaluating capacities. It
gets a lean program too: one rate column for both rates, and no dominated state in `cutset`.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import NamedTuple, Self

import highspy
import numpy as np
import pulp
from scipy.optimize import linprog

import diamond_sym as ds
from diamond_sym.compiler.passes import lower
from diamond_sym.solving.linear.solvers import solver_named


@dataclass(frozen=True)
class Problems:
    """Maximise `x[0]` over `x >= 0` with `matrix @ x >= floor`, or `==`, for many matrices."""

    rows: np.ndarray
    columns: np.ndarray
    """Where the entries that are not zero stand, row by row."""
    entries: np.ndarray
    """As (channels, entries)."""
    floor: np.ndarray
    is_equality: np.ndarray

    @classmethod
    def of(cls, spec: ds.Spec, snr_db: dict[str, np.ndarray]) -> Self:
        """The programs of a spec without tuning, one for each channel."""
        program = lower(spec.on(list(snr_db)))
        full = program.matrix({ds.gamma(link): 10 ** (db / 10) for link, db in snr_db.items()})
        full[:, 1] += full[:, 0]  # R_a = R_b
        time = np.array([column in program.shares for column in program.columns[1:]], float)
        matrices = np.vstack([full[:, 1:], time[None, :, None].repeat(full.shape[2], axis=2)])
        rows, columns = np.nonzero(matrices.any(axis=2))
        return cls(
            rows,
            columns,
            entries=matrices[rows, columns].T.copy(),
            floor=np.eye(len(matrices))[-1],
            is_equality=np.array([row.is_equality for row in program.rows] + [True]),
        )

    @property
    def shape(self) -> tuple[int, int]:
        """Of one matrix."""
        return len(self.floor), int(self.columns.max()) + 1

    @property
    def cost(self) -> np.ndarray:
        """To be minimised."""
        return -np.eye(self.shape[1])[0]

    def first(self, count: int) -> Self:
        """Only the first channels."""
        return replace(self, entries=self.entries[:count])

    def dense(self) -> np.ndarray:
        """The matrices, as (channels, rows, columns)."""
        matrices = np.zeros((len(self.entries), *self.shape))
        matrices[:, self.rows, self.columns] = self.entries
        return matrices


class Timed(NamedTuple):
    """A rate for each channel, and the seconds that they took together."""

    rates: np.ndarray
    seconds: float


def highspy_loop(problems: Problems) -> Timed:
    """One `Highs` with presolve off. Only refilling its `HighsLp`, `passModel` and `run` count."""
    highs, lp = highspy.Highs(), highspy.HighsLp()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    lp.num_row_, lp.num_col_ = height, width = problems.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = problems.cost, [0] * width, [np.inf] * width
    lp.row_lower_ = problems.floor
    lp.row_upper_ = np.where(problems.is_equality, problems.floor, np.inf)
    order = np.lexsort((problems.rows, problems.columns))  # HiGHS works by column
    matrix = lp.a_matrix_
    matrix.num_row_, matrix.num_col_ = height, width
    matrix.start_ = np.searchsorted(problems.columns[order], range(width + 1))
    matrix.index_ = problems.rows[order]
    rates, seconds = [], 0.0
    for entries in map(np.ndarray.tolist, problems.entries[:, order]):
        start = perf_counter()
        matrix.value_ = entries
        highs.passModel(lp)
        highs.run()
        seconds += perf_counter() - start
        rates.append(-highs.getObjectiveValue())
    return Timed(np.array(rates), seconds)


def scipy_linprog(problems: Problems) -> Timed:
    """`linprog` with its default method."""
    equal, cost, floor = problems.is_equality, problems.cost, problems.floor

    def solve(matrix: np.ndarray) -> float:
        return -linprog(cost, -matrix[~equal], -floor[~equal], matrix[equal], floor[equal]).fun

    return _each(solve, problems.dense())


def cvxpy_parameters(problems: Problems) -> Timed:
    """One problem whose matrix is a parameter, compiled before the clock starts."""
    import cvxpy

    x, equal = cvxpy.Variable(problems.shape[1], nonneg=True), problems.is_equality
    entries = cvxpy.Parameter(len(problems.rows))
    into_rows = np.eye(problems.shape[0])[:, problems.rows]
    terms = cvxpy.multiply(entries, x[problems.columns])
    problem = cvxpy.Problem(
        cvxpy.Maximize(x[0]),
        [
            into_rows[equal] @ terms == problems.floor[equal],
            into_rows[~equal] @ terms >= problems.floor[~equal],
        ],
    )

    def solve(values: np.ndarray) -> float:
        entries.value = values
        return problem.solve(enforce_dpp=True)

    return _each(solve, problems.entries)


def pulp_with(name: str, problems: Problems) -> Timed:
    """A new PuLP problem for each channel. It is an `InputError` if PuLP lacks the solver."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3, of its bundled CBC
        solver = pulp.getSolver(solver_named(name), msg=False)

    def solve(matrix: list[list[float]]) -> float:
        problem = pulp.LpProblem("rate", pulp.LpMaximize)
        x = [problem.add_variable(f"x{j}", lowBound=0) for j in range(len(matrix[0]))]
        problem.setObjective(1.0 * x[0])
        for row, floor, is_equality in zip(matrix, floors, problems.is_equality, strict=True):
            total = pulp.lpSum(entry * each for entry, each in zip(row, x, strict=True) if entry)
            problem.addConstraint(total == floor if is_equality else total >= floor)
        problem.solve(solver)
        return x[0].value()

    floors = problems.floor.tolist()
    return _each(solve, problems.dense().tolist())


def _each(solve: Callable, inputs: list | np.ndarray) -> Timed:
    """Solve one after another, having warmed up on the first."""
    solve(inputs[0])
    start = perf_counter()
    rates = np.array([solve(each) for each in inputs])
    return Timed(rates, perf_counter() - start)


CBC = "PuLP with CBC"
SLOW_PEERS = {
    CBC: partial(pulp_with, "cbc"),
    "CVXPY, parameters compiled once": cvxpy_parameters,
    "scipy `linprog`": scipy_linprog,
    "PuLP with HiGHS": partial(pulp_with, "highs"),
}
