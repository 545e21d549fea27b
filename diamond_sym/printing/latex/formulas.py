"""Formulas in the paper's LaTeX notation, and their layout in aligned lines."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import ClassVar

from sympy import Abs, Add, Expr, Max, Min, Mul, Or, Piecewise, Symbol, cos, exp, log, sin, true
from sympy.logic.boolalg import And, Not

from diamond_sym.model.capacity import Cmimo, UpperBound
from diamond_sym.model.links import snr_in_latex
from diamond_sym.model.notation import Notation, Word, log2
from diamond_sym.model.symbols import flow_of, is_share, link_of, mode_of, split_part, state_of
from diamond_sym.printing.breaking import Line, break_lines
from diamond_sym.printing.latex.names import own_name
from diamond_sym.printing.latex.width import width_of

COLUMN = 250.0
"""The points that a line of a formula may fill: one column of a two-column paper."""

_WIDEST_BOX = 140.0  # of a fraction or a root, which cannot be broken
_WIDEST_TERM = 200.0  # of a choice between cases, or of factors without a dot between them
_WIDEST_LEFT = 70.0
_INDENTS = ("", r"\quad ", r"\qquad ")
_RELATION = re.compile(r" (?=(?:[=<>]|\\le|\\ge) )")
_SQUARED = re.compile(r"[a-eg-z](_[0-9]+)?$|[a-z]{2}")  # R^2 and f_{a1}^2 belong to phase 2


class LatexNotation(Notation):
    r"""Writes `F_{a r_1}^{9} \le \mu_{9} C(\gamma_{a1})`. Without `\left`, it can be broken."""

    words: ClassVar[dict[Word, str]] = {
        "<=": r"\le",
        ">=": r"\ge",
        "==": "=",
        "!=": r"\ne",
        "->": r" \to ",
        And: r"\land",
        Or: r"\lor",
        Not: r"\lnot ",
        Min: r"\min",
        Max: r"\max",
        log: r"\ln",
        log2: r"\log_2",
        exp: r"\exp",
        sin: r"\sin",
        cos: r"\cos",
        Cmimo: r"C_{\mathrm{M}}",
        UpperBound: r"\operatorname{bound}",
        "indicator": r"\mathbf{1}",
        "E": r"\exp(1)",
        "pi": r"\pi",
        "oo": r"\infty",
        "time shares": r"\sum_{i} \mu_{i} = 1, \quad \mu_{i} \ge 0",
    }

    def __init__(self, text: Callable[[str], str]) -> None:
        """`text` sets any characters as text inside a formula."""
        super().__init__()
        self.text = text

    def word(self, name: Word) -> str:
        spelt = super().word(name)
        return spelt if name in self.words or len(spelt) == 1 else self.text(spelt)

    def symbol(self, symbol: Symbol) -> str:
        name, part = split_part(symbol)
        above = "" if part is None else f"[{part}]"
        if link := link_of(symbol):
            base = snr_in_latex(link)
        elif flow := flow_of(symbol):
            ends = (f"r_{node}" if node.isdigit() else node for node in flow[:2])
            base, above = f"F_{{{' '.join(ends)}}}", f"{flow.state}{above}"
        elif is_share(symbol):
            mode = f"({self.text(words)})" if (words := mode_of(symbol)) else ""
            base = rf"\mu_{{{state_of(symbol) or '*'}{mode}}}"
        else:
            base, own = own_name(name) or (self.text(f"“{name}”"), "")
            above = own + above
        return self.raised(base, above) if above else base

    def decimal(self, digits: str) -> str:
        mantissa, _, exponent = digits.partition("e")
        return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else digits

    def bracket(self, inside: str, pair: str = "()") -> str:
        left, right = (rf"\{mark}" if mark in "{}" else mark for mark in pair)
        if r"\frac" in inside or r"\begin" in inside:
            return rf"\biggl{left}{inside}\biggr{right}"
        return left + inside + right

    def call(self, name: Word, arguments: Sequence[str]) -> str:
        return rf"\lvert {arguments[0]} \rvert" if name is Abs else super().call(name, arguments)

    def product(self, factors: Sequence[str]) -> str:
        needs_breaks = sum(min(width_of(factor), 40) for factor in factors) > _WIDEST_TERM
        return factors[0] + "".join(
            rf" \cdot {right}" if needs_breaks or _needs_dot(left, right) else f" {right}"
            for left, right in pairwise(factors)
        )

    def quotient(self, above: Sequence[Expr], below: Sequence[Expr]) -> str:
        top, bottom = (
            self.write(side[0]) if len(side) == 1 else self.factors(side) for side in (above, below)
        )
        if max(width_of(top), width_of(bottom)) <= _WIDEST_BOX:
            return rf"\frac{{{top}}}{{{bottom}}}"
        return f"{self.factors(above)} / {self.bracket(bottom)}"

    def root(self, inside: str) -> str:
        if width_of(inside) <= _WIDEST_BOX:
            return rf"\sqrt{{{inside}}}"
        return self.raised(self.bracket(inside), "1/2")

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def cases(self, term: Piecewise) -> str:
        rows = (
            f"{self.write(value)} & "
            + (r"\text{otherwise}" if case is true else rf"\text{{if }} {self.write(case)}")
            for value, case in term.args
        )
        block = r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        if width_of(block) <= _WIDEST_TERM:
            return block
        return self.bracket(self.write(_by_indicators(term)))

    def is_tight(self, base: Expr, exponent: Expr) -> bool:
        """Without brackets, the superscript of `P^2` or `x^y` would pass for part of a name."""
        is_name = base.is_Symbol and not (exponent.is_Integer and _SQUARED.match(base.name))
        return not is_name and super().is_tight(base, exponent)


def aligned(formulas: Sequence[str]) -> list[list[str]]:
    """The lines of each formula, with `&` before its relation if all left sides are short."""
    sides = [_RELATION.split(formula, maxsplit=1) for formula in formulas]
    margin = max((width_of(side[0]) for side in sides), default=0)
    if margin <= _WIDEST_LEFT and all(len(s) == 2 and _is_balanced(s[0]) for s in sides):
        rows = [_lines(right, COLUMN - margin) for _, right in sides]
        if all(margin + width_of(line) <= COLUMN for lines in rows for line in lines):
            return [
                [f"{side[0]} {first}", *others]
                for side, (first, *others) in zip(sides, rows, strict=True)
            ]
    return [_lines(formula, COLUMN) for formula in formulas]


def _lines(formula: str, width: float) -> list[str]:
    def fits(line: Line, share: float) -> bool:
        is_far_too_long = len(line.text) > 4 * width  # spares measuring
        return not is_far_too_long and width_of(_INDENTS[line.indent] + line.text) <= share * width

    lines = break_lines(formula, fits, is_latex=True)
    return [f"&{_INDENTS[indent]}{text}" for indent, text in lines]


def _needs_dot(left: str, right: str) -> bool:
    """Side by side, two numbers would be one, and a name and a sum of SNRs a function."""
    is_name = not re.match(r"\\(mu_|gamma_|frac|sqrt)|.*\)$|[\d(\[]", left)
    is_snr = r"\gamma_" in right and not re.search(r"C\(|C\\bigg|\\log|\\ln", right)
    is_argument = is_name and is_snr and re.fullmatch(r"(\\biggl)?\(.*\)", right)
    return right[0].isdigit() or bool(is_argument)


def _is_balanced(latex: str) -> bool:
    is_even = all(latex.count(left) == latex.count(right) for left, right in ("{}", (r"\{", r"\}")))
    return is_even and r"\begin" not in latex


def _by_indicators(term: Piecewise) -> Expr:
    """The sum over the cases of the value, times 1 if this is the first case that holds."""
    summands, earlier = [], true
    for value, case in term.args:
        indicator = Piecewise((1, And(earlier, case)), (0, True))
        summands += [Mul(value, indicator, evaluate=False)] * (value != 0)
        earlier = And(earlier, Not(case))
    return Add(*summands, evaluate=False)
