"""The commands, environments and English words that the reader knows, by what they do."""

from __future__ import annotations

import re


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def _each(meaning: str, commands: str) -> dict[str, str]:
    return dict.fromkeys(commands.split(), meaning)


GREEK = _commands(
    """alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi
    pi rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma
    Upsilon Phi Psi Omega ell"""
)
FUNCTIONS = frozenset({"log", "ln", "exp", "sin", "cos", "min", "max", "bound"})
EXTREMA = {"min": "min", "inf": "min"} | _each("max", "max sup maximize maximise Maximize Maximise")
"""A region is closed, so a supremum is as good as a maximum."""

INFINITY = r"\infty"
FRACTIONS = _commands("frac tfrac dfrac cfrac nicefrac sfrac")
ACCENTS = {
    **_each("bar", r"\bar \overline"),
    **_each("hat", r"\hat \widehat"),
    **_each("tilde", r"\tilde \widetilde"),
    **_each("under", r"\underline"),
    **_each("check", r"\check"),
}
MARKS = {**_each("*", r"* \ast \star"), **_each("'", r"' \prime"), **_each("†", r"\dagger")}
"""Superscripts that make another name."""

RELATIONS = {
    **_each("<=", r"\le \leq \leqslant \leqq <="),
    **_each(">=", r"\ge \geq \geqslant \geqq >="),
    **_each("<", r"< \lt"),
    **_each(">", r"> \gt"),
    **_each("==", r"= := =: \eqqcolon \triangleq \coloneqq \coloneq \equiv \doteq \defeq \eqdef"),
    **_each("!=", r"\ne \neq"),
}
SIGNS = {
    **{sign: sign for sign in "+-/()[]:"},
    **_each("(", r"\lparen"),
    **_each(")", r"\rparen"),
    **_each("[", r"\lbrack"),
    **_each("]", r"\rbrack"),
    **_each("{", r"\{ \lbrace"),
    **_each("}", r"\} \rbrace"),
    **_each("‹", r"\lvert \lVert"),
    **_each("›", r"\rvert \rVert"),
    **_each("*", r"* \cdot \times \ast"),
    **_each(",", ", ;"),
    **_each(":", r"\mid \colon"),
    **_each("∈", r"\in"),
    **_each("…", r"\dots \ldots \cdots \dotsc \dotsb"),
    **_each("∧", r"\land \wedge"),
    **_each("∨", r"\lor \vee"),
    **_each("¬", r"\lnot \neg"),
    **_each("∀", r"\forall"),
    **_each("∩", r"\cap"),
    **_each(" ", r"& \quad \qquad \hfill"),
}
"""The kind of the lexeme that each token is by itself."""

SPACES = _commands(", ; : > enspace thinspace medspace thickspace enskip space") | {"\\ ", "~"}
SIZES = frozenset(
    {"\\left", "\\right", "\\middle", "\\mleft", "\\mright"}
    | {f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", *"lrm")}
)
FONTS = _commands(
    """mathrm mathcal mathsf mathbf mathit mathtt mathbb mathbbm mathds mathscr mathfrak mathnormal
    boldsymbol bm pmb operatorname EuScript"""
)
TEXTS = _commands("text mbox hbox textrm textnormal textit textbf textsf textup textsc texttt emph")
LAYOUT = _commands(
    """! nonumber notag IEEEnonumber IEEEyesnumber IEEEyessubnumber IEEEnosubnumber displaystyle
    textstyle scriptstyle scriptscriptstyle limits nolimits allowdisplaybreaks allowbreak nobreak
    rm cal bf it sf tt small footnotesize scriptsize normalsize tiny large relax xspace protect
    ensuremath boxed lefteqn shoveleft shoveright mathop mathrel mathbin mathord mathopen mathclose
    mathclap mathllap mathrlap smash substack negthinspace negmedspace negthickspace qedhere strut
    mathstrut IEEEeqnarraynumspace IEEEQEDhereeqn hline - /"""
) | {" ", "$"}
"""Commands that change only how a formula looks. An argument of theirs is read as it stands."""

SKIPPED_ARGUMENTS = {
    **dict.fromkeys(
        _commands(
            """label hspace vspace mspace phantom hphantom vphantom color textcolor footnote
            noalign cite ref eqref cref autoref"""
        ),
        1,
    ),
    **dict.fromkeys(_commands("IEEEeqnarraymulticol multicolumn setlength addtocounter"), 2),
}
"""How many of a command's first arguments hold no mathematics."""

LENGTH = r" *-?[\d.]* *(pt|em|ex|mm|cm|in|mu|\\jot|\\baselineskip) *"
KERNS = _commands("kern mkern hskip mskip")
DISPLAY = re.compile(
    r"(align|alignat|flalign|equation|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath"
    r"|empheq|subeqnarray)\*?|\\\[|\$\$"
)
"""Environments, and other marks, that open a displayed block."""

WITH_COLUMNS = re.compile(r"(alignat|alignedat|IEEEeqnarray|IEEEeqnarraybox|array|empheq)\*?")
"""Environments whose first argument describes their columns."""

NESTED = re.compile(
    r"(split|aligned|alignedat|gathered|multlined|array|matrix|IEEEeqnarraybox|[dr]?cases)\*?"
)
"""Environments that stand inside a display."""

CONNECTIVES = {
    **_each("∀", "for all each every any"),
    **_each("?", "if when whenever provided iff unless"),
    **_each("!", "otherwise else elsewhere o.w"),
    **_each("∨", "or"),
    **_each("&", "and"),
    **_each("#", "respectively resp"),
    **_each(
        ".",
        """where with such that subject to s.t st some also here bit bits
        bits/s/hz bps/hz bpcu per channel use""",
    ),
}
"""The kind of the lexeme that each word between formulas is."""
