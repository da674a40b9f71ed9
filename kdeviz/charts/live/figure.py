"""The main chart. It is built once and then changed in place, which is what lets it follow the slider."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    Dodge,
    GlyphRenderer,
    HoverTool,
    Legend,
    LegendItem,
    LinearScale,
    LogAxis,
    LogScale,
    Range1d,
)

from kdeviz.charts.live.glyphs import FLOOR, Setting, glyphs
from kdeviz.charts.live.ticks import HOVER_X, hover_terms, set_ticks
from kdeviz.charts.style import plain, titled_figure
from kdeviz.scene.scene import ON_THE_CURVE, Kind, Layer, Scene

STRIP_RANGE = (-0.2, 17.0)  # puts the strip's heights, which run from 0 to 1, in the margin under the curves
ROW_PIXELS = 17  # the least in which a ridgeline's label fits
LONGEST_ROW_LABEL = 24
# The legend switches one renderer, whose glyph is its swatch. All that carry the same tag follow.
_TOGGLE_TOGETHER = """
for (const renderer of chart.renderers) {
  if (renderer.tags[0] === cb_obj.tags[0]) { renderer.setv({visible: cb_obj.visible}, {sync: false}) }
}
"""


class Drawn(NamedTuple):
    """One layer in the figure."""

    source: Any
    renderers: list[Any]


class LiveChart:
    def __init__(self, on_toggle: Callable[[], None] | None = None) -> None:
        self._on_toggle = on_toggle
        self.figure, self.subtitle = titled_figure(
            "",
            "",
            tools=["xpan", "xwheel_zoom", BoxZoomTool(dimensions="width"), "xzoom_in", "xzoom_out", "reset"],
            active_scroll="xwheel_zoom",
            x_range=Range1d(0, 1),
            y_range=Range1d(0, 1),
            extra_y_ranges={"strip": Range1d(*STRIP_RANGE)},
            extra_y_scales={"strip": LinearScale()},
            name="density-chart",
        )
        self.title = self.figure.above[-1]
        self.title.name = "title"
        self.figure.add_layout(LogAxis(visible=False, axis_label_text_font_style="normal"), "left")
        self._x_text = CustomJSHover(code=HOVER_X)
        self.hover = HoverTool(renderers=[], visible=False, formatters={"@x": self._x_text, "@y": "printf"})
        self.legend = Legend(click_policy="hide", inactive_fill_alpha=0.5, background_fill_alpha=0.6)
        self.figure.add_tools(self.hover)
        self.figure.add_layout(self.legend)
        self._toggle_together = CustomJS(args={"chart": self.figure}, code=_TOGGLE_TOGETHER)
        self.drawn: dict[tuple[Kind, int], Drawn] = {}
        self._baselines: list[Any] = []
        self._shown: dict[str, object] = {}  # what each part of the figure was last made for

    def show(self, scene: Scene, move_x: bool = True) -> None:
        """Send only what differs from the scene before."""
        if self._differs("axes", (scene.x_label, scene.y_label, scene.log_y, scene.axis, bool(scene.row_height))):
            self._label_axes(scene)
        if self._differs("title", scene.title):
            self.title.text = plain(scene.title)
        if self._differs("x ticks", scene.x_ticks):
            set_ticks(self.figure.xaxis[0], self.figure.xgrid[0], scene.x_ticks)
        self._lay_rows(scene)
        self._fill(scene, scene.layers, set(self.drawn))
        _update(self.figure.x_range, reset_start=scene.home.lower, reset_end=scene.home.upper)
        if move_x:
            _update(self.legend, location="top_left" if scene.is_higher_on_the_right else "top_right")
            _update(self.figure.x_range, start=scene.x_range.lower, end=scene.x_range.upper)
        bottom, top = scene.y_range
        _update(self.figure.y_range, start=bottom, end=top, reset_start=bottom, reset_end=top)

    def show_curves(self, scene: Scene) -> None:
        """Only what depends on h, on the axes as they stand."""
        kinds: tuple[Kind, ...] = ("curve", *ON_THE_CURVE)
        self._fill(scene, scene.of_kind(*kinds), {key for key in self.drawn if key[0] in kinds})

    @property
    def hidden(self) -> tuple[str, ...]:
        """The labels that are switched off in the legend."""
        return tuple(item.renderers[0].name for item in self.legend.items if not item.renderers[0].visible)

    def _differs(self, part: str, made_for: object) -> bool:
        differs = part not in self._shown or self._shown[part] != made_for
        self._shown[part] = made_for
        return differs

    def _label_axes(self, scene: Scene) -> None:
        self.figure.xaxis.axis_label = plain(scene.x_label)
        self.figure.yaxis.axis_label = scene.y_label
        self.hover.tooltips = [("curve", "$name"), ("x", "@x{text}"), (scene.y_label, "@y{%.4g}")]
        self.hover.mode = "mouse" if scene.row_height else "vline"
        self._x_text.args = hover_terms(scene.axis)
        linear, logarithmic = self.figure.yaxis
        if logarithmic.visible != scene.log_y:
            self.figure.y_range.update(start=scene.y_range.lower, end=scene.y_range.upper)
            self.figure.y_scale = LogScale() if scene.log_y else LinearScale()
            linear.visible, logarithmic.visible = not scene.log_y, scene.log_y
            self.figure.ygrid.ticker = (logarithmic if scene.log_y else linear).ticker

    def _lay_rows(self, scene: Scene) -> None:
        """In a ridgeline, the y axis names the rows. Otherwise every baseline is 0."""
        baselines, curves = scene.baselines, scene.curves
        self._baselines += [Dodge() for _ in curves[len(self._baselines) :]]
        for lift, baseline in zip(self._baselines, baselines, strict=False):
            _update(lift, value=baseline)
        labels = {at: _shortened(curve.label) for at, curve in zip(baselines, curves, strict=True)}
        if self._differs("rows", rows := labels if scene.row_height else None):
            set_ticks(self.figure.yaxis[0], None if scene.log_y else self.figure.ygrid[0], rows)
            self.figure.min_height = ROW_PIXELS * len(rows) + 150 if rows else None

    def _fill(self, scene: Scene, layers: list[Layer], replaced: set[tuple[Kind, int]]) -> None:
        """Put these layers in the place of those."""
        self.subtitle.text = scene.subtitle
        setting = Setting(len(scene.curves) > 1, bool(scene.row_height), not scene.of_kind("ecdf"), not scene.h)
        restyled = self._differs("setting", setting)
        new = [layer for layer in layers if layer.key not in self.drawn]
        for layer in layers:
            if drawn := self.drawn.get(layer.key):
                _set_data(drawn.source, plotted(layer, scene.log_y))
            else:
                self.drawn[layer.key] = Drawn(_source(layer, scene.log_y), [])
        for key in replaced - {layer.key for layer in layers}:
            source = self.drawn[key].source
            _set_data(source, {name: np.zeros(0) for name in source.data})
        if restyled:  # layers that this scene lacks would keep their old look
            self.drawn = {layer.key: self.drawn[layer.key] for layer in scene.layers if layer.key in self.drawn}
        for layer in layers if restyled else new:
            self.drawn[layer.key].renderers[:] = self._renderers(layer, setting)
        entries = setting, scene.hidden, [(layer.key, layer.label) for layer in scene.layers if layer.label]
        if self._differs("legend", entries) or new:
            document = self.figure.document  # which would list all its models again after each of these changes
            with document.models.freeze() if document else nullcontext():
                self.figure.renderers = [renderer for drawn in self.drawn.values() for renderer in drawn.renderers]
                self._list_layers(scene)

    def _renderers(self, layer: Layer, setting: Setting) -> list[Any]:
        options = {"data_source": self.drawn[layer.key].source}
        options |= {"y_range_name": "strip"} if layer.kind == "strip" else {}
        shapes = glyphs(layer.kind, layer.number, setting, self._baselines[layer.series])
        renderers = [GlyphRenderer(glyph=shape, nonselection_glyph=None, **options) for shape in shapes]
        renderers[-1].js_on_change("visible", self._toggle_together)
        if toggled := self._on_toggle:
            renderers[-1].on_change("visible", lambda attr, old, new: toggled())
        return renderers

    def _list_layers(self, scene: Scene) -> None:
        """A layer with no label of its own is hidden and shown with its series' curve."""
        labels = {layer.key: layer.label for layer in scene.layers if layer.label}
        for key, drawn in self.drawn.items():
            owner: tuple[Kind, int] = key if key in labels else ("curve", key[1])
            for renderer in drawn.renderers:
                renderer.update(visible=labels.get(owner) not in scene.hidden, tags=[f"{owner[0]}-{owner[1]}"])
            drawn.renderers[-1].name = labels.get(key)
        # Rows have their names beside them, and the shares of one column need none.
        unlisted = scene.curves if scene.row_height or not (scene.h or len(labels) > 1) else []
        listed = [key for key in labels if key not in [layer.key for layer in unlisted]]
        self.legend.items = [
            LegendItem(label={"value": labels[key]}, renderers=self.drawn[key].renderers[-1:]) for key in listed
        ]
        self.legend.visible = bool(listed)
        self.hover.renderers = [self.drawn[layer.key].renderers[-1] for layer in scene.curves]


def plotted(layer: Layer, log_y: bool) -> dict[str, Any]:
    """A layer's columns as the axes can show them."""
    heights = ("y", "lower", "upper") if log_y and layer.kind != "strip" else ()
    return {name: np.maximum(values, FLOOR) if name in heights else values for name, values in layer.data.items()}


def _source(layer: Layer, log_y: bool) -> Any:
    """Named for tests, and tagged for the slider's script."""
    name = "estimate" if layer.kind == "curve" else layer.kind
    return ColumnDataSource(
        plotted(layer, log_y), name=f"{name}-{layer.number}" if layer.number else name, tags=list(layer.key)
    )


def _update(model: Any, **values: Any) -> None:
    """Bokeh takes as long to check a value that is as it was."""
    model.update(**{name: value for name, value in values.items() if getattr(model, name) != value})


def _set_data(source: Any, data: dict[str, Any]) -> None:
    if not all(
        values is source.data[name] or np.array_equal(values, source.data[name]) for name, values in data.items()
    ):
        source.data = data


def _shortened(label: str) -> str:
    return label if len(label) <= LONGEST_ROW_LABEL else label[: LONGEST_ROW_LABEL - 1] + "…"
