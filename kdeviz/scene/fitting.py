"""A scene in a frame of a known size: names beside its curves, labels that do not collide, a corner for its legend."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kdeviz.estimation.arrays import Floats
from kdeviz.scene.lettering import LINE, Box, usual_width, with_room
from kdeviz.scene.marks import CLEARANCE
from kdeviz.scene.scene import Layer, Scene, Shape

Corner = Literal["top_left", "top_right"]

COLUMNS = 240  # across the frame, in which the height of what is drawn is known
HEADROOM = 24  # pixels above the highest curve, for a label
NAME_SIZE = 12
NAME = Shape("text", None, size=NAME_SIZE, shift=(0, 2), align="center", bold=True, rank=-1)
LEAST_LEAD = 8  # pixels by which a curve must rise above the others, for a name above it to be its own
SOLID = 0.5  # the opacity above which a label cannot be read over a bar
GAP = 3  # pixels around a label
_LEFT_OF_ITS_PLACE = {"left": 0.0, "center": 0.5, "right": 1.0}
_BELOW_ITS_PLACE = {"bottom": 0.0, "middle": 0.5, "top": 1.0}


class Room(NamedTuple):
    """Of the main panel, in pixels."""

    width: float
    height: float
    measure: Callable[[str], float] = usual_width  # in sizes of the letters

    def across(self, scene: Scene, x: Floats) -> Floats:
        return self.width * (x - scene.x_range.lower) / (scene.x_range.upper - scene.x_range.lower)

    def up(self, scene: Scene, y: Floats) -> Floats:
        heights = np.append(y, scene.y_range)
        heights = np.log(np.maximum(heights, 1e-300)) if scene.log_y else heights
        return self.height * (heights[:-2] - heights[-2]) / (heights[-1] - heights[-2])

    def height_at(self, scene: Scene, pixels: float) -> float:
        (lower, upper), share = scene.y_range, pixels / self.height
        return lower * (upper / lower) ** share if scene.log_y else lower + (upper - lower) * share


def with_headroom(scene: Scene, room: Room) -> Scene:
    """A low frame needs a larger share of its height for the labels on top of its curves."""
    lacking = HEADROOM - room.height * (1 - 1 / CLEARANCE)
    if scene.y_axis or scene.rows or lacking <= 0:
        return scene
    return raised(scene, room, room.height / CLEARANCE, HEADROOM)


def raised(scene: Scene, room: Room, top: float, pixels: float) -> Scene:
    """With so many pixels free above the height `top`, though never more than half of all."""
    upper = room.height_at(scene, top / (1 - min(pixels / room.height, 0.5)))
    return replace(scene, y_range=scene.y_range._replace(upper=max(upper, scene.y_range.upper)))


def with_names(scene: Scene, room: Room) -> Scene:
    """A layer for each curve's name. They are empty unless every curve has a place where it is clearly on top."""
    if not scene.names_curves:
        return scene
    curves = [curve for curve in scene.curves if curve.entry not in scene.hidden]
    outlines = [_outline(scene, room, [curve]) for curve in curves]
    rest = _outline(scene, room, [one for one in scene.layers if one.kind not in ("curve", "peaks", "band")])
    boxes: list[Box] = []
    for number, curve in enumerate(curves):
        others = np.max([rest, *outlines[:number], *outlines[number + 1 :]], axis=0)
        if box := _above(outlines[number], others, 1.1 * NAME_SIZE * room.measure(curve.entry), room, boxes):
            boxes.append(box)
    found = dict(zip((curve.number for curve in curves), boxes, strict=False)) if len(boxes) == len(curves) else {}

    def name(curve: Layer) -> Layer:
        own = [found[curve.number]] if curve.number in found else []
        x = [np.interp((box.left + box.right) / 2, (0, room.width), scene.x_range) for box in own]
        data = {"x": np.array(x), "y": np.array([room.height_at(scene, box.bottom) for box in own])}
        data["text"] = np.array([curve.entry] * len(own), dtype=object)
        return Layer(
            "name", curve.number, "", data, (NAME._replace(colour=curve.shapes[-1].colour),), entry=curve.entry
        )

    return replace(scene, layers=[*scene.layers, *map(name, scene.curves)])


def _above(own: Floats, others: Floats, width: float, room: Room, taken: list[Box]) -> Box | None:
    """The place for a label that lies closest to the top of one outline, among those where no other is near."""
    column, height = room.width / COLUMNS, LINE * NAME_SIZE + GAP
    if (columns := int((width + 2 * GAP) / column) + 1) > COLUMNS:
        return None
    tops, rivals = (sliding_window_view(one, columns).max(axis=1) for one in (own, others))
    for start in np.argsort(-(tops + sliding_window_view(own, columns)[:, columns // 2] / 4), kind="stable"):
        box = Box(start * column, tops[start] + GAP, (start + columns) * column, tops[start] + GAP + height)
        if tops[start] - rivals[start] >= LEAST_LEAD and box.top <= room.height and not any(map(box.meets, taken)):
            return box
    return None


def thinned(scene: Scene, room: Room) -> Scene:
    """Without the labels that would collide with a solid bar or a label of a lower rank, or leave the frame."""
    labels = sorted(_labels(scene, room), key=lambda label: (label.rank, -label.box.bottom))
    fits = with_room(
        (label.box for label in labels), Box(-1, -1, room.width + 1, room.height + 1), [*_bars(scene, room)]
    )
    layers = list(scene.layers)
    for label in (label for label, has_room in zip(labels, fits, strict=True) if not has_room):
        data = layers[label.layer].data
        texts = np.where(np.arange(len(data["text"])) == label.row, "", data["text"]).astype(object)
        layers[label.layer] = layers[label.layer]._replace(data=data | {"text": texts})
    return replace(scene, layers=layers)


def free_corner(scene: Scene, room: Room, width: float, height: float) -> Corner | None:
    """The emptier of those in which a legend of this size would cover nothing."""
    outline, columns = _outline(scene, room, scene.layers), int(COLUMNS * width / room.width) + 1
    tops: dict[Corner, float] = {"top_right": outline[-columns:].max(), "top_left": 1.2 * outline[:columns].max() + 1}
    corner = min(tops, key=tops.__getitem__)
    top = (outline[-columns:] if corner == "top_right" else outline[:columns]).max()
    return corner if width <= room.width and top + height <= room.height else None


def highest_pixel(scene: Scene, room: Room) -> float:
    return min(float(_outline(scene, room, scene.layers).max()), room.height)


class _Label(NamedTuple):
    rank: int
    box: Box
    layer: int
    row: int


def _labels(scene: Scene, room: Room) -> Iterator[_Label]:
    for place, layer in enumerate(scene.layers):
        for shape in (shape for shape in layer.shapes if shape.form == "text"):
            x, y = _pixels(scene, room, layer, shape.x, shape.y)
            for row in np.flatnonzero(layer.data["text"] != ""):
                width = float(shape.size) * room.measure(layer.data["text"][row]) * (1.1 if shape.bold else 1)
                left = x[row] + shape.shift[0] - width * _LEFT_OF_ITS_PLACE[shape.align or layer.data["align"][row]]
                height = LINE * float(shape.size)
                bottom = y[row] + shape.shift[1] - height * _BELOW_ITS_PLACE[shape.rests_on]
                yield _Label(shape.rank, Box(left, bottom, left + width, bottom + height), place, int(row))


def _bars(scene: Scene, room: Room) -> Iterator[Box]:
    for layer in scene.layers:
        for shape in (shape for shape in layer.shapes if shape.form == "bars" and float(shape.opacity) > SOLID):
            corners = *_pixels(scene, room, layer, shape.x0, shape.y0), *_pixels(scene, room, layer, shape.x, shape.y)
            yield from (
                Box(left + 1, bottom, right - 1, top) for left, bottom, right, top in zip(*corners, strict=True)
            )


def _pixels(scene: Scene, room: Room, layer: Layer, x: str, y: str | None) -> tuple[Floats, Floats]:
    heights = np.zeros(len(layer.data[x])) if y is None else np.minimum(layer.data[y], layer.cap)
    return room.across(scene, layer.data[x]), room.up(scene, layer.baseline + heights)


def _outline(scene: Scene, room: Room, layers: list[Layer]) -> Floats:
    """For each column of the frame, the top of these layers with their labels."""
    tops, edges = np.zeros(COLUMNS), np.linspace(0, room.width, COLUMNS + 1)
    spans = [(one.box.left, one.box.right, one.box.top) for one in _labels(replace(scene, layers=layers), room)]
    for layer in (layer for layer in layers if layer.panel is None and len(layer.data["x"])):
        for shape in (shape for shape in layer.shapes if shape.opacity and shape.form != "text"):
            x, y = _pixels(scene, room, layer, shape.x, shape.y)
            inside = (x >= 0) & (x < room.width) & np.isfinite(y)
            np.maximum.at(tops, (x[inside] * COLUMNS / room.width).astype(int), y[inside] + GAP)
            if shape.form in ("line", "area") and (np.diff(x) >= 0).all():
                tops = np.fmax(tops, np.interp(edges[:-1], x, y + GAP, left=0, right=0))
            elif shape.form in ("bars", "image"):
                spans += zip(room.across(scene, layer.data[shape.x0]), x, y, strict=True)
    for left, right, top in spans:
        tops = np.fmax(tops, top * ((edges[1:] > left) & (edges[:-1] < right)))
    return tops
