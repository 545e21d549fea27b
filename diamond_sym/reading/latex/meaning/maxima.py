"""A maximum over a continuous range, as tuning parameters that belong to it alone.

`R <= max over u of f(u)` says that `R <= f(u)` for some u, and that is what tuning means. So a
maximum gives way to its body, with copies of its variables and rows for their limits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, filterfalse
from typing import NamedTuple

from sympy import Basic, Dummy, Symbol

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import is_own, is_share, kinds_in, symbol_order, symbols_in
from diamond_sym.reading.latex.meaning import inference
from diamond_sym.reading.latex.meaning.pending_maximum import Largest
from diamond_sym.reading.latex.meaning.rows import Placed
from diamond_sym.reading.latex.meaning.terms import Terms

Copies = Mapping[Symbol, Symbol]


class _Opened(NamedTuple):
    maximum: Largest
    own: Copies
    """The copy of each of its variables."""
    body: Basic


class Maxima:
    """Rows without their maxima. Whether each may be left out there is for `largest.misplaced`."""

    def __init__(
        self, terms: Terms, rows: Sequence[Placed], is_power: Callable[[Symbol], bool]
    ) -> None:
        self._terms, self._source = terms, terms.source
        self._opened: dict[tuple[Largest, frozenset], _Opened] = {}
        self._limits: list[Placed] = []
        self._names: dict[Symbol, Symbol] = {}
        self.rows = [self.opened(placed) for placed in rows]
        self.parameters: dict[Symbol, int] = {}
        """The tuning parameters that come of it, each with the offset of its maximum."""
        if self._opened:
            amounts = inference.amounts([row for row, _ in self.rows + self._limits], self._copies)
            self._require_one_schedule(rows, amounts)
            self._require_known_limits(is_power)
            self.rows = [*chain(*(self._inside(placed, amounts) for placed in self.rows))]
            self._name_copies()
            self.rows = [
                Placed(row.substitute(self._names), at) for row, at in self.rows + self._limits
            ]

    def opened(self, placed: Placed) -> Placed:
        """A row with the body of each maximum in its place."""
        return Placed(self._row(placed.row, {}).substitute(self._names), placed.at)

    @property
    def _copies(self) -> set[Symbol]:
        return {copy for each in self._opened.values() for copy in each.own.values()}

    def _row(self, row: Constraint, copies: Copies) -> Constraint:
        return replace(row, lhs=self._open(row.lhs, copies), rhs=self._open(row.rhs, copies))

    def _open(self, term: Basic, copies: Copies) -> Basic:
        if Largest not in kinds_in(term):
            return term.xreplace(copies) if copies else term
        if not isinstance(term, Largest):
            return term.func(*(self._open(part, copies) for part in term.args))
        key = term, frozenset((x, copies[x]) for x in symbols_in(term) & copies.keys())
        if key not in self._opened:
            variables = [*term.named, *(x for x in term.implied if x not in copies)]
            own: dict[Symbol, Symbol] = {x: Dummy(x.name) for x in variables if is_own(x)}
            inner, line = {**copies, **own}, self._source.line(term.at)
            self._opened[key] = _Opened(term, own, self._open(term.body, inner))
            for limit in term.limits:
                self._limits.append(Placed(self._row(replace(limit, line=line), inner), term.at))
        return self._opened[key].body

    def _inside(self, placed: Placed, amounts: set[Symbol]) -> Iterator[Placed]:
        """A row that is about a maximum's letters, as after "subject to", for each such maximum."""
        owners = [each for each in self._opened.values() if each.own.keys() & placed.row.symbols]
        letters = {x for each in owners for x in each.own} & placed.row.symbols
        users = [row for row, _ in self.rows if row.symbols & amounts and row.symbols & letters]
        if not letters or users:
            for each in owners:
                self._require_apart(each, placed, amounts)
            yield placed
        elif sum(len(letters & each.own.keys()) for each in owners) == len(letters):
            copies = {x: copy for each in owners for x, copy in each.own.items()}
            yield Placed(placed.row.substitute(copies), placed.at)
        elif all(letters <= each.own.keys() for each in owners):
            yield from (Placed(placed.row.substitute(each.own), placed.at) for each in owners)
        else:
            raise self._source.error(
                placed.at, r"it is unclear which \max this limits. Write it under that \max."
            )

    def _require_apart(self, each: _Opened, outside: Placed, amounts: set[Symbol]) -> None:
        """A letter outside its maximum is another variable, unless the text may mean the same."""
        row, at = outside.row, each.maximum.at
        letter = min(each.own.keys() & row.symbols, key=symbol_order)
        if each.own[letter] in row.symbols:
            raise self._source.error(
                at,
                rf"it is unclear where this \max ends, since {letter} stands beside it too. Put "
                f"all that it covers in one pair of brackets, or rename the other {letter}.",
            )
        is_condition = not row.symbols & amounts and not inference.bound_of(row)
        if is_condition or letter in each.maximum.implied or symbols_in(each.body) & amounts:
            raise self._source.error(
                at,
                rf"it is unclear whether this \max also chooses the {letter} of line {row.line}. "
                r"If so, leave the \max out and give its range in a row. If not, rename one.",
            )
        if row.symbols & amounts:
            message = rf"the {letter} of this \max is not the {letter} of line {row.line}."
            self._source.warn(at, "own-variable", message)

    def _require_one_schedule(self, rows: Sequence[Placed], amounts: set[Symbol]) -> None:
        """All rows have the same time shares, so a maximum over them must hold their every use."""
        timed = [each.maximum for each in self._opened.values() if each.maximum.shares]
        users = [x for x, y in zip(rows, self.rows, strict=True) if y.row.symbols & amounts]
        sides = [side for row, _ in users for side in (row.lhs, row.rhs)]

        def holds_all(maximum: Largest) -> bool:
            rest = (side.xreplace({maximum: Dummy()}) for side in sides)
            return not any(is_share(x) for side in rest for x in symbols_in(side))

        if timed and not any(map(holds_all, timed)):
            raise self._source.error(
                timed[0].at,
                r"this \max chooses time shares, but shares stand outside it too. Leave it out if "
                "one schedule serves all the rows. If not, give it letters of its own, such as u.",
            )

    def _require_known_limits(self, is_power: Callable[[Symbol], bool]) -> None:
        known = set().union(self._copies, *(row.symbols for row, _ in self.rows))
        for row, at in self._limits:
            if unknown := sorted(
                filterfalse(is_power, filter(is_own, row.symbols - known)), key=symbol_order
            ):
                message = f"no row defines {unknown[0]}. Add one, as in {unknown[0]} = 1."
                raise self._source.error(at, message)

    def _name_copies(self) -> None:
        """Each copy has its letter's name if that is free, and else a number too."""
        used = set().union(*(row.symbols for row, _ in self.rows + self._limits))
        places, spellings = self._terms.places, self._terms.spellings
        written = dict(spellings)
        for each in self._opened.values():
            for letter in each.own.keys() - used:
                spellings.pop(letter, None)
        for each in sorted(self._opened.values(), key=lambda each: each.maximum.at):
            for letter, copy in each.own.items():
                numbered = (Symbol(f"{letter}_{number}") for number in count(2))
                name = next(x for x in chain([letter], numbered) if x not in spellings)
                self._names[copy], spellings[name] = name, written[letter]
                self.parameters[name] = places[name] = each.maximum.at
                called = f", called {name}" * (name != letter)
                place = self._source.place(each.maximum.at)
                message = rf"the \max at {place} makes {letter} a tuning parameter{called}."
                self._source.note(each.maximum.at, "maximum", message)
