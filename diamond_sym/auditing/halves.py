"""Rates of a real channel, which have a factor of 1/2, among those of a complex one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from sympy import Expr, Max, Min, Mul, Piecewise, S, log

from diamond_sym.auditing.findings import Finding, listed
from diamond_sym.compiler.passes import as_written
from diamond_sym.model.assumptions import REAL
from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import has_snr, is_share, state_of, symbols_in

_WORDS = {
    False: (
        "a factor",
        "none",
        "Drop the 1/2: here C(x) = log2(1 + x), in bits per complex channel use. If it stands for "
        "half of the state's time, it is right.",
    ),
    True: ("no factor", "one", "Add the 1/2: also with real signals, C(x) = log2(1 + x)."),
}


def has_halves(spec: Spec) -> bool:
    """Whether at least half of the capacities in a spec have a factor of 1/2 or less."""
    terms = (term for row in as_written(spec).rows for term in row.terms.values())
    factors = [factor for term in terms for factor in _factors(term, 1.0)]
    return 2 * sum(factor < 0.51 for factor in factors) >= len(factors) > 0


def mixed_halves(spec: Spec, suspects: Collection[str]) -> Iterator[Finding]:
    """One finding for each state whose capacities have the other model's factor, among others.

    In an outer bound only the rows in `suspects` count: a sound row may be the mean of two cuts.
    """
    is_real, own = REAL in spec.model, float(spec.model.dimensions)
    foreign: dict[int | None, list[tuple[str, Expr]]] = defaultdict(list)
    fitting: list[Expr] = []
    for row in as_written(spec).rows:
        weights = [w for unknown, w in row.terms.items() if unknown != 1 and not is_share(unknown)]
        units = {1.0, *(abs(float(weight)) for weight in weights if weight.is_number)}
        units |= set() if weights else {1 / own}  # among capacities alone, a common factor cancels
        timed = [(state_of(u), term) for u, term in row.terms.items() if u != 1 and is_share(u)]
        for state, term in [*timed, (None, row.terms.get(S.One, S.Zero))]:
            for factor in _factors(term, 1.0):
                is_foreign = math.isclose(factor, 1 if is_real else 0.5)
                if any(math.isclose(factor, own * unit) for unit in units):
                    fitting.append(term)
                elif is_foreign and (spec.kind == "inner" or row.label in suspects):
                    foreign[int(state) if state else None].append((row.label, term))
    if not fitting:
        return
    plainest = min(fitting, key=lambda term: len(symbols_in(term)))
    here, there, remedy = _WORDS[is_real]
    for state, terms in foreign.items():
        yield Finding(
            "warning",
            "half-factor",
            f"There is {here} of 1/2 in {listed(plain(term) for _, term in terms)}, while other "
            f"terms have {there}, such as {plain(plainest)}. "
            "A real channel has the 1/2 in every capacity, and a complex channel in none.",
            remedy,
            listed(name for name, _ in terms),
            state,
        )


def _factors(term: Expr, factor: float) -> Iterator[float]:
    """The size of the number before each capacity or logarithm in a term, in bits."""
    if isinstance(term, C | Cmimo):
        yield factor
    elif isinstance(term, log) and symbols_in(term):
        yield factor * math.log(2)
    elif isinstance(term, Piecewise):
        for value, _ in term.args:
            yield from _factors(value, factor)
    elif term.is_Add or term.is_Mul or isinstance(term, Min | Max | UpperBound):
        if term.is_Mul:
            times = (part for part in term.args if not has_snr(part))
            factor *= abs(float(Mul(*(x.primitive()[0] if symbols_in(x) else x for x in times))))
        for part in term.args:
            yield from _factors(part, factor)
