"""The best powers of a concave program. No state then gains by being split among several."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sympy import Symbol

from diamond_sym.numerics.arrays import Array, Indices
from diamond_sym.numerics.tolerances import CERTIFIED
from diamond_sym.solving.convex.certificate import certified_bound
from diamond_sym.solving.convex.interior_point import PACES, interior_point
from diamond_sym.solving.convex.program import ConcaveProgram, concave_program, held_values
from diamond_sym.solving.linear.problems import Answers, Problems
from diamond_sym.solving.tuning.search import Tuned


def best_powers(problems: Problems, accuracy: float) -> tuple[Tuned, Array] | None:
    """Each lane's powers, and a value that no powers exceed. None if the program is not concave."""
    covering, size = problems.covering, len(problems)
    if not (program := concave_program(problems)):
        return None
    everyone, powers = _Lanes(problems, program), [each.steady() for each in program.surfaces]
    best = everyone.solve(powers)
    bound, prices = certified_bound(
        program, powers, np.pad(best.prices, [(0, program.is_added.sum()), (0, 0)]).T
    )

    def short_of_bound(lanes: Indices, slack: float = 1) -> Indices:
        return np.flatnonzero(best.value[lanes] * (1 + slack * accuracy) < bound[lanes])

    for pace in PACES:
        if not len(lanes := short_of_bound(np.arange(size), 1 if pace is PACES[0] else 10)):
            break
        some, scale = everyone.take(lanes), np.where(best.value > 0, best.value, 1)[lanes]
        inside, is_used, duals = interior_point(some.program, scale, accuracy / 20, pace)
        closer, duals = certified_bound(some.program, inside, duals)
        prices[lanes] = np.where((closer < bound[lanes])[:, None], duals, prices[lanes])
        bound[lanes] = np.minimum(closer, bound[lanes])
        # The method stays inside, but a power of exactly zero is the plainer answer.
        for tried in ([p * used for p, used in zip(inside, is_used, strict=True)], inside):
            if len(short := short_of_bound(lanes)):
                then = some.take(short).solve([p[short] for p in tried])
                better = then.value > best.value[lanes[short]]
                best.put(lanes[short[better]], then.take(better))
                for own, other in zip(powers, tried, strict=True):
                    own[lanes[short[better]]] = other[short[better]]
    best.prices = np.where(np.isfinite(bound), prices.T[~program.is_added], best.prices)
    tuning = {parameter: values[None] for parameter, values in everyone.tuning(powers).items()}
    time = {[*covering.tuning][i]: best.x[k.columns] for k in covering.knobs for i in k.parameters}
    bound = np.maximum(bound, best.value) * (1 + 2 * CERTIFIED)
    return Tuned(best, tuning, time, np.ones(size, bool)), bound


class _Lanes(NamedTuple):
    problems: Problems
    program: ConcaveProgram

    def take(self, lanes: Indices) -> _Lanes:
        return _Lanes(self.problems.take(lanes), self.program.take(lanes))

    def tuning(self, powers: Sequence[Array]) -> dict[Symbol, Array]:
        covering, size = self.problems.covering, len(self.problems)
        tuning = {parameter: np.full(size, x) for parameter, x in held_values(covering).items()}
        for surface, values in zip(self.program.surfaces, powers, strict=True):
            for power, each in zip(surface.powers, surface.ordinary(values).T, strict=True):
                tuning[power] = each.clip(*covering.tuning[power])
        return tuning

    def solve(self, powers: Sequence[Array]) -> Answers:
        covering, values = self.problems.covering, {**self.problems.snr, **self.tuning(powers)}
        return self.problems.solve(covering.matrix(values), covering.cost)
