"""Solve a condition on tuning parameters for one of them, by undoing what is done to it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from sympy import Abs, Expr, Max, Mul, S, Symbol, exp, log

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.terms import terms_of
from diamond_sym.model.capacity import C
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.tolerances import NOISE
from diamond_sym.proving.prover import is_proved

AT_MOST, EQUAL, AT_LEAST = -1, 0, 1

_GRID = 13  # points across each range, at which a factor is tried for zeros


class Limit(NamedTuple):
    """`parameter <= value`, `== value` or `>= value`. With no sense it says `value >= 0`."""

    sense: int | None
    value: Expr


class Entangled(Exception):
    """A parameter that a condition holds in a way that cannot be undone, or not uniquely."""


class Isolation(NamedTuple):
    """The search for one parameter's limits, with each parameter in its range."""

    parameter: Symbol
    ranges: Mapping[Symbol, tuple[Expr, Expr]]

    def limits(self, inner: Expr, sense: int, value: Expr = S.Zero) -> Iterator[Limit]:
        """Limits that together say the same as `inner` set against `value`, which is free of it."""
        if inner == self.parameter:
            yield Limit(sense, value)
        elif inner.is_Add or inner.is_Mul:
            yield from self._arithmetic(inner, sense, value)
        elif isinstance(inner, C | log):
            is_capacity = isinstance(inner, C)
            power = _exponential(value * log(2) if is_capacity else value)
            yield from self.limits(inner.args[0], sense, power - int(is_capacity))
        elif isinstance(inner, Abs):
            yield from self._power(inner.args[0], S.One, sense, value, is_even=True)
        elif inner.is_Pow and inner.exp.is_Rational:
            is_even = bool(inner.exp.is_even)
            yield from self._power(inner.base, inner.exp, sense, value, is_even=is_even)
        elif (inner.is_Pow or isinstance(inner, exp)) and self.holds(value):
            base, exponent = inner.as_base_exp()
            if self._has(base):
                raise Entangled
            yield from self.limits(exponent * log(base), sense, log(value))
        else:
            raise Entangled

    def holds(self, gap: Expr) -> bool:
        """Whether `gap >= 0` is proved."""
        return is_proved(0, gap, self.ranges)

    def _has(self, term: Expr) -> bool:
        return self.parameter in symbols_in(term)

    def _sign(self, term: Expr) -> int:
        for sign in (1, -1):
            if self.holds(sign * term):
                return sign
        raise Entangled

    def _arithmetic(self, inner: Expr, sense: int, value: Expr) -> Iterator[Limit]:
        free, own = inner.as_independent(self.parameter, as_Add=inner.is_Add)
        if inner.is_Add and free != 0:
            return self.limits(own, sense, value - free)
        if inner.is_Mul and free != 1:
            self._require_no_common_zero(free, value)
            return self.limits(own, sense and sense * self._sign(free), value / free)
        if not inner.is_rational_function(self.parameter):
            return self._logarithms(inner, sense, value)
        top, bottom = (inner - value).as_numer_denom()
        polynomial = top.as_poly(self.parameter)
        powers = [power for (power,) in polynomial.monoms() if power]
        if len(powers) != 1:
            raise Entangled
        term = Mul(polynomial.LC().factor(), self.parameter ** powers[0], evaluate=False)
        return self.limits(term, sense and sense * self._sign(bottom), -polynomial.eval(0))

    def _logarithms(self, inner: Expr, sense: int, value: Expr) -> Iterator[Limit]:
        """A sum of capacities is the logarithm of one product."""
        terms = terms_of(inner) if inner.is_Add else {}
        unit = min(map(abs, terms.values()), default=1) / (log(2) if inner.has(C) else 1)
        unit /= log(2) if not inner.has(C) and inner.has(1 / log(2)) else 1
        whole = _exponential(inner / unit) if terms else inner
        if not whole.is_rational_function(self.parameter):
            raise Entangled
        return self.limits(whole, sense, _exponential(value / unit))

    def _power(
        self, base: Expr, power: Expr, sense: int, value: Expr, *, is_even: bool
    ) -> Iterator[Limit]:
        is_defined = self.holds(value)
        root = (value if is_defined else Max(value, 0)) ** (1 / power)
        if not is_defined and sense != AT_LEAST:
            yield Limit(None, value)
        sense *= 1 if power > 0 else -1
        if is_even and sense == AT_MOST:
            yield from self.limits(base, AT_MOST, root)
            yield from self.limits(base, AT_LEAST, -root)
        elif is_even:
            yield from self.limits(self._sign(base) * base, sense, root)
        elif self.holds(base):
            yield from self.limits(base, sense, root)
        else:
            raise Entangled

    def _require_no_common_zero(self, factor: Expr, value: Expr) -> None:
        """Where `factor * x = value` reads 0 = 0 any x will do, and division loses that."""
        varying = [p for p in self.ranges if p in symbols_in(factor) | symbols_in(value)]
        if symbols_in(factor).isdisjoint(varying):
            return
        ends = [[float(np.clip(float(end), -6, 6)) for end in self.ranges[p]] for p in varying]
        points = np.array(
            [*islice(product(*(np.linspace(a, b, _GRID) for a, b in ends)), _GRID**4)]
        )
        formulas = Formulas([factor, value])
        values = {symbol: 2 + index / 7 for index, symbol in enumerate(formulas.symbols)}
        sides = formulas(values | dict(zip(varying, points.T, strict=True)))
        is_mixed = (sides > 0).any(axis=1) & (sides < 0).any(axis=1)
        there = sides[1, abs(sides[0]) < NOISE]
        # Where the value passes through zero, the points around have every x as their limit.
        is_lost = (abs(there) < NOISE).any() and not there.min() < -NOISE < NOISE < there.max()
        if is_lost or (is_mixed | ~sides.any(axis=1)).all():
            raise Entangled


def _exponential(exponent: Expr) -> Expr:
    """`exp(exponent)`, with the logarithms in it undone."""
    factors = []
    for term, weight in terms_of(exponent).items():
        inside = [f for f in Mul.make_args(term) if isinstance(f, C | log)]
        inside = [f for f in inside if symbols_in(f)] or inside
        if len(inside) != 1:
            factors.append(exp(weight * term))
        elif isinstance(inside[0], C):
            factors.append((1 + inside[0].args[0]) ** (weight * term / inside[0] / log(2)))
        else:
            factors.append(inside[0].args[0] ** (weight * term / inside[0]))
    return Mul(*factors)
