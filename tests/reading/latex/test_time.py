"""Time shares inside functions, their sum, and rows that tie parameters together."""

from math import log2

import pytest

import diamond_sym as ds
from tests.reading.latex.expected import codes

CHANNEL = ds.Channel.parse("a1=10,b1=10")
A = log2(11)
X, Y = r"\gamma_{sr}", r"\gamma_{rd}"


def rate(spec):
    return ds.solve(spec, CHANNEL, "ra").ra


@pytest.mark.parametrize(
    ("row", "best"),
    [
        (r"\alpha + \beta = 1", log2(6)),
        (r"\alpha + 3 \beta \le 1", log2(3.5)),
        (r"\alpha^2 + \beta^2 = 1", log2(1 + 10 / 2**0.5)),
        (r"2 \alpha \le \beta", log2(6)),
        (r"\alpha + \beta + \eta = 1, \eta \ge 1/2", log2(3.5)),
    ],
)
def test_a_row_may_tie_parameters(read, row, best):
    spec = read(rf"R \le C(\alpha {X}), R \le C(\beta {Y}), {row}")
    assert rate(spec) == pytest.approx(best, abs=1e-5)
    assert not codes(spec, "warning")


def test_an_equation_in_the_prose_is_enforced(read):
    spec = read(rf"R \le C(\alpha {X} + \beta {Y})", after=r"where $\alpha + 2 \beta = 1$.")
    assert codes(spec, "warning") == {"from-text"}
    assert rate(spec) == pytest.approx(log2(11), abs=1e-5)


@pytest.mark.parametrize(
    ("first", "second"),
    [(r"\mu_1", r"\mu_3"), (r"\mu_1", r"(1 - \mu_1)"), ("t", "(1 - t)")],
)
def test_a_share_may_stand_in_a_logarithm(read, first, second):
    spec = read(rf"R \le {first} C({X} / {first}), R \le {second} \log(1 + {Y} / {second})")
    assert rate(spec) == pytest.approx(log2(21) / 2, abs=1e-5)


def test_a_share_may_stand_in_an_exponent(read):
    """Each row is that of a plain hop."""
    spec = read(rf"R \le \log((1 + {X})^{{\mu_1}}), R \le \log({Y}^{{\mu_3}})")
    assert rate(spec) == pytest.approx(1 / (1 / A + 1 / log2(10)), abs=1e-5)


def test_an_open_bracket_is_not_closed_so_as_to_cancel_a_share(read):
    with pytest.raises(ds.InputError, match="never closed"):
        read(rf"R \le \mu_1 C({X} / \mu_1")


RESTS = rf"R \le (1 - \mu_1) C({X}), R \le (1 - \mu_3) C({Y})"


@pytest.mark.parametrize(
    ("body", "best"),
    [
        (rf"{RESTS}, \mu_1 + \mu_3 = 1", A / 2),
        (rf"{RESTS}, 1 = \mu_1 + \mu_3", A / 2),
        (rf"{RESTS}, \sum_i \mu_i = 1", A / 2),
        (RESTS, A),
        (rf"R \le \mu_1 C({X}), R \le (1 - \mu_1) C({Y}), \sum_i \mu_i = 1", A / 2),
        (
            rf"R \le \mu_1, R \le \mu_3, R \le 1 - \mu_1 - \mu_3, R \le C({X}), \sum_i \mu_i = 1",
            1 / 3,
        ),
        ("% diamond-sym: network=a1,b1\n" + rf"{RESTS}, \sum_i \mu_i = 1", A),
    ],
)
def test_the_sum_of_the_shares_holds_where_time_could_be_left_over(read, body, best):
    assert rate(read(body)) == pytest.approx(best)
