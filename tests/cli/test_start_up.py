"""A command loads only what it uses."""

import json
import subprocess
import sys

import pytest

from diamond_sym.cli.arguments import COMMANDS

PROGRAM = """
import contextlib, json, sys
from diamond_sym.cli import main
for line in sys.argv[1:]:
    with contextlib.suppress(SystemExit):
        main(line.split())
print(json.dumps(list(sys.modules)))
"""


def loaded_by(*lines):
    done = subprocess.run([sys.executable, "-c", PROGRAM, *lines], capture_output=True, check=True)
    assert b"Traceback" not in done.stderr
    modules = json.loads(done.stdout.splitlines()[-1])
    return {name.removeprefix("diamond_sym.") for name in modules}


def test_help_and_mistakes_load_no_library():
    helps = [f"{name} --help" for name in COMMANDS]
    typos = [f"{name} --chanel I" for name in COMMANDS]
    modules = loaded_by("", "--help", "--version", "--verison", "slove", *helps, *typos)
    assert "cli.arguments" in modules
    assert modules.isdisjoint({"sympy", "numpy", "mpmath", "pulp", "highspy", "tqdm", "lark"})


@pytest.mark.parametrize(
    ("line", "needed", "needless"),
    [
        ("solve cutset --channel I", "pulp", "comparing auditing sweeping printing.latex tqdm"),
        ("show mdf", "printing.text", "pulp comparing auditing sweeping tqdm"),
    ],
)
def test_a_command_loads_only_what_it_uses(line, needed, needless):
    modules = loaded_by(line)
    assert needed in modules
    assert modules & {*needless.split(), "lark", "matplotlib", "paper"} == set()
