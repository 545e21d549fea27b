"""What `sweep` prints when it is done."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from diamond_sym.cli import console, options
from diamond_sym.model.assumptions import Model
from diamond_sym.model.channel import Channel
from diamond_sym.sweeping.disk_columns import OUTAGE_PERCENTS, Summary
from diamond_sym.sweeping.sources import Powered, Rayleigh

_QUANTITIES = {
    "symmetric": "Symmetric rate",
    "sum": "Sum rate",
    "ra": "Largest R_a",
    "rb": "Largest R_b",
}
_ADAPTS = "The schedule adapts to each {0}, as if all nodes knew its SNRs in advance."


def quantity(args: Namespace) -> str:
    """What the numbers of a sweep are. With a ratio, they are the larger of the two rates."""
    if args.ratio is None:
        return _QUANTITIES[args.objective]
    return f"{'R_a' if args.ratio >= 1 else 'R_b'} with R_a = {args.ratio:g} R_b"


@dataclass(frozen=True)
class Outcome:
    """A finished sweep. The mappings go by the SPEC arguments as typed."""

    args: Namespace
    powered: Powered
    model: Model
    summaries: Mapping[str, Summary]
    fallbacks: Mapping[str, int]

    def print_json(self) -> None:
        """One object, with the statistics of each spec under `specs`."""
        fading = self._fading
        console.print_json(
            {
                "channels": self.powered.count,
                "links": self.powered.network.snrs,
                "model": self.model.words,
                "objective": self.args.objective if self.args.ratio is None else "ratio",
                "ratio": self.args.ratio,
                "mean_snr_db": fading and console.json_levels(self._mean(fading).snr_db),
                "seed": fading and fading.seed,
                "note": self._adapts,
                "specs": {name: self._statistics(name) for name in self.summaries},
                "out": self.args.out,
                "plot": self.args.plot,
            }
        )

    def print_text(self) -> None:
        """A table with a row for each spec, and what its columns mean."""
        count, fading = self.powered.count, self._fading
        over = f"{count:,} channel{'s' * (count > 1)} of network {self.powered.network}"
        if fading:
            over = f"{count:,} Rayleigh draws around {self._mean(fading)} dB (seed {fading.seed})"
        console.say(f"{quantity(self.args)} in {self.model.unit}{self.model.aside}, over {over}.\n")
        outages = [f"{percent}% outage" for percent in OUTAGE_PERCENTS]
        console.table(
            ["spec", "mean", *outages, "min", "max", "to HiGHS"], map(self._row, self.summaries)
        )
        each = "draw" if fading else "channel"
        console.say(f"\n{self._adapts}")
        console.say(f"At most p% of the {each}s fall short of the p% outage rate.")
        if fading and count > 1:
            console.say("A mean is followed by its standard error.")
        console.say(f"Wrote {' and '.join(filter(None, [self.args.out, self.args.plot]))}.")

    @property
    def _fading(self) -> Rayleigh | None:
        return source if isinstance(source := self.powered.source, Rayleigh) else None

    def _mean(self, fading: Rayleigh) -> Channel:
        return fading.mean.with_power(options.powers_from(self.args))

    @property
    def _adapts(self) -> str:
        return _ADAPTS.format("draw" if self._fading else "channel")

    def _statistics(self, name: str) -> dict[str, Any]:
        summary = self.summaries[name]
        return {
            "mean": summary.mean,
            "standard_error": self._fading and summary.standard_error,
            "min": summary.least,
            "median": summary.median,
            "max": summary.most,
            "outage": {str(percent / 100): rate for percent, rate in summary.outage.items()},
            "fallbacks": self.fallbacks[name],
        }

    def _row(self, name: str) -> list[str]:
        summary = self.summaries[name]
        rates = (summary.mean, *summary.outage.values(), summary.least, summary.most)
        mean, *others = (f"{rate:#.5g}" for rate in rates)
        if self._fading and summary.standard_error is not None:
            mean += f" ({summary.standard_error:.2g})"
        return [name, mean, *others, f"{self.fallbacks[name]:,}"]
