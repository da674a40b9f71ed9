"""Two views that need no smoothing: the share above each value, and each percentile's change from the baseline's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from kdeviz.analysis.compared import Compared
from kdeviz.analysis.percentiles import Limits, Ranks, ordinal
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.scene.axis import Axis, Ticks
from kdeviz.scene.layouts.overlay import Overlay
from kdeviz.scene.placed import PlacedFit, widened
from kdeviz.scene.scene import Layer, Scene, Tip
from kdeviz.wording import percent

POINTS = 240  # along each curve, for each of the ways in which they are spread
FARTHEST = 99.9  # percentile that the shift reaches, unless a farther one is asked for
FEWEST_BEYOND = 4  # rows of the smaller sample beyond the outermost percentiles, without which a band has no ends
MARKED = (0.01, 0.1, 1, 10, 25, 50, 75, 90, 99, 99.9, 99.99)
FEW_DECADES = 1e-3  # the share down to which there is room for ticks between the powers of ten
SHALLOW = 0.2  # and that above which every tenth has one
MOST_BANDS = 8  # among more curves they would hide each other
BAND_ROOM = 1.0  # of the curves' own height, on either side. Towards its ends a band widens without limit


@dataclass(frozen=True)
class PercentileAxis(Axis):
    """Percentiles stand where a normal law has them, which gives the tails room."""

    is_linear: ClassVar[bool] = False

    def place(self, x: ArrayLike) -> Floats:
        return special.ndtri(np.clip(np.asarray(x, dtype=float) / 100, 1e-12, 1 - 1e-12))

    def value(self, position: ArrayLike) -> Floats:
        return 100 * special.ndtr(np.asarray(position, dtype=float))

    def ticks(self, lower: float, upper: float) -> Ticks:
        return {at: ordinal(one) for one in MARKED if lower <= (at := float(self.place(one))) <= upper}


def tail_scene(curves: Scene, placed: list[PlacedFit], found: Compared) -> Scene:
    """`curves` is the scene of the same series along x, whose axis and words it keeps."""
    layers = [
        layer
        for own, curve in zip(placed, curves.curves, strict=True)
        for layer in _with_band(curve, *_tail(own, found.ranks[own.fit.series]), placed)
    ]
    rarest = min(layer.data["y"].min(where=layer.data["y"] > 0, initial=1) for layer in layers if layer.kind == "curve")
    is_shallow = rarest > SHALLOW
    y_range = Interval(rarest / 2, 1.05 if is_shallow else 1.3)
    tips = Tip("curve", "name"), Tip("x", "x", "x"), Tip("share above", "number", "y")
    scene = _scene(curves, placed, layers, y_range)
    marked = [digit / 10**power for power in range(13) for digit in ((1, 0.5, 0.2) if rarest > FEW_DECADES else (1,))]
    marked = [tenths / 10 for tenths in range(10, 0, -1)] if is_shallow else marked
    ticks = {share: percent(share) for share in marked if share >= y_range.lower}
    return replace(scene, y_label="share above", heights="share above", log_y=True, y_ticks=ticks, tips=tips)


def _tail(placed: PlacedFit, ranks: Ranks) -> tuple[dict[str, Floats], Limits]:
    """In steps, at values that lie ever closer in rank towards the largest."""
    sample, window = placed.sample, placed.axis.value(placed.window)
    ranked = sample.quantile(1 - np.geomspace(0.5 / sample.n, 1, POINTS)), sample.order_statistics(POINTS)
    steps = np.clip(np.concatenate([*ranked, placed.axis.value(np.linspace(*placed.window, POINTS))]), *window)
    x = np.unique([*steps, *np.nextafter(steps, -np.inf), sample.largest])
    x = placed.where_known(np.union1d(x, [block.limit for block in placed.estimate.blocks]))
    x = x[(x <= sample.largest) & np.isfinite(placed.axis.place(x))]
    return {"x": placed.axis.place(x)}, ranks.shares(sample.ecdf(x), 1, placed.look.level)


def shift_scene(curves: Scene, placed: list[PlacedFit], found: Compared) -> Scene:
    """The baseline is the line at 0."""
    axis, look, layers = PercentileAxis(), placed[0].look, list[Layer]()
    reaches = {
        one: _reach(min(one.sample.effective_n, found.baseline.sample.effective_n), found) for one in found.matches
    }
    view = Interval(-max(reaches.values()), max(reaches.values()))
    for own, curve in zip(placed, curves.curves, strict=True):
        reach = reaches.get(own.fit.series, view.upper)
        marked = [one for one in (50, *found.percentiles) if abs(axis.place(one)) <= reach]
        percentiles = np.union1d(axis.value(np.linspace(-reach, reach, POINTS)), marked)
        along = {"x": axis.place(percentiles), "percentile": percentiles}
        if match := found.matches.get(own.fit.series):
            shifts = match.shifts(percentiles / 100, look.level)
            known = ~np.isnan(shifts.value)
            along = {name: column[known] for name, column in along.items()}
            layers += _with_band(curve, along, Limits(*(part[known] for part in shifts)), placed)
        else:
            layers.append(Layer("curve", own.number, curve.label, along | {"y": np.zeros(len(percentiles))}))
    y_range = _with_room_for_bands(layers)
    layers = [_within(layer, widened(y_range, 1)) for layer in layers]
    unit = placed[0].axis.quantity.unit
    y_label = f"difference from {found.baseline.label}" + f" ({unit})" * bool(unit)
    return replace(
        _scene(curves, placed, layers, y_range),
        x_label=f"percentile of {curves.x_label}",
        y_label=y_label,
        x_range=view,
        home=view,
        axis=axis,
        x_ticks=axis.ticks(*view),
        log_y=False,
        heights=y_label,
        tips=(Tip("curve", "name"), Tip("percentile", "number", "percentile"), Tip("difference", "number", "y")),
    )


def _reach(rows: float, found: Compared) -> float:
    """The place of the outermost percentile that so many rows can show."""
    asked = max(FARTHEST, *found.percentiles, *(100 - one for one in found.percentiles))
    return float(PercentileAxis().place(min(asked, max(100 * (1 - FEWEST_BEYOND / rows), 75))))


def _with_room_for_bands(layers: list[Layer]) -> Interval:
    heights = np.concatenate([layer.data["y"] for layer in layers if layer.kind == "curve"])
    ends = [layer.data[end] for layer in layers if layer.kind == "band" for end in ("lower", "upper")]
    middles = [end[len(end) // 2] for end in ends if len(end) and np.isfinite(end[len(end) // 2])]
    span = Interval(min([heights.min(), *middles]), max([heights.max(), *middles]))
    every = np.clip(np.concatenate([heights, *(end[np.isfinite(end)] for end in ends)]), *widened(span, BAND_ROOM))
    return widened(Interval(float(every.min()), float(every.max())), 0.06) if np.ptp(every) else Interval(-1.0, 1.0)


def _within(layer: Layer, limits: Interval) -> Layer:
    """An open end of a band runs out of the picture."""
    ends = {
        end: np.nan_to_num(layer.data[end], neginf=limits.lower, posinf=limits.upper)
        for end in ("lower", "upper")
        if end in layer.data
    }
    return layer._replace(data=layer.data | ends)


def _with_band(curve: Layer, along: dict[str, Floats], heights: Limits, placed: list[PlacedFit]) -> Iterator[Layer]:
    if len(placed) <= MOST_BANDS:
        label = f"{100 * placed[0].look.level:g}% band" * (len(placed) == 1)
        yield Layer("band", curve.number, label, {"x": along["x"], "lower": heights.lower, "upper": heights.upper})
    yield Layer("curve", curve.number, curve.label, along | {"y": heights.value})


def _scene(curves: Scene, placed: list[PlacedFit], layers: list[Layer], y_range: Interval) -> Scene:
    """All on one baseline, whatever the layout of the densities."""
    bands = f", with {100 * placed[0].look.level:g}% bands" * (1 < len(placed) <= MOST_BANDS)
    subtitle = curves.subtitle.removesuffix(f", h = {curves.h}") + bands
    empty = replace(curves, layers=[], subtitle=subtitle, h="", y_ticks=None, rows=0, row_height=0.0)
    layout = Overlay(placed, [layer for layer in layers if layer.kind == "curve"])
    return replace(layout.with_layers(empty, layers), y_range=y_range)
