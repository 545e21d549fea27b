"""What holds between the models on every channel."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import diamond_sym as ds
from diamond_sym.reading.loading import built_in_names
from diamond_sym.testing import channels, networks

CUTSET = ds.cutset()
AVERAGE, FULL = CUTSET.under("average-power"), CUTSET.under("full-duplex")
SMALL = st.sampled_from([*map(ds.Network, ["a1,b1,ab", "diamond", "direct-link", "interfering"])])
WEIGHTS = st.sampled_from([(1, 0), (0, 1), (1, 1), (3, 1), (1, 2)])
PROTOCOLS = [name for name in built_in_names() if ds.load(name).kind == "inner"]
SLOW = {"ar-df", "ar-df-split", "joint-flow"}


def worth(spec, channel, weights):
    best = ds.solve(spec, channel, weights)
    return weights[0] * best.ra + weights[1] * best.rb


def apart(channel, more_db=None):
    """The channel with both directions of each link named, one of them stronger."""
    levels = {}
    for (link, level), more in zip(channel.snr_db.items(), more_db or [0] * 99, strict=False):
        levels |= {f"{link[0]}_to_{link[1]}": level, f"{link[1]}_to_{link[0]}": level + more}
    return ds.Channel.from_db(levels)


def drawn(spec, seed):
    """A network of the spec, at random SNRs. `nnc` is quick with one relay."""
    network = spec.networks[0] if spec.networks else ds.Network("a1,b1,ab")
    random = np.random.default_rng([seed, *spec.name.encode()])
    levels = random.uniform(-15, 30, len(network.links)).round(1)
    return ds.Channel.from_db(dict(zip(network.links, levels, strict=True)))


@given(channels(networks(max_relays=2)))
def test_the_real_cut_set_bound_is_half_the_complex_one(channel):
    whole, half = (ds.region(spec, channel).corners for spec in (CUTSET, CUTSET.under("real")))
    assert 2 * np.array(half) == approx(np.array(whole), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("name", sorted({*built_in_names()} - SLOW))
def test_real_is_half_and_equal_directions_are_reciprocal(name):
    spec = ds.load(name)
    channel = drawn(spec, 0)
    whole = worth(spec, channel, (2, 1))
    assert 2 * worth(spec.under("real"), channel, (2, 1)) == approx(whole, rel=1e-6)
    assert worth(spec, apart(channel), (2, 1)) == approx(whole, rel=1e-6)


@given(channels(SMALL, min_db=-60, max_db=60), WEIGHTS)
def test_average_power_is_at_least_fixed_power(channel, weights):
    assert worth(AVERAGE, channel, weights) >= worth(CUTSET, channel, weights) * (1 - 1e-9)


@given(channels(networks(max_relays=2)), WEIGHTS)
def test_full_duplex_is_at_least_half_duplex(channel, weights):
    assert worth(FULL, channel, weights) >= worth(CUTSET, channel, weights) * (1 - 1e-9)


@settings(max_examples=6)
@given(channels(SMALL, min_db=-60, max_db=60), st.sampled_from([CUTSET, AVERAGE, FULL]))
def test_equal_directions_give_the_reciprocal_bound(channel, bound):
    assert worth(bound, apart(channel), (1, 2)) == approx(worth(bound, channel, (1, 2)), rel=1e-6)


def converted(name, model):
    try:
        return ds.load(name, model=model)
    except ds.SpecError:
        return None


@pytest.mark.parametrize("model", ["real", "average-power", "full-duplex,average-power,real"])
@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_protocol_lies_inside_the_bound_of_each_model_that_it_converts_to(name, model):
    spec = converted(name, model)
    refusing = {"amplify-forward", "two-way-af", "comabc"} if "average" in model else set()
    if "full" in model:
        refusing = {*PROTOCOLS} - {"decode-forward", "compress-forward", "lattice", "nnc"}
    assert (spec is None) == (name in refusing)
    if spec is None or (name == "ar-df" and model != "real"):  # split, it is ar-df-split
        return
    channel = apart(drawn(spec, 1), [4, -7, 0, 9, -3, 5])
    rate = worth(spec, channel, (3, 2))
    assert rate <= worth(CUTSET.under(model), channel, (3, 2)) * (1 + 1e-9)
    if "average" in model:
        fixed = spec.model - {"average-power"}
        assert rate >= worth(ds.load(name, model=fixed), channel, (3, 2)) * (1 - 1e-6)
