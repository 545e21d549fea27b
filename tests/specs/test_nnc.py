"""What a state adds to a cut, against the determinant of a matrix of complex gains."""

from itertools import combinations

import numpy as np
import pytest
from sympy import Float

import diamond_sym as ds
from diamond_sym.specs.nnc import information, kept


def term_and_true_values(network, inside, transmitters, seed):
    """The spec's term on a random channel, and the true one for many phases of its gains."""
    random = np.random.default_rng(seed)
    cut, state = ds.Cut(tuple(inside)), network.state(transmitters)
    snr = {ds.gamma(link): 10 ** random.uniform(-2, 2) for link in network.links}
    t = {relay: random.uniform(0.1, 0.9) for relay in kept(state)}
    point = snr | {kept(state)[relay]: t[relay] for relay in t}
    term = information(cut, state).xreplace({symbol: Float(x) for symbol, x in point.items()})

    gains = np.zeros((len(network.nodes),) * 2)
    for sender, listener in cut.crossing(state):
        at = network.nodes.index(listener), network.nodes.index(sender)
        gains[at] = np.sqrt(snr[ds.gamma(sender + listener)] * t.get(listener, 1))
    h = gains * 1j ** random.integers(4, size=(200, *gains.shape))
    determinants = np.linalg.det(np.eye(len(gains)) + h @ h.conj().swapaxes(1, 2)).real
    noise = [1 / t[relay] - 1 for relay in t if relay in inside]
    return float(term), np.log2(determinants) - sum(np.log2(1 + 1 / q) for q in noise)


def every_link(nodes):
    return ds.Network(map("".join, combinations(nodes, 2)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("network", "inside", "transmitters"),
    [
        (ds.Network("direct-link"), "a1", "a 1"),
        (ds.Network("diamond"), "a1", "a b"),
        (every_link("ab12"), "a1", "a 1"),
    ],
    ids=["a tree", "a relay listens inside", "one cycle"],
)
def test_the_term_is_the_determinant_at_its_worst_phases(network, inside, transmitters, seed):
    term, true = term_and_true_values(network, inside, transmitters, seed)
    assert term == pytest.approx(true.min())


@pytest.mark.parametrize("seed", range(8))
def test_the_term_of_a_larger_cut_holds_for_every_phase(seed):
    term, true = term_and_true_values(every_link("ab1234"), "a12", "a 1 2", seed)
    assert 0 < term <= true.min() + 1e-9
