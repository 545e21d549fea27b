"""The pass that uses the sum of the time shares: a constant is a term of every share."""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, S

from diamond_sym.compiler.normal.restating import total
from diamond_sym.compiler.normal.slots import in_slots, schedule_rows
from diamond_sym.compiler.program import Program
from diamond_sym.model.constraint import Row
from diamond_sym.model.symbols import state_of, symbols_in


def without_constants(program: Program) -> Program:
    """Rows in proportion to time, in which `1 - mu_1` has become the other shares.

    Only terms that are curved in the shares stay behind. Leftover time goes where a row such as
    `mu_1 + mu_2 == 1` says that there is none.
    """

    def spread(row: Row) -> Row:
        terms = dict(row.terms)
        parts = Add.make_args(terms.pop(S.One))
        curves = [part for part in parts if not symbols_in(part).isdisjoint(program.shares)]
        constant = Add(*(part for part in parts if part not in curves))
        for share in program.shares if constant != 0 else ():
            terms[share] = total([terms[share], constant]) if share in terms else constant
        terms[S.One] = Add(*curves)
        return replace(row, terms={key: term for key, term in terms.items() if term != 0})

    rows = tuple(spread(row) if S.One in row.terms else row for row in program.rows)
    program = replace(program, rows=rows)
    barring = [
        row
        for row in schedule_rows(program)
        if len(row.terms) == 1 and not any(map(state_of, row.terms))
    ]
    return in_slots(program, barring) or program
