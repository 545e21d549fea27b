"""Rates over many channels: from a table, over a grid of SNRs, or under Rayleigh fading.

examples:
  diamond-sym sweep cutset mdf --channels survey.csv --out rates.csv
  diamond-sym sweep cutset mdf --channel I --vary a1=0:30:0.5 --out rates.csv --plot rates.pdf
  diamond-sym sweep cutset mdf --channel I --rayleigh 100000 --out rates.csv
"""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from decimal import Decimal
from itertools import combinations, islice
from pathlib import Path

import numpy as np

from diamond_sym.cli import console, options
from diamond_sym.cli.commands.sweep_summary import Outcome, quantity
from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.files.writing import replacing
from diamond_sym.model.channel import parse_levels
from diamond_sym.model.errors import InputError
from diamond_sym.sweeping.disk_columns import Spool, summarise
from diamond_sym.sweeping.sources import Axis, Grid, Rayleigh, Source
from diamond_sym.sweeping.sweep import Plan, solve_chunks
from diamond_sym.sweeping.tables.channel_table import ChannelTable, open_table
from diamond_sym.sweeping.tables.rate_table import data_lines, header_line
from diamond_sym.sweeping.workers import cluster, core_count, processes


def configure(parser: ArgumentParser) -> None:
    """The specs, one source of channels, the outputs, and where to work."""
    add = parser.add_argument
    add("specs", nargs="+", metavar="SPEC", help=options.SPEC_HELP)
    add("--channels", metavar="FILE.csv", help="a table with a column of dB for each link")
    add("--encoding", help="the code page of a table that is not Unicode, such as cp1251")
    options.add_channel(parser)
    add(
        "--vary",
        metavar="LINK=FIRST:LAST:STEP",
        action="append",
        help="a range in dB, with its end; repeat it for a grid. a1,b2=... sets several links, "
        "all=... adds to every link, and a1=off,0,10 lists values",
    )
    add("--rayleigh", metavar="N", type=_whole(1), help="N draws, with the channel as their mean")
    add("--seed", metavar="S", type=_whole(0), help="of the draws (default: 0)")
    options.add_network(parser)
    options.add_objective(parser)
    add("--out", metavar="FILE.csv", required=True, help="where to write the rates")
    add("--plot", metavar="FILE", help="curves, maps or a CDF, as .pdf, .svg or .png")
    add("--jobs", metavar="N", type=_whole(0), help="processes, or 0 for one a core (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="work on the cluster of this Dask scheduler")
    add("--chunk-size", metavar="N", type=_whole(1), help="channels in one task, at least")


def run(args: Namespace) -> None:
    """Check all that can be checked, solve, write the table and the plot, and summarise."""
    objective = Objective.choose(args.objective, args.ratio)
    _check_options(args)
    with _source(args) as source, Spool(len(set(args.specs))) as rates:
        network = source.network
        programs = {
            text: lower(options.spec_from(text, network).on(network))
            for text in dict.fromkeys(args.specs)
        }
        options.warn_of_dead_ends(network)
        if args.objective == "symmetric" and args.ratio is None:
            for text, program in programs.items():
                options.note_one_way(text, program)
        fallbacks = _write_rates(args, source, programs, objective, rates)
        if args.plot:
            from diamond_sym.plotting.style import save
            from diamond_sym.plotting.sweeps import plot_sweep

            kinds = {text: program.kind for text, program in programs.items()}
            save(plot_sweep(source, rates, kinds, quantity(args)), args.plot)
        summaries = {text: summarise(rates, column) for column, text in enumerate(programs)}
    outcome = Outcome(args, source, summaries, fallbacks)
    if args.json:
        outcome.print_json()
    else:
        outcome.print_text()


def _whole(least: int) -> Callable[[str], int]:
    """The type of an option that takes a whole number, which may be typed as 1e6."""

    def parse(text: str) -> int:
        with suppress(ArithmeticError):
            if least <= (number := Decimal(text)) < 2**128 and number == int(number):
                return int(number)
        raise ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")

    return parse


def _check_options(args: Namespace) -> None:
    """Refuse options that contradict each other, and outputs that cannot be written."""
    if sum(given is not None for given in (args.channels, args.vary, args.rayleigh)) != 1:
        raise InputError(
            "give one source of channels: --channels FILE.csv, or a channel with either "
            "--vary a1=0:30:0.5 or --rayleigh N."
        )
    for one, other in (("channels", "channel"), ("channels", "snr"), ("jobs", "scheduler")):
        if getattr(args, one) is not None and getattr(args, other) is not None:
            raise InputError(f"give --{one} or --{other}, not both.")
    for option, needed in (("seed", "rayleigh"), ("encoding", "channels")):
        if getattr(args, option) is not None and getattr(args, needed) is None:
            raise InputError(f"--{option} goes with --{needed}.")
    files = {name: path for name in ("channels", "out", "plot") if (path := getattr(args, name))}
    for (one, path), (other, again) in combinations(files.items(), 2):
        if Path(path).expanduser().resolve() == Path(again).expanduser().resolve():
            raise InputError(f"--{one} and --{other} are both {path}. Give --{other} a new name.")
    if args.plot is not None:
        from diamond_sym.plotting.style import require_picture

        require_picture(args.plot)
    for path in (args.out, *filter(None, [args.plot])):
        with suppress(_Rehearsal), replacing(path):
            raise _Rehearsal


class _Rehearsal(Exception):
    """Leaves `replacing` once it has shown that the file could be written."""


@contextmanager
def _source(args: Namespace) -> Iterator[Source]:
    """The channels that the options ask for."""
    if args.rayleigh:
        yield Rayleigh(options.channel_from(args), args.rayleigh, args.seed or 0)
    elif args.vary:
        axes = tuple(map(Axis.parse, args.vary))
        levels = parse_levels(",".join(args.snr or []))
        levels |= {link: axis.stops[0] for axis in axes for link in axis.links}
        snr = [f"{link}={level}" for link, level in levels.items()]
        if args.channel is None and not args.snr and args.network is None and len(snr) < 2:
            snr = []  # one varied link is no channel, and the error should ask for one
        yield Grid(options.channel_from(Namespace(**vars(args) | {"snr": snr})), axes)
    else:
        with open_table(args.channels, args.encoding) as table:
            if args.network and args.network != table.network:
                raise InputError(
                    f"the links in {args.channels} make the network {table.network}, "
                    f"not {args.network}."
                )
            for warning in table.warnings:
                console.remark(f"warning: {warning}")
            yield table


def _write_rates(
    args: Namespace,
    source: Source,
    programs: Mapping[str, Program],
    objective: Objective,
    rates: Spool,
) -> dict[str, int]:
    """Solve each chunk into the CSV and `rates`. Return how many LPs of each spec HiGHS solved."""
    plan = Plan(tuple(programs.values()), objective, source.count)
    size = plan.chunk_size(args.chunk_size)
    jobs = min(core_count() if args.jobs == 0 else args.jobs or 1, -(-source.count // size))
    names = source.carried_names if isinstance(source, ChannelTable) else ()
    carried = source.carried() if isinstance(source, ChannelTable) else iter(())
    fallbacks = np.zeros(len(programs), int)
    with (
        processes(jobs) if args.scheduler is None else cluster(args.scheduler) as workers,
        closing(solve_chunks(plan, source.chunks(size), *workers)) as chunks,
        console.progress(total=source.count, unit=" channels", unit_scale=True) as bar,
        replacing(args.out) as draft,
        draft.open("wb") as file,
    ):
        file.write(header_line(names, source.network.links, list(programs)))
        for chunk in chunks:
            count = chunk.levels.shape[1]
            cells = islice(carried, count) if names else None
            file.write(data_lines(chunk.levels, chunk.rates, cells))
            rates.append(chunk.rates)
            fallbacks += chunk.fallbacks
            bar.update(count)
    return dict(zip(programs, fallbacks.tolist(), strict=True))
