"""Two-way decode-and-forward through one relay, in four phases: the hybrid broadcast protocol.

Kim, Mitran and Tarokh, IEEE Trans. Inf. Theory 54(11), 2008.
"""

from diamond_sym import C, Network, R_a, R_b, Spec, mu
from diamond_sym.specs.decode_forward import ONE_RELAY, snrs


def rows(network: Network) -> dict[str, object]:
    """There is time for a alone, for b alone, for both at once, and then for the relay."""
    a, b, direct = snrs(network)
    t_a, t_b, t_ab, t_1 = map(mu, ("a", "b", "a b", "1"))
    return {
        "relay decodes a": R_a <= (t_a + t_ab) * C(a),
        "relay decodes b": R_b <= (t_b + t_ab) * C(b),
        "relay decodes both": R_a + R_b <= t_a * C(a) + t_b * C(b) + t_ab * C(a + b),
        "b decodes": R_a <= t_a * C(direct) + t_1 * C(b),
        "a decodes": R_b <= t_b * C(direct) + t_1 * C(a),
    }


spec = Spec(
    name="hbc",
    kind="inner",
    network=ONE_RELAY,
    summary="Two-way decode-and-forward through one relay, in four phases",
    constraints=rows,
)
