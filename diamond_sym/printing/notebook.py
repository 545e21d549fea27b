"""Specs and results as Jupyter displays them."""

from diamond_sym.model.errors import LimitError
from diamond_sym.printing.latex.document import describe
from diamond_sym.printing.markdown import Markdown


def as_markdown(value: object) -> str:
    """A value as Markdown, or why it is too large for that."""
    markdown = Markdown()
    try:
        return markdown.join(describe(value, markdown))
    except LimitError as error:
        return markdown.text(f"{value!r:.200} is too large to display: {error}")
