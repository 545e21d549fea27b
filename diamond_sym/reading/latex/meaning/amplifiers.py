"""A relay's amplification, as a fraction of the most that its power allows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from sympy import Abs, Add, Expr, Mul, S, Symbol

from diamond_sym.model.constraint import Constraint
from diamond_sym.model.symbols import is_own, link_of, symbols_in
from diamond_sym.reading.latex.meaning import inference
from diamond_sym.reading.latex.meaning.rows import Placed, smaller_first
from diamond_sym.reading.latex.syntax.source import Source


def as_fractions(
    source: Source, rows: Sequence[Placed], role: Callable[[Symbol], str | None]
) -> tuple[list[Placed], set[Symbol]]:
    """The rows with each `b` of `b^2 \\le P / (|h|^2 P + N)` in [0, 1], and those letters."""
    carried = inference.amounts([row for row, _ in rows], ())
    alone = (placed for placed in rows if not placed.row.symbols & carried)
    limits = [(placed, *found) for placed in alone if (found := _limit(placed.row, role))]
    counts = Counter(letter for _, letter, _ in limits)
    bounds = filter(None, (inference.bound_of(row) for row, _ in rows))
    ranged = {letter for letter, end, _ in bounds if end not in (0, S.Infinity)}
    kept, letters = list(rows), set()
    for placed, letter, most in limits:
        if counts[letter] == 1 and letter not in ranged and symbols_in(most).isdisjoint(counts):
            kept = [
                x if inference.bound_of(x.row) else x.substitute({letter: letter * most})
                for x in kept
                if (x.at, x.row.sense) != (placed.at, placed.row.sense)
                or letter not in x.row.symbols
            ]
            kept.append(Placed(Constraint(letter, "<=", S.One), placed.at))
            letters.add(letter)
            message = f"{letter} is tuned in [0, 1], as a fraction of its limit here."
            source.note(placed.at, "tuning", message)
    return kept, letters


def _limit(row: Constraint, role: Callable[[Symbol], str | None]) -> tuple[Symbol, Expr] | None:
    """The letter whose square a row limits by what a relay hears, and its largest value."""
    smaller, larger = smaller_first(row)
    plain = smaller.replace(lambda x: isinstance(x, Abs) and not x.has(Add), lambda x: x.args[0])
    for letter in filter(is_own, symbols_in(smaller) - symbols_in(larger)):
        factor, square = plain.factor().as_independent(letter, as_Add=False)
        most = (larger / factor) ** S.Half if square == letter**2 else larger / factor
        heard = (most**2).as_numer_denom()[1].atoms(Add)
        is_root = square == letter**2 or (square == letter and _has_root(most))
        is_heard = any(
            link_of(x) or role(x) in ("gain", "snr") for y in heard for x in symbols_in(y)
        )
        if row.sense != "==" and is_root and is_heard:
            return letter, most
    return None


def _has_root(term: Expr) -> bool:
    return any(abs(x.as_base_exp()[1]) == S.Half for x in Mul.make_args(term))
