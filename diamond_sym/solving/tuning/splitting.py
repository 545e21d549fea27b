"""Split states by column generation.

A split state has one column for each value of its parameters, so infinitely many. A few are kept,
and each round adds those that would be most profitable at the current prices, until none would.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diamond_sym.compiler.program import is_power
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import TINY
from diamond_sym.solving.linear.problems import Answers, Problems
from diamond_sym.solving.tuning.pricing import grid, most_profitable, profit

_POOL = 16  # columns that a state keeps between rounds
_ROUNDS = 150
_MEMORY = 3  # rounds whose prices still count


class Mixture(NamedTuple):
    """The best use of several tunings of each knob."""

    answers: Answers
    positions: list[Array]
    """For each knob, as (parameters, parts, lanes)."""
    time: list[Array]
    """For each knob, as (parts, lanes)."""

    def mean(self, problems: Problems) -> Array:
        """One position for each parameter: the mean over its parts, weighted by their time."""
        mean = np.zeros((len(problems.covering.tuning), len(problems)))
        for knob, spots, time in zip(
            problems.covering.knobs, self.positions, self.time, strict=True
        ):
            total = time.sum(axis=0)
            mean[knob.parameters] = (spots * time).sum(axis=1) / np.where(total > 0, total, 1)
        return np.nan_to_num(mean).clip(-1, 1)


def mix(
    problems: Problems, positions: list[Array], offers: list[Array], *, certify: bool = True
) -> Mixture:
    """Solve with each knob offered at several `positions`, where its columns are `offers`."""
    covering = problems.covering
    blocks = [problems.fixed_supply, *offers]
    costs = [covering.cost[covering.fixed]] + [
        np.repeat(covering.cost[knob.columns], offer.shape[2])
        for knob, offer in zip(covering.knobs, offers, strict=True)
    ]
    supply = np.hstack([block.reshape(len(covering.rows), -1, len(problems)) for block in blocks])
    answers = problems.solve(supply, np.concatenate(costs), certify=certify)
    answers.x, *used = np.split(answers.x, np.cumsum([len(cost) for cost in costs[:-1]]))
    time = [x.reshape(offer.shape[1:]).sum(axis=0) for x, offer in zip(used, offers, strict=True)]
    return Mixture(answers, positions, time)


def generate_columns(problems: Problems, grids: list[Array], accuracy: float) -> Mixture:
    """The best mixture over all tunings, starting from each knob's columns on its grid."""
    knobs, cost = problems.covering.knobs, problems.covering.cost
    lanes = np.arange(len(problems))
    offers = grids
    now = mix(problems, [grid(len(knob.parameters)) for knob in knobs], offers)
    best = Mixture(
        now.answers.take(lanes),
        [np.zeros((len(knob.parameters), _POOL, len(lanes))) for knob in knobs],
        [np.zeros((_POOL, len(lanes))) for _ in knobs],
    )
    # Two budgets can bind at once. Prices then swing between them, and columns would cycle.
    memory, recent = _MEMORY * any(map(is_power, problems.covering.tuning.values())), [now.answers]
    for _ in range(_ROUNDS):
        best.answers.put(lanes, now.answers)
        positions, gain = [], np.zeros(len(lanes))
        for k, knob in enumerate(knobs):
            # The columns in use stay, and then those closest to being of use.
            merit = np.max([profit(offers[k], cost[knob.columns], then) for then in recent], axis=0)
            kept = np.lexsort((-merit, -now.time[k]), axis=0)[:_POOL]
            pool = np.take_along_axis(now.positions[k], kept[None], axis=1)
            best.positions[k][:, : len(kept), lanes] = pool
            best.time[k][: len(kept), lanes] = np.take_along_axis(now.time[k], kept, axis=0)
            found, height = most_profitable(problems, knob, now.answers, grids[k], pool[:, :3])
            positions.append(np.concatenate([pool, found], axis=1))
            gain = np.maximum(gain, height)
        going = np.flatnonzero(gain > accuracy * now.answers.value + TINY)
        if not len(going):
            break
        lanes, problems = lanes[going], problems.take(going)
        positions, grids = [p[..., going] for p in positions], [g[..., going] for g in grids]
        offers = [
            problems.supply(spots, knob) for spots, knob in zip(positions, knobs, strict=True)
        ]
        now = mix(problems, positions, offers)
        recent = [now.answers, *(then.take(going) for then in recent[:memory])]
    return best
