import re

import diamond_sym as ds
from diamond_sym import C, R_a, Spec, gamma, mu
from diamond_sym.proving.prover import prove
from diamond_sym.solving.closed_form import closed_form

a1, b1 = gamma("a1"), gamma("b1")


def test_each_value_displays_without_commands_for_pages():
    spec, channel = ds.load("cf-cmac"), ds.Channel.named("I")
    solution = ds.solve(spec, channel)
    expected = [
        (spec, r"F_{a r_1}^{9} &\le \mu_{9}"),
        (ds.region(spec, channel), "$2.360855$ |"),
        (solution, "R_{a} = 2.360855"),
        (closed_form(solution), r"\mu_{13} "),
        (prove(C(a1 + b1), C(a1) + C(b1)), "Proved"),
        (ds.check(spec, ds.cutset()), "lies inside cutset at every SNR"),
    ]
    for value, piece in expected:
        shown = value._repr_markdown_()
        assert piece in shown
        assert not re.search(r"\\(tag|label|par|allow|ensuremath)|tabular|flushleft", shown)


def test_names_and_labels_stay_text():
    spec = Spec("<b>$x$ *y*", "inner", "diamond", {"5% $a_b}\n<i>": R_a <= mu(1)})
    heading, _, formulas, *_ = spec._repr_markdown_().split("\n", 2)
    assert not re.search(r"<b>|[$*]", heading)
    assert r"{\text{5}\%\text{ }\$\text{a}\_\text{b}\}\text{ }{\lt}\text{i}{\gt}}" in formulas


def test_a_spec_that_is_too_large_says_so():
    assert "too large to display" in ds.load("cutset", network="diamond-8")._repr_markdown_()
