"""Fourier-Motzkin elimination, with coefficients that are formulas in the SNRs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from sympy import Expr, Le, Piecewise, Rational, S, Symbol

from diamond_sym.arithmetic.terms import without_floats
from diamond_sym.deriving.implication import Inequality, weighted_sum, without_implied
from diamond_sym.model.body import Ranges
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import LimitError, SpecError
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import is_share
from diamond_sym.numerics.tolerances import EXACT_TIE
from diamond_sym.proving.prover import is_proved

MAX_ROWS = 400


def eliminate_unknowns(
    rows: Iterable[Row], unknowns: Iterable[Symbol], tuning: Ranges
) -> list[Row]:
    """Rows on the other unknowns that hold exactly when some values >= 0 of these satisfy `rows`.

    That is so at every SNR and tuning. Rows that provably follow from the others are dropped.
    """
    left, written = list(unknowns), list(rows)
    equalities = [_inequality(row) for row in written if row.is_equality]
    system = [_inequality(row) for row in written if not row.is_equality]
    while pivot := _pivot(equalities, left):
        unknown, equality = pivot
        equalities.remove(equality)
        left.remove(unknown)
        system = [_substituted(row, *pivot) for row in (*system, Inequality({unknown: S.One}))]
        equalities = [_substituted(row, *pivot) for row in equalities]
    system += _both_ways(row for row in equalities if not row.terms.keys().isdisjoint(left))
    equalities = [row for row in equalities if row.terms and row.terms.keys().isdisjoint(left)]

    given = _both_ways(equalities) + _time_limit(written)
    while left:
        unknown = min(left, key=lambda each: _growth(system, each, tuning))
        left.remove(unknown)
        kept = [row for row in system if unknown not in row.terms]
        new = _combined(system, unknown, tuning)
        system = kept + without_implied(new, kept + given, tuning)
    if len(system) <= MAX_ROWS:
        system = without_implied(system, given, tuning)
    return [_row(row, False) for row in system] + [_row(row, True) for row in equalities]


def _inequality(row: Row) -> Inequality:
    """A row with exact numbers. An equality among flows is bookkeeping, and lends no label."""
    terms = {u: without_floats(c) for u, c in row.terms.items()}
    is_named = not row.is_equality or S.One in row.terms or any(map(is_share, row.terms))
    return weighted_sum([(S.One, Inequality(terms, (row.label,) * is_named))])


def _row(row: Inequality, is_equality: bool) -> Row:
    return Row(row.terms, is_equality, " + ".join(row.labels))


def _time_limit(rows: Sequence[Row]) -> list[Inequality]:
    """That the shares sum to at most 1, which matters only beside a constant."""
    shares = {unknown: S.NegativeOne for row in rows for unknown in row.terms if is_share(unknown)}
    return [Inequality({**shares, S.One: S.One})] * any(S.One in row.terms for row in rows)


def _both_ways(equalities: Iterable[Inequality]) -> list[Inequality]:
    return [weighted_sum([(S(sign), row)]) for row in equalities for sign in (1, -1)]


def _pivot(
    equalities: Sequence[Inequality], unknowns: Sequence[Symbol]
) -> tuple[Symbol, Inequality] | None:
    """An unknown that an equality gives with no division by a formula. Short ones go first."""
    pairs = product(sorted(equalities, key=lambda row: len(row.terms)), unknowns)
    return next(((u, row) for row, u in pairs if u in row.terms and row.terms[u].is_Rational), None)


def _substituted(row: Inequality, unknown: Symbol, equality: Inequality) -> Inequality:
    if unknown not in row.terms:
        return row
    return weighted_sum([(S.One, row), (-row.terms[unknown] / equality.terms[unknown], equality)])


def _sign(coefficient: Expr, tuning: Ranges) -> int:
    return next((sign for sign in (1, -1) if is_proved(0, sign * coefficient, tuning)), 0)


def _growth(rows: Sequence[Inequality], unknown: Symbol, tuning: Ranges) -> tuple[bool, int]:
    """How ill an unknown suits the next step: a sign is unknown, and how many rows it would add."""
    signs = [_sign(row.terms[unknown], tuning) for row in rows if unknown in row.terms]
    return 0 in signs, signs.count(1) * (signs.count(-1) - 1)


def _combined(rows: Sequence[Inequality], unknown: Symbol, tuning: Ranges) -> list[Inequality]:
    """That each floor under an unknown, 0 among them, is below each ceiling over it."""
    floors = [Inequality({unknown: S.One})]
    ceilings: list[Inequality] = []
    for row in (row for row in rows if unknown in row.terms):
        if not (sign := _sign(row.terms[unknown], tuning)):
            raise SpecError(
                f"cannot eliminate {unknown}: in {' + '.join(row.labels) or 'a sum of rows'}, its "
                f"coefficient {plain(row.terms[unknown])} has no sign that is proved for all SNRs."
                "\nWrite it with Max(0, ...), or write one spec for each case."
            )
        (floors if sign > 0 else ceilings).append(row)
    count = len(rows) + (len(floors) - 1) * (len(ceilings) - 1)
    if count > MAX_ROWS:
        raise LimitError(
            f"eliminating {unknown} would give {count} rows, past the limit of {MAX_ROWS}. "
            "Keep the flows, or eliminate them from one protocol at a time."
        )
    sums = [
        weighted_sum([(-ceiling.terms[unknown], floor), (floor.terms[unknown], ceiling)])
        for floor, ceiling in product(floors, ceilings)
    ]
    # Where its coefficient is zero, a floor is a row on the others. A sum says so only if the
    # ceiling's coefficient is not zero too.
    if not any(is_proved(Rational(EXACT_TIE), -row.terms[unknown], tuning) for row in ceilings):
        sums += [
            weighted_sum([(Piecewise((1, Le(row.terms[unknown], 0)), (0, True)), row)])
            for row in floors
            if not is_proved(Rational(EXACT_TIE), row.terms[unknown], tuning)
        ]
    return [
        _scaled(row._replace(terms={u: c for u, c in row.terms.items() if u != unknown}))
        for row in sums
    ]


def _scaled(row: Inequality) -> Inequality:
    """The row with 1 as the least of the plain numbers before what it bounds."""
    unit = min((-c for c in row.terms.values() if c.is_Rational and c < 0), default=S.One)
    return row if unit == 1 else weighted_sum([(1 / unit, row)])
