"""Every command and snippet of the manual runs, and prints what its page shows.

A page runs from top to bottom in one empty folder. A block that starts with `# NAME.py` or
`% NAME.tex` is a file, and a CSV block is `table.csv`. In shown output, `...` marks a cut.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
READERS_OWN_FILES = ("two_way_diamond.tex", "my_paper.tex", "my_protocol.py")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@every_page
def test_a_page_runs(page, cli):
    namespace = {}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"[#%] (\S+\.(?:py|tex))\n", text):
            Path(named[1]).write_text(text, "utf-8")
        elif language == "csv":
            Path("table.csv").write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                if not any(name in command for name in READERS_OWN_FILES):
                    assert_shown(shown, run(cli, command), command)
        elif language == "sh":  # `paper`, in the README, is run by reports/test_paper.py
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
    found_fault = re.search(r'^(error \[|refuted)|: "(error|refuted)"', out, re.MULTILINE)
    assert status == bool(found_fault and arguments[0] in ("audit", "check")), command
    return out + err


def assert_shown(shown, printed, command):
    assert printed.startswith("exit status 2") == shown.startswith("error: "), printed
    for piece in re.split(r"\n|\.\.\.", shown):
        assert " ".join(piece.split()) in " ".join(printed.split()), f"{command}\n{printed}"


@every_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([\w./-]*)(?:#([\w-]+))?[)"]', prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    paths = [page.relative_to(ROOT).as_posix() for page in manual]
    assert [path for path in paths if f"({path})" not in readme.read_text("utf-8")] == []
