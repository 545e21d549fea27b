"""Reduce an inequality between capacities to inequalities between polynomials.

Every goal has the form `gap >= 0`. Each method either shows it or gives None: a failure says
nothing about the goal's truth.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations

from sympy import Basic, Expr, Le, Lt, Max, Min, Mul, Piecewise, Rational, S, log

from diamond_sym.arithmetic.terms import (
    Terms,
    as_logarithm,
    claim_of,
    grows,
    substitute,
    terms_of,
    total_of,
)
from diamond_sym.model.capacity import C, Cmimo
from diamond_sym.model.notation import plain
from diamond_sym.model.symbols import symbol_order, symbols_in
from diamond_sym.proving.algebra import show_algebraic
from diamond_sym.proving.cases import Case, cases_of, innermost
from diamond_sym.proving.proof import Effort, Step, Steps, new_symbol, under
from diamond_sym.proving.ranges import Box
from diamond_sym.proving.weighted import (
    at_ends_of_weights,
    by_jensen,
    capacities_in,
    power_in,
    weights_of,
    without_power,
)

_MAX_EXPONENT = 12
_MAX_ORDERED = 4  # capacities, which are compared in pairs
_WORK_PER_TERM = 250


@dataclass(frozen=True)
class Derivation:
    """The search for a proof, within one case."""

    box: Box
    """Finite ranges. Any other symbol is a number >= 0."""
    effort: Effort
    names: frozenset[str]
    """Those of all symbols so far."""
    facts: tuple[Expr, ...] = ()
    """What the case takes to be non-negative."""
    positive: tuple[Expr, ...] = ()
    """Those of the facts that it takes to be more than zero."""
    outer: Derivation | None = None
    """The search that this is a case of."""
    _known: dict[Expr, Steps | None] = field(default_factory=dict, init=False)

    def show(self, gap: Expr) -> Steps | None:
        """Steps that show `gap >= 0`, if any are found."""
        if gap not in self._known:
            self._known[gap] = None  # a goal may not rest on itself
            self._known[gap] = self._search(gap)
        return self._known[gap]

    def holds(self, gap: Expr) -> bool:
        """Whether a side condition `gap >= 0` can be shown."""
        return grows(gap) or bool((self.outer and self.outer.holds(gap)) or self.show(gap))

    def _search(self, gap: Expr) -> Steps | None:
        if gap.has(S.NaN, S.ComplexInfinity) and not gap.has(Piecewise):
            return None
        terms = terms_of(gap)
        self.effort.spend(_WORK_PER_TERM * len(terms))
        gap = total_of(terms)
        if not terms:
            return (Step("The two sides are equal"),)
        if grows(gap):
            return (Step("The larger side only adds terms that are never negative"),)
        if spare := self._spare_links(terms):
            names = ", ".join(map(plain, spare))
            reason = f"Only the larger side has {names}, and grows with it, so take it as 0"
            return self._then(reason, substitute(gap, dict.fromkeys(spare, S.Zero)))
        if shown := self._by_groups(terms):
            return shown
        if gap.has(Piecewise, Min, Max, Cmimo):
            return self._by_pieces(gap, terms)
        return (
            self._by_exponentials(terms)
            or self._by_algebra(gap)
            or self._by_power(gap)
            or self._by_factor(terms)
            or self._by_ends(gap)
            or self._by_pairs(terms)
            or self._by_rounding(terms)
            or self._by_slope(gap)
            or self._by_weights(gap)
            or self._by_concavity(gap)
            or self._by_order(gap, terms)
        )

    def _then(self, reason: str, gap: Expr) -> Steps | None:
        """Go on to a goal that implies this one."""
        shown = self.show(gap)
        if shown and not terms_of(gap):
            return (Step(f"{reason}. The two sides are then equal"),)
        return shown and (Step(reason, claim_of(gap)), *shown)

    def _all(self, reason: str, gaps: Iterable[Expr]) -> Steps | None:
        """Go on to several goals that together imply this one."""
        steps: Steps = (Step(reason),)
        for number, gap in enumerate(gaps, start=1):
            if not (shown := self.show(gap)):
                return None
            steps += under(Step(f"Part {number}", claim_of(gap)), shown)
        return steps

    def _spare_links(self, terms: Terms) -> list[Basic]:
        """The SNRs that can only widen the gap."""
        others = [term for term, weight in terms.items() if weight < 0 or not grows(term)]
        needed = set().union(*map(symbols_in, [*others, *self.facts]))
        return sorted(set().union(*map(symbols_in, terms)) - needed, key=symbol_order)

    def _by_groups(self, terms: Terms) -> Steps | None:
        groups: list[Terms] = []
        for term, weight in terms.items():
            near = [g for g in groups if any(symbols_in(term) & symbols_in(other) for other in g)]
            groups = [group for group in groups if group not in near]
            groups.append({t: w for group in near for t, w in group.items()} | {term: weight})
        if len(groups) == 1 or any(max(group.values()) < 0 for group in groups):
            return None
        return self._all("Terms that share no symbol are compared apart", map(total_of, groups))

    def _by_pieces(self, gap: Expr, terms: Terms) -> Steps | None:
        """Remove one `Piecewise`, `Min`, `Max` or `Cmimo`: last those where we may choose."""
        free = [
            term
            for term, weight in terms.items()
            if isinstance(term, Max | Cmimo if weight > 0 else Min)
        ]
        forced = total_of({term: weight for term, weight in terms.items() if term not in free})
        if (piece := innermost(forced)) is None:
            if not free:  # a condition that is no comparison
                return None
            piece = free[0]
            for reason, choice in self._choices(piece):
                if shown := self._then(reason, gap + terms[piece] * (choice - piece)):
                    return shown
            piece = innermost(piece)
        if not isinstance(piece, Cmimo):
            return self._by_cases(cases_of(piece, gap))
        if piece not in free and all(map(self.holds, piece.args)):
            rho = new_symbol("rho", self.names)
            box = {**self.box, rho: (S.Zero, S.One)}
            wider = replace(self, box=box, names=self.names | {rho.name})
            reason = f"The maximum is reached at some correlation {plain(rho)} in [0, 1]"
            if shown := wider._then(reason, substitute(gap, {piece: _correlated(piece, rho)})):
                return shown
        reason = "The best correlation is known"
        return self._then(reason, substitute(gap, {piece: piece.by_cases()}))

    def _choices(self, piece: Expr) -> Iterator[tuple[str, Expr]]:
        if not isinstance(piece, Cmimo):
            name = "maximum is at least" if isinstance(piece, Max) else "minimum is at most"
            yield from ((f"A {name} each of its terms", choice) for choice in piece.args)
        elif all(map(self.holds, piece.args)):
            tuned = [p for p, (low, high) in self.box.items() if low >= 0 and high <= 1]
            for rho in (S.Zero, S.One, *reversed(tuned)):
                reason = f"The maximum is at least its value at the correlation {plain(rho)}"
                yield reason, _correlated(piece, rho)

    def _by_cases(self, cases: Iterable[Case]) -> Steps | None:
        steps: Steps = ()
        for case in cases:
            facts = tuple(map(self._without_logarithms, case.facts))
            positive = facts * isinstance(case.condition, Lt)
            within = replace(
                self, facts=self.facts + facts, positive=self.positive + positive, outer=self
            )
            if not (
                shown := within._is_empty() or within._then("Put in what holds here", case.gap)
            ):
                return None
            steps += under(Step("Case", case.condition), shown)
        return steps

    def _is_empty(self) -> Steps | None:
        for absurd in (*(-fact for fact in self.positive), S.NegativeOne):
            if shown := self._by_algebra(absurd):
                return (Step("This case cannot arise, as it gives", claim_of(absurd)), *shown)
        return None

    def _by_algebra(self, gap: Expr) -> Steps | None:
        return show_algebraic(gap, self.facts, self.box, self.effort, self.holds)

    def _exponentials(self, terms: Terms) -> tuple[Expr, Expr] | None:
        """Two products that compare as the two sides do, if those are sums of logarithms."""
        logarithms = [found for term in terms if (found := as_logarithm(term))]
        units = {unit for unit, _ in logarithms}
        if len(logarithms) < len(terms) or len(units) != 1 or not units.pop().is_positive:
            return None
        weights = terms.values()
        step = Rational(math.gcd(*(w.p for w in weights)), math.lcm(*(w.q for w in weights)))
        powers = [(x, weight / step) for (_, x), weight in zip(logarithms, weights, strict=True)]
        if any(abs(k) > _MAX_EXPONENT ** (1 + 2 * x.is_Rational) for x, k in powers):
            return None
        if not all(self.holds(x) for x, _ in powers):
            return None
        return Mul(*(x**-k for x, k in powers if k < 0)), Mul(*(x**k for x, k in powers if k > 0))

    def _without_logarithms(self, fact: Expr) -> Expr:
        sides = self._exponentials(terms_of(fact)) if fact.has(C, log) else None
        return sides[1] - sides[0] if sides else fact

    def _by_exponentials(self, terms: Terms) -> Steps | None:
        if set(terms) == {S.One} or not (sides := self._exponentials(terms)):
            return None
        gap = sides[1] - sides[0]
        shown = self.show(gap) if gap.has(C, log) else self._by_algebra(gap)
        return shown and (Step("Exponentiate both sides", Le(*sides, evaluate=False)), *shown)

    def _by_factor(self, terms: Terms) -> Steps | None:
        """Take out a non-negative factor that some terms share."""
        products = [_factors(t) for t in terms if (t.is_Mul or t.is_Pow) and t.has(C, log)]
        for factor in dict.fromkeys(factor for factors in products for factor in factors):
            sharing = {t: weight for t, weight in terms.items() if factor in _factors(t)}
            rest = total_of({term: weight for term, weight in terms.items() if term not in sharing})
            quotient = total_of({term / factor: weight for term, weight in sharing.items()})
            if len(sharing) > 1 or (not rest and not quotient.is_number):
                for sign in (1, -1):
                    parts = [sign * factor, sign * quotient, *[rest] * bool(rest)]
                    if shown := self._all("The gap is part 1 times part 2, plus any part 3", parts):
                        return shown
        return None

    def _by_ends(self, gap: Expr) -> Steps | None:
        """A gap that is linear in a parameter is least at an end of its range."""
        for parameter, ends in self.box.items():
            is_polynomial = gap.has(parameter) and gap.is_polynomial(parameter)
            if is_polynomial and not gap.diff(parameter).has(parameter):
                reason = f"Both sides are linear in {plain(parameter)}, so take its two ends"
                return self._all(reason, (substitute(gap, {parameter: end}) for end in ends))
        return None

    def _by_pairs(self, terms: Terms) -> Steps | None:
        """Set the heaviest term of the smaller side against one term of the larger."""
        smaller, gap = min(terms, key=terms.__getitem__), total_of(terms)
        for larger, weight in terms.items() if terms[smaller] < 0 and gap.has(C, log) else ():
            pair = min(weight, -terms[smaller]) * (larger - smaller)
            if weight > 0 and pair != gap and self.show(larger - smaller):
                return self._all("Compare two terms apart from the rest", [pair, gap - pair])
        return None

    def _by_rounding(self, terms: Terms) -> Steps | None:
        """Weights such as 0.99 would give huge powers, so give away what makes them awkward."""
        step = max(terms.values()) / 2
        if step <= 0 or all((weight / step).q <= 3 for weight in terms.values()):
            return None
        rest = total_of({term: weight % step for term, weight in terms.items()})
        return self._all("Round the weights down", [rest, total_of(terms) - rest])

    def _by_slope(self, gap: Expr) -> Steps | None:
        """A gap that starts non-negative and never falls."""
        inside = set().union(*map(symbols_in, gap.atoms(C, log)))
        for x in sorted(inside.difference(self.box, *map(symbols_in, self.facts)), key=str):
            if self._is_smooth(gap, x):
                slope = terms_of(gap.diff(x))
                slope = total_of({term * log(2) ** int(gap.has(C)): w for term, w in slope.items()})
                reason = f"The claim holds at {plain(x)} = 0, and so it does for the derivatives"
                if shown := self._all(reason, [substitute(gap, {x: S.Zero}), slope]):
                    return shown
        return None

    def _by_power(self, gap: Expr) -> Steps | None:
        """Give a name to a power such as `(1 + y)**(1/u)`, and keep only its logarithm."""
        if not (found := power_in(gap, new_symbol("w", self.names), self.holds)):
            return None
        facts, positive = (
            tuple(substitute(fact, {found.power: found.value}) for fact in each)
            for each in (self.facts, self.positive)
        )
        # No outer case: its facts would bind symbols that these facts no longer show.
        within = Derivation(self.box, self.effort, self.names | {found.w.name}, facts, positive)
        return next(filter(None, (within._then(*goal) for goal in without_power(gap, found))), None)

    def _by_weights(self, gap: Expr) -> Steps | None:
        for parameter, ends in self.box.items():
            reason = (
                f"Outside the capacities both sides are linear in {plain(parameter)}, so take its "
                "two ends there"
            )
            parts = at_ends_of_weights(gap, parameter, ends)
            if parts and (shown := self._all(reason, parts)):
                return shown
        return None

    def _by_concavity(self, gap: Expr) -> Steps | None:
        for reason, parts in by_jensen(gap, self.holds):
            if shown := self._all(reason, parts):
                return shown
        return None

    def _by_order(self, gap: Expr, terms: Terms) -> Steps | None:
        """Algebra takes capacities as unrelated. Where they multiply, tell it which are larger."""
        capacities = capacities_in(gap)
        if not 2 <= len(capacities) <= _MAX_ORDERED:
            return None
        if all(weights_of(term) or not capacities_in(term) for term in terms):
            return None
        facts: tuple[Expr, ...] = ()
        steps: Steps = ()
        for low, high in permutations(capacities, 2):
            if low.func is high.func and (shown := self.show(high.args[0] - low.args[0])):
                facts += (high - low,)
                order = Le(low.args[0], high.args[0], evaluate=False)
                steps += under(Step(f"{plain(low)} <= {plain(high)}, because", order), shown)
        if not facts:
            return None
        shown = show_algebraic(gap, self.facts + facts, self.box, self.effort, self.holds)
        return shown and (*steps, *shown)

    def _is_smooth(self, node: Expr, x: Basic) -> bool:
        """Whether an expression plainly has a derivative at every x >= 0."""
        if node == x or x not in symbols_in(node):
            return True
        if isinstance(node, C):
            is_defined = self.holds(node.args[0])
        elif isinstance(node, log) or (node.is_Pow and node.exp.is_Rational):
            is_whole = node.is_Pow and node.exp.is_Integer and node.exp > 0
            is_defined = is_whole or self.holds(node.args[0] - 1)
        else:
            is_defined = node.is_Add or node.is_Mul
        return bool(is_defined) and all(self._is_smooth(arg, x) for arg in node.args)


def _factors(term: Expr) -> list[Expr]:
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return [base if power.is_Integer and power > 0 else base**power for base, power in powers]


def _correlated(mimo: Cmimo, rho: Expr) -> Expr:
    s, c, d = mimo.args
    return C(s + 2 * rho * c + (1 - rho**2) * d)
