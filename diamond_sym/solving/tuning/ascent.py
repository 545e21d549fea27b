"""Climbing to a local optimum of the tuning, by a sequence of linear programs.

The value has a kink wherever the binding rows change, and optima lie on kinks, so gradients and
pattern searches stall. Here each step is itself chosen by the linear program: it gets one more
column for each move that a knob could make, holding the change that the move would bring.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import TIE
from diamond_sym.solving.linear.problems import Answers, Problems
from diamond_sym.solving.tuning.pricing import stencil

_FRICTION = 1e-11  # the cost of a move, so that parameters which do not matter stay put


class _Step(NamedTuple):
    """Where a step leads, the matrix there, and what the linear model expects of it."""

    there: Array
    supply: Array
    expected: Answers


def climb(
    problems: Problems, start: Array, radius: float, accuracy: float, steps: int = 80
) -> tuple[Array, Answers]:
    """Positions at least as good as `start`, and their certified answers.

    The prices are those of the last step's program, which also knows the neighbouring tunings.
    """
    cost = problems.covering.cost
    positions, lanes = start.copy(), np.arange(len(problems))
    supply = problems.supply(positions)
    best = problems.solve(supply, cost)
    reach = np.full(len(lanes), radius)
    tuned_columns = [column for knob in problems.covering.knobs for column in knob.columns]
    for _ in range(steps):
        here, now = positions[:, lanes], best.take(lanes)
        step = _best_step(problems, here, supply, now.x, reach)
        promised = step.expected.value - now.value
        gained = np.zeros(len(lanes))
        if len(tried := np.flatnonzero(promised > now.value * accuracy / 100)):
            then = problems.take(tried).solve(step.supply.take(tried, axis=-1), cost)
            gained[tried] = then.value - now.value[tried]
            best.put(lanes[gained > 0], then.take(gained[tried] > 0))
            positions[:, lanes] = np.where(gained > 0, step.there, here)
            supply = np.where(gained > 0, step.supply, supply)
        best.prices[:, lanes] = step.expected.prices[: len(supply)]
        runs = (gained > abs(promised) / 10) & (abs(step.there - here).max(axis=0) > 0.8 * reach)
        reach = np.minimum(reach * np.where(runs, 2, 1 / 5 if len(start) == 1 else 1 / 2.5), 1)
        # Near a smooth peak the value falls with the square of the distance.
        is_coarse = (reach * problems.crowding) ** 2 > 4 * accuracy
        going = np.flatnonzero(is_coarse & now.x[tuned_columns].any(axis=0))
        if not len(going):
            break
        if len(going) < len(lanes):
            problems, supply = problems.take(going), supply.take(going, axis=-1)
            lanes, reach = lanes[going], reach[going]
    return positions, best


def _best_step(problems: Problems, here: Array, supply: Array, x: Array, reach: Array) -> _Step:
    """The step within `reach` that the linear model likes best."""
    height, width, _ = supply.shape
    model, moves = _model(problems, here, supply, x, reach)
    cost = np.append(problems.covering.cost, np.full(moves.shape[1], _FRICTION))

    def take_step() -> _Step:
        expected = problems.solve(model, cost, certify=False)
        there = here + np.nan_to_num(np.einsum("dmb,mb->db", moves, expected.x[width:]))
        there = np.where(abs(there) > 1 - TIE, np.sign(there), there)
        return _Step(there, problems.supply(there), expected)

    step = take_step()
    if len(here) == 1:
        return step
    # A straight step falls off a curved ridge. Told by how much, the model steps back onto it.
    actual = np.einsum("ijb,jb->ib", step.supply, step.expected.x[:width])
    error = actual - np.einsum("ijb,jb->ib", model[:height], step.expected.x)
    model[:height, :width] += np.nan_to_num(error)[:, None] * cost[:width, None]
    return take_step()


def _model(
    problems: Problems, here: Array, supply: Array, x: Array, reach: Array
) -> tuple[Array, Array]:
    """The matrix with a column for each move, and the moves as (parameters, moves, lanes).

    A further row for each knob lets the weights of its moves sum to at most 1.
    """
    covering = problems.covering
    height, width, size = supply.shape
    counts = [stencil(len(knob.parameters)).shape[1] for knob in covering.knobs]
    model = np.zeros((height + len(counts), width + sum(counts), size))
    moves = np.zeros((len(here), sum(counts), size))
    model[:height, :width] = supply
    model[height:, :width] = covering.cost[:, None]
    for index, (knob, count) in enumerate(zip(covering.knobs, counts, strict=True)):
        own = slice(sum(counts[:index]), sum(counts[:index]) + count)
        centre = here[knob.parameters, None]
        around = (centre + reach * stencil(len(centre))).clip(-1, 1)
        change = problems.supply(around, knob) - supply[:, knob.columns, None]
        model[:height, width:][:, own] = np.einsum("ijmb,jb->imb", change, x[knob.columns])
        model[height + index, width:][own] = -1
        moves[knob.parameters, own] = around - centre
    return model, moves
