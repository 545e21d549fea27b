"""A spec is a protocol or a bound, written once as constraints on time shares and flows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from sympy import Basic, Indexed, IndexedBase, Interval, Symbol

from diamond_sym.model.constraint import Constraint, as_constraints
from diamond_sym.model.display import Displayed
from diamond_sym.model.errors import InputError, SpecError, unknown_name
from diamond_sym.model.intake import name_of, named_apart, require_continuous, written_out
from diamond_sym.model.network import Network, is_link, link_name
from diamond_sym.model.symbols import (
    F,
    R_a,
    R_b,
    canonical,
    flow_of,
    in_state,
    is_own,
    is_share,
    link_of,
    split_part,
    state_of,
    symbol_order,
    with_part,
)

Kind = Literal["inner", "outer"]
NetworkLike = str | Network | Iterable[str]
Ranges = Mapping[Symbol, tuple[float, float]]

ANY_NETWORK = "any"


@dataclass(frozen=True)
class Note:
    """Something assumed or repaired while a spec was read from a file."""

    severity: Literal["warning", "note"]
    code: str
    message: str
    line: int | None = None


class _Body(NamedTuple):
    constraints: tuple[Constraint, ...]
    tuning: Ranges
    split: frozenset[Symbol]


class Spec(Displayed):
    """An inner bound (a protocol) or an outer bound on the rates `R_a` and `R_b`. Immutable.

    Time shares are non-negative and sum to 1, and every other unknown is non-negative.

    Args:
        name: What to call it in output.
        kind: `"inner"` or `"outer"`.
        network: Where it is valid: a network, a list of networks, or `"any"`.
        constraints: sympy relations, or a function that makes them for a `Network`.
        tuning: The range of each design parameter, or a function that makes them for a `Network`.
            A range is a pair, whose ends may be infinite, or a sympy `Interval`.
        split: Whether a state may be shared among several values of its tuning parameters.
        summary: One line on what it is.
        assumes: Why it is not valid on other networks.
        notes: What a reader of files assumed or repaired.
    """

    name: str
    kind: Kind
    networks: tuple[Network, ...]
    """Where the spec is valid. Empty if it is valid on any network."""
    summary: str
    assumes: str
    notes: tuple[Note, ...]
    _written: dict[str, Any]
    _bound: dict[Network, Spec]

    def __init__(
        self,
        name: str,
        kind: Kind,
        network: NetworkLike | Iterable[NetworkLike],
        constraints: Iterable[Any] | Callable[[Network], Iterable[Any]],
        tuning: Ranges | Callable[[Network], Ranges] | None = None,
        *,
        split: bool | Iterable[Symbol] | Callable[[Network], Iterable[Symbol]] = False,
        summary: str = "",
        assumes: str = "",
        notes: Iterable[Note] = (),
    ) -> None:
        if kind not in ("inner", "outer"):
            raise unknown_name("kind", str(kind), ["inner", "outer"])
        facts = {
            "name": str(name),
            "kind": kind,
            "summary": summary,
            "assumes": assumes,
            "notes": tuple(notes),
        }
        networks = _networks(network)
        written = {
            "network": networks or ANY_NETWORK,
            "constraints": constraints if callable(constraints) else as_constraints(constraints),
            "tuning": tuning if callable(tuning) else _ranges(tuning or {}),
            "split": tuple(split) if isinstance(split, Iterable) else split,
        }
        vars(self).update(facts, networks=networks, _written=facts | written, _bound={})
        if not callable(constraints):
            self._body  # noqa: B018 - checks the constraints now, at the user's own line

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Spec is immutable. Use spec.replace({name}=...).")

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.networks or not any(map(callable, self._written.values())):
            return _from_arguments, (self._written,)
        # A function in a user's file cannot be pickled, but what it gives on each network can.
        bodies = {network: self.on(network)._body for network in self.networks}
        tables: dict[str, dict[Network, Any]] = {
            "constraints": {network: body.constraints for network, body in bodies.items()},
            "tuning": {network: dict(body.tuning) for network, body in bodies.items()},
            "split": {network: body.split for network, body in bodies.items()},
        }
        return _from_arguments, (self._written | {key: t.get for key, t in tables.items()},)

    def __repr__(self) -> str:
        valid = " or ".join(map(str, self.networks)) or "any network"
        return f"<Spec {self.name}: {self.kind} bound on {valid}>"

    def __add__(self, other: Spec) -> Spec:
        """Time sharing between two protocols: the convex hull of their regions."""
        from diamond_sym.model.compose import time_share

        return time_share(self, other) if isinstance(other, Spec) else NotImplemented

    def mirror(self, one: str = "a", other: str = "b") -> Spec:
        """This spec with the terminals swapped, or with two relays swapped."""
        from diamond_sym.model.compose import mirror

        return mirror(self, str(one), str(other))

    def replace(self, **changes: Any) -> Spec:
        """A copy with some of the constructor's arguments changed."""
        return Spec(**(self._written | changes))

    def on(self, network: NetworkLike) -> Spec:
        """This spec on one network. It is an error if the spec is not valid there."""
        network = Network(network)
        if self.networks == (network,):
            return self
        if not self.is_valid_on(network):
            raise SpecError(self._why_not_on(network))
        if network not in self._bound:
            self._bound[network] = self.replace(network=network)
        return self._bound[network]

    def is_valid_on(self, network: Network) -> bool:
        """Whether the spec claims to hold on `network`."""
        return not self.networks or network in self.networks

    @property
    def network(self) -> Network:
        """The network that `constraints` and `tuning` are given for: the first valid one."""
        return self.networks[0] if self.networks else Network("diamond")

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The constraints, with every state named by its number."""
        return self._body.constraints

    @property
    def tuning(self) -> Ranges:
        """The range of each design parameter."""
        return self._body.tuning

    @property
    def split(self) -> frozenset[Symbol]:
        """The tuning parameters that may take several values within their state."""
        return self._body.split

    @cached_property
    def unknowns(self) -> tuple[Symbol, ...]:
        """The variables of the linear program: both rates, flows, others, then time shares."""
        used = set().union(*(row.symbols for row in self.constraints))
        others = (symbol for symbol in used - {R_a, R_b, *self.tuning} if not link_of(symbol))
        return (R_a, R_b, *sorted(others, key=symbol_order))

    @property
    def shares(self) -> tuple[Symbol, ...]:
        """The time shares that the constraints mention."""
        return tuple(symbol for symbol in self.unknowns if is_share(symbol))

    def row_name(self, index: int) -> str:
        """What to call `constraints[index]`: its label, else its line, else its position."""
        row = self.constraints[index]
        return row.label or (f"line {row.line}" if row.line else f"constraint {index + 1}")

    @cached_property
    def _body(self) -> _Body:
        network = self.network
        constraints, tuning, split = (
            written(network) if callable(written) else written
            for written in map(self._written.get, ("constraints", "tuning", "split"))
        )
        rows = self._each(as_constraints(constraints), _written_out)
        used = set().union(*(row.symbols for row in rows))
        given = {s: ends for key, ends in _ranges(tuning).items() for s in _members(key, used)}
        chosen = given if split is True else [s for key in split or () for s in _members(key, used)]
        try:
            names = named_apart(used, given)
        except InputError as error:
            raise SpecError(f"{self.name}: {error}") from None
        ranges = {canonical(names.get(symbol, symbol)): ends for symbol, ends in given.items()}

        @cache
        def resolved(symbol: Basic) -> Symbol:
            known = _resolve(names.get(symbol, symbol), network)
            require_continuous(symbol, is_parameter=known in ranges)
            return known

        def with_known_symbols(row: Constraint) -> Constraint:
            return row.substitute({s: new for s in row.symbols if (new := resolved(s)) != s})

        rows = self._each(rows, with_known_symbols)
        split = frozenset(Symbol(name_of(names.get(symbol, symbol))) for symbol in chosen)
        if strangers := set(split) - set(ranges):
            raise SpecError(f"{self.name}: `split` names {strangers.pop()}, which `tuning` lacks.")
        return _Body(rows, MappingProxyType(ranges), split)

    def _each(
        self, rows: Iterable[Constraint], change: Callable[[Constraint], Constraint]
    ) -> tuple[Constraint, ...]:
        """Each row changed, or an error that names the row that cannot be."""
        changed: list[Constraint] = []
        for index, row in enumerate(rows):
            try:
                changed.append(change(row))
            except InputError as error:
                where = f"line {row.line}" if row.line else f"constraint {index + 1}"
                label = f" ({row.label})" * bool(row.label)
                raise SpecError(f"{self.name}, {where}{label}: {error}") from None
        return tuple(changed)

    def _why_not_on(self, network: Network) -> str:
        nearest = min(self.networks, key=lambda valid: len(set(valid.links) ^ set(network.links)))
        missing = [link for link in nearest.links if link not in network.links]
        extra = [link for link in network.links if link not in nearest.links]
        if missing:
            why = f"it needs link {', '.join(missing)}. Give its SNR, or 'off'"
        else:
            why = f"it does not account for link {', '.join(extra)}"
            why += f" ({self.assumes})" if self.assumes else ""
        valid = " or ".join(map(str, self.networks))
        return f"{self.name} is not valid on network {network}: {why}. It is valid on {valid}."


def common_networks(specs: Iterable[Spec]) -> tuple[Network, ...]:
    """The networks on which all of `specs` are valid. Empty if they are valid on any."""
    limited = [spec for spec in specs if spec.networks]
    if not limited:
        return ()
    shared = tuple(n for n in limited[0].networks if all(spec.is_valid_on(n) for spec in limited))
    if not shared:
        each = (f"{spec.name} on {' or '.join(map(str, spec.networks))}" for spec in limited)
        raise SpecError(f"these specs are valid on no common network: {'; '.join(each)}.")
    return shared


def default_network(*specs: Spec) -> Network:
    """The first network that is valid for every spec; the diamond where any is."""
    return (*common_networks(specs), Network("diamond"))[0]


def _from_arguments(arguments: dict[str, Any]) -> Spec:
    return Spec(**arguments)


def _networks(written: Any) -> tuple[Network, ...]:
    if isinstance(written, str | Network):
        return () if written == ANY_NETWORK else (Network(written),)
    if not isinstance(written, Iterable):
        raise SpecError(f"`network` is {written!r}. Give a name, a list of links, or 'any'.")
    items = list(written)
    if all(isinstance(item, str) and is_link(item) for item in items):
        return (Network(items),)
    return tuple(map(Network, items))


def _written_out(row: Constraint) -> Constraint:
    return replace(row, lhs=written_out(row.lhs), rhs=written_out(row.rhs))


def _members(key: Basic, used: Iterable[Basic]) -> list[Basic]:
    """The symbols that a key of `tuning` stands for: an `IndexedBase` stands for all of its own."""
    if not isinstance(key, IndexedBase):
        return [key]
    return sorted((s for s in used if isinstance(s, Indexed) and s.base == key), key=str)


def _ranges(tuning: Any) -> dict[Basic, tuple[float, float]]:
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
    if link and link not in network.links:
        raise InputError(
            f"{symbol} uses link {link}, which network {network} lacks. "
            f"Its links are {', '.join(network.links)}."
        )
    return canonical(symbol)
