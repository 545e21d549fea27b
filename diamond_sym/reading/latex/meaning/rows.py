"""From statements to constraints: indices take their values and definitions are put in place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sympy import Add, Expr, Min, S, Symbol, log

from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import RATES, has_snr, is_share, link_of, symbols_in
from diamond_sym.reading.latex.glossary.settings import Settings
from diamond_sym.reading.latex.meaning.families import (
    TOTAL,
    for_members,
    is_general,
    named_by,
)
from diamond_sym.reading.latex.meaning.indices import name_of
from diamond_sym.reading.latex.meaning.instances import (
    BOUNDS,
    Instance,
    instances_of,
    is_equation,
    names_in,
    parted,
)
from diamond_sym.reading.latex.meaning.pending_maximum import Largest, Relation
from diamond_sym.reading.latex.meaning.repair import agreed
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

    def substitute(self, values: Mapping[Symbol, Expr]) -> Placed:
        """With values for some symbols."""
        return Placed(self.row.substitute(values), self.at)

    def changed(self, change: Callable[[Expr], Expr]) -> Placed:
        """With a function applied to both sides."""
        return Placed(
            replace(self.row, lhs=change(self.row.lhs), rhs=change(self.row.rhs)), self.at
        )


class Surroundings(NamedTuple):
    """What bears on the statements of some blocks."""

    nearby: Sequence[Parsed]
    """Statements from the prose, which may give indices their values."""
    definitions: Sequence[Parsed]
    quantities: Sequence[Parsed]
    rows: Sequence[Parsed]
    """These three are the glossary's."""
    completed: Callable[[Sequence[Instance], Callable[[Instance], set[Spelling]]], list[Instance]]
    """The statements from elsewhere in the paper that some statements need."""
    notation: Callable[[Sequence[Instance], set[Spelling]], Terms]
    """What evaluates statements that use these names."""


class Rows:
    """The constraints that some statements make."""

    def __init__(self, source: Source, stated: Sequence[Parsed], around: Surroundings) -> None:
        self.source = source
        self.terms = Terms(source, Vocabulary(source, (), Settings()))
        self.defined: list[tuple[Expr, int]] = []
        """The value and the offset of each definition that is in use."""
        self._values: dict[Spelling, tuple[Expr, int] | None] = {}
        instances, used = self._instances(stated, around)
        given = [Instance(parsed, {}) for parsed in around.definitions]
        self.terms = around.notation(instances, used - {each.names[0] for each in given})
        self._values.clear()
        for each in given:
            self._define(each, is_given=True)
        overruled = {*self.terms.definitions, *self.terms.functions}
        instances = [each for each in instances if _defined_by(each) not in overruled]
        others = [instance for instance in instances if not self._define(instance)]
        general = partial(is_general, defined=self.terms.definitions)
        self.rows = [row for each in others if not general(each) for row in self._rows(each)]
        self.totals: list[Placed] = []
        """The sums that name no shares one by one, as `\\sum_i \\mu_i = 1` does."""
        for instance in filter(general, others):
            found = self.totals if TOTAL.fullmatch(instance.shape) else self.rows
            found += self._for_each(instance, self.terms.spellings)
        self.rows += self.totals
        self.quantities = [*self._quantities(around.quantities)]
        """The formulas that the glossary gives a value."""
        self.rows += [row for parsed in around.rows for row in self._given_rows(parsed)]
        unused = self.terms.definitions.keys() - self._values
        in_use = {*self.terms.spellings.values(), *self._values}
        for instance in (each for each in instances if any(each.parsed is x for x in stated)):
            for name in unused.intersection(instance.names[:1]):
                source.note(instance.at, "unused", f"{name} is defined, but never used.")
                # In a printed spec, x = y - z still says that y - z is not negative.
                if self.terms.vocabulary.is_printed and in_use.issuperset(instance.names[1:]):
                    self.terms.definitions[name]((), instance.at)

    @property
    def names_defined(self) -> set[Spelling]:
        """The names whose definitions are in use."""
        return {*self._values}

    def bounds(self, parsed: Parsed) -> list[Placed]:
        """What a formula such as `0 \\le \\alpha_i \\le 1/2` says of the symbols in the rows."""
        instance = Instance(parsed, {})
        if not BOUNDS.fullmatch(instance.shape):
            return []
        return list(self._for_each(instance, named_by(instance, self.terms.spellings)))

    def _quantities(self, lines: Sequence[Parsed]) -> Iterator[tuple[Expr, Expr]]:
        """The two sides of each line that is about symbols in use."""
        in_use = {*self.terms.spellings}
        for parsed in lines:
            (left,) = self._one(parsed.tree.parts[0], Scope(in_function=True))
            (right,) = self._one(parsed.tree.parts[2], Scope(in_function=True, is_ours=True))
            if not in_use.isdisjoint(symbols_in(left)):
                yield left, right

    def _given_rows(self, parsed: Parsed) -> Iterator[Placed]:
        """A line of the glossary is left out of a set that does not use its symbols."""
        instance, in_use = Instance(parsed, {}), {*self.terms.spellings.values(), *self._values}
        if is_general(instance, self.terms.definitions):
            yield from self._for_each(instance, self.terms.spellings)
        elif BOUNDS.fullmatch(instance.shape):
            yield from self.bounds(parsed)
        elif in_use.intersection(instance.names):
            yield from self._rows(instance)

    def _for_each(self, instance: Instance, among: Mapping[Symbol, Spelling]) -> Iterator[Placed]:
        for tree, scope in for_members(instance, among):
            for relation in self.terms.relations(tree, scope):
                yield self._placed(relation, "", instance.at)

    def _placed(self, relation: Relation, label: str, at: int) -> Placed:
        """A row of another file is labelled with that, since its line alone would mislead."""
        label = label or self.source.where(at) * bool(self.source.input_of(at))
        return Placed(Constraint(*relation, label, self.source.line(at)), at)

    def _instances(
        self, stated: Sequence[Parsed], around: Surroundings
    ) -> tuple[list[Instance], set[Spelling]]:
        """The statements with values for their indices, those that they need, and all names."""
        about, rest = parted(self.source, stated, around.nearby)
        prose = [Instance(p, {}) for p in around.nearby if not any(p is other for other in about)]
        given = (Instance(parsed, {}) for parsed in around.definitions)
        for count in [*given, *(Instance(parsed, {}) for parsed in rest), *prose]:
            if count.shape == "x≤1":  # a count such as N = 2 may end a range
                self._define(count)
        found = list(instances_of(rest, about, self.terms))

        def names(instance: Instance) -> set[Spelling]:
            return {*names_in(instance.parsed.tree, instance.indices, self.terms)}

        found += around.completed(found, names)
        used, read = set().union(*map(names, found)), {each.at for each in found}
        for instance in prose:
            if instance.at not in read and _is_condition(instance) and used >= {*instance.names}:
                message = (
                    f"the condition at {self.source.place(instance.at)} is in the text, and is "
                    "not enforced. Display it if it is a constraint."
                )
                self.source.warn(instance.at, "text-skipped", message)
        counted = {name for parsed in about for name in Instance(parsed, {}).names} - used
        counts = [x for x in prose if x.shape == "x≤1" and _defined_by(x) in counted]
        return found + counts, used

    def _define(self, instance: Instance, *, is_given: bool = False) -> bool:
        """Record `name = value` or `name(x) = value`, if that is what the statement is."""
        names, name = instance.names, _defined_by(instance)
        if name is None:
            return False
        if defines_function(instance.parsed.statement.lexemes):
            parameters = names[: instance.shape.partition("≤")[0].count("x")]
            parameters = parameters[instance.shape.startswith("x") :]
            table = self.terms.functions
        else:
            parameters, table = [], self.terms.definitions
            if not is_given and (
                name in names[1:] or name.open_index or self._has_meaning(name, instance)
            ):
                return False
        if name in table:
            return False
        scope = Scope(instance.indices, is_ours=is_given)
        table[name] = partial(self._use, name, instance, parameters, scope)
        return True

    def _has_meaning(self, name: Spelling, instance: Instance) -> bool:
        """An SNR that is made of several links, as that from end to end is, is only a name."""
        naming = self.terms.vocabulary.naming
        links = {frozenset(naming.link(other.sub)) for other in instance.names[1:]} - {frozenset()}
        with self.source.aside():
            symbol = self.terms.meaning(name, instance.at)
        is_compound = len(links) > 1 or (not links and "+" in instance.shape)
        return bool(symbol) and not (link_of(symbol) and is_compound)

    def _use(
        self,
        name: Spelling,
        instance: Instance,
        parameters: list[Spelling],
        scope: Scope,
        values: Sequence[Expr] | None,
        at: int,
    ) -> Expr:
        """The value of a defined name. Each use counts as much as writing it out would."""
        if values is not None and len(values) != len(parameters):
            raise self.source.error(at, f"{name} takes {len(parameters)} argument(s).")
        if name in self._values:
            known = self._values[name]
            if known is None:
                raise self.source.error(instance.at, f"{name} is defined in terms of itself.")
            if not parameters:
                self.terms.spend(known[1], at)
                return known[0]
        self._values[name], before = None, self.terms.spent
        scope = replace(scope, arguments=dict(zip(parameters, values or (), strict=False)))
        try:
            (value,) = agreed(self.source, instance.parsed, lambda t: self._one(t.parts[2], scope))
        finally:
            del self._values[name]
        self._values[name] = value, self.terms.spent - before
        self.defined += [(value, instance.at)] * (not parameters)
        if scope.is_ours and value.is_Symbol:
            self.terms.placed(value, name, at)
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
            is_rate = symbols_in(lhs) and symbols_in(lhs) <= {*RATES.values()}
            if sense == "==" and is_rate and rhs.has(Min, C, log, Largest):
                sense = "<="
                message = f"{lhs} = ... gives the highest rate, so it is read as {lhs} <= ..."
                self.source.note(at, "rate-equation", message)
            if lhs.is_Symbol and link_of(lhs) and sense == "==" and not has_snr(rhs):
                self.terms.origins[lhs] = rhs
                message = f"the value of {lhs} is left out: the channel gives it."
                self.source.note(
                    at, "snr-definition", message, "note" if symbols_in(rhs) else "warning"
                )
            elif lhs != rhs:
                yield self._placed((lhs, sense, rhs), label, at)


def _defined_by(instance: Instance) -> Spelling | None:
    """The name of a statement that reads `name = value` or `name(x) = value`."""
    tree = instance.parsed.tree
    is_one = tree.rule == "chain" and len(tree.parts) == 3
    if is_one and (is_equation(instance) or defines_function(instance.parsed.statement.lexemes)):
        return name_of(tree).spelling(instance.indices)
    return None


def _is_condition(instance: Instance) -> bool:
    """Whether a statement is a relation, other than a range, a sum of shares or a definition."""
    is_usual = BOUNDS.fullmatch(instance.shape) or TOTAL.fullmatch(instance.shape)
    is_definition = is_equation(instance) or defines_function(instance.parsed.statement.lexemes)
    return "≤" in instance.shape and not is_usual and not is_definition


def smaller_first(row: Constraint) -> tuple[Expr, Expr]:
    """The sides of a row as they would stand round `<=`."""
    return (row.rhs, row.lhs) if row.sense == ">=" else (row.lhs, row.rhs)


def is_implied(row: Constraint) -> bool:
    """Whether the model says as much: unknowns are finite, not negative, and shares at most 1."""
    smaller, larger = smaller_first(row)
    if row.sense == "==":
        return False
    is_sign = smaller is S.Zero and larger.is_Symbol
    is_time = larger is S.One and all(map(is_share, Add.make_args(smaller)))
    return is_sign or is_time or smaller is S.NegativeInfinity or larger is S.Infinity
