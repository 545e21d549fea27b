"""The model that some rows are written for, where they and the text show it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sympy import Expr, Max, Min, Mul, Piecewise, Pow, S, Symbol, log

from diamond_sym.model.assumptions import AVERAGE_POWER, FULL_DUPLEX, REAL, Model
from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import has_snr, is_share, link_of, symbols_in
from diamond_sym.reading.latex.syntax.paper import Paper

_REAL = (
    r"real.valued|per real\b|\breal,? (additive|awgn|gaussian|signal|channel(?! (gain|coeff))|input"
    r"|scalar|baseband)|(signals|inputs|symbols|quantities)\b[^.]{0,30}\bare real"
)
_COMPLEX = r"complex(?!ity)|circularly.symmetric"
_FULL = (
    r"full.duplex|(transmits?|sends?) and (receives?|listens?) (simultaneously|at the same time)"
)
_HALF = r"half.duplex"
_TIMED = (
    r"half.duplex|\bslots?\b|\bphases?\b(?! (shift|fading|of the))|time.divi|orthogonal|\bbands?\b"
)
_DIVIDED = r"half.duplex|(time|frequency).divi|orthogonal"
_AVERAGE = r"average|burst|energy|power (control|allocation)"


class Weighted(NamedTuple):
    """What stands before a capacity."""

    factor: Expr
    times: frozenset[Symbol]


def words_of(
    paper: Paper, at: int, rows: Sequence[Constraint], carried: Collection[Symbol], own_half: bool
) -> Iterator[tuple[str, str]]:
    """Each word of the model with its evidence. `own_half`: the paper's `C(x)` has a 1/2."""
    rates = [row for row in rows if not row.symbols.isdisjoint(carried)]
    found = [x for row in rates for side in (row.lhs, row.rhs) for x in _weights(side)]
    if not found:
        return
    times = frozenset().union(*(x.times for x in found))
    is_halved = all(x.factor <= S.Half for x in found)
    duplex = _last(paper, at)
    is_real = True
    if own_half and is_halved:
        yield REAL, "the paper's own C(x) has a 1/2"
    elif all(x.factor == S.Half and x.times for x in found):
        yield REAL, "a 1/2 stands beside a time share on every capacity"
    elif is_halved and (said := paper.says(_REAL)):
        yield REAL, _quoted(paper, said[0])
    elif not times and duplex and all(x.factor == S.Half for x in found):
        yield REAL, "full duplex has no slots, so the 1/2 is that of real signals"
    else:
        is_real = False
    is_whole = not times and all(x.factor >= (S.Half if is_real else 1) for x in found)
    has_relay = any(
        link != "ab" for row in rows for link in filter(None, map(link_of, row.symbols))
    )
    is_bursty = _spreads_energy(rows, rates, times)
    if duplex and (is_whole or (is_bursty and not paper.says(_DIVIDED) and len(times) == 1)):
        yield FULL_DUPLEX, _quoted(paper, duplex)
    elif is_whole and is_real and has_relay and not paper.says(_TIMED):
        yield FULL_DUPLEX, "no row divides the time, and the text has no phases"
    if is_bursty and (said := paper.says(_AVERAGE)):
        yield AVERAGE_POWER, f"a power depends on the time, and {_quoted(paper, said[0])}"


def conflict(paper: Paper, model: Model) -> str:
    """What the text says of its signals, if that is not what the factors of the rows say."""
    real, complex_ = paper.says(_REAL), paper.says(_COMPLEX)
    if REAL in model and complex_ and not real:
        return f"{_quoted(paper, complex_[0])}, but the rows have the 1/2 of real signals."
    if REAL not in model and real and not complex_:
        return f"{_quoted(paper, real[0])}, but not every capacity has the 1/2 of real signals."
    return ""


def _quoted(paper: Paper, said: tuple[int, str]) -> str:
    return f'{paper.source.where(said[0])} says "{said[1]}"'


def _last(paper: Paper, at: int) -> tuple[int, str] | None:
    """Where the text says "full duplex", unless it says "half duplex" later, before the rows."""
    full, half = (paper.says(pattern, at) for pattern in (_FULL, _HALF))
    return full[-1] if full and (not half or full[-1][0] >= half[-1][0]) else None


def _weights(
    term: Expr, factor: Expr = S.One, times: frozenset[Symbol] = frozenset()
) -> Iterator[Weighted]:
    if isinstance(term, C | log) and has_snr(term):
        yield Weighted(factor * log(2) if isinstance(term, log) else factor, times)
    elif isinstance(term, Piecewise):
        for value, _ in term.args:
            yield from _weights(value, factor, times)
    elif has_snr(term) and (term.is_Add or term.is_Mul or isinstance(term, Min | Max)):
        for part in term.args if term.is_Mul else ():
            if not has_snr(part):
                number = part if part.is_number else part.primitive()[0]
                factor, times = factor * abs(number), times | symbols_in(part)
        for part in term.args:
            yield from _weights(part, factor, times)


def _spreads_energy(
    rows: Sequence[Constraint], rates: Sequence[Constraint], times: frozenset[Symbol]
) -> bool:
    """Whether an SNR is divided by a time, or a budget weighs powers by their times."""
    calls = {x for row in rates for side in (row.lhs, row.rhs) for x in side.atoms(C, log)}
    divisors = (x.base for call in calls for x in call.atoms(Pow) if x.exp == -1)
    if any(symbols_in(x) and symbols_in(x) <= times for x in divisors):
        return True
    inside = {x for call in calls for x in symbols_in(call) if not link_of(x)} - times
    spent = (x for row in rows if row not in rates for x in (row.lhs - row.rhs).atoms(Mul))
    return any(
        symbols_in(x) & inside and any(s in times or is_share(s) for s in symbols_in(x))
        for x in spent
    )
