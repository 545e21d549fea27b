"""Read a claim as its author wrote it: its two sides, and the values that its symbols take."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from functools import lru_cache
from itertools import chain, count
from numbers import Real
from typing import NamedTuple

from sympy import Basic, Dummy, Expr, Indexed, IndexedBase, S, Symbol

from diamond_sym.arithmetic.terms import exact, substitute
from diamond_sym.model.errors import InputError
from diamond_sym.model.intake import name_of, written_out
from diamond_sym.model.symbols import canonical, link_of, symbol_order, symbols_in
from diamond_sym.proving.ranges import Ends, Range, range_of

Tuning = Mapping[Symbol, Ends]


class Statement(NamedTuple):
    """`smaller <= larger`, written out, with a name of its own for each symbol."""

    smaller: Expr
    larger: Expr
    ranges: tuple[tuple[Symbol, Range], ...]
    integers: tuple[tuple[Symbol, Basic], ...]
    """Each symbol that is declared an integer, and that declaration."""


def statement_of(smaller: Expr | float, larger: Expr | float, tuning: Tuning | None) -> Statement:
    """The claim in the form that the prover takes."""
    sides = [_written_out(_expression(side)) for side in (smaller, larger)]
    if strangers := [p for p in tuning or () if not isinstance(p, Symbol | Indexed | IndexedBase)]:
        raise InputError(f"`tuning` names {strangers[0]!r}. Give the sympy Symbol itself.")
    given = {_identity(parameter): ends for parameter, ends in (tuning or {}).items()}
    symbols = symbols_in(sides[0]) | symbols_in(sides[1])
    renamed = _renamed(symbols)
    ranges, integers = {}, []
    for symbol in sorted(symbols, key=lambda each: symbol_order(renamed.get(each, each))):
        known_as = exact(renamed.get(symbol, symbol))
        keys = [symbol, symbol.base] if isinstance(symbol, Indexed) else [symbol]
        if found := [given[key] for key in map(_identity, keys) if key in given]:
            if link_of(known_as):
                raise InputError(
                    f"cannot give {symbol} a range. `tuning` is for design parameters, not SNRs."
                )
            ranges[known_as] = range_of(symbol, found[0])
        elif symbol.is_nonpositive or symbol.is_real is False:
            raise InputError(
                f"{symbol} is declared not to be positive, but would be taken as any number >= 0. "
                "Give its range in `tuning`."
            )
        elif symbol.is_positive and not link_of(known_as):
            ranges[known_as] = Range(S.Zero, S.Infinity, is_open_below=True)
        if symbol.is_integer:
            integers.append((known_as, symbol))
    low, high = (substitute(side, renamed) if renamed else side for side in sides)
    return Statement(low, high, tuple(ranges.items()), tuple(integers))


_written_out = lru_cache(maxsize=1 << 14)(written_out)


def _expression(side: Expr | float) -> Expr:
    if isinstance(side, Expr):
        return side
    if isinstance(side, Real) and not isinstance(side, bool):
        return S(side)
    raise InputError(f"cannot compare {side!r}. Give a sympy expression, such as C(gamma('a1')).")


def _identity(symbol: Basic) -> Hashable:
    """What makes two symbols the same. Their assumptions do not count."""
    if isinstance(symbol, Indexed):
        return _identity(symbol.base), *map(exact, symbol.indices)
    return (exact(symbol.label),) if isinstance(symbol, IndexedBase) else exact(symbol)


def _renamed(symbols: Collection[Basic]) -> dict[Basic, Symbol]:
    """A plain symbol for each `Dummy` and `Indexed`. A name that is taken gets a number, from 2."""
    special = [symbol for symbol in symbols if isinstance(symbol, Dummy | Indexed)]
    taken = {canonical(symbol) for symbol in symbols if symbol not in special}
    reserved = set(map(name_of, special))
    names: dict[Hashable, Symbol] = {}
    for symbol in sorted(special, key=lambda each: (getattr(each, "dummy_index", 0), str(each))):
        name = name_of(symbol)
        numbered = (new for number in count(2) if (new := f"{name}_{number}") not in reserved)
        offered = (canonical(Symbol(new)) for new in chain([name], numbered))
        free = next(new for new in offered if new not in taken)
        taken.add(names.setdefault(_identity(symbol), free))
    return {symbol: names[_identity(symbol)] for symbol in special}
