"""The body of a spec: its constraints and parameters on one network, in symbols that it knows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import MappingProxyType
from typing import Any

from sympy import Basic, Indexed, IndexedBase, Interval, Symbol

from diamond_sym.model.constraint import Constraint, as_constraints
from diamond_sym.model.errors import InputError, SpecError
from diamond_sym.model.intake import name_of, named_apart, require_continuous, written_out
from diamond_sym.model.links import is_directed, link_name
from diamond_sym.model.network import Network
from diamond_sym.model.symbols import (
    F,
    R_a,
    R_b,
    canonical,
    flow_of,
    gamma,
    in_state,
    is_own,
    is_share,
    link_of,
    split_part,
    state_of,
    symbol_order,
    with_part,
)

Ranges = Mapping[Symbol, tuple[float, float]]


@dataclass(frozen=True)
class Body:
    """Constraints, the range of each parameter, and the parameters that may split their state."""

    network: Network
    constraints: tuple[Constraint, ...]
    tuning: Ranges
    split: frozenset[Symbol]

    @cached_property
    def unknowns(self) -> tuple[Symbol, ...]:
        """Both rates, flows, others, then time shares."""
        used = set().union(*(row.symbols for row in self.constraints))
        others = (symbol for symbol in used - {R_a, R_b, *self.tuning} if not link_of(symbol))
        return (R_a, R_b, *sorted(others, key=symbol_order))

    @property
    def shares(self) -> tuple[Symbol, ...]:
        """The unknowns that are time shares."""
        return tuple(symbol for symbol in self.unknowns if is_share(symbol))

    @cached_property
    def snrs(self) -> frozenset[str]:
        """The links, and the directions of links, whose SNRs the constraints hold."""
        used = set().union(*(row.symbols for row in self.constraints))
        return frozenset(filter(None, map(link_of, used)))

    def on(self, network: Network) -> Body:
        """This body where other links are directed. A reciprocal link's two SNRs become one."""
        names = {name: network.link(name[0], name[-1]) for name in filter(is_directed, self.snrs)}
        merged = {gamma(old): gamma(new) for old, new in names.items() if new != old}
        if not merged and network == self.network:
            return self
        rows = tuple(row.substitute(merged) for row in self.constraints)
        return replace(self, network=network, constraints=rows)

    def row_name(self, index: int) -> str:
        """A constraint's label, else its line, else its position."""
        row = self.constraints[index]
        return row.label or _place(row, index)


def read_body(name: str, network: Network, constraints: Any, tuning: Any, split: Any) -> Body:
    """The body from the arguments of the spec called `name`, or an error that names a row."""
    rows = _each(name, as_constraints(constraints), _written_out)
    used = set().union(*(row.symbols for row in rows))
    given = {s: ends for key, ends in read_ranges(tuning).items() for s in _members(key, used)}
    chosen = given if split is True else [s for key in split or () for s in _members(key, used)]
    try:
        names = named_apart(used, given)
    except InputError as error:
        raise SpecError(f"{name}: {error}") from None
    ranges = {canonical(names.get(symbol, symbol)): ends for symbol, ends in given.items()}

    @cache
    def resolved(symbol: Basic) -> Symbol:
        known = _resolve(names.get(symbol, symbol), network)
        require_continuous(symbol, is_parameter=known in ranges)
        return known

    def with_known_symbols(row: Constraint) -> Constraint:
        return row.substitute({s: new for s in row.symbols if (new := resolved(s)) != s})

    rows = _each(name, rows, with_known_symbols)
    split = frozenset(Symbol(name_of(names.get(symbol, symbol))) for symbol in chosen)
    if strangers := set(split) - set(ranges):
        raise SpecError(f"{name}: `split` names {strangers.pop()}, which `tuning` lacks.")
    return Body(network, rows, MappingProxyType(ranges), split)


def _place(row: Constraint, index: int) -> str:
    return f"line {row.line}" if row.line else f"constraint {index + 1}"


def _each(
    name: str, rows: Iterable[Constraint], change: Callable[[Constraint], Constraint]
) -> tuple[Constraint, ...]:
    """Each row changed, or an error that names the row that cannot be."""
    changed: list[Constraint] = []
    for index, row in enumerate(rows):
        try:
            changed.append(change(row))
        except InputError as error:
            label = f" ({row.label})" * bool(row.label)
            raise SpecError(f"{name}, {_place(row, index)}{label}: {error}") from None
    return tuple(changed)


def _written_out(row: Constraint) -> Constraint:
    return replace(row, lhs=written_out(row.lhs), rhs=written_out(row.rhs))


def _members(key: Basic, used: Iterable[Basic]) -> list[Basic]:
    """The symbols that a key of `tuning` stands for: an `IndexedBase` stands for all of its own."""
    if not isinstance(key, IndexedBase):
        return [key]
    return sorted((s for s in used if isinstance(s, Indexed) and s.base == key), key=str)


def read_ranges(tuning: Any) -> dict[Basic, tuple[float, float]]:
    """Each range by its two ends. A region is closed, so an open range means its closure."""
    if not isinstance(tuning, Mapping):
        raise SpecError("`tuning` maps each parameter to its range, as in {eta: (0, 1)}.")
    ranges = {}
    for symbol, ends in tuning.items():
        is_symbol = isinstance(symbol, Symbol | Indexed | IndexedBase)
        if not is_symbol or not is_own(Symbol(name_of(symbol))):
            raise SpecError(f"`tuning` names {symbol!r}. A parameter is a sympy Symbol of its own.")
        try:
            low, high = map(float, ends.args[:2] if isinstance(ends, Interval) else ends)
        except (TypeError, ValueError):
            low = high = math.nan
        if not low <= high or math.inf in (low, -high):
            raise SpecError(
                f"the range of {symbol} is {ends!r}. Give two numbers (lowest, highest), as in "
                "(0, 1) or (0, math.inf). An end that is a formula goes in a constraint."
            )
        ranges[symbol] = (low, high)
    return ranges


def _resolve(symbol: Symbol, network: Network) -> Symbol:
    """The symbol as `network` knows it: its state a number, and its link one that exists."""
    link, part = link_of(symbol), split_part(symbol)[1]
    if (state := state_of(symbol)) is not None:
        return in_state(symbol, network.state(state))
    if flow := flow_of(symbol):
        link = link_name(flow.sender + flow.receiver)
        symbol = with_part(F(flow.sender, flow.receiver, network.state(flow.state)), part)
    if link and link_name(link) not in network.links:
        raise InputError(
            f"{symbol} uses link {link_name(link)}, which network {network} lacks. "
            f"Its links are {', '.join(network.links)}."
        )
    return canonical(symbol)
