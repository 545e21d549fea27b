"""What the rest of a paper adds to some statements."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from diamond_sym.reading.latex.meaning.conditions import Conditions
from diamond_sym.reading.latex.meaning.context import (
    Context,
    functions,
)
from diamond_sym.reading.latex.meaning.definitions import Definitions
from diamond_sym.reading.latex.meaning.families import TOTAL
from diamond_sym.reading.latex.meaning.instances import BOUNDS, Instance, is_equation
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Spelling
from diamond_sym.reading.latex.syntax.statements import defines_function


def completed(
    context: Context, stated: Sequence[Instance], names_in: Callable[[Instance], set[Spelling]]
) -> list[Instance]:
    """The definitions that some statements need, and the conditions on their letters."""
    closed = context.settled | context.variables | {x for each in stated for x in _subjects(each)}
    used = {name for each in stated for name in names_in(each) | functions(each)}
    summed = {each.names[-1].base for each in stated if TOTAL.fullmatch(each.shape)}
    closed |= {name for name in used if name.base in summed}
    definitions = Definitions(context)
    more = [*definitions.of(stated, names_in, used, closed)]
    defined = {each.names[0] for each in [*stated, *more] if is_equation(each)}
    conditions = [*Conditions(context).on([*stated, *more], used - defined)]
    used |= {name for each in conditions for name in names_in(each) | functions(each)}
    return [*more, *conditions, *definitions.of(stated, names_in, used, closed)]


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
