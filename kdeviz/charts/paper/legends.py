"""A legend that covers nothing: in a free corner, or else in room that is made for it above the data."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.text import Text

from kdeviz.charts.paper.labels import literal, measure_in, points_per_pixel
from kdeviz.charts.paper.shapes import Painted
from kdeviz.scene.fitting import Room, free_corner, highest_pixel
from kdeviz.scene.lettering import wrapped
from kdeviz.scene.scene import Scene

SMALLER = 0.9  # than the style's legends
SPACING: dict[str, Any] = {"handlelength": 1.4, "handletextpad": 0.5, "columnspacing": 1.2, "labelspacing": 0.3}
BESIDE_A_LABEL = 3.1  # the width of all that, in sizes of the letters
LONGEST = 0.6  # of the frame's width, for one label
CORNERS: dict[Any, Any] = {"top_left": "upper left", "top_right": "upper right"}


def labelled(scene: Scene, painted: Painted) -> dict[str, Artist]:
    """The artist that stands for each entry. It gets the label, so that a caller's own legend finds it."""
    found = {}
    shapes = [(layer, artist) for layer, artist in painted if not layer.panel and not isinstance(artist, Text)]
    for listed in scene.listed:
        if own := [(layer, artist) for layer, artist in shapes if layer.entry == listed.entry]:
            chief = next((layer for layer, _ in own if layer.key == listed.key), own[0][0])
            found[listed.entry] = [artist for layer, artist in own if layer is chief][-1]
    is_one_curve = len(found) == 1 and scene.y_axis is None
    for entry, artist in found.items():
        artist.set_label("_child" if is_one_curve else literal(entry))
    return {} if is_one_curve else found


def unnamed(scene: Scene, entries: dict[str, Artist]) -> list[tuple[Artist, str]]:
    """Those that are not written beside their curves, and so need a legend."""
    beside = {layer.entry for layer in scene.of_kind("name") if len(layer.data["x"])}
    return [(one, literal(entry)) for entry, one in entries.items() if entry not in beside and scene.legend != "none"]


def add_legend(
    scene: Scene, ax: Axes, room: Room, own: list[tuple[Artist, str]], is_alone: bool
) -> tuple[float, float] | None:
    """If it needs room, this gives the top of the data and its own height, in the room's pixels."""
    if not is_alone:
        earlier = [one for one in zip(*ax.get_legend_handles_labels(), strict=True) if one not in own]
        legend = _legend(ax, [*earlier, *own], room, False)
        legend.set_loc("best")
        return None
    legend = _legend(ax, own, room, False)
    if corner := free_corner(scene, room, *_size(legend)):
        legend.set_loc(CORNERS[corner])
        return None
    legend = _legend(ax, own, room, True)
    if not ax.get_autoscaley_on():
        legend.set_loc("best")
    return highest_pixel(scene, room), _size(legend)[1]


def _legend(ax: Axes, entries: list[tuple[Artist, str]], room: Room, spread: bool) -> Legend:
    """The labels are set afterwards, because Matplotlib would leave out one that starts with an underscore."""
    size = SMALLER * FontProperties(size=rcParams["legend.fontsize"]).get_size_in_points()
    measure, width = measure_in(FontProperties(size=size)), room.width * points_per_pixel()
    labels = [wrapped(label, LONGEST * width, measure, 1) for _, label in entries]
    columns = max(int(width / (max(map(measure, labels)) + BESIDE_A_LABEL * size)), 1) if spread else 1
    handles, style = [artist for artist, _ in entries], {"fontsize": size, "frameon": False, **SPACING}
    legend = ax.legend(handles, ["·"] * len(labels), loc="upper center", ncols=min(columns, len(labels)), **style)
    legend.set_in_layout(False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return legend


def _size(legend: Legend) -> tuple[float, float]:
    """In a scene's pixels, with its distance from the frame."""
    margin = legend.borderaxespad * legend.prop.get_size_in_points()
    width, height = (np.array(legend.get_window_extent().size) * 72 / legend.figure.dpi + margin) / points_per_pixel()
    return width, height
