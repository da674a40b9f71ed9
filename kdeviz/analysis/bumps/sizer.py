"""Which bumps are real: SiZer (Chaudhuri and Marron 1999) with the row-wise quantiles of Hannig and Marron (2006)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from kdeviz.analysis.framing import bulk_range
from kdeviz.analysis.rulers import LINEAR_RULER, Ruler
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.bands import variance_of_mean
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernel_estimate import KernelEstimate
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.smoothers.influence import influence, stacked

ALPHA = 0.05
FEWEST_NEARBY = 5  # the effective sample size under which the normal approximation fails
FINEST = 0.75  # of the rounding step: a Gaussian this wide leaves a ripple of 3 parts in 100,000
COLUMNS, ROWS, REACH = 201, 25, 8  # the rows run from h/REACH to h·REACH
FALLING, FLAT, RISING, UNKNOWN = -1, 0, 1, 2


@dataclass(frozen=True, eq=False)
class SizerMap:
    x: Floats  # in the data's units, evenly spaced on the axis
    h: Floats  # as the estimate's own: for its kernel, and in its smoothing scale
    verdicts: np.ndarray  # FALLING, FLAT, RISING or UNKNOWN, with a row for each h


class _Columns(NamedTuple):
    t: Floats  # in the smoothing scale
    tilt: Floats  # d/dt of log dt/du, which turns a slope in t into one of the curve that is drawn on the axis u
    step: Floats  # the data's rounding step, in t


def sizer_map(
    estimate: Estimate, peaks: Sequence[float] = (), ruler: Ruler = LINEAR_RULER, dx_du: Function | None = None
) -> SizerMap:
    """The sign of a Gaussian estimate's slope where it is significant, for the curve as drawn on an axis.

    `dx_du` is dx for each unit u of the ruler. The map takes in these peaks, and an h fine enough to part them.
    """
    inner, scale, rest = estimate.inner, estimate.scale, estimate.rest
    if inner is None or rest is None:
        raise KdevizError("Every value is a point mass, so there is no curve whose slope could be tested.")
    ends = np.clip([*bulk_range(rest, ruler), *peaks], rest.smallest, rest.largest)
    start, end = ruler.place([ends.min(), ends.max()])
    x = np.clip(ruler.value(np.linspace(start, end, COLUMNS)), ends.min(), ends.max())
    t = np.clip(scale.forward(x), inner.support.lower, inner.support.upper)
    log_slope = np.log(scale.slope(x) * (1 if dx_du is None else dx_du(x)))
    with np.errstate(all="ignore"):  # data that span a few floats have columns that coincide
        columns = _Columns(t, np.nan_to_num(np.gradient(log_slope, t)), rest.recording.step * scale.slope(x))

    equivalent, closest = inner.kernel.equivalent, np.diff(scale.forward(peaks)).min(initial=np.inf)
    parting = equivalent * max(closest / REACH, float(np.median(np.diff(t))) / 2)
    h = np.geomspace(min(inner.h / REACH, parting), inner.h * REACH, ROWS)
    return SizerMap(x, h, np.array([_row(inner, columns, width / equivalent) for width in h]))


def _row(inner: KernelEstimate, columns: _Columns, h: float) -> np.ndarray:
    """The verdict in each column, for a Gaussian kernel of this h."""
    from scipy import sparse

    sample, support = inner.data, inner.support.reflecting()
    cells = sample.masses.cells(h / 8)
    widths, masses = np.full(len(cells.centres), h), cells.weights / sample.masses.total
    heights, slopes = (
        h * stacked(influence(cells.centres, widths, GAUSSIAN, support, columns.t, shape))
        for shape in (GAUSSIAN, lambda z: -z * GAUSSIAN(z))
    )
    slopes = slopes + sparse.diags_array(h * columns.tilt) @ heights
    slope, error = slopes @ masses, np.sqrt(variance_of_mean(slopes, sample, cells))
    significant = np.abs(slope) > _quantile(np.gradient(columns.t), h) * error + 1e-12
    nearby = sample.effective_n * (heights @ masses) * math.sqrt(2 * math.pi)
    unknown = (nearby < FEWEST_NEARBY) | (h < FINEST * columns.step)
    return np.where(unknown, UNKNOWN, np.sign(slope) * significant).astype(int)


def _quantile(steps: Floats, h: float) -> float:
    """Simultaneous along one row. θ is the cluster index: the share in which a column counts as independent."""
    theta = 2 * special.ndtr(math.sqrt(3 * math.log(COLUMNS)) * steps / (2 * h)) - 1
    return float(special.ndtri((1 - ALPHA / 2) ** (1 / max(theta.sum(), 1))))
