"""Other ways to write a spec, none of which changes what it means."""

import math
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sympy import Add, Eq, Float, Min, Rational, Symbol, log

import diamond_sym as ds
from diamond_sym import C, Spec
from diamond_sym.model.symbols import flow_of, is_own, is_rate, is_share
from diamond_sym.model.time_dependence import leftover


class Rewritten(NamedTuple):
    spec: Spec
    hides_a_name: bool = False
    is_mirrored: bool = False


def with_rows(spec, rows, **changes):
    kept = {"network": spec.network, "tuning": dict(spec.tuning), "split": spec.split}
    return spec.replace(constraints=rows, **(kept | changes))


def substituted(spec, values):
    return [row.substitute(values) for row in spec.constraints]


def one_minus(spec, random):
    """One share as 1 less the others."""
    spare = leftover(spec.constraints, spec.unknowns, spec.network)
    if spare or len(spec.shares) < 2:
        return Rewritten(spec)
    share = random.choice(spec.shares)
    rest = 1 - Add(*(other for other in spec.shares if other != share))
    return Rewritten(with_rows(spec, substituted(spec, {share: rest})), hides_a_name=True)


def scaled(spec, random):
    factors = [random.choice([1e-15, 1e15, 3e-15, 7e14, 1]) for _ in spec.constraints]
    pairs = zip(spec.constraints, factors, strict=True)
    return Rewritten(with_rows(spec, [replace(r, lhs=k * r.lhs, rhs=k * r.rhs) for r, k in pairs]))


def reordered(spec, random):
    """In another order, and with some rows turned round or brought to one side."""
    opposite = {"<=": ">=", ">=": "<=", "==": "=="}

    def turned(row):
        backward = replace(row, lhs=row.rhs, sense=opposite[row.sense], rhs=row.lhs)
        return random.choice([row, backward, replace(row, lhs=row.lhs - row.rhs, rhs=Rational(0))])

    rows = random.sample(spec.constraints, len(spec.constraints))
    return Rewritten(with_rows(spec, list(map(turned, rows))))


def repeated(spec, random):
    return Rewritten(with_rows(spec, [*spec.constraints, *random.choices(spec.constraints, k=2)]))


def floats(spec, random):
    """Fractions as floats, and some capacities as a natural logarithm over a float."""

    def inexact(side):
        fractions = {n: Float(n.p / n.q) for n in side.atoms(Rational) if n.q > 1}
        logs = {c: log(1 + c.args[0]) / math.log(2) for c in sorted(side.atoms(C), key=str)}
        return side.xreplace({c: logs[c] for c in logs if random.random() < 0.7} | fractions)

    rows = [replace(r, lhs=inexact(r.lhs), rhs=inexact(r.rhs)) for r in spec.constraints]
    return Rewritten(with_rows(spec, rows))


def renamed(spec, random):
    old = [*(u for u in spec.unknowns if flow_of(u) or is_own(u)), *spec.tuning]
    numbers = random.sample(range(100, 200), len(old))
    new = {symbol: Symbol(f"v_{number}") for symbol, number in zip(old, numbers, strict=True)}
    tuning = {new[parameter]: ends for parameter, ends in spec.tuning.items()}
    changed = with_rows(spec, substituted(spec, new), tuning=tuning, split=map(new.get, spec.split))
    return Rewritten(changed, hides_a_name=any(map(flow_of, old)))


def through_an_unknown(spec, random):
    """A flow as a sum or in other units, or a rate or a share through an equation."""
    x, y = (Symbol(f"{letter}_{random.randrange(10**6)}") for letter in "xy")
    inside = {s for row in spec.constraints for f in row.rhs.atoms(C, log) for s in f.free_symbols}
    unknown = random.choice([u for u in spec.unknowns if not (is_share(u) and spec.split)])
    if unknown in inside:
        return Rewritten(spec)
    if is_rate(unknown) or is_share(unknown):
        rows = [*substituted(spec, {unknown: x}), Eq(x, unknown)]
    else:
        rows = substituted(spec, {unknown: random.choice([x + y, 10**9 * x, x / 10**9])})
    return Rewritten(with_rows(spec, rows), hides_a_name=not is_rate(unknown))


def least_of(spec, random):
    """One row with a `Min` for several that bound the same thing."""
    groups = defaultdict(list)
    for index, row in enumerate(spec.constraints):
        groups[row.lhs if row.sense == "<=" else index].append(row)
    rows = [
        replace(first, rhs=Min(first.rhs, *(row.rhs for row in others), evaluate=False))
        if others
        else first
        for first, *others in groups.values()
    ]
    return Rewritten(with_rows(spec, rows))


def mirrored(spec, random):
    return Rewritten(spec.mirror(), is_mirrored=True)


def through_latex(spec, random):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "spec.tex")
        path.write_text(ds.latex(spec), encoding="utf-8")
        return Rewritten(ds.load(path))


REWRITES = [
    one_minus,
    scaled,
    reordered,
    repeated,
    floats,
    renamed,
    through_an_unknown,
    least_of,
    mirrored,
    through_latex,
]


def rewritten(spec, rewrites, random):
    """`spec` after several rewrites in turn."""
    result = Rewritten(spec)
    for rewrite in rewrites:
        step = rewrite(result.spec, random)
        result = Rewritten(
            step.spec,
            result.hides_a_name or step.hides_a_name,
            result.is_mirrored != step.is_mirrored,
        )
    return result
