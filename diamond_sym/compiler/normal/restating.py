"""Changes of variables. Each keeps track of what the author's symbols have become."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sympy import Add, Basic, Expr, Mul, Piecewise, S, Symbol, factor_list

from diamond_sym.arithmetic.terms import substitute, terms_of, total_of
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.network import linked
from diamond_sym.model.symbols import RATES, is_rate, kinds_in, symbols_in

Amounts = Mapping[Symbol, Expr]
"""How much of each old column a unit of a new one holds."""


def with_columns(
    program: Program, old: Iterable[Symbol], new: Mapping[Symbol, Amounts], *, are_shares: bool
) -> Program:
    """`program` with some columns replaced by new ones, of which they are sums."""
    images = {c: Add(*(held.get(c, 0) * name for name, held in new.items())) for c in old}

    def restated(row: Row) -> Row:
        terms = {c: _put(term, images) for c, term in row.terms.items() if c not in images}
        for name, held in new.items():
            terms[name] = total(held[c] * row.terms[c] for c in held if c in row.terms)
        return replace(row, terms={c: term for c, term in terms.items() if term != 0})

    amounts = [c for c in program.columns if c not in images and c not in program.shares]
    shares = [*(share for share in program.shares if share not in images), *[*new] * are_shares]
    return replace(
        _with_images(program, images),
        rows=tuple(r if images.keys().isdisjoint(r.symbols) else restated(r) for r in program.rows),
        columns=(*amounts, *[*new] * (not are_shares), *shares),
        shares=tuple(shares),
    )


def with_parameter(
    program: Program, parameter: Symbol, value: Expr, new: Mapping[Symbol, tuple[Expr, Expr]]
) -> Program:
    """`program` with a formula put in for a parameter, and the ranges of any new ones in it."""
    ranges: dict[Symbol, tuple[Expr, Expr]] = {}
    for other, ends in program.ranges.items():
        ranges |= new if other == parameter else {other: ends}

    def restated(term: Expr) -> Expr:
        if parameter not in symbols_in(term):
            return term
        term = substitute(term, {parameter: value})
        return term if value.as_coeff_Mul()[1] in new else factored(term, ranges)

    return replace(
        _with_images(program, {parameter: value}),
        rows=tuple(
            replace(row, terms={c: t for c, old in row.terms.items() if (t := restated(old)) != 0})
            for row in program.rows
        ),
        ranges=ranges,
        split=program.split - {parameter} | (new.keys() if parameter in program.split else set()),
    )


def fresh(name: str, program: Program) -> Symbol:
    """A symbol that `program` does not have: `name` with a prime, or with several."""
    taken = {*program.columns, *program.ranges, *program.meanings}
    base, bracket, part = name.partition("[")
    primed = (Symbol(base + "'" * count + bracket + part) for count in range(1, len(taken) + 2))
    return next(symbol for symbol in primed if symbol not in taken)


def total(terms: Iterable[Expr]) -> Expr:
    """A sum in which terms cancel that are opposite, also case by case."""
    first, *others = [*terms] or [S.Zero]
    if not others:
        return first
    whole = Add(first, *others)
    if not whole.is_Add:
        return whole
    weights, by_cases = terms_of(whole), defaultdict(list)
    for term in [term for term in weights if Piecewise in kinds_in(term)]:
        if choice := next((f for f in Mul.make_args(term) if isinstance(f, Piecewise)), None):
            by_cases[tuple(case for _, case in choice.args)].append((term, choice))
    for cases, alike in by_cases.items():
        if len(alike) > 1:
            parts = [(weights.pop(term) * term / choice, choice) for term, choice in alike]
            values = (total(f * each.args[n][0] for f, each in parts) for n in range(len(cases)))
            weights[Piecewise(*zip(values, cases, strict=True))] = S.One
    return total_of(weights)


def factored(term: Basic, ranges: Mapping[Symbol, tuple[Expr, Expr]]) -> Basic:
    """`term` with its sums of parameters as products, which rounding cannot make negative.

    So `1 - a - s (1 - a)` becomes `(1 - a) (1 - s)`, and `1 + s/(1 - s)` becomes `1/(1 - s)`.
    """
    symbols = symbols_in(term)
    if term.is_Atom or symbols.isdisjoint(ranges):
        return term
    if not term.is_Add:
        return substitute(term, {part: factored(part, ranges) for part in term.args})
    own = [part for part in term.args if _is_ratio(part, ranges)]
    others = (factored(part, ranges) for part in term.args if part not in own)
    top, bottom = Add(*own).as_numer_denom()
    return Add(_product(top) / _product(bottom), *others)


def separate_parts(program: Program) -> list[set[Symbol]]:
    """The columns of each of the protocols that share time in a program."""
    rates = {*RATES.values()}
    return linked(
        {*program.columns} & row.symbols
        for row in program.rows
        if rates.isdisjoint(row.terms) or not all(map(is_rate, row.terms)) or not row.is_equality
    )


def _put(term: Expr, images: Mapping[Symbol, Expr]) -> Expr:
    return term if symbols_in(term).isdisjoint(images) else substitute(term, images)


def _with_images(program: Program, images: Mapping[Symbol, Expr]) -> Program:
    return replace(
        program,
        meanings={symbol: _put(value, images) for symbol, value in program.meanings.items()},
        uses={use: _put(value, images) for use, value in program.uses.items()},
    )


def _is_ratio(term: Expr, ranges: Mapping[Symbol, object]) -> bool:
    """Whether a term is a ratio of polynomials in the parameters, with rational weights."""
    if term.is_Atom:
        return term.is_Rational or term in ranges
    is_power = term.is_Pow and term.exp.is_Integer
    return (term.is_Add or term.is_Mul or is_power) and all(_is_ratio(x, ranges) for x in term.args)


def _product(polynomial: Expr) -> Expr:
    """A polynomial's factors, each turned so that its constant is not negative."""
    polynomial = polynomial.expand() if polynomial.is_Add else polynomial
    number, factors = factor_list(polynomial) if polynomial.is_Add else (polynomial, [])
    turned: list[Expr] = []
    for factor, power in factors:
        sign = -1 if factor.as_coeff_Add()[0] < 0 else 1
        number, turned = number * sign**power, [*turned, (sign * factor) ** power]
    return Mul(number, *turned)
