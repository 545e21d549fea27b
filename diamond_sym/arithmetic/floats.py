"""Each operator on arrays of floats."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import sympy

from diamond_sym.model.capacity import C, Cmimo, UpperBound
from diamond_sym.numerics.arrays import Array

Arithmetic = Mapping[type, Callable[..., Any]]
"""The function to run for each sympy class."""


def _fold(function: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(function, values)


def _capacity(snr: Array) -> Array:
    return np.log1p(snr) * (1 / math.log(2))


def _mimo(s: Array, c: Array, d: Array) -> Array:
    return _capacity(s + np.where(c < d, d + c * c / d, 2 * c))


def _log(value: Array, value_less_one: Array) -> Array:
    return np.where(value < 0.5, np.log(value), np.log1p(value_less_one))


def _cases(*pairs: Any) -> Array:
    result: Any = np.nan
    for value, case in zip(pairs[-2::-2], pairs[::-2], strict=True):
        result = np.where(case, value, result)
    return result


FLOATS: Arithmetic = {
    sympy.Number: np.float64,
    sympy.Add: _fold(operator.add),
    sympy.Mul: _fold(operator.mul),
    sympy.Pow: operator.pow,
    sympy.Min: _fold(np.minimum),
    sympy.Max: _fold(np.maximum),
    C: _capacity,
    Cmimo: _mimo,
    UpperBound: operator.pos,
    sympy.log: _log,
    sympy.exp: np.exp,
    sympy.Abs: np.abs,
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    sympy.Piecewise: _cases,
    sympy.Le: operator.le,
    sympy.Lt: operator.lt,
    sympy.Ge: operator.ge,
    sympy.Gt: operator.gt,
    sympy.Eq: operator.eq,
    sympy.Ne: operator.ne,
    sympy.And: _fold(np.logical_and),
    sympy.Or: _fold(np.logical_or),
    sympy.Not: np.logical_not,
}
