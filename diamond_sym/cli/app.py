"""The `diamond-sym` command: choose a subcommand, run it, and turn errors into exit codes."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import NoReturn

from diamond_sym.cli import console
from diamond_sym.cli.options import join_typed_values
from diamond_sym.model.errors import DiamondError, InputError, unknown_name

# Each is a module here, with `configure(parser)`, `run(args)` and its help as its docstring.
COMMANDS = {
    "list": "the built-in specs, networks and channels",
    "show": "a spec's constraints, as text or LaTeX",
    "region": "exact rate regions on one channel",
    "solve": "one rate pair, with its schedule and what limits it",
    "states": "a network's states, and which dominate which",
    "audit": "find what is wrong with a constraint set",
    "check": "is one region inside another at every SNR?",
    "sweep": "rates over many channels",
    "paper": "the figures, tables and claims of the paper",
}

_EXAMPLES = """examples:
  diamond-sym region cutset cf-cmac mdf --channel I
  diamond-sym solve mdf --snr a1=15,b1=10,a2=10,b2=15
  diamond-sym audit my_paper.tex:my_theorem

exit status: 0 done, 1 an audit found an error or
a check was refuted, 2 bad input, 70 a crash."""

_CRASHED = 70  # EX_SOFTWARE. Python's own status is 1, which here is a verdict.


class _Helped(SystemExit):
    """The help or the version has been printed."""


class _Parser(argparse.ArgumentParser):
    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        raise _Helped(status)

    def error(self, message: str) -> NoReturn:
        if typed := re.match(r"unrecognized arguments: (?:.* )?(--[\w-]+)", message):
            raise unknown_name("option", typed[1], re.findall(r"--[\w-]+", self.format_usage()))
        if choice := re.match(
            r"argument --(\S+): invalid choice: '(.*)' \(choose from (.*)\)", message
        ):
            raise unknown_name(choice[1], choice[2], re.findall(r"[\w-]+", choice[3]))
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        console.prepare()
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except DiamondError as error:
        return _stopped(2, f"error: {error}")
    except BrokenPipeError:
        # The reader has seen enough. Python would complain when it flushes on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _stopped(130, "interrupted")
    except _Helped:
        raise
    except BaseException:  # also a `sys.exit` in a spec's function: its status is no verdict
        crash = f"{traceback.format_exc()}error: diamond-sym crashed, so there is no result."
        return _stopped(_CRASHED, crash)
    return status


def _stopped(status: int, message: str) -> int:
    """Say why, if stderr can be written. An error in doing so would make the status 1."""
    with suppress(OSError, ValueError):
        console.remark(message)
    return status


def _run(argv: list[str]) -> int:
    if not argv or argv[0].startswith("-") or argv[0] == "help":
        overview = _overview()
        if argv[:1] == ["help"] and argv[1:]:
            return _run([argv[1], "--help"])
        overview.parse_args([] if argv == ["help"] else argv)
        overview.print_help()
        return 0
    if argv[0] not in COMMANDS:
        raise unknown_name("command", argv[0], COMMANDS)
    command = importlib.import_module(f"diamond_sym.cli.commands.{argv[0]}")
    parser = _Parser(
        prog=f"diamond-sym {argv[0]}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if {"-h", "--help"} & {*argv}:
        parser.parse_args(["--help"])  # intermixed parsing would hide the positionals' defaults
    return int(command.run(parser.parse_intermixed_args(join_typed_values(argv[1:]))) or 0)


def _overview() -> _Parser:
    commands = "".join(f"\n  {name:8}{job}" for name, job in COMMANDS.items())
    parser = _Parser(
        prog="diamond-sym",
        usage="%(prog)s COMMAND [--help] [--version] ...",
        description=f"Rate regions of half-duplex Gaussian relay networks.\n\ncommands:{commands}",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=version("diamond-sym"))
    return parser
