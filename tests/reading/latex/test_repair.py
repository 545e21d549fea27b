import pytest
from sympy import sqrt

import diamond_sym as ds
from diamond_sym import C, R_a, R_b, mu
from tests.reading.latex.expected import a1, a2, assert_rows, b1


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\mu_1 C(\gamma_{a1} + \mu_2 C(\gamma_{b1})", mu(1) * C(a1) + mu(2) * C(b1)),
        (r"\mu_1 (C(\gamma_{a1}) + \mu_2 C(\gamma_{b1})", mu(1) * C(a1) + mu(2) * C(b1)),
        (r"\mu_1 C((1 + \sqrt{\gamma_{a2}})^2 + \mu_2", None),
        (r"\mu_1 C(\sqrt{\gamma_{a2}} + \mu_2", mu(1) * C(sqrt(a2)) + mu(2)),
    ],
)
def test_a_parenthesis_is_closed_only_where_linear_readings_agree(read, text, value):
    body = rf"R_a \le {text} \\" + "\n" + r"R_b \le \mu_3"
    if value is None:
        with pytest.raises(ds.InputError, match=r"line 2, column 16: .*different meanings"):
            read(body)
        return
    spec = read(body)
    assert_rows(spec, R_a <= value, R_b <= mu(3))
    warnings = [(note.code, note.line) for note in spec.notes if note.severity == "warning"]
    assert warnings == [("unclosed-parenthesis", 2)]


def test_two_readings_are_both_named(read):
    with pytest.raises(ds.InputError, match=r"column 17 or after line 2, column 31, with differ"):
        read(r"R_a \le \mu_1 C(\gamma_{a1} + \gamma_{a2}")


def test_no_linear_reading_is_an_error(read):
    with pytest.raises(ds.InputError, match="No place to close it"):
        read(r"R_a \le \mu_1 C(\mu_2 + \gamma_{a2}")


def test_the_audit_reports_the_repair(read):
    findings = ds.audit(read(r"R_a \le \mu_1 C(\gamma_{a1} + \mu_2 C(\gamma_{b1})"))
    assert ("unclosed-parenthesis", "line 2") in {(f.code, f.row) for f in findings}
