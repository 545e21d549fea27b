"""The formulas of some blocks, and those in the prose around them that bear on their meaning."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from sympy import Symbol

from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.model.symbols import is_own, is_share
from diamond_sym.reading.latex.meaning.inference import bound_of
from diamond_sym.reading.latex.meaning.rows import Placed, Rows, is_implied
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.paper import Paper
from diamond_sym.reading.latex.syntax.parser import Parsed, Parser
from diamond_sym.reading.latex.syntax.statements import Statement
from diamond_sym.reading.latex.syntax.words import RELATIONS

_INLINE = re.compile(r"(?:\$|\\\()([^$]+?)(?:\$|\\\))")
_ON_AN_INDEX = r"\s*(\\forall\s*)?[a-z]\s*(=|\\in)"
_INDEX_BEFORE = re.compile(r"\bfor\s+((all|each|every)\s+)?\$[^$]*\$[^$.]*\Z")
_CHOICE = re.compile(
    r"(?i)\b(all|any|each|every|some|over|let|fix|choose|pick|where|with)\s+([\w-]+\s+){0,4}\$[^$]*\Z"
)
_GLOSS = re.compile(r"(\\end\s*\{[^{}]*\}|\\[a-z]+|\\\]|[\s},])*(where|with|for|[hH]ere)\b")


class Passage:
    """Some blocks of a file, with the text that leads to each and the sentence that follows it."""

    def __init__(self, paper: Paper, blocks: Sequence[Block]) -> None:
        self._source, self._macros, self._outline = paper.source, paper.macros, paper.outline
        self._blocks, self._statements = blocks, paper.statements
        self._parse = Parser(paper.source).parse

    def nearby(self) -> Iterator[Parsed]:
        """The formulas in the sentence round each block, as in "for $i = 1, 2$" or "where"."""
        for block in self._blocks:
            opening = "" if self._is_glossed(block) else _ON_AN_INDEX
            yield from self._inline(*self._outline.prose_after(block), opening)
        for block in self._blocks:
            lead = _INDEX_BEFORE.search(self._macros.text, max(block.at - 200, 0), block.at)
            yield from self._inline(*lead.span(), _ON_AN_INDEX) if lead else ()

    def ranges(
        self, read: Rows, rows: Sequence[Placed], far: Iterable[Statement]
    ) -> Iterator[Placed]:
        """The limits that the prose sets on a symbol, where no row and no nearer prose does.

        Those from `far` count only for a symbol that has none.
        """
        settled = {bound[::2] for row, _ in rows if (bound := bound_of(row))}
        yield from self._ranges(read, self._limits(), settled)
        self._warn_of_cases(read, settled)
        for statement in far:
            settled |= {(symbol, side) for symbol, _ in settled for side in (False, True)}
            with suppress(InputError, LimitError):
                yield from self._ranges(read, [self._parse(statement)], settled)

    def _warn_of_cases(self, read: Rows, settled: set[tuple[Symbol, bool]]) -> None:
        """Name each limit with one sign in the text before a block: it may be just a case."""
        leads = ((x.at - len(self._outline.prose_before(x)), x.at) for x in self._blocks)
        for row, at in (x for lead in leads for p in self._inline(*lead) for x in read.bounds(p)):
            bound = bound_of(row)
            if bound and bound[::2] not in settled and is_own(bound[0]) and 0 < bound[1] < 1:
                message = f"{row} is in the text, and is not enforced. Display it if it is meant."
                self._source.warn(at, "text-skipped", message)

    def _ranges(
        self, read: Rows, limits: Iterable[Parsed], settled: set[tuple[Symbol, bool]]
    ) -> Iterator[Placed]:
        for row, at in (row for parsed in limits for row in read.bounds(parsed)):
            bound = bound_of(row)
            if bound and bound[::2] not in settled and (is_own(bound[0]) or is_share(bound[0])):
                settled.add(bound[::2])
                if not is_implied(row):
                    self._source.note(at, "range-from-text", f"{row} is read from the text.")
                yield Placed(row, at)

    def _limits(self) -> Iterator[Parsed]:
        """Except after "where", a formula with one sign may just be a case in an argument."""
        for block in self._blocks:
            lead = block.at - len(self._outline.prose_before(block))
            after = self._inline(*self._outline.prose_after(block))
            yield from after if self._is_glossed(block) else filter(self._is_range, after)
            yield from filter(self._is_range, reversed([*self._inline(lead, block.at)]))

    def _is_range(self, parsed: Parsed) -> bool:
        """Whether a formula has two ends, or is a sign as in "for any $q > 0$"."""
        if parsed.tree.rule == "membership" or len(parsed.tree.parts) == 5:
            return True
        *_, sign, last = run = parsed.statement.lexemes
        is_sign = last.text == "0" and RELATIONS.get(sign.text) in (">", ">=")
        return is_sign and bool(_CHOICE.search(self._macros.text, run[0].at - 80, run[0].at))

    def _is_glossed(self, block: Block) -> bool:
        return bool(_GLOSS.match(self._macros.text, *self._outline.prose_after(block)))

    def _inline(self, start: int, end: int, opening: str = "") -> Iterator[Parsed]:
        """The readable formulas in a stretch of prose that begin with the pattern `opening`."""
        for inline in _INLINE.finditer(self._macros.text, start, end):
            if re.match(opening, inline[1]):
                with suppress(InputError):
                    yield from map(self._parse, self._statements(*inline.span(1)))
