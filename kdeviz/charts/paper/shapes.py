"""A scene's layers on axes that are in the data's units, so that a caller can add to the picture."""

import copy
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from kdeviz.charts.paper.labels import Referee, along, literal, points_per_pixel
from kdeviz.estimation.arrays import Floats
from kdeviz.scene.scene import INK, Layer, Panel, Scene, Shape

UNLISTED = "_nolegend_"  # the one label that `ax.legend(["a", "b"])` passes over
LINE_POINTS = 0.5  # for each pixel of a line's width and each point of the style's own lines
_ANCHORS = {"bottom": "bottom", "middle": "center", "top": "top"}

Painted = list[tuple[Layer, Artist]]


def paint(scene: Scene, ax: Axes, palette: Sequence[Any]) -> Painted:
    """The layers alone. They leave the limits as they are, or a curve's farthest tail would set the view."""
    painted, limits = Painted(), (ax.dataLim, ax.ignore_existing_data_limits)
    ax.dataLim = copy.deepcopy(ax.dataLim)
    for layer in scene.layers:
        own = _narrow_axes(ax, layer.panel) if layer.panel and layer.panel.start >= 1 else ax
        if len(layer.data["x"]) and not (layer.entry and layer.entry in scene.hidden):
            for shape in (_coloured(shape, palette) for shape in layer.shapes if shape.opacity):
                painted += [(layer, artist) for artist in _draw(own, scene, layer, shape)]
    ax.dataLim, ax.ignore_existing_data_limits = limits
    for _, artist in painted:
        artist.set(label=UNLISTED, in_layout=False)
    return painted


def _coloured(shape: Shape, palette: Sequence[Any]) -> Shape:
    def own(colour: Any) -> Any:
        if isinstance(colour, int):
            return palette[colour % len(palette)]
        if (isinstance(colour, str) and colour.startswith("rgb")) or (isinstance(colour, tuple) and max(colour) > 1):
            return _from_css(colour)
        return rcParams["text.color"] if colour is INK else colour

    return shape._replace(colour=own(shape.colour), edge=own(shape.edge))


def _from_css(colour: Any) -> tuple[float, ...]:
    """Of a `Chart`'s layer: red, green and blue up to 255, and perhaps an opacity."""
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", str(colour)))
    return red / 255, green / 255, blue / 255, *opacity


def _narrow_axes(ax: Axes, panel: Panel) -> Any:
    """For a panel outside the main one. Later pictures on the same axes share it."""
    if found := [child for child in ax.child_axes if child.get_gid() == repr(panel)]:
        return found[0]
    if panel.along == "x":
        narrow = ax.inset_axes((0, panel.start, 1, panel.end - panel.start), sharex=ax, ylim=(0, 1.05))
    else:
        narrow = ax.inset_axes((panel.start, 0, panel.end - panel.start, 1), sharey=ax, xlim=(0, 1.05))
    narrow.set_gid(repr(panel))
    narrow.set_axis_off()
    return narrow


def _draw(ax: Axes, scene: Scene, layer: Layer, shape: Shape) -> list[Any]:
    data, panel, frame = layer.data, layer.panel, dict[str, Any]()
    x_axis, y_axis = (
        axis if not panel or panel.along == side else None for side, axis in (("x", scene.axis), ("y", scene.y_axis))
    )
    x, x0 = (along(x_axis, data.get(name, data["x"])) for name in (shape.x, shape.x0))
    y, y0 = (np.minimum(data[name], layer.cap) if name else np.zeros(len(x)) for name in (shape.y, shape.y0))
    y, y0 = (along(y_axis, layer.baseline + heights) for heights in (y, -y if shape.mirrored else y0))
    if panel and panel.start < 1:  # its heights are shares of the main panel's
        y, frame = panel.start + (panel.end - panel.start) * y, {"transform": ax.get_xaxis_transform()}
    opacity, size = (data[given] if isinstance(given, str) else given for given in (shape.opacity, shape.size))
    size = LINE_POINTS * rcParams["lines.linewidth"] * size
    colours, edge = to_rgba_array(shape.colour, opacity), to_rgba(shape.edge or "none", shape.edge_opacity)
    match shape.form:
        case "line":
            steps = "steps-post" if shape.steps else "default"
            return ax.plot(
                x, y, color=shape.colour, lw=size, ls=shape.dash, drawstyle=steps, scalex=False, scaley=False
            )
        case "area":
            return [_collected(ax, PolyCollection(_strips(x, y0, y), facecolors=colours, lw=0))]
        case "segments":
            lines = list(np.array([(x0, y0), (x, y)]).transpose(2, 0, 1))
            return [_collected(ax, LineCollection(lines, colors=colours, lw=size))]
        case "bars":
            corners = list(np.array([(x0, y0), (x0, y), (x, y), (x, y0)]).transpose(2, 0, 1))
            return [_collected(ax, PolyCollection(corners, facecolors=colours, edgecolors=edge, lw=0.5))]
        case "points":
            style = {"s": size**2, "color": colours, "edgecolor": edge, "lw": 0.7, "zorder": 3 if shape.edge else 1}
            return [ax.scatter(x, y, marker="o", **style, **frame)]
        case "polygon":
            return [ax.add_artist(PathPatch(_rings(x, y), facecolor=tuple(colours[0]), edgecolor=edge, lw=0.7))]
        case "text":
            return _write(ax, x, y, layer, shape)
    (shade,), left, right = data["shade"], data[shape.x0][0], data[shape.x][0]
    bottom, top = data[str(shape.y0)][0], data[str(shape.y)][0]
    pixels = np.dstack([np.broadcast_to(colours[0, :3], (*shade.shape, 3)), colours[0, 3] * shade])
    across, up = np.linspace(left, right, shade.shape[1] + 1), np.linspace(bottom, top, len(shade) + 1)
    return [ax.pcolormesh(along(x_axis, across), along(y_axis, up), pixels, rasterized=True)]


def _collected(ax: Axes, collection: Any) -> Any:
    return ax.add_collection(collection, autolim=False)


def _strips(x: Floats, lower: Floats, upper: Floats) -> list[Floats]:
    """The outline of each stretch in which all three are known."""
    known = np.flatnonzero(np.isfinite(x + lower + upper))
    runs = np.split(known, 1 + np.flatnonzero(np.diff(known) > 1))
    return [np.column_stack([np.r_[x[run], x[run][::-1]], np.r_[upper[run], lower[run][::-1]]]) for run in runs]


def _rings(x: Floats, y: Floats) -> Path:
    parts = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
    rings = [part[~np.isnan(part[:, 0])] for part in parts]
    return Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings if len(ring)))


def _write(ax: Axes, x: Floats, y: Floats, layer: Layer, shape: Shape) -> list[Any]:
    scale, texts = points_per_pixel(), []
    style: dict[str, Any] = {
        "color": shape.colour,
        "fontsize": scale * float(shape.size),
        "va": _ANCHORS[shape.rests_on],
    }
    style |= {"textcoords": "offset points", "xytext": (scale * shape.shift[0], scale * shape.shift[1])}
    if shape.rank > 0:  # it may stand over a curve
        style["bbox"] = {"facecolor": (ax.get_facecolor(), 0.6), "pad": 0.3, "lw": 0}
    for row in np.flatnonzero(layer.data["text"] != ""):
        align = shape.align or layer.data["align"][row]
        texts.append(ax.annotate(literal(layer.data["text"][row]), (x[row], y[row]), ha=align, **style))
        Referee.of(ax).watch(texts[-1], (shape.rank, -y[row]))
    return texts
