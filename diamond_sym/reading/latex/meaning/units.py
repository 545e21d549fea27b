"""Formulas in powers, gains and noises, restated in SNRs. Each step is an identity.

A term is split into a part in SNRs and a *unit*: a product of powers of the physical symbols. The
terms of a sum are brought to one unit, and a function's argument must have none left.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, combinations_with_replacement

from sympy import Abs, Add, Basic, Expr, Max, Min, Mul, Rational, S, Symbol

from diamond_sym.model.symbols import symbols_in

Unit = tuple[Fraction, ...]
"""The exponent of each physical symbol."""

_STEPS = (Fraction(1), Fraction(1, 2))
_MOST_FACTORS = 12


class Unsettled(Exception):
    """A term that depends on more than the SNRs."""

    def __init__(self, term: Basic) -> None:
        super().__init__(term)
        self.term = term


class Units:
    """Products of physical symbols whose values are known. Earlier ones are preferred."""

    def __init__(self, symbols: Sequence[Symbol], values: Mapping[Expr, Expr]) -> None:
        self._symbols = tuple(symbols)
        self._none: Unit = (Fraction(),) * len(self._symbols)
        self._known: list[tuple[Unit, Expr]] = []
        self._product = cache(self._as_product)
        for product, value in values.items():
            factor, unit = self._split(product)
            self._known.append((unit, value / factor))

    def difference(self, sides: Sequence[Expr]) -> list[Expr]:
        """Two sides of a row, less the unit that they share."""
        return self._alike(Add(*sides, evaluate=False), sides)[0]

    def settled(self, term: Basic) -> Basic:
        """A term in SNRs alone."""
        part, unit = self._split(term)
        if unit == self._none:
            return part
        if (value := self._value(unit, may_divide=True)) is None:
            raise Unsettled(term)
        return _times(part, value)

    def _has_units(self, term: Basic) -> bool:
        return not symbols_in(term).isdisjoint(self._symbols)

    def _split(self, term: Basic) -> tuple[Basic, Unit]:
        if not self._has_units(term):
            return term, self._none
        if term.is_Symbol:
            return S.One, tuple(Fraction(term == symbol) for symbol in self._symbols)
        if term.is_Mul:
            parts, units = zip(*map(self._split, term.args), strict=True)
            return Mul(*parts), tuple(sum(x, Fraction()) for x in zip(*units, strict=True))
        if term.is_Pow and term.exp.is_Rational:
            part, unit = self._split(term.base)
            return part**term.exp, tuple(x * Fraction(term.exp.p, term.exp.q) for x in unit)
        if isinstance(term, Abs):
            sums = (x.as_base_exp() for x in Mul.make_args(term.args[0]))
            if any(x.is_Add and e.is_Integer and self._has_units(x) for x, e in sums):
                # A sum of gains depends on their phases.
                raise Unsettled(term)
            part, unit = self._split(term.args[0])
            return Abs(part), unit
        if term.is_Add or term.is_Relational or isinstance(term, Min | Max):
            alike, unit = self._alike(term, term.args)
            is_known = all(part.is_Number for part in alike)
            joined = Add(*alike) if term.is_Add else term.func(*alike, evaluate=is_known)
            return joined, self._none if term.is_Relational else unit
        return term.func(*map(self.settled, term.args)), self._none

    def _alike(self, whole: Basic, terms: Sequence[Basic]) -> tuple[list[Expr], Unit]:
        """Terms in one unit, and that unit. No SNR is divided by, unless nothing else will do."""
        split = [self._split(term) for term in terms]
        units = [*dict.fromkeys(unit for part, unit in split if part != 0)]
        for may_divide in (False, True):
            for common in chain([self._none], units, () if may_divide else self._below(units[0])):
                values = {u: self._value(_less(u, common), may_divide) for u in units}
                if None not in values.values():
                    return [_times(part, values.get(u, S.One)) for part, u in split], common
        raise Unsettled(whole)

    def _below(self, unit: Unit, sign: int = 1) -> Iterator[Unit]:
        """A unit less one or two known products, or the root of one."""
        known = [tuple(sign * x for x in own) for own, _ in self._known]
        for own in known:
            yield from (_less(unit, own, step) for step in _STEPS)
        for one, other in combinations_with_replacement(known, 2):
            yield from (_less(_less(unit, one, step), other, step) for step in _STEPS)

    def _value(self, unit: Unit, may_divide: bool) -> Expr | None:
        if (value := self._product(unit, _MOST_FACTORS)) is not None or not may_divide:
            return value
        for larger in self._below(unit, -1):
            if (top := self._product(larger, _MOST_FACTORS)) is not None:
                return top / self._product(_less(larger, unit), _MOST_FACTORS)
        return None

    def _as_product(self, unit: Unit, most: int) -> Expr | None:
        """The value of a unit that is a product of known ones, or of their roots."""
        place = next((i for i, exponent in enumerate(unit) if exponent), None)
        if place is None or not most:
            return S.One if place is None else None
        if not all(any(own[i] * x > 0 for own, _ in self._known) for i, x in enumerate(unit) if x):
            return None
        for step in _STEPS:
            for own, value in self._known:
                if own[place] and unit[place] / own[place] >= step:
                    rest = self._product(_less(unit, own, step), most - 1)
                    if rest is not None:
                        return rest * value ** Rational(step)
        return None


def _less(unit: Unit, other: Unit, times: Fraction = _STEPS[0]) -> Unit:
    return tuple(x - times * y for x, y in zip(unit, other, strict=True))


def _times(part: Basic, value: Expr | None) -> Expr:
    return part if value is S.One else part * value
