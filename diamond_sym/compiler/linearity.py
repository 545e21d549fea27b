"""The pass that writes an expression as a sum of coefficients times unknowns, or says why not."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sympy import Add, Expr, Max, Min, Mul, Piecewise, S, Symbol, log

from diamond_sym.model.errors import SpecError
from diamond_sym.model.symbols import is_share, symbols_in
from diamond_sym.model.time_dependence import is_curved

Form = dict[Expr, Expr]
"""The coefficient of each unknown, of each `Min` or `Max` of unknowns, and of the number 1."""

_WAY_OUT = (
    "so this is not an LP.\nIf one of its symbols is a design parameter, list it in `tuning`."
)


def linear_form(term: Expr, unknowns: frozenset[Symbol], *, allow_curves: bool = False) -> Form:
    """`term` as a linear form. A `Min` or `Max` of unknowns is left for the next pass.

    With `allow_curves`, a term such as `mu C(x/mu)` is no error, and counts as a constant.
    """
    return _Linearity(unknowns, allow_curves).form(term)


def add_forms(forms: Iterable[Form]) -> Form:
    """The sum of linear forms."""
    total: Form = {}
    for form in forms:
        for key, coefficient in form.items():
            total[key] = Add(total[key], coefficient) if key in total else coefficient
    return {key: value for key, value in total.items() if value is not S.Zero}


def scale_form(form: Form, factor: Expr) -> Form:
    """A linear form times a coefficient."""
    return {key: factor if value is S.One else factor * value for key, value in form.items()}


class _Linearity(NamedTuple):
    unknowns: frozenset[Symbol]
    allow_curves: bool

    def form(self, term: Expr) -> Form:
        if term.is_Add:
            return add_forms(map(self.form, term.args))
        if term in self.unknowns:
            return {term: S.One}
        if term.is_Mul:
            return self._product(term)
        if symbols_in(term).isdisjoint(self.unknowns):
            return {S.One: term}
        if isinstance(term, Piecewise):
            return self._by_cases(term)
        if isinstance(term, log) and (powers := self._powers(term.args[0])):
            return add_forms(self.form(exponent * log(base)) for base, exponent in powers)
        if self._is_curve(term):
            return {S.One: term}
        if isinstance(term, Min | Max):
            return self._extremum(term)
        inside = ", ".join(sorted(map(str, symbols_in(term) & self.unknowns)))
        raise SpecError(f"{term} is nonlinear in {inside}, {_WAY_OUT}")

    def _powers(self, product: Expr) -> list[tuple[Expr, Expr]]:
        """The factors of a product whose unknowns are all in exponents, as in `(1 + x)**mu`."""
        powers = [factor.as_base_exp() for factor in Mul.make_args(product)]
        is_plain = all(not symbols_in(b) & self.unknowns and b.is_nonnegative for b, _ in powers)
        return powers if is_plain else []

    def _is_curve(self, term: Expr) -> bool:
        return self.allow_curves and is_curved(term, self.unknowns)

    def _product(self, term: Mul) -> Form:
        known: list[Expr] = []
        varying: list[Expr] = []
        for factor in term.args:
            (known if symbols_in(factor).isdisjoint(self.unknowns) else varying).append(factor)
        if len(varying) == 1:
            return scale_form(self.form(varying[0]), known[0] if len(known) == 1 else Mul(*known))
        if varying and not self._is_curve(term):
            raise SpecError(f"{Mul(*varying)} multiplies two unknowns, {_WAY_OUT}")
        return {S.One: term}

    def _extremum(self, term: Min | Max) -> Form:
        """An amount that every choice shares comes out: Max(0, mu x) is mu Max(0, x)."""
        choices = [add_forms([self.form(choice)]) for choice in term.args]
        first = next(filter(None, choices), {S.One: S.One})
        key = S.One if S.One in first else next(iter(first))
        amount = {other: value / first[key] for other, value in first.items()}
        factors = [choice.get(key, S.Zero) for choice in choices]
        is_shared = all(
            choice == add_forms([scale_form(amount, factor)])
            for choice, factor in zip(choices, factors, strict=True)
        )
        if is_shared and self._is_never_negative(amount):
            return scale_form(amount, term.func(*factors))
        return {term: S.One}

    def _is_never_negative(self, amount: Form) -> bool:
        """A sum of unknowns is not, and neither is 1 less some time shares."""
        return all(
            (key in self.unknowns or key is S.One)
            and weight.is_Number
            and weight >= -int(S.One in amount and is_share(key))
            for key, weight in amount.items()
        )

    def _by_cases(self, term: Piecewise) -> Form:
        cases = [(self.form(value), case) for value, case in term.args]
        if any(symbols_in(case) & self.unknowns for _, case in cases):
            raise SpecError(f"{term} chooses its case by an unknown, {_WAY_OUT}")
        keys = dict.fromkeys(key for form, _ in cases for key in form)
        return {key: Piecewise(*((form.get(key, 0), case) for form, case in cases)) for key in keys}
