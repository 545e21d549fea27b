"""Noisy network coding (Lim, Kim, El Gamal and Chung) on any network.

A listening relay quantises with noise q. Its parameter is t = 1/(1 + q), the factor by which that
scales the SNRs that it hears: t = 0 discards, and t near 1 describes the signal finely.
See docs/mathematics/beyond.md.
"""

from collections import defaultdict
from itertools import combinations

from sympy import Expr, Max, S, Symbol, prod, sqrt

from diamond_sym import C, Constraint, Cut, Network, R_a, R_b, Spec, State, gamma, label, mu

MAX_RELAYS = 4
FINEST = 0.999999  # at t = 1 the description would take infinitely many bits


def kept(state: State) -> dict[str, Symbol]:
    """The parameter t of each relay that hears something in `state`."""
    relays = sorted({listener for _, listener in state.live} - {"a", "b"})
    return {relay: Symbol(f"t_{relay}_{state.number}") for relay in relays}


def information(cut: Cut, state: State) -> Expr:
    """log2 det(I + HH'), less the cost of describing the noise at the relays inside the cut.

    The determinant is 1 plus the squares of all minors of H. A minor is a sum over the matchings
    of its transmitters with its listeners.
    """
    t, arcs = kept(state), cut.crossing(state)
    matchings = defaultdict(list)
    for size in range(1, len(state.listeners) + 1):
        for links in combinations(arcs, size):
            senders, listeners = map(frozenset, zip(*links, strict=True))
            if len(senders) == len(listeners) == size:
                matchings[senders, listeners].append(prod(gamma(state.link(*arc)) for arc in links))
    minors = sum(
        prod(t.get(listener, S.One) for listener in listeners) * least_square(snrs)
        for (_, listeners), snrs in matchings.items()
    )
    return C(minors) - sum(C(t[relay] / (1 - t[relay])) for relay in t if relay in cut.inside)


def least_square(snrs: list[Expr]) -> Expr:
    """The least |sum|**2, over all phases, of complex numbers with these squared magnitudes."""
    gains = [sqrt(snr) for snr in snrs]
    if len(gains) <= 2:
        return (gains[0] - sum(gains[1:])) ** 2
    return Max(0, *(2 * gain - sum(gains) for gain in gains), evaluate=False) ** 2


def constraints(network: Network) -> list[list[Constraint]]:
    """One row for each cut."""
    network.require_at_most(MAX_RELAYS, "nnc")
    return [
        label(
            cut.label,
            {"a": R_a, "b": R_b}[cut.source]
            <= sum(mu(state) * information(cut, state) for state in network.undominated_states),
        )
        for cut in network.cuts
    ]


def ranges(network: Network) -> dict[Symbol, tuple[float, float]]:
    """One parameter for each relay that listens, in each state."""
    return {t: (0, FINEST) for state in network.undominated_states for t in kept(state).values()}


half_duplex = Spec(
    name="nnc",
    kind="inner",
    network="any",
    summary="Noisy network coding with independent Gaussian inputs",
    constraints=constraints,
    tuning=ranges,
    split=True,
)
spec = half_duplex.replace(forms=[half_duplex.replace(model="full-duplex")])
