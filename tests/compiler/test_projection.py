from functools import cache
from random import Random

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from sympy import Eq, Rational, Symbol, symbols

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu
from diamond_sym.deriving.elimination import MAX_ROWS
from diamond_sym.testing import assert_contained, channels

a1, b1, a2, b2 = map(gamma, ("a1", "b1", "a2", "b2"))
flow = Symbol("flow")


def protocol(*constraints):
    return ds.Spec("trial", "inner", "diamond", constraints)


def assert_same(one, other, channel, tolerance=1e-6):
    assert_contained(one, other, channel, tolerance=tolerance)
    assert_contained(other, one, channel, tolerance=tolerance)


@cache
def eliminated(name):
    return ds.eliminate(ds.load(name))


def random_protocol(seed):
    """Flows with ceilings, floors, balances and fixed amounts, and capacities that may be zero."""
    random = Random(seed)
    flows, shares = symbols("f:3"), [mu(state) for state in (1, 2, 13)]

    def total(unknowns, weights):
        chosen = random.sample(unknowns, random.randint(1, 2))
        return sum(random.choice(weights) * unknown for unknown in chosen)

    def supply():
        return total(shares, [C(a1), C(b1), C(a2), C(a1 + a2), 1])

    rows = [each <= supply() for each in flows]
    rows += [rate <= total(flows, [1, 1, 2]) for rate in (R_a, R_b)]
    others = [
        total(flows, [1, 2, C(b2)]) <= supply(),
        total([R_a, R_b], [1, C(b2)]) <= total(flows, [1, C(b2), C(a1)]),
        Eq(flows[0], total(flows[1:], [1, C(b2)])),
        flows[1] <= Rational(3, 2),
        shares[0] >= Rational(1, 5),
        Eq(shares[1], 2 * shares[2]),
    ]
    return protocol(*rows, *random.sample(others, 3))


def test_two_hops_give_one_row_each():
    spec = protocol(R_a <= flow, flow <= mu(1) * C(a1), flow <= mu(2) * C(b1), R_b <= 0)
    rows = {(row.lhs, row.sense, row.rhs) for row in ds.eliminate(spec).constraints}
    assert rows == {(R_a, "<=", mu(1) * C(a1)), (R_a, "<=", mu(2) * C(b1)), (R_b, "<=", 0)}


def test_a_row_that_follows_from_another_goes():
    ceilings = {"weak": flow <= mu(1) * C(a1), "strong": flow <= mu(1) * C(a1 + a2)}
    (row,) = ds.eliminate(protocol({"sum": R_a + R_b <= flow} | ceilings)).constraints
    assert (row.lhs, row.rhs, row.label) == (R_a + R_b, mu(1) * C(a1), "sum + weak")


def test_a_row_that_binds_only_at_extreme_snrs_stays():
    ceilings = [flow <= mu(1) * C(a1), flow <= mu(1) * 200]
    assert len(ds.eliminate(protocol(R_a + R_b <= flow, *ceilings)).constraints) == 2


@pytest.mark.parametrize("name", ["cf-cmac", "cf-bc", "comabc"])
@settings(max_examples=8)
@given(st.data())
def test_elimination_keeps_the_region(name, data):
    spec = eliminated(name)
    assert set(spec.unknowns) == {R_a, R_b, *spec.shares}
    assert_same(spec, name, data.draw(channels(spec.network)))


@settings(max_examples=3)
@given(channels(min_db=-10, max_db=30))
def test_tuning_stays_free(channel):
    assert eliminated("mdf").tuning == ds.load("mdf").tuning
    assert_same(eliminated("mdf"), "mdf", channel, tolerance=1e-5)


@given(st.integers(0, 10**6), channels(min_db=-30, max_db=40))
def test_elimination_keeps_the_region_of_any_protocol(seed, channel):
    spec = random_protocol(seed)
    try:
        projected = ds.eliminate(spec)
    except ds.SpecError as error:
        assert "has no sign" in str(error)
        reject()
    assert_same(projected, spec, channel)


def test_coefficients_that_vanish_together_lose_no_row():
    spec = protocol(R_a + R_b <= mu(1), R_a <= C(b2) * flow, C(b2) * flow <= mu(1))
    channel = ds.Channel.from_db({"a1": 0, "b1": 0, "a2": 0, "b2": float("-inf")})
    assert ds.region(ds.eliminate(spec), channel).max_ra == 0


def test_an_unknown_sign_is_refused():
    spec = protocol(R_a + R_b <= (C(a1) - C(a2)) * flow, flow <= mu(1))
    with pytest.raises(ds.SpecError, match=r"trial: cannot eliminate flow: .* has no sign"):
        ds.eliminate(spec)


def test_a_blow_up_is_refused():
    floors = [k * R_a + R_b <= flow for k in range(1, 22)]
    ceilings = [flow <= mu(1) * C(k * a1) + mu(2) * C(a2 / k) for k in range(1, 22)]
    with pytest.raises(ds.LimitError, match=f"462 rows, past the limit of {MAX_ROWS}"):
        ds.eliminate(protocol(floors, ceilings))
