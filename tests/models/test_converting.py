"""Declaring, converting, refusing, printing and auditing."""

import pickle
from math import log2
from pathlib import Path

import pytest
from pytest import approx
from sympy import Symbol, log

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu

a1, b1 = gamma("a1"), gamma("b1")
up, down, t = mu("a"), mu("1"), Symbol("t")
CHANNEL = ds.Channel.parse("a1=10, b1=15")
FIRST, SECOND = up * C(a1), down * C(b1)


def hops(first=FIRST, second=SECOND, **more):
    rows = {"first hop": R_a <= first, "second hop": R_a <= second, "one way": R_b <= 0}
    return ds.Spec("hops", "inner", "a1,b1", rows, **more)


def test_a_declaration_changes_no_row():
    assert hops(model="real,average-power").constraints == hops().constraints
    assert ds.solve(hops(model="real"), CHANNEL, "ra").ra == ds.solve(hops(), CHANNEL, "ra").ra


def test_real_can_be_taken_back():
    real = hops(up * C(a1) / 2, down * log(1 + b1, 2) / 2, model="real")
    x, y = log2(11), log2(1 + 10**1.5)
    assert ds.solve(real.under(), CHANNEL, "ra").ra == approx(x * y / (x + y))


@pytest.mark.parametrize(
    ("spec", "model", "why"),
    [
        (hops(up * (C(a1) - 1)), "real", "first hop: .* is no capacity"),
        (hops(up * C(a1) - t * log(t), tuning={t: (0, 1)}), "real", "first hop: .* entropy"),
        (hops(up * C(a1 * b1)), "average-power", "first hop: link .* is not live"),
        (hops(up * C(a1 / up)), "average-power", "first hop: .* share inside a function"),
        (
            hops(up * C(t * a1), down * C((1 - t) * b1), tuning={t: (0, 1)}),
            "average-power",
            "second hop: t does not belong to one state",
        ),
        (hops(), "full-duplex", "first hop: .* half-duplex state"),
        (hops(model="average-power"), "real", "Name the whole model"),
        (hops(), "half-real", "unknown"),
    ],
)
def test_what_is_not_mechanical_is_refused(spec, model, why):
    with pytest.raises(ds.DiamondError, match=why):
        spec.under(model)


def test_models_are_not_mixed_in_silence(cli):
    real = hops().under("real")
    for mix in (lambda: ds.check(real, ds.load("mabc")), lambda: real + hops()):
        with pytest.raises(ds.SpecError, match="different models"):
            mix()
    with pytest.warns(UserWarning, match="model default, and hops for real"):
        ds.region(hops(), CHANNEL).contains(ds.region(real, CHANNEL))
    Path("real.tex").write_text(ds.latex(real), "utf-8")
    for command in (["region"], ["sweep", "--vary", "a1=0:1", "--out", "rates.csv"]):
        refused = cli(*command, "real.tex", "mabc", "--snr", CHANNEL)
        assert refused.status == 2 and "different models" in refused.err
    both = cli("region", "real.tex", "cutset", "--snr", CHANNEL, "--json").json["regions"]
    assert both["cutset"]["max_ra"] == approx(both["real.tex"]["max_ra"])


@pytest.mark.parametrize(
    ("name", "model", "snr"),
    [
        ("cutset", "real,average-power", "a1=10,b1=3,ab=-2"),
        ("decode-forward", "average-power", "a_to_1=10,1_to_a=0,b1=3,ab=-2"),
        ("lattice", "full-duplex,real", "a_to_1=10,1_to_a=0,b_to_1=3,1_to_b=8"),
        ("two-way-af", "default", "a_to_1=10,1_to_a=0,b_to_1=3,1_to_b=8"),
    ],
)
def test_a_spec_keeps_its_model_in_latex_and_in_a_pickle(name, model, snr, tmp_path, typeset):
    channel = ds.Channel.parse(snr)
    spec = ds.load(name, model=model).on(channel.network)
    (tmp_path / "spec.tex").write_text(ds.latex(spec), "utf-8")
    rate = ds.solve(spec, channel, (2, 1)).ra
    for copy in (ds.load(tmp_path / "spec.tex"), pickle.loads(pickle.dumps(spec))):
        assert copy.model == spec.model
        assert ds.solve(copy, channel, (2, 1)).ra == approx(rate, rel=1e-4)
    assert not typeset(ds.latex(spec, standalone=True))


def findings(spec):
    return {f.code: f.message for f in ds.audit(spec) if f.severity != "note"}


@pytest.mark.parametrize("model", ["real", "average-power", "full-duplex", "real,average-power"])
def test_the_derived_bound_passes_the_audit_of_its_model(model):
    assert findings(ds.cutset().on("a1,b1,ab").under(model)) == {}


@pytest.mark.parametrize(
    ("spec", "code", "model"),
    [
        (hops(model="real"), "above-cutset", "default"),
        (hops(C(a1), C(b1)), "above-cutset", "full-duplex"),
        (ds.load("theorem-1", model="real").replace(model=None), "other-model", "real"),
        (ds.load("theorem-1").replace(model="average-power"), "other-model", "default"),
    ],
)
def test_an_audit_names_the_model_that_would_explain_it(spec, code, model):
    assert f"The model {model} would explain" in findings(spec)[code]


def test_a_converse_with_fixed_powers_is_below_the_bound_with_free_ones():
    assert "below-cutset" in findings(ds.load("theorem-1").replace(model="average-power"))


def test_no_model_is_named_for_a_plain_slip():
    assert "would explain" not in findings(hops(up * C(a1) * 50))["above-cutset"]


def test_right_specs_draw_no_error_from_their_conversion():
    assert findings(ds.load("compress-forward", model="real")) == {}
    joint = ds.load("cutset-joint", model="full-duplex,average-power")
    assert [*findings(joint)] == ["unverified-powers"]


def read(tmp_path, text):
    (tmp_path / "draft.tex").write_text(text, "utf-8")
    return ds.load(tmp_path / "draft.tex")


def test_a_model_in_a_comment_is_never_lost(tmp_path):
    block = r"\[ R \le \tfrac12 C(\gamma_{sd}) \]"
    assert read(tmp_path, f"% diamond-sym: model=real\n{block}").model == {"real"}
    with pytest.raises(ds.InputError, match=r"line 1.* in one setting"):
        read(tmp_path, f"% diamond-sym: model=real, model=full-duplex\n{block}")


def test_an_arrow_that_points_backward_is_refuted(tmp_path):
    rows = r"R_a \le \mu_a C(\gamma_{a \to r}), R_a \le \mu_r C(\gamma_{b \to r}), R_b \le 0"
    assert ds.check(read(tmp_path, rf"Achievable: \[ {rows} \]"), ds.cutset()).verdict == "refuted"


def test_half_of_the_rest_of_the_time_is_not_negative(tmp_path):
    rows = r"R \le \frac{t}{2} C(\gamma_{sr}) + \frac{1-t}{2} C(\gamma_{sd})"
    spec = read(tmp_path, rf"This is achievable: \[ {rows} \]")
    assert ds.solve(spec, ds.Channel.parse("a1=10,b1=0,ab=0"), "ra").ra == approx(log2(11) / 2)
