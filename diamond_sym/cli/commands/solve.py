"""One rate pair, and why: its schedule, flows, tuning and binding constraints.

examples:
  diamond-sym solve cf-cmac --channel I
  diamond-sym solve mdf --channel I --objective ra \\
      --closed-form
  diamond-sym solve cutset --channel III --ratio 2 \\
      --export cutset.lp
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from diamond_sym.cli import console, options
from diamond_sym.compiler.passes import lower
from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import plain, rounded
from diamond_sym.printing.latex.document import latex
from diamond_sym.printing.lp_files import export
from diamond_sym.printing.tables import schedule_table, timetable
from diamond_sym.printing.text import closed_form_text
from diamond_sym.solving.closed_form import ClosedForm, closed_form
from diamond_sym.solving.point import solve, to_pulp
from diamond_sym.solving.solution import Solution


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("spec", metavar="SPEC", help=options.SPEC_HELP)
    options.add_channel(parser)
    options.add_network(parser)
    options.add_objective(parser)
    parser.add_argument(
        "--tuning", metavar="NAME=VALUE,...", default="", help="hold some tuning parameters"
    )
    options.add_solver(parser)
    parser.add_argument("--export", metavar="FILE", help="write the problem as .lp or .mps")
    parser.add_argument(
        "--closed-form", action="store_true", help="also give the optimum as formulas"
    )
    options.add_format(parser)


def run(args: Namespace) -> None:
    """Solve, export and explain."""
    channel = options.channel_from(args)
    spec = options.spec_from(args.spec, channel.network)
    options.warn_of_dead_ends(channel.network)
    goal: dict[str, Any] = {"ratio": args.ratio, "tuning": _tuning(args.tuning)}
    solution = solve(spec, channel, args.objective, solver=args.solver, **goal)
    if args.objective == "symmetric" and args.ratio is None and not solution.ra:
        options.note_one_way(args.spec, lower(solution.spec))
    form = closed_form(solution) if args.closed_form else None
    if args.export:
        export(to_pulp(spec, channel, args.objective, **goal), args.export)
    if args.json:
        console.print_json(_as_json(solution) | ({"closed_form": _form_json(form)} if form else {}))
    elif options.wants_latex(args):
        options.print_latex(args, schedule_table(solution), *([latex(form)] if form else []))
    else:
        _explain(solution)
        if form:
            print("\n" + closed_form_text(form, console.width()))


def _tuning(text: str) -> dict[str, float]:
    pairs = [item.partition("=") for item in text.split(",") if item.strip()]
    try:
        return {name.strip(): float(value) for name, _, value in pairs}
    except ValueError:
        raise InputError(f"cannot read --tuning {text!r}. Write it as in eta_a=0.5.") from None


def _as_json(solution: Solution) -> dict[str, Any]:
    return {
        "snr_db": console.json_levels(solution.channel.snr_db),
        **{key: getattr(solution, key) for key in ("ra", "rb", "schedule", "flows", "tuning")},
        **{key: getattr(solution, key) for key in ("shares", "idle", "unnamed")},
        "parts": [part._asdict() for part in solution.parts],
        "binding": [row._asdict() for row in solution.binding],
        "gap": solution.gap,
        "solver": solution.solver,
    }


def _form_json(form: ClosedForm) -> dict[str, Any]:
    return {
        "ra": plain(form.ra),
        "rb": plain(form.rb),
        "schedule": {state: plain(share) for state, share in form.schedule.items()},
        "capacities": {
            plain(name): {"formula": plain(formula), "value": form.values[name]}
            for name, formula in form.capacities.items()
        },
        "conditions": [plain(condition) for condition in form.conditions],
        "tuning": dict(form.tuning),
    }


def _explain(solution: Solution) -> None:
    console.say(f"{solution.spec.name} at {str(solution.channel).replace(',', ', ')} (dB)")
    console.say(f"R_a = {rounded(solution.ra)}, R_b = {rounded(solution.rb)} bits per channel use")
    if solution.gap:
        console.say(f"Certified from above. The schedule comes within {solution.gap:.1e} of it.")
    tables = {
        ("state", "transmitters", "time"): [
            [use.name, use.transmitters, rounded(use.time)] for use in timetable(solution)
        ],
        ("flow", "bits"): [[name, rounded(bits)] for name, bits in solution.flows.items() if bits],
        ("tuned", "amount", "parameters"): [
            [
                part.unknown,
                rounded(part.amount),
                ", ".join(f"{p} = {v:.9g}" for p, v in part.tuning.items()),
            ]
            for part in solution.parts
        ],
        ("price", "binding constraint"): [
            [rounded(row.price), row.label] for row in solution.binding
        ],
    }
    for header, rows in tables.items():
        if rows:
            console.say()
            console.table(header, rows)
