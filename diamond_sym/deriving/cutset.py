"""The cut-set bound, derived from a network's graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import combinations

from sympy import Add, Expr, Mul, S, sqrt

from diamond_sym.model.assumptions import FULL_DUPLEX
from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.links import Arc
from diamond_sym.model.network import Cut, Network, State, linked, snr_along
from diamond_sym.model.spec import ANY_NETWORK, Spec, common_model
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
    spec = Spec(
        name="cutset",
        kind="outer",
        network=ANY_NETWORK,
        constraints=partial(_cut_rows, all_states=all_states),
        summary="The cut-set bound, derived from the network's graph",
    )
    return spec.replace(forms=[spec.replace(model=FULL_DUPLEX)])


def in_one_model(specs: Sequence[Spec]) -> list[Spec]:
    """Specs that are to be compared. The plain `cutset` takes the model of the others."""
    model = common_model(spec for spec in specs if not _is_plain_cutset(spec))
    return [spec.under(model) for spec in specs]


def _is_plain_cutset(spec: Spec) -> bool:
    return not spec.model and getattr(spec._written["constraints"], "func", None) is _cut_rows


def cut_capacity(cut: Cut, state: State) -> Expr:
    """What can cross `cut` in `state`, with correlated inputs and full power at each node.

    Links that share no node carry information side by side, so connected parts add. The term of
    a part is exact, or else it is marked as an `UpperBound` that holds for all phases of the gains.

    >>> import diamond_sym as ds
    >>> diamond = ds.Network("diamond")
    >>> ds.cut_capacity(diamond.cuts[0], diamond.state("a"))
    C(gamma_a1 + gamma_a2)
    """
    return _capacity(cut.crossing(state), state.directed)


def _cut_rows(network: Network, all_states: bool) -> Iterator[Constraint]:
    states = network.states if all_states else network.undominated_states
    tidy = len(states) <= _FEW_TERMS
    shares = [S.One if network.is_full_duplex else mu(state) for state in states]
    for cut in network.cuts:
        terms = [
            Mul(share, _capacity(arcs, state.directed), evaluate=tidy)
            for share, state in zip(shares, states, strict=True)
            if (arcs := cut.crossing(state))
        ]
        yield Constraint(RATES[cut.source], "<=", Add(*terms, evaluate=tidy), cut.label)


@lru_cache(maxsize=1 << 16)
def _capacity(arcs: tuple[Arc, ...], directed: frozenset[str]) -> Expr:
    return Add(
        *map(_terms(directed).part, _connected_parts(arcs)), evaluate=len(arcs) <= _FEW_LINKS
    )


def _connected_parts(arcs: tuple[Arc, ...]) -> list[tuple[Arc, ...]]:
    return [tuple(arc for arc in arcs if arc[0] in group) for group in linked(map(set, arcs))]


class _Terms:
    """The capacities of connected parts, where some links are directed. Each is built once."""

    def __init__(self, directed: frozenset[str]) -> None:
        self.part = lru_cache(maxsize=1 << 16)(self._part)
        self._snr = cache(lambda arc: gamma(snr_along(arc, directed)))
        self._gain = cache(lambda arc: sqrt(self._snr(arc)))
        self._gains = cache(lambda one, other: self._gain(one) * self._gain(other))
        self._squared_minor = cache(lambda pairs: Add(*(self._gains(*p) for p in pairs)) ** 2)

    def _part(self, arcs: tuple[Arc, ...]) -> Expr:
        transmitters = sorted({sender for sender, _ in arcs})
        listeners = sorted({listener for _, listener in arcs})
        if len(transmitters) == 1:
            return C(Add(*map(self._snr, arcs)))
        if len(listeners) == 1:
            return C(Add(*map(self._gain, arcs)) ** 2)
        if len(transmitters) == 2:
            term = self._two_transmitters(arcs, transmitters, listeners)
            return term if len(arcs) == 3 else UpperBound(term)
        # Hadamard's inequality: no more than each listener could hear if all beamed at it alone.
        heard = (tuple(arc for arc in arcs if arc[1] == listener) for listener in listeners)
        return UpperBound(Add(*map(self.part, heard), evaluate=len(arcs) <= _FEW_LINKS))

    def _two_transmitters(
        self, arcs: tuple[Arc, ...], pair: list[str], listeners: list[str]
    ) -> Expr:
        """With two inputs of covariance K, det(I + HKH') = 1 + tr(HKH') + det(K) det(H'H).

        Each of the two terms is largest when the phases favour it, and det(H'H) is a sum over pairs
        of listeners (Cauchy-Binet). With three links the phases can be absorbed, so this is exact.
        """
        tidy = len(arcs) <= _FEW_LINKS
        s, t = pair
        coherent = [self._gains((s, u), (t, u)) for u in listeners if {(s, u), (t, u)} <= {*arcs}]
        minors = [
            self._squared_minor(tuple(m for m in matchings if {*m} <= {*arcs}))
            for u, v in combinations(listeners, 2)
            for matchings in [(((s, u), (t, v)), ((s, v), (t, u)))]
        ]
        sums = map(self._snr, arcs), coherent, minors
        return Cmimo(*(Add(*terms, evaluate=tidy) for terms in sums))


_terms = lru_cache(maxsize=16)(_Terms)
