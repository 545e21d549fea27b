"""The pass for time shares inside a logarithm or an exponent: their ratios become parameters.

For fixed ratios such shares act as one, and the rows are linear again. The region is then the
convex hull over the ratios, as it is over any tuning.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Dummy, Expr, S, Symbol

from diamond_sym.arithmetic.terms import substitute
from diamond_sym.compiler.normal.restating import factored, fresh, with_columns
from diamond_sym.compiler.normal.slots import in_slots
from diamond_sym.compiler.program import IDLE, Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import SpecError
from diamond_sym.model.network import linked
from diamond_sym.model.symbols import split_part, symbols_in, unnamed_share, with_part
from diamond_sym.model.time_dependence import is_proportional
from diamond_sym.proving.prover import is_proved


def without_curves(program: Program) -> Program:
    """`program` with no term left that is curved in the shares."""
    if not _curves(program):
        return program
    program = _without_idle_time(in_slots(program) or program)
    shares = frozenset(program.shares)
    # A curve that is not in proportion to its own shares depends on their part of all the time.
    groups = linked(
        {*(symbols_in(curve) & shares if is_proportional(curve, shares) else shares)}
        for curve in _curves(program)
    )
    for group in groups:
        program = _merged(program, [share for share in program.shares if share in group])
    return program


def _curves(program: Program) -> list[Expr]:
    return [
        c for row in program.rows if S.One in row.terms for c in Add.make_args(row.terms[S.One])
    ]


def _without_idle_time(program: Program) -> Program:
    """Where more time provably never hurts, idle time would only be one more ratio to search."""
    idle = symbols_in(program.uses.get(IDLE, S.Zero))
    used, less = [share for share in program.shares if share not in idle], Dummy()
    ranges = {**program.ranges, **dict.fromkeys((*used, less), (S.Zero, S.One))}

    def gains(row: Row) -> bool:
        curve = row.terms.get(S.One, S.Zero)
        shorter = substitute(curve, {share: less * share for share in used})
        return row.symbols.isdisjoint(program.shares) or (
            not row.is_equality
            and row.symbols.isdisjoint(idle)
            and all(is_proved(0, row.terms[s], ranges) for s in used if s in row.terms)
            and is_proved(shorter, curve, ranges)
        )

    is_needless = idle and used and idle <= {*program.shares} and all(map(gains, program.rows))
    return with_columns(program, idle, {}, are_shares=True) if is_needless else program


def _merged(program: Program, group: Sequence[Symbol]) -> Program:
    """One share for the group, or one for each of those in it that the curves only add up."""
    everyone = len(group) == len(program.shares)

    def is_own(curve: Expr) -> bool:
        return everyone or not symbols_in(curve).isdisjoint(group)

    curves = list(filter(is_own, _curves(program)))
    if split := program.split & set().union(
        *(r.symbols for r in program.rows if r.symbols & {*group})
    ):
        row = next(row for row in program.rows if S.One in row.terms)
        raise SpecError(
            f"{program.name}, {row.label}: {min(split, key=str)} cannot be split, because a time "
            "share stands inside a function here. Leave out `split`, or give each part of the "
            "state a mode and a parameter of its own, as in mu(13, 'first part')."
        )
    alike = max((_alike(share, group, curves) for share in reversed(group)), key=len)
    fixed, rest, ranges = {}, S.One, dict(program.ranges)
    for share in (share for share in group if share not in alike):
        ratio = fresh(f"t_{len(ranges) + 1}", program)
        ranges[ratio] = S.Zero, S.One
        fixed[share], rest = rest * ratio, rest * (1 - ratio)
    slots = {_name(share, fixed): {**fixed, share: rest} for share in alike}
    # Each slot holds one unit of a column of its own, which carries the curves' values there.
    carriers = {name: Symbol("on " + name.name) for name in slots}

    def straightened(row: Row) -> Row:
        terms = dict(row.terms)
        parts = Add.make_args(terms.pop(S.One, S.Zero))
        terms[S.One] = Add(*(part for part in parts if not is_own(part)))
        at = dict.fromkeys(group, S.Zero) | fixed | {alike[0]: rest}
        value = factored(substitute(Add(*filter(is_own, parts)), at), ranges)
        for name in slots:
            terms[carriers[name]] = value
        return replace(row, terms={key: term for key, term in terms.items() if term != 0})

    rows = tuple(straightened(row) if S.One in row.terms else row for row in program.rows)
    return with_columns(
        replace(program, rows=rows, ranges=ranges),
        [*group, *carriers.values()],
        {name: {**held, carriers[name]: S.One} for name, held in slots.items()},
        are_shares=True,
    )


def _alike(share: Symbol, group: Sequence[Symbol], curves: Sequence[Expr]) -> list[Symbol]:
    """The shares to which time can move from `share` with no change to any curve."""
    moved = Dummy()
    return [
        other
        for other in group
        if other == share
        or all(substitute(c, {share: share - moved, other: other + moved}) == c for c in curves)
    ]


def _name(share: Symbol, fixed: Sequence[Symbol] | dict[Symbol, Expr]) -> Symbol:
    if not fixed:
        return share
    mode = " + ".join(each.name for each in (*fixed, share))
    return with_part(unnamed_share(mode), split_part(share)[1])
