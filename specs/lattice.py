"""Two-way relaying with nested lattices: the relay decodes only the sum of the two codewords.

Nam, Chung and Lee, arXiv:0902.2438, with a time share for each phase. A direct link is never live.
"""

from diamond_sym import C, Network, R_a, R_b, Spec, gamma, mu
from diamond_sym.specs.cf_cmac import lattice_rate
from diamond_sym.specs.decode_forward import snrs_from

a, b = gamma("a1"), gamma("b1")
compute, broadcast = mu("a b"), mu("1")


def full_duplex_rows(network: Network) -> dict[str, object]:
    """The relay sends the last block's sum while it computes the next one."""
    (from_a, to_b, _), (from_b, to_a, _) = (
        snrs_from("a", "b", network),
        snrs_from("b", "a", network),
    )
    return {
        "a to the relay": R_a <= lattice_rate(from_a, from_b),
        "b to the relay": R_b <= lattice_rate(from_b, from_a),
        "the relay to b": R_a <= C(to_b),
        "the relay to a": R_b <= C(to_a),
    }


full_duplex = Spec(
    name="lattice",
    kind="inner",
    network="a1,b1",
    model="full-duplex",
    summary="Two-way compute-and-forward through one relay",
    assumes="each terminal would hear the other, which the rows ignore",
    constraints=full_duplex_rows,
)
spec = Spec(
    name="lattice",
    kind="inner",
    network=["a1,b1", "a1,b1,ab"],
    summary="Two-way compute-and-forward through one relay",
    constraints={
        "a to the relay": R_a <= compute * lattice_rate(a, b),
        "b to the relay": R_b <= compute * lattice_rate(b, a),
        "the relay to b": R_a <= broadcast * C(b),
        "the relay to a": R_b <= broadcast * C(a),
    },
    forms=[full_duplex],
)
