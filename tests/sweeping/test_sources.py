import numpy as np
import pytest
from scipy import stats

import diamond_sym as ds
from diamond_sym.sweeping.sources import Axis, Grid, Rayleigh

CHANNEL = ds.Channel.parse("a1=15, b1=10, a2=off, b2=-3")
OFF = -np.inf


def rows(source, size=5):
    return np.hstack(list(source.chunks(size))).T.tolist()


def grid(*texts):
    return Grid(CHANNEL, tuple(map(Axis.parse, texts)))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a1=0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("a1=0:1:0.3333333333", [0, 0.333333333, 0.666666667, 1]),
        ("A1 = −1 : 1 dB", [-1, 0, 1]),
        ("a1=1:-1", [1, 0, -1]),
        ("a1=10:0:-5", [10, 5, 0]),
        ("a1=0:10:4", [0, 4, 8, 10]),
        ("a1=0:1e-8:5", [0, 1e-8]),
        ("a1=7:7:1", [7]),
        ("1a=off,0,2.5", [OFF, 0, 2.5]),
    ],
)
def test_a_range_includes_its_end(text, values):
    assert rows(grid(text)) == [[value, 10, OFF, -3] for value in values]


def test_the_last_axis_runs_fastest_and_all_adds_to_every_link():
    assert rows(grid("all=0:0.1:0.1", "a1,b1=0.2,5"), size=3) == [
        [0.2, 0.2, OFF, -3],
        [5, 5, OFF, -3],
        [0.3, 0.3, OFF, -2.9],
        [5.1, 5.1, OFF, -2.9],
    ]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["a1"], "LINK=FIRST:LAST:STEP"),
        (["a1=0:1:2:3"], "LINK=FIRST:LAST:STEP"),
        (["a1=0:5,b1=0:5"], "repeat --vary"),
        (["a1=0:5:0"], "do not lead"),
        (["a1=5:0:1"], "do not lead"),
        (["a1=0:5:0,5"], "not a number"),
        (["a1=off:5"], "List the values"),
        (["a1=0:400"], "limit"),
        (["all=0:290"], "link a1: 305 dB"),
        (["al=0:5"], "Did you mean 'a1'"),
        (["a1=0:5", "1a=0:5"], "twice"),
        (["all=0:5", "all=0:5"], "twice"),
        (["a1=0:30:1e-4", "b1=0:30:1e-4"], "limit of a sweep"),
    ],
)
def test_bad_axes(texts, message):
    with pytest.raises(ds.DiamondError, match=message):
        grid(*texts)


def test_fading_is_exponential_around_the_mean_and_independent():
    a1, b1, a2, b2 = 10 ** (np.transpose(rows(Rayleigh(CHANNEL, 20_000), 4096)) / 10)
    for snr, mean_db in [(a1, 15), (b1, 10), (b2, -3)]:
        assert stats.kstest(snr, stats.expon(scale=10 ** (mean_db / 10)).cdf).pvalue > 0.01
    assert abs(np.corrcoef(a1, b1)[0, 1]) < 0.03
    assert not a2.any()


def test_draws_depend_only_on_the_seed():
    draws = rows(Rayleigh(CHANNEL, 50, seed=3), 50)
    assert rows(Rayleigh(CHANNEL, 50, seed=3), 7) == draws
    assert rows(Rayleigh(CHANNEL, 20, seed=3), 1) == draws[:20]
    assert rows(Rayleigh(CHANNEL, 50, seed=4), 50) != draws


def test_a_mean_must_leave_room_for_fades():
    with pytest.raises(ds.LimitError, match="200 dB"):
        Rayleigh(CHANNEL.with_db({"a1": 299}), 10)
