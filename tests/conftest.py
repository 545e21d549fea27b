import gc
import json
import os
import re
import shutil
import subprocess
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from diamond_sym.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# sympy's caches hold many objects and little garbage. `gc.freeze` would mislead hypothesis 6.100.
gc.set_threshold(50_000, 20, 20)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder: cli("list", "--json").json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def typeset(tmp_path):
    """Run pdflatex on a document, and give the errors and overfull boxes in its log."""
    if not shutil.which("pdflatex"):
        if os.environ.get("CI"):
            pytest.fail("CI must install pdflatex")
        pytest.skip("pdflatex is not installed, so the LaTeX was not compiled")

    def run(source):
        (tmp_path / "test.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-draftmode", "-interaction=batchmode", "-halt-on-error", "test"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        log = (tmp_path / "test.log").read_text(errors="replace")
        return re.findall(r"(?m)^(?:!|Overfull|Missing character).*", log)

    return run
