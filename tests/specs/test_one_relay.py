"""The textbook protocols, against values that were computed with no code from this project."""

import pytest

import diamond_sym as ds

PROTOCOLS = ["decode-forward", "compress-forward", "amplify-forward", "two-way-af", "lattice"]
PROTOCOLS += ["mabc", "tdbc", "hbc"]


@pytest.mark.parametrize(
    ("name", "snr", "objective", "rate"),
    [
        ("cutset-joint", "sr=15,rd=10,sd=0", "ra", 2.655784),
        ("decode-forward", "sr=15,rd=10,sd=0", "ra", 2.648019),
        ("decode-forward", "sr=-3,rd=8,sd=2", "ra", 1.370105),
        ("compress-forward", "sr=15,rd=10,sd=0", "ra", 2.209980),
        ("amplify-forward", "sr=15,rd=10,sd=0", "ra", 1.617804),
        ("hbc", "a1=10,b1=15,ab=3", "symmetric", 1.599794),
        ("tdbc", "a1=10,b1=15,ab=3", "symmetric", 1.457662),
        ("mabc", "a1=10,b1=15", "symmetric", 1.518584),
        ("mabc+tdbc", "a1=10,b1=15,ab=3", "symmetric", 1.575934),
        ("lattice", "a1=10,b1=15", "ra", 2.012673),
        ("lattice", "a1=10,b1=15", "rb", 2.047580),
        ("lattice", "a1=10,b1=15", "symmetric", 1.703512),
        ("two-way-af", "a1=10,b1=15", "ra", 1.197424),
        ("two-way-af", "a1=10,b1=15", "rb", 1.404639),
    ],
)
def test_rates(name, snr, objective, rate):
    best = ds.solve(ds.load(name), ds.Channel.parse(snr), objective)
    assert (best.rb if objective == "rb" else best.ra) == pytest.approx(rate, abs=1e-6)


@pytest.mark.parametrize("name", PROTOCOLS)
@pytest.mark.parametrize("network", ["a1,b1", "a1,b1,ab"])
def test_each_is_proved_inside_the_cut_set_bound_and_has_no_finding(name, network):
    assert ds.check(ds.load(name), ds.cutset(), network)
    assert ds.audit(ds.load(name), network) == ()


@pytest.mark.parametrize(
    "command", [["solve"], ["region"], ["sweep", "--vary", "sr=0:2:1", "--out", "r.csv"]]
)
def test_a_one_way_spec_gets_a_note(cli, command):
    first, *others = command
    assert "--objective ra" in cli(first, "decode-forward", "--snr", "sr=5,rd=9", *others).err
    assert "--objective" not in cli(first, "mabc", "--snr", "sr=5,rd=off", *others).err
