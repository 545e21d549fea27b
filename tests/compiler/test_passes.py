import pytest
from sympy import Eq, Max, Min, Piecewise, Symbol, log, sqrt
from sympy import gamma as gamma_function

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.presolve import presolve

a, b = gamma("a1"), gamma("b1")
CHANNEL = ds.Channel.from_db({"a1": 0, "b1": 4.771212547196624})  # 1 bit and 2 bits


def spec_of(*constraints):
    return Spec("mine", "inner", "a1,b1", [*constraints, R_b <= 0])


@pytest.mark.parametrize(
    ("constraint", "rate"),
    [
        (R_a <= Min(mu("a") * C(a), mu("1") * C(b)), 2 / 3),
        (C(b) * Min(mu("a"), mu("1")) >= R_a, 1),
        (Max(R_a - mu("a"), R_a - 2 * mu("1")) <= 0, 2 / 3),
        (R_a <= Min(mu("a"), mu("b")) + 2 * Min(mu("1"), mu("b")) - Max(0, mu("a") - 1), 1),
        (R_a <= mu("a") * Max(C(a), C(b)), 2),
        (R_a <= Max(0, mu("a") * log(b, 2) - mu("a")), 0.584962500721156),
        (R_a <= Piecewise((mu("a") * C(a), a > b), (mu("b") * C(b), True)), 2),
        ((R_a + mu("a")) * C(b) <= 3, 1.5),
        (Eq(R_a, C(b)), 2),
    ],
    ids=str,
)
def test_linear_forms(constraint, rate):
    assert ds.solve(spec_of(constraint), CHANNEL, "ra").ra == pytest.approx(rate)
    assert ds.sweep(spec_of(constraint), CHANNEL.snr_db, "ra") == pytest.approx(rate)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (R_a <= mu(1) * F("a", 1, 1), r"constraint 1: F_\{a,1\}\^1\*mu_1 multiplies two unknowns"),
        (R_a <= mu(1) * C(Symbol("eta") * a), "eta.*list it in `tuning`"),
        (R_a <= sqrt(R_b), r"sqrt\(R_b\) is nonlinear in R_b"),
        (R_a <= Max(mu(1), mu(2)), "non-convex"),
        (R_a <= (C(a) - C(b)) * Min(mu(1), mu(2)), "non-convex"),
        (Eq(R_a, Min(mu(1), mu(2))), "non-convex"),
        (R_a <= mu(1) * gamma_function(a), "cannot evaluate gamma"),
        (R_a <= mu(1) * log(a - b), "not a finite number at gamma_a1 = 1"),
    ],
    ids=str,
)
def test_what_is_not_a_linear_program(constraint, message):
    with pytest.raises(ds.SpecError, match=f"(?s){message}"):
        ds.solve(spec_of(constraint), CHANNEL)


def test_presolve_removes_the_flows_and_the_dominated_states():
    (cf_cmac,) = presolve(lower(ds.load("cf-cmac")))
    assert cf_cmac.columns == (mu(9), mu(10), mu(13))
    (cutset,) = presolve(lower(ds.cutset(all_states=True)))
    assert cutset.columns == tuple(map(mu, (1, 2, 5, 6, 13, 14)))


def test_presolve_tunes_the_two_directions_apart():
    assert {piece.carries for piece in presolve(lower(ds.load("ar-df")))} == {(1, 0), (0, 1)}
