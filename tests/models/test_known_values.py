"""Rates and verdicts in each model. The figures are closed forms, or from separate programs."""

import re
from math import log2, sqrt
from pathlib import Path

import pytest
from pytest import approx

import diamond_sym as ds

DIRECTED = "a_to_1=15,1_to_a=25,b_to_1=10,1_to_b=20,a_to_2=10,2_to_a=7,b_to_2=15,2_to_b=12"
HOPS, RELAY = "--snr a1=10,b1=15", "--snr a1=15,b1=10,ab=0"
FILES = {
    "loud.py": """
rows = [R_a <= mu("a") * C(a1) / 2, R_a <= mu("1") * C(2 * b1) / 2, R_b <= 0]
spec = Spec("loud relay", "inner", "a1,b1", rows, model="real")
""",
    "bursts.py": """
rows = [R_a <= mu("a") * C(a1 / mu("a")), R_a <= mu("1") * C(b1 / mu("1")), R_b <= 0]
spec = Spec("bursts", "inner", "a1,b1", rows)
""",
    "markov.py": """
rho = Symbol("rho")
rows = [R_a <= C((1 - rho**2) * a1), R_a <= C(ab + b1 + 2 * rho * sqrt(ab * b1)), R_b <= 0]
spec = Spec("block Markov", "inner", "a1,b1,ab", rows, {rho: (0, 1)}, model="full-duplex")
""",
}
IMPORTS = """
from sympy import Symbol, sqrt
from diamond_sym import C, R_a, R_b, Spec, gamma, mu
a1, b1, ab = map(gamma, ("a1", "b1", "ab"))
"""


@pytest.fixture
def run(cli):
    for name, text in FILES.items():
        Path(name).write_text(IMPORTS + text, "utf-8")
    return lambda line: cli(*line.split(), "--json").json


@pytest.mark.parametrize(
    ("line", "rates"),
    [
        ("cutset --channel I --model real", {"symmetric": 1.454620}),
        (f"mabc {HOPS} --model real", {"symmetric": 0.759292}),
        (
            f"cutset --snr {DIRECTED}",
            {"max_ra": 4.472807, "max_rb": 4.070698, "symmetric": 3.129837},
        ),
        (
            f"cf-cmac --snr {DIRECTED}",
            {"max_ra": 2.874151, "max_rb": 2.581708, "symmetric": 2.460718},
        ),
        (f"mdf --snr {DIRECTED}", {"max_ra": 4.362359, "max_rb": 4.005227}),
        ("mabc --snr a1=15,b1=10 --power 1=10", {"max_sum": 3.975628, "symmetric": 1.924433}),
    ],
)
def test_a_region(run, line, rates):
    (region,) = run(f"region {line}")["regions"].values()
    assert {key: region[key] for key in rates} == approx(rates, abs=2e-6)


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        (f"cutset {HOPS} --model average-power", 2.196159),
        (f"mabc {HOPS} --model average-power", 1.857280),
        ("cutset --channel I --model average-power", 3.398820),
        ("cutset --channel I --model average-power --objective ra", 4.369639),
        ("cutset --channel I --model full-duplex", 5.413553),
        (f"cutset {RELAY} --model full-duplex --objective ra", 4.195706),
        (f"markov.py {RELAY} --objective ra", 4.045617),
    ],
)
def test_a_rate(run, line, rate):
    assert run(f"solve {line}")["ra"] == approx(rate, abs=2e-6)


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("loud.py cutset", "refuted"),
        ("mabc cutset --model average-power", "proved"),
        ("markov.py cutset", "proved"),
        ("cutset mabc --model average-power", "refuted"),
    ],
)
def test_a_verdict(run, line, verdict):
    assert run(f"check {line}")["verdict"] == verdict


def test_an_audit_is_in_the_model_of_its_spec(run):
    def errors(name):
        findings = run(f"audit {name}")["findings"]
        return {f["code"]: f["message"] for f in findings if f["severity"] == "error"}

    assert errors("markov.py") == {}
    assert [*errors("loud.py")] == ["above-cutset"]
    assert "model average-power would explain" in errors("bursts.py")["above-cutset"]


def test_output_names_the_model(cli):
    for line in (
        "show mabc",
        "show mabc --format latex",
        f"region mabc {HOPS}",
        f"region mabc {HOPS} --format latex",
        f"solve mabc {HOPS}",
        f"solve mabc {HOPS} --format latex",
        "states",
        "audit mabc",
        "check mabc cutset",
        f"sweep mabc {HOPS} --vary a1=0:1 --out rates.csv",
    ):
        assert re.search(r"model[\s=]+real", cli(*line.split(), "--model", "real").out), line
        assert "model" not in cli(*line.split()).out, line
        if "latex" not in line:
            assert cli(*line.split(), "--model", "real", "--json").json["model"] == ["real"]


def test_equal_hops_each_send_half_the_time_at_twice_the_power(run):
    best = run("solve cutset --snr a1=10,b1=10 --model average-power")
    assert best["ra"] == approx(log2(21) / 2, rel=1e-6)
    twice = approx(2, rel=1e-3)
    assert best["powers"] == {"3": {"1": twice}, "4": {"a": twice, "b": twice}}


def beamed(first, y, z):
    """The best of min(C((1 - rho^2) first), C(y + z + 2 rho sqrt(y z))): where the two meet."""
    rho = max(0, (sqrt(max(0, y * z + first * (first - y - z))) - sqrt(y * z)) / first)
    return log2(1 + (1 - rho**2) * first)


@pytest.mark.parametrize("levels", [(15, 10, 0), (0, 20, 5), (-10, -20, -15)])
def test_the_full_duplex_forms(levels):
    x, y, z = (10 ** (level / 10) for level in levels)
    forward = dict(zip(("a_to_1", "1_to_b", "a_to_b"), levels, strict=True))
    channel = ds.Channel.from_db(forward | {"1_to_a": 3, "b_to_1": 7, "b_to_a": -2})
    for name, rate in {
        "decode-forward": beamed(max(x, z), y, z),
        "cutset-joint": beamed(x + z, y, z),
        "compress-forward": log2(1 + z + x * y / (1 + x + y + z)),
        "cutset": log2(1 + min(x + z, (sqrt(y) + sqrt(z)) ** 2)),
    }.items():
        spec = ds.load(name, model="full-duplex")
        assert ds.solve(spec, channel, "ra").ra == approx(rate, rel=1e-6), name


def test_full_duplex_lattice_coding():
    channel = ds.Channel.parse("a_to_1=10, b_to_1=20, 1_to_b=30, 1_to_a=10")
    region = ds.region(ds.load("lattice", model="full-duplex"), channel)
    assert (region.max_ra, region.max_rb) == approx((log2(10 + 10 / 110), log2(11)))


def test_a_node_that_always_sends_keeps_within_its_budget():
    best = ds.solve(
        ds.load("lattice", model="full-duplex,average-power"), ds.Channel.parse("a1=10, b1=15")
    )
    assert log2(10 + 10 / (10 + 10**1.5)) < best.ra < log2(11)
    assert max(best.powers[1].values()) <= 1 + 1e-9


def test_the_manual_gives_the_rates_of_channel_i():
    page = (Path(__file__).parents[2] / "docs/mathematics/model.md").read_text("utf-8")
    rows = re.findall(r"^\| `([\w,-]+)` \|((?: [\d.–]+ \|){4})$", page, re.MULTILINE)
    assert len(rows) == 5
    for model, cells in rows:
        names = ("joint-flow", "nnc", "cutset-joint", "cutset")
        for name, cell in zip(names, cells.replace("|", "").split(), strict=True):
            if cell != "–" and (name, "average" in model) != ("nnc", True):  # that takes seconds
                rate = ds.solve(ds.load(name, model=model), ds.Channel.named("I")).ra
                assert f"{rate:.4f}" == cell, (name, model)
