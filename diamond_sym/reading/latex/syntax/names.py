"""A name as it is typed, and its one spelling once its indices have values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

from sympy import Symbol

from diamond_sym.model.symbols import with_part
from diamond_sym.reading.latex.syntax import words
from diamond_sym.reading.latex.syntax.characters import escape, unescape
from diamond_sym.reading.latex.syntax.source import Token, spelled

Indices = Mapping[str, str]
"""The value of each index letter."""

_MODE = re.compile(r"[^(]+\( ?\\text ?\{(.+)\} ?\) ?")
_ARROWS = {"\\to", "\\rightarrow", "\\longrightarrow", "\\mapsto"}
_LEFT_TO_RIGHT = dict.fromkeys("as1", 0) | dict.fromkeys("bd2", 2)
_OTHER = dict(zip("12ab", "21ba", strict=True))  # the terminal that a barred index names
_SEPARATORS = {*_ARROWS, "\\leftrightarrow", ";"}
_UNSEEN = {"{", "}", "_", *words.LAYOUT, *words.SPACES, *words.FONTS, *words.TEXTS, *words.SIZES}
_ESCAPED = {
    "\\textbackslash": "\\",
    "\\textasciitilde": "~",
    "\\textasciicircum": "^",
    "\\textless": "<",
    "\\textgreater": ">",
    "\\textbar": "|",
    **{f"\\{sign}": sign for sign in "_%&#${}"},
    **dict.fromkeys(["{", "}", *words.LAYOUT, *words.FONTS, *words.TEXTS], ""),
    **dict.fromkeys([" ", "\\quad", "\\qquad", *words.SPACES], " "),
    "$": "$",
}


def plain_text(run: Iterable[Token]) -> str:
    """Text as it prints."""
    return "".join(_ESCAPED.get(token.text, token.text.lstrip("\\")) for token in run)


def script_pieces(run: Sequence[Token]) -> tuple[str, ...]:
    """The letters, digits and signs of a script. An upright word is one piece: it has no index."""
    pieces: list[str] = []
    in_word = False
    if run and run[0].text in ("\\overrightarrow", "\\vec", "\\overleftarrow"):
        nodes = script_pieces(run[1:])
        # Nodes that stand from right to left, as the arrow runs, have the sender first already.
        places = [_LEFT_TO_RIGHT.get(node.lower(), 1) for node in nodes]
        return nodes[::-1] if "left" in run[0].text and places == sorted(places) else nodes
    if run[1:] and run[0].text == "{" and run[1].text.startswith("\\over"):
        return script_pieces(run[1:])
    for index, token in enumerate(run):
        text = "," if token.text in _SEPARATORS else words.MARKS.get(token.text, token.text)
        if index and spelled(run[index - 1 : index + 2]) == "{,}":
            pieces.append("_")  # a plain comma is dropped, as in \gamma_{a,1}
        elif text not in _UNSEEN:
            if in_word and text.isalpha() and run[index - 1].text.isalpha():
                pieces[-1] += text
            else:
                pieces.append(
                    text[1:] if text in words.GREEK or text[1:] in words.FUNCTIONS else text
                )
        in_word = text in words.TEXTS or text in ("\\mathrm", "\\rm") or (in_word and text != "}")
    return tuple(pieces)


@dataclass(frozen=True)
class Name:
    """A letter or word with its scripts. `marks` are its stars and primes.

    A base in quotes is a name as it stands, which none of the usual meanings applies to.
    """

    base: str
    sub: tuple[str, ...] = ()
    sup: tuple[str, ...] = ()
    marks: str = ""
    mode: str = ""
    """The words in brackets that end the subscript of a time share."""
    has_arrow: bool = field(default=False, compare=False)

    @property
    def is_letter(self) -> bool:
        """Whether it could be an index."""
        return self == Name(self.base) and bool(re.fullmatch("[a-z]|ell", self.base))

    @property
    def is_capacity(self) -> bool:
        """Whether it names a capacity function, where a bracket follows."""
        return self in (Name("C"), Name("C", ("M",)))

    @property
    def letters(self) -> frozenset[str]:
        """What its scripts hold that could be an index."""
        return frozenset(piece for piece in self.sub + self.sup if piece.isalpha())

    def takes_superscript(self, text: str) -> bool:
        """Whether a superscript may belong to the name. Any other is surely an exponent."""
        is_formula = re.search(r"^-|[/.]|\\[a-z]*frac|\\sqrt|mu[0-9]", text) or self == Name("e")
        return not (is_formula or self.sup or self.base in words.FUNCTIONS)

    def with_script(self, side: str, script: Sequence[Token]) -> Name:
        """This name with a subscript, a superscript or a prime."""
        pieces = script_pieces(script)
        if side == "_" and self.base == "mu" and (moded := _MODE.fullmatch(spelled(script))):
            state = script[: next(i for i, token in enumerate(script) if token.text == "(")]
            return replace(self, sub=self.sub + script_pieces(state), mode=unescape(moded[1]))
        if side == "_":
            has_arrow = self.has_arrow or any(token.text in _ARROWS for token in script)
            return replace(self, sub=self.sub + pieces, has_arrow=has_arrow)
        marks = "".join(piece for piece in pieces if piece in words.MARKS.values())
        rest = tuple(piece for piece in pieces if piece not in words.MARKS.values())
        return replace(self, sup=self.sup + rest, marks=self.marks + marks)

    def spelling(self, indices: Indices) -> Spelling:
        """This name with values for its indices."""
        sub, sup = (_filled(x, indices) if indices else _as_typed(x) for x in (self.sub, self.sup))
        part = re.search(r"\[([0-9]{1,6})\]$", sup)
        sup = sup[: part.start()] if part else sup
        number = int(part[1]) if part else None
        return Spelling(self.base, sub, sup, self.marks, number, self.mode, self.has_arrow)


@dataclass(frozen=True)
class Spelling:
    """A name in one form for all the ways to type it."""

    base: str
    sub: str = ""
    sup: str = ""
    marks: str = ""
    part: int | None = None
    mode: str = ""
    has_arrow: bool = field(default=False, compare=False)
    """Whether its subscript points from one thing to another, as that of a direction does."""

    def __str__(self) -> str:
        above, below = self.marks + self.sup, self.sub + f"({self.mode})" * bool(self.mode)
        base = self.base[1:-1] if self.base.startswith("“") else self.base
        return base + f"_{below}" * bool(below) + f"^{above}" * bool(above)

    @property
    def latex(self) -> str:
        """LaTeX that is read as this name."""
        if self.base.startswith("“"):
            return rf"\text{{``{escape(self.base[1:-1])}''}}"
        accents = {word: command for command, word in reversed(words.ACCENTS.items())}
        accent = next((w for w in accents if self.base.endswith(w) and self.base != w), "")
        base = self.base.removesuffix(accent)
        base = (
            _typed(base) if len(base) == 1 or f"\\{base}" in words.GREEK else rf"\mathrm{{{base}}}"
        )
        base = f"{accents[accent]}{{{base}}}" if accent else base
        above = self.marks.replace("'", r"\prime ").replace("†", r"\dagger ") + _typed(self.sup)
        below = _typed(self.sub).replace("_", ",")
        return base + f"_{{{below}}}" * bool(below) + f"^{{{above}}}" * bool(above)

    @property
    def symbol(self) -> Symbol:
        """The symbol of this name, where it is no SNR, share, flow or rate."""
        return with_part(Symbol(str(self)), self.part)

    @property
    def open_index(self) -> str | None:
        """The index that it holds without a value, if any."""
        scripts = (
            re.fullmatch(r"[abrsdABRSD\W\d_]*([ijk])[abrsdijk\W\d_]*", s)
            for s in (self.sub, self.sup)
        )
        return next((script[1] for script in scripts if script), None)


def _typed(script: str) -> str:
    return f"\\{script}" if f"\\{script}" in words.GREEK else script


@lru_cache(maxsize=4096)
def _as_typed(script: tuple[str, ...]) -> str:
    return _filled(script, {})


def _filled(script: Sequence[str], indices: Indices) -> str:
    def total(match: re.Match[str]) -> str:
        return str(sum(map(int, re.findall(r"[-+]?[0-9]+", match[0]))))

    pieces = [indices.get(piece, piece) for piece in script]
    for place, (bar, index) in enumerate(pairwise(script)):
        if words.ACCENTS.get(bar) == "bar" and indices.get(index) in _OTHER:
            pieces[place : place + 2] = "", _OTHER[indices[index]]
    if {"+", "-"} & set(script):  # in arithmetic, 2i is a product
        for place, (factor, index) in enumerate(pairwise(script)):
            if factor.isdecimal() and indices.get(index, "").isdecimal():
                pieces[place : place + 2] = str(int(factor) * int(indices[index])), ""
    text = "".join(pieces)
    text = re.sub(r"[0-9]{1,6}([-+][0-9]{1,6})+", total, text)
    text = re.sub(r"(?<=\d),(?=\d)", "_", text)  # t_{1,13} is not t_{11,3}
    return text.replace(",", "") if re.fullmatch(r"\(\w*\)", text) else re.sub("[,()]", "", text)
