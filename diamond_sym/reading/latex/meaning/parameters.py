"""A set's tuning parameters with their ranges, and its rows in those and SNRs alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import Add, Expr, Max, Min, Symbol, log

from diamond_sym.model.body import Ranges
from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import (
    is_own,
    is_share,
    link_of,
    symbols_in,
)
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.meaning import inference
from diamond_sym.reading.latex.meaning.amplifiers import as_fractions
from diamond_sym.reading.latex.meaning.context import Context
from diamond_sym.reading.latex.meaning.maxima import Maxima
from diamond_sym.reading.latex.meaning.passage import Passage
from diamond_sym.reading.latex.meaning.pending_maximum import misplaced
from diamond_sym.reading.latex.meaning.quantities import Quantities
from diamond_sym.reading.latex.meaning.rows import Placed, Rows
from diamond_sym.reading.latex.syntax.names import Spelling


class Parameters:
    """What is chosen: under a maximum, within a range or a budget, or for want of a definition."""

    def __init__(self, read: Rows, text: Passage, context: Context, glossary: Glossary) -> None:
        terms, self.source = read.terms, read.source

        def role(symbol: Symbol) -> str | None:
            return context.prose.role(terms.spellings.get(symbol, Spelling("")))

        maxima = Maxima(terms, read.rows, lambda x: role(x) == "power")
        declared = self._tagged(read.rows, "tuning") | maxima.parameters.keys()
        listed = {x for x, name in terms.spellings.items() if name in context.variables}
        rows = [*maxima.rows, *text.ranges(read, maxima.rows, context.ranges())]
        if not terms.vocabulary.is_printed:
            rows, amplifiers = as_fractions(self.source, rows, role)
            declared |= amplifiers
        free = listed & inference.parameters([placed.row for placed in rows], declared)
        settled = Quantities(read, rows, declared | free, context, glossary)
        tuned = inference.parameters([placed.row for placed in settled.rows], declared)
        self.rows, self.tuning = inference.tuned(
            self.source, settled.rows, tuned, terms.places, maxima.parameters, settled.unlimited
        )
        if terms.is_in_nats and not terms.has_bits:
            self.rows = _constants_in_bits(self.rows, tuned)
        signs = list(self._signs(read, tuned | settled.physical))
        self._require_existence([*read.rows, *signs], self.rows, self.tuning)
        times = [*self._times(self.rows, tuned)]
        self.rows += [*(settled.restated(maxima.opened(x)) for x in signs), *times]
        self.maximised, self.split = maxima.parameters, self._tagged(read.rows, "tuning, split")
        self.is_physical = bool(settled.physical)
        """Whether the rows were written in powers, gains or noises."""

    def _tagged(self, rows: Sequence[Placed], tag: str) -> set[Symbol]:
        """The symbols whose range is tagged so."""
        bounds = (inference.bound_of(row) for row, _ in rows if row.label in (tag, f"{tag}, split"))
        return {bound[0] for bound in bounds if bound and is_own(bound[0])}

    def _signs(self, read: Rows, chosen: set[Symbol]) -> Iterator[Placed]:
        """An unknown is not negative, even where a definition such as `x = y - z` replaces it."""
        for value, at in read.defined:
            unknowns = [s for s in symbols_in(value) - chosen if not link_of(s)]
            if unknowns and any(t.could_extract_minus_sign() for t in Add.make_args(value)):
                yield Placed(Constraint(value, ">=", Add(), line=self.source.line(at)), at)

    def _times(self, rows: Sequence[Placed], chosen: set[Symbol]) -> Iterator[Placed]:
        """A capacity's factor such as `1 - \\alpha` is an amount of time, so it is not negative."""
        stated = {row.rhs - row.lhs for row, _ in rows if row.sense == "<=" and row.rhs == 1}
        for rest, at in inference.remainders(rows, chosen).items():
            if rest not in stated:
                self.source.note(at, "remainder", f"{rest} is taken for a time, so it is >= 0.")
                yield Placed(Constraint(rest, ">=", Add(), line=self.source.line(at)), at)

    def _require_existence(
        self, written: Sequence[Placed], rows: Sequence[Placed], tuning: Ranges
    ) -> None:
        """Refuse a maximum that does not say "for some value", which is all that tuning can."""
        rests = inference.remainders(rows, set(tuning))
        shares = {x for row, _ in rows for x in row.symbols if is_share(x)}
        times = dict.fromkeys(shares.union(*map(symbols_in, rests)), (0.0, 1.0))
        for row, _ in written:
            for maximum in misplaced(row, {**times, **tuning}):
                raise self.source.error(
                    maximum.at,
                    r"this \max may have to hold for every value in its range, which is not an LP. "
                    "It belongs on the larger side of an inequality, with a factor that is never "
                    "negative. Elsewhere, put in the value at which it is largest.",
                )


def _constants_in_bits(rows: Sequence[Placed], tuned: set[Symbol]) -> list[Placed]:
    """Rows in nats whose logarithms were made binary, with their other terms in bits too."""
    carried = inference.amounts([row for row, _ in rows], tuned)

    def is_amount(term: Expr) -> bool:
        return term.has(C, log) or bool(symbols_in(term) & carried)

    def in_bits(term: Expr) -> Expr:
        if not is_amount(term):
            return term / log(2)
        if term.is_Add or isinstance(term, Min | Max):
            return term.func(*map(in_bits, term.args), evaluate=bool(term.is_Add))
        if term.is_Mul or term.is_Pow:
            return term.func(*(in_bits(x) if is_amount(x) else x for x in term.args))
        return term

    return [x.changed(in_bits) if x.row.symbols & carried else x for x in rows]
