"""The pass that names the time for which the author named no state: `1 - mu`, or a clock's ends.

It changes no rate. Time that no row uses is idle. Other time belongs to the state that its flows
and links imply, and stays unnamed where they imply none or several.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sympy import Add, Expr, Mul, S, Symbol

from diamond_sym.arithmetic.terms import substitute, terms_of
from diamond_sym.compiler.normal.numbers import size_of
from diamond_sym.compiler.normal.restating import separate_parts, with_columns
from diamond_sym.compiler.program import IDLE, Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.links import Arc, arcs_of
from diamond_sym.model.network import State, linked
from diamond_sym.model.symbols import (
    RATES,
    flow_of,
    has_snr,
    is_rate,
    links_in,
    mode_of,
    mu,
    split_part,
    state_of,
    symbols_in,
    with_part,
)


class _Use(NamedTuple):
    """What a row gets from a unit of some share's time."""

    row: Row
    term: Expr


def with_implied_states(program: Program) -> Program:
    """`program` with a state in the name of each unnamed share that has one."""
    for share in [share for share in program.shares if not state_of(share)]:
        whose = [use for use, time in program.uses.items() if share in symbols_in(time)]
        if len(whose) > 1:
            continue  # a slot of several states
        part = next((part for part in separate_parts(program) if share in part), {share})
        others = [other for other in program.shares if other in part and other != share]
        uses = list(_uses(program, share, others))
        name = share
        if uses and (state := _state(program, uses, others)):
            name = with_part(mu(state, mode_of(share) or "leftover"), split_part(share)[1])
            name = share if name in program.shares else name
        times = {**program.uses, whose[0]: program.uses[whose[0]] - share}
        key = name if uses else IDLE
        times[key] = times.get(key, S.Zero) + share
        program = replace(program, uses={use: time for use, time in times.items() if time != 0})
        program = with_columns(program, [share], {name: {share: S.One}}, are_shares=True)
    return program


def may_fix_time(term: Expr, program: Program) -> bool:
    """Whether a fraction or a parameter weighs a capacity in a term: it may be a slot's length."""
    return any(
        size_of(weight * part) < program.dimensions
        or any(symbols_in(f) and not has_snr(f) for f in Mul.make_args(part))
        for part, weight in terms_of(term).items()
        if weight > 0 and links_in(part)
    )


def _uses(program: Program, share: Symbol, others: list[Symbol]) -> Iterator[_Use]:
    """The rows that gain or lose by a share, other than limits that hold whatever the schedule."""
    alone = dict.fromkeys(program.shares, S.Zero) | {share: S.One}
    for row in program.rows:
        curves = [
            curve
            for curve in Add.make_args(row.terms.get(S.One, S.Zero))
            if not any(
                f.is_polynomial() and substitute(f, alone) == 0 for f in Mul.make_args(curve)
            )
        ]
        term = Add(row.terms.get(share, S.Zero), *curves)
        is_on_amounts = not row.terms.keys() <= {*program.shares, S.One}
        is_on_all = others and row.terms.keys() >= {*others}
        if links_in(term) or (term != 0 and is_on_amounts and not is_on_all):
            yield _Use(row, term)


def _state(program: Program, uses: list[_Use], others: list[Symbol]) -> State | None:
    network, named = program.network, {state_of(use) for use in program.meanings if use in others}
    amounts = [
        u for row, _ in uses for u in row.terms if u is not S.One and u not in program.shares
    ]
    if any(links_in(row.terms.get(u, S.Zero)) for row, _ in uses for u in amounts):
        return None  # some of this time is an unknown's of the author's own
    own_rows = (row for row, _ in uses if not any(other in row.terms for other in others))
    columns = (column for row in own_rows for column in row.terms if column is not S.One)
    states = {flow.state for flow in map(flow_of, columns) if flow}
    if len(states) == 1:
        return network.state(states.pop())
    if not named - {None} and any(may_fix_time(term, program) for _, term in uses):
        return None
    free = [state for state in network.undominated_states if state.number not in named]
    if program.kind == "outer" and len(free) == 1 and named - {None}:
        return free[0]
    sources: dict[str, set[str]] = {}
    for row, term in uses:
        for link in links_in(term):
            sources.setdefault(link, set()).update(sources_of(row, program))
    fitting = [
        state
        for state in network.states
        if state.number not in named
        and all(carries(state, link, whose) for link, whose in sources.items())
    ]
    fewest = (s for s in fitting if all({*s.transmitters} <= {*o.transmitters} for o in fitting))
    return next(fewest, None) if sources else None


def sources_of(row: Row, program: Program) -> set[str]:
    """The terminals whose messages a row may carry: by its rates, or by those it is tied to."""
    times = {*program.shares, S.One}
    amounts = row.terms.keys() - times
    if not any(map(is_rate, amounts)):
        groups = linked(other.terms.keys() - times for other in program.rows)
        amounts = set().union(*(group for group in groups if group & amounts))
    rates = {Symbol(split_part(amount)[0]) for amount in amounts}
    return {end for end, rate in RATES.items() if rate in rates} if amounts else set()


def leads_onward(arc: Arc, sources: set[str]) -> bool:
    """Whether a direction does not lead back to the only source, or out of its sink."""
    sender, listener = arc
    return any(
        listener != end and (sender == end or sender not in RATES) for end in sources or RATES
    )


def carries(state: State, link: str, sources: set[str]) -> bool:
    """Whether a link is live in a state, in a direction that these messages can take."""
    return any(arc in state.live and leads_onward(arc, sources) for arc in arcs_of(link))
