"""The main chart. It is built once and then changed in place, which is what lets it follow the slider."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    BoxZoomTool,
    ColumnDataSource,
    HoverTool,
    Legend,
    LegendItem,
    LinearScale,
    LogAxis,
    LogScale,
    Range1d,
)

from kdeviz.charts.style import COLOURS, GREY, TITLE, colour, plain, titled_figure
from kdeviz.scene.layers import Layer, Scene

DASHES = ("solid", "dashed", "dotted", "dotdash", "dashdot")
FLOOR = 1e-300  # stands for zero on a logarithmic axis


class LiveChart:
    def __init__(self, on_toggle: Callable[[], None] | None = None) -> None:
        self._on_toggle = on_toggle
        self.figure, self.subtitle = titled_figure(
            TITLE,
            "",
            tools=["xpan", "xwheel_zoom", BoxZoomTool(dimensions="width"), "xzoom_in", "xzoom_out", "reset"],
            active_scroll="xwheel_zoom",
            x_range=Range1d(0, 1),
            y_range=Range1d(0, 1),
            name="density-chart",
        )
        self.figure.extra_y_ranges = {"strip": Range1d(0, 1)}
        self.figure.extra_y_scales = {"strip": LinearScale()}
        self.figure.add_layout(LogAxis(visible=False, axis_label_text_font_style="normal"), "left")
        self.hover = HoverTool(renderers=[], mode="vline", visible=False)
        self.legend = Legend(click_policy="hide", inactive_fill_alpha=0.5, background_fill_alpha=0.6)
        self.figure.add_tools(self.hover)
        self.figure.add_layout(self.legend)
        self.renderers: dict[tuple[str, int], Any] = {}
        self._drawn: dict[tuple[str, int], Layer] = {}
        self._entries: list[Any] = []
        self._axes: tuple[str, str, bool] | None = None

    def show(self, scene: Scene, move_x: bool = True, move_y: bool = True) -> None:
        """Send only what differs from the scene before."""
        if self._axes != (axes := (scene.x_label, scene.y_label, scene.log_y)):
            self._axes = axes
            self._drawn.clear()
            self._label_axes(scene)
        layers = {(layer.kind, layer.number): layer for layer in scene.layers}
        for key, layer in layers.items():
            if self._drawn.get(key) is not layer:
                self._fill(layer, scene.log_y)
        for key in self.renderers.keys() - layers.keys():
            if len((source := self.renderers[key].data_source).data["x"]):
                source.data = {column: np.zeros(0) for column in source.data}
        self._drawn = layers
        self.subtitle.text = scene.subtitle
        if self._entries != (entries := [scene.hidden, *(layer[:3] for layer in scene.layers)]):
            self._entries = entries
            self._list_layers(scene.layers, scene.hidden)
        self.figure.x_range.update(reset_start=scene.home[0], reset_end=scene.home[1])
        if move_x:
            self.legend.location = "top_left" if scene.is_higher_on_the_right else "top_right"
            self.figure.x_range.update(start=scene.x_range[0], end=scene.x_range[1])
        if move_y:
            bottom, top = scene.y_range
            self.figure.y_range.update(start=bottom, end=top, reset_start=bottom, reset_end=top)

    @property
    def hidden(self) -> tuple[str, ...]:
        """The labels that are switched off in the legend."""
        return tuple(item.renderers[0].name for item in self.legend.items if not item.renderers[0].visible)

    def _label_axes(self, scene: Scene) -> None:
        self.figure.xaxis.axis_label = plain(scene.x_label)
        self.figure.yaxis.axis_label = scene.y_label
        self.hover.tooltips = [("curve", "$name"), ("x", "@x{%.5g}"), (scene.y_label, "@y{%.4g}")]
        self.hover.formatters = {"@x": "printf", "@y": "printf"}
        linear, logarithmic = self.figure.yaxis
        if logarithmic.visible != scene.log_y:
            self.figure.y_range.update(start=scene.y_range[0], end=scene.y_range[1])
            self.figure.y_scale = LogScale() if scene.log_y else LinearScale()
            linear.visible, logarithmic.visible = not scene.log_y, scene.log_y
            self.figure.ygrid.ticker = logarithmic.ticker if scene.log_y else BasicTicker()

    def _fill(self, layer: Layer, log_y: bool) -> None:
        data = plotted(layer, log_y)
        if (renderer := self.renderers.get((layer.kind, layer.number))) is None:
            name = layer.kind if layer.kind != "curve" else "estimate"
            source = ColumnDataSource(data, name=f"{name}-{layer.number}" if layer.number else name)
            renderer = self.renderers[layer.kind, layer.number] = self._add(layer, source)
            if toggled := self._on_toggle:
                renderer.on_change("visible", lambda attr, old, new: toggled())
        elif not all(map(np.array_equal, data.values(), renderer.data_source.data.values())):
            renderer.data_source.data = data

    def _add(self, layer: Layer, source: Any) -> Any:
        plot, own = self.figure, colour(layer.number)
        match layer.kind:
            case "curve":
                dash = DASHES[layer.number // len(COLOURS)]
                return plot.line("x", "y", source=source, color=own, line_width=2.2, line_dash=dash)
            case "band":
                return plot.varea("x", "lower", "upper", source=source, color=own, alpha=0.2)
            case "histogram":
                style = {"color": own, "fill_alpha": 0.15, "line_alpha": 0.3}
                return plot.quad(left="left", right="right", top="y", bottom=FLOOR, source=source, **style)
            case "ecdf":
                return plot.step("x", "y", source=source, mode="after", color=own if layer.number else GREY)
            case "strip":
                row = 0.055 - 0.014 * (layer.number % 4)
                return plot.scatter("x", row, source=source, y_range_name="strip", size=4, color=own, alpha=0.35)
            case "truth":
                return plot.line("x", "y", source=source, color=GREY, line_width=1.5, line_dash="dashed")
            case _:
                return plot.line("x", "y", source=source, line_width=1.3)

    def _list_layers(self, layers: list[Layer], hidden: tuple[str, ...]) -> None:
        """A layer with no label of its own is hidden and shown with its series' curve."""
        items, curves = [], [layer for layer in layers if layer.kind == "curve"]
        for layer in layers:
            renderer = self.renderers[layer.kind, layer.number]
            renderer.update(name=layer.label, visible=(layer.label or curves[layer.number].label) not in hidden)
            if layer.kind == "reference":  # among several curves, colours are taken
                renderer.glyph.line_color = GREY if len(curves) > 1 else colour(layer.number + 1)
                renderer.glyph.line_dash = DASHES[layer.number % 5 if len(curves) > 1 else layer.number // 7]
            if layer.label:
                riders = [other for other in layers if layer.kind == "curve" and other[1:3] == (layer.number, "")]
                members = [renderer, *(self.renderers[other.kind, other.number] for other in riders)]
                items.append(LegendItem(label={"value": layer.label}, renderers=members))
        self.legend.items = items
        self.hover.renderers = [self.renderers[layer.kind, layer.number] for layer in curves]


def plotted(layer: Layer, log_y: bool) -> dict[str, Any]:
    """A layer's columns as the axes can show them."""
    heights = ("y", "lower", "upper") if log_y else ()
    return {name: np.maximum(values, FLOOR) if name in heights else values for name, values in layer.data.items()}
