"""An author's own commands. They are substituted as text, within a budget; nothing is run."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from diamond_sym.reading.latex.syntax.source import MAX_TOKENS, Cursor, Source, Token, tokens

MAX_MACROS = 10_000
MAX_EXPANSIONS = 30_000

_NAME = r"\s*(?:\{\s*)?(?P<name>\\(?:[a-zA-Z@]+|.))(?:\s*\})?\s*"
_DEFINITIONS = re.compile(
    r"\\(?P<how>(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator"
    rf"|DeclarePairedDelimiter|[gex]?def|let)(?![a-zA-Z])\*?{_NAME}"
    r"|\\(?:re)?newenvironment\*?\s*\{[^{}]*\}\s*"
)
_PARAMETERS = re.compile(
    r"(?:\[\s*(?P<count>\d)\s*\]\s*)?(?:\[(?P<default>[^\]\n]{0,99})\]\s*)?(?P<listed>(?:#\d)*)\s*"
)
_BODY_START = re.compile(r"\s*(?:=\s*)?(\\[a-zA-Z@]+|\\?.)", re.DOTALL)
_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)


class Macro(NamedTuple):
    """One definition of a command."""

    at: int
    body: str
    arguments: int = 0
    default: str | None = None
    """The value of the first argument, where that is optional."""
    is_alias: bool = False
    """Whether it was made by `\\let`, and so keeps the meaning that its body had then."""


class Macros:
    """The commands that a file defines."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._defined: dict[str, list[Macro]] = defaultdict(list)
        self._tokens_left, self._expansions_left = MAX_TOKENS, MAX_EXPANSIONS
        kept: list[str] = []
        position = 0
        while match := _DEFINITIONS.search(source.text, position):
            if len(kept) >= MAX_MACROS:
                raise source.limit(match.start(), f"the limit is {MAX_MACROS} macro definitions.")
            end = self._define(match)
            kept.append(source.text[position : match.start()].ljust(end - position))
            position = end
        self.text = "".join(kept) + source.text[position:]
        """The file with blanks for the definitions."""

    def allow(self, tokens: int = MAX_TOKENS, expansions: int = MAX_EXPANSIONS) -> int:
        """Start a new budget, and give the tokens that were left of the last."""
        left, self._tokens_left, self._expansions_left = self._tokens_left, tokens, expansions
        return left

    def meaning(self, name: str, at: int) -> Macro | None:
        """The definition of a command that is in force at an offset."""
        return next((m for m in reversed(self._defined.get(name, ())) if m.at < at), None)

    def expanded(self, start: int, end: int) -> list[Token]:
        """The tokens between two offsets. Those of a macro's body stand where it was used."""
        written = list(islice(tokens(self.text, start, end), self._tokens_left + 1))
        self._spend(len(written), start)
        cursor, result = Cursor(self._source, written), []
        while cursor:
            token = cursor.take()
            name, macro = token.text, self.meaning(token.text, token.at)
            while macro and macro.is_alias:
                self._count_expansion(token)
                name, macro = macro.body, self.meaning(macro.body, macro.at)
            if macro is None:
                result.append(Token(name, token.at))
                continue
            body = self._substituted(macro, token, cursor)
            if result and result[-1].text in ("_", "^"):
                body = [Token("{", token.at), *body, Token("}", token.at)]
            cursor.give_back(body)
        return result

    def _substituted(self, macro: Macro, call: Token, cursor: Cursor) -> list[Token]:
        def placed(text: str) -> list[Token]:
            self._spend(len(text) // 8, call.at)  # a huge body is refused before it is split
            return [Token(token.text, call.at) for token in tokens(text)]

        self._count_expansion(call)
        values = []
        if macro.default is not None:
            given = cursor.option()
            values.append(placed(macro.default) if given is None else given)
        while len(values) < macro.arguments:
            values.append(cursor.argument(call))
        by_number = {f"#{number}": value for number, value in enumerate(values, start=1)}
        pieces = [by_number.get(token.text, [token]) for token in placed(macro.body)]
        self._spend(sum(map(len, [*pieces, *values])), call.at)
        return [token for piece in pieces for token in piece]

    def _count_expansion(self, call: Token) -> None:
        self._expansions_left -= 1
        if self._expansions_left < 0:
            raise self._source.limit(
                call.at,
                f"{call.text} takes the macros past the limit of {MAX_EXPANSIONS} expansions. "
                "Is it defined in terms of itself?",
            )

    def _spend(self, count: int, at: int) -> None:
        self._tokens_left -= count
        if self._tokens_left < 0:
            raise self._source.limit(
                at, f"with macros expanded, the blocks are past the limit of {MAX_TOKENS} tokens."
            )

    def _define(self, head: re.Match[str]) -> int:
        """Record the definition that begins with `head`, and give the offset of its end."""
        how, name, at = head["how"], head["name"], head.start()
        parameters = _PARAMETERS.match(self._source.text, head.end())
        assert parameters
        body, end = self._body(parameters.end())
        if how in (None, "DeclarePairedDelimiter"):
            closer, end = self._body(end)
            macro = Macro(at, f"{body} #1{closer}", 1)
        elif how == "DeclareMathOperator":
            macro = Macro(at, rf"\operatorname{{{body}}}")
        else:
            count = int(parameters["count"] or len(parameters["listed"]) // 2)
            macro = Macro(at, body, count, parameters["default"], how == "let")
        # A \def with delimited parameters is not simple: its command stays unknown.
        is_simple = not (how or "").endswith("def") or self._source.text.startswith(
            "{", parameters.end()
        )
        if how and is_simple and not (how == "providecommand" and name in self._defined):
            self._defined[name].append(macro)
        return end

    def _body(self, start: int) -> tuple[str, int]:
        """What is in the braces at an offset, or else the token there; and where it ends."""
        text = self._source.text
        first = _BODY_START.match(text, start)
        if first is None or first[1] != "{":
            return (first[1], first.end()) if first else ("", start)
        depth = 0
        for brace in _BRACES.finditer(text, first.start(1)):
            depth += (brace[0] == "{") - (brace[0] == "}")
            if depth == 0:
                return text[first.end() : brace.start()], brace.end()
        raise self._source.error(first.start(1), "this { of a definition is never closed.")
