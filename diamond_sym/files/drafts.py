"""An unfinished file beside its target, which an error, SIGTERM or SIGHUP does not leave behind."""

from __future__ import annotations

import os
import secrets
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

_LONGEST_SUFFIX = 32  # a file's name has a limit
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_DRAFTS: set[Path] = set()


@contextmanager
def draft_beside(target: Path, suffix: str) -> Iterator[Path]:
    """An empty file. One from `tempfile` would stay private, on Windows even after `chmod`."""
    draft = target.with_name(f".draft-{secrets.token_hex(8)}{suffix[:_LONGEST_SUFFIX]}")
    # No one may read the draft who may not read the file that it replaces.
    mode = target.stat().st_mode & 0o666 | 0o600 if target.exists() else 0o666
    with _tidy_on_signals():
        try:
            _DRAFTS.add(draft)
            draft.touch(mode, exist_ok=False)
            yield draft
        finally:
            _discard(draft)


@contextmanager
def _tidy_on_signals() -> Iterator[None]:
    """Catch the signals that end Python without unwinding.

    One that the program handles, or that `nohup` ignores, is left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    ours = [ending for ending in _ENDINGS if is_main and signal.getsignal(ending) == signal.SIG_DFL]
    for ending in ours:
        signal.signal(ending, _end)
    try:
        yield
    finally:
        for ending in ours:
            if signal.getsignal(ending) is _end:
                signal.signal(ending, signal.SIG_DFL)


def _end(number: int, frame: FrameType | None) -> None:
    """Die of the signal. An exception would wait for workers that it may have killed midway."""
    for draft in list(_DRAFTS):
        _discard(draft)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process outlives the signal


def _discard(draft: Path) -> None:
    with suppress(OSError):
        draft.unlink()
    _DRAFTS.discard(draft)
