"""Links and flows that a protocol uses in a state where they are not live."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from sympy import Add, Expr, Mul, S, Symbol

from diamond_sym.auditing.findings import Finding, listed
from diamond_sym.auditing.probes import Probes
from diamond_sym.compiler.normal.restating import total
from diamond_sym.compiler.passes import as_written
from diamond_sym.compiler.ties import companies
from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Row
from diamond_sym.model.network import Network, State
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import flow_of, gamma, is_share, links_in, mu, state_of, symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import TIE


class _Use(NamedTuple):
    row: str
    term: Expr
    links: frozenset[str]


def dead_links(spec: Spec) -> Iterator[Finding]:
    """One finding for each state whose terms hold the SNR of a link that is not live in it.

    A link counts as live if the state cannot run without another in which it is.
    """
    network, written = spec.network, as_written(spec)
    uses: dict[State, list[_Use]] = defaultdict(list)
    for row in written.rows:
        for share, term, links in _terms_by_state(row):
            use = _Use(spec.row_name(row.source or 0), term, links)
            uses[network.state(state_of(share) or 0)].append(use)
    wrong = {s: [use for use in uses[s] if not use.links <= _live(s)] for s in uses}
    wrong = {s: [u for u in wrong[s] if not u.links <= _live_with(s, spec)] for s in wrong}
    needs = {s: frozenset().union(*(use.links for use in wrong[s])) for s in uses if wrong[s]}
    probes = Probes.varied(network, written.tuning)
    for state in needs:
        dead = sorted(needs[state] - _live(state))
        message = (
            f"{plain(mu(state))} multiplies {listed(plain(use.term) for use in wrong[state])}. "
            f"But {_are(dead)} not live in {state}, where the live links are "
            f"{_arrows(state)}."
        )
        is_limit = all(_only_limits(use, state, probes) for use in wrong[state])
        if is_limit:
            message += " That may be meant: the links only limit the term, as a later hop would."
        elif is_limit := all(None in each for each in companies(spec).get(state.number, [()])):
            message += " That may be meant: the rows tie this share to time that has no state."
        yield Finding(
            "warning" if is_limit else "error",
            "dead-link",
            message,
            _other_state(state, needs, network),
            listed(use.row for use in wrong[state]),
            state.number,
        )


def dead_flows(spec: Spec) -> Iterator[Finding]:
    """One finding for each state that is given a flow against its transmitters and listeners."""
    network, rows = spec.network, as_written(spec).rows
    wrong: dict[State, list[Symbol]] = defaultdict(list)
    for unknown in spec.unknowns:
        if (flow := flow_of(unknown)) and not any(_holds_at_zero(row, unknown) for row in rows):
            state = network.state(flow.state)
            if (flow.sender, flow.receiver) not in state.live:
                wrong[state].append(unknown)
    for state, flows in wrong.items():
        arcs = {flow[:2] for flow in map(flow_of, flows) if flow}
        homes = [other.number for other in network.states if arcs <= set(other.live)]
        yield Finding(
            "error",
            "dead-flow",
            f"{listed(map(plain, flows), ', ')} cannot flow in {state}, where the "
            f"live links are {_arrows(state)}.",
            "Check the order of the flow's two nodes, and its state."
            + f" It is live in these states: {listed(homes, ', ')}." * bool(homes),
            listed(row.label for row in rows if not set(flows).isdisjoint(row.terms)),
            state.number,
        )


def borrowed_time(spec: Spec) -> Iterator[Finding]:
    """Rows that bound the flows of one state by the share of another, when no row uses its own."""
    rows = as_written(spec).rows
    states = [{u != 1 and state_of(u) for u in row.terms if u == 1 or is_share(u)} for row in rows]

    def may_be(timed: set[Any], state: int | str) -> bool:
        """Whether some shares may stand for a state's: a constant may, or one that is tied."""
        tied = (companies(spec).get(each, []) for each in timed)
        return not all(timed) or any(all(state in one for one in each) for each in tied)

    for row, timed in zip(rows, states, strict=True):
        for unknown in row.terms if len(timed) == 1 and all(timed) else ():
            flow = flow_of(unknown)
            if flow and not any(
                unknown in other.terms and (flow.state in its or may_be(its, flow.state))
                for other, its in zip(rows, states, strict=True)
            ):
                yield Finding(
                    "warning",
                    "flow-without-time",
                    f"{plain(unknown)} is bounded by the share of state {min(map(str, timed))}, "
                    f"and by no term in {plain(mu(flow.state))}, the share of its own state.",
                    "Give the flow and its time share the same state.",
                    row.label,
                    int(flow.state),
                )


def _terms_by_state(row: Row) -> Iterator[tuple[Symbol, Expr, frozenset[str]]]:
    """Each named share, what a row gives for its time, and the links that it owes to that name.

    A term of all the time, or of the time that is left over, says nothing of any one state.
    """
    parts = Add.make_args(row.terms.get(S.One, S.Zero))
    curves = {part: frozenset(filter(is_share, symbols_in(part))) for part in parts}
    for curve, shares in curves.items():
        if len(shares) == 1 and state_of(min(shares)) and min(shares) in Mul.make_args(curve):
            yield min(shares), curve.xreplace(dict.fromkeys(shares, S.One)), links_in(curve)
    constant = Add(*(part for part in parts if not curves[part]))
    spare = [term for u, term in row.terms.items() if is_share(u) and not state_of(u)]
    for share, term in row.terms.items():
        if is_share(share) and state_of(share):
            whole = total([term, constant]) if constant != 0 else term
            own = (total([term, -other]) for other in spare)
            yield share, whole, links_in(whole).intersection(*map(links_in, (term, *own)))


def _live_with(state: State, spec: Spec) -> set[str]:
    """The links that are live in some state of every schedule that gives `state` time."""
    each = (
        set().union(*(_live(spec.network.state(other)) for other in company if other))
        for company in companies(spec).get(state.number, [frozenset([state.number])])
    )
    return set.intersection(*each)


def _live(state: State) -> set[str]:
    return {state.link(*arc) for arc in state.live}


def _arrows(state: State) -> str:
    return ", ".join(f"{sender}→{listener}" for sender, listener in state.live) or "none"


def _are(links: list[str]) -> str:
    return f"link {links[0]} is" if len(links) == 1 else f"links {', '.join(links)} are"


def _holds_at_zero(row: Row, flow: Symbol) -> bool:
    return list(row.terms) == [flow] and bool(row.is_equality or row.terms[flow].is_negative)


def _only_limits(use: _Use, state: State, probes: Probes) -> bool:
    """Whether a term rises with its dead links, but never past what its live ones can carry.

    So it is in amplify-and-forward, where the next hop limits what a state achieves.
    """

    def boosted(links: Collection[str], decibels: float) -> Array:
        levels = {link: db + decibels * (link in links) for link, db in probes.snr_db.items()}
        return Probes(levels, probes.tuning)([use.term])[0]

    live = _live(state)
    dead, (term,) = use.links - live, probes([use.term])
    rises = all((boosted([link], 3) >= term * (1 - TIE)).all() for link in dead)
    most = probes(C(len(live) * gamma(link)) for link in live).sum(axis=0)  # with coherent gain
    return rises and bool((boosted(dead, 200) <= most * (1 + TIE)).all())


def _other_state(state: State, needs: Mapping[State, frozenset[str]], network: Network) -> str:
    """Where the terms would fit. A state whose own terms would fit here was likely swapped."""
    homes = [other for other in network.states if needs[state] <= _live(other)]
    for other in homes:
        if other in needs and needs[other] <= _live(state):
            return (
                f"Swap {plain(mu(state))} and {plain(mu(other))} in these rows: the links of "
                "each one's terms are live in the other's state."
            )
    return "Correct the link or the state." + bool(homes) * (
        f" These terms' links are live in these states: {listed((s.number for s in homes), ', ')}."
    )
