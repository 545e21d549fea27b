"""Amplify-and-forward from a to b: the relay repeats what it heard, noise and all.

Laneman, Tse and Wornell, IEEE Trans. Inf. Theory 50(12), 2004.
"""

from sympy import Eq

from diamond_sym import C, Network, R_a, R_b, Spec, mu
from diamond_sym.specs.decode_forward import ONE_RELAY, snrs_from

listen, repeat = mu("a"), mu("1")


def rows(network: Network) -> dict[str, object]:
    """The destination combines the two copies of each symbol."""
    sr, rd, sd = snrs_from("a", "b", network)
    return {
        "destination decodes": R_a <= listen * C(sd + sr * rd / (1 + sr + rd)),
        "equal slots": Eq(listen, repeat),
        "one way": R_b <= 0,
    }


spec = Spec(
    name="amplify-forward",
    kind="inner",
    network=ONE_RELAY,
    summary="One-way amplify-and-forward through one relay",
    constraints=rows,
)
