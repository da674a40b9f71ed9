"""How much of a distribution lies where."""

from typing import NamedTuple

import numpy as np

from kdeviz.analysis.framing import count_outside
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.circle import cut_open


class Share(NamedTuple):
    estimated: float
    observed: float  # of the weight, where there are weights
    inside: int  # observations
    below: float  # the observed share before the range


def stretches_of(estimate: Estimate, start: float, end: float) -> list[Interval]:
    """The range between two ends, in ascending parts. On a circle it runs from the first round to the second."""
    if start > end and estimate.support.method == "wrap":
        return [Interval(-np.inf, end), Interval(start, np.inf)]
    return [Interval(min(start, end), max(start, end))]


def share_between(estimate: Estimate, start: float, end: float) -> Share:
    """Both ends count as inside, and either may be infinite."""
    sample, noise = estimate.data, estimate.data.recording.noise
    parts = [
        (lower - noise * abs(lower), upper + noise * abs(upper)) if noise else (lower, upper)
        for lower, upper in stretches_of(estimate, start, end)
    ]
    ends = np.array([(np.nextafter(lower, -np.inf), upper) for lower, upper in parts]).ravel()
    estimated, observed = (float(np.diff(cdf(ends))[::2].sum()) for cdf in (estimate.cdf, sample.ecdf))
    inside = sum(sample.n - count_outside(sample, *part) for part in parts)
    return Share(estimated, observed, inside, float(sample.ecdf(ends[:1])[0]))


def central_levels(estimate: Estimate, level: float) -> Floats:
    """They leave out as much before as after: on a circle, on either side of the point opposite the mean direction."""
    support, levels = estimate.support, np.array([1 - level, 1 + level]) / 2
    if support.method != "wrap":
        return levels
    return (levels + estimate.distribution.cdf(np.array([cut_open(estimate.data, support)[1].upper]))) % 1


def central_interval(estimate: Estimate, level: float) -> Interval:
    return Interval(*estimate.quantile(central_levels(estimate, level)).tolist())
