"""The audit of a whole paper: each constraint set, and each protocol against each converse."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from diamond_sym.auditing.audit import audit
from diamond_sym.auditing.findings import Finding
from diamond_sym.comparing.containment import Containment, check
from diamond_sym.deriving.cutset import cutset
from diamond_sym.model.assumptions import Model
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import R_b
from diamond_sym.reading.latex.glossary.entries import Entry, MissingEntries
from diamond_sym.reading.latex.reader import read_latex
from diamond_sym.reading.latex.sets import Found, Survey
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.paper import Paper

Progress = Callable[[Sequence[Any]], Iterable[Any]]


class Lines(NamedTuple):
    """The first and the last line of some blocks."""

    first: int
    last: int
    file: str = ""
    """An input of the paper, or empty for its own file."""

    def __str__(self) -> str:
        lines = str(self.first) + f"-{self.last}" * (self.last > self.first)
        return ":".join(filter(None, [self.file, lines]))


class Audited(NamedTuple):
    """A constraint set and what is wrong with it."""

    name: str
    """As a command takes it."""
    blocks: tuple[str, ...]
    """The labels and lines in that name."""
    labels: tuple[str, ...]
    lines: Lines
    spec: Spec
    findings: tuple[Finding, ...]
    snrs: Mapping[str, str]
    """The paper's product for each SNR that is one, as LaTeX."""


class Compared(NamedTuple):
    """A protocol beside a converse, each by the name that a command takes."""

    inner: str
    outer: str
    result: Containment | None
    reason: str = ""
    """Why there is no result."""


class Passed(NamedTuple):
    """Formulas that were not audited."""

    lines: Lines
    reason: str
    needs: tuple[str, ...] = ()
    """The lines of a glossary that would let them be read."""
    is_set: bool = False
    """Whether they seem to be a constraint set."""
    heading: str = ""
    """What names them in a glossary."""


@dataclass(frozen=True)
class PaperAudit:
    """All that was found in one paper."""

    file: str
    sets: tuple[Audited, ...]
    comparisons: tuple[Compared, ...]
    skipped: tuple[Passed, ...]

    @property
    def has_faults(self) -> bool:
        """Whether a set has an error, or a protocol leaves a converse."""
        errors = any(x.severity == "error" for each in self.sets for x in each.findings)
        return errors or any(
            x.result is not None and x.result.counterexample for x in self.comparisons
        )


def audit_paper(
    paper: Paper,
    survey: Survey,
    *,
    network: Network | None = None,
    model: Model | None = None,
    progress: Progress = iter,
) -> PaperAudit:
    """Audit each set, and compare them. A set that cannot be read stops none of the others."""
    sets, skipped, drawn_on = [], [], set()
    for found in progress(survey.sets):
        name, lines = f"{paper.source.name}:{','.join(found.names)}", _lines(paper, found.blocks)
        try:
            reading = read_latex(paper, found.names, network=network)
            spec = reading.spec if model is None else reading.spec.under(model)
            snrs = _products(reading.entries)
            sets.append(Audited(name, found.names, _labels(found), lines, spec, audit(spec), snrs))
            drawn_on |= {*reading.blocks}
        except MissingEntries as error:
            needs = tuple(str(entry) for entry in error.entries if entry.status == "needed")
            why = "its symbols need lines in a glossary"
            skipped.append(Passed(lines, why, needs, True, ",".join(found.names)))
        except DiamondError as error:
            reason = str(error).removeprefix(paper.source.name).lstrip(":, ").partition("\n")[0]
            skipped.append(Passed(lines, reason.rstrip("."), is_set=True))
    skipped += [
        Passed(_lines(paper, [block]), reason, is_set=is_set)
        for block, reason, is_set in survey.skipped
        if block not in drawn_on
    ]
    sets = [each._replace(findings=(*each.findings, *_mismatches(each, sets))) for each in sets]
    comparisons = tuple(_compared(*pair) for pair in progress([*_pairs(sets)]))
    skipped.sort(key=lambda each: (each.lines.file, each.lines))
    return PaperAudit(paper.source.name, tuple(sets), comparisons, tuple(skipped))


def _lines(paper: Paper, blocks: Sequence[Block]) -> Lines:
    file = paper.source.input_of(blocks[0].at)
    own = [paper.outline.lines(x) for x in blocks if paper.source.input_of(x.at) == file]
    return Lines(own[0][0], own[-1][-1], file)


def _labels(found: Found) -> tuple[str, ...]:
    return tuple(dict.fromkeys(label for block in found.blocks for label in block.all_labels))


def _products(entries: Sequence[Entry]) -> dict[str, str]:
    meanings = (x.text.partition(" := ") for x in entries if x.status == "inferred")
    return {snr: own for own, _, snr in meanings if "gamma" in snr and re.search("[ /]", own)}


def _clashes(one: Audited, other: Audited) -> list[str]:
    """In words, each SNR that is not the same product in two sets."""
    return [
        f"{own} in {one.blocks[0]} and {other.snrs[snr]} in {other.blocks[0]} are both {snr}"
        for snr, own in one.snrs.items()
        if other.snrs.get(snr, own) != own
    ]


def _mismatches(own: Audited, sets: Sequence[Audited]) -> Iterator[Finding]:
    for clash in (x for other in sets for x in _clashes(own, other)):
        remedy = "Correct the one that is a slip. If neither is, name both in a glossary."
        yield Finding("warning", "snr-mismatch", f"{clash}.", remedy)


def _pairs(sets: Sequence[Audited]) -> Iterator[tuple[Audited, Audited | None]]:
    """Each protocol with each converse of its network, and with None for the cut-set bound."""
    protocols = [each for each in sets if each.spec.kind == "inner"]
    converses = [each for each in sets if each.spec.kind == "outer"]
    for inner, outer in product(protocols, [*converses, None]):
        own = {*inner.spec.network.links}
        if outer is None or {*outer.spec.network.links} in (own, own - {"ab"}):
            yield inner, outer


def _compared(inner: Audited, outer: Audited | None) -> Compared:
    names = inner.name, outer.name if outer else "cutset"
    if outer and outer.spec.network.links != inner.spec.network.links:
        return Compared(*names, None, "the converse has no direct link, and the protocol uses one")
    if outer and (clashes := _clashes(inner, outer)):
        return Compared(*names, None, clashes[0])
    if outer and outer.spec.model != inner.spec.model:
        return Compared(*names, None, f"the models are {inner.spec.model} and {outer.spec.model}")
    if outer and _is_one_way(outer.spec) and not _is_one_way(inner.spec):
        return Compared(*names, None, "the converse is about one direction only")
    try:
        return Compared(*names, check(inner.spec, outer.spec if outer else cutset()))
    except DiamondError as error:
        return Compared(*names, None, str(error).partition("\n")[0].rstrip("."))


def _is_one_way(spec: Spec) -> bool:
    return any((row.lhs, row.sense, row.rhs) == (R_b, "<=", 0) for row in spec.constraints)
