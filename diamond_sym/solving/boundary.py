"""Tracing a region's boundary by weighted sums.

Between two known points, the sum weighted by the chord's normal either finds a point beyond the
chord or shows that the chord is a side. A polygon is thus found exactly, and a curve to any
tolerance.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from diamond_sym.compiler.instance import Setting, instantiate
from diamond_sym.compiler.objective import OBJECTIVES, Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.model.channel import Channel
from diamond_sym.model.errors import InputError
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import R_a, R_b
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import CERTIFIED, CURVE_ACCURACY, SOLVER_SLACK, TUNING_ACCURACY
from diamond_sym.solving.linear.optimum import find_optimum
from diamond_sym.solving.linear.solvers import DEFAULT_SOLVER, solver_named
from diamond_sym.solving.polygons import convex_corners, polar
from diamond_sym.solving.region import Point, Region
from diamond_sym.solving.translation import Vertex
from diamond_sym.solving.tuning.hull import Best
from diamond_sym.solving.tuning.settings import on_one_channel, require_solvable, settings_of

Support = Callable[[Array], Array]
"""For weights (2, n), rate pairs (2, n) that maximise the weighted sums."""


def region(
    spec: Spec,
    channel: Channel,
    *,
    tolerance: float = CURVE_ACCURACY,
    solver: str = DEFAULT_SOLVER,
) -> Region:
    """The rate region of `spec` on `channel`: exact without tuning, else to `tolerance`.

    >>> import diamond_sym as ds
    >>> hops = ds.Channel.parse("a1=0, b1=0")  # one bit on each link
    >>> round(ds.region(ds.cutset(), hops).max_sum, 6)
    1.0
    """
    if not SOLVER_SLACK <= tolerance <= 0.1:
        raise InputError(f"the tolerance is {tolerance}. Give one from 1e-7 to 0.1.")
    program = lower(spec.on(channel.network))
    if program.tuning:
        corners, tolerance = _TunedBoundary(program, channel, solver).trace(tolerance)
        return Region(spec.name, spec.kind, channel, corners, tolerance, spec.model)

    def support(weights: Array) -> Array:
        goals = (Objective(a, b) for a, b in weights.T)
        return np.transpose([_point(program, channel, g, [Setting({})], solver) for g in goals])

    ends = map(tuple, support(np.eye(2)).T.tolist())
    corners = _refine(support, ends, CERTIFIED if solver == DEFAULT_SOLVER else SOLVER_SLACK)
    return Region(spec.name, spec.kind, channel, corners, model=spec.model)


def _point(
    program: Program, channel: Channel, goal: Objective, settings: list[Setting], solver: str
) -> Point:
    lp = instantiate(program, channel.snr, goal, settings)
    values = Vertex(program, channel.snr, lp, find_optimum(lp, program.name, solver).x).columns()
    return values[R_a], values[R_b]


class _TunedBoundary:
    """The batch tunes for many weights at once. PuLP then finds a protocol's point for each."""

    def __init__(self, program: Program, channel: Channel, solver: str) -> None:
        require_solvable(program, channel.snr, OBJECTIVES["sum"])
        self._program, self._channel, self._solver = program, channel, solver_named(solver)
        self._hull = on_one_channel(program, channel.snr)
        self._fences: list[tuple[float, float, float]] = []  # a R_a + b R_b <= c
        self._gap = 0.0

    def trace(self, tolerance: float) -> tuple[tuple[Point, ...], float]:
        """The corners, and the tolerance reached. The four headline rates get full accuracy."""
        diagonal = self._hull.along(np.ones((2, 1)), np.zeros(1, np.intp))
        ends = self._support(np.array([[1.0, 0, 1], [0, 1, 1]]), TUNING_ACCURACY)
        known = [*self._points(diagonal, [OBJECTIVES["symmetric"]]), *map(tuple, ends.T.tolist())]
        corners = _refine(partial(self._support, accuracy=tolerance / 5), known, tolerance * 0.75)
        if self._program.kind == "inner":
            return corners, tolerance
        return _enclosed(self._fences), max(tolerance, tolerance * 0.75 + self._gap)

    def _support(self, weights: Array, accuracy: float) -> Array:
        best = self._hull.support(weights, np.zeros(weights.shape[1], np.intp), accuracy)
        return np.transpose(self._points(best, [Objective(a, b) for a, b in weights.T]))

    def _points(self, best: Best, goals: list[Objective]) -> list[Point]:
        self._fences += zip(*best.normal.tolist(), best.upper_bound.tolist(), strict=True)
        gaps = best.upper_bound[best.value > 0] / best.value[best.value > 0] - 1
        self._gap = float(gaps.max(initial=self._gap))
        if self._program.kind == "outer":  # its polygon is of the fences, and points only guide it
            points = np.array([candidate.point for candidate in best.candidates])
            return [*map(tuple, np.einsum("crg,cg->gr", points, best.time).tolist())]
        return [
            _point(
                self._program,
                self._channel,
                goal,
                settings_of(self._program, best, index),
                self._solver,
            )
            for index, goal in enumerate(goals)
        ]


def _enclosed(fences: list[tuple[float, float, float]]) -> tuple[Point, ...]:
    """The corners of the polygon within `a R_a + b R_b <= c`, for each (a, b, c)."""
    width = min(c / a for a, _, c in fences if a > 0)
    height = min(c / b for _, b, c in fences if b > 0)
    points = [(width, 0.0), (0.0, height)]
    if width and height:
        sides = convex_corners([(a / c, b / c) for a, b, c in fences])
        points += [(min(x, width), min(y, height)) for x, y in polar(sides)]
    return convex_corners(points)


def _refine(support: Support, known: Iterable[Point], tolerance: float) -> tuple[Point, ...]:
    """The corners of the region, from `known` points that include the best of each rate."""
    points = list(known)
    settled: set[tuple[Point, Point]] = set()
    while True:
        corners = convex_corners(points)
        chords = [
            (left, right)
            for left, right in pairwise(corners)
            if (left, right) not in settled and left[0] < right[0] and left[1] > right[1]
        ]
        if not chords:
            return corners
        settled.update(chords)
        (x0, y0), (x1, y1) = np.moveaxis(np.array(chords), 0, -1)
        weights = np.array([y0 - y1, x1 - x0]) / ((y0 - y1) * x0 + (x1 - x0) * y0)
        found = support(weights)
        beyond = (weights * found).sum(axis=0) > 1 + tolerance
        points += map(tuple, found.T[beyond].tolist())
