"""A larger program in which time is linear again, so that a fixed sum of rows can bound it.

In `t C(x/t) + (1 - t) C(y)` the parameter t both divides the time and stands inside a capacity.
Two shares take over the first role, and t keeps the second. Each point of the program is a point
of the relaxed one, at which those shares are t and `1 - t`.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, Expr, Mul, Symbol

from diamond_sym.compiler.normal.restating import fresh, total
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.symbols import links_in, symbols_in


def relaxed(program: Program) -> Program:
    """`program` with each share divided by each parameter that weighs its capacities."""
    for parameter in (p for p in program.ranges if p not in program.split):
        for share in program.shares:
            parts = (p for row in program.rows for p in Add.make_args(row.terms.get(share, 0)))
            if any(links_in(part) and _weight(part, parameter) for part in parts):
                program = _divided(program, share, parameter)
    return program


def _weight(product: Expr, parameter: Symbol) -> Expr | None:
    """A factor that is a linear function of the parameter alone."""
    own = (factor for factor in Mul.make_args(product) if symbols_in(factor) == {parameter})
    return next(
        (f for f in own if f.is_polynomial(parameter) and f.diff(parameter).is_number), None
    )


def _divided(program: Program, share: Symbol, parameter: Symbol) -> Program:
    """`share` keeps the weights at the low end of the range, and a new one gets the others."""
    other = fresh(share.name, program)

    def at(product: Expr, end: Expr) -> Expr:
        factors = list(Mul.make_args(product))
        if (weight := _weight(product, parameter)) is not None:
            factors[factors.index(weight)] = weight.xreplace({parameter: end})
        return Mul(*factors)

    def restated(row: Row) -> Row:
        parts = Add.make_args(row.terms.get(share, 0))
        ends = zip((share, other), program.ranges[parameter], strict=True)
        terms = {**row.terms} | {name: total(at(p, end) for p in parts) for name, end in ends}
        return replace(row, terms={column: term for column, term in terms.items() if term != 0})

    both = {share: share + other}
    return replace(
        program,
        rows=tuple(map(restated, program.rows)),
        columns=(*program.columns, other),
        shares=(*program.shares, other),
        meanings={symbol: value.xreplace(both) for symbol, value in program.meanings.items()},
        uses={use: value.xreplace(both) for use, value in program.uses.items()},
    )
