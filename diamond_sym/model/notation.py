"""Expressions as the field writes them, where sympy would sort `mu_10` before `mu_2`.

`Notation` decides the order and the grouping, and writes plain text. LaTeX only spells differently.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar

from sympy import (
    Abs,
    And,
    Basic,
    Expr,
    Float,
    Function,
    Max,
    Min,
    Mul,
    Not,
    Or,
    Piecewise,
    Pow,
    S,
    Symbol,
    log,
    true,
)
from sympy.logic.boolalg import BooleanFunction

from diamond_sym.model.capacity import UpperBound
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.links import link_name
from diamond_sym.model.operators import LOGIC
from diamond_sym.model.symbols import is_share, link_of, symbol_order, symbols_in

_RATE, _FLOW, _OTHER, _SHARE, _SNR = range(5)  # the ranks of `symbol_order`, and one more
_PER_BIT = 1 / log(2)

Word = type | str
"""An operator by its class, or a sign or a constant by its plain spelling."""


class log2(Function):
    """`log(x)/log(2)` while it is being written."""


def plain(value: Basic | Constraint) -> str:
    """An expression, a relation or a constraint as one line of text."""
    return _PLAIN.write(value)


def one_line(text: str) -> str:
    """A user's name or label without line ends and control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def rounded(value: float) -> str:
    """Six decimals, or six digits where those would say too little."""
    return f"{value + 0.0:.6f}" if value == 0 or abs(value) >= 0.01 else f"{value:#.6g}"


class Notation:
    """Writes `mu_9 [log2(x)]^+`: shares before capacities, and states in numeric order."""

    words: ClassVar[dict[Word, str]] = {
        "==": "=",
        And: "and",
        Or: "or",
        Not: "not ",
        Min: "min",
        Max: "max",
        log: "ln",
        Abs: "abs",
        UpperBound: "bound",
        "indicator": "1",
        "E": "exp(1)",
        "oo": "inf",
        "time shares": "sum_i mu_i = 1, mu_i >= 0",
    }
    """The spelling of operators, functions and constants, where it is not their sympy name."""

    def __init__(self) -> None:
        # A large cut-set bound repeats each term thousands of times.
        self.write = lru_cache(maxsize=1 << 14, typed=True)(self._write)

    def word(self, name: Word) -> str:
        """An operator, a function or a constant."""
        return self.words.get(name, getattr(name, "__name__", str(name)))

    def symbol(self, symbol: Symbol) -> str:
        """A symbol. A name that could be read as a formula is quoted."""
        is_clear = re.fullmatch(r"[^\W\d](\w|\^\d|\^?\{[\w,]+\}|')*(\[\d+\])?'*", symbol.name)
        return symbol.name if is_clear or is_share(symbol) else repr(symbol.name)

    def decimal(self, digits: str) -> str:
        """A number, given as Python writes it."""
        return digits

    def bracket(self, inside: str, pair: str = "()") -> str:
        """`inside` between a pair of brackets."""
        return pair[0] + inside + pair[1]

    def call(self, name: Word, arguments: Sequence[str]) -> str:
        """A function of some arguments."""
        pair = "{}" if name in (Min, Max, "indicator") else "()"
        return self.word(name) + self.bracket(", ".join(arguments), pair)

    def product(self, factors: Sequence[str]) -> str:
        """Factors side by side."""
        return " ".join(f"({f})" if re.fullmatch(r"\d+/\d+", f) else f for f in factors)

    def quotient(self, above: Sequence[Expr], below: Sequence[Expr]) -> str:
        """One product over another."""
        divisor = self.factors(below)
        is_product = len(below) > 1 or below[0].is_Mul
        return f"{self.factors(above)}/{self.bracket(divisor) if is_product else divisor}"

    def root(self, inside: str) -> str:
        """A square root."""
        return self.call("sqrt", [inside])

    def raised(self, base: str, exponent: str) -> str:
        """A base, already in any brackets that it needs, with a superscript."""
        return f"{base}^{exponent if re.fullmatch(r'[+]|[0-9]+', exponent) else f'({exponent})'}"

    def is_tight(self, base: Expr, exponent: Expr) -> bool:
        """Whether the base of a power needs no brackets."""
        text = self.write(base)
        return bool(base.is_Symbol and "^" not in text) or text.isdigit()

    def cases(self, term: Piecewise) -> str:
        """A value that is chosen by the first condition that holds."""
        cases = (
            f"{self.write(value)} {'otherwise' if case is true else f'if {self.write(case)}'}"
            for value, case in term.args
        )
        return self.bracket(", ".join(cases), "{}")

    def factors(self, factors: Sequence[Expr]) -> str:
        """A product in the order given, with sums in brackets."""
        written = [(self.write(factor), factor.is_Add) for factor in factors]
        return self.product(
            [self.bracket(text) if is_sum or text[0] == "-" else text for text, is_sum in written]
        )

    def _write(self, term: Any) -> str:
        if isinstance(term, Constraint) or term.is_Relational:
            sense = term.sense if isinstance(term, Constraint) else term.rel_op
            return f"{self.write(term.lhs)} {self.word(sense)} {self.write(term.rhs)}"
        if term.is_Symbol:
            return self.symbol(term)
        if term is S.NegativeInfinity:
            return "-" + self.write(-term)
        if term.is_Float or term.is_Integer:
            is_double = term.is_Float and term == Float(float(term))
            return self.decimal(repr(float(term)).removesuffix(".0") if is_double else str(term))
        if term.is_Add:
            return self._sum(term)
        if term.is_Mul or term.is_Rational or _is_divisor(term):
            return self._product(term)
        if term.is_Pow:
            return self._power(*term.args)
        if isinstance(term, BooleanFunction):
            return self._logic(term)
        return self._function(term) if term.args else self.word(str(term))

    def _sum(self, term: Expr) -> str:
        first, *others = map(self.write, sorted(term.args, key=_summand_order))
        return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in others)

    def _product(self, term: Expr) -> str:
        number, factors = _factors(term)
        sign, number = "-" * bool(number.is_negative), abs(number)
        below = [Pow(f.base, -f.exp) for f in factors if _is_divisor(f)]
        above = [f for f in factors if not _is_divisor(f)]
        if above and not below:
            return sign + self.factors([number] * (number != 1) + above)
        top, bottom = number.as_numer_denom()
        shares = [f for f in above if is_share(f)]
        above = [top] * (top != 1) + [f for f in above if f not in shares]
        below = [bottom] * (bottom != 1) + below
        ratio = self.quotient(above or [top], below) if below else self.write(top)
        return sign + (self.product([*map(self.write, shares), ratio]) if shares else ratio)

    def _power(self, base: Expr, exponent: Expr) -> str:
        text = self.write(base)
        if exponent is S.Half:
            return self.root(text)
        is_tight = self.is_tight(base, exponent)
        return self.raised(text if is_tight else self.bracket(text), self.write(exponent))

    def _logic(self, term: BooleanFunction) -> str:
        name = type(term)
        if name not in LOGIC:
            return self.write(term.to_nnf())
        parts = [
            self.write(part) if part.is_Relational else self.bracket(self.write(part))
            for part in term.args
        ]
        return self.word(name) + parts[0] if name is Not else f" {self.word(name)} ".join(parts)

    def _function(self, term: Basic) -> str:
        name, arguments = type(term), term.args
        if isinstance(term, Piecewise):
            if _is_indicator(term):
                return self.call("indicator", [self.write(term.args[0].cond)])
            return self.cases(term)
        if name in (Min, Max):
            arguments = sorted(arguments, key=_summand_order)
        if isinstance(term, Max) and len(arguments) == 2 and S.Zero in arguments:
            inside = arguments[arguments[0] is S.Zero]
            return self.raised(self.bracket(self.write(inside), "[]"), "+")
        return self.call(name, [self.write(argument) for argument in arguments])


def _factors(term: Expr) -> tuple[Expr, list[Expr]]:
    """A product's number and its other factors in order, with one root and logarithms to base 2."""
    number = S.One
    factors: list[Expr] = []
    for factor in Mul.make_args(term):
        if factor.is_Mul:
            inner_number, inner = _factors(factor)
            number, factors = number * inner_number, factors + inner
        elif factor.is_Number:
            number *= factor
        else:
            factors.append(factor)
    logarithm = next((f for f in factors if isinstance(f, log)), None)
    if logarithm is not None and _PER_BIT in factors:
        factors.remove(_PER_BIT)
        factors[factors.index(logarithm)] = log2(*logarithm.args)
    roots = [f for f in factors if f.is_Pow and f.exp is S.Half]
    if len(roots) > 1 and sum(not root.base.is_nonnegative for root in roots) <= 1:
        inside = Mul(*(root.base for root in roots), evaluate=False)
        factors = [f for f in factors if f not in roots] + [Pow(inside, S.Half, evaluate=False)]
    return number, sorted(factors, key=_factor_order)


def _is_divisor(term: Basic) -> bool:
    return bool(term.is_Pow and term.exp.is_Number and term.exp.is_negative)


def _is_indicator(term: Basic) -> bool:
    return isinstance(term, Piecewise) and term.args == ((1, term.args[0].cond), (0, true))


@lru_cache(maxsize=4096)
def _symbol_key(symbol: Symbol) -> tuple[int, Any]:
    """`symbol_order`, and then the SNRs as the paper has them: a1, a2, b1, b2, ab, 12."""
    if link := link_of(symbol):
        ends = link_name(link)
        return _SNR, (ends[0].isdigit(), ends == "ab", ends, link[0] != ends[0])
    return symbol_order(symbol)


def _symbol_keys(term: Basic) -> list[tuple[int, Any]]:
    return sorted(map(_symbol_key, symbols_in(term)))


def _summand_order(term: Expr) -> tuple[Any, ...]:
    """Constants, rates, flows and states by number; then what else is subtracted."""
    keys = _symbol_keys(term)
    unknowns = [key for key in keys if key[0] in (_RATE, _FLOW, _SHARE)]
    is_timed = any(key[0] == _SHARE for key in unknowns)
    is_subtracted = bool(term.as_coeff_Mul()[0].is_negative)
    return is_subtracted and not is_timed, unknowns[:1], len(keys), keys


def _factor_order(factor: Expr) -> tuple[Any, ...]:
    """Time shares, parameters, SNRs, longer terms, conditions, and last a rate or a flow."""
    keys = _symbol_keys(factor)
    ranks = {rank for rank, _ in keys}
    is_symbol = factor.as_base_exp()[0].is_Symbol and factor.as_base_exp()[1] is not S.Half
    return (
        bool(ranks & {_RATE, _FLOW}),
        isinstance(factor, Piecewise),
        _SHARE not in ranks,
        factor.is_Function or not ranks <= {_OTHER},
        not is_symbol,
        keys,
    )


_PLAIN = Notation()
