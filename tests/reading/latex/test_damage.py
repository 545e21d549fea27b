import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diamond_sym as ds

SOUND = r"""\newcommand{\snr}[1]{\gamma_{#1}}
\begin{align}
R_a &= \sum_{i=1}^{2} F_{ai}^{3}, \quad R_b \le \min\{\mu_1 L_1, \tfrac12 \mu_2 L_2\} \nonumber\\
F_{ai}^{3} &\le \mu_3 C\left(\frac{\eta \snr{ai}}{1 + \sqrt{\snr{bi}}}\right), \; i = 1, 2 \\
L_k &= [\log(\snr{bk})]^+ \text{ for } k \in \{1, 2\}, \quad 0 \le \eta \le 1, \sum_s \mu_s = 1
\end{align}
"""
PIECES = re.findall(r"\\[a-zA-Z]+|\\.|\s+|.", SOUND)
STRANGERS = r"$ % # | ' - / 0 . 99 t e \dots \ne \bar \over \tag \max \begin{cases} \end{cases} é"
EDITS = st.tuples(
    st.integers(0, len(PIECES) - 1),
    st.integers(0, 3),
    st.sampled_from(["", *sorted(set(PIECES)), *STRANGERS.split()]),
)


def test_the_undamaged_text_is_read(load):
    assert len(load(SOUND).constraints) == 4


@settings(max_examples=250)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_damaged_text_gives_a_spec_or_a_located_error(load, edits):
    pieces = list(PIECES)
    for place, count, piece in edits:
        pieces[place : place + count] = [piece]
    try:
        assert load("".join(pieces)).constraints
    except (ds.InputError, ds.LimitError) as error:
        assert re.search(r"(?s)draft\.tex.*lines? \d", str(error))


DOUBLING = ", ".join(f"x_{{{n}}} = x_{{{n + 1}}} + C(x_{{{n + 1}}})" for n in range(18))


@pytest.mark.parametrize(
    ("before", "term", "limit"),
    [
        pytest.param("%" + "x" * 4_000_000 + "\n", "1", "4 MB", id="file"),
        pytest.param("", "1+" * 80_000 + "1", "150000 tokens", id="tokens"),
        pytest.param("", "(" * 41 + "1" + ")" * 41, "40 levels", id="parentheses"),
        pytest.param("", "{" * 5000 + "1" + "}" * 5000, "40 levels", id="braces"),
        pytest.param("", r"\sqrt{" * 50 + "2" + "}" * 50, "40 levels", id="roots"),
        pytest.param(r"\def\x{\x}", r"\x", "30000 expansions", id="endless macro"),
        pytest.param(r"\def\x{\x\x}", r"\x", "30000 expansions", id="doubling macro"),
        pytest.param("", "9^{9^{9}}", "power", id="power"),
        pytest.param("", "1" * 41, "40 digits", id="number"),
        pytest.param("", r"\sum_{i=1}^{2000} \mu_1", "1024 values", id="index"),
        pytest.param("", "x_0, " + DOUBLING, "100000 terms", id="definitions"),
        pytest.param("", "(1+" * 12 + "1", "limit of repair", id="repair"),
    ],
)
def test_what_is_past_a_limit_is_refused(read, before, term, limit):
    with pytest.raises(ds.LimitError, match=limit):
        read(rf"R_a \le {term}", before)


def test_nesting_within_the_limit_is_read(read):
    spec = read(r"R_a \le " + "(" * 39 + r"\mu_1" + ")" * 39)
    assert spec.constraints[0].rhs == ds.mu(1)
