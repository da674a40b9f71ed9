"""Which bumps are real: SiZer (Chaudhuri and Marron 1999) with the row-wise quantiles of Hannig and Marron (2006)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from kdeviz.analysis.framing import bulk_range
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands import variance_shares
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.smoothers.influence import influence

ALPHA = 0.05
FEWEST_NEARBY = 5  # the effective sample size under which the normal approximation fails
COLUMNS, ROWS = 201, 25
FALLING, FLAT, RISING, SPARSE = -1, 0, 1, 2


@dataclass(frozen=True, eq=False)
class SizerMap:
    x: Floats
    h: Floats  # on the scale of the estimate's kernel; the middle row is the estimate's own
    verdicts: np.ndarray  # a row for each h
    modes: list[float]  # at the estimate's own h, the peaks between a significant rise and a significant fall


def sizer_map(estimate: Estimate) -> SizerMap:
    """The sign of the slope of a Gaussian estimate, where it is significant, from an eighth to eight times h."""
    lower, upper = bulk_range(estimate.data)
    x = np.linspace(lower, upper, COLUMNS)
    h = estimate.h * np.geomspace(1 / 8, 8, ROWS)
    verdicts = np.array([_row(estimate, x, width / estimate.kernel.equivalent) for width in h])
    own, heights = verdicts[ROWS // 2], estimate.pdf(x)
    sloped = np.flatnonzero(np.abs(own) == 1)
    turns = [slice(sloped[i], sloped[i + 1] + 1) for i in np.flatnonzero(np.diff(own[sloped]) == FALLING - RISING)]
    return SizerMap(x, h, verdicts, [float(x[turn][heights[turn].argmax()]) for turn in turns])


def _row(estimate: Estimate, x: Floats, h: float) -> np.ndarray:
    from scipy import sparse

    sample, support = estimate.data, estimate.support
    support = support if support.method == "none" else replace(support, method="reflect")
    cells = sample.masses.cells(h / 8)
    widths, masses = np.full(len(cells.centres), h), cells.weights / sample.masses.total
    heights, slopes = (
        h * sparse.vstack(list(influence(cells.centres, widths, GAUSSIAN, support, x, shape)))
        for shape in (GAUSSIAN, lambda z: -z * GAUSSIAN(z))
    )
    slope, shares = slopes @ masses, variance_shares(sample, cells)
    variance = slopes.power(2) @ shares - 2 * slope * (slopes @ shares) + slope**2 * shares.sum()
    significant = np.abs(slope) > _quantile(x[1] - x[0], h) * np.sqrt(np.maximum(variance, 0)) + 1e-12
    nearby = sample.effective_n * (heights @ masses) * math.sqrt(2 * math.pi)
    return np.where(nearby < FEWEST_NEARBY, SPARSE, np.sign(slope) * significant).astype(int)


def _quantile(step: float, h: float) -> float:
    """Simultaneous along one row. θ is the cluster index: the share of the columns that count as independent."""
    theta = 2 * special.ndtr(math.sqrt(3 * math.log(COLUMNS)) * step / (2 * h)) - 1
    return float(special.ndtri((1 - ALPHA / 2) ** (1 / max(theta * COLUMNS, 1))))
