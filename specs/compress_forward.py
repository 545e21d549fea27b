"""Compress-and-forward from a to b: the relay sends what it heard, with Wyner-Ziv coding.

Høst-Madsen and Zhang, IEEE Trans. Inf. Theory 51(6), 2005.
"""

from sympy import Symbol, oo

from diamond_sym import C, Network, R_a, R_b, Spec, mu
from diamond_sym.specs.decode_forward import ONE_RELAY, snrs, snrs_from

q = Symbol("q")  # the power of the quantisation noise
listen, send = mu("a"), mu("a 1")


def rows(network: Network) -> dict[str, object]:
    """The destination decodes the relay's description first, with the source as noise."""
    sr, rd, sd = snrs(network)
    description = C((1 + sr + sd) / (q * (1 + sd)))
    return {
        "destination decodes": R_a <= listen * C(sd + sr / (1 + q)) + send * C(sd),
        "description arrives": listen * description <= send * C(rd / (1 + sd)),
        "one way": R_b <= 0,
    }


def full_duplex_rows(network: Network) -> dict[str, object]:
    """With the best q put in (Cover and El Gamal, IEEE Trans. Inf. Theory 25(5), 1979)."""
    sr, rd, sd = snrs_from("a", "b", network)
    return {"destination decodes": R_a <= C(sd + sr * rd / (1 + sr + rd + sd)), "one way": R_b <= 0}


half_duplex = Spec(
    name="compress-forward",
    kind="inner",
    network=ONE_RELAY,
    summary="One-way compress-and-forward through one relay",
    tuning={q: (0, oo)},
    constraints=rows,
)
full_duplex = half_duplex.replace(model="full-duplex", constraints=full_duplex_rows, tuning={})
spec = half_duplex.replace(forms=[full_duplex])
