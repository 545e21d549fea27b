"""`diamond-sym audit` on a file with several constraint sets."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from diamond_sym.auditing.whole_paper import Lines, PaperAudit, audit_paper
from diamond_sym.cli import console, streams
from diamond_sym.files.writing import made_folder
from diamond_sym.model.errors import InputError, OutputError
from diamond_sym.printing.paper_audit import describe_paper_audit
from diamond_sym.printing.text import Text
from diamond_sym.reading.latex.sets import Survey
from diamond_sym.reading.loading import opened

_PAGES = ("report.md", "report.tex")


def run(args: Namespace) -> int | None:
    """Audit the paper and give the exit status, or None if it has just one set to audit."""
    paper, _ = opened(args.spec, args.glossary)
    survey = Survey(paper)
    if len(survey.sets) + sum(x.is_set for x in survey.skipped) < 2 and args.report is None:
        return None
    if args.kind:
        raise InputError("--kind is for one set. Name it, or put kind= in its part of a glossary.")
    folder = made_folder(args.report) if args.report is not None else None
    pages = {(folder / page).resolve() for page in _PAGES} if folder else set()
    for file in paper.source.files:
        if Path(file).resolve() in pages:
            raise OutputError(f"the report would replace {file}. Give --report another folder.")
    progress = partial(console.progress, desc="auditing", unit="step")
    found = audit_paper(paper, survey, network=args.network, model=args.model, progress=progress)
    given = {"--glossary": args.glossary, "--network": args.network, "--model": args.model}
    options = [word for flag, x in given.items() if x is not None for word in (flag, str(x))]
    if args.json:
        console.print_json(_as_json(found))
    else:
        text = Text(console.width())
        print(text.join(describe_paper_audit(found, text, options)))
    if folder:
        from diamond_sym.cli.audit_report import write_report

        *_, markdown, latex = write_report(found, folder, options)
        streams.remark(f"Wrote {markdown} and {latex}.")
    if not found.sets:
        raise InputError(f"no constraint set of {found.file} could be read, so nothing is audited.")
    return int(found.has_faults)


def _as_json(found: PaperAudit) -> dict[str, Any]:
    def place(lines: Lines) -> dict[str, Any]:
        return {"lines": [lines.first, lines.last], "file": lines.file or None}

    return {
        "spec": found.file,
        "findings": [
            console.json_finding(finding) | {"set": each.name}
            for each in found.sets
            for finding in each.findings
        ],
        "sets": [
            {"name": name, "labels": labels, **place(lines), "kind": spec.kind}
            | {"network": str(spec.network), "model": spec.model.words}
            for name, _, labels, lines, spec, *_ in found.sets
        ],
        "containments": [
            {"inner": inner, "outer": outer, "verdict": result.verdict}
            | {"snr_db": result.snr_db, "point": result.point}
            for inner, outer, result, _ in found.comparisons
            if result is not None
        ],
        "not_compared": [
            {"inner": inner, "outer": outer, "reason": reason}
            for inner, outer, result, reason in found.comparisons
            if result is None
        ],
        "skipped": [
            {**place(x.lines), "reason": x.reason, "needs": x.needs} for x in found.skipped
        ],
    }
