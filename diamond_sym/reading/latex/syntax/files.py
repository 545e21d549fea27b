"""The files of a paper: LaTeX with what it inputs from its own folder, or Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from diamond_sym.files.decoding import read_text
from diamond_sym.files.writing import PathLike
from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.reading.latex.syntax.source import MAX_DEPTH, Part, Source, visible

MAX_FILE_BYTES = 4_000_000
MAX_INPUTS = 1000

_INPUT = re.compile(r"\\\\|\\(?:input|include)(?:\s*\{(?P<name>[^{}]*)\}|[ \t]+(?P<bare>[\w./-]+))")
_MARKDOWN = re.compile(
    r"""^[ ]{0,3}(?P<fence>```+|~~~+)[ \t]*(?P<language>\w*)[^\n]*
        (?P<body>.*?)(?P<close>^[ ]{0,3}(?P=fence)|\Z)
    | (?P<math>\$\$.*?\$\$|\\\[.*?\\\]|\$(?![\s$])(?:[^$\n]|\n(?!\s*\n))+\$(?!\d)
        |\\begin\{(?P<name>[a-zA-Z*]+)\}.*?\\end\{(?P=name)\})
    | <!--.*?(?:-->|\Z) | `[^`\n]*` | \\\$ | [$%]""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)


def source_of(path: PathLike, glossary: PathLike | None = None) -> Source:
    """The text of a paper. Its glossary is the one given, or else `NAME.glossary` beside it."""
    files = _Files(Path(path))
    parts = [*files.parts(str(path), ())]
    beside = Path(path).with_suffix(".glossary")
    if glossary is None and beside.is_file():
        glossary = beside
    words = read_text(glossary, max_bytes=MAX_FILE_BYTES) if glossary is not None else ""
    parts[-1] = parts[-1]._replace(raw=parts[-1].raw + "\n", text=parts[-1].text + "\n")
    source = Source(parts, Part(str(glossary), words, _lined(words)) if words else None)
    for at, message in files.skipped:
        source.warn(at, "input-skipped", message)
    return source


def _lined(text: str) -> str:
    return "\n".join(map(visible, text.split("\n")))


class _Files:
    def __init__(self, main: Path) -> None:
        self._folder = main.parent
        self._length = self._read = self._count = 0
        self.skipped: list[tuple[int, str]] = []

    def parts(self, file: str, within: tuple[Path, ...]) -> Iterator[Part]:
        """The stretches of a file, with those of each input in its place."""
        raw = read_text(file, max_bytes=MAX_FILE_BYTES) + "\n" * bool(within)
        self._read += len(raw.encode(errors="replace"))
        if self._read > MAX_FILE_BYTES + self._count:
            raise LimitError(
                f"with {file}, the paper is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB."
            )
        is_markdown = file.lower().endswith(".md")
        text = _MARKDOWN.sub(_as_latex, raw) if is_markdown else visible(raw)
        start, line, column = 0, 1, 1
        within = (*within, Path(file).resolve())
        for found in () if is_markdown else _INPUT.finditer(text):
            if name := (found["name"] or found["bare"] or "").strip():
                end = found.start() if self._find(name) else found.end()
                shown = text[start:end].ljust(found.end() - start)
                yield self._counted(Part(file, raw[start : found.end()], shown, line, column))
                line += raw.count("\n", start, found.end())
                start, column = found.end(), found.end() - raw.rfind("\n", 0, found.end())
                yield from self._input(name, f"{file}, line {line}", within)
        yield self._counted(Part(file, raw[start:], text[start:], line, column))

    def _counted(self, part: Part) -> Part:
        self._length += len(part.raw)
        return part

    def _input(self, name: str, where: str, within: tuple[Path, ...]) -> Iterator[Part]:
        self._count += 1
        if self._count > MAX_INPUTS or len(within) > MAX_DEPTH:
            raise LimitError(f"{where}: the limit is {MAX_INPUTS} inputs, {MAX_DEPTH} deep.")
        if not (path := self._find(name)):
            why = "is no LaTeX file in the paper's folder, so it was not read."
            self.skipped.append((self._length - 1, f"the input {name!r} {why}"))
        elif path.resolve() in within:
            raise InputError(f"{where}: the inputs go round in a circle, back to {name!r}.")
        else:
            yield from self.parts(str(path), within)

    def _find(self, name: str) -> Path | None:
        for path in (self._folder / f"{name}.tex", self._folder / name):
            try:
                is_inside = path.resolve().is_relative_to(self._folder.resolve())
                if is_inside and path.suffix in ("", ".tex", ".sty", ".def") and path.is_file():
                    return path
            except (OSError, RuntimeError, ValueError):  # a name too long, or a loop of links
                continue
        return None


def _as_latex(piece: re.Match[str]) -> str:
    """Mathematics stays, and code, comments and signs that mean nothing in Markdown are blanked."""
    if piece["language"] == "math" and piece["close"]:
        opening = "$$".ljust(piece.start("body") - piece.start())
        return opening + visible(piece["body"]) + "$$".ljust(len(piece["close"]))
    return visible(piece["math"]) if piece["math"] else " " * len(piece[0])
