"""The look that all figures share, and saving them.

Draw inside `with journal_style():` on a `JournalFigure`, give the curves `line_style(i)`, name
them with `add_legend`, and `save`. Nothing needs a display, and matplotlib's settings are left as
they were.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from diamond_sym.files.writing import PathLike, replacing
from diamond_sym.model.errors import OutputError

COLUMN_WIDTH = 3.5  # inches, as in a two-column journal

_BORDER = 0.05  # inches

# The formats, each with what leaves its date out, so that one figure always gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}

_SETTINGS: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.hashsalt": "diamond-sym",
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # placing it automatically takes a third of the drawing time
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.4,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 3.4,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.35,
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
    "savefig.pad_inches": _BORDER,
}

# Colours that colour-blind readers can tell apart. The three counts have no common factor, so a
# style does not come back for 280 curves.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#AA4499", "#B8860B", "#666666")
_DASHES = ((), (5, 2), (1, 1.4), (6, 1.5, 1, 1.5), (2.5, 1.5))
_MARKERS = "osv^DX<P"

_NAME_LENGTH = 52  # characters that fit in a column beside a legend's line
_LINE_LENGTH = 10  # of that line, in characters


@contextmanager
def journal_style() -> Iterator[None]:
    """The shared settings, whatever the user's own are. A missing glyph is drawn as a box."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class JournalFigure(Figure):
    """A figure that keeps its style when a user saves it, and shows in Jupyter without pyplot."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        FigureCanvasAgg(self)  # it remembers the size of each text

    def savefig(self, *args: Any, **options: Any) -> None:
        """As `Figure.savefig`, cropped and with the fonts embedded."""
        with journal_style():
            if not self.get_layout_engine() and not options.keys() & {"bbox_inches", "pad_inches"}:
                # matplotlib would draw the whole figure once more to find this box.
                options["bbox_inches"] = self.get_tightbbox().padded(_BORDER)
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=150)
        return picture.getvalue()


def line_style(index: int) -> dict[str, Any]:
    """Options of `Axes.plot` for one curve. Its dashes and markers survive greyscale."""
    dashes = _DASHES[index % len(_DASHES)]
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": (0, dashes) if dashes else "solid",
        "marker": _MARKERS[index % len(_MARKERS)],
        "markerfacecolor": "white",
    }


def set_plain(text: Text, words: str) -> None:
    """Show a user's words as typed: `$` starts no formula. A long line is broken."""
    printable = "".join(each if each.isprintable() or each == "\n" else " " for each in words)
    lines = (
        line[start : start + _NAME_LENGTH]
        for line in printable.split("\n")
        for start in range(0, len(line), _NAME_LENGTH)
    )
    text.set(text="\n".join(lines), parse_math=False)


def add_legend(axes: Axes, curves: Sequence[Artist], names: Sequence[str]) -> Legend:
    """A legend under the axes and their label, where it hides no curve."""
    lengths, half = list(map(len, names)), (len(names) + 1) // 2
    side_by_side = max(lengths[:half], default=0) + max(lengths[half:], default=0)
    legend = axes.legend(
        curves,
        [" "] * len(curves),  # matplotlib would read `$` and a leading underscore
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.3,
        borderpad=0,
        ncols=2 if side_by_side <= _NAME_LENGTH - _LINE_LENGTH else 1,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        set_plain(text, name)
    return legend


def require_picture(path: PathLike) -> str:
    """The suffix of a file that a figure can be saved to. Any other is an error."""
    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        *others, last = _METADATA
        raise OutputError(
            f"cannot write {path}: a figure's file name ends in {', '.join(others)} or {last}."
        )
    return suffix


def save(figure: Figure, path: PathLike) -> None:
    """Write a figure in the format that its file name ends in, whole or not at all."""
    suffix = require_picture(path)
    with replacing(path) as draft, journal_style():
        figure.savefig(draft, format=suffix[1:], metadata=_METADATA[suffix])
