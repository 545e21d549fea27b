"""The `diamond-sym` command: choose a subcommand, run it, and turn errors into exit codes."""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import inspect
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from diamond_sym.cli import streams
from diamond_sym.cli.arguments import COMMANDS
from diamond_sym.model.channel import plain_signs
from diamond_sym.model.errors import DiamondError, InputError, unknown_name
from diamond_sym.model.links import ONE_WAY_LINK

_TYPED_PIECE = re.compile(
    r"(?i)[^-].*=.*|=.*|,|"
    rf"[(]?([+-]?[\d.]+\s*(db)?|db|off|[ab1-8](_to_)?[ab1-8]|{ONE_WAY_LINK})([,;)].*)?"
)

_EXAMPLES = """examples:
  diamond-sym region cutset cf-cmac mdf --channel I
  diamond-sym solve mdf --snr a1=15,b1=10,a2=10,b2=15
  diamond-sym audit my_paper.tex:my_theorem

exit status: 0 done, 1 an audit found an error or
a check was refuted, 2 bad input, 70 a crash."""

# sympy makes many objects and few cycles, so they are collected rarely, and not on the way out.
_YOUNG_OBJECTS = 50_000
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


class _Version(argparse.Action):
    """Looks the version up only when it is asked for, since that would slow `--help`."""

    def __call__(self, parser: argparse.ArgumentParser, *given: object, **named: object) -> None:
        from importlib.metadata import version

        print(version("diamond-sym"))
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if argv is None:  # the process is ours
        gc.set_threshold(_YOUNG_OBJECTS)
        atexit.register(gc.freeze)
    try:
        streams.prepare()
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
        import traceback

        crash = f"{traceback.format_exc()}error: diamond-sym crashed, so there is no result."
        return _stopped(_CRASHED, crash)
    return status


def _stopped(status: int, message: str) -> int:
    """Say why, if stderr can be written. An error in doing so would make the status 1."""
    with suppress(OSError, ValueError):
        streams.remark(message)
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
    declare = COMMANDS[argv[0]].declare
    parser = _Parser(
        prog=f"diamond-sym {argv[0]}",
        description=inspect.getdoc(declare),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    declare(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if {"-h", "--help"} & {*argv}:
        parser.parse_args(["--help"])  # intermixed parsing would hide the positionals' defaults
    args = parser.parse_intermixed_args(_join_typed_values(argv[1:]))
    return int(importlib.import_module(f"diamond_sym.cli.commands.{argv[0]}").run(args) or 0)


def _join_typed_values(argv: list[str]) -> list[str]:
    """Keep `--snr a1 = 15 dB` in one piece, and let a value begin with a minus sign."""
    joined: list[str] = []
    for word in argv:
        last = joined[-1] if joined else ""
        if last in ("--snr", "--power", "--vary", "--ratio") and not word.startswith("--"):
            joined[-1] += f"={word}"
        elif last.startswith(("--snr=", "--power=")) and _TYPED_PIECE.fullmatch(plain_signs(word)):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _overview() -> _Parser:
    commands = "".join(f"\n  {name:10}{each.job}" for name, each in COMMANDS.items())
    parser = _Parser(
        prog="diamond-sym",
        usage="%(prog)s COMMAND [--help] [--version] ...",
        description=f"Rate regions of Gaussian relay networks.\n\ncommands:{commands}",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    return parser
