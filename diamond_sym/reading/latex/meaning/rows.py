"""From statements to constraints: indices take their values and definitions are put in place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from sympy import Add, Expr, Min, S, Symbol, log

from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import RATES, has_snr, is_share, link_of
from diamond_sym.reading.latex.meaning.families import (
    TOTAL,
    for_members,
    is_general,
    named_by,
    vocabulary_of,
)
from diamond_sym.reading.latex.meaning.indices import name_of
from diamond_sym.reading.latex.meaning.instances import (
    BOUNDS,
    Instance,
    instances_of,
    names_in,
    parted,
)
from diamond_sym.reading.latex.meaning.pending_maximum import Largest
from diamond_sym.reading.latex.meaning.repair import agreed
from diamond_sym.reading.latex.meaning.settings import Settings
from diamond_sym.reading.latex.meaning.terms import Scope, Terms
from diamond_sym.reading.latex.meaning.vocabulary import Vocabulary
from diamond_sym.reading.latex.syntax.names import Spelling
from diamond_sym.reading.latex.syntax.parser import Node, Parsed
from diamond_sym.reading.latex.syntax.source import Source
from diamond_sym.reading.latex.syntax.statements import defines_function


class Placed(NamedTuple):
    """A constraint and its offset in the file."""

    row: Constraint
    at: int


class Rows:
    """The constraints that some statements make."""

    def __init__(
        self, source: Source, stated: Sequence[Parsed], nearby: Sequence[Parsed], settings: Settings
    ) -> None:
        """`nearby` are statements from the prose, which count only where the blocks are silent."""
        self.source = source
        self.terms = Terms(source, Vocabulary(source, (), settings))
        self.defined: list[tuple[Expr, int]] = []
        """The value and the offset of each definition that is in use."""
        self._values: dict[Spelling, tuple[Expr, int] | None] = {}
        instances, used = self._instances(stated, nearby)
        self.terms = Terms(source, vocabulary_of(source, instances, used, settings))
        self._values.clear()
        others = [instance for instance in instances if not self._define(instance)]
        general = partial(is_general, defined=self.terms.definitions)
        self.rows = [row for each in others if not general(each) for row in self._rows(each)]
        self.totals: list[Placed] = []
        """The sums that name no shares one by one, as `\\sum_i \\mu_i = 1` does."""
        for instance in filter(general, others):
            found = self.totals if TOTAL.fullmatch(instance.shape) else self.rows
            found += self._for_each(instance, self.terms.spellings)
        self.rows += self.totals
        unused = self.terms.definitions.keys() - self._values
        in_use = {*self.terms.spellings.values(), *self._values}
        for instance in instances:
            for name in unused.intersection(instance.names[:1]):
                source.note(instance.at, "unused", f"{name} is defined, but never used.")
                # In a printed spec, x = y - z still says that y - z is not negative.
                if settings.kind and settings.network and in_use.issuperset(instance.names[1:]):
                    self.terms.definitions[name]((), instance.at)

    def bounds(self, parsed: Parsed) -> list[Placed]:
        """What a formula such as `0 \\le \\alpha_i \\le 1/2` says of the symbols in the rows."""
        instance = Instance(parsed, {})
        if not BOUNDS.fullmatch(instance.shape):
            return []
        return list(self._for_each(instance, named_by(instance, self.terms.spellings)))

    def _for_each(self, instance: Instance, among: Mapping[Symbol, Spelling]) -> Iterator[Placed]:
        for tree, scope in for_members(instance, among):
            for relation in self.terms.relations(tree, scope):
                yield Placed(Constraint(*relation, line=self.source.line(instance.at)), instance.at)

    def _instances(
        self, stated: Sequence[Parsed], nearby: Sequence[Parsed]
    ) -> tuple[list[Instance], set[Spelling]]:
        """The statements with values for their indices, and all the names in them."""
        about, rest = parted(self.source, stated, nearby)
        prose = [Instance(p, {}) for p in nearby if not any(p is other for other in about)]
        for count in [*(Instance(parsed, {}) for parsed in rest), *prose]:
            if count.shape == "x≤1":  # a count such as N = 2 may end a range
                self._define(count)
        found = list(instances_of(rest, about, self.terms))
        used = {x for each in found for x in names_in(each.parsed.tree, each.indices, self.terms)}
        wanted = used | {name for parsed in about for name in Instance(parsed, {}).names}
        for instance in prose:
            if _fills_gap(instance, found, wanted):
                message = f"the formula at {self.source.place(instance.at)} is read from the text."
                self.source.warn(instance.at, "from-text", message)
                found.append(instance)
                used |= set(instance.names)
            elif _is_condition(instance) and used.issuperset(instance.names):
                message = (
                    f"the condition at {self.source.place(instance.at)} is in the text, and is "
                    "not enforced. Display it if it is a constraint."
                )
                self.source.warn(instance.at, "text-skipped", message)
        return found, used

    def _define(self, instance: Instance) -> bool:
        """Record `name = value` or `name(x) = value`, if that is what the statement is."""
        run, names = instance.parsed.statement.lexemes, instance.names
        if instance.parsed.tree.rule != "chain" or len(instance.parsed.tree.parts) != 3:
            return False
        name = name_of(instance.parsed.tree).spelling(instance.indices)
        if defines_function(run):
            parameters = names[: instance.shape.partition("≤")[0].count("x")]
            table = self.terms.functions
        elif _is_equation(instance) and name not in names[1:]:
            parameters, table = [], self.terms.definitions
            if name.open_index or self.terms.meaning(name, instance.at):
                return False
        else:
            return False
        if name in table:
            return False
        table[name] = lambda values, at: self._use(name, instance, parameters, values, at)
        return True

    def _use(
        self,
        name: Spelling,
        instance: Instance,
        parameters: list[Spelling],
        values: Sequence[Expr],
        at: int,
    ) -> Expr:
        """The value of a defined name. Each use counts as much as writing it out would."""
        if len(values) != len(parameters):
            raise self.source.error(at, f"{name} takes {len(parameters)} argument(s).")
        if name in self._values:
            known = self._values[name]
            if known is None:
                raise self.source.error(instance.at, f"{name} is defined in terms of itself.")
            if not parameters:
                self.terms.spend(known[1], at)
                return known[0]
        self._values[name], before = None, self.terms.spent
        scope = Scope(instance.indices, dict(zip(parameters, values, strict=True)))
        try:
            (value,) = agreed(self.source, instance.parsed, lambda t: self._one(t.parts[2], scope))
        finally:
            del self._values[name]
        self._values[name] = value, self.terms.spent - before
        self.defined += [(value, instance.at)] * (not parameters)
        return value

    def _one(self, side: Node, scope: Scope) -> tuple[Expr]:
        if len(side.parts) > 1:
            raise self.source.error(side.at, "one value should stand here, not a list.")
        return (self.terms.value(side.parts[0], scope),)

    def _rows(self, instance: Instance) -> Iterator[Placed]:
        scope, at, tree = Scope(instance.indices), instance.at, instance.parsed.tree
        if tree.rule == "chain" and any(
            len(side.parts) == 1 and side.parts[0].rule != "NAME" for side in tree.parts[2:-1:2]
        ):
            message = f"the chain at {self.source.place(at)} gives a constraint for each relation."
            self.source.note(at, "chain", message)
        label = instance.parsed.statement.label
        relations = self.terms.relations
        flat = agreed(self.source, instance.parsed, lambda t: sum(relations(t, scope), ()))
        for lhs, sense, rhs in zip(flat[::3], flat[1::3], flat[2::3], strict=True):
            if sense == "==" and lhs in RATES.values() and rhs.has(Min, C, log, Largest):
                sense = "<="
                message = f"{lhs} = ... gives the highest rate, so it is read as {lhs} <= ..."
                self.source.note(at, "rate-equation", message)
            if lhs.is_Symbol and link_of(lhs) and sense == "==" and not has_snr(rhs):
                message = f"the value of {lhs} is left out: the channel gives it."
                self.source.warn(at, "snr-definition", message)
            elif lhs != rhs:
                yield Placed(Constraint(lhs, sense, rhs, label, self.source.line(at)), at)


def _fills_gap(prose: Instance, stated: Sequence[Instance], used: set[Spelling]) -> bool:
    """Whether a formula in the text sums or defines what the blocks use and leave open."""
    if TOTAL.fullmatch(prose.shape):
        letter = prose.names[-1].base
        summed = {each.names[-1].base for each in stated if TOTAL.fullmatch(each.shape)}
        return letter in {name.base for name in used} - summed - {"mu"}
    defined = {each.names[0] for each in stated if _is_equation(each)}
    if not _is_equation(prose) or prose.names[0] not in used - defined:
        return False
    return prose.names[0].base not in ("gamma", "SNR", "mu", "R", "F")


def _is_condition(instance: Instance) -> bool:
    """Whether a statement is a relation, other than a range, a sum of shares or a definition."""
    is_usual = BOUNDS.fullmatch(instance.shape) or TOTAL.fullmatch(instance.shape)
    is_definition = _is_equation(instance) or defines_function(instance.parsed.statement.lexemes)
    return "≤" in instance.shape and not is_usual and not is_definition


def _is_equation(instance: Instance) -> bool:
    """Whether a statement reads `name = value`."""
    return instance.shape.startswith("x≤") and instance.parsed.statement.lexemes[1].is_equals


def is_implied(row: Constraint) -> bool:
    """Whether the model says as much: unknowns are finite, not negative, and shares at most 1."""
    smaller, larger = (row.rhs, row.lhs) if row.sense == ">=" else (row.lhs, row.rhs)
    if row.sense == "==":
        return False
    is_sign = smaller is S.Zero and larger.is_Symbol
    is_time = larger is S.One and all(map(is_share, Add.make_args(smaller)))
    return is_sign or is_time or smaller is S.NegativeInfinity or larger is S.Infinity
