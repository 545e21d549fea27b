from fractions import Fraction

import numpy as np
import pytest

from diamond_sym.numerics.branch_and_bound import bound_maximum

PEAKS = np.array([[0.3, -1.0], [-0.7, 0.123]])  # as (dimensions, lanes)
HEIGHTS = np.array([2.0, 5.0])


def cones(lanes, low, high):
    """Each lane falls from its peak with slope 1 in each dimension."""
    middle = HEIGHTS[lanes] - abs((low + high) / 2 - PEAKS[:, lanes]).sum(axis=0)
    return middle, middle + 1.5 * (high - low).sum(axis=0) / 2


def test_each_lane_is_bounded_to_the_accuracy():
    bound = bound_maximum(cones, 2, np.zeros(2), most_parts=1000, accuracy=1e-9)
    assert (bound >= HEIGHTS).all()
    assert bound == pytest.approx(HEIGHTS, rel=2e-9)


def test_a_search_that_is_cut_short_is_loose_but_still_above():
    assert (bound_maximum(cones, 2, np.zeros(2), most_parts=1) > HEIGHTS + 0.1).all()


def test_fractions_stay_exact():
    def third(lanes, low, high):
        widths = (high - low).sum(axis=0)
        return -np.inf, np.array([Fraction(1, 3) + Fraction(width) for width in widths], object)

    def bound(dimensions, enough):
        return bound_maximum(third, dimensions, np.array([enough], object), most_parts=64)[0]

    assert bound(0, Fraction(1, 3)) == Fraction(1, 3)
    assert bound(1, Fraction(1, 2)) == Fraction(1, 3) + Fraction(1, 8)
    assert bound(1, Fraction(1, 3)) > Fraction(1, 3)
