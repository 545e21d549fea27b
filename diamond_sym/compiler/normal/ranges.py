"""The passes on the ends of ranges: those at infinity, and those where a term is only a limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from sympy import S, Symbol

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.compiler.normal.restating import fresh, with_parameter
from diamond_sym.compiler.program import OpenEnd, Program, is_power, within
from diamond_sym.model.errors import SpecError
from diamond_sym.model.symbols import symbols_in
from diamond_sym.numerics.arrays import Array
from diamond_sym.numerics.tolerances import NEAR_END, NEXT_TO_END, NEXT_TO_ZERO, STILL_RISING

_SAMPLES = 64


def with_finite_ranges(program: Program) -> Program:
    """A parameter from 0 to 1 for each that has an infinite end: q is `q'/(1 - q')`."""
    for parameter, (low, high) in program.ranges.items():
        if not (low.is_finite and high.is_finite) and parameter not in program.powers:
            new = fresh(parameter.name, program)
            up, down = new / (1 - new), (1 - new) / new
            value = low + up if low.is_finite else high - down if high.is_finite else up - down
            program = with_parameter(program, parameter, value, {new: (S.Zero, S.One)})
    return program


def with_open_ends(program: Program) -> Program:
    """`program`, told of each end of a range at which a coefficient is undefined.

    A search stops a hair short of it, where `t C(x/t)` has its limit to all digits.
    """
    used = set().union(*(row.symbols for row in program.rows)) if program.ranges else set()
    program = replace(program, ranges={p: e for p, e in program.ranges.items() if p in used})
    found = [
        end
        for parameter in program.ranges
        for is_upper in (False, True)
        if not (is_upper and parameter in program.powers)
        and (end := _open_end(program, parameter, is_upper))
    ]
    return replace(
        program, open_ends=tuple(found), split=program.split & used, powers=program.powers & used
    )


def _open_end(program: Program, parameter: Symbol, is_upper: bool) -> OpenEnd | None:
    entries = {
        term: row.label
        for row in reversed(program.rows)
        for term in row.terms.values()
        if parameter in symbols_in(term)
    }
    try:
        formulas = Formulas(entries)
    except SpecError:  # whoever evaluates the rows will say so
        return None
    random = np.random.default_rng(0)
    values = {
        symbol: within(program.tuning.get(symbol, (0.5, 20)), random.random(_SAMPLES))
        for symbol in sorted(formulas.symbols, key=str)
    }

    for other in (symbol for symbol in values if symbol in program.tuning):  # in corners too
        ends = program.tuning[other]
        values[other][::2] = random.choice((0, 1) if is_power(ends) else ends, _SAMPLES // 2)

    def at(value: float) -> Array:
        return formulas(values | {parameter: np.full(_SAMPLES, value)})

    low, high = (0, 1) if parameter in program.powers else program.tuning[parameter]
    end = high if is_upper else low
    is_undefined = ~np.isfinite(at(end))
    # A parameter that is held at one value is approached from whichever side is defined.
    for inward in ((-1,) if is_upper else (1,)) if low < high else (1, -1):
        inside = end + inward * (abs(end) * NEXT_TO_END or NEXT_TO_ZERO)
        close, near = at(inside), at(end + inward * NEAR_END * (high - low or abs(end) or 1))
        if (is_undefined & np.isfinite(close)).any():
            with np.errstate(all="ignore"):
                close = np.where(np.isfinite(close), close, np.nan)
                change = (close - near) / (1 + abs(near))
            rises = list(map(any, change > STILL_RISING))
            rows = [label for label, rising in zip(entries.values(), rises, strict=True) if rising]
            if low < high or not (abs(change) > STILL_RISING).any():
                return OpenEnd(parameter, is_upper, inside, rows[0] if rows else "")
    return None
