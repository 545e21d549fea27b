"""A solution's rates and schedule as formulas, with the conditions under which they are optimal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

import numpy as np
from sympy import QQ, Expr, Mul, Rational, S, Symbol
from sympy.polys.rings import PolyElement, PolyRing

from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.arithmetic.terms import Terms, substitute, terms_of
from diamond_sym.compiler.instance import Column, LinearProgram, Setting, instantiate
from diamond_sym.compiler.objective import Objective
from diamond_sym.compiler.passes import lower
from diamond_sym.compiler.program import Program
from diamond_sym.deriving.sign_conditions import Signs, factors_of, variables_of
from diamond_sym.model.constraint import Constraint, Sense
from diamond_sym.model.display import Displayed
from diamond_sym.model.errors import LimitError, SolveError
from diamond_sym.model.symbols import R_a, R_b, gamma, state_of, symbols_in
from diamond_sym.numerics.tolerances import FLOAT_ROUNDING
from diamond_sym.proving.proof import Effort, Exhausted
from diamond_sym.solving.linear.basis import CONSTANT, Solved, optimal_basis, solve_basis
from diamond_sym.solving.linear.optimum import find_optimum
from diamond_sym.solving.solution import Solution
from diamond_sym.solving.tuning.settings import best_settings

MAX_TERMS = 300
MAX_ENTRIES = 20_000
_MAX_WORK = 1_500_000

_Factored = tuple[Rational, dict[PolyElement, int]]
"""A number, and the power of each factor."""


@dataclass(frozen=True, repr=False)
class ClosedForm(Displayed):
    """The optimum of a spec's linear program on every channel where the conditions hold.

    >>> import diamond_sym as ds
    >>> best = ds.solve(ds.load("mabc"), ds.Channel.parse("a1=10, b1=15"), "ra")
    >>> ds.closed_form(best).capacities
    {C_1: C(gamma_a1), C_2: C(gamma_b1)}
    """

    ra: Expr
    rb: Expr
    schedule: Mapping[int, Expr]
    """The time share of each state that may be used."""
    conditions: tuple[Constraint, ...]
    """That the basis stays feasible and optimal, with the tuning held."""
    capacities: Mapping[Symbol, Expr]
    """What each name in the formulas stands for."""
    values: Mapping[Symbol, float]
    """Each named capacity on the channel that was solved."""
    tuning: Mapping[str, float]
    """The value there of each parameter in the capacities."""

    def __repr__(self) -> str:
        return f"<ClosedForm: R_a = {self.ra}, R_b = {self.rb}>"


def closed_form(solution: Solution) -> ClosedForm:
    """Solve the optimal basis of `solution` in named capacities.

    Capacities that merely happen to be equal on its channel keep separate names.

    >>> import diamond_sym as ds
    >>> best = ds.solve(ds.load("mabc"), ds.Channel.parse("a1=10, b1=15"), "ra")
    >>> ds.closed_form(best).ra
    C_1*C_2/(C_1 + C_2)
    """
    program = lower(solution.spec)
    if made := [parameter for parameter in program.tuning if parameter not in program.meanings]:
        free = ", ".join(program.written_as(made))
        raise LimitError(
            f"{program.name} has no closed form while {free} is free. Hold it with --tuning."
            if free
            else f"{program.name} has no closed form: a time share stands inside a function."
        )
    too_large = f"{program.name} has no short closed form on this channel: the limit is"
    if len(program.rows) * len(program.columns) > MAX_ENTRIES:
        raise LimitError(f"{too_large} {MAX_ENTRIES} rows times unknowns.")
    lp, basis = _basis(program, solution)
    rows, parameters = _symbolic_rows(program, lp, solution._knobs)
    terms = {term for row in rows for entry in row.values() for term in entry if term != 1}
    formulas = sorted(terms, key=_simplest_first)
    ring = PolyRing([f"x{index}" for index in range(len(formulas) + 1)], QQ)
    variable = {S.One: ring.one} | dict(zip(formulas, ring.gens, strict=False))
    forms = [
        {j: sum(variable[t] * QQ.from_sympy(w) for t, w in e.items()) for j, e in row.items() if e}
        for row in rows
    ]
    try:
        solved = solve_basis(lp, forms, basis, ring, Effort(_MAX_WORK))
        if max(map(len, [solved.determinant, *solved.values.values(), *solved.costs])) > MAX_TERMS:
            raise Exhausted
    except Exhausted:
        raise LimitError(f"{too_large} {MAX_TERMS} terms in a formula.") from None

    snrs = {gamma(link): snr for link, snr in solution.channel.snr.items()}
    values = Formulas(formulas)(snrs | {name: value for name, (_, value) in parameters.items()})
    ranges = {name: program.tuning[parameter] for name, (parameter, _) in parameters.items()}
    signs = Signs(ring, [*formulas, S.Zero], [*values, 0], ranges)
    rates, shares = _results(solved, lp, program, solution._objective)

    results = [_cancelled(top, solved.determinant, signs) for top in (*rates, *shares.values())]
    conditions = _conditions(solved, signs, program.name)
    conditions |= dict.fromkeys(_hidden(solved.determinant, results, signs), True)
    shown = [*(factor for _, factors in results for factor in factors), *conditions]
    used = sorted({index for polynomial in shown for index in variables_of(polynomial)})
    named = {index: Symbol(f"C_{number}") for number, index in enumerate(used, start=1)}
    names = [named.get(index, S.Zero) for index in range(ring.ngens)]
    ra, rb, *schedule = (
        Mul(number, *(factor.as_expr(*names) ** power for factor, power in factors.items()))
        for number, factors in results
    )
    tuned = set().union(*(symbols_in(formulas[index]) for index in used))
    return ClosedForm(
        ra=ra,
        rb=rb,
        schedule=dict(zip(shares, schedule, strict=True)),
        conditions=tuple(_constraint(*each, names) for each in conditions.items()),
        capacities={name: formulas[index] for index, name in named.items()},
        values={name: float(values[index]) for index, name in named.items()},
        tuning={name.name: value for name, (_, value) in parameters.items() if name in tuned},
    )


def _basis(program: Program, solution: Solution) -> tuple[LinearProgram, set[int]]:
    """The linear program behind a solution, and a basis of its vertex."""
    snr, goal = solution.channel.snr, solution._objective
    if is_one_setting := all(parameter.name in solution._knobs for parameter in program.tuning):
        settings = [Setting({p: solution._knobs[p.name] for p in program.tuning})]
    else:
        settings, _ = best_settings(program, snr, goal)
    lp = instantiate(program, snr, goal, settings)
    x, prices, _ = find_optimum(lp, program.name)
    if is_one_setting:  # of several optimal vertices, the solution's own
        x = np.append([solution._columns[u] for u in program.columns], x[len(program.columns) :])
    return lp, optimal_basis(lp, x, prices)


def _symbolic_rows(
    program: Program, lp: LinearProgram, chosen: Mapping[str, float]
) -> tuple[list[dict[int, Terms]], dict[Symbol, tuple[Symbol, float]]]:
    """The rows of `lp` and its objective in formulas, and what each parameter in them stands for.

    A parameter that takes several values gets a symbol for each, numbered as in the solution.
    """
    parameters: dict[Symbol, tuple[Symbol, float]] = {}

    def renamed(parameter: Symbol, value: float) -> Symbol:
        taken = dict(chosen) | {name.name: held for name, (_, held) in parameters.items()}
        names = [parameter.name] * (parameter.name in chosen)
        names += [f"{parameter.name}[{number}]" for number in range(1, len(taken) + 2)]
        name = Symbol(next(name for name in names if taken.get(name, value) == value))
        parameters[name] = parameter, value
        return name

    def entry(formula: Expr, column: Column) -> Terms:
        names = {p: renamed(p, column.tuning[p]) for p in program.parameters_in([formula])}
        return terms_of(substitute(formula, names))

    settings = 1 + max(column.setting for column in lp.columns)
    rows = []
    for setting in range(settings):
        own = {j: column for j, column in enumerate(lp.columns) if column.setting == setting}
        for row in program.rows:
            held = {j: column for j, column in own.items() if column.unknown in row.terms}
            rows.append({j: entry(row.terms[c.unknown], c) for j, c in held.items()})
    numbers = np.column_stack([np.vstack([lp.matrix, lp.gain]), [*lp.constant, 0]])[len(rows) :]
    keys = [*range(len(lp.gain)), CONSTANT]
    rows += [{j: {S.One: _simple(row[j])} for j in keys if row[j]} for row in numbers]
    return rows, parameters


def _simplest_first(formula: Expr) -> tuple[int, str]:
    """The order in which capacities are named: single links first."""
    return len(symbols_in(formula)), str(formula)


def _simple(weight: float) -> Rational:
    """A weight of the objective as the fraction that it was rounded from, such as 1/3."""
    near = Fraction(weight).limit_denominator(10**6)
    return (
        Rational(near)
        if abs(near - weight) <= 2 * FLOAT_ROUNDING * abs(weight)
        else Rational(repr(float(weight)))
    )


def _conditions(solved: Solved, signs: Signs, name: str) -> dict[PolyElement, bool]:
    """Polynomials that must not be negative, and for each whether it must not be zero either."""
    sign = signs.here(solved.determinant)
    kept = [
        signs.keeping(each, sign)
        for each in (solved.determinant, *solved.values.values(), *solved.costs)
        if each
    ]
    if not sign or None in kept:
        raise SolveError(
            f"{name} has no closed form that can be certified on this channel: it is too near a "
            "tie between bases. Change an SNR a little, above all one that is very low or off."
        )
    needed = signs.needed(factor for factors in kept for factor in factors or ())
    return {factor: factor in (kept[0] or ()) for factor in needed}


def _hidden(
    determinant: PolyElement, results: Sequence[_Factored], signs: Signs
) -> list[PolyElement]:
    """The determinant's factors that no denominator shows. Where one is 0, the basis is none."""
    shown = {factor for _, factors in results for factor, power in factors.items() if power < 0}
    factors = (factor * signs.here(factor) for factor, _ in factors_of(determinant)[1])
    return [factor for factor in factors if factor and factor not in shown]


def _results(
    solved: Solved, lp: LinearProgram, program: Program, goal: Objective
) -> tuple[list[PolyElement], dict[int, PolyElement]]:
    """The two rates and each state's share, over the determinant."""
    totals: dict[Symbol | int, PolyElement] = defaultdict(lambda: solved.determinant.ring.zero)
    for j, column in enumerate(lp.columns):
        totals[column.unknown] += solved.values.get(j, 0)
    for use, time in program.uses.items():
        for share, weight in terms_of(time).items() if (state := state_of(use)) else ():
            totals[int(state or 0)] += totals[share] * QQ.from_sympy(weight)
    rates = [totals[R_a], totals[R_b]]
    if goal.on_ray:
        reach = solved.values.get(len(lp.columns) - 1, solved.determinant.ring.zero)
        rates = [reach * QQ.from_sympy(_simple(weight)) for weight in (goal.a, goal.b)]
    states = sorted(key for key, total in totals.items() if isinstance(key, int) and total)
    return rates, {state: totals[state] for state in states}


def _cancelled(top: PolyElement, bottom: PolyElement, signs: Signs) -> _Factored:
    """A ratio in lowest terms, with each factor turned so that it is not negative here."""
    (above, upper), (below, lower) = factors_of(top), factors_of(bottom)
    powers = Counter(dict(upper))
    powers.subtract(dict(lower))
    number, factors = QQ.to_sympy(above / below), {}
    for factor, power in powers.items():
        if power and above:
            sign = signs.here(factor) or 1
            number *= sign ** abs(power)
            factors[sign * factor] = power
    return number, factors


def _constraint(polynomial: PolyElement, is_strict: bool, names: Sequence[Expr]) -> Constraint:
    larger = polynomial.new({m: weight for m, weight in polynomial.items() if weight > 0})
    sense = cast(Sense, "<" if is_strict else "<=")
    return Constraint((larger - polynomial).as_expr(*names), sense, larger.as_expr(*names))
