"""Papers and glossaries with tokens cut and swapped give results or errors with a place."""

import random
import re

import pytest

import diamond_sym as ds
from diamond_sym.reading.latex.reader import read_latex
from diamond_sym.reading.latex.sets import Survey
from diamond_sym.reading.loading import opened
from tests.reading.latex import papers

GLOSSARY = r"""% all kinds of line
U_s/W_r := \gamma_{a1}
U_r/W_d := \gamma_{b1}
\Psi(x) := \log_2(1 + x)
R := R_a
W := 1
0 \le q < \infty
model=real
[4]
kind=outer, nodes=s/d/r
"""
SOUND = [
    *((".tex", paper, "") for paper, *_ in papers.UNAIDED.values()),
    *((".tex", paper, "") for paper, _ in papers.OPEN_TO_DOUBT.values()),
    *((".tex", paper, glossary) for paper, glossary, *_ in papers.WITH_A_GLOSSARY.values()),
    (".tex", papers.POWERS, GLOSSARY),
    (".tex", papers.WHOLE, f"[33]\n{papers.LINK_NAMES}[eq:cuts]\nkind=outer\n"),
    (".md", papers.MARKDOWN, "[6]\nmodel=real\n"),
]


def tokens(text):
    return re.findall(r"\\[a-zA-Z]+|\\.|:=|[a-zA-Z]{3,}|\s+|.", text)


STRANGERS = sorted({token for _, *texts in SOUND for text in texts for token in tokens(text)})


def damaged(text, draw):
    """A text in which a few tokens are cut, swapped with each other, or swapped for others."""
    pieces = tokens(text)
    for _ in range(draw.randint(1, 3)):
        if pieces:
            here, there = draw.randrange(len(pieces)), draw.randrange(len(pieces))
            match draw.choice(["cut", "swap", "stranger"]):
                case "cut":
                    del pieces[here : here + draw.randint(1, 4)]
                case "swap":
                    pieces[here], pieces[there] = pieces[there], pieces[here]
                case "stranger":
                    pieces[here] = draw.choice(STRANGERS)
    return "".join(pieces)


def write_damaged(folder, seed):
    """The path of a paper. It is damaged, or its glossary is."""
    draw = random.Random(seed)
    suffix, paper, glossary = SOUND[seed % len(SOUND)]
    if glossary and draw.random() < 0.6:
        glossary = damaged(glossary, draw)
    else:
        paper = damaged(paper, draw)
    (folder / "draft.glossary").write_text(glossary, encoding="utf-8")
    (path := folder / f"draft{suffix}").write_text(paper, encoding="utf-8")
    return path


def attempt(read, *arguments):
    """What is read, or None after an error that says where."""
    try:
        return read(*arguments)
    except (ds.InputError, ds.LimitError) as error:
        assert re.search(r"(?s)draft\.(tex|md|glossary)\b.*lines? \d", str(error))
        return None


def try_all_ways(path):
    """Load a paper, survey it, and read each set with its glossary. Count what is read."""
    specs = [attempt(ds.load, path)]
    paper, _ = attempt(opened, str(path)) or (None, None)
    survey = paper and attempt(Survey, paper)
    assert all(x.reason for x in survey.skipped) if survey else specs == [None]
    for found in survey.sets if survey else ():
        if reading := attempt(read_latex, paper, found.names):
            assert all(x.text and x.where and "\n" not in str(x) for x in reading.entries)
            specs.append(reading.spec)
    assert all(spec.constraints for spec in filter(None, specs))
    return sum(spec is not None for spec in specs)


def test_the_glossary_with_all_kinds_of_line_is_read(tmp_path):
    (tmp_path / "draft.glossary").write_text(GLOSSARY)
    (path := tmp_path / "draft.tex").write_text(papers.POWERS)
    assert try_all_ways(path) == 2


@pytest.mark.parametrize("batch", range(4))
def test_damage_gives_results_or_located_errors(tmp_path, batch):
    seeds = range(batch * 2 * len(SOUND), (batch + 1) * 2 * len(SOUND))
    counts = [try_all_ways(write_damaged(tmp_path, seed)) for seed in seeds]
    assert 0 < counts.count(0) < len(counts)


def test_the_glossary_command_survives_damage(cli, tmp_path):
    for seed in range(1000, 1000 + len(SOUND)):
        status, out, err = cli("glossary", write_damaged(tmp_path, seed).name)
        assert (status, bool(out)) in [(0, True), (2, False)], seed
        assert status == 0 or err.startswith("error: draft."), seed


def test_a_rate_of_the_glossary_in_a_row_that_lost_its_relation(tmp_path):
    (tmp_path / "draft.glossary").write_text("R := R_a")
    rows = papers.align(r"R & C(\gamma_{sr})", r"R &\le C(\gamma_{rd})")
    (path := tmp_path / "draft.tex").write_text(rows)
    with pytest.raises(ds.InputError, match=r"draft\.tex, line \d"):
        ds.load(path)
