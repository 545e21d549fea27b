"""What a text calls its terminals and relays."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from diamond_sym.model.links import MAX_RELAYS, TERMINALS, in_order

_USUAL_TERMINALS = ("a b", "s d", "1 2", "s1 s2", "t1 t2", "u1 u2")
_RELAYS = [str(relay) for relay in range(1, MAX_RELAYS + 1)]


@dataclass(frozen=True)
class Naming:
    """The node that each of an author's names stands for, the terminals first."""

    nodes: Mapping[str, str]
    has_source: bool = False
    """Whether the text calls its terminals a source and a destination."""

    @classmethod
    def listed(cls, names: Sequence[str]) -> Naming:
        """From the names of the two terminals, then of the relays."""
        return cls(dict(zip(map(_plain, names), [*TERMINALS, *_RELAYS], strict=False)))

    @classmethod
    def usual(cls, terminals: Sequence[str]) -> Naming:
        """Relays are `r_k`, or `r` if there is one, or `k` unless the terminals are numbered."""
        is_numbered = re.search(r"\d", "".join(terminals))
        relays = {"r": "1", **{f"r{relay}": relay for relay in _RELAYS}}
        relays |= {} if is_numbered else dict(zip(_RELAYS, _RELAYS, strict=True))
        return cls(dict(zip(terminals, TERMINALS, strict=True)) | relays)

    @classmethod
    def inferred(cls, subscripts: Collection[str]) -> Naming:
        """The usual naming under which the most subscripts join a terminal to a relay."""

        def fit(naming: Naming) -> tuple[int, bool]:
            links = [*filter(None, map(naming.link, subscripts))]
            return sum(link[0].isdigit() != link[1].isdigit() for link in links), bool(links)

        best = max((cls.usual(pair.split()) for pair in _USUAL_TERMINALS), key=fit)
        if set("".join(filter(None, map(best.link, subscripts)))) <= {*TERMINALS, "1"}:
            return best
        return cls({name: node for name, node in best.nodes.items() if name != "r"})

    @property
    def terminals(self) -> tuple[str, ...]:
        """The author's names for `a` and `b`."""
        return tuple(self.nodes)[:2]

    @property
    def is_one_way(self) -> bool:
        """Whether the terminals are a source and a destination."""
        return self.has_source or self.terminals == ("s", "d")

    @property
    def setting(self) -> str:
        """The line of a glossary that says it."""
        first = {node: name for name, node in reversed([*self.nodes.items()])}
        return "nodes=" + "/".join(first[node] for node in in_order(first))

    def node(self, subscript: str) -> str:
        """The one node that a subscript names. Empty if it names none."""
        return self.nodes.get(_plain(subscript), "")

    def ends(self, subscript: str) -> tuple[str, ...]:
        """The names of the two nodes that a subscript joins, or none."""
        match = re.fullmatch(f"({self._pattern})({self._pattern})", _plain(subscript))
        return match.groups() if match and self.nodes[match[1]] != self.nodes[match[2]] else ()

    def link(self, subscript: str) -> str:
        """The two nodes that a subscript joins, in its order. Empty if it joins none."""
        return "".join(self.nodes[name] for name in self.ends(subscript))

    def group(self, subscript: str) -> str:
        """The nodes that a subscript lists. Empty if it holds anything else."""
        names = re.findall(self._pattern, _plain(subscript))
        is_whole = "".join(names) == _plain(subscript)
        return "".join(self.nodes[name] for name in names) if is_whole else ""

    @property
    def _pattern(self) -> str:
        return "|".join(map(re.escape, sorted(self.nodes, key=len, reverse=True)))


def _plain(subscript: str) -> str:
    return re.sub(r"_|\\[{}]", "", subscript.lower())
