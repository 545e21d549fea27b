from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from diamond_sym.sweeping import workers


@pytest.mark.parametrize(
    ("platform", "asked", "started"), [("win32", 128, 61), ("win32", 8, 8), ("linux", 128, 128)]
)
def test_a_pool_on_windows_takes_at_most_61_workers(monkeypatch, platform, asked, started):
    pool = MagicMock()
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(workers, "_Pool", pool)
    with workers.processes(asked) as running:
        pass
    assert pool.call_args.args[0] == running.number == started
