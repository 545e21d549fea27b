"""Where a sweep's channels come from: a grid of SNRs, or fading around mean SNRs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from diamond_sym.model.channel import (
    MAX_DB,
    OFF,
    Channel,
    Powers,
    decibels,
    plain_signs,
    with_powers,
)
from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.model.links import arcs_of, distinct_links
from diamond_sym.model.network import Network
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import EXACT_TIE

MAX_CHANNELS = 10**9
MAX_MEAN_DB = 200.0  # leaves room for the fades

# A made-up SNR is rounded before it is solved, so that a short decimal is the channel exactly.
_DECIMALS = 9


class Source(Protocol):
    """Channels on one network, in a fixed order."""

    @property
    def network(self) -> Network:
        """The network of every channel."""

    @property
    def count(self) -> int:
        """How many channels there are."""

    def chunks(self, size: int) -> Iterator[Array]:
        """The SNRs in dB, as (links, channels), `size` channels at a time."""


@dataclass(frozen=True)
class Axis:
    """The SNRs that some links take together. With no links: the dB added to every link."""

    links: tuple[str, ...]
    count: int
    stops: tuple[float, ...]
    """Every value or, where there is a `step`, the first and the last."""
    step: float | None = None

    @classmethod
    def parse(cls, text: str) -> Axis:
        """The axis typed as `a1=0:30:0.5`, `a1,b2=0:30`, `ab=off,0,10` or `all=-10:10:1`."""
        names, _, values = (part.strip() for part in plain_signs(text).partition("="))
        where = f"--vary {text}"
        if not names or not values or "=" in values or values.count(":") > 2:
            raise InputError(
                f"cannot read {where}. Write LINK=FIRST:LAST:STEP in dB, as in a1=0:30:0.5, "
                "and repeat --vary for a grid."
            )
        links = () if names.lower() == "all" else distinct_links(re.split(r"\s*[,+]\s*", names))
        is_range = ":" in values
        stops = [decibels(value, where) for value in values.split(":" if is_range else ",")]
        if not is_range:
            return cls(tuple(links), len(stops), tuple(stops))
        if OFF in stops:
            raise InputError(f"{where}: a range cannot hold 'off'. List the values: off,0,10.")
        first, last, step = (*stops, math.copysign(1, stops[1] - stops[0]))[:3]
        if abs(step) < 10**-_DECIMALS or (last - first) * step < 0:
            raise InputError(f"{where}: steps of {step:g} do not lead from {first:g} to {last:g}.")
        steps = (Fraction(str(last)) - Fraction(str(first))) / Fraction(str(step))
        return cls(tuple(links), math.ceil(steps * (1 - EXACT_TIE)) + 1, (first, last), step)

    def on(self, network: Network) -> Axis:
        """This axis with its links named as the SNRs of `network` are."""
        names = (network.link(*arc) for link in self.links for arc in arcs_of(link))
        return replace(self, links=tuple(dict.fromkeys(names)))

    def at(self, indices: NDArray[np.int_]) -> Array:
        """The values in these places. A range ends on its end, if need be by a shorter step."""
        if self.step is None:
            return np.take(self.stops, indices)
        first, last = self.stops
        stepped = np.round(first + indices * self.step, _DECIMALS)
        return np.where(indices == self.count - 1, last, stepped)


@dataclass(frozen=True)
class Grid:
    """`channel` with every combination of the axes' values. The last axis runs fastest."""

    channel: Channel
    axes: tuple[Axis, ...]

    def __post_init__(self) -> None:
        distinct_links(link for axis in self.axes for link in axis.links)
        _check_count(self.count)
        shifts = [axis.stops for axis in self.axes if not axis.links]
        if len(shifts) > 1:
            raise InputError("--vary all is given twice. Give it once.")
        stops = {link: axis.stops for axis in self.axes for link in axis.links}
        for link, level in self.channel.snr_db.items():
            for parts in product(stops.get(link, [level]), *shifts):
                decibels(sum(parts), f"--vary all, link {link}")

    @property
    def network(self) -> Network:
        """The network of every channel."""
        return self.channel.network

    @property
    def count(self) -> int:
        """How many channels there are."""
        return math.prod(axis.count for axis in self.axes)

    def chunks(self, size: int) -> Iterator[Array]:
        """The SNRs in dB, as (links, channels), `size` channels at a time."""
        shape = [axis.count for axis in self.axes]
        for start in range(0, self.count, size):
            places = np.unravel_index(np.arange(start, min(start + size, self.count)), shape)
            levels = np.repeat(np.array(self.channel.levels)[:, None], len(places[0]), axis=1)
            shift = None
            for axis, indices in zip(self.axes, places, strict=True):
                if axis.links:
                    levels[list(map(self.network.snrs.index, axis.links))] = axis.at(indices)
                else:
                    shift = axis.at(indices)
            yield levels if shift is None else np.round(levels + shift, _DECIMALS)


@dataclass(frozen=True)
class Rayleigh:
    """Independent Rayleigh fading of each SNR that the mean names: exponential, with that mean."""

    mean: Channel
    count: int
    seed: int = 0

    def __post_init__(self) -> None:
        _check_count(self.count)
        if any(abs(level) > MAX_MEAN_DB for level in self.mean.levels if level != OFF):
            raise LimitError(f"with fading, the limit of a mean SNR is +-{MAX_MEAN_DB:g} dB.")

    @property
    def network(self) -> Network:
        """The network of every channel."""
        return self.mean.network

    def chunks(self, size: int) -> Iterator[Array]:
        """The draws in dB, as (links, channels). They are one stream, whatever `size` is."""
        random = np.random.default_rng(self.seed)
        means = np.array(self.mean.levels)
        for start in range(0, self.count, size):
            gains = random.standard_exponential((min(size, self.count - start), len(means)))
            fades = 10 * np.log10(np.maximum(gains, 10 ** ((MAX_MEAN_DB - MAX_DB) / 10)))
            yield np.round(means + fades, _DECIMALS).T.copy()


@dataclass(frozen=True)
class Powered:
    """The channels of a source, where some nodes send with more power.

    The powers come last, so the two directions of a reciprocal link vary and fade as one.
    """

    source: Source
    network: Network
    places: tuple[int, ...]
    """For each SNR, the one of `source` that it comes from."""
    added: tuple[float, ...]

    @classmethod
    def of(cls, source: Source, power_db: Powers) -> Powered:
        """`source` with these dB added to all that each of some nodes sends."""
        raised = with_powers(source.network, power_db)
        network = Network(raised)
        return cls(source, network, *zip(*map(raised.__getitem__, network.snrs), strict=True))

    @property
    def count(self) -> int:
        """How many channels there are."""
        return self.source.count

    def chunks(self, size: int) -> Iterator[Array]:
        """The SNRs in dB, as (links, channels), `size` channels at a time."""
        chunks = self.source.chunks(size)
        return map(self.raised, chunks) if any(self.added) else chunks

    def raised(self, levels: Array) -> Array:
        """Some of the source's SNRs, with the powers."""
        levels = levels[[*self.places]]
        for row, name, added in zip(levels, self.network.snrs, self.added, strict=True):
            if added:
                row[:] = np.round(row + added, _DECIMALS)
                for extreme in (row.max(), row.min(where=row != OFF, initial=0)):
                    decibels(float(extreme), f"with --power, link {name}")
        return levels


def _check_count(count: int) -> None:
    if count > MAX_CHANNELS:
        raise LimitError(f"the limit of a sweep is {MAX_CHANNELS:,} channels, not {count:,}.")
