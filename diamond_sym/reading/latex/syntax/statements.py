"""Where one statement of a block ends and the next begins.

Rows are no guide: a statement may run over several, and a row may hold several statements.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from diamond_sym.reading.latex.syntax.lexemes import ENDS_OPERAND, STARTS_OPERAND, Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Name
from diamond_sym.reading.latex.syntax.source import Source
from diamond_sym.reading.latex.syntax.words import RELATIONS

OPENERS, CLOSERS = "([{‹", ")]}›"
MAX_STATEMENTS = 3000

_WIDE = ("\\quad", "\\qquad", "\\hfill", "\\hspace")
_SET_BUILDER = re.compile(
    r"(?P<lead>([xf]⁺?(\([x,]*\))?\s*≤\s*)*(x+\s*[({\[]?\s*){0,2}(∏⟨_*⟩\s*)*)"
    r"\{\s*(\(x,x\)|x,x|\[x,x\])(∈x⁺?(\^⟨_*⟩)?|≤1)?\s*[:‹.]"
)
_ROW_NAME = re.compile(r"(?<![^.\n])\s*(x1?|\(x1?\))?\s*:")
_OBJECTIVE = re.compile(
    r"(?<![^.\n])\s*(?P<title>x\s*≤\s*)?(∏⟨_*⟩|f)\s*"
    r"(?P<body>x[-+*x1]*(?=\s*[,.\n])|[^≤∈.]+(?=\.))"
)
_SUBJECT_TO = re.compile(r"(?i)s\. ?t\b|subject|such that")
_INDEX_VALUES = re.compile(r"x(,x)*\s*≤\s*[1x](\s*,\s*[1x…]([-+]1)?(?=\s*([,.&∀#]|$)|\s))+")
_SHARED_BOUNDS = re.compile(r"-?1\s*≤\s*x(\s*,\s*[x…])+\s*≤")


@dataclass(frozen=True)
class Statement:
    """The lexemes of one relation or chain of relations, and its tag."""

    lexemes: tuple[Lexeme, ...]
    label: str = ""
    role: Literal["row", "objective", "variables", "region"] = "row"
    """An objective is the formula that is maximised, and its variables are a list of names. A
    region is the name of the set that the rows of its block make."""

    @property
    def at(self) -> int:
        """Where it begins."""
        return self.lexemes[0].at

    @property
    def names(self) -> list[Name]:
        """Its symbols and functions, in order."""
        return [lexeme.name for lexeme in self.lexemes if lexeme.name]

    @property
    def variables(self) -> list[Name]:
        """The names that its maxima or unions run over, and the others in their limits."""
        if self.role == "variables":
            return self.names
        under = re.finditer(r"(?<=∏⟨)[^⟩]*", shape(self.lexemes))
        return [x.name for each in under for x in self.lexemes[slice(*each.span())] if x.name]

    @property
    def sides(self) -> tuple[list[tuple[Lexeme, ...]], list[str]]:
        """What stands between its relations, and those: `<=`, `==`, `>=` or `!=`."""
        cuts = [i for i, kind in enumerate(_outer_shape(self.lexemes)) if kind == "≤"]
        ends = zip([-1, *cuts], [*cuts, len(self.lexemes)], strict=True)
        signs = (RELATIONS[self.lexemes[cut].text] for cut in cuts)
        return [self.lexemes[i + 1 : j] for i, j in ends], [sign.ljust(2, "=") for sign in signs]


def statements(source: Source, lexemes: list[Lexeme]) -> list[Statement]:
    """The statements of one block."""
    tags = [lexeme for lexeme in lexemes if lexeme.kind == "#"]
    lexemes, headings = _without_headings([lexeme for lexeme in lexemes if lexeme.kind != "#"])
    found: list[Statement] = []
    for start, end in _spans(source, lexemes):
        if run := tuple(lexeme for lexeme in lexemes[start:end] if not lexeme.kind.isspace()):
            if len(found) >= MAX_STATEMENTS:
                raise source.limit(run[0].at, f"the limit is {MAX_STATEMENTS} statements a block.")
            _check_gaps(source, lexemes[start:end])
            comment = re.fullmatch(r"\s*% label: (.*)\n", source.line_before(run[0].at)[1])
            found.append(Statement(run, comment[1].strip() if comment else ""))
    place = len(found) - 1
    for tag in reversed(tags if found else []):
        while place > 0 and found[place].at > tag.at:
            place -= 1
        found[place] = replace(found[place], label=tag.text)
    return headings + [_with_whole_maximum(each, found) for each in found]


def _with_whole_maximum(statement: Statement, block: Sequence[Statement]) -> Statement:
    """`R = \\max_u f(u) + g(u)` with brackets round the sum, unless another row has that u."""
    run, kinds = statement.lexemes, _outer_shape(statement.lexemes)
    found = re.fullmatch(r"[^∏]*≤((?:∏⟨_+⟩)+)([^≤∈∏]+)", kinds)
    if not found or {x.name for x in run if x.kind == "∏"} != {Name("max")}:
        return statement
    letters, start, depth = {*statement.variables}, found.start(2), 0
    rows = (x for x in block if x is not statement and "==" not in x.sides[1])
    if any(letters & {*row.names} and {*row.names} - letters for row in rows):
        return statement
    for place in range(start + 1, len(run)):
        depth += (kinds[place - 1] in OPENERS) - (kinds[place - 1] in CLOSERS)
        if not depth and kinds[place] in "+-" and letters & {x.name for x in run[place:]}:
            opener, closer = Lexeme("(", "(", run[start].at), Lexeme(")", ")", run[-1].at)
            return replace(statement, lexemes=(*run[:start], opener, *run[start:], closer))
    return statement


def joined_limits(source: Source, lexemes: list[Lexeme]) -> list[Lexeme]:
    """What stands under a sum or a maximum, with `∧` between its statements."""
    breaks = {x.start(1) for x in re.finditer(r"\[[^]]*\]|([:\n])", _outer_shape(lexemes))}
    lexemes = [replace(x, kind=".") if i in breaks else x for i, x in enumerate(lexemes)]
    joined: list[Lexeme] = []
    for start, end in _spans(source, lexemes):
        if run := [lexeme for lexeme in lexemes[start:end] if not lexeme.kind.isspace()]:
            joined += [Lexeme("∧", ",", run[0].at)] * bool(joined) + run
    return joined


def _check_gaps(source: Source, run: list[Lexeme]) -> None:
    """A factor that is set apart may be a remark, an equation's number or a row of its own."""
    for gap in re.finditer(rf"[{re.escape(ENDS_OPERAND)}](\s+)(?=[x1f(\[{{÷√])", _outer_shape(run)):
        factor, before = run[gap.end()], shape(run[: gap.start() + 1])
        if re.search(r"([∑∏]⟨[^⟩]*⟩(\^⟨[^⟩]*⟩)?|f⁺)$", before[-200:]):
            continue
        if "\n" in gap[1]:
            message = f"the line at {source.place(factor.at)} is read as a factor of the one above."
            source.warn(factor.at, "split-product", message)
        elif any(space.text in _WIDE for space in run[gap.start(1) : gap.end()]):
            raise source.error(
                factor.at,
                r"this is set apart, so it may be no factor. Write \cdot before it, or use \tag.",
            )


def _outer_shape(lexemes: Sequence[Lexeme]) -> str:
    """The shape with `_` for all that is inside arguments, where no statement can end."""
    kinds, depth = [], 0
    for lexeme in lexemes:
        depth -= lexeme.kind == "⟩"
        kinds.append("_" if depth else lexeme.kind)
        depth += lexeme.kind == "⟨"
    return "".join(kinds)


def _without_headings(lexemes: list[Lexeme]) -> tuple[list[Lexeme], list[Statement]]:
    """Less the names of rows, `\\bigcup \\{(R_a, R_b) :` with its closing brace, and objectives.

    Relations under a union or an objective stay. The rest of those makes statements of its own.
    """
    lexemes, headings = list(lexemes), []

    def blank(start: int, end: int) -> None:
        heading, kept = lexemes[start:end], set()
        for under in re.finditer(r"(?<=∏⟨)_*", _outer_shape(heading)):
            for limit in re.compile("[^∧]+").finditer(shape(heading), *under.span()):
                names = tuple(x for x in heading[slice(*limit.span())] if x.kind == "x")
                if re.search("[≤∈]", limit[0]):
                    kept |= {*range(*limit.span())}
                elif names:
                    headings.append(Statement(names, role="variables"))
        lexemes[start:end] = [
            x if i in kept else replace(x, kind=".") for i, x in enumerate(heading)
        ]

    for name in _ROW_NAME.finditer(_outer_shape(lexemes)):
        blank(*name.span())
    kinds = _outer_shape(lexemes)
    for found in _OBJECTIVE.finditer(kinds):
        sign = lexemes[found.start(2)].name or Name("")
        is_plain = re.fullmatch(r"x[-+*x1]*", found["body"].strip(" \n,"))
        following = next((x for x in lexemes[found.end() :] if x.kind not in " \n,"), None)
        is_program = bool(following and _SUBJECT_TO.search(following.text))
        if (is_plain and is_program) if found["title"] else (is_plain or sign.base == "max"):
            body = [x for x in lexemes[slice(*found.span("body"))] if not x.kind.isspace()]
            body = body[: len(shape(body).rstrip(","))]
            headings += [Statement(tuple(body), role="objective")] * bool(body)
            blank(found.start(), found.start("body"))
            lexemes[slice(*found.span("body"))] = [
                replace(x, kind=".") for x in lexemes[slice(*found.span("body"))]
            ]
    if builder := _SET_BUILDER.search(kinds):
        opened = 1 + sum(map(builder["lead"].count, "({[")) - builder["lead"].count(")")
        closers = [x.start() for x in re.finditer(r"[)}\]]", kinds[: kinds.rfind("}") + 2])]
        closers = [at for at in closers if opened > 1 or at <= kinds.rfind("}")][-opened:]
        if closers and closers[0] > builder.end():
            if re.match(r"x\s*≤", builder["lead"]):
                headings.append(Statement((lexemes[builder.start()],), role="region"))
            for span in (builder.span(), *((at, at + 1) for at in closers)):
                blank(*span)
    return lexemes, headings


def _spans(source: Source, lexemes: list[Lexeme]) -> Iterator[tuple[int, int]]:
    kinds = _outer_shape(lexemes)
    start = position = depth = 0
    is_related, previous = False, "."
    while position < len(kinds):
        kind = kinds[position]
        if previous == "." and (listed := _listed(kinds, position, lexemes)):
            position, is_related, previous = listed, True, kinds[listed - 1]
            continue
        if kind in "?!∨":
            raise source.error(
                lexemes[position].at,
                f"{lexemes[position].text!r} makes a constraint conditional, which is not an LP. "
                r"Choose a value with \begin{cases}, or read each case by itself.",
            )
        if kind in ".&∀" or (kind == "," and previous == "."):
            ends = True
        elif kind == ",":
            ends = is_related and (depth <= 0 or _begins(kinds, position + 1, commas=False))
        elif kind.isspace() and is_related and previous in ENDS_OPERAND:
            ends = _begins(kinds, position + 1, commas=depth <= 0)
            ends = ends or (depth <= 0 and _negative_row(source, lexemes, kinds, position))
        else:
            ends = False
        if ends:
            yield start, position
            start, depth, is_related, previous = position + 1, 0, False, "."
        elif not kind.isspace():
            depth += (kind in OPENERS) - (kind in CLOSERS)
            is_related, previous = is_related or kind in "≤∈", kind
        position += 1
    yield start, position


def _listed(kinds: str, position: int, lexemes: list[Lexeme]) -> int | None:
    """The end of `i = 1, 2` or of `0 <= x, y <=`, whose commas end no statement."""
    if bounds := _SHARED_BOUNDS.match(kinds, position):
        return bounds.end()
    name = lexemes[position].name
    values = _INDEX_VALUES.match(kinds, position)
    return values.end() if values and name and name.is_letter else None


def _begins(kinds: str, position: int, *, commas: bool) -> bool:
    """Whether the left side of a relation begins here, whole and with its brackets closed."""
    depth, previous = 0, ""
    for kind in kinds[position : position + 1500]:
        if kind in "≤∈":
            return bool(previous) and depth == 0
        depth += (kind in OPENERS) - (kind in CLOSERS)
        if depth < 0 or kind in ".&∀" or (kind == "," and depth == 0 and not commas):
            return False
        if kind.isspace():
            previous = previous if previous not in ENDS_OPERAND or not previous else "\n"
            continue
        if (kind in STARTS_OPERAND) == (previous == "\n") and previous in ("", "\n"):
            return False  # it begins with an operator, or another statement begins on the way
        if kind == "," and depth == 0 and previous != "x":
            return False
        previous = kind
    return False


def _negative_row(source: Source, lexemes: list[Lexeme], kinds: str, position: int) -> bool:
    """Whether a row that begins with a minus sign is a relation, not the rest of the row above."""
    row = re.compile(r"\n\s*-[^\n,.&∀≤]*≤").match(kinds, position)
    if row is None or re.search(f"[{re.escape(ENDS_OPERAND)}] +[x1f]", row[0]):
        return False
    at = lexemes[position + row[0].index("-")].at
    source.warn(
        at,
        "new-row",
        f"the row at {source.place(at)} is read as a new constraint, though it begins with a "
        "minus sign. End the row above with a comma to say so.",
    )
    return True


def with_functions(found: list[Statement], others: Collection[Name] = ()) -> list[Statement]:
    """Mark as a function each name that a statement defines as in `f(x) = ...`.

    `others` are defined so elsewhere, and count unless they also stand without an argument.
    """
    heads = (statement.lexemes for statement in found)
    defined = {run[0].name for run in heads if defines_function(run) and run[0].kind == "x"}
    bare = {
        statement.lexemes[name.start()].name
        for statement in found
        for name in re.finditer(r"x(?![(\[])", shape(statement.lexemes))
    }
    defined |= {*others} - bare

    def marked(run: tuple[Lexeme, ...]) -> Iterator[Lexeme]:
        for lexeme, following in zip(run, shape(run[1:]) + ".", strict=True):
            is_call = lexeme.kind == "x" and lexeme.name in defined and following in "(["
            yield replace(lexeme, kind="f") if is_call else lexeme

    return [replace(statement, lexemes=tuple(marked(statement.lexemes))) for statement in found]


def defines_function(run: tuple[Lexeme, ...]) -> bool:
    """Whether lexemes read `f(x, y) = ...`, with letters that recur on the right."""
    head = re.match(r"[xf]\(x(,x)*\)≤", shape(run))
    if head is None or not run[head.end() - 1].is_equals:
        return False
    used = {x.name for x in run[head.end() :] if x.name}
    used |= {replace(name, sup=()) for name in used if name.sup == ("2",)}
    letters = [x.name or Name("") for x in run[2 : head.end() - 2 : 2]]
    if run[0].kind == "x" and (run[0].name or Name("")).base in ("R", "C", "I"):
        return True  # these multiply nothing
    is_named = not (run[0].name or Name("")).sub
    return all((is_named or not letter.sub) and letter in used for letter in letters)
