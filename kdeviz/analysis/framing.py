"""Where the bulk of a sample lies, and so what a first view of its curve should frame."""

from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.separation import separate
from kdeviz.estimation.smoothed import Smoothed

WIDEST_VIEW = 20  # interquartile ranges; data that span more would squeeze the bulk into a spike
TAIL_ROOM = 0.1  # of the bulk: the most that a tail stretched by a smoothing scale may add to a view
STEM_ROOM = 0.04  # of the view, for the label of a point mass at its edge


class Ruler(Protocol):
    """An axis, on which distances are judged."""

    is_linear: ClassVar[bool]

    def place(self, x: ArrayLike) -> Floats: ...

    def value(self, position: ArrayLike) -> Floats: ...


class _Plain:
    is_linear: ClassVar[bool] = True

    def place(self, x: ArrayLike) -> Floats:
        return np.asarray(x, dtype=float)

    def value(self, position: ArrayLike) -> Floats:
        return np.asarray(position, dtype=float)


PLAIN = _Plain()


def bulk_range(sample: Sample, ruler: Ruler = PLAIN) -> Interval:
    """The data's range, cut back where far outliers or heavy tails would hide the rest."""
    low, lower, upper, high = ruler.place(sample.quantile([0.05, 0.25, 0.75, 0.95]))
    spread = max(upper - lower, (high - low) / 4)
    if not spread or np.ptp(ruler.place([sample.smallest, sample.largest])) <= WIDEST_VIEW * spread:
        return Interval(sample.smallest, sample.largest)
    values, (start, end) = sample.masses.values, ruler.value([low - 3 * spread, high + 3 * spread])
    return Interval(float(values[values.searchsorted(start)]), float(values[values.searchsorted(end, "right") - 1]))


def view_range(estimate: Estimate, whole: bool = False, ruler: Ruler = PLAIN) -> Interval:
    """The x range of a first view of the curve and the point masses, or of a view of all of it."""
    ends = list(_curve_view(estimate, estimate.inner, whole, ruler)) if estimate.inner else []
    if estimate.atoms:
        stems = ruler.place(list(estimate.atoms))
        room = np.ptp([*ruler.place(ends), *stems]) * (STEM_ROOM if ends else 1 / max(2 * len(stems) - 2, 8))
        ends += ruler.value([stems.min() - room, stems.max() + room]).tolist()
    return Interval(min(ends), max(ends))


def _curve_view(estimate: Estimate, inner: Smoothed, whole: bool, ruler: Ruler) -> Interval:
    """Each side ends three bandwidths past the bulk, or at a bound that is near enough to be worth showing."""
    scale, support, rest = estimate.scale, estimate.support, separate(estimate.data, estimate.frozen.atoms).rest
    assert rest is not None
    bulk = np.array((rest.smallest, rest.largest) if whole else bulk_range(rest, ruler))
    pad = np.array([-3, 3]) * estimate.h / estimate.kernel.equivalent
    ends = scale.inverse(inner.extent if whole else np.clip(scale.forward(bulk) + pad, *inner.extent))
    edges, bounds = ruler.place(bulk), np.array([support.lower, support.upper])
    length = edges[1] - edges[0]
    if scale != LINEAR or not ruler.is_linear:
        ends = np.clip(ends, *ruler.value(edges + np.array([-TAIL_ROOM, TAIL_ROOM]) * length))
    near = np.abs(ruler.place(bounds) - edges) < np.abs(ruler.place(ends) - edges) + length / 4
    return Interval(*np.where(near, bounds, ends).tolist())


def count_outside(sample: Sample, lower: float, upper: float) -> int:
    values = sample.masses.values
    first, stop = int(values.searchsorted(lower)), int(values.searchsorted(upper, "right"))
    return sample.n - sample.count(first, stop)


def spans_decades(sample: Sample) -> bool:
    """Whether sizes differ by such factors, on one side of 0, that a linear axis would squeeze most into a corner."""
    values = sample.quantile((np.arange(400) + 0.5) / 400)
    sizes = np.abs(values[values != 0])
    if len(sizes) < 2 or max((values > 0).sum(), (values < 0).sum()) < 0.9 * len(sizes):
        return False
    small, middle, large = np.quantile(sizes, [0.05, 0.5, 0.99])
    # An exponential law, which a linear axis shows well, has 90 and 6.6 for these two ratios.
    return bool((large >= 100 * small and large >= 9 * middle) or large >= 25 * middle)
