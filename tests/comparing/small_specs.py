"""One-way specs on a single relay, small enough to be solved by eye."""

from sympy import Symbol

from diamond_sym import C, R_a, R_b, Spec, gamma, mu

a1, b1 = gamma("a1"), gamma("b1")
t, u = mu("a"), mu("1")
p = Symbol("p")


def one_way(rows, tuning=None, *, split=False):
    return Spec("small", "inner", "a1,b1", [rows, R_b <= 0], tuning, split=split)


def hop(rate, tuning=None):
    return one_way(R_a <= t * rate, tuning)


HOP = hop(C(a1))
