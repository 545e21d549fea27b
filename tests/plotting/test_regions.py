import subprocess
import sys
from itertools import combinations

import matplotlib
import numpy as np
import pytest

import diamond_sym as ds
from diamond_sym.plotting import style
from diamond_sym.plotting.regions import plot_regions

PENTAGON = ((0.0, 2.0), (1.0, 2.0), (3.0, 1.0), (3.0, 0.0))


def region(name="x", corners=PENTAGON, channel="I"):
    return ds.Region(name, "inner", ds.Channel.named(channel), corners)


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_curve_is_the_boundary():
    drawn = list(map(tuple, plot_regions(region()).axes[0].lines[0].get_xydata()))
    assert [point for point in drawn if point in PENTAGON] == list(PENTAGON)
    assert [max(x / 3, y / 2, (x + 2 * y) / 5) for x, y in drawn] == pytest.approx([1] * len(drawn))


@pytest.mark.parametrize(
    "corners",
    [
        PENTAGON,
        ((0.0, 0.0),),
        ((0.0, 0.0), (2.0, 0.0)),
        ((0.0, 30.0), (0.0, 0.0)),
        ((0.0, 1e-10), (2e-10, 0.0)),
    ],
)
def test_scales_are_equal_and_the_legend_is_clear(corners):
    figure = plot_regions([region(str(n), corners) for n in range(7)])
    (axes,) = figure.axes
    figure.draw_without_rendering()
    box, (_, width), (_, height) = axes.get_window_extent(), axes.get_xlim(), axes.get_ylim()
    assert box.width / width == pytest.approx(box.height / height)
    assert width > corners[-1][0] and height > corners[0][1]
    assert max(width, height) <= (1.1 * np.max(corners) or 1)
    assert axes.get_legend().get_window_extent().y1 < axes.xaxis.label.get_window_extent().y0


def test_tiny_rates_have_their_power_of_ten_in_the_unit():
    (axes,) = plot_regions(region(corners=((0.0, 1e-10), (2e-10, 0.0)))).axes
    assert axes.get_ylabel() == "$R_b$ ($10^{-10}$ bits per complex channel use)"
    assert axes.yaxis.get_major_formatter()(1.5e-10) == "1.5"


def test_curves_that_coincide_differ_without_colour():
    curves = plot_regions([region(str(n)) for n in range(8)]).axes[0].lines
    marks = [set(map(tuple, curve.get_xydata()[curve.get_markevery()])) for curve in curves]
    assert all(marks) and all(one.isdisjoint(other) for one, other in combinations(marks, 2))
    assert len({(s["linestyle"], s["marker"]) for s in map(style.line_style, range(40))}) == 40


@pytest.mark.parametrize("suffix", [".png", ".PDF", ".svg"])
def test_names_stay_text(tmp_path, suffix, caplog):
    names = ["_hidden", r"$\frac^$", "中文 שלום", "100% #1"]
    figure = plot_regions([region(name) for name in names], tmp_path / f"a{suffix}", title="$^$")
    assert legend_of(figure) == names
    start = {".png": b"\x89PNG", ".PDF": b"%PDF", ".svg": b"<?xml"}[suffix]
    assert (tmp_path / f"a{suffix}").read_bytes().startswith(start)
    assert not caplog.records


def test_one_name_on_two_channels_says_its_channel():
    figure = plot_regions([region(), region(channel="II"), region("y")])
    assert legend_of(figure) == ["x (a1=15,b1=10,a2=10,b2=15)", "x (a1=10,b1=12,a2=14,b2=16)", "y"]
    assert not figure.axes[0].get_title()


def test_a_users_settings_neither_matter_nor_change(tmp_path):
    plot_regions(region(), tmp_path / "plain.pdf")
    with matplotlib.rc_context({"text.usetex": True, "pdf.fonttype": 3, "font.size": 30}):
        before = matplotlib.rcParams.copy()
        figure = plot_regions(region(), tmp_path / "ours.pdf")
        figure.savefig(tmp_path / "theirs.pdf")
        assert matplotlib.rcParams.copy().items() == before.items()
    assert (tmp_path / "ours.pdf").read_bytes() == (tmp_path / "plain.pdf").read_bytes()
    pdf = (tmp_path / "theirs.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_a_figure_shows_in_a_notebook():
    assert plot_regions(region())._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["figure.docx", "figure"])
def test_an_unknown_suffix_is_refused(tmp_path, name):
    with pytest.raises(ds.OutputError, match=r"ends in \.png, \.pdf or \.svg"):
        plot_regions(region(), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("regions", [[], {}, ["mdf"], None, ds.load("cutset")])
def test_only_regions_are_plotted(regions):
    with pytest.raises(ds.InputError, match="one or more regions"):
        plot_regions(regions)


def test_only_plotting_loads_matplotlib_and_nothing_loads_pyplot():
    program = """
import sys, diamond_sym as ds, diamond_sym.cli.commands.paper
assert "matplotlib" not in sys.modules
from diamond_sym.plotting.regions import plot_regions
plot_regions(ds.Region("x", "inner", ds.Channel.named("I"), ((0, 1), (1, 0))))._repr_png_()
assert "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
