"""The pieces of a formula.

A lexeme's kind is one character. Those of formulas are listed in `grammar.lark`. The others
part formulas: a line break, a wide space, `.` for a full stop or a remark, `&` for "and", `∀` for
"for", `?` for "if", `!` for "otherwise", and `#` for a tag.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from diamond_sym.reading.latex.syntax import words
from diamond_sym.reading.latex.syntax.names import Name

ENDS_OPERAND = "x1)]}›⟩⦄⁺…"
STARTS_OPERAND = "x1f([{‹÷√∑∏𝟙⦃"


@dataclass(frozen=True)
class Lexeme:
    """One piece of a formula, and its offset in the file."""

    kind: str
    text: str
    at: int
    name: Name | None = None

    @property
    def is_equals(self) -> bool:
        """Whether it is an equals sign."""
        return self.kind == "≤" and words.RELATIONS[self.text] == "=="


def shape(run: Sequence[Lexeme]) -> str:
    """The kinds of some lexemes, as a string that patterns can match."""
    return "".join(lexeme.kind for lexeme in run)
