"""The cut-set bound with one correlation of a state's inputs for all cuts.

For one relay it is that of Høst-Madsen and Zhang, IEEE Trans. Inf. Theory 51(6), 2005.
See docs/mathematics/beyond.md.
"""

from sympy import Expr, Symbol, sqrt

from diamond_sym import C, Cut, Network, R_a, R_b, Spec, State, cut_capacity, gamma, label, mu
from diamond_sym.specs.decode_forward import ONE_RELAY, snrs_from


def correlations(network: Network) -> dict[State, Symbol]:
    """A parameter for each state in which two nodes can beam together toward a terminal."""
    if len(network.relays) == 2:
        return {network.state("1 2"): Symbol("rho")}
    ends = "ab" if "ab" in network.links else ""
    return {network.state(f"{end} 1"): Symbol(f"rho_{end}") for end in ends}


def capacity(cut: Cut, state: State, rho: Symbol | None) -> Expr:
    """What crosses a cut. Correlation helps two senders together, and costs each one alone."""
    snrs = [gamma(state.link(*arc)) for arc in cut.crossing(state)]
    if rho is None or not snrs:
        return cut_capacity(cut, state)
    if len(snrs) == 1:
        return C((1 - rho**2) * snrs[0])
    g1, g2 = snrs
    return C(g1 + g2 + 2 * rho * sqrt(g1 * g2))


def rows(network: Network) -> list[object]:
    """One row for each cut."""
    rho, states = correlations(network), network.undominated_states
    return [
        label(
            cut.label,
            {"a": R_a, "b": R_b}[cut.source]
            <= sum(mu(state) * capacity(cut, state, rho.get(state)) for state in states),
        )
        for cut in network.cuts
    ]


def full_duplex_rows(network: Network) -> dict[str, object]:
    """The bound of Cover and El Gamal, IEEE Trans. Inf. Theory 25(5), 1979, in each direction."""
    rows = {}
    for source, sink, rate in (("a", "b", R_a), ("b", "a", R_b)):
        sr, rd, sd = snrs_from(source, sink, network)
        rho = Symbol(f"rho_{source}") if "ab" in network.links else 0
        rows[f"cut {{{source}}}"] = rate <= C((1 - rho**2) * (sr + sd))
        rows[f"cut {{{source}, 1}}"] = rate <= C(rd + sd + 2 * rho * sqrt(rd * sd))
    return rows


full_duplex = Spec(
    name="cutset-joint",
    kind="outer",
    network=ONE_RELAY,
    model="full-duplex",
    summary="The cut-set bound with one input distribution for all cuts",
    assumes="in full duplex it is written for one relay",
    tuning=lambda network: {Symbol(f"rho_{end}"): (0, 1) for end in "ab" if "ab" in network.links},
    split=True,
    constraints=full_duplex_rows,
)
spec = Spec(
    name="cutset-joint",
    kind="outer",
    network=["diamond", "a1,b1,ab", "a1,b1"],
    summary="The cut-set bound with one input distribution for all cuts",
    tuning=lambda network: dict.fromkeys(correlations(network).values(), (0, 1)),
    split=True,
    constraints=rows,
    forms=[full_duplex],
)
