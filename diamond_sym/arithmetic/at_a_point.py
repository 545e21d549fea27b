"""The value of a formula at one point, between bounds that no rounding can cross.

Unlike a range over a box, it has no bounds where the formula is undefined.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sympy import Basic, Expr, S, Symbol

from diamond_sym.arithmetic.precise import interval_context, interval_functions
from diamond_sym.arithmetic.terms import substitute
from diamond_sym.model.capacity import Cmimo

_MAX_BITS = 20_000  # the exponential of a larger number takes too long

Bounds = Any
"""An mpmath interval, from `a` to `b`."""


class _Undecided(Exception):
    """A value that is undefined or not real, or a case that this precision cannot tell."""


def bounds_at(formula: Expr, point: Mapping[Symbol, Expr], digits: int) -> Bounds | None:
    """Finite bounds on a formula, given an exact number for each symbol, if there are any."""
    try:
        bounds = _Evaluation(point, digits).value(formula)
    except (_Undecided, ValueError, TypeError):  # mpmath and sympy refuse what is not real
        return None
    return bounds if abs(bounds).b < math.inf else None


class _Evaluation:
    def __init__(self, point: Mapping[Symbol, Expr], digits: int) -> None:
        self._point, self._iv = point, interval_context(digits)
        self._functions = interval_functions(self._iv)
        self._known: dict[Basic, Bounds] = {}

    def value(self, node: Basic) -> Bounds:
        """Bounds on a part of the formula."""
        if node not in self._known:
            self._known[node] = self._computed(node)
        bounds = self._known[node]
        if not isinstance(bounds, self._iv.mpf) or _MAX_BITS < self._iv.mag(bounds) < math.inf:
            raise _Undecided
        return bounds

    def _computed(self, node: Basic) -> Bounds | None:
        if node in self._point:
            return self.value(self._point[node])
        if node.is_Rational:
            return self._iv.mpf(node.p) / node.q
        if isinstance(node, Cmimo):
            return self.value(node.by_cases())
        if node.is_Piecewise:
            return next((self.value(then) for then, case in node.args if self._holds(case)), None)
        function = self._functions.get(type(node))
        return function(*map(self.value, node.args)) if function else None

    def _holds(self, case: Basic) -> bool:
        if case.is_Relational:
            return bool(case.func(self._sign(case.lhs - case.rhs), 0))
        if case.is_Atom and case is not S.true:
            raise _Undecided
        return case is S.true or bool(case.func(*map(self._holds, case.args)))

    def _sign(self, difference: Expr) -> int:
        """A tie, such as that of 3 dB times -3 dB with 1, counts only if it is exact."""
        bounds = self.value(difference)
        if bounds.a > 0 or bounds.b < 0:
            return 1 if bounds.a > 0 else -1
        if bounds.a == bounds.b or substitute(difference, self._point) == 0:
            return 0
        raise _Undecided
