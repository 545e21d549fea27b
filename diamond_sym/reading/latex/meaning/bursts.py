"""A power that is written as its mean over its time, in a converse that chooses other powers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import inf
from operator import methodcaller

from sympy import Expr, Pow, S, Symbol, ordered

from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import has_snr, is_share, symbols_in
from diamond_sym.reading.latex.meaning.rows import Placed
from diamond_sym.reading.latex.syntax.source import Source

Tuning = dict[Symbol, tuple[float, float]]


def with_burst_powers(
    source: Source, rows: Sequence[Placed], tuning: Tuning
) -> tuple[list[Placed], Tuning]:
    """With a power `p` and `t p <= 1` for each `1/t` inside a capacity, where `t` is a time.

    Only in this form can the bound be certified from above. That takes rows which are concave in
    all powers, so that they grow with `p`, and the budget is spent.
    """
    powers = {x for x, ends in tuning.items() if ends == (0, inf)}
    budgets = [
        row.lhs for row, _ in rows if row.symbols & powers and not has_snr(row.lhs - row.rhs)
    ]
    in_budgets = set().union(*map(symbols_in, budgets)) - powers
    rows, tuning = list(rows), dict(tuning)
    used = set().union(*(row.symbols for row, _ in rows))
    names = (name for number in count(1) if (name := Symbol(f"p_{number}")) not in used)
    for time, at in _divisors(rows).items():
        if all(x in in_budgets and (is_share(x) or x in tuning) for x in symbols_in(time)):
            power = next(names)
            inverses = {time**-1: power, time**-S.Half: power**S.Half}
            rows = [placed.changed(methodcaller("xreplace", inverses)) for placed in rows]
            rows.append(Placed(Constraint(time * power, "<=", S.One, line=source.line(at)), at))
            tuning[power] = 0.0, inf
            source.note(at, "tuning", f"1/({time}) is read as a power {power} with that mean.")
    inside = {x for row, _ in rows for call in row.rhs.atoms(C) for x in symbols_in(call)}
    for time in ordered(x for x in in_budgets - inside if tuning.get(x) == (0, 1)):
        del tuning[time]  # as an unknown, it becomes the time of a state
        rows.append(Placed(Constraint(time, "<=", S.One), rows[0].at))
    return rows, tuning


def _divisors(rows: Sequence[Placed]) -> dict[Expr, int]:
    """Each `t` or `1 - t` that divides something inside a capacity, with its place."""
    return {
        x.base: at
        for row, at in rows
        for call in ordered(row.rhs.atoms(C))
        for x in ordered(call.atoms(Pow))
        if x.exp in (-1, -S.Half) and (x.base.is_Symbol or (1 - x.base).is_Symbol)
    }
