"""The `% diamond-sym:` comments in a block, which say what would otherwise be inferred."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from diamond_sym.model.assumptions import Model
from diamond_sym.model.errors import DiamondError, InputError
from diamond_sym.model.links import MAX_RELAYS
from diamond_sym.model.network import Network, transmitters_named
from diamond_sym.model.spec import Kind
from diamond_sym.reading.latex.meaning.nodes import Naming
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.source import Source

_COMMENT = re.compile(r"%[ \t]*diamond-sym:(.*)")
_FORMS = (
    "kind=inner, kind=outer, network=NAME, model=WORDS, nodes=A/B/RELAY/..., "
    "states=NODES/NODES/..., split"
)


@dataclass(frozen=True)
class Settings:
    """What the comments say."""

    kind: Kind | None = None
    network: Network | None = None
    nodes: Naming | None = None
    states: tuple[str, ...] = ()
    """The transmitters of the author's states 1, 2, ..."""
    split: bool = False
    model: Model | None = None


def settings_in(source: Source, blocks: Sequence[Block]) -> Settings:
    """The settings in some blocks, or on the line above one. A later one replaces an earlier."""
    found: dict[str, Any] = {}
    for block in blocks:
        above = source.line_before(block.at)
        start = block.at - source.column(block.at) + 1 - len(above)
        start = start if above.lstrip().startswith("%") else block.at
        for comment in _COMMENT.finditer(source.raw, start, block.end or 0):
            for setting in re.split(rf",\s*(?=[a-z]+\s*=|{'|'.join(_VALUES)})", comment[1]):
                key, _, text = (part.strip() for part in setting.partition("="))
                try:
                    if key == "model" and found.get(key, Model(text)) != Model(text):
                        raise InputError(
                            f"the model is {found[key]} above, and {Model(text)} here. Give all "
                            "its words in one setting, as in model=real,full-duplex."
                        )
                    found[key] = _VALUES[key](text) if key in _VALUES else None
                    if found[key] in (None, False):
                        raise InputError(f"{setting.strip()!r} is none of {_FORMS}.")
                except DiamondError as error:
                    raise source.error(comment.start(), str(error)) from None
    return Settings(**found)


def _nodes(text: str) -> Naming | None:
    names = [name.strip() for name in text.split("/")]
    naming = Naming.listed(names)
    is_sound = 2 <= len(names) == len(naming.nodes) <= MAX_RELAYS + 2
    return naming if is_sound and all(map(str.isalnum, naming.nodes)) else None


def _states(text: str) -> tuple[str, ...]:
    return tuple("".join(transmitters_named(state)) for state in text.split("/"))


_VALUES: dict[str, Callable[[str], Any]] = {
    "kind": lambda text: text if text in ("inner", "outer") else None,
    "network": Network,
    "model": lambda text: Model(text) if text else None,
    "nodes": _nodes,
    "states": _states,
    "split": lambda text: not text,
}
