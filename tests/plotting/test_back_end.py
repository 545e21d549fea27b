"""matplotlib reads `MPLBACKEND` once, so each case is a process."""

import os
import subprocess
import sys

import pytest

# matplotlib 3.10.0 calls pyparsing by names that pyparsing 3.3 deprecates.
KNOWN_WARNING = """
import warnings
warnings.filterwarnings("ignore", "'.*deprecated", DeprecationWarning, "matplotlib|pyparsing")
"""
PLOT = """
import os, diamond_sym as ds
region = ds.Region("x", "inner", ds.Channel.named("I"), ((0, 1), (1, 0)))
for name in ("r.png", "r.pdf"):
    ds.plot(region, name)
import matplotlib
print(os.environ["MPLBACKEND"], matplotlib.get_backend(auto_select=False))
"""


@pytest.mark.parametrize(
    ("named", "before", "chosen"),
    [
        ("not-a-back-end", "", "None"),
        ("module://absent.backend_inline", "", "module://absent.backend_inline"),
        ("svg", "", "svg"),
        ("svg", "import matplotlib; matplotlib.use('pdf')", "pdf"),
    ],
)
def test_plots_need_no_back_end_and_leave_the_users_alone(tmp_path, named, before, chosen):
    command = [sys.executable, "-W", "error", "-c", KNOWN_WARNING + before + PLOT]
    environment = os.environ | {"MPLBACKEND": named}
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert done.stdout.split() == [named, chosen], done.stderr
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
