"""A paper to audit: three theorems and three protocols, as `show` prints them."""

import subprocess
import sys
from pathlib import Path

SETS = ("theorem-1", "mdf", "theorem-2", "cf-cmac", "theorem-3", "ar-df")


def write_paper(path: Path) -> None:
    """One section for each set."""
    show = [sys.executable, "-m", "diamond_sym", "show", "--format", "latex"]
    printed = {name: subprocess.check_output([*show, name], text=True) for name in SETS}
    path.write_text("\n".join(f"\\section{{{name}}}\n{text}" for name, text in printed.items()))
