"""The derived terms, and those of nnc, against determinants with explicit phases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diamond_sym as ds
from diamond_sym.arithmetic.formulas import Formulas
from diamond_sym.model.capacity import UpperBound
from diamond_sym.specs import nnc
from diamond_sym.testing import channels

EVERY_LINK = ds.Network("a1,b1,a2,b2,a3,b3,a4,b4,ab,12,13,14,23,24,34")


def gains(cut, state, channel, rng, draws):
    """The cut's matrix (draws, listeners, transmitters) with random phases."""
    arcs = cut.crossing(state)
    senders, listeners = (sorted({arc[end] for arc in arcs}) for end in (0, 1))
    matrix = np.zeros((draws, len(listeners), len(senders)), complex)
    for sender, listener in arcs:
        size = channel.snr[ds.gamma(sender + listener).name[-2:]] ** 0.5
        phase = np.exp(2j * np.pi * rng.integers(0, 4, draws) / 4)
        matrix[:, listeners.index(listener), senders.index(sender)] = size * phase
    return matrix, listeners


def information(matrix, covariance):
    received = matrix @ covariance @ matrix.conj().swapaxes(1, 2)
    return np.linalg.slogdet(np.eye(matrix.shape[1]) + received)[1] / np.log(2)


def value(term, channel, tuning=None):
    snrs = {ds.gamma(link): snr for link, snr in channel.snr.items()}
    return Formulas([term])(snrs | (tuning or {}))[0]


def crossings(network):
    return [(c, s) for c in network.cuts for s in network.states if len(c.crossing(s)) > 1]


@pytest.mark.parametrize("network", ["direct-link", "interfering", "a1,b1,a2,b2,ab,12"])
@settings(max_examples=5)
@given(st.data())
def test_two_transmitters_attain_their_term_with_the_best_correlation(network, data):
    channel = data.draw(channels(network, min_db=-20, max_db=20, off=False))
    rho = np.linspace(0, 1, 2001)
    covariance = np.moveaxis(np.array([[1 + 0 * rho, rho], [rho, 1 + 0 * rho]]), -1, 0)
    for cut, state in crossings(channel.network):
        matrix, _ = gains(cut, state, channel, np.random.default_rng(0), 1)
        term = ds.cut_capacity(cut, state)
        if matrix.shape[2] == 2:
            best = information(abs(matrix), covariance).max()
            is_bound = np.count_nonzero(matrix) == 4
            assert term.has(UpperBound) == is_bound
            assert value(term, channel) >= best - 1e-9
            assert is_bound or value(term, channel) == pytest.approx(best, abs=1e-6)


@settings(max_examples=60)
@given(channels(EVERY_LINK, min_db=-20, max_db=20), st.sampled_from(crossings(EVERY_LINK)))
def test_the_terms_hold_for_every_phase(channel, crossing):
    cut, state = crossing
    rng = np.random.default_rng(1)
    matrix, listeners = gains(cut, state, channel, rng, 400)
    shape = (400, matrix.shape[2], matrix.shape[2])
    beams = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) * rng.random(
        (400, 1, shape[2])
    ) ** 4
    beams /= np.linalg.norm(beams, axis=2, keepdims=True)
    most = information(matrix, beams @ beams.conj().swapaxes(1, 2)).max()
    assert value(ds.cut_capacity(cut, state), channel) >= most - 1e-9

    kept = {relay: rng.uniform(0, 0.9) for relay in nnc.kept(state)}
    scaled = matrix * np.sqrt([kept.get(listener, 1) for listener in listeners])[:, None]
    noises = [1 / t - 1 for relay, t in kept.items() if relay in cut.inside]
    least = information(scaled, np.eye(shape[2])).min() - sum(np.log2(1 + 1 / q) for q in noises)
    tuning = {nnc.kept(state)[relay]: t for relay, t in kept.items()}
    assert value(nnc.information(cut, state), channel, tuning) <= least + 1e-9
