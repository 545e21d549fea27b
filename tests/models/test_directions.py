"""Directed links and `--power`, in channels, tables and fading."""

import csv
from math import log2
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, gamma, mu


def sweep(cli, line):
    assert cli("sweep", *line.split(), "--out", "rates.csv").status == 0
    rows = [*csv.DictReader(Path("rates.csv").read_text("utf-8").splitlines())]
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def test_one_direction_alone_is_the_reciprocal_link():
    assert ds.Channel.parse("1_to_a=10, b1=3") == ds.Channel.parse("a1=10, b1=3")


def test_power_adds_to_all_that_a_node_sends():
    levels = ds.Channel.parse("a1=10, b1=3, ab=0").with_power({"1": 5}).snr_db
    assert levels == {"a_to_1": 10, "1_to_a": 15, "b_to_1": 3, "1_to_b": 8, "ab": 0}


@pytest.mark.parametrize("power", ["3=10", "1", "1=loud", "1=3,1=4", "1=400"])
def test_a_bad_power_is_one_error(cli, power):
    status, out, err = cli("solve", "mabc", "--snr", "a1=0,b1=0", "--power", power)
    assert (status, out, err.count("error:")) == (2, "", 1)


def test_a_dead_direction_stops_one_message():
    region = ds.region(ds.cutset(), ds.Channel.parse("a_to_b=0, b_to_a=off"))
    assert (region.max_ra, region.max_rb) == (approx(1), 0)


def test_amplify_forward_uses_the_forward_directions():
    channel = ds.Channel.parse("a_to_1=10, 1_to_a=-30, 1_to_b=20, b_to_1=-30")
    rate = ds.solve(ds.load("amplify-forward"), channel, "ra").ra
    assert rate == approx(log2(1 + 10 * 100 / 111) / 2)


def test_an_open_direction_is_refused_only_on_a_directed_link():
    rows = [R_a <= mu("a") * C(gamma("a1") * gamma("b1")), R_b <= 0]
    spec = ds.Spec("next hop", "inner", "a1,b1", rows)
    assert ds.solve(spec, ds.Channel.parse("a_to_1=0, 1_to_a=9, b1=0"), "ra").ra == approx(1)
    with pytest.raises(ds.SpecError, match="its direction is not known"):
        ds.solve(spec, ds.Channel.parse("a1=0, b_to_1=0, 1_to_b=9"), "ra")


def test_a_burst_has_the_direction_of_its_state():
    rows = [R_a <= mu("a") * C(gamma("ab") / mu("a")), R_b <= 0]
    spec = ds.Spec("burst", "inner", "ab", rows, model="average-power")
    assert ds.solve(spec, ds.Channel.parse("a_to_b=0, b_to_a=9"), "ra").ra == approx(1)


def test_a_swapped_direction_is_refuted():
    rows = [R_a <= mu("a") * C(gamma("b", "a")), R_b <= 0]
    swapped = ds.Spec("swapped", "inner", "ab", rows)
    found = ds.check(swapped, ds.cutset())
    assert found.verdict == "refuted" and found.snr_db["b_to_a"] > found.snr_db["a_to_b"]


@pytest.mark.parametrize("headings", ["a_to_b,b_to_a", "a -> b,b → a (dB)", "A to B,B to A"])
def test_a_table_has_a_column_for_each_direction(cli, headings):
    Path("links.csv").write_text(f"{headings}\n0,10\n10,off\n", "utf-8")
    columns = sweep(cli, "cutset --channels links.csv --objective rb --power b=10")
    assert [*columns] == ["a_to_b", "b_to_a", "cutset"]
    assert columns["cutset"] == approx([log2(101), 0])


def test_a_reciprocal_link_fades_as_one_under_power(cli):
    plain = sweep(cli, "mabc --snr a1=10,b1=5 --rayleigh 50")
    loud = sweep(cli, "mabc --snr a1=10,b1=5 --rayleigh 50 --power 1=7")
    assert loud["a_to_1"] == approx(plain["a1"]) and loud["1_to_b"] == approx(plain["b1"] + 7)
    assert loud["1_to_a"] - loud["a_to_1"] == approx(np.full(50, 7))


def test_directions_named_apart_fade_apart(cli):
    columns = sweep(cli, "cutset --snr a_to_b=10,b_to_a=10 --rayleigh 2000 --objective ra")
    assert abs(np.corrcoef(columns["a_to_b"], columns["b_to_a"])[0, 1]) < 0.1
    assert columns["cutset"] == approx(np.log2(1 + 10 ** (columns["a_to_b"] / 10)))
