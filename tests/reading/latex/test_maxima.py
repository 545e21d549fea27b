"""A maximum over a range is tuning of its own, and one over an index is written out."""

from math import inf, log2

import pytest
from sympy import Max, Symbol

import diamond_sym as ds
from diamond_sym import C, R_a, mu
from tests.reading.latex.expected import a1, a2, assert_rows, b1, b2, codes

CHANNEL = ds.Channel.parse("a1=10,b1=20")
A, B = log2(11), log2(101)
X, Y = r"\gamma_{sr}", r"\gamma_{rd}"
HOPS = rf"\min\{{u C({X}), (1 - u) C({Y})\}}"
SPLIT = rf"\min\{{C(\alpha {X}), C(\beta {Y})\}}"
GAIN = rf"C(u {X})"
PEAK = rf"C(\frac{{8 q}}{{16 + q^2}} {X})"  # 1 at q = 4


def rate(spec):
    return ds.solve(spec, CHANNEL, "ra").ra


@pytest.mark.parametrize(
    "sign",
    [
        r"\max_{0 \le u \le 1}",
        r"\sup_{0 < u < 1}",
        r"\max\limits_{u \in [0, 1]}",
        r"\sup_{u \in (0, 1)}",
        r"\max_{1 \ge u \ge 0}",
        r"\max_{u : u \ge 0,\, u \le 1}",
        r"\max_{\substack{u \ge 0 \\ u \le 1}}",
        r"\underset{0 \le u \le 1}{\max}",
        r"\mathop{\max}\limits_{0 \le u \le 1}",
        r"\stackrel{\max}{0 \le u \le 1}",
        r"\text{max}_{0 \le u \le 1}",
    ],
)
@pytest.mark.parametrize("relation", ["=", r"\le"])
def test_every_way_to_write_a_range_is_continuous(read, sign, relation):
    spec = read(rf"R {relation} {sign} {HOPS}")
    assert spec.tuning == {Symbol("u"): (0, 1)}
    assert rate(spec) == pytest.approx(A * B / (A + B))
    assert not codes(spec, "warning")


@pytest.mark.parametrize(
    ("body", "best"),
    [
        (rf"R = \max_{{q > 0}} {PEAK}", A),
        (rf"R = \max_{{q \in \mathbb{{R}}_+}} {PEAK}", A),
        (rf"R = \max_{{0 \le q < \infty}} {PEAK}", A),
        (rf"R = \max_{{|u| \le 2}} C((2 - u) {X})", log2(41)),
        (rf"R = \max_{{0 \le r \le 2}} C(r {X})", log2(21)),
        (rf"R = \max_{{0 \le u \le 1}} C(10 u (1 - u)) + C({X})", log2(3.5) + A),
        (rf"R = \max_{{0 \le \alpha, \beta \le 2}} {SPLIT}", log2(21)),
        (rf"R = \max_{{(\alpha, \beta) \in [0, 2]^2}} {SPLIT}", log2(21)),
        (rf"R = \max_{{\alpha + \beta = 11}} {SPLIT}", B),
        (rf"R = \max_{{\alpha + \beta \le P}} {SPLIT}, \quad P = 11", B),
        (rf"R = \max_{{0 \le \alpha \le \beta \le 2}} {SPLIT}", log2(21)),
        (rf"R = \max_{{0 \le \alpha \le 11}} \max_{{0 \le \beta \le 11 - \alpha}} {SPLIT}", B),
        (rf"R = \max_{{0 \le \alpha \le 11}} \max_{{\alpha + \beta = 11}} {SPLIT}", B),
        (rf"R = \max_{{\alpha, \beta}} {SPLIT} \\ \text{{s.t. }} \alpha + \beta \le 11", B),
        (rf"R = \max_{{0 \le \alpha \le 11}} {SPLIT}, \quad \beta = 11 - \alpha", B),
        (rf"R = \max_{{0 \le u \le 3}} D, \quad D = {GAIN}", log2(31)),
        (rf"R = \max_u {GAIN}, \quad 0 \le u \le 3", log2(31)),
        (rf"\max_{{0 \le u \le 3}} R \\ \text{{s.t. }} R \le {GAIN}", log2(31)),
        (rf"R = C(\max_{{0 \le u \le 3}} u {X})", log2(31)),
        (rf"\max_{{0 \le u \le 3}} {GAIN} \ge 2 R", log2(31) / 2),
        (
            rf"R \le (1 - \mu_3) \max_{{0 \le u \le 1}} {GAIN}, R \le \mu_3 C({Y})",
            A * B / (A + B),
        ),
        (
            rf"R = \max_{{\mu_1 + \mu_3 = 1}} \min\{{\mu_1 C({X}), \mu_3 C({Y})\}}",
            A * B / (A + B),
        ),
        (rf"R = \max_{{t_1 + t_2 = 1}} \min\{{t_1 C({X}), t_2 C({Y})\}}", A * B / (A + B)),
    ],
)
def test_rates(read, body, best):
    assert rate(read(body)) == pytest.approx(best, abs=1e-5)


UP, DOWN = rf"\max_{{0 \le u \le 1}} {GAIN}", rf"\max_{{0 \le u \le 1}} C((1 - u) {X})"


@pytest.mark.parametrize(
    "body",
    [
        rf"R \le {UP}, \quad R \le {DOWN}",
        rf"R \le \min\{{{UP}, {DOWN}\}}",
        rf"2 R \le {UP} + {DOWN}",
        rf"R \le {UP}, \quad R \le C((1 - u) {X})",
        rf"R \le \max_{{0 \le u \le 1}} \min\{{{GAIN}, {DOWN}\}}",
        rf"R \le h(0), R \le h(1), h(x) = \max_{{0 \le u \le 1}} C((u - x)^2 {X})",
    ],
)
def test_each_maximum_has_its_own_variable(read, body):
    """With one u for both terms, the rate would be that at u = 1/2."""
    spec = read(body)
    assert len(spec.tuning) == 2
    assert rate(spec) == pytest.approx(A, abs=1e-5)


def test_a_letter_that_is_used_outside_too_is_warned_of(read):
    spec = read(rf"R \le {UP} \\ R \le C((3 - u) {X}), \quad 1 \le u \le 2")
    assert spec.tuning == {Symbol("u"): (1, 2), Symbol("u_2"): (0, 1)}
    assert codes(spec, "warning") == {"own-variable"}


def test_the_prose_gives_a_range_only_where_the_maximum_has_none(read):
    after = r"where $0 \le u \le 1/2$."
    assert [*read(rf"R = \max_u {GAIN}", after=after).tuning.values()] == [(0, 0.5)]
    assert [*read(rf"R = {UP}", after=after).tuning.values()] == [(0, 1)]


def test_a_rate_that_is_too_high_between_the_ends_is_refuted(read):
    """At u = 0 and u = 1 both rates are 0, which is inside any bound."""
    claim = rf"R = \max_{{0 \le u \le 1}} FACTOR {HOPS}"
    high, right = (read(claim.replace("FACTOR", x), "This is achievable: ") for x in "21")
    assert ds.check(high, ds.cutset()).verdict == "refuted"
    assert ds.check(right, ds.cutset()).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\max_{1 \le i \le 2} C(\gamma_{ai})", Max(C(a1), C(a2))),
        (r"\max_{1 \le r \le 2} C(\gamma_{ar})", Max(C(a1), C(a2))),
        (r"\max_{1 \le k \le 2} k C(\gamma_{ak})", Max(C(a1), 2 * C(a2))),
        (r"\underset{k = 1, 2}{\max} C(\gamma_{ak})", Max(C(a1), C(a2))),
        (r"\max_{u \in \{1, 2\}} C(u \gamma_{a1})", Max(C(a1), C(2 * a1))),
        (r"\sum_{n=1}^2 n^2 C(\gamma_{an})", C(a1) + 4 * C(a2)),
        (r"\sum_{m, n = 1}^2 C(m \gamma_{an})", C(a1) + C(a2) + C(2 * a1) + C(2 * a2)),
        (r"\sum_{1 \le m \le 2, m \le n \le 2} C(m \gamma_{an})", C(a1) + C(a2) + C(2 * a2)),
        (r"C(\prod_{1 \le u \le 2} (u + \gamma_{bu}))", C((1 + b1) * (2 + b2))),
    ],
)
def test_an_index_is_written_out(read, text, value):
    spec = read(rf"R_a \le \mu_1 {text}")
    assert_rows(spec, R_a <= mu(1) * value)
    assert not spec.tuning


@pytest.mark.parametrize(
    "total",
    [r"\sum_{2 \le i \le 3}", r"\sum_{i \in [2:3]}", r"N = 3, \sum_{i=2}^N"],
)
def test_a_sum_over_some_shares_is_not_over_all(read, total):
    spec = read(rf"R_a \le \mu_1 + \mu_2 C(\gamma_{{a1}}), {total} \mu_i \le 0.5")
    assert_rows(spec, R_a <= mu(1) + mu(2) * C(a1), mu(2) + mu(3) <= 0.5)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (rf"R \le \min_{{0 \le u \le 1}} {GAIN}", "minimum over a continuous"),
        (rf"R \le \inf_{{u > 0}} {GAIN}", "minimum over a continuous"),
        (rf"R \le \underset{{u \in [0, 1]}}{{\min}} {GAIN}", "minimum over a continuous"),
        (rf"R \ge {UP}", "every value"),
        (rf"R \le C({Y}) - {UP}", "every value"),
        (rf"R + {UP} \le C({Y})", "every value"),
        (rf"R \le \frac{{1}}{{1 + {UP}}}", "every value"),
        (rf"R \le (C({Y}) - 1) {UP}", "every value"),
        (rf"R \le 5 - D, D = {UP}", "every value"),
        (rf"R + x = {UP}", "every value"),
        (rf"R \le \max_{{1 \le k \le 3}} C(k {X}) / k", "whole values"),
        (rf"R \le \max_{{0 \le u \le 1}} C(u P_u {X})", "whole values"),
        (rf"R \le C(u P_u {X}), 0 \le u \le 1", "whole values"),
        (rf"R \le 1 + \max_{{0 \le u \le 1}} u C({X}) + (1 - u) C({Y})", "where this .max ends"),
        (rf"R \le \max_{{0 \le u \le 1}} \min\{{x, {GAIN}\}}, x \le C(1 - u)", "also chooses"),
        (rf"R \le \max_u {GAIN}", "no range"),
        (rf"R \le \max_{{u=0}}^1 {HOPS}", "whole values"),
        (rf"R \le \max_{{0 \le u \le 1}} C(u \alpha^u {X})", "base in brackets"),
        (rf"R \le \max_{{0 \le u \le 1}} C(u \bar u {X})", "with a bar"),
        (rf"R \le \max_{{\alpha + \beta \le P}} {SPLIT}", "P does not cancel"),
        (rf"R \le \max_{{\alpha, 0 \le \beta \le 1}} {SPLIT}", "where these limits part"),
        (rf"R \le \max_{{0 \le v \le 2}} C(v_1 {X})", "does not stand"),
        (rf"R \le {UP}, u = 1/2", "a row defines"),
        (rf"R \le h(u), h(x) = \max_{{0 \le u \le 1}} C(u x {X})", "also an argument"),
        (rf"R \le \max_{{\mu_1}} \mu_1 C({X}), R \le \mu_3 C({Y})", "one schedule"),
        (rf"R \le \sum_{{u \in [0, 1]}} {GAIN}", "needs an index"),
        (rf"R \le \sum_{{n=1}}^2 D, D = C(n {X})", "defined without"),
        (rf"R \le \mu_1 C({X}), \max_i \mu_i \le 1", "needs an index"),
        (rf"R \le \mu_1 C({X}), \prod_i \mu_i = 1", "needs an index"),
    ],
)
def test_what_is_no_tuning_or_is_unclear_is_refused(read, body, cause):
    with pytest.raises(ds.InputError, match=rf"line 2, column \d+: .*{cause}"):
        read(body)


@pytest.mark.parametrize(
    ("before", "row", "after", "ends"),
    [
        ("", r", q > 0", "", (0, inf)),
        ("", r", q \ge 2", "", (2, inf)),
        ("", r", 0 < q < 5", "", (0, 5)),
        ("", r", 0 \le q < \infty", "", (0, inf)),
        ("", r", q \in (0, +\infty)", "", (0, inf)),
        ("", r", -\infty < q < \infty", "", (-inf, inf)),
        ("", "", r"where $q > 0$.", (0, inf)),
        ("", "", r"is achievable for some noise level $q > 0$.", (0, inf)),
        ("", "", r"for $q \in \mathbb{R}^+$.", (0, inf)),
        (r"For any $q > 0$, ", "", "", (0, inf)),
        (r"Let $0 < q < \infty$. Then ", "", "", (0, inf)),
        (r"If $q > 0$ the relay helps. ", "", "", (0, 1)),
    ],
)
def test_a_range_may_be_open_or_endless(read, before, row, after, ends):
    spec = read(rf"R \le C(\frac{{q^2}}{{1 + q^2}} {X})" + row, before, after)
    assert spec.tuning == {Symbol("q"): ends}


@pytest.mark.parametrize("row", [r"R \le 1 + \infty", r"R \ge \infty", r"R = \infty"])
def test_infinity_only_ends_a_range(read, row):
    with pytest.raises(ds.InputError, match=r"line 2.*(end a range|finite)"):
        read(rf"R \le C({X}), {row}")
