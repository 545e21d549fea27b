"""The lines of a schedule, for any table of it."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from sympy import Symbol

from diamond_sym.model.symbols import mode_of, state_of, symbol_order
from diamond_sym.solving.solution import Solution


class Use(NamedTuple):
    """A line of a schedule: a state or one of its modes, or time that has none."""

    name: str
    transmitters: str
    time: float
    shares: tuple[str, ...]


def timetable(solution: Solution) -> list[Use]:
    """How a solution spends its time. The parts of a state are added up, and its modes are not."""
    by_use = defaultdict(list)
    for share in sorted(map(Symbol, solution.shares), key=symbol_order):
        by_use[state_of(share), state_of(share) and mode_of(share)].append(share.name)
    uses = []
    for (state, mode), names in sorted(by_use.items(), key=lambda use: use[0][0] or math.inf):
        senders = solution.spec.network.state(state).transmitters if state else "?"
        name = f"{state or 'unnamed'}{f' ({mode})' if mode else ''}"
        time = sum(solution.shares[name] for name in names)
        uses.append(Use(name, " ".join(senders), time, tuple(names)))
    return uses + [Use("idle", "-", solution.idle, ())] * (solution.idle > 0)
