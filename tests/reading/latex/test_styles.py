"""Notations of other authors: each is read rightly, or warned of, or refused."""

from math import log2

import pytest
from sympy import Min, Symbol

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, mu
from tests.reading.latex.expected import a1, a2, ab, assert_rows, b1, b2, codes

HOP = r"R_a \le \mu_1 C(\gamma_{a1})"


@pytest.mark.parametrize(
    "names",
    [
        r"R_A R_B \gamma_{AR} \gamma_{RB} \mu_4 \mu_3",
        r"R_1 R_2 \gamma_{1r} \gamma_{r2} t_{12} t_r",
        r"R_{12} R_{21} \mathsf{SNR}_{1,R} \mathsf{SNR}_{2,R} \Delta_4 \Delta_3",
        r"R_1 R_2 S_{s_1r} S_{rs_2} \tau^{(4)} \tau^{(3)}",
        r"R_{a\to{b}} R_{b\to{a}} \rho_{a\to{r}} \rho_{r\to{b}} \lambda_{ab} \lambda_{r}",
        r"r_a r_b g_{a1} g_{1b} t_{\{a,b\}} t_{\{1\}}",
    ],
)
def test_names_of_rates_snrs_nodes_and_shares(read, names):
    forth, back, near, far, up, down = names.split()
    spec = read(
        rf"{forth} &< \min\{{{up} C({near}), {down} C({far})\}} \\"
        rf"{back} &< \min\{{{up} C({far}), {down} C({near})\}} \\ {up} + {down} &= 1"
    )
    assert spec.network == ds.Network("a1,b1")
    assert_rows(
        spec,
        R_a <= Min(mu("a b") * C(a1), mu("1") * C(b1)),
        R_b <= Min(mu("a b") * C(b1), mu("1") * C(a1)),
    )


def test_the_hybrid_protocol_in_its_own_numbering(load):
    """Kim, Mitran and Tarokh's HBC, with numbered terminals and four numbered phases."""
    spec = load(
        r"""\newcommand{\cp}[1]{\mathsf{C}\!\left(#1\right)} \newcommand{\g}[2]{\gamma_{#1#2}}
        These rates are achievable:
        \begin{IEEEeqnarray}{rCl} % diamond-sym: states=a/b/ab/1
        R_i &\le& (\Delta_i + \Delta_3) \cp{\g{i}{r}}, \quad i = 1, 2 \IEEEnonumber\\
        R_i &\le& \Delta_i \cp{\g12} + \Delta_4 \cp{\g{r}{j}}, \quad i, j \in \{1,2\}, i \ne j \\
        R_1 + R_2 &\le& \sum_{k=1}^2 \Delta_k \cp{\g{k}{r}} \\ && +\> \Delta_3 \cp{\g1r + \g2r}
        \end{IEEEeqnarray}
        where $\sum_{m=1}^4 \Delta_m = 1$."""
    )
    region = ds.region(spec, ds.Channel.parse("a1=10,b1=15,ab=3"))
    assert region.symmetric == pytest.approx(1.599794, abs=1e-6)
    assert codes(spec, "warning") == {"from-text"}
    assert "error" not in {finding.severity for finding in ds.audit(spec)}


def test_a_one_way_protocol_has_no_rate_back(read):
    spec = read(
        r"R_{\rm DF} = \min\{t\, C(\gamma_{sr}), (1 - t)\, C(\gamma_{rd})\}, \; 0 \le t \le 1"
    )
    region = ds.region(spec, ds.Channel.parse("a1=10,b1=20"))
    assert region.max_ra == pytest.approx(1 / (1 / log2(11) + 1 / log2(101)))
    assert region.max_rb == 0


def test_a_share_inside_a_capacity_is_tuned(read):
    spec = read(
        r"R_a \le t_1 C(\gamma_{a1} / t_1), R_a \le t_2 C(\gamma_{b1} / t_2), R_b \le 0 \\"
        r"t_1 + t_2 = 1, \quad 0.1 \le t_1 \le 0.9"
    )
    region = ds.region(spec, ds.Channel.parse("a1=10,b1=10"))
    assert region.max_ra == pytest.approx(log2(21) / 2, abs=1e-5)


def test_the_rates_of_relays_are_not_the_terminals(read):
    spec = read(r"R \le R_1 + R_2, R_k \le \mu_k C(\gamma_{sk}), k = 1, 2")
    one, two = Symbol("R_1"), Symbol("R_2")
    assert_rows(spec, R_a <= one + two, one <= mu(1) * C(a1), two <= mu(2) * C(a2), R_b <= 0)


def test_comments_name_the_nodes_and_the_states(read):
    spec = read(
        "% diamond-sym: nodes=1/3/2, states=a/a1\n"
        r"R \le f_{12}^{(1)} + \mu_2 C(\gamma_{13} + \gamma_{23})"
    )
    assert_rows(spec, R_a <= F("a", 1, "a") + mu("a 1") * C(ab + b1), R_b <= 0)


def test_names_that_stand_only_in_sums_are_known(read):
    spec = read(r"R_a \le \sum_{k=1}^2 \lambda_{2k-1} C(g_{kb}), \quad \sum_k \lambda_k \le 1")
    assert_rows(spec, R_a <= mu("1") * C(b1) + mu("2") * C(b2))


def test_a_superscript_on_an_authors_flow_is_no_power(read):
    spec = read(r"R_a \le x_{1b}^3 \le \mu_3 C(\gamma_{b1})")
    assert_rows(spec, R_a <= Symbol("x_1b^3"), Symbol("x_1b^3") <= mu(3) * C(b1))


def test_the_sentence_after_a_block_defines_what_it_leaves_open(read):
    after = r"where $A = C(\beta \gamma_{a1})$ and $B = 7$. Later, $\beta = 0$."
    spec = read(r"R_a \le \mu_1 A + \mu_2 B, \quad B = C(\gamma_{b1})", after=after)
    assert_rows(spec, R_a <= mu(1) * C(Symbol("beta") * a1) + mu(2) * C(b1))


@pytest.mark.parametrize(
    "stack",
    [
        r"\left\{\begin{array}{l} X \\ Y \end{array}\right\}",
        r"\left\{\begin{aligned} &X, \\ &Y \end{aligned}\right.",
        r"\begin{cases} X \\ Y. \end{cases}",
    ],
)
def test_the_terms_of_a_minimum_may_be_stacked(read, stack):
    stack = stack.replace("X", r"C(\gamma_{a1}) \\ + 1").replace("Y", r"C(\gamma_{b1})")
    assert_rows(read(rf"R_a \le \mu_1 \min {stack}"), R_a <= mu(1) * Min(C(a1) + 1, C(b1)))


def test_ranges_may_stand_before_their_rows(read):
    spec = read(
        r"\text{for } i = 1, 2, \quad R_a \le \mu_i \\ \forall i = 3, 4, \quad R_b \le \mu_i"
    )
    assert_rows(spec, R_a <= mu(1), R_a <= mu(2), R_b <= mu(3), R_b <= mu(4))


def test_bars_give_a_range_on_both_sides(read):
    spec = read(r"R_a \le \mu_1 C((1 + \rho) \gamma_{a1}), \quad |\rho| \le 1")
    assert spec.tuning == {Symbol("rho"): (-1, 1)}


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (r"R_a \le t_1 C(\gamma_{a1})", "unbounded-unknown"),
        (HOP + "+ C_0", "unbounded-unknown"),
        (r"R_a \le (t_1 + t_3) C(\gamma_{a1}), t_1 + t_2 \le 1", "unbounded-unknown"),
        (r"R_a \le t_1 C(\gamma_{a1}), t_1 + t_2 = 1", "state-number"),
        (HOP + r"+ \mu_2 A", "undefined-name"),
        (HOP + r"+ \mu_2 C_{b1}", "capacity-name"),
        (HOP + r"\\ C(\gamma_{b1})", "split-product"),
        (HOP + r"\\ - R_b \le 0", "new-row"),
        (HOP + r"\quad \text{(first hop)}", "text-skipped"),
        (HOP + r", \gamma_{a1} = 10", "snr-definition"),
        (HOP + r", \gamma_{a1} \ge \gamma_{b1}", "no-unknown"),
        (HOP + r", \mu_2 + \mu_3 = 1", "partial-sum"),
        (r"R_a \le \mu_1 C(\bar\alpha \gamma_{a1})", "complement"),
        (r"R_a \le \mu_1 C((1 - q) \gamma_{a1}), q \ge 0", "tuning-range"),
        (r"R_k \le \mu_k C(\gamma_{ak}), k = 1, 2", "rate-name"),
        (r"\mu_2 \le y \le \mu_1 C(\gamma_{a1})", "no-rate"),
        (HOP + r", R_{sum} \le \mu_2", "idle-unknown"),
        (HOP + "^2", "outer-power"),
    ],
)
def test_a_doubtful_reading_is_warned_of(read, body, code):
    assert codes(read(body), "warning") == {code}


def test_another_definition_of_capacity_is_used(read):
    half = r"C(x) = \tfrac12 \log(1 + x)"
    assert_rows(read(HOP, f"Let ${half}$."), R_a <= mu(1) * C(a1) / 2)
    assert_rows(read(rf"{HOP} \\ {half}"), R_a <= mu(1) * C(a1) / 2)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (r"R_a \le \mu_1 \log(1 + P |h|^2)", "names no link"),
        (r"R_a \le \mu_1 C(|\gamma_{a1}|^2)", "channel gain"),
        (r"R \le \mu_1 C(\gamma_{12}) + \mu_2 C(\gamma_{23})", "no link reaches"),
        (HOP + r"+ \mu_2 C(\hat\gamma_{b1})", "names no link"),
        (r"R_a \le \mu_1 C(\gamma_{ar} + \gamma_{a2})", "names no link"),
        (HOP + r"\qquad (2)", "set apart"),
        (HOP + r"\quad \text{MAC}", "set apart"),
        (r"R_a \le \mu_1 \mathbb{E}[C(\gamma_{a1})]", "expectation"),
        (r"R_a(\eta) \le \mu_1 C(\eta \gamma_{a1})", "product or a function"),
        (r"R_a \le \mu_{ab} C(\gamma_{a1}) + \mu_3", "one way"),
        (r"R_i \le \mu_k, i = a, b, \; k = 1, 2 \text{ respectively}", "in pairs"),
        (HOP + "+ 1e-3", "power of ten"),
        ("% diamond-sym: states=a\n" + r"R_a \le \mu_2", "lists 1 states"),
        ("% diamond-sym: states=a/x\n" + HOP, "x"),
        ("% diamond-sym: nodes=1/1\n" + HOP, "is none of"),
    ],
)
def test_what_would_be_misread_is_refused(read, body, cause):
    with pytest.raises(ds.InputError, match=rf"line \d, column \d+: .*{cause}"):
        read(body)


TUNED_HOP = r"R_a \le \mu_a C(\beta_1 \gamma_{ab}), \quad R_b \le 0"


@pytest.mark.parametrize(
    ("before", "after", "highest"),
    [
        ("", r"where $0 \le \beta_1 \le 1/2$.", 0.5),
        ("", r"for some $\alpha, \beta_1 \in [0, 4]$.", 4),
        ("", r"with $\beta_i \le \frac{1}{4}$.", 0.25),
        ("", r"is achievable if $\beta_1 \in [0, 0.1]$.", 0.1),
        (r"Let $\beta_1 \in [0, 3]$. Then ", "", 3),
        (r"Let $\beta_1 \in [0, 3]$. Then ", r"where $\beta_1 \le 2$.", 2),
        (r"The case $\beta_1 \le 0.5$ is easy. In general ", "", 1),
        ("", r"where $0 \le \beta_2 \le 1/2$ and $0 \le \gamma_{ab} \le 2$.", 1),
    ],
)
def test_a_range_in_the_prose_counts(read, before, after, highest):
    spec = read(TUNED_HOP, before, after)
    best = ds.solve(spec, ds.Channel.parse("ab=10"), "ra")
    assert best.ra == pytest.approx(log2(1 + 10 * highest))
    assert ("range-from-text" in {note.code for note in spec.notes}) == (highest != 1)


def test_a_displayed_range_outranks_the_prose(read):
    spec = read(TUNED_HOP + r", \quad 0 \le \beta_1 \le 2", r"Earlier, $\beta_1 \in [0, 1]$. ")
    assert list(spec.tuning.values()) == [(0, 2)]


def test_a_condition_in_the_prose_is_enforced_with_a_warning(read):
    spec = read(TUNED_HOP, after=r"where $\beta_1 \gamma_{ab} \le 1$.")
    assert [note.code for note in spec.notes if note.severity == "warning"] == ["from-text"]
    assert ds.solve(spec, ds.Channel.parse("ab=10"), "ra").ra == pytest.approx(1)


def test_the_rest_of_the_time_is_not_negative(read):
    spec = read(
        r"R \le \alpha C(\gamma_{sr}), R \le \alpha C(\gamma_{sd}) + (1-\alpha) C(\gamma_{rd})"
    )
    best = ds.solve(spec, ds.Channel.parse("a1=0,b1=10,ab=5"), "ra")
    assert best.ra == pytest.approx(1)  # all the time on the link to the relay
