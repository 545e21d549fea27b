"""The "rates" here are made from the SNRs, so that each point shows which channel it came from."""

import numpy as np
import pytest

import diamond_sym as ds
from diamond_sym.plotting.sweeps import plot_sweep
from diamond_sym.sweeping.disk_columns import DiskColumns
from diamond_sym.sweeping.sources import Axis, Grid, Rayleigh
from diamond_sym.sweeping.tables.channel_table import open_table

CHANNEL = ds.Channel.parse("a1=15, b1=10")
SPECS = {"sum": "outer", "$first": "inner", "_second": "inner"}


def plot(source):
    a1, b1 = np.maximum(next(source.chunks(source.count)), 0)
    with DiskColumns(3) as rates:
        rates.append(np.array([a1 + b1, a1, b1]))
        return plot_sweep(source, rates, SPECS, "Rate").axes


def grid(*texts):
    return Grid(CHANNEL, tuple(map(Axis.parse, texts)))


def plot_table(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    with open_table(tmp_path / "table.csv") as table:
        return plot(table)


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_one_axis_gives_curves():
    (axes,) = plot(grid("b1=4:4", "a1=3,off,1,2"))
    assert axes.lines[0].get_xydata().tolist() == [[1, 5], [2, 6], [3, 7]]
    assert (axes.get_xlabel(), legend(axes)) == (r"$\gamma_{a1}$ (dB)", list(SPECS))


def test_a_long_axis_is_thinned_and_keeps_its_ends():
    x, y = plot(grid("all=0:10:0.0001"))[0].lines[1].get_data()
    assert (len(x), x[0], x[-1]) == (5000, 0, 10)
    np.testing.assert_allclose(y, x + 15)


def test_two_axes_give_heat_maps_and_the_best_protocol():
    _, first, _, best, _ = plot(grid("a1=3:1", "b1=1:2"))
    assert first.collections[0].get_array().tolist() == [[1, 2, 3], [1, 2, 3]]
    winners = np.take(legend(best), best.collections[0].get_array()).tolist()
    tie = "$first = _second"
    assert winners == [[tie, "$first", "$first"], ["_second", tie, "$first"]]


@pytest.mark.parametrize("source", [Rayleigh(CHANNEL, 500), grid("a1=0:9", "b1=0:9", "all=0:4")])
def test_fading_or_more_axes_give_a_distribution(source):
    rate, share = plot(source)[0].lines[1].get_data()
    a1 = np.maximum(next(source.chunks(500))[0], 0)
    assert share.tolist() == (a1 <= rate[:, None]).mean(axis=1).tolist()


def test_the_axes_of_a_table_are_found(tmp_path):
    (axes,) = plot_table(tmp_path, "a1,b1\n3,4\n1,2\n2,3\n")
    assert axes.lines[0].get_xydata().tolist() == [[1, 3], [2, 5], [3, 7]]
    heat = plot_table(tmp_path, "a1,b1\n2,10\n1,20\n1,10\n2,20\n")[0].collections[0]
    assert heat.get_array().tolist() == [[11, 12], [21, 22]]


@pytest.mark.parametrize(
    ("text", "names"),
    [("name,a1,b1\n$x,1,5\n,2,3\nz,4,4\n", ["$x", "2", "z"]), ("a1,b1\n1,5\n", ["1"])],
)
def test_a_short_table_is_shown_row_by_row(tmp_path, text, names):
    (axes,) = plot_table(tmp_path, text)
    assert [label.get_text() for label in axes.get_yticklabels()] == names
    assert axes.lines[0].get_xdata()[0] == 6
