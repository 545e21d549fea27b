"""A spec under average power: each transmitter has a power of its own in each part of a state."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from itertools import count

from sympy import Add, Expr, S, Symbol

from diamond_sym.compiler.program import Program
from diamond_sym.converting.senders import Senders
from diamond_sym.model.body import Body, read_body
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import SpecError
from diamond_sym.model.links import Arc
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import gamma, power, split_part, state_of, symbol_order, with_part


def with_power_control(spec: Spec) -> Body:
    """Each SNR times its sender's power in that state, and a row for each node's mean power.

    A part of a state has its own powers, and with them its own value of each other parameter.
    """
    senders = Senders(spec, spec._body.snrs, for_power=True)
    program = senders.program
    conditions = _conditions_in_time(spec, program)
    powers: dict[tuple[Symbol, str], Symbol] = {}

    def snr(share: Symbol, arc: Arc) -> Expr:
        if (share, arc[0]) not in powers:
            state, part = int(state_of(share) or 0), split_part(share)[1]
            names = (with_part(power(arc[0], state, number), part) for number in count(1))
            taken = {*powers.values(), *program.columns, *spec.tuning}
            powers[share, arc[0]] = next(name for name in names if name not in taken)
        return powers[share, arc[0]] * gamma(*arc)

    body = senders.restated(snr)
    rows = [conditions.get(row, row) for row in body.constraints]
    budgets = [
        Constraint(Add(*energies), "<=", S.One, f"power of {node}")
        for node in spec.network.nodes
        if (energies := [share * p for (share, sender), p in powers.items() if sender == node])
    ]
    tuning = {**body.tuning} | dict.fromkeys(
        sorted(powers.values(), key=symbol_order), (0, math.inf)
    )
    return read_body(spec.name, body.network, [*rows, *budgets], tuning, True)


def _conditions_in_time(spec: Spec, program: Program) -> dict[Constraint, Constraint]:
    """Each row on parameters alone, times the time of their state, so that it holds in each part.

    A state can be split only if no parameter reaches from it to other time, or to a flow.
    """
    users: dict[Symbol, set[Symbol]] = defaultdict(set)

    def require_one_state(columns: set[Symbol], parameter: Symbol, where: str) -> None:
        states = {column in program.shares and state_of(column) for column in columns}
        if len(states) > 1 or not all(states):
            raise SpecError(
                f"{spec.name}, {where}: {parameter} does not belong to one state's time, so the "
                "states cannot be split among powers. Give each state parameters of its own, or "
                "write the powers into the rows yourself and declare the model."
            )

    for row in program.rows:
        for column, term in () if row.symbols <= {*program.ranges} else row.terms.items():
            for parameter in program.parameters_in([term]):
                users[parameter].add(column)
                require_one_state(users[parameter], parameter, row.label)
    timed = {}
    for index, condition in enumerate(spec.constraints):
        if condition.symbols and condition.symbols <= {*program.ranges}:
            shares = set().union(*(users[parameter] for parameter in condition.symbols))
            require_one_state(shares, min(condition.symbols, key=str), spec.row_name(index))
            time = Add(*shares)
            timed[condition] = replace(
                condition, lhs=time * condition.lhs, rhs=time * condition.rhs
            )
    return timed
