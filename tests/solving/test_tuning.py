"""Tuned optima against closed forms, and against a search that shares no code with the product."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize, minimize_scalar
from sympy import Piecewise, Symbol, sin, sqrt

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu

eta = Symbol("eta")
a1, b1, a2, b2 = map(gamma, ("a1", "b1", "a2", "b2"))
CHANNEL = ds.Channel.named("II")
SNR = CHANNEL.snr


def cap(snr):
    return np.log2(1 + snr)


def tuned(*constraints, kind="inner", **options):
    return Spec("tuned", kind, "diamond", constraints, {eta: (0, 1)}, **options)


def ar_df_limits(z, g):
    """The paper's rows for R_a, as the six sums that bound R_a1 + R_a2. Angles keep z in range."""
    mu2, alpha1, beta1, alpha2, beta2 = np.sin(z) ** 2
    mu1 = 1 - mu2
    first = [
        mu2 * cap(alpha1 * g["a2"]),
        mu2 * cap(beta1 * g["b1"] / (1 + (1 - beta1) * g["b1"])) + mu1 * cap((1 - beta2) * g["b2"]),
    ]
    second = [
        mu1 * cap(alpha2 * g["a1"]),
        mu1 * cap(beta2 * g["b2"] / (1 + (1 - beta2) * g["b2"])) + mu2 * cap((1 - beta1) * g["b1"]),
    ]
    cos = np.cos(z)
    both = [
        mu2
        * cap(g["a2"] + cos[2] ** 2 * g["12"] + 2 * cos[1] * cos[2] * (g["a2"] * g["12"]) ** 0.5),
        mu1
        * cap(g["a1"] + cos[4] ** 2 * g["12"] + 2 * cos[3] * cos[4] * (g["a1"] * g["12"]) ** 0.5),
    ]
    return np.array([x + y for x in first for y in second] + both)


def ar_df_by_search(g, rng, starts=6):
    """The best R_a that SLSQP reaches from the best of many random points."""
    points = rng.uniform(-0.1, np.pi / 2 + 0.1, (5, 20000)).clip(0, np.pi / 2)
    rates = ar_df_limits(points, g).min(axis=0)
    best = rates.max()

    def slopes(v, step=1e-7):
        moves = step * np.hstack([np.eye(5), -np.eye(5)])
        ahead, behind = np.hsplit(ar_df_limits(v[:5, None] + moves, g), 2)
        return np.column_stack([(ahead - behind) / (2 * step), -np.ones(6)])

    for index in np.argsort(-rates)[: starts * 8 : 8]:
        found = minimize(
            lambda v: -v[5],
            [*points[:, index].clip(0.02, 1.55), rates[index]],
            jac=lambda v: -np.eye(6)[5],
            method="SLSQP",
            bounds=[(0, np.pi / 2)] * 5 + [(0, None)],
            constraints={
                "type": "ineq",
                "fun": lambda v: ar_df_limits(v[:5], g) - v[5],
                "jac": slopes,
            },
            options={"ftol": 1e-12, "maxiter": 200},
        )
        best = max(best, ar_df_limits(found.x[:5].clip(0, np.pi / 2), g).min())
    return best


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
def test_ar_df_agrees_with_a_global_search_on_50_channels():
    rng = np.random.default_rng(2013)
    links = ds.Network("interfering").links
    levels = dict(zip(links, rng.uniform(-10, 30, (5, 50)), strict=True))
    ours = ds.sweep(ds.load("ar-df"), levels, "ra")
    theirs = [
        ar_df_by_search({link: 10 ** (db[k] / 10) for link, db in levels.items()}, rng)
        for k in range(50)
    ]
    assert list(ours) == pytest.approx(theirs, abs=1e-5)


def test_a_broadcast_and_a_mac_meet_their_closed_form():
    via_1, via_2 = F("a", "1", 3), F("a", "2", 3)
    spec = tuned(
        via_1 <= mu(3) * (C(a1) - C(eta * a1)),
        via_2 <= mu(3) * C(eta * a2),
        R_a <= 2 * via_1,
        R_a <= 2 * via_2,
        R_b <= 0,
    )
    best = brentq(lambda x: cap(SNR["a1"]) - cap(x * SNR["a1"]) - cap(x * SNR["a2"]), 0, 1)
    solution = ds.solve(spec, CHANNEL, "ra")
    assert solution.tuning["eta"] == pytest.approx(best, abs=1e-6)
    assert solution.ra == pytest.approx(2 * cap(best * SNR["a2"]), rel=1e-7)


@pytest.mark.parametrize("kind", ["inner", "outer"])
def test_a_parameter_may_couple_two_states(kind):
    spec = tuned(R_a <= mu(3) * C(eta * a1), R_a <= mu(4) * C((1 - eta) * b1), R_b <= 0, kind=kind)
    found = minimize_scalar(
        lambda x: 1 / cap(x * SNR["a1"]) + 1 / cap((1 - x) * SNR["b1"]),
        bounds=(0.01, 0.99),
        options={"xatol": 1e-10},
    )
    rate = ds.solve(spec, CHANNEL, "ra").ra
    assert rate == pytest.approx(1 / found.fun, rel=2e-6)
    assert (rate >= 1 / found.fun) if kind == "outer" else (rate <= (1 + 1e-12) / found.fun)


def test_a_parameter_may_multiply_a_flow():
    flow = F("a", "1", 3)
    spec = tuned(flow <= mu(3) * C(eta * a1), R_a <= (1 - eta) * flow, R_b <= 0)
    found = minimize_scalar(lambda x: -(1 - x) * cap(x * SNR["a1"]), bounds=(0, 1))
    assert ds.solve(spec, CHANNEL, "ra").ra == pytest.approx(-found.fun, rel=1e-7)


def test_the_highest_of_several_peaks_is_found():
    peaks = tuned(R_a <= mu(3) * (2 + eta * sin(20 * eta)) * C(a1), R_b <= 0)
    x = np.linspace(0, 1, 2_000_001)
    best = (2 + x * np.sin(20 * x)).max() * cap(SNR["a1"])
    assert ds.solve(peaks, CHANNEL, "ra").ra == pytest.approx(best, rel=1e-7)


def test_an_outer_bound_covers_a_peak_too_narrow_for_any_grid():
    spike = 1 / (1 + 10**10 * (eta - 0.3217) ** 2)
    spec = tuned(R_a <= mu(3) * (1 + eta / 2 + spike) * C(a1), R_b <= 0, kind="outer")
    best = (2 + 0.3217 / 2) * cap(SNR["a1"])
    assert best <= ds.solve(spec, CHANNEL, "ra").ra <= best * (1 + 1e-5)
    assert best <= ds.region(spec, CHANNEL).max_ra <= best * (1 + 1e-5)


def test_two_tunings_share_the_time_where_the_union_is_not_convex():
    spec = tuned(R_a <= mu(14) * eta**2 * C(a1), R_b <= mu(14) * (1 - eta) ** 2 * C(b1))
    solution = ds.solve(spec, CHANNEL)
    assert solution.ra == pytest.approx(1 / (1 / cap(SNR["a1"]) + 1 / cap(SNR["b1"])), rel=1e-7)
    assert sorted(solution.tuning.values()) == [0, 1]
    assert len(ds.region(spec, CHANNEL).corners) == 2


@pytest.mark.parametrize("kind", ["inner", "outer"])
def test_a_curved_boundary_errs_to_the_safe_side_within_its_tolerance(kind):
    circle = tuned(R_a <= mu(14) * sqrt(eta), R_b <= mu(14) * sqrt(1 - eta), kind=kind)
    region = ds.region(circle, CHANNEL, tolerance=1e-3)
    radii = [region.reach((math.cos(t), math.sin(t))) for t in np.linspace(0, math.pi / 2, 200)]
    low, high = (1 - 1e-3, 1 + 1e-12) if kind == "inner" else (1, 1 + 1e-3)
    assert low <= min(radii) <= max(radii) <= high
    assert region.symmetric == pytest.approx(math.sqrt(0.5), rel=1e-6)
    assert region.max_sum == pytest.approx(math.sqrt(2), rel=1e-6)


def test_splitting_gains_what_one_value_cannot():
    rows = R_a <= mu(3) * eta**2 * C(a1), R_a <= mu(3) * (1 - eta) ** 2 * C(a1), R_b <= 0
    assert ds.solve(tuned(*rows), CHANNEL, "ra").ra == pytest.approx(cap(SNR["a1"]) / 4, rel=1e-7)
    split = ds.solve(tuned(*rows, split=True), CHANNEL, "ra")
    assert split.ra == pytest.approx(cap(SNR["a1"]) / 2, rel=1e-7)
    assert [part.amount for part in split.parts] == pytest.approx([0.5, 0.5])


def test_a_parameter_that_couples_two_states_cannot_be_split():
    spec = tuned(R_a <= mu(3) * C(eta * a1), R_a <= mu(4) * C(eta * b1), R_b <= 0, split=True)
    with pytest.raises(
        ds.SpecError, match="eta cannot be split, because it couples states 3 and 4"
    ):
        ds.solve(spec, CHANNEL)


def test_a_parameter_can_be_held():
    spec = tuned(R_a <= mu(3) * C(eta * a1), R_b <= 0)
    solution = ds.solve(spec, CHANNEL, "ra", tuning={"eta": 0.3})
    assert solution.ra == pytest.approx(cap(0.3 * SNR["a1"]))
    with pytest.raises(ds.InputError, match="outside its range"):
        ds.solve(spec, CHANNEL, tuning={eta: 2})


@pytest.mark.parametrize(("up", "down"), [(2, 8), (-4, 5)])
def test_a_range_of_many_decades_is_searched_as_finely_as_a_short_one(up, down):
    noise, a, b = Symbol("q"), gamma("a1"), gamma("b1")
    rows = [
        R_a <= mu("a") * C(a / (1 + noise)),
        R_a <= mu("1") * C(b) - mu("a") * C(1 / noise),
        mu("a") * C(1 / noise) <= mu("1") * C(a),
        R_b <= 0,
    ]
    spec = ds.Spec("quantise", "inner", "a1,b1", rows, {noise: (1e-3, 1e3)})
    x, y, q = 10 ** (up / 10), 10 ** (down / 10), np.geomspace(1e-2, 1e2, 2_000_000)
    rate, cost = np.log2(1 + x / (1 + q)), np.log2(1 + 1 / q)
    time = 1 + np.maximum((rate + cost) / np.log2(1 + y), cost / np.log2(1 + x))
    best = ds.solve(spec, ds.Channel.from_db({"a1": up, "b1": down}), "ra")
    assert best.ra >= (rate / time).max() * (1 - 2e-7)


def test_a_peak_at_the_edge_of_a_jump_is_found():
    p, t, a, b = Symbol("p"), Symbol("t"), gamma("a1"), gamma("b1")
    rows = [
        R_a <= mu("a b") * C(p * a / (1 + t)),
        R_b <= mu("a b") * Piecewise((C(t * b), t < 0.3), (C(t * b / (1 + p * a)), True)),
        R_a <= mu("1") * C(b),
        R_b <= mu("1") * C(a),
    ]
    spec = ds.Spec("jump", "inner", "a1,b1", rows, {p: (0, 1), t: (0, 1)})
    channel = ds.Channel.parse("a1=6,b1=12")
    free, at_edge = (
        ds.solve(spec, channel, (1, 3), tuning=held) for held in ({}, {"p": 1, "t": 0.299999})
    )
    assert free.ra + 3 * free.rb >= (at_edge.ra + 3 * at_edge.rb) * (1 - 1e-4)
