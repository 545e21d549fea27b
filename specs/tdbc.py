"""The time-division broadcast protocol: a sends, then b, and then the relay.

Kim, Mitran and Tarokh, IEEE Trans. Inf. Theory 54(11), 2008.
"""

from diamond_sym import C, Network, R_a, R_b, Spec, mu
from diamond_sym.specs.decode_forward import ONE_RELAY, snrs


def rows(network: Network) -> dict[str, object]:
    """Each terminal overhears the other, and the relay supplies the rest."""
    a, b, direct = snrs(network)
    return {
        "relay decodes a": R_a <= mu("a") * C(a),
        "relay decodes b": R_b <= mu("b") * C(b),
        "b decodes": R_a <= mu("a") * C(direct) + mu("1") * C(b),
        "a decodes": R_b <= mu("b") * C(direct) + mu("1") * C(a),
    }


spec = Spec(
    name="tdbc",
    kind="inner",
    network=ONE_RELAY,
    summary="Two-way decode-and-forward through one relay, in three phases",
    constraints=rows,
)
