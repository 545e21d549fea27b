"""Text, formulas and tables as Markdown, with only the LaTeX that MathJax knows."""

from __future__ import annotations

import re
from collections.abc import Iterable

from diamond_sym.model.notation import one_line
from diamond_sym.model.spec import Spec
from diamond_sym.printing.latex.formulas import LatexNotation, aligned
from diamond_sym.printing.markup import Equation, Markup, Table, at_most

MAX_CHARACTERS = 50_000

# MathJax reads few escapes inside \text, so these characters go outside it.
_OUTSIDE_TEXT = {
    **{character: "\\" + character for character in "_%&#${}"},
    "\\": r"\backslash ",
    "~": r"{\sim}",
    "^": r"{\wedge}",
    "<": r"{\lt}",
    ">": r"{\gt}",
    "|": r"\vert ",
    "`": r"\prime ",
}
_SPECIAL = re.escape("".join(_OUTSIDE_TEXT))


def _text_in_formula(words: str) -> str:
    pieces = re.findall(f"[{_SPECIAL}]|[^{_SPECIAL}]+", one_line(words))
    return "{" + "".join(_OUTSIDE_TEXT.get(piece, rf"\text{{{piece}}}") for piece in pieces) + "}"


class Markdown(Markup):
    """For a notebook."""

    notation = LatexNotation(_text_in_formula)

    def text(self, words: str) -> str:
        # A dollar sign or a backslash in an element of its own cannot open a formula.
        entities = re.sub(r"[\\`*_\[\]<>|#&~$]", lambda m: f"&#{ord(m[0])};", one_line(words))
        return re.sub("&#(36|92);", r"<span>\g<0></span>", entities)

    def paragraph(self, *lines: str) -> str:
        return "  \n".join(lines)

    def lead_in(self, words: str, equations: str) -> str:
        return self.join([words, equations])

    def equations(self, rows: Iterable[Equation], spec: Spec | None = None) -> str:
        rows = at_most(MAX_CHARACTERS, rows, "a browser takes seconds to set more")
        body = " \\\\\n".join(
            " \\\\\n".join(lines) + (f" && {_text_in_formula(row.label)}" if row.label else "")
            for row, lines in zip(rows, aligned([row.formula for row in rows]), strict=True)
        )
        return f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n$$"

    def table(self, table: Table) -> str:
        rows = [table.header, [":--"] * len(table.header), *table.rows]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
