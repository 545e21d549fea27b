"""Which names are a set's rates, and which only stand for its terms.

In `R_{DF} = \\min\\{R_1, R_2\\}` the rate is the name that nothing else uses. It is renamed `R_a`,
and `C \\ge ...`, `C^+(P) = ...` and a program's objective become rows that bound it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from diamond_sym.model.spec import Kind
from diamond_sym.reading.latex.glossary.given import RATES
from diamond_sym.reading.latex.glossary.prose import matched
from diamond_sym.reading.latex.syntax.lexemes import Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.statements import Statement, defines_function

Side = Sequence[Lexeme]

_PAIRS = (("a", "b"), ("ab", "ba"), ("sd", "ds"), ("1", "2"), ("12", "21"))
_UPPER = re.compile(r"(?i)^(ub?|up(per)?|cs(b)?|cut.?(set)?|out(er)?|mfmc|\+)$")
_LOWER = re.compile(r"(?i)^(lb?|low(er)?|in(ner)?|ach\w*|p?[dca]f|nnc|-)$")


def _lone_name(side: Side) -> Name | None:
    return side[0].name if re.fullmatch(r"x|[xf]\([x,1]*\)", shape(side)) else None


def title(side: Side) -> Name | None:
    """The name, if a side is only one that could be a rate, with or without arguments."""
    name = _lone_name(side)
    letter = name.base.removesuffix("bar").removesuffix("under") if name else ""
    return name if letter in ("R", "C", "I", "r") else None


@dataclass
class Usage:
    """How some statements use the names that could be rates."""

    heads: dict[Name, list[Statement]] = field(default_factory=dict)
    """Those that are given a value, or bounded alone or in a sum."""
    bounded: set[Name] = field(default_factory=set)
    """The heads of inequalities. The others have only equations, or are a capacity's bounds."""
    used: set[Name] = field(default_factory=set)
    """Those that stand in another's value or bound."""
    added: dict[Name, set[Name]] = field(default_factory=dict)
    """The terms of each head that is nothing but a sum of names."""

    @classmethod
    def of(cls, statements: Iterable[Statement]) -> Usage:
        """From the rows among some statements."""
        usage = cls()
        for statement in statements:
            sides, signs = statement.sides
            if statement.role != "row" or not signs or "!=" in signs or not all(sides):
                continue
            if signs[0] == ">=" and not is_lower_bound(statement):
                sides, signs = sides[::-1], ["<="] * len(signs)
            while len(sides) > 1 and shape(sides[0]) == "1":
                sides, signs = sides[1:], signs[1:]
            if len(sides) > 1 and not _defines_capacity(statement):
                usage._add(statement, sides, signs)
        return usage

    @property
    def rates(self) -> list[Name]:
        """The heads that nothing uses. Beside an `R`, a `C` or an `I` is only a term."""
        tops = [name for name in self.heads if not self.uses(name)]
        tops = [x for x in tops if not any(matched(x, other.spelling({})) for other in tops)]
        best = [name for name in tops if name.base[0] == "R" or self._is_capacity(name)]
        return best or tops

    @property
    def pair(self) -> list[Name]:
        """The rates of `a` and `b`, if there are just those two, such as `R_1^{DF}`, `R_2^{DF}`."""
        rates = self.rates
        if len(rates) == 1 and len(self.added.get(rates[0], ())) == 2:
            rates = [*self.added[rates[0]]]
        subs = sorted(name.spelling({}).sub.lower() for name in rates)
        is_mirrored = len(subs) == 2 and len(subs[0]) == 2 and subs[0] == subs[1][::-1]
        for ends in [*_PAIRS, *[subs] * is_mirrored] if len(rates) == 2 else ():
            for order in (rates, rates[::-1]):
                subs = [name.spelling({}).sub.lower() for name in order]
                rests = {
                    (x.base, x.sup, sub.removeprefix(end))
                    for x, sub, end in zip(order, subs, ends, strict=True)
                }
                if len(rests) == 1 and all(map(str.startswith, subs, ends)):
                    return order
        return []

    def uses(self, name: Name) -> bool:
        """Whether a name stands in another's value, maybe under an index."""
        spelled = name.spelling({})
        return name in self.used or any(
            matched(other, spelled) is not None or matched(name, other.spelling({})) is not None
            for other in self.used
        )

    def _is_capacity(self, name: Name) -> bool:
        return name.base[0] == "C" and any(x.sides[1][0] != "==" for x in self.heads[name])

    def _add(self, statement: Statement, sides: Sequence[Side], signs: Sequence[str]) -> None:
        first = title(sides[0])
        is_sum = re.fullmatch(r"1?x([+,]1?x)+", shape(sides[0]))
        names = [first] if first else [title([x]) for x in sides[0] if is_sum and x.name]
        aliases = len(_titles(statement)) if first else 1
        others = {
            x.name
            for side in sides[aliases:]
            for x in side
            if x.name and title([replace(x, kind="x")])
        }
        for name in filter(None, names):
            if first or name.base[0] in "Rr":
                self.heads.setdefault(name, []).append(statement)
                self.bounded |= {name} if signs[0] == "<=" and name.base[0] in "Rr" else set()
        self.used |= others - {*names}
        if first and re.fullmatch(r"x(\+x)+", shape(sides[-1])):
            self.added[first] = others


def is_lower_bound(statement: Statement) -> bool:
    """Whether it reads `C \\ge ...`, which says that a rate is achievable."""
    (first, *rest), signs = statement.sides
    name = title(first)
    is_value = bool(rest) and ("f" in shape(rest[-1]) or "∏" in shape(rest[-1]) or title(rest[-1]))
    is_bound = name and name.base[0] in "CI" and signs[:1] == [">="] and is_value
    return bool(is_bound and not _defines_capacity(statement))


def kind_by_name(name: Name, statements: Sequence[Statement]) -> Kind | None:
    """What `C \\le`, `C \\ge` or a name such as `R_{UB}` says."""
    sign = statements[0].sides[1][0]
    if name == Name("C") and sign != "==":
        return "outer" if sign == "<=" else "inner"
    spelled = name.spelling({})
    scripts = [spelled.sub, spelled.sup.strip("()"), spelled.marks]
    if name.base == "Cbar" or any(map(_UPPER.match, scripts)):
        return "outer"
    return "inner" if name.base == "Cunder" or any(map(_LOWER.match, scripts)) else None


def with_rates(statements: Sequence[Statement], rates: Mapping[Name, Name]) -> list[Statement]:
    """The statements with the rates renamed, and each that gives one a value as a bound on it."""
    found = []
    for statement in statements:
        (first, *_), signs = statement.sides
        head = _lone_name(first)
        if head and head in rates and signs and not _defines_capacity(statement):
            is_capacity = head not in RATES and head.base[0] not in "Rr"
            statement = _as_bound(statement, is_capacity or rates[head] not in RATES)
        renamed = (
            replace(x, name=rates[x.name]) if x.kind == "x" and x.name and x.name in rates else x
            for x in statement.lexemes
        )
        found.append(replace(statement, lexemes=tuple(renamed)))
    return found


def bounding(objective: Statement) -> Statement:
    """The row that says that the rate is at most an objective."""
    at = objective.at
    lead = Lexeme("x", "R", at, Name("R")), Lexeme("≤", "=", at)
    return Statement((*lead, *objective.lexemes), objective.label)


def _as_bound(statement: Statement, is_capacity: bool) -> Statement:
    """`C(P) \\ge R_{DF} = first = last \\le more` as `C = last`."""
    sides, signs = statement.sides
    count = max(len(_titles(statement)), 1)
    head = replace(sides[0][0], kind="x")
    is_chain = {*signs} == {"<="} and all(map(title, sides[1:-1])) and sides[2:]
    if is_chain or (signs[0] == "<=" and not is_capacity and count == 1):
        return replace(statement, lexemes=(head, *statement.lexemes[len(sides[0]) :]))
    if signs[0] == ">=" and not (is_capacity or count > 1):
        return statement
    last = count
    while last < len(signs) and signs[last] == "==" and not title(sides[last + 1]):
        last += 1
    sign = Lexeme(
        "≤", "=" if count == 1 and signs[0] == "==" and not is_capacity else "<=", head.at
    )
    return replace(statement, lexemes=(head, sign, *sides[last]))


def _titles(statement: Statement) -> list[Name]:
    """The names with which a chain begins, as `C \\le C^+ = ...` does. The last side is a value."""
    sides, signs = statement.sides
    names: list[Name] = []
    for side, sign in zip(sides, signs, strict=False):
        if not (name := title(side)) or (names and (sign != "==" or side[0].kind == "f")):
            break
        names.append(name)
    return names


def _defines_capacity(statement: Statement) -> bool:
    """Whether it reads `C(x) = ...` with no other symbol, or compares two capacities."""
    run = statement.lexemes
    if run[0].kind != "f":
        return False
    symbols = {x.name for x in run if x.kind == "x"}
    arguments = {x.name for x in statement.sides[0][0] if x.kind == "x"}
    later = {x.name for x in run[len(statement.sides[0][0]) :] if x.kind == "x"}
    return (defines_function(run) and symbols == arguments) or not arguments & later
