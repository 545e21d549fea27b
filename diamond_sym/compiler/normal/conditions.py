"""The pass for equations and inequalities between parameters: it makes their set a box again.

A search cannot stay on `alpha + beta = 1`, so beta is replaced by `1 - alpha`. Where
`alpha + beta <= 1`, it is replaced by `beta' (1 - alpha)`, with a new parameter from 0 to 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from sympy import Expr, Max, Min, S, Symbol

from diamond_sym.arithmetic.terms import substitute
from diamond_sym.compiler.normal.isolation import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    Entangled,
    Isolation,
    Limit,
)
from diamond_sym.compiler.normal.restating import fresh, separate_parts, with_parameter
from diamond_sym.compiler.normal.slots import in_slots
from diamond_sym.compiler.program import Matrix, Program, within
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import SpecError
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import TIE, TINY

_SAMPLES = 8


def without_conditions(program: Program) -> Program:
    """`program` with its parameters free in their ranges, as far as its conditions can be solved.

    An inequality that cannot be solved stays a row. Such an equation is refused.
    """
    if not program.ranges:
        return program
    program = _with_pairs_as_equations(program)
    if any(row.is_equality and _tuned(row, program) for row in program.rows):
        program = in_slots(program) or program  # fixed times can leave an equation no unknown
    done: set[Symbol] = set()
    while step := next(_steps(program, done), None):
        parameter, solved = step
        done |= {parameter, *solved.ranges.keys() - program.ranges.keys()}
        program = solved
    _require_room(program)
    return program


def _tuned(row: Row, program: Program) -> list[Symbol]:
    """The parameters in a row that are not held at one value. Powers are never solved for."""
    own = (p for p in program.ranges if p in row.symbols and p not in program.powers)
    return [p for p in own if program.ranges[p][0] < program.ranges[p][1]]


def _with_pairs_as_equations(program: Program) -> Program:
    rows: list[Row] = []
    for row in program.rows:
        opposite = _tuned(row, program) and {column: -term for column, term in row.terms.items()}
        twin = next((i for i, other in enumerate(rows) if other.terms == opposite), None)
        if twin is None:
            rows.append(row)
        else:
            rows[twin] = replace(rows[twin], is_equality=True)
    return replace(program, rows=tuple(rows))


def _conditions(program: Program) -> Iterator[tuple[Row, Expr]]:
    """Each row that is one formula times all the time in which its parameters matter."""
    held = {p: low for p, (low, high) in program.ranges.items() if low == high}
    for row in program.rows:
        parameters = _tuned(row, program)
        if (
            not parameters
            or row.symbols & program.powers
            or not row.terms.keys() <= {*program.shares}
        ):
            continue
        first = next(iter(row.terms.values()))
        if not all((term / first).is_Rational and term / first > 0 for term in row.terms.values()):
            continue
        users = {c for c, own in program.parameters_of.items() if not {*own}.isdisjoint(parameters)}
        flows = users - {*program.shares}
        users.update(*(part for part in separate_parts(program) if part & flows))
        if users & {*program.shares} <= row.terms.keys():
            yield row, substitute(first, held)


def _steps(program: Program, done: set[Symbol]) -> Iterator[tuple[Symbol, Program]]:
    """Ways to be rid of some conditions: by an equation first, and the last parameter first."""
    conditions = list(_conditions(program))
    for row, gap in conditions:
        for parameter in reversed(_tuned(row, program)) if row.is_equality else ():
            with suppress(Entangled):
                limits = [*Isolation(parameter, program.ranges).limits(gap, EQUAL)]
                yield parameter, _within(program, parameter, [row], limits)
    for parameter in (p for p in reversed(list(program.ranges)) if p not in done):
        rows, limits = [], []
        for row, gap in conditions:
            with suppress(Entangled):
                if parameter in symbols_in(gap) and not row.is_equality:
                    limits += [*Isolation(parameter, program.ranges).limits(gap, AT_LEAST)]
                    rows.append(row)
        # A limit may not lean on a parameter that was itself written in terms of this one.
        if rows and all(done.isdisjoint(symbols_in(limit.value)) for limit in limits):
            yield parameter, _within(program, parameter, rows, limits)


def _within(
    program: Program, parameter: Symbol, rows: Sequence[Row], limits: Sequence[Limit]
) -> Program:
    """`program` with a parameter kept within its limits, and rows that leave it room there."""
    holds = Isolation(parameter, program.ranges).holds
    ends = zip((AT_LEAST, AT_MOST), program.ranges[parameter], strict=True)
    limits = [*limits, *(Limit(sense, end) for sense, end in ends if end.is_finite)]

    def tightest(sense: int) -> list[Expr]:
        kept = list(dict.fromkeys(value for own, value in limits if own in (sense, EQUAL)))
        for value in kept[::-1]:
            if any(holds(sense * (other - value)) for other in kept if other is not value):
                kept.remove(value)
        return kept

    lows, highs = tightest(AT_LEAST), tightest(AT_MOST)
    room = [value for sense, value in limits if sense is None]
    for low, high in product(lows, highs):
        top, bottom = (high - low).as_numer_denom()
        room.append(top if holds(bottom) else -top if holds(-bottom) else high - low)
    label = " + ".join(dict.fromkeys(row.label for row in rows))
    more = [
        Row(dict.fromkeys(rows[0].terms, gap), False, label, rows[0].source)
        for gap in dict.fromkeys(room)
        if not holds(gap)
    ]
    others = (row for row in program.rows if not any(row is each for each in rows))
    program = replace(program, rows=(*others, *more))

    low, high = _extreme(Max, lows, -S.Infinity), _extreme(Min, highs, S.Infinity)
    if equal := [value for sense, value in limits if sense == EQUAL] or [low] * (low == high):
        return with_parameter(program, parameter, equal[0], {})
    if all(end.is_Number for end in (low, high)):
        return replace(program, ranges={**program.ranges, parameter: (low, max(low, high))})
    new = fresh(parameter.name, program)
    if lows and highs:
        return with_parameter(program, parameter, low + new * (high - low), {new: (S.Zero, S.One)})
    value = low + new if lows else high - new
    return with_parameter(program, parameter, value, {new: (S.Zero, S.Infinity)})


def _extreme(kind: type, values: Iterable[Expr], default: Expr) -> Expr:
    first, *others = [*values] or [default]
    return kind(first, *others, evaluate=False) if others else first


def _require_room(program: Program) -> None:
    """Refuse equations that leave some unknown room only at special values of the parameters."""
    equations = [row for row in program.rows if row.is_equality]
    tuned = [row for row in equations if _tuned(row, program)]
    if not tuned:
        return
    rows = [row for row in equations if not _tuned(row, program)]
    held = _held_at_zero(rows, program)
    for row in tuned:
        rows.append(row)
        if _held_at_zero(rows, program) - held:
            names = ", ".join(program.written_as(_tuned(row, program)))
            raise SpecError(
                f"{program.name}, {row.label}: this equation holds only at special values of "
                f"{names}, and cannot be solved for one of them.\nSolve it yourself and write the "
                "solution in that parameter's place, narrow a range to one root, or make it an "
                "inequality."
            )


def _held_at_zero(rows: Sequence[Row], program: Program) -> set[Symbol]:
    """The columns that some equations leave no value but zero, at each of a few random points."""
    if not rows:
        return set()
    matrix, random = Matrix([row.terms for row in rows], program.columns), np.random.default_rng(0)
    values = {
        symbol: within(_finite(*program.tuning.get(symbol, (0.5, 20))), random.random(_SAMPLES))
        for symbol in matrix.formulas.symbols
    }
    entries = np.nan_to_num(matrix.formulas(values), posinf=0, neginf=0)
    is_free = np.zeros(len(program.columns), bool)
    for sample in np.moveaxis(matrix.arrange(entries.reshape(len(entries), -1)), -1, 0):
        sample /= np.maximum(abs(sample).max(axis=1, keepdims=True), TINY)
        is_free |= _may_be_positive(sample)
    return {column for column, free in zip(program.columns, is_free, strict=True) if not free}


def _may_be_positive(equations: Array) -> Array:
    """The columns that neither the equations' rank holds at zero, nor a row of one sign."""
    free, count = np.ones(equations.shape[1], bool), -1
    while count != (count := free.sum()):
        left = equations * free
        is_one_sided = (left >= 0).all(axis=1) | (left <= 0).all(axis=1)
        _, sizes, directions = np.linalg.svd(left)
        free &= (abs(directions[np.count_nonzero(sizes > TIE) :]) > TIE).any(axis=0)
        free &= ~left[is_one_sided].any(axis=0)
    return free


def _finite(low: float, high: float) -> tuple[float, float]:
    """A part of a range that can be sampled evenly."""
    low = low if np.isfinite(low) else min(high, 0) - 10
    return low, high if np.isfinite(high) else low + 20
