"""What is marked on a curve once it rests: its band, its peaks, its poles, and stretches of the area under it."""

from collections.abc import Sequence

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands import Band
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import LETTERS_ACROSS, LINES_HIGH, Layer
from kdeviz.wording import percent

ON_THE_CURVE = ("band", "peaks", "pole", "selection", "interval", "name")  # kinds of layer that suit only one h
LAWS = ("reference", "truth")
CLEARANCE = 1.1  # the y axis ends at this many times the top of the curves, which leaves room for a label


def band_layer(placed: PlacedFit, band: Band, alone: bool) -> Layer:
    x = placed.axis.place(band.x)
    columns = {"x": x, "lower": placed.heights(band.x, band.lower), "upper": placed.heights(band.x, band.upper)}
    order = np.flatnonzero(np.isfinite(x.ravel()))
    order = order[np.argsort(x.ravel()[order], kind="stable")]  # it may have been asked for at points in any order
    columns = {name: values.ravel()[order] for name, values in columns.items()}
    return Layer("band", placed.number, f"{100 * band.level:g}% band" if alone else "", columns)


def peak_layers(placed: Sequence[PlacedFit], cuts: Sequence[float]) -> list[Layer]:
    """A dot on each top of a curve that is a proven peak, with its value if the curve is alone.

    `cuts` are the heights up to which the curves are in the picture.
    """
    if placed[0].look.cumulative:
        return []
    layers = []
    for own in placed:
        peaks, curve = np.array(own.peaks.shown), own.curve
        peaks = peaks[(own.axis.place(peaks) >= own.window.lower) & (own.axis.place(peaks) <= own.window.upper)]
        if len(peaks):
            x, top = own.axis.place(peaks), cuts[own.number]
            y = np.interp(x, curve["x"], curve["y"])
            texts = [
                own.write_place(peak) if len(placed) == 1 and height <= top else ""
                for peak, height in zip(peaks, y, strict=True)
            ]
            data = {"x": x, "y": np.minimum(y, top), "align": own.alignments(x)}
            layers.append(Layer("peaks", own.number, "", data | {"text": _apart(texts, x, y / (top or 1), own)}))
    return layers


def _apart(texts: list[str], x: Floats, heights: Floats, placed: PlacedFit) -> np.ndarray:
    """The labels, without those that would run into a higher one. Heights are shares of the chart's."""
    letters = LETTERS_ACROSS * x / (placed.view.upper - placed.view.lower)
    halves, kept = np.array([len(text) + 1 for text in texts]) / 2, np.full(len(texts), "", dtype=object)
    for label in np.argsort(-heights):
        touches = (abs(letters - letters[label]) < halves + halves[label]) & (heights - heights[label] < 1 / LINES_HIGH)
        kept[label] = "" if (touches & (kept != "")).any() else texts[label]
    return kept


def pole_layers(placed: Sequence[PlacedFit], cuts: Sequence[float], stacked: bool) -> list[Layer]:
    """Beside each part of a curve that rises out of the chart, the share of the values that lie under it.

    The labels of several curves are `stacked` if they would otherwise meet.
    """
    layers: list[Layer] = []
    for own in placed:
        x, y, (lower, upper), top = own.curve["x"], own.curve["y"], own.view, cuts[own.number]
        above = (y > CLEARANCE * top) & (x >= lower) & (x <= upper)
        if not above.any():
            continue
        crossings = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
        starts, ends = x[np.maximum(crossings[:, 0] - 1, 0)], x[np.minimum(crossings[:, 1], len(x) - 1)]
        leftward = starts + ends > lower + upper
        texts = [_pole_text(own, *own.axis.value(stretch)) for stretch in zip(starts, ends, strict=True)]
        data = {
            "x": np.where(leftward, starts, ends) + np.where(leftward, -1, 1) * (upper - lower) / LETTERS_ACROSS,
            "y": top * (1.08 - (np.arange(len(texts)) + stacked * len(layers)) * 1.3 / LINES_HIGH),
            "text": np.array(texts, dtype=object),
            "align": np.where(leftward, "right", "left").astype(object),
        }
        layers.append(Layer("pole", own.number, "", data))
    return layers


def _pole_text(placed: PlacedFit, start: float, end: float) -> str:
    rest = placed.estimate.rest
    assert rest is not None
    below, through = rest.ecdf(np.array([np.nextafter(start, -np.inf), end]))
    where = f"from {placed.write(start)} to {placed.write(end)}"
    where = f"up to {placed.write(end)}" if not below else f"from {placed.write(start)} up" if through == 1 else where
    return f"Cut off: {percent(placed.estimate.curve_share * (through - below))} {where}"


def area_layer(placed: PlacedFit, kind: str, label: str, stretches: Sequence[tuple[float, float]]) -> Layer:
    """The curve over these ascending stretches of the data's units, and 0 between them."""
    curve, xs, ys = placed.curve, [np.zeros(0)], [np.zeros(0)]
    for stretch in stretches if len(curve["x"]) else ():
        start, end = np.clip(placed.axis.place(stretch), curve["x"][0], curve["x"][-1])
        x = np.array([start, *curve["x"][(curve["x"] > start) & (curve["x"] < end)], end])
        xs.append(np.pad(x, 1, "edge"))
        ys.append(np.pad(np.interp(x, curve["x"], curve["y"]), 1))
    return Layer(kind, placed.number, label, {"x": np.concatenate(xs), "y": np.concatenate(ys)})
