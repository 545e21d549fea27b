"""The passes, in order: from a spec on one network to its program, which is its normal form."""

from __future__ import annotations

from functools import lru_cache

from sympy import Rational, S, Symbol

from diamond_sym.compiler.normal.clocks import with_parameters_as_time, with_unknowns_as_time
from diamond_sym.compiler.normal.conditions import without_conditions
from diamond_sym.compiler.normal.curves import without_curves
from diamond_sym.compiler.normal.implied_states import with_implied_states
from diamond_sym.compiler.normal.leftover import without_constants
from diamond_sym.compiler.normal.numbers import exact_number
from diamond_sym.compiler.normal.powers import with_powers
from diamond_sym.compiler.normal.ranges import with_finite_ranges, with_open_ends
from diamond_sym.compiler.normal.rows import linear_rows
from diamond_sym.compiler.normal.units import in_bits
from diamond_sym.compiler.program import Program
from diamond_sym.model.errors import SpecError
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import state_of
from diamond_sym.model.time_dependence import leftover


@lru_cache(maxsize=64)
def lower(spec: Spec) -> Program:
    """The program of `spec` on `spec.network`. Each pass keeps the region exactly as it is."""
    program = with_powers(with_named_time(spec), as_written(spec))
    for normalise in (
        _with_splits_checked,
        without_curves,
        without_conditions,
        with_finite_ranges,
        with_open_ends,
    ):
        program = normalise(program)
    return program


@lru_cache(maxsize=64)
def with_named_time(spec: Spec) -> Program:
    """The first passes, after which all time is in shares, each with its state if that is known."""
    program = as_written(spec)
    for normalise in (
        without_constants,
        with_parameters_as_time,
        with_unknowns_as_time,
        in_bits,
        with_implied_states,
    ):
        program = normalise(program)
    return program


@lru_cache(maxsize=64)
def as_written(spec: Spec) -> Program:
    """Where the passes start: linear rows in the author's own symbols, constants and all."""
    rows = linear_rows(spec)
    has_constants = not spec.shares or any(S.One in row.terms for row in rows)
    spare = leftover(spec.constraints, spec.unknowns, spec.network) if has_constants else ()
    used = set().union(*(row.symbols for row in spec.constraints))
    ranges = {p: (exact_number(low), exact_number(high)) for p, (low, high) in spec.tuning.items()}
    return Program(
        name=spec.name,
        kind=spec.kind,
        network=spec.network,
        rows=rows,
        columns=(*spec.unknowns, *spare),
        shares=(*spec.shares, *spare),
        ranges={parameter: ends for parameter, ends in ranges.items() if parameter in used},
        split=spec.split & used,
        meanings={
            s: s
            for s in (*spec.unknowns, *filter(state_of, spare), *(p for p in ranges if p in used))
        },
        parameters=tuple(parameter for parameter in ranges if parameter in used),
        uses={share: share for share in (*spec.shares, *spare)},
        dimensions=Rational(spec.model.dimensions),
    )


def _with_splits_checked(program: Program) -> Program:
    """A parameter can be split only if it belongs to one state's time."""
    for parameter in (p for p in program.ranges if p in program.split):
        users = [c for c, parameters in program.parameters_of.items() if parameter in parameters]
        states: list[int | str | Symbol] = [*dict.fromkeys(state_of(c) or c for c in users)]
        if others := [column for column in users if column not in program.shares]:
            why = f"it multiplies {others[0]}, which is not a time share"
        elif len(states) < 2:
            continue
        elif all(user in program.meanings and state_of(user) for user in users):
            why = f"it couples states {states[0]} and {states[1]}"
        else:
            why = "it stands in a term without a time share"
        raise SpecError(
            f"{program.name}: {parameter} cannot be split, because {why}. "
            "Give each state a parameter of its own, or leave out `split`."
        )
    return program
