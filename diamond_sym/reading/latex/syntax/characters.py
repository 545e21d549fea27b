"""How LaTeX spells each character without further packages or fonts, to read it and to print it."""

from __future__ import annotations

import re
import unicodedata

from diamond_sym.model.notation import one_line

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
"""The Greek letters that TeX has a command for. The others look like Latin ones."""

_SIGNS = "le ge ne approx pm times cdot in subseteq subset to leftarrow leftrightarrow infty surd"
_MATH = GREEK | dict(zip("≤≥≠≈±×·∈⊆⊂→←↔∞√", _SIGNS.split(), strict=True))
_LETTERS = "ss ae AE oe OE o O l L i S dag dots textendash textemdash textquotedblleft"
_COMMANDS = {
    **dict(zip("ßæÆœŒøØłŁı§†…–—“", _LETTERS.split(), strict=True)),
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}
_SPELLING = {
    **{character: "\\" + character for character in "_%&#${}"},
    **{character: rf"\{name}{{}}" for character, name in _COMMANDS.items()},
    **{character: rf"\ensuremath{{\{name}}}" for character, name in _MATH.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο‘’‐⁄", "ABEZHIKMNOPTXo`'-/", strict=True)),
    "”": "''",
    "−": r"\ensuremath{-}",
    "°": r"\ensuremath{^\circ}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_LONGEST_WORD = 24
_CHARACTERS = {spelling: c for c, spelling in _SPELLING.items() if spelling.startswith("\\")}
_MARKS = {command: mark for mark, command in _ACCENTS.items()}
_SPELLED = re.compile(
    r"\\mbox\{\[U\+(?P<code>0?[0-9A-F]{4,5}|10[0-9A-F]{4})\]\}|\\allowbreak\{\}|"
    + "|".join(map(re.escape, _CHARACTERS))
    + rf"|\\(?P<accent>[{re.escape(''.join(_MARKS))}])\{{|\\i(?=\}})|\}}"
)


def escape(text: str) -> str:
    """`text` as LaTeX text on one line. A character that TeX lacks is shown as `[U+4E2D]`."""
    letters = unicodedata.normalize("NFC", one_line(text))
    # TeX cannot break a long word, such as a path, unless it is told where.
    pieces = re.sub(rf"([^\s-]{{{_LONGEST_WORD}}})(?=[^\s-])", "\\1\n", letters).split("\n")
    return r"\allowbreak{}".join("".join(map(_character, piece)) for piece in pieces)


def unescape(latex: str) -> str:
    """The text that `escape` wrote so. Different results of `escape` give different texts."""
    accents: list[str] = []

    def character(found: re.Match[str]) -> str:
        if found["accent"]:
            accents.append(_MARKS[found["accent"]])
        elif found[0] == "}":
            return accents.pop() if accents else "}"
        elif found["code"]:
            return chr(int(found["code"], 16))
        return "i" if found[0] == r"\i" else _CHARACTERS.get(found[0], "")

    return unicodedata.normalize("NFC", _SPELLED.sub(character, latex))


def _character(character: str) -> str:
    if character in _SPELLING or character.isascii():
        return _SPELLING.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    base, marks = parts[0], parts[1:]
    if marks and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        letter = r"\i" if base == "i" else _character(base)
        for mark in marks:
            letter = rf"\{_ACCENTS[mark]}{{{letter}}}"
        return letter
    if all(part in _SPELLING or part.isascii() for part in parts):
        return "".join(map(_character, parts))
    return rf"\mbox{{[U+{ord(character):04X}]}}\allowbreak{{}}"
