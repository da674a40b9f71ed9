"""A chart built layer by layer: the counterpart of the MQL5 article's CLinDraw."""

import os
import re
import tempfile
import warnings
import webbrowser
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from bokeh.core.properties import Color

from kdeviz.charts.figure import page_of
from kdeviz.charts.paper import PICTURES
from kdeviz.charts.style import packed
from kdeviz.errors import KdevizError, KdevizWarning
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.parameters import is_positive
from kdeviz.estimation.samples.labels import pairing
from kdeviz.estimation.samples.observations import as_column, as_floats
from kdeviz.scene.axis import Axis
from kdeviz.scene.plain import ROOM, plain_scene
from kdeviz.scene.scene import Layer, Scene, Shape
from kdeviz.scene.single import estimate_scene
from kdeviz.wording import counted, in_words

PAGES = (".html", ".htm")
SPLINE_POINTS = 2000  # at most, along a spline; a layer with as many points of its own is smooth already


class Chart:
    """Add layers from `(y)`, `(x, y)` or `(x, constant)`; each call returns the chart, so calls can be chained.

    A colour is a CSS colour or, as in the article, "red,green,blue,opacity". In a notebook the chart shows itself.
    """

    def __init__(self, title: str = "", subtitle: str = "", x_label: str = "", y_label: str = "", legend: bool = True):
        self.title, self.subtitle, self.x_label, self.y_label, self.legend = title, subtitle, x_label, y_label, legend
        self.estimates: dict[str, Any] = {}  # of a chart from `kdeviz.plot`: each curve's, by its label
        self._layers: list[Layer] = []
        self._scene: Scene | None = None  # of an estimate, which the layers are drawn over

    def line(self, x: Any = None, y: Any = None, name: str = "", width: float = 2, color: str | None = None) -> Self:
        """Join the points by straight lines."""
        return self._add("line", *_points(x, y), name, color, width)

    def spline(self, x: Any = None, y: Any = None, name: str = "", width: float = 2, color: str | None = None) -> Self:
        """Join the points by a smooth curve that never overshoots them."""
        return self._add("line", *_smoothed(*_points(x, y)), name, color, width)

    def scatter(self, x: Any = None, y: Any = None, name: str = "", width: float = 5, color: str | None = None) -> Self:
        """Mark each point with a dot `width` pixels across."""
        return self._add("points", *_points(x, y), name, color, width)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write what the suffix names: .html, one page that works offline, or a picture such as .pdf, .svg or .png."""
        file = Path(path)
        if (suffix := file.suffix.lower()) in PICTURES:
            from kdeviz.charts.paper.files import picture

            content, notes = picture(self._whole(), suffix[1:])
            file.write_bytes(content)
            for note in notes:
                warnings.warn(note, KdevizWarning, stacklevel=2)
        elif suffix[1:].isalpha() and suffix not in PAGES:
            raise KdevizError(f"Cannot write '{file}': the name must end in {in_words([PAGES[0], *PICTURES], 'or')}.")
        else:
            file.write_text(self._page(), encoding="utf-8")
        return file

    def show(self) -> Path:
        """Open the chart in the default browser, from a temporary file."""
        file = self.save(Path(tempfile.mkdtemp(prefix="kdeviz-"), "chart.html"))
        webbrowser.open(file.as_uri())
        return file

    def _repr_html_(self) -> str:
        write = "function (page) { document.write(page); document.close() }"
        page = f"&lt;script&gt;onload = function () {{ {packed(self._page())}.then({write}) }}&lt;/script&gt;"
        return f'<iframe title="Chart" srcdoc="{page}" style="width:100%;height:440px;border:0"></iframe>'

    def _add(self, form: Any, x: Floats, y: Floats, name: str, color: str | None, width: float) -> Self:
        if not is_positive(width):
            raise KdevizError(f"width must be a positive number, not {width!r}.")
        number = len(self._layers) + (len(self._scene.curves) if self._scene else 0)
        shape, name = Shape(form, number if color is None else chosen_colour(color), size=width), str(name or "")
        self._layers.append(Layer("layer", len(self._layers), name, {"x": x, "y": y}, (shape,), entry=name, hover=name))
        return self

    def _page(self) -> str:
        return page_of(self._whole())

    def _whole(self) -> Scene:
        """The layers are drawn over the estimate's scene, which is made tall enough for them, or else on their own."""
        scene = self._scene or replace(plain_scene(self._layers), layers=[])
        layers = [_on_the_axes(layer, scene) for layer in self._layers]
        y_range = scene.y_range
        if scene.y_axis is None:
            heights = np.concatenate([y_range, *((1 + ROOM) * layer.data["y"] for layer in layers)])
            y_range = Interval(heights[np.isfinite(heights)].min(), heights[np.isfinite(heights)].max())
        words: Any = {name: str(getattr(self, name)) for name in ("title", "subtitle", "x_label", "y_label")}
        legend = scene.legend if self.legend else "none"
        names = scene.names_curves and self.legend
        return replace(scene, layers=scene.layers + layers, y_range=y_range, legend=legend, names_curves=names, **words)


def _on_the_axes(layer: Layer, scene: Scene) -> Layer:
    """Over two columns, the tip is about the regions and not about a layer."""
    data = {"x": scene.axis.place(layer.data["x"]), "y": (scene.y_axis or Axis()).place(layer.data["y"])}
    return layer._replace(data=data, hover=layer.hover if any(tip.written == "name" for tip in scene.tips) else None)


def density_chart(estimate: Estimate, band: Band | None, label: str | None = None, color: Any = None) -> Chart:
    if not isinstance(band, Band | None):
        raise KdevizError(
            f"band must be what band() returns, not {type(band).__name__}. Give Matplotlib axes by name, as ax=."
        )
    color = None if color is None else chosen_colour(color)
    return scene_chart(estimate_scene(estimate, band, label=None if label is None else str(label), colour=color))


def scene_chart(scene: Scene) -> Chart:
    chart = Chart(scene.title, scene.subtitle, scene.x_label, scene.y_label)
    chart._scene = scene
    return chart


def _points(x: Any, y: Any) -> tuple[Floats, Floats]:
    if x is None and y is None:
        raise KdevizError("A layer needs y, or x and y, or x and a constant.")
    if x is None or y is None:
        heights = as_column(x if y is None else y, "y values")
        return np.arange(len(heights), dtype=float), heights
    places = as_column(x, "x values")
    if np.ndim(y) == 0:
        return places, np.full(len(places), as_floats(y, "y values"))
    heights = as_column(y, "y values")[pairing(y, x, "y values")]
    if len(heights) != len(places):
        raise KdevizError(
            f"The layer has {counted(len(places), 'x value')} and {counted(len(heights), 'y value')}. "
            "Give them the same length."
        )
    return places, heights


def _smoothed(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A monotone cubic through the finite points, in x if that ascends and otherwise in their order."""
    from scipy.interpolate import PchipInterpolator

    points = np.array([x, y])[:, np.isfinite(x) & np.isfinite(y)]
    count = points.shape[1]
    if not 2 < count < SPLINE_POINTS:
        return x, y
    along = points[0] if (np.diff(points[0]) > 0).all() else np.arange(count)
    finer = np.interp(np.linspace(0, count - 1, (count - 1) * (SPLINE_POINTS // count) + 1), np.arange(count), along)
    smooth_x, smooth_y = PchipInterpolator(along, points, axis=1)(finer)
    return smooth_x, smooth_y


def chosen_colour(color: Any) -> Any:
    """As CSS has it. "C1" is the second of the palette, as in Matplotlib."""
    if re.fullmatch(r"C\d+", str(color)):
        return int(color[1:])
    bare = isinstance(color, str) and re.fullmatch(r"[\d. ]+(,[\d. ]+){2,3}", color)
    css = f"{'rgba' if color.count(',') == 3 else 'rgb'}({color})" if bare else color
    if not Color().is_valid(css):
        raise KdevizError(f"{color!r} is not a colour. Write a name, '#0072b2' or '200,120,70,1'.")
    return css
