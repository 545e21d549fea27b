"""The batch back end against PuLP, which is the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, Rational, Symbol

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, Spec, gamma, mu
from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.solving.linear import problems
from diamond_sym.solving.linear.dual_simplex import Vertices, certified, solve_batch
from diamond_sym.sweeping.batch import best_rates
from diamond_sym.testing import channels

GOALS = st.sampled_from(["symmetric", "sum", "ra", "rb", (1, 3)])


def in_batch(spec, some, objective):
    snr = {link: np.array([each.snr[link] for each in some]) for link in some[0].network.links}
    return best_rates(lower(spec.on(some[0].network)), snr, Objective.choose(objective))


def assert_agrees(spec, some, objective):
    goal = Objective.choose(objective)
    solutions = (ds.solve(spec, channel, objective) for channel in some)
    expected = [s.ra if goal.on_ray else goal.a * s.ra + goal.b * s.rb for s in solutions]
    assert list(in_batch(spec, some, objective).values) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("name", "network"),
    [
        ("cutset", "diamond"),
        ("cutset", "a1,b1,a2,b2,ab,12"),
        ("cf-cmac", "diamond"),
        ("cf-bc+cf-cmac", "interfering"),
        ("comabc", "direct-link"),
        ("cf-cmac+mdf", "diamond"),
    ],
)
@settings(max_examples=8)
@given(st.data(), GOALS)
def test_built_in_specs(name, network, data, objective):
    some = data.draw(st.lists(channels(network, min_db=-100, max_db=100), min_size=3, max_size=3))
    assert_agrees(ds.load(name), some, objective)


@st.composite
def user_specs(draw):
    """Random rows over a few flows. Each flow is capped, and sending nothing is feasible."""
    flows = [R_a, R_b, *(Symbol(f"x{k}") for k in range(draw(st.integers(0, 3))))]
    snrs = st.sampled_from([gamma(link) for link in ds.Network("diamond").links])
    capacity = st.builds(lambda g, h: C(g + h) if g != h else C(g), snrs, snrs)
    supply = st.builds(lambda state, bits: mu(state) * bits, st.integers(1, 5), capacity)
    supplies = st.lists(supply | st.just(Rational(1, 2)), min_size=1, max_size=3).map(sum)
    term = st.builds(lambda n, x: n * x, st.sampled_from([1, 1, 2, 0.5]), st.sampled_from(flows))
    load = st.lists(term, min_size=1, max_size=2).map(sum)
    rows = [flow <= draw(supplies) for flow in flows]
    rows += [draw(load) <= draw(supplies | load) for _ in range(draw(st.integers(0, 4)))]
    rows += [Eq(draw(load), draw(load)) for _ in range(draw(st.integers(0, 1)))]
    return Spec("random", "inner", "diamond", rows)


@settings(max_examples=40)
@given(user_specs(), st.lists(channels(min_db=-100, max_db=100), min_size=2, max_size=2), GOALS)
def test_random_user_specs(spec, some, objective):
    assert_agrees(spec, some, objective)


def test_the_certificate_rejects_what_is_not_optimal():
    supply, demand, cost = np.array([[[3.0], [1]], [[1], [2]]]), np.ones((2, 1)), np.ones(2)
    value, x, prices = answer = solve_batch(supply, demand, cost)
    assert value == pytest.approx([5 / 3])
    assert certified(supply, demand, cost, answer).all()
    for wrong in (value * (1 + 1e-7), value * (1 - 1e-7)):
        assert not certified(supply, demand, cost, Vertices(wrong, x, prices)).any()
    assert not certified(supply, demand, cost, Vertices(0 * value, 0 * x, 0 * prices)).any()


def test_what_is_not_certified_goes_to_highs_and_is_counted(monkeypatch):
    def faulty(supply, demand, cost):
        answer = solve_batch(supply, demand, cost)
        answer.value[1] *= 1.001
        return answer

    monkeypatch.setattr(problems, "solve_batch", faulty)
    rates = in_batch(
        ds.load("cutset"), [ds.Channel.named(name) for name in ("I", "II")], "symmetric"
    )
    assert list(rates.values) == pytest.approx([2.9092403, 2.7962186], abs=1e-7)
    assert rates.fallbacks == 1
