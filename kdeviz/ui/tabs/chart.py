"""The main chart on screen: it shows each drawing, and reports the visitor's zoom, selection and legend clicks."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import SelectionGeometry
from bokeh.models import Column

from kdeviz.charts.live import sketch
from kdeviz.charts.live.figure import legend_switches, main_chart, with_legend_below
from kdeviz.model.model import Model
from kdeviz.model.workers import Callback
from kdeviz.scene.scene import ON_THE_CURVE, Layer, Scene
from kdeviz.ui import styles
from kdeviz.ui.loops import soon

NARROW = 480  # pixels, under which a legend would cover the curves
_SELECT = sketch.Model("BoxSelectTool", dimensions="width", renderers=[], description="Select a range")


class ChartView:
    """One Bokeh figure, whose models are changed in place from one drawing to the next."""

    def __init__(self, model: Model, **layout: Any) -> None:
        """The figure comes with the first drawing, and fills a Bokeh column with this `layout`."""
        self._model, self._holder = model, Column(**layout)
        self.pane = pn.pane.Bokeh(self._holder, autodispatch=False)
        self._models: sketch.Models | None = None
        self._scene: Scene | None = None
        self._values = model.state.snapshot()  # of that scene
        self._sketch: sketch.Sketch = {}
        self._switches: dict[str, Any] = {}  # the renderers that the legend hides and shows, by their labels
        self._narrow = self._applying = False
        self._zoomed_here = False  # while the visitor zooms, the browser is ahead of any drawing
        self._show()
        model.param.watch(lambda _: self._soon(self._show), "drawing")

    def _soon(self, update: Callback) -> None:
        soon(update, self._holder.document)

    def _introduce(self, figure: Any) -> None:
        figure.tags = [self._model.id]  # by which the scripts find it
        figure.on_change("outer_width", self._resized)
        figure.on_event(SelectionGeometry, self._selected)
        for end in ("start", "end"):
            figure.x_range.on_change(end, self._unless_ours(partial(self._zoomed, figure.x_range)))
        self._holder.children = [figure]

    def _unless_ours(self, react: Callback) -> Any:
        """Bokeh reports our own changes too: at once or, in a notebook, later. So `react` must look at the values."""
        return lambda attr, old, new: None if self._applying else self._soon(react)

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
        self._scene, self._values, self._sketch = scene, drawing.values, new
        self._apply()

    def _apply(self) -> None:
        wanted = with_legend_below(self._sketch) if self._narrow else self._sketch
        if self._models is None:
            self._models = sketch.Models(wanted)
            self._introduce(self._models["figure"])
        else:
            self._applying = True
            try:
                self._models.follow(wanted)
            finally:
                self._applying = False
        self._holder.min_height = wanted["figure"].properties["min_height"]
        switches = {label: self._models[name] for label, name in legend_switches(self._sketch).items()}
        for renderer in switches.values():
            if renderer not in self._switches.values():
                renderer.on_change("visible", self._unless_ours(self._legend_clicked))
        self._switches = switches
        pn.io.push_notebook(self.pane)

    def _resized(self, attr: str, old: Any, new: Any) -> None:
        if new and self._narrow != (new < NARROW):  # a hidden chart has no width
            self._narrow = new < NARROW
            self._soon(self._apply)

    def _zoomed(self, x_range: Any) -> None:
        ends, planned = (x_range.start, x_range.end), self._sketch["x range"].properties
        if self._scene is None or ends == (planned.get("start"), planned.get("end")) or not _are_finite(ends):
            return
        lower, upper = self._scene.axis.value(np.array(ends)).tolist()
        if lower < upper:
            self._zoomed_here = True
            self._sketch = self._sketch | {"x range": self._sketch["x range"].without("start", "end")}
            self._apply()
            self._model.change(zoom=None if ends == self._scene.home else (lower, upper))

    def _selected(self, event: SelectionGeometry) -> None:
        ends = event.geometry.get("x0"), event.geometry.get("x1")
        if event.final and (scene := self._scene) and _are_finite(ends):
            self._soon(lambda: self._model.change(between=scene.picked(*ends)))

    def _legend_clicked(self) -> None:
        hidden = tuple(label for label, renderer in self._switches.items() if not renderer.visible)
        if self._scene and set(hidden) != self._switches.keys() & self._scene.hidden:
            self._scene = replace(self._scene, hidden=hidden)
            self._model.change(hidden=hidden)


def _are_finite(ends: tuple[Any, Any]) -> bool:
    """They come from the browser."""
    return all(isinstance(end, int | float) and math.isfinite(end) for end in ends)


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
