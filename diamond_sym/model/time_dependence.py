"""How a row depends on time: in proportion to it, against a constant, or through a curve."""

from __future__ import annotations

from collections.abc import Collection, Set
from functools import lru_cache

from sympy import Add, Basic, Expr, Max, Min, Piecewise, S, Symbol

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.network import Network
from diamond_sym.model.symbols import LEFTOVER, is_share, link_of, mu, state_of, symbols_in


def leftover(
    rows: Collection[Constraint], unknowns: Collection[Symbol], network: Network
) -> tuple[Symbol, ...]:
    """The share of the time that these rows leave over, or nothing if their own shares sum to 1.

    Rows leave time over if they name no state, or if they measure time against a constant, as
    `1 - mu(1)` and `mu(1) <= 1/2` do. Where all states are named, such time can only be idle.
    In full duplex, rows that name no share are about the one state.
    """
    known, shares = frozenset(unknowns), set(filter(is_share, unknowns))
    if LEFTOVER in shares:
        return ()
    if network.is_full_duplex and not shares:
        return (mu(1),)
    fixing = [
        row
        for row in rows
        if not (is_proportional(row.lhs, known) and is_proportional(row.rhs, known))
        and (not known.isdisjoint(row.symbols) or any(map(link_of, row.symbols)))
    ]
    if len(set(filter(None, map(state_of, shares)))) == len(network.states):
        fixing *= all(row.symbols <= shares for row in fixing)
    return (LEFTOVER,) if fixing or not shares else ()


def is_proportional(term: Expr, unknowns: frozenset[Symbol]) -> bool:
    """Whether doubling all the unknowns plainly doubles `term`."""
    return _is_zero(term) or _degree(term, unknowns) == 1


def is_curved(term: Basic, unknowns: Set[Symbol]) -> bool:
    """Whether a term's unknowns are all time shares, with one inside a function or a quotient."""
    return all(map(is_share, symbols_in(term) & unknowns)) and _bends(term)


def _bends(term: Basic) -> bool:
    if term.is_Symbol or not any(map(is_share, symbols_in(term))):
        return False
    if isinstance(term, Piecewise):
        return any(_bends(value) for value, _ in term.args)
    is_power = term.is_Pow and term.exp.is_Integer and term.exp > 0
    if term.is_Add or term.is_Mul or is_power or isinstance(term, Min | Max):
        return any(map(_bends, term.args))
    return True


@lru_cache(maxsize=1 << 12)
def _degree(term: Basic, unknowns: frozenset[Symbol]) -> Expr | None:
    """The power of a common factor of the unknowns that comes out of `term`, if one does."""
    if symbols_in(term).isdisjoint(unknowns):
        return S.Zero
    if term.is_Symbol:
        return S.One
    parts = term.args
    if isinstance(term, Piecewise):
        if any(symbols_in(case) & unknowns for _, case in parts):
            return None
        parts = [value for value, _ in parts]
    is_choice = isinstance(term, Add | Min | Max | Piecewise)
    degrees = [_degree(part, unknowns) for part in parts if not (is_choice and _is_zero(part))]
    if None in degrees:
        return None
    if is_choice:
        return degrees[0] if len(set(degrees)) == 1 else None
    if term.is_Mul:
        return Add(*degrees)
    if term.is_Pow and term.exp.is_Number:
        return degrees[0] * term.exp
    return None if any(degrees) else S.Zero


def _is_zero(term: Basic) -> bool:
    return bool(term.is_Number and term.is_zero)
