"""Rate regions, drawn on equal scales."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, MultipleLocator

from diamond_sym.files.writing import PathLike
from diamond_sym.model.channel import OFF, Channel
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import snr_in_latex
from diamond_sym.plotting import style
from diamond_sym.solving.region import Region

_SIDE = style.COLUMN_WIDTH - 0.5  # inches; the rest is for the ticks and the label
_ROOM = 1.05
_LEAST_ASPECT = 0.75  # the shorter axis must still hold its label
_MARKS = 4  # on each curve
_LINKS_IN_A_LINE = 5


def plot_regions(
    regions: Region | Iterable[Region] | Mapping[str, Region],
    path: PathLike | None = None,
    *,
    title: str | None = None,
    styles: Iterable[Mapping[str, Any]] | None = None,
) -> Figure:
    """Draw the boundaries of some regions, and save the figure if `path` is given.

    Args:
        regions: The regions. A mapping gives them other names in the legend.
        path: A `.png`, `.pdf` or `.svg` file.
        title: By default the model and the SNRs that all regions share. `""` leaves it out.
        styles: For each region, properties of its `Line2D` that replace the default ones.
    """
    names, shown = _named(regions)
    changes = [{}] * len(shown) if styles is None else list(styles)
    if len(changes) != len(shown):
        raise InputError(f"there are {len(shown)} regions and {len(changes)} styles.")
    model, *other_models = {region.model for region in shown}
    unit = model.unit if all(m.unit == model.unit for m in other_models) else "bits per channel use"
    with style.journal_style():
        axes = _rate_axes(max(r.max_ra for r in shown), max(r.max_rb for r in shown), unit)
        curves = [
            _draw(axes, region, (i + 0.5) / len(shown), style.line_style(i) | dict(changes[i]))
            for i, region in enumerate(shown)
        ]
        style.add_legend(axes, curves, names)
        if title is not None:
            style.set_plain(axes.title, title)
        else:
            lines = [f"Model {model}"] * bool(model and not other_models)
            lines += [_snrs(shown[0].channel)] * (len({region.channel for region in shown}) == 1)
            axes.set_title("\n".join(lines))
    assert isinstance(axes.figure, Figure)
    if path is not None:
        style.save(axes.figure, path)
    return axes.figure


def _named(
    regions: Region | Iterable[Region] | Mapping[str, Region],
) -> tuple[list[str], list[Region]]:
    """The names for the legend, and the regions."""
    if isinstance(regions, Mapping):
        names, shown = list(map(str, regions)), list(regions.values())
    else:
        shown = list(regions) if isinstance(regions, Iterable) else [regions]
        names = []
    if not shown or not all(isinstance(region, Region) for region in shown):
        raise InputError("give one or more regions to plot, as `region(spec, channel)` returns.")
    return names or [_name(region, shown) for region in shown], shown


def _name(region: Region, among: list[Region]) -> str:
    """One name on two channels says its channel, and among several models each says its own."""
    is_twice = any(other.name == region.name and other.channel != region.channel for other in among)
    is_mixed = any(other.model != region.model for other in among)
    return region.name + f" ({region.channel})" * is_twice + region.model.aside * is_mixed


def _rate_axes(max_ra: float, max_rb: float, unit: str) -> Axes:
    """Axes on a new figure that hold these rates, with one scale and one tick step."""
    longest = _ROOM * max(max_ra, max_rb) or 1.0
    width, height = (max(_ROOM * rate / longest, _LEAST_ASPECT) for rate in (max_ra, max_rb))
    size = style.COLUMN_WIDTH
    figure = style.JournalFigure(figsize=(size, size))
    axes = figure.add_axes((0.13, 0.11, width * _SIDE / size, height * _SIDE / size))
    axes.set(xlim=(0, width * longest), ylim=(0, height * longest), aspect="equal")
    step = np.diff(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, longest))[0]
    power = 0 if 0.01 <= longest < 1e4 else math.floor(math.log10(longest))
    unit = f"$10^{{{power}}}$ {unit}" if power else unit
    for axis, rate in ((axes.xaxis, "R_a"), (axes.yaxis, "R_b")):
        axis.set_major_locator(MultipleLocator(step))
        axis.set_major_formatter(lambda value, _: f"{value / 10**power:g}")
        axis.set_label_text(f"${rate}$ ({unit})")
    return axes


def _draw(axes: Axes, region: Region, phase: float, look: dict[str, Any]) -> Line2D:
    """One boundary. Its markers are shifted by `phase`, so that curves that coincide both show."""
    ra, rb = np.transpose(region.corners)
    at_corners = np.append(0, np.hypot(np.diff(ra), np.diff(rb)).cumsum())
    at_marks = (np.arange(_MARKS) + phase) / _MARKS * at_corners[-1]
    if not (region.max_ra and region.max_rb):  # on an axis, only a mark shows where it ends
        at_marks = at_corners[-1:] * bool(region.max_ra)
    along = np.union1d(at_corners, at_marks)
    (curve,) = axes.plot(
        np.interp(along, at_corners, ra),
        np.interp(along, at_corners, rb),
        markevery=np.isin(along, at_marks).tolist(),
        clip_on=False,  # a region may be a piece of an axis
        zorder=3,
    )
    curve.set(**look)
    return curve


def _snrs(channel: Channel) -> str:
    """The SNRs in the paper's notation."""
    links = [
        f"${snr_in_latex(link)}$ " + ("off" if level == OFF else f"= {level:.4g}".replace("-", "−"))
        for link, level in channel.snr_db.items()
    ]
    count = _LINKS_IN_A_LINE - bool(channel.network.directed)
    lines = (links[i : i + count] for i in range(0, len(links), count))
    return ",\n".join(map(", ".join, lines)) + " (dB)"


def plot_rates(regions: Mapping[str, Region]) -> Figure:
    """One-way regions of one channel as bars, since on the axis they would hide each other."""
    first = next(iter(regions.values()))
    with style.journal_style():
        figure = style.JournalFigure(figsize=(style.COLUMN_WIDTH, 0.5 + 0.3 * len(regions)))
        axes = figure.add_subplot()
        bars = axes.barh(range(len(regions)), [x.max_ra for x in regions.values()], color="0.6")
        axes.bar_label(bars, fmt="%.4g", padding=2)
        axes.set_yticks(range(len(regions)), [*regions], parse_math=False)
        axes.set(xlabel=f"$R_a$ ({first.model.unit})", title=_snrs(first.channel))
        axes.margins(x=0.2)
        axes.invert_yaxis()
        axes.yaxis.grid(False)
    return figure
