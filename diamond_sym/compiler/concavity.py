"""Coefficients that are concave in the powers, recognised by their form.

A product of powers whose exponents are not negative and sum to at most 1 is concave. One with a
single positive exponent and a sum of at least 1, such as `k**2/q`, is convex. `C` of the first kind
less the second is concave. docs/mathematics/proofs.md shows when `Cmimo` is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

from sympy import Add, Expr, Max, Min, Mul, S, Symbol, log, sqrt

from diamond_sym.arithmetic.intervals import sign_of
from diamond_sym.arithmetic.terms import exact, substitute, terms_of
from diamond_sym.model.body import Ranges
from diamond_sym.model.capacity import C, Cmimo
from diamond_sym.model.symbols import symbols_in

_MOST_CORRELATIONS = 2  # in one state

Exponents = tuple[Fraction, ...]
Posynomial = dict[Exponents, Expr]
"""The weight of each product of powers."""


class Capacity(NamedTuple):
    """`weight * Cmimo(snr, coherent, determinant)`. `C(snr)` has neither of the last two."""

    weight: Expr
    snr: Posynomial
    coherent: Posynomial
    determinant: Posynomial


class Concave(NamedTuple):
    """A coefficient as a sum."""

    constant: Expr
    slopes: tuple[Expr, ...]
    capacities: tuple[Capacity, ...]
    conditions: tuple[Expr, ...]
    """It is concave on the channels where none of these is negative."""


class _NotConcave(Exception):
    """Or at least not plainly so."""


class ConcaveColumn(NamedTuple):
    """The coefficients of one state's time."""

    powers: tuple[Symbol, ...]
    """The symbol of a correlation is among them, and stands for the covariance."""
    pairs: Mapping[Symbol, tuple[Symbol, Symbol]]
    """The two powers that each correlation is between."""
    entries: list[Concave]
    """One for each term, and then one for each of `rhos`, which is >= 0 while that is at most 1."""
    formulas: list[Expr]
    """The same, each as one formula."""
    degree: int
    """2 if the parameters stand for the squares of the correlations, and else 1."""


def concave_column(
    terms: Sequence[Expr], powers: Sequence[Symbol], rhos: Sequence[Symbol], ranges: Ranges
) -> ConcaveColumn | None:
    """Some terms as concave in `powers`, if need be with each of `rhos` as a correlation.

    A correlation rho is not concave beside its powers p and q, but the covariance
    `rho sqrt(p q)` is. Each choice of a pair is tried, also with the parameter as `rho**2`.
    """
    own = [rho for rho in rhos if any(rho in symbols_in(term) for term in terms)]
    if len(own) > _MOST_CORRELATIONS or any(ranges[rho] != (0, 1) for rho in own):
        return None
    for degree, *choice in product(
        (1, 2)[: 1 + bool(own)], *[[*combinations(powers, 2)]] * len(own)
    ):
        pairs = dict(zip(own, choice, strict=True))
        images = {rho: (rho / sqrt(p * q)) ** degree for rho, (p, q) in pairs.items()}
        limits = {rho: C(p - rho**2 / q) for rho, (p, q) in pairs.items()}
        rows = [
            *(substitute(term, images) for term in terms),
            *(limits.get(r, S.Zero) for r in rhos),
        ]
        entries = [concave_terms(row, [*powers, *own], ranges) for row in rows]
        if None not in entries:
            return ConcaveColumn((*powers, *own), pairs, [*filter(None, entries)], rows, degree)
    return None


def concave_terms(entry: Expr, powers: Sequence[Symbol], others: Ranges) -> Concave | None:
    """`entry` by its terms, if it is concave in `powers` at every value of the other parameters."""
    constant, slopes, capacities = S.Zero, dict.fromkeys(powers, S.Zero), []
    conditions: list[Expr] = []
    if symbols_in(entry).isdisjoint(powers):
        return Concave(entry, (*slopes.values(),), (), ())
    try:
        for term, number in terms_of(exact(entry)).items():
            weight, rest = _split(number * term, powers)
            if rest is S.One:
                constant += weight
            elif rest in slopes:
                slopes[rest] += weight
            else:
                capacities.append(_capacity(weight, rest, powers, others))
                conditions += _conditions(capacities[-1])
    except _NotConcave:
        return None
    return Concave(constant, (*slopes.values(),), (*capacities,), (*conditions,))


def _split(term: Expr, powers: Sequence[Symbol]) -> tuple[Expr, Expr]:
    """The factors without a power, and those with one."""
    factors = Mul.make_args(term)
    free = [factor for factor in factors if symbols_in(factor).isdisjoint(powers)]
    return Mul(*free), Mul(*(factor for factor in factors if factor not in free))


def _capacity(weight: Expr, call: Expr, powers: Sequence[Symbol], others: Ranges) -> Capacity:
    if isinstance(call, log):
        weight, call = weight * log(2), C(call.args[0] - 1)
    if not isinstance(call, C | Cmimo):
        raise _NotConcave
    snr, coherent, determinant = (*(_posynomial(x, powers) for x in call.args), {}, {})[:3]
    weights = [weight, *coherent.values(), *determinant.values()]
    if any(sign_of(each, others) < 1 for each in weights):
        raise _NotConcave
    for exponents, factor in snr.items():
        is_concave = min(exponents) >= 0 and sum(exponents) <= 1
        is_convex = sum(x > 0 for x in exponents) == 1 and sum(exponents) >= 1 and not coherent
        if not {1: is_concave, -1: is_convex, 0: False}[sign_of(factor, others)]:
            raise _NotConcave
    return Capacity(weight, snr, coherent, determinant)


def _conditions(capacity: Capacity) -> list[Expr]:
    """`Cmimo(A p + B q, c sqrt(p q), d p q)` is concave if `d <= 2 A B`."""
    _, snr, coherent, determinant = capacity
    if not coherent and not determinant:
        return []
    both = tuple(sum(each, Fraction()) for each in zip(*snr, strict=True))
    is_pair = len(snr) == 2 and all(max(exponents) == 1 for exponents in snr)
    if not (is_pair and [*determinant] == [both] and [*coherent] == [tuple(x / 2 for x in both)]):
        raise _NotConcave
    return [2 * Mul(*snr.values()) - determinant[both]]


def _posynomial(term: Expr, powers: Sequence[Symbol]) -> Posynomial:
    if symbols_in(term).isdisjoint(powers):
        return {(Fraction(0),) * len(powers): term}
    if term.is_Symbol:
        return {tuple(Fraction(term == power) for power in powers): S.One}
    if term.is_Add:
        return _collected([each for x in term.args for each in _posynomial(x, powers).items()])
    if term.is_Mul:
        return reduce(_times, (_posynomial(factor, powers) for factor in term.args))
    if isinstance(term, Min | Max):
        choices = [_posynomial(choice, powers) for choice in term.args]
        if len(common := set().union(*choices)) == 1:
            weights = (weight for choice in choices for weight in choice.values())
            return {common.pop(): term.func(*weights, evaluate=False)}
    if term.is_Pow and term.exp.is_Rational:
        base, exponent = _posynomial(term.base, powers), Fraction(term.exp.p, term.exp.q)
        if len(base) == 1:
            return {tuple(x * exponent for x in e): w**term.exp for e, w in base.items()}
        if exponent == 2:
            return _times(base, base)
    raise _NotConcave


def _times(one: Posynomial, other: Posynomial) -> Posynomial:
    pairs = product(one.items(), other.items())
    return _collected(
        [(tuple(x + y for x, y in zip(e, f, strict=True)), v * w) for (e, v), (f, w) in pairs]
    )


def _collected(terms: Sequence[tuple[Exponents, Expr]]) -> Posynomial:
    weights = defaultdict(list)
    for exponents, weight in terms:
        weights[exponents].append(weight)
    return {exponents: Add(*alike) for exponents, alike in weights.items()}
