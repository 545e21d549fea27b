"""Time as a complement, a constant, a parameter, a mode, or inside a function."""

import math
import pickle
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar
from sympy import Eq, Piecewise, Rational, Symbol, log, oo, sqrt

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu
from diamond_sym.compiler.normal.slots import extreme_rays
from diamond_sym.model.constraint import Row

x, y, z = map(gamma, ("a1", "b1", "ab"))
up, down, both = mu("a"), mu("1"), mu("a 1")
u = Symbol("u")
HOPS = ds.Channel.from_db({"a1": 10, "b1": 15})
RELAY = ds.Channel.from_db({"a1": 15, "b1": 10, "ab": 0})
X, Y = math.log2(11), math.log2(1 + 10**1.5)


def one_way(*rows, network="a1,b1", kind="inner", **more):
    return Spec("mine", kind, network, [rows, R_b <= 0], **more)


def codes(spec, *severities):
    return {f.code for f in ds.audit(spec) if not severities or f.severity in severities}


def peak(function):
    found = minimize_scalar(lambda t: -function(t), bounds=(0, 1), options={"xatol": 1e-12})
    return -found.fun, found.x


TWO_HOPS = {
    "complement": one_way(R_a <= up * C(x), R_a <= (1 - up) * C(y)),
    "other complement": one_way(R_a <= (1 - down) * C(x), R_a <= down * C(y)),
    "parameter": one_way(R_a <= u * C(x), R_a <= (1 - u) * C(y), tuning={u: (0, 1)}),
    "own unknown": one_way(R_a <= u * C(x), R_a <= (1 - u) * C(y), u <= 1),
    "quotient": one_way(R_a <= up / (up + down) * C(x), R_a <= down / (up + down) * C(y)),
}


@pytest.mark.parametrize("name", TWO_HOPS)
def test_two_hops_however_their_time_is_written(name):
    best = ds.solve(TWO_HOPS[name], HOPS, "ra")
    assert best.ra == pytest.approx(X * Y / (X + Y), rel=1e-7)
    assert best.schedule == pytest.approx({1: Y / (X + Y), 3: X / (X + Y)}, rel=1e-6)
    assert (best.idle, best.unnamed) == (0, 0)
    assert not codes(TWO_HOPS[name], "error")


@pytest.mark.parametrize("name", list(TWO_HOPS)[:4])
def test_they_are_proved_and_have_a_closed_form(name):
    spec = TWO_HOPS[name]
    assert ds.check(spec, ds.cutset())
    assert not codes(spec)
    form = ds.closed_form(ds.solve(spec, HOPS, "ra"))
    assert float(form.schedule[1].subs(form.values)) == pytest.approx(Y / (X + Y))


def test_a_parameter_that_is_time_comes_back_and_can_be_held():
    spec = TWO_HOPS["parameter"]
    assert ds.solve(spec, HOPS, "ra").tuning == pytest.approx({"u": Y / (X + Y)})
    assert ds.solve(spec, HOPS, "ra", tuning={"u": 0.25}).ra == pytest.approx(X / 4)


def test_time_that_no_row_uses_is_idle(cli, tmp_path):
    spec = one_way(R_a <= up * C(x), R_a <= down * C(y), up + down <= 0.5)
    (tmp_path / "duty.tex").write_text(ds.latex(spec))
    found = cli("solve", "duty.tex", "--snr", "a1=10,b1=10", "--objective", "ra", "--json").json
    assert found["ra"] == pytest.approx(0.864858, abs=1e-6)
    assert (found["idle"], found["schedule"]) == (0.5, {"1": 0.25, "3": 0.25})


def test_fixed_halves_are_unnamed_and_no_slip_in_a_hull():
    halves = one_way(R_a <= C(x) / 2, R_a <= C(y) / 2, network="diamond")
    best = ds.solve(halves, ds.Channel.named("I"), "ra")
    assert (best.schedule, best.unnamed) == ({}, pytest.approx(1))
    assert not codes(halves + ds.load("mdf"), "error")


def test_each_mode_has_its_own_share():
    first, second = mu("1", "to b"), mu("1", "to a")
    rows = [R_a <= mu("a") * C(x), R_b <= mu("b") * C(y), R_a <= first * C(y), R_b <= second * C(x)]
    best = ds.solve(Spec("four slots", "inner", "a1,b1", rows), HOPS)
    assert best.ra == pytest.approx(1 / (2 / X + 2 / Y))
    assert best.shares["mu_3(to b)"] == pytest.approx(best.ra / Y)
    assert best.schedule[3] == pytest.approx(best.ra / X + best.ra / Y)
    assert "3 (to b)" in ds.schedule_table(best)


def test_only_the_rows_of_states_in_use_bind():
    spec = ds.load("joint-flow")
    best = ds.solve(spec, ds.Channel.named("I"))
    binding = {row.label for row in best.binding}
    for label in binding:
        shares = [row.symbols & {*spec.shares} for row in spec.constraints if row.label == label]
        assert any(best.values[share] > 0 for own in shares for share in own)
    assert "lattice a to 1" in binding


def test_a_price_is_per_unit_of_the_row_as_written():
    spec = one_way({"hop": 1000 * R_a <= 1000 * up * C(x)}, R_a <= down * C(y))
    prices = dict(ds.solve(spec, HOPS, "ra").binding)
    assert prices["hop"] == pytest.approx(Y / (X + Y) / 1000)


AVERAGE_POWER = {
    "shares": one_way(R_a <= up * C(x / up), R_a <= down * C(y / down)),
    "complement": one_way(R_a <= up * C(x / up), R_a <= (1 - up) * C(y / (1 - up))),
    "parameter": one_way(R_a <= u * C(x / u), R_a <= (1 - u) * C(y / (1 - u)), tuning={u: (0, 1)}),
    "power": one_way(
        R_a <= up * C(u * x), u * up <= 1, R_a <= down * C(y / down), tuning={u: (0, oo)}
    ),
}


@pytest.mark.parametrize("name", AVERAGE_POWER)
def test_a_share_inside_a_logarithm(name):
    spec = AVERAGE_POWER[name]
    assert ds.solve(spec, HOPS, "ra").ra == pytest.approx(2.501456, abs=1e-6)
    assert ds.sweep(spec, HOPS, "ra") == pytest.approx(2.501456, abs=1e-6)
    assert ds.check(spec, ds.cutset(), effort=0.05).verdict == "refuted"


def test_a_curve_takes_its_limit_where_its_share_is_zero():
    spec = one_way(R_a <= up * C(z / up) / 100 + both * C(z), network="a1,b1,ab")
    rate, time = peak(lambda t: t * math.log2(1 + 1 / t) / 100 + 1 - t)
    assert time < 1e-6
    best = ds.solve(spec, RELAY, "ra")
    assert best.ra == pytest.approx(rate, rel=1e-7)
    assert best.schedule[5] == pytest.approx(1)


def test_a_share_in_an_exponent_is_compress_and_forward():
    noise = (1 + x + z) / ((1 + z) * ((1 + y / (1 + z)) ** (both / up) - 1))
    spec = one_way(R_a <= up * C(z + x / (1 + noise)) + both * C(z), network="a1,b1,ab")
    channel = ds.Channel.from_db({"ab": 30, "a1": 37.63, "b1": 34.77})
    best = ds.solve(spec, channel, "ra")
    assert best.ra == pytest.approx(10.758653, abs=1e-6)
    point = {gamma(link): snr for link, snr in channel.snr.items()} | dict(best.values)
    assert float(spec.constraints[0].rhs.subs(point)) == pytest.approx(best.ra)
    with pytest.raises(ds.LimitError, match="inside a function"):
        ds.closed_form(best)


def test_a_curve_holds_its_share_to_the_live_links():
    assert "dead-link" in codes(one_way(R_a <= up * C(y / up), R_a <= down * C(y)), "error")


def test_equal_slots_may_stand_for_each_other():
    rows = [R_a <= up * C(x), R_a <= up * C(z + y)]
    assert "dead-link" in codes(one_way(rows, down >= 0, network="a1,b1,ab"), "error")
    repetition = one_way(rows, Eq(up, down), network="a1,b1,ab")
    assert not codes(repetition)
    assert ds.check(repetition, ds.cutset())
    flow = F("1", "b", "1")
    assert not codes(one_way(R_a <= up * C(x), R_a <= flow, flow <= up * C(y), Eq(up, down)))


CUTS = [
    R_a <= up * C(x + z) + (1 - up) * C(z),
    R_a <= up * C(z) + (1 - up) * C((sqrt(y) + sqrt(z)) ** 2),
]


def test_cuts_with_a_complement_are_audited_as_their_states():
    assert codes(one_way(CUTS, network="a1,b1,ab", kind="outer")) == {"one-way"}
    incoherent = [CUTS[0], R_a <= up * C(z) + (1 - up) * C(y + z)]
    (error, *_) = ds.audit(one_way(incoherent, network="a1,b1,ab", kind="outer"))
    assert (error.severity, error.code, error.state) == ("error", "term-below-cut", 5)


def test_a_bound_for_fixed_slots_is_not_judged():
    assert codes(one_way(R_a <= C(x) / 2, R_a <= C(y) / 2, kind="outer")) == {"unnamed-states"}
    tied = one_way(R_a <= up * C(x), R_a <= up * C(y), Eq(up, down), kind="outer")
    assert not codes(tied, "error")


def test_a_row_that_chooses_its_cut_is_accused_only_where_it_is_false():
    first, *_, last = (row.rhs for row in ds.cutset().constraints if row.lhs == R_a)

    def bound(factor):
        choice = Piecewise((first, x <= 1000), (factor * last, True))
        return one_way(R_a <= choice, network="diamond", kind="outer")

    assert not codes(bound(1), "error")
    errors = [f for f in ds.audit(bound(Rational(1, 2))) if f.severity == "error"]
    assert errors
    assert all(error.snr_db["a1"] > 30 for error in errors)


def test_a_logarithm_over_a_float_is_no_shortfall():
    def bound(divisor):
        a, b = (log(1 + snr) / divisor for snr in (x, y))
        return one_way(R_a <= mu("a b") * a, R_a <= down * b, kind="outer")

    assert codes(bound(math.log(2))) == {"one-way"}
    assert not codes(bound(math.log(2) * (1 + 2e-15)), "error")
    assert "term-below-cut" in codes(bound(0.6932), "error")


@pytest.mark.parametrize("name", ["mdf+cf-cmac", "compress-forward+lattice", "comabc"])
def test_hulls_and_mirrors_pickle(name):
    for spec in (ds.load(name), ds.load(name).mirror()):
        copy = pickle.loads(pickle.dumps(spec))
        assert (copy.constraints, copy.tuning) == (spec.constraints, spec.tuning)


@pytest.mark.parametrize("seed", range(20))
def test_the_slots_are_the_corners_of_the_schedules(seed):
    random, shares = Random(seed), [mu(state) for state in range(1, 6)]
    table = [[random.randint(-2, 2) for _ in shares] for _ in range(3)]
    rows = [
        Row(dict(zip(shares, map(Rational, weights), strict=True)), index == 0, "")
        for index, weights in enumerate(table)
    ]
    slots = [np.array(ray) / sum(ray, Fraction()) for ray in extreme_rays(rows, shares)]
    for gain in np.random.default_rng(seed).normal(size=(5, len(shares))):
        best = linprog(-gain, -np.array(table[1:]), [0, 0], [table[0], [1] * 5], [0, 1])
        assert best.success == bool(slots)
        assert not slots or max(gain @ slot for slot in slots) == pytest.approx(-best.fun)


@pytest.mark.parametrize(("gain", "verdict"), [(1, "proved"), (1.5, "refuted")])
def test_a_parameter_that_divides_time_and_stands_inside_a_capacity(gain, verdict):
    rows = R_a <= u * C(gain * u * x), R_a <= (1 - u) * C((1 - u) * y)
    assert ds.check(one_way(*rows, tuning={u: (0, 1)}), ds.cutset()).verdict == verdict


def test_a_share_in_an_exponent_under_a_logarithm_is_a_factor():
    spec = one_way(R_a <= log((1 + x) ** up, 2), R_a <= log((1 + y) ** down, 2))
    assert ds.solve(spec, HOPS, "ra").ra == pytest.approx(X * Y / (X + Y), rel=1e-9)
    assert ds.check(spec, ds.cutset())


def test_an_outer_bound_with_curved_time_is_tight_at_low_snr():
    spec = one_way(R_a <= up * C(x / up), R_a <= down * C(y / down), kind="outer")
    first, second = 10**-3, 10**-2.5
    best, _ = peak(
        lambda t: min(t * math.log2(1 + first / t), (1 - t) * math.log2(1 + second / (1 - t)))
    )
    channel = ds.Channel.from_db({"a1": -30, "b1": -25})
    assert ds.solve(spec, channel, "ra").ra == pytest.approx(best, rel=1e-5)
    assert codes(spec) == {"unnamed-states"}


def test_slots_that_are_no_linear_function_of_a_parameter_accuse_no_row():
    rows = R_a <= u**2 * C(x), R_a <= (1 - u**2) * C(y)
    assert codes(one_way(*rows, kind="outer", tuning={u: (0, 1)})) == {"unnamed-states"}
