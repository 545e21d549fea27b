"""Who sends on a link, for each SNR in a spec.

In a half-duplex state a link is live in one direction at most, so an SNR in a term of that state's
time has a known sender. Any other is refused: a guess would change a rate.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from sympy import Add, Expr, Mul, S, Symbol

from diamond_sym.arithmetic.terms import substitute
from diamond_sym.compiler.normal.implied_states import leads_onward, sources_of
from diamond_sym.compiler.passes import as_written, with_named_time
from diamond_sym.compiler.program import Program
from diamond_sym.compiler.projection import as_constraint
from diamond_sym.compiler.ties import companies
from diamond_sym.model.body import Body, read_body
from diamond_sym.model.constraint import Constraint, Row
from diamond_sym.model.errors import SpecError
from diamond_sym.model.links import Arc, arcs_of, is_directed
from diamond_sym.model.network import State
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import is_share, link_of, state_of, symbols_in
from diamond_sym.model.time_dependence import is_proportional

Snr = Callable[[Symbol, Arc], Expr]
"""What takes the place of the SNR that a direction has in the time of a share."""


class Senders:
    """The direction of the SNRs that go by some names. With `for_power`, also their one state."""

    def __init__(self, spec: Spec, names: Collection[str], *, for_power: bool = False) -> None:
        self._spec, self._names, self._for_power = spec, names, for_power
        self._directions: dict[object, Mapping[Symbol, Arc]] = {}
        self.program: Program = as_written(spec)
        self._is_as_written = all(
            self._shares(row, column, term)
            for row in self.program.rows
            for column, term in self._terms(row)
            if self._snrs(term)
        )
        if not self._is_as_written:  # time such as `1 - mu(1)` may still imply its state
            self.program = with_named_time(spec)

    def restated(self, snr: Snr) -> Body:
        """The spec's body with each of those SNRs replaced. Other rows stay as they are written."""
        spec, program = self._spec, self.program
        sources = Counter(row.source for row in program.rows)
        by_source: dict[int | None, list[Constraint]] = {}
        for row in program.rows:
            if not self._is_as_written or self._snrs(*spec.constraints[row.source or 0].symbols):
                new = as_constraint(self._restated(row, snr))
                if row.source is not None and sources[row.source] == 1:
                    old = spec.constraints[row.source]
                    new = replace(new, label=old.label, line=old.line)
                by_source.setdefault(row.source if self._is_as_written else None, []).append(new)
        if self._is_as_written:
            rows = [by_source.get(index, [row]) for index, row in enumerate(spec.constraints)]
            return read_body(spec.name, spec.network, rows, spec.tuning, spec.split)
        rows = [*by_source.values()]
        if any(S.One in row.terms for row in program.rows):
            rows.append([Constraint(Add(*program.shares), "==", S.One, "all the time")])
        return read_body(spec.name, spec.network, rows, program.ranges, program.split)

    def _restated(self, row: Row, snr: Snr) -> Row:
        terms: dict[Symbol, Expr] = {}
        in_row: dict[Symbol, Arc] = {}
        for column, term in self._terms(row):
            if self._snrs(term):
                (share, arcs), *others = self._arcs(row, column, term).items()
                if any(other != arcs for _, other in others):
                    raise self._refusal(row, f"{plain(term)} holds the time of several states")
                # A term of all the time became one of each share, but was about one direction.
                if not self._is_as_written and any(
                    in_row.setdefault(x, arcs[x]) != arcs[x] for x in arcs
                ):
                    raise self._refusal(row, f"{plain(term)} is no term of one state's time")
                term = substitute(term, {symbol: snr(share, arc) for symbol, arc in arcs.items()})
            terms[column] = terms[column] + term if column in terms else term
        return replace(row, terms=terms)

    def _terms(self, row: Row) -> Iterator[tuple[Symbol, Expr]]:
        """Each column's coefficient, and each summand of the rest on its own."""
        for column, term in row.terms.items():
            yield from ((column, t) for t in (Add.make_args(term) if column is S.One else [term]))

    def _snrs(self, *terms: Expr) -> list[Symbol]:
        symbols = set().union(*map(symbols_in, terms))
        return sorted((symbol for symbol in symbols if link_of(symbol) in self._names), key=str)

    def _shares(self, row: Row, column: Symbol, term: Expr) -> list[Symbol]:
        """The shares whose time a term is about, if each of them has a state."""
        shares = frozenset(filter(is_share, symbols_in(term if column is S.One else column)))
        is_timed = column is not S.One or is_proportional(term, shares) or _is_burst(term, shares)
        return sorted(shares, key=str) if is_timed and all(map(state_of, shares)) else []

    def _arcs(self, row: Row, column: Symbol, term: Expr) -> dict[Symbol, dict[Symbol, Arc]]:
        """For each share of a term, the direction of each SNR."""
        if not (shares := self._shares(row, column, term)):
            way_out = "Name the state of its time, as in mu('a 1')"
            raise self._refusal(row, f"{plain(term)} is no term of one state's time", way_out)
        if column is S.One and self._for_power:
            raise self._refusal(
                row,
                f"{plain(term)} has a time share inside a function",
                "If it already spreads each node's energy over the time, declare the model",
            )
        found = {}
        for share in shares:
            state = self._spec.network.state(state_of(share) or 0)
            found[share] = arcs = {x: self._arc(row, x, state) for x in self._snrs(term)}
            # `Min(mu_1, mu_2)` times a term of both states ties them as an equation would.
            key = term, frozenset(c for c in row.terms if c is not S.One and not is_share(c))
            is_compound = sum(map(bool, map(link_of, symbols_in(term)))) > 1
            if is_compound and self._directions.setdefault(key, arcs) != arcs:
                raise self._refusal(row, f"{plain(term)} is a term of states with other senders")
        return found

    def _arc(self, row: Row, symbol: Symbol, state: State) -> Arc:
        link = link_of(symbol) or ""
        live = [arc for arc in arcs_of(link) if arc in state.live]
        if len(live) != 1:
            how = "live in both directions" if live else "not live"
            raise self._refusal(row, f"link {link} is {how} in {state}", is_named=not live)
        (arc,) = live
        together = companies(self._spec).get(state.number, [])
        if together and all(len(company) > 1 for company in together):
            # With tied shares, either may stand for the time of both.
            tied = set().union(*together) - {state.number}
            there = {x for other in tied if other for x in self._spec.network.state(other).live}
            sources = sources_of(row, self.program)
            is_plain = is_directed(link) or (
                leads_onward(arc, sources) and not leads_onward((arc[1], arc[0]), sources)
            )
            if not is_plain and (None in tied or (arc[1], arc[0]) in there):
                why = f"the time of {state} is tied to time in which link {link} may run backward"
                raise self._refusal(row, why)
            if self._for_power and arc in there:
                why = f"the time of {state} is tied to another in which link {link} is live"
                raise self._refusal(row, why, is_named=True)
        return arc

    def _refusal(self, row: Row, why: str, way_out: str = "", is_named: bool = False) -> SpecError:
        """With `is_named`, naming a direction would not tell at which power it is sent."""
        what = "the power of its sender" if self._for_power else "its direction"
        ways = [way_out] * bool(way_out)
        if not (self._for_power and (is_named or way_out)):
            ways.append(r"Name each SNR's direction, as in gamma('a', '1') or \gamma_{a \to 1}")
        elif is_named:
            ways.append("Write the powers into the rows yourself, and declare the model")
        mend = ", or ".join([ways[0], *(way[0].lower() + way[1:] for way in ways[1:])])
        return SpecError(f"{self._spec.name}, {row.label}: {why}, so {what} is not known. {mend}.")


def _is_burst(term: Expr, shares: frozenset[Symbol]) -> bool:
    """Whether a term is its one share times functions of it, as `mu C(x/mu)` is."""
    timed = [factor for factor in Mul.make_args(term) if symbols_in(factor) & shares]
    return len(shares) == 1 and [factor for factor in timed if not factor.is_Function] == [*shares]
