"""One run of `paper`, in a folder that holds an old result and a file of the user's."""

import contextlib
import csv
import io
import json
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest

import diamond_sym as ds
from diamond_sym.cli import main
from diamond_sym.cli.commands import paper as command
from diamond_sym.paper import report as paper

REFERENCE = json.loads((Path(__file__).parents[1] / "reference_values.json").read_text())
CHANNELS = ["I", "II", "III", "direct", "interfering"]

pytestmark = pytest.mark.xdist_group("paper")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "report.md").write_text("old")
    (folder / "notes.txt").write_text("mine")
    results, write_paper = [], paper.write_paper

    def recording(*arguments):
        results.append(write_paper(*arguments))
        return results[-1]

    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(io.StringIO()) as out:
        patch.setattr(paper, "write_paper", recording)
        assert main(["paper", str(folder), "--json"]) == 0
    return SimpleNamespace(folder=folder, json=json.loads(out.getvalue()), results=results[0])


def regions_in(path, channel):
    corners = defaultdict(list)
    for row in csv.DictReader(path.read_text().splitlines()):
        corners[row["spec"]].append((float(row["ra"]), float(row["rb"])))
    on = ds.Channel.named(channel)
    return {name: ds.Region(name, "inner", on, tuple(each)) for name, each in corners.items()}


def test_the_files(run):
    names = {Path(file).name for file in run.json["files"]}
    assert names == {path.name for path in run.folder.iterdir()} - {"notes.txt"}
    assert (run.folder / "notes.txt").read_text() == "mine"
    for stem in ["states", *(f"{kind}-{name}" for kind in ("region", "best") for name in CHANNELS)]:
        assert (run.folder / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        pdf = (run.folder / f"{stem}.pdf").read_bytes()
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf


@pytest.mark.parametrize("channel", CHANNELS)
def test_the_corners_give_the_reference_rates(run, channel):
    regions = regions_in(run.folder / f"region-{channel}.csv", channel)
    assert len(regions) >= 6
    for name, region in regions.items():
        for key, value in REFERENCE[channel]["regions"][name].items():
            assert getattr(region, key) == pytest.approx(value, abs=1e-5), (name, key)


def test_the_derived_bound_is_drawn_where_it_differs_from_the_printed_one(run):
    drawn = [c for c in CHANNELS if "cutset" in regions_in(run.folder / f"region-{c}.csv", c)]
    assert drawn == ["direct", "interfering"]


def test_the_claims_hold_only_without_the_half(run):
    claims = run.json["claims"]
    assert len(claims) == 15 and all(claim["without_half"]["holds"] for claim in claims)
    assert [(c["channel"], c["claim"]) for c in claims if not c["with_half"]["holds"]] == [
        ("I", "CF-CMAC reaches outside MDF"),
        ("II", "CF-BC reaches outside MDF"),
        ("II", "CF-CMAC reaches outside MDF"),
        ("III", "CF-BC comes close to the outer bound"),
        ("III", "CF-CMAC comes close to the outer bound"),
        ("direct", "CF-CMAC reaches outside CoMABC"),
        ("interfering", "CF-CMAC beats AR-DF at equal rates"),
    ]


@pytest.mark.parametrize("channel", CHANNELS)
def test_the_gap(run, channel):
    rate = {name: each["symmetric"] for name, each in REFERENCE[channel]["regions"].items()}
    theorem = next(name for name in rate if name.startswith("theorem"))
    outer = min(value for name, value in rate.items() if name.startswith("cutset"))
    inner = max(v for name, v in rate.items() if not name.startswith(("cutset", "theorem")))
    old, new = (run.json["gaps"][channel][key] for key in ("paper", "best"))
    assert (old["inner"], old["outer"]) == pytest.approx((rate["cf-cmac"], rate[theorem]), abs=1e-6)
    assert new["outer"] == pytest.approx(outer, abs=1e-5)
    assert inner - 1e-5 <= new["inner"] <= inner + 1e-2  # the reference for nnc is a floor
    assert f"{new['outer'] - new['inner']:.4f}" in (run.folder / "gap.tex").read_text()
    best = regions_in(run.folder / f"best-{channel}.csv", channel)
    assert best[theorem].contains(best["best-outer"])
    assert best["best-outer"].contains(best["best-inner"])
    assert best["best-inner"].contains(best["paper-inner"])


def test_the_audits(run):
    errors = {
        name: {each["state"] for each in findings if each["severity"] == "error"}
        for name, findings in run.json["audits"].items()
    }
    assert errors == {"theorem-1": set(), "theorem-2": {1, 2, 5, 6}, "theorem-3": {1, 2, 5, 6}}


def test_the_report_gives_the_deciding_numbers(run):
    report = (run.folder / "report.md").read_text(encoding="utf-8")
    (row,) = (line for line in report.splitlines() if "| CF-CMAC beats AR-DF at equal" in line)
    _, _, _, without, with_half, _ = row.split("|")
    rate = {k: f"{v['symmetric']:.4f}" for k, v in REFERENCE["interfering"]["regions"].items()}
    assert all(word in without for word in ("holds", rate["cf-cmac"], rate["ar-df"]))
    assert all(word in with_half for word in ("fails", rate["cf-cmac-printed"], rate["ar-df"]))
    assert report.count("the errors are in states 1, 2, 5, 6") == 2


def test_the_summary_and_the_default_folder(run, cli, monkeypatch):
    monkeypatch.setattr(paper, "write_paper", lambda name, *_: {"paper-results": run.results}[name])
    monkeypatch.setattr(command, "core_count", lambda: 1)
    status, out, _ = cli("paper")
    assert status == 0 and "Of 15 claims, 15 hold without" in out and "8 hold with it" in out


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_compile_with_no_overfull_line(run, tmp_path):
    line = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", run.folder / "tables.tex"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0 and b"Overfull" not in done.stdout


@pytest.mark.parametrize(
    ("folder", "cause", "cores"),
    [
        ("file", "it is not a folder", 2),
        ("file", "it is not a folder", 1),
        ("file/below", "cannot make the folder", 1),
        ("x" * 300, "cannot make the folder", 1),
        ("taken", "report.md: it is a folder", 1),
        ("", "name is empty", 1),
    ],
)
def test_a_bad_folder_is_refused_before_the_work(cli, monkeypatch, folder, cause, cores):
    monkeypatch.setattr(command, "core_count", lambda: cores)
    Path("file").write_text("mine")
    Path("taken/report.md").mkdir(parents=True)
    monkeypatch.setattr(paper, "compare", lambda name: pytest.fail("the work began"))
    status, out, err = cli("paper", folder)
    assert (status, out) == (2, "") and cause in err and err.count("\n") == 1
    assert sorted(path.name for path in Path().rglob("*")) == ["file", "report.md", "taken"]
