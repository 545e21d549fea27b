"""A PuLP problem as an LP or MPS file, for any other solver."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from diamond_sym.files.writing import PathLike, replacing
from diamond_sym.model.errors import InputError

_NEGATED = "* The objective is negated: the maximum that is sought is minus this minimum."


def export(problem: Any, path: PathLike) -> None:
    """Write `problem` in the format that the suffix of `path` names. MPS is always a minimum."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"cannot export to {path}: the name must end in .lp or .mps.")
    with replacing(path) as draft:
        if suffix == ".lp":
            problem.writeLP(str(draft))
        else:
            # Only with its sense do PuLP 3 and 4 both write the objective as it is.
            problem.writeMPS(str(draft), with_objsense=True)
            lines = _as_minimum(draft.read_text("utf-8").splitlines())
            draft.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def _as_minimum(lines: list[str]) -> Iterator[str]:
    """Free MPS without the section OBJSENSE, which GLPK and CBC refuse."""
    section, objective, is_maximum = "", "", False
    for line in filter(str.strip, lines):
        words = line.split()
        section = section if line[0] in " *" else words[0]
        if section == "OBJSENSE":
            if words[-1].startswith("MAX"):
                is_maximum = True
                yield _NEGATED
        elif section == "NAME":
            yield f"{line} FREE"  # else CBC guesses on each line whether its columns are fixed
        elif section == "COLUMNS" and is_maximum and words[1:2] == [objective]:
            yield f"    {words[0]:8}  {objective:8}  {0 - float(words[2]): .12e}"
        else:
            objective = words[1] if section == "ROWS" and words[0] == "N" else objective
            yield line
