"""The Bokeh painter: an ordinary figure, which is made once and then shows any scene in place."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh import models

from kdeviz.charts.glyphs import Lift, glyph_of, is_lifted, source_data
from kdeviz.charts.on_screen import USUAL_SIZE, Fitted, Size, fitted, least_height
from kdeviz.charts.style import offline_page, plain, plain_numbers
from kdeviz.quantities import SECONDS_IN
from kdeviz.scene.axis import Axis, LogAxis, Ticks
from kdeviz.scene.scene import Layer, Panel, Scene, Tip

NARROW_PIXELS, ENTRY_PIXELS = 340, 24  # the least heights of a phone's chart, and of a line of its legend
PAST_A_PANEL = 0.02  # of the main one
_FOLLOW = "for (const renderer of followers) { renderer.visible = cb_obj.visible }"
# Axis.value and Axis.write, for the point under the mouse.
_WRITE = """
const x = !logarithmic ? value : knee ? knee * Math.sinh(value * Math.LN10) : 10 ** value
if (kind === "number") { return String(Number(x.toPrecision(5))) }
const seconds = Math.abs(x * seconds_in_unit)
if (kind === "duration" && seconds < 60) { return `${Number((x * seconds_in_unit).toPrecision(4))}s` }
const instant = new Date(1000 * (kind === "duration" ? seconds : x * seconds_in_unit))
// Sweden writes dates as ISO 8601 does, and a browser spells UTC+02:00 as +02:00.
const timeZone = timezone.replace(/^UTC(?=.)/, "")
if (kind === "date") { return instant.toLocaleString("sv-SE", {timeZone}).slice(0, -3) }
const moment = instant.toISOString()
const days = kind === "duration" && seconds >= 86400 ? `${Math.floor(seconds / 86400)}d ` : ""
return (kind === "duration" && x < 0 ? "-" : "") + days + moment.slice(-13, -5)
"""


class _Drawn(NamedTuple):
    """A layer's models."""

    source: Any
    renderers: list[Any]
    lift: Lift | None
    data: Any = None  # the layer's columns that the source has, and whether on a logarithmic axis


class Figure:
    """`plot` is the Bokeh model. Only what differs from the last scene is changed, and so sent to a browser."""

    def __init__(self, last_tool: Any, zooms_y: bool = False, prefix: str = "") -> None:
        """The app's `last_tool` selects a range, and a file's saves a picture. `prefix` begins the models' names."""
        self.before_new_models: Callable[[], None] = lambda: None
        self._prefix, self._shown, self._drawn = prefix, dict[str, Any](), dict[Hashable, _Drawn]()
        self._fitted: Fitted | None = None
        self._title = models.Title(align="center", text_font_size="16px", name=f"{prefix}title")
        self.subtitle = models.Title(align="center", text_font_style="normal", name=f"{prefix}subtitle")
        upright: Any = {"axis_label_text_font_style": "normal"}
        self._x_axis = models.LinearAxis(major_label_policy=models.NoOverlap(min_distance=8), **upright)
        self._y_axis, self._log_y_axis = models.LinearAxis(**upright), models.LogAxis(visible=False, **upright)
        self._grids = models.Grid(dimension=0, axis=self._x_axis), models.Grid(dimension=1, axis=self._y_axis)
        # Both legends are always there, since BokehJS fails on one that joins a figure on screen.
        switches: Any = {"click_policy": "hide", "inactive_fill_alpha": 0.5, "visible": False}
        self._legend = models.Legend(background_fill_alpha=0.6, **switches)
        self._low_legend = models.Legend(
            location="center", orientation="horizontal", margin=0, padding=4, spacing=8, **switches
        )
        self._hover = models.HoverTool(renderers=[], visible=False)
        self.plot: Any = models.Plot(
            name=f"{prefix}chart" if prefix else "density-chart",
            sizing_mode="stretch_both",
            title=None,
            toolbar=_toolbar([self._hover, last_tool], zooms_y),
            toolbar_location="right",
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            above=[self.subtitle, self._title],
            below=[self._x_axis, self._low_legend],
            left=[self._y_axis, self._log_y_axis],
            center=[*self._grids, self._legend],
        )

    @property
    def fitted(self) -> Scene:
        """The last scene, with its labels as they are shown."""
        assert self._fitted is not None
        return self._fitted.scene

    @property
    def legends(self) -> tuple[Any, Any]:
        return self._legend, self._low_legend

    @property
    def hidden(self) -> tuple[str, ...]:
        """The entries of the legend that are switched off, as the browser last reported."""
        return tuple(item.name for legend in self.legends for item in legend.items if not item.renderers[0].visible)

    def source_of(self, layer: Layer) -> Any:
        return self._drawn[_look(layer)].source

    def show(self, scene: Scene, size: Size = USUAL_SIZE, keeps_zoom: bool = False, keeps_legend: bool = False) -> None:
        """The browser paints as soon as words change the layout, and takes new data only later. So they come last."""
        found = fitted(scene, size)
        self._fitted = found._replace(corner=self._fitted.corner) if keeps_legend and self._fitted else found
        scene, corner = self._fitted.scene, self._fitted.corner
        self._on_change("words", self._name, scene.title, scene.x_label, scene.y_label, scene.log_y)
        self.subtitle.text = plain(scene.subtitle)
        self._on_change("x ticks", _tick, self._x_axis, scene.x_ticks)
        self._on_change("y ticks", _tick, self._log_y_axis if scene.log_y else self._y_axis, scene.y_ticks)
        self._frame(scene, keeps_zoom)
        self._drawn = {_look(layer): self._drawn.get(_look(layer)) or self._draw(layer) for layer in scene.layers}
        entries = [(_look(layer), layer.label, layer.entry, layer.hover) for layer in scene.layers]
        legend = corner is None, found.labels, found.columns
        self._on_change("layers", lambda *_: self._assemble(scene, *legend), entries, legend)
        self._on_change("tips", self._tell, scene.tips, scene.axis, scene.y_axis)
        self._legend.location = corner or self._legend.location
        for item in (*self._legend.items, *self._low_legend.items):
            item.renderers[0].visible = item.name not in scene.hidden
        for layer in scene.layers:
            self._fill(layer, scene)

    def _on_change(self, part: str, change: Callable[..., None], *inputs: Any) -> None:
        if self._shown.get(part) != inputs:
            self._shown[part] = inputs
            if part not in ("words", "x", "y"):
                self.before_new_models()
            change(*inputs)

    def _name(self, title: str, x_label: str, y_label: str, log_y: bool) -> None:
        self._title.text, self._x_axis.axis_label = plain(title), plain(x_label)
        self._y_axis.update(axis_label=plain(y_label), visible=not log_y)
        self._log_y_axis.update(axis_label=plain(y_label), visible=log_y)

    def _frame(self, scene: Scene, keeps_zoom: bool) -> None:
        """The frame reaches past the main panel to hold those outside it, each of which has a range of its own."""
        plot, panels = self.plot, {layer.panel for layer in scene.layers if layer.panel}
        reach = {side: max([1, *(one.end + PAST_A_PANEL for one in panels if one.along != side)]) for side in "xy"}

        def span(bokeh: Any, view: Sequence[float], home: Sequence[float], side: str) -> None:
            start, end, reset_start, reset_end = (at for ends in (view, home) for at in _stretched(ends, reach[side]))
            bokeh.update(reset_start=reset_start, reset_end=reset_end)
            if not (keeps_zoom and side == "x"):
                bokeh.update(start=start, end=end)
            if reach[side] > 1:  # no ticks beside a margin
                axis, grid = (self._x_axis, self._grids[0]) if side == "x" else (self._y_axis, self._grids[1])
                axis.bounds = grid.bounds = (view[0] - 100 * (view[1] - view[0]), view[1])
            ranges, scales = (getattr(plot, f"extra_{side}_{kind}") for kind in ("ranges", "scales"))
            for panel in (panel for panel in panels if panel.along != side):
                start, end = ((at - panel.start) / (panel.end - panel.start) for at in (0, reach[side]))
                if (name := _range_name(panel)) not in ranges:
                    self.before_new_models()
                    scales[name], ranges[name] = models.LinearScale(), models.Range1d()
                ranges[name].update(start=start, end=end, reset_start=start, reset_end=end)

        both = scene.y_axis and (scene.x_range, scene.y_range)  # where a zoom is of both, it goes when either changes
        x, y = (scene.x_range, scene.home), (scene.y_range, scene.y_range)
        self._on_change("x", lambda *_: span(plot.x_range, *x, "x"), x, panels, both)
        self._on_change("y", lambda *_: span(plot.y_range, *y, "y"), y, panels, both)
        if scene.log_y != isinstance(plot.y_scale, models.LogScale):  # after the range, which must suit it
            plot.y_scale = models.LogScale() if scene.log_y else models.LinearScale()
            self._grids[1].axis = self._log_y_axis if scene.log_y else self._y_axis

    def _draw(self, layer: Layer) -> _Drawn:
        """slider.js finds the source by its tags, and tests find it by its name."""
        name = ("estimate" if layer.kind == "curve" else layer.kind) + f"-{layer.number}" * bool(layer.number)
        source = models.ColumnDataSource(name=self._prefix + name, tags=list(layer.key))
        lift = Lift.made() if is_lifted(layer) else None
        across = "y" if layer.panel and layer.panel.along == "x" else "x"
        options: Any = {f"{across}_range_name": _range_name(layer.panel)} if layer.panel else {}
        options |= {"data_source": source, "nonselection_glyph": None}
        renderers = [models.GlyphRenderer(glyph=glyph_of(shape, lift), **options) for shape in layer.shapes]
        return _Drawn(source, renderers, lift)

    def _fill(self, layer: Layer, scene: Scene) -> None:
        drawn = self._drawn[_look(layer)]
        if drawn.lift:
            drawn.lift.follow(layer)
        for renderer in drawn.renderers:
            renderer.visible = not (layer.entry and layer.entry in scene.hidden)
        if not (drawn.data and drawn.data[1] == scene.log_y and _are_equal(drawn.data[0], layer.data)):
            drawn.source.data = source_data(layer, scene.log_y)
            self._drawn[_look(layer)] = drawn._replace(data=(layer.data, scene.log_y))

    def _assemble(self, scene: Scene, is_below: bool, labels: list[str], columns: int) -> None:
        renderers = [renderer for drawn in self._drawn.values() for renderer in drawn.renderers]
        listed = [] if scene.legend == "none" else scene.listed
        swatches = [self._swatch(layer, scene) for layer in listed]
        items = [
            models.LegendItem(label={"value": label}, renderers=[swatch], name=layer.label)
            for label, swatch, layer in zip(labels, swatches, listed, strict=True)
        ]
        hovered = {self._drawn[_look(one)].renderers[-1]: one.hover for one in scene.layers if one.hover is not None}
        for renderer, name in hovered.items():
            renderer.name = name
        height = least_height(scene)
        if is_below:
            height = max(height, NARROW_PIXELS) + ENTRY_PIXELS * math.ceil(len(items) / columns)
        self.plot.update(renderers=list(dict.fromkeys([*renderers, *swatches])), min_height=height)
        self._legend.update(items=[] if is_below else items, visible=bool(items) and not is_below)
        self._low_legend.update(items=items if is_below else [], visible=bool(items) and is_below, ncols=columns)
        is_lone_curve = len(hovered) == len(scene.curves) == 1
        self._hover.update(renderers=list(hovered), mode="vline" if is_lone_curve else "mouse")
        self._hover.point_policy = "follow_mouse" if scene.of_kind("shares") else "snap_to_data"

    def _swatch(self, layer: Layer, scene: Scene) -> Any:
        """The renderer that a legend's entry shows and switches. Any others that belong to the entry follow it.

        Bokeh draws no swatch for a renderer without data in view, so most layers get one of their own, at no place.
        """
        owned = [
            one for other in scene.layers if other.entry == layer.label for one in self._drawn[_look(other)].renderers
        ]
        if len(owned) == 1 and layer.shapes[0].form in ("line", "points") and len(layer.data["x"]):
            return owned[0]
        nowhere = models.ColumnDataSource({name: [np.nan] for name in layer.data})
        swatch = models.GlyphRenderer(data_source=nowhere, glyph=glyph_of(layer.shapes[-1], None))
        swatch.js_on_change("visible", models.CustomJS(args={"followers": owned}, code=_FOLLOW))
        return swatch

    def _tell(self, tips: tuple[Tip, ...], x: Axis, y: Axis | None) -> None:
        formats = {"number": "{%.4g}", "share": "{0.0[0]%}", "percent": "{0%}", "x": "{text}", "y": "{text}"}
        fields = [f"@{tip.column}" if tip.column else f"${tip.written}" for tip in tips]
        writers = {"x": _writer(x), "y": _writer(y or Axis()), "number": "printf"}
        named = list(zip(tips, fields, strict=True))
        self._hover.formatters = {field: writers[tip.written] for tip, field in named if tip.written in writers}
        self._hover.tooltips = [(tip.label, field + formats.get(tip.written, "")) for tip, field in named]


def figure_for_a_file(scene: Scene) -> Figure:
    figure = Figure(models.SaveTool(), zooms_y=scene.y_axis is not None)
    figure.show(scene)
    return figure


def page_of(scene: Scene, below: str = "") -> str:
    return offline_page(figure_for_a_file(scene).plot, scene.title, below)


def _toolbar(others: list[Any], zooms_y: bool) -> Any:
    """The wheel alone, like a swipe, scrolls the page."""
    ways: Any = {"dimensions": "both" if zooms_y else "width"}
    wheel = models.WheelZoomTool(modifiers={"ctrl": True}, **ways)
    buttons = [models.BoxZoomTool(**ways), models.ZoomInTool(**ways), models.ZoomOutTool(**ways), models.ResetTool()]
    return models.Toolbar(
        tools=[models.PanTool(**ways), wheel, *buttons, *others], active_scroll=wheel, logo=None, autohide=True
    )


def _look(layer: Layer) -> Hashable:
    """A renderer cannot change its glyph, so a layer that looks otherwise gets other models."""
    return layer.key, layer.shapes, layer.panel, is_lifted(layer), tuple(layer.data)


def _are_equal(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return one is other or all(np.array_equal(one[name], other[name]) for name in one)


def _stretched(ends: Sequence[float], factor: float) -> tuple[float, float]:
    return ends[0], ends[1] + (factor - 1) * (ends[1] - ends[0])


def _range_name(panel: Panel) -> str:
    return f"from {panel.start:g}"


def _tick(axis: Any, ticks: Ticks | None) -> None:
    """Not by `major_label_overrides`, whose old labels BokehJS goes on drawing after a change."""
    if ticks is None:
        is_log = isinstance(axis, models.LogAxis)
        axis.ticker = models.LogTicker() if is_log else models.BasicTicker()
        axis.formatter = models.LogTickFormatter() if is_log else plain_numbers()
        return
    terms = {"positions": list(ticks), "labels": list(ticks.values())}
    labels = models.CustomJSTickFormatter(args=terms, code="return labels[positions.indexOf(tick)]")
    axis.update(ticker=models.FixedTicker(ticks=list(ticks)), formatter=labels)


def _writer(axis: Axis) -> Any:
    terms = {
        "logarithmic": isinstance(axis, LogAxis),
        "knee": axis.knee if isinstance(axis, LogAxis) else 0,
        "kind": axis.quantity.kind,
        "timezone": axis.quantity.timezone or "UTC",
        "seconds_in_unit": SECONDS_IN.get(axis.quantity.unit, 1),
    }
    return models.CustomJSHover(args=terms, code=_WRITE)
