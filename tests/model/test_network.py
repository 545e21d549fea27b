import pytest

from diamond_sym import InputError, LimitError, Network
from diamond_sym.model.links import link_name


def test_two_relays_have_the_papers_state_numbers():
    table = ["a2", "a1", "a", "a12", "b2", "b1", "b", "b12", "ab2", "ab1", "1", "2", "12", "ab"]
    for network in ("diamond", "interfering", "a1,12,b2"):
        assert ["".join(state.transmitters) for state in Network(network).states] == table


def test_other_networks_number_their_states_by_size_and_then_by_node():
    states = Network("a1,b1,ab").states
    assert ["".join(state.transmitters) for state in states] == ["a", "b", "1", "ab", "a1", "b1"]


@pytest.mark.parametrize("relays", [1, 3, 5])
def test_states_and_cuts_double_with_each_relay(relays):
    network = Network(f"diamond-{relays}")
    assert (len(network.states), len(network.cuts)) == (4 * 2**relays - 2, 2 * 2**relays)


@pytest.mark.parametrize(
    ("network", "dominated"),
    [
        ("diamond", {3, 4, 7, 8, 9, 10, 11, 12}),
        ("direct-link", {9, 10, 11, 12}),
        ("interfering", {3, 4, 7, 8}),
        ("a1,b1,a2,b2,ab,12", set()),
    ],
)
def test_undominated_states(network, dominated):
    kept = {state.number for state in Network(network).undominated_states}
    assert kept == set(range(1, 15)) - dominated


def test_a_network_is_its_set_of_links():
    assert Network("2b, 1A a2;B1") == Network("diamond-2") == Network("Diamond")
    assert Network(["21", "b2", "a2", "b1", "a1"]).name == "interfering"


@pytest.mark.parametrize("typed", ["a1", "1a", "A1", "gamma_a1", "γ_a1", "\\gamma_{a1}", "a-1"])
def test_spellings_of_a_link(typed):
    assert link_name(typed) == "a1"


@pytest.mark.parametrize(
    ("links", "error", "message"),
    [
        ("diamnd", InputError, "Did you mean 'diamond'"),
        ("a1,1a,b1", InputError, "a1 is given twice"),
        ("al,b1", InputError, "Did you mean 'a1'"),
        ("a1,a2", InputError, "terminal b"),
        ("aa,b1", InputError, "unknown link 'aa'"),
        ("diamond-9", LimitError, "limit of 8"),
        ("a1,b1,a10", LimitError, "limit is 8 relays"),
    ],
)
def test_bad_networks(links, error, message):
    with pytest.raises(error, match=message):
        Network(links)
