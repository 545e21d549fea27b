"""`list`, `region` and `solve`, and what all commands share."""

import os
import subprocess
import sys

import highspy
import pytest

from diamond_sym.cli.app import COMMANDS

HEADER = "from diamond_sym import *\nfrom sympy import *\nfrom diamond_sym import C, gamma\n"


def spec_file(tmp_path, constraints, name="mine.py"):
    text = f"{HEADER}spec = Spec('mine', 'inner', 'diamond', {constraints})\n"
    (tmp_path / name).write_text(text, encoding="utf-8")
    return name


def as_process(*arguments, **environment):
    command = [sys.executable, "-W", "error", *arguments]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_list_names_specs_networks_and_channels(cli):
    listed = cli("list", "--json").json
    assert listed["specs"]["mdf"]["networks"] == ["diamond"]
    assert listed["channels"]["III"] == {"a1": 30, "b1": 20, "a2": 3, "b2": 4}
    assert "diamond-N" in cli("list").out


def test_region_keys_are_the_specs_as_typed(cli):
    regions = cli("region", "CF_CMAC+mdf", "cutset", "--channel", "i", "--json").json["regions"]
    assert list(regions) == ["CF_CMAC+mdf", "cutset"]
    hull = regions["CF_CMAC+mdf"]
    assert hull["symmetric"] == pytest.approx(2.3608549, abs=1e-6)
    assert (hull["corners"][0], hull["corners"][-1]) == ([0, hull["max_rb"]], [hull["max_ra"], 0])


@pytest.mark.parametrize(
    "channel",
    [
        ["--snr", "a1=-2,b1=-8,a2=3,b2=-1"],
        ["--snr", "-2,-8,3,-1"],
        ["--snr", "A1", "=", "−2", "dB,", "b1", "=", "-8", "2a=3", "b2=-1"],
        ["--channel", "III", "--snr", "a1=-2,b1=-8", "--snr", "b2=-1"],
    ],
)
def test_ways_to_give_a_channel(cli, channel):
    solution = cli("solve", *channel, "cf-bc", "--json").json
    assert solution["ra"] == pytest.approx(0.0971493, abs=1e-6)


def test_solve_explains_itself(cli):
    solution = cli("solve", "mdf", "--channel", "III", "--objective", "ra", "--json").json
    assert sum(solution["schedule"].values()) == pytest.approx(1)
    assert set(solution["tuning"]) == {"eta_a", "eta_b"}
    text = cli("solve", "mdf", "--channel", "III", "--objective", "ra").out
    assert "R_a = 4.758192" in text
    assert all(row["label"] in text for row in solution["binding"])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("spec", "channel"),
    [("cf-cmac+mdf", "10,12,14,16"), ("cutset", "-100,-98,-95,-99"), ("nnc", "10,12,14,16")],
)
def test_an_export_reads_back_to_the_same_optimum(cli, spec, channel, suffix):
    rate = cli("solve", spec, "--snr", channel, "--export", f"out{suffix}", "--json").json["ra"]
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(f"out{suffix}") == highspy.HighsStatus.kOk
    highs.run()
    sign = -1 if suffix == ".mps" else 1
    assert sign * highs.getObjectiveValue() == pytest.approx(rate, rel=1e-6, abs=0)


def test_a_users_names_stay_names_in_an_export(cli, tmp_path):
    rows = "{'1a: end <= \\n x': R_a <= Symbol('free'), 'é': Symbol('free') + R_b <= 3 * mu(3)}"
    assert cli("solve", spec_file(tmp_path, rows), "--channel", "I", "--export", "a.lp").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("a.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(1.5)


def test_a_users_file_works_in_a_sum_even_with_a_plus_in_its_name(cli, tmp_path):
    name = spec_file(tmp_path, "[R_a <= 9 * mu(3), R_b <= 0]", "a+b.py")
    assert cli("solve", f"{name}+cf-bc", "--channel", "I", "--objective", "ra", "--json").json[
        "ra"
    ] == pytest.approx(9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("regoin cutset", "Did you mean 'region'"),
        ("region cf-cmc --channel I", "Did you mean 'cf-cmac'"),
        ("region cutset --channel interfere", "Did you mean 'interfering'"),
        ("region cutset --chanel I", "Did you mean '--channel'"),
        ("region cutset --snr a1=1,bb1=2", "Did you mean 'b1'"),
        ("region cutset", "give a channel"),
        ("region cf-bc --snr a1=1,b1=2,a2=3", "needs link b2"),
        ("region mdf --channel direct", "interference"),
        ("region cutset --channel I --network direct-link", "differ in link ab"),
        ("region cutset --channel I --csv nowhere/out.csv", "no folder nowhere"),
        ("region cutset --channel I --tolerance 0", "tolerance"),
        ("region missing.py --channel I", "no such file"),
        ("solve cutset --channel I --objective symetric", "Did you mean 'symmetric'"),
        ("solve cutset --channel I --ratio -1", "0 or more"),
        ("solve cutset --channel I --ratio 2 --objective sum", "not both"),
        ("solve cutset --channel I --solver hihgs", "Did you mean 'HiGHS'"),
        ("solve cutset --channel I --export out.txt", ".lp or .mps"),
        ("solve mdf --channel I --tuning eta=0.5", "Did you mean 'eta_"),
        ("show nnc --network diamond-5", "limit of nnc"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("error:")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ("[R_a <= nu(3)]", "mine.py, line 4: NameError"),
        ("[R_a <= ", "mine.py, line 4: SyntaxError"),
        ("[R_a <= mu(3) * C(gamma('ab'))]", "mine.py, line 4: mine, constraint 1: gamma_ab"),
        ("[R_a <= 1, R_b <= mu(3) * R_a]", "mine.py, constraint 2: R_a*mu_3 multiplies"),
        ("[]); spec = (3", "a `spec` of type int"),
    ],
)
def test_an_error_in_a_users_file_is_located(cli, tmp_path, constraints, message):
    outcome = cli("solve", spec_file(tmp_path, constraints), "--channel", "I")
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("command", ["region", "solve", "sweep --rayleigh 2 --out rates.csv"])
def test_a_relay_with_one_link_draws_a_warning(cli, command):
    forgetful = cli(*command.split(), "cutset", "--snr", "a1=1,b1=2,a2=3")
    assert (forgetful.status, "relay 2 has only link a2" in forgetful.err) == (0, True)
    assert cli(*command.split(), "cutset", "--snr", "a1=1,b1=2,a2=3,b2=off").err == ""


def test_what_a_users_file_prints_stays_out_of_the_json(cli, tmp_path):
    name = spec_file(tmp_path, "print('hello') or [R_a + R_b <= 2]")
    assert cli("solve", name, "--channel", "I", "--json").json["ra"] == pytest.approx(1)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        cli(command, "--help")
    assert "--json" in capsys.readouterr().out


def test_output_fits_a_narrow_terminal(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    for command in ("list", "solve mdf --channel III", "region cutset --channel I"):
        assert max(map(len, cli(*command.split()).out.splitlines())) <= 40


def test_a_console_that_cannot_print_greek_spells_it_out():
    done = as_process("-m", "diamond_sym", "solve", "μ", "--channel", "I", PYTHONIOENCODING="ascii")
    assert done.returncode == 2
    assert b"unknown spec 'mu'" in done.stderr


def test_a_pipe_may_close_early():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "diamond_sym", "show", "cutset"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_only_plotting_loads_matplotlib():
    program = (
        "import sys; from diamond_sym.cli import main; main(['region', 'mdf', '--channel', 'I']);"
        "sys.exit('matplotlib' in sys.modules)"
    )
    done = as_process("-c", program)
    assert (done.returncode, done.stderr) == (0, b"")
