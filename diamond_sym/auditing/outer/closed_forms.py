"""Converses in closed form, where the author has already chosen the inputs' best correlation.

All cuts share that correlation, so such a row may lie below each cut's own capacity and still hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Piecewise

from diamond_sym.auditing.findings import Finding
from diamond_sym.model.channel import Channel
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import RATES
from diamond_sym.numerics.tolerances import CURVE_ACCURACY
from diamond_sym.reading.loading import load
from diamond_sym.solving.point import solve

_REMEDY = "Compare it with `cutset-joint`, by `check` or in a sweep."


def beside_joint_cuts(spec: Spec, findings: Sequence[Finding]) -> Iterator[Finding]:
    """The findings, with a warning for each shortfall that one shared correlation explains."""
    has_cases = any(row.lhs.has(Piecewise) or row.rhs.has(Piecewise) for row in spec.constraints)
    for finding in findings:
        is_short = has_cases and finding.code == "term-below-cut" and finding.snr_db
        if is_short and _reaches_joint_bound(spec, Channel.from_db(finding.snr_db or {})):
            message = (
                "This row is below each single cut on some channel, but there it is not below the "
                "bound in which all cuts share one correlation. It was not verified."
            )
            yield replace(
                finding, severity="warning", code="unverified-row", message=message, remedy=_REMEDY
            )
        else:
            yield finding


def _reaches_joint_bound(spec: Spec, channel: Channel) -> bool:
    """Whether each rate that the spec allows at all goes as far as in `cutset-joint`."""
    with suppress(DiamondError):
        joint = load("cutset-joint").on(spec.network).under(spec.model)
        for end in RATES:
            own, bound = (solve(x, channel, f"r{end}") for x in (spec, joint))
            if 0 < getattr(own, f"r{end}") < getattr(bound, f"r{end}") * (1 - CURVE_ACCURACY):
                return False
        return True
    return False
