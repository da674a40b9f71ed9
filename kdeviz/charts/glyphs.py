"""Bokeh's glyph for each shape, and a layer's columns as Bokeh takes them."""

from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.colors import RGB
from bokeh.core.properties import field, value

from kdeviz.scene.colours import as_hex
from kdeviz.scene.scene import Layer, Shape, colour

FLOOR = 1e-300  # stands for zero on a logarithmic axis
SHADES = 64  # of an image
_FONT = value("Helvetica, Arial, sans-serif")
_LIFT = "return baseline + sign * Math.min(x, cap)"
_LIFT_ALL = "return Float64Array.from(xs, (x) => baseline + sign * Math.min(x, cap))"


class Lift(NamedTuple):
    """The transforms that put a layer's heights on its baseline, upward and downward."""

    up: Any
    down: Any

    @classmethod
    def made(cls) -> "Lift":
        return cls(*(models.CustomJSTransform(func=_LIFT, v_func=_LIFT_ALL) for _ in range(2)))

    def follow(self, layer: Layer) -> None:
        for transform, sign in zip(self, (1, -1), strict=True):
            transform.args = {"baseline": float(layer.baseline), "cap": float(layer.cap), "sign": sign}


def is_lifted(layer: Layer) -> bool:
    return bool(layer.baseline) or layer.cap < np.inf


def glyph_of(shape: Shape, lift: Lift | None) -> Any:
    shape = shape._replace(colour=colour(shape.colour), edge=colour(shape.edge))
    lifted = {} if lift is None else {"transform": lift.up}
    x, x0 = field(shape.x), field(shape.x0)
    y, y0 = (value(FLOOR, **lifted) if name is None else field(name, **lifted) for name in (shape.y, shape.y0))
    if shape.mirrored and lift:
        y0 = field(shape.y, transform=lift.down)
    line = {"line_color": shape.colour, "line_alpha": shape.opacity, "line_width": shape.size}
    fill = {"fill_color": shape.colour, "fill_alpha": shape.opacity}
    outlined = fill | {"line_color": shape.edge, "line_alpha": shape.edge_opacity}
    match shape.form:
        case "line" if shape.steps:
            return models.Step(x=x, y=y, mode="after", **line)
        case "line":
            return models.Line(x=x, y=y, line_dash=shape.dash, **line)
        case "area":
            return models.VArea(x=x, y1=y0, y2=y, **fill)
        case "segments":
            return models.Segment(x0=x0, y0=y0, x1=x, y1=y, **line)
        case "bars":
            return models.Quad(left=x0, right=x, bottom=y0, top=y, **outlined)
        case "points":
            return models.Scatter(x=x, y=y, size=shape.size, **outlined)
        case "polygon":  # not Patches or MultiPolygons, on which the browser fails if it paints during a change
            return models.Patch(x=x, y=y, **outlined)
        case "text":
            return models.Text(x=x, y=y, text="text", **_lettering(shape))
    red, green, blue = bytes.fromhex(as_hex(shape.colour)[1:] if shape.colour[0] != "#" else shape.colour[1:])
    shades = [RGB(red, green, blue, alpha) for alpha in np.linspace(0, float(shape.opacity), SHADES).tolist()]
    mapper = models.LinearColorMapper(
        palette=shades if shape.opacity else shades[:1], low=0, high=1, nan_color=shades[0]
    )
    return models.Image(image="shade", x=x0, y=y0, dw="width", dh="height", color_mapper=mapper)


def _lettering(shape: Shape) -> dict[str, Any]:
    return {
        "text_color": shape.colour,
        "text_font": _FONT,
        "text_font_size": f"{shape.size}px",
        "text_font_style": "bold" if shape.bold else "normal",
        "text_align": shape.align or field("align"),
        "text_baseline": shape.rests_on,
        "x_offset": shape.shift[0],
        "y_offset": -shape.shift[1],
    }


def source_data(layer: Layer, log_y: bool) -> dict[str, Any]:
    data: dict[str, Any] = dict(layer.data)
    if log_y and layer.panel is None:
        data |= {name: np.maximum(data[name], FLOOR) for name in data.keys() & {"y", "lower", "upper"}}
    for shape in (shape for shape in layer.shapes if shape.form == "image"):
        data |= {"width": data[shape.x] - data[shape.x0], "height": data[str(shape.y)] - data[str(shape.y0)]}
        data |= {name: list(grids.astype(np.float32)) for name, grids in data.items() if grids.ndim == 3}
    return {name: _sendable(values) for name, values in data.items()}


def _sendable(values: Any) -> Any:
    """An empty array goes as a list, like one of words: in a notebook, its update would never arrive."""
    return values if isinstance(values, list) or (len(values) and values.dtype.kind == "f") else values.tolist()
