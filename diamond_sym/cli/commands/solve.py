"""`diamond-sym solve`: one rate pair, with its schedule and what limits it."""

from __future__ import annotations

import math
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import diamond_sym as ds
from diamond_sym.cli import console, options
from diamond_sym.compiler.passes import lower
from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import plain, rounded
from diamond_sym.printing.descriptions import describe_closed_form
from diamond_sym.printing.lp_files import export
from diamond_sym.printing.text import Text
from diamond_sym.printing.timetable import timetable
from diamond_sym.solving.point import solve, to_pulp
from diamond_sym.solving.solution import Solution
from diamond_sym.solving.translation import Part

if TYPE_CHECKING:
    from diamond_sym.solving.closed_form import ClosedForm


def run(args: Namespace) -> None:
    """Solve, export and explain."""
    channel = options.channel_from(args)
    spec = options.specs_from(args, [args.spec], channel.network)[args.spec]
    options.warn_of_dead_ends(channel.network)
    goal: dict[str, Any] = {"ratio": args.ratio, "tuning": _tuning(args.tuning)}
    solution = solve(spec, channel, args.objective, solver=args.solver, **goal)
    if args.objective == "symmetric" and args.ratio is None and not solution.ra:
        options.note_one_way(args.spec, lower(solution.spec))
    form = ds.closed_form(solution) if args.closed_form else None
    if args.export:
        export(to_pulp(spec, channel, args.objective, **goal), args.export)
    if args.json:
        console.print_json(_as_json(solution) | ({"closed_form": _form_json(form)} if form else {}))
    elif options.wants_latex(args):
        options.print_latex(args, ds.schedule_table(solution), *([ds.latex(form)] if form else []))
    else:
        _explain(solution)
        if form:
            print("", *describe_closed_form(form, Text(console.width())), sep="\n")


def _tuning(text: str) -> dict[str, float]:
    pairs = [item.partition("=") for item in text.split(",") if item.strip()]
    try:
        return {name.strip(): float(value) for name, _, value in pairs}
    except ValueError:
        raise InputError(f"cannot read --tuning {text!r}. Write it as in eta_a=0.5.") from None


def _as_json(solution: Solution) -> dict[str, Any]:
    return {
        "snr_db": console.json_levels(solution.channel.snr_db),
        "model": solution.spec.model.words,
        **{key: getattr(solution, key) for key in ("ra", "rb", "schedule", "flows", "tuning")},
        **{key: getattr(solution, key) for key in ("shares", "idle", "unnamed", "powers")},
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


def _is_told_by_powers(part: Part, solution: Solution) -> bool:
    """Whether a part is all of its state, and has no parameters but the powers."""
    is_alone = sum(other.state == part.state for other in solution.parts) == 1
    return is_alone and len(part.tuning) == len(solution.powers.get(part.state or 0, ()))


def _explain(solution: Solution) -> None:
    model, levels = solution.spec.model, str(solution.channel).replace(",", ", ")
    unit = model.unit if model else "bits per channel use"
    console.say(f"{solution.spec.name}{model.aside} at {levels} (dB)")
    console.say(f"R_a = {rounded(solution.ra)}, R_b = {rounded(solution.rb)} {unit}")
    if solution.gap:
        console.say(f"Certified from above. The schedule comes within {solution.gap:.1e} of it.")
    tables = {
        ("state", "transmitters", "time"): [
            [use.name, use.transmitters, rounded(use.time)] for use in timetable(solution)
        ],
        ("state", "node", "mean power", "in dB"): [
            [str(state), node, rounded(p), f"{10 * math.log10(p):z.2f}" if p else "off"]
            for state, powers in solution.powers.items()
            for node, p in powers.items()
        ],
        ("flow", "bits"): [[name, rounded(bits)] for name, bits in solution.flows.items() if bits],
        ("tuned", "amount", "parameters"): [
            [
                part.unknown,
                rounded(part.amount),
                ", ".join(f"{p} = {v:.9g}" for p, v in part.tuning.items()),
            ]
            for part in solution.parts
            if not _is_told_by_powers(part, solution)
        ],
        ("price", "binding constraint"): [
            [rounded(row.price), row.label] for row in solution.binding
        ],
    }
    for header, rows in tables.items():
        if rows:
            console.say()
            console.table(header, rows)
