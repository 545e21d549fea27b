"""What is said of a containment, in any markup: its certificate, counterexample or search."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sympy import Add, Eq, Float, Le, Rational, Symbol

from diamond_sym.comparing.sampling import FARTHEST_DB
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.model.capacity import UpperBound
from diamond_sym.model.constraint import Constraint, Row
from diamond_sym.model.symbols import R_a, R_b, state_of
from diamond_sym.numerics.tolerances import NOISE, RATE_ACCURACY
from diamond_sym.printing import descriptions
from diamond_sym.printing.markup import Block, Equation, Markup, Table

if TYPE_CHECKING:
    from diamond_sym.comparing.containment import Containment
    from diamond_sym.comparing.counterexample_search import Search
    from diamond_sym.comparing.counterexample_verifier import Counterexample
    from diamond_sym.comparing.proof_verifier import Deduction, VerifiedCase
    from diamond_sym.proving.proof import Proof


def describe_containment(result: Containment, markup: Markup) -> list[Block]:
    """The verdict in a sentence, and then its grounds."""
    inner, outer = result.inner.name, result.outer.name
    where = f"on network {result.inner.network}{result.inner.model.aside}"
    grounds: Iterator[Block]
    if result.counterexample:
        verdict = f"refuted: {inner} is not inside {outer} {where}."
        grounds = _counterexample(result, result.counterexample, markup)
    elif result.search:
        verdict = (
            f"not-refuted: no channel was found {where} where {inner} leaves {outer}. "
            "This is not a proof."
        )
        grounds = _search(result, result.search, markup)
    else:
        verdict = f"proved: {inner} lies inside {outer} at every SNR {where}."
        grounds = _certificate(result, markup)
    return [markup.paragraph(*map(markup.text, (verdict, *_caveats(result)))), *grounds]


def _caveats(result: Containment) -> Iterator[str]:
    """A verdict on a bound on the cut-set bound is not one on the cut-set bound itself."""
    for spec in dict.fromkeys((result.inner, result.outer)):
        if any(side.has(UpperBound) for row in spec.constraints for side in (row.lhs, row.rhs)):
            yield (
                f"Some terms of {spec.name} are upper bounds on a cut's capacity, and the verdict "
                "is about those terms."
            )


def as_constraint(row: Row) -> Constraint:
    """A row with what must be carried on the left, and what carries it on the right."""
    terms = [term * unknown for unknown, term in row.terms.items()]
    left = [-term for term in terms if term.as_coeff_Mul()[0].is_negative]
    right = [term for term in terms if not term.as_coeff_Mul()[0].is_negative]
    return Constraint(Add(*left), "==" if row.is_equality else "<=", Add(*right), row.label)


def _certificate(result: Containment, markup: Markup) -> Iterator[Block]:
    restated = result._program or lower(result.inner)
    write, rows = markup.notation.write, restated.rows
    inner, outer = markup.text(result.inner.name), markup.text(result.outer.name)
    deductions = [deduction for case in result.certificate for deduction in case.deductions]
    used = sorted({k for deduction in deductions for k in deduction.multipliers})
    numbers = {k: number for number, k in enumerate(used, start=1)}
    claims = {(p.smaller, p.larger): p for each in deductions for p in _lemmas(each).values()}
    lemmas = {claim: number for number, claim in enumerate(claims, start=1)}
    if result.without_flows:
        yield markup.paragraph(
            f"The flows of {outer} are eliminated first, which leaves its region as it is."
        )
    for program in (restated, *[lower(result.outer)] * (not result.without_flows)):
        yield from _restated(program, markup)
    if result._is_relaxed:
        yield markup.paragraph(
            "Where a parameter weighs capacities, a primed share takes over the part of the time "
            "that it stands for. The parameter stays free inside them, which can only add points."
        )
    if used:
        yield markup.paragraph(f"The proof uses these rows of {inner}:")
        yield markup.equations(
            [
                Equation(write(as_constraint(rows[k])), f"[{numbers[k]}] {rows[k].label}")
                for k in used
            ]
        )
    for case in result.certificate:
        yield from _choices(result, case, markup)
        yield markup.paragraph(
            f"Each row of {outer} then follows from a sum of those rows, term by term. "
            "A term that is the same in both, or is plainly positive and only adds, needs no lemma."
        )
        for deduction in case.deductions:
            if deduction.multipliers or not deduction.goal.demand:
                yield from _deduction(deduction, rows, numbers, lemmas, markup)
    for claim, proof in claims.items():
        heading, *steps = descriptions.describe_proof(proof, markup)
        yield from (f"Lemma {lemmas[claim]}. {heading}", *steps)
    sides = [side for claim in claims for side in claim]
    if legend := list(descriptions.function_legend(sides, markup)):
        yield markup.paragraph(*legend)


def _restated(program: Program, markup: Markup) -> Iterator[Block]:
    """What the symbols of a spec are in its normal form, where that has others."""
    known = {*program.meanings}
    formulas = {s: f for s, f in program.meanings.items() if s != f}
    if formulas or not known >= {*program.shares}:
        shares = markup.math(Eq(Add(*program.shares), 1, evaluate=False))
        yield markup.paragraph(
            f"The rows of {markup.text(program.name)} are restated without constants, in time "
            f"shares that are not negative and have {shares}."
            + " Its own symbols are then:"
            * bool(formulas)
        )
    if formulas:
        relations = [Eq(symbol, formula, evaluate=False) for symbol, formula in formulas.items()]
        relations += [
            Le(*pair, evaluate=False)
            for parameter, (low, high) in program.ranges.items()
            for pair in ((low, parameter), (parameter, high))
            if parameter not in known
        ]
        yield markup.equations([Equation(markup.notation.write(each)) for each in relations])


def _choices(result: Containment, case: VerifiedCase, markup: Markup) -> Iterator[Block]:
    """Where a case holds, and the point of the outer spec that it builds."""
    images, write = case.combination.images, markup.notation.write
    values = {
        unknown: Add(*(weight * part for part, weight in images[unknown].items()))
        for unknown in images
    }
    opening = "Give"
    if case.conditions:
        opening = f"Where {' and '.join(map(markup.math, case.conditions))}, give"
    yield markup.paragraph(
        f"{opening} each symbol of {markup.text(result.outer.name)} on the left this value, in the "
        f"symbols of {markup.text(result.inner.name)}. Its other unknowns are 0."
        + " So are its other parameters."
        * bool(case.combination.tuning_of)
    )
    common, own = case.combination.tuning, case.combination.tuning_of
    rows = [(symbol, x, "") for symbol, x in values.items()]
    rows += [(symbol, x, "") for symbol, x in common.items() if x != 0 or not own]
    rows += [(p, x, f"in the time of {share}") for share in own for p, x in own[share].items()]
    yield markup.equations(
        [Equation(write(Eq(symbol, x, evaluate=False)), label) for symbol, x, label in rows]
    )


def _deduction(
    deduction: Deduction,
    rows: Sequence[Row],
    numbers: Mapping[int, int],
    lemmas: Mapping[tuple[object, object], int],
    markup: Markup,
) -> Iterator[Block]:
    """A goal, the sum of inner rows that gives it, and the lemma for each of its terms."""
    write, (row, demand) = markup.notation.write, deduction.goal
    factors = deduction.multipliers

    def lemma(unknown: Symbol, proof: Proof) -> Equation:
        label = f"{unknown}, lemma {lemmas[proof.smaller, proof.larger]}"
        return Equation(write(Le(proof.smaller, proof.larger, evaluate=False)), label)

    unknowns = dict.fromkeys(unknown for k in factors for unknown in rows[k].terms)
    total = Row(
        {u: Add(*(y * rows[k].terms.get(u, 0) for k, y in factors.items())) for u in unknowns},
        is_equality=False,
        label="",
    )
    goal = as_constraint(Row(row.terms, False, row.label))
    lines = [] if demand else [Equation(write(goal), "to show")]
    lines += [Equation(write(as_constraint(total)), "the sum")] * bool(factors)
    lines += [lemma(unknown, proof) for unknown, proof in _lemmas(deduction).items()]
    recipe = " ".join(_summand(factors[k], numbers[k]) for k in factors).removeprefix("+ ")
    yield markup.paragraph(markup.text(f"{row.label}, from {recipe or 'no row'}:"))
    yield markup.equations(lines)


def _lemmas(deduction: Deduction) -> dict[Symbol, Proof]:
    """The proofs that say more than that a capacity is not negative."""
    return {u: p for u, p in deduction.proofs.items() if p.smaller != 0 or len(p.steps) > 1}


def _summand(factor: Rational, number: int) -> str:
    size = "" if abs(factor) == 1 else f"{abs(factor)} "
    return f"{'-' if factor < 0 else '+'} {size}[{number}]"


def _counterexample(result: Containment, found: Counterexample, markup: Markup) -> Iterator[Block]:
    inner, outer = markup.text(result.inner.name), markup.text(result.outer.name)
    math, network = markup.math, result.inner.network

    def exactly(symbol: Symbol, value: float) -> str:
        return math(Eq(symbol, Float(value), evaluate=False))

    rates = " and ".join(map(exactly, (R_a, R_b), found.point))
    yield markup.paragraph(
        f"At {descriptions.levels(found.snr_db, markup)},",
        f"{inner} reaches {rates} with this schedule"
        + (":" if found.is_schedule_exact else ", whose exact shares are rounded here:"),
    )
    rows = []
    for name, time in found.shares.items():
        senders = network.state(state).transmitters if (state := state_of(Symbol(name))) else "?"
        rows.append([math(Symbol(name)), " ".join(senders), math(Float(time))])
    if (idle := 1 - sum(found.shares.values())) > NOISE:
        rows.append(["idle", "-", markup.number(idle)])
    yield Table(["share", "transmitters", "time"], rows)
    if found.tuning:
        tuning = (exactly(Symbol(name), value) for name, value in found.tuning.items())
        yield markup.paragraph(f"Its tuning is {', '.join(tuning)}.")
    if found.flows:
        yield markup.paragraph(f"Its flows are about {descriptions.settings(found.flows, markup)}.")
    weights = zip(found.weights, (R_a, R_b), strict=True)
    total = Add(*(rate if w == 1 else Float(w) * rate for w, rate in weights if w))
    yield markup.paragraph(
        f"That makes {math(Eq(total, Float(found.weighted_sum), evaluate=False))},",
        f"but {outer} allows only {math(Le(total, Float(found.bound), evaluate=False))}"
        + (", whatever its tuning." if result.outer.tuning else "."),
        "This bound is the most that any one state is worth in this sum of its rows"
        + (
            ", at any powers. Negligible factors are not listed."
            if lower(result.outer).powers
            else ":"
        ),
    )
    yield Table(
        ["factor", "row"], [[markup.number(y), markup.text(row)] for row, y in found.prices]
    )
    yield markup.paragraph(
        "Rates are rounded down and the bound up. "
        "Both were confirmed in interval arithmetic, with 80 digits."
    )


def _search(result: Containment, search: Search, markup: Markup) -> Iterator[Block]:
    tuning = ", with tuning inside its box, on its faces and at its corners"
    tuning *= bool(lower(result.inner).tuning)
    lines = [
        f"Searched with seed {search.seed}: {search.trials:,} trials of a channel and a direction"
        f"{tuning}. SNRs ran from -{FARTHEST_DB:g} to {FARTHEST_DB:g} "
        "dB, on low, lopsided and tied channels, sampled first and then climbing on the ratio of "
        "the two regions."
    ]
    silent = ", one of them silent" * bool(lower(result.inner).powers)
    lines += [f"A split state had up to two parts{silent}."] * bool(result.inner.split)
    if search.unsolved:
        lines.append(
            f"{search.unsolved:,} trials gave no answer, because a spec was unbounded, undefined "
            "or too badly scaled there."
        )
    if search.largest_ratio > 1 + RATE_ACCURACY:
        lines.append(
            f"A violation is suspected but could not be confirmed: in floats the ratio is "
            f"{search.largest_ratio:.7g} near --snr {search.nearest}. Compare the regions there."
        )
    else:
        lines.append(f"The largest ratio was {search.largest_ratio:.6f}; above 1 would refute.")
    yield markup.paragraph(*map(markup.text, lines))
    yield markup.paragraph(markup.text(f"No proof was found: {result.obstacle}."))
