import numpy as np
import pytest

from diamond_sym.numerics.highs import Highs


def test_a_program_that_changes_step_by_step():
    program = Highs(np.array([1.0, 3.0]), top=10)
    program.require(np.array([[2.0, 2.0]]), least=3)
    assert program.solve() == pytest.approx([1.5, 0])
    program.set_whole(True)
    assert program.solve() == pytest.approx([2, 0])
    program.set_whole(False)
    program.set_costs(np.array([3.0, 1.0]))
    assert program.solve() == pytest.approx([0, 1.5])
    program.require(np.array([[1.0]]), most=1, variables=[1])
    assert program.solve() == pytest.approx([0.5, 1])
    program.fix(0, 0.25)
    assert program.solve() is None
    assert program.solve(must_be_optimal=False) is None


def test_a_small_coefficient_is_kept():
    program = Highs(np.ones(1))
    program.require(np.array([[1e-10]]), least=1e-3)
    assert program.solve() == pytest.approx([1e7])
