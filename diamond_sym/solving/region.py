"""A rate region: a convex polygon between the two axes."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from itertools import pairwise

from diamond_sym.model.assumptions import Model
from diamond_sym.model.channel import Channel
from diamond_sym.model.display import Displayed
from diamond_sym.model.spec import Kind
from diamond_sym.numerics.tolerances import RATE_ACCURACY

Point = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Region(Displayed):
    """The rate pairs of a spec on a channel, in bits per channel use.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> square = ds.region(ds.cutset(), hops)
    >>> square.contains((0.5, 0.5)), square.contains((0.6, 0.0))
    (True, False)
    """

    name: str
    kind: Kind
    channel: Channel
    corners: tuple[Point, ...]
    """The boundary, from `(0, max_rb)` to `(max_ra, 0)`."""
    tolerance: float = 0.0
    """How closely a curved boundary was traced, as a fraction of the rates. Zero without tuning.

    An outer bound's polygon errs outward. A protocol's errs inward, and by more than this if the
    search for its tuning has missed a peak.
    """
    model: Model = field(default_factory=Model)
    """That of the spec."""

    @property
    def max_ra(self) -> float:
        """The largest `R_a`."""
        return self.corners[-1][0]

    @property
    def max_rb(self) -> float:
        """The largest `R_b`."""
        return self.corners[0][1]

    @property
    def max_sum(self) -> float:
        """The largest `R_a + R_b`."""
        return max(ra + rb for ra, rb in self.corners)

    @property
    def symmetric(self) -> float:
        """The largest R with (R, R) in the region."""
        return self.reach((1, 1))

    def reach(self, point: Point) -> float:
        """The largest t with t times `point` in the region."""
        sides = [(1.0, 0.0, self.max_ra), (0.0, 1.0, self.max_rb)]
        for (x0, y0), (x1, y1) in pairwise(self.corners):
            sides.append((y0 - y1, x1 - x0, (y0 - y1) * x0 + (x1 - x0) * y0))
        loads = [(a * point[0] + b * point[1], bound) for a, b, bound in sides]
        return min((bound / load for load, bound in loads if load > 0), default=float("inf"))

    def contains(self, other: Region | Point, tolerance: float = RATE_ACCURACY) -> bool:
        """Whether a region or a rate pair lies inside, to a relative `tolerance`.

        The tolerances of the two polygons are allowed on top of it.
        """
        if isinstance(other, Region) and other.model != self.model:
            warnings.warn(
                f"{self.name} is for the model {self.model}, and {other.name} for {other.model}.",
                stacklevel=2,
            )
        if isinstance(other, Region):
            points, tolerance = other.corners, tolerance + other.tolerance
        else:
            points = (other,)
        least = 1 - tolerance - self.tolerance
        return all(min(point) >= 0 and self.reach(point) >= least for point in points)

    def __repr__(self) -> str:
        return (
            f"<Region of {self.name}{self.model.aside}: "
            f"max_ra = {self.max_ra:.7g}, max_rb = {self.max_rb:.7g}, "
            f"max_sum = {self.max_sum:.7g}, symmetric = {self.symmetric:.7g}>"
        )
