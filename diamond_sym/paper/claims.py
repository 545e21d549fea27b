"""The paper's numerical claims. Each compares two regions along some rays from the origin."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from diamond_sym.numerics.tolerances import RATE_ACCURACY
from diamond_sym.paper.comparison import PRINTED, Comparison
from diamond_sym.solving.region import Point, Region

CLOSE = 0.95  # of the outer bound, at equal rates


class Reading(NamedTuple):
    """Where one ray leaves each of two regions."""

    subject: Point
    rival: Point

    @property
    def ratio(self) -> float:
        """How far the subject reaches, as a multiple of how far its rival does."""
        return sum(self.subject) / sum(self.rival)


@dataclass(frozen=True)
class Verdict:
    """Whether a claim holds of two specs, and the rate pairs that decide it."""

    holds: bool
    subject: str
    rival: str
    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class Relation:
    """What a claim says of two regions: on which rays to look, and which ratios bear it out."""

    rays: Callable[[Region, Region], list[Point]]
    accepts: Callable[[float, float], bool]
    """Given a ratio, and the error that it may have."""

    def decide(self, subject: Region, rival: Region) -> Verdict:
        """Whether every ray bears it out. A ratio within the regions' accuracy of 1 is a tie."""
        readings = tuple(
            Reading(_exit(subject, ray), _exit(rival, ray)) for ray in self.rays(subject, rival)
        )
        error = RATE_ACCURACY + subject.tolerance + rival.tolerance
        holds = all(self.accepts(reading.ratio, error) for reading in readings)
        return Verdict(holds, subject.name, rival.name, readings)


def _exit(region: Region, ray: Point) -> Point:
    reach = region.reach(ray)
    return reach * ray[0], reach * ray[1]


def _axes(subject: Region, rival: Region) -> list[Point]:
    return [(1, 0), (0, 1)]


def _diagonal(subject: Region, rival: Region) -> list[Point]:
    return [(1, 1)]


def _farthest_corner(subject: Region, rival: Region) -> list[Point]:
    """The rival is convex, so it holds the subject if it holds this corner."""
    return [min(subject.corners, key=rival.reach)]


def _nearest_between_axes(subject: Region, rival: Region) -> list[Point]:
    """A polygon can touch a convex region around it only at a corner or along a whole side."""
    middles = [((x0 + x1) / 2, (y0 + y1) / 2) for (x0, y0), (x1, y1) in pairwise(subject.corners)]
    return [min([*subject.corners[1:-1], *middles], key=rival.reach)]


def _exceeds(ratio: float, error: float) -> bool:
    return ratio > 1 + error


MEETS_ON_AXES = Relation(_axes, lambda ratio, error: abs(ratio - 1) <= error)
SHORT_BETWEEN_AXES = Relation(_nearest_between_axes, lambda ratio, error: ratio < 1 - error)
INSIDE = Relation(_farthest_corner, lambda ratio, error: ratio <= 1 + error)
REACHES_OUTSIDE = Relation(_farthest_corner, _exceeds)
COMES_CLOSE = Relation(_diagonal, lambda ratio, error: ratio >= CLOSE)
BEATS_ON_AXES = Relation(_axes, _exceeds)
BEATS_AT_EQUAL_RATES = Relation(_diagonal, _exceeds)


class Claim(NamedTuple):
    """One statement of the paper about two specs on one of its channels."""

    channel: str
    subject: str
    relation: Relation
    rival: str
    text: str

    def decide(self, comparison: Comparison) -> Outcome:
        """The verdicts on the regions of the claim's channel."""
        names = self.subject, self.rival
        without_half = (comparison.regions[name] for name in names)
        with_half = (comparison.regions[PRINTED.get(name, name)] for name in names)
        return Outcome(self, self.relation.decide(*without_half), self.relation.decide(*with_half))


class Outcome(NamedTuple):
    """A claim's verdicts without and with the 1/2 that the paper prints in its lattice rates."""

    claim: Claim
    without_half: Verdict
    with_half: Verdict


CLAIMS = (
    Claim("I", "mdf", MEETS_ON_AXES, "theorem-1", "MDF meets the outer bound on both axes"),
    Claim("I", "mdf", SHORT_BETWEEN_AXES, "theorem-1", "MDF does not meet it between the axes"),
    Claim("I", "cf-bc", INSIDE, "mdf", "CF-BC lies inside MDF"),
    Claim("I", "cf-cmac", REACHES_OUTSIDE, "mdf", "CF-CMAC reaches outside MDF"),
    Claim("II", "cf-bc", REACHES_OUTSIDE, "mdf", "CF-BC reaches outside MDF"),
    Claim("II", "cf-cmac", REACHES_OUTSIDE, "mdf", "CF-CMAC reaches outside MDF"),
    Claim("III", "cf-bc", REACHES_OUTSIDE, "mdf", "CF-BC reaches outside MDF"),
    Claim("III", "cf-cmac", REACHES_OUTSIDE, "mdf", "CF-CMAC reaches outside MDF"),
    Claim("III", "cf-bc", COMES_CLOSE, "theorem-1", "CF-BC comes close to the outer bound"),
    Claim("III", "cf-cmac", COMES_CLOSE, "theorem-1", "CF-CMAC comes close to the outer bound"),
    Claim("direct", "cf-bc", INSIDE, "comabc", "CF-BC lies inside CoMABC"),
    Claim("direct", "comabc", BEATS_ON_AXES, "cf-cmac", "CoMABC beats CF-CMAC on the axes"),
    Claim("direct", "cf-cmac", REACHES_OUTSIDE, "comabc", "CF-CMAC reaches outside CoMABC"),
    Claim("interfering", "ar-df", BEATS_ON_AXES, "cf-cmac", "AR-DF beats CF-CMAC on the axes"),
    Claim(
        "interfering",
        "cf-cmac",
        BEATS_AT_EQUAL_RATES,
        "ar-df",
        "CF-CMAC beats AR-DF at equal rates",
    ),
)
