"""Rows on time alone, solved: each corner of the schedules that they allow becomes one share.

With `mu_1 == mu_2` the one *slot* is half of each state. Its terms are the means of theirs, so it
no longer matters which of the two shares the author wrote.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from sympy import Rational, S, Symbol

from diamond_sym.compiler.normal.restating import Amounts, with_columns
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import (
    in_state,
    mode_of,
    split_part,
    state_of,
    symbols_in,
    unnamed_share,
    with_part,
)

MAX_SLOTS = 128


def schedule_rows(program: Program, clocks: Collection[Symbol] = ()) -> list[Row]:
    """The rows with plain numbers before the shares, and before these other measures of time."""
    times = {*program.shares, *clocks}
    return [
        row
        for row in program.rows
        if times.issuperset(row.terms) and all(term.is_Rational for term in row.terms.values())
    ]


def in_slots(program: Program, rows: Sequence[Row] | None = None) -> Program | None:
    """`program` with these rows solved, by default all its `schedule_rows`.

    None if the slots are too many, if there are none, or if an unknown could grow with no time.
    """
    rows = schedule_rows(program) if rows is None else rows
    if not rows:
        return program
    columns = [c for c in program.columns if any(c in row.terms for row in rows)]
    rays = extreme_rays(rows, columns)
    if rays is None or len(rays) + len({*program.shares} - {*columns}) == 0:
        return None
    slots = []
    for ray in rays:
        time = sum(x for c, x in zip(columns, ray, strict=True) if c in program.shares)
        if not time:
            return None
        slots.append({c: Rational(x / time) for c, x in zip(columns, ray, strict=True) if x})
    rest = replace(program, rows=tuple(r for r in program.rows if not any(r is s for s in rows)))
    return with_columns(rest, columns, _named(slots, columns, program), are_shares=True)


class _Ray(NamedTuple):
    point: tuple[Fraction, ...]
    tight: frozenset[int]
    """The columns that are zero on it, and then the rows that are."""


def extreme_rays(rows: Sequence[Row], columns: Sequence[Symbol]) -> list[Sequence[Fraction]] | None:
    """The edges of the cone in which the rows hold, by the double description method."""
    indices = range(len(columns))
    rays = [
        _Ray(tuple(Fraction(i == j) for j in indices), frozenset(indices) - {i}) for i in indices
    ]
    for index, row in enumerate(sorted(rows, key=lambda row: not row.is_equality), len(columns)):
        weights = [Fraction(w.p, w.q) for w in (row.terms.get(c, S.Zero) for c in columns)]
        slack = {ray: sum(w * x for w, x in zip(weights, ray.point, strict=True)) for ray in rays}
        above, below = ([ray for ray in rays if slack[ray] * side > 0] for side in (1, -1))
        on = [_Ray(ray.point, ray.tight | {index}) for ray in rays if not slack[ray]]
        for high, low in product(above, below):
            common = high.tight & low.tight
            if sum(common <= ray.tight for ray in rays) == 2:  # the two are neighbours
                pairs = zip(high.point, low.point, strict=True)
                point = tuple(slack[high] * y - slack[low] * x for x, y in pairs)
                on.append(_Ray(point, common | {index}))
        rays = on + above * (not row.is_equality)
        if len(rays) > MAX_SLOTS:
            return None
    return sorted((ray.point for ray in rays), key=lambda p: [(not x, -x / sum(p)) for x in p])


def _named(
    slots: Sequence[Amounts], columns: Sequence[Symbol], program: Program
) -> dict[Symbol, Amounts]:
    """A slot of one share keeps its state. Its mode says what else sets it apart."""
    clocks = [column for column in columns if column not in program.shares]
    shares = [[column for column in slot if column in program.shares] for slot in slots]
    count = Counter(own[0] for own in shares if len(own) == 1)
    taken, named = {*program.shares} - {*columns}, {}
    for slot, own in zip(slots, shares, strict=True):
        name = own[0]
        if len(own) > 1 or count[name] > 1:
            shown = [*own * (len(own) > 1), *([c for c in clocks if c in slot] or clocks[:1])]
            words = [mode_of(name)] * (len(own) == 1) + [_setting(c, slot, program) for c in shown]
            mode, state = ", ".join(filter(None, words)), len(own) == 1 and state_of(name)
            name = with_part(unnamed_share(mode or None), split_part(name)[1])
            name = in_state(name, state) if state else name
        while name in taken or name in named:
            name = with_part(name, (split_part(name)[1] or 1) + 1)
        named[name] = slot
    return named


def _setting(column: Symbol, slot: Amounts, program: Program) -> str:
    """What a column is in a slot, in its author's terms."""
    value = column if column in program.shares else program.meanings.get(column, column)
    number = value.xreplace({symbol: slot.get(symbol, S.Zero) for symbol in symbols_in(value)})
    return f"{plain(column)} = {plain(number)}" if number.is_finite else ""
