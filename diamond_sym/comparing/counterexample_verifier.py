"""Confirming a suspected violation on one channel, in exact and interval arithmetic.

Floats only suggest a schedule and which rows matter. The point then satisfies the inner rows with
every coefficient at the low end of its 80-digit range, and prices for the outer rows bound the
weighted sum with every coefficient at its high end, over the whole tuning box.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Rational, S, Symbol

from diamond_sym.arithmetic.precise import Box, Exact, as_typed, enclose, power_ratio
from diamond_sym.comparing.power_bound import bound_at_all_powers
from diamond_sym.comparing.sampling import evaluate, sample_positions, tuning_at
from diamond_sym.compiler.instance import Column, LinearProgram
from diamond_sym.compiler.program import IDLE, Matrix, Program
from diamond_sym.model.channel import Channel
from diamond_sym.model.errors import SolveError
from diamond_sym.model.symbols import RATES, gamma, is_share, link_of, state_of, symbols_in
from diamond_sym.numerics.arrays import Array, Indices
from diamond_sym.numerics.branch_and_bound import bound_maximum
from diamond_sym.numerics.tolerances import EXACT_TIE, EXACT_WIDTH, SOLVER_SLACK
from diamond_sym.solving.linear.exact import Unbounded, maximise_exactly
from diamond_sym.solving.linear.optimum import Optimum, find_optimum
from diamond_sym.solving.region import Point

_TUNINGS = 4096  # among which pricing looks for the best of an outer bound
_PRICING_ROUNDS = 25
_BOXES = 1500  # of one state's tuning, that may be open at once


@dataclass(frozen=True)
class Counterexample:
    """A rate pair of the inner spec whose weighted sum the outer spec does not allow.

    Each number is the short decimal that was confirmed, so it can be printed as it is.
    """

    channel: Channel
    point: Point
    """`(R_a, R_b)`, rounded downward."""
    shares: Mapping[str, float]
    """The inner spec's time shares that are used, by name."""
    is_schedule_exact: bool
    """False if the rows tie the shares to irrational values, which `shares` then rounds."""
    flows: Mapping[str, float]
    """Its other unknowns that are used, to the nearest float."""
    tuning: Mapping[str, float]
    weights: Point
    bound: float
    """What the outer spec allows the weighted sum at most, rounded upward."""
    prices: tuple[tuple[str, float], ...]
    """The outer rows, each with its factor, whose sum gives `bound`."""

    @property
    def snr_db(self) -> dict[str, float]:
        """Each link's SNR in dB."""
        return self.channel.snr_db

    @property
    def weighted_sum(self) -> float:
        """The weighted sum of `point`."""
        return float(_weighted(self.weights, self.point))

    @property
    def schedule(self) -> dict[int, float]:
        """The time share of each state that is used."""
        total: dict[int, Fraction] = defaultdict(Fraction)
        for name, share in self.shares.items():
            if state := state_of(Symbol(name)):
                total[int(state)] += as_typed(share)
        return {state: float(share) for state, share in sorted(total.items())}


def confirm(
    inner: Program,
    outer: Program,
    channel: Channel,
    tuning: Mapping[Symbol, float],
    weights: Point,
) -> Counterexample | None:
    """The counterexample with this inner tuning and these weights, if it stands up."""
    snrs = {gamma(link): power_ratio(level) for link, level in channel.snr_db.items()}
    values = snrs | {parameter: as_typed(value) for parameter, value in tuning.items()}
    try:
        cone = _Cone(inner, weights)
        lowest = cone.exactly([(column, values) for column in inner.columns], end=0)
        vertex = cone.solve(lowest.astype(float), inner.columns).x
        reached = float(cone.gain(inner.columns).astype(float) @ vertex)
        bound, prices = _upper_bound(_Cone(outer, weights), snrs, reached)
        if not bound < reached:
            return None
        for x, is_exact in _points(cone, lowest, vertex):
            # Rounding for print may cost a part of the excess, but not most of it.
            if printed := _printed(x[:2], weights, bound, (reached - bound) / 2):
                point = dict(zip(inner.columns, x, strict=True)) | values
                times = _written(inner.uses, point)
                shares = {use.name: float(t) for use, t in times.items() if t and use != IDLE}
                is_short = all(t == as_typed(float(t)) for t in times.values())
                unknowns = {
                    u: formula
                    for u, formula in inner.meanings.items()
                    if u not in (*RATES.values(), *inner.parameters) and not is_share(u)
                }
                return Counterexample(
                    channel=channel,
                    point=printed[0],
                    shares=shares,
                    is_schedule_exact=is_exact and is_short,
                    flows={u.name: float(v) for u, v in _written(unknowns, point).items() if v},
                    tuning=_tuning_used(inner, point),
                    weights=weights,
                    bound=printed[1],
                    prices=tuple(
                        (outer.rows[i].label, float(y) * float(outer.rows[i].scale))
                        for i, y in prices.items()
                    ),
                )
    except (SolveError, Unbounded, _Undefined):
        pass
    return None


def rounded(value: Fraction | float, digits: int, way: str = ROUND_HALF_EVEN) -> Fraction:
    """`value` to some significant digits."""
    return Fraction(Context(digits, way).divide(*value.as_integer_ratio()))


def _written(
    formulas: Mapping[Symbol, Expr], point: Mapping[Symbol, Fraction]
) -> dict[Symbol, Exact]:
    """Symbols of a spec at a point of its program: exactly, if they are fractions."""
    numbers = {symbol: Rational(value) for symbol, value in point.items()}
    values = {symbol: formula.xreplace(numbers) for symbol, formula in formulas.items()}
    return {
        symbol: Fraction(value.p, value.q) if value.is_Rational else float(value)
        for symbol, value in values.items()
        if value.is_Rational or value.evalf().is_finite
    }


def _tuning_used(program: Program, point: Mapping[Symbol, Fraction]) -> dict[str, float]:
    """The parameters of a spec that matter at a point of its program."""
    used = {s for c in program.columns if point[c] for s in (c, *program.parameters_of[c])}
    formulas = {p: program.meanings[p] for p in program.parameters}
    return {
        parameter.name: float(value)
        for parameter, value in _written(formulas, point).items()
        if used & (own := symbols_in(formulas[parameter])) or all(map(link_of, own))
    }


class _Undefined(Exception):
    """A coefficient that has no finite range, or no narrow one where an equality needs it."""


class _Cone(NamedTuple):
    """A program and a weighted sum."""

    program: Program
    weights: Point

    def column(self, unknown: Symbol) -> list[Expr]:
        """An unknown's coefficient in each row."""
        return [row.terms.get(unknown, S.Zero) for row in self.program.rows]

    def gain(self, unknowns: Sequence[Symbol]) -> Any:
        """The weight of each unknown in the sum."""
        weight = dict(zip(self.program.columns, map(as_typed, self.weights), strict=False))
        return np.array([weight.get(unknown, Fraction(0)) for unknown in unknowns])

    def time(self, unknowns: Sequence[Symbol]) -> Any:
        """The time that a unit of each unknown takes."""
        return np.array([Fraction(unknown in self.program.shares) for unknown in unknowns])

    @property
    def is_equality(self) -> Any:
        """Which rows are equalities."""
        return np.array([row.is_equality for row in self.program.rows], bool)

    def exactly(self, columns: Sequence[tuple[Symbol, Mapping[Symbol, Fraction]]], end: int) -> Any:
        """Columns, each at its own values, as fractions: the low ends (0) or the high ends (1)."""
        table = np.empty((len(self.program.rows), len(columns)), object)
        for j, (unknown, values) in enumerate(columns):
            box = {symbol: (value, value) for symbol, value in values.items()}
            for i, (low, high) in enumerate(enclose(self.column(unknown), box)):
                if not high - low < (EXACT_WIDTH if self.program.rows[i].is_equality else math.inf):
                    raise _Undefined
                table[i, j] = (low, high)[end]
        return table

    def solve(self, matrix: Array, unknowns: Sequence[Symbol]) -> Optimum:
        """The optimum in floats."""
        time = self.time(unknowns).astype(float)
        lp = LinearProgram(
            matrix=np.vstack([matrix, -time]),
            constant=np.append(np.zeros(len(matrix)), 1),
            is_equality=np.append(self.is_equality, False),
            gain=self.gain(unknowns).astype(float),
            is_share=time > 0,
            columns=tuple(Column(unknown, 0, {}) for unknown in unknowns),
            row_names=("",) * (len(matrix) + 1),
        )
        return find_optimum(lp, self.program.name)


def _points(cone: _Cone, lowest: Any, vertex: Array) -> Iterator[tuple[Any, bool]]:
    """Exact points near a vertex: with ever longer decimals as shares, and last with any shares."""
    columns = cone.program.columns
    time, gain = cone.time(columns), cone.gain(columns)
    units = np.eye(len(columns), dtype=int) * Fraction(1)
    flows, shares = (np.flatnonzero((vertex > 0) & (time == share)) for share in (0, 1))
    for digits in (*range(3, 11), None) if len(shares) else ():
        schedules = units[:, shares]
        if digits:
            # Fifteen decimals in all, so that a float holds the largest share exactly too.
            amounts = np.array([round(rounded(vertex[j], digits), 15) for j in shares])
            amounts[amounts.argmax()] += 1 - amounts.sum()
            schedules = schedules @ amounts[:, None]
        basis = np.hstack([units[:, flows], schedules])
        used = np.flatnonzero(basis.any(axis=1))
        matrix = lowest[:, used] @ basis[used]
        x = basis @ maximise_exactly(matrix, cone.is_equality, time @ basis, gain @ basis)[0]
        slack = lowest[:, used] @ x[used]
        if time @ x == 1 and min(x) >= 0 and all(slack >= 0) and not slack[cone.is_equality].any():
            yield x, digits is not None


def _upper_bound(
    cone: _Cone, snrs: Mapping[Symbol, Fraction], reached: float
) -> tuple[Exact, dict[int, Fraction]]:
    """A bound on the weighted sum for all tuning, and the prices of the rows that give it.

    At these prices no flow or rate makes a profit, so no schedule beats its best state.
    """
    program = cone.program
    if any(end.rising_row for end in program.open_ends):
        raise _Undefined
    if program.powers:
        return bound_at_all_powers(program, snrs, cone.weights, reached)
    columns, optimum = _generate_columns(cone, snrs)
    unknowns = [unknown for unknown, _ in columns]
    gain = cone.gain(unknowns)
    value = float(gain.astype(float) @ optimum.x)
    if value >= reached:
        return math.inf, {}
    rows = np.flatnonzero(optimum.prices[:-1])
    highest = cone.exactly(columns, end=1)[rows]
    _, found, _ = maximise_exactly(highest, cone.is_equality[rows], cone.time(unknowns), gain)
    prices = {int(i): price for i, price in zip(rows, found, strict=True) if price}
    if any(price < 0 and not program.rows[i].is_equality for i, price in prices.items()):
        return math.inf, {}
    bound: Exact = Fraction(0)
    for unknown, weight in zip(program.columns, cone.gain(program.columns), strict=True):
        column = cone.column(unknown)
        terms = [(price, column[i]) for i, price in prices.items()]
        box = {link: (snr, snr) for link, snr in snrs.items()}
        for parameter in program.parameters_in(term for _, term in terms):
            low, high = program.tuning[parameter]
            box[parameter] = as_typed(low), as_typed(high)
        if unknown in program.shares:
            bound = max(bound, _most(terms, box, value + (reached - value) / 3))
        elif _most(terms, box, -weight) > -weight:
            return math.inf, {}
    return bound, prices


def _generate_columns(
    cone: _Cone, snrs: Mapping[Symbol, Fraction]
) -> tuple[list[tuple[Symbol, dict[Symbol, Fraction]]], Optimum]:
    """The optimum when each unknown may take any mix of tunings, and the columns that it needs."""
    program = cone.program
    size = _TUNINGS if program.tuning else 1
    positions = sample_positions(np.random.default_rng(0), len(program.tuning), size)
    tuning = tuning_at(program.tuning, positions)
    by_column = Matrix(
        [dict(enumerate(cone.column(c))) for c in program.columns], range(len(program.rows))
    )
    values = {link: np.full(size, float(snr)) for link, snr in snrs.items()} | tuning
    table, is_defined = evaluate(by_column, values)
    if not is_defined.all():
        raise _Undefined
    gain, time = (each(program.columns).astype(float) for each in (cone.gain, cone.time))
    chosen = [(j, 0) for j in range(len(program.columns))]
    for rounds_left in reversed(range(_PRICING_ROUNDS)):
        unknowns = [program.columns[j] for j, _ in chosen]
        optimum = cone.solve(np.transpose([table[j, :, n] for j, n in chosen]), unknowns)
        *prices, value = optimum.prices
        profit = np.einsum("i,jin->jn", prices, table) + (gain - time * value)[:, None]
        better = [
            (j, int(n))
            for j, n in enumerate(profit.argmax(axis=1))
            if profit[j, n] > SOLVER_SLACK * value * time[j] and (j, n) not in chosen
        ]
        if not better or not rounds_left:
            break
        chosen += better
    return [
        (program.columns[j], {**snrs, **{p: as_typed(each[n]) for p, each in tuning.items()}})
        for j, n in chosen
    ], optimum


def _most(terms: Sequence[tuple[Fraction, Expr]], box: Box, enough: Exact) -> Exact:
    """A bound on a weighted sum of formulas in a box, which is cut up until that is low enough."""
    free = [symbol for symbol, (low, high) in box.items() if low < high]

    def above(lowest: Array, highest: Array) -> Exact:
        part = {**box}
        for symbol, *corners in zip(free, lowest, highest, strict=True):
            low, high = box[symbol]
            first, last = (low + (Fraction(x) + 1) / 2 * (high - low) for x in corners)
            part[symbol] = first, last
        ranges = enclose([formula for _, formula in terms], part)
        return sum(y * ends[y > 0] for (y, _), ends in zip(terms, ranges, strict=True))

    def bounds(lanes: Indices, low: Array, high: Array) -> tuple[float, Any]:
        return -math.inf, np.array(list(map(above, low.T, high.T)), object)

    return bound_maximum(bounds, len(free), np.array([enough], object), most_parts=_BOXES)[0]


def _printed(
    rates: Sequence[Fraction], weights: Point, bound: Exact, excess: Exact
) -> tuple[Point, float] | None:
    """The rates rounded down and the bound rounded up, if they keep some `excess` between them."""
    for digits in (6, 9, 12):
        ra, rb = (float(rounded(rate, digits, ROUND_FLOOR)) for rate in rates)
        above = rounded(bound, digits, ROUND_CEILING)
        if _weighted(weights, (ra, rb)) - above > max(excess, EXACT_TIE * above):
            return (ra, rb), float(above)
    return None


def _weighted(weights: Point, point: Point) -> Fraction:
    return sum((as_typed(w) * as_typed(r) for w, r in zip(weights, point, strict=True)), Fraction())
