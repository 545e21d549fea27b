"""Which curves the paper's figures show, and those of the best known bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from diamond_sym.paper.comparison import PROTOCOLS, Comparison
from diamond_sym.plotting.regions import plot_regions
from diamond_sym.plotting.style import journal_style, line_style
from diamond_sym.solving.polygons import coincide, hull
from diamond_sym.solving.region import Region

if TYPE_CHECKING:  # `plotting` must be the first to load matplotlib
    from matplotlib.figure import Figure

# For each network: the protocols in the paper's figure, and those whose convex hull it adds.
_SHOWN = {
    "diamond": (("mdf", "cf-cmac", "cf-bc"), ("cf-cmac", "mdf")),
    "direct-link": (("comabc", "cf-cmac", "cf-bc"), ()),
    "interfering": (("ar-df", "cf-cmac"), ("cf-cmac", "ar-df")),
}

# Each kind of curve looks the same in all figures.
_OUTER, _PROTOCOL, _HULL = map(line_style, range(3))
_COMPUTE_AND_FORWARD = {"cf-cmac": line_style(3), "cf-bc": line_style(4)}
_AS_PRINTED = line_style(6) | {"linestyle": "solid", "linewidth": 0.6}


class Curve(NamedTuple):
    """A region, what the legend calls it, and its `line_style`."""

    region: Region
    label: str
    look: dict[str, Any]


def paper_curves(comparison: Comparison) -> list[Curve]:
    """The paper's figure, with the derived bound beside the printed one where they differ."""
    regions, printed = comparison.regions, comparison.paper_outer
    protocols, shared = _SHOWN[comparison.channel.network.name]
    curves = [Curve(printed, f"outer bound ({_theorem(printed)})", _OUTER)]
    if not coincide(printed, regions["cutset"]):
        curves = [
            Curve(regions["cutset"], "outer bound (derived)", _OUTER),
            Curve(printed, f"{_theorem(printed)}, as printed", _AS_PRINTED),
        ]
    if shared:
        label = "hull of " + " and ".join(PROTOCOLS[name] for name in shared)
        curves.append(Curve(hull([regions[name] for name in shared]), label, _HULL))
    return curves + [
        Curve(regions[name], PROTOCOLS[name], _COMPUTE_AND_FORWARD.get(name, _PROTOCOL))
        for name in protocols
    ]


def best_curves(comparison: Comparison) -> list[Curve]:
    """The best outer and inner bounds, then the paper's."""
    outer, inner, printed = comparison.best_outer, comparison.best_inner, comparison.paper_outer
    return [
        Curve(outer, f"best outer bound: {outer.name}", _OUTER),
        Curve(inner, f"best inner bound: {inner.name}", _PROTOCOL),
        Curve(printed, f"{_theorem(printed)}, as printed", _AS_PRINTED),
        Curve(comparison.paper_inner, "hull of the paper's protocols", _HULL),
    ]


def plot_paper(comparison: Comparison) -> Figure:
    """The paper's figure for one channel."""
    return _plot(paper_curves(comparison))


def plot_gap(comparison: Comparison) -> Figure:
    """The best curves, with the gap between them shaded."""
    figure = _plot(best_curves(comparison))
    around = [*comparison.best_outer.corners, *reversed(comparison.best_inner.corners)]
    with journal_style():
        figure.axes[0].fill(*zip(*around, strict=True), color="0.88", linewidth=0)
    return figure


def _plot(curves: list[Curve]) -> Figure:
    looks = [curve.look for curve in curves]
    return plot_regions({curve.label: curve.region for curve in curves}, styles=looks)


def _theorem(printed: Region) -> str:
    return printed.name.replace("-", " ").capitalize()
