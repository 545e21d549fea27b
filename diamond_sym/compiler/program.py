"""A spec lowered to rows and columns. After this, only numpy runs for each channel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Piecewise, S, Symbol, sign

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.intervals import sign_of
from diamond_sym.model.body import Ranges
from diamond_sym.model.constraint import Row
from diamond_sym.model.errors import SpecError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Kind
from diamond_sym.model.symbols import link_of, symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import MOST_POWER

IDLE = Symbol("idle")
"""Among the uses of time: that of which no row makes any."""


def is_power(ends: tuple[float, float]) -> bool:
    """Whether a range in `Program.tuning` is that of a power."""
    return ends[1] == MOST_POWER


def within(ends: tuple[float, float], fraction: Any) -> Any:
    """The value some fraction of the way through a range. A power is 1 halfway, and 1e4 at most."""
    if is_power(ends):
        return ends[0] + (fraction / (1 - 0.99 * fraction)) ** 2
    return ends[0] + (ends[1] - ends[0]) * fraction


class Matrix:
    """A sparse matrix of formulas, which evaluates to a dense array."""

    def __init__(self, rows: Sequence[Mapping[Any, Expr]], columns: Sequence[Any]) -> None:
        """Each row maps a column's key to its entry. Entries of other columns are left out."""
        position = {column: index for index, column in enumerate(columns)}
        distinct = {S.Zero: 0}
        self._pattern = np.zeros((len(rows), len(columns)), dtype=np.intp)
        for index, row in enumerate(rows):
            for column, entry in row.items():
                if column in position:
                    self._pattern[index, position[column]] = distinct.setdefault(
                        entry, len(distinct)
                    )
        self.entries = tuple(distinct)
        self.formulas = Formulas(self.entries)

    @cached_property
    def in_conditions(self) -> frozenset[Symbol]:
        """The symbols that choose among the cases of an entry, which may jump as they vary."""
        cases = (c for e in self.entries for each in e.atoms(Piecewise) for _, c in each.args)
        return frozenset().union(*map(symbols_in, cases))

    def __call__(self, values: Mapping[Symbol, Any]) -> Array:
        """The matrix as (rows, columns, ...), where the other axes are those of `values`."""
        entries = self.formulas(values)
        if not np.isfinite(entries).all():
            raise SpecError(self._undefined(entries, values))
        return self.arrange(entries)

    def arrange(self, entries: Array) -> Array:
        """The matrix that holds these values of `self.entries`."""
        return entries[self._pattern]

    def _undefined(self, entries: Array, values: Mapping[Symbol, Any]) -> str:
        index, *where = np.argwhere(~np.isfinite(entries))[0]
        entry = self.entries[index]
        point = ", ".join(
            f"{symbol} = {np.broadcast_to(values[symbol], entries.shape[1:])[tuple(where)]:.6g}"
            for symbol in sorted(symbols_in(entry), key=str)
        )
        tuned = not all(map(link_of, symbols_in(entry)))
        return (
            f"the coefficient {entry} is not a finite number{' at ' * bool(point)}{point}. "
            + ("Narrow the tuning range" if tuned else "Guard it with Max or Piecewise")
            + " so that it is defined."
        )


class OpenEnd(NamedTuple):
    """An end of a parameter's range at which a coefficient has only a limit."""

    parameter: Symbol
    is_upper: bool
    inside: float
    """The value that stands for it."""
    rising_row: str
    """A row in which that limit is plus infinity, if there is one."""


@dataclass(frozen=True, eq=False)
class Program:
    """Linear rows over non-negative columns. The shares among the columns sum to 1.

    In the normal form, which `lower` gives, the rows have no constants, their numbers are exact
    and scaled, and each parameter is a power or is free in a finite range.
    """

    name: str
    kind: Kind
    network: Network
    rows: tuple[Row, ...]
    columns: tuple[Symbol, ...]
    """`R_a` and `R_b` come first."""
    shares: tuple[Symbol, ...]
    ranges: Mapping[Symbol, tuple[Expr, Expr]]
    """The exact range of each parameter. A proof is about these."""
    split: frozenset[Symbol]
    meanings: Mapping[Symbol, Expr]
    """Each unknown and parameter of the spec, as a formula in those of the program."""
    parameters: tuple[Symbol, ...]
    """Which of those are the spec's parameters."""
    uses: Mapping[Symbol, Expr]
    """Likewise the time of each state or mode, that which is unnamed, and that which is `IDLE`."""
    open_ends: tuple[OpenEnd, ...] = ()
    powers: frozenset[Symbol] = frozenset()
    """The split parameters that have no upper limit, because a row charges for them."""
    dimensions: Expr = S.One
    """The factor of a capacity that has all of its share's time: 1/2 for real signals."""

    @cached_property
    def tuning(self) -> Ranges:
        """The range in which each parameter is searched."""
        ends = {p: [float(low), float(high)] for p, (low, high) in self.ranges.items()}
        ends |= {power: [0.0, MOST_POWER] for power in self.powers if power in ends}
        for end in self.open_ends:
            ends[end.parameter][end.is_upper] = end.inside
        return {parameter: (low, high) for parameter, (low, high) in ends.items()}

    @cached_property
    def matrix(self) -> Matrix:
        """The rows' coefficients."""
        try:
            return Matrix([row.terms for row in self.rows], self.columns)
        except SpecError:
            for row in self.rows:
                try:
                    Formulas(row.terms.values())
                except SpecError as error:
                    raise SpecError(f"{self.name}, {row.label}: {error}") from None
            raise

    def written_as(self, parameters: Iterable[Symbol]) -> list[str]:
        """The names of the spec's parameters that depend on some of the program's."""
        own = set(parameters)
        return [p.name for p in self.parameters if own & symbols_in(self.meanings[p])]

    @cached_property
    def is_curved(self) -> bool:
        """Whether some of its parameters are the ratios of shares that stand inside a function."""
        return bool(self.parameters_in(self.uses.values()))

    def no_limit_at(self, end: OpenEnd) -> str:
        """The error for a rate that may have no limit at an open end."""
        names = " and ".join(self.written_as([end.parameter])) or "a time share"
        return (
            f"{self.name}, {end.rising_row}: a term grows without limit toward an end of the range "
            f"of {names}, where it is not a finite number. Narrow the tuning range so that it is "
            "defined."
        )

    def parameters_in(self, coefficients: Iterable[Expr]) -> tuple[Symbol, ...]:
        """The tuning parameters on which some coefficients depend."""
        used = set().union(*map(symbols_in, coefficients)) if self.tuning else ()
        return tuple(parameter for parameter in self.tuning if parameter in used)

    @cached_property
    def parameters_of(self) -> dict[Symbol, tuple[Symbol, ...]]:
        """The tuning parameters in each column."""
        return {
            column: self.parameters_in(row.terms.get(column, S.Zero) for row in self.rows)
            for column in self.columns
        }

    @cached_property
    def is_plainly_bounded(self) -> bool:
        """Whether rows with plain numbers before the flows cap both rates, one flow at a time."""
        bounded, growing = set(self.shares), True
        while growing and not bounded >= {*self.columns[:2]}:
            before = len(bounded)
            for row in self.rows:
                free = {c: term for c, term in row.terms.items() if c not in bounded}
                signs = {sign(term) if term.is_Number else None for term in free.values()}
                if signs == {-1} or (row.is_equality and signs == {1}):
                    bounded.update(free)
            growing = len(bounded) > before
        return bounded >= {*self.columns[:2]}

    @cached_property
    def is_always_feasible(self) -> bool:
        """Whether some state can take all the time with nothing sent, on any channel."""

        def holds(row: Row, share: Symbol) -> bool:
            slack = row.terms.get(share, S.Zero)
            return slack == 0 or (not row.is_equality and sign_of(slack, self.tuning) == 1)

        return any(all(holds(row, share) for row in self.rows) for share in self.shares)
