"""The colours and weights that both drawings of two columns use. Shading is by opacity, so it suits either theme."""

import math

import numpy as np
from numpy.typing import NDArray

from kdeviz.charts.style import GREY, colour
from kdeviz.joint_scene.given import PERCENTILES, Percentiles
from kdeviz.joint_scene.layers import MarginCurve
from kdeviz.joint_scene.scene import MOST_NESTED, JointScene
from kdeviz.joint_scene.study import Side
from kdeviz.scene.axis import Ticks

MARGIN_ROOM = 0.13  # of the view, for each column's own curve
CURVE_FILL, RIBBON_FILL, POINT_OPACITY, DARKEST = 0.2, 0.55, 0.65, 0.9
LARGEST_DOT = 26  # pixels across
LETTERS_ACROSS = 48  # of tick labels


def region_fill(scene: JointScene) -> float:
    """The opacity of one region. Nested ones add up."""
    return 0.24 if len(scene.series) == 1 else 0.1


def dot_sizes(scene: JointScene) -> list[float]:
    """Diameters, for areas in proportion to the shares. Beside regions a light dot stays small."""
    heaviest = max([0.25 * bool(scene.regions), *(dot.share for dot in scene.dots)])
    return [max(3.0, LARGEST_DOT * math.sqrt(dot.share / heaviest)) for dot in scene.dots]


def stem_heights(scene: JointScene, curve: MarginCurve) -> list[float]:
    """As shares of the margin's room. Where there is no curve beside them, the tallest fills it."""
    alike = [other for other in scene.margins if other.axis == curve.axis]
    tallest = max((share for other in alike for share in other.stems.values()), default=1.0)
    full = max(tallest, 0.25) if any(other.heights.any() for other in alike) else tallest
    return [share / full for share in curve.stems.values()]


def heat_pixels(scene: JointScene) -> NDArray[np.uint8]:
    """RGBA, from the bottom row up. Under groups' colours it is grey."""
    assert scene.heat is not None
    pixels = np.empty((*scene.heat.shade.shape, 4), np.uint8)
    pixels[..., :3] = list(bytes.fromhex((colour(0) if len(scene.series) == 1 else GREY)[1:]))
    pixels[..., 3] = np.rint(255 * DARKEST * scene.heat.shade)
    return pixels


def percentile_strokes(scene: JointScene) -> list[tuple[np.ndarray, np.ndarray, str, float]]:
    """For each line: its segments as (k, 2, 2), their opacities, its colour and its width. Many groups get medians."""
    strokes = []
    for found in scene.percentiles:
        for level, y in zip(PERCENTILES, found.y, strict=True):
            if level == 0.5 or len(scene.series) <= MOST_NESTED:
                hue = colour(1 if len(scene.series) == 1 else scene.colour_of(found.series))
                strokes.append((*_segments(found, y), hue, 2.2 if level == 0.5 else 1.1))
    return strokes


def _segments(found: Percentiles, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    points = np.column_stack([found.x, y])
    segments, opacity = np.stack([points[:-1], points[1:]], axis=1), np.minimum(found.opacity[:-1], found.opacity[1:])
    known = np.isfinite(segments).all(axis=(1, 2))
    return segments[known], opacity[known]


def ticks(side: Side) -> Ticks | None:
    """The axis's own, or every second or third where their labels would not fit a phone."""
    if (found := side.axis.ticks(*side.view)) is None:
        return None
    stride = math.ceil(sum(len(label) + 2 for label in found.values()) / LETTERS_ACROSS) or 1
    return dict(list(found.items())[::stride])
