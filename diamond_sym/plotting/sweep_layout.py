"""Whether a sweep's channels lie along a line or fill a plane, and which of them to draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from diamond_sym.model.channel import OFF
from diamond_sym.model.links import snr_in_latex
from diamond_sym.numerics.arrays import Array
from diamond_sym.sweeping.disk_columns import DiskColumns
from diamond_sym.sweeping.sources import Grid, Source
from diamond_sym.sweeping.tables.channel_table import ChannelTable

_SAME_DB = 1e-6  # links that keep their distance this well move together
_MOST_TICKS = {1: 5000, 2: 500}  # along an axis of a line or of a plane: more would not show
_LONGEST_SEARCHED = 250_000  # rows of a table in which a grid is looked for


@dataclass(frozen=True)
class Layout:
    """One or two axes, and the channel at each point of them."""

    labels: tuple[str, ...]
    ticks: tuple[Array, ...]
    """The values along each axis, ascending."""
    channels: NDArray[np.int_]

    def pick(self, rates: DiskColumns) -> Array:
        """The rates at the points, as (specs, axes...)."""
        rows, places = np.unique(self.channels, return_inverse=True)
        return rates.take(rows)[:, places.reshape(self.channels.shape)]


def layout_of(source: Source) -> Layout | None:
    """The axes of `source`, if it has one or two. A link that is off has no place on an axis."""
    if isinstance(source, Grid):
        return _of_grid(source)
    if isinstance(source, ChannelTable) and source.count <= _LONGEST_SEARCHED:
        return _of_table(next(source.chunks(source.count)), source.network.snrs)
    return None


def _of_grid(grid: Grid) -> Layout | None:
    axes = [axis for axis in grid.axes if axis.count > 1]
    if len(axes) not in _MOST_TICKS:
        return None
    ticks, places = [], []
    for axis in axes:
        some = np.linspace(0, axis.count - 1, min(axis.count, _MOST_TICKS[len(axes)]))
        indices = some.round().astype(int)
        indices = indices[axis.at(indices) != OFF]
        values, first = np.unique(axis.at(indices), return_index=True)
        ticks.append(values)
        places.append(indices[first])
    if min(map(len, ticks)) < len(axes):
        return None
    labels = (_label(axis.links) if axis.links else "Added to every SNR (dB)" for axis in axes)
    channels = np.ravel_multi_index(np.ix_(*places), [axis.count for axis in axes])
    return Layout(tuple(labels), tuple(ticks), np.asarray(channels))


def _of_table(levels: Array, links: Sequence[str]) -> Layout | None:
    """Links that keep their distance in dB share an axis. Each point must be there once."""
    varying = {link: row for link, row in zip(links, levels, strict=True) if (row != row[0]).any()}
    if any((row == OFF).any() for row in varying.values()):
        return None
    groups: dict[str, list[str]] = {}
    for link, row in varying.items():
        leader = next((one for one in groups if np.ptp(varying[one] - row) < _SAME_DB), link)
        groups.setdefault(leader, []).append(link)
    if len(groups) not in _MOST_TICKS:
        return None
    ticks, places = zip(*(np.unique_inverse(varying[k]) for k in groups), strict=True)
    shape = [each.size for each in ticks]
    points = np.asarray(np.ravel_multi_index(places, shape))
    if not np.prod(shape) == len(points) == len(np.unique(points)):
        return None
    labels = (
        _label([leader]) + f", with {', '.join(others)} in step" * bool(others)
        for leader, *others in groups.values()
    )
    return Layout(tuple(labels), ticks, np.argsort(points).reshape(shape))


def _label(links: Sequence[str]) -> str:
    return "$" + " = ".join(map(snr_in_latex, links)) + "$ (dB)"
