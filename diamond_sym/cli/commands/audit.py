"""`diamond-sym audit`: find what is wrong with a constraint set."""

from argparse import Namespace

from diamond_sym.auditing.audit import audit
from diamond_sym.auditing.findings import SEVERITIES, Finding
from diamond_sym.cli import console, options
from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import one_line
from diamond_sym.model.spec import Spec
from diamond_sym.printing.descriptions import heading
from diamond_sym.reading.loading import is_whole_paper, load


def run(args: Namespace) -> int:
    """Print the findings. The reader's notes are among them, so they do not also go to stderr."""
    options.require_paper_for_glossary(args, [args.spec])
    if is_whole_paper(args.spec):
        from diamond_sym.cli import whole_paper

        if (status := whole_paper.run(args)) is not None:
            return status
    elif args.report:
        raise InputError("--report is for a whole paper. Name a .tex or .md file, without a block.")
    spec = load(
        args.spec, network=args.network, kind=args.kind, model=args.model, glossary=args.glossary
    )
    findings = audit(spec)
    if args.json:
        about: dict[str, object] = {
            "spec": spec.name,
            "kind": spec.kind,
            "network": str(spec.network),
        }
        about |= {"model": spec.model.words}
        console.print_json(about | {"findings": list(map(console.json_finding, findings))})
    else:
        console.say(f"{one_line(heading(spec))}\n")
        for finding in findings:
            console.say(f"{finding}\n", indent="")
        console.say(_summary(spec, findings), indent="")
    return int(any(finding.severity == "error" for finding in findings))


def _summary(spec: Spec, findings: tuple[Finding, ...]) -> str:
    """The counts, and what they do not show."""
    count = {kind: sum(finding.severity == kind for finding in findings) for kind in SEVERITIES}
    text = ", ".join(f"{n or 'no'} {kind}{'s' * (n != 1)}" for kind, n in count.items())
    text = text.capitalize() + "."
    if spec.kind == "outer" and count["error"]:
        text += (
            " These errors are in the bound's derivation. Whether its region excludes achievable "
            "rates is another question, which `diamond-sym check INNER OUTER` can answer."
        )
    elif spec.kind == "inner" and not count["error"]:
        text += " An audit finds slips: it does not prove that the rates are achievable."
    return text
