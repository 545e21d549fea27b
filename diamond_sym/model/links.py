"""The names of nodes and of links. `a1` is a reciprocal link, and `a_to_1` one direction of it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

from diamond_sym.model.errors import InputError, LimitError

MAX_RELAYS = 8
TERMINALS = ("a", "b")
NODES = (*TERMINALS, *(str(relay) for relay in range(1, MAX_RELAYS + 1)))

ONE_WAY_LINK = r"[sd]r\d*|r\d*[sd]|sd|ds"
ARROW = re.compile(r"(?<![a-z])to(?![a-z])|\\to|->|→")
_ORNAMENT = r"^(\\?gamma|γ|snr)|[\s_{}$-]"

Arc = tuple[str, str]
"""A link with a direction: (transmitter, listener)."""

_Value = TypeVar("_Value")


def in_order(nodes: Iterable[str]) -> tuple[str, ...]:
    """Terminals first, then relays by number."""
    return tuple(sorted(nodes, key=NODES.index))


def node_name(text: str | int) -> str:
    """The one name of a node: `A` and `s` are `a`, `d` is `b`, and `r` and `r1` are `1`."""
    plain = re.sub(r"^r_?(?=\d)", "", str(text).strip().lower())
    if (node := {"s": "a", "d": "b", "r": "1"}.get(plain, plain)) not in NODES:
        raise InputError(f"unknown node {text!r}. The nodes are a, b, 1, 2, ..., or s, r and d.")
    return node


def link_name(text: str, *, one_way: bool = False) -> str:
    """The one name of a link, without a direction: `1a`, `A-1`, `γ_a1` and `1_to_a` are all `a1`.

    With `one_way`, the nodes may be a source, a relay and a destination: `sr`, `r2d` and `sd` are
    `a1`, `b2` and `ab`. That is not the default, since a table's `sd` is a standard deviation.
    """
    return "".join(in_order(_ends(text, one_way)))


def snr_name(text: str, *, one_way: bool = False) -> str:
    """Like `link_name`, but an arrow gives the direction: `1->a` and `1 to A` are `1_to_a`."""
    ends = _ends(text, one_way)
    return directed_name(ends) if ARROW.search(_plain(text)) else "".join(in_order(ends))


def directed_name(arc: Iterable[str]) -> str:
    """The name of one direction of a link."""
    return "_to_".join(arc)


def snr_in_latex(name: str) -> str:
    """The symbol of an SNR, as the paper writes it."""
    return r"\gamma_{" + name.replace("_to_", r" \to ") + "}"


def arcs_of(name: str) -> tuple[Arc, ...]:
    """The directions whose SNR goes by a name: one, or both of a reciprocal link."""
    arc = name[0], name[-1]
    return (arc,) if is_directed(name) else (arc, (arc[1], arc[0]))


def is_directed(name: str) -> bool:
    """Whether the name of an SNR is that of one direction."""
    return len(name) > 2


def is_link(text: str) -> bool:
    """Whether `text` names a link."""
    try:
        link_name(text)
    except (InputError, LimitError):
        return False
    return True


def distinct_links(names: Iterable[str]) -> list[str]:
    """The SNRs' own names, in the order given. Each direction of a link may be given once."""
    typed: dict[Arc, str] = {}
    links = []
    for name in names:
        links.append(link := snr_name(name, one_way=True))
        for arc in arcs_of(link):
            if arc in typed:
                spellings = "" if typed[arc] == name else f", as {typed[arc]!r} and {name!r}"
                raise InputError(
                    f"link {link} is given twice{spellings}. Give each link once, or its two "
                    f"directions as {directed_name(arc)} and {directed_name(arc[::-1])}."
                )
            typed[arc] = name
    return links


def paired(by_link: Mapping[str, _Value]) -> dict[str, _Value]:
    """A link is directed only where both directions are given. One alone is the reciprocal link."""
    return {
        name if directed_name((name[-1], name[0])) in by_link else link_name(name): value
        for name, value in by_link.items()
    }


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", str(text)).strip().lower()


def _ends(text: str, one_way: bool) -> str:
    """A link's two nodes, in the order in which they were typed."""
    plain = ARROW.sub("", _plain(text), count=1)
    ends = re.sub(_ORNAMENT, "", plain)
    if one_way and re.fullmatch(ONE_WAY_LINK, ends):
        ends = re.sub(r"r(?!\d)", "1", ends).translate(str.maketrans("sd", "ab", "r"))
    else:
        ends = re.sub(rf"{_ORNAMENT}|r(?=_?\d)", "", plain)
    if re.fullmatch(r"[ab](9|[1-9]\d+)|9[ab1-8]|[1-8]9", ends):
        raise LimitError(
            f"link {text!r}: the limit is {MAX_RELAYS} relays, numbered 1 to {MAX_RELAYS}."
        )
    if len(ends) == 2 and ends[0] != ends[1] and set(ends) <= set(NODES):
        return ends
    lookalike = "".join(dict.fromkeys(ends.translate(str.maketrans("liz", "112"))))
    guess = (
        f" Did you mean {link_name(lookalike)!r}?"
        if lookalike != ends and is_link(lookalike)
        else ""
    )
    raise InputError(
        f"unknown link {text!r}.{guess} A link joins two of the nodes a, b, 1, 2, ..., "
        f"as in a1, b2, ab or 12{', or is sr, rd or sd' * one_way}."
    )
