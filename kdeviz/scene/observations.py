"""The layers that show the values themselves: the strip, the histogram and the ECDF."""

import math

import numpy as np

from kdeviz.analysis.framing import bulk_range
from kdeviz.estimation.arrays import Floats, Interval, ranges
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.samples.intervals.bins import Bins
from kdeviz.estimation.samples.sample import Sample
from kdeviz.scene.axis import Axis, LogAxis
from kdeviz.scene.placed import PlacedFit

STRIP_POINTS = 600  # up to this many values the strip shows all, and of more it shows about this many from the bulk
STRIP_CELLS = 200  # across the view: each about as wide as a dot
OUTER_CELLS, GROWTH = 120, 1.02  # on either side, each wider than the last, since a view may reach far past the bulk
ALWAYS_SHOWN = 4  # values in a cell; more would only darken a dot that is there already


def strip(placed: PlacedFit) -> dict[str, Floats]:
    """Every value where they are few, and a random choice where they crowd. y scatters the dots, from 0 to 1."""
    key = placed.axis, placed.look.whole, placed.look.zoom and placed.view
    return remembered(placed.sample, "strip", key, lambda: _dots(placed), 2)


def _dots(placed: PlacedFit) -> dict[str, Floats]:
    sample, look, rng = placed.sample.known, placed.look, np.random.default_rng(0)
    if sample.n <= STRIP_POINTS:
        values = sample.order_statistics(STRIP_POINTS)
    else:  # the cells do not depend on h, or the dots would change at every move of the slider
        ends = (sample.smallest, sample.largest) if look.whole else bulk_range(sample, placed.axis)
        span = Interval(*placed.axis.place(ends)) if look.zoom is None else placed.window
        beyond = (span.upper - span.lower) / STRIP_CELLS * np.cumsum(GROWTH ** np.arange(OUTER_CELLS))
        edges = np.concatenate((span.lower - beyond[::-1], np.linspace(*span, STRIP_CELLS + 1), span.upper + beyond))
        with np.errstate(over="ignore"):
            values = _thinned(sample, placed.axis.value(edges), rng)
    return {"x": placed.axis.place(values), "y": rng.random(len(values))}


def _thinned(sample: Sample, edges: Floats, rng: np.random.Generator) -> Floats:
    """Tied values may be stored once with a count, and are then chosen as the rows that they stand for."""
    masses, counted = sample.masses, sample.weight_kind == "frequency"
    cuts = np.unique([0, *masses.values.searchsorted(edges), len(masses)])
    weights = masses.weight_before(cuts)
    rows = weights.astype(np.intp) if counted else cuts
    sizes = np.diff(rows)
    shown = np.minimum(sizes, np.maximum(ALWAYS_SHOWN, STRIP_POINTS * np.diff(weights) / masses.total)).astype(np.intp)
    # One at random from each of equal parts of a cell: no row twice, and no even spacing that is not in the data.
    part, parts, size = ranges(np.zeros_like(shown), shown), np.repeat(shown, shown), np.repeat(sizes, shown)
    chosen = np.repeat(rows[:-1], shown) + rng.integers(part * size // parts, (part + 1) * size // parts)
    chosen = np.union1d(chosen, [0, rows[-1] - 1])
    return masses.values[masses.index_reaching(chosen + 0.5) if counted else chosen]


def ecdf(placed: PlacedFit) -> dict[str, Floats]:
    window, sample = placed.axis.value(placed.view), placed.sample
    x = np.union1d(placed.axis.value(np.linspace(*placed.view, 800)), np.clip(sample.order_statistics(2000), *window))
    x = placed.where_known(x)
    return {"x": placed.axis.place(x), "y": sample.ecdf(x)}


def bins_as_given(placed: PlacedFit, bins: Bins) -> dict[str, Floats]:
    """On a logarithmic axis, one from 0 begins where the curve does."""
    edges = placed.axis.place(bins.edges)
    edges = np.where(np.isfinite(edges), edges, placed.axis.place(placed.sample.known.smallest))
    left, right = edges[:-1], edges[1:]
    return {"x": (left + right) / 2, "left": left, "right": right, "y": bins.shares / (right - left) * placed.gain}


def histogram(placed: PlacedFit) -> dict[str, Floats] | None:
    """Of the values that the curve describes, so without the point masses."""
    sample, axis, atoms = placed.sample, placed.axis, placed.estimate.counted
    if placed.estimate.inner is None or len(edges := _bin_edges(sample.known, axis, placed.view)) < 2:
        return None
    shares = sample.histogram(edges) * np.diff(edges) - np.histogram(list(atoms), edges, weights=[*atoms.values()])[0]
    left, right = axis.place(edges[:-1]), axis.place(edges[1:])
    heights = np.maximum(shares, 0) / (right - left) * placed.gain
    return {"x": (left + right) / 2, "left": left, "right": right, "y": heights}


def _bin_edges(sample: Sample, axis: Axis, view: Interval) -> Floats:
    """Freedman and Diaconis's width, within 10 to 200 bins in view, and a whole number of any rounding step."""
    lower, upper = np.clip(axis.value(view), sample.smallest, sample.largest).tolist()
    if not lower < upper:
        return np.zeros(0)
    if isinstance(axis, LogAxis):  # Rice's number of bins, since the quartiles may both lie on a point mass
        count = min(max(math.ceil(2 * sample.n ** (1 / 3)), 10), 200)
        start, end = axis.place([lower, upper])
        return np.unique([lower, *axis.value(np.linspace(start, end, count + 1))[1:-1], upper])
    count = min(max(math.ceil((upper - lower) / (2.7 * sample.scale * sample.n ** (-1 / 3))), 10), 200)
    if not sample.recording.is_discrete:
        return np.unique(np.linspace(lower, upper, count + 1))
    step = sample.recording.step
    width = step * math.ceil((upper - lower) / count / step)
    start = sample.masses.values[sample.masses.values.searchsorted(lower)] - step / 2
    return np.unique(start + width * np.arange(math.floor((upper - start) / width) + 2))
