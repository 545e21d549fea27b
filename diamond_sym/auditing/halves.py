"""Rates of a real channel, which have a factor of 1/2, among those of a complex one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from sympy import Expr, Max, Min, Mul, Piecewise, S, log

from diamond_sym.auditing.findings import Finding, listed
from diamond_sym.compiler.passes import as_written
from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import is_share, state_of, symbols_in


def mixed_halves(spec: Spec, suspects: Collection[str]) -> Iterator[Finding]:
    """One finding for each state that has half a capacity, if the spec also has whole ones.

    In an outer bound only the rows in `suspects` count: a sound row may be the mean of two cuts.
    """
    halved: dict[int | None, list[tuple[str, Expr]]] = defaultdict(list)
    whole: list[Expr] = []
    for row in as_written(spec).rows:
        weights = [w for unknown, w in row.terms.items() if unknown != 1 and not is_share(unknown)]
        units = {1.0, *(abs(float(weight)) for weight in weights if weight.is_number)}
        timed = [(state_of(u), term) for u, term in row.terms.items() if u != 1 and state_of(u)]
        for state, term in [*timed, (None, row.terms.get(S.One, S.Zero))]:
            for factor in _factors(term, 1.0):
                if any(math.isclose(factor, unit) for unit in units):
                    whole.append(term)
                elif math.isclose(factor, 0.5) and (spec.kind == "inner" or row.label in suspects):
                    halved[int(state) if state else None].append((row.label, term))
    if not whole:
        return
    plainest = min(whole, key=lambda term: len(symbols_in(term)))
    for state, terms in halved.items():
        yield Finding(
            "warning",
            "half-factor",
            f"There is a factor of 1/2 in {listed(plain(term) for _, term in terms)}, while other "
            f"terms have none, such as {plain(plainest)}. "
            "A real channel has the 1/2 in every capacity, and a complex channel in none.",
            "Drop the 1/2: here C(x) = log2(1 + x), in bits per complex channel use. If it stands "
            "for half of the state's time, it is right.",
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
            factor *= abs(float(Mul(*(part for part in term.args if not symbols_in(part)))))
        for part in term.args:
            yield from _factors(part, factor)
