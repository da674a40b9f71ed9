"""A scene of any lines and points, framed around them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.scene.axis import Axis
from kdeviz.scene.placed import widened
from kdeviz.scene.scene import Layer, Scene, Shape, Tip

ROOM = 0.05  # around the points, as a share of their range


def line(name: str, x: Floats, y: Floats, shape: Shape) -> Layer:
    return Layer(f"line {name}", 0, name, {"x": x, "y": y}, (shape,), entry=name)


def plain_scene(layers: Sequence[Layer], axis: Axis | None = None, view: Interval | None = None, **words: Any) -> Scene:
    def span(name: str) -> Interval:
        values = np.concatenate([[], *(layer.data[name][np.isfinite(layer.data[name])] for layer in layers)])
        lower, upper = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        return widened(Interval(lower, upper), ROOM) if lower < upper else Interval(lower - 1, upper + 1)

    axis, view, tips = axis or Axis(), view or span("x"), (Tip("layer", "name"), Tip("x", "x", "x"), Tip("y", "y", "y"))
    scene = Scene(list(layers), "", "", "", "", view, span("y"), view, axis, Axis(), axis.ticks(*view), tips=tips)
    return replace(scene, **words)
