"""The options that several commands share, and the values that they stand for."""

from __future__ import annotations

import re
from argparse import Action, ArgumentParser, Namespace
from typing import Any

from diamond_sym.cli import console
from diamond_sym.compiler.objective import OBJECTIVES
from diamond_sym.compiler.presolve import presolve
from diamond_sym.compiler.program import Program
from diamond_sym.model.channel import PAPER_CHANNELS, Channel, parse_levels, plain_signs
from diamond_sym.model.errors import InputError
from diamond_sym.model.network import ONE_WAY_LINK, Network
from diamond_sym.model.spec import Kind, Spec
from diamond_sym.printing.latex.document import document
from diamond_sym.reading.loading import load
from diamond_sym.solving.linear.optimum import DEFAULT_SOLVER

SPEC_HELP = "a built-in name, X+Y, a .py file that defines `spec`, or FILE.tex:LABEL or :LINE"

_TYPED_PIECE = re.compile(
    r"(?i)[^-].*=.*|=.*|,|"
    rf"[(]?([+-]?[\d.]+\s*(db)?|db|off|[ab1-8]{{2}}|{ONE_WAY_LINK})([,;)].*)?"
)


def join_typed_values(argv: list[str]) -> list[str]:
    """Keep `--snr a1 = 15 dB` in one piece, and let a value begin with a minus sign."""
    joined: list[str] = []
    for word in argv:
        last = joined[-1] if joined else ""
        if last in ("--snr", "--vary", "--ratio") and not word.startswith("--"):
            joined[-1] += f"={word}"
        elif last.startswith("--snr=") and _TYPED_PIECE.fullmatch(plain_signs(word)):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def add_channel(parser: ArgumentParser) -> None:
    """`--channel` and `--snr`."""
    parser.add_argument(
        "--channel", metavar="NAME", help=f"a channel of the paper: {', '.join(PAPER_CHANNELS)}"
    )
    parser.add_argument(
        "--snr",
        metavar="LINK=DB,...",
        action="append",
        help="SNRs in dB, as in a1=15,b1=10,a2=10,b2=off or sr=15,rd=10,sd=0. "
        "With --channel, the links to change",
    )


class _NetworkAction(Action):
    """With `type=Network`, argparse would replace the error's message by its own."""

    def __call__(self, parser: Any, namespace: Namespace, text: Any, option: Any = None) -> None:
        namespace.network = Network(text)


def add_network(parser: ArgumentParser) -> None:
    """`--network`."""
    parser.add_argument(
        "--network",
        action=_NetworkAction,
        help="diamond, direct-link, interfering, diamond-N, or links such as a1,12,b2",
    )


def add_objective(parser: ArgumentParser) -> None:
    """`--objective` and `--ratio`."""
    parser.add_argument(
        "--objective", choices=OBJECTIVES, default="symmetric", help="what to maximise"
    )
    parser.add_argument("--ratio", type=float, metavar="K", help="maximise along R_a = K R_b")


def add_solver(parser: ArgumentParser) -> None:
    """`--solver`."""
    parser.add_argument(
        "--solver",
        metavar="NAME",
        default=DEFAULT_SOLVER,
        help="any solver that PuLP finds (default %(default)s)",
    )


def add_format(parser: ArgumentParser) -> None:
    """`--format` and `--standalone`."""
    parser.add_argument("--format", choices=["text", "latex"], default="text")
    parser.add_argument("--standalone", action="store_true", help="a whole LaTeX document")


def wants_latex(args: Namespace) -> bool:
    """Whether `--format` or `--standalone` asks for LaTeX."""
    return bool(args.format == "latex" or args.standalone)


def print_latex(args: Namespace, *bodies: str) -> None:
    """Print LaTeX, as a whole document if `--standalone` asks for one."""
    print(document(*bodies) if args.standalone else "\n\n".join(bodies))


def channel_from(args: Namespace) -> Channel:
    """The channel that `--channel` and `--snr` give. It must agree with any `--network`."""
    if args.channel is None and not args.snr:
        raise InputError("give a channel: --channel I, or --snr a1=15,b1=10,a2=10,b2=15.")
    levels = parse_levels(",".join(args.snr or []))
    if args.channel is None:
        channel = Channel.from_db(levels)
    else:
        channel = Channel.named(args.channel).with_db(levels)
    network = getattr(args, "network", None)
    if network and network != channel.network:
        differ = sorted(set(network.links) ^ set(channel.network.links))
        raise InputError(
            f"the channel's links make the network {channel.network}, not {network}: "
            f"they differ in link {', '.join(differ)}."
        )
    return channel


def warn_of_dead_ends(network: Network) -> None:
    """A relay with one link makes a valid network, but more often a link was forgotten."""
    for relay in network.relays:
        link, *others = (link for link in network.links if relay in link)
        if not others:
            console.remark(
                f"warning: relay {relay} has only link {link}, so it cannot relay. Is one missing?"
            )


def note_one_way(name: str, program: Program) -> None:
    """A spec that serves one direction has a symmetric rate of zero, which says nothing of it."""
    carries = [any(each) for each in zip(*(p.carries for p in presolve(program)), strict=True)]
    if sum(carries) == 1:
        end = "ab"[carries.index(True)]
        console.remark(
            f"note: {name} is one-way, so its symmetric rate is 0. Its rate is the largest "
            f"R_{end}, which `solve` and `sweep` give with --objective r{end}."
        )


def spec_from(text: str, network: Network | None = None, kind: Kind | None = None) -> Spec:
    """The spec that an argument names. What was assumed in reading it goes to stderr."""
    spec = load(text, network=network, kind=kind)
    for note in spec.notes:
        where = f"line {note.line}: " if note.line else ""
        console.remark(f"{note.severity}: {where}{note.message}")
    return spec
