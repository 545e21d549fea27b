"""What a paper calls its nodes, and which link a gain such as `h_1` belongs to.

The evidence is its equations for the received signals, and phrases such as "source-relay link".
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.glossary.prose import Mention, Prose, matched, roles_in
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Indices, Name, Spelling
from diamond_sym.reading.latex.syntax.paper import Sentence

_LABEL = r"(?:<[a-z]?\d?>|\b\d\b)"
_LABELS = (
    r"\(?(?:(?:node|terminal|labell?ed|denoted(?: by| as)?|called)s? )?"
    rf"({_LABEL}(?:,? (?:and )?{_LABEL})*)"
)
_NOUN = r"(?:source|transmitter|sender|destination|receiver|relay|helper|terminal|user|node)"
_END = (
    rf"(?:(?:the|each) )?(?:(?:first |second )?{_NOUN}s?(?: nodes?)?"
    rf"(?: {_LABEL}|(?<=s) {_LABEL} and {_LABEL})?(?:(?<=s) {_LABEL} and {_LABEL})?|{_LABEL})"
)
_PLURAL = rf"(?:the )?{_NOUN}s {_LABEL} and {_LABEL}"
_SIDE = rf"(?:{_PLURAL}|{_END})"
_PHRASE = re.compile(
    rf"(?:between ({_SIDE}) and ({_SIDE})|({_SIDE})(?: ?[-–]+(?:to[-–]+)? ?| to )({_SIDE}))"
    r"(?![\w>])|\b(first|second)[ -]hop|\b(direct)\b"
)
_Evidence = Callable[[Spelling, Naming], Iterator[tuple[str, int]]]
_HOPS = {"first": "a1", "second": "1b", "direct": "ab"}
_ROLES = {"source": "a", "transmitter": "a", "sender": "a", "destination": "b", "receiver": "b"}


class Arrival(NamedTuple):
    """A term `gain X_sender` of a received signal `Y_listener`."""

    factors: tuple[Name, ...]
    sender: Name
    listener: Name
    at: int


class Links:
    """The nodes and links of a paper, as far as it describes them."""

    def __init__(self, prose: Prose) -> None:
        self.prose, self._paper = prose, prose.paper

    def naming(self, subscripts: Collection[str]) -> tuple[Naming, int | None]:
        """The names of the nodes, and the place of the evidence unless they are usual ones."""

        def fit(naming: Naming) -> int:
            return sum(not link.isdigit() for link in map(naming.link, subscripts) if link)

        usual = Naming.inferred(subscripts)
        pairs = [x.lower() for x in subscripts if re.fullmatch("[a-zA-Z0-9]{2}", x)]
        for own, at in self._namings(pairs):
            links = [*map(own.link, pairs)]
            if not all(links) or (pairs[1:] and not {*"ab"} <= {*"".join(links)}):
                continue
            is_same = all(own.link(x) == usual.link(x) for x in subscripts)
            if fit(usual) and is_same:
                return replace(usual, has_source=own.has_source), None
            if fit(own) >= fit(usual):
                return own, at
        if fit(usual):
            return usual, None
        if self.prose.is_two_way:
            return Naming.usual("12") if Name("R", ("2",)) in self._paper.names else usual, None
        return Naming.usual("sd") if self._paper.says(r"\b(source|sender)\b") else usual, None

    def link_of(self, name: Spelling, naming: Naming) -> tuple[str, str] | None:
        """The nodes of a gain or an SNR whose subscript does not give them, and the evidence."""
        unnamed = partial(self._by_signals, assume_ends=True)
        weaker: list[_Evidence] = [unnamed, self._by_phrases]
        weaker = weaker[:: -1 if self._has_accented_signals else 1]
        for evidence in (self._by_equations, self._by_signals, *weaker, self._by_user):
            found = evidence(name, naming)
            links = {frozenset(link): (link, at) for link, at in reversed([*found])}
            if len(links) == 1:
                ((link, at),) = links.values()
                return link, f"{self._paper.source.where(at)} gives its link"
        return None

    def scales_a_signal(self, name: Spelling) -> bool:
        """Whether a name is the one factor of a signal where it is received."""
        alone = (each.factors for each in self._arrivals if len(each.factors) == 2)
        return any(matched(factor, name) is not None for factor, _ in alone)

    def without_gain(self, naming: Naming) -> tuple[str, str] | None:
        """The one link whose signal arrives with no factor, and the evidence."""
        bare = (each for each in self._arrivals if len(each.factors) == 1)
        links = {link: each.at for each in bare if (link := _ends(each, {}, naming, True))}
        if len(links) != 1:
            return None
        ((link, at),) = links.items()
        return link, f"{self._paper.source.where(at)} gives this link the gain 1"

    def _words(self, sentence: Sentence) -> str:
        """A sentence in lower case, with each short formula and each capital letter as `<r1>`."""

        def said(number: re.Match[str]) -> str:
            text = self._paper.formulas[int(number[1])].text.strip("()")
            is_nodes = re.fullmatch(r"[a-z]?\d?((,| to )[a-z]?\d?)*", text)
            return (
                re.sub(r"\b(?!to\b)\w+", r"<\g<0>>", text).replace(",", ", ") if is_nodes else "«»"
            )

        text = re.sub(r"(?<=[ (-])(?<!^)[A-Z]\d?\b(?!')", r"<\g<0>>", sentence.text).lower()
        return re.sub(r"«(\d+)»", said, text)

    def _namings(self, pairs: Sequence[str]) -> Iterator[tuple[Naming, int]]:
        """By the words, by who sends and who listens, and by the order within subscripts."""
        is_two_way, called = self.prose.is_two_way, self._called
        ends = called.get("terminal", ([], 0)) if is_two_way else ([], 0)
        if len(ends[0]) != 2 and {"source", "destination"} <= called.keys():
            ends = [*called["source"][0], *called["destination"][0]], called["source"][1]
        relays = [name for name in called.get("relay", ([], 0))[0] if name not in ends[0]]
        if is_two_way and not ends[0] and len(relays) == 1 and relays[0] in "03":
            ends = ["1", "2"], called["relay"][1]
        if is_two_way and len(ends[0]) != 2 and relays:
            ends = self._ends_of_rates(relays), called["relay"][1]
        if len({*ends[0]}) == len(ends[0]) == 2:
            yield _naming(ends[0], relays, is_two_way), ends[1]
        senders = {_label(each.sender) for each in self._arrivals}
        listeners = {_label(each.listener) for each in self._arrivals}
        only = [*senders - listeners, *listeners - senders]
        if (
            not is_two_way
            and len(senders - listeners) == 1
            and len(only) == 2
            and all(re.fullmatch(r"[a-hl-z]\d?|\d", x) for x in only)
        ):
            yield _naming(only, sorted(senders & listeners), False), self._arrivals[0].at
        first = self.sender_first()
        source = called.get("source", ([""], 0))
        for order in (1, -1):
            naming = None if is_two_way else by_order([pair[::order] for pair in pairs])
            if naming and source[0] == [naming.terminals[0]]:
                yield naming, source[1]
            elif naming and first and first[0] == (order == 1):
                yield naming, first[1]

    def _ends_of_rates(self, relays: Collection[str]) -> list[str]:
        """The nodes of two rates such as `R_{AC}` and `R_{CA}`."""
        subs = {_label(name) for name in self._paper.names if name.base == "R"}
        pairs = {"".join(sorted(x)) for x in subs if len(x) == 2 == len({*x}) and x[::-1] in subs}
        pairs = {pair for pair in pairs if {*pair}.isdisjoint([*relays, *"ijk"])}
        return [*min(pairs)] if len(pairs) == 1 else []

    def sender_first(self) -> tuple[bool, int] | None:
        """Whether the sender comes first in a gain's subscript, and where the paper shows it."""
        for sentence in self._paper.sentences:
            said = (
                re.search(r"from (?:\w+ )?<([i-k])> to (?:\w+ )?<([i-k])>", self._words(sentence))
                if "from" in sentence.text
                else None
            )
            for mention in self.prose.mentions_in(sentence) if said else ():
                if said and _label(mention.name) in (said[1] + said[2], said[2] + said[1]):
                    return _label(mention.name)[0] == said[1], mention.formula.block.at
        for arrival in self._arrivals:
            ends = _label(arrival.sender), _label(arrival.listener)
            for sub in map(_label, arrival.factors) if all(ends) else ():
                if sub in ("".join(ends), "".join(ends[::-1])):
                    return sub == "".join(ends), arrival.at
        return None

    @cached_property
    def _called(self) -> dict[str, tuple[list[str], int]]:
        """The first labels of the source, the destination, the relays and the terminals."""
        found: dict[str, tuple[list[str], int]] = {}
        nouns = {"source": "source", "destination": "destination", "relay": "(?:relay|helper)s?"}
        nouns["terminal"] = r"(?:terminal|user|source|(?<!relay )node|transceiver)s"
        for sentence, (role, noun) in product(self._paper.sentences, nouns.items()):
            words = self._words(sentence) if re.search(noun, sentence.text, re.IGNORECASE) else ""
            patterns = (
                rf"\b{noun}(?: nodes?| terminals?)?(?:,| is(?= node| terminal))? {_LABELS}",
                rf"(?:nodes?|terminals?) {_LABELS},? (?:\(|is |are |be |as |acts? as |acting as )?"
                rf"(?:the |an? |two )?(?:[\w-]+ )?{noun}\b",
            )
            for said in sorted(
                (x for pattern in patterns for x in re.finditer(pattern, words)),
                key=lambda x: x.start(),
            ):
                labels = [x.strip("<>") for x in re.findall(_LABEL, said[1])]
                labels = labels[: 2 if role == "terminal" else 1 if role != "relay" else None]
                labels = [x for x in labels if x not in ("", *"ijk")]
                if role == "relay":
                    labels = labels if "s" in said[0].split()[0][-1:] + said[0][-1:] else labels[:1]
                    known, at = found.get(role, ([], sentence.at))
                    found[role] = [*dict.fromkeys([*known, *labels])], at
                elif len(labels) == 1 + (role == "terminal"):
                    found.setdefault(role, (labels, sentence.at))
        return found

    @cached_property
    def _has_accented_signals(self) -> bool:
        """Whether a tilde tells the relay's signals apart, so that subscripts need not."""
        return any(name.base in ("Xtilde", "Ytilde") for name in self._paper.names)

    @cached_property
    def _arrivals(self) -> list[Arrival]:
        found = []
        for statement in self._paper.stated:
            sides, signs = statement.sides
            if signs[:1] != ["=="] or shape(sides[0])[:1] != "x":
                continue
            listener = statement.names[0]
            if listener.base == "r" and listener.sub:  # what that relay receives
                listener = Name("y", ("r", *listener.sub))
            if listener.base not in ("y", "Y"):
                continue
            for term in re.finditer(r"(?:[^-+(\[]|[(\[][^()\[\]]*[)\]])+", shape(sides[1])):
                names = [x.name for x in sides[1][slice(*term.span())] if x.name]
                sent = [name for name in names if name.base in ("x", "X")]
                if len(sent) == 1 and "+" not in term[0]:
                    found.append(Arrival((*names,), sent[0], listener, statement.at))
        return _timeless(found)

    def _by_equations(self, name: Spelling, naming: Naming) -> Iterator[tuple[str, int]]:
        """As in `h_{AB} = h_1`."""
        for statement in self._paper.stated:
            if re.fullmatch("x(≤x)+", shape(statement.lexemes)) and {*statement.sides[1]} == {"=="}:
                names = {x.spelling({}) for x in statement.names}
                for other in names - {name} if name in names else ():
                    if other.base == name.base and (link := naming.link(other.sub)):
                        yield link, statement.at

    def _by_signals(
        self, name: Spelling, naming: Naming, *, assume_ends: bool = False
    ) -> Iterator[tuple[str, int]]:
        for arrival in self._arrivals:
            for values in (matched(factor, name) for factor in arrival.factors):
                if values is not None and (link := _ends(arrival, values, naming, assume_ends)):
                    yield link, arrival.at

    def _by_user(self, name: Spelling, naming: Naming) -> Iterator[tuple[str, int]]:
        """Around one relay, a pair such as `h_1`, `h_2` is named after the two terminals."""
        paper, node = self._paper, naming.node(name.sub)
        family = {x.spelling({}) for x in paper.names if x.base == name.base and x.sub}
        nodes = {naming.node(x.sub) for x in family if not x.open_index}
        is_star = self.prose.is_two_way and not paper.says(r"\brelays\b(?! (the|it|a)\b)|diamond")
        if is_star and nodes == {"a", "b"} and node and (mentions := self.prose.mentions(name)):
            yield f"{node}1", mentions[0].formula.block.at

    def _by_phrases(self, name: Spelling, naming: Naming) -> Iterator[tuple[str, int]]:
        """A sentence counts if it names as many links as gains, or as SNRs. They pair in order."""
        for mention in self.prose.mentions(name):
            values = matched(mention.name, name) or {}
            links = [*self._phrases(self._words(mention.sentence), naming, dict(values))]
            named = [x for x in self.prose.mentions_in(mention.sentence) if self._is_of_a_link(x)]
            alike = [x for x in named if self._role(x) == self._role(mention)]
            is_hop = re.search(r"\bhops?\b", mention.words) and not self.prose.is_two_way
            if is_hop and not links and name.sub in ("1", "2"):
                yield _HOPS["first" if name.sub == "1" else "second"], mention.formula.block.at
            for mentions in (named, alike):
                names = [*dict.fromkeys(x.name for x in mentions)]
                if len(names) == len(links) and mention.name in names and all(links):
                    yield links[names.index(mention.name)], mention.formula.block.at
                    break

    def _role(self, mention: Mention) -> str | None:
        evidence = self.prose.evidence(mention.name.spelling({}))
        return evidence.role if evidence else next(iter(roles_in(mention.words)), None)

    def _is_of_a_link(self, mention: Mention) -> bool:
        return self._role(mention) in ("gain", "snr")

    def _phrases(self, words: str, naming: Naming, values: dict[str, str]) -> Iterator[str]:
        """The link of each phrase, or an empty one where its nodes are not known."""
        for phrase in _PHRASE.finditer(words):
            if hop := phrase[5] or phrase[6]:
                yield _HOPS[hop]
                continue
            sides = (_nodes(side, naming, values) for side in phrase.groups()[:4] if side)
            yield from (x + y if x and y and x != y else "" for x, y in product(*sides))


def _ends(arrival: Arrival, values: Indices, naming: Naming, assume_ends: bool) -> str:
    """An arrival's link. With `assume_ends`, a bare X is the source's and a bare Y the sink's."""
    sender, listener = (x.spelling(values).sub for x in arrival[1:3])
    is_plain = assume_ends and naming.is_one_way and not {"s", "d"} & {sender, listener}
    first = naming.node(sender) if sender or not is_plain else "a"
    last = naming.node(listener) if listener or not is_plain else "b"
    return first + last if first and last and first != last else ""


def _timeless(arrivals: list[Arrival]) -> list[Arrival]:
    """Without an index that ends the subscript of every signal and of no gain."""
    lasts = {signal.sub[-1:] for each in arrivals for signal in each[1:3]}
    gains = {x.sub[-1:] for each in arrivals for x in each.factors if x != each.sender}
    if len(lasts) != 1 or lasts & gains or not lasts <= {(letter,) for letter in "iktnm"}:
        return arrivals

    def cut(signal: Name) -> Name:
        return replace(signal, sub=signal.sub[:-1])

    return [x._replace(sender=cut(x.sender), listener=cut(x.listener)) for x in arrivals]


def by_order(pairs: Sequence[str]) -> Naming | None:
    """The naming with the one node that stands only first as the source, and likewise last."""
    firsts, lasts = ({pair[end] for pair in pairs} for end in (0, 1))
    if len(firsts - lasts) != 1 or len(lasts - firsts) != 1 or not 0 < len(firsts & lasts) < 7:
        return None
    names = [*firsts - lasts, *lasts - firsts, *sorted(firsts & lasts)]
    return replace(Naming.listed(names), has_source=True)


def _nodes(side: str, naming: Naming, values: dict[str, str]) -> list[str]:
    """Those that words such as "the relay" or "users 1 and 2" stand for."""
    labels = [label.strip("<>") for label in re.findall(_LABEL, side)]
    labels = [re.sub("[ijk]$", lambda x: values.get(x[0], x[0]), label) for label in labels]
    if re.search("relay|helper", side):
        number = "2" if "second" in side else "" if re.search(r"relays|each", side) else "1"
        return [naming.node(x) or naming.node(f"r{x}") for x in labels] or [number]
    role = next((node for word, node in _ROLES.items() if word in side), "")
    return [*map(naming.node, labels)] or [role]


def _label(signal: Name) -> str:
    return signal.spelling({}).sub.lower()


def _naming(ends: list[str], relays: list[str], is_two_way: bool) -> Naming:
    """With the short forms too: `T_1` is also 1, unless a relay has that number."""
    relays = [name for name in relays if name != "r" or len(relays) == 1]
    own = dict(Naming.listed([*ends, *relays]).nodes)
    if all(re.fullmatch(r"r\d?", name) for name in relays):
        own = dict(Naming.usual(ends).nodes)
    for name in (*ends, *relays):
        if re.fullmatch(r"[a-z]\d", name):
            own.setdefault(name[1], own[name])
    if len(relays) == 1:
        own.setdefault("r", "1")
    return Naming(own, not is_two_way)
