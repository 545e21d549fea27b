"""Two-way amplify-and-forward: the relay repeats the sum, and each terminal takes its own away.

Rankov and Wittneben, IEEE J. Sel. Areas Commun. 25(2), 2007. A direct link is never live.
"""

from sympy import Eq

from diamond_sym import C, R_a, R_b, Spec, gamma, mu

a, b = gamma("a1"), gamma("b1")
listen, repeat = mu("a b"), mu("1")

spec = Spec(
    name="two-way-af",
    kind="inner",
    network=["a1,b1", "a1,b1,ab"],
    summary="Two-way amplify-and-forward through one relay",
    constraints={
        "a to b": R_a <= listen * C(a * b / (1 + a + 2 * b)),
        "b to a": R_b <= listen * C(a * b / (1 + b + 2 * a)),
        "equal slots": Eq(listen, repeat),
    },
)
