"""Bokeh's glyph for each shape, and a layer's columns as Bokeh takes them."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.colors import RGB
from bokeh.core.properties import field, value

from kdeviz.scene.scene import Layer, Shape

FLOOR = 1e-300  # stands for zero on a logarithmic axis
SHADES = 64  # of an image
_FONT = value("Helvetica, Arial, sans-serif")


def glyph_of(shape: Shape, baseline: Any) -> Any:
    """`baseline` is the Dodge that lifts its heights, or None."""
    lifted = {} if baseline is None else {"transform": baseline}
    x, x0 = field(shape.x), field(shape.x0)
    y, y0 = (value(FLOOR, **lifted) if name is None else field(name, **lifted) for name in (shape.y, shape.y0))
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
    red, green, blue = bytes.fromhex(shape.colour[1:])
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
        "text_baseline": "top" if shape.hangs else "bottom",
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
