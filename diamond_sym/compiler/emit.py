"""A linear program as a PuLP problem, on PuLP 3 and 4 alike."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from diamond_sym.compiler.instance import LinearProgram


class Emitted(NamedTuple):
    """A PuLP problem, with its variables and its constraints' names in the program's order."""

    problem: Any
    variables: list[Any]
    rows: list[str]


def emit(lp: LinearProgram, name: str, *, minimise: bool = False) -> Emitted:
    """`lp` in PuLP. With `minimise`, of the negated gain: only then do all solvers' duals agree."""
    import pulp

    problem = pulp.LpProblem(
        _plain([name], "lp")[0], pulp.LpMinimize if minimise else pulp.LpMaximize
    )
    names = _plain((column.unknown.name for column in lp.columns), "x")
    variables = [problem.add_variable(name, lowBound=0) for name in names]

    def total(coefficients: Any) -> Any:
        terms = [(variables[j], c) for j, c in enumerate(coefficients.astype(float).tolist()) if c]
        if terms and issubclass(pulp.LpAffineExpression, dict):  # PuLP 3, where lpSum is slow
            return pulp.LpAffineExpression(terms)
        # PuLP cannot write an empty sum, so the first variable stands in, times zero.
        return pulp.lpSum(variable * c for variable, c in terms or [(variables[0], 0.0)])

    problem.setObjective(total(-lp.gain if minimise else lp.gain))
    rows = _plain(lp.row_names, "row")
    for row, coefficients, constant, is_equality in zip(
        rows, lp.matrix, lp.constant.tolist(), lp.is_equality, strict=True
    ):
        slack = total(coefficients)
        problem.addConstraint(slack == -constant if is_equality else slack >= -constant, row)
    return Emitted(problem, variables, rows)


def _plain(names: Iterable[str], prefix: str) -> list[str]:
    """Distinct names that every reader of LP and MPS files takes as names."""
    taken: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:60]
        # Only these starts are sure to be neither a keyword of the formats nor an exponent.
        if not re.match(r"(mu|F|R|cut)_|(rate|time)$", stem):
            stem = f"{prefix}_{stem}".rstrip("_")
        unique, copy = stem, 1
        while unique.lower() in taken:
            copy += 1
            unique = f"{stem}_{copy}"
        taken[unique.lower()] = unique
    return list(taken.values())
