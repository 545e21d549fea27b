"""Which of the author's letters are powers, gains and noises, and which SNRs they make.

A letter that the text limits, or takes from 1, is a parameter. One that may be physical is never
tuned: the products that make each link's SNR are found, or else the glossary must give them.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

from sympy import Add, Dummy, Expr, Max, Mul, S, Symbol, log, ordered

from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import RATES, is_own, link_of, symbol_order, symbols_in
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.meaning import inference
from diamond_sym.reading.latex.meaning.context import Context
from diamond_sym.reading.latex.meaning.rows import Placed, Rows, smaller_first
from diamond_sym.reading.latex.meaning.snrs import Snrs
from diamond_sym.reading.latex.meaning.units import Units, Unsettled

_MOST_TRIES = 64


class Quantities:
    """Rows in SNRs and parameters alone."""

    def __init__(
        self,
        read: Rows,
        rows: Sequence[Placed],
        declared: set[Symbol],
        context: Context,
        glossary: Glossary,
    ) -> None:
        self._terms, self._declared = read.terms, declared
        self._context, self._glossary = context, glossary
        self._snrs = Snrs(read.terms, context.links, glossary)
        self._given = {self._snrs.in_atoms(x, whole=True): value for x, value in read.quantities}
        self.rows = [placed.changed(self._snrs.in_atoms) for placed in rows]
        self._carried = inference.amounts([row for row, _ in self.rows], declared)
        self.unlimited: set[Symbol] = set()
        """The parameters that a budget or their nature leaves without the limit of 1."""
        self._roles = dict(self._classified())
        self.physical = {*self._roles}
        self._values: Mapping[Expr, Expr] = {}
        self._order: list[Symbol] = []
        self._scales: dict[Symbol, Expr] = {}
        if self._roles or self._given:
            self._restate()
        self._glossary.require_complete()

    def restated(self, placed: Placed) -> Placed:
        """One more row in SNRs."""
        try:
            scaled = placed.changed(self._snrs.in_atoms).substitute(self._scales)
            return self._settled(scaled, self._order, self._values)
        except Unsettled:
            cause = "this depends on more than the SNRs."
            raise self._terms.source.error(placed.at, cause) from None

    def _budgets(self) -> Iterator[tuple[set[Symbol], Expr]]:
        """The letters that a row on parameters alone limits, and what it limits them to."""
        in_rates = {x for row, _ in self.rows if row.symbols & self._carried for x in row.symbols}
        for row, _ in self.rows:
            spent, limit = smaller_first(row)
            if row.sense == "==" and spent.is_number:
                spent, limit = limit, spent
            if row.symbols & self._carried or spent.is_number or limit is S.Infinity:
                continue
            is_fraction = spent.is_Symbol and limit == 1 and not self._snrs.spelling(spent).sub
            if any(
                link_of(x) or (self._snrs.is_a(x, "gain", "snr") and not is_fraction)
                for x in row.symbols
            ):
                continue
            powers = {x for x in symbols_in(limit) if self._snrs.is_a(x, "power")}
            is_nominal = all(x not in in_rates or not self._snrs.node_of(x) for x in powers)
            if not is_nominal or any(
                self._snrs.is_a(x, "noise", "quantiser") for x in symbols_in(limit)
            ):
                continue
            if len(powers) <= 1:
                yield {*filter(is_own, symbols_in(spent))}, Mul(*powers)

    def _classified(self) -> Iterator[tuple[Symbol, str]]:
        """The physical symbols with their roles. What is unclear is asked for."""
        constraints = [row for row, _ in self.rows]
        symbols = set().union(*(row.symbols for row in constraints))
        tuned = inference.parameters(constraints, self._declared)
        given = set().union(*map(symbols_in, self._given))
        budgets = [*self._budgets()]
        limited = set().union(*(letters for letters, _ in budgets)) - given
        fractions = {x for x in symbols if is_own(x) and inference.is_fraction(x, constraints)}
        capped = set().union(*(row.symbols for row in constraints if _caps_at_one(row)))
        open_ended = limited & tuned - fractions - capped
        self.unlimited = {x for x in open_ended if not self._snrs.is_a(x, "fraction")}
        self._nominal = {
            x: unit for own, unit in budgets for x in own & self.unlimited if unit != 1
        }
        chosen = fractions | self._declared
        own = sorted(filter(is_own, symbols - self._carried), key=self._snrs.place)
        signed = {bound[0] for bound in map(inference.bound_of, constraints) if bound}
        if self._terms.vocabulary.is_printed:
            own = [symbol for symbol in own if symbol in tuned - self._declared]
        has_snrs = any(map(link_of, symbols)) or any(self._snrs.is_a(x, "gain", "snr") for x in own)
        for symbol in own:
            evidence = self._snrs.evidence(symbol)
            role = evidence.role if evidence else "unknown"
            if (
                role == "noise"
                and symbol in signed
                and not any(self._snrs.is_a(x, "power", "gain") for x in own)
            ):
                role = "quantiser"  # beside SNRs, a noise that the text lets vary is a choice
            if symbol in given or symbol in self._nominal.values():
                yield symbol, role if role != "constant" else "unknown"
            elif role == "quantiser" and symbol not in fractions:
                self._quantiser(symbol, constraints)
            elif evidence and role == "constant" and evidence.is_said and symbol not in chosen:
                self._ask_value(symbol, f"may be a constant: {evidence.why}")
            elif symbol in fractions | limited | self._declared or role == "fraction":
                self._require_range(symbol, symbol in fractions | limited | tuned, constraints)
            elif role in ("power", "noise", "gain", "snr"):
                yield symbol, role
            elif role == "constant" or (symbol in tuned and self._stated(symbol)):
                self._ask_value(symbol, f"may be a constant: {evidence.why}" if evidence else "")
            elif symbol in tuned and not has_snrs:
                yield symbol, role

    def _stated(self, symbol: Symbol) -> tuple[str, int] | None:
        return self._context.stated_value(self._snrs.spelling(symbol))

    def _ask_value(self, symbol: Symbol, why: str) -> None:
        value, at = self._stated(symbol) or ("1", None)
        why = why or f"may be a constant: {self._terms.source.where(at or 0)} gives it a value"
        line = f"{self._snrs.latex(symbol)} := {value}"
        self._glossary.need(self._snrs.place(symbol), line, f"{symbol} {why}")
        self.rows = [placed.substitute({symbol: S.One}) for placed in self.rows]

    def _quantiser(self, symbol: Symbol, rows: Sequence[Constraint]) -> None:
        """Its noise is a free choice if the text says so, or if a row of its own limits it."""
        self.unlimited.add(symbol)
        alone = [row for row in rows if symbol in row.symbols and not row.symbols & self._carried]
        if not alone and symbol not in self._declared:
            line = rf"0 \le {self._snrs.latex(symbol)} < \infty"
            why = f"{symbol} is a quantiser's noise, which may be free or have a value"
            self._glossary.need(self._snrs.place(symbol), line, why)

    def _require_range(self, symbol: Symbol, is_held: bool, rows: Sequence[Constraint]) -> None:
        """Lengths of phases need their sum."""
        base = self._snrs.spelling(symbol).base
        symbols = set().union(*(row.symbols for row in rows))
        family = {x for x in symbols if is_own(x) and self._snrs.spelling(x).base == base}
        said = self._snrs.evidence(symbol)
        is_loose = (
            said
            and re.search("duration|time|phase|slot", said.why)
            and len(family) > 1
            and not any(inference.is_fraction(x, rows) for x in family)
            and not any(len(r.symbols & family) > 1 for r in rows if not r.symbols & self._carried)
        )
        if not is_held or is_loose:
            total = " + ".join(map(self._snrs.latex, sorted(family, key=symbol_order)))
            why = f"{symbol} is a fraction of the time, but nothing limits it"
            self._glossary.need(self._snrs.place(symbol), f"{total} = 1", why)

    def _restate(self) -> None:
        scaled = {letter: letter * unit for letter, unit in self._nominal.items()}
        given = set().union(*map(symbols_in, self._given))
        powers = [x for x, role in self._roles.items() if role == "power"]
        for ratio in [x for x, role in self._roles.items() if role == "snr" and x not in given]:
            if found := self._snrs.as_power(ratio, powers):
                del self._roles[ratio]
                self._roles[found[0]], scaled[ratio] = "power", found[1]
        for added, base in [*self._degraded(given)]:
            total = self._snrs.sum_of(added + base)
            self._roles[total], scaled[added] = self._roles.pop(added), total - base
        rows = [placed.substitute(scaled) for placed in self.rows]
        terms = [x for row, _ in rows if row.symbols & self._carried for x in (row.lhs, row.rhs)]
        terms += [
            x
            for row, _ in rows
            if row.lhs.has(C, log) or row.rhs.has(C, log)
            for x in (row.lhs, row.rhs)
        ]
        terms += [C(x) for row, _ in rows for x in self._ratios(row, terms)]
        values = self._snrs.of([*dict.fromkeys(terms)], self._roles, self._given, self._shared())
        self._glossary.require_complete()
        physical = [*ordered({*self._roles, *(x for own in values for x in symbols_in(own))})]
        physical.sort(key=lambda x: self._roles.get(x, "gain") not in ("gain", "snr"))
        kept = [placed for placed in rows if self._is_about_more(placed, physical)]
        failure = None
        for units in islice(self._choices_of_units(physical), _MOST_TRIES):
            try:
                self.rows = [self._settled(x.substitute(units), physical, values) for x in kept]
                self._scales, self._order, self._values = scaled | units, physical, values
                return
            except Unsettled as error:
                failure = failure or error
        assert failure
        self._snrs.ask_for(failure.term, physical, values)

    def _degraded(self, given: set[Symbol]) -> Iterator[tuple[Symbol, Symbol]]:
        """The `N_2` and `N_1` of a noise that stands only in `N_1 + N_2`, unlike the other."""
        noises = [x for x, role in self._roles.items() if role == "noise"]
        sides = [side for row, _ in self.rows for side in (row.lhs, row.rhs)]

        for added, base in product(noises, repeat=2):
            sums = [x for side in sides for x in side.atoms(Add) if added in x.args]
            rest = (side.xreplace(dict.fromkeys(sums, Dummy())) for side in sides)
            is_joined = all(base in x.args for x in sums) and added != base and added not in given
            kept = set().union(*map(symbols_in, rest))
            if is_joined and added not in kept and base in kept:
                yield added, base

    def _ratios(self, row: Constraint, terms: Sequence[Expr]) -> Iterator[Expr]:
        """Of a quantiser's limit to its noise, which may hold SNRs that no capacity does."""
        if row.sense == ">=" and row.lhs.is_Symbol and self._snrs.is_a(row.lhs, "quantiser"):
            sums = (x.args for term in terms for x in term.atoms(Add) if row.lhs in x.args)
            beside = (x for each in sums for x in each if self._roles.get(x) == "noise")
            unit = next(ordered(beside), S.One)
            limits = row.rhs.args if isinstance(row.rhs, Max) else [row.rhs]
            yield from (x / unit for x in limits if x.free_symbols and not x.has(C, log))

    def _shared(self) -> set[Expr]:
        """The budgets that several nodes share. No node's nominal power follows from one."""
        links: dict[Symbol, set[Symbol]] = defaultdict(set)
        for row, _ in self.rows:
            for term in row.lhs.atoms(Mul) | row.rhs.atoms(Mul):
                factors = {x for part in term.args if not part.has(Add) for x in symbols_in(part)}
                gains = {x for x in factors if link_of(x) or self._roles.get(x) in ("gain", "snr")}
                for letter in factors & self._nominal.keys() if len(gains) == 1 else ():
                    links[letter] |= gains
        return {
            unit
            for letters, unit in self._budgets()
            for one, other in product(letters & links.keys(), repeat=2)
            if links[one].isdisjoint(links[other]) and not self._snrs.node_of(unit)
        }

    def _is_about_more(self, placed: Placed, physical: Sequence[Symbol]) -> bool:
        """An assumption such as `N_1 < N_2` is about the channel, which the user gives."""
        row = placed.row
        if not row.symbols or not row.symbols <= {*physical}:
            return True
        if not inference.bound_of(row):
            message = f"the assumption {row} is left out: the channel is given by its SNRs."
            self._terms.source.warn(placed.at, "text-skipped", message)
        return False

    def _choices_of_units(self, physical: Sequence[Symbol]) -> Iterator[dict[Symbol, Expr]]:
        """A parameter from 0 to infinity, such as a quantiser's noise, may be in any unit."""
        bounds = (inference.bound_of(row) for row, _ in self.rows)
        ends = {x for x, end, _ in filter(None, bounds) if end not in (0, S.Infinity)}
        free = [
            x for x in self.unlimited | self._declared if self._snrs.is_a(x, "quantiser", "noise")
        ]
        free = sorted({*free} - ends - self._nominal.keys(), key=symbol_order)
        noises = [x for x in physical if self._roles.get(x) == "noise"]
        for units in product([S.One, *noises], repeat=len(free)):
            yield {letter: letter * unit for letter, unit in zip(free, units, strict=True)}

    def _settled(
        self, placed: Placed, physical: Sequence[Symbol], values: Mapping[Expr, Expr]
    ) -> Placed:
        row = placed.row
        if row.symbols.isdisjoint(physical):
            return placed
        ends = {end for end, rate in RATES.items() if rate in row.symbols}
        onward = sorted(values.items(), key=lambda each: _leads_back(each[1], ends))
        units = Units(physical, dict(onward))
        if row.symbols & self._carried:
            lhs, rhs = map(units.settled, (row.lhs, row.rhs))
        elif S.Infinity in (row.lhs, row.rhs):
            return placed.substitute(dict.fromkeys(physical, S.One))
        else:
            lhs, rhs = units.difference([row.lhs, row.rhs])
        return Placed(replace(row, lhs=lhs, rhs=rhs), placed.at)


def _caps_at_one(row: Constraint) -> bool:
    """Whether a row is a sum of letters up to 1."""
    smaller, larger = smaller_first(row)
    is_sum = all(term.is_Symbol for term in Add.make_args(smaller))
    return is_sum and bool(larger.is_number and larger <= 1)


def _leads_back(snr: Expr, sources: set[str]) -> bool:
    """Where two products of SNRs are equal, a row means the one along its message's way."""
    link = link_of(snr) if snr.is_Symbol else None
    if not link or len(link) == 2 or len(sources) != 1:
        return False
    return link[-1] in sources or (link[0] in RATES and link[0] not in sources)
