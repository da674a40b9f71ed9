"""How much of a distribution lies where."""

from typing import NamedTuple

import numpy as np

from kdeviz.analysis.framing import count_outside
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.estimate import Estimate


class Share(NamedTuple):
    estimated: float
    observed: float  # of the weight, where there are weights
    inside: int  # observations


def share_between(estimate: Estimate, lower: float, upper: float) -> Share:
    """Both ends count as inside, and either may be infinite."""
    ends, sample = np.array([np.nextafter(lower, -np.inf), upper]), estimate.data
    estimated, observed = np.diff([estimate.distribution.cdf(ends), sample.ecdf(ends)]).ravel().tolist()
    return Share(estimated, observed, sample.n - count_outside(sample, lower, upper))


def central_interval(estimate: Estimate, level: float) -> Interval:
    """It leaves out as much below as above."""
    return Interval(*estimate.distribution.quantile(np.array([1 - level, 1 + level]) / 2).tolist())
