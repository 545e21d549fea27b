"""Decode-and-forward from a to b, through one relay that listens for a part of the time.

Høst-Madsen and Zhang, IEEE Trans. Inf. Theory 51(6), 2005. The relay decodes only what it can:
the source sends the rest straight to the destination.
"""

from sympy import Expr, Max, S, Symbol, sqrt

from diamond_sym import C, Network, R_a, R_b, Spec, gamma, mu

ONE_RELAY = ["a1,b1,ab", "a1,b1"]

rho = Symbol("rho")  # the correlation of the source's and the relay's inputs
listen, send = mu("a"), mu("a 1")


def snrs(network: Network) -> tuple[Expr, Expr, Expr]:
    """Source to relay, relay to destination, and source to destination, which may be missing."""
    return gamma("a1"), gamma("b1"), gamma("ab") if "ab" in network.links else S.Zero


def snrs_from(source: str, sink: str, network: Network) -> tuple[Expr, Expr, Expr]:
    """The same three, each in the direction of one message."""
    sr, rd, sd = (gamma(network.link(*ends)) for ends in (source + "1", "1" + sink, source + sink))
    return sr, rd, sd if "ab" in network.links else S.Zero


def rows(network: Network) -> dict[str, object]:
    """What the relay can decode, and what the destination can."""
    sr, rd, sd = snrs(network)
    return {
        "relay decodes": R_a <= listen * C(Max(sr, sd)) + send * C((1 - rho**2) * sd),
        "destination decodes": R_a <= listen * C(sd) + send * C(rd + sd + 2 * rho * sqrt(rd * sd)),
        "one way": R_b <= 0,
    }


def full_duplex_rows(network: Network) -> dict[str, object]:
    """Block Markov coding (Cover and El Gamal, IEEE Trans. Inf. Theory 25(5), 1979)."""
    sr, rd, sd = snrs_from("a", "b", network)
    fresh = 1 - rho**2 if "ab" in network.links else 1  # the power that does not help the relay
    return {
        "relay decodes": R_a <= C(fresh * Max(sr, sd)),
        "destination decodes": R_a <= C(rd + sd + 2 * rho * sqrt(rd * sd)),
        "one way": R_b <= 0,
    }


half_duplex = Spec(
    name="decode-forward",
    kind="inner",
    network=ONE_RELAY,
    summary="One-way decode-and-forward through one relay",
    tuning=lambda network: {rho: (0, 1)} if "ab" in network.links else {},
    constraints=rows,
)
full_duplex = half_duplex.replace(model="full-duplex", constraints=full_duplex_rows)
spec = half_duplex.replace(forms=[full_duplex])
