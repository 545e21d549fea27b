import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diamond_sym as ds
from diamond_sym.compiler.passes import lower
from diamond_sym.testing import assert_contained, channels, networks


def test_the_derived_bound_has_the_terms_of_theorem_1():
    derived, printed = (
        {frozenset(row.terms.items()) for row in lower(ds.load(name).on("diamond")).rows}
        for name in ("cutset", "theorem-1")
    )
    assert len(derived) == 8
    assert derived == printed


@settings(max_examples=10)
@given(channels(networks()))
def test_dropping_dominated_states_keeps_the_region(channel):
    assert_contained(ds.cutset(all_states=True), ds.cutset(), channel)
    assert_contained(ds.cutset(), ds.cutset(all_states=True), channel)


@settings(max_examples=8)
@given(networks(max_relays=3))
def test_a_verdict_shared_between_cuts_is_that_of_each_cut(network):
    entries = ds.dominance(network)
    kept = {entry.state for entry in entries if entry.dominated_by is None}
    for entry in entries:
        if entry.state not in kept:
            assert entry.dominated_by in kept
            assert set(entry.proofs) == set(network.cuts)
            assert {proof.verdict for proof in entry.proofs.values()} == {entry.verdict, "proved"}
            assert entry.verdict == "proved"


@given(networks(), st.data())
def test_a_state_that_stays_beats_each_other_one_somewhere(network, data):
    entry = data.draw(st.sampled_from([e for e in ds.dominance(network) if not e.dominated_by]))
    other = data.draw(st.sampled_from([s for s in network.undominated_states if s != entry.state]))
    cut, proof = entry.advantage_over(other)
    snrs = {ds.gamma(link): 10 ** (level / 10) for link, level in proof.snr_db.items()}
    own, others = (ds.cut_capacity(cut, state).subs(snrs) for state in (entry.state, other))
    assert float(own) > float(others)


def test_a_dominated_state_has_no_advantage():
    entry = ds.dominance("diamond")[2]
    with pytest.raises(ds.InputError, match="state 14 dominates state 3"):
        entry.advantage_over(entry.dominated_by)
