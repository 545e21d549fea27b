"""Two-way amplify-and-forward: the relay repeats the sum, and each terminal takes its own away.

Rankov and Wittneben, IEEE J. Sel. Areas Commun. 25(2), 2007. A direct link is never live.
"""

from sympy import Eq

from diamond_sym import C, Network, R_a, R_b, Spec, mu
from diamond_sym.specs.decode_forward import snrs_from

listen, repeat = mu("a b"), mu("1")


def rows(network: Network) -> dict[str, object]:
    """The relay scales what it heard, noise and all, to its own power."""
    (from_a, to_b, _), (from_b, to_a, _) = (
        snrs_from("a", "b", network),
        snrs_from("b", "a", network),
    )
    heard = 1 + from_a + from_b
    return {
        "a to b": R_a <= listen * C(from_a * to_b / (heard + to_b)),
        "b to a": R_b <= listen * C(from_b * to_a / (heard + to_a)),
        "equal slots": Eq(listen, repeat),
    }


spec = Spec(
    name="two-way-af",
    kind="inner",
    network=["a1,b1", "a1,b1,ab"],
    summary="Two-way amplify-and-forward through one relay",
    constraints=rows,
)
