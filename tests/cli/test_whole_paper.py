"""`audit` on a file with several constraint sets, and its report."""

import re
import shlex
from html import unescape
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from tests.reading.latex.papers import LINK_NAMES, WHOLE, c, in_turn

*_, CUTS, DECODE, LOUD, INFORMATION, PRODUCT, NUMBERED = re.split(
    r"(?=\\section)", WHOLE.removesuffix("\\end{document}\n")
)
ONE_WAY_CUTS = r"""\section{One way}
The cuts give the upper bound
\begin{equation}
R \le \min\{\mu_{a} C(\gamma_{ar}), \mu_{r} C(\gamma_{br})\} \label{eq:one-way}
\end{equation}
"""


@pytest.fixture
def audit(cli):
    def run(paper, *options, name="paper.tex"):
        Path(name).write_text(paper, encoding="utf-8")
        return cli("audit", name, *options)

    return run


def verdicts(result):
    return {
        (x["inner"].removeprefix("paper.tex:"), x["outer"].removeprefix("paper.tex:")): x["verdict"]
        for x in result["containments"]
    }


def commands(page):
    return [shlex.split(line) for line in re.findall(r"(?m)^ +diamond-sym (.*)", page)]


def test_sets_findings_containments_and_what_is_skipped(audit):
    outcome = audit(WHOLE, "--json")
    result = outcome.json
    assert outcome.status == 1
    assert [(x["labels"], x["lines"], x["kind"]) for x in result["sets"]] == [
        (["eq:cuts"], [8, 11], "outer"),
        (["eq:decode"], [14, 18], "inner"),
        (["eq:loud"], [21, 24], "inner"),
    ]
    errors = [(x["set"], x["code"]) for x in result["findings"] if x["severity"] == "error"]
    assert errors == [("paper.tex:eq:loud", "above-cutset")]
    assert verdicts(result) == {
        ("eq:decode", "eq:cuts"): "proved",
        ("eq:decode", "cutset"): "proved",
        ("eq:loud", "eq:cuts"): "refuted",
        ("eq:loud", "cutset"): "refuted",
    }
    causes = {5: "no rate", 27: "mutual information", 30: "two unknowns", 33: "glossary"}
    assert [x["lines"] for x in result["skipped"]] == [[line, line] for line in causes]
    for skipped, cause in zip(result["skipped"], causes.values(), strict=True):
        assert cause in skipped["reason"]


def test_the_page_has_each_set_with_its_lines_and_verdict(audit):
    status, out, err = audit(WHOLE)
    assert (status, err) == (1, "")
    for row in (
        r"eq:cuts +8-11 +converse .* holds",
        r"eq:decode +14-18 +protocol .* no slip found",
        r"eq:loud +21-24 +protocol .* FAULT: above-cutset",
        r"eq:decode +eq:cuts +proved",
        r"eq:loud +eq:cuts +refuted",
        r"27 .*mutual information.*",
        r"30 +NOT READ: .*",
    ):
        assert re.search(f"(?m)^{row}$", out), row


def test_a_sound_paper_exits_with_0_and_check_takes_its_names(audit, cli):
    outcome = audit(CUTS + DECODE + INFORMATION, "--json")
    assert outcome.status == 0 and len(outcome.json["containments"]) == 2
    for pair in outcome.json["containments"]:
        assert cli("check", pair["inner"], pair["outer"], "--json").json["verdict"] == "proved"


def test_the_printed_commands_show_the_refutations(audit, cli):
    printed = commands(audit(CUTS + LOUD, name="my paper's draft.tex").out)
    assert len(printed) == 2
    for command in printed:
        inner, outer = cli(*command, "--json").json["regions"].values()
        levels = dict(x.split("=") for x in command[command.index("--snr") + 1].split(","))
        a, b = (10 ** (float(levels[link]) / 10) for link in ("a1", "b1"))
        assert inner["max_ra"] == pytest.approx(in_turn(c(a), c(2 * b)), rel=1e-5)
        assert outer["max_ra"] == pytest.approx(in_turn(c(a), c(b)), rel=1e-5)


def test_the_printed_commands_carry_the_options(audit, cli):
    Path("my names.glossary").write_text(LINK_NAMES)
    paper = (CUTS + LOUD).replace(r"\gamma_{ar}", r"\gamma_1").replace(r"\gamma_{br}", r"\gamma_2")
    options = "--glossary", "my names.glossary", "--network", "a1,b1", "--model", "real"
    command = commands(audit(paper, *options).out)[0]
    inner, outer = cli(*command, "--json").json["regions"].values()
    levels = dict(x.split("=") for x in command[command.index("--snr") + 1].split(","))
    a, b = (10 ** (float(levels[link]) / 10) for link in ("a1", "b1"))
    assert outer["max_ra"] == pytest.approx(in_turn(c(a), c(b)) / 2, rel=1e-5)
    assert inner["max_ra"] > outer["max_ra"]


def test_a_faulty_converse_has_a_command_that_shows_its_error(audit, cli):
    status, out, _ = audit(
        CUTS.replace(r"\mu_{r} C(\gamma_{br})", r"\mu_{r} C(\gamma_{br}/2)") + DECODE
    )
    assert status == 1 and re.search(r"(?m)^eq:cuts .* FAULT: term-below-cut", out)
    assert re.search(r"(?m)^eq:decode +eq:cuts +refuted", out)
    assert commands(out)[-1] == ["audit", "paper.tex:eq:cuts"]
    shown = cli(*commands(out)[-1])
    assert shown.status == 1 and "does not bound its cut" in " ".join(shown.out.split())


@pytest.mark.parametrize(
    "display",
    [
        pytest.param(r"\[ R \le \frac{C(\gamma_{ar})} \]", id="a missing argument"),
        pytest.param(r"\[ R \le \int_0^1 C(x \gamma_{ar}) dx \]", id="an integral"),
        pytest.param(r"\[ R \le \mathbb{E}[C(\gamma_{ar})] \]", id="an expectation"),
        pytest.param(r"\[ R \le C(\gamma_{ar}) + {1 \]", id="an open brace"),
        pytest.param(r"\begin{equation} R \le C(\gamma_{ar})", id="an open display"),
        pytest.param(r"\def\x{\x} \[ R \le C(\x) \]", id="an endless macro"),
        pytest.param(r"\[ R \le C(" + "(" * 50 + "1" + ")" * 51 + r" \]", id="deep nesting"),
        pytest.param(r"\[ R \le " + "(1+" * 12 + r"1 \]", id="open brackets"),
        pytest.param(r"\[ R \le C(\gamma_{ar})/0 \]", id="a division by zero"),
    ],
)
def test_an_unreadable_block_does_not_stop_the_rest(audit, display):
    second = CUTS.replace("eq:cuts", "eq:again")
    outcome = audit(f"{CUTS}\\section{{Odd}}\nWe find achievable\n{display}\n{second}", "--json")
    assert [x["labels"] for x in outcome.json["sets"]] == [["eq:cuts"], ["eq:again"]]
    assert [x["lines"][0] for x in outcome.json["skipped"]] == [9]
    assert outcome.status == 0


def test_a_faulty_line_of_a_glossary_stops_only_its_block(audit):
    Path("paper.glossary").write_text("[eq:decode]\nkind=middle\n")
    result = audit(CUTS + DECODE, "--json").json
    assert [x["labels"] for x in result["sets"]] == [["eq:cuts"]]
    assert result["skipped"][0]["reason"].startswith("paper.glossary, line 2")


def test_the_printed_glossary_lines_make_the_skipped_set_read(audit):
    out = audit(CUTS + NUMBERED).out
    Path("paper.glossary").write_text("\n".join(x for x in out.splitlines() if ":=" in x))
    result = audit(CUTS + NUMBERED, "--json").json
    assert [x["lines"] for x in result["sets"]] == [[3, 6], [9, 9]] and result["skipped"] == []
    assert verdicts(result).keys() == {("9", "eq:cuts"), ("9", "cutset")}
    assert "refuted" not in verdicts(result).values()


def test_the_printed_glossary_lines_of_two_sets_do_not_clash(audit):
    paper = CUTS + NUMBERED + NUMBERED.replace("gamma_2", "gamma_3").replace("gamma_1", "gamma_2")
    lines = re.findall(r"(?m)^ +(\[.*|.*:=.*)", audit(paper).out)
    Path("paper.glossary").write_text("\n".join(lines))
    assert len(audit(paper, "--json").json["sets"]) == 3


def test_displays_that_belong_together_are_one_set(audit):
    joined = DECODE.replace(" \\\\\nR_a + R_b", "\n\\end{align}\nand\n\\begin{align}\nR_a + R_b")
    result = audit(CUTS + joined, "--json").json
    assert [x["lines"] for x in result["sets"]] == [[3, 6], [9, 16]]


def test_a_display_in_a_proof_is_no_set(audit):
    step = "\\begin{proof}\n\\[ R_a \\le 2 C(\\gamma_{ar}) \\]\n\\end{proof}\n"
    result = audit(CUTS + step + DECODE, "--json").json
    assert len(result["sets"]) == 2
    assert [(x["lines"], x["reason"]) for x in result["skipped"]] == [
        ([8, 8], "it stands in a proof")
    ]


@pytest.mark.parametrize(
    ("converse", "reason"),
    [
        pytest.param(ONE_WAY_CUTS, "one direction", id="one way"),
        pytest.param(CUTS.replace("C(", r"\frac12 C("), "real", id="real signals"),
    ],
)
def test_a_converse_of_another_setting_refutes_nothing(audit, converse, reason):
    result = audit(converse + DECODE, "--json").json
    assert verdicts(result) == {("eq:decode", "cutset"): "proved"}
    assert [reason in x["reason"] for x in result["not_compared"]] == [True]


def test_a_converse_of_another_network_is_not_compared(audit):
    Path("paper.glossary").write_text("[eq:cuts]\nnetwork=a1,b1,ab\n")
    assert verdicts(audit(CUTS + DECODE, "--json").json) == {("eq:decode", "cutset"): "proved"}


def test_sets_in_inputs_are_named_with_their_files(audit, cli):
    Path("parts").mkdir()
    Path("parts/decode.tex").write_text(DECODE.replace(r"\label{eq:decode}", ""))
    result = audit(CUTS + "\\input{parts/decode}\n", "--json").json
    places = [(x["file"], x["lines"]) for x in result["sets"]]
    assert places == [(None, [3, 6]), ("parts/decode.tex", [3, 7])]
    pair = result["containments"][0]
    assert cli("check", pair["inner"], pair["outer"], "--json").json["verdict"] == "proved"


def test_one_set_or_one_block_is_audited_alone(audit, cli):
    alone = audit(CUTS + INFORMATION, "--json").json
    assert alone["kind"] == "outer" and "sets" not in alone
    Path("paper.tex").write_text(WHOLE)
    named = cli("audit", "paper.tex:eq:cuts", "--json")
    assert named.status == 0 and "sets" not in named.json


def test_a_broken_bound_beside_the_only_set_is_not_passed_over(audit):
    out = audit(CUTS + "\\section{Odd}\nWe find achievable\n\\[ R \\le \\frac{1} \\]\n").out
    assert re.search(r"(?m)^eq:cuts .* holds$", out) and re.search(r"(?m)^9 +NOT READ: ", out)


def test_a_paper_with_no_readable_set_exits_with_2(audit):
    status, out, err = audit(PRODUCT + NUMBERED)
    assert status == 2 and "nothing is audited" in err
    assert out.count("NOT READ") == 2


def test_one_kind_for_all_sets_is_refused(audit):
    status, out, err = audit(WHOLE, "--kind", "inner")
    assert (status, out) == (2, "") and "--kind is for one set" in err


def test_the_report_has_the_page_and_its_pictures(audit, typeset):
    outcome = audit(CUTS + LOUD + PRODUCT + NUMBERED, "--report", "new/folder", "--json")
    assert outcome.status == 1 and len(outcome.json["sets"]) == 2
    assert "report.md" in outcome.err and "report.tex" in outcome.err
    folder = Path("new/folder")
    markdown, latex = ((folder / name).read_text("utf-8") for name in ("report.md", "report.tex"))
    assert re.search(r"\| eq:loud \| 9-12 \| protocol \|.*FAULT", markdown)
    assert re.search(r"eq:loud & 9-12 & protocol &.*FAULT", latex)
    assert [x[:2] for x in commands(markdown)] == [["region", "paper.tex:eq:loud"]] * 2
    pictures = re.findall(r"!\[.*\]\((.*)\)", markdown)
    drawings = re.findall(r"\\includegraphics.*\{(.*?\.pdf)\}", latex)
    assert len(pictures) == len(drawings) > 1
    assert {x.name for x in folder.iterdir()} == {"report.md", "report.tex", *pictures, *drawings}
    assert all((folder / name).read_bytes().startswith(b"\x89PNG") for name in pictures)
    for name in drawings:
        (folder / name).rename(name)
    assert typeset(latex) == []


def test_a_users_text_stays_text_in_the_report(audit, typeset):
    name, label = "50% é_#1 $x$ {&} \\bye <b>.tex", "a_b^c|*d*<i>~[e](f)"
    assert audit(CUTS.replace("eq:cuts", label) + NUMBERED, "--report", ".", name=name).status == 0
    markdown = Path("report.md").read_text("utf-8")
    shown = unescape(re.sub("</?span>", "", markdown))
    assert name in shown and f"| {label} |" in shown
    assert not re.search(r"<[bi]>|\*d\*|\[e\]|\$x\$|c\|", markdown)
    assert typeset(Path("report.tex").read_text("utf-8")) == []


def test_long_names_stay_within_the_page(audit, typeset):
    label = "eq:outer_bound_for_the_two_way_relay_channel"
    paper = CUTS.replace("eq:cuts", label) + LOUD.replace(
        "eq:loud", label.replace("outer", "inner")
    )
    audit(paper, "--report", ".", name="two_way_relaying_final_version.tex")
    assert typeset(Path("report.tex").read_text("utf-8")) == []


def test_a_report_is_replaced_only_by_complete_files(audit, monkeypatch):
    (folder := Path("out")).mkdir()
    earlier = dict.fromkeys(["report.md", "report.tex", "regions-1.png", "notes.txt"], b"earlier")
    for name, content in earlier.items():
        (folder / name).write_bytes(content)

    def fill_the_disk(figure, path, **options):
        Path(path).write_bytes(b"half")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Figure, "savefig", fill_the_disk)
        outcome = audit(CUTS, "--report", folder)
    assert outcome.status == 2 and "No space left" in outcome.err
    assert {x.name: x.read_bytes() for x in folder.iterdir()} == earlier
    assert audit(CUTS, "--report", folder).status == 0
    assert [x.name for x in folder.iterdir() if x.read_bytes() == b"earlier"] == ["notes.txt"]


@pytest.mark.parametrize("name", ["report.tex", "report.md"])
def test_a_report_does_not_replace_the_paper(audit, name):
    outcome = audit(CUTS, "--report", ".", name=name)
    assert Path(name).read_text() == CUTS and outcome.status == 2


@pytest.mark.parametrize(
    ("spec", "folder", "cause"),
    [
        ("paper.tex", "paper.tex", "it is not a folder"),
        ("paper.tex", "", "name is empty"),
        ("paper.tex:eq:cuts", "out", "--report is for a whole paper"),
        ("cutset", "out", "--report is for a whole paper"),
    ],
)
def test_a_report_that_cannot_be_made_is_refused_before_the_work(cli, spec, folder, cause):
    Path("paper.tex").write_text(WHOLE)
    status, out, err = cli("audit", spec, "--report", folder)
    assert (status, out) == (2, "") and cause in err
    assert [x.name for x in Path().iterdir()] == ["paper.tex"]
