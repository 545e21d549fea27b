"""The audit of an inner bound: what a protocol uses, and whether its rates can arrive."""

from __future__ import annotations

from collections.abc import Iterator

from diamond_sym.auditing.findings import Finding, channel_text, listed, weighted_rates
from diamond_sym.auditing.inner.liveness import borrowed_time, dead_flows, dead_links
from diamond_sym.auditing.inner.throughput import Throughput
from diamond_sym.auditing.other_models import explanation_of_excess
from diamond_sym.comparing.containment import prove_inside
from diamond_sym.comparing.counterexample_search import refute, require_searchable
from diamond_sym.comparing.counterexample_verifier import Counterexample
from diamond_sym.compiler.passes import lower
from diamond_sym.deriving.cutset import cutset
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec
from diamond_sym.solving.point import Tuning, solve

_EFFORT = 0.1  # of the search that `check` makes: enough for most slips


def audit_inner(spec: Spec) -> Iterator[Finding]:
    """The slips that make a protocol claim what no network can carry."""
    yield from dead_links(spec)
    yield from dead_flows(spec)
    yield from borrowed_time(spec)
    throughput = Throughput.of(spec)
    if not throughput.is_feasible():
        yield Finding(
            "warning",
            "infeasible",
            "No schedule satisfies the rows on any of the channels tried, from 0 to 20 dB.",
            "Look for a least rate that is out of reach, or for shares that cannot sum to 1.",
        )
    unbounded = list(throughput.unbounded_rates())
    yield from unbounded
    yield from throughput.leaks()
    if not unbounded:
        yield from _above_cutset(spec)


def _above_cutset(spec: Spec) -> Iterator[Finding]:
    try:
        require_searchable(spec.network, 0, _EFFORT)
        bound = cutset().on(spec.network).under(spec.model)
        if prove_inside(spec, bound):
            return
        found = refute(spec, bound, spec.network, effort=_EFFORT)
        found = found or refute(spec, bound, spec.network, seed=1)
    except DiamondError as error:
        message = f"The rates were not compared with the cut-set bound: {error}"
        remedy = "Compare them on channels of your own, with `diamond-sym region SPEC cutset`."
        yield Finding("warning", "unchecked-rates", message, remedy)
        return
    if found:
        yield _excess(spec, found)


def _excess(spec: Spec, found: Counterexample) -> Finding:
    setting = ", ".join(f"{name} = {x}" for name, x in {**found.shares, **found.tuning}.items())
    cuts = listed(cut for cut, _ in found.prices)
    return Finding(
        "error",
        "above-cutset",
        f"At {channel_text(found.snr_db)} the rows allow (R_a, R_b) = {found.point}"
        + f", with {setting}" * bool(setting)
        + f". That makes {weighted_rates(found.weights)} = {found.weighted_sum:.12g}, but "
        f"the cuts allow only {found.bound} ({cuts})." + explanation_of_excess(spec, found),
        "One of these rows, which limit that point, allows too much, or a row is missing. "
        "`diamond-sym solve` on this channel shows the flows.",
        snr_db=found.snr_db,
        row=listed(_limiting_rows(spec, found)) or None,
        state=next(iter(found.schedule)) if len(found.schedule) == 1 else None,
    )


def _limiting_rows(spec: Spec, found: Counterexample) -> list[str]:
    """The rows that bind on the counterexample's channel, at its tuning."""
    tuned = () if lower(spec).powers else spec.tuning  # a power that is held would lose its budget
    held: Tuning = {p: found.tuning[p.name] for p in tuned if p.name in found.tuning}
    try:
        return [row.label for row in solve(spec, found.channel, found.weights, tuning=held).binding]
    except DiamondError:
        return []
