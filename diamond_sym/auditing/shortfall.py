"""Does a written term bound a capacity? A proof that it does, or SNRs at which it does not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from sympy import Expr, Rational, Symbol

from diamond_sym.arithmetic import precise
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.intervals import Interval, enclose
from diamond_sym.auditing.probes import Probes
from diamond_sym.compiler.program import within
from diamond_sym.model.body import Ranges
from diamond_sym.model.symbols import gamma, symbols_in
from diamond_sym.numerics.arrays import Array, Indices
from diamond_sym.numerics.branch_and_bound import bound_maximum
from diamond_sym.numerics.tolerances import TIE, WRITTEN_ROUNDING
from diamond_sym.proving.prover import is_proved, prove

_FAINTEST = -200.0  # dB: stands for a link that is off
_NEARLY = 1 - WRITTEN_ROUNDING
_TRIES = 3
_MOST_BOXES = 20_000


@dataclass(frozen=True)
class Comparison:
    """How a term stands to a capacity, over all SNRs.

    It is `tuned` if the answer depends on the tuning parameters. It is `below` only if it is
    below for all their values, and then the other fields hold the witness.
    """

    verdict: Literal["equal", "above", "below", "tuned", "unknown"]
    snr_db: Mapping[str, float] | None = None
    term: float = 0.0
    capacity: float = 0.0


def compare(term: Expr, capacity: Expr, probes: Probes, tuning: Ranges) -> Comparison:
    """Try the probes, and ask the prover if none of them shows a shortfall."""
    if term == capacity:
        return Comparison("equal")
    tuning = _ranges_in(term, tuning)
    if witness := shortfall(term, capacity, probes, tuning):
        return witness
    proof = prove(capacity, term, tuning)
    is_alike = np.allclose(highest(term, probes, tuning), probes([capacity])[0], TIE, 0)
    if proof.verdict == "proved" or (
        is_alike and is_proved(capacity * Rational(_NEARLY), term, tuning)
    ):
        return Comparison("equal" if is_alike else "above")
    if proof.verdict == "refuted":
        snr_db = {link: max(proof.snr_db.get(link, 0.0), _FAINTEST) for link in probes.snr_db}
        if witness := _confirmed(term, capacity, snr_db, tuning):
            return witness
    return Comparison("tuned" if tuning else "unknown")


def shortfall(term: Expr, capacity: Expr, probes: Probes, tuning: Ranges) -> Comparison | None:
    """A probe at which a term is below a capacity, whatever its tuning."""
    tuning = _ranges_in(term, tuning)
    indices = _shortfalls(highest(term, probes, tuning), probes([capacity])[0])
    tried = (_confirmed(term, capacity, probes.channel(index), tuning) for index in indices)
    return next(filter(None, tried), None)


def highest(term: Expr, probes: Probes, tuning: Ranges) -> Array:
    """A term's largest value over its parameters at each probe, found by zooming in."""
    tuning = _ranges_in(term, tuning)
    if not tuning:
        return probes([term])[0]
    formula, random = Formulas([term]), np.random.default_rng(0)
    best = np.full((len(tuning), 1, len(probes)), 0.5)
    for radius in 0.5 ** np.arange(16):
        steps = random.uniform(-radius, radius, (len(tuning), 16 * len(tuning), 1))
        tried = np.concatenate([best, np.clip(best + steps, 0, 1)], axis=1)
        settings = dict(zip(tuning, map(within, tuning.values(), tried), strict=True))
        values = np.nan_to_num(formula(probes.values | settings)[0], nan=-np.inf)
        best = np.take_along_axis(tried, values.argmax(axis=0)[None, None], axis=1)
    return values.max(axis=0)


def _ranges_in(term: Expr, tuning: Ranges) -> Ranges:
    return {parameter: ends for parameter, ends in tuning.items() if parameter in symbols_in(term)}


def _shortfalls(written: Array, needed: Array) -> Iterator[int]:
    """The probes to try as witnesses: the plainest with a clear gap, then the widest gaps."""
    with np.errstate(all="ignore"):
        gap = np.nan_to_num((needed - written) / (abs(needed) + abs(written)))
        clear = (gap > 0.02) & (needed - written > 0.01)
    yield from np.flatnonzero(clear)[:1]
    yield from (index for index in np.argsort(-gap)[:_TRIES] if gap[index] > TIE)


def _confirmed(
    term: Expr, capacity: Expr, snr_db: Mapping[str, float], tuning: Ranges
) -> Comparison | None:
    """The witness, if high precision bears it out, or for a tuned term interval arithmetic."""
    box = {gamma(link): (precise.power_ratio(level),) * 2 for link, level in snr_db.items()}
    ((needed, _),) = precise.enclose([capacity], box)
    if tuning:
        one = Probes({link: np.array([level]) for link, level in snr_db.items()}, {})
        written = highest(term, one, tuning)[0]
        below = _stays_below(term, one, tuning, float(needed) * (1 - TIE))
    else:
        ((_, written),) = precise.enclose([term], box)
        below = written < needed * _NEARLY
    return Comparison("below", snr_db, float(written), float(needed)) if below else None


def _stays_below(term: Expr, channel: Probes, tuning: Ranges, ceiling: float) -> bool:
    """Whether a term is below `ceiling` all over its tuning box, by halving the doubtful parts."""
    formula = Formulas([term])
    box: dict[Symbol, Interval] = {snr: Interval(x, x) for snr, x in channel.values.items()}

    def bounds(lanes: Indices, low: Array, high: Array) -> tuple[float, Array]:
        for (parameter, ends), *corners in zip(tuning.items(), low, high, strict=True):
            box[parameter] = Interval(*np.interp(corners, (-1, 1), ends))
        return -np.inf, np.broadcast_to(enclose(formula, box)[0].high, len(lanes))

    return bool(bound_maximum(bounds, len(tuning), [ceiling], most_parts=_MOST_BOXES) < ceiling)
