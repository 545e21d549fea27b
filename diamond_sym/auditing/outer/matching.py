"""Which cuts does a row of an outer bound stand for? It may have no label, so its terms decide."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np
from sympy import Add, Expr, S, Symbol

from diamond_sym.auditing.inequalities import best_schedule, fraction, multipliers
from diamond_sym.auditing.outer.rate_rows import RateRow
from diamond_sym.auditing.probes import Probes
from diamond_sym.auditing.shortfall import highest
from diamond_sym.deriving.cutset import cut_capacity
from diamond_sym.model.body import Ranges
from diamond_sym.model.links import TERMINALS
from diamond_sym.model.network import Cut, Network, State
from diamond_sym.model.symbols import RATES, symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import RATE_ACCURACY, TIE, TINY

_FEW_PROBES = slice(5, 165, 10)  # enough to tell terms apart, and none with all links alike
_MOST_PAIRS = 1024


@dataclass(frozen=True)
class Blend:
    """One cut, or a weighted sum of cuts."""

    parts: tuple[tuple[Cut, Expr], ...]
    dimensions: Expr
    """Of a channel use, in complex dimensions: 1/2 with real signals."""

    @property
    def cuts(self) -> tuple[Cut, ...]:
        """The cuts, without their weights."""
        return tuple(cut for cut, _ in self.parts)

    def capacity(self, state: State) -> Expr:
        """The weighted sum of what crosses the cuts in `state`."""
        if len(self.parts) == 1 and self.parts[0][1] == self.dimensions == 1:
            return cut_capacity(self.cuts[0], state)
        return Add(*(self.dimensions * w * cut_capacity(cut, state) for cut, w in self.parts))

    def __str__(self) -> str:
        return " + ".join(
            cut.label if weight == 1 else f"({weight}) {cut.label}" for cut, weight in self.parts
        )


@dataclass(frozen=True, eq=False)
class Matcher:
    """Sets rows beside the cuts of a network, in numbers, over the shares that a spec uses."""

    network: Network
    states: Mapping[Symbol, State]
    tuning: Ranges
    probes: Probes
    ties: Sequence[Mapping[Symbol, Expr]]
    dimensions: Expr

    def nearest(self, row: RateRow, taken: Sequence[Cut]) -> tuple[Blend, bool]:
        """The cuts whose terms are most like the row's, and whether most of them are the same.

        Where the terms leave it open, the row's label decides, and then a cut that is not taken.
        """
        written = self.written(row)[:, _FEW_PROBES]
        best: list[tuple[float, Blend, bool]] = []
        for blends in self._candidates(row):
            needed = self._needed(blends, _FEW_PROBES)
            distance = _distance(written, needed)
            cost = distance.sum(axis=1) + [
                0.1 * any(cut in taken for cut in blend.cuts) - 0.2 * (str(blend) == row.name)
                for blend in blends
            ]
            index = cost.argmin()
            agree = distance[index][needed[index].any(axis=1)] < 0.5
            best.append((cost[index], blends[index], 2 * agree.sum() >= len(agree)))
            if not distance[index].any():
                break
        # A sum of cuts must fit plainly better than one cut, to be worth naming.
        _, blend, alike = min(best, key=lambda entry: entry[0] + 0.5 * len(entry[1].parts))
        return blend, alike or str(blend) == row.name

    def covered(self, row: RateRow) -> Iterator[Blend]:
        """The cuts, and then a sum of cuts, that the row is above at every probe."""
        written = self.written(row)
        for blend in next(self._candidates(row)):
            if self.is_above(written, blend):
                yield blend
        cuts = [cut for cut in self.network.cuts if cut.source in row.weights]
        rows = np.array([self._with_rates({cut.source: S.One}, self._cuts[cut]) for cut in cuts])
        weights = multipliers(self._with_rates(row.weights, written), rows)
        if weights is not None and all(weight.is_number for weight in row.weights.values()):
            parts = {cut: fraction(x) for cut, x in zip(cuts, weights, strict=True) if fraction(x)}
            total = {end: sum(parts[c] for c in parts if c.source == end) for end in row.weights}
            if all(total.values()):
                scale = {end: row.weights[end] / total[end] for end in total}
                yield self._blend(tuple((cut, x * scale[cut.source]) for cut, x in parts.items()))

    def is_above(self, written: Array, blend: Blend) -> bool:
        """Whether terms in numbers reach a blend's capacities at every probe."""
        return bool((written >= self._needed([blend])[0] * (1 - RATE_ACCURACY)).all())

    def breaches(self, row: RateRow) -> Iterator[int]:
        """The probes at which a schedule and rates that all the cuts allow break the row."""
        cuts = np.array([self._with_rates({c.source: S.One}, x) for c, x in self._cuts.items()])
        ties = self.probes.table(self.ties, [*RATES.values(), *self.states])
        slack = self._with_rates(row.weights, self.written(row))
        is_share = np.arange(len(slack)) >= len(TERMINALS)
        for index in range(len(self.probes)):
            unit = np.where(is_share, cuts[..., index].max(), 1) + TINY
            gain, rows = -slack[:, index] / unit, [*cuts[..., index] / unit, *ties[..., index]]
            point = best_schedule(gain, np.array(rows), is_share, np.inf)
            if point is not None and gain @ point > 10 * RATE_ACCURACY:
                yield index

    def written(self, row: RateRow) -> Array:
        """A row's terms as (shares, probes), each at its best tuning."""
        values = self.probes.table([row.terms], list(self.states))[0]
        for index, share in enumerate(self.states):
            if not symbols_in(row.term(share)).isdisjoint(self.tuning):
                values[index] = highest(row.term(share), self.probes, self.tuning)
        return np.nan_to_num(values, posinf=0, neginf=0).clip(-1e9, 1e9)

    @cached_property
    def _cuts(self) -> dict[Cut, Array]:
        cuts = self.network.cuts
        rows = [{mu: cut_capacity(cut, state) for mu, state in self.states.items()} for cut in cuts]
        table = self.probes.table(rows, list(self.states)) * float(self.dimensions)
        return dict(zip(cuts, table, strict=True))

    def _blend(self, parts: tuple[tuple[Cut, Expr], ...]) -> Blend:
        return Blend(parts, self.dimensions)

    def _candidates(self, row: RateRow) -> Iterator[list[Blend]]:
        """One cut for each rate in the row. Then, for a single rate, the means of two cuts."""
        choices = [
            [(cut, weight) for cut in self.network.cuts if cut.source == source]
            for source, weight in row.weights.items()
        ]
        yield list(map(self._blend, product(*choices)))
        if len(choices) == 1 and 1 < len(choices[0]) ** 2 <= _MOST_PAIRS:
            halves = [(cut, weight / 2) for cut, weight in choices[0]]
            yield list(map(self._blend, combinations(halves, 2)))

    def _needed(self, blends: Sequence[Blend], probes: slice = slice(None)) -> Array:
        weights = list({weight for blend in blends for _, weight in blend.parts})
        value = dict(zip(weights, self.probes(weights)[:, probes], strict=True))
        return np.array(
            [
                sum(value[weight] * self._cuts[cut][:, probes] for cut, weight in blend.parts)
                for blend in blends
            ]
        )

    def _with_rates(self, weights: Mapping[str, Expr], terms: Array) -> Array:
        """A whole row in numbers: the rates' coefficients, and then the shares'."""
        return np.vstack([-self.probes(weights.get(end, S.Zero) for end in TERMINALS), terms])


def _distance(written: Array, needed: Array) -> Array:
    """For each term: 0 if it is equal, 0.3 if a multiple, and else from 0.5 to 1 as it differs."""
    gap = (written - needed) / (abs(written) + needed + TINY)
    is_multiple = (np.ptp(gap, axis=-1) < RATE_ACCURACY) & (abs(gap[..., 0]) < 1 - TIE)
    distance = np.where(is_multiple, 0.3, 0.5 + 0.5 * abs(gap).mean(axis=-1))
    return np.where(abs(gap).max(axis=-1) < RATE_ACCURACY, 0, distance)
