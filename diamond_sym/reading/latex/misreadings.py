"""Signs that rows which form a linear program are still not what their author meant."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from sympy import Add, Expr, Mul, Symbol

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import (
    RATES,
    flow_of,
    is_own,
    is_share,
    link_of,
    symbol_order,
    symbols_in,
)
from diamond_sym.reading.latex.meaning.inference import amounts
from diamond_sym.reading.latex.meaning.rows import Placed
from diamond_sym.reading.latex.syntax.source import Source


def warn_of_misreadings(
    source: Source, rows: Sequence[Placed], tuned: set[Symbol], places: Mapping[Symbol, int]
) -> None:
    """Warn of each sign. `places` has the offset at which each symbol first stands."""
    constraints = [placed.row for placed in rows]
    symbols = set().union(*(row.symbols for row in constraints))
    for row, at in rows:
        _warn_of_row(source, row, at, set(filter(is_share, symbols)))
    own = set(filter(is_own, symbols)) - tuned
    if loose := own - set(_pressed(constraints, "<=")):
        source.warn(
            min(places[symbol] for symbol in loose),
            "unbounded-unknown",
            f"nothing bounds {_listed(loose)} from above, so a row with one of them limits "
            "nothing. Add the sum of time shares, or the definition of a constant.",
        )
    alone = {side for row in constraints for side in (row.lhs, row.rhs)}
    if idle := (own & alone) - set(_pressed(constraints, ">=")):
        source.warn(
            min(places[symbol] for symbol in idle),
            "idle-unknown",
            f"no row ties {_listed(idle)} to the rates, so it may as well be 0. Define it, as in "
            "R_{sum} = R_a + R_b.",
        )
    carried = amounts(constraints, tuned)
    on_rates = (row for row in constraints if row.symbols & carried)
    if bare := {symbol for row in on_rates for symbol in _bare(row.rhs - row.lhs)} & tuned:
        source.warn(
            min(places[symbol] for symbol in bare),
            "undefined-name",
            f"{_listed(bare)} stands where a capacity would, but no row defines it, so it is "
            "tuned. Name the block that defines it too.",
        )
    if symbols.isdisjoint(RATES.values()) and not any(map(flow_of, symbols)):
        source.warn(rows[0].at, "no-rate", "no symbol is read as a rate. Call them R_a and R_b.")


def _warn_of_row(source: Source, row: Constraint, at: int, shares: set[Symbol]) -> None:
    if all(map(link_of, row.symbols)):
        message = f"{row} has no unknown. Where it fails, no rates are feasible."
        source.warn(at, "no-unknown", message)
    elif row.sense == "==" and row.rhs == 1 and set(Add.make_args(row.lhs)) < shares:
        left_out = _listed(shares - row.symbols)
        message = f"this sum leaves out {left_out}. All shares sum to 1, so that is 0."
        source.warn(at, "partial-sum", message)


def _pressed(rows: Sequence[Constraint], sense: str) -> Iterator[Symbol]:
    """The symbols that some row may bound from above (`<=`), or from below (`>=`)."""
    for row in rows:
        near, far = (row.lhs, row.rhs) if row.sense == sense else (row.rhs, row.lhs)
        yield from row.symbols if row.sense == "==" else symbols_in(near)
        for product in far.atoms(Mul):
            if product.as_coeff_Mul()[0] < 0:
                yield from symbols_in(product)


def _bare(side: Expr) -> Iterator[Symbol]:
    """The symbols that multiply a time share in a term without an SNR."""
    for product in side.atoms(Mul):
        others = [x for x in product.args if not (x.is_Number or (x.is_Symbol and is_share(x)))]
        if len(others) == 1 and any(map(is_share, product.atoms(Symbol) - symbols_in(others[0]))):
            yield from (term for term in Add.make_args(others[0]) if term.is_Symbol)


def _listed(symbols: Collection[Symbol]) -> str:
    return ", ".join(map(str, sorted(symbols, key=symbol_order)))
