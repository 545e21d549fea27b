"""What can go wrong. Every message says where, what, and the way out."""

from collections.abc import Iterable
from difflib import get_close_matches


class DiamondError(Exception):
    """The base of every error that diamond-sym raises.

    >>> import diamond_sym as ds
    >>> try:
    ...     ds.load("cutsett")
    ... except ds.DiamondError as error:
    ...     print(error)
    unknown spec 'cutsett'. Did you mean 'cutset'?
    """


class InputError(DiamondError, ValueError):
    """A name, link, SNR, option or file that cannot be used.

    >>> import diamond_sym as ds
    >>> ds.Channel.named("IIII")
    Traceback (most recent call last):
    diamond_sym.model.errors.InputError: unknown channel 'IIII'. Did you mean 'III'?
    """


class SpecError(DiamondError, ValueError):
    """A spec that is malformed, is not linear, or is used on a network where it is not valid.

    >>> import diamond_sym as ds
    >>> ds.cutset() + ds.load("mdf")
    Traceback (most recent call last):
    diamond_sym.model.errors.SpecError: cutset is an outer bound. Only protocols can share time.
    """


class LimitError(DiamondError):
    """A request past a stated limit of size.

    >>> import diamond_sym as ds
    >>> try:
    ...     ds.cuts_table("diamond-5")
    ... except ds.LimitError as error:
    ...     print(error)
    the limit of a table of cuts by states is 4 relays, and diamond-5 has 5.
    """


class SolveError(DiamondError):
    """A linear program that is infeasible or unbounded, or whose optimum cannot be certified.

    >>> import diamond_sym as ds
    >>> eager = ds.Spec("eager", "inner", "ab", [ds.R_a <= 1, ds.R_a >= 2, ds.R_b <= 0])
    >>> try:
    ...     ds.solve(eager, ds.Channel.parse("ab=0"))
    ... except ds.SolveError as error:
    ...     print(str(error).splitlines()[0])
    eager is infeasible on this channel: no schedule satisfies its constraints.
    """


class InfeasibleError(SolveError):
    """A spec that no schedule satisfies."""


class OutputError(DiamondError):
    """A file that cannot be written.

    >>> import diamond_sym as ds
    >>> ds.plot(ds.region(ds.cutset(), ds.Channel.named("I")), "absent/cutset.pdf")
    Traceback (most recent call last):
    diamond_sym.model.errors.OutputError: cannot write absent/cutset.pdf: there is no folder absent.
    """


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest match or else all the choices."""
    by_stem = {choice.lower().lstrip("-"): choice for choice in known}  # all flags have dashes
    nearest = get_close_matches(name.lower().lstrip("-"), by_stem, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {what} {name!r}. Did you mean {by_stem[nearest[0]]!r}?")
    return InputError(f"unknown {what} {name!r}. Choose from: {', '.join(by_stem.values())}.")
