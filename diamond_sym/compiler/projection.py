"""A spec without its flows: rows on the rates and the time shares alone, as a theorem has them."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, S

from diamond_sym.compiler.passes import as_written
from diamond_sym.deriving.elimination import eliminate_unknowns
from diamond_sym.model.body import Ranges
from diamond_sym.model.constraint import Constraint, Row
from diamond_sym.model.errors import LimitError, SpecError
from diamond_sym.model.spec import NetworkLike, Spec
from diamond_sym.model.symbols import RATES, R_a, R_b, is_share
from diamond_sym.proving.prover import is_proved


def eliminate(spec: Spec, network: NetworkLike | None = None) -> Spec:
    """A spec with the same region whose only unknowns are `R_a`, `R_b` and the time shares.

    Tuning parameters stay symbols. Each row's label names the rows that it is a sum of.

    >>> import diamond_sym as ds
    >>> flow = ds.F("a", 1, "a")
    >>> rows = [ds.R_a + ds.R_b <= flow, flow <= ds.mu("a") * ds.C(ds.gamma("a1"))]
    >>> ds.eliminate(ds.Spec("one hop", "inner", "a1,b1", rows)).unknowns
    (R_a, R_b, mu_1)
    """
    bound = spec.on(network or spec.network)
    program = as_written(bound)
    flows = [unknown for unknown in program.columns if unknown not in (R_a, R_b, *program.shares)]
    ranges = {**program.tuning, **dict.fromkeys(program.shares, (0.0, 1.0))}  # those in curves
    try:
        rows = eliminate_unknowns(program.rows, flows, ranges)
    except (LimitError, SpecError) as error:
        raise type(error)(f"{spec.name}: {error}") from None
    rows.sort(key=lambda row: (R_a in row.terms) + 2 * (R_b in row.terms) or 4)
    constraints = [as_constraint(row) for row in rows]
    used = set().union(*(constraint.symbols for constraint in constraints))
    if not _gains_from_time(rows, ranges):
        spare = (share for share in program.shares if share not in used)
        constraints += [Constraint(share, ">=", S.Zero, "spare time") for share in spare]
    return bound.replace(
        constraints=constraints,
        tuning={parameter: ends for parameter, ends in bound.tuning.items() if parameter in used},
        split=bound.split & used,
    )


def as_constraint(row: Row) -> Constraint:
    """What a row bounds goes on the left: its rates, else its flows, or else its time shares."""
    terms = dict(row.terms)
    constant = terms.pop(S.One, S.Zero)
    is_minus = {u: c.could_extract_minus_sign() for u, c in terms.items()}
    left = [rate for rate in RATES.values() if rate in terms]
    if not any(is_minus[rate] for rate in left):
        left = [unknown for unknown in terms if is_minus[unknown]]
        left = [unknown for unknown in left if not is_share(unknown)] or left
    smaller = Add(*(-terms[unknown] * unknown for unknown in left if is_minus[unknown]))
    larger = Add(*(c * u for u, c in terms.items() if not (u in left and is_minus[u])))
    if smaller == 0 and constant.could_extract_minus_sign():
        return Constraint(larger, "==" if row.is_equality else ">=", -constant, row.label)
    return Constraint(smaller, "==" if row.is_equality else "<=", larger + constant, row.label)


def _gains_from_time(rows: Sequence[Row], tuning: Ranges) -> bool:
    """Whether more time never hurts, so that a share that no row holds need not be named."""
    return all(
        not row.is_equality
        and S.One not in row.terms
        and all(is_proved(0, c, tuning) for u, c in row.terms.items() if u not in (R_a, R_b))
        for row in rows
    )
