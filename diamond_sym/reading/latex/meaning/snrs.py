"""The product of a power, a gain and a noise that is each link's SNR."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, product

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Max,
    Min,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    expand,
    log,
    ordered,
)

from diamond_sym.model.capacity import C
from diamond_sym.model.links import link_name, snr_in_latex
from diamond_sym.model.symbols import gamma, has_snr, link_of, symbols_in
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.links import Links
from diamond_sym.reading.latex.glossary.prose import Evidence
from diamond_sym.reading.latex.meaning.terms import Terms
from diamond_sym.reading.latex.syntax.names import Spelling

Roles = Mapping[Symbol, str]

_ONE_RELAY, _TWO_RELAYS = ("a1", "b1", "ab"), ("a1", "a2", "b1", "b2", "ab", "12")
_MOST_OPERATIONS = 300  # in an argument that is multiplied out
_NORMALISED = re.compile(
    r"gain|attenuat|normali[sz]|per unit|unit.power|(channel|carrier).to.noise"
)


class Snrs:
    """Finds the products, and says them in the paper's notation."""

    def __init__(self, terms: Terms, links: Links, glossary: Glossary) -> None:
        self._terms, self._prose, self._glossary = terms, links.prose, glossary
        self._naming, self._links = terms.vocabulary.naming, links
        self._atoms: dict[Expr, Symbol] = {}
        self._amplitudes: set[Symbol] = set()

    def spelling(self, symbol: Symbol) -> Spelling:
        """The name of a symbol, or of the first one in a formula that counts as one."""
        return self._terms.spellings.get(self._first(symbol), Spelling(symbol.name))

    def place(self, symbol: Symbol) -> int:
        """Where a symbol first stands."""
        return self._terms.places.get(self._first(symbol), 0)

    def node_of(self, symbol: Symbol) -> str:
        """The node in a symbol's subscript, if there is one."""
        sub = self.spelling(symbol).sub
        if (signal := re.fullmatch(r"([XWYZ])(\d?)", sub)) and not self._naming.node(sub):
            # The power of a signal, or the variance of a noise.
            end = "" if self._prose.is_two_way else "a" if signal[1] == "X" else "b"
            return self._naming.node(signal[2]) if signal[2] else end * (signal[1] != "W")
        return self._naming.node(sub)

    def as_power(self, ratio: Symbol, powers: Collection[Symbol]) -> tuple[Symbol, Expr] | None:
        """For the ratio of a power that is written `\\gamma P`: that power, and the ratio by it."""
        paper = self._prose.paper
        for sentence in (x for x in paper.sentences if "power" in x.text):
            stated = (x for number in sentence.numbers for x in paper.formulas[number].statements)
            for statement, power in product(stated, powers):
                names = [x.name and x.name.spelling({}) for x in statement.lexemes]
                if names == [self.spelling(ratio), self.spelling(power)]:
                    return self._atom(ratio * power), self._atom(ratio * power) / power
        return None

    def sum_of(self, noises: Expr) -> Symbol:
        """One symbol for noises that always arrive together."""
        return self._atom(noises)

    def evidence(self, symbol: Symbol) -> Evidence | None:
        """What the text calls a symbol. A Latin letter on a link is its gain."""
        name = self.spelling(symbol)
        said = self._prose.evidence(name)
        if not said and self._links.scales_a_signal(name):
            return Evidence("gain", "it scales a received signal")
        is_gain = re.fullmatch("[acdlK]", name.base) and self._naming.link(name.sub)
        if is_gain or symbol in self._amplitudes:
            return (
                said
                if said and said.role in ("gain", "snr")
                else Evidence("gain", "it has a link", False)
            )
        return said

    def is_a(self, symbol: Symbol, *roles: str) -> bool:
        """Whether the evidence gives a symbol one of some roles."""
        return bool((said := self.evidence(symbol)) and said.role in roles)

    def latex(self, term: Expr) -> str:
        """A product as the paper would write it."""
        atoms = {symbol: atom for atom, symbol in self._atoms.items()}

        def factor(base: Expr, exponent: Expr) -> str:
            base = atoms.get(base, base)
            if base.is_Add:
                return "(" + " + ".join(map(self.latex, ordered(base.args))) + ")"
            if base.is_Mul:
                return self.latex(base)
            if base.is_Pow:
                return f"{self.latex(base.base)}^{{-{self.latex(-base.exp)}}}"
            text = self.spelling(base).latex if base.is_Symbol else str(base)
            text = (
                f"|{text}|"
                if base in self._amplitudes
                else f"({text})"
                if exponent != 1 and "^" in text
                else text
            )
            return text + f"^{{{exponent}}}" * (exponent != 1)

        powers = sorted(term.as_powers_dict().items(), key=lambda each: str(each[0]))
        above, below = ([factor(x, abs(e)) for x, e in powers if sign * e > 0] for sign in (1, -1))
        under = " ".join(below) if len(below) == 1 else f"({' '.join(below)})"
        return (" ".join(above) or "1") + f"/{under}" * bool(below)

    def in_atoms(self, term: Expr, *, whole: bool = False) -> Expr:
        """With a symbol for each `d^{-\\alpha}`, and each sum that the glossary takes `whole`."""
        self._amplitudes |= {x.args[0] for x in term.atoms(Abs) if self._is_modulus(x)}
        losses = {x: x.exp.as_coeff_Mul() for x in term.atoms(Pow) if self._is_path_loss(x)}
        if losses:
            term = term.xreplace({x: self._atom(x.base**-e) ** -n for x, (n, e) in losses.items()})
        for factor in ordered(Mul.make_args(term)) if whole else ():
            if factor.as_base_exp()[0].is_Add:
                self._atom(factor.as_base_exp()[0])
        for atom, symbol in self._atoms.items():
            if atom.is_Add and symbols_in(atom) <= symbols_in(term):
                term = term.subs(atom, symbol)
        return term

    def of(
        self,
        terms: Sequence[Expr],
        roles: Roles,
        given: Mapping[Expr, Expr],
        shared: Collection[Expr],
    ) -> dict[Expr, Expr]:
        """The value of each product: as it is given, or the SNR of its link."""
        known = set().union(*map(symbols_in, given))
        powers = {x for x, snr in given.items() if x.is_Symbol and has_snr(snr) and not link_of(x)}
        roles = self._with_gains(terms, roles, known - powers)
        found = [x for x in self._products(terms, roles) if not self._is_given(x, given, roles)]
        has_snrs = any(link_of(x) and x not in roles for term in terms for x in symbols_in(term))
        if has_snrs:
            found = [x for x in found if not x.is_Symbol or roles[x] != "power"]  # it scales an SNR
        found += self._by_analogy(found, roles, known)
        by_link: dict[str, list[tuple[Expr, str, str]]] = defaultdict(list)
        doubts: dict[Expr, str] = {}
        linked = {each: self._link(each, roles) for each in found}
        is_one_relay = len({*re.findall(r"\d", "".join(ends for ends, _ in linked.values()))}) < 2
        if not self._prose.is_two_way and not all(ends for ends, _ in linked.values()):
            why = "the source has two links, and so has the destination"
            linked |= {each: (ends, why) for each, ends in _triangle(found, roles).items()}
        for each in found:
            ends, why = linked[each]
            doubt = self._doubt(each, roles, shared) or ("" if ends else why)
            doubt = doubt or self._oddity(each, ends, found, roles, is_one_relay)
            by_link[link_name(ends) if ends else ""].append((each, ends, why))
            doubts |= {each: doubt} if doubt else {}
        values, in_use = dict(given), set().union(*map(symbols_in, [*given.values(), *terms]))
        taken = {*map(link_name, filter(None, map(link_of, in_use)))}
        likely = (
            _ONE_RELAY
            if len({*taken, *by_link} - {""}) + len(by_link.get("", ())) < 4
            else _TWO_RELAYS
        )
        spare = (link for link in likely if link not in {*taken, *by_link})
        for link, products in by_link.items():
            arcs = self._directions(link, products, roles) if link else None
            for number, (each, ends, why) in enumerate(products):
                if link in taken and not any(map(link_of, symbols_in(each))):
                    doubts.setdefault(each, f"another symbol is the SNR of link {link} already")
                if (
                    has_snrs
                    and each.as_base_exp()[0] in roles
                    and not link_of(each.as_base_exp()[0])
                ):
                    doubts.setdefault(
                        each, f"beside SNRs, {self.latex(each)} may be a ratio of gains"
                    )
                if link and not arcs:
                    doubts.setdefault(each, f"several products belong to link {link}")
                name = (
                    arcs[number]
                    if arcs
                    else ends[:: -1 if number % 2 else 1]
                    if link
                    else next(spare, "a1")
                )
                is_directed = bool(link) and len({*arcs} if arcs else products) > 1
                values[each] = gamma(*name) if is_directed else gamma(name)
                self._record(each, values[each], doubts.get(each), why)
        return values

    def ask_for(
        self, term: Basic, physical: Collection[Symbol], values: Mapping[Expr, Expr]
    ) -> None:
        """Ask for what keeps a term from being a function of the SNRs."""
        own = sorted(symbols_in(term) & {*physical}, key=self.place)
        known = set().union(*map(symbols_in, values))
        loose = [symbol for symbol in own if symbol not in known]
        if isinstance(term, Abs):
            cause = "this modulus of a sum depends on the gains' phases, and only SNRs are given."
            raise self._terms.source.error(self.place(own[0]), cause)
        for symbol in loose or [x for x in own if not self._is_gain(x)] or own:
            why = f"{self.spelling(symbol)} does not cancel, so rates depend on more than the SNRs"
            self._glossary.need(self.place(symbol), f"{self.latex(symbol)} := 1", why)

    def _first(self, symbol: Symbol) -> Symbol:
        atom = next((atom for atom, own in self._atoms.items() if own == symbol), symbol)
        return next(ordered(symbols_in(atom.base if atom.is_Pow else atom)), symbol)

    def _atom(self, term: Expr) -> Symbol:
        return self._atoms.setdefault(term, Symbol(f"({term})"))

    def _is_gain(self, symbol: Symbol) -> bool:
        return self.is_a(symbol, "gain", "snr")

    def _is_modulus(self, bars: Abs) -> bool:
        inside = bars.args[0]
        if not inside.is_Symbol or link_of(inside):
            return False
        said = self._prose.evidence(name := self.spelling(inside))
        return said.role == "gain" if said else bool(self._naming.link(name.sub))

    def _is_path_loss(self, power: Pow) -> bool:
        base, exponent = power.base, power.exp.as_coeff_Mul()[1]
        return base.is_Symbol and not link_of(base) and exponent.is_Symbol and self._is_gain(base)

    def _with_gains(self, terms: Sequence[Expr], roles: Roles, known: set[Symbol]) -> Roles:
        """An SNR without a link beside gains is a power. An SNR beside a power may be a gain."""
        roles = dict(roles)
        snrs = {x for term in terms for x in symbols_in(term) if link_of(x)}
        has_gains = "gain" in roles.values() or bool(snrs)
        for symbol in [x for x, role in roles.items() if role == "snr"]:
            name = self.spelling(symbol)
            is_bare = not name.sub or (self.node_of(symbol) and "gain" in roles.values())
            is_linked = self._links.link_of(name, self._naming)
            roles[symbol] = "power" if has_gains and is_bare and not is_linked else "gain"
        products = [each for term in terms for each in term.atoms(Mul) if not each.has(C, log)]
        scalars = {x for x, role in roles.items() if role != "gain"}
        is_scaled = "gain" not in roles.values() and any(
            symbols_in(each) & snrs and symbols_in(each) & scalars - known for each in products
        )
        is_over_noise = any(
            symbols_in(each) & snrs and "noise" in map(roles.get, symbols_in(each) - known)
            for each in products
        )
        if snrs & known or (is_scaled and (is_over_noise or all(map(self._is_normalised, snrs)))):
            roles |= dict.fromkeys(snrs, "gain")
        return roles

    def _is_normalised(self, symbol: Symbol) -> bool:
        """Whether what looks like an SNR is still to be multiplied by a power."""
        name = self.spelling(symbol)
        if name.base not in ("gamma", "SNR", "snr", "S", "Gamma"):
            return True
        if (value := self._terms.origins.get(symbol)) is not None:
            return not any(self.is_a(x, "power", "snr") for x in symbols_in(value))
        return any(_NORMALISED.search(mention.words) for mention in self._prose.mentions(name))

    def _products(self, terms: Sequence[Expr], roles: Roles) -> list[Expr]:
        """In each capacity, the terms of one gain and one power, over the term of noise alone."""
        gains = {x for x, role in roles.items() if role == "gain"}
        signal = gains | {x for x, role in roles.items() if role == "power"}
        best: dict[frozenset[Symbol], dict[Expr, tuple[int, ...]]] = defaultdict(dict)
        for monomials in self._polynomials(terms, roles):
            for one, other in product(monomials, repeat=2):
                ratio = one / other
                if self._is_snr(ratio, roles):
                    noises = sum(
                        -e for x, e in ratio.as_powers_dict().items() if roles.get(x) == "noise"
                    )
                    rank = (
                        bool(symbols_in(other) & signal),
                        noises != 1,
                        len(symbols_in(ratio) - signal),
                    )
                    size = sum(
                        abs(e) for x, e in ratio.as_powers_dict().items() if roles[x] != "noise"
                    )
                    key = frozenset(symbols_in(ratio) & signal or symbols_in(ratio))
                    best[key][ratio] = min(best[key].get(ratio, (*rank, size)), (*rank, size))
        chosen = {
            x: rank for own in best.values() for x, rank in own.items() if rank == min(own.values())
        }
        sure = set().union(
            *(symbols_in(x) & (gains or signal) for x, rank in chosen.items() if not rank[0])
        )
        kept = [
            x
            for x, rank in chosen.items()
            if not rank[0] or ((symbols_in(x) & gains or not rank[1]) and not symbols_in(x) & sure)
        ]
        powered = set().union(*(symbols_in(x) for x in kept if symbols_in(x) & signal - gains))
        kept = [x for x in kept if not symbols_in(x) <= gains & powered]
        return sorted(
            ordered(kept),
            key=lambda x: max(map(self.place, symbols_in(x) & (gains or signal) or symbols_in(x))),
        )

    def _polynomials(self, terms: Iterable[Expr], roles: Roles) -> Iterator[list[Expr]]:
        arguments = {1 + x.args[0] for term in terms for x in term.atoms(C)}
        arguments |= {x.args[0] for term in terms for x in term.atoms(log)}
        for argument in ordered(arguments):
            others = ordered(symbols_in(argument) - roles.keys())
            numbers = {x: Rational(1, n) for x, n in zip(others, count(3, 2), strict=False)}
            plain = argument.replace(Abs, lambda x: x).replace(Min, Add).replace(Max, Add)
            plain = plain.xreplace(numbers)
            pieces = [plain] if plain.count_ops() < _MOST_OPERATIONS else plain.atoms(Add)
            for side in (
                x
                for piece in pieces
                if piece.count_ops() < _MOST_OPERATIONS
                for x in piece.as_numer_denom()
            ):
                each = (
                    x.as_independent(*roles, as_Add=False)[1] for x in Add.make_args(expand(side))
                )
                yield [
                    x
                    for x in dict.fromkeys(each)
                    if all(
                        b == 1 or (b.is_Symbol and e.is_Integer)
                        for b, e in x.as_powers_dict().items()
                    )
                ][:64]

    def _is_snr(self, ratio: Expr, roles: Roles) -> bool:
        """Whether a product has the form of one: a power, a gain, and noise below."""
        by_role: dict[str, list[tuple[Symbol, Expr]]] = defaultdict(list)
        for symbol, exponent in ratio.as_powers_dict().items():
            by_role[roles.get(symbol, "")].append((symbol, exponent))
        gains, powers, unknown = by_role["gain"], by_role["power"], by_role["unknown"]
        is_rising = all(
            (e > 0) != (self.spelling(x).base == "d" and x not in self._atoms.values())
            for x, e in gains
        )
        return (
            ratio != 1
            and len(gains) <= 1
            and [e for _, e in powers] in ([], [1])
            and all(e < 0 for _, e in by_role["noise"])
            and is_rising
            and len(unknown) <= 3
            and bool(gains or powers or any(e > 0 for _, e in unknown))
        )

    def _is_given(self, found: Expr, given: Mapping[Expr, Expr], roles: Roles) -> bool:
        """Whether the glossary speaks of this product, or of all that makes it a link's."""
        telling = {x for x in symbols_in(found) if roles.get(x) == "gain"} or symbols_in(found)
        powers = {x for x in symbols_in(found) if roles.get(x) == "power"}
        known = set().union(*map(symbols_in, given))
        is_covered = any(telling | powers <= symbols_in(each) for each in given)
        return is_covered or (symbols_in(found) <= known and "gain" not in map(roles.get, telling))

    def _link(self, found: Expr, roles: Roles) -> tuple[str, str]:
        """The two nodes of a product and the evidence, or no nodes and what is unclear."""
        own = _by_role(found, roles)
        if gain := own.get("gain"):
            name = self.spelling(gain)
            if link := link_of(gain):
                return self._naming.link(name.sub) or link[0] + link[-1], "its subscript"
            if ends := self._naming.link(name.sub):
                return ends, "its subscript names the link"
            if said := self._links.link_of(replace(name, sup=""), self._naming):
                return said
            return "", f"{name} names no link"
        received = self.spelling(own["power"]).sub if "power" in own else ""
        if received.isalpha() and (ends := self._naming.link(received)):
            return ends, "the subscript of its power names the link"
        sender, listener = (self.node_of(own[x]) if x in own else "" for x in ("power", "noise"))
        if sender and listener and sender != listener and len(symbols_in(found)) == 2:
            return sender + listener, "one node's power over another's noise"
        if "gain" in roles.values() and (said := self._links.without_gain(self._naming)):
            return said
        return "", f"no symbol is an SNR, and {found} names no link"

    def _by_analogy(self, found: Sequence[Expr], roles: Roles, known: set[Symbol]) -> list[Expr]:
        """The products of gains that stand only in conditions, if all the others have one form."""
        gains = {x for x, role in roles.items() if role == "gain"}
        hole, placed = Symbol("gain"), set().union(known, *map(symbols_in, found))
        forms = {each.xreplace(dict.fromkeys(gains, hole)) for each in found}
        letters = {self.spelling(x).base for x in gains}
        is_uniform = len(forms) == len(letters) == 1 and not any(map(self.node_of, placed - gains))
        return [x.xreplace({hole: y}) for x in forms for y in ordered(gains - placed) if is_uniform]

    def _oddity(
        self, found: Expr, ends: str, products: Sequence[Expr], roles: Roles, is_one_relay: bool
    ) -> str:
        """What sets a product apart from an SNR of its link, as a slip of the pen would."""
        own = _by_role(found, roles)
        if not (gain := own.get("gain")):
            return ""
        named = [own[x] for x in ("power", "noise") if x in own]
        nodes = [
            node for x in named if self.spelling(x).sub.isalpha() and (node := self.node_of(x))
        ]
        if is_one_relay and (len({*nodes}) < len(nodes) or not {*nodes} <= {*ends}):
            return (
                f"the power and the noise of {self.latex(found)} are not those of its link's ends"
            )
        for other in products:
            peer = _by_role(other, roles).get("gain")
            if peer and self.spelling(peer).base == self.spelling(gain).base:
                if abs(found.as_powers_dict()[gain]) < abs(other.as_powers_dict()[peer]):
                    return f"{self.spelling(gain)} lacks the square that {self.spelling(peer)} has"
                if "noise" in _by_role(other, roles) and "noise" not in own:
                    return f"{self.latex(found)} lacks the noise that {self.latex(other)} has"
        return ""

    def _doubt(self, found: Expr, roles: Roles, shared: Collection[Expr]) -> str:
        for symbol in sorted(symbols_in(found), key=self.place):
            if roles[symbol] == "unknown":
                return f"no symbol is an SNR, and nothing says what {symbol} is"
            if symbol in shared and "gain" in map(roles.get, symbols_in(found)):
                return f"several nodes share the budget {symbol}, so the power of this SNR is open"
            name = self.spelling(symbol)
            is_like_snr = name.base.startswith(("gamma", "SNR")) and not link_of(symbol)
            is_mean = name == Spelling("gammabar", name.sub) and not self._terms.has_snrs
            if is_like_snr and self._naming.link(name.sub) and not is_mean:
                return f"{name} names no link as it stands, and may differ from that link's SNR"
            has_power = any(roles[x] == "power" for x in symbols_in(found))
            if roles[symbol] == "gain" and has_power and not self._is_normalised(symbol):
                return f"{self.spelling(symbol)} looks like an SNR, but a power multiplies it"
        return ""

    def _directions(
        self, link: str, products: Sequence[tuple[Expr, str, str]], roles: Roles
    ) -> list[str] | None:
        """The direction of each product of one link, or the link if they are one SNR."""
        if len(products) == 1:
            return [link]
        gains = {x for each, _, _ in products for x in symbols_in(each) if roles[x] == "gain"}
        rests = {each.xreplace(dict.fromkeys(gains, S.One)) for each, _, _ in products}
        is_mirrored = len(products) == len(gains) == len({ends for _, ends, _ in products}) == 2
        if is_mirrored and len(rests) == 1:
            is_alike = len({self.spelling(x).base for x in gains}) == 1 and all(
                self._naming.link(self.spelling(x).sub) for x in gains
            )
            if is_alike and not self._terms.vocabulary.has_directions:
                return [link, link]
        arcs = []
        for each, ends, _ in products:
            ends = ends[:: -1 if self._terms.vocabulary.is_listener_first else 1]
            nodes = {
                roles[x]: self.node_of(x) for x in symbols_in(each) if self.node_of(x) in {*link}
            }
            relays = re.findall(r"\d", link)
            for x in symbols_in(each) if len(relays) == 1 else ():
                if self.spelling(x).sub.lower() == "r":  # that of each relay
                    nodes[roles[x]] = relays[0]
            sender = nodes.get("power") or link.replace(nodes.get("noise", link), "")
            arcs.append(sender + link.replace(sender, "") if sender else ends * is_mirrored)
        if len(arcs) == 2 and arcs.count("") == 1:
            arcs = [arc or max(arcs)[::-1] for arc in arcs]
        return arcs if len({*arcs} - {""}) == len(arcs) else None

    def _record(self, found: Expr, snr: Symbol, doubt: str | None, why: str) -> None:
        at = max(map(self.place, symbols_in(found)))
        line = f"{self.latex(found)} := {snr_in_latex(link_of(snr) or '')}"
        if doubt:
            self._glossary.need(at, line, doubt)
        else:
            self._glossary.add(at, line, why)
            self._terms.source.note(
                at, "snr-name", f"{self.latex(found)} is read as the SNR {snr}."
            )


def _by_role(found: Expr, roles: Roles) -> dict[str, Symbol]:
    return {roles[x]: x for x in ordered(symbols_in(found))}


def _triangle(products: Sequence[Expr], roles: Roles) -> dict[Expr, str]:
    """The links of three ratios of two powers to two noises, which make a relay channel."""
    pairs = [x.as_numer_denom() for x in products]
    if [(roles.get(x), roles.get(y)) for x, y in pairs] != [("power", "noise")] * 3:
        return {}
    powers, noises = (Counter(each) for each in zip(*pairs, strict=True))
    if len(powers) != 2 or len(noises) != 2:
        return {}
    return {x / y: "1a"[powers[x] - 1] + "1b"[noises[y] - 1] for x, y in pairs}
