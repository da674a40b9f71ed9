"""The scene of two columns. Shading is by opacity, so it suits either theme."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.scene.placed import widened
from kdeviz.scene.scene import GREY, Columns, Layer, Panel, Scene, Shape, Tip
from kdeviz.scene.two_columns.given import PERCENTILES
from kdeviz.scene.two_columns.pairing import MOST_NESTED, Pairing
from kdeviz.scene.two_columns.parts import MarginCurve

MARGINS = Panel("x", 1.005, 1.135), Panel("y", 1.005, 1.135)  # for each column's own curve
GAP = 0.012  # of the view, around it
POINT_OPACITY = 0.65
SMALLEST_DOT, LARGEST_DOT = 4, 26  # pixels across


def paired_scene(found: Pairing) -> Scene:
    across, up = found.sides
    layers = [*_grids(found)]
    for number, label in enumerate(found.series):
        layers += [layer._replace(entry=label) for layer in _of_series(found, number)]
    if found.labels:
        data = {name: np.array([getattr(label, name) for label in found.labels]) for name in ("x", "y", "text")}
        shape = Shape("text", GREY, size=11, shift=(-4, -2), align="right", rests_on="top")
        layers.append(Layer("line shares", 0, "", data, (shape,)))
    shares = (Tip(wording, "percent", f"share{number}") for number, wording in enumerate(found.hover))
    return Scene(
        layers,
        found.title,
        found.subtitle,
        across.label,
        up.label,
        x_range=widened(across.view, GAP),
        y_range=widened(up.view, GAP),
        home=widened(across.view, GAP),
        axis=across.axis,
        y_axis=up.axis,
        x_ticks=across.axis.ticks(*across.view),
        y_ticks=up.axis.ticks(*up.view),
        legend="outside",
        tips=(Tip(across.name, "x"), Tip(up.name, "y"), *shares),
    )


def _grids(found: Pairing) -> Iterator[Layer]:
    """The heat map, which is grey under groups' colours, and the unseen shares that the mouse is told."""
    (left, right), (bottom, top) = (side.view for side in found.sides)
    view = {name: np.array([at]) for name, at in {"left": left, "x": right, "bottom": bottom, "y": top}.items()}
    image = Shape("image", found.colour_of(0) if len(found.series) == 1 else GREY, 0.9, x0="left", y0="bottom")
    if found.heat is not None:
        yield Layer("heat", 0, "", view | {"shade": found.heat.shade[None]}, (image,))
    if grids := {f"share{number}": grid[None] for number, grid in enumerate(found.hover.values())}:
        yield Layer("shares", 0, "", view | grids | {"shade": grids["share0"]}, (image._replace(opacity=0),), hover="")


def _of_series(found: Pairing, series: int) -> Iterator[Layer]:
    own, alone = found.colour_of(series), len(found.series) == 1
    for region in (region for region in found.regions if region.series == series):  # nested ones add up
        shape = Shape("polygon", own, 0.24 if alone else 0.1, edge=own, edge_opacity=0.8)
        rings = [ring for polygon in region.polygons for ring in polygon]
        yield Layer(f"region {100 * region.share:g}", series, "", _joined(rings), (shape,))
    if outlines := [ribbon.outline for ribbon in found.ribbons if ribbon.series == series]:
        yield Layer("ribbons", series, "", _joined(outlines), (Shape("polygon", own, 0.55, edge=own),))
    for points in (points for points in found.points if points.series == series):
        yield Layer(
            "points", series, "", {"x": points.x, "y": points.y}, (Shape("points", own, POINT_OPACITY, SMALLEST_DOT),)
        )
    if dots := [(dot.x, dot.y, dot.share) for dot in found.dots if dot.series == series]:
        # Their areas are in proportion to their shares. Beside regions a light dot stays small.
        (x, y, shares), heaviest = np.array(dots).T, max([0.25 * bool(found.regions), *(d.share for d in found.dots)])
        data = {"x": x, "y": y, "size": np.maximum(LARGEST_DOT * np.sqrt(shares / heaviest), SMALLEST_DOT)}
        yield Layer("dots", series, "", data, (Shape("points", own, POINT_OPACITY, "size"),))
    yield from _percentiles(found, series, 1 if alone else own)
    for curve in (curve for curve in found.margins if curve.series == series):
        yield from _margin(found, curve, own)


def _joined(rings: Sequence[Floats]) -> Columns:
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap, *(part for ring in rings for part in (ring, gap))])[1:-1].T.copy()
    return {"x": x, "y": y}


def _percentiles(found: Pairing, series: int, own: Any) -> Iterator[Layer]:
    """They fade where rows are few. Many groups get only their medians."""
    for lines in (lines for lines in found.percentiles if lines.series == series):
        opacity = np.minimum(lines.opacity[:-1], lines.opacity[1:])
        for level, y in zip(PERCENTILES, lines.y, strict=True):
            if level == 0.5 or len(found.series) <= MOST_NESTED:
                data = {"x0": lines.x[:-1], "y0": y[:-1], "x": lines.x[1:], "y": y[1:], "opacity": opacity}
                data = {name: values[np.isfinite(y[:-1] + y[1:])] for name, values in data.items()}
                shape = Shape("segments", own, "opacity", 2.2 if level == 0.5 else 1.1, x0="x0", y0="y0")
                yield Layer(f"percentile {100 * level:.0f}", series, "", data, (shape,))


def _margin(found: Pairing, curve: MarginCurve, own: Any) -> Iterator[Layer]:
    """One column's own curve and its stems. Where there is no curve beside them, the tallest stem fills the margin."""
    panel, (along, across) = MARGINS[curve.axis], "xy" if curve.axis == 0 else "yx"
    label = found.series[curve.series] if curve.axis == 0 else ""
    outline = {along: np.pad(curve.positions, 1, "edge"), across: np.pad(curve.heights, 1)}
    yield Layer(f"{along} margin", curve.series, label, outline, (Shape("polygon", own, 0.2, edge=own),), panel=panel)
    if curve.stems:
        alike = [other for other in found.margins if other.axis == curve.axis]
        tallest = max(share for other in alike for share in other.stems.values())
        full = max(tallest, 0.25) if any(other.heights.any() for other in alike) else tallest
        at, shares = np.array(list(curve.stems.items())).T.copy()
        data = {along: at, f"{along}0": at, across: shares / full, f"{across}0": 0 * at}
        shape = Shape("segments", own, size=3, x0="x0", y0="y0")
        yield Layer(f"{along} stems", curve.series, "", data, (shape,), panel=panel)
