"""A program as plain inequalities, and the two questions that an audit puts to a solver."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
from numpy.typing import NDArray
from sympy import Rational

from diamond_sym.arithmetic.formulas import Array
from diamond_sym.model.constraint import Row

_SLACK = 1e-7  # the solver's own tolerance, on rows scaled to 1


def inequalities(rows: Iterable[Row]) -> Iterator[Row]:
    """Each row as `sum(terms) >= 0`. An equality gives two."""
    for row in rows:
        yield replace(row, is_equality=False) if row.is_equality else row
        if row.is_equality:
            opposite = {unknown: -term for unknown, term in row.terms.items()}
            yield replace(row, terms=opposite, is_equality=False)


def fraction(value: float) -> Rational:
    """The simple fraction that a solver's number stands for."""
    return Rational(*Fraction(value).limit_denominator(1000).as_integer_ratio())


def maximise(gain: Array, rows: Array, least: Array | float, top: Array | float) -> Array | None:
    """The best `x` from 0 to `top` with `rows @ x >= least`, or None if there is none."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("small_matrix_value", 1e-12)
    height, width = rows.shape
    solver.addVars(width, np.zeros(width), np.full(width, top, float))
    solver.changeColsCost(width, np.arange(width, dtype=np.int32), -gain)
    row, column = np.nonzero(rows)
    starts = np.searchsorted(row, np.arange(height)).astype(np.int32)
    ends = np.full(height, least, float), np.full(height, np.inf)
    solver.addRows(height, *ends, len(row), starts, column.astype(np.int32), rows[row, column])
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(solver.getSolution().col_value)


def best_schedule(
    gain: Array, rows: Array, is_share: NDArray[np.bool_], top: Array | float
) -> Array | None:
    """The best point with `rows @ x >= 0` whose shares sum to 1."""
    least = np.append(np.zeros(len(rows)), [1, -1])
    return maximise(gain, np.vstack([rows, 1.0 * is_share, -1.0 * is_share]), least, top)


def multipliers(row: Array, others: Array) -> Array | None:
    """Weights, none negative, with which `others` add up to no more than `row` in any entry.

    Then `others` imply `row`. Entries run over unknowns and probes. They are many, and only a few
    decide, so the solver is given one only after an answer has broken it.
    """
    if not len(others):
        return None
    row, others = row.ravel(), others.reshape(len(others), -1)
    size = np.maximum(abs(row), abs(others).max(axis=0)) + 1e-300
    weights, chosen = np.zeros(len(others)), np.zeros(len(row), bool)
    while True:
        excess = np.where(chosen, 0, (weights @ others - row) / size)
        broken = np.flatnonzero(excess > _SLACK)
        if not len(broken):
            return weights
        chosen[broken[:: len(broken) // 64 + 1]] = True
        entries, limit = others[:, chosen] / size[chosen], row[chosen] / size[chosen]
        found = maximise(-np.ones(len(others)), -entries.T, -limit, np.inf)
        if found is None:
            return None
        weights = found
