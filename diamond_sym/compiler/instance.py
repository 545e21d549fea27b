"""A program at one channel and one choice of tuning: a linear program in plain numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from sympy import Symbol

from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.program import Program
from diamond_sym.model.symbols import R_a, R_b, gamma
from diamond_sym.numerics.arrays import Array, Mask

Values = Mapping[Symbol, float]

RAY = Symbol("rate")
"""How far along its ray a rate pair lies."""


@dataclass(frozen=True)
class Setting:
    """A value for each tuning parameter, and further values for the time shares that are split."""

    tuning: Values
    more: Sequence[tuple[Symbol, Values]] = field(default=())


class Column(NamedTuple):
    """One variable of a linear program: an unknown, under one setting and with one tuning."""

    unknown: Symbol
    setting: int
    tuning: Values


@dataclass(frozen=True)
class LinearProgram:
    """Maximise `gain @ x` over `x >= 0`, with `matrix @ x + constant >= 0`, or `== 0`.

    The program's rows come first, once for each setting. The last row sums the time shares.
    """

    matrix: Array
    constant: Array
    is_equality: Mask
    gain: Array
    is_share: Mask
    columns: tuple[Column, ...]
    row_names: tuple[str, ...]


def instantiate(
    program: Program, snr: Mapping[str, float], objective: Objective, settings: Sequence[Setting]
) -> LinearProgram:
    """The linear program. Several settings each get a copy of the rows, and share the time."""
    snrs = {gamma(link): value for link, value in snr.items()}
    columns: list[Column] = []
    for index, setting in enumerate(settings):
        columns += [Column(unknown, index, setting.tuning) for unknown in program.columns]
        columns += [
            Column(share, index, {**setting.tuning, **more}) for share, more in setting.more
        ]
    if objective.on_ray:
        columns.append(Column(RAY, -1, {}))
    shares = set(program.shares)
    is_share = np.array([column.unknown in shares for column in columns])
    position = {unknown: index for index, unknown in enumerate(program.columns)}

    blocks = []
    for index, setting in enumerate(settings):
        full = program.matrix({**snrs, **setting.tuning})
        block = np.zeros((len(full), len(columns)))
        for j, column in enumerate(columns):
            if column.setting == index:
                is_first = column.tuning is setting.tuning
                source = full if is_first else program.matrix({**snrs, **column.tuning})
                block[:, j] = source[:, position[column.unknown]]
        blocks.append(block)

    ra, rb, ray = (
        np.array(
            [
                column.unknown == rate and (column.setting < 0) == (rate is RAY)
                for column in columns
            ],
            float,
        )
        for rate in (R_a, R_b, RAY)
    )
    extra = {"time": -1.0 * is_share}
    if objective.on_ray:
        extra = {"ray a": ra - objective.a * ray, "ray b": rb - objective.b * ray} | extra
    is_time = [name == "time" for name in extra]
    return LinearProgram(
        matrix=np.vstack([*blocks, *extra.values()]),
        constant=np.append(np.zeros(len(program.rows) * len(settings)), is_time),
        is_equality=np.array([row.is_equality for row in program.rows] * len(settings) + is_time),
        gain=ray if objective.on_ray else objective.a * ra + objective.b * rb,
        is_share=is_share,
        columns=tuple(columns),
        row_names=(*[row.label for row in program.rows] * len(settings), *extra),
    )
