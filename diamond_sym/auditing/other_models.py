"""Rows that are wrong in the model that they declare, and right in another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from diamond_sym.auditing.findings import Finding
from diamond_sym.auditing.halves import has_halves
from diamond_sym.comparing.counterexample_search import seems_inside
from diamond_sym.comparing.counterexample_verifier import Counterexample
from diamond_sym.compiler.passes import lower, with_named_time
from diamond_sym.deriving.cutset import cutset
from diamond_sym.model.assumptions import AVERAGE_POWER, FULL_DUPLEX, REAL, Model
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec

_EFFORT = 0.05


def explanation_of_excess(spec: Spec, found: Counterexample) -> str:
    """For a protocol above the cut-set bound: the nearest model in which it seems not to be."""
    for model in _wider(spec):
        with suppress(DiamondError):
            bound = lower(cutset().on(spec.network).under(model))
            if seems_inside(lower(spec), bound, found, _EFFORT):
                return (
                    f" The model {model} would explain it: on the channels tried, the rates stay "
                    f"within its cut-set bound. {_declare(model)}"
                )
    return ""


def explanation_of_shortfall(
    spec: Spec, findings: Sequence[Finding], audit: Callable[[Spec], Sequence[Finding]]
) -> Iterator[Finding]:
    """For a converse below the cut-set bound: the narrower model in which it has fewest errors."""
    least = count = _errors(findings)
    best = None
    for model in _narrower(spec) if count else ():
        with suppress(DiamondError):
            there = audit(spec.replace(model=model))
            if _errors(there) < least and _doubts(there) <= _doubts(findings):
                least, best = _errors(there), model
    if best is not None:
        left = f"only {least} of the {count} errors would stay" if least else "no error would stay"
        message = f"The model {best} would explain the shortfall: there, {left}."
        yield Finding("warning", "other-model", message, _declare(best))


def _wider(spec: Spec) -> Iterator[Model]:
    """The models with higher rates, each one word away, and then those two words away."""
    steps = [REAL] * (REAL in spec.model and not has_halves(spec))
    steps += [AVERAGE_POWER] * (AVERAGE_POWER not in spec.model)
    yield from (Model(spec.model ^ {word}) for word in steps)
    if FULL_DUPLEX not in spec.model and _has_no_schedule(spec):
        steps.append(FULL_DUPLEX)
        yield Model(spec.model | {FULL_DUPLEX})
    if REAL in steps:
        yield from (Model(spec.model ^ {REAL, word}) for word in steps[1:])


def _has_no_schedule(spec: Spec) -> bool:
    with suppress(DiamondError):
        alone = spec.replace(model=spec.model | {FULL_DUPLEX})
        return not spec.shares and len(with_named_time(alone).shares) == 1
    return False


def _narrower(spec: Spec) -> Iterator[Model]:
    models = [spec.model]
    if AVERAGE_POWER in spec.model and not lower(spec).powers:
        models.append(Model(spec.model - {AVERAGE_POWER}))
    yield from models[1:]
    if REAL not in spec.model and has_halves(spec):
        yield from (Model(model | {REAL}) for model in models)


def _errors(findings: Sequence[Finding]) -> int:
    return sum(finding.severity == "error" for finding in findings)


def _doubts(findings: Sequence[Finding]) -> int:
    return sum(finding.code in ("unnamed-states", "unverified-row") for finding in findings)


def _declare(model: Model) -> str:
    return (
        f'If the rows are written for it, declare it: model="{model}" in a Spec, or '
        f"% diamond-sym: model={model} in a LaTeX block."
    )
