"""All the formulas of a paper, and the sentences that they stand in."""

from __future__ import annotations

import re
from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from diamond_sym.files.writing import PathLike
from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.reading.latex.syntax import words
from diamond_sym.reading.latex.syntax.blocks import INLINE, Block, Outline
from diamond_sym.reading.latex.syntax.files import source_of
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.lexer import lex
from diamond_sym.reading.latex.syntax.macros import MAX_EXPANSIONS, Macros
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.source import MAX_TOKENS, Token
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function, statements

MAX_PAPER_TOKENS = 1_000_000

_SECTION = re.compile(r"(?:\\(?:chapter|(?:sub)?section)\b|(?<![^\n])#{1,3} )(?=([^\n}]*))")
_STOP = re.compile(
    r"(?<!\bi\.e)(?<!\be\.g)(?<!\bFig)(?<!\bEq)(?<!\bresp)(?<!\bi\.i\.d)(?<!\bs\.t)[.?]\s"
    r"|\n\s*\n|\\(?:begin|end)\s*\{(?!subequations)[^{}]*\}|\\item\b|\\(?:sub)*section\*?"
)
_MARKUP = re.compile(
    r"\\(?:label|cite\w*|(?:eq)?ref)(?:\[[^]]*\])?\{[^{}]*\}|\\[a-zA-Z]+|\\.|[{}~*]"
)
_CLOSER = re.compile(r"\\end\s*\{[^{}]*\}|\\[a-zA-Z]+|\\.|\$\$?")
_ENDS_SENTENCE = re.compile(r"\.(\s|\\[,; ]|\\\\|\\nonumber|\\(label|end)\{[^{}]*\})*\Z")
_ARROWS = ("\\to", "\\rightarrow", "\\leftrightarrow", "\\longrightarrow", "-")


@dataclass(eq=False)
class Formula:
    """A display, or a formula in the prose."""

    block: Block
    statements: list[Statement] = field(default_factory=list)
    problem: InputError | LimitError | None = None
    """Why it has no statements."""
    heads: list[Name] = field(default_factory=list)
    """The names that it seems to define, if it has a problem."""
    text: str = ""
    """As words, such as `s to r1`."""

    @property
    def is_inline(self) -> bool:
        """Whether it stands in the prose."""
        return self.block.name == INLINE

    @property
    def is_in_proof(self) -> bool:
        """Whether it is part of an argument, where a letter may take a value for a while."""
        return any("proof" in outer.name.lower() for outer in self.block.environments)


@dataclass(eq=False)
class Sentence:
    """Prose, in which `«3»` stands for the formula `Paper.formulas[3]`."""

    at: int
    text: str

    @property
    def numbers(self) -> list[int]:
        """Those of its formulas."""
        return [*map(int, re.findall(r"«(\d+)»", self.text))]


class Paper:
    """A file with its inputs and its glossary. No formula is read until it is asked for."""

    def __init__(self, path: PathLike, glossary: PathLike | None = None) -> None:
        self.source = source_of(path, glossary)
        self.macros = Macros(self.source)
        self.outline = Outline(self.source, self.macros)

    def statements(self, start: int, end: int, environment: str = "") -> list[Statement]:
        """Those between two offsets."""
        run = self.macros.expanded(start, end)
        return statements(self.source, lex(self.source, run, Token(environment, start)))

    @cached_property
    def formulas(self) -> list[Formula]:
        """Every formula, in order. One that cannot be read says why."""
        blocks = sorted([*self.outline.displays, *self.outline.inlines], key=lambda x: x.at)
        found, spent, left = [], 0, self.macros.allow()
        for block in blocks:
            most = 10 if block.name == INLINE else 1
            self.macros.allow(MAX_TOKENS // most, MAX_EXPANSIONS // most)
            with self.source.aside():
                found.append(self._formula(block))
            spent += MAX_TOKENS // most - max(self.macros.allow(left), 0)
            if spent > MAX_PAPER_TOKENS:
                cause = f"the paper's formulas are past the limit of {MAX_PAPER_TOKENS} tokens."
                raise self.source.limit(block.at, cause)
        return found

    @cached_property
    def stated(self) -> list[Statement]:
        """The statements of all its formulas."""
        return [each for formula in self.formulas for each in formula.statements]

    @cached_property
    def names(self) -> set[Name]:
        """The symbols and functions in those."""
        return {name for each in self.stated for name in each.names}

    @cached_property
    def functions(self) -> set[Name]:
        """The names that are defined anywhere as in `f(x) = ...`."""
        return {each.names[0] for each in self.stated if defines_function(each.lexemes)}

    @cached_property
    def sentences(self) -> list[Sentence]:
        """The prose, without its commands."""
        text, position = self.macros.text, 0
        found = [Sentence(0, "")]
        for number, formula in [*enumerate(self.formulas), (0, None)]:
            end = formula.block.at if formula else self.source.end
            for stop in [*_STOP.finditer(text, position, max(position, end)), None]:
                prose = text[position : stop.start() if stop else end]
                found[-1].text += re.sub(r"\s+", " ", _MARKUP.sub(" ", re.sub("[«»]", "", prose)))
                position = stop.end() if stop else end
                found += [Sentence(position, "")] if stop else []
            if formula:
                last = formula.block.end or formula.block.start
                closer = _CLOSER.match(text, last)
                position = last + 1 if formula.is_inline and text[last] == "$" else last
                position = closer.end() if closer and position == last else position
                found[-1].text += f"«{number}»"
                if _ENDS_SENTENCE.search(text, max(formula.block.start, last - 80), last):
                    found.append(Sentence(position, ""))
        for sentence in found:
            sentence.text = " ".join(sentence.text.split())
        return [sentence for sentence in found if re.search(r"\w", sentence.text)]

    def sentence_at(self, at: int) -> int:
        """The place in `sentences` of the one at an offset."""
        return max(bisect_right(self.sentences, at, key=lambda sentence: sentence.at) - 1, 0)

    def section_at(self, at: int) -> int:
        """The number of the section or subsection at an offset."""
        return bisect_right(self._sections, at, key=lambda heading: heading.start())

    def heading_at(self, at: int) -> str:
        """Its heading."""
        number = self.section_at(at)
        return self._sections[number - 1][1] if number else ""

    def says(self, pattern: str, end: int | None = None) -> list[tuple[int, str]]:
        """Where the prose before `end` matches, and with what words. A denial does not count."""
        return [
            (sentence.at, found[0])
            for sentence in self.sentences
            if end is None or sentence.at < end
            for found in re.finditer(pattern, sentence.text, re.IGNORECASE)
            if not re.search(
                r"(?i)\b(not|no|none|neither|cannot|unable|never|than|unlike|instead|contrast)\b[^,;]{0,30}$",
                found.string[: found.start()],
            )
        ]

    @cached_property
    def _sections(self) -> list[re.Match[str]]:
        return [*_SECTION.finditer(self.macros.text)]

    def _formula(self, block: Block) -> Formula:
        formula, run = Formula(block), []
        try:
            if block.end is None:
                raise self.source.error(block.at, f"this {block.name} is never closed.")
            run = self.macros.expanded(block.start, block.end)
            lexemes = lex(self.source, run, Token(block.name, block.start))
            formula.statements = statements(self.source, lexemes)
        except (InputError, LimitError) as error:
            formula.problem, formula.heads = error, self._heads(run)
        unseen = {*"{}_ ", *words.FONTS, *words.TEXTS, *words.LAYOUT - {"\\-"}, *words.SPACES}
        said = (" to " if x.text in _ARROWS else x.text for x in run[:40] if x.text not in unseen)
        formula.text = "".join(said).replace("\\", "").lower()
        return formula

    def _heads(self, run: list[Token]) -> list[Name]:
        """The name before the first equals sign of each row."""
        heads, start = [], 0
        for index, token in enumerate(run):
            if token.text == "\\\\":
                start = index + 1
            elif words.RELATIONS.get(token.text) == "==" and index - start < 60:
                with suppress(InputError, LimitError):
                    left = [
                        x for x in lex(self.source, run[start:index], token) if x.kind not in " .&"
                    ]
                    if re.fullmatch(r"[xf](\([x,]*\))?", shape(left)) and left[0].name:
                        heads.append(left[0].name)
                start = -60
        return heads
