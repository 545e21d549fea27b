"""The constraint sets of a whole paper: the formulas that belong together, and what is left."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from diamond_sym.model.errors import InputError
from diamond_sym.reading.latex.glossary.choice import sums_nearby
from diamond_sym.reading.latex.glossary.prose import Prose
from diamond_sym.reading.latex.glossary.rates import Usage, title
from diamond_sym.reading.latex.glossary.regions import parts_of
from diamond_sym.reading.latex.meaning.inference import kind_in
from diamond_sym.reading.latex.syntax.blocks import INLINE, Block
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.paper import Formula, Paper
from diamond_sym.reading.latex.syntax.parser import information_in
from diamond_sym.reading.latex.syntax.statements import Statement

_BOUND = re.compile(r"(begin\w+?)?&?r[\w^]{0,8}?&?(le|<)")
_RESULT = re.compile(r"(?i)theorem|thm|prop|lemma|cor|claim|result")


class Found(NamedTuple):
    """One constraint set."""

    blocks: tuple[Block, ...]
    names: tuple[str, ...]
    """What names it after `FILE.tex:`: a label for each block where that is enough, else a line."""


class Skipped(NamedTuple):
    """A display that is in no set."""

    block: Block
    reason: str
    is_set: bool = False
    """Whether it begins like a bound on a rate, and could not be read."""


@dataclass
class _Group:
    formulas: list[Formula] = field(default_factory=list)

    @property
    def statements(self) -> list[Statement]:
        return [each for formula in self.formulas for each in formula.statements]

    @property
    def usage(self) -> Usage:
        return Usage.of(self.statements)


class Survey:
    """A paper's formulas in groups. Nothing is evaluated."""

    def __init__(self, paper: Paper) -> None:
        self._paper, self._source, self._prose = paper, paper.source, Prose(paper)
        self.skipped: list[Skipped] = []
        readable = [each for each in paper.formulas if self._is_readable(each)]
        meets = {each: parts for each in readable if (parts := self._regions_in(each))}
        whole = [x for x in readable if x not in meets and not any(x in y for y in meets.values())]
        self.sets = [each for group in self._grouped(whole) for each in self._sets_in(group)]
        self.sets += [Found((each.block,), (self._name(each.block),)) for each in meets]
        self.sets.sort(key=lambda found: found.blocks[0].at)
        if any(found.blocks[0].name != INLINE for found in self.sets):
            self.sets = [found for found in self.sets if self._is_announced(found.blocks[0])]
        kept = {block for found in self.sets for block in found.blocks}
        told = kept | {each.block for each in self.skipped}
        self.skipped += [
            Skipped(block, "it bounds no rate of its own")
            for block in paper.outline.displays
            if block not in told
        ]

    def _is_readable(self, formula: Formula) -> bool:
        """Whether a formula can be part of a set. If not, a display is listed with the reason."""
        reason = ""
        if formula.is_in_proof:
            reason = "it stands in a proof"
        elif formula.problem:
            reason = str(formula.problem).partition(": ")[2].partition("\n")[0].rstrip(".")
        elif any(information_in(each.lexemes) is not None for each in formula.statements):
            reason = "it holds mutual informations, which have no value here"
        if reason and not formula.is_inline:
            is_set = not formula.is_in_proof and bool(
                formula.problem and _BOUND.match(formula.text)
            )
            self.skipped.append(Skipped(formula.block, reason, is_set))
        return not reason

    def _regions_in(self, formula: Formula) -> list[Formula]:
        """Those that a formula intersects. They are its terms, and no sets of their own."""
        with suppress(InputError):
            return [x for each in formula.statements for _, x in parts_of(self._paper, each)]
        return []

    def _is_announced(self, block: Block) -> bool:
        """Beside displays, a formula in the prose is a set only if the text makes it a result."""
        sentence = self._paper.sentences[self._paper.sentence_at(block.at)]
        return block.name != INLINE or bool(_result_of(block) or kind_in(sentence.text))

    def _grouped(self, formulas: Sequence[Formula]) -> list[_Group]:
        groups: list[_Group] = []
        for formula in formulas:
            alike = (x for x in reversed(groups) if x.formulas[0].is_inline == formula.is_inline)
            last = next(alike, None)
            if not any(_is_about_rates(x, formula.is_inline) for x in formula.statements):
                if last and not formula.is_inline and self._constrains(last, formula):
                    last.formulas.append(formula)
            elif last and self._goes_on(last, formula):
                last.formulas.append(formula)
            else:
                groups.append(_Group([formula]))
        return groups

    def _constrains(self, group: _Group, formula: Formula) -> bool:
        """Whether a display goes on with the sentence before it, and has an inequality on rates."""
        sentences = {self._paper.sentence_at(x.block.at) for x in (group.formulas[-1], formula)}
        known = {name.base for each in group.statements for name in each.names} & {"R", "F"}
        return len(sentences) == 1 and any(
            "==" not in each.sides[1] and any(name.base in known for name in each.names)
            for each in formula.statements
        )

    def _goes_on(self, group: _Group, formula: Formula) -> bool:
        """Whether a formula adds to the rows before it, and does not start another result."""
        paper, before, block = self._paper, group.formulas[-1].block, formula.block
        first, last = paper.sentence_at(before.at), paper.sentence_at(block.at)
        if formula.is_inline:
            return first == last
        if paper.section_at(before.at) != paper.section_at(block.at):
            return False
        if _result_of(before) is not _result_of(block):
            return False
        old, new, both = (
            group.usage,
            Usage.of(formula.statements),
            _Group([*group.formulas, formula]).usage,
        )
        if any(x.role == "objective" for x in formula.statements):
            return False
        has_rows = any(map(_is_row, group.statements)), any(map(_is_row, formula.statements))
        if not all(has_rows):
            completes = any(old.uses(x) for x in new.bounded) or any(
                new.uses(x) for x in old.bounded
            )
            is_pair = len(old.rates) == len(new.rates) == 1 and len(both.rates) == 2 and both.pair
            return bool(completes or (is_pair and not self._is_term(both.rates[0], group)))
        is_usual = all(len(name.sub) < 3 and not name.sup for name in both.rates)
        if (
            len(both.rates) > max(len(old.rates), 1)
            and not both.pair
            and not (is_usual and first == last)
        ):
            return False
        between = " ".join(sentence.text for sentence in paper.sentences[first + 1 : last + 1])
        opening = paper.sentences[paper.sentence_at(group.formulas[0].block.at)].text
        if (
            old.rates
            and new.rates
            and kind_in(between)
            and (kind_in(opening) or kind_in(between) == "outer")
        ):
            return False
        return first == last or {*map(_key, group.statements)}.isdisjoint(
            map(_key, filter(_is_row, formula.statements))
        )

    @cached_property
    def _usages(self) -> list[tuple[Formula, Usage]]:
        formulas = (each for each in self._paper.formulas if not each.is_in_proof)
        return [(each, usage) for each in formulas if (usage := _usage_with_objectives(each)).used]

    def _is_term(self, name: Name, group: _Group) -> bool:
        """Whether a name with a value only stands in another's, and not just to compare them."""
        if name in group.usage.bounded or any(
            x.sides[1][0] != "==" for x in group.usage.heads.get(name, ())
        ):
            return False
        return any(
            usage.uses(name)
            and formula not in group.formulas
            and (usage.heads or not formula.is_inline)
            and not (_is_scheme(name) and not any(map(_is_formula, formula.statements)))
            and not (formula.is_inline and not any(map(_is_formula, formula.statements)))
            for formula, usage in self._usages
        )

    def _has_snrs(self, values: Sequence[Statement]) -> bool:
        """Whether a rate's value may be one of the channel, and is not in terms of itself."""
        names = [
            name for each in values for side in each.sides[0][1:] for x in side if (name := x.name)
        ]
        if any(x.kind == "x" and x.name == values[0].names[0] for x in values[0].lexemes[1:]):
            return False
        said = (self._prose.evidence(name.spelling({})) for name in names)
        is_linked = any(len(name.sub) > 1 or name.base in ("R", "C", "I") for name in names)
        return (
            is_linked
            or any(said)
            or any(_is_formula(x) and "1+" in shape(x.lexemes) for x in values)
        )

    def _sets_in(self, group: _Group) -> Iterator[Found]:
        usage = Usage.of([*group.statements, *sums_nearby(self._paper, group.statements)])
        blocks = tuple(formula.block for formula in group.formulas)
        rates = [name for name in usage.rates if not self._is_term(name, group)]
        is_program = any(x.role == "objective" for x in group.statements)
        rates = [
            name for name in rates if name in usage.bounded or self._has_snrs(usage.heads[name])
        ]
        if not rates and not is_program:
            reason = (
                "it gives no rate in terms of SNRs"
                if usage.rates
                else "it bounds flows, but no rate"
            )
            self.skipped += [Skipped(block, reason) for block in blocks if block.name != INLINE]
        elif (
            len(rates) < 2
            or usage.pair
            or is_program
            or (usage.bounded >= {*rates} and any(len(x.sub) < 2 and not x.sup for x in rates))
        ):
            yield Found(blocks, tuple(map(self._name, blocks)))
        else:
            for name in rates:
                at = usage.heads[name][0].at
                block = next((x for x in reversed(blocks) if x.at <= at), blocks[0])
                yield Found((block,), (self._name(block, usage.heads[name][0]),))

    def _name(self, block: Block, row: Statement | None = None) -> str:
        outline, source = self._paper.outline, self._source
        at = row.at if row else block.at
        lines = range(source.line(at), source.line(row.lexemes[-1].at) + 1) if row else None
        labels = block.labels if row else block.all_labels
        for label in labels if block.name != INLINE else []:
            is_here = not lines or outline.places([label])[0][1] in lines
            if is_here and not re.search("[+,]", label) and outline.named_by(label) == [block]:
                return label
        line = source.line(at)
        if not row and len(outline.named_by(self._line(at, line))) > 1:
            alone = (
                n for n in outline.lines(block) if outline.named_by(self._line(at, n)) == [block]
            )
            line = next(alone, line)
        return self._line(at, line)

    def _line(self, at: int, line: int) -> str:
        return ":".join(filter(None, [self._source.input_of(at), str(line)]))


def _result_of(block: Block) -> Block | None:
    """The theorem or the like that a block stands in."""
    return next((outer for outer in block.environments if _RESULT.match(outer.name)), None)


def _smaller(statement: Statement) -> list[Name]:
    """The rates and flows that a statement bounds or sums, if that side has nothing else."""
    sides, signs = statement.sides
    sides = [side for side in (sides[::-1] if signs[:1] == [">="] else sides) if shape(side) != "1"]
    names = [x.name for x in sides[0] if x.name] if len(sides) > 1 else []
    is_plain = names and re.fullmatch(r"1?x([+,]1?x)*", shape(sides[0]))
    return names if is_plain and all(x.base in ("R", "r", "F", "f") for x in names) else []


def _is_row(statement: Statement) -> bool:
    """Whether it is an inequality on rates or flows, or an equation between those alone."""
    is_balance = all(x.base in "RF" for x in statement.names) and any(
        x.base == "F" for x in statement.names
    )
    return (
        statement.role == "row"
        and bool(_smaller(statement))
        and ("==" not in statement.sides[1] or is_balance)
    )


def _is_formula(statement: Statement) -> bool:
    """Whether it holds a capacity, a logarithm or a minimum."""
    called = (x.name for x in statement.lexemes[1:] if x.kind in "f∏" and x.name)
    return any(name.base != "max" for name in called)


def _is_about_rates(statement: Statement, is_inline: bool) -> bool:
    if statement.role != "row":
        return statement.role == "objective" and not is_inline
    heads = Usage.of([statement]).heads
    if is_inline:
        return (
            bool(heads)
            and _is_formula(statement)
            and not (
                title(statement.sides[0][-1])
                and len(statement.sides[1]) == 1
                and title(statement.sides[0][0])
                and "," in shape(statement.lexemes)
            )
        )
    names = [name for name in statement.names[1:] if name.base in ("R", "C", "I")]
    return _is_row(statement) or bool(
        heads
        and (
            _is_formula(statement)
            or (
                names
                and (Name("max") not in statement.names or {*shape(statement.lexemes)} & {*"÷/"})
            )
            or "∏" in shape(statement.lexemes)
        )
    )


def _usage_with_objectives(formula: Formula) -> Usage:
    usage = Usage.of(formula.statements)
    goals = (x for each in formula.statements if each.role == "objective" for x in each.lexemes)
    usage.used |= {x.name for x in goals if x.name and title([x])}
    return usage


def _is_scheme(name: Name) -> bool:
    """Whether a name has a word for a script, as `R_{DF}` has."""
    spelled = name.spelling({})
    return bool(re.search(r"(?i)(?![abrsd]{2}\b)[a-z]{2}", f"{spelled.sub} {spelled.sup}"))


def _key(statement: Statement) -> tuple[frozenset[Name], frozenset[Name]]:
    """What a row bounds, and by what times, or else by what links."""
    smaller, outside, depth = frozenset(_smaller(statement)), set(), 0
    for before, lexeme in zip(statement.lexemes, statement.lexemes[1:], strict=False):
        is_call = before.kind == "f" and before.name not in (Name("min"), Name("max"))
        depth += lexeme.kind in "([{" and bool(depth or is_call)
        depth -= lexeme.kind in ")]}" and bool(depth)
        outside |= {lexeme.name} if lexeme.kind == "x" and lexeme.name and not depth else set()
    times = frozenset(outside - smaller)
    is_complement = "1-x" in shape(statement.lexemes)
    return smaller, (times | {Name("rest")} if is_complement else times) or frozenset(
        statement.names
    )
