"""The meaning of a statement whose brackets are left open, where it has only one."""

from __future__ import annotations

import re
from collections.abc import Callable

from sympy import Expr, Pow, Symbol

from diamond_sym.compiler.linearity import linear_form
from diamond_sym.model.errors import InputError, SpecError
from diamond_sym.model.symbols import flow_of, is_share, symbols_in
from diamond_sym.reading.latex.meaning.pending_maximum import Largest
from diamond_sym.reading.latex.syntax.parser import Node, Parsed
from diamond_sym.reading.latex.syntax.source import Source


def agreed(source: Source, parsed: Parsed, evaluate: Callable[[Node], tuple]) -> tuple:
    """The value of a statement. With brackets left open, that of all its linear readings."""
    if not parsed.unclosed:
        return evaluate(parsed.tree)
    opener, linear = parsed.unclosed[0], {}
    for reading in parsed.readings:
        try:
            values = evaluate(reading.tree)
            for value in (value for value in values if isinstance(value, Expr)):
                amounts = frozenset(filter(_is_amount, symbols_in(value)))
                body = value.replace(Largest, lambda body, *_: body)
                linear_form(body, amounts, allow_curves=_divides_by_time(body))
        except (SpecError, InputError):
            continue
        linear[values] = " and ".join(source.place(x.at) for x in reading.added)
    if len(linear) != 1:
        first, second, *_ = [*linear.values(), "", ""]
        why = (
            f"It could close after {first} or after {second}, with different meanings."
            if linear
            else "No place to close it gives a linear constraint."
        )
        raise source.error(opener.at, f"this {opener.text} is never closed. {why}")
    ((values, place),) = linear.items()
    for bracket in parsed.unclosed:
        source.warn(
            bracket.at,
            "unclosed-parenthesis",
            f"the {bracket.text} at {source.place(bracket.at)} is never closed. All "
            f"linear readings agree, so it is closed after {place}.",
        )
    return values


def _divides_by_time(value: Expr) -> bool:
    """Only then may a share be meant to stand inside a function, as in `mu C(x/mu)`."""
    divisors = (power.base for power in value.atoms(Pow) if power.exp.is_negative)
    return any(is_share(symbol) for divisor in divisors for symbol in symbols_in(divisor))


def _is_amount(symbol: Symbol) -> bool:
    """Whether a symbol is surely an unknown: a share, a flow or a rate."""
    return bool(is_share(symbol) or flow_of(symbol) or re.match("[RF]_", symbol.name))
