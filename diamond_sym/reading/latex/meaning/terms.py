"""The value of a parsed formula, as a sympy expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import compress, pairwise, product
from typing import Any

import sympy
from sympy import Add, And, Expr, Mul, Or, Piecewise, Pow, Rational, S, Symbol, log, ordered

from diamond_sym.model.capacity import C, Cmimo
from diamond_sym.model.constraint import Sense
from diamond_sym.model.errors import InputError
from diamond_sym.model.symbols import gamma, has_snr, is_own, link_of, symbols_in
from diamond_sym.reading.latex.meaning.functions import (
    applied,
    extremum,
    positive_part,
    raised,
    real,
)
from diamond_sym.reading.latex.meaning.indices import (
    bound_letters,
    counts,
    index_letters,
    limits_of,
    name_of,
    names_under,
)
from diamond_sym.reading.latex.meaning.pending_maximum import Largest, Relation
from diamond_sym.reading.latex.meaning.vocabulary import Vocabulary, our_meaning
from diamond_sym.reading.latex.syntax.names import Indices, Spelling
from diamond_sym.reading.latex.syntax.parser import Node
from diamond_sym.reading.latex.syntax.source import MAX_DEPTH, Source
from diamond_sym.reading.latex.syntax.words import GREEK, INFINITY, RELATIONS

MAX_TERMS = 100_000
MAX_INDEX_VALUES = 1024
_SENSES: dict[str, Sense] = {"<=": "<=", "<": "<=", ">=": ">=", ">": ">=", "==": "=="}


@dataclass(frozen=True)
class Scope:
    """What the letters stand for at some place in a formula."""

    indices: Indices = field(default_factory=dict)
    arguments: Mapping[Spelling, Expr] = field(default_factory=dict)
    in_function: bool = False
    is_ours: bool = False
    """Whether this is the right side of a line of the glossary."""


Definition = Callable[[Sequence[Expr] | None, int], Expr]
"""The value of a defined name, from its arguments, if they are written, and the place of use."""


class Terms:
    """Evaluates formulas within one budget, and remembers where each symbol first stood."""

    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.definitions: dict[Spelling, Definition] = {}
        self.functions: dict[Spelling, Definition] = {}
        self.places: dict[Symbol, int] = {}
        self.spellings: dict[Symbol, Spelling] = {}
        self.origins: dict[Symbol, Expr] = {}
        """The formula in powers, gains and noises by which the text defines an SNR."""
        self.is_in_nats = self.has_bits = self.has_complements = False
        self.spent = 0
        self._depth = 0

    @property
    def has_snrs(self) -> bool:
        """Whether a name has been read as a link's SNR."""
        return any(map(link_of, self.spellings))

    def spend(self, count: int, at: int) -> None:
        """Count terms against the limit."""
        self.spent += count
        if self.spent > MAX_TERMS:
            raise self.source.limit(
                at, f"written out in full, the constraints pass the limit of {MAX_TERMS} terms."
            )

    def value(self, node: Node, scope: Scope) -> Any:
        """The expression or condition that a tree stands for."""
        self.spend(1, node.at)
        if self._depth > 3 * MAX_DEPTH:
            raise self.source.too_deep(node.at)
        self._depth += 1
        try:
            return getattr(self, "_" + node.rule.lower())(node, scope)
        finally:
            self._depth -= 1

    def side(self, side: Node, scope: Scope) -> tuple[Expr, ...]:
        """The values in one side of a relation. Only a whole side may be infinite."""
        return tuple(_infinity(item) or self.value(item, scope) for item in side.parts)

    def relations(self, tree: Node, scope: Scope) -> Iterator[Relation]:
        """What a chain of relations or `x \\in [0, 1]` says."""
        if tree.rule == "membership":
            if tree.parts[1].rule != "interval":
                raise self.source.error(tree.parts[1].at, "only an interval can be read here.")
            low, high = self.side(tree.parts[1], scope)
            for value in self.side(tree.parts[0], scope):
                yield from ((value, ">=", low), (value, "<=", high))
            return
        sides = [self.side(side, scope) for side in tree.parts[::2]]
        for (left, right), sign in zip(pairwise(sides), tree.parts[1::2], strict=True):
            sense = _SENSES.get(RELATIONS[sign.lexeme.text])
            if sense is None:
                raise self.source.error(sign.at, f"{sign.lexeme.text} is not a linear constraint.")
            self.spend(len(left) * len(right), sign.at)
            for one, other in product(left, right):
                is_range = isinstance(one, sympy.Abs) and not has_snr(one)
                if is_range and sense == "<=":
                    yield from ((one.args[0], "<=", other), (one.args[0], ">=", -other))
                else:
                    yield one, sense, other

    def index_values(self, statement: Node, scope: Scope, last: Node | None = None) -> list[str]:
        """The values in `i = 1, 2`, `i \\in \\{1, 2\\}`, `1 <= i <= N` or `i = 1` to `last`."""
        values = statement.parts[-1]
        items: Sequence[Node | None]
        if values.rule == "NAME" and (members := scope.indices.get(_set_key(values))) is not None:
            return members.split()
        if statement.rule == "chain" and len(statement.parts) == 5:
            if {RELATIONS[sign.lexeme.text] for sign in statement.parts[1::2]} != {"<="}:
                raise self.source.error(statement.at, r"give this index's range with \le.")
            items = [statement.parts[0].parts[0], None, values.parts[0]]
        elif values.rule == "span":
            items = [values.parts[0], None, values.parts[1]]
        elif values.rule in ("set", "list"):
            listed = (values.parts[0] if values.rule == "set" else values).parts
            items = [None if item.rule == "DOTS" else item for item in listed]
            items += [None, last] if last else []
        else:
            raise self.source.error(statement.at, r"list this index's values: i \in \{1, 2\}.")
        return list(dict.fromkeys(self._counted(items, scope, statement.at)))

    def _counted(self, items: Sequence[Node | None], scope: Scope, at: int) -> Iterator[str]:
        values = [self._index_value(item, scope) if item else None for item in items]
        for place, value in enumerate(values):
            if value is not None:
                yield value
                continue
            around = [each or "" for each in values[max(place - 2, 0) : place + 2]]
            if not 0 < place < len(values) - 1 or not all(map(str.isdigit, around[-3::2])):
                raise self.source.error(at, "the dots of a range stand between two numbers.")
            first, last = int(around[-3]), int(around[-1])
            if around[0].isdigit() and len(around) == 4 and int(around[0]) != first - 1:
                raise self.source.error(at, "dots can be read only in steps of 1. List the values.")
            if not 0 <= last - first + 1 <= MAX_INDEX_VALUES or first > last + (len(around) == 4):
                raise self.source.limit(
                    at, f"an index has from 1 to the limit of {MAX_INDEX_VALUES} values."
                )
            self.spend(last - first + 1, at)
            yield from map(str, range(first, last))

    def _index_value(self, node: Node, scope: Scope) -> str:
        if node.rule == "NAME" and re.fullmatch(
            r"[ab]|r\d", text := name_of(node).base.lower() + "".join(name_of(node).sub)
        ):
            return text
        value = self.value(node, scope)
        if not (value.is_Integer and value >= 0):
            raise self.source.error(
                node.at, f"{value} is not a whole number. If it is a count, add {value} = 2 or so."
            )
        return str(value)

    def _number(self, node: Node, scope: Scope) -> Expr:
        if node.lexeme.text == INFINITY:
            raise self.source.error(node.at, r"\infty can only end a range: 0 \le q < \infty.")
        return Rational(*Fraction(node.lexeme.text).as_integer_ratio())

    def _dots(self, node: Node, scope: Scope) -> Expr:
        raise self.source.error(node.at, r"dots cannot be read here. Use \sum, or write it out.")

    def _name(self, node: Node, scope: Scope) -> Expr:
        name = name_of(node).spelling(scope.indices)
        if (known := self._known(name, scope, node.at)) is not None:
            return known
        if "+" in name.marks:
            plain = replace(name, marks=name.marks.replace("+", ""))
            return positive_part(self._value_of(plain, scope, node.at))
        if name.base == "d" and f"\\{name.sup}" in GREEK:  # a distance to the path-loss exponent
            parts = replace(name, sup=""), Spelling(name.sup)
            return Pow(*(self._value_of(part, scope, node.at) for part in parts))
        if re.fullmatch("[0-9]{1,9}", name.sup) and not self._is_variance(name):
            plain = replace(name, sup="")
            base = self._known(plain, scope, node.at)
            # A rate or an amount of information is never squared, so R^2 is the R of phase 2.
            is_flow = len(name.base) == 1 and self.vocabulary.naming.link(name.sub)
            is_amount = name.base in ("R", "f") or (
                base is None and (name.base.isupper() or is_flow)
            )
            is_power = not is_amount or scope.in_function or self._is_physical(plain, base)
            if is_power and name.base not in self.vocabulary.numbered_above:
                base = self._free(plain, node.at) if base is None else base
                return raised(self.source, base, Rational(int(name.sup)), node.at)
            message = f"the superscript of {name} is read as part of its name, not as a power."
            self.source.note(node.at, "superscript", message)
        return self._free(name, node.at)

    def _value_of(self, name: Spelling, scope: Scope, at: int) -> Expr:
        known = self._known(name, scope, at)
        return self._free(name, at) if known is None else known

    def _is_variance(self, name: Spelling) -> bool:
        """`\\sigma^2` is one symbol, unless the glossary gives `\\sigma` a value."""
        is_given = replace(name, sup="") in self.definitions
        return (name.base, name.sup) == ("sigma", "2") and not is_given

    def _is_physical(self, name: Spelling, value: Expr | None) -> bool:
        return value is None and name.base in ("h", "g", "G", "H", "a", "c", "d", "P", "N")

    def _known(self, name: Spelling, scope: Scope, at: int) -> Expr | None:
        if name == Spelling(name.base) and scope.indices.get(name.base, "").isdigit():
            return Rational(int(scope.indices[name.base]))
        if name in scope.arguments:
            return scope.arguments[name]
        if scope.is_ours and (ours := our_meaning(self.source, name, at)):
            return ours
        if name in self.definitions:
            return self.definitions[name]((), at)
        if name in self.functions and name.base in ("R", "I"):
            return self.functions[name](None, at)
        if name in (Spelling("pi"), Spelling("e")) and name not in self.spellings.values():
            self.source.note(at, "constant", f"{name} is read as the mathematical constant.")
            return S.Pi if name.base == "pi" else S.Exp1
        symbol = self.meaning(name, at)
        return symbol and self.placed(symbol, name, at)

    def meaning(self, name: Spelling, at: int) -> Symbol | None:
        """The SNR, share, flow or rate that a name stands for, if any."""
        try:
            return self.vocabulary.meaning(name, at)
        except InputError as error:
            raise self.source.error(at, str(error)) from None

    def _free(self, name: Spelling, at: int) -> Expr:
        """A name that nothing defines."""
        if index := name.open_index:
            raise self.source.error(
                at, f"the index {index} of {name} has no values. Add them, as in {index} = 1, 2."
            )
        if command := re.search(r"\\\w+", str(name)):
            raise self.source.error(at, f"{command[0]} cannot be read in a name's script.")
        is_capacity = name.base == "C" and not name.sup + name.marks
        if is_capacity and (link := self.vocabulary.link(name, at)):
            self.source.warn(at, "capacity-name", f"{name} is read as C({gamma(link)}).")
            return C(self.placed(gamma(link), name, at))
        letters = (
            "(?!gamma)[a-z]+" if self.has_complements else "alpha|beta|eta|rho|theta|lambda|tau|t"
        )
        if re.fullmatch(f"({letters})bar", name.base):
            plain = replace(name, base=name.base.removesuffix("bar"))
            message = f"{plain} with a bar is read as 1 - {plain}."
            self.source.note(
                at, "complement", message, "note" if self.has_complements else "warning"
            )
            return 1 - self._value_of(plain, Scope(), at)
        symbol = Symbol(f"{name}'") if link_of(name.symbol) else name.symbol
        return self.placed(symbol, name, at)

    def placed(self, symbol: Symbol, name: Spelling, at: int) -> Symbol:
        """A symbol, of which the name and the place are remembered."""
        self.places.setdefault(symbol, at)
        self.spellings.setdefault(symbol, name)
        return symbol

    def _sum_of(self, node: Node, scope: Scope) -> Expr:
        summands, sign = [], "+"
        for part in node.parts:
            if part.rule == "SIGN":
                sign = part.lexeme.kind
            else:
                value = self.value(part, scope)
                summands.append(value if sign == "+" else -value)
        return Add(*summands)

    def _product(self, node: Node, scope: Scope) -> Expr:
        factors = []
        for place, part in enumerate(node.parts):
            if part.rule == "TIMES":
                continue
            value, before = self.value(part, scope), node.parts[:place][-3:]
            if before and before[-1].rule != "TIMES":
                self._check_side_by_side(before, part, value, scope)
            is_divisor = before and before[-1].lexeme.kind == "/"
            factors.append(
                raised(self.source, value, S.NegativeOne, part.at) if is_divisor else value
            )
        return Mul(*factors)

    def _check_side_by_side(
        self, before: Sequence[Node], right: Node, value: Expr, scope: Scope
    ) -> None:
        """Refuse what could be something other than a product."""
        left, cause = before[-1], ""
        if left.rule == right.rule == "NUMBER":
            cause = "two numbers stand side by side."
        elif left.rule == "call" and left.parts[-1].rule != "group":
            cause = f"it is unclear where the argument of {left.lexeme.text} ends. Add brackets."
        elif len(before) == 3 and before[1].lexeme.kind == "/":
            if before[0].rule != "NUMBER" or left.rule != "NUMBER":
                cause = r"it is unclear whether this factor is under the slash. Use \frac."
            else:
                number = f"{before[0].lexeme.text}/{left.lexeme.text}"
                self.source.note(left.at, "slash", f"{number} x is read as ({number}) x.")
        elif left.rule == "NAME" and right.rule == "group" and not scope.in_function:
            is_snr = has_snr(value) and not value.has(C, Cmimo, log)
            name = name_of(left).spelling(scope.indices)
            known, inside = self._known(name, scope, left.at), right.parts[1].parts[0]
            if known is None and name.base == "E":
                cause = "an expectation has no value on one channel. Leave it out, and sweep."
            elif known is None and is_snr:
                cause = f"the function {name} is not defined. Add a row {name}(x) = ..."
            elif name.base == "R" and inside.rule == "NAME":
                cause = f"this could be a product or a function. Write {name} without an argument."
            right = left
        if cause:
            raise self.source.error(right.at, cause)

    def _over(self, node: Node, scope: Scope) -> Expr:
        if name_of(node).base == "bigcup":
            raise self.source.error(node.at, r"a union must be over a set \{(R_a, R_b) : ...\}.")
        if not counts(self.source, node):
            return self._largest(node, scope)
        word, terms = name_of(node).base, []
        for indices in self.choices(node, scope):
            terms.append(self.value(node.parts[-1], replace(scope, indices=indices)))
            if unset := bound_letters(node) & set(map(str, symbols_in(terms[-1]))):
                raise self.source.error(
                    node.at,
                    f"{min(unset)} is the index here, but a name that holds it is defined without "
                    f"it. Write that name as in A_{min(unset)}, here and in its definition.",
                )
        if word in ("min", "max"):
            return extremum(self.source, word, terms, node.at)
        return Add(*terms) if word == "sum" else Mul(*terms)

    def choices(self, over: Node, scope: Scope) -> list[Indices]:
        """The values of the indices in each term of a sum or the like."""
        word, limits, chosen = name_of(over).base, limits_of(over), [scope.indices]
        if len(limits) == 1 and limits[0].parts[-1].rule == "subsets":
            return [*self._subsets(limits[0], scope)]
        if not limits or any(
            not index_letters(x) or x.parts[-1].rule == "interval" for x in limits
        ):
            raise self.source.error(
                over.at,
                f"this {word} needs an index with its values, as in \\{word}_{{i=1}}^{{2}}.",
            )
        for limit in limits:
            for letter in index_letters(limit):
                chosen = [
                    {**known, letter: value}
                    for known in chosen
                    for value in self.index_values(
                        limit, replace(scope, indices=known), *over.parts[2:-1]
                    )
                ]
                self.spend(len(chosen), over.at)
        return chosen

    def _subsets(self, limit: Node, scope: Scope) -> Iterator[Indices]:
        """The members of each subset, and those of its complement."""
        values, key = self.index_values(limit.parts[-1], scope), _set_key(limit)
        self.spend(2 ** len(values), limit.at)
        for is_in in product((False, True), repeat=len(values)):
            inside = [*compress(values, is_in)]
            outside = [value for value in values if value not in inside]
            yield {**scope.indices, key: " ".join(inside), f"{key}^c": " ".join(outside)}

    def _variables(self, side: Node, scope: Scope, body: Expr) -> tuple[Expr, ...]:
        """A side under a maximum. `\\{\\beta_{st}\\}` or a vector stands for its members."""
        used = {self.spellings[x]: x for x in ordered(symbols_in(body)) if x in self.spellings}
        found: list[Expr] = []
        for item in side.parts:
            inner = item.parts[1].parts if item.rule == "group" else (item,)
            name = name_of(inner[0]).spelling(scope.indices)
            is_family = len(inner) == 1 and inner[0].rule == "NAME" and name not in used
            is_family = is_family and not re.search(r"\d", name.sub)
            members = [x for own, x in used.items() if is_family and own.base == name.base]
            is_plain = len(members) > 1 and all(map(is_own, members))
            found += members if is_plain else [self.value(item, scope)]
        return tuple(found)

    def _largest(self, node: Node, scope: Scope) -> Expr:
        """A maximum over a continuous range. `maxima` makes tuning of it."""
        if name_of(node).base == "min":
            raise self.source.error(
                node.at,
                "a minimum over a continuous range is not an LP, and tuning can only maximise. "
                r"Put in the value at which it is least, or list values: \min_{i \in \{1, 2\}}.",
            )
        limits = limits_of(node)
        letters = {name.base for limit in limits for name in names_under(limit) if not name.sub}
        for name in names_under(node.parts[-1]):
            if above := sorted(letters.intersection(name.sup) - scope.indices.keys()):
                raise self.source.error(
                    node.at,
                    f"{above[0]} stands above {name.base}, where it is read as part of a name. "
                    "For a power, put the base in brackets.",
                )
        body = self.value(node.parts[-1], scope)
        sides = [
            [self._variables(limit, scope, body)]
            if limit.rule == "list"
            else [self.side(x, scope) for x in limit.parts[::2]]
            for limit in limits
        ]
        rows = [row for x in limits if x.rule != "list" for row in self.relations(x, scope)]
        passed = set().union(*map(symbols_in, scope.arguments.values()))
        try:
            return Largest.of(body, sides, rows, passed, node.at)
        except InputError as error:
            raise self.source.error(node.at, str(error)) from None

    def _power(self, node: Node, scope: Scope) -> Expr:
        value = self.value(node.parts[0], scope)
        if node.parts[0].rule == "call" and node.parts[1].rule == "exponent":
            message = f"this is read as a power of {name_of(node).base}(...), not of its argument."
            self.source.warn(node.parts[1].at, "outer-power", message)
        for part in node.parts[1:]:
            if part.rule == "POSITIVE":
                value = positive_part(value)
            else:
                value = raised(self.source, value, self.value(part.parts[1], scope), part.at)
        return value

    def _fraction(self, node: Node, scope: Scope) -> Expr:
        above, below = (self.value(part, scope) for part in node.parts[1:])
        return above * raised(self.source, below, S.NegativeOne, node.at)

    def _root(self, node: Node, scope: Scope) -> Expr:
        order = self.value(node.parts[1].parts[1], scope) if len(node.parts) == 3 else S(2)
        inside = self.value(node.parts[-1], replace(scope, in_function=True))
        return raised(
            self.source, inside, raised(self.source, order, S.NegativeOne, node.at), node.at
        )

    def _absolute(self, node: Node, scope: Scope) -> Expr:
        if node.parts[1].rule == "NAME" and _set_key(node.parts[1]) in scope.indices:
            return Rational(len(scope.indices[_set_key(node.parts[1])].split()))
        value = self.value(node.parts[1], scope)
        if value.is_Symbol and link_of(value):
            raise self.source.error(
                node.at,
                r"these bars make a channel gain of what is read as an SNR. Write \gamma for SNRs.",
            )
        return sympy.Abs(value, evaluate=False)

    def _group(self, node: Node, scope: Scope) -> Expr:
        items = node.parts[1].parts
        if len(items) > 1:
            raise self.source.error(node.at, r"this list belongs to no \min, \max or function.")
        return self.value(items[0], scope)

    def _call(self, node: Node, scope: Scope) -> Expr:
        name, inside = name_of(node).spelling(scope.indices), node.parts[-1]
        items = inside.parts[1].parts if inside.rule == "group" else (inside,)
        inner = scope if name.base in ("min", "max") else replace(scope, in_function=True)
        self.has_bits |= name == Spelling("log", "2")
        if self.is_in_nats and (name.base == "ln" or name == Spelling("log", "e")):
            self.source.note(
                node.at, "log-base", "the paper counts nats, and rates are given in bits."
            )
            name = Spelling("log", "2")
        own = None if scope.is_ours and name.base == "C" else self.functions.get(name)
        function = own or partial(applied, self.source, name)
        value = function([self.value(item, inner) for item in items], node.at)
        return positive_part(value) if len(node.parts) == 3 else value

    def _indicator(self, node: Node, scope: Scope) -> Expr:
        return Piecewise((1, self.value(node.parts[1], scope)), (0, True))

    def _cases(self, node: Node, scope: Scope) -> Expr:
        cases = [[self.value(part, scope) for part in case.parts] for case in node.parts[1:]]
        return real(self.source, Piecewise(*((*case, True)[:2] for case in cases)), node.at)

    def _condition(self, node: Node, scope: Scope) -> Any:
        return Or(*(self.value(part, scope) for part in node.parts))

    def _conjunction(self, node: Node, scope: Scope) -> Any:
        return And(*(self.value(part, scope) for part in node.parts))

    def _negation(self, node: Node, scope: Scope) -> Any:
        return ~self.value(node.parts[1], scope)

    def _comparison(self, node: Node, scope: Scope) -> Any:
        sides = [self.value(part, scope) for part in node.parts[::2]]
        signs = [RELATIONS[part.lexeme.text] for part in node.parts[1::2]]
        return And(*map(sympy.Rel, sides, sides[1:], signs))


def _set_key(node: Node) -> str:
    """Where a scope keeps the members of the set `S`, or of `S^c` or `\\bar S`."""
    name = name_of(node)
    is_complement = name.sup in (("c",), ("C",)) or name.base.endswith("bar")
    return f"{{{name.base.removesuffix('bar')}}}" + "^c" * is_complement


def _infinity(node: Node) -> Expr | None:
    """The value of `\\infty`, `+\\infty` or `-\\infty`."""
    is_signed = node.rule == "sum_of" and len(node.parts) == 2
    number = node.parts[1] if is_signed else node
    if number.rule != "NUMBER" or number.lexeme.text != INFINITY:
        return None
    return S.NegativeInfinity if node.lexeme.kind == "-" else S.Infinity
