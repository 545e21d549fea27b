"""Drop the linear rows that provably follow from the others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from sympy import Expr, Rational, S

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.terms import terms_of, total_of
from diamond_sym.model.body import Ranges
from diamond_sym.model.symbols import symbol_order, symbols_in
from diamond_sym.numerics.arrays import Array, Indices, Mask
from diamond_sym.numerics.tolerances import GUESS_SLACK, TIE
from diamond_sym.proving.prover import is_proved
from diamond_sym.proving.weights import propose_weights
from diamond_sym.proving.witness import sample_values

_EVERY = 20  # one in so many of the samples is enough to propose weights
_TRIES = 4


class Inequality(NamedTuple):
    """`sum(coefficient * unknown) >= 0` over non-negative unknowns, of which one may be 1."""

    terms: Mapping[Expr, Expr]
    labels: tuple[str, ...] = ()
    """The rows that it is a sum of."""


def weighted_sum(parts: Iterable[tuple[Expr, Inequality]]) -> Inequality:
    """A sum of multiples of rows."""
    terms: dict[Expr, Expr] = {}
    labels: list[str] = []
    for weight, row in parts:
        labels += row.labels
        for unknown, coefficient in row.terms.items():
            terms[unknown] = terms.get(unknown, S.Zero) + weight * coefficient
    tidy = {u: c if c.is_Rational else total_of(terms_of(c)) for u, c in terms.items()}
    return Inequality({u: c for u, c in tidy.items() if c != 0}, tuple(dict.fromkeys(labels)))


def without_implied(
    rows: Sequence[Inequality], given: Sequence[Inequality], tuning: Ranges
) -> list[Inequality]:
    """`rows`, less each that is nowhere below a fixed weighted sum of those left and those given.

    Sampled channels propose the weights, and the prover checks each coefficient.
    """
    distinct = {frozenset(row.terms.items()): row for row in reversed(rows)}
    every = [*reversed(distinct.values()), *given]
    if not every:
        return []
    table, is_kept = _sampled(every, tuning), np.ones(len(every), bool)
    for index in sorted(range(len(distinct)), key=lambda i: (-len(every[i].labels), -i)):
        is_kept[index] = False
        is_kept[index] = not _follows(every, table, index, _useful(table, index, is_kept), tuning)
    return [every[index] for index in range(len(distinct)) if is_kept[index]]


def _follows(
    rows: Sequence[Inequality], table: Array, index: int, others: Indices, tuning: Ranges
) -> bool:
    """Whether row `index` is proved from some others. The samples can mislead, so try again."""
    for _ in range(_TRIES):
        matters = (table[others] > 0).any(axis=0) | (table[index] < 0)
        weights: dict[int, Fraction] = {}
        for weights in propose_weights(table[others][:, matters].T, table[index, matters]):
            parts = [(-Rational(weight), rows[others[j]]) for j, weight in weights.items()]
            rest = weighted_sum([(S.One, rows[index]), *parts])
            if all(is_proved(0, coefficient, tuning) for coefficient in rest.terms.values()):
                return True
        if not weights:
            break
        others = np.delete(others, max(weights, key=weights.__getitem__))
    return False


def _useful(table: Array, index: int, is_kept: Mask) -> Indices:
    """The rows that could be in a sum below row `index`: another can offset what they add."""
    others = np.flatnonzero(is_kept)
    while True:
        has_no_room = (table[index] <= 0) & (table[others] >= 0).all(axis=0)
        fits = (table[others][:, has_no_room] <= GUESS_SLACK).all(axis=1)
        if fits.all():
            return others
        others = others[fits]


def _sampled(rows: Sequence[Inequality], tuning: Ranges) -> Array:
    """For each row, each unknown's coefficient on each sampled channel, scaled to at most 1."""
    entries = {c: terms_of(c) for row in rows for c in (*row.terms.values(), S.Zero)}
    terms = list(dict.fromkeys(term for each in entries.values() for term in each))
    symbols = sorted(set().union(*map(symbols_in, terms)), key=symbol_order)
    samples = {symbol: x[::_EVERY] for symbol, x in sample_values(symbols, tuning).items()}
    values = np.nan_to_num(Formulas(terms)(samples), posinf=0, neginf=0)
    values = values if symbols else values[:, None]
    weights = np.array([[each.get(t, 0) for t in terms] for each in entries.values()], float)
    totals = weights @ values
    totals[abs(totals) <= TIE * (abs(weights) @ abs(values))] = 0
    position = {coefficient: index for index, coefficient in enumerate(entries)}
    unknowns = dict.fromkeys(unknown for row in rows for unknown in row.terms) or {S.One: None}
    pattern = [[position[row.terms.get(u, S.Zero)] for u in unknowns] for row in rows]
    table = totals[np.array(pattern)].reshape(len(rows), -1)
    scale = abs(table).max(axis=0)
    return np.unique(table / np.where(scale > 0, scale, 1), axis=1)
