"""What a unit of a state's time gives each row as its powers vary, with slopes and curvature.

Here the lanes are the first axis of every array, as numpy's linear algebra wants them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sympy import S, Symbol

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.compiler.concavity import ConcaveColumn
from diamond_sym.compiler.program import Matrix
from diamond_sym.numerics.arrays import Array, Indices


class Tangent(NamedTuple):
    """A surface at some powers p."""

    value: Array
    """As (lanes, rows)."""
    gain: Array
    """Each power times the slope in it, as (lanes, rows, powers)."""


@dataclass(frozen=True)
class Surface:
    """A column's coefficients: constants, slopes, and capacities of sums of products of powers."""

    column: int
    powers: tuple[Symbol, ...]
    correlations: Sequence[Sequence[int]]
    """Among the powers, the place of each covariance, and of the two powers that it is of."""
    degree: int
    """The power of each correlation that its parameter stands for."""
    exponents: Array
    """As (products, powers)."""
    constant: Array
    """As (lanes, rows)."""
    slopes: Array
    """As (lanes, rows, powers)."""
    weights: Array
    """As (lanes, rows, capacities)."""
    arguments: Array
    """Each product's weight in the arguments of `Cmimo`, as (lanes, 3, capacities, products)."""

    def take(self, lanes: Indices) -> Surface:
        """Some of the lanes."""
        names = "constant", "slopes", "weights", "arguments"
        some: dict[str, Any] = {name: getattr(self, name)[lanes] for name in names}
        return replace(self, **some)

    def ordinary(self, powers: Array) -> Array:
        """`powers` with each covariance as a correlation again."""
        values = powers.copy()
        for rho, p, q in self.correlations:
            most = np.sqrt(powers[:, p] * powers[:, q])
            values[:, rho] = (powers[:, rho] / np.where(most > 0, most, np.inf)) ** self.degree
        return values

    def steady(self) -> Array:
        """Powers of 1, and correlations of 1/2."""
        powers = np.ones((len(self.constant), len(self.powers)))
        powers[:, [rho for rho, _, _ in self.correlations]] = 0.5
        return powers

    def tangent(self, powers: Array) -> Tangent:
        """The coefficients at `powers`, which are (lanes, powers) and above zero."""
        return self._tangent(powers, *self._snrs(powers))

    def expansion(self, powers: Array, prices: Array) -> tuple[Tangent, Array]:
        """Also the Hessian of the rows' sum at these prices, times the powers on both sides."""
        snr, parts = self._snrs(powers)
        worth = (prices[:, None] @ self.weights)[:, 0] / math.log(2)
        shares, exponents = parts / (1 + snr[..., None]), self.exponents
        gain, total = shares @ exponents, (worth[:, None] @ shares)[:, 0]
        curvature = (exponents.T * total[:, None]) @ exponents
        curvature -= (gain * worth[..., None]).swapaxes(1, 2) @ gain
        curvature -= (total @ exponents)[..., None] * np.eye(len(self.powers))
        return self._tangent(powers, snr, parts), curvature

    def _snrs(self, powers: Array) -> tuple[Array, Array]:
        """What stands in each `C`, and the part of it that each product of powers gives."""
        products = np.exp(np.log(powers) @ self.exponents.T)
        terms = self.arguments * products[:, None, None]
        _, coherent, determinant = terms.sum(axis=-1).swapaxes(0, 1)
        is_apart = coherent < determinant  # the best correlation is below 1
        parts = terms[:, 0] + np.where(is_apart[..., None], terms[:, 2], 2 * terms[:, 1])
        rest = is_apart * coherent**2 / np.where(is_apart, determinant, 1)  # a constant
        return parts.sum(axis=-1) + rest, parts

    def _tangent(self, powers: Array, snr: Array, parts: Array) -> Tangent:
        linear = self.slopes * powers[:, None]
        bits = self.weights / math.log(2)
        value = self.constant + linear.sum(axis=-1) + (bits @ np.log1p(snr)[..., None])[..., 0]
        return Tangent(value, linear + bits @ (parts @ self.exponents / (1 + snr[..., None])))


class Shape:
    """A surface in formulas."""

    def __init__(self, column: int, concave: ConcaveColumn) -> None:
        powers, pairs, entries, _, self._degree = concave
        self._column, self._powers = column, tuple(powers)
        self.correlations = [[*map(powers.index, (rho, *pair))] for rho, pair in pairs.items()]
        calls = {_key(each[1:]): each[1:] for entry in entries for each in entry.capacities}
        products = [*{product: None for call in calls.values() for x in call for product in x}]
        weights = [dict.fromkeys(calls, S.Zero) for _ in entries]
        for row, entry in zip(weights, entries, strict=True):
            for capacity in entry.capacities:
                row[_key(capacity[1:])] += capacity.weight
        self._exponents = np.array(products, float).reshape(len(products), len(powers))
        linear = [dict(enumerate([entry.constant, *entry.slopes])) for entry in entries]
        self._linear, self._weights = (
            Matrix(linear, range(1 + len(powers))),
            Matrix(weights, [*calls]),
        )
        self._arguments = Matrix([call[i] for i in range(3) for call in calls.values()], products)
        self.conditions = Formulas(each for entry in entries for each in entry.conditions)

    def at(self, values: Mapping[Symbol, Any]) -> Surface:
        """The surface on some channels."""
        linear, weights, arguments = (
            np.moveaxis(matrix(values), -1, 0).copy()
            for matrix in (self._linear, self._weights, self._arguments)
        )
        shape = len(weights), 3, weights.shape[2], len(self._exponents)
        parts = linear[..., 0], linear[..., 1:], weights, arguments.reshape(shape)
        return Surface(
            self._column, self._powers, self.correlations, self._degree, self._exponents, *parts
        )


def _key(arguments: Sequence[Mapping[Any, Any]]) -> tuple[frozenset[Any], ...]:
    return tuple(frozenset(argument.items()) for argument in arguments)
