"""The displayed blocks of a file, and those that a user names by label or by line."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from diamond_sym.model.errors import InputError
from diamond_sym.model.notation import one_line
from diamond_sym.reading.latex.syntax.macros import Macros
from diamond_sym.reading.latex.syntax.source import MAX_DEPTH, Source
from diamond_sym.reading.latex.syntax.words import DISPLAY

MAX_MARKS = 100_000
INLINE = "$"
MOST_LISTED = 40

_MARK = re.compile(
    r"\\(?P<what>begin|end|label)\s*\{(?P<name>[^{}]*)\}|\\[a-zA-Z]+|\\.|\$\$?|\n[ \t]*\n"
)
_LINE = re.compile(r"(?:(?P<file>.+\.tex):)?(?P<line>[0-9]{1,9})")
_REFERENCE = re.compile(
    r"(?P<dash>(?:-|–|\bto\b)[-\s}~(]*(?:\\text\{\(?)?)?\\(?:eq|c|auto)?ref\{(?P<label>[^{}]*)\}"
)
_RELATION = re.compile(r"\\[lg]eq?(q|slant)?(?![a-zA-Z])|[<>=≤≥⩽⩾]")
_SUBJECT = re.compile(r"\\mu|\\gamma|[μµγ]|(?<![_{\w])(F_|R_\{?(?![0-9]{2})[aAbB12])|SNR")


@dataclass(eq=False)
class Block:
    """An environment. Its body runs from `start` to `end`, which is None if it is never closed."""

    name: str
    at: int
    start: int
    parent: Block | None
    end: int | None = None
    labels: list[str] = field(default_factory=list)

    @property
    def all_labels(self) -> list[str]:
        """Its own, and then those of the environment round it."""
        return self.labels + (self.parent.labels if self.parent else [])

    @property
    def environments(self) -> list[Block]:
        """Those that it stands in, from the innermost."""
        found: list[Block] = []
        outer = self.parent
        while outer and len(found) < MAX_DEPTH:
            found, outer = [*found, outer], outer.parent
        return found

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
        self.displays: list[Block] = []
        self._labelled: dict[str, list[Block | None]] = defaultdict(list)
        self._current: Block | None = None
        self._inline: Block | None = None
        self.inlines: list[Block] = []
        """The formulas in the prose."""
        self._label_places: dict[str, int] = {}
        for count, mark in enumerate(_MARK.finditer(macros.text, 0, source.end)):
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
                self._label_places[name] = mark.start()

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

    def named_by(self, name: str) -> list[Block]:
        """The blocks of a label or a line. None if it is no name, or if it is a label twice."""
        try:
            return self._named(name)
        except InputError:
            return []

    def places(self, names: Sequence[str]) -> list[tuple[str, int]]:
        """The input file and the line that each name stands at."""
        places = []
        for name in self._rejoined(names):
            if (at := self._label_places.get(name)) is not None:
                places.append((self._source.input_of(at), self._source.line(at)))
            elif line := _LINE.fullmatch(name):
                places.append((line["file"] or "", int(line["line"])))
        return places

    def referred_to(self, block: Block) -> list[Block]:
        """The displays that a block names, as in "subject to (3), (5)-(7)"."""
        found: list[Block] = []
        for reference in _REFERENCE.finditer(self._macros.text, block.start, block.end or 0):
            named = self._named(reference["label"].strip()) if reference["label"] else []
            if reference["dash"] and found and named:
                found += [x for x in self.displays if found[-1].at < x.at < named[0].at]
            found += named
        return found

    def select(self, names: Sequence[str]) -> list[Block]:
        """The blocks with these labels or lines, or the only candidate if none is named."""
        chosen = [block for name in self._rejoined(names) for block in self._named(name)]
        if not names:
            chosen = self.candidates()
            if len(chosen) != 1:
                raise self._choose("more than one block may hold constraints." * bool(chosen))
        for block in chosen:
            if block.end is None:
                raise self._source.error(block.at, f"this {block.name} is never closed.")
        return sorted({block.at: block for block in chosen}.values(), key=lambda block: block.at)

    def prose_before(self, block: Block) -> str:
        """The text that leads to a block, from the last display or heading."""
        ends = (other.end for other in self.displays if other.end and other.end < block.at)
        text = self._macros.text[max([block.at - 800, 0, *ends]) : block.at]
        return re.split(r"\\(?:sub)*section|\n#+ |\\end\{(?:\w*proof|theorem|abstract)\}", text)[-1]

    def prose_after(self, block: Block) -> tuple[int, int]:
        """The offsets of the sentence that follows a block."""
        start = block.end or block.start
        text = self._macros.text[start : min(start + 400, self._source.end)]
        end = re.search(r"(?<!\\)\.\s|\n\s*\n|\\begin|\\\[|\Z", text)
        return start + len(re.findall(r"^\$*", text)[0]), start + (end.start() if end else 0)

    def _meaning(self, mark: re.Match[str]) -> tuple[str | None, str]:
        """Whether a mark begins or ends an environment, or is a label; and of what name."""
        macro = self._macros.meaning(mark[0], at := mark.start())
        if macro and len(macro.body) < 80 and (alias := _MARK.fullmatch(macro.body.strip())):
            mark = alias  # such as \be for \begin{equation}
        text, inside = mark[0], self._current.name if self._current else ""
        if text in ("\\[", "\\]"):
            return "begin" if text == "\\[" else "end", "\\["
        if text == "$$" and (inside == "$$" or not (self._inline or DISPLAY.fullmatch(inside))):
            return "end" if inside == "$$" else "begin", "$$"
        if text.isspace():
            self._inline = None
        elif text in ("$", "$$", "\\(", "\\)") and not DISPLAY.fullmatch(inside):
            self._switch_inline(text, at)
        return mark["what"], (mark["name"] or "").strip()

    def _switch_inline(self, sign: str, at: int) -> None:
        """A dollar sign ends one formula or begins one, and two in a row do both."""
        opened, self._inline = self._inline, None
        if opened and sign != "\\(":
            opened.end = at
            self.inlines.append(opened)
        if sign in ("$$", "\\(") or (sign == "$" and not opened):
            self._inline = Block(INLINE, at + (sign == "$$"), at + len(sign), self._current)

    def _begin(self, name: str, mark: re.Match[str]) -> None:
        is_display = bool(DISPLAY.fullmatch(name))
        if self._current and DISPLAY.fullmatch(self._current.name):
            if not is_display:
                return  # what is nested in a display belongs to its body
            self._current = self._current.parent
        if name != "document":
            self._current = Block(name, mark.start(), mark.end(), self._current)
            self.displays += [self._current] * is_display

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
        """The displays on a line, or else the relations in its prose."""
        if not (place := _LINE.fullmatch(name)):
            return []
        here = [
            block
            for block in (*self.displays, *self.inlines)
            if int(place["line"]) in self.lines(block)
            and self._source.input_of(block.at) == (place["file"] or "")
        ]
        shown = [block for block in here if block.name != INLINE]
        return shown or [block for block in here if _RELATION.search(self._body(block))]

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
            found = [block for block in self.displays if outer and block.lies_in(outer)]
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

    def lines(self, block: Block) -> range:
        """The lines of a block in its file."""
        first = self._source.line(block.at)
        return range(first, max(first, self._source.line(block.end or block.start)) + 1)

    def _body(self, block: Block) -> str:
        """A block's text, and that of the macros that it uses."""
        text = self._macros.text[block.start : block.end or block.start + 200]
        used = (self._macros.meaning(n, block.at) for n in set(re.findall(r"\\[a-zA-Z]+", text)))
        return " ".join([text, *(macro.body[:200] for macro in used if macro)])

    def candidates(self) -> list[Block]:
        """The blocks that speak of rates, flows, shares or SNRs; else all with a relation."""
        related = [block for block in self.displays if _RELATION.search(self._body(block))]
        likely = [block for block in related if _SUBJECT.search(self._body(block))]
        return likely or related or self.displays

    def _choose(self, problem: str) -> InputError:
        name, candidates = self._source.name, self.candidates()
        if not candidates:
            return InputError(
                f"{name}: {problem or 'there is nothing to read.'} From line 1 on, the file has no "
                r"displayed formulas, such as \begin{align} ... \end{align}."
            )
        listed = [self._described(block) for block in candidates[:MOST_LISTED]]
        listed += [f"  and {len(candidates) - len(listed)} more"] * (len(candidates) > len(listed))
        advice = f"Name one or more of these, as {name}:LABEL or {name}:LINE,LINE"
        return InputError("\n".join([f"{name}: {problem}", advice, *listed]))

    def _described(self, block: Block) -> str:
        lines = self.lines(block)
        labels = block.labels or (block.parent.labels if block.parent else [])
        body = self._macros.text[block.start : block.end or block.start + 200][:400]
        start = one_line(re.sub(r"\\(label|begin|end)\{[^{}]*\}|&", "", body))[:44]
        where = f"lines {lines[0]}-{lines[-1]}" if len(lines) > 1 else f"line {lines[0]}"
        where = f"{file}:{lines[0]}" if (file := self._source.input_of(block.at)) else where
        return f"  {where:<15} {one_line(', '.join(labels[:2])):<16} {start}"


def _squeezed(text: str) -> str:
    return "".join(text.split())
