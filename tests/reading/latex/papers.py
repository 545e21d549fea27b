"""Results as relay papers state them, and their rates in closed form."""

from math import log2

import pytest
from scipy.optimize import brentq

HOPS, ALL_LINKS = "a1=15,b1=10", "a1=15,b1=10,ab=0"
A, B, D = 10**1.5, 10.0, 1.0


def c(snr):
    return log2(1 + snr)


def in_turn(*rates):
    """The rate over links that share the time at best."""
    return 1 / sum(1 / rate for rate in rates)


def align(*rows):
    return "\\begin{align}\n" + " \\\\\n".join(rows) + "\n\\end{align}\n"


TWO_HOPS = in_turn(c(A), c(B))
EQUAL_SLOTS = c(B) / 2
SHARED_BUDGET = c(2 * A * B / (A + B)) / 2
AMPLIFIED = c(A * B / (A + B + 1)) / 2
DECODED = c(A) * c(D + B) / (c(A) - c(D) + c(D + B))
TWO_PHASES = in_turn(min(c(A + B) / 2, c(B)), c(B))
THREE_PHASES = in_turn(c(A), c(B), c(B) / (1 - c(D) / c(A)))
FIRST_BURST = brentq(lambda t: t * c(A / t) - (1 - t) * c(B / (1 - t)), 0.01, 0.99)


def two_phases(first, second, snr=r"\gamma"):
    """The rows of multiple access and then broadcast."""
    return (
        rf"R_a \le \min\{{{first} C({snr}_{{ar}}), {second} C({snr}_{{rb}})\}}",
        rf"R_b \le \min\{{{first} C({snr}_{{br}}), {second} C({snr}_{{ra}})\}}",
        rf"R_a + R_b \le {first} C({snr}_{{ar}} + {snr}_{{br}})",
    )


def real_rows(gain=""):
    return align(
        r"R_a &\le \frac{\mu_{ab}}{2} \log(1+\gamma_{ar}), \quad"
        rf" R_a \le \frac{{\mu_{{r}}}}{{2}} \log(1+{gain}\gamma_{{br}})",
        r"R_b &\le \frac{\mu_{ab}}{2} \log(1+\gamma_{br}), \quad"
        rf" R_b \le \frac{{\mu_{{r}}}}{{2}} \log(1+{gain}\gamma_{{ar}})",
    )


HOP_ROWS = align(r"R &\le w C(\gamma_{sr})", r"R &\le (1-w) C(\gamma_{rd})")
REPETITION = r"""The relay repeats the codeword in a second slot of equal length, which yields
\[ R_{\mathrm{twice}} = \frac12 \min\{ \log_2(1+\gamma_{sr}), \log_2(1+\gamma_{sd}+\gamma_{rd}) \}
\]"""
CONVERSE = "Let the relay receive during a part $w$ of the block. An upper bound is\n" + align(
    r"R &\le w C(\gamma_{sd}+\gamma_{sr}) + (1-w) C((1-\rho^2)\gamma_{sd})",
    r"R &\le w C(\gamma_{sd}) + (1-w) C(\gamma_{sd}+\gamma_{rd}"
    r" + 2\rho\sqrt{\gamma_{sd}\gamma_{rd}})",
)
OWN_PHASES = (
    "Phase 1 is the terminals' and phase 2 the relay's. An achievable region is\n"
    + align(*two_phases(r"\tau_1", r"\tau_2"))
    + r"where $\tau_1 + \tau_2 = 1$."
)
POWERS = (
    "The source has power $U_s$ and the relay $U_r$, and the noises are $W_r$ and $W_d$.\n"
    "We find achievable\n"
    + align(r"R &\le w \log_2(1 + U_s/W_r)", r"R &\le (1-w) \log_2(1 + U_r/W_d)")
)
NUMBERED_HOPS = r"""The hops have the SNRs $\gamma_1$ and $\gamma_2$. A scaling relay achieves
\[ R = \frac12 \log_2\left(1 + \frac{\gamma_1 \gamma_2}{1 + \gamma_1 + \gamma_2}\right) \]"""
NUMBERED_LINKS = (
    r"Link $a$-$r$ has the SNR $\gamma_1$, link $b$-$r$ has $\gamma_2$, and $a$-$b$ has $\gamma_3$."
    "\nThree phases make this achievable:\n"
) + align(
    r"R_a &\le \min\{\theta_1 C(\gamma_1), \theta_1 C(\gamma_3) + \theta_3 C(\gamma_2)\}",
    r"R_b &\le \min\{\theta_2 C(\gamma_2), \theta_2 C(\gamma_3) + \theta_3 C(\gamma_1)\}",
    r"\theta_1 + \theta_2 + \theta_3 &= 1",
)
LINK_NAMES = "\\gamma_1 := \\gamma_{a1}\n\\gamma_2 := \\gamma_{b1}\n"
DIRECT_LINK_NAME = "\\gamma_3 := \\gamma_{ab}\n"
OWN_NODES = "A meter M reports to the gateway G over a relay R. We find achievable\n" + align(
    r"\gamma_{MR} &= \frac{U_M k_{MR}}{W}",
    r"\gamma_{RG} &= \frac{U_R k_{RG}}{W}",
    r"R &\le \frac12 \log_2(1 + \min(\gamma_{MR}, \gamma_{RG}))",
)

UNAIDED = {
    "no word for the kind": (REPETITION, ALL_LINKS, {"max_ra": c(D + B) / 2}),
    "a rate called C": (
        r"""Two equal slots make achievable
        \[ C_{\mathrm{via}} = \frac12 \min\{ \log_2(1+\gamma_{sr}), \log_2(1+\gamma_{rd}) \} \]""",
        HOPS,
        {"max_ra": EQUAL_SLOTS},
    ),
    "gains": (
        "Each node sends with power $U$ into unit noise. We find achievable\n"
        + align(r"R &\le w \log_2(1 + U|h_{sr}|^2)", r"R &\le (1-w) \log_2(1 + U|h_{rd}|^2)"),
        HOPS,
        {"max_ra": TWO_HOPS},
    ),
    "a power times a gain": (
        "Let $G_{ij}$ be the power gain of a link and $P$ each node's power. We find achievable\n"
        + align(*two_phases(r"\Delta_1", r"\Delta_2", "P G"))
        + r"where $\Delta_1 + \Delta_2 = 1$.",
        HOPS,
        {"symmetric": TWO_PHASES},
    ),
    "a maximum over an interval": (
        r"""A decoding relay makes achievable \[ R = \max_{w \in [0,1]}
        \min\{ w C(\gamma_{sr}), w C(\gamma_{sd}) + (1-w) C(\gamma_{sd}+\gamma_{rd}) \} \]""",
        ALL_LINKS,
        {"max_ra": DECODED},
    ),
    "rows in the prose": (
        r"""Every $R$ with $R \le w C(\gamma_{sr})$ and $R \le (1-w) C(\gamma_{rd})$
        for some $w \in [0,1]$ is achievable.""",
        HOPS,
        {"max_ra": TWO_HOPS},
    ),
    "the rates of the hops": (
        "Sharing time well between the hops makes achievable\n"
        + align(
            r"R_1 &= \log_2(1+\gamma_{sr}), \quad R_2 = \log_2(1+\gamma_{rd}),",
            r"R_{\mathrm{all}} &= \frac{R_1 R_2}{R_1 + R_2}",
        ),
        HOPS,
        {"max_ra": TWO_HOPS, "max_rb": 0},
    ),
    "a labelled problem": (
        "The largest achievable rate is the value of\n"
        + align(
            r"\text{(P2)}: \max_{R, w} \quad & R",
            r"\text{s.t.} \quad & R \le w C(\gamma_{sr}), \quad R \le (1-w) C(\gamma_{rd})",
        ),
        HOPS,
        {"max_ra": TWO_HOPS},
    ),
    "a union": (
        r"""Two phases make achievable \begin{equation}
        \mathcal{R} = \bigcup_{0 \le w \le 1} \left\{ (R_a, R_b) : \begin{array}{l}"""
        + " \\\\\n".join(two_phases("w", "(1-w)"))
        + r"\end{array} \right\} \end{equation}",
        HOPS,
        {"symmetric": TWO_PHASES},
    ),
    "a bar": (
        r"""With $\bar{w} = 1-w$, a decoding relay makes achievable \[ R \le
        \min\{ w C(\gamma_{sr}), w C(\gamma_{sd}) + \bar{w} C(\gamma_{sd}+\gamma_{rd}) \} \]""",
        ALL_LINKS,
        {"max_ra": DECODED},
    ),
    "a sum that is stated earlier": (
        r"A block has parts $\tau_1$ and $\tau_2$, so $\tau_1 + \tau_2 = 1$. We find achievable"
        + align(*two_phases(r"\tau_1", r"\tau_2")),
        HOPS,
        {"symmetric": TWO_PHASES},
    ),
    "a quantiser": (
        "Let $v$ be the variance of the quantisation noise. Any $v > 0$ makes achievable\n"
        + align(
            r"R &\le \frac12 C\left(\gamma_{sd} + \frac{\gamma_{sr}}{1+v}\right)",
            r"R &\le \frac12 C(\gamma_{sd}) + \frac12 C(\gamma_{rd}) - \frac12 C(1/v)",
        ),
        "a1=15,b1=0,ab=0",
        {"max_ra": c(D + A / (1 + (1 + A + D) / (1 + D))) / 2},  # the rows meet at v far above 1
    ),
    "a power budget": (
        "When source and relay draw on one power budget, we find achievable\n"
        + align(
            r"R &\le \frac12 C(P_s \gamma_{sr}), \quad R \le \frac12 C(P_r \gamma_{rd}),",
            r"P_s + P_r &\le 2",
        ),
        HOPS,
        {"max_ra": SHARED_BUDGET},
    ),
    "a one-way converse": (CONVERSE, ALL_LINKS, {"max_ra": 2.655784}),
    "a half in the paper's own C": (
        r"""\section{Channel}
        All signals are real, and we write $C(x) = \frac{1}{2}\log_2(1+x)$.
        \section{Rates}
        We find achievable"""
        + HOP_ROWS,
        HOPS,
        {"max_ra": TWO_HOPS / 2},
    ),
    "bursts": (
        "Only a node's average power is limited. We find achievable\n"
        + align(
            r"R &\le w C\left(\frac{\gamma_{sr}}{w}\right)",
            r"R &\le (1-w) C\left(\frac{\gamma_{rd}}{1-w}\right)",
        ),
        HOPS,
        {"max_ra": FIRST_BURST * c(A / FIRST_BURST)},
    ),
    "unequal directions": (
        r"The relay is the louder node, hence $\gamma_{ra} \neq \gamma_{ar}$. We find achievable"
        + align(*two_phases("w", "(1-w)")),
        "a_to_1=15,b_to_1=10,1_to_a=25,1_to_b=20",
        {"max_sum": in_turn(c(A + B), c(10 * A) + c(10 * B))},
    ),
}
OPEN_TO_DOUBT = {
    "a power for each slot": (
        "When the slots draw on one power budget, we find achievable\n"
        + align(
            r"R &\le \frac12 \log_2(1 + p[1] \gamma_{sr})",
            r"R &\le \frac12 \log_2(1 + p[2] \gamma_{rd})",
            r"p[1] + p[2] &\le 2",
        ),
        SHARED_BUDGET,
    ),
    "a value fixed in the prose": (
        "In all that follows we set $w = 1/2$. We find achievable\n" + HOP_ROWS,
        EQUAL_SLOTS,
    ),
    "powers over noises": (POWERS, TWO_HOPS),
    "numbered hops": (NUMBERED_HOPS, AMPLIFIED),
    "the paper's own nodes": (OWN_NODES, EQUAL_SLOTS),
}
WITH_A_GLOSSARY = {
    "powers over noises": (
        POWERS,
        "U_s/W_r := \\gamma_{a1}\nU_r/W_d := \\gamma_{b1}\n",
        HOPS,
        {"max_ra": TWO_HOPS},
    ),
    "numbered hops": (NUMBERED_HOPS, LINK_NAMES, HOPS, {"max_ra": AMPLIFIED}),
    "numbered links": (
        NUMBERED_LINKS,
        LINK_NAMES + DIRECT_LINK_NAME,
        ALL_LINKS,
        {"symmetric": THREE_PHASES},
    ),
    "the paper's own nodes": (
        OWN_NODES,
        "% meter, gateway, relay\nnodes=M/G/R\n",
        HOPS,
        {"max_ra": EQUAL_SLOTS},
    ),
}

# One converse, two protocols of which the second is too good, and displays that are no sets.
WHOLE = r"""\documentclass{article}
\begin{document}
\section{Model}
Terminals $a$ and $b$ talk through a half-duplex relay $r$, which receives
\begin{equation} Y_r = X_a + X_b + Z_r. \end{equation}
\section{A converse}
The cuts give the outer bound
\begin{align}
R_a &\le \min\{\mu_{ab} C(\gamma_{ar}), \mu_{r} C(\gamma_{br})\} \label{eq:cuts} \\
R_b &\le \min\{\mu_{ab} C(\gamma_{br}), \mu_{r} C(\gamma_{ar})\}
\end{align}
\section{Decoding}
These pairs are achievable:
\begin{align}
R_a &\le \min\{\mu_{ab} C(\gamma_{ar}), \mu_{r} C(\gamma_{br})\} \label{eq:decode} \\
R_b &\le \min\{\mu_{ab} C(\gamma_{br}), \mu_{r} C(\gamma_{ar})\} \\
R_a + R_b &\le \mu_{ab} C(\gamma_{ar} + \gamma_{br})
\end{align}
\section{A louder relay}
These pairs are achievable:
\begin{align}
R_a &\le \min\{\mu_{ab} C(\gamma_{ar}), \mu_{r} C(2\gamma_{br})\} \label{eq:loud} \\
R_b &\le \min\{\mu_{ab} C(\gamma_{br}), \mu_{r} C(2\gamma_{ar})\}
\end{align}
\section{Any alphabet}
This rate is achievable:
\[ R \le \min\{I(X_a; Y_r), I(X_r; Y_b)\} \]
\section{A product of shares}
This rate is achievable:
\[ R \le \mu_a \mu_r C(\gamma_{ar}) + C(\gamma_{br}) \]
\section{Numbered hops}
This rate is achievable:
\[ R \le \min\{ w C(\gamma_1), (1-w) C(\gamma_2)\} \]
\end{document}
"""
MARKDOWN = r"""# Two hops – a résumé

A relay costs $5 and saves 100% of the wire. With $w \in [0, 1]$, this is achievable:

$$
R \le \min\{ w C(\gamma_{sr}), (1-w) C(\gamma_{rd}) \}
$$

<!-- An earlier draft had $$ R \le C(\gamma_{sd}) $$ -->
```latex
\[ R \le C(\gamma_{sd}) \]
```
"""


def each(cases):
    """Named cases as the parameters of a test."""
    return [pytest.param(*case, id=name) for name, case in cases.items()]
