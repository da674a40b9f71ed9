"""A column at a glance: its automatic picture on a few points, with its count and missing share."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.automatic.for_datasets import Automatic, choose_for
from kdeviz.analysis.comparison import compare
from kdeviz.analysis.framing import ceiling
from kdeviz.data.datasets import Dataset, prepare
from kdeviz.data.request import Request, plan_rows
from kdeviz.data.values import floats
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.scene.atoms import atom_layers
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all, widened

EDGE_ROOM = 0.02  # of the view, so that a stem at its edge is drawn whole
POINTS = 120  # across a picture about 200 pixels wide


class Stem(NamedTuple):
    x: float
    y: float
    share: float


@dataclass(frozen=True)
class Picture:
    """Positions and heights run from 0 to 1."""

    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    stems: list[Stem] = field(default_factory=list)
    ends: tuple[str, str] = ("", "")  # the smallest and the largest value in view, as written
    log_x: bool = False


@dataclass(frozen=True)
class Thumbnail:
    count: int  # of the rows that have a value
    missing: float  # the share of those that have none
    picture: Picture = field(default_factory=Picture)
    excuse: str = ""  # why there is no picture


def thumbnail(table: pd.DataFrame, request: Request) -> Thumbnail:
    """Of the request's column."""
    name = str(request.column)
    present, kept = (
        np.isfinite(without_codes(floats(table, name), request.missing)),
        plan_rows(table, name, request).kept,
    )
    present = present if kept is None else present[kept]
    count = int(np.count_nonzero(present))
    missing = 1 - count / max(len(present), 1)
    try:
        return Thumbnail(count, missing, picture_of(prepare(table, request)))
    except KdevizError as error:
        return Thumbnail(count, missing, excuse=excuse_for(error, count))


def excuse_for(error: KdevizError, count: int) -> str:
    """The advice that follows an error's cause needs more room than a card has."""
    return str(error).partition(". ")[0].removesuffix(".") if count > 1 else "Too few values"


def picture_of(dataset: Dataset) -> Picture:
    automatic = choose_for(dataset, {})
    (placed,) = placed_on_a_card(dataset, automatic)
    view = placed.view
    x, y = thinned_in_view(placed.curve["x"], placed.curve["y"], view)
    top, spikes = ceiling(placed.curve["x"], placed.curve["y"], view), list[Stem]()
    for layer in atom_layers([placed], top):
        inside = (layer.data["x"] >= view.lower) & (layer.data["x"] <= view.upper)
        places, heights, shares = (layer.data[name][inside] for name in ("x", "y", "share"))
        top = float(heights.max(initial=top))
        spikes = [*map(Stem, across_the_view(places, view), (heights / top).round(3).tolist(), shares.tolist())]
    return Picture(
        across_the_view(x, view),
        np.minimum(y / (top or 1), 1).round(3).tolist(),
        spikes,
        ends_in_view(placed),
        automatic.log_x,
    )


def placed_on_a_card(dataset: Dataset, automatic: Automatic) -> list[PlacedFit]:
    """A card's only labels are its outermost values, at its edges. So its view ends at those, and not past them."""
    placed, view = place_all(compare(dataset, automatic.settings), ChartOptions(log_x=automatic.log_x))
    ends = np.array([own.axis.place(_outermost(own)) for own in placed])
    start, end = widened(Interval(float(ends.min()), float(ends.max())), EDGE_ROOM)
    cropped = Interval(max(view.lower, start), min(view.upper, end)) if start < end else view
    return [replace(own, view=cropped) for own in placed]


def thinned_in_view(x: Floats, y: Floats, view: Interval) -> tuple[Floats, Floats]:
    """Evenly spaced points in view. Each is raised to any top of the curve that is nearest to it, so none is lost."""
    if not len(x):
        return x, y
    even = np.linspace(max(x[0], view.lower), min(x[-1], view.upper), POINTS)
    heights = np.interp(even, x, y)
    tops = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (x[1:-1] > even[0]) & (x[1:-1] < even[-1]))
    np.maximum.at(heights, np.rint(np.interp(x[tops], even, np.arange(POINTS))).astype(np.intp), y[tops])
    return even, heights


def across_the_view(positions: Floats, view: Interval) -> list[float]:
    return ((positions - view.lower) / (view.upper - view.lower)).round(4).tolist()


def _outermost(placed: PlacedFit) -> Interval:
    """The smallest and the largest value in view."""
    values, (lower, upper) = placed.sample.masses.values, placed.axis.value(placed.view)
    slack = 1e-9 * (upper - lower)
    first, stop = values.searchsorted(lower - slack), values.searchsorted(upper + slack, "right")
    return Interval(float(values[first]), float(values[stop - 1]))


def ends_in_view(placed: PlacedFit) -> tuple[str, str]:
    start, end = _outermost(placed)
    if placed.axis.quantity.kind == "date":  # there is no room for a time beside a date
        return placed.axis.quantity.write(start, (end - start) / 4), placed.axis.quantity.write(end, (end - start) / 4)
    return placed.write(start), placed.write(end)
