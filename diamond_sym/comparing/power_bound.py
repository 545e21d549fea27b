"""A bound on a weighted sum of rates at all powers, in exact and interval arithmetic.

Floats only suggest prices for the rows, and powers for each state. At those prices a state's worth
is concave in its powers, so it lies below its tangent, whose slopes lie between those of two short
chords. Where no slope is positive, the worth is at most the tangent's value at zero power.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from sympy import Expr, S, Symbol

from diamond_sym.arithmetic.precise import Exact, as_typed, enclose
from diamond_sym.compiler.concavity import concave_column
from diamond_sym.compiler.covering import DEMANDS, Covering
from diamond_sym.compiler.program import Program
from diamond_sym.model.symbols import RATES
from diamond_sym.numerics.tolerances import CERTIFIED
from diamond_sym.solving.convex.certificate import certified_bound
from diamond_sym.solving.convex.interior_point import PACES, interior_point
from diamond_sym.solving.convex.program import concave_program
from diamond_sym.solving.linear.problems import Problems
from diamond_sym.solving.region import Point

Values = Mapping[Symbol, Fraction]

_CHORD = Fraction(1, 10**25)  # as a part of the power


def bound_at_all_powers(
    program: Program, snrs: Values, weights: Point, scale: float
) -> tuple[Exact, dict[int, Fraction]]:
    """The bound, which may be infinite, and the prices of the rows that give it."""
    if not (suggested := _suggested(program, snrs, weights, scale)):
        return math.inf, {}
    prices, powers = suggested
    bound = verified_bound(program, snrs, weights, prices, powers)
    least = CERTIFIED**0.5 * max(map(abs, prices))  # the others count, but are not worth listing
    return bound, {i: y for i, y in enumerate(prices[: len(program.rows)]) if abs(y) > least}


def verified_bound(
    program: Program, snrs: Values, weights: Point, prices: Sequence[Fraction], powers: Values
) -> Exact:
    """What any prices and any positive powers prove.

    There is a price for each row, and then one for each correlation, which is at most 1.
    """
    rows, rhos = program.rows, [p for p in program.tuning if p not in program.powers]
    is_free = [row.is_equality and row.symbols.isdisjoint(program.tuning) for row in rows]
    if any(y < 0 and not (i < len(rows) and is_free[i]) for i, y in enumerate(prices)):
        return math.inf
    gains = dict(zip(RATES.values(), map(as_typed, weights), strict=True))
    bound: Exact = Fraction(0)
    for unknown, own in program.parameters_of.items():
        terms = [row.terms.get(unknown, S.Zero) for row in rows]
        concave = concave_column(
            terms, [p for p in own if p in program.powers], rhos, program.tuning
        )
        if not concave or {*own} != {*concave.powers}:
            return math.inf
        conditions = [condition for entry in concave.entries for condition in entry.conditions]
        if any(low < 0 for low, _ in enclose(conditions, {x: (v, v) for x, v in snrs.items()})):
            return math.inf
        priced = [(y, term) for y, term in zip(prices, concave.formulas, strict=True) if y]
        most = _below_tangent(priced, snrs, {p: powers[p] for p in own})
        if unknown in program.shares:
            bound = max(bound, most)
        elif not most <= -gains.get(unknown, 0):
            return math.inf
    return bound


def _below_tangent(terms: Sequence[tuple[Fraction, Expr]], snrs: Values, at: Values) -> Exact:
    """A value that a concave sum exceeds at no powers."""

    def ends(changes: Values) -> tuple[Exact, Exact]:
        box = {symbol: (x, x) for symbol, x in {**snrs, **at, **changes}.items()}
        ranges = [*zip(terms, enclose([term for _, term in terms], box), strict=True)]
        return (
            sum(y * both[y < 0] for (y, _), both in ranges),
            sum(y * both[y > 0] for (y, _), both in ranges),
        )

    most = here = ends({})[1]
    for power, value in at.items():
        before, after = (ends({power: value * (1 + side * _CHORD)})[0] for side in (-1, 1))
        if not (value > 0 and here <= before and after > -math.inf):
            return math.inf
        most += (here - after) / _CHORD
    return most


def _suggested(
    program: Program, snrs: Values, weights: Point, scale: float
) -> tuple[list[Fraction], Values] | None:
    """Prices and powers from the interior-point method, on the rows as they stand."""
    signed = [
        (i, sign) for i, row in enumerate(program.rows) for sign in (1, -1)[: 1 + row.is_equality]
    ]
    rows = [{c: sign * term for c, term in program.rows[i].terms.items()} for i, sign in signed]
    rows += [{R: S.One, demand: -S.One} for R, demand in zip(RATES.values(), DEMANDS, strict=True)]
    covering = Covering(
        program.name,
        tuple(rows),
        program.columns,
        frozenset(program.shares),
        (True, True),
        program.tuning,
        frozenset(),
    )
    floats = {link: np.array([float(snr)]) for link, snr in snrs.items()}
    concave = concave_program(Problems(covering, floats, np.transpose([weights]), on_ray=False))
    if not concave:
        return None
    powers, _, duals = interior_point(concave, np.array([scale]), CERTIFIED, PACES[1])
    # A little more than the weights is paid for, so that rounding leaves no rate a profit.
    found = certified_bound(concave, powers, duals)[1][0] * (1 + 1000 * CERTIFIED)
    if not np.isfinite([*found, *np.hstack(powers)[0]]).all():
        return None
    prices = [Fraction(0)] * len(program.rows) + [*map(Fraction, found[len(rows) :])]
    for (i, sign), price in zip(signed, found, strict=False):
        prices[i] += sign * Fraction(price)
    return prices, {
        power: Fraction(value)
        for surface, values in zip(concave.surfaces, powers, strict=True)
        for power, value in zip(surface.powers, values[0], strict=True)
    }
