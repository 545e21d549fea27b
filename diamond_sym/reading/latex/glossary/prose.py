"""What a paper's words say that a symbol is: a power, a gain, noise, an SNR or a constant."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from typing import Literal, NamedTuple

from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Indices, Name, Spelling
from diamond_sym.reading.latex.syntax.paper import Formula, Paper, Sentence

Role = Literal["fraction", "quantiser", "snr", "gain", "noise", "power", "constant"]

_WORDS: dict[Role, str] = {
    "fraction": r"fraction|correlat|split|portion|duration|time.shar|allocation (coeff|fact|param)",
    "quantiser": r"(quanti[sz]|compress|test.channel|distortion)",
    "snr": r"\bsnrs?\b|signal.to.noise",
    "gain": r"gain|channel( coeff|s?$)|fading|path.?loss(?! exp)|attenuation|amplitude|distance",
    "noise": r"noise|variance|spectral densit",
    "power": r"power|energy|budget",
    "constant": r"bandwidth|constant|\bgap\b|\bloss\b|efficiency|exponent|penalty|number of",
}
_LETTERS: dict[Role, tuple[str, ...]] = {
    "snr": ("gamma", "SNR", "snr", "INR"),
    "gain": ("h", "g", "G", "H"),
    "noise": ("N", "sigma"),
    "power": ("P", "E"),
    "constant": ("W", "B"),
}
_GAP = r"(?:,? and|,| or)? ?"
_LIST = re.compile(rf"«\d+»(?:{_GAP}«\d+»)*")
_PREDICATE = re.compile(
    r" ?,? ?(?:which )?(?:is|are|be|denotes?|represents?|stands? for|as|for|the|being)\b[^«,;]*"
)
_SUBJECTS = re.compile(r"(?:1≤)?((?:‹?x›?(?:\^⟨1⟩)?[,…≤]?)+?)(?:$|[≤∈])")
_CLAUSE = re.compile(r"[;:»]|, |\b(?:where|and|let|while|with|if|that)\b")
_CHOSEN = re.compile(r"(?i)\b(for (some|any|every|all)|chosen|choose|optimi[sz]\w+|free)\b")
_EXCHANGE = re.compile(r"(?i)exchang\w+ (\S+ ){0,3}(messages?|information|data|packets|bits)")
_ACCENT = re.compile("(bar|hat|tilde|under|check)$")
_INDICES = frozenset("ijklmn")
_ENDS = frozenset("uvxypq")  # in pairs they stand for any two nodes, and alone often for a word


class Evidence(NamedTuple):
    """A role, and what shows it."""

    role: Role
    why: str
    is_said: bool = True
    """Whether the paper says so. If not, the letter is the usual one."""


class Mention(NamedTuple):
    """A name of which a sentence speaks, and the words that describe it."""

    name: Name
    formula: Formula
    sentence: Sentence
    words: str


@lru_cache(maxsize=1 << 16)
def matched(general: Name, name: Spelling) -> Indices | None:
    """The values of its indices at which a name such as `h_{ij}` is `name`, if there are any."""
    if (general.base, general.marks) != (name.base, name.marks):
        return None
    if general.spelling({}) == name:
        return {}
    ends = general.letters & _ENDS
    letters = sorted(general.letters & _INDICES | (ends if len(ends) > 1 else set()))
    holes = {letter: chr(0xE000 + number) for number, letter in enumerate(letters)}
    spelled = general.spelling(holes)
    pattern = re.escape(f"{spelled.sub}^{spelled.sup}")
    for letter, hole in holes.items():
        pattern = pattern.replace(hole, f"(?P<{letter}>[a-zA-Z]?[0-9]|[a-zA-Z])_?", 1)
        pattern = pattern.replace(hole, f"(?P={letter})")
    found = re.fullmatch(pattern, f"{name.sub}^{name.sup}")
    return found.groupdict() if found and letters else None


class Prose:
    """The words of a paper."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.evidence = cache(self._evidence)
        """What the text calls a symbol, or else what its letter usually is."""

    @cached_property
    def is_two_way(self) -> bool:
        """Whether the terminals exchange messages."""
        is_said = self.paper.says(r"two.way|bi.?directional")
        return bool(is_said) or any(_EXCHANGE.search(x.text) for x in self.paper.sentences)

    def mentions(self, name: Spelling) -> list[Mention]:
        """Those of a name, and then those of its family. `h^2` counts as `h`."""
        forms = [
            name,
            Spelling(name.base, name.sub, "2", name.marks),
            Spelling(name.base, name.sub),
        ]
        own = [
            (len(found), mention)
            for mention in self._mentions[name.base]
            for found in (matched(mention.name, form) for form in forms)
            if found is not None
        ]
        return [mention for _, mention in sorted(own, key=lambda each: bool(each[0]))]

    def role(self, name: Spelling) -> Role | None:
        """That of `evidence`."""
        return evidence.role if (evidence := self.evidence(name)) else None

    def _evidence(self, name: Spelling) -> Evidence | None:
        letter = _ACCENT.sub("", name.base) or name.base
        usual = next((role for role, letters in _LETTERS.items() if letter in letters), None)
        if usual in ("noise", None) and (chosen := self._as_quantiser(name)):
            return chosen
        siblings = [
            x
            for x in self._mentions[name.base]
            if x.name.sub and name.sub and roles_in(x.words)[:1] == ["gain"]
        ]
        for mention in [*self.mentions(name), *siblings]:
            roles = roles_in(mention.words)
            if (
                roles[:1] == ["noise"]
                and not usual
                and "quantiser" in roles_in(mention.sentence.text.lower())
            ):
                roles = ["quantiser"]
            # In "noise and power P", or "the power of the noise", several words may apply.
            is_overruled = {"fraction", "quantiser"} & {*roles} or (usual, *roles[:1]) == (
                "snr",
                "gain",
            )
            if role := usual if usual in roles and not is_overruled else next(iter(roles), None):
                if usual in ("noise", "power", "gain") and role not in ("quantiser", "fraction"):
                    break
                where = self.paper.source.where(mention.formula.block.at)
                return Evidence(role, f'{where} says "{" ".join(mention.words.split()[-8:])}"')
        return usual and Evidence(usual, f"{letter} is the usual letter for it", False)

    def _as_quantiser(self, name: Spelling) -> Evidence | None:
        """A variance with only a lower limit, which is chosen in a section on compressing."""
        paper = self.paper
        for mention in self.mentions(name):
            at = mention.formula.block.at
            is_floor = any(
                re.match("x≤", shape(x.lexemes)) and x.sides[1] == [">="]
                for x in mention.formula.statements
                if x.names[:1] == [mention.name]
            )
            section = (x for x in paper.sentences if paper.section_at(x.at) == paper.section_at(at))
            if (
                is_floor
                and _CHOSEN.search(mention.sentence.text)
                and {*roles_in(mention.words)} <= {"noise", "quantiser"}
                and any("quantiser" in roles_in(x.text.lower()) for x in section)
            ):
                return Evidence("quantiser", f"{paper.source.where(at)} lets it be chosen")
        return None

    @cached_property
    def _mentions(self) -> dict[str, list[Mention]]:
        found = defaultdict(list)
        for sentence in self.paper.sentences:
            for mention in self.mentions_in(sentence):
                found[mention.name.base].append(mention)
        return found

    def mentions_in(self, sentence: Sentence) -> Iterator[Mention]:
        """Each name that a formula is about, with the words before and after its list."""
        text = sentence.text
        for listed in _LIST.finditer(text):
            before = _CLAUSE.split(text[max(listed.start() - 70, 0) : listed.start()])[-1]
            after = _PREDICATE.match(text, listed.end())
            said = _CLAUSE.split(after[0])[0] if after else ""
            words = (said if roles_in(said.lower()) else before).strip().lower()
            for number in Sentence(0, listed[0]).numbers:
                formula = self.paper.formulas[number]
                for name in _subjects(formula):
                    yield Mention(name, formula, sentence, words)


def roles_in(words: str) -> list[Role]:
    """The roles that some words may describe, the likeliest first."""
    return [role for role, pattern in _WORDS.items() if re.search(pattern, words)]


def _subjects(formula: Formula) -> Iterator[Name]:
    """The `x` and `y` of `x, y`, `|x|^2`, `x = ...` and `0 \\le x \\le 1`."""
    for statement in formula.statements:
        if found := _SUBJECTS.match(shape(statement.lexemes)):
            listed = statement.lexemes[slice(*found.span(1))]
            yield from (lexeme.name for lexeme in listed if lexeme.name)
