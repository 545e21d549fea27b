"""A compiler for the rate regions of half-duplex Gaussian relay networks.

Write a protocol or a bound once, as a `Spec`. Then `solve` it, draw its `region`, `sweep` it over
channels, `audit` it, `check` it against another at every SNR, and print it with `latex`.
"""

from typing import TYPE_CHECKING

import diamond_sym.printing.notebook  # noqa: F401 - registers the display in Jupyter
from diamond_sym.auditing.audit import audit
from diamond_sym.auditing.findings import Finding
from diamond_sym.comparing.containment import Containment, check
from diamond_sym.compiler.projection import eliminate
from diamond_sym.deriving.cutset import cut_capacity, cutset
from diamond_sym.deriving.dominance import dominance
from diamond_sym.model.capacity import C
from diamond_sym.model.channel import Channel
from diamond_sym.model.compose import time_share
from diamond_sym.model.constraint import Constraint, label
from diamond_sym.model.errors import (
    DiamondError,
    InputError,
    LimitError,
    OutputError,
    SolveError,
    SpecError,
)
from diamond_sym.model.network import Cut, Network, State
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import F, R_a, R_b, gamma, mu
from diamond_sym.printing.latex.document import latex
from diamond_sym.printing.tables import cuts_table, dominance_table, rates_table, schedule_table
from diamond_sym.proving.prover import Proof, prove
from diamond_sym.reading.loading import load
from diamond_sym.solving.boundary import region
from diamond_sym.solving.closed_form import ClosedForm, closed_form
from diamond_sym.solving.point import solve, to_pulp
from diamond_sym.solving.region import Region
from diamond_sym.solving.solution import Solution
from diamond_sym.sweeping.sweep import sweep

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from os import PathLike

    from matplotlib.figure import Figure

__all__ = [
    "C",
    "Channel",
    "ClosedForm",
    "Constraint",
    "Containment",
    "Cut",
    "DiamondError",
    "F",
    "Finding",
    "InputError",
    "LimitError",
    "Network",
    "OutputError",
    "Proof",
    "R_a",
    "R_b",
    "Region",
    "Solution",
    "SolveError",
    "Spec",
    "SpecError",
    "State",
    "audit",
    "check",
    "closed_form",
    "cut_capacity",
    "cuts_table",
    "cutset",
    "dominance",
    "dominance_table",
    "eliminate",
    "gamma",
    "label",
    "latex",
    "load",
    "mu",
    "plot",
    "prove",
    "rates_table",
    "region",
    "schedule_table",
    "solve",
    "sweep",
    "time_share",
    "to_pulp",
]


def plot(
    regions: "Region | Iterable[Region] | Mapping[str, Region]",
    path: "str | PathLike[str] | None" = None,
    *,
    title: str | None = None,
) -> "Figure":
    """Draw regions on equal scales, and save them to `path` if there is one."""
    from diamond_sym.plotting.regions import plot_regions  # only plotting loads matplotlib

    return plot_regions(regions, path, title=title)
