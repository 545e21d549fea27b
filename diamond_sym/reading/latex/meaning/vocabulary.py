"""Which of a text's names are its SNRs, time shares, flows and rates."""

from __future__ import annotations

import re
from collections.abc import Collection

from sympy import Symbol

from diamond_sym.model.errors import InputError
from diamond_sym.model.links import link_name
from diamond_sym.model.symbols import F, gamma, mu, unnamed_share, with_part
from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.glossary.settings import Settings
from diamond_sym.reading.latex.syntax.names import Spelling
from diamond_sym.reading.latex.syntax.source import Source

_SNR_LETTERS = ("gamma", "SNR", "snr", "Gamma", "g", "S", "rho")


class Vocabulary:
    """The notation of one text, chosen from all the names that it uses."""

    def __init__(
        self, source: Source, used: Collection[Spelling], settings: Settings, share: str = "mu"
    ) -> None:
        self._source, self._share, self._settings = source, share, settings
        self._snr, self.naming = snr_notation(used, settings.nodes)
        self.is_printed = bool(settings.kind and settings.network)
        self.has_directions = settings.order is not None
        self.is_listener_first = settings.order == "listener"
        self.phases: dict[Symbol, str] = {}
        """The shares that were taken by their number, with that number."""
        self._linked = {
            node for name in used for node in self.naming.link(name.sub) if name.base != share
        }
        self._flow = "F" if any(self._is_flow(name, "F") for name in used) else "f"
        self._rate = "R" if any(name.base == "R" for name in used) else "r"
        self._rates = self._rate_subscripts(used)
        self._by_transmitters = any(
            name.base == share and self.naming.group(name.sub) and re.search("[a-zA-Z]", name.sub)
            for name in used
        )
        self.numbered_at = 0
        """Where a state is first named by a number that no setting explains."""
        self.numbered_above = {name.base for name in used if name.sup == "1"}
        """Letters whose superscripts count phases, since nobody writes a first power."""

    @property
    def is_one_way(self) -> bool:
        """Whether the terminals are called a source and a destination."""
        return self.naming.is_one_way

    def meaning(self, name: Spelling, at: int) -> Symbol | None:
        """The SNR, share, flow or rate that a name stands for, if any."""
        if name.marks:
            return None
        if self._is_flow(name, self._flow):
            ends, state = self.link(name, at), self._numbered(name.sup.strip("()"), at)
            return with_part(F(ends[0], ends[1], state), name.part)
        if name.base == self._share and self.names_state(name):
            share = with_part(mu(state := self._state(name, at), name.mode or None), name.part)
            if isinstance(state, int) and not (name.mode or name.part):
                self.phases[share] = str(state)
            return share
        if (name.base, name.sub, name.sup) == ("mu", "*", "") and self._settings.network:
            return with_part(unnamed_share(name.mode or None), name.part)
        if name.sup:
            return None
        if name.base == self._share == "mu" and re.fullmatch("[ab]+r?[0-9]*", name.sub):
            raise InputError(f"{name} names no state, since the SNRs call the nodes otherwise.")
        if name.base in (self._snr, "SNR") and self.naming.link(name.sub):
            if name.base not in ("gamma", "SNR"):
                self._source.note(at, "snr-name", f"{name.base} is read as an SNR, like gamma.")
            ends, network = self.link(name, at), self._settings.network
            is_directed = name.has_arrow or (network and link_name(ends) in network.directed)
            if (is_directed := is_directed or self.has_directions) and not name.has_arrow:
                ends = ends[:: -1 if self.is_listener_first else 1]
                first = self._settings.order or "sender"
                message = f"the first node in an SNR's subscript is read as the {first}."
                self._source.note(at, "direction", message)
            return gamma(ends[0], ends[1]) if is_directed else gamma(ends)
        if name.base == self._rate and name.sub.lower() in self._rates:
            return with_part(self._rate_named(name, at), name.part)
        return None

    def link(self, name: Spelling, at: int) -> str:
        """The two nodes of a name's subscript."""
        for typed in self.naming.ends(name.sub):
            if (node := self.naming.nodes[typed]) != typed and typed != f"r{node}":
                self._source.note(at, "node-name", f"the node {typed} is read as node {node}.")
        return self.naming.link(name.sub)

    def names_state(self, name: Spelling) -> bool:
        """Whether a name's script is a state's number or its transmitters."""
        if name.sup:
            return not name.sub and bool(re.fullmatch(r"\([0-9]{1,4}\)", name.sup))
        return bool(self._transmitters(name) or re.fullmatch("[0-9]{1,4}", name.sub))

    def _is_flow(self, name: Spelling, letter: str) -> bool:
        has_state = re.fullmatch(r"\(?[0-9]{1,4}\)?", name.sup)
        return bool(name.base == letter and has_state and self.naming.link(name.sub))

    def _transmitters(self, name: Spelling) -> str:
        return self.naming.group(name.sub) if self._by_transmitters or "{" in name.sub else ""

    def _state(self, name: Spelling, at: int) -> int | str:
        if nodes := self._transmitters(name):
            if name.sub.isdigit() and self._linked and not set(nodes) <= self._linked:
                raise InputError(
                    f"{name} seems to be numbered, but other shares are named by who transmits. "
                    "Name them all one way."
                )
            message = f"the subscripts of {name.base} are read as the nodes that transmit."
            self._source.note(at, "state-name", message)
            return nodes
        return self._numbered(name.sup.strip("()") or name.sub, at)

    def _numbered(self, digits: str, at: int) -> int | str:
        """The state of a number: the author's, if a setting lists them."""
        if states := self._settings.states:
            if not 1 <= int(digits) <= len(states):
                raise InputError(f"the setting `states` lists {len(states)} states, not {digits}.")
            return states[int(digits) - 1]
        self.numbered_at = self.numbered_at or at
        return int(digits)

    def _rate_subscripts(self, used: Collection[Spelling]) -> tuple[str, ...]:
        """Those of R_a and R_b: the first usual pair that is in use, else a lone word."""
        subs = {x.sub.lower() for x in used if x.base == self._rate and not x.marks + x.sup}
        one, other = self.naming.terminals
        pairs: list[tuple[str, ...]] = [("a", "b"), ("ab", "ba"), ("sd", "ds")]
        pairs += [("",)] if self.is_one_way else [(one, other), (one + other, other + one)]
        pairs += [("12", "21"), ("1", "2"), ("",)]
        pairs += [(sub,) for sub in subs if len(subs) == 1 and re.fullmatch("[a-z]{2,}", sub)]
        return next((pair for pair in pairs if subs & set(pair)), ())

    def _rate_named(self, name: Spelling, at: int) -> Symbol:
        rate, sub = "R_" + "ab"[self._rates.index(name.sub.lower())], name.sub.lower()
        message = f"{name} is read as the rate {rate}."
        if self.naming.nodes.get(sub, "").isdigit() and self.naming.nodes.get("r") is None:
            self._source.warn(at, "rate-name", f"{message} If it is a relay's, name the total R_a.")
        elif (name.base, sub) != ("R", rate[-1]):
            self._source.note(at, "rate-name", message)
        return Symbol(rate)


def our_meaning(source: Source, name: Spelling, at: int) -> Symbol | None:
    """What a name stands for on the right of a glossary's `:=`, if it is one of ours."""
    if name.base not in ("gamma", "mu", "F") and name not in (
        Spelling("R", "a"),
        Spelling("R", "b"),
    ):
        return None
    with source.aside():
        return Vocabulary(source, [name], Settings()).meaning(name, at)


def snr_notation(used: Collection[Spelling], given: Naming | None) -> tuple[str, Naming]:
    """The first usual letter whose subscripts are links, and the naming that makes them so."""
    # The square of a g is the power gain, so that g is no SNR.
    amplitudes = {name.base for name in used if name.base == "g" and name.sup == "2"}
    for letter in (*_SNR_LETTERS, "C", "F", "f"):
        subscripts = {name.sub for name in used if name.base == letter}
        naming = given or Naming.inferred(subscripts)
        links = "".join(map(naming.link, subscripts))
        if letter not in amplitudes and re.search("[ab]" if letter == "rho" else ".", links):
            return letter if letter in _SNR_LETTERS else "gamma", naming
    return "gamma", given or Naming.inferred(())
