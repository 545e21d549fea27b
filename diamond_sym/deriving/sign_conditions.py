"""Polynomials in named capacities: their factors, and few conditions that fix their signs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, permutations

from sympy import Expr
from sympy.polys.rings import PolyElement, PolyRing

from diamond_sym.model.body import Ranges
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.tolerances import EXACT_TIE
from diamond_sym.proving.proof import Effort, Exhausted
from diamond_sym.proving.prover import is_proved
from diamond_sym.proving.squares import decompose


@lru_cache(maxsize=1024)
def factors_of(polynomial: PolyElement) -> tuple[PolyElement, list[tuple[PolyElement, int]]]:
    """A polynomial's number, and its irreducible factors with their powers."""
    ring = polynomial.ring
    own = PolyRing([ring.symbols[index] for index in variables_of(polynomial)], ring.domain)
    if not own.ngens:
        return polynomial.LC, []
    number, factors = polynomial.set_ring(own).factor_list()  # far quicker without idle variables
    return number, [(factor.set_ring(ring), power) for factor, power in factors]


def variables_of(polynomial: PolyElement) -> list[int]:
    """The positions in its ring of the variables that a polynomial holds."""
    return [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]


class Signs:
    """The signs of polynomials whose variables stand for formulas, with values on one channel."""

    def __init__(
        self, ring: PolyRing, formulas: Sequence[Expr], values: Sequence[float], tuning: Ranges
    ) -> None:
        self._ring, self._formulas, self._tuning = ring, formulas, tuning
        self._values = [Fraction(value) for value in values]

    def here(self, polynomial: PolyElement) -> int:
        """The sign on this channel. It is 0 if the terms cancel to within rounding."""
        terms = [
            Fraction(weight.numerator, weight.denominator)
            * math.prod(
                value**power for value, power in zip(self._values, powers, strict=True) if power
            )
            for powers, weight in polynomial.items()
        ]
        total = sum(terms)
        return 0 if abs(total) <= EXACT_TIE * sum(map(abs, terms)) else 1 if total > 0 else -1

    def keeping(self, polynomial: PolyElement, sign: int) -> list[PolyElement] | None:
        """Factors, >= 0 here, that keep `sign * polynomial >= 0` for as long as they are.

        None if it has the other sign here.
        """
        number, factors = factors_of(polynomial)
        odd = [factor for factor, power in factors if power % 2]
        signs = [self.here(factor) for factor in odd]
        kept = [factor * (each or 1) for factor, each in zip(odd, signs, strict=True)]
        if number * sign * math.prod(each or 1 for each in signs) >= 0:
            return kept
        ties = [factor for factor, _ in factors if not self.here(factor)]
        if not ties:
            return None
        tie = min(ties, key=lambda factor: (factor not in odd, min(factor.values()) > 0))
        return [*(factor for factor in kept if factor != tie), -tie, *[tie] * (tie not in odd)]

    def needed(self, conditions: Iterable[PolyElement]) -> list[PolyElement]:
        """The conditions, shortest first, less those that always hold or that the others imply."""
        kept = sorted(dict.fromkeys(conditions), key=len)
        for condition in kept[::-1]:
            if self._follows(condition, [other for other in kept if other is not condition]):
                kept.remove(condition)
        return kept

    def _follows(self, condition: PolyElement, others: Sequence[PolyElement]) -> bool:
        used = variables_of(condition)
        if not all(is_proved(0, self._formulas[index], self._tuning) for index in used):
            return self._always(condition)
        if min(condition.values()) > 0 or self._always(condition):
            return True
        facts = [*self._laws(used), *(o for o in others if {*variables_of(o)} <= {*used})]
        with suppress(Exhausted):
            return decompose(condition, facts, Effort(100_000)) is not None
        return False

    def _always(self, polynomial: PolyElement) -> bool:
        """Whether a linear polynomial is proved non-negative on every channel."""
        return polynomial.is_linear and is_proved(
            0, polynomial.as_expr(*self._formulas), self._tuning
        )

    def _laws(self, used: Sequence[int]) -> Iterator[PolyElement]:
        """That one capacity is at most another, or at most the sum of two."""
        x, links = self._ring.gens, [symbols_in(formula) for formula in self._formulas]
        laws = [x[i] - x[j] for i, j in permutations(used, 2) if links[i] & links[j]]
        laws += [
            x[i] + x[j] - x[k]
            for i, j in combinations(used, 2)
            for k in used
            if k not in (i, j) and links[k] == links[i] | links[j]
        ]
        return (law for law in laws if self.here(law) >= 0 and self._always(law))
