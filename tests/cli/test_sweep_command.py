import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import diamond_sym as ds
from diamond_sym.cli.commands import sweep as command
from diamond_sym.sweeping import disk_columns, workers

REFERENCE = json.loads((Path(__file__).parents[1] / "reference_values.json").read_text())
FADING = ("sweep", "cutset", "--channel", "I", "--rayleigh")
EARLIER = "an earlier result\n"

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


def table(path="out.csv"):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def assert_untouched():
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"out.csv": EARLIER}


@pytest.fixture
def midway(monkeypatch):
    """Run a function once, when the first chunk of a sweep is about to be written."""

    def arrange(event):
        def data_lines(*chunk):
            monkeypatch.setattr(command, "data_lines", original)
            event()
            return original(*chunk)

        original = command.data_lines
        monkeypatch.setattr(command, "data_lines", data_lines)

    return arrange


def test_a_table_gives_the_reference_rates_in_its_order(cli):
    Path("in.csv").write_text("B2;who;A1 (dB);b1;a2\n4;=III;30;20;3\n15;I;15;10;10,0\n")
    result = cli("sweep", "MDF", "cutset", "--channels", "in.csv", "--out", "out.csv")
    header, third, first = table()
    assert header == ["who", "a1", "b1", "a2", "b2", "MDF", "cutset"]
    assert (third[:5], first[:5]) == (
        ["'=III", "30", "20", "3", "4"],
        ["I", *["15", "10", "10", "15"]],
    )
    for row, name in [(third, "III"), (first, "I")]:
        expected = [REFERENCE[name]["regions"][spec]["symmetric"] for spec in ("mdf", "cutset")]
        assert list(map(float, row[5:])) == pytest.approx(expected, abs=1e-6)
    assert (result.status, result.err) == (0, "")


def test_the_csv_reproduces_each_rate_and_reads_back(cli):
    weak = "a1=-100,b1=-95,a2=-100,b2=off"
    cli("sweep", "cutset", "--snr", weak, "--rayleigh", 5, "--objective", "sum", "--out", "out.csv")
    header, *rows = table()
    for *levels, rate in rows:
        channel = ds.Channel.from_db(dict(zip(header, levels, strict=False)))
        best = ds.solve(ds.load("cutset"), channel, "sum")
        assert float(rate) == pytest.approx(best.ra + best.rb, rel=1e-7, abs=0)
    cli("sweep", "cutset", "--channels", "out.csv", "--objective", "sum", "--out", "again.csv")
    assert table("again.csv") == [["cutset (input)", *header], *([row[-1], *row] for row in rows)]


def test_a_varied_link_may_be_new_to_the_channel(cli):
    cli("sweep", "cutset", "--snr", "b1=0", "--vary", "a1=0:1:0.5", "--out", "out.csv")
    header, *rows = table()
    assert (header, [row[0] for row in rows]) == (["a1", "b1", "cutset"], ["0", "0.5", "1"])
    assert float(rows[0][-1]) == pytest.approx(0.5)  # half the time to the relay, half from it


def test_the_summary_is_that_of_the_csv(cli):
    summary = cli(*FADING, "1e3", "--seed", 7, "--ratio", 2, "--out", "out.csv", "--json").json
    rates, facts = (
        np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, -1],
        summary["specs"]["cutset"],
    )
    assert (summary["channels"], summary["seed"], len(rates)) == (1000, 7, 1000)
    assert facts["mean"] == pytest.approx(rates.mean())
    assert facts["outage"]["0.05"] == pytest.approx(np.sort(rates)[50])
    text = cli(*FADING, "1e3", "--seed", 7, "--ratio", 2, "--out", "out.csv").out
    for words in (f"{rates.mean():.4f}", "R_a = 2 R_b", "adapts to each draw", "HiGHS", "outage"):
        assert words in text


def test_jobs_and_chunks_change_nothing(cli):
    line = (*FADING, 5000, "cf-bc", "--out", "out.csv", "--json")
    alone = cli(*line).out, table()
    assert (cli(*line, "--jobs", 2, "--chunk-size", 1234).out, table()) == alone


@pytest.mark.parametrize(
    "source", [("--rayleigh", 50), ("--vary", "all=-5:5"), ("--vary", "a1=0:3", "--vary", "b1=0:3")]
)
def test_a_plot_is_written(cli, source):
    cli("sweep", "cf-cmac", "cf-bc", "--channel", "I", *source, "--out", "o.csv", "--plot", "p.svg")
    assert "cf-cmac" in Path("p.svg").read_text()


def test_memory_does_not_grow_with_the_channels(cli, monkeypatch):
    monkeypatch.setattr(disk_columns, "_IN_MEMORY", 1)
    peaks = []
    for count in (2**17, 2**19):
        tracemalloc.start()
        cli("sweep", "cutset", "--snr", "ab=3", "--rayleigh", count, "--out", "out.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 2**20  # the further rates alone would take 3 MB


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--channel I", "one source of channels"),
        ("--channel I --rayleigh 5 --vary a1=0:1", "one source of channels"),
        ("--channel I --channels in.csv", "not both"),
        ("--rayleigh 5", "give a channel"),
        ("--vary a1=0:1", "give a channel"),
        ("--channel I --rayleigh 0", "whole number"),
        ("--channel I --rayleigh 2.5", "whole number"),
        ("--channel I --rayleigh nan", "whole number"),
        ("--channel I --rayleigh 1e12", "limit"),
        ("--channel I --rayleigh 5 --seed -1", "whole number"),
        ("--channel I --vary a1=0:1 --seed 1", "--seed goes with --rayleigh"),
        ("--channel I --rayleigh 5 --jobs 2 --scheduler x", "not both"),
        ("--channel direct --rayleigh 5 mdf", "not valid on"),
        ("--channel I --rayleigh 5 --network diamond-3", "not diamond-3"),
        ("--channels missing.csv", "No such file"),
        ("--channels out.csv", "new name"),
        ("--channel I --rayleigh 1e9 --plot p.doc", ".pdf"),
        ("--channel I --rayleigh 1e9 --plot nowhere/p.pdf", "no folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, line, message):
    Path("out.csv").write_text(EARLIER)
    result = cli("sweep", "--out", "out.csv", "cutset", *line.split())
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert_untouched()


@posix
def test_a_full_disk_leaves_the_earlier_file(cli):
    import resource

    Path("out.csv").write_text(EARLIER)
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, before[1]))
    try:
        result = cli(*FADING, 30_000, "--out", "out.csv")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (result.status, "cannot write out.csv" in result.err) == (2, True)
    assert_untouched()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_stops_the_workers_and_leaves_the_earlier_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("out.csv").write_text(EARLIER)
    line = [sys.executable, "-m", "diamond_sym", *FADING, "1e9", "--jobs=2", "--out=out.csv"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            while process.poll() is None and not any(map(_size, Path().glob(".draft-*"))):
                time.sleep(0.05)
            # A terminal tells the whole group, and `kill` one process.
            (os.kill if name == "SIGTERM" else os.killpg)(process.pid, signal.Signals[name])
            _, errors = process.communicate(timeout=60)  # the workers hold the pipe open too
        finally:
            process.kill()
    if name == "SIGINT":
        assert (process.returncode, errors) == (130, b"interrupted\n")
    else:
        assert process.returncode == -signal.Signals[name]
    assert_untouched()


def _size(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:  # the draft that only tried whether the folder can be written
        return 0


def test_a_process_that_dies_is_an_error(cli, midway):
    import multiprocessing

    Path("out.csv").write_text(EARLIER)
    others = set(multiprocessing.active_children())
    midway(lambda: (set(multiprocessing.active_children()) - others).pop().kill())
    result = cli(*FADING, "1e7", "--jobs", 2, "--out", "out.csv")
    assert (result.status, "worker process died" in result.err) == (2, True)
    assert_untouched()


@posix
def test_a_dask_cluster_survives_a_killed_worker(cli, midway):
    distributed = pytest.importorskip("distributed")
    line = (*FADING, 200_000, "--out", "out.csv", "--json")
    alone = cli(*line).out, Path("out.csv").read_bytes()
    Path("out.csv").unlink()
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        victim = cluster.workers[0]
        pid = victim.pid
        midway(lambda: os.kill(pid, signal.SIGKILL))
        result = cli(*line, "--scheduler", cluster.scheduler_address)
        assert victim.pid != pid
    assert (result.out, Path("out.csv").read_bytes()) == alone


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = cli(*FADING, 5, "--scheduler", address, "--out", "out.csv")
    assert (result.status, "cannot reach a Dask scheduler" in result.err) == (2, True)


def test_without_dask_the_error_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli(*FADING, 5, "--scheduler", "unused", "--out", "out.csv")
    assert (result.status, "dask[distributed]" in result.err) == (2, True)
