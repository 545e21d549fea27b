"""The symbols that specs are written in.

A symbol's meaning is its name, so it survives substitution and pickling. Unknowns carry no sympy
assumptions, because sympy would turn a row such as `R_a >= 0` into `True`. A name may end in a
part, as in `mu_9[2]`: protocols that share time each have their own part of a state. A time share
may have a mode, as in `mu_13(beam to a)`, and `mu_*` is time for which no state is named.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from numbers import Integral
from typing import NamedTuple

from sympy import Basic, Indexed, Piecewise, Symbol

from diamond_sym.model.errors import InputError
from diamond_sym.model.links import NODES, directed_name, is_link, snr_name
from diamond_sym.model.network import State, transmitters_named

StateName = int | str | State | Iterable[str]
"""A state's number, or its transmitters as in `"a b 2"`."""

R_a = Symbol("R_a")
R_b = Symbol("R_b")
RATES = {"a": R_a, "b": R_b}
LEFTOVER = Symbol("mu_*")
"""The share of the time that a spec gives to no state by name."""

_STATE = r"(\d+|\{[ab1-8,]+\})"
_SHARE = re.compile(rf"mu_(?:{_STATE}|\*)(?:\((.+)\))?")
_PART = re.compile(r"(.+)\[(\d+)\]")


class Flow(NamedTuple):
    """What a flow's symbol stands for."""

    sender: str
    receiver: str
    state: int | str


def mu(state: StateName, mode: str | int | None = None) -> Symbol:
    """The fraction of time in a state: `mu(9)`, or by its transmitters `mu("a b 2")`.

    A `mode` names one of several uses of the state, each with a share of its own, as in
    `mu(13, "beam to a")`. `mu(13)` is then one more use, and not their sum.

    >>> import diamond_sym as ds
    >>> ds.mu(9)
    mu_9
    """
    return _share(_state_text(state), mode)


def unnamed_share(mode: str | int | None = None) -> Symbol:
    """A fraction of time that is not known to belong to one state."""
    return _share("*", mode)


def F(sender: str | int, receiver: str | int, state: StateName) -> Symbol:
    """The information that `sender` passes to `receiver` in a state, per channel use overall.

    >>> import diamond_sym as ds
    >>> ds.F("a", 1, 9)
    F_{a,1}^9
    """
    ends = [str(node).lower() for node in (sender, receiver)]
    if not set(ends) <= set(NODES) or ends[0] == ends[1]:
        raise InputError(
            f"F({sender!r}, {receiver!r}, ...): a flow joins two of the nodes a, b, 1, 2, ..."
        )
    return Symbol(f"F_{{{','.join(ends)}}}^{_state_text(state)}")


def gamma(link: str | int, listener: str | int | None = None) -> Symbol:
    """The SNR of a link, as a ratio of powers, or with two nodes that from one to the other.

    Where a link is reciprocal, both its directions stand for its one SNR.

    >>> import diamond_sym as ds
    >>> ds.gamma("a1") == ds.gamma("1a")
    True
    >>> ds.gamma("1", "a")
    gamma_1_to_a
    """
    return _gamma(str(link) if listener is None else directed_name([str(link), str(listener)]))


def power(node: str, state: int, number: int = 1) -> Symbol:
    """The power of a node in a state. Further uses of one state are numbered from 2."""
    return Symbol(f"p_{node}_{state}" + f"_{number}" * (number > 1))


def power_of(symbol: Symbol) -> tuple[str, int, int] | None:
    """The arguments with which `power` gives a symbol's name, or None."""
    match = re.fullmatch(r"p_([ab1-8])_([1-9]\d*)(?:_([1-9]\d*))?", split_part(symbol)[0])
    return (match[1], int(match[2]), int(match[3] or 1)) if match else None


@lru_cache(maxsize=1024)
def _gamma(link: str) -> Symbol:
    return Symbol(f"gamma_{snr_name(link)}", nonnegative=True)


@lru_cache(maxsize=4096)
def state_of(symbol: Symbol) -> int | str | None:
    """The state of which `symbol` is a time share, or None. On a network it is a number."""
    match = _SHARE.fullmatch(split_part(symbol)[0])
    return _state_name(match[1]) if match and match[1] else None


@lru_cache(maxsize=4096)
def is_share(symbol: Basic) -> bool:
    """Whether `symbol` is a time share, with or without a state."""
    return bool(symbol.is_Symbol and _SHARE.fullmatch(split_part(symbol)[0]))


def mode_of(share: Symbol) -> str | None:
    """The use of its state that a time share is for, or None."""
    match = _SHARE.fullmatch(split_part(share)[0])
    return match[2] if match else None


def in_state(share: Symbol, state: StateName) -> Symbol:
    """The share of `state` that has the mode and the part of `share`."""
    return with_part(mu(state, mode_of(share)), split_part(share)[1])


def is_rate(symbol: Basic) -> bool:
    """Whether `symbol` is `R_a` or `R_b`, or a part of one."""
    return bool(symbol.is_Symbol) and split_part(symbol)[0] in ("R_a", "R_b")


def is_own(symbol: Symbol) -> bool:
    """Whether a symbol is its author's own: no SNR, rate, flow or time share."""
    return not link_of(symbol) and symbol_order(symbol)[0] == 2


@lru_cache(maxsize=4096)
def flow_of(symbol: Symbol) -> Flow | None:
    """The flow that `symbol` stands for, or None."""
    match = re.fullmatch(r"F_\{([ab1-8]),([ab1-8])\}\^" + _STATE, split_part(symbol)[0])
    return Flow(match[1], match[2], _state_name(match[3])) if match else None


@lru_cache(maxsize=4096)
def link_of(symbol: Symbol) -> str | None:
    """The link, or the direction of one, of which `symbol` is the SNR. Else None."""
    match = re.fullmatch(r"gamma_(..|._to_.)", symbol.name)
    return snr_name(match[1]) if match and is_link(match[1]) else None


@lru_cache(maxsize=4096)
def split_part(symbol: Symbol) -> tuple[str, int | None]:
    """A symbol's name without its part, and the part."""
    match = _PART.fullmatch(symbol.name)
    return (match[1], int(match[2])) if match else (symbol.name, None)


def with_part(symbol: Symbol, part: int | None) -> Symbol:
    """The copy of `symbol` that belongs to one part of a time-shared schedule."""
    name = split_part(symbol)[0]
    return Symbol(name if part is None else f"{name}[{part}]")


def canonical(symbol: Symbol) -> Symbol:
    """The one symbol of this name, whatever assumptions it was made with."""
    link = link_of(symbol)
    return gamma(link) if link else Symbol(symbol.name)


@lru_cache(maxsize=4096)
def symbol_order(symbol: Symbol) -> tuple[int, tuple[str | int, ...]]:
    """A sort key: rates, flows, other symbols, then time shares, with `mu_2` before `mu_10`."""
    rank = 0 if is_rate(symbol) else 1 if flow_of(symbol) else 3 if is_share(symbol) else 2
    pieces = re.split(r"(\d+)", symbol.name)  # `mu_*` thus comes after every `mu_9`
    return rank, tuple(int(piece) if index % 2 else piece for index, piece in enumerate(pieces))


@lru_cache(maxsize=1 << 16)
def symbols_in(expression: Basic) -> frozenset[Symbol]:
    """`free_symbols`, remembered: a large cut-set bound repeats each term thousands of times."""
    if expression.is_Symbol or isinstance(expression, Indexed):
        return frozenset([expression])
    return frozenset().union(*map(symbols_in, expression.args))


@lru_cache(maxsize=1 << 16)
def kinds_in(expression: Basic) -> frozenset[type]:
    """The classes of an expression and of all its parts, remembered likewise."""
    return frozenset([type(expression)]).union(*map(kinds_in, expression.args))


def links_in(term: Basic) -> frozenset[str]:
    """The links whose SNRs a term holds. Any link may choose among its cases, so not those."""
    if Piecewise not in kinds_in(term):
        return frozenset(filter(None, map(link_of, symbols_in(term))))
    parts = [value for value, _ in term.args] if isinstance(term, Piecewise) else term.args
    return frozenset().union(*map(links_in, parts))


def _share(state: str, mode: str | int | None) -> Symbol:
    if mode is None:
        return Symbol(f"mu_{state}")
    words = " ".join(str(mode).split())
    if not isinstance(mode, str | Integral) or not words or not words.isprintable():
        raise InputError(f'{mode!r} names no mode. Give a few words, as in mu(13, "beam to a").')
    return Symbol(f"mu_{state}({words})")


def _state_text(state: StateName) -> str:
    if isinstance(state, State):
        return str(state.number)
    if isinstance(state, Integral) and int(state) >= 1:
        return str(state)
    if not isinstance(state, Iterable):
        raise InputError(f"{state!r} names no state. States are numbered from 1.")
    return "{" + ",".join(transmitters_named(state)) + "}"


def _state_name(text: str) -> int | str:
    return int(text) if text.isdigit() else text.strip("{}")


def has_snr(term: Basic) -> bool:
    """Whether a term depends on the channel, if only in the choice among its cases."""
    return any(map(link_of, symbols_in(term)))
