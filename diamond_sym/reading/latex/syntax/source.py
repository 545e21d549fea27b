"""A paper as text and as TeX's tokens, with the place of each error and note."""

from __future__ import annotations

import os
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Literal, NamedTuple

from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.model.spec import Note

MAX_TOKENS = 150_000
MAX_DEPTH = 40

_HIDDEN = re.compile(
    r"""%[^\n]*
    | \\begin\s*\{(?P<env>[vV]erbatim\*?|lstlisting|minted|comment|filecontents\*?)\}
        .*?(?:\\end\s*\{(?P=env)\}|\Z)
    | \\verb\*?(?P<bar>[^a-zA-Z\s])[^\n]*?(?:(?P=bar)|(?=\n)|\Z)
    | \\iffalse(?![a-zA-Z]).*?(?:\\(?:fi|else)(?![a-zA-Z])|\Z)
    | (?P<shown>\\url\{[^{}\n]*\}|\\[\\%]|\\let\\\w+\s*=?\s*\\iffalse)""",
    re.VERBOSE | re.DOTALL,
)
# Authors often leave the backslash off a function's name.
_TOKEN = re.compile(
    r"\\[a-zA-Z]+|\\.|#\d|[<>:]=|=:|(?<![a-zA-Z])(?:log|ln|min|max|SNR|snr)(?![a-zA-Z])|\s+|.",
    re.DOTALL,
)
_UNICODE = dict(
    zip(
        "≤⩽≦≥⩾≧≠−–·⋅×∙∗∈∀∑√…⋯→≜′’∞",
        r"""\le \le \le \ge \ge \ge \ne - - \cdot \cdot \times \cdot * \in \forall \sum \sqrt \dots
        \dots \to \triangleq ' ' \infty""".split(),  # noqa: SIM905
        strict=True,
    )
)


class Token(NamedTuple):
    """A command or a character, and its offset in the file."""

    text: str
    at: int


class Part(NamedTuple):
    """A stretch of one file, and the line and column at which it begins there."""

    file: str
    raw: str
    text: str
    """`raw` with blanks for its comments and verbatim text, so that offsets agree."""
    line: int = 1
    column: int = 1


def visible(raw: str) -> str:
    """LaTeX with blanks for its comments and verbatim text."""
    return _HIDDEN.sub(lambda match: match["shown"] or " " * len(match[0]), raw)


class Source:
    """A paper with its inputs and then its glossary, as one text; and the notes made on it."""

    def __init__(self, parts: Sequence[Part], glossary: Part | None = None) -> None:
        self.name = parts[0].file
        self.end = sum(len(part.raw) for part in parts)
        """Where the paper ends and the glossary begins."""
        self._parts = [*parts, *filter(None, [glossary])]
        self._starts = [0, *accumulate(len(part.raw) for part in self._parts[:-1])]
        self.raw = "".join(part.raw for part in self._parts)
        self.text = "".join(part.text for part in self._parts)
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.raw))]
        self._notes: dict[tuple[str, str], Note] = {}

    @property
    def notes(self) -> list[Note]:
        """What was assumed or repaired, in the order of the file."""
        return sorted(self._notes.values(), key=lambda note: note.line or 0)

    @contextmanager
    def aside(self, *, keep: bool = False) -> Iterator[None]:
        """Notes made meanwhile are dropped afterwards. With `keep`, the earlier ones show too."""
        earlier, self._notes = self._notes, dict(self._notes) if keep else {}
        try:
            yield
        finally:
            self._notes = earlier

    @property
    def files(self) -> set[str]:
        """The paper, its inputs and its glossary."""
        return {part.file for part in self._parts}

    def file(self, at: int) -> str:
        """The file of an offset."""
        return self._part(at)[0].file

    def line(self, at: int) -> int:
        """The line of an offset in its file, counted from 1."""
        part, start = self._part(at)
        lines = self._line_starts
        return part.line + bisect_right(lines, at) - bisect_right(lines, start)

    def column(self, at: int) -> int:
        """The column of an offset, counted from 1."""
        (part, start), first = self._part(at), self._line_start(at)
        return at - first + 1 if first > start else at - start + part.column

    def line_before(self, at: int) -> tuple[int, str]:
        """The offset of the line before that of an offset, and its text with its comment."""
        end = self._line_start(at)
        start = self._line_start(max(end - 1, 0))
        return start, self.raw[start:end]

    def input_of(self, at: int) -> str:
        """The file of an offset as the paper's folder holds it. Empty for the paper's own file."""
        file = self.file(at)
        return "" if file == self.name else Path(os.path.relpath(file, self._folder)).as_posix()

    def where(self, at: int) -> str:
        """The line of an offset, with its file unless that is the paper's own."""
        return f"line {self.line(at)}" + f" of {self.input_of(at)}" * bool(self.input_of(at))

    def place(self, at: int) -> str:
        """An offset as a user looks it up."""
        return f"{self.where(at)}, column {self.column(at)}"

    def located(self, at: int, cause: str) -> str:
        """The message of an error at an offset."""
        return f"{self.file(at)}, line {self.line(at)}, column {self.column(at)}: {cause}"

    def error(self, at: int, cause: str) -> InputError:
        """The error for what cannot be read at an offset."""
        return InputError(self.located(at, cause))

    def limit(self, at: int, cause: str) -> LimitError:
        """The error for what is past a limit at an offset."""
        return LimitError(self.located(at, cause))

    def too_deep(self, at: int) -> LimitError:
        """The error for nesting past its limit."""
        return self.limit(at, f"this is nested past the limit of {MAX_DEPTH} levels.")

    def note(
        self, at: int, code: str, message: str, severity: Literal["warning", "note"] = "note"
    ) -> None:
        """Record an assumption, once."""
        said = f"in {self.input_of(at)}, " * bool(self.input_of(at)) + message
        self._notes.setdefault((code, message), Note(severity, code, said, self.line(at)))

    def warn(self, at: int, code: str, message: str) -> None:
        """Record an assumption that the author should check."""
        self.note(at, code, message, "warning")

    @property
    def _folder(self) -> Path:
        return Path(self.name).parent

    def _part(self, at: int) -> tuple[Part, int]:
        index = bisect_right(self._starts, at) - 1
        return self._parts[index], self._starts[index]

    def _line_start(self, at: int) -> int:
        return self._line_starts[bisect_right(self._line_starts, at) - 1]


def tokens(text: str, start: int = 0, end: int | None = None) -> Iterator[Token]:
    """TeX's tokens in a stretch of text. Unicode mathematics becomes the usual commands."""
    for match in _TOKEN.finditer(text, start, len(text) if end is None else end):
        piece = match[0]
        if piece.isspace():
            piece = " "
        elif piece[0] == "\\" and piece[1:].isspace():
            piece = "\\ "
        elif len(piece) == 1 and not piece.isascii():
            piece = _as_command(piece)
        if piece:
            yield Token(piece, match.start())


def _as_command(character: str) -> str:
    if unicodedata.category(character) == "Cf":  # zero-width marks, from copying and pasting
        return ""
    plain = unicodedata.normalize("NFKC", character)[0] if character.isalpha() else character
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(plain, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return "\\" + (name if greek[1] == "SMALL" else name.title())
    return _UNICODE.get(plain, plain)


def spelled(run: Iterable[Token]) -> str:
    """Tokens as the text that they came from."""
    return "".join(token.text for token in run)


class Cursor:
    """Tokens that are taken from the front, and to which a macro's body can be given back."""

    def __init__(self, source: Source, run: Sequence[Token]) -> None:
        self._source = source
        self._stack = list(reversed(run))

    def __bool__(self) -> bool:
        return bool(self._stack)

    def take(self) -> Token:
        """The next token."""
        return self._stack.pop()

    def give_back(self, run: Sequence[Token]) -> None:
        """Put tokens in front."""
        self._stack += reversed(run)

    def rest(self) -> list[Token]:
        """All the tokens that are left."""
        return self._stack[::-1]

    def ahead(self, count: int = 1) -> str:
        """The text of the next few tokens, spaces included."""
        return spelled(reversed(self._stack[-count:]))

    def skip(self, pattern: str, count: int = 24) -> str:
        """Take the next tokens, at most `count`, that spell `pattern`. Empty if they do not."""
        match = re.match(pattern, self.ahead(count))
        taken = ""
        while match and len(taken) < match.end():
            taken += self.take().text
        return taken

    def argument(self, command: Token) -> list[Token]:
        """What is in the next braces, or else the next token."""
        self.skip(" +")
        if not self or self.ahead() in ("}", "&", "\\\\"):
            raise self._source.error(command.at, f"{command.text} lacks an argument.")
        first = self.take()
        return self.until("}", first) if first.text == "{" else [first]

    def option(self) -> list[Token] | None:
        """What is in the next square brackets, if there are any."""
        self.skip(" +")
        return self.until("]", self.take()) if self.ahead() == "[" else None

    def until(self, closer: str, opener: Token) -> list[Token]:
        """The tokens up to the `closer` that matches `opener`, which is taken too."""
        inside: list[Token] = []
        depth = 0
        while self:
            token = self.take()
            if token.text == closer and depth == 0:
                return inside
            depth += (token.text in (opener.text, "{")) - (token.text in (closer, "}"))
            if depth > MAX_DEPTH:
                raise self._source.too_deep(token.at)
            inside.append(token)
        raise self._source.error(opener.at, f"this {opener.text} is never closed.")
