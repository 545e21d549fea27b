"""The sums of time, budgets and limits that the rest of a paper sets on some blocks' letters."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.reading.latex.glossary.prose import matched
from diamond_sym.reading.latex.glossary.rates import title
from diamond_sym.reading.latex.meaning.context import (
    Context,
    Found,
    is_a_case,
    is_definition,
)
from diamond_sym.reading.latex.meaning.families import TOTAL
from diamond_sym.reading.latex.meaning.instances import BOUNDS, Instance, is_equation
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Indices, Spelling
from diamond_sym.reading.latex.syntax.statements import Statement


class Conditions:
    """Chooses among the relations between letters."""

    def __init__(self, context: Context) -> None:
        self._context, self._prose = context, context.prose

    def on(self, stated: Sequence[Instance], free: set[Spelling]) -> Iterator[Instance]:
        """Relations between letters that the blocks leave open. A far one must be a sum."""
        tied = {x for each in stated if self._is_condition(each, free) for x in each.names}
        summed = {each.names[-1].base for each in stated if TOTAL.fullmatch(each.shape)}
        candidates = [*self._candidates(free)]
        near = [each for each in candidates if each[0].distance == 0]
        far = [each for each in candidates if each[0].distance > 0]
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
            self._context.record(found, "a condition", "a condition is read from")
            yield instance

    def _candidates(self, free: set[Spelling]) -> Iterator[tuple[Found, Instance]]:
        bases = {name.base for name in free}
        for found in self._context.found:
            statement = found.statement
            is_general = not is_a_case(found) and not self._context.is_example(found)
            if is_general and any(x.base in bases for x in statement.names):
                with suppress(InputError, LimitError):
                    for indices in self._choices(statement, free):
                        instance = self._context.instance(statement, indices)
                        if self._is_condition(instance, free) or self._limits_a_choice(
                            found, instance, free
                        ):
                            yield found, instance

    def _choices(self, statement: Statement, free: set[Spelling]) -> list[Indices]:
        """The values at which a relation such as `x_i + y_i \\le 1` is about letters in use."""
        if re.search("[∑…]", shape(statement.lexemes)):
            return [{}]
        generals = (x for x in statement.names[:2] if x.spelling({}) not in free)
        each = (matched(general, name) for general in generals for name in free)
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
        if BOUNDS.fullmatch(instance.shape) or is_definition(statement) or is_equation(instance):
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
        on_channel -= self._context.variables
        chosen = names - on_channel
        is_near = found.distance == 0 or (found.distance == 1 and "quantiser" in roles.values())
        return is_near and bool(on_channel and chosen) and chosen <= free

    def _is_budget(self, instance: Instance, names: Collection[Spelling]) -> bool:
        """Far from the blocks, a sum of powers counts if it is one node's, or is maximised over."""
        if not re.search("[+∑]", instance.shape) and not self._context.variables.intersection(
            names
        ):
            return False
        powers = [name for name in names if self._prose.role(name) in ("power", "noise")]
        is_weighted = bool(powers) and len(powers) < len(names)
        total = instance.names[-1]
        is_split = bool(total.sub) and all(x.sub.startswith(total.sub) for x in powers)
        is_limited = is_weighted or is_split or instance.shape.endswith("≤1")
        return is_limited or not powers or not self._context.variables.isdisjoint(powers)

    def _is_exact(self, instance: Instance, free: set[Spelling]) -> bool:
        """Whether a sum holds all of a family that is in use, and no others."""
        family = {name for name in free if name.base == instance.names[-1].base}
        return family == {*instance.names} or bool(re.search("[∑…]", instance.shape))
