"""Hulls and intersections of regions on one channel, from their corners alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from diamond_sym.numerics.tolerances import RATE_ACCURACY
from diamond_sym.solving.boundary import convex_corners, polar
from diamond_sym.solving.region import Point, Region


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
