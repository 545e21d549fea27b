"""Rich display in Jupyter, without the values having to know how they are printed."""

from collections.abc import Callable

_as_markdown: Callable[[object], str] = repr


def use(as_markdown: Callable[[object], str]) -> None:
    """Say how values are shown. The package does so, since `printing` comes after `model`."""
    global _as_markdown
    _as_markdown = as_markdown


class Displayed:
    """A value that Jupyter shows as Markdown, with LaTeX mathematics."""

    def _repr_markdown_(self) -> str:
        return _as_markdown(self)
