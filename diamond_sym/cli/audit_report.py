"""The audit of a whole paper as files: Markdown, LaTeX, and its regions drawn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from diamond_sym.auditing.whole_paper import PaperAudit
from diamond_sym.deriving.cutset import cutset
from diamond_sym.files.writing import write_text
from diamond_sym.model.channel import Channel
from diamond_sym.model.errors import DiamondError
from diamond_sym.model.spec import Spec
from diamond_sym.numerics.tolerances import DRAWING_ACCURACY
from diamond_sym.plotting import style
from diamond_sym.plotting.regions import plot_rates, plot_regions
from diamond_sym.printing.latex.document import document
from diamond_sym.printing.latex.markup import LATEX
from diamond_sym.printing.markdown import Markdown
from diamond_sym.printing.paper_audit import describe_paper_audit, short_names
from diamond_sym.solving.boundary import region

_EVERYDAY_DB = {"a1": 15, "b1": 10, "a2": 10, "b2": 15, "ab": 0}
_OTHER_DB = 10


class _Figure(NamedTuple):
    caption: str
    specs: Mapping[str, Spec]
    channel: Channel


def write_report(found: PaperAudit, folder: Path, options: Sequence[str]) -> list[Path]:
    """Write `report.md`, `report.tex` and their pictures. The two pages come last."""
    markdown = Markdown()
    as_markdown = [markdown.join(describe_paper_audit(found, markdown, options))]
    as_latex = [LATEX.join(describe_paper_audit(found, LATEX, options))]
    written = []
    for number, (caption, specs, channel) in enumerate(_figures(found), start=1):
        regions, name = {}, f"regions-{number}"
        for label, spec in specs.items():
            try:
                regions[label] = region(spec, channel, tolerance=DRAWING_ACCURACY)
            except DiamondError as error:
                caption += f" {label} is not drawn: {error}"
        as_markdown.append(markdown.text(caption))
        picture = ""
        if regions:
            one_way = not any(x.max_rb for label, x in regions.items() if label != "cutset")
            figure = plot_rates(regions) if one_way else plot_regions(regions)
            for path in (folder / f"{name}.png", folder / f"{name}.pdf"):
                style.save(figure, path)
                written.append(path)
            as_markdown.append(f"![Rate regions]({name}.png)")
            picture = rf"\includegraphics[scale=0.8]{{{name}.pdf}}"
        body = LATEX.paragraph(*filter(None, [LATEX.text(caption), picture]))
        as_latex.append(
            f"\\noindent\\begin{{minipage}}{{\\linewidth}}\n{body}\n\\end{{minipage}}\\bigskip"
        )
    pages = {
        folder / "report.md": "\n\n".join(["# Audit", *as_markdown]) + "\n",
        folder / "report.tex": document(r"\section*{Audit}", *as_latex, has_pictures=True),
    }
    for path, text in pages.items():
        write_text(path, text)
    return [*written, *pages]


def _figures(found: PaperAudit) -> Iterator[_Figure]:
    """Each refutation on its channel, and the sets of each network and model on an everyday one."""
    names = short_names(found)
    for inner, outer, result, _ in found.comparisons:
        if result is not None and result.snr_db:
            specs = {names[outer]: result.outer, names[inner]: result.inner}
            caption = f"{names[inner]} leaves {names[outer]} on this channel."
            yield _Figure(caption, specs, Channel.from_db(result.snr_db))
    groups: dict[tuple[tuple[str, ...], object], dict[str, Spec]] = defaultdict(dict)
    for each in found.sets:
        groups[each.spec.network.links, each.spec.model][names[each.name]] = each.spec
    for (links, _), specs in groups.items():
        first = next(iter(specs.values()))
        channel = Channel.from_db({link: _EVERYDAY_DB.get(link, _OTHER_DB) for link in links})
        caption = (
            f"The sets of network {channel.network}{first.model.aside}, beside the cut-set bound."
        )
        yield _Figure(caption, {"cutset": cutset().under(first.model), **specs}, channel)
