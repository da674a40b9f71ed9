"""The proven peaks beside the hills of the drawn curve: which it shows, which it hides, and what else it shows."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.proof import Proven, prove_peaks
from kdeviz.analysis.framing import ceiling, view_range
from kdeviz.analysis.rulers import LINEAR_RULER, Ruler
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.intervals.bins import Bins
from kdeviz.estimation.samples.sample import Sample

MOST_REMEMBERED = 4  # searches of one sample: on either axis, on a line and on a circle
LARGE, DEEP = 0.03, 0.7  # a peak's share of the weight, and the depth of its valleys, that no curve should hide
LEAST_RISE = 0.02  # of its own height. A top that stands out less cannot be told from a shoulder.
SURE = 3.0  # standard errors by which a bin must stand out
VISIBLE = 0.047  # of the chart's height: a hill that stands out by this much is seen as one


class Peaks(NamedTuple):
    """All ascending, and in the data's units."""

    shown: list[float]  # proven, each at its top on the curve
    hidden: list[float]  # proven, large and well apart, but merged with others at this h
    unproven: list[float]  # hills of the first view that could be chance
    minor: int = 0  # large proven peaks that the curve hides, and that are too shallow to name

    @property
    def real(self) -> list[float]:
        return sorted(self.shown + self.hidden)


class Hills(NamedTuple):
    """The tops of a drawn curve, from left to right. An end of the curve may be a top."""

    places: Floats
    heights: Floats
    prominences: Floats  # how far one must descend from each top to reach a higher one
    troughs: Floats  # the lowest point between each top and the next


def find_peaks(estimate: Estimate, ruler: Ruler = LINEAR_RULER) -> Peaks:
    """Those of the density on this axis, among the values that are not atoms."""
    if (rest := estimate.rest) is None:
        return Peaks([], [], [])
    censoring = estimate.data.censoring
    if censoring is None:
        return _of_values(estimate, rest, ruler)
    found = _of_bins(estimate, censoring.bins, ruler) if censoring.bins else _of_values(estimate, rest, ruler)
    shown, hidden, unproven = (
        [one for one in places if _is_clear_of_limits(estimate, ruler, one)] for places in found[:3]
    )
    return Peaks(shown, hidden, unproven)


def _is_clear_of_limits(estimate: Estimate, ruler: Ruler, place: float) -> bool:
    """A curve that is still near its top at a limit may well rise further beyond it."""
    x, y = estimate.x, estimate.y * ruler.stretch(estimate.x)
    valleys = (y[block.side * (x - place) >= 0].min(initial=np.inf) for block in estimate.blocks)
    return all(valley < DEEP * np.interp(place, x, y) for valley in valleys)


def _of_bins(estimate: Estimate, bins: Bins, ruler: Ruler) -> Peaks:
    """The curve's top in each bin that stands clearly above a lower one on the way to any higher."""
    rest, x = estimate.rest, estimate.x
    assert rest is not None
    widths = np.diff(ruler.place(np.maximum(bins.edges, rest.smallest)))
    heights, rows = bins.shares / widths, estimate.data.effective_n
    hills = _find_hills(np.arange(len(heights), dtype=float), heights)
    tops = hills.places.astype(np.intp)
    errors = heights[tops] * np.sqrt(2 / (rows * bins.shares[tops]))
    y, places = estimate.y * ruler.stretch(x), []
    for top in tops[np.minimum(hills.prominences, heights[tops] - heights.min()) > SURE * errors]:
        if (inside := (x >= bins.edges[top]) & (x <= bins.edges[top + 1])).any():
            places.append(float(x[inside][y[inside].argmax()]))
    return Peaks(places, [], [])


def _of_values(estimate: Estimate, rest: Sample, ruler: Ruler) -> Peaks:
    support, ruler, atoms = estimate.support, ruler.bare, tuple(estimate.atoms)
    period = support.width if support.method == "wrap" else None
    proof = remembered(rest, "peaks", (period, ruler), lambda: prove_peaks(rest, atoms, period, ruler), MOST_REMEMBERED)

    x = estimate.x
    with np.errstate(all="ignore"):
        on_the_axis = np.isfinite(ruler.place(x))
        x, y = x[on_the_axis], np.nan_to_num(estimate.y * ruler.stretch(x))[on_the_axis]
    view = Interval(*view_range(estimate, ruler=ruler))
    top = ceiling(ruler.place(x), y, Interval(*ruler.place(view)))
    x, y = _opened(x, y, proof.span.lower, period)
    hills = _find_hills(x, y)
    slack = np.interp(hills.places, x, np.gradient(x)) if len(x) > 1 else 0.0  # by which the points can miss a top
    tops: dict[int, float] = {}
    unmatched = []
    for peak in proof.peaks:
        if len(proof.peaks) == 1 and rest.recording.lingers and len(hills.places):  # no stretch is surer than another
            hill: int | None = int(hills.heights.argmax())
        else:
            hill = _hill_of(peak, hills, slack)
        if hill is None or hill in tops:
            unmatched += [peak] if peak.share >= LARGE else []
        else:
            place = hills.places[hill]
            tops[hill] = place if place in support.ends else np.clip(np.clip(place, *peak.basin), *proof.span)

    def in_order(places: Floats | list[float]) -> list[float]:
        return np.sort(support.lower + (np.array(places) - support.lower) % period if period else places).tolist()

    seen = np.minimum(hills.prominences, top - (hills.heights - hills.prominences)) >= VISIBLE * top
    seen[list(tops)] = False
    hidden = [peak.middle for peak in unmatched if peak.depth >= DEEP]
    unproven = [place for place in in_order(hills.places[seen]) if view.lower <= place <= view.upper]
    return Peaks(in_order(list(tops.values())), in_order(hidden), unproven, len(unmatched) - len(hidden))


def _opened(x: Floats, y: Floats, start: float, period: float | None) -> tuple[Floats, Floats]:
    """A curve on a circle, as a line from `start` on."""
    if period is None:
        return x, y
    x = start + (x - start) % period
    return np.sort(x), y[np.argsort(x)]


def _hill_of(peak: Proven, hills: Hills, slack: Floats | float) -> int | None:
    """Of the tops in a peak's basin, the highest of those that lie in its core or whose hill reaches its summit."""

    def inside(span: Interval) -> np.ndarray:
        return (hills.places >= span.lower - slack) & (hills.places <= span.upper + slack)

    hill = np.arange(len(hills.places))
    first, last = hills.troughs.searchsorted(peak.summit)
    near = np.flatnonzero(inside(peak.basin) & (((hill >= first) & (hill <= last)) | inside(peak.core)))
    return int(near[hills.heights[near].argmax()]) if len(near) else None


def _find_hills(x: Floats, y: Floats) -> Hills:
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
