"""However a spec is written, it gets the same answers.

`python -m tests.forms.test_rewriting FIRST LAST` tries more seeds than the tests do.
"""

import sys
from random import Random

import pytest

import diamond_sym as ds
from diamond_sym.reading.loading import built_in_names
from tests.forms import drawn
from tests.forms.rewrites import REWRITES, rewritten

NAMES = built_in_names()


def rates(spec, channel, weights):
    solution = ds.solve(spec, channel, weights)
    by_solve = weights[0] * solution.ra + weights[1] * solution.rb
    return by_solve, float(ds.sweep(spec, channel, weights)), ds.solve(spec, channel).ra


def errors(spec):
    return {finding.code for finding in ds.audit(spec) if finding.severity == "error"}


def assert_same_rates(spec, other, random):
    channel, weights = drawn.channel(spec.network, random), random.choice([(1, 0), (1, 1), (1, 3)])
    expected = rates(spec, channel, weights)
    if other.is_mirrored:
        swap = str.maketrans("ab", "ba")
        channel = ds.Channel.from_db({k.translate(swap): db for k, db in channel.snr_db.items()})
        weights = weights[::-1]
    assert rates(other.spec, channel, weights) == pytest.approx(expected, rel=1e-7, abs=1e-12)
    assert expected[0] == pytest.approx(expected[1], rel=1e-7, abs=1e-12)


def assert_same_errors(spec, other):
    before, after = errors(spec), errors(other.spec)
    assert (after or not before) if other.hides_a_name and spec.kind == "outer" else True
    assert (bool(after) <= bool(before)) if other.hides_a_name else after == before
    assert after <= before or spec.kind == "outer"


def assert_no_contradiction(spec, other):
    def verdict(inner, outer):
        return ds.check(inner, outer, spec.network, effort=0.02).verdict

    again = other.spec.mirror() if other.is_mirrored else other.spec
    assert "refuted" not in (verdict(spec, again), verdict(again, spec))
    pairs = [(each, ds.cutset()) for each in (spec, again)]
    verdicts = {verdict(*pair[:: 1 if spec.kind == "inner" else -1]) for pair in pairs}
    assert not verdicts >= {"proved", "refuted"}


def try_drawn(seed):
    random = Random(seed)
    spec = drawn.bound(random) if seed % 3 == 0 else drawn.protocol(random)
    first = REWRITES[seed % len(REWRITES)]
    other = rewritten(spec, [first, *random.sample(REWRITES, random.randrange(3))], random)
    assert_same_rates(spec, other, random)
    assert_same_errors(spec, other)
    assert_no_contradiction(spec, other)


def try_built_in(seed, *, with_verdicts=True):
    random = Random(seed)
    spec = ds.load(NAMES[seed % len(NAMES)])
    spec = spec.on(random.choice(spec.networks or ["a1,b1", "a1,b1,ab"]))
    first = REWRITES[(seed + seed // len(NAMES)) % len(REWRITES)]
    other = rewritten(spec, [first, random.choice(REWRITES)], random)
    assert_same_rates(spec, other, random)
    if with_verdicts:
        assert_same_errors(spec, other)
        assert_no_contradiction(spec, other)


@pytest.mark.parametrize("seed", range(2 * len(REWRITES)))
def test_a_random_spec(seed):
    try_drawn(seed)


@pytest.mark.parametrize("seed", range(len(NAMES)), ids=NAMES)
def test_a_built_in_spec(seed):
    try_built_in(seed, with_verdicts=len(ds.load(NAMES[seed]).constraints) <= 12)


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        try_drawn(seed)
        try_built_in(seed)
