"""Compare what was read with rows that are written in Python."""

import random

import pytest
from sympy import Float

import diamond_sym as ds

a1, b1, a2, b2, ab = map(ds.gamma, ("a1", "b1", "a2", "b2", "ab"))


def slack(row):
    """Whether a row is an equation, and its slack at a point fixed by the symbols' names."""
    difference = row.lhs - row.rhs if row.sense == ">=" else row.rhs - row.lhs
    point = {s: Float(random.Random(s.name).uniform(0.2, 0.9)) for s in difference.free_symbols}
    value = float(difference.xreplace(point))
    return (True, abs(value)) if row.sense == "==" else (False, value)


def assert_rows(spec, *rows):
    wanted = ds.Spec("wanted", spec.kind, spec.network, rows, spec.tuning).constraints
    got, wanted = (sorted(map(slack, each)) for each in (spec.constraints, wanted))
    assert got == [(sense, pytest.approx(value)) for sense, value in wanted], spec.constraints


def codes(spec, severity=None):
    return {note.code for note in spec.notes if severity in (None, note.severity)}
