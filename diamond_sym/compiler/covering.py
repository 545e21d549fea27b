"""The presolved form of a program: the least time in which a demand on the rates is covered."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from sympy import Expr, Symbol

from diamond_sym.compiler.program import Matrix
from diamond_sym.model.body import Ranges
from diamond_sym.model.errors import SpecError
from diamond_sym.model.network import linked
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.arrays import Array

DEMANDS = (Symbol("demand on R_a"), Symbol("demand on R_b"))


class Knob(NamedTuple):
    """Tuning parameters that act together, and the columns on which they act."""

    parameters: list[int]
    """Positions in `Covering.tuning`."""
    columns: list[int]
    matrix: Matrix


@dataclass(frozen=True, eq=False)
class Covering:
    """Minimise the sum of the shares, with every column and every row at least zero."""

    name: str
    rows: tuple[Mapping[Symbol, Expr], ...]
    """The coefficients of the columns, and those of the two `DEMANDS`, which are numbers."""
    columns: tuple[Symbol, ...]
    shares: frozenset[Symbol]
    carries: tuple[bool, ...]
    """Whether `R_a`, and whether `R_b`, can be above zero."""
    tuning: Ranges
    split: frozenset[Symbol]

    def __post_init__(self) -> None:
        if self.split and (whole := [p for p in self.tuning if p not in self.split]):
            raise SpecError(
                f"{self.name}: {whole[0]} is not split, while parameters in the same rows are. "
                "Split all of them, or none."
            )

    @cached_property
    def matrix(self) -> Matrix:
        """The columns' coefficients."""
        return Matrix(self.rows, self.columns)

    @cached_property
    def fixed(self) -> list[int]:
        """The positions of the columns that depend on no parameter."""
        tuned = {index for knob in self.knobs for index in knob.columns}
        return [index for index in range(len(self.columns)) if index not in tuned]

    @cached_property
    def fixed_matrix(self) -> Matrix:
        """The coefficients of those columns."""
        return Matrix(self.rows, [self.columns[index] for index in self.fixed])

    @cached_property
    def demand(self) -> Array:
        """What a unit of each rate asks of each row, as (rows, 2)."""
        return -Matrix(self.rows, DEMANDS)({})

    @cached_property
    def cost(self) -> Array:
        """The time that a unit of each column takes."""
        return np.array([column in self.shares for column in self.columns], dtype=float)

    @cached_property
    def knobs(self) -> tuple[Knob, ...]:
        """The parameters, grouped so that no column depends on two groups."""
        if not self.tuning:
            return ()
        inside = [
            {s for row in self.rows if column in row for s in symbols_in(row[column])}
            & self.tuning.keys()
            for column in self.columns
        ]
        knobs = []
        for group in linked(filter(None, inside)):
            columns = [index for index, parameters in enumerate(inside) if parameters & group]
            positions = [index for index, parameter in enumerate(self.tuning) if parameter in group]
            matrix = Matrix(self.rows, [self.columns[index] for index in columns])
            knobs.append(Knob(positions, columns, matrix))
        return tuple(knobs)
