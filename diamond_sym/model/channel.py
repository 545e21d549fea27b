"""A channel gives each link of a network its SNR."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from diamond_sym.model.errors import InputError, unknown_name
from diamond_sym.model.links import arcs_of, directed_name, distinct_links, node_name, paired
from diamond_sym.model.network import Network

OFF = -math.inf
MAX_DB = 300.0  # products of several SNRs must stay inside a double

PAPER_CHANNELS = {
    "I": "a1=15, b1=10, a2=10, b2=15",
    "II": "a1=10, b1=12, a2=14, b2=16",
    "III": "a1=30, b1=20, a2=3, b2=4",
    "direct": "a1=15, b1=10, a2=10, b2=15, ab=8",
    "interfering": "a1=20, b1=10, a2=10, b2=20, 12=20",
}

Decibels = float | str
"""An SNR in dB, or `"off"` for a link that is there at zero SNR."""

Powers = Iterable[tuple[Any, Decibels]]
"""Some nodes, each with the dB that are added to all that it sends."""


@dataclass(frozen=True, repr=False)
class Channel:
    """A network and its SNRs. Build one with `from_db`, `parse` or `named`.

    A link has one SNR, such as `a1`, or one for each direction, such as `a_to_1` and `1_to_a`.

    >>> import diamond_sym as ds
    >>> ds.Channel.from_db({"a1": 10, "b1": "off"}).snr
    {'a1': 10.0, 'b1': 0.0}
    """

    network: Network
    levels: tuple[float, ...]
    """The SNRs in dB, in the order of `network.snrs`."""

    @classmethod
    def from_db(cls, snr_db: Mapping[str, Decibels]) -> Channel:
        """The channel with these SNRs. Its links imply the network."""
        levels = paired(_levels(snr_db.items()))
        network = Network(levels)
        return cls(network, tuple(levels[link] for link in network.snrs))

    @classmethod
    def parse(cls, text: str) -> Channel:
        """The channel typed as `a1=15, b1=10 dB, a2=off, ...`."""
        return cls.from_db(parse_levels(text))

    @classmethod
    def named(cls, name: str) -> Channel:
        """One of the paper's channels: `I`, `II`, `III`, `direct` or `interfering`."""
        for known, text in PAPER_CHANNELS.items():
            if known.lower() == name.strip().lower():
                return cls.parse(text)
        raise unknown_name("channel", name, PAPER_CHANNELS)

    def with_db(self, snr_db: Mapping[str, Decibels]) -> Channel:
        """This channel with some links changed or added."""
        return Channel.from_db(overridden(self.snr_db, _levels(snr_db.items())))

    def with_power(self, power_db: Mapping[Any, Decibels] | Powers) -> Channel:
        """This channel with some dB added to all that each of some nodes sends.

        >>> import diamond_sym as ds
        >>> ds.Channel.parse("a1=15, b1=10").with_power({"a": 3}).snr_db
        {'a_to_1': 18.0, '1_to_a': 15.0, 'b1': 10.0}
        """
        pairs = power_db.items() if isinstance(power_db, Mapping) else power_db
        raised = with_powers(self.network, pairs)
        return Channel.from_db({name: self.levels[i] + db for name, (i, db) in raised.items()})

    @property
    def snr_db(self) -> dict[str, float]:
        """Each link's SNR in dB; minus infinity where the link is off."""
        return dict(zip(self.network.snrs, self.levels, strict=True))

    @property
    def snr(self) -> dict[str, float]:
        """Each link's SNR as a ratio of powers."""
        return {link: 10 ** (level / 10) for link, level in self.snr_db.items()}

    def __str__(self) -> str:
        return ",".join(
            f"{link}={'off' if level == OFF else format(level, '.12g')}"
            for link, level in self.snr_db.items()
        )

    def __repr__(self) -> str:
        return f"Channel.parse({str(self)!r})"


def overridden(levels: Mapping[str, float], changes: Mapping[str, float]) -> dict[str, float]:
    """Some SNRs, with others in their place. One direction replaces a reciprocal link whole."""
    changed = {arc for name in changes for arc in arcs_of(name)}
    return {name: db for name, db in levels.items() if changed.isdisjoint(arcs_of(name))} | {
        **changes
    }


def with_powers(network: Network, power_db: Powers) -> dict[str, tuple[int, float]]:
    """For each SNR once nodes send with more power: its place in `network.snrs`, and the dB added.

    A link whose two ends gain alike stays reciprocal.
    """
    gains: dict[str, float] = {}
    for name, value in power_db:
        if (node := node_name(name)) not in network.nodes:
            raise InputError(f"network {network} has no node {node} to give a power to.")
        if node in gains:
            raise InputError(f"the power of node {node} is given twice. Give it once.")
        gains[node] = decibels(value, f"the power of node {node}")
    raised: dict[str, tuple[int, float]] = {}
    for place, link in enumerate(network.snrs):
        added = {directed_name(arc): gains.get(arc[0], 0.0) for arc in arcs_of(link)}
        if len({*added.values()}) == 1:
            added = {link: max(added.values())}
        raised |= {name: (place, db) for name, db in added.items()}
    return raised


def plain_signs(text: str) -> str:
    """Text with typographic minus signs, spaces and digits made plain."""
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))


def decibels(value: Decibels, where: str) -> float:
    """An SNR in dB from a number, or from text such as `−2.5 dB` or `off`."""
    if isinstance(value, str):
        text = re.sub(r"\s*db$", "", plain_signs(value).strip().lower())
        number: Decibels = OFF if text == "off" else re.sub(r"^([+-])\s+", r"\1", text)
    else:
        number = value
    try:
        level = math.nan if "_" in str(number) else float(number)
    except (TypeError, ValueError):
        level = math.nan
    if math.isnan(level):
        raise InputError(f"{where}: {value!r} is not a number. Give the SNR in dB, or 'off'.")
    if level != OFF and abs(level) > MAX_DB:
        raise InputError(f"{where}: {level:g} dB is outside the limit of +-{MAX_DB:g} dB.")
    return level


def parse_levels(text: str) -> dict[str, float]:
    """Some links' SNRs in dB, from text such as `A1 = 15 dB, b1=−3`.

    Four leading values without names are a1, b1, a2 and b2.
    """
    items = _items(text)
    if len(items) >= 4 and not any("=" in item for item in items[:4]):
        items[:4] = map("{}={}".format, Network("diamond").links, items)
    for item in items:
        if "=" not in item:
            raise InputError(
                f"cannot read {item!r} in {text!r}. Write each SNR as LINK=dB, with a decimal "
                "point, as in a1=15,b1=-2.5."
            )
    return _levels(item.partition("=")[::2] for item in items)


def parse_powers(text: str) -> list[tuple[str, str]]:
    """Some nodes, each with the dB to add to what it sends, from text such as `1=10, a=-3 dB`."""
    for item in (items := _items(text)) or [text]:
        if "=" not in item:
            raise InputError(f"cannot read the power {item!r}. Write NODE=dB, as in 1=10,a=-3.")
    return [item.partition("=")[::2] for item in items]


def _items(text: str) -> list[str]:
    tight = re.sub(r"\s*[=:]\s*([+-]?)\s*", r"=\1", plain_signs(text))
    tight = re.sub(r"(?<=\w)(\s*(->|→)\s*|\s+to\s+)(?=\w+=)", "_to_", tight)
    return re.findall(r"[^\s,;()]+", re.sub(r"(?i)\s+db\b", "dB", tight))


def _levels(snr_db: Iterable[tuple[str, Decibels]]) -> dict[str, float]:
    pairs = list(snr_db)
    links = distinct_links(name for name, _ in pairs)
    return {
        link: decibels(value, f"link {link}") for link, (_, value) in zip(links, pairs, strict=True)
    }
