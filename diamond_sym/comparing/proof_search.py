"""The search for a certificate: which outer tuning, which cases, and what to do when one fails."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from sympy import Basic, Expr, Ge, Max, Min, S, Symbol
from sympy.core.relational import Relational

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.terms import exact
from diamond_sym.comparing.proof_guesser import Guesser, Tuning
from diamond_sym.comparing.proof_verifier import Cases, Certificate, Combination, Invalid, verify
from diamond_sym.comparing.sampling import sample_levels, sample_positions, snrs_at, tuning_at
from diamond_sym.compiler.normal.powers import sender_of
from diamond_sym.compiler.program import Program
from diamond_sym.model.symbols import gamma, link_of, split_part, state_of, symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.proving.prover import Proof

_SAMPLES = 600
_RETRIES = 4
_NESTED_CASES = 4

_NO_COMBINATION = (
    "no fixed non-negative combination of the inner rows gives every outer row, "
    "even at sampled channels"
)


class Obstacle(NamedTuple):
    """Why there is no certificate."""

    reason: str
    is_near: bool = False
    """Whether a combination holds at all samples, so that only the prover is wanting."""


def certify(inner: Program, outer: Program, *, by_cases: bool = False) -> Certificate | Obstacle:
    """A certificate that has passed `verify`, or why none was found. It depends on no seed.

    With `by_cases`, the comparisons in the specs' coefficients are split on, one within another,
    and failing that the order of any two links.
    """
    if not by_cases:
        return _combination(inner, outer, ())
    links = map(gamma, inner.network.snrs)
    plans = [_comparisons(outer, inner), *([Ge(*pair)] for pair in combinations(links, 2))]
    found = (_cases(inner, outer, (), plan) for plan in plans if plan)
    return next(filter(None, found), Obstacle(_NO_COMBINATION))


def _cases(
    inner: Program, outer: Program, conditions: tuple[Basic, ...], plan: Sequence[Basic]
) -> Cases | None:
    """Split on the plan's first comparison, and on further ones only where that is needed."""
    condition, *rest = plan
    sides: list[Certificate] = []
    for side in (condition, ~condition):
        found: Certificate | Obstacle | None = _combination(inner, outer, (*conditions, side))
        if isinstance(found, Obstacle):
            found = _cases(inner, outer, (*conditions, side), rest) if rest else None
        if found is None:
            return None
        sides.append(found)
    return Cases(condition, *sides)


def _comparisons(*programs: Program) -> list[Basic]:
    """What the `Piecewise`, `Min` and `Max` in the coefficients decide between, by SNRs alone."""
    found: dict[frozenset[Expr], Basic] = {}
    for entry in (exact(entry) for program in programs for entry in program.matrix.entries):
        for piece in sorted(entry.atoms(Relational, Min, Max), key=str):
            for pair in combinations(piece.args, 2):
                comparison = piece if piece.is_Relational else Ge(*pair, evaluate=False)
                symbols = symbols_in(comparison)
                if S.Zero not in pair and symbols and all(map(link_of, symbols)):
                    found.setdefault(frozenset(pair), comparison)
    return list(found.values())[:_NESTED_CASES]


def _combination(
    inner: Program, outer: Program, conditions: tuple[Basic, ...]
) -> Combination | Obstacle:
    """One combination that holds wherever the conditions do."""
    obstacle, samples = Obstacle(_NO_COMBINATION), _samples(inner, conditions)
    for tuning, powers in product(_tunings(inner, outer), _powers(inner, outer)):
        guesser = Guesser(inner, outer, tuning, powers)
        tried: list[Combination] = []
        guesser.add_samples(samples)
        while len(tried) < _RETRIES and (guess := guesser.guess()) and guess not in tried:
            tried.append(guess)
            try:
                verify(guess, inner, outer, conditions)
            except Invalid as failure:
                if failure.proof is None or failure.goal is None:
                    break
                if failure.proof.verdict == "refuted":
                    guesser.add_samples(_witness(inner, failure.proof))
                    continue
                if not obstacle.is_near:
                    why = "a combination of the inner rows holds at sampled channels, but "
                    obstacle = Obstacle(f"{why}{failure}, which was not proved", is_near=True)
                guesser.discourage(failure.goal, guess.multipliers[failure.goal])
            else:
                return guess
    return obstacle


def _samples(inner: Program, conditions: tuple[Basic, ...]) -> dict[Symbol, Array]:
    """SNRs and inner parameters within a case. Links that are off rule out the most."""
    rng, count = np.random.default_rng(0), _SAMPLES << len(conditions)
    levels = sample_levels(rng, len(inner.network.snrs), count)
    levels[rng.random(levels.shape) < rng.choice([0, 0, 0.2, 0.5], count)] = -np.inf
    positions = sample_positions(rng, len(inner.tuning), count)
    values = snrs_at(inner.network, levels) | tuning_at(inner.tuning, positions)
    holds = Formulas(conditions)(values).all(axis=0)
    return {symbol: each[holds] for symbol, each in values.items()}


def _witness(inner: Program, proof: Proof) -> dict[Symbol, Array]:
    """The sample at which the prover refuted a claim."""
    levels = np.array([[proof.snr_db.get(link, 0.0)] for link in inner.network.snrs])
    return snrs_at(inner.network, levels) | {
        parameter: np.array([proof.tuning.get(parameter.name, low)])
        for parameter, (low, _) in inner.tuning.items()
    }


def _tunings(inner: Program, outer: Program) -> Iterator[Tuning]:
    """Choices of the outer parameters: their inner twins, and the ends or middles of the ranges."""
    ends, seen = {**outer.ranges} | dict.fromkeys(outer.powers, (S.Zero, S.Zero)), []
    for twins in (_twins(inner, outer, by_name=True), _twins(inner, outer, by_name=False), {}):
        for share in (S.Zero, S.One, S.Half):
            tuning = {p: low + share * (high - low) for p, (low, high) in ends.items()} | twins
            if tuning not in seen:
                seen.append(tuning)
                yield tuning


def _powers(inner: Program, outer: Program) -> Iterator[dict[Symbol, Tuning]]:
    """For each inner share, the outer powers: a node has its inner power, or else none or 1."""
    if not outer.powers:
        yield {}
        return
    own = {
        share: {sender_of(p, inner): p for p in inner.parameters_of[share] if p in inner.powers}
        for share in inner.shares
    }
    senders = {p: sender_of(p, outer) for p in outer.tuning if p in outer.powers}
    for default in (S.Zero, S.One)[not inner.powers :]:
        yield {
            share: {
                p: x for p, node in senders.items() if (x := own[share].get(node, default)) != 0
            }
            for share in inner.shares
        }


def _twins(inner: Program, outer: Program, *, by_name: bool) -> dict[Symbol, Symbol]:
    """For outer parameters, the inner one that is most alike: first in name, or first in role."""

    def traits(parameter: Symbol, program: Program) -> list[object]:
        entries = (symbols_in(entry) for entry in program.matrix.entries)
        links = {frozenset(filter(link_of, used)) for used in entries if parameter in used}
        states = {state_of(c) for c, used in program.parameters_of.items() if parameter in used}
        name, role = [split_part(parameter)[0]], [links, states]
        return [*(name + role if by_name else role + name), parameter]

    candidates = {p: traits(p, inner) for p in inner.tuning if p not in inner.powers}
    twins: dict[Symbol, Symbol] = {}
    for parameter in (p for p in outer.tuning if candidates and p not in outer.powers):
        wanted = traits(parameter, outer)
        likeness = {p: list(map(operator.eq, wanted, own)) for p, own in candidates.items()}
        best = max(likeness, key=likeness.__getitem__)
        twins |= {parameter: best} if any(likeness[best]) else {}
    return twins
