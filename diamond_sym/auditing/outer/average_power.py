"""The audit of an outer bound under average power.

A fixed power is one of the choices, so at the mean power each term must still bound its cut. That
is not enough, and the bound as a whole is then compared with the cut-set bound of its model.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sympy import S

from diamond_sym.auditing.findings import Finding, channel_text, listed, weighted_rates
from diamond_sym.auditing.outer.checks import audit_outer
from diamond_sym.auditing.probes import Probes
from diamond_sym.comparing.containment import prove_inside
from diamond_sym.comparing.counterexample_search import refute, require_searchable
from diamond_sym.comparing.counterexample_verifier import Counterexample
from diamond_sym.compiler.passes import lower
from diamond_sym.deriving.cutset import cutset
from diamond_sym.model.assumptions import AVERAGE_POWER
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import RATES

_EFFORT = 0.3


def audit_with_powers(spec: Spec) -> Iterator[Finding]:
    """What keeps `spec` from following from the cut-set bound under average power."""
    findings = []
    if fixed := _at_mean_power(spec):
        found = audit_outer(fixed, Probes.varied(spec.network, lower(fixed).tuning))
        findings = [_said_of_mean(f) if lower(spec).powers and f.state else f for f in found]
    if any(finding.severity == "error" for finding in findings):
        yield from findings
        return
    why = "no proof was found, though the cuts implied them on every channel tried"
    if lower(spec).tuning.keys() - lower(spec).powers:
        # A tuned correlation may rightly be tighter than the cuts, which take the worst for each.
        yield from findings
        yield _unverified("terms that are tuned otherwise too can be tighter than the cuts")
        return
    try:
        require_searchable(spec.network, 0, _EFFORT)
        bound = _cuts_for(spec)
        if prove_inside(bound, spec):
            yield from (finding for finding in findings if finding.code != "unnamed-states")
            return
        if excess := refute(bound, spec, spec.network, effort=_EFFORT):
            yield from (*findings, _below(excess))
            return
    except DiamondError as error:
        why = str(error).rstrip(".")
    yield from (*findings, _unverified(why))


def _unverified(why: str) -> Finding:
    return Finding(
        "warning",
        "unverified-powers",
        f"The rows were not verified for powers that differ between the states: {why}.",
        "Justify them by an argument of your own. `diamond-sym check` can test a protocol "
        "against them.",
    )


def _at_mean_power(spec: Spec) -> Spec | None:
    """`spec` with each power at 1 and no budgets, if that is what its budgets allow on average."""
    program = lower(spec)
    ones = dict.fromkeys(program.powers, S.One)
    for row in program.rows:
        if row.symbols & program.powers and row.symbols <= {*ones, *program.shares}:
            spent = [t.xreplace(ones) for t in row.terms.values() if t.has(*ones)]
            if any(spent):
                return None
    rows = [
        replace(row.substitute(ones), label=spec.row_name(index))
        for index, row in enumerate(spec.constraints)
        if row.symbols.isdisjoint(ones) or not row.symbols <= {*ones, *spec.shares}
    ]
    return spec.replace(
        constraints=rows,
        tuning={p: ends for p, ends in spec.tuning.items() if p not in ones},
        split=spec.split - program.powers,
        model=spec.model - {AVERAGE_POWER},
    )


def _said_of_mean(finding: Finding) -> Finding:
    return replace(finding, message=f"With every power at its mean of 1: {finding.message}")


def _cuts_for(spec: Spec) -> Spec:
    """The cut-set bound in the model of `spec`, less a direction to which that gives no rate."""
    bound = cutset().on(spec.network).under(spec.model)
    silent = [row.terms for row in lower(spec).rows if len(row.terms) == 1]
    rows = [rate <= 0 for rate in RATES.values() if any(rate in terms for terms in silent)]
    if len(rows) != 1:
        return bound
    parts = {"tuning": bound.tuning, "split": True}
    return bound.replace(constraints=[*bound.constraints, *rows], **parts)


def _below(found: Counterexample) -> Finding:
    return Finding(
        "error",
        "below-cutset",
        f"At {channel_text(found.snr_db)} the cuts allow (R_a, R_b) = {found.point} under average "
        f"power. That makes {weighted_rates(found.weights)} = {found.weighted_sum:.12g}, but the "
        f"rows allow only {found.bound}.",
        "Give each node a power of its own in each state, as "
        "`diamond-sym show cutset --model average-power` does.",
        listed(row for row, _ in found.prices) or None,
        snr_db=found.snr_db,
    )
