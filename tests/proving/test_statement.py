import pytest
from sympy import Dummy, Function, IndexedBase, Product, Rational, Sum, Symbol, log

import diamond_sym as ds
from diamond_sym import C

x, i, p = ds.gamma("a1"), Symbol("i", integer=True), IndexedBase("p")


def test_sums_and_products_are_written_out():
    total, each = Sum(p[i], (i, 1, 3)), Sum(C(p[i] * x), (i, 1, 3))
    assert ds.prove(C(total * x), each)
    assert ds.prove(1 + total, Product(1 + p[i], (i, 1, 3)))
    assert set(ds.prove(each, C(total * x)).tuning) == {"p_1", "p_2", "p_3"}
    with pytest.raises(ds.InputError, match="cannot be written out"):
        ds.prove(0, Sum(p[i], (i, 1, Symbol("n"))))


def test_a_base_gives_its_range_to_the_members_that_have_none():
    assert ds.prove(p[1] + p[2], 2, {p: (0, 1)})
    assert ds.prove(p[1] + p[2], 3.5, {p: (0, 1), p[2]: (3, 3)}).tuning == {"p_1": 1, "p_2": 3}


@pytest.mark.parametrize(
    "pair",
    [
        (Dummy("t"), Dummy("t")),
        (Dummy("t"), Symbol("t")),
        (p[1], Symbol("p_1")),
        (p[Dummy("i")], p[Dummy("i")]),
        (IndexedBase(Dummy("p"))[1], IndexedBase(Dummy("p"))[1]),
        (Dummy("gamma_1a"), x),
    ],
)
def test_two_symbols_of_one_name_stay_two(pair):
    one, other = pair
    proof = ds.prove(C(one), C(other))
    assert proof.verdict == "refuted"
    assert len(proof.tuning) + len(proof.snr_db) == 2


def test_each_of_two_dummies_keeps_its_range():
    low, high = Dummy("t"), Dummy("t")
    tuning = {low: (0, 1), high: (1, 2)}
    assert ds.prove(low, high, tuning)
    assert ds.prove(high, low, tuning).verdict == "refuted"


def test_a_function_of_the_users_is_not_ours_by_its_name():
    halved = type("C", (Function,), {"_eval_rewrite_as_log": lambda _, s, **__: log(1 + s, 4)})
    assert ds.prove(2 * halved(x), C(x))
    assert ds.prove(C(x), halved(x)).verdict == "refuted"
    with pytest.raises(ds.InputError, match="not diamond-sym's or sympy's C"):
        ds.prove(C(x), Function("C")(x))


def test_only_whole_values_refute_a_claim_about_an_integer():
    odd = Symbol("n", odd=True)
    assert ds.prove(i, i**2).verdict != "refuted"
    assert ds.prove(1, (odd - 2) ** 2).verdict != "refuted"
    assert ds.prove(i, 1, {i: (0, Rational(19, 10))}).verdict != "refuted"
    assert ds.prove(i, 1, {i: (0, 2.5)}).tuning == {"i": 2}
    assert ds.prove(C(x), C((i + 1) * x))
