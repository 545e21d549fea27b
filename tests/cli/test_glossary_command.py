import re
from pathlib import Path

import pytest

import diamond_sym as ds
from tests.reading.latex import papers
from tests.reading.latex.expected import assert_rows

READ = {
    **{name: (paper, None) for name, (paper, *_) in papers.UNAIDED.items()},
    **{f"{name}, named": case[:2] for name, case in papers.WITH_A_GLOSSARY.items()},
    "the paper's own phases": (papers.OWN_PHASES, None),
    "real signals": ("An outer bound is\n" + papers.real_rows(), None),
    "a value fixed in the prose": (papers.OPEN_TO_DOUBT["a value fixed in the prose"][0], None),
}


@pytest.fixture
def glossary(cli):
    """What the command says of a paper."""

    def run(paper, *options, blocks=""):
        Path("paper.tex").write_text(paper)
        return cli("glossary", "paper.tex" + blocks, *options)

    return run


def assert_same(spec, other):
    for part in ("kind", "network", "model", "tuning", "split"):
        assert getattr(spec, part) == getattr(other, part), part
    assert_rows(spec, *other.constraints)


def test_each_line_has_its_place_and_its_evidence(glossary):
    status, out, err = glossary(papers.UNAIDED["gains"][0])
    assert (status, err) == (0, "")
    assert re.search(r"(?m)^kind=inner +% line 2: ", out)
    assert re.search(r"(?m)^U.*h_\{sr\}.* := \\gamma_\{a1\} +% line 3: ", out)
    assert re.search(r"(?m)^U.*h_\{rd\}.* := \\gamma_\{b1\} +% line 4: ", out)
    assert all(re.search(r"%.*line \d+: \w", line) for line in out.splitlines())


def test_json_has_the_same_entries(glossary):
    text = glossary(papers.OWN_PHASES).out.splitlines()
    entries = glossary(papers.OWN_PHASES, "--json").json["entries"]
    assert len(entries) == len(text) > 4
    for entry, line in zip(entries, text, strict=True):
        assert all(entry[key] and entry[key] in line for key in ("line", "where", "evidence"))


def test_what_is_given_inferred_and_needed_is_told_apart(glossary):
    Path("paper.glossary").write_text("% hops\n\\gamma_1 := \\gamma_{a1}\n")
    paper = "We find achievable\n\\[ R \\le \\min\\{ C(\\gamma_1)/4, C(\\gamma_2)/2 \\} \\]"
    outcome = glossary(paper, "--json")
    found = {x["line"]: (x["status"], x["where"]) for x in outcome.json["entries"]}
    assert outcome.status == 0
    assert found[r"\gamma_1 := \gamma_{a1}"] == ("given", "line 2 of paper.glossary")
    assert found[r"\gamma_{2} := \gamma_{b1}"] == ("needed", "line 2")
    Path("paper.glossary").write_text(papers.LINK_NAMES)
    found = {x["line"]: x["status"] for x in glossary(paper, "--json").json["entries"]}
    assert found["kind=inner"] == "inferred" and "needed" not in found.values()


@pytest.mark.parametrize(("paper", "given"), papers.each(READ))
def test_the_output_as_a_glossary_gives_the_same_spec(glossary, paper, given):
    Path("paper.glossary").write_text(given or "")
    Path("saved.glossary").write_text(glossary(paper).out)
    assert_same(ds.load("paper.tex", glossary="saved.glossary"), ds.load("paper.tex"))


def test_the_output_can_be_saved_again_and_again(glossary):
    lines = []
    for _ in range(3):
        out = glossary(papers.OWN_PHASES).out
        Path("paper.glossary").write_text(out)
        lines.append(sorted(line.partition("%")[0].strip() for line in out.splitlines()))
    assert lines[0] == lines[1] == lines[2]


def test_a_paper_has_a_part_for_each_set_which_reads_back(glossary):
    status, out, _ = glossary(papers.WHOLE)
    assert status == 0
    assert re.findall(r"(?m)^\[(.*)\]$", out) == ["eq:cuts", "eq:decode", "eq:loud", "30", "33"]
    assert re.search(r"\[30\]\n% not read: .*line 30", out)
    Path("saved.glossary").write_text(out)
    for name in ("paper.tex:eq:cuts", "paper.tex:eq:decode"):
        assert_same(ds.load(name, glossary="saved.glossary"), ds.load(name))
    assert ds.load("paper.tex:33", glossary="saved.glossary").network == ds.Network("a1,b1")


def test_one_block_can_be_named(glossary):
    entries = glossary(papers.WHOLE, "--json", blocks=":eq:cuts").json["entries"]
    assert {entry["set"] for entry in entries} == {"eq:cuts"}
    assert "kind=outer" in [entry["line"] for entry in entries]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cutset", "is no paper"),
        ("absent.tex", "no such file"),
        ("paper.tex:eq:absent", "eq:absent"),
        ("paper.tex:30", "line 30"),
        ("paper.tex:27", "mutual information"),
    ],
)
def test_what_cannot_be_read_is_refused(cli, name, cause):
    Path("paper.tex").write_text(papers.WHOLE)
    status, out, err = cli("glossary", name)
    assert (status, out) == (2, "") and cause in " ".join(err.split())
