import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, Max, Piecewise, Rational, S, atan, exp, log, sqrt

from diamond_sym import C
from diamond_sym.arithmetic.at_a_point import bounds_at
from tests.proving.claims import SNRS, TUNING, claim, evaluator, x, y, z


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.lists(st.integers(1, 999), min_size=3, max_size=3))
def test_bounds_hold_the_value(seed, numbers):
    formula, point = claim(seed)[0], [number / 64 for number in numbers] + [0.25, -0.5]
    bounds = bounds_at(formula, dict(zip([*SNRS, *TUNING], map(Rational, point), strict=True)), 20)
    with mpmath.workdps(100):
        value = evaluator(formula)(*point)
        if bounds is not None and value is not None:
            assert mpmath.mpf(bounds.a) - 1e-90 <= value[0] <= mpmath.mpf(bounds.b) + 1e-90
        assert (bounds is None) == (value is None)


@pytest.mark.parametrize("formula", [1 / x, log(x), sqrt(x - 1), atan(x), Piecewise((1, x > 0))])
def test_what_is_undefined_or_unknown_has_no_bounds(formula):
    assert bounds_at(formula, {x: S.Zero}, 30) is None


def test_a_clipped_logarithm_is_zero_at_zero():
    assert bounds_at(Max(0, log(x)), {x: S.Zero}, 30) == 0


def test_a_tie_counts_only_if_it_is_exact():
    point = {x: 10 ** Rational(3, 10), y: 10 ** Rational(-3, 10), z: S.Zero}
    assert bounds_at(Piecewise((1, Eq(x * y, 1)), (2, True)), point, 30) == 1
    assert bounds_at(Piecewise((1, Eq(x * y + exp(-999 * x), 1)), (2, True)), point, 30) is None
    assert bounds_at(Piecewise((1, Max(0, log(z)) + C(x * y) > 1), (2, True)), point, 30) is None
