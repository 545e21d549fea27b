import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import diamond_sym as ds
from diamond_sym.solving.boundary import convex_corners
from diamond_sym.solving.polygons import coincide, hull, intersection

RATES = st.integers(1, 40).map(lambda n: n / 8)
POINTS = st.lists(st.tuples(RATES, RATES), min_size=1, max_size=5)


def below(points, tolerance=0.0):
    return ds.Region("x", "outer", ds.Channel.named("I"), convex_corners(points), tolerance)


@settings(max_examples=100)
@given(st.lists(POINTS, min_size=1, max_size=3), st.tuples(RATES, RATES))
@example([[(0, 2), (1, 0)], [(0, 1), (2, 0)]], (1, 1))
def test_an_intersection_reaches_as_far_as_its_shortest_part(point_sets, direction):
    parts = list(map(below, point_sets))
    for ray in direction, (1, 0), (0, 1):
        assert intersection(parts).reach(ray) == pytest.approx(min(p.reach(ray) for p in parts))


def test_a_hull_is_the_region_of_time_sharing():
    one, other, channel = ds.load("cf-cmac"), ds.load("comabc"), ds.Channel.named("direct")
    shared = hull([ds.region(one, channel), ds.region(other, channel)])
    assert shared.name == "cf-cmac+comabc"
    assert coincide(shared, ds.region(one + other, channel))


def test_polygons_do_not_coincide_through_their_tolerances():
    small, large = below([(1, 1)], 1e-3), below([(1, 1.0001)], 1e-3)
    assert not coincide(small, large) and not coincide(large, small)
