"""Floats as the exact numbers that they stand for, and the size of the numbers in a term."""

from __future__ import annotations

import math
from fractions import Fraction

from sympy import Basic, Expr, Float, Max, Min, Mul, Piecewise, Rational, S, log

from diamond_sym.arithmetic.terms import substitute, without_floats
from diamond_sym.model.symbols import kinds_in
from diamond_sym.numerics.tolerances import FLOAT_ROUNDING

_TYPED_DIGITS = 14  # a float with no more than these was typed, not computed
_SHORT_DIGITS = 9
_DENOMINATOR = 1000
# What is left in a float by dividing a logarithm by `math.log(2)`, or by its kin.
_UNITS = (S.One, 1 / log(2), log(2), log(10) / log(2))


def with_exact_numbers(term: Basic, unit: Expr = S.One) -> Basic:
    """`term` without floats. One that is a simple multiple of its row's `unit` becomes that."""
    if Float not in kinds_in(term):
        return term

    def meaning(number: Float) -> Expr:
        multiple = unit != 1 and _simple(float(number / unit.evalf(30)))
        return multiple * unit if multiple else exact_number(number)

    return substitute(term, {number: meaning(number) for number in term.atoms(Float)})


def exact_number(number: Float | float) -> Expr:
    """The decimal that a float prints as, unless it is the rounding of a simpler number."""
    decimal, value = without_floats(S(number)), float(number)
    if not decimal.is_Rational or decimal != Rational(f"{value!r}".replace("inf", "0")):
        return decimal  # not a double
    is_typed = float(f"{value:.{_TYPED_DIGITS}g}") == value
    return decimal if is_typed else _simple(value) or decimal


def size_of(term: Expr) -> Expr:
    """The largest number that multiplies any part of a term from outside."""
    if term.is_number:
        return abs(term)
    if term.is_Mul:
        return Mul(*map(size_of, term.args))
    return max(map(size_of, _choices(term)), default=S.One)


def times(term: Expr, factor: Expr) -> Expr:
    """`factor * term` for a positive number, which goes to where the term's own numbers are."""
    if isinstance(term, Piecewise):
        return Piecewise(*((times(value, factor), case) for value, case in term.args))
    if parts := _choices(term):
        return substitute(term, {part: times(part, factor) for part in parts})
    for part in term.args if term.is_Mul and abs(term.as_coeff_Mul()[0]) == 1 else ():
        if _choices(part) and size_of(part) != 1:
            return Mul(*(times(part, factor) if other is part else other for other in term.args))
    return factor * term


def _choices(term: Expr) -> list[Expr]:
    """The parts of a sum, or the values among which a term chooses."""
    if isinstance(term, Piecewise):
        return [value for value, _ in term.args]
    return list(term.args) if term.is_Add or isinstance(term, Min | Max) else []


def _simple(value: float) -> Expr | None:
    """A short decimal or a small fraction, times one of the units, that rounds to `value`."""
    for unit in _UNITS if 1e-290 < abs(value) < 1e290 else ():
        ratio = Fraction(value) / Fraction(str(unit.evalf(30)))
        decade = Fraction(10) ** math.floor(math.log10(abs(ratio)))
        for near in (
            Fraction(f"{float(ratio):.{_SHORT_DIGITS}g}"),
            (ratio / decade).limit_denominator(_DENOMINATOR) * decade,
        ):
            if abs(near / ratio - 1) <= FLOAT_ROUNDING:
                return Rational(near.numerator, near.denominator) * unit
    return None
