"""A network is a list of links. Its states and cuts are enumerated from them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import combinations
from typing import Any, TypeVar

from diamond_sym.model.errors import InputError, LimitError, unknown_name
from diamond_sym.model.links import (
    MAX_RELAYS,
    NODES,
    TERMINALS,
    Arc,
    arcs_of,
    directed_name,
    distinct_links,
    in_order,
    is_directed,
    is_link,
    link_name,
    paired,
)

NAMED_NETWORKS = {
    "diamond": "a1,b1,a2,b2",
    "direct-link": "a1,b1,a2,b2,ab",
    "interfering": "a1,b1,a2,b2,12",
}

# Who transmits in the paper's states 1 to 14, with its two relays written x and y.
_PAPER_STATES = "ay ax a axy by bx b bxy aby abx x y xy ab"

_Member = TypeVar("_Member")


def linked(sets: Iterable[set[_Member]]) -> list[set[_Member]]:
    """The unions of sets that overlap, directly or through others."""
    groups: list[set[_Member]] = []
    for members in sets:
        touched = [group for group in groups if group & members]
        groups = [group for group in groups if not group & members] + [members.union(*touched)]
    return groups


def snr_along(arc: Arc, directed: frozenset[str]) -> str:
    """The name of the SNR from a transmitter to a listener, where these links are directed."""
    link = "".join(in_order(arc))
    return directed_name(arc) if link in directed else link


def transmitters_named(name: str | Iterable[str]) -> tuple[str, ...]:
    """The nodes in a state's name, such as `"a b"`, `"a,1"`, `"ab"` or `("a", "1")`."""
    letters = re.sub(r"[\s,]", "", "".join(map(str, name))).lower()
    if not letters or not set(letters) <= set(NODES) or len(set(letters)) < len(letters):
        raise InputError(
            f"{name!r} names no state. Give its number, as in mu(9), "
            'or its transmitters, as in mu("a b 2").'
        )
    return in_order(letters)


@dataclass(frozen=True)
class State:
    """One way to divide the nodes into transmitters and listeners.

    >>> import diamond_sym as ds
    >>> ds.Network("diamond").state("a b 2").listeners
    ('1',)
    """

    number: int
    transmitters: tuple[str, ...]
    listeners: tuple[str, ...]
    live: tuple[Arc, ...]
    """The links that run from a transmitter to a listener."""
    directed: frozenset[str] = field(default=frozenset(), repr=False)
    """The network's links whose two directions differ."""

    def __str__(self) -> str:
        verb = "transmit" if len(self.transmitters) > 1 else "transmits"
        return f"state {self.number} ({' '.join(self.transmitters)} {verb})"

    def link(self, sender: str, listener: str) -> str:
        """The name of the SNR from one node to another, as `gamma` takes it."""
        return snr_along((sender, listener), self.directed)


@dataclass(frozen=True)
class Cut:
    """The nodes on the source's side of a cut. The source comes first.

    >>> import diamond_sym as ds
    >>> [cut.label for cut in ds.Network("a1,b1").cuts]
    ['cut {a}', 'cut {a, 1}', 'cut {b}', 'cut {b, 1}']
    """

    inside: tuple[str, ...]

    @property
    def source(self) -> str:
        """The terminal whose rate this cut bounds."""
        return self.inside[0]

    @property
    def label(self) -> str:
        """The name of the cut's row, such as `cut {a, 1}`."""
        return "cut {" + ", ".join(self.inside) + "}"

    def crossing(self, state: State) -> tuple[Arc, ...]:
        """The links that are live in `state` and lead out of the cut."""
        inside = self.inside
        return tuple([arc for arc in state.live if arc[0] in inside and arc[1] not in inside])


@dataclass(frozen=True, init=False)
class Network:
    """Terminals `a` and `b`, relays `1`, `2`, ..., and the links between them.

    Give a name (`diamond`, `direct-link`, `interfering`, `diamond-N`) or links (`"a1,12,b2"`).
    A link is reciprocal unless both its directions are listed, as in `"a_to_1,1_to_a,b1"`.

    >>> import diamond_sym as ds
    >>> ds.Network("diamond").relays
    ('1', '2')
    """

    links: tuple[str, ...]
    """The pairs of nodes that are joined."""
    directed: frozenset[str] = frozenset()
    """The links that have an SNR for each direction."""
    is_full_duplex: bool = False
    """Whether it has one state, in which all nodes transmit and listen. A spec's model says so."""

    def __init__(self, links: str | Iterable[str] | Network) -> None:
        if isinstance(links, Network):
            vars(self).update(vars(links))
            return
        names = distinct_links(_links_in(links) if isinstance(links, str) else links)
        for terminal in TERMINALS:
            if not any(terminal in link for link in names):
                raise InputError(
                    f"no link reaches terminal {terminal} in {','.join(names) or 'an empty list'}. "
                    f"Add one, such as {terminal}1."
                )
        vars(self).update(
            links=tuple(sorted({*map(link_name, names)}, key=_link_order)),
            directed=frozenset(map(link_name, filter(is_directed, paired(dict.fromkeys(names))))),
        )

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Network({self.name!r})" + ".in_full_duplex()" * self.is_full_duplex

    @property
    def name(self) -> str:
        """The network's usual name, or else its links."""
        listed = ",".join(self.snrs)
        for name in (*NAMED_NETWORKS, f"diamond-{len(self.relays) or 1}"):
            if listed == ",".join(_links_in(name)):
                return name
        return listed

    @cached_property
    def snrs(self) -> tuple[str, ...]:
        """The names of a channel's SNRs: one for a reciprocal link, and two for a directed one."""
        names = (self.link(*arc) for link in self.links for arc in arcs_of(link))
        return tuple(dict.fromkeys(names))

    def link(self, sender: str, listener: str) -> str:
        """The name of the SNR from one node to another, as `gamma` takes it."""
        return snr_along((str(sender), str(listener)), self.directed)

    def with_directed(self, links: Iterable[str]) -> Network:
        """This network with these of its links directed, and the others reciprocal."""
        return self._changed(directed=frozenset(map(link_name, links)).intersection(self.links))

    def in_full_duplex(self, is_full_duplex: bool = True) -> Network:
        """This network with nodes that transmit and listen at once, or with nodes that do not."""
        return self._changed(is_full_duplex=is_full_duplex)

    def _changed(self, **changes: Any) -> Network:
        new = object.__new__(Network)
        vars(new).update({name: getattr(self, name) for name in self.__match_args__}, **changes)
        return self if new == self else new

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The terminals, then the relays."""
        return in_order(set("".join(self.links)))

    @property
    def relays(self) -> tuple[str, ...]:
        """The nodes other than `a` and `b`."""
        return self.nodes[2:]

    @property
    def states(self) -> tuple[State, ...]:
        """Every state in which someone transmits and someone listens.

        Two relays give the paper's numbers. Otherwise states are ordered by how many nodes
        transmit, and then by who does, in the order a, b, 1, 2, ...
        """
        return _states(self)

    @property
    def undominated_states(self) -> tuple[State, ...]:
        """The states that a bound needs: no other state has all their live links."""
        return _undominated(self)

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """Every cut from `a` to `b`, then every cut from `b` to `a`."""
        return tuple(
            Cut((source, *relays))
            for source in TERMINALS
            for size in range(len(self.relays) + 1)
            for relays in combinations(self.relays, size)
        )

    def state(self, name: int | str | Iterable[str]) -> State:
        """The state with this number, or with these transmitters."""
        if self.is_full_duplex and (
            name if isinstance(name, int) else {*transmitters_named(name)}
        ) not in (1, {*self.nodes}):
            raise InputError(
                "in full duplex there is only state 1, in which all nodes transmit and listen. "
                "Leave out the time shares."
            )
        if isinstance(name, int):
            if 1 <= name <= len(self.states):
                return self.states[name - 1]
            raise InputError(f"network {self} has states 1 to {len(self.states)}, not {name}.")
        transmitters = transmitters_named(name)
        for state in self.states:
            if state.transmitters == transmitters:
                return state
        raise InputError(
            f"network {self} has no state with the transmitters {' '.join(transmitters)}. "
            f"Its nodes are {' '.join(self.nodes)}, and at least one must listen."
        )

    def require_at_most(self, relays: int, task: str) -> None:
        """Refuse a task whose cost, which doubles with each relay, is past its limit."""
        if len(self.relays) > relays:
            raise LimitError(
                f"the limit of {task} is {relays} relays, and {self} has {len(self.relays)}."
            )


def _links_in(text: str) -> list[str]:
    """The links of a network's name, or of a typed list."""
    name = re.sub(r"[_ ]", "-", text.strip().lower())
    if match := re.fullmatch(r"diamond-(\d+)", name):
        relays = int(match[1])
        if not 1 <= relays <= MAX_RELAYS:
            raise LimitError(f"{name}: a diamond has from 1 relay to the limit of {MAX_RELAYS}.")
        return [f"{end}{relay}" for relay in range(1, relays + 1) for end in TERMINALS]
    links = [link for link in re.split(r"[\s,;]+", NAMED_NETWORKS.get(name, text)) if link]
    if "," not in text and links and len(links[0]) > 3 and not is_link(links[0]):
        raise unknown_name("network", text, [*NAMED_NETWORKS, "diamond-3"])
    return links


def _link_order(link: str) -> tuple[int, str]:
    """a1, b1, a2, b2, ..., then ab, then the links between relays."""
    if link == "ab":
        return 1, link
    return (0, link[::-1]) if link[0] in TERMINALS else (2, link)


@cache
def _states(network: Network) -> tuple[State, ...]:
    nodes, directed = network.nodes, network.directed
    arcs = [arc for link in network.links for arc in arcs_of(link)]
    if network.is_full_duplex:
        return (State(1, nodes, nodes, tuple(arcs), directed),)
    groups: Iterable[Iterable[str]]
    if len(network.relays) == 2:
        groups = _PAPER_STATES.translate(str.maketrans("xy", "".join(network.relays))).split()
    else:
        groups = (group for size in range(1, len(nodes)) for group in combinations(nodes, size))
    return tuple(
        State(
            number,
            tuple(group),
            tuple(node for node in nodes if node not in group),
            tuple(arc for arc in arcs if arc[0] in group and arc[1] not in group),
            directed,
        )
        for number, group in enumerate(groups, start=1)
    )


@cache
def _undominated(network: Network) -> tuple[State, ...]:
    """Dominance is inclusion of live links.

    More live links never lower a cut's capacity, since a transmitter may stay silent and a
    listener may be ignored. Conversely, with every link off but one, a state that lacks this link
    carries nothing over a cut that the link crosses. Of two equal states the first stays.
    """
    first: dict[frozenset[Arc], State] = {}
    for state in network.states:
        first.setdefault(frozenset(state.live), state)
    return tuple(state for live, state in first.items() if not any(live < more for more in first))
