"""The spec that a user's `.py` file defines."""

from __future__ import annotations

import runpy
import sys
import traceback
from contextlib import redirect_stdout
from pathlib import Path

from diamond_sym.compiler.passes import lower
from diamond_sym.model.errors import DiamondError, InputError, SpecError
from diamond_sym.model.spec import Spec
from diamond_sym.reading.siblings import Siblings


def run_file(path: Path) -> Spec:
    """Run a file, with the modules beside it, and take its `spec`."""
    if not path.is_file():
        raise InputError(f"cannot read {path}: there is no such file.")
    siblings = Siblings(path)
    with siblings.running(), redirect_stdout(sys.stderr):  # stdout is for results
        try:
            spec = runpy.run_path(str(path), {"__builtins__": siblings.builtins}).get("spec")
        except (Exception, SystemExit) as error:
            raise SpecError(_located(error, path, siblings)) from error
        if not isinstance(spec, Spec):
            found = "no `spec`" if spec is None else f"a `spec` of type {type(spec).__name__}"
            raise SpecError(f"{path} defines {found}. It needs a line `spec = Spec(...)`.")
        try:
            if len(spec.networks) == 1:
                lower(spec)
        except SpecError as error:
            raise SpecError(f"{path}, {str(error).removeprefix(spec.name + ', ')}") from None
        except (Exception, SystemExit) as error:
            if not _lines(error, path):
                raise
            raise SpecError(_located(error, path, siblings)) from error
    return spec


def _lines(error: BaseException, path: Path) -> list[int | None]:
    """The lines of a file that led to an error."""
    frames = traceback.extract_tb(error.__traceback__)
    return [frame.lineno for frame in frames if frame.filename == str(path)]


def _located(error: BaseException, path: Path, siblings: Siblings) -> str:
    """An error in a user's file, with the last line of that file that led to it."""
    lines, cause = _lines(error, path), str(error).replace(f"{siblings.package}.", "")
    if isinstance(error, SyntaxError) and error.filename == str(path):
        lines, cause = [error.lineno], error.msg
    if not isinstance(error, DiamondError):
        cause = f"{type(error).__name__}: {cause}"
    return f"{path}, line {lines[-1]}: {cause}" if lines and lines[-1] else f"{path}: {cause}"
