"""Two-way relaying with nested lattices: the relay decodes only the sum of the two codewords.

Nam, Chung and Lee, arXiv:0902.2438, with a time share for each phase. A direct link is never live.
"""

from diamond_sym import C, R_a, R_b, Spec, gamma, mu
from diamond_sym.specs.cf_cmac import lattice_rate

a, b = gamma("a1"), gamma("b1")
compute, broadcast = mu("a b"), mu("1")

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
)
