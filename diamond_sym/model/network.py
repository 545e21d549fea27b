"""A network is a list of links. Its states and cuts are enumerated from them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import TypeVar

from diamond_sym.model.errors import InputError, LimitError, unknown_name

MAX_RELAYS = 8
TERMINALS = ("a", "b")
NODES = (*TERMINALS, *(str(relay) for relay in range(1, MAX_RELAYS + 1)))

ONE_WAY_LINK = r"[sd]r\d*|r\d*[sd]|sd|ds"
_ORNAMENT = r"^(\\?gamma|γ|snr)|[\s_{}$-]"

NAMED_NETWORKS = {
    "diamond": "a1,b1,a2,b2",
    "direct-link": "a1,b1,a2,b2,ab",
    "interfering": "a1,b1,a2,b2,12",
}

# Who transmits in the paper's states 1 to 14, with its two relays written x and y.
_PAPER_STATES = "ay ax a axy by bx b bxy aby abx x y xy ab"

Arc = tuple[str, str]
"""A link with a direction: (transmitter, listener)."""

_Member = TypeVar("_Member")


def in_order(nodes: Iterable[str]) -> tuple[str, ...]:
    """Terminals first, then relays by number."""
    return tuple(sorted(nodes, key=NODES.index))


def linked(sets: Iterable[set[_Member]]) -> list[set[_Member]]:
    """The unions of sets that overlap, directly or through others."""
    groups: list[set[_Member]] = []
    for members in sets:
        touched = [group for group in groups if group & members]
        groups = [group for group in groups if not group & members] + [members.union(*touched)]
    return groups


def link_name(text: str, *, one_way: bool = False) -> str:
    """The one name of a link: `1a`, `A-1` and `γ_a1` are all `a1`.

    With `one_way`, the nodes may be a source, a relay and a destination: `sr`, `r2d` and `sd` are
    `a1`, `b2` and `ab`. That is not the default, since a table's `sd` is a standard deviation.
    """
    plain = unicodedata.normalize("NFKC", str(text)).strip().lower()
    ends = re.sub(_ORNAMENT, "", plain)
    if one_way and re.fullmatch(ONE_WAY_LINK, ends):
        ends = re.sub(r"r(?!\d)", "1", ends).translate(str.maketrans("sd", "ab", "r"))
    else:
        ends = re.sub(rf"{_ORNAMENT}|r(?=_?\d)", "", plain)
    if re.fullmatch(r"[ab](9|[1-9]\d+)|9[ab1-8]|[1-8]9", ends):
        raise LimitError(
            f"link {text!r}: the limit is {MAX_RELAYS} relays, numbered 1 to {MAX_RELAYS}."
        )
    if len(ends) == 2 and ends[0] != ends[1] and set(ends) <= set(NODES):
        return "".join(in_order(ends))
    lookalike = "".join(dict.fromkeys(ends.translate(str.maketrans("liz", "112"))))
    guess = (
        f" Did you mean {link_name(lookalike)!r}?"
        if lookalike != ends and is_link(lookalike)
        else ""
    )
    raise InputError(
        f"unknown link {text!r}.{guess} A link joins two of the nodes a, b, 1, 2, ..., "
        f"as in a1, b2, ab or 12{', or is sr, rd or sd' * one_way}."
    )


def is_link(text: str) -> bool:
    """Whether `text` names a link."""
    try:
        link_name(text)
    except (InputError, LimitError):
        return False
    return True


def distinct_links(names: Iterable[str]) -> list[str]:
    """The links' own names, in the order given. A link may be given once."""
    typed: dict[str, str] = {}
    for name in names:
        link = link_name(name, one_way=True)
        if link in typed:
            spellings = "" if typed[link] == name else f", as {typed[link]!r} and {name!r}"
            raise InputError(f"link {link} is given twice{spellings}. Give each link once.")
        typed[link] = name
    return list(typed)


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
    """Terminals `a` and `b`, relays `1`, `2`, ..., and reciprocal links between them.

    Give a name (`diamond`, `direct-link`, `interfering`, `diamond-N`) or links (`"a1,12,b2"`).

    >>> import diamond_sym as ds
    >>> ds.Network("diamond").relays
    ('1', '2')
    """

    links: tuple[str, ...]

    def __init__(self, links: str | Iterable[str] | Network) -> None:
        if isinstance(links, Network):
            links = links.links
        names = distinct_links(_links_in(links) if isinstance(links, str) else links)
        for terminal in TERMINALS:
            if not any(terminal in link for link in names):
                raise InputError(
                    f"no link reaches terminal {terminal} in {','.join(names) or 'an empty list'}. "
                    f"Add one, such as {terminal}1."
                )
        object.__setattr__(self, "links", tuple(sorted(names, key=_link_order)))

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Network({self.name!r})"

    @property
    def name(self) -> str:
        """The network's usual name, or else its links."""
        listed = ",".join(self.links)
        for name in (*NAMED_NETWORKS, f"diamond-{len(self.relays) or 1}"):
            if listed == ",".join(_links_in(name)):
                return name
        return listed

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
    nodes = network.nodes
    groups: Iterable[Iterable[str]]
    if len(network.relays) == 2:
        groups = _PAPER_STATES.translate(str.maketrans("xy", "".join(network.relays))).split()
    else:
        groups = (group for size in range(1, len(nodes)) for group in combinations(nodes, size))
    arcs = [arc for one, other in map(tuple, network.links) for arc in ((one, other), (other, one))]
    return tuple(
        State(
            number,
            tuple(group),
            tuple(node for node in nodes if node not in group),
            tuple(arc for arc in arcs if arc[0] in group and arc[1] not in group),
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
