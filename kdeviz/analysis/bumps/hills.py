"""The tops of a drawn curve, and how far each stands out."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats

LEAST_RISE = 0.02  # of its own height. A top that stands out less cannot be told from a shoulder.


class Hills(NamedTuple):
    """From left to right. An end of the curve may be a top."""

    places: Floats
    heights: Floats
    prominences: Floats  # how far one must descend from each top to reach a higher one
    troughs: Floats  # the lowest point between each top and the next


def find_hills(x: Floats, y: Floats) -> Hills:
    padded = np.pad(y, 1)
    tops = np.flatnonzero((y > padded[:-2]) & (y >= padded[2:]))
    prominences = _prominences(y[tops], np.minimum.reduceat(y, tops)[:-1]) if len(tops) else np.zeros(0)
    kept = prominences >= LEAST_RISE * y[tops]
    tops = tops[kept]
    troughs = [left + y[left:right].argmin() for left, right in pairwise(tops)]
    return Hills(x[tops], y[tops], prominences[kept], x[np.array(troughs, dtype=np.intp)])


def _prominences(heights: Floats, lows: Floats) -> Floats:
    """As `scipy.signal.peak_prominences` gives them, whose import alone would take longer than a whole fit."""
    left = _passes(heights.tolist(), [0.0, *lows.tolist()], strictly=False)
    right = _passes(heights[::-1].tolist(), [0.0, *lows[::-1].tolist()], strictly=True)[::-1]
    return heights - np.maximum(left, right)


def _passes(heights: list[float], lows: list[float], strictly: bool) -> list[float]:
    """For each top, the lowest point on the way back to a higher one. `lows[i]` lies just before top i."""
    passes: list[float] = []
    higher: list[int] = []
    for top, (height, low) in enumerate(zip(heights, lows, strict=True)):
        while higher and (heights[higher[-1]] < height or (strictly and heights[higher[-1]] == height)):
            low = min(low, passes[higher.pop()])
        passes.append(low)
        higher.append(top)
    return passes
