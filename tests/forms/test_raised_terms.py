"""A protocol that meets the cut-set bound, with one term raised, is never proved inside it."""

from random import Random

import pytest
from sympy import Eq, Rational, Symbol, oo

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu
from tests.forms.rewrites import REWRITES, rewritten

x, y = gamma("a1"), gamma("b1")
up, down = mu("a"), mu("1")
u, v = Symbol("u"), Symbol("v")
IN, OUT = F("a", "1", "a"), F("1", "b", "1")
UNIT = {u: (0, 1), v: (0, 1)}

# Two hops, given their two capacities. Each meets the bound on R_a, at least on some channels.
FORMS = {
    "shares": lambda a, b: ([R_a <= up * a, R_a <= down * b], {}),
    "flows": lambda a, b: ([IN <= up * a, OUT <= down * b, Eq(IN, OUT), R_a <= IN], {}),
    "parameter": lambda a, b: ([R_a <= u * a, R_a <= (1 - u) * b], UNIT),
    "two parameters": lambda a, b: ([R_a <= u * a, R_a <= v * b, Eq(u + v, 1)], UNIT),
    "equal slots": lambda a, b: ([R_a <= up * a, R_a <= up * b, Eq(up, down)], {}),
    "halves": lambda a, b: ([R_a <= a / 2, R_a <= b / 2], {}),
    "modes": lambda a, b: ([R_a <= (up + mu("a", "more")) * a, R_a <= down * b], {}),
    "endless": lambda a, b: (
        [R_a <= up * a.subs(x, x * u / (1 + u)), R_a <= down * b],
        {u: (0, oo)},
    ),
    "powers": lambda a, b: (
        [R_a <= up * a.subs(x, 4 * u * v * x), R_a <= down * b, u + v <= 1],
        UNIT,
    ),
    "quotient": lambda a, b: ([R_a <= up * a / (up + down), R_a <= down * b], {}),
}


def two_hops(form, a, b):
    rows, tuning = FORMS[form](a, b)
    return Spec(form, "inner", "a1,b1", [rows, R_b <= 0], tuning)


def try_raised(form, rewrite, seed):
    random = Random(seed)
    excess, terms = Rational(1, 10 ** random.choice([1, 3, 6, 10])), [C(x), C(y)]
    index = random.randrange(2)
    term, snr = terms[index], (x, y)[index]
    terms[index] = random.choice([term * (1 + excess), term + excess, C(snr * (1 + excess))])
    spec = rewritten(two_hops(form, *terms), [rewrite], random).spec
    assert ds.check(spec, ds.cutset(), effort=0.01).verdict != "proved"


@pytest.mark.parametrize("form", list(FORMS)[:-1])
def test_as_it_stands_it_is_proved(form):
    assert ds.check(two_hops(form, C(x), C(y)), ds.cutset())


@pytest.mark.parametrize("seed", range(3 * len(FORMS)))
def test_raised_it_is_not(seed):
    rewrite = REWRITES[(seed + seed // len(FORMS)) % len(REWRITES)]
    try_raised(list(FORMS)[seed % len(FORMS)], rewrite, seed)
