"""What a text leaves unsaid: its tuning parameters, its network and its kind of bound."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

from sympy import Add, Expr, Max, Min, Mul, Piecewise, S, Symbol, ordered

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.links import MAX_RELAYS, TERMINALS, link_name
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Kind
from diamond_sym.model.symbols import (
    RATES,
    flow_of,
    gamma,
    has_snr,
    is_own,
    is_share,
    link_of,
    state_of,
    symbol_order,
    symbols_in,
)
from diamond_sym.reading.latex.meaning.rows import Placed, smaller_first
from diamond_sym.reading.latex.syntax.source import Source

Places = Mapping[Symbol, int]

_OUTER = re.compile(
    r"outer|upper.?bound|converse|cut.?set|must satisfy|(any|every) achievable|max.flow|min.cut"
    r"|bounded (from )?above|cannot exceed|no (scheme|protocol|code|strategy|achievable)( can)? \w+"
    r"|\bno rate[^.]{0,80} achievable|achievable only if"
    r"|does not exceed|capacity[^.]{0,60} (is at most|no (larger|greater|more) than)"
)
_INNER = re.compile(r"inner|lower.bound|achiev(able|es?|ability|ed)|attain|supports|delivers")


def parameters(rows: Sequence[Constraint], declared: Collection[Symbol]) -> set[Symbol]:
    """Those `declared`, and the author's symbols inside a function or beside an unknown."""
    sides = [side for row in rows for side in (row.lhs, row.rhs)]
    free = {symbol for side in sides for symbol in symbols_in(side) if is_own(symbol)}
    fixed = {s for side in sides for s in symbols_in(side) if not is_own(s) and not link_of(s)}
    inside = {s for side in sides for term in _nonlinear(side) for s in symbols_in(term)} & free
    inside.update(declared)
    # What a row compares with an amount of information is one too, and so is an unknown.
    unknowns, found = set(fixed), True
    while found:
        bare = (
            _summands(row)
            for row in rows
            if not row.symbols.isdisjoint(unknowns) or any(map(link_of, row.symbols))
        )
        more = set().union(*bare) & free - inside - unknowns
        unknowns, found = unknowns | more, bool(more)
    factors = {s for side in sides for s in _multipliers(side, unknowns)}
    return inside | (factors & free - unknowns)


def amounts(rows: Sequence[Constraint], declared: Collection[Symbol]) -> set[Symbol]:
    """The rates, the flows, and the author's unknowns that rows add to or compare with those."""
    own = {x for row in rows for x in row.symbols if is_own(x)} - parameters(rows, declared)
    found = {x for r in rows for x in r.symbols if not (is_own(x) or is_share(x) or link_of(x))}
    while more := {x for r in rows if r.symbols & found for x in _summands(r) & own} - found:
        found |= more
    return found


def _nonlinear(term: Expr) -> Iterator[Expr]:
    """The parts of a term in which no unknown can stand."""
    if isinstance(term, Piecewise):
        for value, case in term.args:
            yield from (case, *_nonlinear(value))
    elif term.is_Add or term.is_Mul or isinstance(term, Min | Max):
        for part in term.args:
            yield from _nonlinear(part)
    elif not term.is_Symbol:
        yield term


def _summands(row: Constraint) -> set[Expr]:
    """The terms that a row adds up or takes the least of, less their numerical factors."""

    def walk(term: Expr) -> Iterator[Expr]:
        term = term.as_coeff_Mul()[1]
        if term.is_Add or isinstance(term, Min | Max):
            for part in term.args:
                yield from walk(part)
        else:
            yield term

    return {*walk(row.lhs), *walk(row.rhs)}


def _multipliers(term: Expr, unknowns: set[Symbol]) -> Iterator[Symbol]:
    if symbols_in(term).isdisjoint(unknowns):
        return
    for part in term.args:
        if term.is_Mul and symbols_in(part).isdisjoint(unknowns):
            yield from symbols_in(part)
        yield from _multipliers(part, unknowns)


def remainders(rows: Sequence[Placed], tuned: set[Symbol]) -> dict[Expr, int]:
    """The factors of capacities that take the author's unknowns from 1, with their places."""
    return {
        factor: at
        for row, at in reversed(rows)
        for product in ordered(row.lhs.atoms(Mul) | row.rhs.atoms(Mul))
        if has_snr(product)
        for factor in (part.primitive()[1] for part in product.args)
        if (taken := symbols_in(factor))
        and factor == 1 - Add(*taken)
        and all(map(is_own, taken))
        and not taken <= tuned
    }


def bound_of(row: Constraint) -> tuple[Symbol, Expr, bool] | None:
    """The symbol and the number of a row such as `x <= 1`, and whether it bounds from above."""
    smaller, larger = smaller_first(row)
    if row.sense != "==" and smaller.is_Symbol and larger.is_number:
        return smaller, larger, True
    if row.sense != "==" and larger.is_Symbol and smaller.is_number:
        return larger, smaller, False
    return None


def tuned(
    source: Source,
    rows: Sequence[Placed],
    chosen: set[Symbol],
    places: Places,
    maximised: Collection[Symbol],
    unlimited: Collection[Symbol],
) -> tuple[list[Placed], dict[Symbol, tuple[float, float]]]:
    """The rows that are not ranges of parameters, and the range of each parameter.

    Those `maximised` have only the limits that the text gives them, and are not negative. So it is
    with those that a budget leaves `unlimited`.
    """
    given: dict[tuple[Symbol, bool], list[float]] = {}
    rest = []
    for placed in rows:
        if (bound := bound_of(placed.row)) and bound[0] in chosen:
            given.setdefault((bound[0], bound[2]), []).append(float(bound[1]))
        else:
            rest.append(placed)
    constraints = [row for row, _ in rest]
    carried = amounts(constraints, chosen) if maximised else set()
    limited = set().union(*(r.symbols for r in constraints if r.symbols.isdisjoint(carried)))
    ranges = {}
    for symbol in sorted(chosen, key=symbol_order):
        lows, highs = given.get((symbol, False), []), given.get((symbol, True), [])
        at, low, high = places[symbol], max(lows, default=0.0), min(highs, default=1.0)
        is_open = symbol in unlimited or (
            symbol in maximised
            and not (is_fraction(symbol, constraints) and not lows and symbol not in limited)
        )
        if is_open and not (lows or highs or symbol in limited or symbol in unlimited):
            raise source.error(
                at, rf"{symbol} has no range. Give one, as in \max_{{0 \le x \le 1}}."
            )
        if not highs and (lows or is_open):
            if low < 1 and is_fraction(symbol, constraints):
                message = f"{symbol} has no upper limit, but is taken from 1, so it ends at 1."
                source.warn(at, "tuning-range", message)
            else:
                high = inf
        elif not lows:
            message = f"no row defines {symbol}, so it is a tuning parameter in [0, {high:g}]."
            source.note(at, "tuning", message)
        if not low <= high or inf in (low, -high):
            raise source.error(at, f"{symbol} has no value in [{low:g}, {high:g}].")
        ranges[symbol] = low, high
    return rest, ranges


def is_fraction(symbol: Symbol, rows: Sequence[Constraint]) -> bool:
    """Whether some row holds `1 - x` or `1 - x^2`."""
    sides = (side for row in rows for side in (row.lhs, row.rhs))
    sums = (each.primitive()[1].args for side in sides for each in side.atoms(Add))
    return any(
        S.One in terms
        and {-symbol, -(symbol**2)} & {*terms}
        and all(term is S.One or term.could_extract_minus_sign() for term in terms)
        for terms in sums
    )


def with_one_snr_a_link(rows: list[Placed]) -> list[Placed]:
    """The rows without directions, if both messages use the same direction of every link."""
    snrs = {x: link for row, _ in rows for x in row.symbols if (link := link_of(x))}
    rates = {rate for row, _ in rows if row.symbols & snrs.keys() for rate in row.symbols}
    if len({*map(link_name, snrs.values())}) < len(snrs) or not rates >= {*RATES.values()}:
        return rows
    plain = {x: gamma(link_name(link)) for x, link in snrs.items()}
    return [Placed(row.substitute(plain), at) for row, at in rows]


def links_used(symbols: set[Symbol]) -> set[str]:
    """The links of some SNRs and flows."""
    flows = filter(None, map(flow_of, symbols))
    links = set(map(link_name, filter(None, map(link_of, symbols))))
    return links | {link_name(flow.sender + flow.receiver) for flow in flows}


def network_of(symbols: set[Symbol]) -> Network:
    """The links in use. Where they leave a relay idle, a diamond with them and the states."""
    links = links_used(symbols)
    flows = filter(None, map(flow_of, symbols))
    states = [*filter(None, map(state_of, symbols)), *(flow.state for flow in flows)]
    nodes = "".join([*links, *(state for state in states if isinstance(state, str))])
    last_state = max((state for state in states if isinstance(state, int)), default=0)
    count = max(map(int, re.findall(r"\d", nodes)), default=0 if links else 2)
    while 2 ** (count + 2) - 2 < last_state and count < (2 if count < 2 else 0):
        count += 1
    relays = [str(relay) for relay in range(1, min(count, MAX_RELAYS) + 1)]
    ends = "".join(links)
    if all(ends.count(relay) >= 2 for relay in relays) and set(TERMINALS) <= set(ends):
        return Network(links)
    return Network(links | {end + relay for end in TERMINALS for relay in relays})


def kind_in(text: str) -> Kind | None:
    """Whether some words announce a protocol or a bound, if they are of one mind."""
    text = re.sub(r"(on|to|of) (the|all) (\w+ )?achievable", "", " ".join(text.lower().split()))
    is_outer, is_inner = bool(_OUTER.search(text)), bool(_INNER.search(_OUTER.sub("", text)))
    return None if is_outer == is_inner else "outer" if is_outer else "inner"


def kind_of(rows: Sequence[Constraint], is_valued: bool) -> tuple[Kind, str]:
    """Whether rows look like a protocol or a bound, and why. `is_valued`: they read `R = ...`."""
    if is_valued:
        return "inner", "it gives a rate a value"
    if any(flow_of(symbol) for row in rows for symbol in row.symbols):
        return "inner", "it has flows"
    if all(map(_is_like_a_cut, rows)):
        return "outer", "each row bounds one rate by time shares and capacities, as a cut does"
    return "inner", "not every row bounds one rate as a cut does"


def _is_like_a_cut(row: Constraint) -> bool:
    smaller, larger = smaller_first(row)
    is_capacity = all(link_of(s) or is_share(s) for s in symbols_in(larger))
    subtracts = larger.has(Max) or any(t.could_extract_minus_sign() for t in Add.make_args(larger))
    return row.sense != "==" and smaller in RATES.values() and is_capacity and not subtracts
