"""Which states a bound can do without, proved cut by cut."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from diamond_sym.deriving.cutset import cut_capacity
from diamond_sym.model.capacity import UpperBound
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import Arc
from diamond_sym.model.network import Cut, Network, State
from diamond_sym.model.spec import NetworkLike
from diamond_sym.proving.proof import Proof, Verdict
from diamond_sym.proving.prover import prove

_Shape = tuple[tuple[int, int, bool], ...]
"""The links across a cut, with their ends renumbered, and whether the lesser state has each."""

_OUTCOMES: dict[_Shape, tuple[Verdict, bool]] = {}


@dataclass(frozen=True)
class Dominance:
    """A state, and an undominated state that carries at least as much across every cut."""

    network: Network
    state: State
    dominated_by: State | None

    @cached_property
    def proofs(self) -> Mapping[Cut, Proof]:
        """For each cut of both directions, that this state carries no more than the other."""
        if not (better := self.dominated_by):
            return {}
        return {cut: _compare(cut, self.state, better) for cut in self.network.cuts}

    @property
    def verdict(self) -> Verdict:
        """`proved` if every cut's proof is. Cuts of one shape share a proof, so this is quick."""
        verdicts = {verdict for verdict, _ in self._outcomes}
        return (
            "refuted" if "refuted" in verdicts else "unknown" if "unknown" in verdicts else "proved"
        )

    @property
    def only_for_bound(self) -> bool:
        """Whether some cut compares a term that is an upper bound, not the cut's capacity."""
        return any(is_bound for _, is_bound in self._outcomes)

    def advantage_over(self, other: State) -> tuple[Cut, Proof]:
        """A cut across which this state can carry more than `other`, and SNRs at which it does."""
        own = set(self.state.live) - set(other.live)
        cuts = [cut for cut in self.network.cuts if not own.isdisjoint(cut.crossing(self.state))]
        if not cuts:
            raise InputError(f"state {other.number} dominates state {self.state.number}.")
        cut = min(cuts, key=lambda cut: len(cut.crossing(other)))
        return cut, _compare(cut, self.state, other)

    @cached_property
    def _outcomes(self) -> set[tuple[Verdict, bool]]:
        if not (better := self.dominated_by):
            return set()
        outcomes, lesser = set(), frozenset(self.state.live)
        for cut, arcs in _crossings(self.network, better):
            shape = _shape(arcs, lesser.intersection(arcs))
            if shape not in _OUTCOMES:
                proof = _compare(cut, self.state, better)
                is_bound = proof.smaller.has(UpperBound) or proof.larger.has(UpperBound)
                _OUTCOMES[shape] = proof.verdict, is_bound
            outcomes.add(_OUTCOMES[shape])
        return outcomes


def dominance(network: NetworkLike) -> tuple[Dominance, ...]:
    """Each state of a network, with the first undominated state that dominates it, if any does.

    Inclusion of live links names that state. The proofs are made when they are asked for.

    >>> import diamond_sym as ds
    >>> found = ds.dominance("diamond")[8]
    >>> found.state.number, found.dominated_by.number, found.verdict
    (9, 14, 'proved')
    """
    return _dominance(Network(network))


@cache
def _dominance(network: Network) -> tuple[Dominance, ...]:
    kept = {state: frozenset(state.live) for state in network.undominated_states}

    def better(state: State) -> State | None:
        others = (other for other, live in kept.items() if live.issuperset(state.live))
        return None if state in kept else next(others)

    return tuple(Dominance(network, state, better(state)) for state in network.states)


def _compare(cut: Cut, state: State, other: State) -> Proof:
    return prove(cut_capacity(cut, state), cut_capacity(cut, other))


@cache
def _crossings(network: Network, state: State) -> list[tuple[Cut, tuple[Arc, ...]]]:
    """One cut for each set of links that cross a cut in `state`."""
    return [(cut, arcs) for arcs, cut in {c.crossing(state): c for c in network.cuts}.items()]


@cache
def _shape(arcs: tuple[Arc, ...], shared: frozenset[Arc]) -> _Shape:
    """Pairs of terms of one shape differ only in the names of their links."""
    ordered = sorted(arcs, key=shared.__contains__)
    number = {node: n for n, node in enumerate(dict.fromkeys(n for arc in ordered for n in arc))}
    return tuple((number[arc[0]], number[arc[1]], arc in shared) for arc in ordered)
