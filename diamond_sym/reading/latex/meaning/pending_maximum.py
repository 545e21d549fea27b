"""A maximum over a continuous range while it is part of a formula, and where it may stand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import (
    Add,
    Basic,
    Expr,
    Function,
    Integer,
    Max,
    Min,
    Mul,
    Piecewise,
    S,
    Symbol,
    Tuple,
    exp,
    log,
    ordered,
)

from diamond_sym.arithmetic.intervals import sign_of
from diamond_sym.model.body import Ranges
from diamond_sym.model.capacity import C, UpperBound
from diamond_sym.model.constraint import Constraint, Sense
from diamond_sym.model.errors import InputError
from diamond_sym.model.network import linked
from diamond_sym.model.symbols import is_own, is_share, kinds_in, symbol_order, symbols_in

Relation = tuple[Expr, Sense, Expr]
Sides = Sequence[Sequence[Expr]]

_SENSES: tuple[Sense, ...] = ("<=", "==", ">=")
_RISING = Add | Min | Max | C | UpperBound | log | exp


class _Infinity(Function):
    """The infinite end of a range, by its sign. A formula that holds sympy's own is refused."""


_HIDDEN = {S.Infinity: _Infinity(1), S.NegativeInfinity: _Infinity(-1)}
_SHOWN = {mark: end for end, mark in _HIDDEN.items()}


class Largest(Expr):
    """The largest value of a body, over variables that keep to some limits."""

    is_commutative = True

    @classmethod
    def of(
        cls,
        body: Expr,
        written: Sequence[Sides],
        limits: Sequence[Relation],
        passed: set[Symbol],
        at: int,
    ) -> Largest:
        """From the sides of each limit as `written`. `passed` are in a function's arguments."""
        named, implied = _variables(written, symbols_in(body))
        if clash := passed & (named | implied):
            raise InputError(rf"the {_first(clash)} of this \max is also an argument. Rename one.")
        if barred := {x for x in named | implied if Symbol(f"{x}bar") in symbols_in(body)}:
            raise InputError(f"{_first(barred)} with a bar is not defined. Add a row that says it.")
        ties = [set(symbols_in(x) | symbols_in(y)) for x, _, y in limits]
        tied = next(g for g in linked([{body, *symbols_in(body)}, *ties]) if body in g)
        if idle := set(filter(is_own, named | implied)) - tied:
            raise InputError(
                rf"{_first(idle)} does not stand in the formula of this \max. Name each variable "
                r"as it stands there, or leave the \max out and give the ranges in rows."
            )
        rows = (Tuple(x, _SENSES.index(sense), y).xreplace(_HIDDEN) for x, sense, y in limits)
        variables = (Tuple(*ordered(each)) for each in (named, implied - named))
        return cls(body, *variables, Tuple(*rows), Integer(at))

    body = property(lambda self: self.args[0])
    named = property(lambda self: self.args[1])
    implied = property(lambda self: self.args[2])
    """The variables of a limit such as `x + y = 1`, which singles none of them out."""
    at = property(lambda self: int(self.args[4]))

    @property
    def limits(self) -> list[Constraint]:
        """What stands under it."""
        return [Constraint(x, _SENSES[sense], y) for x, sense, y in self.args[3].xreplace(_SHOWN)]

    @property
    def shares(self) -> list[Symbol]:
        """The time shares among its variables."""
        return list(filter(is_share, (*self.named, *self.implied)))


def _variables(
    written: Sequence[Sides], used: frozenset[Symbol]
) -> tuple[set[Symbol], set[Symbol]]:
    """Those named as the u of `0 <= u <= 1 - v` is, and those implied as in `x + y <= P`."""

    def free(values: Sequence[Expr]) -> set[Symbol]:
        return {x for value in values for x in symbols_in(value) if is_own(x) or is_share(x)}

    named: set[Symbol] = set()
    implied: set[Symbol] = set()
    for sides in written:
        if any(len({not symbols_in(value) for value in side}) > 1 for side in sides):
            raise InputError(
                r"it is unclear where these limits part. Write 0 \le x \le 1 for each."
            )
        varying = list(filter(free, sides[1:-1] or sides))
        if not varying:
            raise InputError(
                r"this \max runs over a rate, a flow, an SNR or a name that a row defines. "
                "Give it a letter of its own, or leave it out."
            )
        for side in varying:
            is_named = all(x.is_Symbol for x in side) and (len(varying) == 1 or len(sides) > 2)
            found = free(side) if is_named or side is varying[0] else free(side) & used
            (named if is_named else implied).update(found)
    return named, implied


def _first(symbols: set[Symbol]) -> Symbol:
    return min(symbols, key=symbol_order)


def misplaced(row: Constraint, ranges: Ranges) -> Iterator[Largest]:
    """The maxima in a row that do not plainly loosen it as they grow, within `ranges`."""
    direction = 1 - _SENSES.index(row.sense)
    yield from _misplaced(row.rhs, direction, ranges)
    yield from _misplaced(row.lhs, -direction, ranges)


def _misplaced(term: Basic, direction: int, ranges: Ranges) -> Iterator[Largest]:
    """`direction` is 1 if a larger `term` loosens its row, -1 if a smaller one does, or 0."""
    if Largest not in kinds_in(term):
        return
    if isinstance(term, Largest):
        yield from [term] * (direction != 1)
        yield from _misplaced(term.body, direction, ranges)
        for limit in term.limits:
            yield from misplaced(limit, ranges)
    elif isinstance(term, Piecewise):
        for value, case in term.args:
            yield from _misplaced(value, direction, ranges)
            yield from _misplaced(case, 0, ranges)
    else:
        for place, part in enumerate(term.args):
            if Largest in kinds_in(part):
                yield from _misplaced(part, direction * _slope(term, place, ranges), ranges)


def _slope(term: Basic, place: int, ranges: Ranges) -> int:
    """The sign with which `term` follows one of its arguments, or 0 if that is not plain."""

    def sign(value: Expr) -> int:
        return sign_of(value.replace(Largest, lambda body, *_: body), ranges)

    if term.is_Mul:
        return sign(Mul(*term.args[:place], *term.args[place + 1 :]))
    if term.is_Pow and sign(term.base) == 1:
        return sign(term.base - 1 if place else term.exp)
    return int(isinstance(term, _RISING))
