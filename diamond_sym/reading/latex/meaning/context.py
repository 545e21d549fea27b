"""What the rest of a paper adds to some blocks: definitions, sums of time and power budgets."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.links import Links
from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.glossary.prose import Prose, matched
from diamond_sym.reading.latex.glossary.rates import title
from diamond_sym.reading.latex.meaning.families import TOTAL
from diamond_sym.reading.latex.meaning.instances import BOUNDS, Instance, is_equation
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.lexemes import Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Indices, Name, Spelling
from diamond_sym.reading.latex.syntax.paper import Formula, Sentence
from diamond_sym.reading.latex.syntax.parser import Parser
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function, with_functions

MAX_DEFINITIONS = 300

_A_CASE = re.compile(
    r"(?i)\b(if|when|whenever|case|suppose|setting|choosing|taking|putting|letting|at|e\.g|as"
    r"|for(?! (brevity|short|simplicity|convenience|ease|notational))"
    r"|optim\w+|unless|than)\b(?![^«]*\b(where|with|all|some|any|every|given by|defined?)\b)"
    r"[^«;]{0,40}$"
)
_EXAMPLES = re.compile(r"(?i)numeric|example|simulat|illustrat|discuss|evaluat|experiment|compar")
_FIXED = re.compile(r"(?i)\b(fix|fixed|set|let|assume|take|choose|use|throughout|equal)\b")
_GOES_ON = re.compile(r"(?i)(here|where|in (this|these|the above)|with|the (max|opt|union))")
_NUMBER = re.compile(r"-?(1|1/1|÷⟨1⟩⟨1⟩)")
_PLAIN_CAPACITY = re.compile(r"f\(x\)≤f\((1\+x|x\+1)\)")
_ADDS_UP = r"\b(sum|add)(s|m?ing)?( up)? to (one|unity|1)\b"
_SNRS = ("gamma", "SNR", "snr")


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
        prose: Prose,
        blocks: Sequence[Block],
        glossary: Glossary,
        general: Sequence[Statement],
    ) -> None:
        """`general` are definitions in the blocks, which are drawn on as those outside are."""
        self._general = {statement.at for statement in general}
        self._prose, self._paper, self._glossary = prose, prose.paper, glossary
        self._source, self._blocks = prose.paper.source, blocks
        self._links = Links(prose)
        self._found = sorted(self._outside(), key=self._nearness)
        self.settled: set[Spelling] = set()
        """Names that the glossary gives a meaning."""
        self.variables: set[Spelling] = set()
        """Names under a maximum or a union."""
        self.sources: list[Block] = []
        """The formulas that were drawn on."""

    def stated_value(self, name: Spelling) -> tuple[str, int] | None:
        """A number that the paper gives a name somewhere, as LaTeX, and its place."""
        for found, value, _ in self._equations(name):
            if _NUMBER.fullmatch(shape(value)) and value[0].text != "0":
                numbers = [x.text for x in value if x.kind == "1"]
                return "-" * (value[0].kind == "-") + "/".join(numbers), found.statement.at
        return None

    def counts(self, stated: Sequence[Statement]) -> Iterator[Statement]:
        """The paper's one value for each letter that ends the range of an index, as `N = 2`."""
        ends = {
            x.lexemes[end.end()].name
            for x in stated
            for end in re.finditer(r"(∑⟨[^⟩]*⟩\^⟨|1:|…,)(?=x)", shape(x.lexemes))
        }
        ends -= {x.names[0] for x in stated if shape(x.lexemes) == "x≤1"}
        for name in sorted({x.spelling({}) for x in ends if x} - self.settled, key=str):
            whole = [x for x, _, _ in self._equations(name) if shape(x.statement.lexemes) == "x≤1"]
            if len({x.statement.lexemes[-1].text for x in whole}) == 1 and whole[0].distance:
                self._record(whole[0], name.latex, f"{name} is defined by")
                yield whole[0].statement

    def ranges(self) -> Iterator[Statement]:
        """The natural ranges that the paper gives letters anywhere, such as [0, 1] or above 0."""
        for found in self._found:
            run = found.statement.lexemes
            ends = {x.text for x in run if x.kind == "1"}
            is_natural = ends <= {"0", "1", r"\infty"} and "==" not in found.statement.sides[1]
            is_whole = len([x for x in run if x.kind == "1"]) == 2 or ends == {"0"}
            if BOUNDS.fullmatch(shape(run)) and is_natural and is_whole and not _is_a_case(found):
                yield found.statement

    def completed(
        self, stated: Sequence[Instance], names_in: Callable[[Instance], set[Spelling]]
    ) -> list[Instance]:
        """The definitions that some statements need, and the conditions on their letters."""
        closed = self.settled | self.variables | {x for each in stated for x in _subjects(each)}
        used = {name for each in stated for name in names_in(each) | _functions(each)}
        summed = {each.names[-1].base for each in stated if TOTAL.fullmatch(each.shape)}
        closed |= {name for name in used if name.base in summed}
        more = [*self._definitions(stated, names_in, used, closed)]
        defined = {each.names[0] for each in [*stated, *more] if is_equation(each)}
        conditions = [*self._conditions([*stated, *more], used - defined)]
        used |= {name for each in conditions for name in names_in(each) | _functions(each)}
        return [*more, *conditions, *self._definitions(stated, names_in, used, closed)]

    def _definitions(
        self,
        stated: Sequence[Instance],
        names_in: Callable[[Instance], set[Spelling]],
        used: set[Spelling],
        closed: set[Spelling],
    ) -> Iterator[Instance]:
        """Those of the names that are `used` and not `closed`. Both sets grow."""
        while open_names := sorted(used - closed, key=str):
            closed |= {*open_names}
            naming = Naming.inferred({name.sub for name in used})
            for name in open_names:
                plain = replace(name, sup=name.sup.strip("0123456789"), marks=name.marks.strip("+"))
                for form in [name, *{plain} - closed]:
                    if own := self._definition(form, stated, naming):
                        closed.add(form)
                        used |= (names_in(own) | _functions(own)) - _parameters(own)
                        yield own
                        break
            if len(self.sources) > MAX_DEFINITIONS:
                cause = f"the limit is {MAX_DEFINITIONS} definitions from outside a block."
                raise self._source.limit(self._blocks[0].at, cause)

    def _outside(self) -> Iterator[Found]:
        paper = self._paper
        near = {paper.sentence_at(block.at) for block in self._blocks}
        near |= {
            n + 1
            for n in near
            if n + 1 < len(paper.sentences) and _GOES_ON.match(paper.sentences[n + 1].text)
        }
        sections = {paper.section_at(block.at) for block in self._blocks}
        for place, sentence in enumerate(paper.sentences):
            for number in sentence.numbers:
                formula = paper.formulas[number]
                if formula.block not in self._blocks or self._general:
                    is_beside = paper.section_at(formula.block.at) in sections
                    distance = 0 if place in near else 1 if is_beside else 2
                    lead = sentence.text[: sentence.text.index(f"«{number}»")]
                    lead = re.sub(r"(«\d+»|,| |\band\b)+$", " ", lead)
                    for statement in formula.statements:
                        is_own = formula.block in self._blocks and statement.at not in self._general
                        if statement.role == "row" and all(statement.sides[0]) and not is_own:
                            yield Found(statement, formula, distance, lead)
                    if formula.is_inline and (total := _total_in_words(sentence, number, formula)):
                        yield Found(total, formula, distance, "")

    def _nearness(self, found: Found) -> tuple[int, bool, int]:
        gap = min(abs(found.statement.at - block.at) for block in self._blocks)
        return found.distance, found.formula.is_in_proof, gap

    def _equations(self, name: Spelling) -> Iterator[tuple[Found, tuple[Lexeme, ...], Indices]]:
        """Each `name = value`, where the name may have indices or be one of a chain."""
        for found in self._found:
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

    def _definition(
        self, name: Spelling, stated: Sequence[Instance], naming: Naming
    ) -> Instance | None:
        if name.base in ("mu", "F", "log", "ln", "min", "max") or name == Spelling("C", "M"):
            return None
        is_fraction = any(_is_taken_from_one(name, each) for each in stated)
        fitting = [
            (found, value, indices)
            for found, value, indices in self._equations(name)
            if self._may_define(name, found, value, naming, is_fraction)
        ]
        if not fitting:
            self._require_readable(name)
            return None
        fitting = [x for x in fitting if not x[2]] or fitting
        (found, value, indices), *others = fitting
        rivals = [
            other
            for other, own, _ in others
            if self._nearness(other)[:2] == self._nearness(found)[:2]
            and _form(other.statement, own) != _form(found.statement, value)
        ]
        if rivals and (found.distance == 2 or name == Spelling("C")):
            places = " and ".join(self._source.where(x.statement.at) for x in (found, rivals[0]))
            raise self._source.error(
                self._blocks[0].at,
                f"{name} has different definitions, on {places}. Name the block of the right one "
                f"too, or give it in the glossary: {name.latex} := ...",
            )
        statement = found.statement
        if name == Spelling("C") and _is_plain_capacity(statement):
            return None
        head = next(
            x for x in statement.sides[0] if matched(x[0].name or Name(""), name) is not None
        )
        sign = Lexeme("≤", "=", head[0].at)
        self._record(found, name.latex, f"{name} is defined by")
        return self._instance(replace(statement, lexemes=(*head, sign, *value)), indices)

    def _may_define(
        self,
        name: Spelling,
        found: Found,
        value: Sequence[Lexeme],
        naming: Naming,
        is_fraction: bool,
    ) -> bool:
        """Numbers for a plot, special cases and what only tells an SNR's origin define nothing."""
        names = [x.name.spelling({}) for x in value if x.name and x.kind == "x"]
        if defines_function(found.statement.lexemes):
            return True
        if name.base.endswith("bar") and shape(value) == "1-x":
            return True
        if self._is_example(found):
            return False
        if name in names or _is_a_case(found) or any(x.kind in ",…" for x in value[1:2]):
            return False
        role = self._prose.role(name)
        linked = {x.sub for x in names if naming.link(x.sub) or x.base in _SNRS}
        is_plain = not re.search(r"[-+f]", shape(value))
        if role == "snr" or (naming.link(name.sub) and name.base[0] not in "CRIr"):
            if is_plain and role == "snr" and self._links.link_of(name, naming):
                return False
            is_alias = len(names) == 1 and (names[0].base == name.base or not names[0].sub)
            is_other = (
                is_plain
                and not any(x.sub for x in names)
                and (role == "gain" or naming.link(name.sub))
            )
            return (
                bool(names)
                and not is_alias
                and not is_other
                and (is_plain or bool(linked) or not role)
            )
        if role in ("power", "noise", "gain") and is_plain and len(names) < 2:
            is_phase = bool(name.sup) and names == [replace(name, sup="")]
            return is_phase or (
                role == "gain" and any(x.base != name.base and x.sub for x in names)
            )
        if not names or is_fraction:
            is_before = found.statement.at < self._blocks[0].at and _FIXED.search(found.lead)
            return found.distance == 0 or bool(is_before and not found.formula.is_in_proof)
        is_of_gain = self._prose.role(names[0]) == "gain"
        return len(names) > 1 or not is_plain or is_of_gain or found.distance < 2

    def _is_example(self, found: Found) -> bool:
        return found.distance == 2 and bool(
            _EXAMPLES.search(self._paper.heading_at(found.statement.at))
        )

    def _require_readable(self, name: Spelling) -> None:
        for formula in self._paper.formulas if name.base[0] in "RCI" and name.sub else ():
            if formula.problem and any(matched(x, name) is not None for x in formula.heads):
                raise formula.problem

    def _conditions(self, stated: Sequence[Instance], free: set[Spelling]) -> Iterator[Instance]:
        """Relations between letters that the blocks leave open. A far one must be a sum."""
        tied = {x for each in stated if self._is_condition(each, free) for x in each.names}
        summed = {each.names[-1].base for each in stated if TOTAL.fullmatch(each.shape)}
        near = [each for each in self._candidates(free) if each[0].distance == 0]
        far = [each for each in self._candidates(free) if each[0].distance > 0]
        far.sort(key=lambda each: not self._is_exact(each[1], free))
        for found, instance in near + far:
            names = {x for x in instance.names if x in free}
            is_total = bool(TOTAL.fullmatch(instance.shape))
            if is_total and instance.names[-1].base in summed:
                continue
            is_loose = self._is_budget(instance, names) or self._limits_a_choice(
                found, instance, free
            )
            if found.distance and (names & tied or not is_loose):
                continue
            tied |= names
            if is_total and (found.distance or self._is_exact(instance, free)):
                summed.add(instance.names[-1].base)
            self._record(found, "a condition", "a condition is read from")
            yield instance

    def _candidates(self, free: set[Spelling]) -> Iterator[tuple[Found, Instance]]:
        bases = {name.base for name in free}
        for found in self._found:
            statement = found.statement
            is_general = not _is_a_case(found) and not self._is_example(found)
            if is_general and any(x.base in bases for x in statement.names):
                with suppress(InputError, LimitError):
                    for indices in self._choices(statement, free):
                        instance = self._instance(statement, indices)
                        if self._is_condition(instance, free) or self._limits_a_choice(
                            found, instance, free
                        ):
                            yield found, instance

    def _choices(self, statement: Statement, free: set[Spelling]) -> list[Indices]:
        """The values at which a relation such as `x_i + y_i \\le 1` is about letters in use."""
        if re.search("[∑…]", shape(statement.lexemes)):
            return [{}]
        each = (matched(general, name) for general in statement.names[:2] for name in free)
        values = sorted({tuple(sorted(found.items())) for found in each if found})
        return [*map(dict, values)] or [{}]

    def _is_condition(self, instance: Instance, free: set[Spelling]) -> bool:
        """Whether a statement ties letters in use to each other, or to one budget."""
        kinds, names = instance.shape, instance.names
        if not names or "≤" not in kinds or "f" in kinds or BOUNDS.fullmatch(kinds):
            return False
        if "!=" in instance.parsed.statement.sides[1] or is_equation(instance):
            return False
        if TOTAL.fullmatch(kinds) and re.search("[∑…]", kinds):
            return names[-1].base in {name.base for name in free} - {"mu", "R", "F"}
        roles = {
            name: self._prose.role(name) for name in names if not re.fullmatch("[ijk]", str(name))
        }
        if any(
            name.base in ("R", "F", "C", "r") or roles[name] in ("snr", "gain") for name in roles
        ):
            return False
        families = {name.base for name in free if "∑" in kinds}
        others = {x for x in roles if x not in free and not (x.open_index and x.base in families)}
        is_family = {name.base for name in names} <= {name.base for name in free} - {"mu"}
        is_budget = len(others) <= 1 and all(roles[name] == "power" for name in others)
        is_sum = TOTAL.fullmatch(kinds) and is_family and not free.isdisjoint(names)
        return bool(is_sum or (is_budget and len(others) < len(roles) and names[0].base != "mu"))

    def _limits_a_choice(self, found: Found, instance: Instance, free: set[Spelling]) -> bool:
        """Whether a statement ties a parameter to the channel, as a quantiser's constraint does."""
        statement, names = found.statement, {*instance.names}
        if BOUNDS.fullmatch(instance.shape) or _is_definition(statement) or is_equation(instance):
            return False
        if "≤" not in instance.shape or "!=" in statement.sides[1] or found.formula.is_in_proof:
            return False
        if any(name.base in ("R", "F", "r", "mu") for name in names) or (
            title(statement.sides[0][0])
            and statement.lexemes[0].kind == "x"
            and not statement.names[0].sub
        ):
            return False
        roles = {name: self._prose.role(name) for name in names}
        on_channel = {
            name
            for name in names
            if roles[name] in ("snr", "gain", "power", "noise") or name.base == "C"
        }
        chosen = names - on_channel
        is_near = found.distance == 0 or (found.distance == 1 and "quantiser" in roles.values())
        return is_near and bool(on_channel and chosen) and chosen <= free

    def _is_budget(self, instance: Instance, names: Collection[Spelling]) -> bool:
        """Far from the blocks, a sum of powers counts only if a maximum runs over them."""
        if not re.search("[+∑]", instance.shape) and not self.variables.intersection(names):
            return False
        powers = [name for name in names if self._prose.role(name) in ("power", "noise")]
        is_weighted = bool(powers) and len(powers) < len(names)
        is_limited = is_weighted or instance.shape.endswith("≤1")
        return is_limited or not powers or not self.variables.isdisjoint(powers)

    def _is_exact(self, instance: Instance, free: set[Spelling]) -> bool:
        """Whether a sum holds all of a family that is in use, and no others."""
        family = {name for name in free if name.base == instance.names[-1].base}
        return family == {*instance.names} or bool(re.search("[∑…]", instance.shape))

    def _instance(self, statement: Statement, indices: Indices) -> Instance:
        (marked,) = with_functions([statement], self._paper.functions)
        return Instance(Parser(self._source).parse(marked), indices)

    def _record(self, found: Found, what: str, says: str) -> None:
        at = found.statement.at
        self.sources.append(found.formula.block)
        why = f"read from column {self._source.column(at)}"
        self._glossary.add(at, what, why, "remark")
        message = f"{says} the formula at {self._source.place(at)}."
        is_doubtful = found.formula.is_inline and not _is_definition(found.statement)
        self._source.note(at, "from-text", message, "warning" if is_doubtful else "note")


def without_general(stated: Sequence[Statement]) -> tuple[list[Statement], list[Statement]]:
    """Some statements less each `C_{ij} = ...` with its `ij \\in ...`, and those definitions."""
    listed = [x for x in stated if re.match(r"(xx|\(x,x\))∈", shape(x.lexemes))]
    general = [
        x
        for x in stated
        if _is_definition(x) and "∑" not in shape(x.sides[0][0])
        if any({y.base for y in each.names[:2]} <= x.names[0].letters for each in listed)
    ]
    return [x for x in stated if not general or x not in [*general, *listed]], general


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


def _is_a_case(found: Found) -> bool:
    is_after = (
        found.distance == 0
        and "«" in found.lead
        and not re.search(r"(?i)\bwhen\b[^«]*$", found.lead)
    )
    return not is_after and bool(_A_CASE.search(found.lead))


def _is_definition(statement: Statement) -> bool:
    """Whether a name is given a value that is more than a number."""
    sides, signs = statement.sides
    is_named = shape(sides[0]) == "x" or defines_function(statement.lexemes)
    return is_named and signs[:1] == ["=="] and not _NUMBER.fullmatch(shape(sides[-1]))


def _is_plain_capacity(statement: Statement) -> bool:
    is_binary = statement.names[2:3] in ([Name("log")], [Name("log", ("2",))])
    numbers = [x.text for x in statement.lexemes if x.kind == "1"]
    return (
        bool(_PLAIN_CAPACITY.fullmatch(shape(statement.lexemes))) and is_binary and numbers == ["1"]
    )


def _is_taken_from_one(name: Spelling, instance: Instance) -> bool:
    run = instance.parsed.statement.lexemes
    after = (run[found.end()].name for found in re.finditer("1-(?=x)", instance.shape))
    return any(x and x.spelling(instance.indices) in (name, replace(name, sup="2")) for x in after)


def _subjects(instance: Instance) -> list[Spelling]:
    """The names that a statement defines, bounds or sums, so that nothing else defines them."""
    statement = instance.parsed.statement
    sides, signs = statement.sides
    if defines_function(statement.lexemes):
        return [statement.names[0].spelling(instance.indices)]
    if BOUNDS.fullmatch(instance.shape):
        return instance.names
    smaller = sides[-1] if signs[:1] == [">="] else sides[0]
    is_plain = re.fullmatch(r"1?x([+,]1?x)*", shape(smaller))
    return [x.name.spelling(instance.indices) for x in smaller if x.name and is_plain]


def _functions(instance: Instance) -> set[Spelling]:
    run = instance.parsed.statement.lexemes
    return {x.name.spelling(instance.indices) for x in run if x.name and x.kind == "f"}


def _parameters(instance: Instance) -> set[Spelling]:
    statement = instance.parsed.statement
    head = statement.sides[0][0][1:] if defines_function(statement.lexemes) else ()
    return {x.name.spelling({}) for x in head if x.name}


def _form(statement: Statement, value: Sequence[Lexeme]) -> list[object]:
    """A value, whatever the parameters of its function are called."""
    own = statement.names[1:2] if defines_function(statement.lexemes) else []
    return [x.name not in own and (x.name or x.text.lstrip("\\td")) for x in value]
