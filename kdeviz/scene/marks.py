"""What is marked on a curve once it rests: its peaks, and stretches of the area under it."""

from collections.abc import Sequence

import numpy as np

from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import Kind, Layer


def peak_layer(placed: PlacedFit, peaks: Sequence[float], labelled: bool) -> Layer:
    """Each mark stands on the curve as it is drawn."""
    x, curve = placed.axis.place(peaks), placed.curve
    y = np.interp(x, curve["x"], curve["y"]) if len(curve["x"]) else np.zeros(len(x))
    labels = np.array([placed.write(peak) if labelled else "" for peak in peaks], dtype=object)
    return Layer("peaks", placed.number, "", {"x": x, "y": y, "text": labels, "align": placed.alignments(x)})


def area_layer(placed: PlacedFit, kind: Kind, label: str, stretches: Sequence[tuple[float, float]]) -> Layer:
    """The curve over these ascending stretches of the data's units, and 0 between them."""
    curve, xs, ys = placed.curve, [np.zeros(0)], [np.zeros(0)]
    for stretch in stretches if len(curve["x"]) else ():
        start, end = np.clip(placed.axis.place(stretch), curve["x"][0], curve["x"][-1])
        x = np.array([start, *curve["x"][(curve["x"] > start) & (curve["x"] < end)], end])
        xs.append(np.pad(x, 1, "edge"))
        ys.append(np.pad(np.interp(x, curve["x"], curve["y"]), 1))
    return Layer(kind, placed.number, label, {"x": np.concatenate(xs), "y": np.concatenate(ys)})
