"""The definitions that some blocks draw from the rest of their paper."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.glossary.prose import matched
from diamond_sym.reading.latex.meaning.context import (
    Context,
    Found,
    functions,
    is_a_case,
)
from diamond_sym.reading.latex.meaning.instances import Instance
from diamond_sym.reading.latex.syntax.lexemes import Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Name, Spelling
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function

MAX_DEFINITIONS = 300
_FIXED = re.compile(r"(?i)\b(fix|fixed|set|let|assume|take|choose|use|throughout|equal)\b")
_PLAIN_CAPACITY = re.compile(r"f\(x\)≤f\((1\+x|x\+1)\)")
_SNRS = ("gamma", "SNR", "snr")


class Definitions:
    """Chooses among the equations that begin with a name."""

    def __init__(self, context: Context) -> None:
        self._context, self._prose, self._paper = context, context.prose, context.prose.paper
        self._source, self._links = self._paper.source, context.links

    def of(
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
                        used |= (names_in(own) | functions(own)) - _parameters(own)
                        yield own
                        break
            if len(self._context.sources) > MAX_DEFINITIONS:
                cause = f"the limit is {MAX_DEFINITIONS} definitions from outside a block."
                raise self._source.limit(self._context.blocks[0].at, cause)

    def _definition(
        self, name: Spelling, stated: Sequence[Instance], naming: Naming
    ) -> Instance | None:
        if name.base in ("mu", "F", "log", "ln", "min", "max") or name == Spelling("C", "M"):
            return None
        is_fraction = any(_is_taken_from_one(name, each) for each in stated)
        fitting = [
            (found, value, indices)
            for found, value, indices in self._context.equations(name)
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
            if self._context.nearness(other)[:2] == self._context.nearness(found)[:2]
            and _form(other.statement, own) != _form(found.statement, value)
        ]
        if rivals and (found.distance == 2 or name == Spelling("C")):
            places = " and ".join(self._source.where(x.statement.at) for x in (found, rivals[0]))
            raise self._source.error(
                self._context.blocks[0].at,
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
        self._context.record(found, name.latex, f"{name} is defined by")
        return self._context.instance(replace(statement, lexemes=(*head, sign, *value)), indices)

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
        if self._context.is_example(found):
            return False
        if name in names or is_a_case(found) or any(x.kind in ",…" for x in value[1:2]):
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
            is_before = found.statement.at < self._context.blocks[0].at and _FIXED.search(
                found.lead
            )
            return found.distance == 0 or bool(is_before and not found.formula.is_in_proof)
        is_of_gain = self._prose.role(names[0]) == "gain"
        return len(names) > 1 or not is_plain or is_of_gain or found.distance < 2

    def _require_readable(self, name: Spelling) -> None:
        for formula in self._paper.formulas if name.base[0] in "RCI" and name.sub else ():
            if formula.problem and any(matched(x, name) is not None for x in formula.heads):
                raise formula.problem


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


def _parameters(instance: Instance) -> set[Spelling]:
    statement = instance.parsed.statement
    head = statement.sides[0][0][1:] if defines_function(statement.lexemes) else ()
    return {x.name.spelling({}) for x in head if x.name}


def _form(statement: Statement, value: Sequence[Lexeme]) -> list[object]:
    """A value, whatever the parameters of its function are called."""
    own = statement.names[1:2] if defines_function(statement.lexemes) else []
    return [x.name not in own and (x.name or x.text.lstrip("\\td")) for x in value]
