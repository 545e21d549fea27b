"""Split a goal into cases, by a comparison in a `Piecewise` or by the terms of a `Min` or `Max`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sympy import And, Basic, Eq, Expr, Le, Lt, Max, Min, S
from sympy.core.relational import Relational

from diamond_sym.arithmetic.terms import sides_of, substitute
from diamond_sym.model.capacity import Cmimo


class Case(NamedTuple):
    """A condition, the expressions that it makes non-negative, and what the gap is there."""

    condition: Basic
    facts: tuple[Expr, ...]
    gap: Expr


def innermost(node: Basic) -> Basic | None:
    """A comparison, `Min`, `Max` or `Cmimo` that is defined wherever the expression is.

    The conditions of a `Piecewise` come before its values, since they may guard them.
    """
    parts = [case for _, case in node.args] if node.is_Piecewise else node.args
    inner = next((piece for part in parts if (piece := innermost(part)) is not None), None)
    return node if inner is None and isinstance(node, Relational | Min | Max | Cmimo) else inner


def cases_of(piece: Basic, gap: Expr) -> Iterator[Case]:
    """Cases that together cover everything, in none of which the gap still holds `piece`."""
    if isinstance(piece, Relational):
        yield from _by_sign(piece, gap)
        return
    sign = 1 if isinstance(piece, Max) else -1
    for choice in piece.args:
        others = [other for other in piece.args if other is not choice]
        orders = [Le(*(other, choice)[::sign], evaluate=False) for other in others]
        facts = tuple(sign * (choice - other) for other in others)
        yield Case(And(*orders, evaluate=False), facts, substitute(gap, {piece: choice}))


def _by_sign(comparison: Relational, gap: Expr) -> Iterator[Case]:
    """One side is above, at or below the other. A tie joins a neighbour that has the same gap."""
    excess = comparison.lhs - comparison.rhs
    alike = {
        other: sign
        for other in gap.atoms(Relational)
        for sign in (1, -1)
        if other.lhs - other.rhs == sign * excess
    }
    above, tied, below = (
        substitute(gap, {other: other.func(S(sign * side), 0) for other, sign in alike.items()})
        for side in (1, 0, -1)
    )
    for fact, there in ((excess, above), (-excess, below)):
        relation = Le if there == tied else Lt
        yield Case(relation(*sides_of(fact), evaluate=False), (fact,), there)
    if tied not in (above, below):
        yield Case(Eq(*sides_of(excess), evaluate=False), (excess, -excess), tied)
