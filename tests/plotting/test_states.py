import numpy as np
import pytest
from matplotlib.patches import Circle, FancyArrow

import diamond_sym as ds
from diamond_sym.plotting.states import plot_states

BLACK, WHITE = (0, 0, 0, 1), (1, 1, 1, 1)


def drawn_states(figure):
    """For each graph: its caption, its filled nodes, its arrows, and whether it is black."""
    (axes,) = figure.axes
    circles = [each for each in axes.patches if isinstance(each, Circle)]
    captions = [text for text in axes.texts if text.get_size() > 8]
    names = [text.get_text() for text in axes.texts if text not in captions]
    size, centres = len(circles) // len(captions), np.array([each.center for each in circles])
    states = [(caption.get_text(), set(), set(), set()) for caption in captions]
    for index, circle in enumerate(circles):
        _, filled, _, inks = states[index // size]
        filled.update(names[index] * (circle.get_facecolor() != WHITE))
        inks.add(circle.get_edgecolor())
    for arrow in (each for each in axes.patches if isinstance(each, FancyArrow)):
        tip, tail = (np.hypot(*(centres - arrow.get_xy()[end]).T).argmin() for end in (0, 3))
        states[tip // size][2].add(names[tail] + names[tip])
    return [(caption, filled, arrows, inks == {BLACK}) for caption, filled, arrows, inks in states]


def test_the_diamonds_states():
    states = drawn_states(plot_states("diamond"))
    assert len(states) == 14
    assert states[0] == ("1", {"a", "2"}, {"a1", "2b"}, True)
    assert states[8] == ("9 (by 14)", {"a", "b", "2"}, {"a1", "b1"}, False)
    assert [caption for caption, *_, black in states if black] == ["1", "2", "5", "6", "13", "14"]


@pytest.mark.parametrize("links", ["ab", "a1,b1,ab", "a1,12,23,b3"])
def test_any_network_has_an_arrow_from_each_filled_node_to_each_open_neighbour(links):
    states = drawn_states(plot_states(links))
    arcs = {arc for link in links.split(",") for arc in (link, link[::-1])}
    assert len({frozenset(state[1]) for state in states}) == 2 ** len(set(links) - {","}) - 2
    for _, filled, arrows, _ in states:
        assert arrows == {arc for arc in arcs if arc[0] in filled and arc[1] not in filled}


def test_too_many_relays_are_refused():
    with pytest.raises(ds.LimitError, match="state figure is 5 relays"):
        plot_states("diamond-6")
