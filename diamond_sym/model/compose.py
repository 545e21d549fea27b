"""The bodies of new specs from those of old ones: time sharing and mirroring."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Expr, Max, Min, Piecewise, Symbol

from diamond_sym.model.body import Body, read_body
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import NODES, TERMINALS
from diamond_sym.model.network import Network
from diamond_sym.model.symbols import (
    RATES,
    F,
    flow_of,
    gamma,
    in_state,
    link_of,
    power,
    power_of,
    split_part,
    state_of,
    symbols_in,
    with_part,
)
from diamond_sym.model.time_dependence import is_curved, is_proportional, leftover

Swap = dict[int, int]
"""Two nodes that change places, as `str.translate` takes them."""


def swap_of(one: str, other: str) -> Swap:
    """The swap of the terminals, or of two relays."""
    pair = {one, other}
    if pair != set(TERMINALS) and not (len(pair) == 2 and pair <= set(NODES[2:])):
        raise InputError(f"cannot swap {one!r} and {other!r}. Swap a and b, or two relays.")
    return str.maketrans(one + other, other + one)


def mirrored(original: Body, swap: Swap) -> Body:
    """A body with two nodes swapped."""
    network, states = swapped_network(original.network, swap), original.network.states
    used = set(original.tuning).union(*(row.symbols for row in original.constraints))
    images = {symbol: _swapped(symbol, swap, original.network) for symbol in used}
    for symbol, (_, high) in original.tuning.items():
        if (whose := power_of(symbol)) and high == math.inf and whose[1] <= len(states):
            state = network.state("".join(states[whose[1] - 1].transmitters).translate(swap))
            image = power(whose[0].translate(swap), state.number, whose[2])
            images[symbol] = with_part(image, split_part(symbol)[1])
    rows = [row.substitute(images) for row in original.constraints]
    rows = [replace(row, label=row.label and f"{row.label}, mirrored") for row in rows]
    tuning = {images[parameter]: ends for parameter, ends in original.tuning.items()}
    return read_body("the mirror", network, rows, tuning, map(images.get, original.split))


def swapped_network(network: Network, swap: Swap) -> Network:
    """A network with two nodes swapped."""
    return Network(link.translate(swap) for link in network.snrs).in_full_duplex(
        network.is_full_duplex
    )


def _swapped(symbol: Symbol, swap: Swap, network: Network) -> Symbol:
    def image(state: int | str) -> str:
        return "".join(network.state(state).transmitters).translate(swap)

    name, part = split_part(symbol)
    if link := link_of(symbol):
        return gamma(link.translate(swap))
    if state := state_of(symbol):
        return in_state(symbol, image(state))
    if flow := flow_of(symbol):
        ends = flow.sender.translate(swap), flow.receiver.translate(swap)
        return with_part(F(*ends, image(flow.state)), part)
    return with_part(Symbol(name.translate(swap)), part) if name in ("R_a", "R_b") else symbol


def side_by_side(named: Sequence[tuple[str, Body]]) -> Body:
    """Bodies on one network, each in its own part of the time. Their rates add."""
    bodies = [_in_own_time(body) for _, body in named]
    users = Counter(name for body in bodies for name in {split_part(s)[0] for s in _own(body)})
    rows: list[Constraint] = []
    tuning: dict[Symbol, tuple[float, float]] = {}
    split: list[Symbol] = []
    totals: dict[Symbol, list[Symbol]] = {rate: [] for rate in RATES.values()}
    parts = 0
    for (title, _), body in zip(named, bodies, strict=True):
        inner_parts = max(split_part(symbol)[1] or 0 for symbol in _own(body))
        renamed = {}
        for symbol in _own(body):
            name, part = split_part(symbol)
            if part or users[name] > 1 or symbol in totals:
                renamed[symbol] = with_part(symbol, parts + (part or inner_parts + 1))
        parts += inner_parts + 1
        rows += [
            replace(row.substitute(renamed), label=f"{title}: {body.row_name(index)}")
            for index, row in enumerate(body.constraints)
        ]
        tuning |= {renamed.get(symbol, symbol): ends for symbol, ends in body.tuning.items()}
        split += [renamed.get(symbol, symbol) for symbol in body.split]
        for rate, summands in totals.items():
            summands.append(renamed[rate])
    sums = [Constraint(rate, "==", Add(*terms), "time sharing") for rate, terms in totals.items()]
    return read_body("the time sharing", bodies[0].network, [*sums, *rows], tuning, split)


def _own(body: Body) -> tuple[Symbol, ...]:
    return (*body.unknowns, *body.tuning)


def _in_own_time(body: Body) -> Body:
    """`body` with each constant scaled by the time that it runs: `R_a <= 1` is per unit of it."""
    unknowns = frozenset(body.unknowns)
    shares = (*body.shares, *leftover(body.constraints, unknowns, body.network))
    time = Add(*shares)

    def scaled(term: Expr) -> Expr:
        if symbols_in(term).isdisjoint(unknowns):
            return term * time
        if term.is_Symbol or is_proportional(term, unknowns):
            return term
        if not term.is_Add and not isinstance(term, Min | Max) and is_curved(term, unknowns):
            return time * term.xreplace({share: share / time for share in shares})
        if isinstance(term, Piecewise):
            return Piecewise(*((scaled(value), case) for value, case in term.args))
        keep = term.is_Mul or term.is_Pow
        args = [a if keep and symbols_in(a).isdisjoint(unknowns) else scaled(a) for a in term.args]
        return term if tuple(args) == term.args else term.func(*args)

    rows = [replace(row, lhs=scaled(row.lhs), rhs=scaled(row.rhs)) for row in body.constraints]
    return read_body("the time sharing", body.network, rows, body.tuning, body.split)
