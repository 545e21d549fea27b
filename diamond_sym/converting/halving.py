"""A spec for real signals, or back: each capacity is halved, or doubled.

That scales the region exactly if each row compares like with like, as bits with bits. A number
that stands beside a capacity may be a demand, which stays, or a loss, which is halved too.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from sympy import Abs, Add, Basic, Dummy, Expr, Max, Min, Mul, Piecewise, S, Symbol, log, solve

from diamond_sym.arithmetic.terms import substitute
from diamond_sym.model.body import Body
from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.model.errors import SpecError
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import flow_of, has_snr, is_own, is_rate, symbols_in


class _Mixed(Exception):
    """A term that is not of one unit."""


def scaled(name: str, body: Body, factor: Expr) -> Body:
    """`body` with each capacity and each logarithm of an SNR times `factor`."""
    units = _Units(body)

    @lru_cache(maxsize=1 << 16)
    def times(term: Basic) -> Basic:
        if _is_capacity(term):
            return factor * term
        if len(term.args) > _MANY_TERMS:  # sympy would sort them again
            return term.func(*map(times, term.args), evaluate=False)
        return substitute(term, {part: times(part) for part in term.args})

    for index, row in enumerate(body.constraints):
        try:
            units.alike([row.lhs, row.rhs])
        except _Mixed as mixed:
            raise SpecError(
                f"{name}, {body.row_name(index)}: {mixed}, so it is not known what becomes of it. "
                "Write the rows for that model, and declare it."
            ) from None
    rows = (replace(row, lhs=times(row.lhs), rhs=times(row.rhs)) for row in body.constraints)
    return replace(body, constraints=tuple(rows))


_MANY_TERMS = 64


def _is_capacity(term: Basic) -> bool:
    return isinstance(term, C | Cmimo | UpperBound) or (
        isinstance(term, log) and bool(symbols_in(term))
    )


class _Units:
    """The power of a bit in each term. That of an author's own unknown is learnt from the rows."""

    def __init__(self, body: Body) -> None:
        self._own: dict[Symbol, Expr] = {u: Dummy() for u in body.unknowns if is_own(u)}

    def alike(self, terms: Iterable[Basic]) -> Expr:
        """The one unit of terms that are added or compared. Zero has any."""
        first, *others = [term for term in terms if term != 0] or [S.One]
        for other in others:
            self.of(first), self.of(other)  # each may settle some unknowns
            if (gap := self.of(first) - self.of(other)) != 0:
                if gap.is_number:
                    odd = min(first, other, key=lambda term: abs(self.of(term).is_zero is False))
                    raise _Mixed(f"{plain(odd)} stands beside bits, and is no capacity")
                (known,) = solve(gap, min(gap.free_symbols, key=str), dict=True)
                self._own = {u: unit.xreplace(known) for u, unit in self._own.items()}
        return self.of(first)

    def of(self, term: Basic) -> Expr:
        """The unit of a term."""
        if _is_capacity(term):
            return S.One
        if term.is_Symbol:
            return self._own.get(term, S(int(bool(is_rate(term) or flow_of(term)))))
        if isinstance(term, Add | Min | Max | Abs) or term.is_Relational:
            return self.alike(term.args)
        if isinstance(term, Piecewise):
            for _, case in term.args:
                self.of(case)
            return self.alike(value for value, _ in term.args)
        if isinstance(term, Mul):
            self._require_no_entropy(term)
            return Add(*map(self.of, term.args))
        if term.is_Pow and term.exp.is_Number:
            return self.of(term.base) * term.exp
        if any(self.of(part) != 0 for part in term.args) and not term.is_Boolean:
            raise _Mixed(f"{plain(term)} is a function of a number of bits")
        return S.Zero

    def _require_no_entropy(self, product: Mul) -> None:
        """`t log(t)` is information in the schedule, and as much with real signals."""
        for factor in (f for f in product.args if isinstance(f, log) and not has_snr(f)):
            if any(symbols_in(factor) & symbols_in(f) for f in product.args if f is not factor):
                raise _Mixed(f"{plain(product)} may be an entropy, and no capacity")
