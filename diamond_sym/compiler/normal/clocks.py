"""Time that is written as something else: as a tuning parameter, or as an unknown of one's own.

In `u C(x) + (1 - u) C(y)` the *clock* u divides the time in two. Its ends become two shares, so
that it is solved, audited and proved like any other schedule. The region stays exactly the same.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from sympy import Add, S, Symbol

from diamond_sym.compiler.linearity import linear_form
from diamond_sym.compiler.normal.restating import total
from diamond_sym.compiler.normal.slots import in_slots, schedule_rows
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import SpecError
from diamond_sym.model.network import linked
from diamond_sym.model.symbols import has_snr, is_own, symbols_in


def with_parameters_as_time(program: Program) -> Program:
    """Shares in place of each parameter that only ever multiplies one and the same sum of shares.

    That product is then a new unknown, which lies between the sum times each end of the range.
    """
    clocks: dict[Symbol, frozenset[Symbol]] = {}
    for parameter, (low, _) in program.ranges.items():
        if low.is_finite and (shares := _multiplied(parameter, {*clocks}, program)):
            clocks[parameter] = shares
    # Where `alpha + beta = 1` and beta is a power, so is alpha.
    ties = (
        row.symbols for row in program.rows if row.symbols <= {*program.ranges, *program.shares}
    )
    for tied in linked({*program.ranges} & symbols for symbols in ties):
        if not tied <= clocks.keys():
            clocks = {clock: shares for clock, shares in clocks.items() if clock not in tied}
    if not clocks:
        return program
    limits = [
        Row({clock: S.NegativeOne} | dict.fromkeys(shares, high - low), False, "")
        for clock, shares in clocks.items()
        for low, high in [program.ranges[clock]]
        if high.is_finite
    ]
    times = {clock: program.ranges[clock][0] + clock / Add(*on) for clock, on in clocks.items()}
    promoted = replace(
        program,
        rows=(*(_with_clocks(row, clocks, program) for row in program.rows), *limits),
        columns=(*program.columns, *clocks),
        ranges={p: ends for p, ends in program.ranges.items() if p not in clocks},
        split=program.split.difference(clocks),
        meanings={**program.meanings, **times},
    )
    return _solved(promoted, {*clocks}) or program


def with_unknowns_as_time(program: Program) -> Program:
    """Shares in place of the unknowns that multiply a capacity, where rows bound them by time."""
    own = {column for column in program.columns if is_own(column)}
    timed = {c for row in program.rows for c in own & row.terms.keys() if has_snr(row.terms[c])}
    ties = (own & row.terms.keys() for row in schedule_rows(program, own)) if timed else ()
    for clocks in linked(ties):
        if clocks & timed:
            program = _solved(program, clocks) or program
    return program


def _solved(program: Program, clocks: set[Symbol]) -> Program | None:
    rows = [row for row in schedule_rows(program, clocks) if clocks & row.terms.keys()]
    is_bounded = clocks <= set().union(*(row.terms for row in rows))
    return in_slots(program, rows) if is_bounded else None


def _multiplied(parameter: Symbol, others: set[Symbol], program: Program) -> frozenset[Symbol]:
    """The shares whose sum a parameter multiplies, or none if it stands anywhere else."""
    found = set()
    for row in program.rows:
        holders = frozenset(c for c, term in row.terms.items() if parameter in symbols_in(term))
        try:
            forms = [linear_form(row.terms[c], frozenset({parameter, *others})) for c in holders]
        except SpecError:
            return frozenset()
        slopes = {form.get(parameter, S.Zero) for form in forms}
        if len(slopes) > 1 or any(not key.is_Atom for form in forms for key in form):
            return frozenset()
        found |= {holders} if holders else set()
    shares = found.pop() if len(found) == 1 else frozenset()
    return shares if shares <= {*program.shares} else frozenset()


def _with_clocks(row: Row, clocks: Mapping[Symbol, object], program: Program) -> Row:
    """A row with a column for each clock, which counts from the low end of its range."""
    terms = dict(row.terms)
    for column, term in row.terms.items():
        if not symbols_in(term).isdisjoint(clocks):
            form = linear_form(term, frozenset(clocks))
            constant = form.pop(S.One, S.Zero)
            terms[column] = total([constant, *(program.ranges[c][0] * form[c] for c in form)])
            terms |= form
    return replace(row, terms={column: term for column, term in terms.items() if term != 0})
