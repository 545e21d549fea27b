"""Seeded channels at which an audit tries terms, before it asks for a proof."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.compiler.program import Matrix, within
from diamond_sym.model.body import Ranges
from diamond_sym.model.network import Network
from diamond_sym.model.symbols import gamma
from diamond_sym.numerics.arrays import Array

_LEVELS = (10, 0, -10, 20, -20)  # dB, of the channels whose links are all alike
_SPREADS = ((10, 48), (20, 64), (40, 64), (70, 64))  # the largest |dB|, and how many channels


@dataclass(frozen=True, eq=False)
class Probes:
    """Channels, each with a value for every tuning parameter."""

    snr_db: Mapping[str, Array]
    tuning: Mapping[Symbol, Array]

    @classmethod
    def varied(cls, network: Network, tuning: Ranges) -> Probes:
        """Channels in whole dB, the plainest first, out to very weak and very lopsided ones."""
        random, links = np.random.default_rng(0), len(network.snrs)
        drawn = [random.integers(-top, top + 1, (count, links)) for top, count in _SPREADS]
        levels = np.vstack([np.outer(_LEVELS, np.ones(links)), *drawn])
        return cls._at(network, levels, tuning, random)

    @classmethod
    def generic(cls, network: Network, tuning: Ranges, count: int) -> Probes:
        """Moderate channels without ties, at which only equal terms agree."""
        random = np.random.default_rng(1)
        levels = random.uniform(0, 20, (count, len(network.snrs))).round(3)
        return cls._at(network, levels, tuning, random)

    @classmethod
    def _at(cls, network: Network, levels: Array, tuning: Ranges, random: Any) -> Probes:
        fractions = random.uniform(0.02, 0.98, (len(tuning), len(levels)))
        values = map(within, tuning.values(), fractions)
        return cls(
            dict(zip(network.snrs, levels.T, strict=True)), dict(zip(tuning, values, strict=True))
        )

    def with_first(self, channels: Sequence[Mapping[str, float]]) -> Probes:
        """These probes after some other channels, which get the tuning of the first."""
        return Probes(
            {k: np.append([each[k] for each in channels], v) for k, v in self.snr_db.items()},
            {
                p: np.append([values[0]] * len(channels), values)
                for p, values in self.tuning.items()
            },
        )

    def take(self, indices: list[int]) -> Probes:
        """Some of these probes."""
        return Probes(
            {link: levels[indices] for link, levels in self.snr_db.items()},
            {parameter: values[indices] for parameter, values in self.tuning.items()},
        )

    def __len__(self) -> int:
        return len(next(iter(self.snr_db.values())))

    @cached_property
    def values(self) -> dict[Symbol, Array]:
        """The value of each SNR and parameter."""
        snrs = {gamma(link): 10 ** (level / 10) for link, level in self.snr_db.items()}
        return {**snrs, **self.tuning}

    def channel(self, index: Any) -> dict[str, float]:
        """The SNRs of one probe, in dB."""
        return {link: float(levels[index]) for link, levels in self.snr_db.items()}

    def __call__(self, terms: Iterable[Expr]) -> Array:
        """Values as (terms, probes). They are not finite where a term is undefined."""
        return Formulas(terms)(self.values)

    def table(self, rows: Sequence[Mapping[Any, Expr]], columns: Sequence[Any]) -> Array:
        """Coefficients as (rows, columns, probes), with zero where one is undefined."""
        matrix = Matrix(rows, columns)
        return matrix.arrange(np.nan_to_num(matrix.formulas(self.values), posinf=0, neginf=0))
