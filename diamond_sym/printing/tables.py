"""The tables: cuts by states, dominance, the rates of several specs, and a schedule.

Each is described in any markup by one function, and given as `booktabs` LaTeX by another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from sympy import Add, Expr, S, Symbol

from diamond_sym.compiler.passes import as_written
from diamond_sym.deriving.cutset import cutset
from diamond_sym.deriving.dominance import Dominance, dominance
from diamond_sym.model.assumptions import Model, ModelLike
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import InputError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import NetworkLike, Spec
from diamond_sym.model.symbols import RATES, R_a, R_b, symbol_order
from diamond_sym.numerics.tolerances import NOISE
from diamond_sym.printing import descriptions
from diamond_sym.printing.latex.markup import LATEX
from diamond_sym.printing.markup import Block, Markup, Table
from diamond_sym.printing.timetable import timetable
from diamond_sym.solving.region import Region
from diamond_sym.solving.solution import Solution

MAX_CUTS_RELAYS = 4
"""Of a table of cuts by states, which has four times the cells with each further relay."""

Regions = Mapping[str, Region] | Iterable[Region]


def cuts_table(source: NetworkLike | Spec) -> str:
    r"""What each state carries over each cut of a network, or adds to each row of a bound.

    >>> import diamond_sym as ds
    >>> print(ds.cuts_table("a1,b1").splitlines()[9])
    cut \{a\} & $0$ & $C(\gamma_{a1})$ \\
    """
    spec = source if isinstance(source, Spec) else cutset().on(source)
    return LATEX.join(describe_cuts(spec, LATEX))


def dominance_table(network: NetworkLike) -> str:
    r"""Each state's transmitters and live links, and the state that dominates it.

    >>> import diamond_sym as ds
    >>> print(ds.dominance_table("a1,b1").splitlines()[5])
    1 & a & $a \to 1$ & 4 \\
    """
    return LATEX.join(describe_states(Network(network), LATEX))


def rates_table(regions: Regions) -> str:
    r"""The largest rates in some regions. A mapping's keys replace the regions' own names.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> print(ds.rates_table([ds.region(ds.cutset(), hops)]).splitlines()[9])
    cutset & $0.500000$ & $0.500000$ & $1.000000$ & $0.500000$ \\
    """
    return LATEX.join(describe_rates(regions, LATEX))


def schedule_table(solution: Solution) -> str:
    r"""A solution's rates, and the time and the tuning of each state that it uses.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> print(ds.schedule_table(ds.solve(ds.cutset(), hops)).splitlines()[10])
    4 & a b & $0.500000$ \\
    """
    return LATEX.join(describe_schedule(solution, LATEX))


def describe_cuts(spec: Spec, markup: Markup) -> list[Block]:
    """One table for each rate, or sum of rates, that `spec` bounds."""
    spec.network.require_at_most(MAX_CUTS_RELAYS, "a table of cuts by states")
    bounds = defaultdict(list)
    for row in as_written(spec).rows:
        if row.is_equality or not set(row.terms) <= {*spec.shares, R_a, R_b, S.One}:
            raise InputError(
                f"{spec.name}, {row.label}: a table of cuts by states holds only inequalities "
                "between rates and time shares. Eliminate the flows first (--eliminate)."
            )
        bounds[Add(*(-row.terms.get(rate, 0) * rate for rate in RATES.values()))].append(row)
    title = markup.text(f"{spec.name} on network {spec.network}{spec.model.aside}") + (
        ". Each row bounds what heads its table by the sum of its entries, each times the head of "
        "its column."
    )
    ranges = list(descriptions.tuning_rows(spec, markup))
    return [
        markup.paragraph(title),
        *(_bounds_on(rates, rows, markup) for rates, rows in bounds.items()),
        *([markup.equations(ranges)] if ranges else []),
        markup.paragraph(*descriptions.spec_legend(spec, markup)),
    ]


def describe_states(network: Network, markup: Markup, model: ModelLike = None) -> list[Block]:
    """The table of a network's states."""
    network.require_at_most(descriptions.MAX_RELAYS, "a table of states")
    found = dominance(network)
    arrow = markup.notation.word("->")
    rows = [
        [
            str(one.state.number),
            " ".join(one.state.transmitters),
            ", ".join(markup.inline(arrow.join(arc)) for arc in one.state.live) or "none",
            _dominator(one),
        ]
        for one in found
    ]
    verdicts = [one.verdict for one in found if one.dominated_by]
    count = f"{len(found)} states, {len(verdicts) or 'none'} dominated" if found[1:] else "1 state"
    notes = [f"Network {network}{Model(model).aside} has {count}."]
    if set(verdicts) == {"proved"}:
        notes.append("Each dominance is proved in every cut of both directions, at all SNRs.")
    if any(one.only_for_bound for one in found):
        notes.append("* Some terms are only upper bounds: dominance holds for the bound.")
    return [
        Table(["state", "transmitters", "live links", "dominated by"], rows),
        markup.paragraph(*map(markup.text, notes)),
    ]


def describe_rates(regions: Regions, markup: Markup) -> list[Block]:
    """One table of rates for each channel and model."""
    named = regions.items() if isinstance(regions, Mapping) else ((r.name, r) for r in regions)
    by_channel = defaultdict(list)
    for name, region in named:
        rates = region.max_ra, region.max_rb, region.max_sum, region.symmetric
        row = [markup.text(name), *map(markup.number, rates)]
        by_channel[region.channel, region.model].append(row)
    header = ["spec", f"max {markup.math(R_a)}", f"max {markup.math(R_b)}", "max sum", "symmetric"]
    blocks: list[Block] = []
    for (channel, model), rows in by_channel.items():
        title = (
            f"Rates in {model.unit}{model.aside} at {descriptions.levels(channel.snr_db, markup)}."
        )
        blocks += [markup.paragraph(title), Table(header, rows)]
    return blocks


def describe_schedule(solution: Solution, markup: Markup) -> list[Block]:
    """The table of a schedule. A state that runs with several tunings has a row for each."""
    rows = []
    for name, transmitters, time, shares in timetable(solution):
        parts = [(part.amount, part.tuning) for part in solution.parts if part.unknown in shares]
        untuned = time - sum(amount for amount, _ in parts)
        rows += [
            [markup.text(name), transmitters, markup.number(t), descriptions.settings(own, markup)]
            for t, own in parts + [(untuned, {})] * (untuned > NOISE * time)
        ]
    columns = 4 if any(row[3] for row in rows) else 3
    header = ["state", "transmitters", "time share", "tuning"]
    channel, model = descriptions.levels(solution.channel.snr_db, markup), solution.spec.model
    title = (
        f"{markup.text(solution.spec.name + model.aside)} at {channel}: "
        f"{markup.setting(R_a, solution.ra)}, {markup.setting(R_b, solution.rb)} in {model.unit}."
    )
    blocks: list[Block] = [
        markup.paragraph(title),
        Table(header[:columns], [row[:columns] for row in rows]),
    ]
    for part in solution.parts:
        if part.unknown not in solution.shares:
            amount = markup.setting(Symbol(part.unknown), part.amount)
            blocks.append(
                markup.paragraph(f"{amount} with {descriptions.settings(part.tuning, markup)}.")
            )
    return blocks


def _dominator(found: Dominance) -> str:
    if found.dominated_by is None:
        return "-"
    doubt = "" if found.verdict == "proved" else f" ({found.verdict})"
    return f"{found.dominated_by.number}{'*' * found.only_for_bound}{doubt}"


def _bounds_on(rates: Expr, rows: list[Row], markup: Markup) -> Table:
    entries = [row.terms for row in rows]
    columns = sorted({u for row in rows for u in row.terms} - {R_a, R_b, S.One}, key=symbol_order)
    columns += [S.One] * any(S.One in terms for terms in entries)
    return Table(
        [markup.math(head) for head in (rates, *columns)],
        [
            [markup.text(row.label), *(markup.math(entry.get(head, S.Zero)) for head in columns)]
            for row, entry in zip(rows, entries, strict=True)
        ],
    )
