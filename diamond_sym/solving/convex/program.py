"""A covering problem as a concave program, if its formulas show that it is one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from sympy import S, Symbol

from diamond_sym.compiler.concavity import concave_column
from diamond_sym.compiler.covering import Covering
from diamond_sym.compiler.program import is_power
from diamond_sym.numerics.arrays import Array, Indices, Mask
from diamond_sym.solving.convex.surfaces import Shape, Surface
from diamond_sym.solving.linear.problems import Problems


class ConcaveProgram(NamedTuple):
    """Rows, each the sum of fixed columns and surfaces, that must cover a demand in unit time."""

    fixed: Array
    """As (lanes, rows, columns). A column that is a surface is zero here."""
    surfaces: Sequence[Surface]
    is_share: Mask
    demand: Array
    """As (rows, 2)."""
    goal: Array
    """As (lanes, 2)."""
    on_ray: bool
    is_added: Mask
    """The rows that keep a correlation at most 1. They come last."""

    def take(self, lanes: Indices) -> ConcaveProgram:
        """Some of the lanes."""
        surfaces = [surface.take(lanes) for surface in self.surfaces]
        return self._replace(fixed=self.fixed[lanes], surfaces=surfaces, goal=self.goal[lanes])


def concave_program(problems: Problems) -> ConcaveProgram | None:
    """The problems as one, if all that is tuned is powers and correlations, and all is concave."""
    covering = problems.covering
    shapes, values = _shapes(covering), {**problems.snr, **held_values(covering)}
    if not shapes or not all((shape.conditions(values) >= 0).all() for shape in shapes):
        return None
    own, added = len(covering.rows), sum(len(shape.correlations) for shape in shapes)
    fixed = np.zeros((len(problems), own + added, len(covering.columns)))
    fixed[:, :own, covering.fixed] = np.moveaxis(problems.fixed_supply, -1, 0)
    return ConcaveProgram(
        fixed=fixed,
        surfaces=[shape.at(values) for shape in shapes],
        is_share=covering.cost > 0,
        demand=np.pad(covering.demand, [(0, added), (0, 0)]),
        goal=problems.goal.T,
        on_ray=problems.on_ray,
        is_added=np.arange(own + added) >= own,
    )


def held_values(covering: Covering) -> dict[Symbol, float]:
    """The parameters whose range is one value."""
    return {parameter: low for parameter, (low, high) in covering.tuning.items() if low == high}


@lru_cache(maxsize=64)
def _shapes(covering: Covering) -> list[Shape]:
    if not any(map(is_power, covering.tuning.values())):
        return []
    held = held_values(covering)
    rhos = [p for p, ends in covering.tuning.items() if p not in held and not is_power(ends)]
    parameters, shapes = [*covering.tuning], []
    for own, (column, *others), _ in covering.knobs:
        powers = [parameters[i] for i in own if is_power(covering.tuning[parameters[i]])]
        terms = [row.get(covering.columns[column], S.Zero) for row in covering.rows]
        concave = concave_column(terms, powers, rhos, covering.tuning)
        if not concave or others or not covering.cost[column]:
            return []
        shapes.append(Shape(column, concave))
    return shapes
