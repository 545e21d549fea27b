"""The cut-set bound, derived from a network's graph."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache, partial
from itertools import combinations

from sympy import Add, Expr, Mul, sqrt

from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.network import Arc, Cut, Network, State, linked
from diamond_sym.model.spec import ANY_NETWORK, Spec
from diamond_sym.model.symbols import RATES, gamma, mu

# sympy sorts and merges the terms of each sum. Past this many terms that costs more than all else.
_FEW_TERMS = 64
_FEW_LINKS = 6


def cutset(*, all_states: bool = False) -> Spec:
    """The cut-set bound of any network: one row a cut, over the undominated states or over all.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> round(ds.solve(ds.cutset(), hops).ra, 6)
    0.5
    """
    return Spec(
        name="cutset",
        kind="outer",
        network=ANY_NETWORK,
        constraints=partial(_cut_rows, all_states=all_states),
        summary="The cut-set bound, derived from the network's graph",
    )


def cut_capacity(cut: Cut, state: State) -> Expr:
    """What can cross `cut` in `state`, with correlated inputs and full power at each node.

    Links that share no node carry information side by side, so connected parts add. The term of
    a part is exact, or else it is marked as an `UpperBound` that holds for all phases of the gains.

    >>> import diamond_sym as ds
    >>> diamond = ds.Network("diamond")
    >>> ds.cut_capacity(diamond.cuts[0], diamond.state("a"))
    C(gamma_a1 + gamma_a2)
    """
    return _capacity(cut.crossing(state))


def _cut_rows(network: Network, all_states: bool) -> Iterator[Constraint]:
    states = network.states if all_states else network.undominated_states
    tidy = len(states) <= _FEW_TERMS
    shares = [mu(state) for state in states]
    for cut in network.cuts:
        terms = [
            Mul(share, _capacity(arcs), evaluate=tidy)
            for share, state in zip(shares, states, strict=True)
            if (arcs := cut.crossing(state))
        ]
        yield Constraint(RATES[cut.source], "<=", Add(*terms, evaluate=tidy), cut.label)


@lru_cache(maxsize=1 << 16)
def _capacity(arcs: tuple[Arc, ...]) -> Expr:
    return Add(*map(_part_capacity, _connected_parts(arcs)), evaluate=len(arcs) <= _FEW_LINKS)


def _connected_parts(arcs: tuple[Arc, ...]) -> list[tuple[Arc, ...]]:
    return [tuple(arc for arc in arcs if arc[0] in group) for group in linked(map(set, arcs))]


@lru_cache(maxsize=1 << 16)
def _part_capacity(arcs: tuple[Arc, ...]) -> Expr:
    transmitters = sorted({sender for sender, _ in arcs})
    listeners = sorted({listener for _, listener in arcs})
    if len(transmitters) == 1:
        return C(Add(*map(_snr, arcs)))
    if len(listeners) == 1:
        return C(Add(*map(_gain, arcs)) ** 2)
    if len(transmitters) == 2:
        term = _two_transmitters(arcs, transmitters, listeners)
        return term if len(arcs) == 3 else UpperBound(term)
    # Hadamard's inequality: no more than each listener could hear if all beamed at it alone.
    heard = (tuple(arc for arc in arcs if arc[1] == listener) for listener in listeners)
    return UpperBound(Add(*map(_part_capacity, heard), evaluate=len(arcs) <= _FEW_LINKS))


def _two_transmitters(arcs: tuple[Arc, ...], pair: list[str], listeners: list[str]) -> Expr:
    """With two inputs of covariance K, det(I + HKH') = 1 + tr(HKH') + det(K) det(H'H).

    Each of the two terms is largest when the phases favour it, and det(H'H) is a sum over pairs
    of listeners (Cauchy-Binet). With three links the phases can be absorbed, so this is exact.
    """
    tidy = len(arcs) <= _FEW_LINKS
    s, t = pair
    coherent = [_gains((s, u), (t, u)) for u in listeners if {(s, u), (t, u)} <= set(arcs)]
    minors = [
        _squared_minor(tuple(m for m in (((s, u), (t, v)), ((s, v), (t, u))) if {*m} <= {*arcs}))
        for u, v in combinations(listeners, 2)
    ]
    return Cmimo(*(Add(*terms, evaluate=tidy) for terms in (map(_snr, arcs), coherent, minors)))


@cache
def _squared_minor(matchings: tuple[tuple[Arc, Arc], ...]) -> Expr:
    return Add(*(_gains(*matching) for matching in matchings)) ** 2


@cache
def _snr(arc: Arc) -> Expr:
    return gamma("".join(arc))


def _gain(arc: Arc) -> Expr:
    return sqrt(_snr(arc))


@cache
def _gains(one: Arc, other: Arc) -> Expr:
    return _gain(one) * _gain(other)
