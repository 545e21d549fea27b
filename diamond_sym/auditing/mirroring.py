"""Fingerprints of rows under a swap of two nodes.

They hold the values of the coefficients, so it does not matter how a row is written, or what a
spec calls its own variables and parameters.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from sympy import Symbol

from diamond_sym.auditing.probes import Probes
from diamond_sym.compiler.program import Program, within
from diamond_sym.model.constraint import Row
from diamond_sym.model.links import TERMINALS, snr_name
from diamond_sym.model.network import Network
from diamond_sym.model.symbols import flow_of, split_part, state_of

Fingerprint = dict[Symbol, tuple[Hashable, float]]
"""For each unknown of a row: its role, and a number that identifies its coefficient."""

_FRACTIONS = np.array([0.23, 0.61, 0.84, 0.37])  # of each tuning range, on four channels


@dataclass(frozen=True)
class Swap:
    """An exchange of two nodes. By default it changes nothing."""

    network: Network
    one: str = "a"
    other: str = "a"

    def __call__(self, nodes: Sequence[str]) -> str:
        """The images of some nodes, such as the ends of a link."""
        pair = self.one + self.other
        return "".join(nodes).translate(str.maketrans(pair, pair[::-1]))

    def __str__(self) -> str:
        return "the terminals" if self.one == "a" else f"relays {self.one} and {self.other}"

    def state(self, number: int) -> int:
        """The image of a state."""
        return self.network.state(self(self.network.state(number).transmitters)).number

    def role(self, unknown: Symbol) -> Hashable:
        """What an unknown becomes: a state, a flow, a rate, or None for a spec's own variable."""
        if state := state_of(unknown):
            return self.state(int(state))
        if flow := flow_of(unknown):
            return self(flow.sender + flow.receiver), self.state(int(flow.state))
        name = split_part(unknown)[0]
        return self(name) if name in ("R_a", "R_b") else None


def symmetries(network: Network) -> Iterator[Swap]:
    """The swaps, of the terminals or of two relays, that leave a network as it is."""
    for pair in [TERMINALS, *combinations(network.relays, 2)]:
        swap = Swap(network, *pair)
        if {snr_name(swap(link)) for link in network.snrs} == set(network.snrs):
            yield swap


def fingerprints(
    program: Program, rows: Sequence[Row], swap: Swap, *, reflected: bool = False
) -> list[Fingerprint]:
    """The rows after a swap, with all parameters set alike. Reflected, each eta is 1 - eta."""
    fractions = 1 - _FRACTIONS if reflected else _FRACTIONS
    levels = Probes.generic(program.network, {}, len(fractions)).snr_db
    probes = Probes(
        {snr_name(swap(link)): level for link, level in levels.items()},
        {parameter: within(ends, fractions) for parameter, ends in program.tuning.items()},
    )
    table = probes.table([row.terms for row in rows], program.columns) @ _FRACTIONS
    roles = {column: swap.role(column) for column in program.columns}
    carried = [column not in program.shares for column in program.columns]
    prints = []
    for row, entries in zip(rows, table, strict=True):
        unit = abs(entries[carried]).max() or abs(entries).max() or 1
        value = dict(zip(program.columns, entries / unit, strict=True))
        prints.append({u: (roles[u], float(f"{value[u]:.7g}")) for u in row.terms})
    return prints


def shape(row: Fingerprint) -> Hashable:
    """A fingerprint without its symbols' names: the same for a row and its mirror image."""
    return frozenset(Counter(row.values()).items())


def surplus(row: Fingerprint, other: Fingerprint) -> list[Symbol]:
    """The unknowns of `row` whose terms `other` lacks."""
    left, unmatched = Counter(other.values()), []
    for unknown, mark in row.items():
        left[mark] -= 1
        if left[mark] < 0:
            unmatched.append(unknown)
    return unmatched
