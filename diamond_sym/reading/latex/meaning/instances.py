"""A statement once for each value of its indices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from diamond_sym.model.errors import InputError
from diamond_sym.reading.latex.meaning.indices import (
    bound_letters,
    counts,
    index_letters,
    is_counted,
    lists_values,
    name_of,
    names_under,
)
from diamond_sym.reading.latex.meaning.terms import Scope, Terms
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Indices, Name, Spelling
from diamond_sym.reading.latex.syntax.parser import Node, Parsed
from diamond_sym.reading.latex.syntax.source import Source
from diamond_sym.reading.latex.syntax.words import RELATIONS

_NUMBER = "[-+]?(?:1|1/1|÷⟨1⟩⟨1⟩)"
BOUNDS = re.compile(rf"({_NUMBER}≤)?x(?:,[x…])*(≤{_NUMBER}|∈\[{_NUMBER},{_NUMBER}\])?")
"""The shape of a statement that puts names between numbers."""


@dataclass(frozen=True)
class Instance:
    """A statement with one value for each of its indices."""

    parsed: Parsed
    indices: Indices

    @property
    def at(self) -> int:
        """Where it begins."""
        return self.parsed.statement.at

    @property
    def shape(self) -> str:
        """The kinds of its lexemes."""
        return shape(self.parsed.statement.lexemes)

    @property
    def names(self) -> list[Spelling]:
        """Its names in order. The index of a sum stays a letter."""
        named = (x.name for x in self.parsed.statement.lexemes if x.name and x.kind == "x")
        return [name.spelling(self.indices) for name in named]


def is_equation(instance: Instance) -> bool:
    """Whether a statement reads `name = value`."""
    return instance.shape.startswith("x≤") and instance.parsed.statement.lexemes[1].is_equals


def parted(
    source: Source, stated: Sequence[Parsed], nearby: Sequence[Parsed]
) -> tuple[list[Parsed], list[Parsed]]:
    """The statements about indices, with those of the prose `nearby`; and the others."""
    names = [x for p in stated if _letters(p) for x in names_under(p.tree)]
    about = [p for p in (*stated, *nearby) if _is_range(source, p, names) or _unequal(p)]
    skipped = set(map(id, about))
    return about, [parsed for parsed in stated if id(parsed) not in skipped]


def instances_of(
    stated: Sequence[Parsed], about: Sequence[Parsed], terms: Terms
) -> Iterator[Instance]:
    """Each statement for each choice of values that the statements `about` indices allow."""
    free = [_letters(parsed) - _summed(parsed.tree) for parsed in stated]
    first_uses = {
        x: p.statement.at for p, xs in zip(stated[::-1], free[::-1], strict=True) for x in xs
    }
    unequal = list(filter(None, map(_unequal, about)))
    for parsed, letters in zip(stated, free, strict=True):
        values = {}
        for letter in sorted(letters):
            given = [other for other in about if letter in index_letters(other.tree)]
            if given and not _is_about_all(parsed, given):
                values[letter] = _index_values(terms, letter, parsed, given, first_uses[letter])
        size = prod(map(len, values.values())) * len(parsed.statement.lexemes)
        terms.spend(size // 4, parsed.statement.at)
        for chosen in product(*values.values()):
            indices = dict(zip(values, chosen, strict=True))
            if all(indices.get(i, i) != indices.get(j, j) for i, j in unequal):
                yield Instance(parsed, indices)


def names_in(node: Node, indices: Indices, terms: Terms) -> Iterator[Spelling]:
    """The names in a formula, with its sums written out."""
    each, parts = [indices], node.parts
    if node.rule == "NAME":
        terms.spend(1, node.at)
        yield name_of(node).spelling(indices)
    elif node.rule == "absolute" and parts[1].rule == "NAME":
        yield replace(name_of(parts[1]).spelling(indices), sup="2")  # as a gain, it is squared
    elif node.rule == "over" and counts(terms.source, node):
        parts = node.parts[-1:]
        with suppress(InputError):  # it is raised again if the sum is evaluated
            each = terms.choices(node, Scope(indices))
    for inner, part in product(each, parts):
        yield from names_in(part, inner, terms)


def _index_values(
    terms: Terms, letter: str, parsed: Parsed, given: list[Parsed], first_use: int
) -> list[str]:
    """The values of the nearest range: after a statement, unless this text puts them before."""
    source, at = terms.source, parsed.statement.at
    leads = given[0].statement.at < first_use
    usual = [other for other in given if (other.statement.at < at) == leads]
    nearest = min(usual or given, key=lambda other: abs(other.statement.at - at))
    values = terms.index_values(nearest.tree, Scope())
    line = source.line(nearest.statement.at)
    message = f"{letter} takes the values {', '.join(values)} of line {line} here."
    if leads and len(given) > 1:
        source.warn(at, "index-range", message)
    elif line != source.line(parsed.statement.lexemes[-1].at):
        source.note(at, "index-range", message)
    return values


def _letters(parsed: Parsed) -> set[str]:
    """The letters in a statement's scripts."""
    return {letter for x in parsed.statement.lexemes if x.name for letter in x.name.letters}


def _summed(node: Node) -> set[str]:
    """The indices that a formula's own sums run over."""
    own = bound_letters(node) if node.rule == "over" else set()
    return own.union(*map(_summed, node.parts))


def _is_range(source: Source, parsed: Parsed, names: Sequence[Name]) -> bool:
    """Whether a statement gives values to indices, and not to a parameter or an unknown."""
    tree, letters = parsed.tree, set(index_letters(parsed.tree))
    if not letters or parsed.statement.label.startswith("tuning"):
        return False
    return lists_values(tree) or (letters.isdisjoint("abrt") and is_counted(source, tree, names))


def _unequal(parsed: Parsed) -> tuple[str, ...]:
    """The two indices of `i \\ne j`, or none."""
    run = parsed.statement.lexemes
    if shape(run) != "x≤x" or RELATIONS[run[1].text] != "!=":
        return ()
    letters = tuple(x.name.base for x in run[::2] if x.name and x.name.is_letter)
    return letters if len(letters) == 2 else ()


def _is_about_all(parsed: Parsed, ranges: list[Parsed]) -> bool:
    """Whether a bound such as `\\mu_i >= 0` needs no values: none follow, or they have no list."""
    if not BOUNDS.fullmatch(shape(parsed.statement.lexemes)):
        return False
    names = [x.name for x in parsed.statement.lexemes if x.name]
    is_unlisted = all(other.tree.parts[-1].rule == "NAME" for other in ranges)
    return is_unlisted or all(name.base == "mu" for name in names)
