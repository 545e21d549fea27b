"""A spec is a protocol or a bound, written once as constraints on time shares and flows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

from sympy import Symbol

from diamond_sym.model import compose
from diamond_sym.model.body import Body, Ranges, read_body, read_ranges
from diamond_sym.model.constraint import Constraint, as_constraints
from diamond_sym.model.display import Displayed
from diamond_sym.model.errors import SpecError, unknown_name
from diamond_sym.model.network import Network, is_link

Kind = Literal["inner", "outer"]
NetworkLike = str | Network | Iterable[str]

ANY_NETWORK = "any"


@dataclass(frozen=True)
class Note:
    """Something assumed or repaired while a spec was read from a file."""

    severity: Literal["warning", "note"]
    code: str
    message: str
    line: int | None = None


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

    >>> import diamond_sym as ds
    >>> bits = ds.C(ds.gamma("ab"))
    >>> rows = [ds.R_a <= ds.mu("a") * bits, ds.R_b <= ds.mu("b") * bits]
    >>> ds.Spec("take turns", "inner", "ab", rows)
    <Spec take turns: inner bound on ab>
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
            "tuning": tuning if callable(tuning) else read_ranges(tuning or {}),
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
        return time_share(self, other) if isinstance(other, Spec) else NotImplemented

    def mirror(self, one: str = "a", other: str = "b") -> Spec:
        """This spec with the terminals swapped, or with two relays swapped."""
        swap = compose.swap_of(str(one), str(other))
        networks = [compose.swapped_network(each, swap) for each in self.networks] or ANY_NETWORK
        heading = self.replace(
            name=f"{self.name} mirrored", network=networks, constraints=[], tuning=None, split=False
        )
        return _derived(partial(_mirrored, self, swap), heading)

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

    @property
    def unknowns(self) -> tuple[Symbol, ...]:
        """The variables of the linear program: both rates, flows, others, then time shares."""
        return self._body.unknowns

    @property
    def shares(self) -> tuple[Symbol, ...]:
        """The time shares that the constraints mention."""
        return self._body.shares

    def row_name(self, index: int) -> str:
        """What to call `constraints[index]`: its label, else its line, else its position."""
        return self._body.row_name(index)

    @cached_property
    def _body(self) -> Body:
        network = self.network
        constraints, tuning, split = (
            written(network) if callable(written) else written
            for written in map(self._written.get, ("constraints", "tuning", "split"))
        )
        return read_body(self.name, network, constraints, tuning, split)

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


def time_share(*specs: Spec) -> Spec:
    """Time sharing among protocols, as one spec whose region is the convex hull of theirs.

    Each protocol runs in its own part of the time, and their rates add. A symbol that two of them
    use is numbered by its part, as in `mu_9[1]` and `mu_9[2]`.

    >>> import diamond_sym as ds
    >>> ds.time_share(ds.load("mdf"), ds.load("cf-cmac")).name
    'mdf+cf-cmac'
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


@dataclass(frozen=True)
class _OnDemand:
    """The body of a spec, built once for each network. Unlike a closure, it can be pickled."""

    build: Callable[[Network], Body]
    built: dict[Network, Body] = field(default_factory=dict)

    def __call__(self, attribute: str, network: Network) -> Any:
        if network not in self.built:
            self.built[network] = self.build(network)
        return getattr(self.built[network], attribute)


def _derived(build: Callable[[Network], Body], heading: Spec) -> Spec:
    """`heading` with a body that is built on demand for each network."""
    body = _OnDemand(build)
    return heading.replace(
        **{attribute: partial(body, attribute) for attribute in ("constraints", "tuning", "split")}
    )


def _mirrored(spec: Spec, swap: compose.Swap, network: Network) -> Body:
    return compose.mirrored(spec.on(compose.swapped_network(network, swap))._body, swap)


def _side_by_side(specs: Iterable[Spec], network: Network) -> Body:
    return compose.side_by_side([(spec.name, spec.on(network)._body) for spec in specs])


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
