"""The displayed blocks of a file, and those that a user names by label or by line."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from diamond_sym.files.decoding import read_text
from diamond_sym.files.writing import PathLike
from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import one_line
from diamond_sym.reading.latex.syntax.macros import Macros
from diamond_sym.reading.latex.syntax.source import MAX_FILE_BYTES, Source
from diamond_sym.reading.latex.syntax.words import DISPLAY

MAX_MARKS = 100_000
_MOST_LISTED = 40

_MARK = re.compile(
    r"\\(?P<what>begin|end|label)\s*\{(?P<name>[^{}]*)\}|\\[a-zA-Z]+|\\.|\$\$?|\n[ \t]*\n"
)
_LINE = re.compile(r"[0-9]{1,9}")
_RELATION = re.compile(r"\\[lg]eq?(q|slant)?(?![a-zA-Z])|[<>=≤≥⩽⩾]")
_SUBJECT = re.compile(r"\\mu|\\gamma|[μµγ]|(?<![_{\w])(F_|R_\{?(?![0-9]{2})[aAbB12])|SNR")


@dataclass
class Block:
    """An environment. Its body runs from `start` to `end`, which is None if it is never closed."""

    name: str
    at: int
    start: int
    parent: Block | None
    end: int | None = None
    labels: list[str] = field(default_factory=list)

    def lies_in(self, outer: Block) -> bool:
        """Whether this is `outer`, or is part of what it states. A proof is not."""
        block: Block | None = self
        while block is not None and block is not outer and "proof" not in block.name.lower():
            block = block.parent
        return block is outer


class Outline:
    """Where a file's displays and labels are."""

    def __init__(self, source: Source, macros: Macros) -> None:
        self._source, self._macros = source, macros
        self._displays: list[Block] = []
        self._labelled: dict[str, list[Block | None]] = defaultdict(list)
        self._current: Block | None = None
        self._is_inline = False
        for count, mark in enumerate(_MARK.finditer(macros.text)):
            if count > MAX_MARKS:
                raise source.limit(mark.start(), f"the limit is {MAX_MARKS} commands in a file.")
            what, name = self._meaning(mark)
            if (what, name) == ("end", "document"):
                break
            if what == "begin":
                self._begin(name, mark)
            elif what == "end":
                self._end(name, mark)
            elif what == "label":
                self._label(name)

    @classmethod
    def of_file(cls, path: PathLike) -> Outline:
        """The outline of a file, of which no formula is read."""
        source = Source(str(path), read_text(path, max_bytes=MAX_FILE_BYTES))
        return cls(source, Macros(source))

    def has(self, names: Sequence[str]) -> bool:
        """Whether these are all labels, or lines of blocks."""
        return all(map(self._is_name, self._rejoined(names)))

    def passed_over(self, names: Sequence[str], typed: str) -> list[str]:
        """The labels that `typed` spells out, but that were read as several `names` or as a sum."""
        chosen = [_squeezed(name) for name in self._rejoined(names)]
        return [
            label
            for label in self._labelled
            if re.search("[+,]", tight := _squeezed(label))
            and re.search(rf"(^|,){re.escape(tight)}($|[+,])", _squeezed(typed))
            and not any(tight in name for name in chosen)
        ]

    def select(self, names: Sequence[str]) -> list[Block]:
        """The blocks with these labels or lines, or the only candidate if none is named."""
        chosen = [block for name in self._rejoined(names) for block in self._named(name)]
        if not names:
            chosen = self._candidates()
            if len(chosen) != 1:
                raise self._choose("more than one block may hold constraints." * bool(chosen))
        for block in chosen:
            if block.end is None:
                raise self._source.error(block.at, f"this {block.name} is never closed.")
        return sorted({block.at: block for block in chosen}.values(), key=lambda block: block.at)

    def prose_before(self, block: Block) -> str:
        """The text that leads to a block, from the last display or heading."""
        ends = (other.end for other in self._displays if other.end and other.end < block.at)
        text = self._macros.text[max([block.at - 800, 0, *ends]) : block.at]
        return re.split(r"\\(?:sub)*section|\\end\{(?:\w*proof|theorem|abstract)\}", text)[-1]

    def prose_after(self, block: Block) -> tuple[int, int]:
        """The offsets of the sentence that follows a block."""
        start = block.end or block.start
        text = self._macros.text[start : start + 400]
        end = re.search(r"(?<!\\)\.\s|\n\s*\n|\\begin|\\\[|\Z", text)
        return start + len(re.findall(r"^\$*", text)[0]), start + (end.start() if end else 0)

    def _meaning(self, mark: re.Match[str]) -> tuple[str | None, str]:
        """Whether a mark begins or ends an environment, or is a label; and of what name."""
        macro = self._macros.meaning(mark[0], mark.start())
        if macro and len(macro.body) < 80 and (alias := _MARK.fullmatch(macro.body.strip())):
            mark = alias  # such as \be for \begin{equation}
        text, inside = mark[0], self._current.name if self._current else ""
        if text in ("\\[", "\\]"):
            return "begin" if text == "\\[" else "end", "\\["
        if text == "$$" and (inside == "$$" or not (self._is_inline or DISPLAY.fullmatch(inside))):
            return "end" if inside == "$$" else "begin", "$$"
        if text == "$" or text.isspace():
            self._is_inline = text == "$" and not self._is_inline
        return mark["what"], (mark["name"] or "").strip()

    def _begin(self, name: str, mark: re.Match[str]) -> None:
        is_display = bool(DISPLAY.fullmatch(name))
        if self._current and DISPLAY.fullmatch(self._current.name):
            if not is_display:
                return  # what is nested in a display belongs to its body
            self._current = self._current.parent
        if name != "document":
            self._current = Block(name, mark.start(), mark.end(), self._current)
            self._displays += [self._current] * is_display

    def _end(self, name: str, mark: re.Match[str]) -> None:
        block = self._current
        for _ in range(3):  # it may close an environment in which others were left open
            if block and block.name == name:
                block.end, self._current = mark.start(), block.parent
                return
            block = block and block.parent

    def _label(self, name: str) -> None:
        self._labelled[name].append(self._current)
        if self._current:
            self._current.labels.append(name)

    def _is_name(self, name: str) -> bool:
        return name in self._labelled or bool(self._at_line(name))

    def _at_line(self, name: str) -> list[Block]:
        is_line = _LINE.fullmatch(name)
        return [block for block in self._displays if is_line and int(name) in self._lines(block)]

    def _rejoined(self, names: Sequence[str]) -> list[str]:
        """Names that were split at commas, with a label that holds commas made whole again.

        A name is as short as it can be, so `x,y` is two blocks wherever there are both.
        """
        if all(map(self._is_name, names)):
            return list(names)
        by_pieces: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for label in self._labelled:
            by_pieces[tuple(filter(None, map(str.strip, label.split(","))))].append(label)
        # The best reading of each tail, and how many of its names are not in the file.
        best: dict[int, tuple[int, list[str]]] = {len(names): (0, [])}
        for start in reversed(range(len(names))):
            unknown, rest = best[start + 1]
            readings = [(unknown + (not self._is_name(names[start])), [names[start], *rest])]
            for end in range(start + 1, len(names) + 1):
                labels = by_pieces.get(tuple(names[start:end]), [])
                if len(labels) == 1:  # of `x,y` and `x, y`, either may be meant
                    readings.append((best[end][0], [*labels, *best[end][1]]))
            best[start] = min(readings, key=lambda reading: reading[0])
        return best[0][1]

    def _named(self, name: str) -> list[Block]:
        if name in self._labelled:
            outer, *others = self._labelled[name]
            if any(other is not outer for other in others):
                raise self._choose(f"the label {name!r} is used more than once.")
            found = [block for block in self._displays if outer and block.lies_in(outer)]
            problem = f"the label {name!r} is on no block of formulas."
        elif _LINE.fullmatch(name):
            found = self._at_line(name)
            problem = f"line {name} is in no block of formulas."
        else:
            found, nearest = [], get_close_matches(name, self._labelled, n=1)
            guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
            problem = f"there is no label {name!r}.{guess}"
        if not found:
            raise self._choose(problem)
        return found

    def _lines(self, block: Block) -> range:
        return range(self._source.line(block.at), self._source.line(block.end or block.start) + 1)

    def _body(self, block: Block) -> str:
        """A block's text, and that of the macros that it uses."""
        text = self._macros.text[block.start : block.end or block.start + 200]
        used = (self._macros.meaning(n, block.at) for n in set(re.findall(r"\\[a-zA-Z]+", text)))
        return " ".join([text, *(macro.body[:200] for macro in used if macro)])

    def _candidates(self) -> list[Block]:
        """The blocks that speak of rates, flows, shares or SNRs; else all with a relation."""
        related = [block for block in self._displays if _RELATION.search(self._body(block))]
        likely = [block for block in related if _SUBJECT.search(self._body(block))]
        return likely or related or self._displays

    def _choose(self, problem: str) -> InputError:
        name, candidates = self._source.name, self._candidates()
        if not candidates:
            return InputError(
                f"{name}: {problem or 'there is nothing to read.'} From line 1 on, the file has no "
                r"displayed formulas, such as \begin{align} ... \end{align}."
            )
        listed = [self._described(block) for block in candidates[:_MOST_LISTED]]
        listed += [f"  and {len(candidates) - len(listed)} more"] * (len(candidates) > len(listed))
        advice = f"Name one or more of these, as {name}:LABEL or {name}:LINE,LINE"
        return InputError("\n".join([f"{name}: {problem}", advice, *listed]))

    def _described(self, block: Block) -> str:
        lines = self._lines(block)
        labels = block.labels or (block.parent.labels if block.parent else [])
        body = self._macros.text[block.start : block.end or block.start + 200][:400]
        start = one_line(re.sub(r"\\(label|begin|end)\{[^{}]*\}|&", "", body))[:44]
        where = f"lines {lines[0]}-{lines[-1]}" if len(lines) > 1 else f"line {lines[0]}"
        return f"  {where:<15} {one_line(', '.join(labels[:2])):<16} {start}"


def _squeezed(text: str) -> str:
    return "".join(text.split())
