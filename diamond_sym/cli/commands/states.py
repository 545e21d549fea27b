"""`diamond-sym states`: a network's states, and which dominate which."""

from argparse import Namespace
from typing import Any

from diamond_sym.cli import console, options
from diamond_sym.cli.arguments import EVERY_STATE
from diamond_sym.deriving.dominance import Dominance, dominance
from diamond_sym.model.assumptions import FULL_DUPLEX, Model
from diamond_sym.model.network import Network
from diamond_sym.model.notation import plain
from diamond_sym.printing import descriptions, tables
from diamond_sym.printing.latex.markup import LATEX
from diamond_sym.printing.markup import Markup
from diamond_sym.printing.text import Text

MAX_PROOF_RELAYS = 4


def run(args: Namespace) -> None:
    """Print the table and any proofs, and draw the figure."""
    model = Model(args.model)
    network = (args.network or Network("diamond")).in_full_duplex(FULL_DUPLEX in model)
    network.require_at_most(descriptions.MAX_RELAYS, "states")
    explained = _explained(network, args.proof)
    if args.plot is not None:
        from diamond_sym.plotting.states import plot_states

        plot_states(network, args.plot)
    if args.json:
        states = [_as_json(found, found in explained) for found in dominance(network)]
        console.print_json({"network": str(network), "model": model.words, "states": states})
        return
    markup: Markup = LATEX if options.wants_latex(args) else Text(console.width())
    proofs = ["\n".join(descriptions.describe_dominance(found, markup)) for found in explained]
    shown = markup.join([*tables.describe_states(network, markup, model), *proofs])
    if markup is LATEX:
        options.print_latex(args, shown)
    else:
        print(shown)


def _explained(network: Network, name: str | None) -> list[Dominance]:
    """The states whose proofs are asked for. One is named by its number or its transmitters."""
    if name is None:
        return []
    network.require_at_most(MAX_PROOF_RELAYS, "--proof")
    if name == EVERY_STATE:
        return [found for found in dominance(network) if found.dominated_by]
    state = network.state(int(name) if name.isdecimal() else name)
    return [found for found in dominance(network) if found.state == state]


def _as_json(found: Dominance, with_proofs: bool) -> dict[str, Any]:
    state, better = found.state, found.dominated_by
    facts = {
        "state": state.number,
        "transmitters": state.transmitters,
        "listeners": state.listeners,
        "live": state.live,
        "dominated_by": better.number if better else None,
        "verdict": found.verdict if better else None,
        "only_for_bound": found.only_for_bound,
    }
    if not with_proofs:
        return facts
    proofs = [
        {
            "cut": cut.inside,
            "smaller": plain(proof.smaller),
            "larger": plain(proof.larger),
            "verdict": proof.verdict,
            "steps": list(map(str, proof.steps)),
        }
        for cut, proof in found.proofs.items()
    ]
    return facts | {"proofs": proofs}
