"""The audit of a whole paper on one page, in any markup."""

from __future__ import annotations

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from diamond_sym.auditing.whole_paper import Audited, Compared, PaperAudit
from diamond_sym.model.channel import Channel
from diamond_sym.model.spec import Spec
from diamond_sym.printing.markup import Block, Markup, Table

_KINDS = {"inner": "protocol", "outer": "converse"}
_UNDECIDED = ("unnamed-states", "unverified-row", "unproved-term", "unverified-powers")
_DOUBTS = ("term-below-bound", "missing-state", "model", "snr-mismatch", "text-skipped")
_CAVEAT = (
    "An error in a converse is one of its derivation. That no slip is found does not prove that "
    "rates are achievable, and not-refuted is no proof. For any set, diamond-sym show prints "
    "the rows as they were read, and diamond-sym audit prints every finding."
)


def describe_paper_audit(
    found: PaperAudit, markup: Markup, options: Sequence[str] = ()
) -> list[Block]:
    """Each set with its verdict, the comparisons, the refutations and what was skipped.

    `options` are those that a command needs to read the sets in the same way.
    """
    text, short = markup.text, short_names(found)
    count = f"{len(found.sets)} constraint set{'s' * (len(found.sets) != 1)}"
    unread = f", and {n} not read" if (n := sum(x.is_set for x in found.skipped)) else ""
    blocks: list[Block] = [markup.paragraph(text(f"{found.file}: {count} audited{unread}."))]
    if found.sets:
        rows = [
            [
                text(cell)
                for cell in (
                    short[each.name],
                    str(each.lines),
                    _KINDS[each.spec.kind],
                    str(each.spec.network) + each.spec.model.aside,
                    _verdict(each),
                )
            ]
            for each in found.sets
        ]
        blocks.append(Table(["set", "lines", "kind", "network", "verdict"], rows, is_prose=True))
    if found.comparisons:
        rows = [
            [text(cell) for cell in (short[each.inner], short[each.outer], _outcome(each))]
            for each in found.comparisons
        ]
        blocks.append(Table(["protocol", "inside", "verdict"], rows, is_prose=True))
    for words, command in _evidence(found, short):
        line = shlex.join(["diamond-sym", *command, *options])
        blocks += [markup.paragraph(text(words)), markup.code([line])]
    blocks += _skipped(found, markup)
    return blocks + [markup.paragraph(text(_CAVEAT))] * bool(found.sets)


def short_names(found: PaperAudit) -> dict[str, str]:
    """What follows `FILE.tex:` in the name of each set, cut short if that is long."""

    def short(first: str, *others: str) -> str:
        return ",".join([first, *others]) if len(others) < 2 else f"{first},...,{others[-1]}"

    return {each.name: short(*each.blocks) for each in found.sets} | {"cutset": "cutset"}


def _verdict(audited: Audited) -> str:
    errors, warnings = (
        Counter(x.code for x in audited.findings if x.severity == severity)
        for severity in ("error", "warning")
    )
    if errors:
        verdict = f"FAULT{', if its assumption is left out' * ('assumption' in warnings)}"
        verdict += f": {_counted(errors)}"
    elif audited.spec.kind == "inner":
        verdict = "no slip found"
    else:
        is_open = any(x.code in (*_UNDECIDED, "tuned-terms") for x in audited.findings)
        is_open |= not warnings.keys().isdisjoint(_DOUBTS)
        verdict = "no fault found, but not verified" if is_open else "holds"
    return verdict + f"; warnings: {_counted(warnings)}" * bool(warnings)


def _counted(codes: Counter[str]) -> str:
    return ", ".join(code + f" ({count})" * (count > 1) for code, count in codes.items())


def _outcome(compared: Compared) -> str:
    return (
        f"not compared: {compared.reason}" if compared.result is None else compared.result.verdict
    )


def _evidence(found: PaperAudit, short: Mapping[str, str]) -> Iterator[tuple[str, list[str]]]:
    """For each fault, what shows it, and a command that does."""
    refuted = set()
    for inner, outer, result, _ in found.comparisons:
        if result is not None and result.snr_db and result.point:
            refuted.add((inner, outer))
            channel, (ra, rb) = Channel.from_db(result.snr_db), result.point
            yield (
                f"{short[inner]} leaves {short[outer]} at {channel} dB, "
                f"with (R_a, R_b) = ({ra}, {rb}){_assumed(result.inner, result.outer)}:",
                ["region", inner, outer, "--snr", str(channel)],
            )
    for each in found.sets:
        errors = [x for x in each.findings if x.severity == "error"]
        errors = [
            x for x in errors if x.code != "above-cutset" or (each.name, "cutset") not in refuted
        ]
        if errors:
            first = next((error for error in errors if error.snr_db), errors[0])
            more = f" It has {len(errors)} errors in all." * (len(errors) > 1)
            yield (
                f"{short[each.name]}, {first.row or 'as a whole'}: {first.message}{more}",
                ["audit", each.name],
            )


def _assumed(*specs: Spec) -> str:
    notes = (note for spec in specs for note in spec.notes if note.code == "assumption")
    lines = ", ".join(dict.fromkeys(f"line {note.line}" for note in notes))
    return f". This may break what {lines} assumes" if lines else ""


def _skipped(found: PaperAudit, markup: Markup) -> Iterator[Block]:
    by_reason = defaultdict(list)
    for each in found.skipped:
        by_reason[each.is_set, each.reason].append(str(each.lines))
    if by_reason:
        rows = [
            [markup.text(", ".join(lines)), markup.text("NOT READ: " * is_set + reason)]
            for (is_set, reason), lines in sorted(by_reason.items(), key=lambda x: not x[0][0])
        ]
        yield Table(["lines skipped", "because"], rows, is_prose=True)
    if needs := _needed(found):
        yield markup.paragraph(
            markup.text("Correct these lines, and save them in the paper's glossary:")
        )
        yield markup.code(needs)


def _needed(found: PaperAudit) -> list[str]:
    """The lines that a glossary needs. They have headings unless they suit every set."""
    asking = [each for each in found.skipped if each.needs]
    needs = {line.partition(" %")[0].strip(): line for each in asking for line in each.needs}
    lefts = {line.partition(":=")[0] for line in needs}
    if len(lefts) == len(needs) and all(":=" in line for line in needs):
        return [*needs.values()]
    return [line for each in asking for line in (f"[{each.heading}]", *each.needs)]
