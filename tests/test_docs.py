"""Every command and snippet of the manual runs, and prints what its page shows.

A page runs from top to bottom in one empty folder. A block that starts with `# NAME.py`,
`% NAME.tex` or `% NAME.glossary` is a file, and a CSV block is `table.csv`. In shown output, `...`
marks a cut.
"""

import os
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS, PACKAGE = ROOT / "docs", ROOT / "diamond_sym"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FAULT = re.compile(r'^(error \[|refuted)|: "(error|refuted)"|  (FAULT: |refuted$)', re.MULTILINE)
READERS_OWN_FILES = ("two_way_diamond.tex", "my_paper.tex", "my_protocol.py")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


@every_page
def test_a_page_runs(page, cli):
    namespace = {}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"[#%] (\S+\.(?:py|tex|glossary))\n", text):
            Path(named[1]).write_text(text, "utf-8")
        elif language == "csv":
            Path("table.csv").write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                if not any(name in command for name in READERS_OWN_FILES):
                    assert_shown(shown, run(cli, command), command)
        elif language == "sh":  # `paper`, in the README, is run by paper/test_report.py
            for command in re.findall(r"^diamond-sym .*", text, re.MULTILINE):
                assert_shown("", run(cli, command), command)


def run(cli, command):
    """What a command prints."""
    program, *arguments = shlex.split(command, comments=True)
    if program != "diamond-sym":
        if program == "pdflatex" and not shutil.which(program):
            return ""
        options = {"stdin": subprocess.DEVNULL, "capture_output": True, "check": True}
        printed = subprocess.run([program, *arguments], **options).stdout.decode("utf-8", "replace")
        assert "Overfull" not in printed
        return printed
    target = arguments.pop() if arguments[-2:-1] == [">"] else None
    status, out, err = cli(*(arguments[:-1] if target else arguments))
    if target:
        Path(target).write_text(out, "utf-8")
    if status == 2:
        return f"exit status 2\n{err}"
    assert status == bool(FAULT.search(out) and arguments[0] in ("audit", "check")), command
    return out + err


def assert_shown(shown, printed, command):
    assert printed.startswith("exit status 2") == shown.startswith("error: "), printed
    for piece in re.split(r"\n|\.\.\.", shown):
        assert " ".join(piece.split()) in " ".join(printed.split()), f"{command}\n{printed}"


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def links(page):
    """The file and the anchor of each link that stays in the repository."""
    for address in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]*)[)"]', prose(page)):
        path, _, anchor = address.partition("#")
        yield Path(os.path.normpath(page.parent / path)) if path else page, anchor


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_leads_to_the_index_and_the_index_to_every_page():
    readme, index = ROOT / "README.md", DOCS / "README.md"
    assert index in dict(links(readme))
    assert set(PAGES) - {readme, index, *dict(links(index))} == set()


@pytest.mark.parametrize("name", ["architecture.md", "contributing.md"])
def test_source_paths_exist(name):
    """A path starts at the root, at the package, or at the folder that heads its table."""
    missing = []
    for paragraph in prose(DOCS / name).split("\n\n"):
        heading = re.findall(r"\A\| \w+ in `([\w/]+)`", paragraph)
        starts = [ROOT, PACKAGE, *(PACKAGE / folder for folder in heading)]
        for path in re.findall(r"`([\w./]*(?:/[\w.]*|\.py|\.toml))`", paragraph):
            if not any(any(start.glob(path.replace("NAME", "*"))) for start in starts):
                missing.append(path)
    assert not missing, ", ".join(missing)


def test_the_architecture_lists_the_packages_in_the_order_of_their_layers():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    assert re.findall(r"^\| `(\w+)` \|", prose(DOCS / "architecture.md"), re.M) == layers[::-1]
