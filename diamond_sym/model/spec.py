"""A spec is a protocol or a bound, written once as constraints on time shares and flows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import ModuleType
from typing import Any, Literal

from sympy import Symbol

from diamond_sym.model import compose
from diamond_sym.model.assumptions import AVERAGE_POWER, FULL_DUPLEX, Model, ModelLike
from diamond_sym.model.body import Body, Ranges, read_body, read_ranges
from diamond_sym.model.constraint import Constraint, as_constraints
from diamond_sym.model.display import Displayed
from diamond_sym.model.errors import SpecError, unknown_name
from diamond_sym.model.links import is_directed, is_link
from diamond_sym.model.network import Network

Kind = Literal["inner", "outer"]
NetworkLike = str | Network | Iterable[str]

ANY_NETWORK = "any"
_FEW_RELAYS = 4  # with more, rows are built only once a command has checked its limit
_BODY = ("constraints", "tuning", "split")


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
        model: What the rows are written for: some of `real`, `average-power` and `full-duplex`.
            It changes no row. `under` converts a spec to another model.
        forms: The same scheme as it is written for other models, for `under` to start from.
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
    model: Model
    summary: str
    assumes: str
    notes: tuple[Note, ...]
    _written: dict[str, Any]
    _bound: dict[Network, Spec]
    _bodies: dict[Network, Body]
    """The rows for each network, with their SNRs named as the author named them."""
    _is_placed: bool = False
    """Whether `on` chose its network, which is then taken as it is."""

    def __init__(
        self,
        name: str,
        kind: Kind,
        network: NetworkLike | Iterable[NetworkLike],
        constraints: Iterable[Any] | Callable[[Network], Iterable[Any]],
        tuning: Ranges | Callable[[Network], Ranges] | None = None,
        *,
        split: bool | Iterable[Symbol] | Callable[[Network], Iterable[Symbol]] = False,
        model: ModelLike = None,
        forms: Iterable[Spec] = (),
        summary: str = "",
        assumes: str = "",
        notes: Iterable[Note] = (),
    ) -> None:
        if kind not in ("inner", "outer"):
            raise unknown_name("kind", str(kind), ["inner", "outer"])
        facts = {
            "name": str(name),
            "kind": kind,
            "model": Model(model),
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
            "forms": _specs(forms),
        }
        vars(self).update(facts, networks=networks, _written=facts | written, _bound={}, _bodies={})
        if not callable(constraints):
            self._as_written(self._first_network)  # checks them now, at the user's own line

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Spec is immutable. Use spec.replace({name}=...).")

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.networks or not any(map(callable, self._written.values())):
            return _from_arguments, (self._written, self._is_placed)
        # A function in a user's file cannot be pickled, but what it gives on each network can.
        table = _Table()
        for network in self.networks:
            table.add(self._as_written(network.with_directed(())))
            with suppress(SpecError):
                table.add(self._as_written(network.with_directed(network.links)))
        return _from_arguments, (self._written | _looked_up(table), self._is_placed)

    def __repr__(self) -> str:
        valid = " or ".join(map(str, self.networks)) or "any network"
        return f"<Spec {self.name}: {self.kind} bound on {valid}{self.model.aside}>"

    def __add__(self, other: Spec) -> Spec:
        """Time sharing between two protocols: the convex hull of their regions."""
        return time_share(self, other) if isinstance(other, Spec) else NotImplemented

    def mirror(self, one: str = "a", other: str = "b") -> Spec:
        """This spec with the terminals swapped, or with two relays swapped."""
        swap = compose.swap_of(str(one), str(other))
        networks = [compose.swapped_network(each, swap) for each in _listed([self])]
        forms = [form.mirror(one, other) for form in self._written["forms"]]
        heading = self._heading(name=f"{self.name} mirrored", network=networks or ANY_NETWORK)
        return _derived(partial(_mirrored, self, swap), heading, forms)

    def replace(self, **changes: Any) -> Spec:
        """A copy with some of the constructor's arguments changed. New rows drop its `forms`."""
        if changes.keys() & {*_BODY, "model"}:
            changes = {"forms": ()} | changes
        return _from_arguments(
            self._written | changes, self._is_placed and "network" not in changes
        )

    def under(self, *model: ModelLike) -> Spec:
        """This spec converted to a model, which is all of the words given and no others.

        Where that is not mechanical, the error names the row.

        >>> import diamond_sym as ds
        >>> ds.load("mabc").under("real").constraints[0].rhs
        mu_4*C(gamma_a1)/2
        """
        target = Model(word for words in model for word in Model(words))
        if target == self.model:
            return self
        forms = (self, *self._written["forms"])
        fitting = [form for form in forms if _converts(form.model, target)]
        if not fitting:
            raise SpecError(_conversions().why_not(self, target))
        source = min(fitting, key=lambda form: len(form.model ^ target))
        own = _listed([self])
        networks = [*filter(source.is_valid_on, own)] if own else source.networks
        if own and not networks:
            raise SpecError(source._why_not_on(own[0]))
        heading = self._heading(
            network=networks or ANY_NETWORK,
            model=target,
            summary=source.summary,
            assumes=source.assumes,
        )
        converted = _derived(partial(_converted, source, target), heading, forms)
        vars(converted)["_is_placed"] = self._is_placed
        if networks and len(networks[0].relays) <= _FEW_RELAYS:
            converted._body  # noqa: B018 - a refusal comes now
        return converted

    def on(self, network: NetworkLike) -> Spec:
        """This spec on one network. It is an error if the spec is not valid there."""
        network = Network(network).in_full_duplex(False)
        if self.networks == (network,) and self.network.directed == network.directed:
            return self
        if not self.is_valid_on(network):
            raise SpecError(self._why_not_on(network))
        if network not in self._bound:
            self._bound[network] = _from_arguments(self._written | {"network": network}, True)
            vars(self._bound[network])["_bodies"] = self._bodies
        return self._bound[network]

    def is_valid_on(self, network: Network) -> bool:
        """Whether the spec claims to hold on `network`."""
        return not self.networks or any(network.links == valid.links for valid in self.networks)

    @cached_property
    def network(self) -> Network:
        """The network that `constraints` and `tuning` are given for: the first valid one.

        A link is directed there if the rows name a direction of it, unless `on` says otherwise.
        """
        return self._as_named(self._first_network).in_full_duplex(FULL_DUPLEX in self.model)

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

    @property
    def _first_network(self) -> Network:
        return self.networks[0] if self.networks else Network("diamond")

    @cached_property
    def _body(self) -> Body:
        return self._body_on(self.network)

    def _as_written(self, network: Network) -> Body:
        network = network.in_full_duplex(FULL_DUPLEX in self.model)
        if network not in self._bodies:
            parts = (p(network) if callable(p) else p for p in map(self._written.get, _BODY))
            self._bodies[network] = read_body(self.name, network, *parts)
        return self._bodies[network]

    def _body_on(self, network: Network) -> Body:
        """The rows in the SNRs that `network` has."""
        written = self._as_written(network)
        body = written.on(written.network)
        if body.snrs.isdisjoint(network.directed):
            return body
        return _conversions().with_directions(self._holding(body))

    def _as_named(self, network: Network) -> Network:
        """`network` with each link directed of which the rows name a direction."""
        if not self._is_placed:
            named = {*filter(is_directed, self._as_written(network).snrs)}
            with suppress(SpecError):  # other rows leave that link's direction open
                if named:
                    return self._body_on(network.with_directed(named | network.directed)).network
        return network

    def _heading(self, **changes: Any) -> Spec:
        return self.replace(**changes, constraints=[], tuning=None, split=False)

    def _holding(self, body: Body) -> Spec:
        """This spec with a body that is taken as it is, for the compiler to look at."""
        spec = self._heading(network=body.network)
        vars(spec).update(network=body.network, _body=body)
        return spec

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
        name = self.name + self.model.aside
        return f"{name} is not valid on network {network}: {why}. It is valid on {valid}."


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
    heading = Spec(
        "+".join(spec.name for spec in specs),
        "inner",
        _listed(specs) or ANY_NETWORK,
        [],
        model=common_model(specs),
        summary="Time sharing of " + " and ".join(spec.name for spec in specs),
        assumes="; ".join(dict.fromkeys(spec.assumes for spec in specs if spec.assumes)),
        notes=[note for spec in specs for note in spec.notes],
    )
    forms: list[Spec] = []
    for form in specs[0]._written["forms"] if specs else ():
        alike = [[f for f in spec._written["forms"] if f.model == form.model] for spec in specs]
        with suppress(SpecError):  # those forms have no network in common
            forms += [time_share(*(each[0] for each in alike))] if all(alike) else []
    return _derived(partial(_side_by_side, specs), heading, forms)


def common_model(specs: Iterable[Spec]) -> Model:
    """The one model of some specs. Rates of different models are not to be compared or added."""
    by_model = {spec.model: spec.name for spec in specs}
    if len(by_model) > 1:
        each = " and ".join(f"{name} for the model {model}" for model, name in by_model.items())
        raise SpecError(
            f"these specs are written for different models: {each}. Convert them to one, with "
            f"--model {Model(frozenset().union(*by_model))} or with `spec.under(...)`."
        )
    return next(iter(by_model), Model())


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
    """The first network that is valid for every spec, with each link directed that one of them has.

    It is the diamond where any network is valid.
    """
    first = (*common_networks(specs), Network("diamond"))[0]
    given = (n.directed for spec in specs for n in spec.networks if n.links == first.links)
    return first.with_directed(set().union(*given, *(s._as_named(first).directed for s in specs)))


def _listed(specs: Sequence[Spec]) -> list[Network]:
    """The networks of a spec that is made of others."""
    networks = common_networks(specs)
    return [default_network(*specs), *networks[1:]] if networks else []


def _conversions() -> ModuleType:
    """Converting needs the compiler, which comes after this module."""
    from diamond_sym.converting import conversion

    return conversion


def _converts(model: Model, target: Model) -> bool:
    """Whether rows for one model may convert to another. Only `real` can be taken back."""
    return FULL_DUPLEX not in model ^ target and AVERAGE_POWER not in model - target


@dataclass(frozen=True)
class _OnDemand:
    """The body of a spec, built once for each network. Unlike a closure, it can be pickled."""

    build: Callable[[Network], Body]
    built: dict[Network, Body] = field(default_factory=dict)

    def __call__(self, attribute: str, network: Network) -> Any:
        if network not in self.built:
            self.built[network] = self.build(network)
        return getattr(self.built[network], attribute)


class _Table(dict[tuple[tuple[str, ...], bool], dict[str, Any]]):
    """The bodies of a spec on each of its networks: with no link directed, and with all."""

    def add(self, body: Body) -> None:
        parts = body.constraints, dict(body.tuning), body.split
        self[body.network.links, bool(body.network.directed)] = dict(zip(_BODY, parts, strict=True))

    def __call__(self, attribute: str, network: Network) -> Any:
        reciprocal = self[network.links, False]
        return self.get((network.links, bool(network.directed)), reciprocal)[attribute]


def _looked_up(body: Callable[[str, Network], Any]) -> dict[str, Any]:
    return {attribute: partial(body, attribute) for attribute in _BODY}


def _derived(build: Callable[[Network], Body], heading: Spec, forms: Iterable[Spec]) -> Spec:
    """`heading` with a body that is built on demand for each network."""
    return heading.replace(**_looked_up(_OnDemand(build)), forms=forms)


def _converted(spec: Spec, model: Model, network: Network) -> Body:
    return _conversions().converted(spec, model, network)


def _mirrored(spec: Spec, swap: compose.Swap, network: Network) -> Body:
    return compose.mirrored(spec.on(compose.swapped_network(network, swap))._body, swap)


def _side_by_side(specs: Iterable[Spec], network: Network) -> Body:
    return compose.side_by_side([(spec.name, spec.on(network)._body) for spec in specs])


def _from_arguments(arguments: dict[str, Any], is_placed: bool = False) -> Spec:
    spec = Spec(**arguments)
    vars(spec)["_is_placed"] = is_placed
    return spec


def _specs(forms: Any) -> tuple[Spec, ...]:
    given = tuple(forms) if isinstance(forms, Iterable) else (forms,)
    if not all(isinstance(form, Spec) for form in given):
        raise SpecError(f"`forms` is {forms!r}. Give a list of specs, each with its `model`.")
    return given


def _networks(written: Any) -> tuple[Network, ...]:
    if isinstance(written, str | Network):
        return () if written == ANY_NETWORK else (Network(written).in_full_duplex(False),)
    if not isinstance(written, Iterable):
        raise SpecError(f"`network` is {written!r}. Give a name, a list of links, or 'any'.")
    items = list(written)
    if all(isinstance(item, str) and is_link(item) for item in items):
        return (Network(items),)
    return tuple(Network(item).in_full_duplex(False) for item in items)
