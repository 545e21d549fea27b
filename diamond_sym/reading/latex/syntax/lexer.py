"""From TeX's tokens to lexemes: what a reader of the printed page sees, less its layout."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from diamond_sym.reading.latex.syntax import words
from diamond_sym.reading.latex.syntax.characters import unescape
from diamond_sym.reading.latex.syntax.lexemes import ENDS_OPERAND, Lexeme, shape
from diamond_sym.reading.latex.syntax.names import Name, plain_text, script_pieces
from diamond_sym.reading.latex.syntax.source import MAX_DEPTH, Cursor, Source, Token, spelled
from diamond_sym.reading.latex.syntax.statements import joined_limits

_MAX_DIGITS = 40
_QUOTED = re.compile(r"(?:``|\\textquotedblleft\{\})(.+)''")


def lex(source: Source, run: Sequence[Token], environment: Token) -> list[Lexeme]:
    """The lexemes of the body of an environment."""
    lexer = _Lexer(source, 0)
    lexer.read(_without_columns(source, run, environment))
    return lexer.finished()


def _without_columns(source: Source, run: Sequence[Token], environment: Token) -> list[Token]:
    cursor = Cursor(source, run)
    cursor.skip(r"\[[tbc]\]")
    if words.WITH_COLUMNS.fullmatch(environment.text):
        cursor.option()
        cursor.argument(environment)
    return cursor.rest()


def _with_plain_intervals(run: list[Lexeme]) -> list[Lexeme]:
    """`(x, y) \\in [0, 1]^2` as `x, y \\in [0, 1]`, and `\\mathbb{R}_+` as `[0, \\infty]`."""
    for named in reversed([*re.finditer(r"⊆(?=x$)", shape(run))]):  # the set N has N members
        opener, closer = (Lexeme(kind, kind, run[-1].at) for kind in "[]")
        run[named.end() :] = opener, run[-1], closer
    for count in reversed([*re.finditer(r"[∈⊆]\[(?=[x1]\])", shape(run))]):  # [N] is [1:N]
        at = run[count.end()].at
        run[count.end() : count.end()] = Lexeme("1", "1", at), Lexeme(":", ":", at)
    for cube in reversed([*re.finditer(r"\((x(?:,x)+)\)(∈\[[^]]*\])\^⟨[1x]⟩", shape(run))]):
        run[slice(*cube.span())] = run[slice(*cube.span(1))] + run[slice(*cube.span(2))]
    for ray in reversed([*re.finditer(r"(?<=x∈)x⁺?(?!\s*[⁺:‹])", shape(run))]):
        at, name = run[ray.start()].at, run[ray.start()].name or Name("")
        sign = "".join(name.sub) + "+" * (len(ray[0]) - 1)
        if name == Name("R", name.sub) and re.fullmatch(r"\+\+?|(\\geq?|>)0", sign):
            texts = ("[", "0", ",", words.INFINITY, "]")
            run[slice(*ray.span())] = map(Lexeme, "[1,1]", texts, [at] * len(texts))
    return run


def _with_whole_names(run: list[Lexeme]) -> list[Lexeme]:
    """`q[1]` as `q_1`, and `C^+` or `R_1^+` as a name, unless it is a capacity's positive part."""
    for found in reversed([*re.finditer(r"x\[1\]|(?<!∈)x⁺", shape(run))]):
        first, *rest = run[slice(*found.span())]
        name = first.name or Name("")
        is_head = re.match(r"(\([x,]*\))?\s*≤", shape(run[found.end() : found.end() + 20]))
        if len(rest) == 1 and name.base in ("C", "R") and (is_head or not name.is_capacity):
            name = replace(name, marks=name.marks + "+")
        elif len(rest) == 3 and rest[1].text.isdecimal():
            name = replace(name, sub=(*name.sub, *[","] * bool(name.sub), rest[1].text))
        else:
            continue
        run[slice(*found.span())] = [replace(first, name=name)]
    return run


class _Lexer:
    def __init__(self, source: Source, depth: int) -> None:
        self.source, self.depth = source, depth
        self.out: list[Lexeme] = []
        self.cursor = Cursor(source, [])
        self.open_bars = 0

    @property
    def last(self) -> str:
        """The kind of the last lexeme."""
        return self.out[-1].kind if self.out else "."

    @property
    def is_after_extremum(self) -> bool:
        """Whether the last lexeme is a minimum or a maximum."""
        return self.last == "f" and self.out[-1].name in (Name("min"), Name("max"))

    def emit(self, kind: str, token: Token, text: str = "", name: Name | None = None) -> None:
        self.out.append(Lexeme(kind, text or token.text, token.at, name))

    def read(self, run: Sequence[Token]) -> None:
        """Add the lexemes of some tokens. Braces that belong to no command do not print."""
        outer, self.cursor = self.cursor, Cursor(self.source, run)
        self.depth += 1
        if run and self.depth > MAX_DEPTH:
            raise self.source.too_deep(run[0].at)
        while self.cursor:
            token = self.cursor.take()
            if not (self.layout(token) or self.sign(token) or self.operand(token)):
                self.structure(token)
        self.cursor, self.depth = outer, self.depth - 1

    def apart(self, run: Sequence[Token]) -> list[Lexeme]:
        """The lexemes of some tokens, by themselves."""
        lexer = _Lexer(self.source, self.depth)
        lexer.read(run)
        return lexer.finished()

    def enclose(self, inside: Sequence[Lexeme], token: Token) -> None:
        """Add an argument, in which layout has no meaning and "and" joins conditions."""
        self.emit("⟨", token, "{")
        self.out += [replace(x, kind="∧") if x.kind == "&" else x for x in inside if x.kind.strip()]
        self.out.append(Lexeme("⟩", "}", inside[-1].at if inside else token.at))

    def finished(self) -> list[Lexeme]:
        """The lexemes, with `C` before a bracket as a function and every interval closed."""
        self.out = _with_whole_names(self.out)
        for bare in reversed([*re.finditer(r"f(?=\s*[f∏])", shape(self.out))]):
            if self.out[bare.start()].name == Name("max"):  # over all letters, as tuning is
                del self.out[bare.start()]
        kinds = shape(self.out)
        for call in re.finditer(r"x(?=⁺?\s*[(\[{])", kinds):
            lexeme = self.out[call.start()]
            if lexeme.name and lexeme.name.is_capacity:
                self.out[call.start()] = replace(lexeme, kind="f")
        for interval in re.finditer(r"∈\s*([(\[])[^()\[\]∈]*([)\]])", kinds):
            for end, kind in ((interval.start(1), "["), (interval.start(2), "]")):
                self.out[end] = replace(self.out[end], kind=kind)
        return _with_plain_intervals(self.out)

    def layout(self, token: Token) -> bool:
        text, cursor = token.text, self.cursor
        if text in words.SIZES:
            cursor.skip(r" *\.")
        elif text in words.KERNS:
            cursor.skip(words.LENGTH)
        elif text in words.SPACES:
            if cursor.skip(r"( *(~|\\[ ,;:]))+"):
                self.emit(" ", token)
        elif text in ("\\underset", "\\overset", "\\stackrel"):
            small, main = cursor.argument(token), cursor.argument(token)
            if plain_text(small).strip() in words.EXTREMA:
                small, main = main, small
            self.read(main)
            if self.is_after_extremum:
                self.operator(self.out.pop(), small)
        elif text in words.SKIPPED_ARGUMENTS:
            cursor.skip(r"\*")
            for _ in range(words.SKIPPED_ARGUMENTS[text]):
                cursor.argument(token)
            if text == "\\hspace":
                self.emit(" ", token)
        elif text in ("\\\\", "\\cr", "\\newline", "\\displaybreak"):
            cursor.skip(rf"\*?( *\[{words.LENGTH}\]|\[\d\])?")
            self.emit("\n", token)
        elif text in ("\\underbrace", "\\overbrace"):
            self.read(cursor.argument(token))
            if cursor.skip(" *[_^]"):
                cursor.argument(token)
        else:
            return text in words.LAYOUT
        return True

    def sign(self, token: Token) -> bool:
        text = token.text
        if text in words.RELATIONS:
            self.emit("≤", token)
        elif text == "\\subseteq":  # it is one of the subsets
            self.emit("∈", token)
            self.emit("⊆", token)
        elif text in words.SIGNS:
            self.emit(words.SIGNS[text], token)
        elif text in ("|", "\\vert", "\\|"):
            closes = self.open_bars > 0 and self.last in ENDS_OPERAND
            self.open_bars += -1 if closes else 1
            self.emit("›" if closes else "‹", token)
        elif text == "." and (self.last in ENDS_OPERAND or not self.cursor.ahead().isdigit()):
            self.emit("…" if self.cursor.skip(r" ?\. ?\.") else ".", token)
        else:
            return False
        return True

    def operand(self, token: Token) -> bool:
        text, cursor = token.text, self.cursor
        if re.fullmatch(r"[0-9.]", text):
            rest = r"[0-9]*" + (r"((\.|\{,\})[0-9]+)?" if text != "." else "")
            digits = text + cursor.skip(rest, _MAX_DIGITS + 4)
            if len(digits) > _MAX_DIGITS:
                raise self.source.limit(token.at, f"the limit is {_MAX_DIGITS} digits a number.")
            if re.match(r"[eE][-+]?[0-9]", cursor.ahead(3)):
                raise self.source.error(token.at, r"write a power of ten as in 2 \cdot 10^{-3}.")
            self.emit("1", token, digits.replace("{,}", "."))
        elif text == words.INFINITY:
            self.emit("1", token)
        elif (
            text in words.GREEK or text.isalpha() or text[1:] in (*words.FUNCTIONS, *words.EXTREMA)
        ):
            self.word(text.lstrip("\\"), token)
        elif text in words.ACCENTS:
            inside = self.apart(self.script(token))
            if shape(inside) != "x" or (name := inside[0].name) is None:
                raise self.source.error(token.at, f"{text} can be read only over one symbol.")
            self.emit("x", token, name=replace(name, base=name.base + words.ACCENTS[text]))
        elif text in words.FONTS or text in words.TEXTS:
            cursor.skip(r"\*")
            self.styled(cursor.argument(token), token)
        else:
            return False
        return True

    def word(self, word: str, token: Token) -> None:
        if word in words.FUNCTIONS or word in words.EXTREMA:
            self.emit("f", token, name=Name(words.EXTREMA.get(word, word)))
        elif word == "dB":
            raise self.source.error(token.at, "an SNR in a formula is a ratio of powers, not dB.")
        else:
            self.emit("x", token, name=Name(word))

    def styled(self, inside: list[Token], token: Token) -> None:
        """What stands in a font or in a box: a symbol, a formula, or words between formulas."""
        text = plain_text(inside)
        is_word = re.fullmatch(r"\w+", text) and "_" not in (piece.text for piece in inside)
        if token.text in words.TEXTS and (quoted := _QUOTED.fullmatch(spelled(inside))):
            self.emit("x", token, name=Name(f"“{unescape(quoted[1])}”"))
        elif text == "1" and token.text in words.FONTS:
            self.indicator(token)
        elif is_word and text[0].isalpha() and text.lower() not in words.CONNECTIVES:
            self.word(text, token)
        elif token.text in words.TEXTS or re.fullmatch(r"[a-z. ]{2,}", text):
            self.prose(inside, token)
        else:
            self.read(inside)

    def prose(self, inside: list[Token], token: Token) -> None:
        """Words, with any formulas between dollar signs or after "for"."""
        pieces: list[list[Token]] = [[]]
        for piece in inside:
            if piece.text == "$":
                pieces.append([])
            else:
                pieces[-1].append(piece)
        if len(pieces) == 1 and (lead := re.match(r" *for( all)? (?=\w ?=)", spelled(inside))):
            pieces = [inside[: lead.end()], inside[lead.end() :]]
        for index, run in enumerate(pieces):
            if index % 2:
                self.read(run)
            elif text := plain_text(run).strip():
                self.remark(text, token)

    def remark(self, text: str, token: Token) -> None:
        said = [word.strip(".") for word in re.findall(r"[\w./]*\w", text.lower())]
        kinds = {words.CONNECTIVES.get(word, "#") for word in said}
        if {"respectively", "resp"} & set(said):
            raise self.source.error(token.at, "values that go in pairs need a row for each pair.")
        if re.fullmatch(r"[0-9.]*[0-9]", text):
            self.emit("1", token, text[:_MAX_DIGITS])
        elif re.fullmatch(r"\(?[A-Z]{1,2}[-.]?[0-9]{0,2}[a-z]?\)?:?|[-–(),.]*", text):
            self.emit(".", token, text)  # the name of a problem or of a row
        elif "#" in kinds and kinds.isdisjoint("?!"):
            self.source.warn(token.at, "text-skipped", f"the words {text!r} were not read.")
            self.emit(".", token, text)
        else:
            self.emit(next((kind for kind in "?!∨∀&." if kind in kinds), ","), token, text)

    def structure(self, token: Token) -> None:
        text, cursor = token.text, self.cursor
        if text == "{":
            self.group(cursor.until("}", token), token)
        elif text == "_" and self.is_after_extremum:
            self.operator(self.out.pop(), self.script(token))
        elif text in ("_", "^", "'"):
            self.attach([token] if text == "'" else self.script(token), token)
        elif text in words.FRACTIONS:
            self.fraction(cursor.argument(token), cursor.argument(token), token)
        elif text == "\\sqrt":
            self.emit("√", token)
            if (order := cursor.option()) is not None:
                self.emit("^", token)
                self.enclose(self.apart(order), token)
            self.enclose(self.apart(self.script(token)), token)
        elif text in ("\\sum", "\\prod", "\\bigcup"):
            self.operator(Lexeme("f", text, token.at, Name(text[1:])), [])
        elif text == "\\begin":
            self.environment(token)
        elif text in ("\\tag", "\\intertext", "\\shortintertext"):
            cursor.skip(r"\*")
            said = plain_text(cursor.argument(token))
            self.emit("#", token, said) if text == "\\tag" else self.remark(said, token)
        elif text in ("\\approx", "\\simeq", "\\lesssim", "\\gtrsim"):
            raise self.source.error(token.at, "an approximation is no constraint. Leave it out.")
        elif text == "}":
            raise self.source.error(token.at, "this } closes nothing.")
        elif text[0] == "\\":
            raise self.source.error(
                token.at,
                f"{text} is not a command that the reader knows. "
                r"If it is your own, define it in this file with \newcommand.",
            )
        else:
            raise self.source.error(token.at, f"{text!r} has no meaning in a constraint.")

    def group(self, inside: list[Token], token: Token) -> None:
        depth = 0
        for index, piece in enumerate(inside):
            depth += (piece.text == "{") - (piece.text == "}")
            if piece.text == "\\over" and depth == 0:
                return self.fraction(inside[:index], inside[index + 1 :], token)
        before, start = self.last, len(self.out)
        self.read(inside)
        kinds = shape(self.out[start:])
        for _ in range(MAX_DEPTH):
            kinds = re.sub(r"[(\[{⟨][^()\[\]{}⟨⟩]*[)\]}⟩]", "x", kinds)
        is_operand = before in ENDS_OPERAND + "f*/-" or re.match(r" *\^", self.cursor.ahead(2))
        if is_operand and re.fullmatch(r"[^()\[\]{}≤]+[-+,][^()\[\]{}≤]+", kinds):
            raise self.source.error(
                token.at,
                r"these braces do not print, so they group nothing. Write ( ) or \{ \} instead.",
            )
        return None

    def fraction(self, above: list[Token], below: list[Token], token: Token) -> None:
        self.emit("÷", token)
        self.enclose(self.apart(above), token)
        self.enclose(self.apart(below), token)

    def script(self, token: Token) -> list[Token]:
        """An argument, which may be a font with its own argument."""
        inside = self.cursor.argument(token)
        if len(inside) == 1 and inside[0].text in words.FONTS | words.TEXTS:
            braces = Token("{", token.at), Token("}", token.at)
            inside += [braces[0], *self.cursor.argument(token), braces[1]]
        return inside

    def attach(self, script: list[Token], token: Token) -> None:
        """A subscript or superscript: part of a name, a positive part, or a power."""
        text = "".join(script_pieces(script))
        place = len(self.out) - 1 - (self.last == "⁺" and token.text == "_")
        owner = self.out[place] if self.out and self.last in "xf⁺" else None
        name = owner.name if owner else None
        if text == "-" and owner and name and name.base in ("C", "R") and token.text == "^":
            self.out[place] = replace(owner, name=replace(name, marks=name.marks + text))
        elif text == "+" and token.text == "^":
            self.emit("⁺", token, "^+")
        elif owner and name and (token.text == "_" or name.takes_superscript(text)):
            if owner.kind == "x" and len(script) == 1 and script[0].at == token.at + 1:
                script = self.unbraced(script, name, token)
            self.out[place] = replace(owner, name=name.with_script(token.text, script))
        elif token.text == "^":
            self.emit("^", token)
            self.enclose(self.apart(script), token)
        elif text:
            raise self.source.error(token.at, f"this {token.text} follows no symbol.")

    def unbraced(self, script: list[Token], name: Name, token: Token) -> list[Token]:
        """`\\mu_14` prints as mu_1 times 4, which nobody means."""
        if not script[0].text.isalnum() or (token.text == "^" and not name.base.isupper()):
            return script
        if digits := self.cursor.skip("[0-9]+"):
            meant = script[0].text + digits
            self.source.warn(
                token.at,
                "unbraced-script",
                f"{name.base}{token.text}{meant} is read as {name.base}{token.text}{{{meant}}}. "
                f"Add the braces: as it stands, {digits} prints on the line.",
            )
        return script + [Token(digit, token.at) for digit in digits]

    def operator(self, sign: Lexeme, below: list[Token]) -> None:
        """A sum, product, minimum or maximum with what it runs over, of which `below` is known."""
        token, limits = Token(sign.text, sign.at), {"_": below}
        while side := self.cursor.skip(r"( |\\(no)?limits)*[_^]")[-1:]:
            limits[side] = self.script(token)
        self.out.append(replace(sign, kind="∑" if sign.name == Name("sum") else "∏"))
        self.enclose(joined_limits(self.source, self.apart(limits["_"])), token)
        if "^" in limits:
            self.emit("^", token)
            self.enclose(self.apart(limits["^"]), token)

    def indicator(self, token: Token) -> None:
        if self.cursor.skip(" *_"):
            inside = self.cursor.argument(token)
        else:
            self.cursor.skip(r"( |\\left|\\[bB]igg?l?)*")
            closer = {"\\{": "\\}", "(": ")", "[": "]", "\\lbrace": "\\rbrace"}.get(
                self.cursor.ahead()
            )
            if closer is None:
                raise self.source.error(token.at, "an indicator needs a condition in brackets.")
            inside = self.cursor.until(closer, self.cursor.take())
        self.emit("𝟙", token)
        self.enclose(self.apart(inside), token)

    def environment(self, token: Token) -> None:
        cursor = self.cursor
        name = Token(spelled(cursor.argument(token)).strip(), token.at)
        if not words.NESTED.fullmatch(name.text):
            raise self.source.error(token.at, f"the environment {name.text} cannot be read here.")
        body = _without_columns(self.source, cursor.until("\\end", token), name)
        cursor.argument(token)
        call = re.search(r"f[({\[]?$", shape(self.out[-2:]))
        if call and self.out[-len(call[0])].name in (Name("min"), Name("max")):
            return self.stacked(self.apart(body), token)
        is_braced = self.last == "{" and bool(cursor.skip(r" *\\right *\."))
        if self.last in ".\n" and cursor.skip(r" *\\right *(\\\}|\\rbrace)"):
            cursor.give_back([Token(".", token.at)])  # a brace that gathers rows for one remark
        del self.out[len(self.out) - is_braced :]
        if not (is_braced or "cases" in name.text):
            return self.read(body)
        inside = self.apart(body)
        if self.last not in ".\n&:" and re.match(r"\s*[^≤?\s]+[ ?]+[^≤ ]", shape(inside)):
            return self.cases(inside, token)
        self.out += [Lexeme(".", name.text, token.at), *inside]
        return self.emit(".", token)

    def stacked(self, inside: list[Lexeme], token: Token) -> None:
        """The terms of a minimum or maximum, one to a row, with or without commas and brackets."""
        is_open = self.last in "({[" and not self.cursor.skip(r" *\\right *\.")
        if self.last == "f":
            self.emit("{", token)
        opener = self.last
        for row in re.finditer(r"[^\s,.]([^\n]*[^\s,.])?", shape(inside)):
            if self.last in ENDS_OPERAND and row[0][0] not in "+-*/":
                self.emit(",", token)
            self.out += inside[row.start() : row.end()]
        if not is_open:
            self.emit(dict(zip("({[", ")}]", strict=True))[opener], token)

    def cases(self, inside: list[Lexeme], token: Token) -> None:
        """Rows of a value and a condition, which is empty for "otherwise"."""
        self.emit("⦃", token)
        for row in re.finditer(r"[^\n]*[^\s.,][^\n]*", shape(inside)):
            cells = re.fullmatch(r" *(.+?),?[ ?∀!][ ?∀!,]*([^?!]*?)[ ,.]*", row[0][:2000])
            if cells is None or not (cells[2] or "!" in row[0]):
                raise self.source.error(
                    inside[row.start()].at, "a case needs a value, then & and a condition."
                )
            for cell in (1, 2):
                start, end = (row.start() + offset for offset in cells.span(cell))
                self.enclose(inside[start:end], token)
        self.emit("⦄", token)
