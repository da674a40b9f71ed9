"""The main chart on screen: it shows each drawing, and reports the visitor's zoom, selection and legend clicks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.models import BoxSelectTool

from kdeviz.charts.figure import Figure
from kdeviz.charts.on_screen import USUAL_SIZE
from kdeviz.model.model import Model
from kdeviz.pipeline.behind import clicked_range
from kdeviz.scene.marks import ON_THE_CURVE
from kdeviz.scene.rank_views import PercentileAxis
from kdeviz.scene.scene import Layer, Scene
from kdeviz.ui.components.figure import Gestures, LiveFigure, size_in
from kdeviz.ui.loops import soon


def _new_figure() -> Figure:
    return Figure(BoxSelectTool(dimensions="width", renderers=[], description="Select a range"))


class ChartView:
    def __init__(self, model: Model, **params: Any) -> None:
        """`params` are those of its `figure`."""
        self._model, gestures = model, Gestures(margin=0, height=0)
        self.figure = LiveFigure(gestures, new_figure=_new_figure, tag=model.id, **params)
        self._scene: Scene | None = None
        self._values = model.state.snapshot()  # of that scene
        self._size, self._by_touch, self._keeps_legend = USUAL_SIZE, False, False
        self._zoomed_here = False  # while the visitor zooms, the browser is ahead of any drawing
        self._show()
        model.param.watch(lambda _: soon(self._show), "drawing")
        model.param.watch(lambda *_: soon(self._hide_if_stale), ["drawing", "error"])
        gestures.on_msg(lambda event: self._heard(event.data))

    def _hide_if_stale(self) -> None:
        self.figure.styles = self.figure.styles | {"visibility": "hidden" if self._model.is_stale else "visible"}

    def _show(self) -> None:
        if (drawing := self._model.drawing) is None:
            return
        before, scene = self._scene, drawing.scene
        self._zoomed_here &= bool(drawing.look.zoom and before and before.axis == scene.axis)
        if before and self._model.phase.holds_axes:
            scene = _with_curves_of(scene, before)
        if before and drawing.findings is None and not drawing.look.of_ranks:
            scene = _with_room_for_marks(scene, before)
        is_same_chart = before is not None and self._values.differences(drawing.values) <= {"zoom", "bandwidth"}
        self._keeps_legend = is_same_chart and (self._zoomed_here or self._model.phase.holds_axes)
        self._scene, self._values = scene, drawing.values
        self.figure.show(self._paint)

    def _paint(self, figure: Figure) -> None:
        """A drag selects a range, or pans a zoomed view. A swipe scrolls the page, unless the visitor picks a tool."""
        if self._scene:
            figure.show(self._scene, self._size, self._zoomed_here and figure.plot.visible, self._keeps_legend)
            tools, pans = (
                figure.plot.toolbar.tools,
                self._values["zoom"] or isinstance(self._scene.axis, PercentileAxis),
            )
            figure.plot.toolbar.active_drag = None if self._by_touch else tools[0 if pans else -1]

    def _heard(self, message: dict[str, Any]) -> None:
        self._size = size_in(message) or self._size
        self._by_touch |= "touch" in message
        if (scene := self._scene) is None:
            return
        if message.keys() & {"size", "touch"}:
            self.figure.show(self._paint)
        elif isinstance(labels := message.get("hidden"), list):
            self._model.change(hidden=tuple(map(str, labels)))
        elif isinstance(scene.axis, PercentileAxis):  # a stretch of it is no range of values
            return
        elif ends := _range(message.get("zoomed")):
            self._zoomed(scene, ends)
        elif ends := _range(message.get("selected")):
            self._model.change(between=scene.picked(*ends))
        elif (ends := _range(message.get("tapped"))) and (between := self._clicked(ends)):
            self._model.change(between=between)

    def _clicked(self, ends: tuple[float, float]) -> Any:
        drawing = self._model.finished
        return drawing and not drawing.look.of_ranks and clicked_range(drawing, *ends)

    def _zoomed(self, scene: Scene, ends: tuple[float, float]) -> None:
        lower, upper = scene.axis.value(np.array(ends)).tolist()
        if lower < upper:
            self._zoomed_here = True
            self._model.change(zoom=None if ends == scene.home else (lower, upper))


def _range(ends: Any) -> tuple[float, float] | None:
    """Two finite numbers from the browser, in order."""
    match ends:
        case [float() | int() as one, float() | int() as other] if math.isfinite(one) and math.isfinite(other):
            return float(min(one, other)), float(max(one, other))
    return None


def _with_curves_of(new: Scene, old: Scene) -> Scene:
    """The old scene, with only what depends on h from the new."""
    curves = {curve.key: curve.data for curve in new.curves}
    kept = [one._replace(data=curves.get(one.key, one.data)) for one in old.layers if one.kind not in ON_THE_CURVE]
    places: list[dict[str, Any]] = [{"baseline": curve.baseline, "cap": curve.cap} for curve in old.curves]
    marks = [mark._replace(**places[mark.number]) for mark in new.of_kind(*ON_THE_CURVE)]
    return replace(old, layers=kept + marks).at_h(new.h)


def _with_room_for_marks(new: Scene, old: Scene) -> Scene:
    """Marks come back a moment after their curves. Until then they stay as empty layers, so the legend holds still."""
    marks = [_emptied(layer) for layer in old.of_kind(*ON_THE_CURVE) if layer.number < len(new.curves)]
    marks = [mark for mark in marks if mark.key not in {layer.key for layer in new.layers}]
    return replace(new, layers=new.layers + marks)


def _emptied(layer: Layer) -> Layer:
    return layer._replace(data={name: values[:0] for name, values in layer.data.items()})
