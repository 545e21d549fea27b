"""A spec from its name, from `X+Y`, or from a user's file."""

from __future__ import annotations

import importlib
import os
import pkgutil
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from diamond_sym.files.writing import PathLike
from diamond_sym.model.assumptions import REAL, Model, ModelLike
from diamond_sym.model.errors import InputError, SpecError, unknown_name
from diamond_sym.model.network import Network
from diamond_sym.model.spec import Kind, NetworkLike, Note, Spec, time_share
from diamond_sym.reading.spec_file import run_file

if TYPE_CHECKING:
    from diamond_sym.reading.latex.syntax.blocks import Outline
    from diamond_sym.reading.latex.syntax.paper import Paper

_BUILT_IN = "diamond_sym.specs"
_LATEX = re.compile(r"(?P<path>.+?\.(?:tex|md))(?::(?P<blocks>.*))?", re.IGNORECASE | re.DOTALL)


@cache
def built_in_names() -> tuple[str, ...]:
    """The name of every built-in spec: one for each file in `specs/`."""
    modules = pkgutil.iter_modules(importlib.import_module(_BUILT_IN).__path__)
    return tuple(module.name.replace("_", "-") for module in modules if module.name[0] != "_")


def load(
    source: str | os.PathLike[str],
    *,
    network: NetworkLike | None = None,
    kind: Kind | None = None,
    model: ModelLike = None,
    glossary: str | os.PathLike[str] | None = None,
) -> Spec:
    """A spec: a built-in name, `X+Y`, a `.py` file that defines `spec`, or `FILE.tex:BLOCK,...`.

    A `.py` file is run, as any Python program is. Nothing in a `.tex` file is run. `network`
    puts the spec on one network, and `network` and `kind` override what is inferred from LaTeX.
    `model` converts the spec, as `Spec.under` does. `glossary` says what the symbols of a `.tex`
    or `.md` file are, in place of a `NAME.glossary` beside it.

    >>> import diamond_sym as ds
    >>> ds.load("cutset", network="direct-link")
    <Spec cutset: outer bound on direct-link>
    """
    terms = _summands(os.fspath(source))
    specs = [
        _warned_of_labels(_load_one(term, network, kind, glossary), term, terms[number:])
        for number, term in enumerate(terms, start=1)
    ]
    for term, each in zip(terms, specs, strict=True):
        if len(specs) > 1 and each.kind != "inner" and _LATEX.fullmatch(term):
            raise SpecError(
                f"{each.name} is read as an outer bound. Only protocols can share time. If it is "
                "one, give --kind inner, or put `% diamond-sym: kind=inner` in its block."
            )
    if model is not None and len({each.model for each in specs}) > 1:
        specs = [_converted(each, Model(model), network) for each in specs]
    spec = time_share(*specs) if len(specs) > 1 else specs[0]
    if kind and kind != spec.kind:
        spec = spec.replace(kind=kind)
    if model is not None:
        spec = _converted(spec, Model(model), network)
    return spec.on(network) if network else spec


def _converted(spec: Spec, model: Model, network: NetworkLike | None) -> Spec:
    """`spec` in a model, with a note if that takes back what the spec declares."""
    if network and spec.is_valid_on(Network(network)):
        spec = spec.on(network)  # a row that it has only on other networks is then no obstacle
    converted = spec.under(model)
    if REAL not in spec.model - model:
        return converted
    message = (
        f"{spec.name} is written for real signals, and the model {model} is for complex ones, so "
        f"its capacities are doubled. To keep them, name the model {Model(model | {REAL})}."
    )
    return converted.replace(notes=[*converted.notes, Note("note", "model", message)])


def is_latex(source: str) -> bool:
    """Whether `load` would read this, or a part of this sum, from LaTeX."""
    return any(map(_LATEX.fullmatch, _summands(source)))


def is_whole_paper(source: str) -> bool:
    """Whether this names one `.tex` or `.md` file, and no block of it."""
    latex = _LATEX.fullmatch(source.strip())
    return bool(latex and not _blocks(latex) and len(_summands(source)) == 1)


def opened(source: str, glossary: PathLike | None = None) -> tuple[Paper, list[str]]:
    """The paper and the names of the blocks in `FILE.tex:BLOCK,...`."""
    from diamond_sym.reading.latex.syntax.paper import Paper

    if not (latex := _LATEX.fullmatch(source.strip())):
        raise InputError(f"{source} is no paper. Those end in .tex or .md.")
    return Paper(Path(latex["path"]).expanduser(), glossary), _blocks(latex)


def _summands(text: str) -> list[str]:
    """The terms of `X+Y`. A plus sign may also be part of a file's path, or of a label.

    A term is as short as it can be, so `a.tex:x+mdf` is a sum wherever `a.tex` has a label `x`.
    """
    pieces = text.split("+")
    if len(pieces) == 1:
        return [text.strip()]
    outline = cache(_outline)

    def exists(term: str) -> bool:
        if not _is_file(term):
            return _built_in_name(term) in built_in_names()
        latex = _LATEX.fullmatch(term)
        return not (latex and latex["blocks"]) or outline(latex["path"]).has(_blocks(latex))

    # The best reading of each tail, and how many of its pieces are in terms that do not exist.
    best: dict[int, tuple[int, list[str]]] = {len(pieces): (0, [])}
    for start in reversed(range(len(pieces))):
        terms = {n: "+".join(pieces[start:n]).strip() for n in range(start + 1, len(pieces) + 1)}
        shortest = next((end for end, term in terms.items() if _is_file(term)), start + 1)
        readings = [
            (best[end][0] + (0 if exists(term) else end - start), [term, *best[end][1]])
            for end, term in terms.items()
            if end == shortest or (end > shortest and _LATEX.fullmatch(term) and exists(term))
        ]
        best[start] = min(readings, key=lambda reading: reading[0])
    return best[0][1]


def _warned_of_labels(spec: Spec, term: str, later: list[str]) -> Spec:
    """`spec`, with a warning where what was split at `+` or `,` is also one label."""
    latex = _LATEX.fullmatch(term)
    if not (latex and latex["blocks"] and (later or "," in latex["blocks"])):
        return spec
    typed = "+".join([latex["blocks"], *later])
    notes = [
        Note(
            "warning",
            "split-label",
            f"{label!r} is read as its parts, but is also a label of {latex['path']}. "
            "If you mean that block, name it by its line.",
        )
        for label in _outline(latex["path"]).passed_over(_blocks(latex), typed)
    ]
    return spec.replace(notes=[*spec.notes, *notes]) if notes else spec


def _outline(path: str) -> Outline:
    return opened(path)[0].outline


def _blocks(latex: re.Match[str]) -> list[str]:
    return [block.strip() for block in (latex["blocks"] or "").split(",") if block.strip()]


def _built_in_name(text: str) -> str:
    return text.lower().replace("_", "-")


def _is_file(term: str) -> bool:
    latex = _LATEX.fullmatch(term)
    return os.path.isfile(os.path.expanduser(latex["path"] if latex else term))  # noqa: PTH111, PTH113


def _load_one(
    text: str, network: NetworkLike | None, kind: Kind | None, glossary: PathLike | None
) -> Spec:
    if text.lower().endswith(".py"):
        return run_file(Path(text).expanduser())
    if _LATEX.fullmatch(text):
        from diamond_sym.reading.latex.reader import read_latex

        return read_latex(*opened(text, glossary), network=network, kind=kind).spec
    name = _built_in_name(text)
    if name in built_in_names():
        return importlib.import_module(f"{_BUILT_IN}.{name.replace('-', '_')}").spec
    if _is_file(text):
        raise InputError(f"{text} is not a spec file. Those end in .py, .tex or .md.")
    raise unknown_name("spec", text, built_in_names())
