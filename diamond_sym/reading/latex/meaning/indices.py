"""Whether a letter with a range counts, or runs over all the numbers in between."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.parser import Node
from diamond_sym.reading.latex.syntax.source import Source
from diamond_sym.reading.latex.syntax.words import RELATIONS

_COUNTERS = {*"ijklmn", "ell"}
_NODES = {*"abrsd"}


def name_of(node: Node) -> Name:
    """The name in a node's first lexeme. One that has none gets a name that means nothing."""
    return node.lexeme.name or Name("")


def index_letters(statement: Node) -> list[str]:
    """The letters to which a statement such as `i, j = 1, 2` would give values."""
    if statement.rule not in ("chain", "membership") or len(statement.parts) > 5:
        return []
    if len(statement.parts) == 3 and not statement.parts[1].lexeme.is_equals:
        return []
    return _letters(statement.parts[2 if len(statement.parts) == 5 else 0])


def limits_of(over: Node) -> Sequence[Node]:
    """The statements and lists of names under a sum, a product, a minimum or a maximum."""
    if len(over.parts) < 3:
        return ()
    return over.parts[1].parts if over.parts[1].rule == "limits" else over.parts[1:2]


def bound_letters(over: Node) -> set[str]:
    """The plain letters that a sum or the like runs over."""
    each = (_letters(x) if x.rule == "list" else index_letters(x) for x in limits_of(over))
    return set().union(*each)


def counts(source: Source, over: Node) -> bool:
    """Whether a sum or the like runs over indices, as opposed to a continuous range."""
    limits = limits_of(over)
    if name_of(over).base in ("sum", "prod") or not limits:
        return True
    names = list(names_under(over.parts[-1]))
    if len(over.parts) > 3:  # an upper limit, as in i = 1 to 2
        for letter in sorted(bound_letters(over) - _COUNTERS):
            if not _is_script(letter, names) and not _is_from_one(limits[0]):
                raise _unclear(source, limits[0], letter)
        return True
    for limit in limits:
        letters = index_letters(limit)
        is_least = name_of(over).base == "min" and _has_whole_ends(limit) and _is_from_one(limit)
        if is_least and any(_is_script(letter, names) for letter in letters):
            return True
        if lists_values(limit) or (letters and limit.parts[1].lexeme.is_equals):
            return True
        if not letters and any(_is_script(x, names) for x in _COUNTERS & {*_standing(limit)}):
            return True
        if is_counted(source, limit, names):
            return True
        if _has_whole_ends(limit) and (unclear := _COUNTERS.intersection(letters)):
            raise _unclear(source, limit, min(unclear))
    return False


def lists_values(statement: Node) -> bool:
    """Whether a statement names values one by one, as `i = 1, 2` and `i \\in [1:2]` do."""
    if statement.rule == "membership":
        return statement.parts[1].rule != "interval"
    return statement.rule == "chain" and bool(index_letters(statement)) and _is_list(statement)


def is_counted(source: Source, statement: Node, names: Sequence[Name]) -> bool:
    """Whether a statement such as `1 \\le i \\le 2` is about letters that number some `names`."""
    letters = index_letters(statement)
    if not letters or statement.parts[-1].rule == "interval":
        return False
    if not all(_is_script(letter, names) for letter in letters):
        return False
    values = {name.base for name in names if not name.sub} & {*letters} - _COUNTERS
    if _NODES.issuperset(letters) and not _is_from_one(statement):
        return False  # the r of 0 <= r <= 1 is not that of \gamma_{sr}: no node has the number 0
    if values and len(statement.parts) == 5:
        if not _has_whole_ends(statement):
            return False
        raise _unclear(source, statement, min(values))
    return True


def names_under(node: Node) -> Iterator[Name]:
    """The names in a formula, as they are typed."""
    if node.rule in ("NAME", "FUNCTION"):
        yield name_of(node)
    for part in node.parts:
        yield from names_under(part)


def _letters(side: Node) -> list[str]:
    is_plain = all(item.rule == "NAME" and name_of(item).is_letter for item in side.parts)
    return [name_of(item).base for item in side.parts] if is_plain else []


def _standing(node: Node) -> Iterator[str]:
    return (name.base for name in names_under(node) if name.is_letter)


def _is_list(statement: Node) -> bool:
    return len(statement.parts[-1].parts) > 1


def _is_script(letter: str, names: Sequence[Name]) -> bool:
    """The u of `R_{up}` is part of a word, and that of `x^u` may be an exponent."""
    for name in names:
        is_label = letter in _COUNTERS or name.base in ("F", "f") or name.sup[:1] == ("(",)
        for script in (name.sub, name.sup if is_label else ()):
            others = {piece for piece in script if piece.isalpha()} - {letter, *_NODES}
            if letter in script and (letter in _COUNTERS or others <= {*"ijk"}):
                return True
    return False


def _is_from_one(statement: Node) -> bool:
    first = statement.parts[0 if len(statement.parts) == 5 else -1].lexeme
    return first.text != "0" and first.kind == "1" and "." not in first.text


def _has_whole_ends(statement: Node) -> bool:
    """Whether a range reads `1 \\le x \\le 2` or `1 \\le x \\le N`."""
    if len(statement.parts) != 5 or statement.parts[1].lexeme.kind != "≤":
        return False
    ends = [item.lexeme for side in statement.parts[::4] for item in side.parts]
    is_weak = all(len(RELATIONS[sign.lexeme.text]) == 2 for sign in statement.parts[1::2])
    return is_weak and all(x.kind == "x" or re.fullmatch("[0-9]+|-", x.text) for x in ends)


def _unclear(source: Source, statement: Node, letter: str) -> Exception:
    return source.error(
        statement.at,
        f"it is unclear whether {letter} takes whole values or all those in between. Write "
        rf"{letter} \in \{{0, 1\}} for the one, or {letter} \in [0, 1] for the other.",
    )
