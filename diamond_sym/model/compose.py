"""New specs from old ones: time sharing and mirroring."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from sympy import Add, Expr, Max, Min, Piecewise, Symbol

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import InputError, SpecError
from diamond_sym.model.network import NODES, TERMINALS, Network
from diamond_sym.model.spec import ANY_NETWORK, Spec, common_networks
from diamond_sym.model.symbols import (
    RATES,
    F,
    flow_of,
    gamma,
    in_state,
    link_of,
    split_part,
    state_of,
    symbols_in,
    with_part,
)
from diamond_sym.model.timing import is_curved, is_proportional, leftover


def time_share(*specs: Spec) -> Spec:
    """Time sharing among protocols, as one spec whose region is the convex hull of theirs.

    Each protocol runs in its own part of the time, and their rates add. A symbol that two of them
    use is numbered by its part, as in `mu_9[1]` and `mu_9[2]`.
    """
    for spec in specs:
        if spec.kind != "inner":
            raise SpecError(f"{spec.name} is an outer bound. Only protocols can share time.")
    return _derived(
        partial(_side_by_side, specs),
        Spec(
            "+".join(spec.name for spec in specs),
            "inner",
            common_networks(specs) or ANY_NETWORK,
            [],
            summary="Time sharing of " + " and ".join(spec.name for spec in specs),
            assumes="; ".join(dict.fromkeys(spec.assumes for spec in specs if spec.assumes)),
            notes=[note for spec in specs for note in spec.notes],
        ),
    )


def mirror(spec: Spec, one: str, other: str) -> Spec:
    """`spec` with two nodes swapped: the terminals, or two relays."""
    pair = {one, other}
    if pair != set(TERMINALS) and not (len(pair) == 2 and pair <= set(NODES[2:])):
        raise InputError(f"cannot swap {one!r} and {other!r}. Swap a and b, or two relays.")
    swap = str.maketrans(one + other, other + one)
    networks = [_swapped_network(network, swap) for network in spec.networks] or ANY_NETWORK
    heading = spec.replace(
        name=f"{spec.name} mirrored", network=networks, constraints=[], tuning=None, split=False
    )
    return _derived(partial(_mirrored, spec, swap), heading)


@dataclass(frozen=True)
class _OnDemand:
    """The body of a spec, built once for each network. Unlike a closure, it can be pickled."""

    build: Callable[[Network], Spec]
    built: dict[Network, Spec] = field(default_factory=dict)

    def __call__(self, attribute: str, network: Network) -> Any:
        if network not in self.built:
            self.built[network] = self.build(network)
        return getattr(self.built[network], attribute)


def _derived(build: Callable[[Network], Spec], heading: Spec) -> Spec:
    """`heading` with a body that is built on demand for each network."""
    body = _OnDemand(build)
    return heading.replace(
        **{attribute: partial(body, attribute) for attribute in ("constraints", "tuning", "split")}
    )


def _mirrored(spec: Spec, swap: dict[int, int], network: Network) -> Spec:
    original = spec.on(_swapped_network(network, swap))
    used = set().union(*(row.symbols for row in original.constraints))
    images = {symbol: _swapped(symbol, swap, original.network) for symbol in used}
    rows = [row.substitute(images) for row in original.constraints]
    rows = [replace(row, label=row.label and f"{row.label}, mirrored") for row in rows]
    return Spec(spec.name, spec.kind, network, rows, original.tuning, split=original.split)


def _swapped_network(network: Network, swap: dict[int, int]) -> Network:
    return Network(link.translate(swap) for link in network.links)


def _swapped(symbol: Symbol, swap: dict[int, int], network: Network) -> Symbol:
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


def _side_by_side(specs: Sequence[Spec], network: Network) -> Spec:
    bodies = [_in_own_time(spec.on(network)) for spec in specs]
    users = Counter(name for body in bodies for name in {split_part(s)[0] for s in _own(body)})
    rows: list[Constraint] = []
    tuning: dict[Symbol, tuple[float, float]] = {}
    split: list[Symbol] = []
    totals: dict[Symbol, list[Symbol]] = {rate: [] for rate in RATES.values()}
    parts = 0
    for body in bodies:
        inner_parts = max(split_part(symbol)[1] or 0 for symbol in _own(body))
        renamed = {}
        for symbol in _own(body):
            name, part = split_part(symbol)
            if part or users[name] > 1 or symbol in totals:
                renamed[symbol] = with_part(symbol, parts + (part or inner_parts + 1))
        parts += inner_parts + 1
        rows += [
            replace(row.substitute(renamed), label=f"{body.name}: {body.row_name(index)}")
            for index, row in enumerate(body.constraints)
        ]
        tuning |= {renamed.get(symbol, symbol): ends for symbol, ends in body.tuning.items()}
        split += [renamed.get(symbol, symbol) for symbol in body.split]
        for rate, summands in totals.items():
            summands.append(renamed[rate])
    sums = [Constraint(rate, "==", Add(*terms), "time sharing") for rate, terms in totals.items()]
    return Spec("", "inner", network, [*sums, *rows], tuning, split=split)


def _own(spec: Spec) -> tuple[Symbol, ...]:
    return (*spec.unknowns, *spec.tuning)


def _in_own_time(spec: Spec) -> Spec:
    """`spec` with each constant scaled by the time that it runs: `R_a <= 1` is per unit of it."""
    unknowns = frozenset(spec.unknowns)
    shares = (*spec.shares, *leftover(spec.constraints, unknowns, spec.network))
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

    rows = [replace(row, lhs=scaled(row.lhs), rhs=scaled(row.rhs)) for row in spec.constraints]
    return spec.replace(constraints=rows)
