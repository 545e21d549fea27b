import math
from dataclasses import replace

import numpy as np
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from sympy import Eq, log

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu
from diamond_sym.compiler.instance import Setting, instantiate
from diamond_sym.compiler.objective import OBJECTIVES
from diamond_sym.compiler.passes import lower
from diamond_sym.solving.linear.exact import solve_exactly
from diamond_sym.solving.linear.optimum import find_optimum, is_certified
from diamond_sym.testing import channels

A, B = C(gamma("a1")), C(gamma("b1"))
CHANNEL = ds.Channel.named("II")
needs_glpk = pytest.mark.skipif(not pulp.GLPK_CMD().available(), reason="glpsol is not installed")


def spec_of(*constraints):
    return Spec("mine", "inner", "diamond", constraints)


def program_on(name, channel, objective="symmetric"):
    program = lower(ds.load(name).on(channel.network))
    return instantiate(program, channel.snr, OBJECTIVES[objective], [Setting({})])


@pytest.mark.parametrize("a1", [-100, -50, 0, 100])
@pytest.mark.parametrize("b1", [-100, 30, 100])
def test_one_relay_meets_its_closed_form_at_extreme_snrs(a1, b1):
    first, second = (math.log1p(10 ** (db / 10)) / math.log(2) for db in (a1, b1))
    channel = ds.Channel.from_db({"a1": a1, "b1": b1, "a2": "off", "b2": "off"})
    expected = pytest.approx(first * second / (first + second), rel=1e-8, abs=0)
    for name in ("cutset", "mdf"):
        assert ds.solve(ds.load(name), channel, "ra").ra == expected
    assert ds.region(ds.load("cutset"), channel).max_rb == expected


def test_a_solution_says_why():
    first, second = math.log2(11), math.log2(1 + 10**1.2)
    spec = spec_of({"up": R_a <= mu(3) * A, "down": R_a <= mu(4) * B, "slack": R_a <= 9}, R_b <= 0)
    solution = ds.solve(spec, CHANNEL, "ra")
    long, short = second / (first + second), first / (first + second)
    assert solution.schedule == pytest.approx({3: long, 4: short})
    assert dict(solution.binding) == pytest.approx({"up": long, "down": short})


def test_a_ratio_picks_a_ray():
    spec = ds.load("cf-cmac")
    solution = ds.solve(spec, CHANNEL, ratio=3)
    assert solution.ra == pytest.approx(3 * solution.rb)
    assert ds.region(spec, CHANNEL).reach((solution.ra, solution.rb)) == pytest.approx(1)


def test_a_schedule_is_a_vertex():
    channel = ds.Channel.from_db(dict.fromkeys(ds.Network("diamond").links, 10))
    assert len(ds.solve(ds.cutset(all_states=True), channel, "ra").schedule) <= 4


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([R_a <= mu(3) * A], "unbounded: nothing limits R_b"),
        ([R_a <= F("a", 1, 3), R_b <= 0], r"unbounded: nothing limits R_a, F_\{a,1\}\^3"),
        ([R_a <= mu(3) * A, R_a >= 100, R_b <= 0], "infeasible"),
        ([R_a + R_b <= mu(3) * A, Eq(mu(3), 0.7), mu(4) >= 0.7], "infeasible"),
    ],
)
def test_a_spec_without_an_optimum(constraints, message):
    for find in (ds.solve, ds.region, lambda spec, channel: ds.sweep(spec, channel.snr_db)):
        with pytest.raises(ds.SolveError, match=message):
            find(spec_of(*constraints), CHANNEL)


@given(channels(min_db=-20, max_db=40), st.sampled_from(["cutset", "cf-cmac"]))
def test_exact_arithmetic_agrees_with_scipy(channel, name):
    lp = program_on(name, channel)
    rows, same = ~lp.is_equality, lp.is_equality
    peer = linprog(
        -lp.gain, -lp.matrix[rows], lp.constant[rows], -lp.matrix[same], lp.constant[same]
    )
    x, prices = solve_exactly(lp)
    assert lp.gain @ x == pytest.approx(-peer.fun, rel=1e-7, abs=1e-9)
    assert is_certified(lp, x, prices, 1e-9)


def test_a_slightly_wrong_answer_is_not_certified():
    lp = program_on("cutset", CHANNEL)
    x, prices, _ = find_optimum(lp, "cutset")
    larger, smaller = np.where(lp.is_share, 1, 1 + 1e-7), np.where(lp.is_share, 1, 1 - 1e-7)
    time_price = np.eye(len(prices))[-1] * prices[-1] * 1e-7
    assert is_certified(lp, x, prices, 1e-9)
    assert not is_certified(lp, x * larger, prices + time_price, 1e-9)  # infeasible
    assert not is_certified(lp, x * smaller, prices - time_price, 1e-9)  # a profit remains
    assert not is_certified(lp, x * smaller, prices, 1e-9)  # a gap remains
    assert not is_certified(replace(lp, gain=lp.gain * 2), x, prices, 1e-9)


@needs_glpk
@given(
    st.sampled_from(["diamond", "direct-link", "interfering"]).flatmap(
        lambda network: channels(network, min_db=-20, max_db=40)
    ),
    st.sampled_from(["cutset", "cf-cmac", "cf-bc"]),
)
def test_a_second_solver_agrees(channel, name):
    second = ds.solve(ds.load(name), channel, solver="glpk")
    assert second.solver == "GLPK_CMD" or second.ra == 0  # a zero is confirmed exactly
    assert second.ra == pytest.approx(ds.solve(ds.load(name), channel).ra, rel=1e-6)


def test_to_pulp_is_a_plain_problem_in_bits():
    problem = ds.to_pulp(ds.load("cf-cmac"), CHANNEL)
    problem.solve(pulp.HiGHS(msg=False))
    assert type(problem) is pulp.LpProblem
    assert pulp.value(problem.objective) == pytest.approx(2.4186228, abs=1e-6)


def test_an_unevaluated_logarithm_keeps_its_base():
    capacity = log(1 + ds.gamma("ab"), 11, evaluate=False)
    spec = ds.Spec("base 11", "inner", "ab", [ds.R_a <= ds.mu("a") * capacity, ds.R_b <= 0])
    assert ds.solve(spec, ds.Channel.parse("ab=10"), "ra").ra == pytest.approx(1)
