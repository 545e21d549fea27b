"""Exports, as the programs `glpsol` and `cbc` read them."""

import os
import shutil
import subprocess
from math import log2
from pathlib import Path

import pulp
import pytest

from diamond_sym.printing.lp_files import export


def run(program, *arguments):
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "check": True}
    subprocess.run([program, *arguments], **options)


def glpsol(name):
    run("glpsol", "--lp" if name.endswith(".lp") else "--freemps", name, "--write", "answer")
    lines = Path("answer").read_text().splitlines()
    *_, primal, dual, value = next(line for line in lines if line.startswith("s ")).split()
    assert (primal, dual) == ("f", "f")  # both feasible
    return float(value)


def cbc(name):
    run("cbc", name, "solve", "solution", "answer")
    status, *_, value = Path("answer").read_text().splitlines()[0].split()
    assert status == "Optimal"
    return float(value)


@pytest.fixture(params=[glpsol, cbc])
def optimum(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return request.param


@pytest.mark.parametrize(("name", "sign"), [("out.mps", -1), ("out.lp", 1)])
def test_two_hops_have_their_closed_form(cli, optimum, name, sign):
    cli("solve", "cutset", "--snr", "a1=10,b1=0", "--objective", "ra", "--export", name)
    assert sign * optimum(name) == pytest.approx(log2(11) / (1 + log2(11)))
    assert ("* The objective is negated" in Path(name).read_text()) == (sign < 0)


@pytest.mark.parametrize("spec", ["cf-cmac+mdf", "cutset"])
def test_the_optimum_is_minus_that_of_solve(cli, optimum, spec):
    found = cli("solve", spec, "--channel=II", "--objective=sum", "--export=a.mps", "--json").json
    assert optimum("a.mps") == pytest.approx(-found["ra"] - found["rb"])


@pytest.mark.parametrize(("sense", "value"), [(pulp.LpMaximize, -4), (pulp.LpMinimize, -3)])
@pytest.mark.parametrize("length", [1, 8, 9, 12, 60])
def test_names_of_any_length_and_either_sense(optimum, sense, value, length):
    problem = pulp.LpProblem("small", sense)
    x, y = (problem.add_variable(letter * length, lowBound=0) for letter in "xy")
    problem.setObjective(2 * x - 3 * y)
    problem.addConstraint(x + 2 * y <= 2, "c" * length)
    export(problem, "small.mps")
    assert optimum("small.mps") == pytest.approx(value)
