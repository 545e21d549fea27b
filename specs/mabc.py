"""The multiple-access broadcast protocol: both terminals send at once, and then the relay.

Kim, Mitran and Tarokh, IEEE Trans. Inf. Theory 54(11), 2008. A direct link is never live.
"""

from diamond_sym import C, R_a, R_b, Spec, gamma, mu

a, b = gamma("a1"), gamma("b1")
listen, broadcast = mu("a b"), mu("1")

spec = Spec(
    name="mabc",
    kind="inner",
    network=["a1,b1", "a1,b1,ab"],
    summary="Two-way decode-and-forward through one relay, in two phases",
    constraints={
        "relay decodes a": R_a <= listen * C(a),
        "relay decodes b": R_b <= listen * C(b),
        "relay decodes both": R_a + R_b <= listen * C(a + b),
        "b decodes": R_a <= broadcast * C(b),
        "a decodes": R_b <= broadcast * C(a),
    },
)
