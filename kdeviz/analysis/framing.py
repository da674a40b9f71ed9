"""Where the bulk of a sample lies, and so what a first view of its curve should frame."""

from kdeviz.estimation.curve.points import drawn_range
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample

WIDEST_VIEW = 20  # interquartile ranges; data that span more would squeeze the bulk into a spike


def bulk_range(sample: Sample) -> tuple[float, float]:
    """The data's range, cut back where far outliers or heavy tails would hide the rest."""
    low, lower, upper, high = sample.quantile([0.05, 0.25, 0.75, 0.95])
    spread = max(upper - lower, (high - low) / 4)
    if not spread or sample.largest - sample.smallest <= WIDEST_VIEW * spread:
        return sample.smallest, sample.largest
    values = sample.masses.values
    first, stop = values.searchsorted(low - 3 * spread), values.searchsorted(high + 3 * spread, "right")
    return float(values[first]), float(values[stop - 1])


def view_range(estimate: Estimate, whole: bool = False) -> tuple[float, float]:
    """The x range of a first view of the curve, or of a view of all of it."""
    sample, (start, end) = estimate.data, drawn_range(estimate.smoother)
    if whole:
        return start, end
    lower, upper = bulk_range(sample)
    pad = 3 * estimate.h / estimate.kernel.equivalent
    near = pad + (upper - lower) / 4  # a bound this close is worth showing
    support = estimate.support
    return (
        support.lower if lower - support.lower < near else max(start, lower - pad),
        support.upper if support.upper - upper < near else min(end, upper + pad),
    )


def count_outside(sample: Sample, lower: float, upper: float) -> int:
    values = sample.masses.values
    first, stop = int(values.searchsorted(lower)), int(values.searchsorted(upper, "right"))
    return sample.n - sample.count(first, stop)
