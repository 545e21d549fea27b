import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from diamond_sym import OutputError
from diamond_sym.files.writing import replacing, write_text

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and modes")


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_unfinished_file_replaces_nothing(tmp_path, mishap):
    path = tmp_path / "rates.csv"
    path.write_text("earlier")
    with pytest.raises((KeyboardInterrupt, OutputError)), replacing(path) as draft:
        draft.write_text("half")
        raise mishap
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_is_written_through_and_the_mode_is_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o640)
    link.symlink_to(target)
    write_text(link, "μ")
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == ("μ".encode(), 0o640)


def test_the_draft_is_a_plain_file_beside_its_target(tmp_path):
    path = tmp_path / f"{'long' * 60}.csv"
    with replacing(path) as draft:
        assert list(tmp_path.iterdir()) == [draft]
        assert draft.is_file() and draft.suffix == ".csv"
    (usual := tmp_path / "usual").touch()
    assert path.stat().st_mode == usual.stat().st_mode


@posix
def test_the_draft_of_a_private_file_is_private(tmp_path):
    (path := tmp_path / "private").touch(0o600)
    with replacing(path) as draft:
        assert draft.stat().st_mode & 0o777 == 0o600


@posix
def test_a_signal_removes_every_draft_of_a_users_program(tmp_path):
    program = """
import signal
from diamond_sym.files.writing import replacing
with replacing("outer"), replacing("inner"):
    with replacing("done"):
        pass
    signal.raise_signal(signal.SIGTERM)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=False)
    assert done.returncode == -signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["done"]


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_a_programs_own_handling_of_signals_stays(tmp_path, handler):
    before = signal.signal(signal.SIGTERM, handler)
    try:
        with replacing(tmp_path / "out"):
            during = signal.getsignal(signal.SIGTERM)
    finally:
        after = signal.signal(signal.SIGTERM, before)
    assert after == handler
    assert (during == handler) == (handler != signal.SIG_DFL)


def test_a_thread_can_write(tmp_path):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(write_text, tmp_path / "out", "text").result()
    assert (tmp_path / "out").read_text() == "text"
