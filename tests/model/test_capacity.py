import math

import numpy as np
import pytest
from sympy import Limit, O, Symbol, exp, lambdify, limit, log, oo, series, symbols

from diamond_sym import C, gamma
from diamond_sym.model.capacity import Cmimo, UpperBound

x, y, t = symbols("x y t", positive=True)
snr, z = gamma("a1"), Symbol("z")


@pytest.mark.parametrize("module", [None, "math", "numpy", "scipy", "mpmath", "sympy"])
@pytest.mark.parametrize(
    ("formula", "at_3"),
    [
        (1 / C(snr), 0.5),
        (C(C(snr)) ** 2, math.log2(3) ** 2),
        (C(snr / 10**20), 3e-20 / math.log(2)),
        (2 * UpperBound(C(snr) + 1), 6),
        (Cmimo(snr, 2, snr - 3), 3),
    ],
)
def test_lambdify(module, formula, at_3):
    assert float(lambdify(snr, formula, module)(3)) == pytest.approx(at_3, rel=1e-12, abs=0)


def test_cmimo_on_arrays_is_the_largest_over_the_correlations():
    c, d = np.array([0.0, 1, 2, 3]), np.array([0.0, 2, 1, 0])
    rho = np.linspace(0, 1, 101)[:, None]
    largest = np.log2(1 + 5 + 2 * rho * c + (1 - rho**2) * d).max(axis=0)
    assert lambdify((x, y), Cmimo(5, x, y), "numpy")(c, d) == pytest.approx(largest)


def test_a_c_that_is_given_to_lambdify_is_used():
    assert lambdify(x, C(x), [{"C": lambda ratio: ratio + 40}, "numpy"])(2) == 42


@pytest.mark.parametrize(
    ("formula", "variable", "point", "value"),
    [
        (C(snr) / snr, snr, 0, 1 / log(2)),
        (C(snr), snr, oo, oo),
        (C(snr) / log(snr, 2), snr, oo, 1),
        (C(2 * x) - C(x), x, oo, 1),
        (C(-z) / log(-z), z, -oo, 1 / log(2)),
        (C(exp(-x)) * exp(x), x, oo, 1 / log(2)),
        (C(x * y / (1 + x + y)), x, oo, log(1 + y) / log(2)),
        (t * C(snr / t), t, 0, 0),
        (t * C(x / t), t, oo, x / log(2)),
        (t * C(2 ** (y / t)), t, 0, y),
        (Cmimo(x, x, x**2) / C(x), x, 0, 3),
        (Cmimo(x, x, x**2) / C(x), x, oo, 2),
        (UpperBound(C(x)) / x, x, 0, 1 / log(2)),
    ],
)
def test_limits(formula, variable, point, value):
    assert limit(formula, variable, point) == value


def test_a_limit_that_depends_on_a_case_is_not_guessed():
    assert isinstance(limit(Cmimo(x, x * y, x) - C(x), x, oo), Limit)


def test_series_at_low_and_high_snr():
    assert series(C(x), x, 0, 3) == x / log(2) - x**2 / (2 * log(2)) + O(x**3)
    assert series(C(1 / x), x, 0, 2) == x / log(2) - log(x) / log(2) + O(x**2)
