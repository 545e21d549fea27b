import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diamond_sym.sweeping.tables.rate_table import data_lines, header_line, text_cell

LEVELS = st.floats(-300, 300) | st.decimals(-300, 300, places=9).map(float) | st.just(-np.inf)
RATES = st.floats(1e-70, 1e12) | st.floats(1e-4, 10) | st.just(0.0)


@settings(max_examples=100)
@given(st.lists(st.tuples(LEVELS, RATES), min_size=1))
def test_snrs_read_back_exactly_and_rates_to_nine_digits(rows):
    levels, rates = np.transpose(rows)
    read = np.loadtxt(data_lines(levels[None], rates[None]).splitlines(), delimiter=",", ndmin=2)
    assert read[:, 0].tolist() == levels.tolist()
    np.testing.assert_allclose(read[:, 1], rates, rtol=1e-9, atol=0)


def test_numbers_are_short():
    levels = np.array([[15, -0.5, -0.0, -np.inf], [100.000001, -300, 0.01, 1e-20]])
    rates = np.array([[2.90924025612345, 0, 0.99999999999, 1.442695040888e-10]])
    assert data_lines(levels, rates, [b"w", b"x", b'"y\n"', b""]).decode() == (
        'w,15,100.000001,2.909240256\nx,-0.5,-300,0\n"y\n",0,0.01,1\n,-inf,1e-20,1.442695041e-10\n'
    )


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", '=T("a,b")', "＝1"])
def test_a_formula_becomes_text(text):
    assert next(csv.reader([text_cell(text)])) == ["'" + text]


@pytest.mark.parametrize("text", ["-2.5", "+3", "-1e-3", "-2,5", "a=b", "'=1", 'a "b", c', "x\ny"])
def test_numbers_and_other_text_stay(text):
    assert next(csv.reader([text_cell(text)])) == [text]


def test_a_header_has_no_formula_and_each_spec_once():
    header = header_line(["=x", "mdf", "mdf (input)"], ["ab"], ["mdf", "@my.tex:1,2"])
    assert header == b"'=x,mdf (input) (input),mdf (input),ab,mdf,\"'@my.tex:1,2\"\n"
