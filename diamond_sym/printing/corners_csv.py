"""The corners of regions as CSV."""

from __future__ import annotations

from collections.abc import Mapping

from diamond_sym.files.writing import PathLike, write_text
from diamond_sym.solving.region import Region
from diamond_sym.sweeping.tables.rate_table import text_cell


def write_corners(regions: Mapping[str, Region], path: PathLike) -> None:
    """Write one row `spec,ra,rb` a corner, from `(0, max_rb)` to `(max_ra, 0)`, with all digits."""
    rows = [
        f"{text_cell(name)},{ra},{rb}\n"
        for name, region in regions.items()
        for ra, rb in region.corners
    ]
    write_text(path, "spec,ra,rb\n" + "".join(rows))
