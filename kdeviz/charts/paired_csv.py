"""What two columns show as CSV. x and y are as the ticks give them."""

import csv
import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from kdeviz.data.spreadsheets import as_text
from kdeviz.scene.two_columns.given import PERCENTILES
from kdeviz.scene.two_columns.pairing import Pairing

PERCENTILE_NAMES = tuple(f"p{100 * level:.0f}" for level in PERCENTILES)


def joint_csv(paired: Pairing) -> str:
    """For "joint", each outline point by point, and then the point masses. For "given", the percentiles at each x."""
    is_given = paired.pairing == "given"
    names = ["x", *PERCENTILE_NAMES, "rows"] if is_given else ["part", "share", "outline", "x", "y"]
    is_split, text = any(paired.series), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["series"] * is_split + names)
    for series, *cells in _percentiles(paired) if is_given else _outlines(paired):
        writer.writerow([as_text(paired.series[series])] * is_split + cells)
    return text.getvalue()


def _percentiles(paired: Pairing) -> Iterator[tuple[Any, ...]]:
    across, up = (side.axis for side in paired.sides)
    for found in paired.percentiles:
        known = np.isfinite(found.y).all(axis=0) & (np.diff(found.given_x, prepend=np.nan) != 0)
        x, rows = across.cells(found.given_x[known]), found.rows[known].round(1).tolist()
        columns = x, *map(up.cells, found.y[:, known]), rows
        yield from ((found.series, *row) for row in zip(*columns, strict=True))


def _outlines(paired: Pairing) -> Iterator[tuple[Any, ...]]:
    across, up = (side.axis for side in paired.sides)
    for region in paired.regions:
        rings = [("hole" if depth else "region", ring) for rings in region.polygons for depth, ring in enumerate(rings)]
        for number, (part, ring) in enumerate(rings, 1):
            for x, y in zip(across.cells(ring[:, 0]), up.cells(ring[:, 1]), strict=True):
                yield region.series, part, region.share, number, x, y
    for ribbon in paired.ribbons:
        place = (across.cell(ribbon.value), "") if ribbon.axis == 0 else ("", up.cell(ribbon.value))
        yield ribbon.series, "line", ribbon.share, "", *place
    for dot in paired.dots:
        yield dot.series, "point", dot.share, "", *across.cells(np.array([dot.x])), *up.cells(np.array([dot.y]))
