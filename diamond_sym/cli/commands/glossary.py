"""`diamond-sym glossary`: what each symbol of a paper is taken to be, and why."""

from argparse import Namespace
from collections.abc import Sequence

from diamond_sym.cli import console
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.notation import one_line
from diamond_sym.reading.latex.glossary.entries import Entry, MissingEntries
from diamond_sym.reading.latex.reader import read_latex
from diamond_sym.reading.latex.sets import Survey
from diamond_sym.reading.latex.syntax.paper import Paper
from diamond_sym.reading.loading import opened


def run(args: Namespace) -> int:
    """Print a glossary that can be saved, corrected and given back."""
    paper, names = opened(args.paper, args.glossary)
    sets = [] if names else [found.names for found in Survey(paper).sets]
    has_several = len(sets) > 1
    by_set: dict[str, Sequence[Entry]] = {}
    for own in sets if has_several else [names]:
        try:
            by_set[",".join(own)] = _entries(paper, own)
        except DiamondError as error:
            if not has_several:
                raise
            by_set[",".join(own)] = [Entry("not read", "remark", one_line(str(error)), "")]
    if args.json:
        entries = [
            {
                "set": name or None,
                "line": x.text,
                "status": x.status,
                "evidence": x.evidence,
                "where": x.where,
            }
            for name, own in by_set.items()
            for x in own
        ]
        console.print_json({"file": paper.source.name, "entries": entries})
    else:
        sections = ([f"[{name}]"] * bool(name) + [*map(str, own)] for name, own in by_set.items())
        print("\n\n".join(map("\n".join, sections)))
    return 0


def _entries(paper: Paper, names: Sequence[str]) -> Sequence[Entry]:
    try:
        return read_latex(paper, names).entries
    except MissingEntries as error:
        return error.entries
