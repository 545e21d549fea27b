"""The statements of a paper outside some blocks, nearest first."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.links import Links
from diamond_sym.reading.latex.glossary.prose import matched
from diamond_sym.reading.latex.glossary.rates import Usage
from diamond_sym.reading.latex.meaning.instances import BOUNDS, Instance
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.lexemes import Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Indices, Name, Spelling
from diamond_sym.reading.latex.syntax.paper import Formula, Sentence
from diamond_sym.reading.latex.syntax.parser import Parser
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function, with_functions

_A_CASE = re.compile(
    r"(?i)\b(if|when|whenever|case|suppose|setting|choosing|taking|putting|letting|at|e\.g|as"
    r"|for(?! (brevity|short|simplicity|convenience|ease|notational))"
    r"|optim\w+|unless|than)\b(?![^«]*\b(where|with|all|some|any|every|given by|defined?)\b)"
    r"[^«;]{0,40}$"
)
_EXAMPLES = re.compile(r"(?i)numeric|example|simulat|illustrat|discuss|evaluat|experiment|compar")
_PROVIDED = re.compile(r"(?i)\b(if|when|whenever|provided|as long as|let|for)\b")
_ASSUMED = re.compile(r"(?i)\b(assum\w+|suppos\w+|without loss|w\.?l\.?o\.?g|throughout)\b")
_GOES_ON = re.compile(r"(?i)(here|where|in (this|these|the above)|with|the (max|opt|union))")
_NUMBER = re.compile(r"-?(1|1/1|÷⟨1⟩⟨1⟩)")
_IS_HALF = r"(is|be|equals) ((equal|set|fixed) (to|at) )?(one|a).half\b"
_ADDS_UP = r"\b(sum|add)(s|m?ing)?( up)? to (one|unity|1)\b"


class Found(NamedTuple):
    """A statement outside the blocks."""

    statement: Statement
    formula: Formula
    distance: int
    """0 in the sentence of a block or one that goes on from it, 1 in its section, and else 2."""
    lead: str
    """The words before it in its sentence."""


class Context:
    """The statements of a paper outside some blocks."""

    def __init__(
        self,
        links: Links,
        blocks: Sequence[Block],
        glossary: Glossary,
        general: Sequence[Statement],
    ) -> None:
        """`general` are definitions in the blocks, which are drawn on as those outside are."""
        self._general = {statement.at for statement in general}
        self.links, self.prose, self._paper = links, links.prose, links.prose.paper
        self._source, self.blocks, self._glossary = self._paper.source, blocks, glossary
        self.found = sorted(self._outside(), key=self.nearness)
        self.settled: set[Spelling] = set()
        """Names that the glossary gives a meaning."""
        self.variables: set[Spelling] = set()
        """Names under a maximum or a union."""
        self.sources: list[Block] = []
        """The formulas that were drawn on."""

    def stated_value(self, name: Spelling) -> tuple[str, int] | None:
        """A number that the paper gives a name somewhere, as LaTeX, and its place."""
        for found, value, _ in self.equations(name):
            if _NUMBER.fullmatch(shape(value)) and value[0].text != "0":
                numbers = [x.text for x in value if x.kind == "1"]
                return "-" * (value[0].kind == "-") + "/".join(numbers), found.statement.at
        return None

    def counts(self, stated: Sequence[Statement]) -> Iterator[Statement]:
        """The paper's one value for each letter that ends the range of an index, as `N = 2`."""
        ends = {
            x.lexemes[end.end()].name
            for x in stated
            for end in re.finditer(r"(∑⟨[^⟩]*⟩\^⟨|1:|…,|∏⟨1≤x≤)(?=x)", shape(x.lexemes))
        }
        ends -= {x.names[0] for x in stated if shape(x.lexemes) == "x≤1"}
        for name in sorted({x.spelling({}) for x in ends if x} - self.settled, key=str):
            whole = [x for x, _, _ in self.equations(name) if shape(x.statement.lexemes) == "x≤1"]
            if len({x.statement.lexemes[-1].text for x in whole}) == 1 and whole[0].distance:
                self.record(whole[0], name.latex, f"{name} is defined by")
                yield whole[0].statement

    def warn_of_assumptions(self, used: Collection[Spelling]) -> None:
        """Name each inequality on the channel that the paper or the result assumes."""
        paper = self._paper
        results = (x for x in paper.formulas if not x.is_inline and Usage.of(x.statements).rates)
        first = next((paper.section_at(x.block.at) for x in results), 0)
        for statement, formula, distance, lead in self.found:
            if distance == 2 and paper.section_at(statement.at) >= first:
                continue  # it belongs to another result, and not to the model
            names = [name.spelling({}) for name in statement.names]
            is_near = distance == 0 or any(
                formula.block.environments[:1] == x.environments[:1] != [] and _is_result(x)
                for x in self.blocks
            )
            if (
                statement.sides[1]
                and {*statement.sides[1]} <= {"<=", ">="}
                and statement.lexemes[-1].text != "0"
                and not formula.is_in_proof
                and (_ASSUMED.search(lead) or (is_near and _PROVIDED.search(lead)))
                and sum(replace(name, sup="") in used for name in names) > (not is_near)
                and all(self.prose.role(x) in ("snr", "gain", "noise", "power") for x in names)
                and any(self.prose.role(x) != "power" for x in names)
            ):
                message = (
                    f"{self._source.where(statement.at)} assumes something of the channel. It is "
                    "not enforced, so a channel that breaks it may refute nothing."
                )
                self._source.warn(statement.at, "assumption", message)

    def ranges(self) -> Iterator[Statement]:
        """The natural ranges that the paper gives letters anywhere, such as [0, 1] or above 0."""
        for found in self.found:
            run = found.statement.lexemes
            ends = {x.text for x in run if x.kind == "1"}
            is_natural = ends <= {"0", "1", r"\infty"} and "==" not in found.statement.sides[1]
            is_whole = len([x for x in run if x.kind == "1"]) == 2 or ends == {"0"}
            if BOUNDS.fullmatch(shape(run)) and is_natural and is_whole and not is_a_case(found):
                yield found.statement

    def _outside(self) -> Iterator[Found]:
        paper = self._paper
        near = {paper.sentence_at(block.at) for block in self.blocks}
        near |= {
            n + 1
            for n in near
            if n + 1 < len(paper.sentences) and _GOES_ON.match(paper.sentences[n + 1].text)
        }
        sections = {paper.section_at(block.at) for block in self.blocks}
        for place, sentence in enumerate(paper.sentences):
            for number in sentence.numbers:
                formula = paper.formulas[number]
                if formula.block not in self.blocks or self._general:
                    is_beside = paper.section_at(formula.block.at) in sections
                    distance = 0 if place in near else 1 if is_beside else 2
                    lead = sentence.text[: sentence.text.index(f"«{number}»")]
                    lead = re.sub(r"(«\d+»|,| |\band\b)+$", " ", lead)
                    for statement in formula.statements:
                        is_own = formula.block in self.blocks and statement.at not in self._general
                        if statement.role == "row" and all(statement.sides[0]) and not is_own:
                            yield Found(statement, formula, distance, lead)
                    if formula.is_inline and (half := _half_in_words(sentence, number, formula)):
                        yield Found(half, formula, distance, lead)
                    if formula.is_inline and (total := _total_in_words(sentence, number, formula)):
                        yield Found(total, formula, distance, "")

    def nearness(self, found: Found) -> tuple[int, bool, int]:
        gap = min(abs(found.statement.at - block.at) for block in self.blocks)
        return found.distance, found.formula.is_in_proof, gap

    def equations(self, name: Spelling) -> Iterator[tuple[Found, tuple[Lexeme, ...], Indices]]:
        """Each `name = value`, where the name may have indices or be one of a chain."""
        for found in self.found:
            if any(x.base == name.base for x in found.statement.names):
                sides, signs = found.statement.sides
                heads = sides[:1] if defines_function(found.statement.lexemes) else sides[:-1]
                for side, sign in zip(heads, signs, strict=False):
                    is_head = shape(side) == "x" or defines_function(found.statement.lexemes)
                    if sign != "==" or not is_head:
                        break
                    if (indices := matched(side[0].name or Name(""), name)) is not None:
                        last = next((i for i, x in enumerate(signs) if x != "=="), len(signs))
                        value, kinds = sides[last], shape(sides[last])
                        is_cut = sum(map(kinds.count, ")]")) > sum(map(kinds.count, "(["))
                        held = {letter for x in value if x.name for letter in x.name.letters}
                        if held >= indices.keys() and not is_cut:
                            yield found, value, indices

    def is_example(self, found: Found) -> bool:
        return found.distance == 2 and bool(
            _EXAMPLES.search(self._paper.heading_at(found.statement.at))
        )

    def instance(self, statement: Statement, indices: Indices) -> Instance:
        (marked,) = with_functions([statement], self._paper.functions)
        return Instance(Parser(self._source).parse(marked), indices)

    def record(self, found: Found, what: str, says: str) -> None:
        at = found.statement.at
        self.sources.append(found.formula.block)
        why = f"read from column {self._source.column(at)}"
        self._glossary.add(at, what, why, "remark")
        message = f"{says} the formula at {self._source.place(at)}."
        is_doubtful = found.formula.is_inline and not is_definition(found.statement)
        self._source.note(at, "from-text", message, "warning" if is_doubtful else "note")


def without_general(stated: Sequence[Statement]) -> tuple[list[Statement], list[Statement]]:
    """Some statements less each `C_{ij} = ...` with its `ij \\in ...`, and those definitions."""
    listed = [x for x in stated if re.match(r"(xx|\(x,x\))∈", shape(x.lexemes))]
    general = [
        x
        for x in stated
        if is_definition(x) and "∑" not in shape(x.sides[0][0])
        if any({y.base for y in each.names[:2]} <= x.names[0].letters for each in listed)
        or _is_for_others(x, stated)
    ]
    return [x for x in stated if not general or x not in [*general, *listed]], general


def _is_for_others(definition: Statement, stated: Sequence[Statement]) -> bool:
    """Whether its index has no values among some statements, which use its members."""
    head = definition.names[0]
    index = head.spelling({}).open_index
    names = {name for x in stated if x is not definition for name in x.names}
    is_used = any(matched(head, x.spelling({})) for x in names if not x.spelling({}).open_index)
    return bool(index) and is_used and Name(index or "") not in names


def _half_in_words(sentence: Sentence, number: int, formula: Formula) -> Statement | None:
    """The equation of a name after which a sentence says "is one half"."""
    run = [lexeme for statement in formula.statements for lexeme in statement.lexemes]
    if shape(run) != "x" or not re.search(f"«{number}» {_IS_HALF}", sentence.text):
        return None
    rest = map(Lexeme, "≤1/1", ("=", "1", "/", "2"), [run[0].at] * 4)
    return Statement((run[0], *rest))


def _total_in_words(sentence: Sentence, number: int, formula: Formula) -> Statement | None:
    """The sum of a list of names after which a sentence says "which add up to one"."""
    listed = re.match(
        r"x(,[x…])+", shape(formula.statements[0].lexemes if formula.statements else ())
    )
    if not listed or not re.search(f"«{number}»[^«]*{_ADDS_UP}", sentence.text):
        return None
    run = formula.statements[0].lexemes[: listed.end()]
    terms = (replace(x, kind="+", text="+") if x.kind == "," else x for x in run)
    return Statement((*terms, Lexeme("≤", "=", run[-1].at), Lexeme("1", "1", run[-1].at)))


def _is_result(block: Block) -> bool:
    return any(outer.name not in ("document", "subequations") for outer in block.environments[:1])


def is_a_case(found: Found) -> bool:
    is_after = (
        found.distance == 0
        and "«" in found.lead
        and not re.search(r"(?i)\bwhen\b[^«]*$", found.lead)
    )
    return not is_after and bool(_A_CASE.search(found.lead))


def is_definition(statement: Statement) -> bool:
    """Whether a name is given a value that is more than a number."""
    sides, signs = statement.sides
    is_named = shape(sides[0]) == "x" or defines_function(statement.lexemes)
    return is_named and signs[:1] == ["=="] and not _NUMBER.fullmatch(shape(sides[-1]))


def functions(instance: Instance) -> set[Spelling]:
    run = instance.parsed.statement.lexemes
    return {x.name.spelling(instance.indices) for x in run if x.name and x.kind == "f"}
