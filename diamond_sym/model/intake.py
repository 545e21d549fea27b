"""From sympy as its users write it to the few kinds of node that the rest of the program knows.

Sums are written out, a user's own functions give way to their definitions, and every symbol gets
a name that tells it from the others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import count

from sympy import Add, Basic, Dummy, I, Indexed, Mul, Piecewise, Product, Sum, Symbol, exp, log
from sympy.core.function import Application

from diamond_sym.model.errors import InputError
from diamond_sym.model.operators import OPERATORS
from diamond_sym.model.symbols import is_own, kinds_in, symbols_in

MAX_TERMS = 4096
"""Of one `Sum` or `Product`."""

_OUR_NAMES = {kind.__name__ for kind in OPERATORS}


def written_out(term: Basic) -> Basic:
    """`term` without `Sum`, `Product`, a logarithm's base, or a function that has a definition."""
    if not any(map(_needs_writing_out, kinds_in(term))):
        return term
    if isinstance(term, Sum | Product):
        return written_out(_expanded(term))
    args = tuple(map(written_out, term.args))
    if args != term.args or (type(term) is log and len(args) > 1):
        term = term.func(*args)
    return _by_definition(term) if _is_foreign(type(term)) else term


def name_of(symbol: object) -> str:
    """The name that a symbol goes by: `f[1, 2]` is `f_1_2`."""
    if isinstance(symbol, Indexed):
        return "_".join(map(str, (symbol.base, *symbol.indices)))
    return symbol.name if isinstance(symbol, Symbol) else str(symbol)


def named_apart(in_rows: Collection[Basic], elsewhere: Iterable[Basic]) -> dict[Basic, Symbol]:
    """A plain symbol for each `Dummy` and `Indexed`. Those of one name are numbered from 2."""
    alike = defaultdict(list)
    for symbol in {*in_rows, *elsewhere}:
        if isinstance(symbol, Dummy | Indexed):
            alike[name_of(symbol)].append(symbol)
    taken = {*map(name_of, in_rows), *alike}
    plain = {s.name for s in in_rows if not isinstance(s, Dummy | Indexed) and is_own(s)}
    names: dict[Basic, Symbol] = {}
    for name in sorted(alike):
        if name in plain and any(symbol in in_rows for symbol in alike[name]):
            raise InputError(
                f"a Symbol and a {type(alike[name][0]).__name__} are both called {name}, so they "
                "cannot be told apart. Rename one of them."
            )
        free = (new for number in count(2) if (new := f"{name}_{number}") not in taken)
        first, *others = sorted(alike[name], key=lambda s: (getattr(s, "dummy_index", 0), str(s)))
        names |= {first: Symbol(name)} | {other: Symbol(next(free)) for other in others}
    return names


def require_continuous(symbol: Basic, *, is_parameter: bool) -> None:
    """Refuse an assumption that would be dropped. A parameter's range says its sign."""
    name = name_of(symbol)
    if symbol.is_integer:
        raise InputError(
            f"{name} is declared an integer, but unknowns and parameters are real numbers. Leave "
            "that out, or write a spec for each whole value and let them share time."
        )
    if symbol.is_real is False or (symbol.is_nonpositive and not is_parameter):
        raise InputError(
            f"{name} is declared not to be a positive number, but it would be taken as any number "
            f">= 0. Write -{name} with a plain Symbol, or give its range in `tuning`."
        )


def _is_foreign(kind: type) -> bool:
    return issubclass(kind, Application) and kind not in OPERATORS


def _needs_writing_out(kind: type) -> bool:
    return kind in (Sum, Product, log) or _is_foreign(kind)


def _expanded(term: Sum | Product) -> Basic:
    """The outermost sum or product, term by term."""
    *inner, (index, first, last) = term.limits
    if not (first.is_Integer and last.is_Integer and -1 <= last - first < MAX_TERMS):
        raise InputError(
            f"{term} cannot be written out. Its index must run upward between two whole numbers, "
            f"over at most {MAX_TERMS} values."
        )
    body = term.func(term.function, *inner) if inner else term.function
    values = (body.subs(index, value) for value in range(first, last + 1))
    return (Add if isinstance(term, Sum) else Mul)(*values)


def _by_definition(call: Application) -> Basic:
    """A function that is not ours, in those that are. One that has no such form stays."""
    if call.is_Boolean:
        return call.to_nnf(simplify=False)
    marks = {Dummy(real=True): argument for argument in call.args if symbols_in(argument)}
    general = call.xreplace({argument: mark for mark, argument in marks.items()})
    for form in (general.doit(), *(general.rewrite(kind) for kind in (log, exp, Piecewise))):
        if not any(map(_is_foreign, kinds_in(form))) and not form.has(I):
            return written_out(form.xreplace(marks))
    if type(call).__name__ in _OUR_NAMES:
        raise InputError(
            f"{call} is not diamond-sym's or sympy's {type(call).__name__}, and has no definition "
            "that can be read. Import that one, or write yours as a Python function, as in "
            "`def C(x): return log(1 + x, 2) / 2`."
        )
    return call
