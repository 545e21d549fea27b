"""`diamond-sym sweep`: rates over many channels."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from itertools import combinations, islice
from pathlib import Path

import numpy as np

from diamond_sym.cli import console, options, streams
from diamond_sym.cli.sweep_summary import Outcome, quantity
from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.files.writing import replacing
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import distinct_links
from diamond_sym.model.spec import common_model
from diamond_sym.sweeping.disk_columns import DiskColumns, summarise
from diamond_sym.sweeping.sources import Axis, Grid, Powered, Rayleigh, Source
from diamond_sym.sweeping.sweep import Plan, solve_chunks
from diamond_sym.sweeping.tables.channel_table import ChannelTable, open_table
from diamond_sym.sweeping.tables.rate_table import data_lines, header_line
from diamond_sym.sweeping.workers import cluster, core_count, processes


def run(args: Namespace) -> None:
    """Check all that can be checked, solve, write the table and the plot, and summarise."""
    objective = Objective.choose(args.objective, args.ratio)
    _check_options(args)
    with _source(args) as source, DiskColumns(len(set(args.specs))) as rates:
        powered = Powered.of(source, options.powers_from(args))
        network = powered.network
        specs = options.specs_from(args, args.specs, network)
        programs = {text: lower(spec) for text, spec in specs.items()}
        model = common_model(specs.values())
        options.warn_of_dead_ends(network)
        if args.objective == "symmetric" and args.ratio is None:
            for text, program in programs.items():
                options.note_one_way(text, program)
        fallbacks = _write_rates(args, powered, programs, objective, rates)
        if args.plot:
            from diamond_sym.plotting.style import save
            from diamond_sym.plotting.sweeps import plot_sweep

            kinds = {text: program.kind for text, program in programs.items()}
            save(plot_sweep(source, rates, kinds, quantity(args), model), args.plot)
        summaries = {text: summarise(rates, column) for column, text in enumerate(programs)}
    outcome = Outcome(args, powered, model, summaries, fallbacks)
    if args.json:
        outcome.print_json()
    else:
        outcome.print_text()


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
        yield Rayleigh(options.channel_before_power(args), args.rayleigh, args.seed or 0)
    elif args.vary:
        axes = tuple(map(Axis.parse, args.vary))
        distinct_links(link for axis in axes for link in axis.links)
        varied = {link: axis.stops[0] for axis in axes for link in axis.links}
        if args.channel is None and not args.snr and args.network is None and len(varied) < 2:
            varied = {}  # one varied link is no channel, and the error should ask for one
        channel = options.channel_before_power(args, varied)
        yield Grid(channel, tuple(axis.on(channel.network) for axis in axes))
    else:
        with open_table(args.channels, args.encoding) as table:
            if args.network and args.network.links != table.network.links:
                raise InputError(
                    f"the links in {args.channels} make the network {table.network}, "
                    f"not {args.network}."
                )
            for warning in table.warnings:
                streams.remark(f"warning: {warning}")
            yield table


def _write_rates(
    args: Namespace,
    powered: Powered,
    programs: Mapping[str, Program],
    objective: Objective,
    rates: DiskColumns,
) -> dict[str, int]:
    """Solve each chunk into the CSV and `rates`. Return how many LPs of each spec HiGHS solved."""
    source = powered.source
    plan = Plan(tuple(programs.values()), objective, source.count)
    size = plan.chunk_size(args.chunk_size)
    jobs = min(core_count() if args.jobs == 0 else args.jobs or 1, -(-source.count // size))
    names = source.carried_names if isinstance(source, ChannelTable) else ()
    carried = source.carried() if isinstance(source, ChannelTable) else iter(())
    fallbacks = np.zeros(len(programs), int)
    with (
        processes(jobs) if args.scheduler is None else cluster(args.scheduler) as workers,
        closing(solve_chunks(plan, powered.chunks(size), *workers)) as chunks,
        console.progress(total=source.count, unit=" channels", unit_scale=True) as bar,
        replacing(args.out) as draft,
        draft.open("wb") as file,
    ):
        file.write(header_line(names, powered.network.snrs, list(programs)))
        for chunk in chunks:
            count = chunk.levels.shape[1]
            cells = islice(carried, count) if names else None
            file.write(data_lines(chunk.levels, chunk.rates, cells))
            rates.append(chunk.rates)
            fallbacks += chunk.fallbacks
            bar.update(count)
    return dict(zip(programs, fallbacks.tolist(), strict=True))
