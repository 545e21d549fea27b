"""What holds for every spec. A new file in `specs/` is picked up by itself."""

import math
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Symbol

import diamond_sym as ds
from diamond_sym.reading.loading import built_in_names
from diamond_sym.solving.polygons import convex_corners
from diamond_sym.testing import channels, networks

NETWORKS = [ds.Network(name) for name in ("diamond", "direct-link", "interfering")]
VALID = [
    (name, network.name)
    for name in built_in_names()
    for network in NETWORKS
    if ds.load(name).is_valid_on(network)
]
ONE_RELAY = [
    (n, "a1,b1,ab") for n in built_in_names() if ds.load(n).is_valid_on(ds.Network("a1,b1,ab"))
]
INNER = [(name, network) for name, network in VALID + ONE_RELAY if ds.load(name).kind == "inner"]
WEIGHTS = st.sampled_from([(1, 0), (0, 1), (1, 1), (1, 3), (5, 2)])
ANY_CHANNEL = st.sampled_from(NETWORKS).flatmap(channels)


@cache  # the cases of one test draw the same channels, and so meet the same bound
def support(name, channel, weights):
    solution = ds.solve(ds.load(name), channel, weights)
    return weights[0] * solution.ra + weights[1] * solution.rb


def assert_inside(inner, outer, channel, weights):
    assert support(inner, channel, weights) <= support(outer, channel, weights) * (1 + 1e-6)


def swapped(channel, one, other):
    swap = str.maketrans(one + other, other + one)
    return ds.Channel.from_db({link.translate(swap): db for link, db in channel.snr_db.items()})


def same(one, other):
    return one.contains(other) and other.contains(one)


@pytest.mark.parametrize("name", built_in_names())
def test_a_file_holds_the_spec_of_its_name(name):
    assert ds.load(name).name == name


@pytest.mark.parametrize(("name", "network"), INNER)
@settings(max_examples=6)
@given(st.data(), WEIGHTS)
def test_every_protocol_obeys_the_cut_set_bound(name, network, data, weights):
    assert_inside(name, "cutset", data.draw(channels(network)), weights)


@pytest.mark.parametrize(("name", "network"), VALID)
@settings(max_examples=4)
@given(st.data(), WEIGHTS)
def test_swapping_terminals_mirrors_and_swapping_relays_keeps(name, network, data, weights):
    channel = data.draw(channels(network))
    expected = pytest.approx(support(name, channel, weights), rel=1e-6, abs=0)
    assert support(name, swapped(channel, "a", "b"), weights[::-1]) == expected
    assert support(name, swapped(channel, "1", "2"), weights) == expected


@pytest.mark.parametrize(("name", "network"), VALID + ONE_RELAY)
@settings(max_examples=2)
@given(st.data(), st.sampled_from(["symmetric", "sum"]))
def test_a_solution_satisfies_the_sympy_constraints(name, network, data, objective):
    channel = data.draw(channels(network, min_db=-20, max_db=40, off=False))
    solution = ds.solve(ds.load(name), channel, objective)
    spec, snrs = solution.spec, {ds.gamma(link): snr for link, snr in channel.snr.items()}
    values = {**solution.values, ds.R_a: solution.ra, ds.R_b: solution.rb}
    assert sum(solution.schedule.values()) == pytest.approx(1)
    assert min(values.values()) >= 0
    # Rows are linear in the unknowns, so each tuned part adds its own term.
    tuned = {Symbol(part.unknown) for part in solution.parts}
    anywhere = {parameter: min(low + 1, high) for parameter, (low, high) in spec.tuning.items()}
    points = [values | dict.fromkeys(tuned, 0) | anywhere]
    for part in solution.parts:
        own = {
            Symbol(key): value for key, value in [(part.unknown, part.amount), *part.tuning.items()]
        }
        points.append(dict.fromkeys(values, 0) | anywhere | own)
    for row in spec.constraints:
        slack = sum(float((row.rhs - row.lhs).xreplace(snrs | point).evalf()) for point in points)
        assert {"<=": -slack, ">=": slack, "==": abs(slack)}[row.sense] <= 1e-6


@given(channels())
def test_the_derived_bound_is_theorem_1(channel):
    assert same(*(ds.region(ds.load(name), channel) for name in ("cutset", "theorem-1")))


@given(ANY_CHANNEL, st.integers(0, 3), st.floats(0, 30))
def test_raising_an_snr_never_shrinks_the_bound(channel, index, more):
    link = channel.network.links[-index - 1]
    better = channel.with_db({link: max(channel.snr_db[link], -90) + more})
    assert ds.region(ds.cutset(), better).contains(ds.region(ds.cutset(), channel))


@pytest.mark.parametrize(
    ("first", "second", "network"),
    [
        ("cf-cmac", "mdf", "diamond"),
        ("cf-cmac", "comabc", "direct-link"),
        ("cf-bc", "ar-df", "interfering"),
    ],
)
@settings(max_examples=4)
@given(st.data())
def test_time_sharing_is_the_hull(first, second, network, data):
    channel = data.draw(channels(network))
    both, *each = (
        ds.region(ds.load(name), channel) for name in (f"{first}+{second}", first, second)
    )
    hull = convex_corners([corner for region in each for corner in region.corners])
    assert same(both, ds.Region("hull", "inner", channel, hull))


@pytest.mark.parametrize(
    ("inner", "outer", "network"),
    [
        ("cf-cmac+mdf", "joint-flow", "diamond"),
        ("cf-bc", "joint-flow", "diamond"),
        ("joint-flow", "cutset-joint", "diamond"),
        ("nnc", "cutset-joint", "diamond"),
        ("cutset-joint", "cutset", "diamond"),
        ("decode-forward+compress-forward", "cutset-joint", "a1,b1,ab"),
        ("mabc+tdbc", "hbc", "a1,b1,ab"),
        ("ar-df", "ar-df-split", "interfering"),
    ],
)
@settings(max_examples=8)
@given(st.data(), WEIGHTS)
def test_the_bounds_beyond_the_paper_are_nested(inner, outer, network, data, weights):
    assert_inside(inner, outer, data.draw(channels(network)), weights)


@settings(max_examples=10)
@given(channels(networks(max_relays=3), min_db=-30, max_db=50), WEIGHTS)
def test_nnc_obeys_the_cut_set_bound_on_any_network(channel, weights):
    assert_inside("nnc", "cutset", channel, weights)


@settings(max_examples=8)
@given(st.sampled_from(["diamond-1", "diamond-2", "diamond-3"]).flatmap(channels))
def test_a_relay_whose_links_are_off_changes_nothing(channel):
    relay = len(channel.network.relays) + 1
    more = channel.with_db({f"a{relay}": -math.inf, f"b{relay}": "off"})
    assert same(ds.region(ds.cutset(), more), ds.region(ds.cutset(), channel))
