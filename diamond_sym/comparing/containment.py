"""Is one region inside another at every SNR? Proved, refuted, or neither."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from diamond_sym.comparing.counterexample_search import Progress, Search, require_searchable, search
from diamond_sym.comparing.counterexample_verifier import Counterexample
from diamond_sym.comparing.proof_search import Obstacle, certify
from diamond_sym.comparing.proof_verifier import VerifiedCase, is_finite, verify
from diamond_sym.comparing.relaxation import relaxed
from diamond_sym.compiler.normal.slots import in_slots
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.compiler.projection import eliminate
from diamond_sym.deriving.cutset import in_one_model
from diamond_sym.model.display import Displayed
from diamond_sym.model.errors import LimitError, SpecError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import NetworkLike, Spec, default_network
from diamond_sym.solving.region import Point

Verdict = Literal["proved", "refuted", "not-refuted"]


@dataclass(frozen=True, repr=False)
class Containment(Displayed):
    """Whether the region of `inner` lies inside that of `outer` on every channel of a network.

    >>> import diamond_sym as ds
    >>> result = ds.check(ds.cutset(), ds.load("mabc"))
    >>> result.verdict, list(result.snr_db)
    ('refuted', ['a1', 'b1'])
    """

    inner: Spec
    outer: Spec
    certificate: tuple[VerifiedCase, ...] = ()
    """If proved: the verified steps, for each case of the SNRs."""
    without_flows: bool = False
    """If proved: whether the certificate is for `eliminate(outer)`, which has the same region."""
    search: Search | None = None
    """If not proved: what the search for a counterexample covered."""
    obstacle: str = ""
    """If not refuted: why no proof was found."""
    _program: Program | None = field(default=None, compare=False)
    """If proved: the rows of `inner`, as the certificate numbers them."""
    _is_relaxed: bool = False
    """Whether those rows allow more than `inner` does."""

    @property
    def verdict(self) -> Verdict:
        """`"proved"`, `"refuted"`, or `"not-refuted"`, which is no proof."""
        return "proved" if self.certificate else "refuted" if self.counterexample else "not-refuted"

    @property
    def counterexample(self) -> Counterexample | None:
        """If refuted: the channel, the rate pair and the weighted sum that show it."""
        return self.search.counterexample if self.search else None

    @property
    def snr_db(self) -> dict[str, float] | None:
        """If refuted: each link's SNR in dB."""
        return self.counterexample.snr_db if self.counterexample else None

    @property
    def point(self) -> Point | None:
        """If refuted: `(R_a, R_b)` inside `inner` and outside `outer`."""
        return self.counterexample.point if self.counterexample else None

    def __bool__(self) -> bool:
        """Only a proof is true, so that `assert check(inner, outer)` means what it says."""
        return self.verdict == "proved"

    def __repr__(self) -> str:
        claim = f"{self.inner.name} in {self.outer.name} on {self.inner.network}"
        return f"<Containment: {claim}{self.inner.model.aside} is {self.verdict}>"


def check(
    inner: Spec,
    outer: Spec,
    network: NetworkLike | None = None,
    *,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Containment:
    """Prove or refute that `inner` lies inside `outer` at every SNR. Either may be of any kind.

    Both must be of one model. The plain `cutset` takes that of the other.

    Args:
        network: By default, the first on which both are valid.
        seed: Of the search for a counterexample. Proofs do not depend on it.
        effort: Scales the number of channels that are searched.
        progress: Is called with the fraction of that search that is done.

    >>> import diamond_sym as ds
    >>> ds.check(ds.load("mabc"), ds.cutset()).verdict
    'proved'
    """
    inner, outer = in_one_model([inner, outer])
    network = default_network(inner, outer) if network is None else Network(network)
    require_searchable(network, seed, effort)
    inner, outer = _finite(inner.on(network)), _finite(outer.on(network))
    first = prove_inside(inner, outer)
    if first:
        return first
    searched = search(inner, outer, network, seed=seed, effort=effort, progress=progress)
    if searched.counterexample:
        return Containment(inner, outer, search=searched)
    return next(filter(None, _further_attempts(inner, outer)), replace(first, search=searched))


def prove_inside(inner: Spec, outer: Spec) -> Containment:
    """The quick ways to a proof, for two specs on one network. Nothing is searched for."""
    first = _attempt(inner, lower(inner), outer)
    if not first and _in_slots(inner) is not lower(inner):
        first = _attempt(inner, _in_slots(inner), outer)
    if not first and (larger := relaxed(_in_slots(inner))) is not _in_slots(inner):
        return replace(_attempt(inner, larger, outer), _is_relaxed=True) or first
    return first


def _finite(spec: Spec) -> Spec:
    for index, row in enumerate(spec.constraints):
        if not (is_finite(row.lhs) and is_finite(row.rhs)):
            raise SpecError(
                f"{spec.name}, {spec.row_name(index)}: {row} holds a number that is not finite. "
                "Leave out a row that sets no limit."
            )
    return spec


@lru_cache(maxsize=16)
def _in_slots(spec: Spec) -> Program:
    """In slots, a fixed sum of rows can use an equation between shares at any SNR."""
    return in_slots(lower(spec)) or lower(spec)


def _attempt(inner: Spec, rows: Program, outer: Spec, *, by_cases: bool = False) -> Containment:
    """A proof, or what stands in its way. Only what the verifier accepts counts."""
    found = certify(rows, lower(outer), by_cases=by_cases)
    if isinstance(found, Obstacle):
        return Containment(inner, outer, obstacle=found.reason)
    return Containment(inner, outer, verify(found, rows, lower(outer)), _program=rows)


def _further_attempts(inner: Spec, outer: Spec) -> Iterator[Containment]:
    """Ways to a proof that take longer and are seldom needed."""
    if len(outer.unknowns) > 2 + len(outer.shares):
        # The outer flows may be no fixed sums of the inner unknowns. Then do without them.
        with suppress(LimitError, SpecError):
            found = _attempt(inner, _in_slots(inner), eliminate(outer))
            yield replace(found, outer=outer, without_flows=True)
    yield _attempt(inner, _in_slots(inner), outer, by_cases=True)
