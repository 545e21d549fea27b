from dataclasses import replace
from math import log2, sqrt

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Eq, Min, Piecewise, Rational, Symbol

from diamond_sym import C, LimitError, R_a, R_b, Spec, cutset, gamma, load, mu
from diamond_sym.auditing import shortfall
from diamond_sym.auditing.audit import MAX_RELAYS, audit
from diamond_sym.model.capacity import UpperBound
from diamond_sym.model.symbols import link_of, state_of
from diamond_sym.proving.prover import Proof
from tests.auditing.slips import found, only, unlabelled, with_row

a1, b1, a2, b2 = map(gamma, ("a1", "b1", "a2", "b2"))
THEOREM = load("theorem-1")
CUT = {row.label.removeprefix("cut "): row.rhs for row in THEOREM.constraints}


def plus(*rows, spec=THEOREM, **changes):
    return unlabelled(spec.replace(constraints=[spec.constraints, rows], **changes))


def without_state(spec, state):
    return spec.replace(constraints=[row.substitute({mu(state): 0}) for row in spec.constraints])


def test_the_first_theorem_has_no_finding():
    assert audit(unlabelled(THEOREM)) == ()


@pytest.mark.parametrize("name", ["theorem-2", "theorem-3"])
def test_the_other_theorems_err_in_four_states(name):
    assert found(unlabelled(load(name))) == {("term-below-cut", state) for state in (1, 2, 5, 6)}


def test_a_witness_holds_by_a_second_formula():
    finding = next(f for f in audit(load("theorem-2")) if f.state == 2)
    x, w, y = (10 ** (finding.snr_db[link] / 10) for link in ("b1", "ab", "a2"))
    coherent = log2(1 + y + (sqrt(x) + sqrt(w)) ** 2)  # attained with equal inputs
    assert log2(1 + x) + log2(1 + y + w) < coherent - 0.01
    assert finding.row == "cut {a, 1}"
    assert f"{coherent:.6g}" in finding.message


def shrunk(term, way, links):
    """`term` made smaller somewhere, by one change."""
    link = min((s for s in term.free_symbols if link_of(s)), key=str)
    return {
        "dropped": 0,
        "halved": term / 2,
        "barely": term * Rational(9999, 10000),
        "weaker link": term.xreplace({link: link * Rational(9, 10)}),
        "link left out": term.xreplace({link: 0}),
        "wrong link": term.xreplace({link: next(g for g in map(gamma, links) if g != link)}),
        "capped": Min(term, 30),
    }[way]


@settings(max_examples=60)
@given(
    st.sampled_from(["diamond", "direct-link", "interfering", "a1,b1,ab", "a1,b1", "diamond-3"]),
    st.sampled_from(
        ["dropped", "halved", "barely", "weaker link", "link left out", "wrong link", "capped"]
    ),
    st.randoms(use_true_random=False),
)
def test_any_change_that_shrinks_an_exact_term_is_caught(network, way, random):
    spec = unlabelled(cutset().on(network))
    rows = list(spec.constraints)
    index = random.randrange(len(rows))
    share = random.choice(sorted(filter(state_of, rows[index].symbols), key=str))
    term = rows[index].rhs.coeff(share)
    assume(not term.has(UpperBound))
    rest = rows[index].rhs.xreplace({share: 0})
    rows[index] = replace(rows[index], rhs=rest + share * shrunk(term, way, spec.network.links))
    errors = [f for f in audit(spec.replace(constraints=rows)) if f.severity == "error"]
    assert {error.state for error in errors} == {state_of(share)}
    assert all(error.snr_db and error.remedy for error in errors)


@pytest.mark.parametrize("network", ["a1,b1,ab", "a1,12,b2", "a1,b1,a2,b2,ab,12", "diamond-4"])
@pytest.mark.parametrize("all_states", [False, True])
def test_the_derived_bound_has_at_most_redundant_rows(network, all_states):
    codes = {code for code, _ in found(unlabelled(cutset(all_states=all_states).on(network)))}
    assert codes <= {"redundant-row"}


def test_falling_below_a_term_that_is_only_a_bound_is_a_warning():
    spec = cutset().on("a1,b1,a2,b2,ab,12")
    row = next(row for row in spec.constraints if row.rhs.has(UpperBound))
    bound = min(row.rhs.atoms(UpperBound), key=str)
    slip = with_row(spec, row.label, row.lhs <= row.rhs.xreplace({bound: bound.args[0] * 0.99}))
    assert not found(slip, "error")
    assert only(slip, "term-below-bound").severity == "warning"


def test_a_loose_term_and_a_missing_cut_are_notes():
    loose = with_row(THEOREM, "cut {a}", R_a <= CUT["{a}"].subs(C(a1 + a2), C(a1) + C(a2)))
    assert found(unlabelled(loose), "note") == {("loose-term", 14)}
    assert not found(unlabelled(loose), "error")
    (finding,) = audit(unlabelled(with_row(THEOREM, "cut {b, 2}", None)))
    assert (finding.severity, finding.code, finding.row) == ("note", "missing-cut", "cut {b, 2}")


@pytest.mark.parametrize("state", [1, 6, 13, 14])
def test_an_undominated_state_left_out_is_an_error(state):
    assert found(unlabelled(without_state(THEOREM, state)), "error") == {("missing-state", state)}


def test_a_state_left_out_of_the_sum_of_shares_is_left_out():
    assert not found(plus(Eq(sum(THEOREM.shares), 1), mu(1) >= 0, R_a >= 0))
    assert found(plus(Eq(sum(THEOREM.shares) - mu(13), 1)), "error") == {("missing-state", 13)}


def test_a_dominated_state_may_be_left_out_or_stray_in():
    assert not found(without_state(cutset(all_states=True).on("diamond"), 3), "error")
    stray = with_row(THEOREM, "cut {a}", R_a <= CUT["{a}"] + mu(3) * C(a1))
    assert not found(stray, "error")
    assert only(stray, "stray-state").state == 3


def test_a_one_way_bound_needs_only_the_states_of_its_direction():
    one_way = [row.substitute({mu(14): mu(3), mu(13): mu(4)}) for row in THEOREM.constraints[:4]]
    assert found(THEOREM.replace(constraints=one_way)) == {("missing-cut", None)}


def test_a_bound_may_name_no_state():
    rows = [R_a <= C(a1 + a2), R_b <= C(b1 + b2)]
    assert not found(Spec("simple", "outer", "diamond", rows), "error")
    rows[0] = R_a <= C(a1)
    assert found(Spec("simple", "outer", "diamond", rows), "error")


X, Y = sympy.symbols("X Y")
VALID = {
    "scaled": [3 * R_a <= 3 * CUT["{a}"]],
    "scaled by a decimal": [0.1 * R_a <= 0.1 * CUT["{a}"]],
    "scaled by an SNR": [(1 + a1) * R_a <= (1 + a1) * CUT["{a}"]],
    "rearranged": [CUT["{a}"] - mu(1) * C(a1) >= R_a - mu(1) * C(a1)],
    "with Min": [R_a <= Min(CUT["{a}"], CUT["{a, 1}"])],
    "with logarithms": [R_a <= CUT["{a}"].replace(C, lambda x: sympy.log(1 + x, 2))],
    "sum rate": [R_a + R_b <= CUT["{a, 1}"] + CUT["{b, 2}"]],
    "weighted sum": [2 * R_a + R_b <= 2 * CUT["{a}"] + CUT["{b, 1, 2}"]],
    "two cuts": [2 * R_a <= CUT["{a}"] + CUT["{a, 1, 2}"]],
    "a mean": [R_a <= (CUT["{a}"] + CUT["{a, 1}"]) / 2],
    "three cuts": [4 * R_a <= CUT["{a}"] + 2 * CUT["{a, 2}"] + CUT["{a, 1, 2}"]],
    "helpers": [R_a <= X, Eq(X, Y + mu(1) * C(a1)), Y <= CUT["{a}"] - mu(1) * C(a1)],
}


@pytest.mark.parametrize("form", VALID)
def test_a_row_that_follows_from_the_cuts_is_valid_in_any_form(form):
    assert {code for code, _ in found(plus(*VALID[form]))} <= {"redundant-row"}


@pytest.mark.parametrize("form", [form for form in VALID if form != "three cuts"])
def test_a_slip_is_found_in_any_form(form):
    slipped = [row.subs(mu(14), mu(14) * Rational(9, 10)) for row in VALID[form]]
    assert found(plus(*slipped), "error") == {("term-below-cut", 14)}


def test_a_half_among_whole_capacities_is_named():
    slip = with_row(THEOREM, "cut {b}", {mu(5): mu(5) / 2})
    assert found(unlabelled(slip)) == {
        (code, 5) for code in ("term-below-cut", "half-factor", "asymmetry")
    }


def test_a_sum_rate_under_one_cut_is_an_error():
    assert found(plus(R_a + R_b <= CUT["{a}"]), "error")


@pytest.mark.parametrize(
    "row",
    [
        R_a <= Piecewise((CUT["{a}"], a1 > b1), (CUT["{a, 1, 2}"], True)),
        mu(1) <= mu(2),
        R_a >= mu(1) * C(a1),
    ],
)
def test_a_row_that_cannot_be_verified_is_named(row):
    assert only(plus(row), "unverified-row").row == "constraint 9"
    assert not found(plus(row), "error")


def test_a_shrunk_row_that_another_cut_implies_is_a_warning():
    line = cutset().on("a1,12,b2")
    slip = with_row(line, "cut {a, 2}", {mu(13): mu(13) / 2})
    assert {code for code, _ in found(unlabelled(slip), "warning")} >= {"other-cut"}
    assert not found(unlabelled(slip), "error")
    assert found(slip, "error")  # its label says which cut it is meant to bound


def test_what_the_prover_cannot_decide_is_said(monkeypatch):
    monkeypatch.setattr(shortfall, "prove", lambda *claim: Proof(*claim[:2], "unknown"))
    assert found(with_row(THEOREM, "cut {b}", {b1: 2 * b1}), "warning") >= {("unproved-term", 5)}


def test_an_undefined_term_is_named():
    slip = with_row(THEOREM, "cut {a}", R_a <= CUT["{a}"].subs(a1 + a2, a1 - a2))
    assert found(slip) >= {("undefined-term", 14), ("term-below-cut", 14)}


def test_a_shared_correlation_is_not_accused():
    (finding,) = audit(unlabelled(load("cutset-joint")))
    assert (finding.severity, finding.code, finding.state) == ("note", "tuned-terms", 13)
    assert "rho" in finding.message


@pytest.mark.parametrize(
    ("change", "states"), [({b1: b1 * 0.99}, {2, 13}), ({mu(14): mu(14) / 2}, {14})]
)
def test_a_tuned_bound_is_still_audited(change, states):
    slip = unlabelled(with_row(load("cutset-joint"), "cut {a, 1}", change))
    assert found(slip, "error") == {("term-below-cut", state) for state in states}


@pytest.mark.parametrize(("factor", "is_short"), [(2, False), (1.9, True)])
def test_a_tuned_term_is_judged_at_its_best_value(factor, is_short):
    rho, ab = Symbol("rho"), gamma("ab")
    spec = cutset().on("direct-link")
    term = C(b1 + a2 + ab + factor * rho * sympy.sqrt(b1 * ab) + (1 - rho**2) * b1 * a2)
    rest = spec.constraints[1].rhs.subs(mu(2), 0)
    tuned = with_row(spec.replace(tuning={rho: (0, 1)}), "cut {a, 1}", R_a <= rest + mu(2) * term)
    assert found(unlabelled(tuned), "error") == ({("term-below-cut", 2)} if is_short else set())


def test_too_many_relays_are_refused():
    with pytest.raises(LimitError, match=f"limit of audit is {MAX_RELAYS} relays"):
        audit(cutset(), f"diamond-{MAX_RELAYS + 1}")


def test_a_bound_may_declare_itself_one_way():
    forward = THEOREM.constraints[:4]
    assert found(THEOREM.replace(constraints=[forward, R_b <= 0])) == {("one-way", None)}
    assert found(plus(R_b <= 0), "error")  # beside rows that allow that rate, it is a slip


def test_times_that_name_no_state_are_said_to_be_unverified():
    alpha = Symbol("alpha")
    rows = [R_a <= alpha * C(a1), R_a <= (1 - alpha) * C(b1)]
    assert found(Spec("two hops", "outer", "a1,b1", rows), "warning") == {("unnamed-states", None)}


def test_a_term_that_is_undefined_at_the_end_of_a_range():
    noise = Symbol("q")
    spec = plus(R_a <= CUT["{a}"] + mu(1) * C(a1 / noise), tuning={noise: (0, 1)})
    assert ("undefined-term", 1) in found(spec, "warning")
