"""Labels that hold the signs which also join specs and blocks."""

from pathlib import Path

import pytest

import diamond_sym as ds

CHANNEL = ds.Channel.parse("a1=0,b1=0,a2=0,b2=0")
BLOCK = r"""\begin{equation}\label{%s} %% diamond-sym: kind=inner
R_a \le %d \mu_1 C(\gamma_{a1}), \quad R_b \le 0 \end{equation}
"""
RATES = {"DF+CF": 2, "up, down": 3, "a,b+c": 4, "DF+mdf": 5, "A+": 6, "x": 9, "y": 8}
RATES |= {"x,y": 1, "x+mdf": 1}


@pytest.fixture(autouse=True)
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("p.tex", "c++.tex"):
        Path(name).write_text("".join(BLOCK % block for block in RATES.items()))


def rate_and_warnings(name):
    spec = ds.load(name, network="diamond")
    warnings = [note.message for note in spec.notes if note.code == "split-label"]
    return pytest.approx(ds.solve(spec, CHANNEL, "ra").ra), warnings


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("p.tex:DF+CF", 2),
        ("p.tex:up, down", 3),
        ("p.tex:up,down", 3),
        ("p.tex:a,b+c", 4),
        ("p.tex:DF+mdf", 5),
        ("p.tex:A+", 6),
        ("c++.tex:DF+CF", 2),
        ("p.tex:x,up, down,y", 3),
        ("p.tex:a,b+c,DF+CF", 2),
        ("p.tex:DF+CF+mdf", 2),
        ("mdf + p.tex:DF+CF + c++.tex:a,b+c", 4),
        ("p.tex:y,x", 8),
    ],
)
def test_a_label_may_hold_a_plus_or_a_comma(name, rate):
    assert rate_and_warnings(name) == (rate, [])


@pytest.mark.parametrize(("label", "rate"), [("x,y", 8), ("x+mdf", 9)])
def test_a_label_whose_parts_exist_is_read_as_those_with_a_warning(label, rate):
    found, (warning,) = rate_and_warnings(f"p.tex:{label}")
    assert found == rate
    assert repr(label) in warning


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("p.tex:DF+CX", "no label 'DF'"),
        ("p.tex:DF+CF+mfd", "unknown spec 'mfd'"),
        ("p.tex:up, down,z", "no label 'z'"),
    ],
)
def test_the_part_that_does_not_exist_is_named(name, message):
    with pytest.raises(ds.InputError, match=message):
        ds.load(name)
