"""A spec from the LaTeX of a paper. Nothing in the file is run, and nothing is guessed silently.

The way of the text: `source` blanks comments, `macros` expands the author's commands,
`blocks` and `passage` find the formulas, `lexer` drops the layout, `statements` parts the rows,
`parser` applies the grammar, `instances` gives indices their values, `vocabulary` tells the
notation, `terms` and `rows` give the meaning, `maxima` makes tuning of each `\\max` over a range,
`inference` adds what the text leaves unsaid, and `misreadings` warns where the result is unlikely
to be what was meant.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from sympy import Add, S, Symbol

from diamond_sym.compiler.passes import lower
from diamond_sym.files.decoding import read_text
from diamond_sym.files.writing import PathLike
from diamond_sym.model.assumptions import FULL_DUPLEX, Model
from diamond_sym.model.body import Ranges
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import InputError, SpecError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Kind, NetworkLike, Spec
from diamond_sym.model.symbols import R_b, is_own, is_share, link_of, symbol_order, symbols_in
from diamond_sym.model.time_dependence import leftover
from diamond_sym.reading.latex.meaning import inference
from diamond_sym.reading.latex.meaning.maxima import Maxima
from diamond_sym.reading.latex.meaning.pending_maximum import misplaced
from diamond_sym.reading.latex.meaning.rows import Placed, Rows, is_implied
from diamond_sym.reading.latex.meaning.settings import settings_in
from diamond_sym.reading.latex.meaning.terms import NAME_THE_NODES
from diamond_sym.reading.latex.misreadings import warn_of_misreadings
from diamond_sym.reading.latex.passage import Passage
from diamond_sym.reading.latex.syntax.blocks import Block, Outline
from diamond_sym.reading.latex.syntax.macros import Macros
from diamond_sym.reading.latex.syntax.source import MAX_FILE_BYTES, Source

_HALF_CAPACITY = re.compile(
    r"C\}?\s*(\\left)?\(\s*\\?\w+\s*(\\right)?\)[\s&]*(:?=|\\triangleq|\\coloneqq|\\stackrel\S{1,20}=\})"
    r"[\s&{]*(\\[td]?frac\s*\{?1\}?\s*\{?2|0?\.5|\(?1/2|\\ln\b|\\log_\{?(e|10))"
)


def read_latex(
    path: PathLike,
    blocks: Sequence[str] = (),
    *,
    network: NetworkLike | None = None,
    kind: Kind | None = None,
) -> Spec:
    """The constraints in some blocks of a file, each named by a label or by a line inside it.

    `network` and `kind` override what is inferred. Each assumption is in the spec's `notes`.
    """
    source = Source(str(path), read_text(path, max_bytes=MAX_FILE_BYTES))
    reader = _Reader(source, [str(block) for block in blocks])
    name = Path(path).name + (":" + ",".join(map(str, blocks)) if blocks else "")
    return reader.spec(name, Network(network) if network else None, kind)


class _Reader:
    def __init__(self, source: Source, names: Sequence[str]) -> None:
        self.source = source
        self.macros = Macros(source)
        self.outline = Outline(source, self.macros)
        self.blocks = self.outline.select(names)
        self.at = self.blocks[0].at
        self.settings = settings_in(source, self.blocks)

    def spec(self, name: str, network: Network | None, kind: Kind | None) -> Spec:
        text = Passage(self.source, self.macros, self.outline, self.blocks)
        read = Rows(self.source, text.displayed(), list(text.nearby()), self.settings)
        places = read.terms.places
        maxima = Maxima(read.terms, read.rows)
        declared = self._tagged(read.rows, "tuning") | maxima.parameters.keys()
        chosen = inference.parameters([placed.row for placed in maxima.rows], declared)
        rows = [*maxima.rows, *text.ranges(read, maxima.rows)]
        rows, tuning = inference.tuned(self.source, rows, chosen, places, maxima.parameters)
        signs = list(self._signs(read, chosen))
        self._require_existence([*read.rows, *signs], rows, tuning)
        rows += [*map(maxima.opened, signs), *self._times(rows, chosen)]
        rows = self._needed(rows, read.totals, chosen, network)
        rows = rows if self.settings.network else inference.with_one_snr_a_link(rows)
        constraints = [placed.row for placed in rows]
        symbols = set().union(*(row.symbols for row in constraints))
        if not (network or self.settings.network):
            self._require_snrs(symbols, chosen, places)
        is_given, network = bool(network), self._network(symbols, network)
        kind = kind or self.settings.kind or self._kind(constraints)
        if kind == "inner" and read.terms.vocabulary.is_one_way and R_b not in symbols:
            self.source.note(self.at, "one-way", "nothing flows from d to s, so R_b is 0.")
            constraints.append(Constraint(R_b, "<=", Add(), line=self.source.line(self.at)))
        warn_of_misreadings(self.source, rows, chosen, places)
        self._remark_on(symbols - chosen, read)
        split = tuning if self.settings.split else self._tagged(read.rows, "tuning, split")
        try:
            spec = Spec(
                name,
                kind,
                network,
                constraints,
                tuning,
                split=[symbol for symbol in tuning if symbol in split],
                model=self.settings.model,
                summary=f"Read from {self.source.name}, line {self.source.line(self.at)}",
                assumes="its network was inferred; --network overrides that",
                notes=self.source.notes,
            )
            lower(spec := spec.on(network) if is_given else spec)
        except SpecError as error:
            raise self._located(error, rows, network, tuning) from None
        return spec

    def _tagged(self, rows: Sequence[Placed], tag: str) -> set[Symbol]:
        """The symbols whose range is tagged so."""
        bounds = (inference.bound_of(row) for row, _ in rows if row.label in (tag, f"{tag}, split"))
        return {bound[0] for bound in bounds if bound and is_own(bound[0])}

    def _signs(self, read: Rows, chosen: set[Symbol]) -> Iterator[Placed]:
        """An unknown is not negative, even where a definition such as `x = y - z` replaces it."""
        for value, at in read.defined:
            unknowns = [s for s in symbols_in(value) - chosen if not link_of(s)]
            if unknowns and any(t.could_extract_minus_sign() for t in Add.make_args(value)):
                yield Placed(Constraint(value, ">=", Add(), line=self.source.line(at)), at)

    def _times(self, rows: Sequence[Placed], chosen: set[Symbol]) -> Iterator[Placed]:
        """A capacity's factor such as `1 - \\alpha` is an amount of time, so it is not negative."""
        stated = {row.rhs - row.lhs for row, _ in rows if row.sense == "<=" and row.rhs == 1}
        for rest, at in inference.remainders(rows, chosen).items():
            if rest not in stated:
                self.source.note(at, "remainder", f"{rest} is taken for a time, so it is >= 0.")
                yield Placed(Constraint(rest, ">=", Add(), line=self.source.line(at)), at)

    def _require_existence(
        self, written: Sequence[Placed], rows: Sequence[Placed], tuning: Ranges
    ) -> None:
        """Refuse a maximum that does not say "for some value", which is all that tuning can."""
        rests = inference.remainders(rows, set(tuning))
        shares = {x for row, _ in rows for x in row.symbols if is_share(x)}
        times = dict.fromkeys(shares.union(*map(symbols_in, rests)), (0.0, 1.0))
        for row, _ in written:
            for maximum in misplaced(row, {**times, **tuning}):
                raise self.source.error(
                    maximum.at,
                    r"this \max may have to hold for every value in its range, which is not an LP. "
                    "It belongs on the larger side of an inequality, with a factor that is never "
                    "negative. Elsewhere, put in the value at which it is largest.",
                )

    def _needed(
        self, rows: list[Placed], totals: list[Placed], tuned: set[Symbol], network: Network | None
    ) -> list[Placed]:
        """The rows that say more than the model does."""
        rows = [placed for placed in rows if not is_implied(placed.row)]
        for row, at in rows:
            if row.lhs.is_infinite or row.rhs.is_infinite:
                raise self.source.error(at, "this has no real, finite value.")
        symbols = set().union(*(row.symbols for row, _ in rows))
        whole = Add(*filter(is_share, symbols))
        sums = [x for x in rows if x.row.sense == "==" and {x.row.lhs, x.row.rhs} == {whole, S.One}]
        others = [placed for placed in rows if placed not in sums]
        if not others:
            raise self.source.error(self.at, "this holds no constraint on rates or flows.")
        constraints = [placed.row for placed in others]
        unknowns = {x for x in symbols - tuned if not link_of(x)}
        network = network or self.settings.network or inference.network_of(symbols)
        network = network.in_full_duplex(FULL_DUPLEX in Model(self.settings.model))
        if not sums or not leftover(constraints, unknowns, network):
            return others
        # A sum that lists no shares runs over all states, unless the text has only its own.
        has_more = (
            self.settings.network
            or whole.is_Symbol
            or any(side.has(1 - whole) for row in constraints for side in (row.lhs, row.rhs))
        )
        return [x for x in rows if not (has_more and x in sums and x in totals)]

    def _require_snrs(
        self, symbols: set[Symbol], tuned: set[Symbol], places: inference.Places
    ) -> None:
        """Refuse a notation in which the SNRs were taken for parameters or for relays' links."""
        links = inference.links_used(symbols)
        if tuned and not any(map(link_of, symbols)):
            first = min(tuned, key=places.__getitem__)
            raise self.source.error(
                places[first],
                f"no row defines {first}, and no symbol is an SNR. Write a link's SNR as in "
                r"\gamma_{a1}, or add rows that define your symbols by those.",
            )
        if links and "".join(links).isdigit():
            raise self.source.error(self.at, f"no link reaches terminal a or b. {NAME_THE_NODES}")

    def _network(self, symbols: set[Symbol], given: Network | None) -> Network:
        own = self.settings.network or inference.network_of(symbols)
        if not (given or self.settings.network):
            message = f"the network is taken to be {own}, from the links and states in use."
            self.source.note(self.at, "network", message)
        if given and given.links != own.links and inference.links_used(symbols) <= set(given.links):
            numbers = "" if given.relays == own.relays else ", whose states have other numbers"
            self.source.warn(
                self.at,
                "network-override",
                f"the rows are written for network {own}, and are used on {given}{numbers}. "
                "Check that they hold there.",
            )
        return given or own

    def _kind(self, rows: Sequence[Constraint]) -> Kind:
        labels = " ".join(label for block in self.blocks for label in _labels(block))
        kind, why = inference.kind_of(rows, labels, self.outline.prose_before(self.blocks[0]))
        self.source.note(self.at, "kind", f"this is taken to be an {kind} bound: {why}.")
        return kind

    def _remark_on(self, symbols: set[Symbol], read: Rows) -> None:
        """Name the author's own unknowns, and warn where the prose gives `C` another meaning."""
        free = sorted(filter(is_own, symbols), key=symbol_order)
        if free and not self.settings.kind:
            message = f"read as non-negative unknowns: {', '.join(map(str, free))}."
            self.source.note(min(map(read.terms.places.__getitem__, free)), "unknowns", message)
        other = _HALF_CAPACITY.search(self.macros.text)
        if other and all(name.base != "C" for name in read.terms.functions):
            self.source.warn(
                other.start(),
                "capacity-definition",
                "the file defines C otherwise, but it is read as log2(1 + x). To use the file's "
                "definition, display it and name its block too.",
            )

    def _located(
        self, error: SpecError, rows: list[Placed], network: Network, tuning: dict
    ) -> InputError:
        """The error of the first row that fails by itself, at that row's place."""
        at, cause = self.at, str(error)
        for row, place in rows:
            try:
                alone = [Constraint(row.lhs, row.sense, row.rhs)]
                lower(Spec("", "inner", network, alone, tuning, model=self.settings.model))
            except SpecError as own:
                at, cause = place, re.sub(r"^, constraint 1( \(.*?\))?: ", "", str(own))
                break
        way_out = "give it a range in a row of its own: 0 \\le x \\le 1 \\tag{tuning}"
        return self.source.error(at, cause.replace("list it in `tuning`", way_out))


def _labels(block: Block) -> list[str]:
    return block.labels + (block.parent.labels if block.parent else [])
