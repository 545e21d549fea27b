"""Specs, proofs, closed forms and tables as plain text, within a given number of columns."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from diamond_sym.model.notation import Notation, one_line
from diamond_sym.model.spec import Spec
from diamond_sym.printing import descriptions
from diamond_sym.printing.breaking import Line, break_lines
from diamond_sym.printing.markup import Equation, Markup, Table

if TYPE_CHECKING:
    from diamond_sym.solving.closed_form import ClosedForm

WIDTH = 100
_STEP = 2  # of indentation


def closed_form_text(form: ClosedForm, width: int = WIDTH) -> str:
    """The formulas of an optimum, and the conditions under which they hold."""
    text = Text(width)
    return "\n".join(descriptions.describe_closed_form(form, text))


@dataclass(frozen=True)
class Text(Markup):
    """For a terminal or a pipe."""

    width: int = WIDTH
    notation = Notation()

    def text(self, words: str) -> str:
        return one_line(words)

    def inline(self, formula: str) -> str:
        return formula

    def paragraph(self, *lines: str) -> str:
        return "\n".join(self._wrapped(line) for line in lines)

    def equations(self, rows: Iterable[Equation], spec: Spec | None = None) -> str:
        """Labels stand in a column of their own if there is room, and else above their rows."""
        rows = list(rows)
        labels = [one_line(row.label or row.name) for row in rows]
        margin = max(map(len, labels), default=0) + _STEP
        if margin > self.width * 0.3:
            margin = _STEP
        lines = []
        for label, row in zip(labels, rows, strict=True):
            first, *others = self._broken(row.formula, margin)
            if label and margin == _STEP:
                lines += [self._wrapped(label), first, *others]
            else:
                lines += [label + first[len(label) :], *others]
        return "\n".join(lines)

    def table(self, table: Table) -> str:
        """Aligned columns, or one block a row where they are too wide."""
        rows = [table.header, *table.rows]
        widths = [max(map(len, column)) + _STEP for column in zip(*rows, strict=True)]
        if sum(widths) - _STEP <= self.width:
            return "\n".join("".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        lines = []
        for first, *cells in table.rows:
            lines.append(self._wrapped(f"{table.header[0]}: {first}"))
            for head, cell in zip(table.header[1:], cells, strict=True):
                lines += self._broken(f"{head}: {cell}", _STEP)
        return "\n".join(lines)

    def _wrapped(self, line: str) -> str:
        return textwrap.fill(
            line, self.width, subsequent_indent=" " * _STEP, break_on_hyphens=False
        )

    def _broken(self, formula: str, margin: int) -> Iterator[str]:
        def fits(line: Line, share: float) -> bool:
            return _STEP * line.indent + len(line.text) <= share * (self.width - margin)

        for indent, text in break_lines(formula, fits):
            yield " " * (margin + _STEP * indent) + text
