"""`--kind` works wherever a spec is taken."""

from pathlib import Path

import pytest

from diamond_sym.cli import options

HOPS = r"""\begin{align} % diamond-sym: kind=outer
R_a + R_b &\le \mu_4 C(\gamma_{a1}) \\ R_a + R_b &\le \mu_3 C(\gamma_{b1})
\end{align}"""
SNR = "--snr a1=0,b1=0"


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ("show hops.tex", ["inner"]),
        (f"solve hops.tex {SNR}", ["inner"]),
        (f"solve hops.tex+mabc {SNR}", ["inner"]),
        (f"region hops.tex cutset {SNR}", ["inner", "outer"]),
        ("check hops.tex cutset", ["inner", "outer"]),
        (f"sweep cutset hops.tex {SNR} --vary a1=0:1:1 --out rates.csv", ["outer", "inner"]),
        ("show cutset", ["inner"]),
    ],
)
def test_it_changes_latex_and_spares_what_stands_beside_it(cli, monkeypatch, line, kinds):
    Path("hops.tex").write_text(HOPS)
    loaded, load = [], options.load
    monkeypatch.setattr(
        options, "load", lambda *given, **named: loaded.append(load(*given, **named)) or loaded[-1]
    )
    assert cli(*line.split(), "--kind", "inner").status == 0
    assert [spec.kind for spec in loaded] == kinds


def test_a_sum_with_a_converse_names_the_way_out(cli):
    Path("hops.tex").write_text(HOPS)
    outcome = cli("show", "hops.tex+mabc")
    assert outcome.status == 2
    assert "Only protocols can share time" in outcome.err and "--kind inner" in outcome.err
