"""The three tables know the same operators, and agree on each with sympy."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from sympy import Add, And, Max, Min, Mul, Not, Or, Piecewise, Pow, Rational, symbols

from diamond_sym.arithmetic import intervals, precise
from diamond_sym.arithmetic.at_a_point import bounds_at
from diamond_sym.arithmetic.floats import FLOATS
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.model.capacity import UpperBound
from diamond_sym.model.operators import COMPARISONS, FUNCTIONS, OPERATORS

x, y = symbols("x y")
CASES = [kind(x, y) for kind in COMPARISONS] + [kind(x > 1, y < 1) for kind in (And, Or)]
FORMULAS = [
    *(kind(x, y) for kind in (Add, Mul, Pow, Min, Max)),
    *(kind(*(x, y, x + 1)[: min(kind.nargs)]) for kind in FUNCTIONS),
    *(Piecewise((x, case), (-y, True), evaluate=False) for case in [*CASES, Not(CASES[-1])]),
]


@pytest.mark.parametrize("table", [FLOATS, intervals.INTERVALS, precise.PRECISE])
def test_a_table_has_every_operator(table):
    assert OPERATORS - set(table) <= {Piecewise}  # in high precision, only its live cases are run


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_each_arithmetic_gives_sympys_value(formula):
    formulas = Formulas([formula])
    for point in product([Fraction(1, 2), Fraction(5, 4)], repeat=2):
        at = dict(zip((x, y), point, strict=True))
        true = float(formula.subs({s: Rational(v) for s, v in at.items()}).evalf(30))
        box = {s: intervals.Interval(np.float64(v), np.float64(v)) for s, v in at.items()}
        values = [
            *formulas(at),
            *intervals.enclose(formulas, box)[0],
            *precise.enclose([formula], {s: (v, v) for s, v in at.items()})[0],
        ]
        if not formula.has(UpperBound):  # the prover takes that mark off first
            values += [bounds_at(formula, {s: Rational(v) for s, v in at.items()}, 30).mid]
        assert list(map(float, values)) == pytest.approx([true] * len(values), rel=1e-14)
