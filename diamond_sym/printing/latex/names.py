"""A rate or an author's own symbol as LaTeX that the reader takes for nothing else."""

from __future__ import annotations

import re

from diamond_sym.reading.latex.syntax import words
from diamond_sym.reading.latex.syntax.names import Spelling

_SCRIPT = r"[A-Za-z0-9]+|\{[A-Za-z0-9]+(?:,[A-Za-z0-9]+)*\}"
_PIECE = re.compile(
    rf"_(?P<below>{_SCRIPT})|\^(?P<above>{_SCRIPT}|\{{?\(\w+\)\}}?)|\^?(?P<mark>['*])", re.ASCII
)
_WORDS = {*words.FUNCTIONS, *words.EXTREMA, *words.CONNECTIVES, "db", "snr"}


def own_name(name: str) -> tuple[str, str] | None:
    """A name as it stands on the line, and its superscript. None if it must be quoted."""
    head = re.match(r"\\?([A-Za-z][A-Za-z0-9]*)", name)
    if not head:
        return None
    letter, pieces = head[1], list(_PIECE.finditer(name, head.end()))
    below, above = (
        [word for piece in pieces if piece[side] for word in piece[side].strip("{}").split(",")]
        for side in ("below", "above")
    )
    marks = "".join(piece["mark"] or "" for piece in pieces)
    is_parsed = head[0] + "".join(piece[0] for piece in pieces) == name and len(above) < 2
    is_letter = len(letter) == 1 or "\\" + letter in words.GREEK
    if is_parsed and (is_letter or marks or above or not below):
        spelling = Spelling(letter, "_".join(below), "".join(above), marks)
        if not _has_meaning(spelling):
            base = "\\" * (len(letter) > 1) + letter if is_letter else _upright(letter)
            return base + _subscript(below), _superscript(marks, "".join(above))
    is_word = re.fullmatch(r"[A-Za-z][A-Za-z0-9]*_\w*", name, re.ASCII)
    return (_upright(name), "") if is_word else None


def _has_meaning(name: Spelling) -> bool:
    """Whether it could pass for a word, a constant, a rate, an SNR, a share or a family."""
    scripts = (name.sub.replace("_", ""), name.sup)
    return bool(
        name.base.lower() in _WORDS
        or re.fullmatch(r"C|E|F|mu|gamma|\w+(bar|hat|tilde|under|check)", name.base)
        or (name.base in ("e", "pi") and not name.sub)
        or (name.base == "f" and name.sup)
        or (name.base == "R" and name.sub in ("A", "B") and not name.sup + name.marks)
        or Spelling("", *scripts).open_index
        or any(re.fullmatch(r"[lmns]|ell|mu[0-9].*", script) for script in scripts)
    )


def _subscript(below: list[str]) -> str:
    """The reader keeps a plain comma only between digits."""
    text = ",".join(map(_word, below))
    return "_{" + re.sub(r"(?<![0-9]),|,(?![0-9])", "{,}", text) + "}" if below else ""


def _superscript(marks: str, above: str) -> str:
    """A number stands in brackets, or it would be a power."""
    primes = marks.replace("'", r"\prime ")
    return (primes + (f"({above})" if above.isdigit() else _word(above))).strip()


def _word(word: str) -> str:
    return _upright(word) if re.search("[A-Za-z]{3}", word) else word


def _upright(word: str) -> str:
    return r"\mathrm{" + word.replace("_", r"\_") + "}"
