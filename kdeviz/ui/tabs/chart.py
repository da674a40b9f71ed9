"""The main chart on screen: it shows each drawing, and reports the visitor's zoom, selection and legend clicks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kdeviz.charts.live import sketch
from kdeviz.charts.live.figure import main_chart, with_hidden, with_legend_below
from kdeviz.model.model import Model
from kdeviz.model.other_columns.behind import clicked_range
from kdeviz.scene.scene import ON_THE_CURVE, Layer, Scene
from kdeviz.ui import styles
from kdeviz.ui.components.figure import LiveFigure
from kdeviz.ui.loops import soon

_SELECT = sketch.Model("BoxSelectTool", dimensions="width", renderers=[], description="Select a range")


class ChartView:
    def __init__(self, model: Model, **params: Any) -> None:
        """`params` are those of its `figure`."""
        self._model, self.figure = model, LiveFigure(chart_tag=model.id, **params)
        self._scene: Scene | None = None
        self._values = model.state.snapshot()  # of that scene
        self._sketch: sketch.Sketch = {}
        self._narrow, self._by_touch = False, False
        self._zoomed_here = False  # while the visitor zooms, the browser is ahead of any drawing
        self._show()
        model.param.watch(lambda _: soon(self._show), "drawing")
        model.param.watch(lambda *_: soon(self._hide_if_stale), ["drawing", "error"])
        self.figure.on_msg(lambda event: self._heard(event.data))

    def _hide_if_stale(self) -> None:
        self.figure.styles = self.figure.styles | {"visibility": "hidden" if self._model.is_stale else "visible"}

    def _show(self) -> None:
        if (drawing := self._model.drawing) is None:
            return
        before, scene = self._scene, drawing.scene
        self._zoomed_here &= bool(drawing.look.zoom and before and before.axis == scene.axis)
        holds_axes = before is not None and self._model.phase.holds_axes
        if before and holds_axes:
            scene = _with_curves_of(scene, before)
        if before and drawing.findings is None:
            scene = _with_room_for_marks(scene, before)
        new = main_chart(scene, _SELECT)
        new["toolbar"] = new["toolbar"].but(active_drag=sketch.Named("pan" if drawing.look.zoom else "last tool"))
        new |= {name: new[name].but(stylesheets=[styles.LEGEND]) for name in ("legend", "low legend")}
        if holds_axes:
            new["y range"] = self._sketch["y range"]
        if holds_axes or (self._zoomed_here and self._values.differences(drawing.values) <= {"zoom", "bandwidth"}):
            new["legend"] = new["legend"].but(location=self._sketch["legend"].properties["location"])
        if self._zoomed_here:
            new["x range"] = new["x range"].without("start", "end")
        self._scene, self._values = scene, drawing.values
        self._send(new)

    def _send(self, new: sketch.Sketch) -> None:
        self._sketch = new
        if self._by_touch:  # a swipe scrolls the page, unless the visitor picks a tool
            new = new | {"toolbar": new["toolbar"].but(active_drag=None)}
        self.figure.show(with_legend_below(new) if self._narrow else new)

    def _heard(self, message: dict[str, Any]) -> None:
        self._narrow = bool(message.get("narrow", self._narrow))
        self._by_touch |= "touch" in message
        if (scene := self._scene) is None:
            return
        if message.keys() & {"narrow", "touch"}:
            self._send(self._sketch)
        elif ends := _range(message.get("zoomed")):
            self._zoomed(scene, ends)
        elif ends := _range(message.get("selected")):
            self._model.change(between=scene.picked(*ends))
        elif (ends := _range(message.get("tapped"))) and (drawing := self._model.finished):
            if between := clicked_range(drawing, *ends):
                self._model.change(between=between)
        elif isinstance(labels := message.get("hidden"), list):
            hidden = tuple(map(str, labels))
            self._send(with_hidden(self._sketch, hidden))  # or a later sketch that shows them would seem no change
            self._model.change(hidden=hidden)

    def _zoomed(self, scene: Scene, ends: tuple[float, float]) -> None:
        lower, upper = scene.axis.value(np.array(ends)).tolist()
        if lower < upper:
            self._zoomed_here = True
            self._send(self._sketch | {"x range": self._sketch["x range"].without("start", "end")})
            self._model.change(zoom=None if ends == scene.home else (lower, upper))


def _range(ends: Any) -> tuple[float, float] | None:
    """Two finite numbers from the browser, in order."""
    match ends:
        case [float() | int() as one, float() | int() as other] if math.isfinite(one) and math.isfinite(other):
            return float(min(one, other)), float(max(one, other))
    return None


def _with_curves_of(new: Scene, old: Scene) -> Scene:
    """The old scene, with only what depends on h from the new."""
    curves = {curve.key: curve for curve in new.curves}
    kept = [curves.get(layer.key, layer) for layer in old.layers if layer.kind not in ON_THE_CURVE]
    return replace(old, h=new.h, layers=kept + new.of_kind(*ON_THE_CURVE))


def _with_room_for_marks(new: Scene, old: Scene) -> Scene:
    """Marks come back a moment after their curves. Until then they stay as empty layers, so the legend holds still."""
    marks = [_emptied(layer) for layer in old.of_kind(*ON_THE_CURVE) if layer.series < len(new.curves)]
    return replace(new, layers=new.layers + marks)


def _emptied(layer: Layer) -> Layer:
    return layer._replace(data={name: values[:0] for name, values in layer.data.items()})
