"""A network's states as small graphs, with the dominated ones greyed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrow, Patch, Rectangle

from diamond_sym.deriving.dominance import dominance
from diamond_sym.files.writing import PathLike
from diamond_sym.model.network import Network, State
from diamond_sym.model.spec import NetworkLike
from diamond_sym.plotting import style

MAX_RELAYS = 5  # 126 states, which fill a poster

# The axes measure in inches, and a place is a complex number x + iy.
_NODE_RADIUS = 0.07
_MARGIN = 0.16
_CAPTION = 0.16
_GUTTER = 0.04
_GREY = "0.52"
_SHADE = "0.94"
_IDLE: dict[str, Any] = {"linewidth": 0.5, "linestyle": (0, (1, 2))}


def plot_states(network: NetworkLike, path: PathLike | None = None) -> Figure:
    """Draw each state's transmitters and live links, and save the figure if `path` is given."""
    network = Network(network)
    network.require_at_most(MAX_RELAYS, "the state figure")
    radius = 0.31 + 0.05 * max(len(network.relays) - 2, 0)
    width = 2 * (radius + _MARGIN)
    height = width + _CAPTION
    count = len(network.states)
    columns = min(count, max(7, math.ceil(math.sqrt(count))))
    size = columns * width, math.ceil(count / columns) * height
    with style.journal_style():
        figure = style.JournalFigure(figsize=size)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(-size[1], 0))
        axes.set_axis_off()
        for index, entry in enumerate(dominance(network)):
            row, column = divmod(index, columns)
            left, top = column * width, -row * height
            caption = str(entry.state.number)
            if entry.dominated_by:
                caption += f" (by {entry.dominated_by.number})"
                box = (left, top), width - _GUTTER, _GUTTER - height
                axes.add_artist(Rectangle(*box, color=_SHADE, linewidth=0))
            centre = complex(left, top) + (width - _GUTTER) / 2 * (1 - 1j)
            axes.text(centre.real, top - height + _CAPTION / 2 + _GUTTER, caption, ha="center")
            places = {node: centre + radius * spot for node, spot in _on_circle(network).items()}
            _draw(axes, network, entry.state, places, _GREY if entry.dominated_by else "black")
        _add_key(axes)
    if path is not None:
        style.save(figure, path)
    return figure


def _on_circle(network: Network) -> dict[str, complex]:
    """Terminals left and right, relays above and below. No link then runs through a node."""
    half = math.ceil(len(network.relays) / 2)
    places = {"a": complex(-1), "b": complex(1)}
    for side, relays in ((1, network.relays[:half]), (-1, network.relays[half:])):
        for step, relay in enumerate(relays, start=1):
            angle = math.pi * step / (len(relays) + 1)
            places[relay] = complex(-math.cos(angle), side * math.sin(angle))
    return places


def _draw(
    axes: Axes, network: Network, state: State, places: Mapping[str, complex], ink: str
) -> None:
    """One state: an arrow for each live link, and a filled node for each transmitter."""
    live = [set(arc) for arc in state.live]
    idle = [[places[end] for end in link] for link in network.links if set(link) not in live]
    segments = [[(end.real, end.imag) for end in ends] for ends in idle]
    axes.add_collection(LineCollection(segments, colors=ink, zorder=2, **_IDLE))
    for sender, listener in state.live:
        span = places[listener] - places[sender]
        span *= 1 - _NODE_RADIUS / abs(span)
        arrow = FancyArrow(
            places[sender].real,
            places[sender].imag,
            span.real,
            span.imag,
            width=0.011,
            head_width=0.055,
            length_includes_head=True,
            color=ink,
            linewidth=0,
            zorder=2,
        )
        axes.add_artist(arrow)
    for node, place in places.items():
        fill, letter = (ink, "white") if node in state.transmitters else ("white", ink)
        x, y = place.real, place.imag
        axes.add_artist(Circle((x, y), _NODE_RADIUS, fc=fill, ec=ink, linewidth=0.7, zorder=3))
        axes.text(x, y - _NODE_RADIUS / 2.2, node, color=letter, size=7.5, ha="center", zorder=4)


def _add_key(axes: Axes) -> None:
    node: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 7, "linestyle": "none"}
    key = {
        "transmits": Line2D([], [], **node),
        "listens": Line2D([], [], markerfacecolor="white", **node),
        "live link": Line2D([], [], color="black", marker=">", markersize=3, linewidth=0.8),
        "idle link": Line2D([], [], color="black", **_IDLE),
        "dominated (by)": Patch(facecolor=_SHADE, edgecolor=_GREY, linewidth=0.5),
    }
    axes.legend(
        key.values(),
        key,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(key),
        handlelength=1.6,
    )
