"""A statement as a tree, or as one tree for each way to close the brackets that it leaves open."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lark import Lark, Tree, UnexpectedInput

from diamond_sym.reading.latex.syntax.lexemes import ENDS_OPERAND, Lexeme, shape
from diamond_sym.reading.latex.syntax.source import MAX_DEPTH, Source
from diamond_sym.reading.latex.syntax.statements import Statement

MAX_REPAIR_WORK = 50_000
"""Lexemes parsed in all while trying where brackets might close."""

_CLOSER = dict(zip("([{‹⟨", ")]}›⟩", strict=True))


@dataclass(frozen=True)
class Node:
    """A rule of the grammar with its parts, or a lexeme."""

    rule: str
    parts: tuple[Node, ...]
    lexeme: Lexeme
    """Its first lexeme."""

    @property
    def at(self) -> int:
        """Where it begins."""
        return self.lexeme.at


@dataclass(frozen=True)
class Reading:
    """One way to read a statement, and the closing brackets that were added for it."""

    tree: Node
    added: tuple[Lexeme, ...] = ()


@dataclass(frozen=True)
class Parsed:
    """A statement with its readings. It has exactly one unless brackets are `unclosed`."""

    statement: Statement
    readings: tuple[Reading, ...]
    unclosed: tuple[Lexeme, ...] = ()

    @property
    def tree(self) -> Node:
        """The first reading, for what all readings share."""
        return self.readings[0].tree


class Parser:
    """Parses the statements of one file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._work_left = MAX_REPAIR_WORK

    def parse(self, statement: Statement) -> Parsed:
        """The readings of a statement. It is an error if it has none."""
        run = statement.lexemes
        self._refuse_information(run)
        unclosed = tuple(run[index] for index in self._unclosed(run))
        if unclosed:
            if readings := tuple(self._repairs(run, ())):
                return Parsed(statement, readings, unclosed)
            raise self._source.error(unclosed[0].at, f"this {unclosed[0].text} is never closed.")
        try:
            return Parsed(statement, (Reading(self._tree(run)),))
        except UnexpectedInput as error:
            is_at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
            raise self._unexpected(run, len(run) if is_at_end else error.pos_in_stream) from None

    def _tree(self, run: Sequence[Lexeme]) -> Node:
        def node(item: Any, depth: int) -> Node:
            if not isinstance(item, Tree):
                return Node(item.type, (), run[item.start_pos])
            if depth > 5 * MAX_DEPTH:  # a bracket takes up to five rules
                raise self._source.too_deep(run[0].at)
            parts = tuple([node(child, depth + 1) for child in item.children])
            return Node(str(item.data), parts, parts[0].lexeme)

        return node(_grammar().parse(_with_logic_brackets(shape(run))), 0)

    def _unclosed(self, run: Sequence[Lexeme]) -> list[int]:
        """The places of the opening brackets that nothing closes."""
        unclosed, stack = [], []
        for index, lexeme in enumerate(run):
            if lexeme.kind in _CLOSER:
                stack.append(index)
                if len(stack) > MAX_DEPTH:
                    raise self._source.too_deep(lexeme.at)
            elif lexeme.kind in _CLOSER.values():
                while stack and _CLOSER[run[stack[-1]].kind] not in (lexeme.kind, "⟩"):
                    unclosed.append(stack.pop())
                if not stack or _CLOSER[run[stack.pop()].kind] != lexeme.kind:
                    raise self._source.error(lexeme.at, f"this {lexeme.text} closes nothing.")
        return sorted(unclosed + stack)

    def _repairs(self, run: tuple[Lexeme, ...], added: tuple[Lexeme, ...]) -> Iterator[Reading]:
        """Every reading in which the open brackets are closed after some operand."""
        self._work_left -= len(run)
        if self._work_left < 0:
            raise self._source.limit(
                run[0].at, "this has unclosed brackets past the limit of repair. Close them."
            )
        unclosed = self._unclosed(run)
        if not unclosed:
            try:
                yield Reading(self._tree(run), added)
            except UnexpectedInput:
                return
            return
        opener, hidden = run[unclosed[-1]], 0
        for index in range(unclosed[-1] + 1, len(run)):
            kind = run[index].kind
            hidden += (kind in _CLOSER and kind != opener.kind) - (
                kind in _CLOSER.values() and kind != _CLOSER[opener.kind]
            )
            if hidden < 0:
                return
            if hidden == 0 and kind in ENDS_OPERAND:
                closer = replace(run[index], kind=_CLOSER[opener.kind], name=None)
                repaired = (*run[: index + 1], closer, *run[index + 1 :])
                yield from self._repairs(repaired, (*added, closer))

    def _refuse_information(self, run: Sequence[Lexeme]) -> None:
        if (place := information_in(run)) is not None:
            raise self._source.error(
                run[place].at,
                "this is a mutual information or another information measure, which has no value "
                "here. Read a block that gives the capacities in terms of the SNRs.",
            )

    def _unexpected(self, run: Sequence[Lexeme], index: int | None) -> Exception:
        if not any(lexeme.kind in "≤∈" for lexeme in run):
            return self._source.error(
                run[0].at, r"this is not a constraint: it has no \le, \ge or =."
            )
        if index is None or index >= len(run):
            return self._source.error(run[-1].at, f"the formula stops short after {run[-1].text}.")
        after = f"after {run[index - 1].text}" if index else "at the start of a constraint"
        return self._source.error(run[index].at, f"{run[index].text} cannot stand {after}.")


def information_in(run: Sequence[Lexeme]) -> int | None:
    """The place of the first term such as `I(X; Y)` or `H(X | Y)`."""
    for call in re.finditer(r"[xf]\((?=x[^()]*\))", shape(run)):
        name, end = run[call.start()].name, shape(run).index(")", call.end())
        marks = [x for x in run[call.end() : end] if x.kind in "‹:" or x.text == ";"]
        if name and name.base in ("I", "H", "h") and marks and marks[0].at != run[call.end()].at:
            return call.start()
    return None


def _with_logic_brackets(kinds: str) -> str:
    """Brackets that hold a relation group conditions. The grammar tells them by `⌈ ⌉`."""
    result, stack = list(kinds), []
    logical: set[int] = set()
    for index, kind in enumerate(kinds):
        if kind in _CLOSER:
            stack.append(index)
        elif kind in _CLOSER.values() and stack:
            opener = stack.pop()
            if opener in logical and kind != "⟩" and any(kinds[i] == "⟨" for i in stack):
                result[opener], result[index] = "⌈⌉"
                logical.update(stack[-1:])
        elif kind == "≤":
            logical.update(stack[-1:])
    return "".join(result)


@cache
def _grammar() -> Lark:
    return Lark.open_from_package(__package__, "grammar.lark", parser="lalr", lexer="basic")
