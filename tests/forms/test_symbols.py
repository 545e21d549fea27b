"""Numbers and symbols as sympy's users write them."""

import math

import pytest
from sympy import Dummy, Function, IndexedBase, Sum, Symbol, log

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, Spec, gamma, mu

x, y = gamma("a1"), gamma("b1")
up, down = mu("a"), mu("1")
CHANNEL = ds.Channel.from_db({"a1": 10, "b1": 15})
X, Y = math.log2(11), math.log2(1 + 10**1.5)
TWO_HOPS = X * Y / (X + Y)


def rate(*rows, tuning=None):
    spec = Spec("mine", "inner", "a1,b1", [rows, R_a <= down * C(y), R_b <= 0], tuning)
    found = ds.solve(spec, CHANNEL, "ra").ra
    assert ds.sweep(spec, CHANNEL, "ra") == pytest.approx(found, rel=1e-7)
    return found


@pytest.mark.parametrize("unit", [1e-300, 1e-14, 1, 1e14])
def test_a_row_counts_in_any_unit(unit):
    assert rate(2 * unit * R_a <= 3 * unit * up) == pytest.approx(1.5 * Y / (1.5 + Y))


def test_two_dummies_of_one_name_stay_two():
    one, other, hop = Dummy("layer"), Dummy("layer"), up * C(x)
    assert rate(R_a <= one + other, one <= hop / 5, other <= 4 * hop / 5) == pytest.approx(TWO_HOPS)


def test_a_sum_over_indexed_parameters():
    k, power = Symbol("k", integer=True), IndexedBase("p")
    bands = Sum(C(3 * power[k] * x) / 3, (k, 1, 3))
    rows = [R_a <= up * bands, Sum(power[k], (k, 1, 3)) <= 1]
    assert rate(rows, tuning={power: (0, 1)}) == pytest.approx(TWO_HOPS, rel=1e-7)


def test_a_function_called_c_is_not_taken_for_ours():
    def in_logs(self, snr, **hints):
        return log(1 + snr, 2) / 2

    real = type("C", (Function,), {"_eval_rewrite_as_log": in_logs})
    assert rate(R_a <= up * real(x)) == pytest.approx(X / 2 * Y / (X / 2 + Y))
    with pytest.raises(ds.SpecError, match=r"constraint 1: .* no definition"):
        rate(R_a <= up * Function("C")(x))


def test_an_integer_is_refused():
    bits = Symbol("bits", integer=True)
    with pytest.raises(ds.SpecError, match="constraint 1: bits is declared an integer"):
        rate(R_a <= bits, bits <= up * C(x))
