"""Status 1 is a verdict, so nothing else may end with it."""

import io
import sys
from pathlib import Path

import pytest


def failing(monkeypatch, error):
    def run(args):
        raise error

    monkeypatch.setattr("diamond_sym.cli.commands.check.run", run)


@pytest.mark.parametrize("error", [TypeError("odd"), MemoryError(), SystemExit(1), SystemExit(0)])
def test_a_crash_exits_70_with_its_traceback(cli, monkeypatch, error):
    failing(monkeypatch, error)
    outcome = cli("check", "mdf", "cutset", "--json")
    assert (outcome.status, outcome.out) == (70, "")
    assert "Traceback" in outcome.err and type(error).__name__ in outcome.err


@pytest.mark.parametrize(("command", "status"), [("check", 70), ("chekc", 2)])
def test_the_status_holds_where_stderr_cannot_be_written(cli, monkeypatch, command, status):
    failing(monkeypatch, TypeError("odd"))
    (closed := io.StringIO()).close()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", closed)
        assert cli(command, "mdf", "cutset").status == status


def test_a_spec_that_exits_when_it_is_put_on_a_network_is_not_refuted(cli):
    Path("quits.py").write_text(
        "import sys\nfrom diamond_sym import Spec\n"
        "spec = Spec('quits', 'inner', ['diamond', 'a1,b1'], lambda network: sys.exit('no'))\n"
    )
    assert cli("check", "quits.py", "cutset").status == 70
