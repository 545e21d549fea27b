"""The settings in a block's comments or in a glossary, which say what is otherwise inferred."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from diamond_sym.model.assumptions import Model
from diamond_sym.model.errors import DiamondError, InputError
from diamond_sym.model.links import MAX_RELAYS
from diamond_sym.model.network import Network, transmitters_named
from diamond_sym.model.spec import Kind
from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.syntax.blocks import Block
from diamond_sym.reading.latex.syntax.source import Source

_COMMENT = re.compile(r"(?:%|<!--)[ \t]*diamond-sym:(.*?)(?:-->.*)?$", re.MULTILINE)
_FORMS = (
    "kind=inner, kind=outer, network=NAME, model=WORDS, nodes=A/B/RELAY/..., "
    "states=NODES/NODES/..., order=sender, order=listener, split"
)


@dataclass(frozen=True)
class Settings:
    """What the settings say."""

    kind: Kind | None = None
    network: Network | None = None
    nodes: Naming | None = None
    states: tuple[str, ...] = ()
    """The transmitters of the author's states 1, 2, ..."""
    split: bool = False
    model: Model | None = None
    order: Literal["sender", "listener"] | None = None
    """Which node comes first in an SNR's subscript, where a link's two directions differ."""


def is_setting(line: str) -> bool:
    """Whether a line of a glossary is one."""
    return bool(re.match(rf"\s*({'|'.join(_VALUES)})\s*(=|,|$)|\s*[a-z]{{4,}}\s*=", line))


def comments_in(source: Source, blocks: Sequence[Block]) -> Iterator[tuple[int, str]]:
    """The offset and text of the settings in some blocks, or on the line above one."""
    for block in blocks:
        start, above = source.line_before(block.at)
        start = start if above.lstrip().startswith(("%", "<!--")) else block.at
        for comment in _COMMENT.finditer(source.raw, start, block.end or 0):
            yield comment.start(), comment[1]


def values_of(source: Source, lines: Iterable[tuple[int, str]]) -> dict[str, Any]:
    """What some lines of settings say. A later one replaces an earlier one."""
    found: dict[str, Any] = {}
    for at, line in lines:
        for setting in re.split(rf",\s*(?=[a-z]+\s*=|{'|'.join(_VALUES)})", line):
            key, _, text = (part.strip() for part in setting.partition("="))
            try:
                if key == "model" and found.get(key, Model(text)) != Model(text):
                    raise InputError(
                        f"the model is {found[key]} above, and {Model(text)} here. Give all its "
                        "words in one setting, as in model=real,full-duplex."
                    )
                found[key] = _VALUES[key](text) if key in _VALUES else None
                if found[key] is None or found[key] is False:
                    raise InputError(f"{setting.strip()!r} is none of {_FORMS}.")
            except DiamondError as error:
                raise source.error(at, str(error)) from None
    return found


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
    "order": lambda text: text if text in ("sender", "listener") else None,
    "states": _states,
    "split": lambda text: not text,
}
