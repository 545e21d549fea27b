"""The audit of an outer bound: each row beside its cut, term by term."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Max, Min, Piecewise, Rational, Symbol

from diamond_sym.auditing.findings import Finding, channel_text, listed
from diamond_sym.auditing.outer.matching import Blend, Matcher
from diamond_sym.auditing.outer.omissions import missing_cuts, missing_states, stray_shares
from diamond_sym.auditing.outer.rate_rows import OuterBound, RateRow, outer_bound, unverified
from diamond_sym.auditing.probes import Probes
from diamond_sym.auditing.shortfall import Comparison, compare, shortfall
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.model.capacity import Cmimo, UpperBound
from diamond_sym.model.network import Network, State
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import is_own, kinds_in, link_of, links_in, state_of, symbols_in

_CMIMO = " Cmimo(s, c, d) is the largest C(s + 2 rho c + (1 - rho^2) d) for rho in [0, 1]."


@dataclass(frozen=True)
class _Term:
    """One term of a row, beside what crosses the row's cut in the term's state."""

    row: str
    cut: Blend
    share: Symbol
    state: State
    written: Expr
    derived: Expr
    comparison: Comparison

    @property
    def is_short(self) -> bool:
        return self.comparison.verdict == "below"


def audit_outer(spec: Spec, probes: Probes) -> Iterator[Finding]:
    """What keeps `spec` from following from the cut-set bound, and where it is loose."""
    program = lower(spec)
    bound = outer_bound(program)
    times = _own_times(program)
    if times or program.is_curved or not bound.states or (bound.fixes_time and not spec.shares):
        yield _unnamed(times, program)
        return
    yield from bound.unverified
    if bound.silent:
        message = "This row allows no rate at all, so the bound is audited as a one-way bound."
        yield Finding("note", "one-way", message, "Nothing, if that is meant.", bound.silent.name)
    dimensions = Rational(spec.model.dimensions)
    matcher = Matcher(spec.network, bound.states, program.tuning, probes, bound.ties, dimensions)
    first = {row: matcher.nearest(row, []) for row in bound.rows}
    if strays := stray_shares(bound, {row: cut for row, (cut, _) in first.items()}, spec.network):
        yield from strays.values()
        bound = bound.without(strays)
        matcher = replace(matcher, states=bound.states)
    taken = [cut for blend, alike in first.values() if alike for cut in blend.cuts]
    claims: dict[RateRow, Blend] = {}
    audited: list[_Term] = []
    for row, (nearest, alike) in first.items():
        if not alike:
            nearest, alike = matcher.nearest(row, taken)
            taken += nearest.cuts
        cut, terms = nearest, _terms(row, nearest, matcher)
        short = [term for term in terms if term.is_short]
        if short and str(nearest) != row.name and (other := _follows(row, matcher)):
            cut, terms = other
            if alike and any(term.comparison.verdict != "equal" for term in terms):
                yield from (_short_but_implied(term, cut) for term in short)
        elif short and (not alike or _needs_a_breach(row, bound)):
            tried = probes.with_first([term.comparison.snr_db or {} for term in short])
            breaches = list(replace(matcher, probes=tried).breaches(row))
            if not breaches:
                why = "no fixed sum of cuts implies it, though the cuts did on every channel tried"
                yield unverified(row.name, why)
                continue
            if _needs_a_breach(row, bound):
                terms = _shown_by(tried.take(breaches), terms, matcher)
        claims[row] = cut
        audited += terms
    # Time that its author gave no state matters only where a state has nothing else to cover it.
    uncovered = missing_states(bound.without(bound.inferred), claims, matcher)
    needed = {f.state for f in uncovered if f.severity == "error"} if bound.inferred else ()
    audited = [
        term
        for term in audited
        if not (term.is_short and term.share in bound.inferred) or term.state.number in needed
    ]
    yield from filter(None, (_finding(term, spec.network) for term in audited))
    yield from _undecided([term for term in audited if term.comparison.verdict == "tuned"], program)
    yield from missing_states(bound, claims, matcher)
    if not bound.unverified and len(claims) == len(bound.rows):
        silent = bound.silent.weights if bound.silent else ()
        cuts = [cut for cut in spec.network.cuts if cut.source not in silent]
        yield from missing_cuts(spec.network, cuts, claims.values())


def _own_times(program: Program) -> list[Symbol]:
    """In a bound that names no state, the unknowns of its author's that multiply a capacity."""
    rows = () if any(map(state_of, program.meanings)) else program.rows
    timed = {unknown for row in rows for unknown, term in row.terms.items() if links_in(term)}
    return [unknown for unknown in program.columns if unknown in timed and is_own(unknown)]


def _unnamed(times: Sequence[Symbol], program: Program) -> Finding:
    if program.is_curved:
        message = "No row was verified: a time share stands inside a function, as in no cut."
        remedy = "Justify the rows by an argument of your own, or compare them with `check`."
        return Finding("warning", "unnamed-states", message, remedy)
    time = f"the time {listed(times, ', ')}" if times else "which part of the time"
    return Finding(
        "warning",
        "unnamed-states",
        f"No row was verified: nothing says which state has {time}.",
        r"Name each share by who transmits, as in mu('a 1') or, in LaTeX, \mu_{a r}.",
    )


def _needs_a_breach(row: RateRow, bound: OuterBound) -> bool:
    """A short term shows nothing in a row that chooses its cut, or whose shares are tied."""
    kinds = frozenset().union(*map(kinds_in, row.terms.values()))
    return bool(bound.ties) or not kinds.isdisjoint({Piecewise, Min, Max})


def _shown_by(breaches: Probes, terms: Sequence[_Term], matcher: Matcher) -> list[_Term]:
    """The terms, less those that are short only where the row as a whole holds."""
    kept = [term for term in terms if not term.is_short]
    for term in (term for term in terms if term.is_short):
        if found := shortfall(term.written, term.derived, breaches, matcher.tuning):
            kept.append(replace(term, comparison=found))
    return kept


def _terms(row: RateRow, cut: Blend, matcher: Matcher) -> list[_Term]:
    terms = []
    for share, state in matcher.states.items():
        written, derived = row.term(share), cut.capacity(state)
        comparison = compare(written, derived, matcher.probes, matcher.tuning)
        terms.append(_Term(row.name, cut, share, state, written, derived, comparison))
    return terms


def _follows(row: RateRow, matcher: Matcher) -> tuple[Blend, list[_Term]] | None:
    """Any cuts of which no term of the row falls short."""
    for cut in matcher.covered(row):
        terms = _terms(row, cut, matcher)
        if not any(term.is_short for term in terms):
            return cut, terms
    return None


def _finding(term: _Term, network: Network) -> Finding | None:
    verdict, place = term.comparison.verdict, (term.row, term.state.number)
    if verdict == "below":
        return _short(term, network)
    if verdict == "above":
        message = f"{_beside(term)}, which is never more. The term is valid, but loose."
        return Finding("note", "loose-term", message, _rewrite(term), *place)
    if verdict == "unknown":
        message = (
            f"{_beside(term)}. No SNRs were found at which the term is less, but the prover "
            "could not show that there are none."
        )
        remedy = f"Prove the inequality by hand, or use the derived term. {_rewrite(term)}"
        return Finding("warning", "unproved-term", message, remedy, *place)
    return None


def _short(term: _Term, network: Network) -> Finding:
    message = f"{_beside(term)}. {_witness(term)}"
    place = term.row, term.state.number, term.comparison.snr_db
    if term.derived.has(UpperBound):
        message += " The derived term is itself only a bound, so the term may still be valid."
        remedy = f"Prove that it holds for every phase of the gains, or else: {_rewrite(term)}"
        return Finding("warning", "term-below-bound", message, remedy, *place)
    message += " So this term does not bound its cut."
    remedy = _rewrite(term)
    if term.state not in network.undominated_states:
        remedy += " A bound does not need this state, so you may also leave it out of every row."
    return Finding("error", "term-below-cut", message, remedy, *place)


def _short_but_implied(term: _Term, other: Blend) -> Finding:
    message = f"{_beside(term)}. {_witness(term)} The row still follows from {other}."
    place = term.row, term.state.number, term.comparison.snr_db
    return Finding("warning", "other-cut", message, _rewrite(term), *place)


def _undecided(terms: Sequence[_Term], program: Program) -> Iterator[Finding]:
    """One note a state. Each cut alone may be held to its capacity, but not all at once."""
    by_state = defaultdict(list)
    for term in terms:
        by_state[term.state].append(term)
    for state, tuned in by_state.items():
        names = listed(program.written_as(program.parameters_in(t.written for t in tuned)), ", ")
        names = names or "the schedule"
        yield Finding(
            "note",
            "tuned-terms",
            f"In {state} these terms depend on {names}. No SNRs were found at which "
            "one of them is below its cut's capacity for every value. Not decided: whether, for "
            f"each distribution of the inputs, one value of {names} bounds all the cuts at once.",
            f"Show that in the proof of the bound, as when {names} is the inputs' correlation.",
            listed(term.row for term in tuned),
            state.number,
        )


def _beside(term: _Term) -> str:
    written = "no term" if term.written == 0 else f"the term {plain(term.written)}"
    return f"In {term.state} the row has {written}, and {term.cut} carries {plain(term.derived)}"


def _witness(term: _Term) -> str:
    found = term.comparison
    digits = next(
        (n for n in range(6, 17) if f"{found.term:.{n}g}" != f"{found.capacity:.{n}g}"), 17
    )
    is_tuned = not all(map(link_of, symbols_in(term.written)))
    return (
        f"At {channel_text(found.snr_db or {})} that is {found.term:.{digits}g}"
        f"{', at the best tuning,' * is_tuned} against {found.capacity:.{digits}g}."
    )


def _rewrite(term: _Term) -> str:
    if term.derived == 0:
        return f"Leave {plain(term.share)} out of this row."
    return f"Write {plain(term.share * term.derived)}." + _CMIMO * term.derived.has(Cmimo)
