"""The primal-dual interior-point method, for programs that are concave in time and energy.

A state with time mu and energies e gives a row `mu f(e/mu)`, which is concave if f is. Each step is
Newton's, in proportion to the variables, so powers of 1e-9 and 1e9 are found as readily as 1.
Nothing found here is taken on trust: see `certificate.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from diamond_sym.numerics.arrays import Array, Indices, Mask
from diamond_sym.solving.convex.program import ConcaveProgram
from diamond_sym.solving.convex.surfaces import Surface

_HALVINGS = 30


class Pace(NamedTuple):
    """How boldly the method goes."""

    steps: int
    to_boundary: float
    """The part of the way to zero that a step may go."""
    least_centring: float
    """The least part of the gap that a step aims to leave."""


PACES = (Pace(70, 0.95, 0.02), Pace(250, 0.7, 0.3), Pace(800, 0.4, 0.7))
"""A bold one may jam against a curved boundary, and the next is then tried."""


class Optimum(NamedTuple):
    """Where the method ends in each lane."""

    powers: list[Array]
    """For each surface, as (lanes, powers)."""
    is_used: list[Mask]
    """Likewise, the powers that are not on their way to having no energy."""
    prices: Array
    """As (lanes, rows)."""


def interior_point(concave: ConcaveProgram, scale: Array, accuracy: float, pace: Pace) -> Optimum:
    """The best powers, to a relative `accuracy` of the value. That is of the order of `scale`."""
    program = whole = _Program.of(concave)
    primal = program.start(scale)
    dual = scale[:, None] / primal
    best, least = (primal.copy(), dual.copy()), np.full(len(scale), np.inf)
    lanes = np.arange(len(scale))
    with np.errstate(all="ignore"):
        for _ in range(pace.steps):
            error, step = program.newton(primal, dual, accuracy, pace)
            better = np.flatnonzero(error < least[lanes])
            least[lanes[better]] = error[better]
            best[0][lanes[better]], best[1][lanes[better]] = primal[better], dual[better]
            going = np.flatnonzero((error > accuracy) & np.isfinite(step).all(axis=(0, 2)))
            if not len(going):
                break
            primal, dual = primal * (1 + step[0]), dual * (1 + step[1])
            if len(going) < len(lanes):
                program, primal, dual, lanes = (
                    program.take(going),
                    primal[going],
                    dual[going],
                    lanes[going],
                )
    primal, dual = best
    prices = dual[:, whole.linear.shape[2] : -1]
    powers = whole.powers(primal)
    used = []
    for surface, energies, p in zip(whole.surfaces, whole.energies, powers, strict=True):
        # Of an amount and what it falls short of earning its price, one goes to zero.
        traded = (prices[:, None] @ abs(surface.tangent(p).gain))[:, 0] / p
        shortfall = dual[:, energies] / traded
        used.append(shortfall < np.sqrt(np.minimum(least, 1))[:, None] * 10)
    return Optimum(powers, used, prices)


class _Program(NamedTuple):
    """Maximise `gain @ z` over z >= 0, with `linear @ z` plus the surfaces >= 0 in each row.

    The variables are the covering's columns, the rates and the energies. The last row is the time
    that is left. A point holds the variables and then the rows' slacks, and its dual their prices.
    """

    linear: Array
    gain: Array
    is_share: Mask
    surfaces: Sequence[Surface]
    energies: list[slice]

    @classmethod
    def of(cls, concave: ConcaveProgram) -> _Program:
        fixed, surfaces, is_share, demand, goal, on_ray, _ = concave
        size, rows, columns = fixed.shape
        ends = np.cumsum([columns + (1 if on_ray else 2), *(len(each.powers) for each in surfaces)])
        linear, gain = np.zeros((size, rows + 1, ends[-1])), np.zeros((size, ends[-1]))
        linear[:, :-1, :columns], linear[:, -1, :columns] = fixed, -1.0 * is_share
        linear[:, :-1, columns : ends[0]] = -demand @ goal[..., None] if on_ray else -demand
        gain[:, columns : ends[0]] = 1 if on_ray else goal
        is_share = np.append(is_share, np.zeros(ends[-1] - columns, bool))
        return cls(linear, gain, is_share, surfaces, list(map(slice, ends[:-1], ends[1:])))

    def take(self, lanes: Indices) -> _Program:
        surfaces = [surface.take(lanes) for surface in self.surfaces]
        return self._replace(linear=self.linear[lanes], gain=self.gain[lanes], surfaces=surfaces)

    def powers(self, primal: Array) -> list[Array]:
        pairs = zip(self.surfaces, self.energies, strict=True)
        return [primal[:, energies] / primal[:, [surface.column]] for surface, energies in pairs]

    def start(self, scale: Array) -> Array:
        """Equal times at unit power. It need not satisfy the rows."""
        size, height, _ = self.linear.shape
        time = 1 / (1 + self.is_share.sum())
        z = np.where(self.is_share, time, (scale / self.gain.max(axis=1))[:, None])
        z[:, self.energies[0].start :] = time * np.hstack([s.steady() for s in self.surfaces])
        values, slopes, _ = self._expansion(z, np.ones((size, height)))
        slack = abs(values) + abs(slopes).max(axis=-1)
        return np.hstack([z, np.where(slack > 0, slack, scale[:, None])])

    def newton(
        self, primal: Array, dual: Array, accuracy: float, pace: Pace
    ) -> tuple[Array, Array]:
        """How far each lane is from optimal, and the next step in parts of the point and dual."""
        size, height, width = self.linear.shape
        z, prices = primal[:, :width], dual[:, width:]
        values, slopes, curvature = self._expansion(z, prices)
        products, worth = primal * dual, slopes * prices[..., None]
        profit, surplus = self.gain * z + worth.sum(axis=1), prices * values
        residual = np.hstack([profit + products[:, :width], surplus - products[:, width:]])
        mean, value = products.mean(axis=1, keepdims=True), (self.gain * z).sum(axis=1)
        # A state that gets next to no time must still show that more would not pay.
        is_unit = self.is_share | (np.arange(width) >= self.energies[0].start)
        unpaid = profit.clip(0) / np.where(is_unit, z, 1)
        error = ((products + abs(residual)).sum(axis=1) + unpaid.sum(axis=1)) / value
        # And a row that is cheap to mend must still hold, since the powers are then kept.
        error += np.nan_to_num(-values / abs(slopes).sum(axis=-1)).clip(0).sum(axis=1)

        system = np.zeros((size, width + height, width + height))
        system[:, :width, :width], system[:, width:, :width] = -curvature, worth
        system[:, :width, width:] = -worth.swapaxes(1, 2)
        system[:, range(width + height), range(width + height)] += products
        # The step toward a product of t for each variable and its price is linear in t.
        sides = np.stack([np.hstack([profit, -surplus]), np.ones_like(primal)], axis=-1)
        unit = np.sqrt(abs(system).max(axis=-1))
        solved = _solve(system / unit[:, None] / unit[..., None], sides / unit[..., None])
        greedy, centring = np.moveaxis(solved / unit[..., None], -1, 0)
        is_variable = np.arange(width + height) < width

        def toward(target: Array) -> tuple[Array, Array]:
            own = greedy + target * centring
            partner = target / products - 1 - own
            step = np.array(
                [np.where(is_variable, own, partner), np.where(is_variable, partner, own)]
            )
            return step, 1 / np.maximum(-step.min(axis=(0, 2)), 1)[:, None]

        step, reach = toward(0 * mean)
        left = (products * (1 + reach * step).prod(axis=0)).mean(axis=1, keepdims=True) / mean
        behind = abs(residual).mean(axis=1, keepdims=True) / 10
        enough = value[:, None] * accuracy / (width + height) / 4
        least = np.minimum(np.maximum(behind, enough), mean)
        step, _ = toward(np.maximum(mean * np.maximum(left**2, pace.least_centring), least))
        step *= pace.to_boundary / np.maximum(-step.min(axis=(0, 2)), pace.to_boundary)[:, None]
        return error, self._short_of_full_correlation(z, step, pace.to_boundary)

    def _short_of_full_correlation(self, z: Array, step: Array, part: float) -> Array:
        """Past a correlation of 1 the rows may be undefined, so no step goes there."""
        for surface, energies in zip(self.surfaces, self.energies, strict=True):
            for places in np.add(surface.correlations, energies.start):
                k, p, q = z[:, places].T
                most = part + (1 - part) * k**2 / (p * q)
                for _ in range(_HALVINGS):
                    k, p, q = (z[:, places] * (1 + step[0][:, places])).T
                    if not (is_past := k**2 > most * p * q).any():
                        break
                    step[:, is_past] /= 2
        return step

    def _expansion(self, z: Array, prices: Array) -> tuple[Array, Array, Array]:
        """The rows' values, and their slopes and priced curvature times the variables."""
        slopes, curvature = self.linear * z[:, None], np.zeros((len(z), z.shape[1], z.shape[1]))
        for surface, energies, powers in zip(
            self.surfaces, self.energies, self.powers(z), strict=True
        ):
            (value, gain), bend = surface.expansion(powers, prices[:, :-1])
            share, time = surface.column, z[:, surface.column, None]
            slopes[:, :-1, share] = time * (value - gain.sum(axis=-1))
            slopes[:, :-1, energies] = time[..., None] * gain
            curvature[:, energies, energies] = bend = time[..., None] * bend
            curvature[:, share, energies] = curvature[:, energies, share] = -bend.sum(axis=1)
            curvature[:, share, share] = bend.sum(axis=(1, 2))
        values = slopes.sum(axis=-1)  # each term is in proportion to the variables
        values[:, -1] += 1
        return values, slopes, curvature


def _solve(systems: Array, sides: Array) -> Array:
    """A lane whose system is singular gets no step, and so ends."""
    with suppress(np.linalg.LinAlgError):
        return np.asarray(np.linalg.solve(systems, sides), float)
    if len(systems) == 1:
        return np.full_like(sides, np.nan)
    return np.concatenate([_solve(a[None], b[None]) for a, b in zip(systems, sides, strict=True)])
