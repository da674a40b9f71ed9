"""Groups so tight that an h which suits the others would draw them far too wide."""

import math
from dataclasses import replace

import numpy as np

from kdeviz.estimation.caching import remembered
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.circle import cut_open

FEWEST_VALUES = 15  # with fewer, a group's own sd is too uncertain to hold its curve to
TOO_WIDE = 1.3  # times the sd of the values
NARROWED = 1.2  # the same ratio, for a curve whose h was narrowed
HALVINGS = 6  # of the interval in which that h is sought, on a log scale


def widening_of(estimate: Estimate) -> float:
    """The sd of the curve over that of the values which it smooths. 1 if that cannot be told."""
    rest, x = estimate.rest, estimate.x
    if rest is None or rest.n < FEWEST_VALUES or math.isinf(estimate.kernel.variance):
        return 1.0
    shares = np.maximum(estimate.y, 0) * np.gradient(x)
    if estimate.support.method == "wrap":
        rest, opened = cut_open(rest, estimate.support)
        x = np.where(x > opened.upper, x - opened.width, x)
    standard = (x - rest.moments.mean) / rest.sd
    with np.errstate(over="ignore", invalid="ignore"):
        spread = np.average((standard - np.average(standard, weights=shares)) ** 2, weights=shares)
    return math.sqrt(spread) if np.isfinite(spread) else math.inf


def narrowed(estimate: Estimate) -> Estimate:
    """The same estimate or, if its curve is much wider than its values, one with the widest h at which it is not."""
    if widening_of(estimate) <= NARROWED:
        return estimate
    key = replace(estimate.frozen, bandwidth=1.0, adjust=1.0)
    return estimate.refit(
        bandwidth=remembered(estimate.data, "narrowed", key, lambda: _widest_h(estimate), 2), adjust=1.0
    )


def _widest_h(too_wide: Estimate) -> float:
    """From the values' own spread, so that the result does not depend on the h that was tried first."""
    assert too_wide.inner is not None
    sd = too_wide.inner.data.sd * too_wide.kernel.equivalent
    low, high = sd / 32, 4 * sd
    for _ in range(HALVINGS):
        middle = math.sqrt(low * high)
        fits = widening_of(too_wide.refit(bandwidth=middle, adjust=1.0)) <= NARROWED
        low, high = (middle, high) if fits else (low, middle)
    return low
