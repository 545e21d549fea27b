"""The entries of a glossary for the symbols of a spec that has been read."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from sympy import Symbol

from diamond_sym.model.links import snr_in_latex
from diamond_sym.model.spec import Spec
from diamond_sym.model.symbols import (
    flow_of,
    is_rate,
    is_share,
    link_of,
    mode_of,
    split_part,
    state_of,
)
from diamond_sym.reading.latex.glossary.entries import Glossary, Status
from diamond_sym.reading.latex.meaning.terms import Terms


def list_symbols(
    glossary: Glossary,
    terms: Terms,
    spec: Spec,
    states: Mapping[Symbol, Symbol],
    maximised: Collection[Symbol],
) -> None:
    """Say what each symbol is, unless an entry does already."""
    in_use = set().union(*(row.symbols for row in spec.constraints))
    for written, name in terms.spellings.items():
        symbol, at, left = states.get(written, written), terms.places[written], name.latex
        state = state_of(symbol)
        if (link := link_of(symbol)) and not any(
            left in x.text for x in glossary.entries if ":=" in x.text
        ):
            glossary.add(
                at, f"{left} := {snr_in_latex(link)}", "an SNR, whose subscript names the link"
            )
        elif is_rate(symbol) and left not in ("R_{a}", "R_{b}"):
            glossary.add(at, f"{left} := {symbol}", "a rate, by its name")
        elif state and not (mode_of(symbol) or split_part(symbol)[1]):
            senders = spec.network.state(state).transmitters
            nodes = " ".join(f"r_{node}" if node.isdigit() else node for node in senders)
            why = "its links imply the state" if written in states else "a time share, by its name"
            glossary.add(at, rf"{left} := \mu_{{{nodes}}}", why)
        elif symbol in spec.tuning:
            low, high = (
                f"{end:.12g}" if math.isfinite(end) else r"-\infty"[end > 0 :]
                for end in spec.tuning[symbol]
            )
            status: Status = "remark" if symbol in maximised else "inferred"
            glossary.add(at, rf"{low} \le {left} \le {high}", "a parameter, which is tuned", status)
        elif symbol in in_use and not link_of(symbol) and not is_rate(symbol):
            what = (
                "a time share"
                if is_share(symbol)
                else "a flow"
                if flow_of(symbol)
                else "an unknown"
            )
            glossary.add(at, left, what, "remark")
