"""The states of a paper's own numbered phases, from the links that each one uses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from sympy import Symbol

from diamond_sym.compiler.normal.implied_states import carries, sources_of
from diamond_sym.compiler.passes import as_written, with_named_time
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import links_in, mode_of, mu, state_of, unnamed_share
from diamond_sym.reading.latex.syntax.paper import Paper


def are_own(
    paper: Paper, numbered: Mapping[Symbol, str], is_mu: bool, spec: Callable[[], Spec]
) -> bool:
    """Whether numbered shares count a paper's phases: as our states, they would carry dead links.

    With `mu`, a dead link is more likely a slip, unless half of the phases 1, 2, ... have one.
    """
    is_counted = sorted(map(int, numbered.values())) == [*range(1, len(numbered) + 1)]
    if is_mu and not (is_counted and paper.says(r"\b(phase|slot|mode|state)s?\b")):
        return False
    try:
        count = len(_misfits(spec()))
    except DiamondError:  # the network has fewer states
        return True
    return 2 * count >= len(numbered) if is_mu else count > 0


def _misfits(spec: Spec) -> set[Symbol]:
    program = as_written(spec)
    return {
        share
        for row in program.rows
        for share in row.terms.keys() & {*program.shares}
        for link in links_in(row.terms[share])
        if (state := state_of(share))
        and not carries(spec.network.state(state), link, sources_of(row, program))
    }


def states_of(
    phases: Mapping[Symbol, str],
    rows: Sequence[Constraint],
    build: Callable[[Sequence[Constraint]], Spec],
) -> dict[Symbol, Symbol]:
    """For each phase, the share of the state that its links imply, or else one without a state.

    Phases of one state are its modes, each with a time of its own.
    """
    shares = {share: unnamed_share(f"phase {number}") for share, number in phases.items()}
    for _ in range(2):  # one phase's state may settle another's
        found = _implied(build([row.substitute(shares) for row in rows]))
        shares = {phase: found.get(share, share) for phase, share in shares.items()}
    counts = Counter(map(state_of, shares.values()))
    return {
        phase: mu(state) if (state := state_of(share)) and counts[state] == 1 else share
        for phase, share in shares.items()
    }


def _implied(spec: Spec) -> dict[Symbol, Symbol]:
    meanings = with_named_time(spec).meanings
    open_shares = (x for x in spec.shares if not state_of(x) and meanings[x].is_Symbol)
    states = {share: state_of(meanings[share]) for share in open_shares}
    return {share: mu(state, mode_of(share)) for share, state in states.items() if state}
