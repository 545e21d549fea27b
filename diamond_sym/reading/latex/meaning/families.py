"""Statements about all of a family of names, such as the sum of the time shares."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Add, Symbol

from diamond_sym.reading.latex.glossary.settings import Settings
from diamond_sym.reading.latex.meaning.indices import name_of
from diamond_sym.reading.latex.meaning.instances import BOUNDS, Instance
from diamond_sym.reading.latex.meaning.terms import Scope
from diamond_sym.reading.latex.meaning.vocabulary import Vocabulary
from diamond_sym.reading.latex.syntax.names import Name, Spelling
from diamond_sym.reading.latex.syntax.parser import Node
from diamond_sym.reading.latex.syntax.source import Source

TOTAL = re.compile(r"(∑⟨[^⟩]*⟩(\^⟨[^⟩]*⟩)?x|x(\+[x…])+)≤1")
"""The shape of a statement that compares the sum of some names with a number."""

_SHARE_LETTERS = ("t", "tau", "lambda", "Delta", "delta", "T", "theta")
_MEMBER = Name("all")


def vocabulary_of(
    source: Source, instances: Sequence[Instance], used: Collection[Spelling], settings: Settings
) -> Vocabulary:
    """The notation of a text. Without `mu`, its shares are a usual letter that sums to 1."""
    totals = [each for each in instances if TOTAL.fullmatch(each.shape)]
    for total in totals if all(name.base != "mu" for name in used) else []:
        letter = total.names[-1].base
        members = {name for name in used if name.base == letter and not _is_family(name)}
        is_whole = "∑" in total.shape or "…" in total.shape or members <= set(total.names)
        is_one = total.parsed.statement.lexemes[-1].text == "1"
        if not (letter in _SHARE_LETTERS and is_whole and is_one):
            continue
        vocabulary = Vocabulary(source, used, settings, letter)
        is_tuned = any(letter in _arguments(each.parsed.tree) for each in instances)
        if not is_tuned and all(vocabulary.names_state(x) and x.sub != "0" for x in members):
            source.note(total.at, "share-name", f"{letter} is read as a time share, like mu.")
            return vocabulary
    return Vocabulary(source, used, settings)


def is_general(instance: Instance, defined: Collection[Spelling]) -> bool:
    """Whether a statement is about all of a family, as `\\sum_i \\mu_i = 1` is."""
    kinds = instance.shape
    if TOTAL.fullmatch(kinds):
        is_counted = _has_values(instance) or any(name in defined for name in instance.names[:-1])
        return "…" in kinds or (kinds[0] == "∑" and not is_counted)
    is_open = "…" in kinds or any(map(_is_family, instance.names))
    return bool(BOUNDS.fullmatch(kinds)) and is_open


def for_members(
    instance: Instance, spellings: Mapping[Symbol, Spelling]
) -> Iterator[tuple[Node, Scope]]:
    """A general statement, for the members of its family that the other statements use."""
    tree, is_total = instance.parsed.tree, bool(TOTAL.fullmatch(instance.shape))
    bases = {name.base for name in (instance.names[-1:] if is_total else instance.names)}
    members = [symbol for symbol, name in spellings.items() if name.base in bases]
    member = Node("NAME", (), replace(tree.lexeme, name=_MEMBER))
    parts = tuple(
        replace(side, parts=(member,)) if side.rule == "list" and side.lexeme.kind in "x∑" else side
        for side in tree.parts
    )
    for value in [Add(*members)] if is_total and members else members:
        yield replace(tree, parts=parts), Scope({}, {_MEMBER.spelling({}): value})


def named_by(instance: Instance, spellings: Mapping[Symbol, Spelling]) -> dict[Symbol, Spelling]:
    """The symbols in use that a statement names, one by one or as a family."""
    names = instance.names
    families = {name.base for name in names if _is_family(name) or "…" in instance.shape}
    return {s: name for s, name in spellings.items() if name in names or name.base in families}


def _arguments(node: Node, *, inside: bool = False) -> set[str]:
    """The letters that stand inside a capacity or another function, where no share can."""
    if node.rule == "NAME":
        return {name_of(node).base} if inside else set()
    inside = inside or (node.rule == "call" and name_of(node).base not in ("min", "max"))
    return set().union(*(_arguments(part, inside=inside) for part in node.parts))


def _has_values(instance: Instance) -> bool:
    """Whether the sum that a statement begins with picks values, unlike `i = 1` to `N`."""
    if re.match(r"∑⟨x(∈x⁺?)?⟩|∑⟨⟩", instance.shape):
        return False
    first = re.match(r"∑⟨x≤(1)⟩\^⟨[^⟩]*x|∑⟨(1)≤x≤[^⟩]*x|∑⟨x[∈≤][{\[]?(1)[^⟩]*x", instance.shape)
    run = instance.parsed.statement.lexemes
    return not first or run[first.start(first.lastindex or 0)].text not in ("0", "1")


def _is_family(name: Spelling) -> bool:
    return bool(name.open_index or re.fullmatch("[lmns]|ell", name.sub) or name.sup in ("s", "m"))
