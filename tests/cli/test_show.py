import pytest

from diamond_sym.reading.loading import built_in_names


def rows(cli, *arguments):
    return {
        row["label"]: row["text"] for row in cli("show", *arguments, "--json").json["constraints"]
    }


def test_the_cutset_bound_reads_as_theorem_1(cli):
    assert rows(cli, "cutset") == rows(cli, "theorem-1")
    first = "R_a <= mu_1 C(gamma_a1) + mu_2 C(gamma_a2) + mu_14 C(gamma_a1 + gamma_a2)"
    assert first in cli("show", "cutset").out


def test_all_states_keeps_the_dominated_ones(cli):
    assert "mu_3 C(gamma_a1 + gamma_a2)" in rows(cli, "cutset", "--all-states")["cut {a}"]


def test_elimination_leaves_no_flow(cli):
    assert "F_" in cli("show", "cf-bc").out
    status, out, _ = cli("show", "cf-bc", "--eliminate")
    assert (status, "F_" in out, "R_a <=" in out) == (0, False, True)


@pytest.mark.parametrize("name", built_in_names())
def test_every_spec_is_shown_in_ascii(cli, name):
    status, out, _ = cli("show", name)
    assert (status, out.isascii()) == (0, True)
    assert "sum_i mu_i = 1" in out


def test_latex(cli):
    pasted = cli("show", "cutset", "--format", "latex").out
    whole = cli("show", "cutset", "--format", "latex", "--standalone").out
    assert r"\begin{align}" in pasted
    assert whole.startswith(r"\documentclass")
    assert pasted in whole
    assert r"\toprule" in cli("show", "cutset", "--table", "--format", "latex").out


def test_json_has_the_tuning(cli):
    shown = cli("show", "cutset-joint", "--json").json
    assert (shown["kind"], shown["tuning"], shown["split"]) == ("outer", {"rho": [0, 1]}, ["rho"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("cutset --network diamond-7", "6 relays"),
        ("cutset --network diamond-5 --table", "4 relays"),
        ("mdf --all-states", "applies to cutset"),
        ("mdf --table", "--eliminate"),
        ("mdf --network direct-link", "not valid"),
    ],
)
def test_refusals(cli, arguments, cause):
    status, out, err = cli("show", *arguments.split())
    assert (status, out) == (2, "")
    assert cause in err
