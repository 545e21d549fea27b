"""The worked examples in `scripts/` run, and print what they should."""

import math
import re
import runpy
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import diamond_sym as ds

SCRIPTS = Path(__file__).parents[1] / "scripts"


def printed_by(script, capsys):
    """Each line of a script's output, by its first word."""
    runpy.run_path(str(SCRIPTS / script), run_name="__main__")
    return dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())


def decimals(text):
    return [float(number) for number in re.findall(r"\d+\.\d+", text)]


def test_more_relays(capsys):
    bounds = [decimals(line) for line in printed_by("more_relays.py", capsys).values()]
    inner, outer = zip(*bounds, strict=True)
    assert outer[0] == pytest.approx(math.log2(11) / 2, abs=1e-4)  # half the time for each hop
    assert 0 < inner[0] < inner[1] < inner[2] < outer[2]
    assert outer[0] < outer[1] < outer[2]


def test_fading(capsys):
    rates = {name: decimals(line) for name, line in printed_by("fading.py", capsys).items()}
    best_mean, best_outage = rates.pop("cutset")
    assert len(rates) == 3
    for mean, outage in rates.values():
        assert 0 < outage < mean < best_mean
        assert outage < best_outage


def test_every_cell_of_the_notebook_displays_richly(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(SCRIPTS / "tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert {"text/markdown", "image/png"} & set(cell.outputs[-1].data)


@pytest.mark.parametrize("name", ["cutset", "cf-cmac", "cf-bc"])
def test_the_benchmarks_peer_solves_the_same_programs(name):
    peers = runpy.run_path(str(SCRIPTS / "benchmark" / "peers.py"))
    levels = np.random.default_rng(0).uniform(0, 20, (4, 10))
    channels = dict(zip(ds.Network("diamond").links, levels, strict=True))
    by_highs = peers["highspy_loop"](peers["Problems"].of(ds.load(name), channels)).rates
    assert ds.sweep(ds.load(name), channels) == pytest.approx(by_highs, rel=1e-7)
