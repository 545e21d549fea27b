"""A region that is made of others, as `\\bigcup_t (t R_{MAC} \\cap (1 - t) R_{BC})` is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from diamond_sym.reading.latex.syntax.lexemes import Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.paper import Formula, Paper
from diamond_sym.reading.latex.syntax.statements import Statement

_PART = r"(?:x|1|\(1-x\)|÷⟨1⟩⟨1⟩)?\*?x"
_MEET = re.compile(rf"x≤(?:∏⟨[^⟩]*⟩)?[(\[{{]?(?P<parts>{_PART}(?:∩{_PART})+)[)\]}}]?")


def parts_of(paper: Paper, statement: Statement) -> list[tuple[list[Lexeme], Formula]]:
    """The factor and the definition of each region in an intersection. None for anything else."""
    found, run = _MEET.fullmatch(shape(statement.lexemes)), statement.lexemes
    if not found or any(x.kind == "∏" and x.name != Name("bigcup") for x in run):
        return []
    parts = []
    for part in re.compile("[^∩]+").finditer(found.string, *found.span("parts")):
        *factor, name = run[slice(*part.span())]
        named = [x for x in paper.formulas if _name_of(x) == name.name]
        if len(named) != 1:
            raise paper.source.error(name.at, "one display must define this region, as a set.")
        parts.append(([x for x in factor if x.kind != "*"], named[0]))
    return parts


def written_out(paper: Paper, stated: Sequence[Statement]) -> list[Statement]:
    """Some statements with the scaled rows of its regions in place of each intersection."""
    rows: list[Statement] = []
    replaced: set[int] = set()
    for statement in stated:
        if parts := parts_of(paper, statement):
            rows += _range_of(statement)
            rows += [_scaled(paper, x, factor) for factor, each in parts for x in _rows(each)]
            replaced |= {statement.at, *(x.at for _, each in parts for x in each.statements)}
    return rows + [statement for statement in stated if statement.at not in replaced]


def _name_of(formula: Formula) -> Name | None:
    return next((x.names[0] for x in formula.statements if x.role == "region"), None)


def _rows(formula: Formula) -> list[Statement]:
    return [each for each in formula.statements if each.role == "row"]


def _range_of(meet: Statement) -> Iterator[Statement]:
    under = re.search(r"(?<=∏⟨)[^⟩]*[≤∈][^⟩]*", shape(meet.lexemes))
    yield from [Statement(meet.lexemes[slice(*under.span())])] if under else ()


def _scaled(paper: Paper, row: Statement, factor: Sequence[Lexeme]) -> Statement:
    """A row of a region that is scaled: its bound on the rates is."""
    sides, signs = row.sides
    is_on_rates = all(x.name.base in "Rr" for x in sides[0] if x.name) and "x" in shape(sides[0])
    if not factor or [x.text for x in sides[-1]] == ["0"]:
        return row
    if signs != ["<="] or not is_on_rates or any(x.name and x.name.base in "Rr" for x in sides[1]):
        raise paper.source.error(row.at, "only bounds on rates can be scaled with their region.")
    lead, at = row.lexemes[: len(sides[0]) + 1], sides[1][0].at
    times, opener, closer = (Lexeme(kind, kind, at) for kind in "*()")
    return replace(row, lexemes=(*lead, *factor, times, opener, *sides[1], closer))
