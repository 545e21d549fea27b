"""The rates of one constraint set, where a display may hold several."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from diamond_sym.model.spec import Kind
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.given import RATES, Given
from diamond_sym.reading.latex.glossary.links import Links
from diamond_sym.reading.latex.glossary.prose import Prose, matched
from diamond_sym.reading.latex.glossary.rates import (
    Usage,
    bounding,
    kind_by_name,
    title,
    with_rates,
)
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.paper import Paper
from diamond_sym.reading.latex.syntax.source import Source
from diamond_sym.reading.latex.syntax.statements import Statement

_SUM = re.compile(r"(?i)sum|sigma|tot|^s$")
_OF_A, _OF_B = ("a", "ab", "1", "12"), ("b", "ba", "ds", "2", "21")


class Chosen(NamedTuple):
    """The rows of one set, with its rates called `R_a` and `R_b` unless they have usual names."""

    statements: list[Statement]
    kind: tuple[Kind, str] | None
    """What the name of its rate says, and that name."""
    is_valued: bool
    """Whether its rates are given by equations."""
    is_lone: bool
    """Whether it has one rate, whose name says nothing of a direction."""


def chosen(
    stated: Sequence[Statement],
    places: Collection[tuple[str, int]],
    given: Given,
    links: Links,
    glossary: Glossary,
) -> Chosen:
    """The set among some statements. Of several, it is the one on the lines in `places`."""
    prose = links.prose
    source, rows = prose.paper.source, [each for each in stated if each.role == "row"]
    subscripts = {
        name.spelling(dict.fromkeys("ijk", "1")).sub
        for each in rows
        for name in each.names
        if not _is_like_a_rate(name)
    }
    naming = given.settings.nodes or links.naming(subscripts)[0]
    rows = _with_objective(source, rows, [each for each in stated if each.role == "objective"])
    rows += sums_nearby(prose.paper, rows)
    if naming.is_one_way or not (prose.is_two_way or Usage.of(rows).pair):
        rows += _total_nearby(prose, rows, given)
    rows = _on_lines(source, rows, places, given)
    usage = Usage.of(rows)
    names = {name for each in rows for name in each.names}
    tops, pair = usage.rates, usage.pair
    rates = {name: rate for name, rate in given.rates.items() if name in names}
    settled = {*RATES, *rates, *(each.names[0] for each in given.definitions)}
    is_lone = bool(rates) and not names & {*RATES}
    is_indexed = any(x.spelling({}).open_index and not usage.uses(x) for x in usage.heads)
    if settled.isdisjoint([*usage.heads]) and not is_indexed:
        if pair and not (naming.is_one_way and len(tops) == 1):
            is_back = naming.link(pair[0].spelling({}).sub) == "ba"
            rates = dict(zip(pair[:: -1 if is_back else 1], RATES, strict=True))
            if naming.is_one_way and all(x.spelling({}).sub.isdigit() for x in pair):
                total = " + ".join(x.spelling({}).latex for x in pair)
                why = "with one source these rates are parts, and nothing says how they add up"
                glossary.need(usage.heads[pair[0]][0].at, f"R = {total}", why)
        elif len(tops) == 1:
            sub = tops[0].spelling({}).sub.lower()
            rates, is_lone = {tops[0]: RATES[sub in _OF_B]}, sub not in _OF_A + _OF_B
            if is_lone and prose.is_two_way and not naming.is_one_way:
                _ask_for_direction(tops[0], usage, glossary)
        elif tops and not any(map(_is_usual, tops)):
            why = f"each of {', '.join(str(x.spelling({})) for x in tops)} may be the rate"
            glossary.need(usage.heads[tops[0]][0].at, f"{tops[0].spelling({}).latex} := R_a", why)
            rates = {tops[0]: RATES[0]}
        is_plain = all(map(_is_usual, rates)) and {*filter(_is_like_a_rate, names)} <= {
            *rates,
            Name("C"),
        }
        if is_plain and all(_is_simple(x) for name in rates for x in usage.heads.get(name, ())):
            rates = {}  # the vocabulary knows them
    for name, rate in rates.items():
        at, spelled = next(x.at for x in rows if name in x.names), name.spelling({})
        glossary.add(at, f"{spelled.latex} := R_{rate.sub[0]}", "nothing else uses it")
        source.note(at, "rate-name", f"{spelled} is read as the rate R_{rate.sub[0]}.")
    heads = [name for name in [*rates, *tops] if name in usage.heads]
    kinds = ((kind_by_name(name, usage.heads[name]), str(name.spelling({}))) for name in heads)
    kind = next(((kind, name) for kind, name in kinds if kind), None)
    is_valued = bool(heads) and usage.bounded.isdisjoint(heads) and not {*heads} & {*RATES}
    sums = (x.names[0] for x in given.definitions if {*x.names} & {*RATES})
    return Chosen(with_rates(rows, {x: x for x in sums} | rates), kind, is_valued, is_lone)


def _is_like_a_rate(name: Name) -> bool:
    return name.base in ("R", "C", "I", "r")


def _is_usual(name: Name) -> bool:
    sub = name.spelling({}).sub.lower()
    return (
        name == Name(name.base, name.sub)
        and name.base in "Rr"
        and sub in ("", "sd", *_OF_A, *_OF_B)
    )


def _is_simple(statement: Statement) -> bool:
    """Whether it has no arguments on the left, and is no chain of equations."""
    sides, signs = statement.sides
    return "(" not in shape(sides[0]) and signs.count("==") <= (len(signs) == 1)


def _ask_for_direction(name: Name, usage: Usage, glossary: Glossary) -> None:
    spelled = name.spelling({})
    is_sum = _SUM.search(spelled.sub + spelled.sup)
    value = "R_a + R_b" if is_sum else r"\max(R_a, R_b)"
    why = (
        f"the paper is two-way, so {spelled} may be one rate, the sum of both or their common value"
    )
    glossary.need(usage.heads[name][0].at, f"{spelled.latex} := {value}", why)


def _with_objective(
    source: Source, rows: list[Statement], objectives: Sequence[Statement]
) -> list[Statement]:
    """What is maximised is the rate, unless it is made of rates that the rows bound."""
    bounded = Usage.of(rows).bounded
    for objective in objectives:
        names = {x.name for x in objective.lexemes if x.kind == "x"}
        is_rate = any(name in RATES or (name in bounded and _is_usual(name)) for name in names)
        if (
            is_rate
            or any(name in RATES for row in rows for name in row.names)
            or (len(names) == 1 and names <= bounded)
        ):
            message = "the objective is left out: only constraints are read."
            source.note(objective.at, "objective", message)
        else:
            source.note(objective.at, "objective", "the objective is read as the rate.")
            rows = [bounding(objective), *rows]
    return rows


def sums_nearby(paper: Paper, rows: Sequence[Statement]) -> list[Statement]:
    """The `R_a = F_1 + F_2` in the sentence of some rows, if they bound only the parts."""
    names = {name for row in rows for name in row.names}
    numbers = {n for row in rows for n in paper.sentences[paper.sentence_at(row.at)].numbers}
    formulas = (paper.formulas[number] for number in sorted(numbers))
    return [
        statement
        for statement in (x for each in formulas if each.is_inline for x in each.statements)
        if re.fullmatch(r"x≤x(\+x)+", shape(statement.lexemes)) and statement.sides[1] != [">="]
        if statement.names[0].base == "R" and statement.names[0] not in names
        if not _SUM.search(statement.names[0].spelling({}).sub)
        if not {*statement.names} >= {*RATES} and len({*statement.names[1:]}) > 1
        if statement.names[0].sub
        and all(
            any(matched(name, part.spelling({})) is not None for name in names)
            for part in statement.names[1:]
        )
    ]


def _total_nearby(prose: Prose, rows: Sequence[Statement], given: Given) -> list[Statement]:
    """The text's `R = R_1 + R_2` or `R = \\min\\{R_1, R_2\\}`, if rows give only the parts."""
    parts, paper = Usage.of(rows).rates, prose.paper
    if len(parts) < 2 and not any(name.spelling({}).open_index for name in parts):
        return []
    section = paper.section_at(rows[0].at)
    near = (x for each in paper.formulas if not each.is_in_proof for x in each.statements)
    totals = [
        statement
        for statement in [*given.rows, *(x for x in near if paper.section_at(x.at) == section)]
        if title(statement.sides[0][0]) and all(map(Usage.of([statement]).uses, parts))
        if Name("max") not in statement.names[1:2]
        or not re.fullmatch("[^∏]*,[^∏]*", shape(statement.lexemes))
    ]
    totals.sort(key=lambda total: total not in given.rows and abs(total.at - rows[0].at))
    given.rows = [row for row in given.rows if row not in totals]
    return totals[:1]


def _on_lines(
    source: Source, rows: list[Statement], places: Collection[tuple[str, int]], given: Given
) -> list[Statement]:
    """The rows less those of other sets in the same display."""
    usage = Usage.of(rows)
    if len(usage.rates) < 2 or usage.pair or any(name in RATES for name in usage.heads):
        return rows
    ends = [*(row.at for row in rows[1:]), rows[-1].lexemes[-1].at]

    def is_named(row: Statement) -> bool:
        following = source.line(ends[rows.index(row)]) - (row is not rows[-1])
        last = max(source.line(row.lexemes[-1].at), following if row is not rows[-1] else 0)
        lines = range(source.line(row.at), last + 1 + (row is rows[-1]))
        return any((source.input_of(row.at), line) in places for line in lines)

    kept = [name for name in usage.rates if name in given.rates]
    kept = (
        [name for name in usage.rates if any(map(is_named, usage.heads[name]))]
        if len(kept) != 1
        else kept
    )
    if not kept or (any(map(_is_usual, {*usage.rates} - {*kept})) and any(map(_is_usual, kept))):
        return rows
    dropped = [row for name in usage.rates if name not in kept for row in usage.heads[name]]
    return [row for row in rows if row not in dropped]
