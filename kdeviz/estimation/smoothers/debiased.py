"""The multiplicative bias correction of Jones, Linton and Nielsen (1995): f̂(x) · Σ wᵢ Kₕ(x − Xᵢ)/f̂(Xᵢ) / W."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kdeviz.estimation.arrays import Floats, blurred, cubic
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.samples.masses import Cells, Masses
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother, cells_of, heights_at
from kdeviz.estimation.smoothers.fixed import FixedSmoother
from kdeviz.estimation.smoothers.logarithms import log_estimate

WIDENING = 1.6  # with so much less bias, h can be this many times Sheather and Jones's
RESOLUTION = 20  # nodes of a table for each h: a lone value is then drawn within 4e-4 of its peak
MOST_NODES = 1 << 15  # of a table; past this, most of them would lie where there are no data
PLACEMENT = 1e-4  # of a step: floats must be able to place the nodes this exactly
MARGIN = 2  # the nodes that cubic interpolation needs past each end


@dataclass(frozen=True)
class DebiasedSmoother:
    """Call it with points inside the support for the corrected estimate there."""

    pilot: Smoother
    factor: Smoother  # the pilot's own smoother, with each weight divided by the pilot there
    area: float = 1.0  # of their product

    def __call__(self, at: Floats) -> Floats:
        return np.maximum(self.pilot(at), 0) * (np.maximum(self.factor(at), 0) * self.pilot.h / self.area)

    def log(self, at: Floats) -> Floats:
        return log_estimate(self.pilot, at) + log_estimate(self.factor, at) + math.log(self.pilot.h / self.area)


@dataclass(frozen=True)
class Table:
    """A curve at evenly spaced nodes, and 0 beyond them."""

    start: float
    step: float
    heights: Floats  # with MARGIN more at each end

    def __call__(self, at: Floats) -> Floats:
        last = len(self.heights) - 2 * MARGIN - 1
        position = (np.clip(at, self.start - self.step, self.start + (last + 1) * self.step) - self.start) / self.step
        inside = np.abs(position - last / 2) < last / 2 + 0.5
        return np.maximum(cubic(self.heights, np.clip(position, 0, last) + MARGIN), 0) * inside


def debias(pilot: Smoother) -> DebiasedSmoother:
    """For any kernel and boundary method that keep the pilot positive. Its area is left for the caller to find."""
    cells = pilot.cells if isinstance(pilot, AdaptiveSmoother) else cells_of(pilot)
    widths = pilot.widths if isinstance(pilot, AdaptiveSmoother) else pilot.h
    ratios = cells.weights / divisors(pilot, cells, widths)
    masses = Masses(cells.centres, ratios)
    if isinstance(pilot, AdaptiveSmoother):
        return DebiasedSmoother(pilot, replace(pilot, masses=masses, cells=cells._replace(weights=ratios)))
    return DebiasedSmoother(pilot, replace(pilot, masses=masses))


def divisors(pilot: Smoother, cells: Cells, widths: Floats | float) -> Floats:
    """The pilot at each cell, times h to stay in range in any units.

    That is at least the cell's own term, which the rounding of the sums can lose if its weight is minute.
    """
    own = cells.weights / pilot.masses.total * pilot.kernel(np.zeros(1)) * (pilot.h / widths)
    return np.maximum(heights_at(pilot, cells.centres) * pilot.h, own)


def tabulate(pilot: Smoother) -> Table | None:
    """The corrected estimate with area 1, where one lattice can carry both passes; that costs no more than one pass."""
    if not isinstance(pilot, FixedSmoother) or pilot.kernel is not GAUSSIAN:
        return None
    support, values, h = pilot.support, pilot.masses.values, pilot.h
    if support.ends and support.method not in ("reflect", "wrap"):
        return None
    start = max(support.lower, float(values[0]) - GAUSSIAN.reach * h)
    end = min(support.upper, float(values[-1]) + GAUSSIAN.reach * h)
    if support.method == "wrap":
        start, end = support.lower, support.upper
    steps = math.ceil(min((end - start) / h * RESOLUTION, MOST_NODES))
    if not RESOLUTION < steps < MOST_NODES or np.spacing(max(-start, end)) > PLACEMENT * h / RESOLUTION:
        return None

    step = (end - start) / steps
    counts = np.maximum(pilot.masses.bins(np.array([start]), np.array([steps + 3]), 1, step), 0)
    counts[1], counts[-2] = counts[:2].sum(), counts[-2:].sum()  # rounding may put a value on a bound just past it
    counts = counts[1:-1]
    # A node on a bound also holds its own mirror image, or the node at the other end of the period.
    counts[[0, -1]] = counts[0] + counts[-1] if support.method == "wrap" else 2 * counts[[0, -1]]

    reach = math.ceil(GAUSSIAN.reach * h / step)
    # Linear binning spreads a value with variance 1/6 on average. Taking that back cancels the leading error.
    taps = np.maximum(blurred(GAUSSIAN(np.arange(-reach, reach + 1, dtype=np.float64) * (step / h)), -1 / 6), 0)
    first = np.convolve(_extended(counts, reach, support), taps, "valid")
    ratios = np.divide(counts, first, out=np.zeros(len(counts)), where=first > 0)
    product = first * np.convolve(_extended(ratios, reach, support), taps, "valid")
    area = (product.sum() - (product[0] + product[-1]) / 2) * step
    return Table(start, step, _extended(product / area, MARGIN, support))


def _extended(nodes: Floats, more: int, support: Support) -> Floats:
    """With more nodes at each end: periodic, or mirrored, which at an open end mirrors only what is 0."""
    last, index = len(nodes) - 1, np.arange(-more, len(nodes) + more)
    return nodes[index % last if support.method == "wrap" else last - np.abs(index % (2 * last) - last)]
