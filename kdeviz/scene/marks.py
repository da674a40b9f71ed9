"""What is marked on a curve once it rests: its peaks, its poles, and stretches of the area under it."""

from collections.abc import Sequence

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import CLEARANCE, Kind, Layer, Scene
from kdeviz.wording import percent

LETTERS_ACROSS = 100  # of a label, in the width of the view
LINES_HIGH = 22  # of labels, in the height of the chart


def peak_layers(scene: Scene, placed: Sequence[PlacedFit]) -> list[Layer]:
    """A dot on each top of a curve that is a proven peak, with its value if the curve is alone."""
    if placed[0].look.cumulative:
        return []
    layers = []
    for own in placed:
        peaks, curve = np.array(own.peaks.shown), own.curve
        peaks = peaks[(own.axis.place(peaks) >= own.window.lower) & (own.axis.place(peaks) <= own.window.upper)]
        if len(peaks):
            x, top = own.axis.place(peaks), _cut(scene, own)
            y = np.interp(x, curve["x"], curve["y"])
            texts = [
                own.write(peak) if len(placed) == 1 and height <= top else ""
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


def pole_layers(scene: Scene, placed: Sequence[PlacedFit]) -> list[Layer]:
    """Beside each part of a curve that rises out of the chart, the share of the values that lie under it."""
    layers: list[Layer] = []
    for own in placed:
        x, y, (lower, upper), top = own.curve["x"], own.curve["y"], own.view, _cut(scene, own)
        above = (y > CLEARANCE * top) & (x >= lower) & (x <= upper)
        if not above.any():
            continue
        crossings = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
        starts, ends = x[np.maximum(crossings[:, 0] - 1, 0)], x[np.minimum(crossings[:, 1], len(x) - 1)]
        leftward = starts + ends > lower + upper
        texts = [_pole_text(own, *own.axis.value(stretch)) for stretch in zip(starts, ends, strict=True)]
        data = {
            "x": np.where(leftward, starts, ends) + np.where(leftward, -1, 1) * (upper - lower) / LETTERS_ACROSS,
            "y": top * (1.08 - (np.arange(len(texts)) + (0 if scene.row_height else len(layers))) * 1.3 / LINES_HIGH),
            "text": np.array(texts, dtype=object),
            "align": np.where(leftward, "right", "left").astype(object),
        }
        layers.append(Layer("pole", own.number, "", data))
    return layers


def _cut(scene: Scene, placed: PlacedFit) -> float:
    """The height up to which this series' curve is in the picture."""
    return scene.highest(scene.curves[placed.number]) if scene.row_height else scene.y_range.upper / CLEARANCE


def _pole_text(placed: PlacedFit, start: float, end: float) -> str:
    rest = placed.estimate.rest
    assert rest is not None
    below, through = rest.ecdf(np.array([np.nextafter(start, -np.inf), end]))
    where = f"from {placed.write(start)} to {placed.write(end)}"
    where = f"up to {placed.write(end)}" if not below else f"from {placed.write(start)} up" if through == 1 else where
    return f"Cut off: {percent(placed.estimate.curve_share * (through - below))} {where}"


def area_layer(placed: PlacedFit, kind: Kind, label: str, stretches: Sequence[tuple[float, float]]) -> Layer:
    """The curve over these ascending stretches of the data's units, and 0 between them."""
    curve, xs, ys = placed.curve, [np.zeros(0)], [np.zeros(0)]
    for stretch in stretches if len(curve["x"]) else ():
        start, end = np.clip(placed.axis.place(stretch), curve["x"][0], curve["x"][-1])
        x = np.array([start, *curve["x"][(curve["x"] > start) & (curve["x"] < end)], end])
        xs.append(np.pad(x, 1, "edge"))
        ys.append(np.pad(np.interp(x, curve["x"], curve["y"]), 1))
    return Layer(kind, placed.number, label, {"x": np.concatenate(xs), "y": np.concatenate(ys)})
