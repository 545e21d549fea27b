"""The last step of presolve: rows and states that the prover shows to be of no use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Expr, S

from diamond_sym.compiler.covering import DEMANDS, Covering
from diamond_sym.compiler.program import Matrix, within
from diamond_sym.model.body import Ranges
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import NOISE
from diamond_sym.proving.prover import is_proved

_MOST_ENTRIES = 2000
_SAMPLES = 64


def without_redundancy(covering: Covering) -> Covering:
    """`covering` without its dominated states, and without rows that follow from one other."""
    columns = (*covering.columns, *DEMANDS)
    if len(covering.rows) * len(columns) > _MOST_ENTRIES:
        return covering
    samples = _sampled(Matrix(covering.rows, columns), covering.tuning)
    # An empty row comes first: what follows from it always holds.
    rows: list[Mapping[Any, Expr]] = [{}, *covering.rows]
    needed = _least(rows, np.vstack([np.zeros_like(samples[:1]), samples]), covering.tuning)
    needed = [index - 1 for index in needed if index] or [0]

    tuned = {index for knob in covering.knobs for index in knob.columns}
    states = [j for j in range(len(covering.columns)) if covering.cost[j] and j not in tuned]
    debts = [{i: -covering.rows[i].get(columns[j], S.Zero) for i in needed} for j in states]
    undominated = _least(debts, -samples[needed][:, states].swapaxes(0, 1), covering.tuning)
    dominated = {columns[j] for index, j in enumerate(states) if index not in undominated}
    used = {s for index in needed for e in covering.rows[index].values() for s in symbols_in(e)}
    return replace(
        covering,
        rows=tuple(covering.rows[index] for index in needed),
        tuning={
            parameter: ends for parameter, ends in covering.tuning.items() if parameter in used
        },
        split=covering.split & used,
        columns=tuple(column for column in covering.columns if column not in dominated),
        shares=covering.shares - dominated,
    )


def _sampled(matrix: Matrix, tuning: Ranges) -> Array:
    rng = np.random.default_rng(0)
    values = {
        symbol: within(tuning[symbol], rng.random(_SAMPLES))
        if symbol in tuning
        else 10 ** rng.uniform(-3, 3, _SAMPLES)
        for symbol in matrix.formulas.symbols
    }
    return matrix.arrange(matrix.formulas(values).reshape(len(matrix.entries), -1))


def _least(vectors: Sequence[Mapping[Any, Expr]], samples: Array, tuning: Ranges) -> list[int]:
    """The vectors with no other below them. Samples only spare the prover the hopeless pairs."""

    def is_below(low: int, high: int) -> bool:
        if not (samples[low] <= samples[high] + NOISE).all():
            return False
        keys = dict.fromkeys([*vectors[low], *vectors[high]])
        pairs = ((vectors[low].get(key, S.Zero), vectors[high].get(key, S.Zero)) for key in keys)
        return all(x == y or is_proved(x, y, tuning) for x, y in pairs)

    kept = list(range(len(vectors)))
    for index in kept[::-1]:
        if any(is_below(other, index) for other in kept if other != index):
            kept.remove(index)
    return kept
