"""The main chart on screen: it shows each drawing, and reports the visitor's zoom, selection and legend clicks."""

import math
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import SelectionGeometry
from bokeh.models import BoxSelectTool, PanTool

from kdeviz.charts.live import LiveChart
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.scene.axis import Axis
from kdeviz.ui.parts import Plot


class ChartView:
    def __init__(self, model: Model) -> None:
        self._model, self._chart = model, LiveChart(self._toggled)
        self.figure = self._chart.figure
        self.figure.update(
            sizing_mode="stretch_width", height=None, styles={"height": "clamp(340px, min(60vh, 105vw), 820px)"}
        )
        self.part = Plot(self.figure)
        self._select = BoxSelectTool(dimensions="width", renderers=[], description="Select a range")
        self._pan = self.figure.select_one({"type": PanTool})
        self.figure.add_tools(self._select)
        self.figure.on_event(SelectionGeometry, self._selected)
        self._showing = self._zoomed_here = False
        self._shown: Drawing | None = None
        self._known: object = None  # the x range and the hidden labels, as last set or heard of
        for end in ("start", "end"):
            self.figure.x_range.on_change(end, lambda attr, old, new: self._zoomed())
        model.param.watch(lambda event: self._deliver(event.new), "drawing")
        if model.drawing:
            self._show(model.drawing)

    def _deliver(self, drawing: Drawing) -> None:
        document = self.figure.document
        if document is None or not document.session_context or document is pn.state.curdoc:
            self._show(drawing)
        else:
            document.add_next_tick_callback(partial(self._show, drawing))

    def _show(self, drawing: Drawing) -> None:
        axis: Axis | None = self._shown.scene.axis if self._shown else None
        # While the visitor zooms, the browser is ahead of any drawing, and must not be pulled back.
        self._zoomed_here &= drawing.look.zoom is not None and drawing.scene.axis == axis
        self._shown, self._showing = drawing, True
        try:
            if self._model.phase.holds_axes:
                self._chart.show_curves(drawing.scene)
            else:
                self._chart.show(drawing.scene, move_x=not self._zoomed_here)
                self.figure.toolbar.active_drag = self._pan if drawing.look.zoom else self._select
        finally:
            self._showing, self._known = False, (self._ends, self._chart.hidden)

    @property
    def _ends(self) -> tuple[float, float]:
        return self.figure.x_range.start, self.figure.x_range.end

    def _is_the_visitors(self) -> bool:
        """Bokeh reports our own changes too, and while messages are held it does so after they are all made."""
        if self._showing or self._known == (now := (self._ends, self._chart.hidden)):
            return False
        self._known = now
        return True

    def _zoomed(self) -> None:
        if (
            self._shown is None
            or not self._is_the_visitors()
            or not -math.inf < self._ends[0] < self._ends[1] < math.inf
        ):
            return
        scene = self._shown.scene
        lower, upper = scene.axis.value(np.array(self._ends)).tolist()
        if lower < upper:
            self._zoomed_here = True
            self._model.change(zoom=None if self._ends == scene.home else (lower, upper))

    def _selected(self, event: Any) -> None:
        if self._shown and event.final and event.geometry["type"] == "rect":
            self._model.change(between=self._shown.scene.picked(event.geometry["x0"], event.geometry["x1"]))

    def _toggled(self) -> None:
        if self._is_the_visitors():
            self._model.change(hidden=self._chart.hidden)
