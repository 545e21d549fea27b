import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from diamond_sym.sweeping import disk_columns
from diamond_sym.sweeping.disk_columns import DiskColumns, summarise


def summary_of(values, pieces=1):
    with DiskColumns(2) as rates:
        for piece in np.array_split(values, pieces):
            rates.append(np.array([piece + 1, piece]))
        return summarise(rates, 1)


@given(st.lists(st.floats(0, 100) | st.sampled_from([-0.0, 1.0, 1 + 2e-16]), min_size=1))
def test_statistics_are_those_of_the_sorted_rates(values):
    summary = summary_of(np.array(values))
    assert (summary.least, summary.most) == (min(values), max(values))
    assert summary.median == np.median(values)
    assert summary.mean == pytest.approx(np.mean(values))


def test_a_long_column_on_disk_gives_the_same_however_it_arrives(monkeypatch):
    monkeypatch.setattr(disk_columns, "_IN_MEMORY", 1000)
    values = np.random.default_rng(0).exponential(size=150_000)
    values[:3000] = 0
    summary = summary_of(values)
    assert summary == summary_of(values, pieces=37)
    assert summary.standard_error == pytest.approx(stats.sem(values))
    for percent, rate in summary.outage.items():
        assert (values < rate).mean() <= percent / 100 < (values <= rate).mean()


def test_rows_are_taken_from_any_block():
    rows = np.array([0, 65_535, 65_536, 199_999])
    with DiskColumns(1) as numbers:
        numbers.append(np.arange(200_000.0)[None])
        assert numbers.take(rows).tolist() == [rows.tolist()]
