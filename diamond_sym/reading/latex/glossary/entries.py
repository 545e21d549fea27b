"""The glossary of one constraint set: what was inferred, with its evidence, and what is missing."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from diamond_sym.model.errors import InputError
from diamond_sym.reading.latex.syntax.source import Source

Status = Literal["given", "inferred", "needed", "remark"]


class Entry(NamedTuple):
    """One line of a glossary. A remark says what no line can, and is printed as a comment."""

    text: str
    status: Status
    evidence: str
    where: str

    def __str__(self) -> str:
        comment = ": ".join(filter(None, [self.where, self.evidence]))
        if self.status == "remark":
            return f"% {self.text}: {comment}"
        return f"{self.text:<36} % {'CHECK, ' * (self.status == 'needed')}{comment}"


class MissingEntries(InputError):
    """Symbols whose meaning would change a number, and that nothing settles."""

    def __init__(self, message: str, entries: Sequence[Entry] = ()) -> None:
        super().__init__(message)
        self.entries = tuple(entries)


class Glossary:
    """The entries that are gathered while one constraint set is read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._entries: dict[str, tuple[Entry, int]] = {}

    @property
    def entries(self) -> list[Entry]:
        """In the order in which they were settled."""
        return [entry for entry, _ in self._entries.values()]

    def add(self, at: int, text: str, evidence: str, status: Status = "inferred") -> None:
        """Record an entry, unless one for the same symbol is there."""
        entry = Entry(text, status, evidence, self._source.where(at))
        if status == "given":
            self._entries.pop(_key(text), None)
        key = _key(text) + f"{at}" * (status == "remark")
        self._entries.setdefault(key, (entry, at))

    def need(self, at: int, suggestion: str, why: str) -> None:
        """Record a line that the user must give. Reading goes on, to find the others."""
        self._entries.pop(_key(suggestion), None)
        self.add(at, suggestion, why, "needed")

    def require_complete(self) -> None:
        """Stop with every line that is needed, ready to paste."""
        needed = [(entry, at) for entry, at in self._entries.values() if entry.status == "needed"]
        if needed:
            (first, at), file = needed[0], Path(self._source.name).with_suffix(".glossary")
            count = "this line" if len(needed) == 1 else f"these {len(needed)} lines"
            cause = (
                f"{first.evidence}. A guess could change a rate, so correct {count} and save "
                f"{'it' if len(needed) == 1 else 'them'} in {file}:"
            )
            lines = [self._source.located(at, cause), *(str(entry) for entry, _ in needed)]
            raise MissingEntries("\n".join(lines), self.entries)


def _key(line: str) -> str:
    """What a line is about, however that is typed."""
    return re.sub(r"[{}\s]", "", line.partition(":=")[0])
