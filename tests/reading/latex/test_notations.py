"""The field's ways to name links, choose parameters and build regions, beside a second method."""

from math import sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import diamond_sym as ds
from tests.reading.latex.papers import A, B, D, c, in_turn

RELAY = ds.Channel.parse("a1=15, b1=10, ab=0")
HOPS = ds.Channel.parse("a1=15, b1=10")
DIAMOND = ds.Channel.parse("a1=10, a2=0, b1=0, b2=20")
TWO_HOPS = r"R \le t C(\gamma_{sr}), R \le (1-t) C(\gamma_{rd})"
GRID = np.linspace(0, 1, 20001)
COMPRESSED = c(D + A * B / (1 + A + B + D))


def rate(spec, channel, objective="ra"):
    found = ds.solve(spec, channel, objective)
    return found.ra + found.rb if objective == "sum" else found.ra


def cn(snr):
    return np.log2(1 + snr)


ONE_WAY = {
    "an alias for brevity": (
        r"""The gain from the source $s$ to the relay $r$ is $h_{sr}$. For brevity put
        \[ u = P h_{sr}^2, \quad v = P h_{rd}^2. \] \section{Result}
        \begin{equation} R = \min\{t C(u), (1-t) C(v)\} \label{x} \end{equation}""",
        HOPS,
        in_turn(c(A), c(B)),
    ),
    "a maximum to the end of its side": (
        r"\begin{equation} R = \max_{0 \le u \le 1} u C(\gamma_{sr}) + (1-u) C(\gamma_{rd})"
        r"\label{x} \end{equation}",
        HOPS,
        c(A),
    ),
    "a function of a squared parameter": (
        r"""\begin{align} R &= \max_{0 \le \rho \le 1} \min\{C_1^+(\rho), C_2^+(\rho)\} \label{x}\\
        C_1^+(\rho) &= C((1-\rho^2) \gamma_{sr}) \\
        C_2^+(\rho) &= C(\rho^2 \gamma_{rd}) \end{align}""",
        HOPS,
        c(A * B / (A + B)),
    ),
    "a direct link of gain one, and a ratio of powers": (
        r"""The sender has power $P$ and the relay power $\gamma P$. The noise has variance $N$, and
        \[ Y_{1i} = a X_i + Z_{1i}, \quad Y_i = X_i + b X_{1i} + Z_i. \]
        \begin{equation} R = C\left(\frac{P}{N} + \frac{a^2 b^2 \gamma P^2}
        {N (N + P + a^2 P + b^2 \gamma P)}\right) \label{x} \end{equation}""",
        RELAY,
        COMPRESSED,
    ),
    "a degraded channel": (
        r"""The powers are $P_1$ and $P_2$, and the noises have variances $N_1$ and $N_2$.
        \begin{equation} R = \min\{C(P_1/N_1), C((P_1 + P_2)/(N_1 + N_2))\} \label{x}
        \end{equation}""",
        RELAY,
        c(D + B),
    ),
    "a quantiser's noise that is chosen": (
        r"""The source and the relay have power $P$. The relay compresses, which achieves
        \begin{equation} R = C(P h_{sd}^2 + P h_{sr}^2/(1 + \sigma^2)) \label{x} \end{equation}
        for some \[ \sigma^2 \ge \frac{1 + P h_{sr}^2 + P h_{sd}^2}{P h_{rd}^2}. \]""",
        RELAY,
        COMPRESSED,
    ),
    "an amplifier within its power": (
        r"""The powers are $P_s$ and $P_r$, and the noise has variance $N$. We achieve
        \begin{equation} R = \max_b C\left(\frac{b^2 h_{sr}^2 h_{rd}^2 P_s}{N + b^2 h_{rd}^2 N}
        \right), \quad b^2 \le \frac{P_r}{h_{sr}^2 P_s + N} \label{x} \end{equation}""",
        HOPS,
        c(A * B / (1 + A + B)),
    ),
    "attenuations that are called gamma": (
        r"""The powers are $P_s$ and $P_r$, the noise has variance $N$, and $\gamma_{ij}$ is an
        attenuation. \begin{equation} R = \min\{t C(\gamma_{sr}^2 P_s/N),
        (1-t) C(\gamma_{rd}^2 P_r/N)\} \label{x} \end{equation}""",
        HOPS,
        in_turn(c(A), c(B)),
    ),
    "a family under a maximum": (
        r"""\begin{equation} R = \max_{\{\beta_k\}} \min\{C(\beta_1 \gamma_{sr}),
        C(\beta_2 \gamma_{rd})\} \label{x} \end{equation} where $\beta_1 + \beta_2 = 1$.""",
        HOPS,
        c(A * B / (A + B)),
    ),
    "a sum in words": (
        r"""The hops take fractions $\Delta_1, \Delta_2$ of the time, which add up to one.
        \begin{equation} R = \min\{\Delta_1 C(\gamma_{sr}), \Delta_2 C(\gamma_{rd})\} \label{x}
        \end{equation}""",
        HOPS,
        in_turn(c(A), c(B)),
    ),
    "cuts as subsets": (
        r"""Throughout, $N = 2$. \section{Converse} \begin{equation} C \le \min_{S \subseteq [N]}
        \left( C(\sum_{n \in S^c} \gamma_{sn}) + C(\sum_{n \in S} \gamma_{nd}) \right) \label{x}
        \end{equation}""",
        DIAMOND,
        c(1) + c(1),
    ),
    "subsets of a named set, and their sizes": (
        r"""The relays are $\mathcal{N} = \{1, \dots, N\}$, with $N = 2$. We achieve
        \begin{equation} R = \min_{S \subseteq \mathcal{N}} \left(
        C(\sum_{n \in \bar S} \gamma_{sn})
        + C(\sum_{n \in S} \gamma_{nd}) - |S|/2 \right) \label{x} \end{equation}""",
        DIAMOND,
        c(1) + c(1) - 1 / 2,
    ),
    "received energies": (
        r"""The energy from the source at the relay is $E_{SR}$. \begin{equation}
        R = \min\{t C(E_{SR}/N_0), (1-t) C(E_{RD}/N_0)\} \label{x} \end{equation}""",
        HOPS,
        in_turn(c(A), c(B)),
    ),
    "a sum that another result's alias does not bind": (
        r"""\section{One} Let $\lambda = t_1 = 1 - t_2$. \section{Two} \begin{equation}
        R \le t_1 C(\gamma_{sr}), R \le t_2 C(\gamma_{rd}), R \le t_3 C(\gamma_{rd}),
        \sum_{i=1}^3 t_i = 1 \label{x} \end{equation}""",
        HOPS,
        in_turn(c(A), c(B), c(B)),
    ),
    "a private and a common power": (
        r"""The source has power $P_s$, and $P_{s,p} + P_{s,c} = P_s$. We achieve
        $R = \max(R_p + R_c)$ with \begin{equation} R_p \le C(h_{sr}^2 P_{s,p}), \quad
        R_c \le C(h_{sd}^2 P_{s,c}) \label{x} \end{equation} and a link $h_{rd}$.""",
        ds.Channel.parse("a1=15, b1=10, ab=10"),
        max(cn(A * GRID) + cn(10 * (1 - GRID))),
    ),
}


@pytest.mark.parametrize(("paper", "channel", "expected"), ONE_WAY.values(), ids=ONE_WAY)
def test_a_one_way_notation_gives_its_rate(load, paper, channel, expected):
    assert rate(load(paper, "x"), channel) == pytest.approx(expected, rel=1e-5)


REGIONS = r"""Terminals $a$ and $b$ exchange messages. Let
\[ \mathcal{R}_1 = \{ (R_a, R_b) : R_a \le C(\gamma_{ar}), R_b \le C(\gamma_{br}),
R_a + R_b \le C(\gamma_{ar} + \gamma_{br}) \} \] and
\[ \mathcal{R}_2 = \{ (R_a, R_b) : R_a \le C(\gamma_{br}), R_b \le C(\gamma_{ar}) \}. \] We achieve
\begin{equation} \mathcal{R} = \bigcup_{w \in [0, 1]} (w \mathcal{R}_1 \cap (1-w) \mathcal{R}_2)
\label{x} \end{equation}"""
BEST_OF_TWO_PHASES = np.minimum(
    GRID * c(A + B),
    np.minimum(GRID * c(A), (1 - GRID) * c(B)) + np.minimum(GRID * c(B), (1 - GRID) * c(A)),
).max()
TWO_WAY = {
    "an intersection of scaled regions": (REGIONS, BEST_OF_TWO_PHASES),
    "two phases of one state": (
        r"""Each of four slots has one sender. \begin{equation}
        R_a \le \min\{t_1 C(\gamma_{ar}), t_2 C(\gamma_{rb})\},
        R_b \le \min\{t_3 C(\gamma_{br}), t_4 C(\gamma_{ra})\}, \sum_{i=1}^4 t_i = 1
        \label{x} \end{equation}""",
        in_turn(c(A), c(B)),
    ),
    "a relay called B": (
        r"""In this two-way channel, node $B$ is a relay. The gains are $h_{AB} = h_{BA} = h_1$ and
        $h_{CB} = h_{BC} = h_2$. \begin{equation} R_{AC} \le C(h_1^2)/2, R_{CA} \le C(h_2^2)/4
        \label{x} \end{equation}""",
        c(A) / 2 + c(B) / 4,
    ),
    "gains named after the terminals, and a barred index": (
        r"""Users 1 and 2 exchange messages, with gains $h_1$ and $h_2$. We achieve, for
        $i = 1, 2$, \begin{equation} R_i \le \min\{C(|h_i|^2), C(|h_{\bar i}|^2)/2\} \label{x}
        \end{equation} as the rates $R_1$ and $R_2$.""",
        c(B) / 2 + c(A) / 2,
    ),
    "arrows that point the way the nodes lie": (
        r"""\begin{equation} R_{\overrightarrow{ab}} \le C(\gamma_{ar})/2,
        R_{\overleftarrow{ba}} \le C(\gamma_{br})/4 \label{x} \end{equation}""",
        c(A) / 2 + c(B) / 4,
    ),
}


@pytest.mark.parametrize(("paper", "expected"), TWO_WAY.values(), ids=TWO_WAY)
def test_a_two_way_notation_gives_its_sum_rate(load, paper, expected):
    assert rate(load(paper, "x"), HOPS, "sum") == pytest.approx(expected, rel=1e-4)


def test_the_regions_of_an_intersection_are_no_sets_of_their_own(load):
    assert rate(load(REGIONS), HOPS, "sum") == pytest.approx(BEST_OF_TWO_PHASES, rel=1e-4)


def test_the_listener_may_come_first_in_a_gain(read):
    before = "Channels are non-reciprocal, and $Y_r = h_{ra} X_a + Z$."
    spec = read(r"R_a \le C(P h_{ra}^2)/2, R_b \le C(P h_{ar}^2)/2", before)
    channel = ds.Channel.parse("a_to_1=15, 1_to_a=10, b1=0")
    assert rate(spec, channel) == pytest.approx(c(A) / 2)


@pytest.mark.parametrize("denial", ["No node can", "Of the nodes, none can"])
def test_a_denial_of_full_duplex_declares_no_model(read, denial):
    before = f"{denial} transmit and receive simultaneously, so there are two slots."
    assert not read(r"R = \frac12 \min\{C(\gamma_{sr}), C(\gamma_{rd})\}", before).model


def test_an_assumed_order_of_links_is_warned_of(read):
    before = r"We assume that $\gamma_{sr} \ge \gamma_{rd}$."
    spec = read(r"R \le t C(\gamma_{sr}), R \le (1-t) C(\gamma_{rd})", before)
    assert "assumption" in {note.code for note in spec.notes if note.severity == "warning"}


def test_a_converse_with_chosen_and_burst_powers_is_certified(read):
    spec = read(
        r"""C^+ = \max_{0 \le t \le 1} \max_{P_1, P_2} \min\{
        t C(P_1 (h_{sr}^2 + h_{sd}^2)) + (1-t) C(P_2 h_{sd}^2), t C(P_1 h_{sd}^2)
        + (1-t) C(P_2 h_{sd}^2 + \frac{P_r h_{rd}^2}{1-t}) \}, \quad t P_1 + (1-t) P_2 \le P_s""",
        "The source and the relay have the average powers $P_s$ and $P_r$.",
    )

    def cuts(x):
        t, energy = x[1:]
        first, second = energy / t, (1 - energy) / (1 - t)
        heard = t * c(first * (A + D)) + (1 - t) * c(second * D)
        return np.array([heard, t * c(first * D) + (1 - t) * c(second * D + B / (1 - t))]) - x[0]

    rows = {"type": "ineq", "fun": cuts}
    bounds = [(0, 9), (0.01, 0.99), (0, 1)]
    best = minimize(lambda x: -x[0], [0, 0.5, 0.5], bounds=bounds, constraints=rows, tol=1e-12)
    assert rate(spec, RELAY) == pytest.approx(best.x[0], rel=1e-5)


def test_a_converse_that_cannot_be_placed_is_refused(read):
    spec = read(
        r"""C^+ = \max_{0 \le t, u, v \le 1} \min\{ t C(u \gamma_{sd}/t)
        + (1-t) C((\sqrt{v (1-u) \gamma_{sd}/(1-t)} + \sqrt{\gamma_{rd}/(1-t)})^2),
        t C(u \gamma_{sr}/t) + (1-t) C((1-v) (1-u) \gamma_{sd}/(1-t)) \}"""
    )
    with pytest.raises(ds.SolveError, match="could be placed only between"):
        rate(spec, RELAY)


CLOSED_FORM = r"""C \le \begin{cases}
C\left(\frac{(\sqrt{\gamma_{sr} \gamma_{rd}} + \sqrt{\gamma_{sd}
(\gamma_{sd} + \gamma_{sr} - \gamma_{rd})})^2}{%s \gamma_{sd} + \gamma_{sr}}\right) &
\gamma_{sr} > \gamma_{rd} \\ C(\gamma_{sd} + \gamma_{sr}) & \text{otherwise} \end{cases}"""


@pytest.mark.parametrize(("slip", "is_faulted"), [("", False), ("9 \\gamma_{sr} +", True)])
def test_a_closed_form_is_held_against_one_correlation_for_all_cuts(read, slip, is_faulted):
    spec = read(CLOSED_FORM % slip, "The relay is full duplex.")
    assert any(finding.severity == "error" for finding in ds.audit(spec)) == is_faulted
    coherent = D + B + 2 * GRID * sqrt(D * B)
    joint = np.minimum(cn((1 - GRID**2) * (A + D)), cn(coherent)).max()
    assert (rate(spec, RELAY) < joint - 1e-3) == is_faulted


def test_the_phases_of_a_real_converse_get_their_states(read):
    spec = read(
        r"R \le \frac{t_1}{2} C(\gamma_{sr}), R \le \frac{t_2}{2} C(\gamma_{rd}), t_1 + t_2 = 1",
        "An upper bound is",
    )
    assert {finding.severity for finding in ds.audit(spec)} == {"note"}


@pytest.mark.parametrize(
    ("second_hop", "cause"),
    [
        ("P_s h_{rd}^2/N_d", "not those of its link's ends"),
        ("P_r h_{rd}^2/N_r", "not those of its link's ends"),
        ("P_r |h_{rd}|/N_d", "lacks the square"),
        ("P_r h_{rd}^2", "lacks the noise"),
    ],
)
def test_a_product_that_is_unlike_its_fellows_is_asked_for(read, second_hop, cause):
    with pytest.raises(ds.InputError, match=cause):
        read(rf"R \le t C(P_s h_{{sr}}^2/N_r), R \le (1-t) C({second_hop})")


def test_a_gain_that_stands_only_in_a_condition_is_an_snr_too(read):
    spec = read(
        r"""R = \begin{cases} C(P h_{sd}^2)/4 & h_{sr}^2 < h_{sd}^2 \\
        C(P h_{rd}^2)/2 & \text{otherwise} \end{cases}"""
    )
    assert rate(spec, RELAY) == pytest.approx(c(B) / 2)
    assert rate(spec, ds.Channel.parse("a1=-5, b1=10, ab=0")) == pytest.approx(c(D) / 4)


def test_a_constant_in_nats_is_converted_with_the_logarithms(read):
    body = r"R = \frac12 \min\{\log(1 + \gamma_{sr}), \log(1 + \gamma_{rd})\} - \frac12"
    spec = read(body, "All logarithms are natural.")
    assert rate(spec, HOPS) == pytest.approx((np.log(1 + B) - 1) / 2 / np.log(2))


def test_a_half_in_words_fixes_a_time(read):
    spec = read(TWO_HOPS, after="where $t$ is equal to one half.")
    assert rate(spec, HOPS) == pytest.approx(c(B) / 2)


@pytest.mark.parametrize(
    ("before", "code"),
    [
        ("All signals are real.", "model"),
        (r"The relay listens longer, so $t \ge 1/2$. We achieve", "text-skipped"),
        (r"If $\gamma_{sr} \ge 2 \gamma_{sd}$, we achieve", "assumption"),
    ],
)
def test_prose_that_the_rows_do_not_follow_is_warned_of(read, before, code):
    assert [x.code for x in read(TWO_HOPS, before).notes if x.severity == "warning"] == [code]


def test_sets_that_mean_different_things_by_an_snr_are_not_compared(cli):
    hops = r"\min\{t C(P h_{sr}^2), (1-t) C(%s h_{rd}^2)\}"
    Path("paper.tex").write_text(
        rf"The powers are $P$ and $Q$. \[ R_{{DF}} = {hops % 'P'} \]"
        + "\n\\section{Converse}\n"
        + rf"\[ C \le {hops % 'Q'} \]"
    )
    found = cli("audit", "paper.tex", "--json").json
    assert [x["outer"] for x in found["containments"]] == ["cutset"]
    assert "snr-mismatch" in {x["code"] for x in found["findings"]}


def test_a_power_that_is_an_snr_still_multiplies_the_gains(read, tmp_path):
    (tmp_path / "draft.glossary").write_text(r"P := \gamma_{ab}")
    spec = read(r"R = \min\{C(g_{sr} P), C((1 + g_{rd}) P)\}")
    channel = ds.Channel.parse("a1=15, b1=10, ab=10")
    assert rate(spec, channel) == pytest.approx(c(10 + B))
