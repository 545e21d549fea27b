"""What the prover answers, and the bound on its work."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from sympy import Basic, Dummy, Expr, Symbol

from diamond_sym.model.display import Displayed
from diamond_sym.model.notation import plain

Verdict = Literal["proved", "refuted", "unknown"]


@dataclass(frozen=True)
class Step:
    """One line of a proof. A proof runs backward: each claim is enough for the one before it."""

    reason: str
    claim: Basic | None = None
    depth: int = 0
    """How many cases or parts it lies within."""

    def __str__(self) -> str:
        claim = "" if self.claim is None else f": {plain(self.claim)}"
        return "  " * self.depth + self.reason + claim


Steps = tuple[Step, ...]


@dataclass(frozen=True, repr=False)
class Proof(Displayed):
    """Whether `smaller <= larger` at all SNRs and all tuning, and why.

    >>> import diamond_sym as ds
    >>> proof = ds.prove(ds.C(2 * ds.gamma("a1")), ds.C(ds.gamma("a1")))
    >>> proof.verdict, list(proof.snr_db)
    ('refuted', ['a1'])
    """

    smaller: Expr
    larger: Expr
    verdict: Verdict
    steps: Steps = ()
    snr_db: Mapping[str, float] = field(default_factory=dict)
    """If refuted: where, for each link in the claim. Minus infinity is a link that is off."""
    tuning: Mapping[str, float] = field(default_factory=dict)
    """If refuted: the value there of each other symbol."""

    def __bool__(self) -> bool:
        """Only a proved claim is true, so that `assert prove(x, y)` means what it says."""
        return self.verdict == "proved"

    def __repr__(self) -> str:
        return f"<Proof: {plain(self.smaller)} <= {plain(self.larger)} is {self.verdict}>"


def under(heading: Step, steps: Iterable[Step]) -> Steps:
    """A case or a part of a proof, with its steps set in below it."""
    return (heading, *(replace(step, depth=step.depth + 1) for step in steps))


def new_symbol(name: str, taken: Collection[str]) -> Symbol:
    """A symbol for a proof to bring in, with as many primes as make its name new.

    Only the reader needs the name: no other symbol is ever equal to this one.
    """
    return new_symbol(name + "'", taken) if name in taken else Dummy(name)


class Exhausted(Exception):
    """The search for a proof has used up its work."""


@dataclass
class Effort:
    """Work is counted, not timed, so that every machine gives the same verdict."""

    left: int = 600_000
    """In products of two monomials, each a few microseconds."""

    def spend(self, work: int) -> None:
        """Count work that is about to be done."""
        self.left -= work
        if self.left < 0:
            raise Exhausted
