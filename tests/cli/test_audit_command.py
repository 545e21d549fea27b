import re
from pathlib import Path

import diamond_sym.auditing

# The relay channel's cut-set bound, with states 1 (a), 3 (relay), 4 (a b) and 5 (a, relay).
BOUND = r"""
\begin{align}
R_a &\le \mu_1 C(\gamma_{a1} + \gamma_{ab}) + \mu_5 C(\gamma_{ab}) + \mu_4 C(\gamma_{a1}) \\
R_a &\le \mu_1 C(\gamma_{ab}) + \mu_3 C(\gamma_{b1})
   + \mu_5 %s \label{bound}
\end{align}
"""
COHERENT = r"C((\sqrt{\gamma_{b1}} + \sqrt{\gamma_{ab}})^2)"
OPTIONS = "--kind", "outer", "--network", "a1,b1,ab"


def test_a_sound_bound_exits_with_0(cli):
    outcome = cli("audit", "theorem-1")
    assert outcome.status == 0
    assert "No errors, no warnings, no notes." in outcome.out


def test_errors_exit_with_1_and_are_kept_apart_from_excluded_rates(cli):
    outcome = cli("audit", "theorem-3")
    text = " ".join(outcome.out.split())
    assert outcome.status == 1
    assert text.count("this term does not bound its cut") == text.count("To mend") == 4
    assert "another question" in text


def test_json_has_one_finding_a_state(cli):
    findings = cli("audit", "theorem-2", "--json").json["findings"]
    assert sorted(finding["state"] for finding in findings) == [1, 2, 5, 6]
    for finding in findings:
        assert {"severity", "code", "message", "row", "remedy"} <= set(finding)
        assert set(finding["snr_db"]) == {"a1", "b1", "a2", "b2", "ab"}


def test_the_network_and_the_kind_can_be_chosen(cli):
    result = cli("audit", "cutset", "--network", "a1,b1", "--kind", "inner", "--json").json
    assert (result["network"], result["kind"]) == ("diamond-1", "inner")
    assert cli("audit", "mdf", "--network", "interfering").status == 2


def test_a_slip_in_latex_is_found_at_its_line(cli):
    Path("sound.tex").write_text(BOUND % COHERENT)
    Path("slip.tex").write_text(BOUND % r"C(\gamma_{b1} + \gamma_{ab})")
    assert cli("audit", "sound.tex:bound", *OPTIONS).status == 0
    findings = cli("audit", "slip.tex:bound", "--json", *OPTIONS).json["findings"]
    errors = [(f["code"], f["row"], f["state"]) for f in findings if f["severity"] == "error"]
    assert errors == [("term-below-cut", "line 4", 5)]


def test_a_repair_is_reported_once(cli):
    Path("open.tex").write_text((BOUND % COHERENT).replace(r"\mu_3 C(", r"\mu_3 (C("))
    outcome = cli("audit", "open.tex:bound", *OPTIONS)
    assert (outcome.status, outcome.err) == (0, "")
    assert len(re.findall(r"^warning .* line 4", outcome.out, re.MULTILINE)) == 1


def test_the_manual_lists_every_code():
    sources = Path(diamond_sym.auditing.__file__).parent.rglob("*.py")
    pattern = r'Finding\(\s*"[^,]+,\s+"([a-z-]+)",'
    codes = {code for path in sources for code in re.findall(pattern, path.read_text("utf-8"))}
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "findings.md").read_text("utf-8")
    assert len(codes) > 15
    assert {code for code in codes if f"| `{code}` |" not in manual} == set()
