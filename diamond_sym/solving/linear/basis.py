"""The optimal basis of a linear program: found in floats, then solved in polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sympy.polys.rings import PolyElement, PolyRing

from diamond_sym.compiler.instance import LinearProgram
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import NOISE, TIE, TINY
from diamond_sym.proving.proof import Effort

CONSTANT = -1
"""The key of a form's constant. The columns are numbered from 0, and each row's slack follows."""

Form = dict[int, PolyElement]


class Solved(NamedTuple):
    """The basic variables and the reduced costs, each a polynomial over the one `determinant`."""

    determinant: PolyElement
    values: dict[int, PolyElement]
    costs: list[PolyElement]
    """What the objective loses for each unit of a variable outside the basis."""


def optimal_basis(lp: LinearProgram, x: Array, prices: Array) -> set[int]:
    """A basis that holds the vertex `x`, filled up with variables that `prices` make free of cost.

    At a degenerate vertex there is a choice. Slacks and flows go before time shares, since each
    further share makes the formulas longer.
    """
    size, height = abs(lp.matrix), len(lp.matrix)
    is_loose = lp.matrix @ x + lp.constant > TIE * (size @ x + abs(lp.constant))
    cost = abs(lp.gain + prices @ lp.matrix) / np.maximum(abs(prices) @ size + lp.gain, TINY)
    cost = np.append(np.where(cost < TIE, 0, cost), np.where(lp.is_equality, 2e300, abs(prices)))
    is_zero = ~np.append(x > 0, is_loose & ~lp.is_equality)
    kind = np.append(1 + lp.is_share, np.zeros(height))
    table = np.hstack([lp.matrix, -np.eye(height)])
    size, basis = abs(table), set()
    for j in np.lexsort((kind, is_zero, cost)).tolist():
        clear = np.where(abs(table[:, j]) > NOISE * size[:, j], table[:, j], 0)
        if clear.any():
            i = np.argmax(abs(clear) / np.maximum(size[:, j], TINY))
            basis.add(j)
            size = size + np.outer(abs(clear / clear[i]), size[i])
            table = table - np.outer(clear / clear[i], table[i])
            table, size = np.delete(table, i, axis=0), np.delete(size, i, axis=0)
    return basis


def solve_basis(
    lp: LinearProgram, forms: Sequence[Form], basis: set[int], ring: PolyRing, effort: Effort
) -> Solved:
    """Exchange the basic columns for the tight rows. `forms` are the rows, then the objective.

    Pivots that are plain numbers go first. The others follow Bareiss, with no fractions.
    """
    width = len(lp.gain)
    table = {width + i: dict(form) for i, form in enumerate(forms)}
    *slacks, objective = table
    entering, leaving = {j for j in basis if j < width}, set(slacks) - basis
    for key in basis.intersection(slacks):
        table[key] = {j: entry for j, entry in table[key].items() if j == CONSTANT or j in entering}
    determinant = ring.one
    while entering:
        *_, i, j = min(
            (not entry.is_ground, len(entry), len(table[i]), i, j)
            for i in leaving
            for j, entry in table[i].items()
            if j in entering
        )
        entering.remove(j)
        leaving.remove(i)
        row = table.pop(i)
        pivot = row.pop(j)
        solved = {key: -entry for key, entry in row.items()}
        solved |= {} if lp.is_equality[i - width] else {i: determinant}
        if pivot.is_ground and determinant == 1:
            solved, pivot = {key: entry / pivot.LC for key, entry in solved.items()}, ring.one
        # A row that no later pivot uses needs only its value.
        brief = {key: entry for key, entry in solved.items() if key == CONSTANT or key in entering}
        for key, form in table.items():
            is_live = key in leaving or key == objective
            table[key] = _exchanged(
                form, j, solved if is_live else brief, pivot, determinant, effort
            )
        table[j], determinant = brief, pivot
    costs = [-entry for key, entry in table.pop(objective).items() if key != CONSTANT]
    return Solved(determinant, {j: f.get(CONSTANT, ring.zero) for j, f in table.items()}, costs)


def _exchanged(
    form: Form, column: int, solved: Form, pivot: PolyElement, before: PolyElement, effort: Effort
) -> Form:
    """`form`, over the determinant `before`, with `solved / pivot` put in for one column."""
    zero = pivot.ring.zero
    factor, result = form.get(column, zero), {}
    if not factor and pivot == before:
        return form
    for key in (form.keys() | solved.keys()) - {column}:
        own, other = form.get(key, zero), solved.get(key, zero)
        effort.spend(len(own) * len(pivot) + len(factor) * len(other))
        if entry := own * pivot + factor * other:
            effort.spend(len(entry) * len(before) // 2)
            result[key] = entry if before == 1 else entry.exquo(before)
    return result
