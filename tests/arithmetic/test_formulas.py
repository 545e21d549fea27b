import math

import numpy as np
import pytest
from sympy import Abs, Max, Min, Piecewise, Symbol, cos, exp, log, sqrt

from diamond_sym import C, gamma
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.intervals import Interval, enclose
from diamond_sym.model.capacity import Cmimo

g, h, x = gamma("a1"), gamma("b1"), Symbol("x")

EXPRESSIONS = [
    C(g * x**2) - C(h * (1 - x)),
    log(g / (g + h) + g, 2),
    Max(x, 0.2) * Min(g, h) / (2 + x),
    Piecewise((sqrt(g), x > 0.3), (-h, (g <= h) | (x < -0.5)), (Abs(x), True)),
    Cmimo(g + h, sqrt(g * h), g * (1 + x)),
    exp(x) * cos(3 * x) + x**3 + g**x + 1 / (x - 2) ** 2,
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_values_are_sympys_and_lie_in_their_intervals(expression):
    rng = np.random.default_rng(0)
    ends = {g: rng.uniform(0, 3, (2, 200)), h: rng.uniform(0, 3, (2, 200))}
    ends[x] = rng.uniform(-1, 1, (2, 200))
    box = {symbol: Interval(*np.sort(pair, axis=0)) for symbol, pair in ends.items()}
    point = {symbol: rng.uniform(*interval) for symbol, interval in box.items()}
    formulas = Formulas([expression])
    (values,), ((low, high),) = formulas(point), enclose(formulas, box)
    assert ((low <= values) & (values <= high)).all()
    for lane in range(8):
        exact = expression.subs({symbol: each[lane] for symbol, each in point.items()})
        assert values[lane] == pytest.approx(float(exact.evalf(30)))


def test_tiny_snrs_keep_their_digits():
    values = Formulas([C(g), log(1 + g, 2), log(g / (g + h) + g, 2)])({g: 1e-14, h: 0})
    assert list(values) == pytest.approx([1e-14 / math.log(2)] * 3, rel=1e-12, abs=0)


def test_a_formula_takes_its_limit_where_links_are_off():
    values = Formulas([Max(log(g / (g + h) + g, 2), 0), C(g * h / (g + h))])({g: 0, h: 0})
    assert list(values) == [0, 0]
