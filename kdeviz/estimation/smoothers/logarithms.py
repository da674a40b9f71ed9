"""The logarithm of an estimate. With the Gaussian kernel it stays exact where the estimate itself underflows."""

import numpy as np

from kdeviz.estimation.arrays import Floats, batches, ranges
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother

NEAR = 2.0  # within this many h of a value, the binned estimate is also right as a share of itself
GRAIN = 1 / 256  # of h. Merging values this close changes the logarithm at z by less than (z·GRAIN)²/8.
DEPTH = 9.0  # a value counts until z² exceeds that of the nearest by the square of this: e⁻⁴⁰ of its term
LONGEST = 1e299  # a span that the arithmetic of images can still take
FAINT = 1e-9  # of a kernel's peak: so low an estimate may be the rounding noise of far heavier values


def log_estimate(smoother: Smoother, at: Floats) -> Floats:
    """At points inside the support; −∞ where the estimate is not positive."""
    heights = smoother(at)
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(heights, 0))
    if smoother.kernel is GAUSSIAN:
        widths = smoother.widths.min() if isinstance(smoother, AdaptiveSmoother) else smoother.h
        far = (_distances(smoother.masses.values, at) > NEAR * widths) | (heights * smoother.h < FAINT)
        if far.any():
            logs[far] = _summed_in_logs(smoother, at[far])
    return logs


def _distances(values: Floats, at: Floats) -> Floats:
    """To the nearest value."""
    after = values.searchsorted(at)
    return np.minimum(np.abs(at - values.take(after - 1, mode="clip")), np.abs(values.take(after, mode="clip") - at))


def _summed_in_logs(smoother: Smoother, at: Floats) -> Floats:
    """The direct sum over the cells that matter to each point, each term as a share of the largest."""
    kernel, support = smoother.kernel, smoother.support
    if isinstance(smoother, AdaptiveSmoother):
        cells, widths = smoother.cells, smoother.widths
    else:
        cells = smoother.masses.cells(GRAIN * smoother.h)
        widths = np.full(len(cells.centres), smoother.h)
    widths = np.minimum(widths, support.widest(kernel))
    # Each cell is itself within this span of every point, so its images much farther away cannot matter.
    span = np.ptp(np.concatenate((at, cells.centres[[0, -1]], support.ends)))
    positions, owners = support.images(cells.centres, np.hypot(min(span, LONGEST), DEPTH * widths))
    order = np.argsort(positions, kind="stable")
    positions, widths, weights = positions[order], widths[owners[order]], cells.weights[owners[order]]

    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        reach = np.hypot(_distances(positions, at) / widths.min(), DEPTH) * widths.max() * (1 + 1e-12)
        first = positions.searchsorted(at - reach)
        sizes = positions.searchsorted(at + reach, "right") - first
        logs = np.empty(len(at))
        for part in batches(sizes, 1 << 19):
            index, starts = ranges(first[part], sizes[part]), np.cumsum(sizes[part]) - sizes[part]
            x, width = np.repeat(at[part], sizes[part]), widths[index]
            z = (x - positions[index]) / width
            exponents = np.log(weights[index] / width) - z * z / 2
            largest = np.maximum.reduceat(exponents, starts)
            terms = np.exp(exponents - np.repeat(largest, sizes[part]))
            if (edge := support.corrects(x, kernel.reach * width)).any():
                a, b = support.correction(kernel, x[edge], width[edge])
                terms[edge] *= a + b * z[edge]
            logs[part] = largest + np.log(np.fmax(np.add.reduceat(terms, starts), 0))
    return logs - np.log(smoother.masses.total * np.sqrt(2 * np.pi))
