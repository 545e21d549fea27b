"""What an outer bound leaves out: a state makes it too small, and a cut only makes it loose."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from sympy import Symbol

from diamond_sym.auditing.findings import Finding, channel_text, listed
from diamond_sym.auditing.outer.matching import Blend, Matcher
from diamond_sym.auditing.outer.rate_rows import OuterBound, RateRow
from diamond_sym.auditing.shortfall import compare, highest
from diamond_sym.model.network import Cut, Network, State
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import RATES, mu
from diamond_sym.numerics.tolerances import CLEAR_OF_SLACK

Claims = Mapping[RateRow, Blend]
"""The cuts that each row stands for."""


def missing_states(bound: OuterBound, claims: Claims, matcher: Matcher) -> Iterator[Finding]:
    """The undominated states that have no share, and for which no other share stands in."""
    cuts = {cut for blend in claims.values() for cut in blend.cuts}
    for state in matcher.network.undominated_states:
        if any(_has_links_of(state, other, cuts) for other in bound.states.values()):
            continue
        needy = {row: blend for row, blend in claims.items() if blend.capacity(state) != 0}
        shares = [*bound.states, *bound.idle]
        if needy and not any(_is_ample(share, state, needy, matcher) for share in shares):
            yield _left_out(state, shares, needy, matcher, is_sure=not bound.fixes_time)


def stray_shares(bound: OuterBound, claims: Claims, network: Network) -> dict[Symbol, Finding]:
    """The shares of dominated states that most of their rows lack. The bound can do without."""
    strays = {}
    for share, state in bound.states.items():
        if state in network.undominated_states:
            continue
        having = [row.name for row in claims if row.term(share) != 0]
        if 0 < 2 * len(having) < sum(blend.capacity(state) != 0 for blend in claims.values()):
            strays[share] = Finding(
                "warning",
                "stray-state",
                f"Most of the cuts that {state} crosses have no term for it. "
                "A bound does not need this state, so its terms were not audited.",
                f"If {share} is not a slip for another share, leave it out of every row.",
                listed(having),
                state.number,
            )
    return strays


def missing_cuts(
    network: Network, cuts: Iterable[Cut], blends: Iterable[Blend]
) -> Iterator[Finding]:
    """Those of `cuts` that have no row of their own, unless one that has a row is never wider."""
    present = {blend.cuts[0] for blend in blends if len(blend.cuts) == 1}
    for cut in cuts:
        if cut not in present and not any(_is_narrower(c, cut, network) for c in present):
            yield Finding(
                "note",
                "missing-cut",
                f"No row bounds {RATES[cut.source]} by {cut.label}. That is valid, but loose.",
                f"Add its row, which `diamond-sym show cutset --network {network}` prints.",
                cut.label,
            )


def _has_links_of(state: State, other: State, cuts: Iterable[Cut]) -> bool:
    return all(set(cut.crossing(state)) <= set(other.live) for cut in cuts)


def _is_narrower(cut: Cut, other: Cut, network: Network) -> bool:
    return cut.source == other.source and all(
        set(cut.crossing(state)) <= set(other.crossing(state)) for state in network.states
    )


def _is_ample(share: Symbol, state: State, claims: Claims, matcher: Matcher) -> bool:
    """Whether a share's terms are so loose that they also bound another state."""
    return all(
        compare(row.term(share), blend.capacity(state), matcher.probes, matcher.tuning).verdict
        in ("equal", "above")
        for row, blend in claims.items()
    )


def _left_out(
    state: State, shares: list[Symbol], claims: Claims, matcher: Matcher, *, is_sure: bool
) -> Finding:
    probes = matcher.probes
    needed = probes(blend.capacity(state) for blend in claims.values())
    outdoes_all = np.ones(len(probes), bool)
    for share in shares:
        written = np.array([highest(row.term(share), probes, matcher.tuning) for row in claims])
        outdoes_all &= (written < needed * (1 - CLEAR_OF_SLACK)).any(axis=0)
    snr_db = probes.channel(outdoes_all.argmax()) if outdoes_all.any() else None
    if snr_db:
        why = f"At {channel_text(snr_db)} each state that the bound has allows less than this "
        why += "one carries, across some cut."
        why += " That may be meant, as the bound fixes a part of the schedule." * (not is_sure)
    else:
        why = "Another state's terms covered it on every channel tried, but that is not proved."
    terms = (f"{plain(mu(state) * b.capacity(state))} to {row.name}" for row, b in claims.items())
    return Finding(
        "error" if snr_db and is_sure else "warning",
        "missing-state",
        f"The bound gives no time to {state}, which no other state dominates. {why}",
        f"Add {listed(terms)}. Count {mu(state)} in the sum of the shares.",
        listed(row.name for row in claims),
        state.number,
        snr_db,
    )
