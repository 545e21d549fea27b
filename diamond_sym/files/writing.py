"""Writing files so that an existing one is replaced only by a complete one."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from diamond_sym.files.drafts import draft_beside
from diamond_sym.model.errors import OutputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write to, with the same suffix as `path`. It takes its place if all goes well."""
    try:
        given = Path(path).expanduser()
        if given.is_dir():
            raise OutputError(f"cannot write {path}: it is a folder.")
        if given.exists() and not given.is_file():
            yield given  # a device or a pipe has no content to lose
            return
        target = given.resolve()
        if not target.parent.is_dir():
            raise OutputError(f"cannot write {path}: there is no folder {given.parent}.")
        if target.exists() and not os.access(target, os.W_OK):
            raise OutputError(f"cannot write {path}: it is read-only.")
        with draft_beside(target, given.suffix) as draft:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}.") from error


def made_folder(folder: PathLike) -> Path:
    """A folder to write into, which is made if need be."""
    if not os.fspath(folder):
        raise OutputError("the folder's name is empty. Give one, such as paper-results.")
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise OutputError(f"cannot write into {folder}: it is not a folder.") from None
    except OSError as error:
        raise OutputError(f"cannot make the folder {folder}: {error.strerror}.") from error
    if not os.access(place, os.W_OK | os.X_OK):
        raise OutputError(f"cannot write into {folder}: it is read-only.")
    return place


def write_text(path: PathLike, text: str) -> None:
    """Write `text` as UTF-8, whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
