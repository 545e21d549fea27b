"""Finding the header of a channel table, and what each of its columns holds."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from diamond_sym.model.channel import plain_signs
from diamond_sym.model.errors import InputError, LimitError
from diamond_sym.model.links import (
    ARROW,
    Arc,
    arcs_of,
    directed_name,
    is_link,
    link_name,
    paired,
    snr_name,
)
from diamond_sym.model.network import Network

HEADER_WITHIN = 200  # lines
_ONE_WAY_ARROW = re.compile(rf"[abrsd]\d?[ _]*({ARROW.pattern})[ _]*[abrsd]\d?( .*)?")

_DELIMITERS = ",;\t| "
_DECLARED = re.compile(r'(?i)\s*"?sep=(.)"?[,;\s]*')
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_DECIBELS = re.compile(r"(?<![c-z])(db|decibels?)(?![a-z])|(?<=snr)db")
_FILLER = re.compile(r"\\?gamma|γ|snr|link|(?<![a-z])(in|of|to|g)(?![c-z])|[\W_]")
_LINEAR = re.compile(r"(?<![a-z])(lin|linear|(?<!noise.)ratio|m?w|watts?|dbm|dbw|abs)(?![a-z])")
_AS_TEXT = re.compile(r"""^'|^="(?=.*"$)|"$""")  # how spreadsheets keep a number as text
_NUMERIC = re.compile(r"[+-]?\s*[.,]?\d[\d.,e+-]*\s*(db)?|off|-inf", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """Where a table's header is, and what it says. Rows count from 1, and columns from 0."""

    delimiter: str
    line: int
    """How many lines come before it."""
    names: tuple[str, ...]
    network: Network
    link_columns: tuple[int, ...]
    """In the order of `network.snrs`."""
    warnings: tuple[str, ...]

    @property
    def carried_columns(self) -> list[int]:
        """The columns that are not links."""
        return [index for index in range(len(self.names)) if index not in self.link_columns]


def records(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """The rows of cells in some lines. A quote that is never closed raises `csv.Error`."""
    lines = map(str.strip, lines) if delimiter == " " else lines
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def trimmed(cell: str) -> str:
    """A cell without the spaces around it, and without characters that cannot be seen."""
    return (cell if cell.isascii() else _INVISIBLE.sub("", cell)).strip()


def number_text(cell: str) -> str:
    """A cell that holds a number, without its wrapping and with plain signs."""
    return _AS_TEXT.sub("", plain_signs(trimmed(cell))).replace("∞", "inf")


def column_name(index: int, names: Sequence[str]) -> str:
    """A column as an error names it: by number and by heading."""
    heading = f" ({names[index]})" if index < len(names) and names[index] else ""
    return f"column {index + 1}{heading}"


def is_unit_row(cells: Iterable[str], where: str) -> bool:
    """Whether the cells below the links' headings only say dB. Another unit is an error."""
    units = [plain_signs(cell).lower().strip("()[] ") for cell in cells]
    if linear := next(filter(_LINEAR.fullmatch, units), None):
        raise InputError(f"{where}: {_not_decibels(linear)}")
    return set(units) == {"db"}


def find_header(lines: Sequence[str], source: str) -> Header:
    """The header among a table's first lines: the line that names most links above the numbers."""
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    candidates = {d: _candidate(lines, d) for d in (declared[1] if declared else _DELIMITERS)}
    delimiter = max(candidates, key=lambda d: (candidates[d].filled, len(candidates[d].columns)))
    *_, line, names = candidates[delimiter]
    if not names:
        found = "no header" if any(map(str.strip, lines)) else "nothing in it"
        raise InputError(
            f"{source} has {found}. A table needs a row that names the links, such as "
            "a1,b1,a2,b2, above their SNRs in dB."
        )
    where = f"{source}, row {line + 1}"
    links = _link_columns(names, where)
    try:
        network = Network(links)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if not all(_DECIBELS.search(names[index].lower()) for index in links.values()):
        _check_titles(lines[:line], source)
    warnings = tuple(_near_misses(names, links, where))
    return Header(
        delimiter, line, names, network, tuple(map(links.__getitem__, network.snrs)), warnings
    )


class _Candidate(NamedTuple):
    """A line that may be the header. More filled links, and then more links, make it likelier."""

    filled: int = 0
    """How many of its links have a number in the first row of numbers below."""
    columns: frozenset[int] = frozenset()
    line: int = 0
    cells: tuple[str, ...] = ()


def _candidate(lines: Sequence[str], delimiter: str) -> _Candidate:
    """With this delimiter, the last line above the numbers that names as many links as any."""
    best = _Candidate()
    for line in range(len(lines)):
        cells = _cells(lines[line:], delimiter)
        numbers = {i for i, cell in enumerate(cells) if _NUMERIC.fullmatch(number_text(cell))}
        named = frozenset(i for i, cell in enumerate(cells) if _mentioned_link(cell))
        # A number such as 12 names a link too, but only beside the links of the terminals.
        filled, terminal_links = len(numbers & best.columns), len(named - numbers)
        if filled and (terminal_links < 2 or filled == len(best.columns)):
            return best._replace(filled=filled)
        if terminal_links and len(named) >= len(best.columns):
            best = _Candidate(0, named, line, cells)
    return best


def _cells(lines: Sequence[str], delimiter: str) -> tuple[str, ...]:
    """The cells of the row that `lines` begin with, up to the last that is filled."""
    cells: list[str] = []
    with suppress(csv.Error):
        cells = list(map(trimmed, next(records(lines, delimiter))))
    if delimiter == " " and cells[:1] in (["#"], ["%"]):  # as numpy.savetxt writes a header
        del cells[0]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _bare(heading: str) -> str:
    """A heading without the words and marks that may stand around a link's name."""
    return _FILLER.sub("", _DECIBELS.sub("", plain_signs(heading).lower()))


def _mentioned_link(heading: str) -> str | None:
    """The link that a heading names, even if a unit other than dB follows it."""
    plain = plain_signs(heading).lower()
    forms = (plain, _LINEAR.sub("", plain), re.sub(r"\(.*\)|\[.*\]", "", plain))
    return next((_snr_named(bare, plain) for bare in map(_bare, forms) if is_link(bare)), None)


def _snr_named(bare: str, heading: str) -> str:
    """The link of a heading, or one direction of it if the heading has an arrow or says "to"."""
    has_arrow = ARROW.search(plain_signs(heading).lower()) and "<-" not in heading
    return snr_name(f"to {bare}" if has_arrow else bare)


def _link_columns(names: Sequence[str], where: str) -> dict[str, int]:
    """The column of each link, or of each of its two directions."""
    columns: dict[str, int] = {}
    given: dict[Arc, int] = {}
    for index, bare in enumerate(map(_bare, names)):
        place = f"{where}, {column_name(index, names)}"
        if re.fullmatch(r"[ab](9|[1-9]\d)", bare):
            try:
                link_name(bare)
            except LimitError as error:
                raise LimitError(f"{place}: {error}") from None
        if is_link(bare):
            columns[link := _snr_named(bare, names[index])] = index
            for arc in arcs_of(link):
                if (other := given.setdefault(arc, index)) != index:
                    raise InputError(
                        f"{place}: link {link} is also in {column_name(other, names)}. Give each "
                        f"link once, or its directions as {directed_name(arc)} and "
                        f"{directed_name(arc[::-1])}."
                    )
    for index, name in enumerate(names):
        if (mentioned := _mentioned_link(name)) and given.keys().isdisjoint(arcs_of(mentioned)):
            raise InputError(
                f"{where}, {column_name(index, names)}: this heading does not give link "
                f"{mentioned} in dB. Convert it, with 10*log10 for a ratio of powers, and head it "
                f"'{mentioned} (dB)'."
            )
    return paired(columns)


def _check_titles(titles: Sequence[str], source: str) -> None:
    """A title must not say that the SNRs are linear."""
    for row, title in enumerate(map(str.lower, titles), start=1):
        says_linear = re.search(r"\blinear (snrs?|scale|units?|ratios?)|[(\[]linear[)\]]", title)
        if says_linear and not _DECIBELS.search(title):
            raise InputError(f"{source}, row {row}: {_not_decibels('linear')}")


def _not_decibels(unit: str) -> str:
    return f"the unit is {unit!r}, but SNRs must be in dB. Convert a ratio of powers with 10*log10."


def _near_misses(names: Sequence[str], links: dict[str, int], where: str) -> Iterator[str]:
    """A warning for each carried column that may have been meant as a link that is missing."""
    for index, name in enumerate(names):
        lookalike = _bare(name).translate(str.maketrans("liz", "112"))
        words = [lookalike, *re.findall(r"[^\W_]+", name.lower())]
        meant = [link_name(word) for word in words if is_link(word) and not word.isdigit()]
        if index not in links.values() and _ONE_WAY_ARROW.fullmatch(name.strip().lower()):
            yield (
                f"{where}, {column_name(index, names)} is carried through as text. If it is a "
                "direction of a link, call its nodes a, b, 1, 2, ..., as in '1_to_a'."
            )
        elif index not in links.values() and (absent := set(meant) - {*map(link_name, links)}):
            yield (
                f"{where}, {column_name(index, names)} is carried through as text. "
                f"If it is link {min(absent)}, head it {min(absent)!r}."
            )
