"""A paper to audit: the three theorems and three protocols, as `show` prints them."""

from pathlib import Path

import diamond_sym as ds

SETS = ("theorem-1", "mdf", "theorem-2", "cf-cmac", "theorem-3", "ar-df")


def write_paper(path: Path) -> None:
    """One section for each set."""
    sections = (f"\\section{{{name}}}\n{ds.to_latex(ds.load(name))}\n" for name in SETS)
    path.write_text("\n".join(sections))
