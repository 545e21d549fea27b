"""The bound under average power beside scipy's SLSQP, and its certificates."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from sympy import Eq, Symbol, oo, sqrt

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu
from diamond_sym.comparing.power_bound import verified_bound
from diamond_sym.comparing.proof_verifier import Invalid, verify
from diamond_sym.compiler.concavity import concave_terms
from diamond_sym.compiler.passes import lower
from diamond_sym.model.capacity import Cmimo

BOUND = ds.cutset().under("average-power")


def across(snr):
    """What crosses a cut whose live links have these SNRs, by (sender, listener)."""
    senders, listeners = ({arc[end] for arc in snr} for end in (0, 1))
    if len(senders) < 2:
        return math.log1p(sum(snr.values()))
    if len(listeners) == 1:
        return math.log1p(sum(map(math.sqrt, snr.values())) ** 2)
    if len(snr) == 2:
        return sum(map(math.log1p, snr.values()))
    # A Z channel: det(I + H K H') is a parabola in the inputs' correlation.
    (x, y), (z, w) = (
        [math.sqrt(snr.get((u, v), 0)) for u in sorted(senders)] for v in sorted(listeners)
    )
    coherent, determinant = x * y + z * w, (x * w - y * z) ** 2
    rho = min(1, coherent / determinant) if determinant else 1
    return math.log1p(sum(snr.values()) + 2 * rho * coherent + (1 - rho**2) * determinant)


def by_slsqp(channel):
    """A symmetric rate that the cuts allow. The variables are the roots of times and energies."""
    network, states = channel.network, channel.network.undominated_states
    snr = {arc: x for link, x in channel.snr.items() for arc in (tuple(link), tuple(link[::-1]))}
    slots = [(i, node) for i, state in enumerate(states) for node in sorted(state.transmitters)]
    spends = np.array([[node == own for _, own in slots] for node in network.nodes], float)
    crossing = [[cut.crossing(state) for state in states] for cut in network.cuts]

    def cuts(x):
        time, energy = x[: len(states)] ** 2 + 1e-30, x[len(states) : -1] ** 2
        time, energy = time / time.sum(), energy / (spends @ energy @ spends)
        p = {(i, node): e / time[i] for (i, node), e in zip(slots, energy, strict=True)}
        return np.array(
            [
                sum(
                    time[i] * across({arc: p[i, arc[0]] * snr[arc] for arc in arcs})
                    for i, arcs in enumerate(row)
                )
                for row in crossing
            ]
        )

    x = np.ones(len(states) + len(slots) + 1)
    unit = cuts(x).min()
    for _ in range(2):  # the second run starts with a fresh Hessian
        x = minimize(
            lambda x: -x[-1],
            x,
            jac=lambda x: -np.eye(len(x))[-1],
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda x: cuts(x) / unit - x[-1]},
            options={"ftol": 1e-11, "maxiter": 300},
        ).x
    return cuts(x).min() / math.log(2)


@pytest.mark.parametrize(
    ("offsets", "level"),
    [
        *product([{"a1": 0, "b1": 4, "ab": -7}], range(-40, 61, 20)),
        *product([{"a1": 3, "b1": -2, "a2": -4, "b2": 0}], (-40, -10, 25, 60)),
        *product([{"a1": 0, "b1": -6, "a2": -5, "b2": 0, "12": 2}], (-40, 0)),
    ],
)
def test_the_bound_is_just_above_a_point_that_scipy_finds(offsets, level):
    channel = ds.Channel.from_db({link: level + more for link, more in offsets.items()})
    feasible = by_slsqp(channel)
    assert feasible <= ds.solve(BOUND, channel).ra <= feasible * (1 + 1e-5)


def test_powers_have_no_upper_limit():
    """A hop that is 60 dB stronger than the other needs next to no time, at a huge power."""
    best = ds.solve(BOUND, ds.Channel.parse("a1=20, b1=-40"), "ra")
    assert max(p for powers in best.powers.values() for p in powers.values()) > 1e4
    assert best.ra == approx(math.log2(1 + 1e-4), rel=1e-6)


def test_a_sweep_agrees_with_single_solves():
    levels = np.array([-40, 0, 35])
    rates = ds.sweep(BOUND, {"a1": levels, "b1": 5, "ab": -3})
    each = [ds.solve(BOUND, ds.Channel.parse(f"a1={x},b1=5,ab=-3")).ra for x in levels]
    assert rates == approx(each, rel=1e-6)


p, q = Symbol("p"), Symbol("q")
a1, b1 = gamma("a1"), gamma("b1")


@pytest.mark.parametrize(
    ("term", "is_concave"),
    [
        (C(p * a1 + q * b1), True),
        (C((sqrt(p * a1) + sqrt(q * b1)) ** 2), True),
        (1 - p, True),
        (C(p * q * a1), False),
        (C(p**2 * a1), False),
        (-C(p * a1), False),
        (C(p * a1 / (1 + q * b1)), False),
        (C((sqrt(p * a1) - sqrt(q * b1)) ** 2), False),
    ],
)
def test_concavity_is_read_from_the_form(term, is_concave):
    assert (concave_terms(term, [p, q], {}) is not None) == is_concave


def test_two_transmitters_are_concave_only_on_a_condition():
    (condition,) = concave_terms(Cmimo(p + q, sqrt(p * q), a1 * p * q), [p, q], {}).conditions
    assert condition == 2 - a1


def one_link(term, kind="outer"):
    rows = [R_a <= mu("a") * term, R_b <= 0, mu("a") * p <= 1, mu("b") >= 0]
    return ds.Spec("link", kind, "ab", rows, {p: (0, oo)}, split=True, model="average-power")


def test_a_converse_that_is_not_concave_is_refused():
    spec = one_link(C(p**2 * gamma("ab")))
    with pytest.raises(ds.SolveError, match="cannot be certified from above"):
        ds.solve(spec, ds.Channel.parse("ab=0"), "ra")


def test_a_protocol_that_is_not_concave_sends_in_bursts():
    """The best of C(p^2/100)/p over p >= 1, by a fine grid."""
    grid = np.linspace(1, 100, 10**5)
    best = ds.solve(one_link(C(p**2 * gamma("ab")), "inner"), ds.Channel.parse("ab=-20"), "ra")
    assert best.ra == approx((np.log2(1 + grid**2 / 100) / grid).max(), rel=1e-6)


def test_the_exact_verifier_accepts_only_prices_that_hold_at_all_powers():
    """At an SNR of 1 the capacity is 1 bit, and energy is worth 1/(2 ln 2) = 0.72134..."""
    program = lower(one_link(C(p * gamma("ab"))))

    def bound(rate, energy, power=1):
        prices = [
            Fraction(rate if R_a in row.terms else energy if p in row.symbols else 0)
            for row in program.rows
        ]
        return verified_bound(
            program, {gamma("ab"): Fraction(1)}, (1, 0), prices, {p: Fraction(power)}
        )

    assert 1 < bound(1, "0.7214") < 1.0001
    assert 1 < bound(1, 1, power="0.5") < 2
    assert bound(1, "0.7213") == bound("0.999", 1) == bound(1, -1) == math.inf


def test_a_proof_cannot_lend_a_state_another_power():
    inner = ds.load("tdbc", model="average-power")
    outer = BOUND.on(inner.network)
    (case,) = ds.check(inner, outer).certificate
    true = case.combination
    assert verify(true, lower(inner), lower(outer))
    share = next(iter(lower(inner).shares))
    for value, why in ((0, "needs"), (2, "needs"), (-1, "leaves its range")):
        others = dict.fromkeys(lower(outer).powers, value * R_a**0)
        with pytest.raises(Invalid, match=why):
            verify(replace(true, tuning_of={share: others}), lower(inner), lower(outer))


def two_hops(limit, relation=lambda spent, limit: spent <= limit):
    rows = [R_a <= mu("a") * C(p * a1), R_a <= mu("1") * C(q * b1), R_b <= 0]
    rows += [relation(mu("a") * p, limit), relation(mu("1") * q, limit)]
    tuning = {p: (0, oo), q: (0, oo)}
    return ds.Spec("hops", "inner", "a1,b1", rows, tuning, split=True, model="average-power")


@pytest.mark.parametrize(("spec", "level"), [(two_hops(1e-5), 60), (two_hops(100, Eq), -10)])
def test_a_budget_may_be_in_any_unit_and_may_be_an_equation(spec, level):
    best = ds.solve(spec, ds.Channel.from_db({"a1": level, "b1": level}), "ra")
    assert best.ra == approx(math.log2(21) / 2, rel=1e-6)
    assert best.tuning["p"] == approx(20 / 10 ** (level / 10), rel=1e-2)


def test_a_correlation_may_be_written_as_its_square():
    joint = ds.load("cutset-joint", network="a1,b1,ab")
    rows = [row.substitute({rho: sqrt(rho) for rho in joint.tuning}) for row in joint.constraints]
    squared = joint.replace(constraints=rows, tuning=joint.tuning, split=True)
    channel = ds.Channel.parse("a1=10, b1=5, ab=0")
    rates = [ds.solve(x.under("average-power"), channel, "ra").ra for x in (squared, joint)]
    assert rates[0] == approx(rates[1], rel=1e-6)


@pytest.mark.parametrize("level", [-50, -25, -20, -10])
def test_amplifying_needs_bursts_at_low_snr(level):
    """With bursts at an SNR of s, the rate is C(s^2/(1 + 2 s)) for a part gamma/s of the time."""
    time, s = mu("a 1"), np.linspace(1, 20, 10**5)
    rows = [R_a <= time * C(p * q * a1 * b1 / (1 + p * a1 + q * b1)), R_b <= 0]
    spec = two_hops(1).replace(constraints=[*rows, time * p <= 1, time * q <= 1])
    rate = ds.solve(spec, ds.Channel.from_db({"a1": level, "b1": level}), "ra").ra
    assert rate == approx(10 ** (level / 10) * (np.log2(1 + s**2 / (1 + 2 * s)) / s).max(), 1e-5)
