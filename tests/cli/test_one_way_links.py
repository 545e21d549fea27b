"""`sr`, `rd` and `sd` name links wherever a channel is typed, but not in a table's headings."""

import csv
from pathlib import Path

import pytest

import diamond_sym as ds


@pytest.mark.parametrize(
    "typed", ["sr=15,rd=10,sd=0", "SR = 15 dB, Rd = 10 dB, ds = 0", "sr1=15 b1=10 γ_sd=0"]
)
def test_snr(cli, typed):
    found = cli("solve", "cutset", "--snr", *typed.split(), "--json").json
    assert found["snr_db"] == {"a1": 15, "b1": 10, "ab": 0}


def test_vary(cli):
    cli("sweep", "cutset", "--snr", "rd=4", "--vary", "sr,sd=0:9:3", "--out", "one-way.csv")
    cli("sweep", "cutset", "--snr", "b1=4", "--vary", "a1,ab=0:9:3", "--out", "own.csv")
    assert Path("one-way.csv").read_text() == Path("own.csv").read_text()


def test_python():
    channel = ds.Channel.from_db({"sr": 1, "rd": 2, "sd": 3, "sr2": 4, "r2d": 5})
    assert channel.snr_db == {"a1": 1, "b1": 2, "ab": 3, "a2": 4, "b2": 5}
    assert channel.with_db({"rd": 9}).snr_db["b1"] == 9
    hop = ds.Spec("hop", "inner", "a1,b1", [ds.R_a <= ds.mu("a") * ds.gamma("a1"), ds.R_b <= 0])
    assert ds.sweep(hop, {"rd": 3, "sr": [0, 10]}, "ra") == pytest.approx([1, 10])


@pytest.mark.parametrize(
    "line",
    [
        "solve cutset --snr sr=1,a1=1,rd=2",
        "solve cutset --snr sr=1,rd=2 --snr b1=2",
        "sweep cutset --snr rd=2 --vary sr,a1=0:3 --out r.csv",
        "sweep cutset --snr rd=2 --vary sr=0:3 --vary a1=0:3 --out r.csv",
    ],
)
def test_two_names_of_one_link_are_refused(cli, line):
    outcome = cli(*line.split())
    assert (outcome.status, "given twice" in outcome.err) == (2, True)


def test_two_names_of_one_link_are_refused_in_python():
    levels = {"sr": 1, "rd": 2, "sd": 3, "ab": 3}
    with pytest.raises(ds.InputError, match="link ab is given twice, as 'sd' and 'ab'"):
        ds.Channel.from_db(levels)
    with pytest.raises(ds.InputError, match="link ab is given twice"):
        ds.sweep(ds.load("cutset"), levels)


def test_a_tables_column_sd_is_no_link(cli):
    Path("in.csv").write_text("a1,b1,sd,sr,rd\n0,0,30,40,50\n")
    cli("sweep", "cutset", "--channels", "in.csv", "--objective", "ra", "--out", "out.csv")
    (row,) = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert (row["sd"], float(row["cutset"])) == ("30", pytest.approx(0.5))
