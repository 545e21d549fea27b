import json
import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Min, Rational, Symbol

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu
from diamond_sym.compiler.objective import OBJECTIVES
from diamond_sym.compiler.passes import lower
from diamond_sym.reading.loading import built_in_names
from diamond_sym.sweeping import sweep as sweeping
from diamond_sym.sweeping.batch import Rates
from diamond_sym.sweeping.sweep import Plan, solve_chunks, sweep
from diamond_sym.testing import channels

REFERENCE = json.loads((Path(__file__).parents[1] / "reference_values.json").read_text())
UNTUNED = [name for name in built_in_names() if not ds.load(name).tuning]
DIAMOND = ds.Network("diamond")
I_DB = ds.Channel.named("I").snr_db


def two_hops():
    """One way through one relay. The lambda keeps the spec itself from being pickled."""
    return ds.Spec(
        "two hops",
        "inner",
        "a1,b1",
        lambda network: [
            R_a <= mu("a") * C(gamma("a1")),
            R_a <= mu("1") * C(gamma("b1")),
            R_b <= 0,
        ],
    )


def draws(count, seed=0):
    levels = np.random.default_rng(seed).uniform(-20, 30, (4, count))
    return dict(zip(DIAMOND.links, levels, strict=True))


def assert_agrees_with_pulp(spec, batch, objective):
    levels = np.transpose([channel.levels for channel in batch])
    rates = sweep(spec, dict(zip(batch[0].network.links, levels, strict=True)), objective)
    for rate, channel in zip(rates, batch, strict=True):
        best = ds.solve(spec, channel, objective)
        expected = {"sum": best.ra + best.rb, "rb": best.rb}.get(objective, best.ra)
        assert rate == pytest.approx(expected, rel=1e-7, abs=1e-30), channel


def extreme_channels(network):
    return st.lists(channels(network, min_db=-100, max_db=100), min_size=2, max_size=4)


@st.composite
def user_specs(draw):
    """Random rows, with a flow variable, an equality and a minimum among them."""
    snr = st.sampled_from(DIAMOND.links).map(gamma)
    capacity = st.one_of(snr.map(C), st.builds(lambda x, y: C(x + y), snr, snr))
    weight = st.sampled_from([Rational(1, 2), 1, 2])
    term = st.builds(lambda w, state, c: w * mu(state) * c, weight, st.integers(1, 5), capacity)
    supply = st.lists(term, min_size=1, max_size=3).map(sum)
    flow, rest = Symbol("flow"), Symbol("rest")
    rows = [
        ds.Constraint(R_a, "==", flow + rest),
        flow <= draw(supply),
        rest <= Min(draw(supply), draw(supply), evaluate=False),
        R_b <= draw(supply),
    ]
    for unknown in draw(st.lists(st.sampled_from([R_a, flow, rest]), max_size=3)):
        rows.append(draw(weight) * unknown + R_b <= draw(supply))
    return ds.Spec("random", "inner", DIAMOND, rows)


@pytest.mark.parametrize("name", UNTUNED)
@settings(max_examples=6)
@given(data=st.data(), objective=st.sampled_from(list(OBJECTIVES)))
def test_built_in_specs_agree_with_pulp(name, data, objective):
    spec = ds.load(name)
    network = data.draw(st.sampled_from(spec.networks or (DIAMOND,)))
    assert_agrees_with_pulp(spec, data.draw(extreme_channels(network)), objective)


@given(user_specs(), extreme_channels(DIAMOND), st.sampled_from(list(OBJECTIVES)))
def test_random_specs_agree_with_pulp(spec, batch, objective):
    assert_agrees_with_pulp(spec, batch, objective)


@pytest.mark.parametrize("name", ["cutset", "cf-cmac", "cf-bc"])
def test_equal_snrs_and_links_that_are_off_agree_with_pulp(name):
    texts = ["100 100 100 100", "-100 -100 -100 -100", "0 0 0 0", "100 -100 -100 100"]
    texts += ["off off off off", "10 10 off off", "off 100 100 off"]
    assert_agrees_with_pulp(ds.load(name), list(map(ds.Channel.parse, texts)), "symmetric")


@pytest.mark.parametrize(
    ("objective", "key"),
    [("symmetric", "symmetric"), ("sum", "max_sum"), ("ra", "max_ra"), ("rb", "max_rb")],
)
def test_a_tuned_spec_meets_the_reference_values(objective, key):
    cases = [REFERENCE[name] for name in ("I", "II", "III")]
    levels = {link: [case["snr_db"][link] for case in cases] for link in DIAMOND.links}
    expected = [case["regions"]["mdf"][key] for case in cases]
    assert sweep(ds.load("mdf"), levels, objective) == pytest.approx(expected, abs=1e-5)


def test_arrays_broadcast():
    first, second = np.array([[-100.0], [0], [12.5]]), np.arange(-10, 30, 10)
    a, b = np.log1p(10 ** (first / 10)), np.log1p(10 ** (second / 10))
    rates = sweep(two_hops(), {"B1": second, "1a": first}, "ra")
    np.testing.assert_allclose(rates, a * b / (a + b) / math.log(2), rtol=1e-9)
    assert rates.shape == (3, 4)


def test_one_channel_or_none():
    one = sweep(ds.load("cutset"), ds.Channel.named("I"))
    assert one.shape == ()
    assert one == pytest.approx(REFERENCE["I"]["regions"]["cutset"]["symmetric"], abs=1e-6)
    assert sweep(ds.load("cutset"), I_DB | {"a1": np.empty((0, 3))}).shape == (0, 3)


def test_a_link_is_off_by_name_or_at_minus_infinity():
    for first in (["off", 0], [-np.inf, 0], np.array(["OFF", "0 dB"], object)):
        assert sweep(two_hops(), {"a1": first, "b1": 0}, "ra") == pytest.approx([0, 0.5])


@pytest.mark.parametrize("ratio", [0.25, 3])
def test_a_ratio_gives_the_larger_rate(ratio):
    spec, channel = ds.load("cf-cmac"), ds.Channel.named("II")
    best = ds.solve(spec, channel, ratio=ratio)
    assert sweep(spec, channel, ratio=ratio) == pytest.approx(max(best.ra, best.rb), rel=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a1": [[1, 2], [3, np.nan]]}, r"link a1\[1, 1\]: nan is not a number"),
        ({"a1": [1, np.inf]}, r"link a1\[1\].*limit"),
        ({"a1": -301}, "link a1: -301 dB"),
        ({"a1": [1, 2], "b1": [1, 2, 3]}, r"a1 \(2,\), b1 \(3,\)"),
        ({"a1": [1j]}, "complex"),
        ({"a1": [[1], [1, 2]]}, "differ in length"),
        ({"a1": [1, None]}, "None is not a number"),
        ({"a1": np.ma.masked_less([1, 2], 2)}, "masked"),
        ({"1a": 3}, "given twice"),
    ],
)
def test_bad_snrs_are_named(change, message):
    with pytest.raises(ds.InputError, match=message):
        sweep(ds.load("cutset"), I_DB | change)


def test_a_missing_link_is_never_a_silent_zero():
    with pytest.raises(ds.SpecError, match="needs link b2"):
        sweep(ds.load("cf-cmac"), {"a1": 1, "b1": 1, "a2": 1})


@pytest.mark.parametrize("size", [0, -1, 2.5])
def test_bad_chunk_sizes(size):
    with pytest.raises(ds.InputError, match="chunk size"):
        sweep(ds.load("cutset"), I_DB, chunk_size=size)


@pytest.mark.parametrize(("name", "count"), [("cutset", 3001), ("mdf", 201)])
def test_chunks_and_workers_do_not_change_a_bit(name, count):
    spec, levels = ds.load(name), draws(count)
    alone = sweep(spec, levels)
    with ThreadPoolExecutor(3) as threads:
        for size, executor in [(7, threads), (count // 3, None), (10**9, threads)]:
            assert (sweep(spec, levels, chunk_size=size, executor=executor) == alone).all()


def test_a_spec_that_cannot_be_pickled_reaches_the_workers():
    with ThreadPoolExecutor(1) as thread:
        assert sweep(two_hops(), {"a1": 0, "b1": 0}, "ra", executor=thread) == pytest.approx(0.5)


def test_fallbacks_are_summed_and_a_worker_keeps_its_program(monkeypatch):
    programs = []

    def all_to_highs(program, snr, objective):
        programs.append(program)
        return Rates(snr["a1"], len(snr["a1"]))

    monkeypatch.setattr(sweeping, "best_rates", all_to_highs)
    with ThreadPoolExecutor(1) as thread:
        _, fallbacks = sweep(ds.load("cutset"), draws(999), executor=thread, return_fallbacks=True)
    assert fallbacks == 999
    assert len(programs) > len(set(programs)) == 1


def test_few_chunks_are_in_flight_and_a_failure_cancels_them():
    futures = []

    class FailsFirst(Executor):
        def submit(self, *task):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_exception(ds.SolveError("infeasible"))
            return futures[-1]

    plan = Plan((lower(ds.load("cutset")),), OBJECTIVES["sum"], 100)
    with pytest.raises(ds.SolveError):
        list(solve_chunks(plan, np.zeros((100, 4, 1)), FailsFirst(), workers=2))
    assert [future.cancelled() for future in futures] == [False, True, True, True, True]


@pytest.mark.parametrize("level", [-200, -139, -100, 0, 100, 200])
@pytest.mark.parametrize("objective", ["ra", "symmetric"])
@pytest.mark.parametrize("form", ["a scaled row", "a scaled flow", "a row of shares"])
def test_the_units_of_a_row_or_a_flow_do_not_matter(form, objective, level):
    unit, flow = ds.gamma("b1"), ds.F("a", "1", "a")
    up, down = ds.mu("a") * ds.C(ds.gamma("a1")), ds.mu("1") * ds.C(ds.gamma("a1"))
    rows = {
        "a scaled row": [ds.R_a * unit <= up * unit, ds.R_a <= 2 * up, ds.R_a <= down],
        "a scaled flow": [ds.R_a <= flow * unit, flow <= up / unit, ds.R_a <= down],
        "a row of shares": [ds.R_a <= up, ds.mu("a") * unit <= ds.mu("1") * unit],
    }[form]
    spec = ds.Spec(form, "inner", "a1,b1", [rows, ds.R_b <= ds.R_a])
    levels = {"a1": 0, "b1": level}  # one bit a hop, and half the time for each
    assert ds.sweep(spec, levels, objective) == pytest.approx(0.5, rel=1e-7)
    assert ds.solve(spec, ds.Channel.from_db(levels), objective).ra == pytest.approx(0.5, rel=1e-7)
