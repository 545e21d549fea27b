"""Which states cannot run without which: with `mu_1 == mu_2`, either may stand for both."""

from __future__ import annotations

from functools import lru_cache

from sympy import Symbol

from diamond_sym.arithmetic.terms import terms_of
from diamond_sym.compiler.normal.slots import in_slots, schedule_rows
from diamond_sym.compiler.passes import lower
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import is_own, state_of

Company = frozenset[int | None]
"""States that get time together. None is time without a state."""


@lru_cache(maxsize=16)
def companies(spec: Spec) -> dict[int, list[Company]]:
    """For each state, the states in each of the smallest schedules that give it time."""
    program = lower(spec)
    own = [column for column in program.columns if is_own(column)]
    slotted = in_slots(program, schedule_rows(program, own)) or in_slots(program) or program
    members: dict[Symbol, set[int | None]] = {}
    for use, time in slotted.uses.items():
        state = int(state_of(use) or 0) or None
        for slot in terms_of(time):
            # A share whose part of a slot is tuned may have all of it.
            members.setdefault(slot if slot.is_Symbol else use, set()).add(state)
    found: dict[int, list[Company]] = {}
    for states in members.values():
        for state in filter(None, states):
            found.setdefault(state, []).append(frozenset(states))
    return found
