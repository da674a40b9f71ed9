"""A scene of two columns on Matplotlib's axes. They are in the data's units, so more can be drawn on them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kdeviz.charts.joint import look
from kdeviz.charts.paper import add_legend, literal
from kdeviz.charts.picture_files import save_figure
from kdeviz.charts.style import GREY, colour
from kdeviz.estimation.arrays import Floats
from kdeviz.joint_scene.scene import JointScene
from kdeviz.joint_scene.study import LogAxes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (7.0, 5.6)  # in inches
POINTS_PER_PIXEL = 0.75


def logarithmic_axes(ax: "Axes") -> LogAxes:
    """True for one that the caller has made so. The others are left to the data."""
    return ax.get_xscale() == "log" or None, ax.get_yscale() == "log" or None


def draw_joint(scene: JointScene, ax: "Axes") -> None:
    """The columns' own curves go on narrow axes past the top and the right."""
    _frame(scene, ax)
    _draw_areas(scene, ax)
    _draw_marks(scene, ax)
    _draw_margins(scene, ax)
    across, up = (side.axis.value(side.view) for side in scene.sides)
    ax.set(xlim=across, ylim=up)


def save_joint_picture(scene: JointScene, path: Path, title: str) -> list[str]:
    """Write a .png, .svg or .pdf file. Returns notes on what could not be drawn."""

    def draw(ax: "Axes") -> None:
        draw_joint(scene, ax)
        ax.set_title(literal(scene.subtitle), y=1.02 + look.MARGIN_ROOM, fontsize="medium", color="0.35")

    return save_figure(draw, path, literal(title), SIZE)


def _frame(scene: JointScene, ax: "Axes") -> None:
    for side, name, axis in zip(scene.sides, "xy", (ax.xaxis, ax.yaxis), strict=True):
        if not side.axis.is_linear and axis.get_scale() != "log":
            getattr(ax, f"set_{name}scale")("function", functions=(side.axis.place, side.axis.value))
        getattr(ax, f"set_{name}lim")(side.axis.value(side.view))
        if (ticks := look.ticks(side)) is not None and axis.get_scale() != "log":
            axis.set_ticks(side.axis.value(list(ticks)), list(map(literal, ticks.values())))
        axis.set_label_text(literal(side.label))
    ax.spines[["top", "right"]].set_visible(False)


def _values(scene: JointScene, places: Any) -> Floats:
    """From positions to the data's units, with x and y along the last axis."""
    return np.stack([side.axis.value(np.asarray(places)[..., axis]) for axis, side in enumerate(scene.sides)], axis=-1)


def _draw_areas(scene: JointScene, ax: "Axes") -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    if scene.heat is not None:
        pixels = look.heat_pixels(scene)
        x, y = (side.axis.value(side.cells(n)[0]) for side, n in zip(scene.sides, pixels.shape[1::-1], strict=True))
        ax.pcolormesh(x, y, pixels / 255, rasterized=True)
    areas = [
        (each.series, [r for rings in each.polygons for r in rings], look.region_fill(scene)) for each in scene.regions
    ]
    areas += [(each.series, [np.vstack([each.outline, each.outline[:1]])], look.RIBBON_FILL) for each in scene.ribbons]
    for series, rings, fill in areas:
        outline = Outline.make_compound_path(*(Outline(_values(scene, ring), closed=True) for ring in rings))
        hue = colour(scene.colour_of(series))
        ax.add_artist(PathPatch(outline, facecolor=(hue, fill), edgecolor=hue, linewidth=0.7))


def _draw_marks(scene: JointScene, ax: "Axes") -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Patch

    style: dict[str, Any] = {"alpha": look.POINT_OPACITY, "linewidths": 0}
    for points in scene.points:
        x, y = _values(scene, np.column_stack([points.x, points.y])).T
        ax.scatter(x, y, s=7, color=colour(scene.colour_of(points.series)), **style)
    if scene.dots:
        x, y = _values(scene, [(dot.x, dot.y) for dot in scene.dots]).T
        areas = (POINTS_PER_PIXEL * np.array(look.dot_sizes(scene))) ** 2
        ax.scatter(x, y, s=areas, color=[colour(scene.colour_of(dot.series)) for dot in scene.dots], **style)
    for segments, opacity, hue, width in look.percentile_strokes(scene):
        colours = [(hue, alpha) for alpha in opacity.tolist()]
        lines = LineCollection(list(_values(scene, segments)), colors=colours, linewidths=POINTS_PER_PIXEL * width)
        ax.add_collection(lines, autolim=False)
    for label in scene.labels:
        x, y = _values(scene, (label.x, label.y))
        text: dict[str, Any] = {"ha": "right", "va": "top", "color": GREY, "fontsize": "small"}
        ax.annotate(label.text, (x, y), (-3, -3), textcoords="offset points", annotation_clip=False, **text)
    if any(scene.series):
        patches = [Patch(color=colour(scene.colour_of(number)), alpha=0.6) for number in range(len(scene.series))]
        add_legend(ax, list(zip(scene.series, patches, strict=True)))


def _draw_margins(scene: JointScene, ax: "Axes") -> None:
    top = ax.inset_axes((0, 1.01, 1, look.MARGIN_ROOM), sharex=ax, ylim=(0, 1.05))
    right = ax.inset_axes((1.01, 0, look.MARGIN_ROOM, 1), sharey=ax, xlim=(0, 1.05))
    top.set_axis_off()
    right.set_axis_off()
    for curve in scene.margins:
        fill, stems = (top.fill_between, top.vlines) if curve.axis == 0 else (right.fill_betweenx, right.hlines)
        value, hue = scene.sides[curve.axis].axis.value, colour(scene.colour_of(curve.series))
        fill(value(curve.positions), curve.heights, facecolor=(hue, look.CURVE_FILL), edgecolor=hue, linewidth=0.8)
        stems(value(list(curve.stems)), 0, look.stem_heights(scene, curve), color=hue, linewidth=2)
