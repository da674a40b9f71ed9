"""The main chart for a scene. Its models keep their names from one scene to the next, so only changes are sent."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from kdeviz.charts.live.axes import HOVER_X, axes, hover_terms, shortened, words
from kdeviz.charts.live.glyphs import FLOOR, Setting, glyphs
from kdeviz.charts.live.sketch import Model, Named, Sketch
from kdeviz.scene.scene import Kind, Layer, Scene

STRIP_RANGE = {"start": -0.2, "end": 17.0}  # puts the strip's heights, from 0 to 1, in the margin under the curves
ROW_PIXELS = 17  # the least in which a ridgeline's label fits
FRAME_PIXELS = 150  # for the titles and the x axis
NARROW_LETTERS, SWATCH_LETTERS = 44, 5  # the widths of a phone's legend, and of a swatch with its gaps
NARROW_PIXELS, ENTRY_PIXELS = 340, 24  # the least heights of a phone's chart, and of a line of its legend
_FOLLOW = "for (const renderer of followers) { renderer.visible = cb_obj.visible }"
_NOWHERE = Model(
    "ColumnDataSource", data={name: np.array([np.nan]) for name in ("x", "y", "lower", "upper", "left", "right")}
)
# In use only on a narrow screen. It is always there, since BokehJS fails on a legend that joins a figure on screen.
_LOW_LEGEND = Model(
    "Legend",
    items=[],
    visible=False,
    click_policy="hide",
    location="center",
    orientation="horizontal",
    margin=0,
    padding=4,
)
_TOOLS = {
    "pan": Model("PanTool", dimensions="width"),
    "wheel": Model("WheelZoomTool", dimensions="width", modifiers={"ctrl": True}),
    "box zoom": Model("BoxZoomTool", dimensions="width"),
    "zoom in": Model("ZoomInTool", dimensions="width"),
    "zoom out": Model("ZoomOutTool", dimensions="width"),
    "reset": Model("ResetTool"),
}


def main_chart(scene: Scene, last_tool: Model) -> Sketch:
    """The app's last tool selects a range, and a file's saves a picture."""
    drawn = _Layers(scene)
    title = {"align": "center", "text_font_size": "16px", "name": "title"}
    subtitle = {"align": "center", "text_font_style": "normal", "name": "subtitle"}
    sketch = axes(scene) | drawn.sketch | _TOOLS
    on_a_curve = [("x", "@x{text}"), (scene.y_label, "@y{%.4g}")]
    pointed_at = on_a_curve if drawn.hovered[0].kind == "curve" else [("x", "@value"), ("share", "@share{0.0[0]%}")]
    sketch |= {
        "title": Model("Title", text=words(scene.title), **title),
        "subtitle": Model("Title", text=scene.subtitle, **subtitle),
        "legend": drawn.legend(),
        "low legend": _LOW_LEGEND,
        "x text": Model("CustomJSHover", code=HOVER_X, args=hover_terms(scene.axis)),
        "hover": Model(
            "HoverTool",
            renderers=[drawn.topmost(layer) for layer in drawn.hovered],
            tooltips=[("curve", "$name"), *pointed_at],
            formatters={"@x": Named("x text"), "@y": "printf"},
            mode="mouse" if len(scene.curves) > 1 else "vline",
            visible=False,
        ),
        "last tool": last_tool,
    }
    tools = [Named(name) for name in (*_TOOLS, "hover", "last tool")]
    sketch["toolbar"] = Model("Toolbar", tools=tools, active_scroll=Named("wheel"), logo=None, autohide=True)
    sketch["figure"] = Model(
        "Figure",
        name="density-chart",
        sizing_mode="stretch_both",
        min_height=ROW_PIXELS * len(scene.curves) + FRAME_PIXELS if scene.row_height else None,
        title=None,
        toolbar=Named("toolbar"),
        x_range=Named("x range"),
        y_range=Named("y range"),
        y_scale=Model("LogScale" if scene.log_y else "LinearScale"),
        extra_y_ranges={"strip": Model("Range1d", **STRIP_RANGE)},
        extra_y_scales={"strip": Model("LinearScale")},
        above=[Named("subtitle"), Named("title")],
        below=[Named("x axis"), Named("low legend")],
        left=[Named("y axis"), Named("log y axis")],
        center=[Named("x grid"), Named("y grid"), Named("legend")],
        renderers=[Named(name) for name, model in drawn.sketch.items() if model.kind == "GlyphRenderer"],
    )
    return sketch


class _Layers:
    """A source for each layer, and the renderers that draw it."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._setting = Setting(len(scene.curves) > 1, bool(scene.row_height), not scene.of_kind("ecdf"), not scene.h)
        self._labels = {layer.key: layer.label for layer in scene.layers if layer.label}
        self.sketch: Sketch = {f"baseline {row}": Model("Dodge", value=at) for row, at in enumerate(scene.baselines)}
        self.renderers = {layer.key: self._draw(layer) for layer in scene.layers}
        # Rows have their names beside them, and the shares of one column need none.
        lists_curves = not scene.row_height and (scene.h or len(self._labels) > 1)
        self._listed = [layer for layer in scene.layers if layer.label and (lists_curves or layer.kind != "curve")]
        for layer in self._listed:
            self._add_swatch(layer)
        self.hovered = scene.curves if scene.h else scene.of_kind("atoms") or scene.curves
        for layer in self.hovered:
            name = self.topmost(layer).name
            self.sketch[name] = self.sketch[name].but(name=scene.curves[layer.number].label)

    def topmost(self, layer: Layer) -> Named:
        return Named(self.renderers[layer.key][-1])

    def legend(self) -> Model:
        items = [
            Model(
                "LegendItem", label={"value": layer.label}, renderers=[Named(f"swatch of {self.topmost(layer).name}")]
            )
            for layer in self._listed
        ]
        corner = "top_left" if self._scene.is_higher_on_the_right else "top_right"
        style = {"click_policy": "hide", "inactive_fill_alpha": 0.5, "background_fill_alpha": 0.6}
        return Model("Legend", items=items, visible=bool(items), location=corner, **style)

    def _owner(self, layer: Layer) -> tuple[Kind, int]:
        """A layer with no label of its own is hidden and shown with its series' curve."""
        return layer.key if layer.label else ("curve", layer.number)

    def _draw(self, layer: Layer) -> list[str]:
        source = source_name(layer)
        data = plotted(layer, self._scene.log_y)
        self.sketch[source] = Model("ColumnDataSource", data=data, name=source, tags=list(layer.key))  # for slider.js
        options: dict[str, Any] = {
            "data_source": Named(source),
            "nonselection_glyph": None,
            "y_range_name": "strip" if layer.kind == "strip" else "default",
            "visible": self._labels.get(self._owner(layer), "") not in self._scene.hidden,
        }
        choice = self._scene.colour_of(layer.series)
        shapes = glyphs(layer.kind, layer.number, self._setting, Named(f"baseline {layer.series}"), choice)
        # A renderer cannot change its glyph, so another look has other names.
        look = "".join(str(int(flag)) for flag in self._setting) + f" {choice}"
        renderers = {
            f"{source} {look} {level}": Model("GlyphRenderer", glyph=shape, **options)
            for level, shape in enumerate(shapes)
        }
        self.sketch |= renderers
        return list(renderers)

    def _add_swatch(self, layer: Layer) -> None:
        """The legend switches a renderer of its own, and those that belong to the layer follow.

        Bokeh draws no swatch for a renderer without data, and a layer may have none, or none in view.
        """
        topmost = self.topmost(layer).name
        owned = [self.renderers[other.key] for other in self._scene.layers if self._owner(other) == layer.key]
        follow = Model("CustomJS", args={"followers": [Named(name) for names in owned for name in names]}, code=_FOLLOW)
        self.sketch[f"swatch of {topmost}"] = self.sketch[topmost].but(
            data_source=Named("nowhere"),
            js_property_callbacks={"change:visible": [follow]},
            tags=["swatch", layer.label],
        )
        self.sketch["nowhere"] = _NOWHERE


def with_legend_below(sketch: Sketch) -> Sketch:
    """For a narrow screen."""
    legend, figure = sketch["legend"], sketch["figure"]
    entries = legend.properties["items"]
    labels = [shortened(entry.properties["label"]["value"]) for entry in entries]
    columns = min(3, NARROW_LETTERS // (max(map(len, labels), default=0) + SWATCH_LETTERS))
    height = max(figure.properties["min_height"] or 0, NARROW_PIXELS) + ENTRY_PIXELS * math.ceil(len(labels) / columns)
    entries = [entry.but(label={"value": label}) for entry, label in zip(entries, labels, strict=True)]
    return sketch | {
        "legend": legend.but(items=[], visible=False),
        "low legend": sketch["low legend"].but(items=entries, visible=bool(entries), ncols=columns),
        "figure": figure.but(min_height=height),
    }


def with_hidden(sketch: Sketch, labels: Collection[str]) -> Sketch:
    """As the browser has it once these are switched off in the legend."""
    items = [item.properties for item in sketch["legend"].properties["items"]]
    shown = {item["renderers"][0].name: item["label"]["value"] not in labels for item in items}
    return sketch | {name: sketch[name].but(visible=visible) for name, visible in shown.items()}


def source_name(layer: Layer) -> str:
    """In the sketch, and in the browser, where tests look for it."""
    name = "estimate" if layer.kind == "curve" else layer.kind
    return f"{name}-{layer.number}" if layer.number else name


def plotted(layer: Layer, log_y: bool) -> dict[str, Any]:
    """A layer's columns as the axes can show them."""
    heights = ("y", "lower", "upper") if log_y and layer.kind != "strip" else ()
    return {name: np.maximum(values, FLOOR) if name in heights else values for name, values in layer.data.items()}
