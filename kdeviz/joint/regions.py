"""The smallest regions that hold given shares of a surface (Hyndman 1996), on the data's own axes or on others."""

from typing import Any

import numpy as np
from scipy import ndimage

from kdeviz.analysis.rulers import LINEAR_RULER, Ruler
from kdeviz.estimation.arrays import Floats
from kdeviz.joint.margins import Margins
from kdeviz.joint.sums import CHUNK
from kdeviz.joint.surface import Surface

Polygon = list[Floats]  # closed rings of shape (k, 2): the outer one, and then its holes
Rulers = tuple[Ruler, Ruler]

PROMINENCE = 1.35  # times the height at its outline, that a cluster must reach


class Regions:
    """Heights are per unit of the rulers, so that volumes are shares on any axes. Places are in the data's units."""

    def __init__(self, surface: Surface, margins: Margins, rulers: Rulers = (LINEAR_RULER, LINEAR_RULER)) -> None:
        self._surface, self._margins, self._rulers = surface, margins, rulers
        x, y = margins[0].inverse(surface.mesh.x.at[:, None]), margins[1].inverse(surface.mesh.y.at)
        self._heights = surface.heights * margins[0].scale.slope(x) * margins[1].scale.slope(y) * self._stretch(x, y)
        order = np.argsort(self._heights, axis=None)
        shares = surface.shares.ravel()[order]
        self._levels, self._below = self._heights.ravel()[order], np.cumsum(shares) - shares / 2

    def height(self, x: Floats, y: Floats) -> Floats:
        """At any points; 0 outside the bounds."""
        return surface_height(self._surface, self._margins, x, y) * self._stretch(x, y)

    def level(self, share: float) -> float:
        """The height above which this share lies."""
        return float(np.interp(1 - share, self._below, self._levels))

    def share_above(self, heights: Floats) -> Floats:
        """The inverse of `level`: what the smallest region that reaches down to each height holds."""
        return np.where(heights > 0, 1 - np.interp(heights, self._levels, self._below), 1.0)

    def polygons(self, share: float) -> list[Polygon]:
        from contourpy import contour_generator

        x, y = self._surface.mesh.points
        tracer: Any = contour_generator(x, y, self._heights, fill_type="OuterOffset")
        outlines, offsets = tracer.filled(self.level(share), np.inf)
        polygons = []
        for outline, starts in zip(outlines, offsets, strict=True):
            columns = [
                margin.inverse(values) for margin, values in zip(self._margins, np.transpose(outline), strict=True)
            ]
            rings = np.split(np.column_stack(columns), np.asarray(starts)[1:-1])
            if np.ptp(rings[0], axis=0).all():  # not a sliver among the nodes that were moved onto a bound
                polygons.append(rings)
        return polygons

    def outlines(self, share: float) -> int:
        """How many a region has, with those of its holes."""
        return sum(map(len, self.polygons(share)))

    def clusters(self, share: float, least: float) -> int:
        """The separate parts of a region that each hold the share `least` and rise well above their outline."""
        level, shares = self.level(share), self._surface.shares
        inside = self._heights >= level
        labels, count = ndimage.label(inside, np.ones((3, 3)))
        part = _joined_round(labels, count, self._margins)[labels[inside]]
        rises = np.bincount(part, self._heights[inside] >= PROMINENCE * level) > 0
        return int(np.count_nonzero(rises & (np.bincount(part, shares[inside]) >= least)))

    def _stretch(self, x: Floats, y: Floats) -> Floats:
        return self._rulers[0].stretch(x) * self._rulers[1].stretch(y)


def surface_height(surface: Surface, margins: Margins, x: Floats, y: Floats) -> Floats:
    """Per unit of the data, at any points in the data's units: 0 outside the bounds, and NaN at NaN."""
    across, up = margins
    heights = np.where(np.isnan(x) | np.isnan(y), np.nan, 0.0)
    for start in range(0, len(x), CHUNK):
        a, b = x[start : start + CHUNK], y[start : start + CHUNK]
        at = np.array([across.forward(a), up.forward(b)])
        inside = across.limits.holds(a) & up.limits.holds(b) & np.isfinite(at).all(axis=0)
        slopes = across.scale.slope(a[inside]) * up.scale.slope(b[inside])
        heights[start : start + CHUNK][inside] = surface(at.compress(inside, axis=1)) * slopes
    return heights


def _joined_round(labels: np.ndarray, count: int, margins: Margins) -> np.ndarray:
    """For each label, that of its cluster: parts that meet where an axis wraps are one."""
    cluster = np.arange(count + 1)
    for axis, margin in enumerate(margins):
        if margin.support.method == "wrap":
            for first, last in set(zip(labels.take(0, axis), labels.take(-1, axis), strict=True)):
                if first and last:
                    cluster[cluster == cluster[last]] = cluster[first]
    return cluster
