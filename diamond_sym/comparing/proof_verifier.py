"""Certificates of containment, and their verifier. Nothing here searches or rounds.

A certificate turns each point of the inner spec into one of the outer spec with rates as high. It
writes each outer unknown as a non-negative sum of inner unknowns. Each outer row must then be a
non-negative combination of inner rows, plus terms that are never negative: one inequality for each
inner unknown, since all unknowns are non-negative and rows in normal form have no constants. The
outer region is convex, so it holds the hull over inner tuning too.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sympy import Add, Basic, Expr, Piecewise, Rational, S, Symbol

from diamond_sym.arithmetic.terms import exact, substitute
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import RATES, link_of, symbols_in
from diamond_sym.proving.prover import Proof, prove


@dataclass(frozen=True)
class Combination:
    """One choice of the outer spec's unknowns and tuning, and the multipliers for all its rows."""

    images: Mapping[Symbol, Mapping[Symbol, Rational]]
    """Each outer unknown as a weighted sum of inner unknowns. One that is left out is zero."""
    tuning: Mapping[Symbol, Expr]
    """Each outer parameter as a number or as an inner parameter."""
    multipliers: tuple[Mapping[int, Rational], ...]
    """For each of `goals(outer)`, the factors of the inner rows, by their index."""
    tuning_of: Mapping[Symbol, Mapping[Symbol, Expr]] = field(default_factory=dict)
    """For an inner share, other values of split parameters in the time that it gives."""


@dataclass(frozen=True)
class Cases:
    """A certificate for the SNRs at which a condition holds, and one for the others."""

    condition: Basic
    where_true: Certificate
    where_false: Certificate


Certificate = Combination | Cases


class Goal(NamedTuple):
    """What must be shown: `row` of the outer unknowns is at least `demand`, an inner rate or 0."""

    row: Row
    demand: Symbol | None = None


class Deduction(NamedTuple):
    """One goal, the inner rows that give it, and a proof for each unknown that needs one."""

    goal: Goal
    multipliers: Mapping[int, Rational]
    proofs: Mapping[Symbol, Proof]


class VerifiedCase(NamedTuple):
    """A combination that holds wherever its conditions do."""

    conditions: tuple[Basic, ...]
    combination: Combination
    deductions: tuple[Deduction, ...]


class Invalid(Exception):
    """A certificate that does not verify, with the goal and the claim at which it fails, if any."""

    def __init__(self, why: str, goal: int | None = None, proof: Proof | None = None) -> None:
        super().__init__(why)
        self.goal, self.proof = goal, proof


def goals(outer: Program) -> list[Goal]:
    """The outer rows, an equality in both directions, and that neither rate falls."""
    found = []
    for row in outer.rows:
        found.append(Goal(row))
        if row.is_equality:
            opposite = {unknown: -term for unknown, term in row.terms.items()}
            found.append(Goal(replace(row, terms=opposite)))
    return found + [
        Goal(Row({rate: S.One}, False, f"{rate} is no lower"), rate) for rate in RATES.values()
    ]


def verify(
    certificate: Certificate, inner: Program, outer: Program, conditions: tuple[Basic, ...] = ()
) -> tuple[VerifiedCase, ...]:
    """Check exactly that `inner` lies inside `outer` wherever `conditions` hold, or raise."""
    if isinstance(certificate, Cases):
        condition = certificate.condition
        _require(all(map(link_of, symbols_in(condition))), "a case depends on more than SNRs")
        return (
            *verify(certificate.where_true, inner, outer, (*conditions, condition)),
            *verify(certificate.where_false, inner, outer, (*conditions, ~condition)),
        )
    _check_images(certificate, inner, outer)
    for own in ({}, *certificate.tuning_of.values()):
        _require(outer.split.issuperset(own), "a parameter that is not split has several values")
        _check_tuning({**certificate.tuning, **own}, inner, outer)
    deductions = tuple(_deductions(certificate, inner, outer, conditions))
    return (VerifiedCase(conditions, certificate, deductions),)


def is_finite(formula: Basic) -> bool:
    """Whether a formula is free of infinities, and of what dividing by zero leaves behind."""
    return not formula.has(S.Infinity, S.NegativeInfinity, S.ComplexInfinity, S.NaN)


def _require(holds: object, why: str) -> None:
    if not holds:
        raise Invalid(why)


def _check_images(combination: Combination, inner: Program, outer: Program) -> None:
    """The outer unknowns are non-negative, and the outer shares sum to what the inner ones do."""
    weights = [weight for image in combination.images.values() for weight in image.values()]
    _require(all(w.is_Rational and w >= 0 for w in weights), "an unknown could be negative")
    used = {unknown for image in combination.images.values() for unknown in image}
    _require(used <= {*inner.columns}, "an image is not in the inner unknowns")
    for unknown in inner.columns:
        time = sum(combination.images.get(share, {}).get(unknown, 0) for share in outer.shares)
        _require(time == int(unknown in inner.shares), f"{unknown} is not charged its own time")


def _check_tuning(tuning: Mapping[Symbol, Expr], inner: Program, outer: Program) -> None:
    """Each outer parameter stays in its range, and has several values only if it is split."""
    _require({*tuning} == {*outer.ranges}, "the parameters are not the outer spec's")
    for parameter, (low, high) in outer.ranges.items():
        value = tuning[parameter]
        _require(value in inner.ranges or value.is_number, f"{parameter} has no value")
        reached = inner.ranges.get(value, [value])
        _require(low <= min(reached) and max(reached) <= high, f"{parameter} leaves its range")
        _require(parameter in outer.split or value not in inner.split, f"{parameter} is not split")
    for entry in outer.matrix.entries if outer.tuning else ():
        try:
            is_defined = is_finite(substitute(exact(entry), tuning))
        except (TypeError, ValueError):  # sympy refuses to compare what is not a real number
            is_defined = False
        _require(is_defined, "a coefficient is undefined at this tuning")


def _deductions(
    combination: Combination, inner: Program, outer: Program, conditions: tuple[Basic, ...]
) -> Iterator[Deduction]:
    wanted = goals(outer)
    _require(len(combination.multipliers) == len(wanted), "a row has no multipliers")
    for index, (goal, multipliers) in enumerate(zip(wanted, combination.multipliers, strict=True)):
        for k, factor in multipliers.items():
            is_allowed = factor.is_Rational and (factor >= 0 or inner.rows[k].is_equality)
            _require(is_allowed, "an inequality has a negative multiplier")
        proofs = {}
        for unknown in inner.columns:
            smaller = Add(
                int(unknown == goal.demand),
                *(y * _term(inner.rows[k], unknown) for k, y in multipliers.items()),
            )
            charged = (
                image[unknown] * _term(goal.row, target)
                for target, image in combination.images.items()
                if unknown in image
            )
            tuning = {**combination.tuning, **combination.tuning_of.get(unknown, {})}
            larger = substitute(Add(*charged), tuning)
            gap = larger - smaller
            if gap.is_Rational and gap >= 0:
                continue
            proof = prove(_where(conditions, smaller), _where(conditions, larger), inner.ranges)
            if proof.verdict != "proved":
                claim = f"{plain(smaller)} <= {plain(larger)}"
                raise Invalid(f"{goal.row.label} needs, for {unknown}, {claim}", index, proof)
            proofs[unknown] = proof
        yield Deduction(goal, multipliers, proofs)


def _term(row: Row, unknown: Symbol) -> Expr:
    return exact(row.terms.get(unknown, S.Zero))


def _where(conditions: tuple[Basic, ...], term: Expr) -> Expr:
    """`term` where all conditions hold, and 0 elsewhere."""
    for condition in conditions:
        term = Piecewise((term, condition), (0, True))
    return term
