import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Symbol, cancel, symbols

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.testing import channels

HOLDS = {"<=": operator.le, "<": operator.lt}


def capacities(form, channel):
    """Each named capacity on a channel, as an exact number so that ties stay ties."""
    point = {gamma(link): snr for link, snr in channel.snr.items()}
    point |= {Symbol(name): value for name, value in form.tuning.items()}
    values = Formulas(form.capacities.values())(point)
    return dict(zip(form.capacities, map(Rational, values), strict=True))


def applies(form, values):
    rows = [row.substitute(values) for row in form.conditions]
    return all(HOLDS[row.sense](row.lhs, row.rhs) for row in rows)


def worth(objective, ra, rb):
    return float({"ra": ra, "sum": ra + rb, "symmetric": min(ra, rb)}[objective])


def test_mdf_on_channel_i_reduces_to_the_harmonic_mean():
    form = ds.closed_form(ds.solve(ds.load("mdf"), ds.Channel.named("I"), "ra"))
    strong, weak = symbols("strong weak")
    tied = {C(gamma("a1")): strong, C(gamma("b2")): strong}
    tied |= {C(gamma("b1")): weak, C(gamma("a2")): weak}
    ra = form.ra.subs({name: tied.get(each, name) for name, each in form.capacities.items()})
    assert cancel(ra - 2 * strong * weak / (strong + weak)) == 0
    assert float(form.ra.subs(form.values)) == pytest.approx(4.098708, abs=1e-6)
    assert form.rb == 0


def test_two_hops_need_no_condition():
    first, second = C(gamma("a1")), C(gamma("b1"))
    hops = [R_a <= mu("a") * first, R_a <= mu("1") * second, R_b <= 0]
    solution = ds.solve(
        ds.Spec("hops", "inner", "a1,b1", hops), ds.Channel.from_db({"a1": 7, "b1": 7}), "ra"
    )
    form = ds.closed_form(solution)
    assert cancel(form.ra.subs(form.capacities) - first * second / (first + second)) == 0
    assert not form.conditions


@pytest.mark.parametrize("name", ["cutset", "cf-cmac", "cf-bc", "comabc"])
@settings(max_examples=4)
@given(st.data(), st.sampled_from(["ra", "sum", "symmetric"]))
def test_a_closed_form_is_the_optimum_wherever_its_conditions_hold(name, data, objective):
    spec = ds.load(name)
    mild = channels(spec.network, min_db=-10, max_db=30, off=False)
    home = data.draw(mild)
    solution = ds.solve(spec, home, objective)
    form = ds.closed_form(solution)
    assert cancel(sum(form.schedule.values())) == 1
    at_home = worth(objective, form.ra.subs(form.values), form.rb.subs(form.values))
    assert at_home == pytest.approx(worth(objective, solution.ra, solution.rb), abs=1e-7)

    for step in (0.001, 0.03, 0.3, 1):
        far = data.draw(mild)
        levels = {link: db + step * (far.snr_db[link] - db) for link, db in home.snr_db.items()}
        channel = ds.Channel.from_db(levels)
        values = capacities(form, channel)
        ra, rb, *shares = (
            each.xreplace(values) for each in (form.ra, form.rb, *form.schedule.values())
        )
        if applies(form, values) and all(each.is_finite for each in (ra, rb, *shares)):
            best = ds.solve(spec, channel, objective)
            assert worth(objective, ra, rb) == pytest.approx(
                worth(objective, best.ra, best.rb), abs=1e-7
            )
            assert min(shares) >= 0


def test_the_conditions_hold_nearby_and_fail_where_the_formula_does():
    spec, levels = ds.load("cf-cmac"), {"a1": 14, "b1": 9, "a2": 6, "b2": 17}
    form = ds.closed_form(ds.solve(spec, ds.Channel.from_db(levels), "ra"))
    outcomes = set()
    for level in range(-4, 33, 2):
        channel = ds.Channel.from_db(levels | {"a1": level})
        values = capacities(form, channel)
        best = ds.solve(spec, channel, "ra").ra
        outcomes.add((applies(form, values), float(form.ra.subs(values)) == pytest.approx(best)))
    assert outcomes == {(True, True), (False, False)}


def test_tuning_stays_a_symbol_and_is_held():
    spec, levels = ds.load("mdf"), {"a1": 8, "b1": 25, "a2": 3, "b2": 22}
    solution = ds.solve(spec, ds.Channel.from_db(levels), "ra")
    form = ds.closed_form(solution)
    assert form.tuning == {"eta_a": solution.tuning["eta_a"]}
    nearby = ds.Channel.from_db(levels | {"b2": 22.01})
    values = capacities(form, nearby)
    assert applies(form, values)
    held = ds.solve(spec, nearby, "ra", tuning=form.tuning)
    assert float(form.ra.subs(values)) == pytest.approx(held.ra, abs=1e-8)


@pytest.mark.parametrize("limit", ["MAX_TERMS", "MAX_ENTRIES"])
def test_a_formula_too_long_to_read_is_refused(monkeypatch, limit):
    monkeypatch.setattr(f"diamond_sym.solving.closed_form.{limit}", 2)
    network = ds.Network("diamond-3")
    channel = ds.Channel.from_db({link: 3 + 1.7 * k for k, link in enumerate(network.links)})
    with pytest.raises(ds.LimitError, match="no short closed form"):
        ds.closed_form(ds.solve(ds.load("cutset"), channel))


def test_a_factor_that_cancels_must_still_not_vanish():
    gate = C(gamma("b1"))
    gated = [R_a * gate <= mu("a") * gate, R_a + R_b <= 5 * mu("a"), R_b <= 0]
    spec, home = ds.Spec("gated", "inner", "a1,b1", gated), ds.Channel.parse("a1=0,b1=3")
    form = ds.closed_form(ds.solve(spec, home, "sum"))
    off = ds.Channel.parse("a1=0,b1=off")
    assert form.ra == 1 and applies(form, capacities(form, home))
    assert ds.solve(spec, off, "ra").ra == pytest.approx(5)
    assert not applies(form, capacities(form, off))
