"""The lines of a user's glossary: meanings, ranges, settings and comments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from diamond_sym.model.errors import InputError
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.settings import Settings, comments_in, is_setting, values_of
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.paper import Paper
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function

_HEADING = re.compile(r"\s*\[([^\[\]]+)\]\s*")
RATES = (Name("R", ("a",)), Name("R", ("b",)))


@dataclass
class Given:
    """What a user says of some blocks."""

    settings: Settings = field(default_factory=Settings)
    rates: dict[Name, Name] = field(default_factory=dict)
    """The paper's names for `R_a` and `R_b`."""
    definitions: list[Statement] = field(default_factory=list)
    """`name := value` and `name(x) := value`."""
    quantities: list[Statement] = field(default_factory=list)
    """`formula := value`, as in `P |h|^2 / N := \\gamma_{a1}`."""
    rows: list[Statement] = field(default_factory=list)
    """Ranges and other relations, in the paper's symbols."""


def given_for(paper: Paper, blocks: Sequence[Block], glossary: Glossary) -> Given:
    """The lines for the whole paper, then the blocks' comments, then the lines for these blocks."""
    source, given = paper.source, Given()
    settings: list[list[tuple[int, str]]] = [[], [*comments_in(source, blocks)], []]
    meanings: dict[tuple[object, ...], tuple[int, Statement]] = {}
    level: int | None = 0
    for line in re.compile(r"[^\n]*\S[^\n]*").finditer(source.text, source.end):
        at, text = line.start(), line[0].strip()
        if heading := _HEADING.fullmatch(text):
            level = 2 if {*_named(paper, heading[1], at)} & {*blocks} else None
            continue
        if level is None:
            continue
        if is_setting(text):
            settings[level].append((at, text))
        elif ":=" not in text:
            given.rows += paper.statements(*line.span())
        else:
            meaning = _meaning(paper, *line.span())
            key = tuple((x.kind, x.name or x.text) for x in meaning.sides[0][0])
            if key in meanings and meanings[key][0] == level:
                first = source.line(meanings[key][1].at)
                raise source.error(at, f"line {first} gives this a meaning already.")
            meanings[key] = level, meaning
        glossary.add(at, text, "", "given")
    products = (x.sides[0][0] for _, x in meanings.values() if not defines_function(x.lexemes))
    factors = {x.name for left in products if len(left) > 1 for x in left}
    for _, meaning in meanings.values():
        left, right = meaning.sides[0]
        name = left[0].name or Name("")
        # A power that is one link's SNR is still a factor of the others'.
        is_factor = (name in factors or name.base in "PE") and "gamma" in {
            x.base for x in meaning.names[1:]
        }
        if shape(left) == shape(right) == "x" and right[0].name in RATES:
            given.rates[meaning.names[0]] = meaning.names[1]
        elif (shape(left) == "x" and not is_factor) or defines_function(meaning.lexemes):
            given.definitions.append(meaning)
        else:
            given.quantities.append(meaning)
    values = [values_of(source, lines) for lines in settings]
    given.settings = Settings(**values[0] | values[1] | values[2])
    return given


def _named(paper: Paper, names: str, at: int) -> list[Block]:
    try:
        return paper.outline.select([name.strip() for name in names.split(",")])
    except InputError as error:
        cause = str(error).split("\n")[0].removeprefix(f"{paper.source.name}: ")
        raise paper.source.error(at, cause) from None


def _meaning(paper: Paper, start: int, end: int) -> Statement:
    found = paper.statements(start, end)
    if len(found) != 1 or found[0].sides[1] != ["=="] or not all(found[0].sides[0]):
        raise paper.source.error(
            start,
            r"a line gives one meaning: the paper's LaTeX, :=, and ours, as in x := \gamma_{a1}.",
        )
    return found[0]
