"""`diamond-sym show`: a spec's constraints, as text or LaTeX."""

import math
from argparse import Namespace
from typing import Any

from diamond_sym.cli import console, options
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.projection import eliminate
from diamond_sym.deriving.cutset import cutset
from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import plain
from diamond_sym.model.spec import Spec
from diamond_sym.printing import descriptions, tables
from diamond_sym.printing.latex.markup import LATEX
from diamond_sym.printing.markup import Markup
from diamond_sym.printing.text import Text


def run(args: Namespace) -> None:
    """Load the spec, and print it."""
    spec = _spec(args)
    describe = tables.describe_cuts if args.table else descriptions.describe_spec
    markup: Markup = LATEX if options.wants_latex(args) else Text(console.width())
    shown = markup.join(describe(spec, markup))
    if args.json:
        console.print_json(_as_json(spec) | {"latex" if markup is LATEX else "text": shown})
    elif markup is LATEX:
        options.print_latex(args, shown)
    else:
        print(shown)


def _spec(args: Namespace) -> Spec:
    spec = options.specs_from(args, [args.spec], args.network)[args.spec]
    spec.network.require_at_most(descriptions.MAX_RELAYS, "show")
    if args.all_states:
        derived = cutset(all_states=True)
        if args.spec.strip().lower() != derived.name:
            raise InputError(f"--all-states applies to {derived.name}, not to {args.spec}.")
        spec = derived.replace(kind=spec.kind).on(spec.network).under(spec.model)
    lower(spec)  # what is not an LP is refused here as it is everywhere
    return eliminate(spec) if args.eliminate else spec


def _as_json(spec: Spec) -> dict[str, Any]:
    return {
        "name": spec.name,
        "kind": spec.kind,
        "network": str(spec.network),
        "model": spec.model.words,
        "constraints": [
            {
                "label": spec.row_name(index),
                "lhs": plain(row.lhs),
                "sense": row.sense,
                "rhs": plain(row.rhs),
                "text": plain(row),
            }
            for index, row in enumerate(spec.constraints)
        ],
        "tuning": {
            parameter.name: [end if math.isfinite(end) else None for end in ends]
            for parameter, ends in spec.tuning.items()
        },
        "split": [parameter.name for parameter in spec.tuning if parameter in spec.split],
    }
