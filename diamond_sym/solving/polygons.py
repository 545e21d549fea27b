"""The geometry of regions on one channel: corners, sides, hulls and intersections."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from diamond_sym.numerics.tolerances import CERTIFIED, RATE_ACCURACY
from diamond_sym.solving.region import Point, Region


def convex_corners(points: list[Point]) -> tuple[Point, ...]:
    """The corners of all that lies below the points' convex hull, from one axis to the other."""
    width, height = map(max, zip(*points, strict=True))
    corners = [(0.0, height)]
    for x, y in [*sorted(points, key=lambda point: (point[0], -point[1])), (width, 0.0)]:
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if (y0 - y) * x1 + (x - x0) * y1 > ((y0 - y) * x0 + (x - x0) * y0) * (1 + CERTIFIED):
                break
            corners.pop()
        corners.append((x, y))
    return tuple(dict.fromkeys(corners))


def polar(corners: Iterable[Point]) -> list[Point]:
    """The (a, b) of each side `a R_a + b R_b <= 1`. From the sides, it gives back the corners."""
    return [
        ((y0 - y1) / (area := x1 * y0 - x0 * y1), (x1 - x0) / area)
        for (x0, y0), (x1, y1) in pairwise(corners)
    ]


def hull(parts: Sequence[Region]) -> Region:
    """Time sharing among some protocols."""
    return _combined(parts, "+", convex_corners([p for part in parts for p in part.corners]))


def intersection(parts: Sequence[Region]) -> Region:
    """What each of some outer bounds allows. Each must allow some of both rates."""
    sides = [side for part in parts for side in polar(part.corners)]
    return _combined(parts, " & ", convex_corners(polar(convex_corners(sides))))


def coincide(one: Region, other: Region, tolerance: float = RATE_ACCURACY) -> bool:
    """Whether two polygons are the same, however far each may be from its true boundary."""
    one, other = replace(one, tolerance=0), replace(other, tolerance=0)
    return one.contains(other, tolerance) and other.contains(one, tolerance)


def _combined(parts: Sequence[Region], sign: str, corners: tuple[Point, ...]) -> Region:
    name = sign.join(part.name for part in parts)
    return replace(parts[0], name=name, corners=corners, tolerance=max(p.tolerance for p in parts))
