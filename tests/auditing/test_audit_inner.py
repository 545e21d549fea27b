import pytest
from sympy import Eq, Min, Rational, Symbol, log

from diamond_sym import C, Channel, F, R_a, R_b, Spec, gamma, load, mu, region
from diamond_sym.auditing.audit import audit
from diamond_sym.auditing.inner import checks as inner
from diamond_sym.model.spec import Note
from diamond_sym.reading.loading import built_in_names
from tests.auditing.slips import found, only, with_row

a1, b1, a2, b2 = map(gamma, ("a1", "b1", "a2", "b2"))
CF = load("cf-cmac")
FLOW = "flow a to b via 1"
UP, DOWN = F("a", "1", 9), F("1", "b", 13)


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(inner, "_EFFORT", 0.01)


def protocol(*rows, **options):
    return Spec("protocol", "inner", "diamond", rows, **options)


@pytest.mark.parametrize("name", [*built_in_names(), "cf-bc+comabc", "cf-cmac+mdf"])
def test_built_in_specs_are_clean_but_for_the_printed_ones(name):
    codes = {finding.code for finding in audit(load(name)) if finding.severity != "note"}
    if name in ("theorem-2", "theorem-3"):
        assert codes == {"term-below-cut"}
    else:
        assert codes == ({"half-factor"} if name.endswith("-printed") else set())


def test_swapped_states_give_one_finding_each():
    spec = load("ar-df")
    swapped = [row.substitute({mu(5): mu(6), mu(6): mu(5)}) for row in spec.constraints]
    findings = audit(spec.replace(constraints=swapped))
    assert sorted((f.severity, f.code, f.state) for f in findings) == [
        ("error", "dead-link", 5),
        ("error", "dead-link", 6),
    ]
    assert all(f.remedy.startswith("Swap") for f in findings)


@pytest.mark.parametrize("change", [{a1: a2}, {b1: b2}])
def test_a_dead_link_is_an_error_as_signal_or_as_noise(change):
    finding = only(with_row(CF, "lattice a to 1", change), "dead-link")
    assert (finding.severity, finding.row, finding.state) == ("error", "lattice a to 1", 9)


def test_amplify_and_forward_is_no_error():
    relayed = C(a1 * b1 / (1 + a1 + b1))
    spec = protocol(R_a <= mu(3) * relayed, R_a <= mu(2) * C(b1), R_b <= 0)
    assert found(spec) == {("dead-link", 3)}
    assert not found(spec, "error")


def test_a_flow_against_its_state_is_an_error():
    backward = CF.replace(constraints=[r.substitute({UP: F("1", "a", 9)}) for r in CF.constraints])
    assert only(backward, "dead-flow").state == 9


def test_a_flow_under_another_states_share_is_a_warning():
    slip = with_row(CF, "lattice a to 1", {mu(9): mu(14)})
    assert only(slip, "flow-without-time").state == 9


@pytest.mark.parametrize(
    "row", [None, Eq(UP, 2 * DOWN), UP >= DOWN, Eq(UP, F("2", "b", 13)), Eq(UP, F("1", "a", 13))]
)
def test_flow_that_is_not_conserved_is_found_at_its_relay(row):
    finding = only(with_row(CF, FLOW, row), "flow-not-conserved")
    assert finding.severity == "error"
    assert "from a to b is not conserved at relay 1" in finding.message


def test_a_relay_may_have_more_to_send_than_it_needs():
    assert not audit(with_row(CF, FLOW, UP <= DOWN))


def test_a_variable_of_ones_own_may_share_a_link_with_a_flow():
    up, down, more = F("a", "1", 3), F("1", "b", 11), Symbol("R_private")
    hops = up + more <= mu(3) * C(a1), down + more <= mu(11) * C(b1)
    assert audit(protocol(*hops, Eq(up, down), Eq(R_a, up + more), R_b <= 0)) == ()


def test_a_rate_may_not_count_a_flow_twice():
    assert (
        only(with_row(CF, "rate of a", Eq(R_a, UP + DOWN)), "rate-above-flows").row == "rate of a"
    )


def test_a_rate_that_nothing_bounds():
    spec = protocol(R_a <= mu(3) * C(a1), R_a <= mu(11) * C(b1))
    assert "Nothing bounds R_b" in only(spec, "unbounded-rate").message


def test_a_rate_above_the_cut_set_bound_has_a_channel_that_shows_it():
    spec = protocol(R_a <= mu(14) * Min(C(a1), C(b1)), R_b <= 0)
    finding = only(spec, "above-cutset")
    channel = Channel.from_db(finding.snr_db)
    assert region(spec, channel).max_ra > region(load("cutset"), channel).max_ra
    assert "constraint 1" in finding.row
    assert finding.state == 14


def test_rows_that_cannot_hold_are_named():
    assert ("infeasible", None) in found(protocol(R_a <= mu(3) * C(a1), R_a >= 100, R_b <= 0))


def test_a_network_too_large_to_search_is_said_to_be():
    rows = [R_a <= mu("a") * C(a1), R_a <= mu("1") * C(b1), R_b <= 0]
    assert found(Spec("hops", "inner", "diamond-5", rows)) == {("unchecked-rates", None)}


def two_hops(first, second, scale=1):
    return protocol(scale * R_a <= scale * mu(3) * first, R_a <= mu(11) * second, R_b <= 0)


@pytest.mark.parametrize("half", [C(a1) / 2, 0.5 * C(a1), log(1 + a1, 2) / 2])
def test_a_half_is_found_only_among_whole_capacities(half):
    assert found(two_hops(half, C(b1))) == {("half-factor", 3)}
    assert not found(two_hops(half, C(b1) / 2))


def test_a_row_scaled_by_a_half_has_no_half():
    assert not found(two_hops(C(a1), C(b1), scale=Rational(1, 2)))


@pytest.mark.parametrize(
    "row",
    [DOWN <= mu(13) * C(b1), DOWN <= mu(13) * C(2 * b1), Eq(UP, DOWN), UP <= mu(13) * C(b1 + b2)],
)
def test_a_redundant_row_is_named_once(row):
    spec = CF.replace(constraints=[CF.constraints, {"extra": row}])
    assert only(spec, "redundant-row").row == "extra"


def test_a_row_that_binds_only_at_extreme_snr_is_not_redundant():
    spec = CF.replace(constraints=[CF.constraints, DOWN <= mu(13) * 40])
    assert "redundant-row" not in {code for code, _ in found(spec)}


@pytest.mark.parametrize(
    ("name", "row", "change", "state"),
    [
        ("cf-cmac", "MAC 2 to b, state 13", {b2: b2 / 3}, 13),
        ("cf-cmac", "MAC sum at a, state 13", {a2: 0}, 13),
        ("ar-df", "a to 2", {mu(2): mu(3)}, 3),
    ],
)
def test_a_slip_that_breaks_the_symmetry_is_laid_at_its_row(name, row, change, state):
    finding = only(with_row(load(name), row, change), "asymmetry")
    assert (finding.row, finding.state) == (row, state)


def test_a_mistyped_parameter_breaks_the_symmetry():
    slip = with_row(load("ar-df"), "b and 1 to 2", {Symbol("beta_3"): Symbol("beta_4")})
    assert "b and 1 to 2" in only(slip, "asymmetry").message


def test_a_missing_mirror_image_is_found():
    assert only(with_row(CF, "MAC sum at a, state 13", None), "asymmetry").state == 13


eta = Symbol("eta")
ONE, TWO = F("a", "1", 3), F("a", "2", 3)
FORWARDED = [
    ONE <= mu(4) * C(b1),
    TWO <= mu(4) * C(b2),
    ONE + TWO <= mu(4) * C(b1 + b2),
    R_a <= ONE + TWO,
    R_b <= 0,
]
ASYMMETRIC = {
    "superposition": [ONE <= mu(3) * C(eta * a1), TWO <= mu(3) * (C(a2) - C(eta * a2)), FORWARDED],
    "shared time": [ONE <= mu(3) * eta * C(a1), TWO <= mu(3) * (1 - eta) * C(a2), FORWARDED],
    "a cap on one rate": [CF.constraints, R_a <= 1],
    "a further phase": with_row(
        load("cf-bc"), "broadcast 1 to b", F("1", "b", 11) <= (mu(11) + mu(2)) * C(b1)
    ).constraints,
}


@pytest.mark.parametrize("design", ASYMMETRIC)
def test_asymmetry_by_design_is_no_finding(design):
    assert audit(protocol(ASYMMETRIC[design], tuning={eta: (0, 1)})) == ()


def test_the_readers_notes_are_findings():
    (finding,) = audit(CF.replace(notes=[Note("warning", "repaired", "A bracket was closed.", 7)]))
    assert (finding.severity, finding.code, finding.row) == ("warning", "repaired", "line 7")
