"""A small picture of an estimate: a few kilobytes of SVG, which a saved notebook keeps and shows with no script."""

import base64
from html import escape

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.quantities import NUMBER
from kdeviz.scene.scene import Scene
from kdeviz.scene.single import estimate_scene

WIDTH, HEIGHT = 420, 150
LEFT, RIGHT, TOP, GROUND = 30, 390, 36, 128  # the pixels between which the curve is drawn
BLUE, GREY = "#1583C4", "#808080"  # legible in a light notebook and in a dark one
DEEPEST = 0.1  # of the top: a negative estimate is cut off there, above the ticks' labels
LETTER = 6.5  # pixels across, about


def thumbnail(estimate: Estimate) -> dict[str, str]:
    """As Jupyter's MIME types. It hides the SVG of a notebook that came from someone else, but shows an <img>."""
    scene = estimate_scene(estimate)
    caption = f"n = {scene.n:,}" + (f", h = {scene.h}" if scene.h else "")
    caption += f"; {scene.outside:,} beyond this view" if scene.outside else ""
    svg = _svg(scene, caption)
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return {"image/svg+xml": svg, "text/html": f'<img src="{address}" alt="Density: {escape(caption)}">'}


def _svg(scene: Scene, caption: str) -> str:
    (curve,), stems = scene.curves, scene.of_kind("atoms")
    top = scene.highest(curve, *stems) or 1.0
    lower, upper = scene.x_range

    def across(positions: Floats) -> Floats:
        return LEFT + (RIGHT - LEFT) * ((positions - lower) / (upper - lower))

    def down(heights: Floats) -> Floats:
        return GROUND - (GROUND - TOP) * np.clip(heights / top, -DEEPEST, 1)

    parts = [_text(WIDTH / 2, 13, caption, GREY), f'<path d="M{LEFT} {GROUND}H{RIGHT}" stroke="{GREY}"/>']
    if line := _outline(across(curve.data["x"]), down(curve.data["y"])):
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in line)
        area = f"{line[0][0]:.1f},{GROUND} {points} {line[-1][0]:.1f},{GROUND}"
        parts.append(f'<polygon points="{area}" fill="{BLUE}" opacity="0.12"/>')
        parts.append(f'<polyline points="{points}" fill="none" stroke="{BLUE}" stroke-width="1.6"/>')
    for stem in stems:
        x, y, shares = across(stem.data["x"]), down(stem.data["y"]), stem.data["text"].tolist()
        parts += [
            f'<path d="M{x[i]:.1f} {GROUND}V{y[i]:.1f}" stroke="{BLUE}" stroke-width="4"/>' for i in range(len(x))
        ]
        tallest = y.argsort(kind="stable")
        parts += [_text(x[i], y[i] - 4, shares[i], BLUE) for i in _with_room(tallest.tolist(), x, shares)]
    ticks = scene.x_ticks or dict(NUMBER.ticks(lower, upper))
    x, labels = across(np.array(list(ticks))), list(ticks.values())
    for i in _with_room(list(range(len(x))), x, labels):
        parts += [f'<path d="M{x[i]:.1f} {GROUND}v4" stroke="{GREY}"/>', _text(x[i], GROUND + 16, labels[i], GREY)]
    style = 'font-family="sans-serif" font-size="11" text-anchor="middle"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" {style}>{"".join(parts)}</svg>'


def _outline(x: Floats, y: Floats) -> list[tuple[float, float]]:
    """The part of a line that is in view, with only the highest and lowest point in each column of pixels."""
    if not len(x):
        return []
    ends = np.clip([LEFT, RIGHT], x[0], x[-1])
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


def _text(x: float, y: float, words: str, colour: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}">{escape(words)}</text>'
