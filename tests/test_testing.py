from math import inf

import pytest
from hypothesis import Phase, find, given, settings

from diamond_sym import Channel, InputError, Network, R_a, R_b, Spec, mu
from diamond_sym.testing import assert_contained, channels, networks

ONE_RELAY = Channel.from_db({"a1": 0, "b1": 0})


@given(networks(min_relays=0, max_relays=4))
def test_every_node_of_a_drawn_network_is_reached_from_a(network):
    reached = {"a"}
    for _ in network.links:
        reached |= {node for link in network.links if reached & set(link) for node in link}
    assert reached == {"a", "b", *network.relays}
    assert len(network.relays) <= 4


@given(channels("interfering", min_db=-3.005, max_db=7, off=False))
def test_channels_keep_to_their_network_and_range(channel):
    assert channel.network == Network("interfering")
    assert all(-3.005 <= level <= 7 for level in channel.snr_db.values())


@given(channels(networks(min_relays=3, max_relays=3)))
def test_channels_can_be_drawn_on_drawn_networks(channel):
    assert len(channel.network.relays) == 3


@pytest.mark.parametrize(
    "is_wanted",
    [
        lambda a1, b1: a1 == -inf,
        lambda a1, b1: a1 == b1 and 0 < abs(a1) < 40,
        lambda a1, b1: a1 - b1 > 100 and b1 > -inf,
    ],
    ids=["off", "tied", "lopsided"],
)
def test_channels_reach_the_awkward_places(is_wanted):
    search = settings(max_examples=1000, phases=[Phase.generate])
    found = find(channels("a1,b1"), lambda each: is_wanted(*each.levels), settings=search)
    assert is_wanted(*found.levels)


def test_an_empty_range_is_refused():
    with pytest.raises(InputError, match="10 to 0 dB"):
        channels(min_db=10, max_db=0)
    with pytest.raises(InputError, match="3 to 2 relays"):
        networks(min_relays=3, max_relays=2)


@given(channels("diamond"))
def test_specs_may_be_given_by_name(channel):
    assert_contained("cf-bc", "cutset", channel)


def square(name, side):
    return Spec(name, "inner", "a1,b1", [R_a <= side * mu(1), R_b <= side * mu(1)])


def test_a_failure_names_the_corner_that_sticks_out_furthest():
    triangle = Spec("triangle", "outer", "a1,b1", [R_a + R_b <= mu(1)])
    with pytest.raises(AssertionError, match=r"square is not inside triangle .*\(2, 2\).*\(0.5, "):
        assert_contained(square("square", 2), triangle, ONE_RELAY)


def test_the_tolerance_is_relative():
    larger, smaller = square("larger", 1.001e-9), square("smaller", 1e-9)
    assert_contained(larger, smaller, ONE_RELAY, tolerance=0.002)
    with pytest.raises(AssertionError):
        assert_contained(larger, smaller, ONE_RELAY)
