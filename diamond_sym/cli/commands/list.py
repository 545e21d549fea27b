"""`diamond-sym list`: the built-in specs, networks and channels."""

from argparse import Namespace

from diamond_sym.cli import console
from diamond_sym.model.channel import PAPER_CHANNELS, Channel
from diamond_sym.model.links import MAX_RELAYS
from diamond_sym.model.network import NAMED_NETWORKS, Network
from diamond_sym.reading.loading import built_in_names, load


def run(args: Namespace) -> None:
    """Print the three tables."""
    specs = [load(name) for name in built_in_names()]
    valid = {spec.name: [str(network) for network in spec.networks] or ["any"] for spec in specs}
    channels = {name: Channel.named(name) for name in PAPER_CHANNELS}
    if args.json:
        console.print_json(
            {
                "specs": {
                    spec.name: {
                        "kind": spec.kind,
                        "networks": valid[spec.name],
                        "summary": spec.summary,
                    }
                    for spec in specs
                },
                "networks": {name: Network(name).links for name in NAMED_NETWORKS},
                "channels": {name: channel.snr_db for name, channel in channels.items()},
            }
        )
        return
    console.table(
        ["spec", "kind", "valid on", "what it is"],
        [[spec.name, spec.kind, " ".join(valid[spec.name]), spec.summary] for spec in specs],
    )
    console.say()
    more = ("diamond-N", f"a1,b1,...,aN,bN, with up to {MAX_RELAYS} relays")
    console.table(["network", "links"], [*NAMED_NETWORKS.items(), more])
    console.say()
    console.table(["channel", "SNRs in dB"], PAPER_CHANNELS.items())
