"""The audit: every check of a constraint set, in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from diamond_sym.auditing.findings import SEVERITIES, Finding, channel_text, listed
from diamond_sym.auditing.halves import mixed_halves
from diamond_sym.auditing.inner.checks import audit_inner
from diamond_sym.auditing.other_models import explanation_of_shortfall
from diamond_sym.auditing.outer.average_power import audit_with_powers
from diamond_sym.auditing.outer.checks import audit_outer
from diamond_sym.auditing.outer.closed_forms import beside_joint_cuts
from diamond_sym.auditing.probes import Probes
from diamond_sym.auditing.redundancy import redundant_rows
from diamond_sym.auditing.symmetry import broken_symmetry
from diamond_sym.compiler.passes import lower
from diamond_sym.model.assumptions import AVERAGE_POWER
from diamond_sym.model.network import Network
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import NetworkLike, Spec
from diamond_sym.model.symbols import state_of

MAX_RELAYS = 6

_AFTER_READING = {
    "warning": "Correct the source. `diamond-sym show` prints the rows as they were read.",
    "note": "Nothing, if that is what you meant.",
}


def audit(spec: Spec, network: NetworkLike | None = None) -> tuple[Finding, ...]:
    """What is wrong with a constraint set: errors first, then warnings, then notes.

    An outer bound is set beside the cut-set bound of its model. For an inner bound, no error
    means that no slip was found; it does not prove that the rates are achievable.

    >>> import diamond_sym as ds
    >>> {finding.severity for finding in ds.audit(ds.load("theorem-2"))} >= {"error"}
    True
    """
    network = Network(network or spec.network)
    network.require_at_most(MAX_RELAYS, "audit")
    spec = spec.on(network)
    probes = Probes.varied(network, lower(spec).tuning)
    findings = [*_undefined_terms(spec, probes)]
    if spec.kind == "outer":
        findings += _beside_cuts(spec)
        findings += [*explanation_of_shortfall(spec, findings, _beside_cuts)]
    else:
        findings += audit_inner(spec)
    suspects = {finding.row for finding in findings if finding.row}
    findings += [*mixed_halves(spec, suspects), *broken_symmetry(spec, suspects)]
    findings += [*redundant_rows(spec, probes), *_from_reading(spec)]
    if any(note.code == "state-number" and note.severity == "warning" for note in spec.notes):
        findings = [_hedged(f) if f.severity == "error" and f.state else f for f in findings]
    distinct = {(str(finding), finding.state): finding for finding in findings}
    return tuple(sorted(distinct.values(), key=lambda f: SEVERITIES.index(f.severity)))


def _beside_cuts(spec: Spec) -> list[Finding]:
    if AVERAGE_POWER in spec.model:
        return [*audit_with_powers(spec)]
    probes = Probes.varied(spec.network, lower(spec).tuning)
    return [*beside_joint_cuts(spec, [*audit_outer(spec, probes)])]


def _hedged(finding: Finding) -> Finding:
    doubt = " If the file numbers its states its own way, see the state-number warning first."
    return replace(finding, message=finding.message + doubt)


def _from_reading(spec: Spec) -> Iterator[Finding]:
    """Each repair made in reading the spec from a file, and each kind of assumption."""
    groups = defaultdict(list)
    for note in spec.notes:
        groups[note if note.severity == "warning" else note.code].append(note)
    for notes in groups.values():
        severity, code = notes[0].severity, notes[0].code
        lines = listed(f"line {note.line}" for note in notes if note.line)
        message = " ".join(dict.fromkeys(note.message for note in notes))
        yield Finding(severity, code, message, _AFTER_READING[severity], lines or None)


def _undefined_terms(spec: Spec, probes: Probes) -> Iterator[Finding]:
    program = lower(spec)
    entries = program.matrix.entries
    ranges = program.tuning
    ends = [{p: limits[end] for p, limits in ranges.items()} for end in (0, 1) if ranges]
    # Where a term has a limit, or only shuts a state out, an open end is no slip.
    for end in program.open_ends if spec.kind == "outer" else ():
        if end.rising_row:
            ends.append({end.parameter: np.float64(program.ranges[end.parameter][end.is_upper])})
    values = [program.matrix.formulas(probes.values | tuning) for tuning in ({}, *ends)]
    is_undefined = ~np.isfinite(np.sum(values, axis=0))
    witness = {
        term: at.argmax() for term, at in zip(entries, is_undefined, strict=True) if at.any()
    }
    for row in program.rows if witness else ():
        for unknown, term in row.terms.items():
            if term in witness:
                snr_db = probes.channel(witness[term])
                state = state_of(unknown)
                yield Finding(
                    "warning",
                    "undefined-term",
                    f"{plain(term)} is not a real number at {channel_text(snr_db)}"
                    f"{', for some tuning' * bool(program.parameters_in([term]))}. "
                    "The other checks count it as zero there.",
                    "Check its signs, or guard it with Max or Piecewise.",
                    row.label,
                    int(state) if state else None,
                    snr_db,
                )
