"""How a set's names are to be read: its nodes, its directions, its bars and its logarithms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Literal

from diamond_sym.model.links import MAX_RELAYS
from diamond_sym.reading.latex.glossary.entries import Glossary
from diamond_sym.reading.latex.glossary.links import Links, by_order
from diamond_sym.reading.latex.glossary.nodes import Naming
from diamond_sym.reading.latex.glossary.settings import Settings
from diamond_sym.reading.latex.meaning.families import vocabulary_of
from diamond_sym.reading.latex.meaning.instances import Instance
from diamond_sym.reading.latex.meaning.terms import Terms
from diamond_sym.reading.latex.meaning.vocabulary import snr_notation
from diamond_sym.reading.latex.syntax.lexemes import shape
from diamond_sym.reading.latex.syntax.names import Name, Spelling

_UNEQUAL = (
    r"non.?reciprocal|asymmetric (channel|link|gain)s"
    r"|(channels|links|gains) (are|need) not (be |necessarily )?reciprocal|directions (may )?differ"
    r"|\bnot\b[^.;]{0,40} the same in (the two|both) directions"
)
_MAY_DIFFER = r"(not necessarily|need not( be)?) (equal|the same)( to| as)? «|may differ from «"
_NATURAL = r"\bnats?\b|natural log|log\w* (are|is) natural"
_DENIED = r"\bnot (assume|require|necessarily|need)[^«;]{0,20}«"


def terms_for(
    links: Links,
    settings: Settings,
    glossary: Glossary,
    instances: Sequence[Instance],
    used: set[Spelling],
) -> Terms:
    """What evaluates some statements that use these names."""
    paper, at = links.prose.paper, instances[0].at if instances else 0
    naming = settings.nodes or _naming(links, glossary, used, at)
    order = settings.order or _order(links, glossary, naming, used)
    settings = replace(settings, nodes=naming, order=order)
    terms = Terms(paper.source, vocabulary_of(paper.source, instances, used, settings))
    terms.has_complements = any(
        shape(x.lexemes) == "x≤1-x" and x.names[0].base == f"{x.names[1].base}bar"
        for x in paper.stated
    )
    is_natural = any(
        x.names[0] == Name("C") and Name("ln") in x.names
        for formula in paper.formulas
        for x in formula.statements
        if formula.is_inline and x.names
    )
    terms.is_in_nats = bool(paper.says(_NATURAL)) or is_natural
    return terms


def _naming(links: Links, glossary: Glossary, used: Collection[Spelling], at: int) -> Naming:
    """By the subscripts of the SNRs, or else by those of the gains, and by the text."""
    letter, usual = snr_notation(used, None)
    on_links = {
        name.sub
        for name in used
        if name.base in (letter, "SNR")
        or ((said := links.prose.evidence(name)) and said.role in ("gain", "snr"))
        or re.fullmatch("[acd]", name.base)
    }
    naming, evidence = links.naming(on_links)
    if evidence is not None:
        if len(naming.nodes) > MAX_RELAYS + 2:  # relays have their usual names
            glossary.add(evidence, " and ".join(naming.terminals), "the terminals", "remark")
        else:
            glossary.add(evidence, naming.setting, "the text names the nodes")
        return naming
    has_links = any(usual.link(name.sub) for name in used if name.base in (letter, "C", "F", "f"))
    naming = replace(usual, has_source=naming.has_source) if has_links else naming
    pairs = sorted(sub.lower() for sub in on_links if re.fullmatch("[a-zA-Z0-9]{2}", sub))
    joined = [*map(naming.link, pairs)]
    has_terminals = any(
        re.search("[absd]", pair) for pair, link in zip(pairs, joined, strict=True) if link
    )
    is_adrift = len(pairs) > 1 and (not all(joined) or "".join(joined).isdigit())
    if is_adrift and not has_terminals and (likely := by_order(pairs) or _around_relay(pairs)):
        why = "no link reaches a terminal that is known, so the nodes have other names"
        glossary.need(at, likely.setting, f"{why}: the terminals first, then the relays")
        return likely
    return naming


def _around_relay(pairs: Sequence[str]) -> Naming | None:
    """The naming with the commonest node as the one relay."""
    nodes = [node for node, _ in Counter("".join(pairs)).most_common()]
    return Naming.listed([*sorted(nodes[1:]), nodes[0]]) if len(nodes) == 3 else None


def _order(
    links: Links, glossary: Glossary, naming: Naming, used: Collection[Spelling]
) -> Literal["sender", "listener"] | None:
    """Which node of a subscript sends, if the text says that a link's two directions differ."""
    prose, paper = links.prose, links.prose.paper
    mirrored = [
        x
        for x in used
        if (link := naming.link(x.sub))
        and any(x.base == y.base and naming.link(y.sub) == link[::-1] for y in used)
    ]
    if not mirrored:
        return None
    places = [
        sentence.at for sentence in paper.sentences if re.search(_UNEQUAL, sentence.text, re.I)
    ]
    mentions = [mention for name in mirrored for mention in prose.mentions(name)]
    places += [x.sentence.at for x in mentions if re.search(_MAY_DIFFER, x.sentence.text)]
    for mention, statement in ((each, x) for each in mentions for x in each.formula.statements):
        signs = statement.sides[1]
        subs = [naming.link(name.spelling({}).sub) or "".join(name.sub) for name in statement.names]
        is_denied = signs == ["=="] and re.search(_DENIED, mention.sentence.text)
        is_unequal = (
            bool(signs == ["!="] or is_denied) and len(subs) == 2 and subs[0] == subs[1][::-1]
        )
        is_snr = signs == ["=="] and any(x.base in ("gamma", "SNR") for x in statement.names[:1])
        has_own_power = is_snr and any(x.base == "P" and x.sub for x in statement.names)
        places += [statement.at] * (is_unequal or has_own_power)
    if not places:
        return None
    is_sender, _ = links.sender_first() or (True, 0)
    order: Literal["sender", "listener"] = "sender" if is_sender else "listener"
    glossary.add(places[0], f"order={order}", "the two directions of a link differ")
    return order
