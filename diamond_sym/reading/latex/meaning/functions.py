"""Powers and the usual functions, kept real, finite and within limits."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr, Max, Min, Rational, S, log

from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.reading.latex.syntax.names import Spelling
from diamond_sym.reading.latex.syntax.source import Source

MAX_EXPONENT = 32
MAX_DECADES = 300
MAX_CHOICES = 64

_PLAIN: dict[str, Callable[[Expr], Expr]] = {
    "ln": log,
    "exp": sympy.exp,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "bound": UpperBound,
    "C": C,
}
_UNDEFINED = (S.ComplexInfinity, S.NaN, S.Infinity, S.NegativeInfinity, S.ImaginaryUnit)


def positive_part(value: Expr) -> Expr:
    """`[value]^+`. sympy would spend long on trying to compare the two."""
    return Max(value, 0, evaluate=bool(value.is_Number))


def raised(source: Source, base: Expr, exponent: Expr, at: int) -> Expr:
    """A power, unless it is too large to work with."""
    numbers = [max(abs(n.p), n.q) for n in exponent.atoms(Rational)]
    if base.is_Rational and exponent.is_Rational and base != 0:
        digits = max(abs(base.p), base.q).bit_length() * 0.301
        is_huge = exponent != -1 and max(numbers) * digits > 2 * MAX_DECADES
    else:
        is_huge = _degree(base) * _degree(exponent) * max([1, *numbers]) > MAX_EXPONENT
    if is_huge:
        raise source.limit(
            at,
            f"this power is past the limit: exponents up to {MAX_EXPONENT} in all, and "
            f"numbers up to 10^{MAX_DECADES}.",
        )
    return real(source, base**exponent, at)


def real(source: Source, value: Expr, at: int) -> Expr:
    """A value, unless it is complex or infinite."""
    is_complex = value.is_Pow and value.base.is_Number and value.base < 0
    if is_complex or value.has(*_UNDEFINED):
        raise source.error(at, "this has no real, finite value.")
    return value


def applied(source: Source, name: Spelling, values: Sequence[Expr], at: int) -> Expr:
    """The value of a function that needs no definition."""
    if name.base in ("min", "max"):
        return extremum(source, name.base, values, at)
    count = 3 if name == Spelling("C", "M") else 1
    if len(values) != count:
        raise source.error(at, f"{name} takes {count} argument(s), not {len(values)}.")
    if count == 3:
        return Cmimo(*values)
    if name.base == "log":
        return real(source, _logarithm(source, name.sub, values[0], at), at)
    if name.sub or name.base not in _PLAIN:
        raise source.error(at, f"the function {name} is not defined.")
    if name.base == "exp":
        return raised(source, S.Exp1, values[0], at)
    return real(source, _PLAIN[name.base](values[0]), at)


def _logarithm(source: Source, base: str, value: Expr, at: int) -> Expr:
    if not base:
        source.note(at, "log-base", r"\log is read as the logarithm to base 2.")
    if base in ("", "2"):
        return C(value - 1) if value.is_Add and S.One in value.args else log(value) / log(2)
    if base == "e":
        return log(value)
    if not re.fullmatch("[1-9][0-9]{0,8}", base):
        raise source.error(at, f"a logarithm to base {base} cannot be read.")
    return log(value) / log(int(base))


def extremum(source: Source, word: str, values: Sequence[Expr], at: int) -> Expr:
    """A minimum or a maximum."""
    if len(values) > MAX_CHOICES:
        raise source.limit(at, f"the limit is {MAX_CHOICES} terms in one \\{word}.")
    is_numeric = all(value.is_Number for value in values)
    return (Min if word == "min" else Max)(*values, evaluate=is_numeric)


def _degree(value: Expr) -> int:
    """A bound on the product of the exponents that are stacked in an expression."""
    inner = max(map(_degree, value.args), default=1)
    if value.is_Pow or isinstance(value, sympy.exp):
        exponent = value.exp
        return inner * (max(1, abs(exponent.p) // exponent.q) if exponent.is_Rational else 4)
    return inner
