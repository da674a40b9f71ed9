"""Named rows on axes that may have some already, of their own or shared."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from kdeviz.charts.paper.labels import measure_in, points_per_pixel
from kdeviz.estimation.arrays import Interval
from kdeviz.scene.fitting import Room
from kdeviz.scene.lettering import wrapped
from kdeviz.scene.scene import Layer, Scene

ROW_LABELS = 0.4  # of the axes' width: the most that the names of rows may take
SMALLEST_LETTERS = 4.5  # points, down to which those shrink
MOST_LINES = 5


def on_the_rows_of(earlier: Scene | None, scene: Scene) -> Scene:
    """Each of its rows on the earlier one of that name, or else below them all, and as high as those."""
    if not (earlier and earlier.row_height and scene.row_height):
        return scene
    stretch, places = earlier.row_height / scene.row_height, _by_name(earlier)
    for name in _by_name(scene):
        places.setdefault(name, min(places.values(), default=earlier.row_height) - earlier.row_height)
    baselines = {at: places[name] for name, at in _by_name(scene).items()}

    def moved(layer: Layer) -> Layer:
        heights = {name for shape in layer.shapes for name in (shape.y, shape.y0) if name}
        data = layer.data | {name: stretch * layer.data[name] for name in heights}
        baseline = baselines.get(layer.baseline, stretch * layer.baseline)
        return layer._replace(data=data, baseline=baseline, cap=stretch * layer.cap)

    lowest = min(places.values(), default=0.0) + stretch * scene.y_range.lower
    highest = max(places.values(), default=0.0) + stretch * (scene.y_range.upper - max(baselines, default=0.0))
    names, y_range = {at: name for (name, _), at in places.items()}, Interval(lowest, highest)
    return replace(
        scene, layers=[*map(moved, scene.layers)], y_ticks=names, y_range=y_range, row_height=earlier.row_height
    )


def _by_name(scene: Scene) -> dict[tuple[str, int], float]:
    """A name comes again in each panel."""
    names = list((scene.y_ticks or {}).items())
    return {(name, sum(other == name for _, other in names[:place])): at for place, (at, name) in enumerate(names)}


def with_names_fitted(scene: Scene, ax: Axes, room: Room) -> tuple[Scene, Room]:
    """They shrink where the rows are many, and wrap where they are long. They take room from the frame."""
    if not (scene.rows and scene.y_ticks):
        return scene, room
    scale, font = points_per_pixel(), ax.yaxis.get_major_ticks(1)[0].label1.get_fontproperties().copy()
    pitch = scale * np.diff(np.sort(room.up(scene, np.array(list(scene.y_ticks))))).min(initial=room.height)
    if pitch / 1.15 < font.get_size_in_points():
        font.set_size(max(pitch / 1.15, SMALLEST_LETTERS))
        ax.tick_params("y", labelsize=font.get_size_in_points())
    measure, lines = measure_in(font), min(max(int(pitch / (1.3 * font.get_size_in_points())), 1), MOST_LINES)
    names = {at: wrapped(name, ROW_LABELS * scale * room.width, measure, lines) for at, name in scene.y_ticks.items()}
    widest = max(map(measure, names.values())) / scale
    return replace(scene, y_ticks=names), room._replace(width=room.width - max(widest - 0.1 * room.width, 0))
