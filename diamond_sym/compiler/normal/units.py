"""The pass for unknowns in other units than the rates: tolerances are relative to a row of 1s."""

from __future__ import annotations

from dataclasses import replace

from diamond_sym.compiler.normal.restating import fresh, with_columns
from diamond_sym.compiler.normal.rows import largest, rescaled
from diamond_sym.compiler.program import Program
from diamond_sym.model.symbols import is_own, is_rate

_FAR = 1000  # a factor nearer to 1 than this does no harm, and stays as it was written


def in_bits(program: Program) -> Program:
    """Each unknown takes its unit from the first row that ties it to the rates, and so onward."""
    known = set(filter(is_rate, program.columns))
    amounts, waiting = {*program.columns} - {*program.shares}, set(range(len(program.rows)))
    while reached := [i for i in sorted(waiting) if not known.isdisjoint(program.rows[i].terms)]:
        for index in reached:
            rows, row = list(program.rows), program.rows[index]
            if not all(map(is_rate, amounts & row.terms.keys())):
                rows[index] = row = rescaled(row, largest(map(row.terms.get, known & {*row.terms})))
                program = replace(program, rows=tuple(rows))
            for unknown in [u for u in row.terms if u in amounts and u not in known]:
                new, size = unknown, largest([row.terms[unknown]])
                if not 1 / _FAR < size < _FAR:
                    new = fresh(unknown.name, program) if is_own(unknown) else unknown
                    held = {new: {unknown: 1 / size}}
                    program = with_columns(program, [unknown], held, are_shares=False)
                known.add(new)
                amounts.add(new)
        waiting.difference_update(reached)
    return program
