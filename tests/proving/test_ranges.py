import math
from fractions import Fraction

import numpy as np
import pytest
from sympy import Eq, Interval, Piecewise, Rational, S, Symbol, exp, oo, pi, sqrt

import diamond_sym as ds
from diamond_sym import C
from diamond_sym.proving.prover import is_proved
from diamond_sym.proving.witness import sample_values

x, q = ds.gamma("a1"), Symbol("q")
THIRD = Rational(1, 3)

# A range as it is given, and the same as a set.
RANGES = [
    ((THIRD, 2 * THIRD), Interval(THIRD, 2 * THIRD)),
    ((Fraction(1, 7), np.float64(0.3)), Interval(Rational(1, 7), Rational(3, 10))),
    ((sqrt(2), pi), Interval(sqrt(2), pi)),
    ((exp(-100), 1), Interval(exp(-100), 1)),
    ((1e-60, 1), Interval(S(10) ** -60, 1)),
    ((1e-20, 1e-15), Interval(S(10) ** -20, S(10) ** -15)),
    ((S(10) ** -400, S(10) ** 400), Interval(S(10) ** -400, S(10) ** 400)),
    ((-1e9, 1e9), Interval(-(10**9), 10**9)),
    ((2, math.inf), Interval(2, oo)),
    ((-oo, -THIRD), Interval(-oo, -THIRD)),
    ((-math.inf, math.inf), S.Reals),
    *((each, each) for each in (Interval.open(0, 1), Interval.open(1, oo), Interval(1, 1))),
    *((each, each) for each in (Interval.open(0, oo), Interval.Ropen(-oo, 5))),
]


@pytest.mark.parametrize(("given", "allowed"), RANGES, ids=str)
def test_samples_and_witnesses_lie_in_the_range(given, allowed):
    values = sample_values([x, q], {q: given})[q]
    proof = ds.prove(1 + q**2, 0, {q: given})
    assert proof.verdict == "refuted"
    for value in (values.min(), values.max(), proof.tuning["q"]):
        assert Rational(repr(float(value))) in allowed
    assert len(set(values)) > 100 or allowed.measure == 0


@pytest.mark.parametrize(
    ("smaller", "larger", "holds", "fails"),
    [
        (3 * q, 1, (0, THIRD), (0, THIRD + 1e-11)),
        (1, 3 * q, (THIRD, 1), (0.3333333333, 1)),
        (C(x / q), C(x), (1, oo), (0.999, oo)),
        (C(x / (1 + q)), C(x), Interval.open(0, oo), Interval.open(-1, oo)),
        (q * C(x), 0, (-math.inf, 0), (-math.inf, 1e-60)),
        (q, q**2 + S.One / 4, S.Reals, None),
        (0, q**3, (0, oo), S.Reals),
        (1e-60, q, (1e-60, 1), (1e-61, 1)),
        (q, 1e-16, (1e-20, 1e-16), (1e-20, 1e-15)),
        (q, 1e13, (0, 1e13), (0, 2e13)),
        (S.One / 100, (q - 3) ** 2, (4, 1e30), (1e-30, 1e30)),
        (q**2, 2.0001, (0, sqrt(2)), (0, pi / 2)),
    ],
    ids=str,
)
def test_the_ends_decide(smaller, larger, holds, fails):
    assert is_proved(smaller, larger, {q: holds})
    assert fails is None or ds.prove(smaller, larger, {q: fails}).verdict == "refuted"


def test_an_irrational_end_is_rounded_outward():
    below = Rational(str(sqrt(2).evalf(45))[:42])
    assert not is_proved(q, below, {q: (0, sqrt(2))})
    assert not is_proved(-below, q, {q: (-sqrt(2), 0)})
    assert not is_proved(below + S(10) ** -40, q, {q: (sqrt(2), 2)})


def test_an_open_end_is_no_witness():
    at_zero = Piecewise((1, Eq(q, 0)), (0, True))
    assert ds.prove(at_zero, 0, {q: Interval(0, 1)}).tuning == {"q": 0}
    assert ds.prove(at_zero, 0, {q: Interval.Lopen(0, 1)}).verdict != "refuted"
    assert ds.prove(1, Symbol("q", positive=True) ** S(1e-3)).tuning["q"] > 0


@pytest.mark.parametrize(
    "ends", [Interval.open(1, 1), (0, math.nan), (0, sqrt(-1)), "01", {0, 1, 2}]
)
def test_what_is_no_range_is_refused(ends):
    with pytest.raises(ds.InputError, match="cannot give q the range"):
        ds.prove(q, 1, {q: ends})
