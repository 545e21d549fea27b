"""The picture that fits a sweep: curves for one axis, maps for two, and else a distribution."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from diamond_sym.model.assumptions import Model, ModelLike
from diamond_sym.model.spec import Kind
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import RATE_ACCURACY
from diamond_sym.plotting.style import (
    COLUMN_WIDTH,
    JournalFigure,
    add_legend,
    journal_style,
    line_style,
    set_plain,
)
from diamond_sym.plotting.sweep_layout import Layout, layout_of
from diamond_sym.sweeping.disk_columns import DiskColumns
from diamond_sym.sweeping.sources import Source
from diamond_sym.sweeping.tables.channel_table import ChannelTable

_NAMED_ROWS = 24  # a table up to this long is shown row by row
_CDF_STEPS = 2000


def plot_sweep(
    source: Source,
    rates: DiskColumns,
    specs: Mapping[str, Kind],
    quantity: str,
    model: ModelLike = None,
) -> Figure:
    """The rates of `specs`, which are the columns of `rates`, over the channels of `source`."""
    quantity = re.sub(r"R_[ab]", r"$\g<0>$", quantity)
    model = Model(model)
    label, layout = f"{quantity} ({model.unit})", layout_of(source)
    with journal_style():
        if layout and len(layout.ticks) == 2:
            figure = _maps(layout, layout.pick(rates), specs, f"{quantity}\n({model.unit})")
            if model:
                figure.suptitle(f"Model {model}", fontsize="medium")
            return figure
        figure = JournalFigure(figsize=(COLUMN_WIDTH, 2.7))
        axes = figure.add_subplot(title=f"Model {model}" if model else "")
        if layout:
            _curves(axes, layout, layout.pick(rates), label)
        elif isinstance(source, ChannelTable) and source.count <= _NAMED_ROWS:
            figure.set_figheight(0.5 + 0.2 * max(source.count, 5))
            _dots(axes, source.row_names(), next(rates.blocks()), label)
        else:
            _distributions(axes, rates, label)
        add_legend(axes, axes.lines, list(specs))
        return figure


def _curves(axes: Axes, layout: Layout, rates: Array, label: str) -> None:
    for index, curve in enumerate(rates):
        axes.plot(layout.ticks[0], curve, **_marked(index, len(rates), len(curve)))
    axes.set(xlabel=layout.labels[0], ylabel=label.replace(" (", "\n("), ylim=(0, None))
    axes.margins(x=0)


def _dots(axes: Axes, names: Sequence[str], rates: Array, label: str) -> None:
    rows = np.arange(len(names))
    for index, dots in enumerate(rates):
        offset = 0.4 * ((index + 0.5) / len(rates) - 0.5)  # so that equal rates both show
        (line,) = axes.plot(dots, rows + offset, **line_style(index))
        line.set(linestyle="none", clip_on=False)
    axes.set(xlabel=label, xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
    axes.set_yticks(rows, [name[:24] for name in names], parse_math=False)


def _distributions(axes: Axes, rates: DiskColumns, label: str) -> None:
    """Each spec's share of channels with at most a rate, which is exact at every step."""
    top = max(block.max() for block in rates.blocks()) or 1.0
    steps = np.linspace(0, top, _CDF_STEPS)
    counts = sum(
        np.array([np.searchsorted(np.sort(column), steps, side="right") for column in block])
        for block in rates.blocks()
    )
    for index, shares in enumerate(np.divide(counts, rates.count)):
        axes.plot(steps, shares, **_marked(index, rates.width, _CDF_STEPS))
    axes.set(xlabel=label, ylabel="Share of channels (CDF)", xlim=(0, top), ylim=(0, 1.02))


def _marked(index: int, curves: int, points: int) -> dict[str, Any]:
    """A curve's style, with markers that miss those of the others where there are many points."""
    return line_style(index) | {"markevery": (0.15 * index / curves, 0.15) if points > 16 else 1}


def _maps(layout: Layout, rates: Array, specs: Mapping[str, Kind], label: str) -> Figure:
    """A heat map for each spec on one scale and, where protocols compete, a map of the best."""
    is_protocol = [kind == "inner" for kind in specs.values()]
    count = len(specs) + (sum(is_protocol) > 1)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = JournalFigure(
        figsize=(0.9 + 2.3 * columns, (2.4 + 0.3 * (count > len(specs))) * rows),
        layout="constrained",
    )
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    scale = Normalize(rates.min(), rates.max())
    for panel, name, heat in zip(panels, specs, rates, strict=False):
        mesh = panel.pcolormesh(*layout.ticks, heat.T, norm=scale, rasterized=True)
        set_plain(panel.title, name)
    figure.colorbar(mesh, ax=panels, label=label, aspect=20 * rows)
    if count > len(specs):
        _best(panels[-1], layout, rates[is_protocol], list(compress(specs, is_protocol)))
    for panel in panels:
        panel.set(xlabel=layout.labels[0], ylabel=layout.labels[1])
        panel.grid(False)
    return figure


def _best(axes: Axes, layout: Layout, rates: Array, names: Sequence[str]) -> None:
    """Each set of protocols that is best somewhere gets a colour, so that a tie shows as one."""
    is_best = (rates >= rates.max(axis=0) * (1 - RATE_ACCURACY)).reshape(len(names), -1)
    teams, team_at = np.unique(~is_best.T, axis=0, return_inverse=True)
    shades = colormaps["Set2" if len(teams) <= 8 else "tab20"]
    colours = [shades(index % shades.N) for index in range(len(teams))]
    axes.pcolormesh(
        *layout.ticks,
        team_at.reshape(rates.shape[1:]).T,
        cmap=ListedColormap(colours),
        norm=Normalize(-0.5, len(teams) - 0.5),
        rasterized=True,
    )
    axes.set_title("Best protocol")
    labels = [" = ".join(compress(names, ~losers)) for losers in teams]
    add_legend(axes, [Patch(color=colour) for colour in colours], labels)
