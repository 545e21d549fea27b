import os
import re
import shutil
import subprocess

import pytest


@pytest.fixture
def typeset(tmp_path):
    """Run pdflatex on a document, and give the errors and overfull boxes in its log."""
    if not shutil.which("pdflatex"):
        if os.environ.get("CI"):
            pytest.fail("CI must install pdflatex")
        pytest.skip("pdflatex is not installed, so the LaTeX was not compiled")

    def run(source):
        (tmp_path / "test.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-draftmode", "-interaction=batchmode", "-halt-on-error", "test"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        log = (tmp_path / "test.log").read_text(errors="replace")
        return re.findall(r"(?m)^(?:!|Overfull|Missing character).*", log)

    return run
