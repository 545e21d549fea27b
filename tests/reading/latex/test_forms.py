import pytest
from sympy import Eq, Max, Min, Piecewise, Rational, Symbol, log, sqrt

import diamond_sym as ds
from diamond_sym import C, F, R_a, R_b, mu
from tests.reading.latex.expected import a1, a2, assert_rows, b1, b2, codes

ONE, TWO = r"\mu_1 C(\gamma_{a1})", r"\mu_2 C(\gamma_{b1})"
PAIR = R_a <= mu(1) * C(a1), R_b <= mu(2) * C(b1)
HALF = Rational(1, 2)


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{align} R_a &\le ONE \\ R_b &\le TWO \end{align}",
        r"\begin{align*} R_a \leq{}& ONE, & R_b \leq{}& TWO. \end{align*}",
        r"\begin{alignat}{2} R_a &\le ONE \\[2pt] R_b &\le TWO \end{alignat}",
        r"\begin{equation} R_a \le ONE, \quad R_b \le TWO \end{equation}",
        r"\begin{equation}\begin{split} R_a &\le ONE \\ R_b &\le TWO \end{split}\end{equation}",
        r"\begin{gather} R_a \leqslant ONE \nonumber \\ TWO \geq R_b \end{gather}",
        r"\begin{eqnarray} R_a &\le& ONE \\ R_b &<& TWO \end{eqnarray}",
        r"\begin{IEEEeqnarray}{rCl} R_a &\le& ONE \IEEEnonumber\\ R_b &\le& TWO\end{IEEEeqnarray}",
        r"\[ R_a \le ONE \qquad R_b \le TWO \]",
        r"$$ R_a \le ONE \mbox{ and } R_b \le TWO $$",
        r"\[ \left\{\begin{array}{l} R_a \le ONE \\ R_b \le TWO \end{array}\right. \]",
        r"\[ \mathcal{R} = \{ (R_a, R_b) : R_a \le ONE,\; R_b \le TWO \} \]",
        r"\[ \max R_a + R_b \\ \text{s.t. } R_a \le ONE \\ R_b \le TWO \]",
        r"\[ R_a \le ONE, R_b \le TWO, \mu_1 + \mu_2 = 1, \mu_i \ge 0 \]",
        r"\def\be{\begin{equation}}\def\ee{\end{equation}} \be R_a \le ONE; R_b \le TWO \ee",
        "\\[ R_a \\le ONE % + \\mu_3\n \\\\ %R_a \\le 0 \\\\\n R_b ≤ μ_2·C(γ_{b1}) \\]",
    ],
)
def test_layouts(load, text):
    spec = load(text.replace("ONE", ONE).replace("TWO", TWO))
    assert_rows(spec, *PAIR)
    assert not codes(spec, "warning")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\mathcal{C}(\gamma_{a1})", C(a1)),
        (r"{\cal C}\!\left(\gamma_{1a}\right)", C(a1)),
        (r"\,\mathsf C\bigl(\gamma_{a,r_1} + \gamma_{{r_2}a}\bigr)", C(a1 + a2)),
        (r"C((\sqrt{\gamma_{a1}} + \sqrt{\gamma_{a2}})^2)", C((sqrt(a1) + sqrt(a2)) ** 2)),
        (r"C(\gamma_{a1}^2 + \sqrt[3]{\gamma_{a2}})", C(a1**2 + a2 ** Rational(1, 3))),
        (r"C\left(\frac{\gamma_{a1}}{1 + \gamma_{a2}}\right)", C(a1 / (1 + a2))),
        (r"C({\gamma_{a1} \over 1 + \gamma_{a2}})", C(a1 / (1 + a2))),
        (r"C(\gamma_{a1} / (1 + \gamma_{a2}))", C(a1 / (1 + a2))),
        (r"\tfrac12 \log(1 + \gamma_{a1})", log(1 + a1, 2) / 2),
        (r"\cdot 0.25 \log_2(2 + \gamma_{a1})", log(2 + a1, 2) / 4),
        (r"\ln(1 + \gamma_{a1})", log(1 + a1)),
        (r"\log_{10}(1 + \gamma_{a1})", log(1 + a1, 10)),
        (r"\left[\log(\gamma_{a1})\right]^+", Max(log(a1, 2), 0)),
        (r"(\log(3 + \gamma_{a1}) - 1)^{+}", Max(log(3 + a1, 2) - 1, 0)),
        (r"\log^+(\frac32 + \gamma_{a1})", Max(log(3 * HALF + a1, 2), 0)),
        (r"\min\{C(\gamma_{a1}), C(\gamma_{b1})\}", Min(C(a1), C(b1))),
        (r"C(\max(\gamma_{a1}, \gamma_{b1}))", C(Max(a1, b1))),
        (r"C(\sum_{k=1}^2 \gamma_{ak})", C(a1 + a2)),
        (r"\min_{k \in \{1, 2\}} C(\gamma_{bk})", Min(C(b1), C(b2))),
        (r"C\left(\gamma_{a1} \right. \nonumber\\ & \left. + \gamma_{a2}\right)", C(a1 + a2)),
        (r"\underbrace{C(\gamma_{a1})}_{\text{first hop}}", C(a1)),
        (
            r"\begin{cases} \gamma_{a1} & \text{if } \gamma_{a1} \ge \gamma_{b1} \\"
            r"2\gamma_{b1} & \text{otherwise} \end{cases}",
            Piecewise((a1, a1 >= b1), (2 * b1, True)),
        ),
    ],
)
def test_formulas(read, text, value):
    assert_rows(read(rf"R_a \le \mu_{{14}} {text}"), R_a <= mu(14) * value)


def test_a_row_runs_on_over_lines(read):
    spec = read(rf"R_a \le & {ONE} + \nonumber\\ & {TWO} \\ & - \mu_3 \\ R_b \le & {TWO}")
    assert_rows(spec, R_a <= mu(1) * C(a1) + mu(2) * C(b1) - mu(3), PAIR[1])


def test_flows_are_not_powers_and_keep_their_direction(read):
    spec = read(r"R_a = F_{a{r_1}}^{9}, F_{a{r_1}}^{9} = F_{{r_1}a}^{13} \le \mu_{13}")
    there, back = F("a", 1, 9), F(1, "a", 13)
    assert_rows(spec, Eq(R_a, there), Eq(there, back), back <= mu(13))


@pytest.mark.parametrize(
    ("tail", "after"),
    [
        (r",~~ i = 1, 2", ""),
        (r"\quad \text{for } i = 1,2", ""),
        (r"\quad \mbox{for $i=1,2$}", ""),
        (r", \forall i \in \{1, \dots, N\}, N = 2", ""),
        (r", \quad 1 \le i \le 2", ""),
        (r", \quad i \in [1:2]", ""),
        ("", r"for $i = 1, 2$."),
    ],
)
def test_an_index_gives_a_row_for_each_value(read, tail, after):
    spec = read(r"R_a \le \mu_{8+i} C(\gamma_{ai} + \gamma_{b,3-i})" + tail, after=after)
    assert_rows(spec, R_a <= mu(9) * C(a1 + b2), R_a <= mu(10) * C(a2 + b1))


def test_definitions_are_put_in_place(read):
    spec = read(
        r"R_a \le \sum_{s=1}^2 \mu_s L_s^* \\ L_i^* = \psi(\gamma_{ai}, 2), \; i = 1, 2 \\"
        r"\psi(x, y) \triangleq \log(y + x) \\ \sum_s \mu_s = 1"
    )
    assert_rows(spec, R_a <= mu(1) * log(2 + a1, 2) + mu(2) * log(2 + a2, 2))


@pytest.mark.parametrize(
    ("before", "term"),
    [
        (r"\newcommand{\ga}{\gamma_{a1}}", r"\mu_1 C(\ga)"),
        (r"\newcommand\snr[2]{\gamma_{#1#2}}", r"\mu_1 C(\snr a1)"),
        (r"\newcommand{\hop}[2][1]{\mu_#1 C\left(\gamma_{#2}\right)}", r"\hop{a1}"),
        (r"\def\cp#1{C(#1)} \let\share\mu", r"\share_1 \cp{\gamma_{a1}}"),
        (r"\newcommand{\s}{2} \renewcommand{\s}{1}", r"\mu_\s C(\gamma_{a\s})"),
        (r"\DeclareMathOperator{\Ca}{C}", r"\mu_1 \Ca(\gamma_{a1})"),
    ],
)
def test_macros(read, before, term):
    assert_rows(read(rf"R_a \le {term}", before), PAIR[0])


def test_only_a_logarithm_without_a_base_gets_a_note(read):
    assert "log-base" in codes(read(r"R_a \le \mu_1 \log(1 + \gamma_{a1})"), "note")
    assert "log-base" not in codes(read(r"R_a \le \mu_1 \log_2(1 + \gamma_{a1})"))


def test_an_unbraced_number_is_kept_whole_with_a_warning(read):
    spec = read(r"R_a \le \mu_14 C(\gamma_{a2})")
    assert_rows(spec, R_a <= mu(14) * C(a2))
    assert codes(spec, "warning") == {"unbraced-script"}


def test_a_symbol_in_a_capacity_or_beside_an_unknown_is_tuned(read):
    spec = read(r"R_a \le \mu_1 C(\eta \gamma_{a1}) + \beta \mu_2 C(\gamma_{b1})")
    assert spec.tuning == {Symbol("eta"): (0, 1), Symbol("beta"): (0, 1)}
    assert "tuning" in codes(spec, "note")


@pytest.mark.parametrize(
    ("row", "ends"), [(r"0.5 \le q \le 4", (0.5, 4)), (r"q \in [-1, 1]", (-1, 1))]
)
def test_a_row_gives_a_parameter_its_range(read, row, ends):
    assert read(rf"R_a \le \mu_1 C(q^2 \gamma_{{a1}}), {row}").tuning == {Symbol("q"): ends}


@pytest.mark.parametrize(
    ("body", "column", "cause"),
    [
        (r"R_a \le \foo", 9, "not a command"),
        (r"R_a \le \input{other}", 9, "not a command"),
        (r"R_a \le \mu_1 I(X; Y)", 15, "information measure"),
        (r"R_a \le \mu_1 C(\gamma_{a1}))", 29, "closes nothing"),
        (r"R_a \le \mu_1 C(\gamma_{ai})", 17, "index i"),
        (r"R_a \le \mu_1 C(\gamma_1)", 17, "names no link"),
        (r"R_a \le \mu_1 +", 15, "stops short"),
        (r"R_a \le \mu_1 \mu_2", 1, "two unknowns"),
        (r"R_a \le \mu_{15} C(\gamma_{a1} + \gamma_{a2})", 1, "states 1 to 14"),
        (r"R_a \le \mu_1 {1 + \gamma_{a1}}", 15, "braces do not print"),
        (r"R_a \le \mu_1 / 2 C(\gamma_{a1})", 19, "under the slash"),
        (r"R_a \le \mu_1 \psi(\gamma_{a1})", 15, "not defined"),
        (r"R_a \le \mu_1 \text{ if } \gamma_{a1} > 1", 15, "conditional"),
        (r"R_a \le \frac{\mu_1}{0}", 9, "no real, finite value"),
        (r"x = y + 1, y = x + 1, R_a \le x", 1, "in terms of itself"),
    ],
)
def test_what_cannot_be_read_has_a_place_and_a_cause(read, body, column, cause):
    with pytest.raises(ds.InputError, match=rf"draft.tex, line 2, column {column}: .*{cause}"):
        read(body)
