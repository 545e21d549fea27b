"""Capacity expressions as sums of terms, rewritten without rounding or sympy's guesses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

from sympy import Abs, Add, Basic, Expr, Float, Function, Le, Max, Min, Mul, Rational, S, log

from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.symbols import canonical, link_of

Terms = dict[Expr, Rational]
"""The weight of each term of a sum."""

_MAX_PRODUCTS = 256


def without_floats(node: Basic) -> Basic:
    """An expression with each float as the exact decimal that it prints as: 0.1 is 1/10."""
    floats = node.atoms(Float)
    return substitute(node, {number: _decimal(number) for number in floats}) if floats else node


def _decimal(number: Float) -> Rational:
    is_double = abs(number) < 1e308 and Rational(float(number)) == Rational(number)
    return Rational(repr(float(number))) if is_double else Rational(number)


@lru_cache(maxsize=1 << 14)
def exact(node: Basic) -> Basic:
    """An expression with rational numbers, symbols known by name, and no `UpperBound` or `Abs`."""
    if node.is_Float:
        return _decimal(node)
    if node.is_Atom:
        return canonical(node) if node.is_Symbol and not node.is_Dummy else node
    args = [exact(arg) for arg in node.args]
    if isinstance(node, UpperBound):
        return args[0]
    if isinstance(node, Abs):
        return Max(args[0], -args[0], evaluate=False)
    if isinstance(node, log) and len(args) == 1 and args[0].is_Integer:
        return log(args[0]).expand()  # log(4) is 2 log(2)
    return _rebuilt(node, args)


def substitute(node: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """`xreplace`, without sympy's slow attempts to decide each `Min` and `Max` on the way."""
    if node in values:
        return values[node]
    args = [substitute(arg, values) for arg in node.args]
    return node if tuple(args) == node.args else _rebuilt(node, args)


def _rebuilt(node: Basic, args: list[Basic]) -> Basic:
    if isinstance(node, Min | Max) and not all(arg.is_Rational for arg in args):
        return node.func(*args, evaluate=False)
    return node.func(*args)


def terms_of(total: Expr) -> Terms:
    """The terms of a sum, with products multiplied out wherever a factor holds a capacity."""
    terms: Terms = defaultdict(lambda: S.Zero)
    for summand in Add.make_args(total):
        products = [S.One]
        for factor in Mul.make_args(summand):
            parts = [factor]
            if factor.is_Add and factor.has(Function, Min, Max):
                parts = [weight * term for term, weight in terms_of(factor).items()]
            if len(products) * len(parts) > _MAX_PRODUCTS:
                parts = [factor]
            products = [product * part for product in products for part in parts]
        for product in products:
            for part in Add.make_args(product):
                weight, term = part.as_coeff_Mul(rational=True)
                terms[term] += weight
    return {term: weight for term, weight in terms.items() if weight}


def total_of(terms: Mapping[Expr, Expr]) -> Expr:
    """The sum of weighted terms."""
    return Add(*(weight * term for term, weight in terms.items()))


def sides_of(gap: Expr) -> tuple[Expr, Expr]:
    """The smaller and the larger side of `gap >= 0`, each with positive weights."""
    terms = terms_of(gap)
    smaller = {term: -weight for term, weight in terms.items() if weight < 0}
    return total_of(smaller), total_of({t: w for t, w in terms.items() if t not in smaller})


def claim_of(gap: Expr) -> Basic:
    """`gap >= 0` as one would write it."""
    return Le(*sides_of(gap), evaluate=False)


def as_logarithm(term: Expr) -> tuple[Expr, Expr] | None:
    """`(unit, x)` if a term is `unit * log(x)` with a constant unit. The number 1 is one bit."""
    if term is S.One:
        return 1 / log(2), S(2)
    factors = Mul.make_args(term)
    logarithms = [factor for factor in factors if isinstance(factor, C | log)]
    if len(logarithms) != 1 or not (unit := term / logarithms[0]).is_number:
        return None
    (x,) = logarithms[0].args
    return (unit / log(2), 1 + x) if isinstance(logarithms[0], C) else (unit, x)


@lru_cache(maxsize=1 << 14)
def grows(node: Basic) -> bool:
    """Whether an expression is plainly non-negative, and rises or stays level in every SNR."""
    if node.is_Atom:
        return bool(link_of(node)) if node.is_Symbol else bool(node.is_Rational and node >= 0)
    if node.is_Pow:
        return bool(node.exp.is_Rational and node.exp > 0 and grows(node.base))
    return isinstance(node, Add | Mul | C | Cmimo | Min | Max) and all(map(grows, node.args))
