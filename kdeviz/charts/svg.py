"""A bare scene as a few kilobytes of SVG, which needs no script: for a card, and for an estimate in a notebook."""

import base64
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.quantities import NUMBER
from kdeviz.scene.layers import count_beyond, scene_of
from kdeviz.scene.marks import CLEARANCE
from kdeviz.scene.scene import Layer, Scene, Shape, colour
from kdeviz.scene.single import placed_alone

WIDTH, HEIGHT = 420, 150
GREY = "#808080"  # legible in a light notebook and in a dark one
DEEPEST = 0.1  # of the top: a negative estimate is cut off there, above the ticks' labels
LETTER = 6.5  # pixels across, about
THINNER = 0.75  # than on a full chart, lines are


class Box(NamedTuple):
    """The pixels between which a scene is drawn."""

    left: float
    right: float
    top: float
    ground: float

    def across(self, scene: Scene, positions: Floats) -> Floats:
        lower, upper = scene.x_range
        return self.left + (self.right - self.left) * ((positions - lower) / (upper - lower))

    def down(self, scene: Scene, heights: Floats) -> Floats:
        return self.ground - (self.ground - self.top) * np.clip(CLEARANCE * heights / scene.y_range.upper, -DEEPEST, 1)


IN_A_NOTEBOOK, ON_A_CARD = Box(30, 390, 36, 128), Box(0, 100, 0, 100)


def stretching_svg(scene: Scene) -> str:
    """It fills whatever room it is given, and so has no words."""
    parts = "".join(_shapes(scene, ON_A_CARD))
    return f'<svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">{parts}</svg>'


def thumbnail(estimate: Estimate) -> dict[str, str]:
    """As Jupyter's MIME types. It hides the SVG of a notebook that came from someone else, but shows an <img>."""
    dataset, placed, home = placed_alone(estimate)
    scene, beyond = scene_of(dataset, placed, home, bare=True), count_beyond(placed, home)
    caption = f"n = {estimate.n:,}" + (f", h = {scene.h}" if scene.h else "")
    caption += f"; {beyond:,} beyond this view" if beyond else ""
    parts = [_text(WIDTH / 2, 13, caption, GREY), *_shapes(scene, IN_A_NOTEBOOK), *_labels(scene, IN_A_NOTEBOOK)]
    style = 'font-family="sans-serif" font-size="11" text-anchor="middle"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" {style}>{"".join(parts)}</svg>'
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return {"image/svg+xml": svg, "text/html": f'<img src="{address}" alt="Density: {escape(caption)}">'}


def _shapes(scene: Scene, box: Box) -> Iterator[str]:
    """The first series is drawn last, over the others."""
    for layer in sorted(scene.layers, key=lambda layer: -layer.number):
        for shape in layer.shapes if len(layer.data["x"]) else ():
            yield from _shape(scene, box, layer, shape)


def _shape(scene: Scene, box: Box, layer: Layer, shape: Shape) -> Iterator[str]:
    x, y = box.across(scene, layer.data["x"]), box.down(scene, layer.data["y"])
    width = THINNER * (8 if shape.form == "bars" else float(shape.size))
    stroke = f'stroke="{colour(shape.colour)}" stroke-width="{width:.1f}"'
    if shape.form in ("segments", "bars"):
        for at, top in zip(x, y, strict=True):
            if box.left <= at <= box.right:
                yield f'<line x1="{at:.1f}" x2="{at:.1f}" y1="{box.ground}" y2="{top:.1f}" {stroke}/>'
    elif shape.form in ("line", "area"):
        line = _outline(x, y, box)
        points = " ".join(f"{at:.1f},{height:.1f}" for at, height in line)
        area = f"{line[0][0]:.1f},{box.ground} {points} {line[-1][0]:.1f},{box.ground}"
        filled = f'<polygon points="{area}" fill="{colour(shape.colour)}" opacity="0.14"/>'
        yield filled if shape.form == "area" else f'<polyline points="{points}" fill="none" {stroke}/>'


def _labels(scene: Scene, box: Box) -> Iterator[str]:
    """The shares over their stems, and the axis."""
    for stems in scene.of_kind("atoms", "blocks"):
        x, y, shares = box.across(scene, stems.data["x"]), box.down(scene, stems.data["y"]), stems.data["text"].tolist()
        for i in _with_room(y.argsort(kind="stable").tolist(), x, shares):
            yield _text(x[i], y[i] - 4, shares[i], colour(stems.shapes[0].colour))
    yield f'<path d="M{box.left} {box.ground}H{box.right}" stroke="{GREY}"/>'
    ticks = scene.x_ticks or dict(NUMBER.ticks(*scene.x_range))
    x, labels = box.across(scene, np.array(list(ticks))), list(ticks.values())
    for i in _with_room(list(range(len(x))), x, labels):
        yield f'<path d="M{x[i]:.1f} {box.ground}v4" stroke="{GREY}"/>' + _text(x[i], box.ground + 16, labels[i], GREY)


def _outline(x: Floats, y: Floats, box: Box) -> list[tuple[float, float]]:
    """The part of a line that is in view, with only the highest and lowest point in each column of pixels."""
    ends = np.clip([box.left, box.right], x[0], x[-1])
    inside = (x > ends[0]) & (x < ends[1])
    first, last = np.interp(ends, x, y)
    x, y = np.r_[ends[0], x[inside], ends[1]], np.r_[first, y[inside], last]
    columns = np.split(np.arange(len(x)), np.flatnonzero(np.diff(np.floor(x))) + 1)
    kept = np.unique([column[pick(y[column])] for column in columns for pick in (np.argmin, np.argmax)])
    return list(zip(x[kept].tolist(), y[kept].tolist(), strict=True))


def _with_room(order: list[int], x: Floats, labels: list[str]) -> list[int]:
    """The labels, taken in this order, that stay in the picture and overlap none before them."""
    half, kept = [LETTER * len(label) / 2 for label in labels], list[int]()
    for i in order:
        if half[i] <= x[i] <= WIDTH - half[i] and all(abs(x[i] - x[j]) > half[i] + half[j] + LETTER for j in kept):
            kept.append(i)
    return kept


def _text(x: float, y: float, words: str, fill: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{fill}">{escape(words)}</text>'
