"""stdout and stderr themselves, which help and errors need before anything else is loaded."""

import codecs
import io
import sys
import unicodedata

_SPELT_OUT = {"≤": "<=", "≥": ">=", "⊆": "in", "·": "*", "×": "x", "−": "-", "→": "->", "√": "sqrt"}


def prepare() -> None:
    """Let a console that cannot print μ spell it out."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def remark(text: str) -> None:
    """Print a warning, a note or an error."""
    print(text, file=sys.stderr)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELT_OUT.get(character, plain or "?")
