"""What an audit reports."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from diamond_sym.model.channel import Channel

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")

_MOST_NAMES = 6


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong, doubtful or worth knowing about a constraint set.

    >>> import diamond_sym as ds
    >>> rows = [ds.R_a <= ds.mu("b") * ds.C(ds.gamma("a1")), ds.R_b <= 0]
    >>> ds.audit(ds.Spec("slip", "inner", "a1,b1", rows))[0].heading
    'error [dead-link] constraint 1, state 2'
    """

    severity: Severity
    code: str
    """The kind of finding. Codes are stable, and docs/reference/findings.md lists them."""
    message: str
    remedy: str
    """A way to mend it."""
    row: str | None = None
    """The rows concerned, each by its label, else its line, else its position."""
    state: int | None = None
    snr_db: Mapping[str, float] | None = None
    """A channel that shows it."""

    @property
    def heading(self) -> str:
        """The severity, the code and the place."""
        state = f"state {self.state}" if self.state else None
        place = ", ".join(filter(None, [self.row, state]))
        return f"{self.severity} [{self.code}] {place}".rstrip()

    def __str__(self) -> str:
        return f"{self.heading}\n  {self.message}\n  To mend: {self.remedy}"


def listed(names: Iterable[object], separator: str = "; ") -> str:
    """Distinct names in one line, cut short if they are many."""
    distinct = list(dict.fromkeys(map(str, names)))
    if len(distinct) > _MOST_NAMES:
        distinct[_MOST_NAMES - 1 :] = [f"and {len(distinct) - _MOST_NAMES + 1} more"]
    return separator.join(distinct)


def weighted_rates(weights: tuple[float, float]) -> str:
    """A weighted sum of the two rates."""
    pairs = zip(weights, ("R_a", "R_b"), strict=True)
    return " + ".join(rate if w == 1 else f"{w} {rate}" for w, rate in pairs if w)


def channel_text(snr_db: Mapping[str, float]) -> str:
    """A channel as `--snr` takes it."""
    return str(Channel.from_db(snr_db)) + " dB"
