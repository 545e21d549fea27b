"""Two-relay CoMABC of arXiv:1310.1153: CF-BC through a relay, then help over the direct link.

The paper writes the form in which terminal a has the stronger link to each relay. Mirrors give
the other three forms. The third phase of a form is used only where its terminal is the stronger,
so at a tie both forms share the time.
"""

from sympy import Min, Piecewise

from diamond_sym import C, Network, R_a, R_b, Spec, gamma, mu, time_share
from diamond_sym.specs.cf_cmac import lattice_rate

a, b, ab = gamma("a1"), gamma("b1"), gamma("ab")


def rows(network: Network) -> list[object]:
    """Terminal a is the stronger if the relay hears it better."""
    from_a, from_b = (gamma(network.link(end, "1")) for end in "ab")
    helping = mu(2) * Piecewise((1, from_a >= from_b), (0, True))
    return [
        R_a
        <= Min(mu(9) * lattice_rate(a, b) + helping * C(ab), mu(11) * C(b) + helping * C(b + ab)),
        R_b <= Min(mu(9) * lattice_rate(b, a), mu(11) * C(a)),
    ]


a_helps_1 = Spec(name="a helps 1", kind="inner", network="direct-link", constraints=rows)
b_helps_1 = a_helps_1.mirror().replace(name="b helps 1")

spec = time_share(
    a_helps_1,
    b_helps_1,
    a_helps_1.mirror("1", "2").replace(name="a helps 2"),
    b_helps_1.mirror("1", "2").replace(name="b helps 2"),
).replace(name="comabc", summary="CF-BC with a third, cooperative phase over the direct link")
