"""`diamond-sym check`: is one region inside another at every SNR?"""

from argparse import Namespace
from typing import Any

from diamond_sym.cli import console, options
from diamond_sym.comparing.containment import Containment, check
from diamond_sym.comparing.proof_verifier import VerifiedCase
from diamond_sym.model.notation import plain
from diamond_sym.printing.text import Text
from diamond_sym.printing.verdicts import describe_containment


def run(args: Namespace) -> int:
    """Decide, and print the grounds."""
    specs = options.specs_from(args, [args.inner, args.outer], args.network)
    with console.progress(total=1.0, bar_format="searching {percentage:3.0f}% {bar}") as bar:
        result = check(
            specs[args.inner],
            specs[args.outer],
            args.network,
            seed=args.seed,
            effort=args.effort,
            progress=lambda done: bar.update(done - bar.n),
        )
    if args.json:
        console.print_json(_as_json(result))
    else:
        text = Text(console.width())
        print(text.join(describe_containment(result, text)))
    return int(result.verdict == "refuted")


def _as_json(result: Containment) -> dict[str, Any]:
    answer: dict[str, Any] = {
        "verdict": result.verdict,
        "inner": result.inner.name,
        "outer": result.outer.name,
        "network": str(result.inner.network),
        "model": result.inner.model.words,
        "snr_db": result.snr_db,
        "point": result.point,
    }
    if found := result.counterexample:
        keys = "schedule", "shares", "flows", "tuning", "weights", "weighted_sum", "bound"
        answer |= {key: getattr(found, key) for key in keys}
        answer["prices"] = [{"label": label, "price": price} for label, price in found.prices]
    elif search := result.search:
        answer["obstacle"] = result.obstacle
        answer["search"] = {
            **{key: getattr(search, key) for key in ("seed", "trials", "unsolved")},
            "largest_ratio": min(search.largest_ratio, 1e300),  # JSON has no infinity
            "nearest_snr_db": search.nearest.snr_db if search.nearest else None,
        }
    else:
        answer["without_flows"] = result.without_flows
        answer["certificate"] = [_case_json(case, result) for case in result.certificate]
    return answer


def _case_json(case: VerifiedCase, result: Containment) -> dict[str, Any]:
    rows = result._program.rows if result._program else ()
    return {
        "conditions": list(map(plain, case.conditions)),
        "images": {
            unknown.name: {part.name: str(weight) for part, weight in image.items()}
            for unknown, image in case.combination.images.items()
        },
        "tuning": {p.name: plain(value) for p, value in case.combination.tuning.items()},
        "tuning_of": {
            share.name: {p.name: plain(value) for p, value in own.items()}
            for share, own in case.combination.tuning_of.items()
        },
        "rows": [
            {
                "label": goal.row.label,
                "from": [
                    {"label": rows[k].label, "factor": str(y * rows[k].scale / goal.row.scale)}
                    for k, y in factors.items()
                ],
                "lemmas": {
                    unknown.name: f"{plain(proof.smaller)} <= {plain(proof.larger)}"
                    for unknown, proof in proofs.items()
                },
            }
            for goal, factors, proofs in case.deductions
        ],
    }
