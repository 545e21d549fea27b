"""A spec from the LaTeX of a paper. Nothing in the file is run, and no guess changes a number.

`syntax/` gives the statements of the blocks as trees. `glossary/` says what their symbols are, from
the user's lines and the paper's words. `meaning/` makes rows of the two: it draws definitions from
the rest of the paper, restates powers, gains and noises as SNRs, and makes tuning of each `\\max`.
`misreadings` warns where the result is unlikely to be what was meant.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from sympy import Add, S, Symbol

from diamond_sym.compiler.passes import lower
from diamond_sym.model.assumptions import AVERAGE_POWER, FULL_DUPLEX, Model
from diamond_sym.model.capacity import C
from diamond_sym.model.constraint import Constraint
from diamond_sym.model.errors import DiamondError, InputError, SpecError
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Kind, NetworkLike, Spec
from diamond_sym.model.symbols import (
    R_a,
    R_b,
    flow_of,
    is_own,
    is_share,
    link_of,
    symbol_order,
)
from diamond_sym.model.time_dependence import leftover
from diamond_sym.reading.latex.glossary.choice import Chosen, chosen
from diamond_sym.reading.latex.glossary.entries import Entry, Glossary
from diamond_sym.reading.latex.glossary.given import given_for
from diamond_sym.reading.latex.glossary.links import Links
from diamond_sym.reading.latex.glossary.prose import Prose
from diamond_sym.reading.latex.glossary.regions import written_out
from diamond_sym.reading.latex.meaning import inference, phases
from diamond_sym.reading.latex.meaning.bursts import with_burst_powers
from diamond_sym.reading.latex.meaning.completion import completed
from diamond_sym.reading.latex.meaning.context import Context, without_general
from diamond_sym.reading.latex.meaning.listing import list_symbols
from diamond_sym.reading.latex.meaning.models import conflict, words_of
from diamond_sym.reading.latex.meaning.notation import terms_for
from diamond_sym.reading.latex.meaning.parameters import Parameters
from diamond_sym.reading.latex.meaning.passage import Passage
from diamond_sym.reading.latex.meaning.rows import Placed, Rows, Surroundings, is_implied
from diamond_sym.reading.latex.meaning.terms import Terms
from diamond_sym.reading.latex.misreadings import warn_of_misreadings
from diamond_sym.reading.latex.sets import Survey
from diamond_sym.reading.latex.syntax.blocks import MOST_LISTED, Block
from diamond_sym.reading.latex.syntax.names import Spelling
from diamond_sym.reading.latex.syntax.paper import Paper
from diamond_sym.reading.latex.syntax.parser import Parsed, Parser
from diamond_sym.reading.latex.syntax.statements import Statement, with_functions

_NUMBERING = (
    "states are taken to be numbered as in `diamond-sym states`. If yours differ, list the "
    "transmitters of each in a comment in the block, as in % diamond-sym: states=ab/1"
)


class Reading(NamedTuple):
    """A constraint set as it was read."""

    spec: Spec
    entries: list[Entry]
    """Its glossary."""
    blocks: list[Block]
    """Those that were named, and those that they drew on."""


def read_latex(
    paper: Paper,
    names: Sequence[str] = (),
    *,
    network: NetworkLike | None = None,
    kind: Kind | None = None,
) -> Reading:
    """The constraints in some blocks of a paper, each named by a label or by a line inside it.

    With no names, it is the paper's only set. `network` and `kind` override what is inferred.
    Each assumption is in the spec's `notes`.
    """
    title = Path(paper.source.name).name + (":" + ",".join(names) if names else "")
    with paper.source.aside(keep=True):
        paper.macros.allow()
        return _Reader(paper, names).reading(title, Network(network) if network else None, kind)


def _only_set(paper: Paper) -> tuple[Sequence[Block], Sequence[str]]:
    """The one set, or else the one display that may hold constraints."""
    sets = Survey(paper).sets
    if len(sets) == 1:
        return sets[0]
    if sets and len(paper.outline.candidates()) != 1:
        file = paper.source.name
        listed = (f"  {file}:{','.join(found.names)}" for found in sets)
        cause = (
            f"{file}: more than one block may hold constraints, from "
            f"{paper.source.where(sets[0].blocks[0].at)} on. Name one of its sets:"
        )
        raise InputError("\n".join([cause, *islice(listed, MOST_LISTED)]))
    return paper.outline.select(()), ()


class _Reader:
    def __init__(self, paper: Paper, names: Sequence[str]) -> None:
        self.paper, self.source, self.outline = paper, paper.source, paper.outline
        blocks, names = (self.outline.select(names), names) if names else _only_set(paper)
        self.places = self.outline.places(names)
        self.first = blocks[0]
        self.at = self.first.at
        referred = (other for block in blocks for other in self.outline.referred_to(block))
        self.blocks = sorted({*blocks, *referred}, key=lambda block: block.at)
        self.links, self.glossary = Links(Prose(paper)), Glossary(self.source)
        self.given = given_for(paper, self.blocks, self.glossary)
        self.settings = self.given.settings

    def reading(self, name: str, network: Network | None, kind: Kind | None) -> Reading:
        found = [x for b in self.blocks for x in self.paper.statements(b.start, b.end or 0, b.name)]
        found, general = without_general(written_out(self.paper, found))
        own = chosen(found, self.places, self.given, self.links, self.glossary)
        text, context = Passage(self.paper, self.blocks), self._context(found, general)
        read = self._read([*own.statements, *context.counts(found)], text, context)
        terms = read.terms
        settled = Parameters(read, text, context, self.glossary)
        rows, tuning, tuned = settled.rows, settled.tuning, {*settled.tuning}
        model = self._model(read, [placed.row for placed in rows], tuned)
        rows = self._needed(rows, read.totals, tuned, network, model)
        rows = rows if self.settings.network else inference.with_one_snr_a_link(rows)
        symbols = set().union(*(row.symbols for row, _ in rows))
        self._require_links(symbols, network, settled.is_physical)
        is_given, network = bool(network), self._network(symbols, network, terms)
        kind = kind or self.settings.kind or self._kind([placed.row for placed in rows], own)
        if (own.is_lone or terms.vocabulary.is_one_way) and R_a in symbols and R_b not in symbols:
            self.source.note(self.at, "one-way", "nothing flows back to the source, so R_b is 0.")
            rows.append(
                Placed(Constraint(R_b, "<=", Add(), line=self.source.line(self.at)), self.at)
            )
        if kind == "outer" and AVERAGE_POWER in model:
            rows, tuning = with_burst_powers(self.source, rows, tuning)
            tuned = {*tuning}
        split = tuning if self.settings.split else settled.split
        build = partial(
            Spec,
            name,
            kind,
            network,
            tuning=tuning,
            split=[symbol for symbol in tuning if symbol in split],
            model=model,
            summary=f"Read from {self.source.name}, {self.source.where(self.at)}",
            assumes="its network was inferred; --network overrides that",
        )
        states = self._states(read, rows, build)
        warn_of_misreadings(self.source, rows, tuned, terms.places)
        rows = [placed.substitute(states) for placed in rows] if states else rows
        context.warn_of_assumptions({*terms.spellings.values(), *read.names_defined})
        self._remark_on(symbols - tuned, read)
        try:
            spec = build([placed.row for placed in rows], notes=self.source.notes)
            lower(spec := spec.on(network) if is_given else spec)
        except SpecError as error:
            raise self._located(error, rows, network, tuning, model) from None
        list_symbols(self.glossary, terms, spec, states, settled.maximised)
        return Reading(spec, self.glossary.entries, [*self.blocks, *context.sources])

    def _context(self, stated: Sequence[Statement], general: Sequence[Statement]) -> Context:
        context, given = Context(self.links, self.blocks, self.glossary, general), self.given
        lines = [x.sides[0][0][:1] for x in given.definitions]
        lines += [x.sides[0][0] for x in given.quantities]
        context.settled = {x.name.spelling({}) for side in lines for x in side if x.name}
        context.settled |= {replace(name, sup="") for name in context.settled if name.sup == "2"}
        context.variables = {name.spelling({}) for each in stated for name in each.variables}
        return context

    def _read(self, stated: list[Statement], text: Passage, context: Context) -> Rows:
        given, parse = self.given, Parser(self.source).parse
        functions = self.paper.functions | {
            x.names[0] for x in given.definitions if len(x.sides[0][0]) > 1
        }

        def parsed(statements: list[Statement]) -> list[Parsed]:
            return [*map(parse, with_functions(statements, functions))]

        around = Surroundings(
            [*text.nearby()],
            *(parsed(given.definitions), parsed(given.quantities), parsed(given.rows)),
            partial(completed, context),
            partial(terms_for, self.links, self.settings, self.glossary),
        )
        return Rows(self.source, parsed(stated), around)

    def _model(self, read: Rows, rows: Sequence[Constraint], tuned: set[Symbol]) -> Model:
        if self.settings.model is not None:
            return self.settings.model
        own_half, x = False, Symbol("x")
        if capacity := read.terms.functions.get(Spelling("C")):
            with suppress(InputError), self.source.aside():
                own_half = capacity([x], self.at) == C(x) / 2
        if read.terms.vocabulary.is_printed and read.totals and not own_half:
            return Model()  # what `show` prints names any other model
        carried = inference.amounts(rows, tuned)
        words = dict(words_of(self.paper, self.at, rows, carried, own_half))
        if model := Model(words):
            why = "; ".join(words.values())
            self.source.note(self.at, "model", f"the model is taken to be {model}: {why}.")
            self.glossary.add(self.at, f"model={model}", why)
        if doubt := conflict(self.paper, model):
            message = f"{doubt} It is read in the model {model}. Correct it, or set model=."
            self.source.warn(self.at, "model", message)
        return model

    def _states(
        self, read: Rows, rows: Sequence[Placed], build: partial[Spec]
    ) -> dict[Symbol, Symbol]:
        """The shares of a paper's own phases, where its numbers are not those of our states."""
        vocabulary, constraints = read.terms.vocabulary, [placed.row for placed in rows]
        numbered = {} if self.settings.network or self.settings.states else vocabulary.phases
        is_mu = any(
            read.terms.spellings[x].base == "mu" for x in numbered if x in read.terms.spellings
        )
        has_flows = any(flow_of(x) for row in constraints for x in row.symbols)
        if numbered and not has_flows:
            with suppress(DiamondError):
                if phases.are_own(self.paper, numbered, is_mu, partial(build, constraints)):
                    found = phases.states_of(numbered, constraints, build)
                    message = "each phase is given the state that its links imply."
                    self.source.note(vocabulary.numbered_at, "state-name", message)
                    return found
        if vocabulary.numbered_at and not self.settings.network:
            say = self.source.note if is_mu or not numbered else self.source.warn
            say(vocabulary.numbered_at, "state-number", _NUMBERING)
        return {}

    def _needed(
        self,
        rows: list[Placed],
        totals: list[Placed],
        tuned: set[Symbol],
        network: Network | None,
        model: Model,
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
        network = network.in_full_duplex(FULL_DUPLEX in model)
        if not sums or not leftover(constraints, unknowns, network):
            return others
        # A sum that lists no shares runs over all states, unless the text has only its own.
        has_more = (
            self.settings.network
            or whole.is_Symbol
            or any(side.has(1 - whole) for row in constraints for side in (row.lhs, row.rhs))
        )
        return [x for x in rows if not (has_more and x in sums and x in totals)]

    def _require_links(
        self, symbols: set[Symbol], given: Network | None, is_physical: bool
    ) -> None:
        """Refuse a notation in which the terminals were taken for relays."""
        links = inference.links_used(symbols)
        ends = {*"".join(links)} & {"a", "b"}
        is_cut_off = len(ends) < 1 + (is_physical and len(links) > 2)
        if links and is_cut_off and not (given or self.settings.network or self.settings.nodes):
            why = "no link reaches terminal a or b. List the terminals and then the relays"
            self.glossary.need(self.at, "nodes=1/2/3", why)
            self.glossary.require_complete()

    def _network(self, symbols: set[Symbol], given: Network | None, terms: Terms) -> Network:
        numbered, names = terms.vocabulary.phases, terms.spellings
        is_own_numbering = any(names[x].base != "mu" for x in numbered if x in names)
        own = self.settings.network or inference.network_of(
            symbols - {*numbered} if is_own_numbering else symbols
        )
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

    def _kind(self, rows: Sequence[Constraint], own: Chosen) -> Kind:
        paper = self.paper
        labels = " ".join(label for block in self.blocks for label in block.all_labels)
        around = [
            paper.sentences[paper.sentence_at(x.at)].text for x in (self.first, self.blocks[-1])
        ]
        around.append(self.outline.prose_before(self.first))
        texts = [("its label", labels), *(("the text before it", text) for text in around)]
        said = [(own.kind[0], f"{own.kind[1]} says so")] if own.kind else []
        said += [(kind, f"{why} says so") for why, x in texts if (kind := inference.kind_in(x))]
        kind, why = said[0] if said else inference.kind_of(rows, own.is_valued)
        self.source.note(self.at, "kind", f"this is taken to be an {kind} bound: {why}.")
        self.glossary.add(self.at, f"kind={kind}", why)
        return kind

    def _remark_on(self, symbols: set[Symbol], read: Rows) -> None:
        """Name the author's own unknowns."""
        free = sorted(filter(is_own, symbols), key=symbol_order)
        if free and not self.settings.kind:
            message = f"read as non-negative unknowns: {', '.join(map(str, free))}."
            self.source.note(min(map(read.terms.places.__getitem__, free)), "unknowns", message)

    def _located(
        self, error: SpecError, rows: list[Placed], network: Network, tuning: dict, model: Model
    ) -> InputError:
        """The error of the first row that fails by itself, at that row's place."""
        at, cause = self.at, str(error)
        for row, place in rows:
            try:
                alone = [Constraint(row.lhs, row.sense, row.rhs)]
                lower(Spec("", "inner", network, alone, tuning, model=model))
            except SpecError as own:
                at, cause = place, re.sub(r"^, constraint 1( \(.*?\))?: ", "", str(own))
                break
        way_out = "give it a range in a row of its own: 0 \\le x \\le 1 \\tag{tuning}"
        return self.source.error(at, cause.replace("list it in `tuning`", way_out))
