"""Hypothesis strategies for networks and channels, and an assertion of containment.

```python
@given(channels("diamond"))
def test_my_protocol_obeys_the_cut_set_bound(channel):
    assert_contained("my_protocol.py", "cutset", channel)
```

This module needs hypothesis, which the extra `testing` installs.
"""

from __future__ import annotations

import os
from itertools import combinations, pairwise

from hypothesis import strategies as st

from diamond_sym.deriving.cutset import in_one_model
from diamond_sym.model.channel import MAX_DB, OFF, Channel
from diamond_sym.model.errors import InputError
from diamond_sym.model.links import MAX_RELAYS, link_name
from diamond_sym.model.network import Network
from diamond_sym.model.spec import NetworkLike, Spec
from diamond_sym.numerics.tolerances import RATE_ACCURACY
from diamond_sym.reading.loading import load
from diamond_sym.solving.boundary import region

__all__ = ["assert_contained", "channels", "networks"]

_USUAL_DB = (-20.0, 40.0)


def networks(*, min_relays: int = 1, max_relays: int = 3) -> st.SearchStrategy[Network]:
    """Networks in which a path joins the terminals and every relay has a link.

    >>> from hypothesis import given
    >>> @given(networks(max_relays=2))
    ... def test_size(network):
    ...     assert len(network.nodes) <= 4
    >>> test_size()
    """
    if not 0 <= min_relays <= max_relays <= MAX_RELAYS:
        raise InputError(
            f"networks of {min_relays} to {max_relays} relays: "
            f"give a range within 0 to {MAX_RELAYS}."
        )
    return st.integers(min_relays, max_relays).flatmap(_networks)


def channels(
    network: NetworkLike | st.SearchStrategy[Network] = "diamond",
    *,
    min_db: float = -80.0,
    max_db: float = 80.0,
    off: bool = True,
) -> st.SearchStrategy[Channel]:
    """Channels on a network, or on those that a strategy such as `networks()` draws.

    About half have everyday SNRs. The others mix in links of equal SNR, SNRs out to `min_db` and
    `max_db`, and links that are off, unless `off` is False.

    >>> from hypothesis import given
    >>> @given(channels("a1,b1", max_db=0))
    ... def test_weak(channel):
    ...     assert max(channel.snr.values()) <= 1
    >>> test_weak()
    """
    if not -MAX_DB <= min_db <= max_db <= MAX_DB:
        raise InputError(f"SNRs of {min_db} to {max_db} dB: give a range within +-{MAX_DB:g} dB.")
    drawn = network if isinstance(network, st.SearchStrategy) else st.just(Network(network))
    return drawn.flatmap(lambda each: _channels(each, min_db, max_db, off))


def assert_contained(
    inner: Spec | str | os.PathLike[str],
    outer: Spec | str | os.PathLike[str],
    channel: Channel,
    *,
    tolerance: float = RATE_ACCURACY,
) -> None:
    """Fail unless the region of `inner` lies inside that of `outer`, to a relative `tolerance`.

    Each is a `Spec`, or what `load` takes. The failure names the corner that sticks out furthest.

    >>> import diamond_sym as ds
    >>> assert_contained("cf-cmac", "cutset", ds.Channel.named("I"))
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    specs = [spec if isinstance(spec, Spec) else load(spec) for spec in (inner, outer)]
    smaller, larger = (region(spec, channel) for spec in in_one_model(specs))
    if not larger.contains(smaller, tolerance):
        ra, rb = corner = min(smaller.corners, key=larger.reach)
        reach = larger.reach(corner)
        raise AssertionError(
            f"{smaller.name} is not inside {larger.name} on the channel {channel}: it has "
            f"(R_a, R_b) = ({ra:.7g}, {rb:.7g}), and in that direction {larger.name} ends at "
            f"({reach * ra:.7g}, {reach * rb:.7g})."
        )


@st.composite
def _networks(draw: st.DrawFn, count: int) -> Network:
    relays = [str(relay) for relay in range(1, count + 1)]
    order = draw(st.permutations(relays))
    on_path = draw(st.integers(0, count))
    reached = ["a", *order[:on_path], "b"]
    pairs = list(pairwise(reached))
    for relay in order[on_path:]:
        pairs.append((draw(st.sampled_from(tuple(reached))), relay))
        reached.append(relay)
    pairs += [pair for pair in combinations(["a", "b", *relays], 2) if draw(st.booleans())]
    return Network(sorted({link_name("".join(pair)) for pair in pairs}))


@st.composite
def _channels(draw: st.DrawFn, network: Network, low: float, high: float, off: bool) -> Channel:
    def between(*ends: float) -> st.SearchStrategy[float]:
        # Whole hundredths of a dB: a failing channel is short to type.
        least, most = (round(100 * min(max(end, low), high)) for end in ends)
        return st.integers(least, most).map(lambda step: min(max(step / 100, low), high))

    level = between(*_USUAL_DB)
    if draw(st.booleans()):
        tie = st.just(draw(level))
        ends = st.sampled_from([float(low), float(high), *[OFF] * off])
        level = st.one_of(level, tie, between(low, high), ends)
    return Channel.from_db({link: draw(level) for link in network.snrs})
