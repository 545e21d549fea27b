import pytest

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, mu
from tests.reading.latex.expected import a1, assert_rows, b1, codes

DRAFT = r"""% Notes by Zoë
\begin{theorem}\label{thm:converse}
\begin{equation}\label{forth}
R_a \le \mu_1 C(\gamma_{a1})
\end{equation}
\[ R_b \le \mu_2 C(\gamma_{b1}) \]
\end{theorem}
\begin{verbatim} \[ R_a \le 0 \] \end{verbatim}
% \[ R_b \le 0 \]
"""
FORTH, BACK = R_a <= mu(1) * C(a1), R_b <= mu(2) * C(b1)
ROW = r"R_a \le \mu_1 C(\gamma_{a1}) + \mu_2 C(\gamma_{b2})"


@pytest.mark.parametrize(
    ("blocks", "rows"),
    [
        ("forth", [FORTH]),
        ("4", [FORTH]),
        ("6", [BACK]),
        ("6, forth,3", [FORTH, BACK]),
        ("thm:converse", [FORTH, BACK]),
        ("", [FORTH, BACK]),
    ],
)
def test_blocks_are_named_by_label_or_line(load, blocks, rows):
    assert_rows(load(DRAFT, blocks), *rows)


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [("fourth", "Did you mean 'forth'"), ("8", "line 8 is in no block")],
)
def test_a_block_that_is_not_found_lists_the_candidates(load, blocks, cause):
    with pytest.raises(ds.InputError, match=rf"(?s){cause}.*lines 3-5 +forth.*\n  line 6 [^\n]*$"):
        load(DRAFT, blocks)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1", "mac-roman"]
)
def test_encodings_and_line_ends_keep_rows_and_lines(load, encoding, end):
    spec = load(DRAFT.replace("\n", end).encode(encoding), "4,6")
    assert_rows(spec, FORTH, BACK)
    assert [row.line for row in spec.constraints] == [4, 6]


@pytest.mark.parametrize(
    ("more", "network"),
    [
        ("", "diamond"),
        (r"+ \mu_3 C(\gamma_{ab})", "direct-link"),
        (r"+ \mu_3 C(\gamma_{r_1r_2})", "a1,12,b2"),
        (r"+ \mu_3 C(\gamma_{a3})", "diamond-3"),
    ],
)
def test_the_network_is_inferred_and_said(read, more, network):
    spec = read(ROW + more)
    assert spec.network == ds.Network(network)
    assert "network" in codes(spec, "note")


@pytest.mark.parametrize(
    ("before", "body", "kind"),
    [
        ("", ROW, "outer"),
        ("These rates are achievable:", ROW, "inner"),
        ("", r"R_a \le F_{a1}^1 \le \mu_1 C(\gamma_{a1})", "inner"),
        ("", r"R_a + R_b \le \mu_1 C(\gamma_{a1}) \label{converse}", "outer"),
    ],
)
def test_the_kind_is_inferred_and_said(read, before, body, kind):
    spec = read(body, before)
    assert spec.kind == kind
    assert "kind" in codes(spec, "note")


def test_arguments_override_comments_which_override_inference(read):
    body = "% diamond-sym: kind=inner, network=direct-link\n" + ROW
    assert (read(body).kind, read(body).network) == ("inner", ds.Network("direct-link"))
    spec = read(body, kind="outer", network="interfering")
    assert (spec.kind, spec.network) == ("outer", ds.Network("interfering"))
    assert "network-override" in codes(spec, "warning")


def test_a_mistyped_setting_is_an_error(read):
    with pytest.raises(ds.InputError, match=r"line 2, column 1: 'kind=upper'"):
        read("% diamond-sym: kind=upper\n" + ROW)
