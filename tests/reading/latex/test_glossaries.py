"""A glossary says what a paper's symbols are, and the reader asks for the lines that it lacks."""

import re
from pathlib import Path

import pytest

import diamond_sym as ds
from tests.reading.latex.papers import (
    AMPLIFIED,
    HOP_ROWS,
    HOPS,
    LINK_NAMES,
    NUMBERED_HOPS,
    TWO_HOPS,
    A,
    B,
    align,
    c,
    each,
    in_turn,
)

CHANNEL = ds.Channel.from_db({"a1": 15, "b1": 10})
UNEQUAL = r"""We find achievable
\[ R \le \min\{ C(\gamma_1)/4, C(\gamma_2)/2 \} \]
"""
SWAPPED_NAMES = "\\gamma_1 := \\gamma_{b1}\n\\gamma_2 := \\gamma_{a1}\n"
AS_NAMED, AS_SWAPPED = c(A) / 4, c(B) / 4
TWO_SETS = r"""\section{One}
We find achievable
\begin{equation} R \le \min\{ C(\gamma_1)/4, C(\gamma_2)/2 \} \label{eq:one} \end{equation}
\section{Two}
We find achievable
\begin{equation} R \le \min\{ C(\gamma_1)/4, C(\gamma_2)/2 \} \label{eq:two} \end{equation}
"""


def rate(spec):
    return pytest.approx(ds.solve(spec, CHANNEL, objective="ra").ra, rel=1e-5)


@pytest.fixture
def glossed(load, tmp_path):
    """The spec of a paper that has a glossary beside it."""

    def run(paper, beside, blocks="", **options):
        (tmp_path / "draft.glossary").write_text(beside)
        return load(paper, blocks, **options)

    return run


def test_the_glossary_beside_a_paper_is_read(glossed):
    assert rate(glossed(UNEQUAL, LINK_NAMES)) == AS_NAMED
    assert rate(glossed(UNEQUAL, SWAPPED_NAMES)) == AS_SWAPPED


def test_the_glossary_of_another_paper_is_not_read(load, tmp_path):
    (tmp_path / "other.glossary").write_text(LINK_NAMES)
    with pytest.raises(ds.InputError, match=r"draft\.glossary"):
        load(UNEQUAL)


@pytest.mark.parametrize("form", [str, Path])
def test_a_named_glossary_replaces_the_one_beside_the_paper(glossed, tmp_path, form):
    (other := tmp_path / "other.txt").write_text(SWAPPED_NAMES)
    spec = glossed(UNEQUAL, LINK_NAMES + "model=real\n", glossary=form(other))
    assert rate(spec) == AS_SWAPPED and not spec.model


def test_a_glossary_serves_each_term_of_a_sum(tmp_path):
    (paper := tmp_path / "draft.tex").write_text(TWO_SETS)
    (names := tmp_path / "names.glossary").write_text(LINK_NAMES)
    assert rate(ds.load(f"{paper}:eq:one+{paper}:eq:two", glossary=names)) == AS_NAMED


@pytest.mark.parametrize("glossary", ["", "\n  \n", "% nothing yet"])
def test_an_empty_glossary_changes_nothing(glossed, glossary):
    assert rate(glossed("We find achievable\n" + HOP_ROWS, glossary)) == TWO_HOPS


def hops(first, second, rate="R"):
    return f"We find achievable\n\\[ {rate} \\le \\min\\{{ {first}, {second} \\}} \\]\n"


MEANINGS = {
    "a product": (
        hops(r"w C(K |h_1|^2/N_0)", r"(1-w) C(K |h_2|^2/N_0)"),
        "K |h_1|^2/N_0 := \\gamma_{a1}\nK |h_2|^2/N_0 := \\gamma_{b1}",
        TWO_HOPS,
    ),
    "a product that the paper writes in another order": (
        hops(r"w C(\frac{|h_1|^2 K}{N_0})", r"(1-w) C(\frac{2 K}{N_0} |h_2|^2)"),
        "K |h_1|^2/N_0 := \\gamma_{a1}\nK |h_2|^2/N_0 := \\gamma_{b1}",
        in_turn(c(A), c(2 * B)),
    ),
    "time shares": (
        hops(r"x C(\gamma_{sr})", r"y C(\gamma_{rd})"),
        "x := \\mu_{a}\ny := \\mu_{r}",
        TWO_HOPS,
    ),
    "a rate": (
        hops(r"w C(\gamma_{sr})", r"(1-w) C(\gamma_{rd})", rate=r"\Theta"),
        r"\Theta := R_a",
        TWO_HOPS,
    ),
    "a constant": (
        hops(r"w W C(\gamma_{sr})", r"(1-w) W C(\gamma_{rd})"),
        "W := 3",
        3 * TWO_HOPS,
    ),
    "a constant in place of the paper's": (
        "We set $w = 1/2$. " + hops(r"w C(\gamma_{sr})", r"(1-w) C(\gamma_{rd})"),
        "w := 1/4",
        c(A) / 4,
    ),
    "a function": (
        hops(r"w \Psi(\gamma_{sr})", r"(1-w) \Psi(\gamma_{rd})"),
        r"\Psi(x) := \log_2(1 + 2x)",
        in_turn(c(2 * A), c(2 * B)),
    ),
    "a range": (
        hops(r"C(\gamma_{sr})/2", r"C(q \gamma_{rd})/2"),
        r"0 \le q \le 2",
        c(2 * B) / 2,
    ),
    "a range with no end": (
        hops(r"C(\gamma_{sr})/2", r"C(q \gamma_{rd})/2"),
        r"0 \le q < \infty",
        c(A) / 2,
    ),
    "the paper's macros": (
        "\\newcommand{\\up}{\\gamma_1}\n" + hops(r"C(\up)/4", r"C(\gamma_2)/2"),
        "\\up := \\gamma_{a1}\n\\gamma_2 := \\gamma_{b1}",
        AS_NAMED,
    ),
    "comments, blank lines and indents": (
        UNEQUAL,
        "% x := y\n\n  \\gamma_1:=\\gamma_{a1}  % [up] kind=outer\n\t\\gamma_{2} := \\gamma_{b1}",
        AS_NAMED,
    ),
    "a symbol that the set does not use": (UNEQUAL, LINK_NAMES + "W := 3", AS_NAMED),
    "a meaning in place of an inferred one": (
        hops(r"C(\gamma_{sr})/4", r"C(\gamma_{rd})/2"),
        "\\gamma_{sr} := \\gamma_{b1}\n\\gamma_{rd} := \\gamma_{a1}",
        AS_SWAPPED,
    ),
}


@pytest.mark.parametrize(("paper", "glossary", "expected"), each(MEANINGS))
def test_a_line_gives_a_meaning(glossed, paper, glossary, expected):
    assert rate(glossed(paper, glossary)) == expected


@pytest.mark.parametrize("heading", ["[eq:two]", "[6]", " [ eq:two ]  % the second scheme"])
def test_the_lines_under_a_heading_hold_for_that_block_alone(glossed, heading):
    glossary = f"{LINK_NAMES}{heading}\n{SWAPPED_NAMES}kind=outer\n"
    one, two = (glossed(TWO_SETS, glossary, label) for label in ("eq:one", "eq:two"))
    assert (rate(one), one.kind) == (AS_NAMED, "inner")
    assert (rate(two), two.kind) == (AS_SWAPPED, "outer")


def test_a_heading_ends_at_the_next_and_may_name_several_blocks(glossed):
    glossary = f"[eq:one]\nkind=outer\n[eq:one, eq:two]\n{LINK_NAMES}"
    one, two = (glossed(TWO_SETS, glossary, label) for label in ("eq:one", "eq:two"))
    assert (one.kind, two.kind, rate(one), rate(two)) == ("outer", "inner", AS_NAMED, AS_NAMED)


def test_settings_give_the_kind_the_model_and_the_network(glossed):
    spec = glossed(UNEQUAL, LINK_NAMES + "kind=outer, network=a1,b1,ab\nmodel=real  % no rows")
    assert (spec.kind, spec.model.words) == ("outer", ds.load("cutset", model="real").model.words)
    assert spec.network == ds.Network("a1,b1,ab")


def test_a_declared_model_changes_no_row(glossed):
    assert rate(glossed(UNEQUAL, LINK_NAMES + "model=real")) == AS_NAMED


def test_the_nearer_of_two_settings_holds(glossed):
    paper = TWO_SETS.replace("\\begin{equation}", "% diamond-sym: kind=inner\n\\begin{equation}")
    for_all, for_one = LINK_NAMES + "kind=outer", LINK_NAMES + "[eq:one]\nkind=outer"
    assert glossed(paper, for_all, "eq:one").kind == "inner"
    assert glossed(paper, for_one, "eq:one").kind == "outer"
    assert glossed(paper, for_one, "eq:one", kind="inner").kind == "inner"


@pytest.mark.parametrize(
    ("setting", "expected"),
    [("", c(10) / 4), ("order=sender", c(10) / 4), ("order=listener", c(100) / 4)],
)
def test_the_order_of_subscripts_is_a_direction_where_the_glossary_says_so(
    glossed, setting, expected
):
    paper = hops(r"C(\gamma_{ar})/4", r"C(\gamma_{ra} + \gamma_{rb} + \gamma_{br})", rate="R_a")
    levels = {"a_to_1": 10, "1_to_a": 20} if setting else {"a1": 10}
    point = ds.solve(glossed(paper, setting), ds.Channel.from_db(levels | {"b1": 30}), "ra")
    assert point.ra == pytest.approx(expected)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("colour=blue", "is none of kind=inner"),
        ("kind=middle", "is none of kind=inner"),
        ("model=imaginary", "imaginary"),
        ("network=nowhere", "nowhere"),
        ("nodes=M", "is none of"),
        ("[eq:absent]", "eq:absent"),
        ("[99]", "99"),
        (r"\gamma_1 := \gamma_{b1}", "line 1 gives this a meaning already"),
        ("W :=", ""),
        (":= 1", ""),
        ("W := V := 1", "one meaning"),
        ("W := 1, V := 2", "one meaning"),
        (r"W := \frac{1}", "argument"),
        ("W := {1", "never closed"),
        ("W is the bandwidth", ""),
    ],
)
def test_a_faulty_line_is_refused_at_its_place(glossed, line, cause):
    with pytest.raises(ds.InputError, match=rf"draft\.glossary, line 4, column \d+: .*{cause}"):
        glossed(UNEQUAL, f"{LINK_NAMES}% a comment\n{line}\n")


def test_meanings_that_go_round_in_a_circle_are_refused(glossed):
    with pytest.raises(ds.InputError, match=r"draft\.glossary, line [12]"):
        glossed(hops(r"x C(\gamma_{sr})", r"C(\gamma_{rd})"), "x := 2y\ny := 2x")


def test_a_fault_of_the_paper_keeps_its_place_beside_a_glossary(glossed):
    with pytest.raises(ds.InputError, match=r"draft\.tex, line 2, column 10: "):
        glossed("We find achievable\n\\[ R \\le \\frac{1} \\]", LINK_NAMES)


def test_a_missing_glossary_and_one_past_the_limit_are_refused(load, glossed, tmp_path):
    with pytest.raises(ds.InputError, match=r"absent\.glossary.*no such file"):
        load(UNEQUAL, glossary=tmp_path / "absent.glossary")
    with pytest.raises(ds.LimitError, match=r"draft\.glossary.*4 MB"):
        glossed(UNEQUAL, "%" * 4_000_001)


WANTING = {
    "numbered SNRs": (UNEQUAL, [r"\gamma_{1}", r"\gamma_{2}"], AS_NAMED),
    "letters for SNRs": (hops("w C(K x_1)", "(1-w) C(K x_2)"), ["x_{1}", "x_{2}"], TWO_HOPS),
    "a bandwidth": (
        "The bandwidth is $W$. " + hops(r"w W C(\gamma_{sr})", r"(1-w) W C(\gamma_{rd})"),
        ["W"],
        TWO_HOPS,
    ),
    "numbered SNRs and a bandwidth": (
        "The bandwidth is $W$. " + hops(r"w W C(\gamma_1)", r"(1-w) W C(\gamma_2)"),
        [r"\gamma_{1}", r"\gamma_{2}", "W"],
        TWO_HOPS,
    ),
    "symbols in several rows": (
        "We find achievable\n"
        + align(r"R &\le w C(\gamma_1)", r"R &\le (1-w) C(\gamma_2)", r"R &\le w C(2\gamma_1)"),
        [r"\gamma_{1}", r"\gamma_{2}"],
        TWO_HOPS,
    ),
}


@pytest.mark.parametrize(("paper", "symbols", "expected"), each(WANTING))
def test_all_needed_lines_come_at_once_and_can_be_pasted(load, glossed, paper, symbols, expected):
    with pytest.raises(ds.InputError, match=r"draft\.tex, line \d.*draft\.glossary") as refusal:
        load(paper)
    _, *lines = str(refusal.value).splitlines()
    asked = [line.partition(":=")[0].split()[-1] for line in lines]
    assert sorted(asked) == sorted(symbols)
    assert all(re.search(r"% CHECK, line \d+: \w", line) for line in lines)
    assert rate(glossed(paper, "\n".join(lines))) == expected


def test_only_the_lines_that_are_still_missing_are_asked_for(glossed):
    with pytest.raises(ds.InputError, match="this line") as refusal:
        glossed(UNEQUAL, r"\gamma_1 := \gamma_{a1}")
    (line,) = str(refusal.value).splitlines()[1:]
    assert line.startswith(r"\gamma_{2} := \gamma_{b1}")


def test_the_command_line_prints_needed_lines_unbroken(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    Path("paper.tex").write_text(UNEQUAL)
    refusal = cli("region", "paper.tex", "--snr", HOPS)
    assert (refusal.status, refusal.out) == (2, "")
    Path("paper.glossary").write_text(refusal.err.partition("paper.glossary:")[2])
    assert rate(ds.load("paper.tex")) == AS_NAMED


@pytest.mark.parametrize(
    "command",
    [
        ("show", "paper.tex"),
        ("solve", "paper.tex", "--snr", HOPS),
        ("region", "paper.tex", "--snr", HOPS),
        ("audit", "paper.tex"),
        ("check", "paper.tex", "cutset"),
        ("sweep", "paper.tex", "--snr", "a1=15", "--vary", "b1=0:10:10", "--out", "rates.csv"),
    ],
    ids=lambda command: command[0],
)
def test_each_command_takes_a_glossary(cli, command):
    Path("paper.tex").write_text(UNEQUAL)
    Path("names.glossary").write_text(LINK_NAMES)
    assert cli(*command).status == 2
    assert cli(*command, "--glossary", "names.glossary").status == 0


def test_the_option_replaces_the_glossary_beside_the_paper(cli):
    Path("paper.tex").write_text(NUMBERED_HOPS)
    Path("paper.glossary").write_text("colour=blue")
    Path("names.glossary").write_text(LINK_NAMES)
    options = "--glossary", "names.glossary", "--snr", HOPS, "--json"
    region = cli("region", "paper.tex", *options).json["regions"]["paper.tex"]
    assert region["max_ra"] == pytest.approx(AMPLIFIED)


@pytest.mark.parametrize("command", ["show", "audit"])
def test_a_glossary_that_no_paper_reads_is_refused(cli, command):
    Path("names.glossary").write_text(LINK_NAMES)
    outcome = cli(command, "cutset", "--glossary", "names.glossary")
    assert outcome.status == 2 and "--glossary is for a .tex or .md file" in outcome.err
