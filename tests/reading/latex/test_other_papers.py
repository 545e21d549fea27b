"""Results as relay papers state them, from the command line, beside their closed forms."""

from pathlib import Path

import pytest

from tests.reading.latex.papers import (
    ALL_LINKS,
    CONVERSE,
    DECODED,
    DIRECT_LINK_NAME,
    HOPS,
    LINK_NAMES,
    NUMBERED_LINKS,
    OPEN_TO_DOUBT,
    OWN_PHASES,
    REPETITION,
    UNAIDED,
    WITH_A_GLOSSARY,
    align,
    each,
    real_rows,
)


@pytest.fixture
def run(cli):
    """A command on a paper, with `--json`."""

    def run(command, paper, *options, blocks="", glossary=None):
        Path("paper.tex").write_text(paper)
        if glossary is not None:
            Path("names.glossary").write_text(glossary)
            options += "--glossary", "names.glossary"
        return cli(command, "paper.tex" + blocks, *options, "--json")

    return run


def assert_rates(outcome, rates):
    assert outcome.status == 0, outcome.err
    (region,) = outcome.json["regions"].values()
    assert {name: region[name] for name in rates} == pytest.approx(rates, rel=2e-5, abs=1e-6)


@pytest.mark.parametrize(("paper", "snrs", "rates"), each(UNAIDED))
def test_a_usual_notation_is_read_unaided(run, paper, snrs, rates):
    assert_rates(run("region", paper, "--snr", snrs), rates)


@pytest.mark.parametrize("blocks", [":2,4", ":2", ""])
def test_terms_are_defined_in_another_display(run, blocks):
    paper = (
        "A decoding relay makes achievable\n"
        "\\begin{equation} R_{DF} = \\min\\{R_1, R_2\\}, \\end{equation}\n"
        "where\n"
    ) + align(
        r"R_1 &= w C(\gamma_{sr}),",
        r"R_2 &= w C(\gamma_{sd}) + (1-w) C(\gamma_{sd}+\gamma_{rd}).",
    )
    outcome = run("region", paper, "--snr", ALL_LINKS, blocks=blocks)
    assert_rates(outcome, {"max_ra": DECODED, "max_rb": 0})


@pytest.mark.parametrize(("paper", "rate"), each(OPEN_TO_DOUBT))
def test_a_doubtful_notation_gives_the_right_rate_or_asks_for_a_glossary(run, paper, rate):
    outcome = run("region", paper, "--snr", HOPS)
    if outcome.status == 2:
        assert "paper.tex, line" in outcome.err and "paper.glossary" in outcome.err
    else:
        assert_rates(outcome, {"max_ra": rate})


@pytest.mark.parametrize(("paper", "glossary", "snrs", "rates"), each(WITH_A_GLOSSARY))
def test_a_glossary_settles_a_notation(run, paper, glossary, snrs, rates):
    assert_rates(run("region", paper, "--snr", snrs, glossary=glossary), rates)


SOUND = {
    "no word for the kind": (REPETITION, None, "inner"),
    "the paper's own phases": (OWN_PHASES, None, "inner"),
    "numbered links": (NUMBERED_LINKS, LINK_NAMES + DIRECT_LINK_NAME, "inner"),
    "a one-way converse": (CONVERSE, None, "outer"),
    "a converse for real signals": ("The cuts give the outer bound\n" + real_rows(), None, "outer"),
}


@pytest.mark.parametrize(("paper", "glossary", "kind"), each(SOUND))
def test_a_sound_result_passes_its_audit(run, paper, glossary, kind):
    outcome = run("audit", paper, glossary=glossary)
    assert outcome.status == 0, outcome.out + outcome.err
    findings = outcome.json["findings"]
    assert outcome.json["kind"] == kind
    assert [x for x in findings if x["severity"] == "error" or x["code"] == "unnamed-states"] == []


def test_twice_the_power_of_a_real_relay_is_refuted(run):
    outcome = run("check", "We find achievable\n" + real_rows(gain="2"), "cutset")
    assert outcome.json["verdict"] == "refuted"
