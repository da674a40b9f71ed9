"""The peaks that the data bear out, at the places where the drawn curve has them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.bumps.rounding import lone_spikes
from kdeviz.analysis.bumps.scan import Profile, Stretch, summits, telling_edges
from kdeviz.analysis.bumps.tally import Tally, tally
from kdeviz.estimation.arrays import Floats, Function, Interval
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.estimate import Estimate

CORE = 0.8  # of a peak's values, around their median. A top of the curve further out is a stray value's
MOST_REMEMBERED = 4  # searches of one sample: on either axis, with its point masses and without
PIECES = 8  # of a cell, when its width on a curved axis is summed


class _Peak(NamedTuple):
    middle: float  # the median of the summit
    summit: Interval  # the stretch that stands out
    core: Interval  # the middle CORE of the basin's weight
    basin: Interval  # from the valley before to the valley after


class _Found(NamedTuple):
    peaks: list[_Peak]
    span: Interval  # of the cells that were searched


class _Hills(NamedTuple):
    """The local maxima of the drawn curve, of which an end may be one, and the lowest points between them."""

    places: Floats
    heights: Floats
    troughs: Floats

    def highest(self, summit: Interval, core: Interval, basin: Interval) -> float | None:
        """Of the tops in a peak's basin, those count that lie in its core or whose hill reaches its summit."""
        hill = np.arange(len(self.places))
        reaches = (hill >= self.troughs.searchsorted(summit.lower)) & (hill <= self.troughs.searchsorted(summit.upper))
        near = np.flatnonzero(self._inside(basin) & (reaches | self._inside(core)))
        return float(self.places[near[self.heights[near].argmax()]]) if len(near) else None

    def _inside(self, span: Interval) -> np.ndarray:
        return (self.places >= span.lower) & (self.places <= span.upper)


def significant_peaks(estimate: Estimate, dx_du: Function | None = None) -> list[float]:
    """The peaks of the values that are not atoms: ascending, in the data's units, and none for a flat sample.

    They are sought at every scale, whatever h is. Each is put on the curve's own top, where the curve
    shows it. Given `dx_du`, a function of x, they are the peaks of the density on an axis u, such as log x.
    """
    if estimate.inner is None:
        return []
    support = estimate.support
    period = support.width if support.method == "wrap" else None
    key = tuple(estimate.atoms), period, dx_du
    found = remembered(estimate.data, "peaks", key, lambda: _in_the_data(estimate, period, dx_du), MOST_REMEMBERED)
    if not found.peaks:
        return []
    hills = _hills(estimate, dx_du, found.span.lower if period else None)
    shown = [hills.highest(peak.summit, peak.core, peak.basin) for peak in found.peaks]
    places = [peak.middle if top is None else top for peak, top in zip(found.peaks, shown, strict=True)]
    places = _without_hidden_spikes(estimate, np.array(places), hills)
    if period:
        return sorted(support.lower + (place - support.lower) % period for place in places)
    return sorted(place if place in support.ends else float(np.clip(place, *found.span)) for place in places)


def _in_the_data(estimate: Estimate, period: float | None, dx_du: Function | None) -> _Found:
    """The part that does not depend on h."""
    cells = tally(estimate.data, estimate.atoms)
    if len(cells.weights) < 2:
        return _Found([], Interval(*estimate.extent))
    if period:
        cells = _cut_open(cells, period)
    fine = _profile(cells, dx_du)
    edges = telling_edges(fine)
    profile = fine.at(edges)
    tops = summits(profile)
    floors = [profile.extreme(Stretch(left.stop, right.first), -1) for left, right in pairwise(tops)]
    firsts = [0, *(edges[floor.stop] for floor in floors)]
    stops = [*(edges[floor.first] for floor in floors), len(fine)]
    peaks = []
    for top, first, stop in zip(tops, firsts, stops, strict=False):  # with no top there is still one first and stop
        lower, middle, upper = _quantiles(cells, fine, Stretch(edges[top.first], edges[top.stop]), [0, 0.5, 1])
        core = Interval(*_quantiles(cells, fine, Stretch(first, stop), [(1 - CORE) / 2, (1 + CORE) / 2]))
        basin = Interval(cells.starts[first] if first else -np.inf, cells.starts[stop] if stop < len(fine) else np.inf)
        peaks.append(_Peak(middle, Interval(lower, upper), core, basin))
    return _Found(peaks, Interval(float(cells.starts[0]), float(cells.ends[-1])))


def _without_hidden_spikes(estimate: Estimate, peaks: Floats, hills: _Hills) -> list[float]:
    """One popular value on the slope of another peak, with no top of its own on the curve, is part of that peak."""
    shown, hill = np.isin(peaks, hills.places), hills.troughs.searchsorted(peaks)
    hidden = ~shown & np.isin(hill, hill[shown])
    if hidden.any():
        peaks = peaks[~(hidden & lone_spikes(estimate.data, peaks))]
    return peaks.tolist()


def _widths(cells: Tally, dx_du: Function | None) -> Floats:
    """Each cell's width on the axis."""
    widths = cells.evening * (cells.ends - cells.starts if dx_du is None else _curved_widths(cells, dx_du))
    # A tie at an end of the data stands for half a step if they were rounded, and a whole one if they were counted.
    for tied, end, inner in zip(cells.tied_ends, (0, -1), (1, -2), strict=True):
        if tied:
            level = widths[inner] * cells.weights[end] / cells.weights[inner] if cells.weights[inner] else np.inf
            widths[end] = np.clip(level, widths[end], 2 * widths[end])
    return widths


def _curved_widths(cells: Tally, dx_du: Function) -> Floats:
    """∫du, with dx/du taken as linear on each piece, which is exact for a log axis."""
    x = np.linspace(cells.starts, cells.ends, PIECES + 1)
    x = np.sort(np.vstack((x, np.clip(0.0, cells.starts, cells.ends))), axis=0)  # where a log axis turns round
    slopes = np.maximum(dx_du(x.ravel()).reshape(x.shape), np.finfo(float).tiny)
    growth = np.diff(np.log(slopes), axis=0)
    mean = np.divide(np.diff(slopes, axis=0), growth, out=slopes[1:].copy(), where=np.abs(growth) > 1e-6)
    return (np.diff(x, axis=0) / mean).sum(axis=0)


def _profile(cells: Tally, dx_du: Function | None) -> Profile:
    widths = _widths(cells, dx_du)
    weight, square = (np.concatenate(([0.0], np.cumsum(part))) for part in (cells.weights, cells.squares))
    # Summed outward from the median, so that a far outlier takes no digits from the cells after it.
    middle = int(weight.searchsorted(weight[-1] / 2))
    before, after = np.cumsum(widths[:middle][::-1])[::-1], np.cumsum(widths[middle:])
    return Profile(weight, square, np.concatenate((-before, [0.0], after)), np.arange(len(weight)))


def _cut_open(cells: Tally, period: float) -> Tally:
    """A circle as a line that starts and ends at its lowest stretch. Places after the seam are a period on."""
    ring = cells.at(np.arange(1, len(cells.weights)))  # the last cell runs on across the seam, and takes in the first
    ring.ends[-1] = cells.ends[0] + period
    ring.weights[-1] += cells.weights[0]
    ring.squares[-1] += cells.squares[0]
    fine = _profile(ring, None)
    edges = telling_edges(fine)
    lowest = fine.at(edges).extreme(Stretch(0, len(edges) - 1), -1)
    first, stop = edges[lowest.first], edges[lowest.stop]
    cut = int(first + (ring.ends - ring.starts)[first:stop].argmax())  # the widest cell of that stretch
    ring.starts[:cut] += period
    ring.ends[:cut] += period
    return ring.at(np.roll(np.arange(len(ring.weights)), -cut))


def _hills(estimate: Estimate, dx_du: Function | None, opened_at: float | None) -> _Hills:
    """`opened_at` is where `_cut_open` began a circle, and None on a line."""
    x, y = estimate.x, estimate.y
    if dx_du is not None:
        with np.errstate(all="ignore"):
            y = np.nan_to_num(y * dx_du(x))
    if opened_at is not None:
        x = opened_at + (x - opened_at) % estimate.support.width
        x, y = np.sort(x), y[np.argsort(x)]
    around = np.pad(y, 1)
    tops = np.flatnonzero((y > around[:-2]) & (y >= around[2:]))
    troughs = [left + y[left:right].argmin() for left, right in pairwise(tops)]
    return _Hills(x[tops], y[tops], x[np.array(troughs, dtype=np.intp)])


def _quantiles(cells: Tally, profile: Profile, within: Stretch, shares: list[float]) -> list[float]:
    """Of the weight within a stretch, taken as spread evenly over each cell."""
    running = profile.weight[within.first : within.stop + 1]
    edges = np.append(cells.starts[within.first : within.stop], cells.ends[within.stop - 1])
    return np.interp(running[0] + np.multiply(shares, running[-1] - running[0]), running, edges).tolist()
