"""The Matplotlib painter: a scene on axes that are in the data's units, so that a caller can add to the picture."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kdeviz.charts.picture_files import save_figure
from kdeviz.estimation.arrays import Floats
from kdeviz.scene.axis import Axis, Ticks
from kdeviz.scene.scene import Layer, Panel, Scene, Shape

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT, HEIGHT_OF_TWO_COLUMNS = 7.0, 4.2, 5.6  # in inches
ROW_HEIGHT, AROUND_ROWS = 0.2, 2.0  # in inches: of a named row, and of the titles and margins
POINTS_PER_PIXEL = 0.75
LETTERS_ACROSS = 80  # of tick labels, in the width of the axes
LONGEST_LABEL = 32  # of a row or a legend entry


def logarithmic_axes(ax: "Axes | None") -> tuple[bool | None, bool | None]:
    """True for one that the caller has made so. The others are left to the data."""
    return (ax.get_xscale() == "log" or None, ax.get_yscale() == "log" or None) if ax else (None, None)


def draw_scene(scene: Scene, ax: "Axes", title: str | None = None) -> "Axes":
    """The whole chart as the app shows it, on empty axes. A `title` takes the subtitle's place."""
    _frame(scene, ax)
    paint(scene, ax)
    ax.set(xlim=along(scene.axis, scene.x_range), ylim=along(scene.y_axis, scene.y_range))
    tops = [layer.panel.end + 0.01 for layer in scene.layers if layer.panel and layer.panel.along == "x"]
    above: Any = {"y": max(tops)} if max(tops, default=0) > 1 else {}
    ax.set_title(literal(title or scene.subtitle), **above | ({} if title else {"fontsize": "medium", "color": "0.35"}))
    entries = [layer for layer in scene.listed if layer.entry not in scene.hidden and layer.kind != "strip"]
    if len(entries) > 1:
        corner = {"top_left": "upper left", "top_right": "upper right"}.get(scene.legend, "best")
        _add_legend(ax, entries, corner)
    return ax


def save_picture(scene: Scene, path: Path) -> list[str]:
    """Write a .png, .svg or .pdf file. Returns notes on what could not be drawn."""
    height = HEIGHT_OF_TWO_COLUMNS if scene.y_axis else max(HEIGHT, AROUND_ROWS + ROW_HEIGHT * scene.rows)
    return save_figure(partial(draw_scene, scene), path, literal(scene.title), (WIDTH, height))


def _frame(scene: Scene, ax: "Axes") -> None:
    """An axis that the caller has made logarithmic keeps its own ticks."""
    if scene.log_y:
        ax.set_yscale("log")
    sides = ("x", scene.axis, scene.x_range, scene.x_ticks), ("y", scene.y_axis, scene.y_range, scene.y_ticks)
    for (name, axis, view, ticks), own in zip(sides, (ax.xaxis, ax.yaxis), strict=True):
        if axis and own.get_scale() == "log" and not axis.is_linear:
            continue
        if axis and not axis.is_linear:
            getattr(ax, f"set_{name}scale")("function", functions=(axis.place, axis.value))
            getattr(ax, f"set_{name}lim")(axis.value(view))
        if ticks is not None:
            labels = (
                fitting_labels(scene, ticks) if name == "x" else [literal(one, LONGEST_LABEL) for one in ticks.values()]
            )
            own.set_ticks(along(axis, list(ticks)), labels)
        elif axis and own.get_scale() == "linear":
            ax.ticklabel_format(axis="x" if name == "x" else "y", scilimits=(-7, 10), useOffset=False)
    ax.set(xlabel=literal(scene.x_label), ylabel=literal(scene.y_label), axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")


def paint(scene: Scene, ax: "Axes") -> None:
    """The layers alone. A panel outside the main one gets narrow axes of its own."""
    outside: dict[Panel | None, Axes] = {}
    for layer in scene.layers:
        if layer.panel and layer.panel.start >= 1 and layer.panel not in outside:
            outside[layer.panel] = _narrow_axes(ax, layer.panel)
        if len(layer.data["x"]) and not (layer.entry and layer.entry in scene.hidden):
            for shape in (shape for shape in layer.shapes if shape.opacity):
                _draw(outside.get(layer.panel, ax), scene, layer, shape)


def _narrow_axes(ax: "Axes", panel: Panel) -> "Axes":
    if panel.along == "x":
        narrow = ax.inset_axes((0, panel.start, 1, panel.end - panel.start), sharex=ax, ylim=(0, 1.05))
    else:
        narrow = ax.inset_axes((panel.start, 0, panel.end - panel.start, 1), sharey=ax, xlim=(0, 1.05))
    narrow.set_axis_off()
    return narrow


def _draw(ax: "Axes", scene: Scene, layer: Layer, shape: Shape) -> None:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import to_rgba, to_rgba_array
    from matplotlib.patches import PathPatch

    data, panel, frame = layer.data, layer.panel, dict[str, Any]()
    x_axis, y_axis = (
        axis if not panel or panel.along == side else None for side, axis in (("x", scene.axis), ("y", scene.y_axis))
    )
    x, x0 = (along(x_axis, data.get(name, data["x"])) for name in (shape.x, shape.x0))
    y, y0 = (along(y_axis, layer.baseline + (data[name] if name else 0 * x)) for name in (shape.y, shape.y0))
    if panel and panel.start < 1:  # its heights are shares of the main panel's
        y, frame = panel.start + (panel.end - panel.start) * y, {"transform": ax.get_xaxis_transform()}
    opacity, size = (data[given] if isinstance(given, str) else given for given in (shape.opacity, shape.size))
    size, edge = POINTS_PER_PIXEL * size, to_rgba(shape.edge, shape.edge_opacity) if shape.edge else "none"
    colours = to_rgba_array(shape.colour, opacity)
    match shape.form:
        case "line":
            steps = "steps-post" if shape.steps else "default"
            ax.plot(x, y, color=shape.colour, lw=size, ls=shape.dash, drawstyle=steps)
        case "area":
            ax.fill_between(x, y0, y, color=shape.colour, alpha=opacity, lw=0)
        case "segments":
            ax.add_collection(
                LineCollection(list(np.array([(x0, y0), (x, y)]).transpose(2, 0, 1)), colors=colours, lw=size)
            )
        case "bars":
            corners = np.array([(x0, y0), (x0, y), (x, y), (x, y0)]).transpose(2, 0, 1)
            ax.add_collection(PolyCollection(list(corners), facecolors=colours, edgecolors=edge, lw=0.5))
        case "points":
            ax.scatter(x, y, s=size**2, color=colours, edgecolor=edge, zorder=3 if shape.edge else 1, **frame)
        case "polygon":
            ax.add_artist(PathPatch(_rings(x, y), facecolor=tuple(colours[0]), edgecolor=edge, lw=0.7))
        case "text":
            _write(ax, x, y, layer, shape)
        case "image":
            (shade,), left, right = data["shade"], data[shape.x0][0], data[shape.x][0]
            bottom, top = data[str(shape.y0)][0], data[str(shape.y)][0]
            pixels = np.dstack([np.broadcast_to(colours[0, :3], (*shade.shape, 3)), colours[0, 3] * shade])
            across, up = np.linspace(left, right, shade.shape[1] + 1), np.linspace(bottom, top, len(shade) + 1)
            ax.pcolormesh(along(x_axis, across), along(y_axis, up), pixels, rasterized=True)


def _rings(x: Floats, y: Floats) -> Any:
    from matplotlib.path import Path as Outline

    parts = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
    rings = [part[~np.isnan(part[:, 0])] for part in parts]
    return Outline.make_compound_path(*(Outline(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))


def _write(ax: "Axes", x: Floats, y: Floats, layer: Layer, shape: Shape) -> None:
    style: dict[str, Any] = {"color": shape.colour, "fontsize": POINTS_PER_PIXEL * float(shape.size)}
    style |= {"va": "top" if shape.hangs else "bottom", "textcoords": "offset points"}
    shift = POINTS_PER_PIXEL * shape.shift[0], POINTS_PER_PIXEL * shape.shift[1]
    for number, words in enumerate(layer.data["text"]):
        if words:
            align = shape.align or layer.data["align"][number]
            ax.annotate(literal(words), (x[number], y[number]), shift, ha=align, **style)


def along(axis: Axis | None, positions: Any) -> Floats:
    """On a logarithmic axis Matplotlib is given the values themselves."""
    return np.asarray(positions) if axis is None or axis.is_linear else axis.value(positions)


def fitting_labels(scene: Scene, ticks: Ticks) -> list[str]:
    """Each tick's label, or none where it would run into a neighbour's. Powers of ten, and 0, are placed first."""
    letter = (scene.x_range.upper - scene.x_range.lower) / LETTERS_ACROSS
    first = {at: label for at, label in ticks.items() if scene.axis.is_linear or label.strip("-0.,") in ("", "1")}
    kept: dict[float, str] = {}
    for at, label in (first | ticks).items():
        if all(abs(at - other) >= letter * ((len(label) + len(text)) / 2 + 1) for other, text in kept.items()):
            kept[at] = label
    return [literal(kept.get(at, "")) for at in ticks]


def _add_legend(ax: "Axes", entries: list[Layer], corner: Any) -> None:
    """The labels are set afterwards, because Matplotlib would leave out one that starts with an underscore."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    def swatch(shape: Shape) -> Any:
        if shape.form == "line":
            return Line2D([], [], color=shape.colour, lw=POINTS_PER_PIXEL * float(shape.size), ls=shape.dash)
        return Patch(facecolor=(shape.colour, float(shape.opacity)), edgecolor=shape.edge or "none")

    legend = ax.legend([swatch(one.shapes[-1]) for one in entries], ["·"] * len(entries), loc=corner, fontsize="small")
    legend.get_frame().set_linewidth(0)
    for text, layer in zip(legend.get_texts(), entries, strict=True):
        text.set_text(literal(layer.label, LONGEST_LABEL))


def literal(text: str, most: int = 200) -> str:
    """Users' text, which must not be read as mathtext between two dollar signs, nor put control codes into an SVG."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return (line if len(line) <= most else line[: most - 1] + "…").replace("$", r"\$")
