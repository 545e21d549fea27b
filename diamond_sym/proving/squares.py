"""Write a polynomial as a sum of squares, multiples of known facts, and positive terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sympy import QQ
from sympy.polys.rings import PolyElement

from diamond_sym.numerics.arrays import Array
from diamond_sym.proving.proof import Effort
from diamond_sym.proving.weights import propose_weights

Monomial = tuple[int, ...]

_MAX_SUMMANDS = 1500
_ROUNDS = 3  # a multiple of a fact brings new terms, which further multiples may have to cancel


class Summand(NamedTuple):
    """`monomial * base**power`: a square, or a multiple of a fact."""

    monomial: PolyElement
    base: PolyElement
    power: int

    @property
    def value(self) -> PolyElement:
        """The product, multiplied out."""
        return self.monomial * self.base**self.power


def decompose(
    target: PolyElement, facts: Sequence[PolyElement], effort: Effort
) -> tuple[list[Summand], PolyElement] | None:
    """Non-negative summands, and a rest with positive terms only, that add up to `target`."""
    effort.spend(1000 + len(target) * len(_negative_terms(target)))
    offered = list(dict.fromkeys([*_squares(target), *_multiples(target, facts)]))[:_MAX_SUMMANDS]
    values = [summand.value for summand in offered]
    effort.spend(10 * sum(map(len, values)))
    table = _table(target, values)
    for weights in propose_weights(table[:, :-1], table[:, -1]):
        used = [
            offered[j]._replace(monomial=offered[j].monomial * QQ(*weight.as_integer_ratio()))
            for j, weight in weights.items()
            if weight
        ]
        rest = target - sum(summand.value for summand in used)
        if not _negative_terms(rest):
            return used, rest
    return None


def _negative_terms(polynomial: PolyElement) -> dict[Monomial, Any]:
    return {monomial: weight for monomial, weight in polynomial.items() if weight < 0}


def _squares(target: PolyElement) -> Iterator[Summand]:
    """For a negative term that is the geometric mean of two positive ones: squares that hold it."""
    term = target.ring.term_new
    for middle, deficit in _negative_terms(target).items():
        for one, first in target.items():
            other = tuple(2 * m - n for m, n in zip(middle, one, strict=True))
            if one < other and first > 0 and (second := target.get(other, 0)) > 0:
                common = tuple(map(min, one, other))
                u, v = (
                    tuple((n - c) // 2 for n, c in zip(end, common, strict=True))
                    for end in (one, other)
                )
                for ratio in (QQ(1), -2 * first / deficit, -deficit / (2 * second)):
                    base = term(u, ratio) - term(v, 1)
                    yield Summand(term(common, -deficit / (2 * ratio)), base, 2)


def _multiples(target: PolyElement, facts: Sequence[PolyElement]) -> Iterator[Summand]:
    """The multiples of the facts that cancel a negative term."""
    ring, deficits = target.ring, _negative_terms(target)
    for _ in range(_ROUNDS):
        found = [
            Summand(ring.term_new(quotient, deficit / weight), fact, 1)
            for fact in facts
            for own, weight in _negative_terms(fact).items()
            for monomial, deficit in deficits.items()
            if (quotient := ring.monomial_div(monomial, own)) is not None
        ][:_MAX_SUMMANDS]
        yield from found
        deficits = {m: -w for each in found for m, w in each.value.items() if w > 0}


def _table(target: PolyElement, values: Sequence[PolyElement]) -> Array:
    """One row a monomial, scaled to at most 1: its weight in each value, and last in the target."""
    rows: dict[Monomial, dict[int, Any]] = {monomial: {} for monomial in _negative_terms(target)}
    for column, value in enumerate(values):
        for monomial, weight in value.items():
            rows.setdefault(monomial, {})[column] = weight
    table = np.zeros((len(rows), len(values) + 1))
    for index, (monomial, row) in enumerate(rows.items()):
        row[-1] = target.get(monomial, 0)
        scale = max(map(abs, row.values()))
        table[index, list(row)] = [float(weight / scale) for weight in row.values()]
    return table
