"""Random protocols and bounds, about half of them with a slip."""

from dataclasses import replace

from sympy import Add, Eq, Rational, Symbol

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, Spec, gamma, mu

NETWORKS = ["a1,b1", "a1,b1,ab", "diamond", "direct-link"]
RATES = {"a": R_a, "b": R_b}


def protocol(random):
    """Routes through the relays, each hop in a state in which it is live."""
    network = ds.Network(random.choice(NETWORKS))
    eta, rows = Symbol("eta"), []
    is_tuned, has_flows = random.random() < 0.3, random.random() < 0.6
    slip = random.choice([None, None, None, "link", "factor", "leak"])
    for source, sink in ("ab", "ba"):
        carried = []
        for relay in network.relays if source == "a" or random.random() < 0.7 else ():
            flows = []
            for sender, listener in ((source, relay), (relay, sink)):
                state = random.choice([s for s in network.states if (sender, listener) in s.live])
                link = sender + listener
                if slip == "link" and random.random() < 0.4:
                    link = random.choice(network.links)
                power = random.choice([eta, 1 - eta]) if is_tuned and sender == relay else 1
                factor = random.choice(
                    [Rational(1, 3), Rational(7, 10), 1, 1, 1 + (slip == "factor")]
                )
                flows.append(
                    F(sender, listener, state) if has_flows else Symbol(f"r_{source}{relay}")
                )
                rows.append(flows[-1] <= factor * mu(state) * C(power * gamma(link)))
            if has_flows and not (slip == "leak" and random.random() < 0.5):
                rows.append(Eq(*flows))
            carried.append(flows[0])
        rows.append(RATES[source] <= Add(*carried))
    spec = Spec("drawn", "inner", network, rows, {eta: (0, 1)} if is_tuned else {})
    one, other = random.sample(spec.shares, 2)
    extra = random.choice(
        [[], [], [], [Eq(one, other)], [one <= Rational(1, 5)], [one <= 2 * other]]
    )
    return spec.replace(constraints=[rows, extra])


def bound(random):
    """Most of the cuts, perhaps with a term changed or a state left out."""
    spec = ds.cutset().on(random.choice(NETWORKS))
    rows = [replace(row, label="") for row in spec.constraints]
    index = random.randrange(len(rows))
    share = random.choice([s for s in spec.shares if s in rows[index].symbols])
    factor = random.choice([1, 1, Rational(3, 2), Rational(9, 10), 0])
    rows[index] = rows[index].substitute({share: factor * share})
    if len(spec.shares) > 2 and random.random() < 0.2:
        rows = [row.substitute({share: Rational(0)}) for row in rows]
    return Spec("drawn", "outer", spec.network, rows)


def channel(network, random):
    return ds.Channel.from_db({link: round(random.uniform(-10, 30), 2) for link in network.links})
