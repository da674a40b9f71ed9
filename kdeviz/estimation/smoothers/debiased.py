"""The multiplicative bias correction of Jones, Linton and Nielsen (1995): f̂(x) · Σ wᵢ Kₕ(x − Xᵢ)/f̂(Xᵢ) / W."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices, blurred, cubic, merged
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.samples.masses import Cells, Masses
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother, cells_of, heights_at
from kdeviz.estimation.smoothers.fixed import FixedSmoother
from kdeviz.estimation.smoothers.logarithms import log_estimate

WIDENING = 1.6  # with so much less bias, h can be this many times Sheather and Jones's
RESOLUTION = 20  # nodes of a table for each h: a lone value is then drawn within 4e-4 of its peak
MOST_NODES = 1 << 15  # of a table; past this, the general sums are as fast
FEW_NODES = 2048  # a run of data no longer than this is not searched for gaps
PLACEMENT = 2e-3  # of a step: floats must be able to place the nodes this exactly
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


class Lattices(NamedTuple):
    """Evenly spaced nodes over each stretch that holds data. In an array they lie end to end, two spare nodes apart."""

    starts: Floats
    steps: Indices  # how many each stretch has
    step: float

    @property
    def sizes(self) -> Indices:
        """With a spare node on each side."""
        return self.steps + 3


@dataclass(frozen=True)
class Table:
    """A curve on lattices, and 0 off them."""

    lattices: Lattices
    heights: Floats  # with MARGIN more at each end

    def __call__(self, at: Floats) -> Floats:
        (starts, steps, step), sizes = self.lattices, self.lattices.sizes
        k = np.maximum(starts.searchsorted(at, "right") - 1, 0)
        position = (np.clip(at, starts[k] - step, starts[k] + (steps[k] + 1) * step) - starts[k]) / step
        nearest = np.clip(position, 0, steps[k])
        heights = cubic(self.heights, nearest + (np.cumsum(sizes) - sizes + MARGIN)[k])
        return np.maximum(heights, 0) * (np.abs(position - nearest) < 0.5)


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
    """The corrected estimate with area 1, where the same nodes can carry both passes, which costs as much as one."""
    if not isinstance(pilot, FixedSmoother) or pilot.kernel is not GAUSSIAN:
        return None
    support, h = pilot.support, pilot.h
    if (support.ends and not support.has_images) or (lattices := _lattices(pilot)) is None:
        return None

    step = lattices.step
    counts = np.maximum(pilot.masses.bins(lattices.starts, lattices.sizes, 1, step), 0)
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
    return Table(lattices, _extended(product / area, MARGIN, support))


def _lattices(pilot: FixedSmoother) -> Lattices | None:
    """With a node on each bound that the data reach. None if they would be too long, or too far out for floats."""
    support, values, step = pilot.support, pilot.masses.values, pilot.h / RESOLUTION
    reach = GAUSSIAN.reach * pilot.h + 4 * step  # the spare nodes of two stretches must not meet either
    if support.method == "wrap":
        starts, ends = np.array([support.lower]), np.array([support.upper])
    else:
        cuts = pilot.masses.cuts(FEW_NODES * step)
        starts, ends = merged(values[cuts[:-1]] - reach, values[cuts[1:] - 1] + reach)
        starts, ends = np.maximum(starts, support.lower), np.minimum(ends, support.upper)
    steps = np.ceil(np.minimum((ends - starts) / step, MOST_NODES)).astype(np.intp)
    if not RESOLUTION < steps.sum() < MOST_NODES or np.spacing(max(-starts[0], ends[-1])) > PLACEMENT * step:
        return None
    if len(starts) == 1:
        return Lattices(starts, steps, float(ends[0] - starts[0]) / int(steps[0]))
    starts[-1] = ends[-1] - steps[-1] * step
    return Lattices(starts, steps, step)


def _extended(nodes: Floats, more: int, support: Support) -> Floats:
    """With more nodes at each end: periodic, or mirrored, which at an open end mirrors only what is 0."""
    last, index = len(nodes) - 1, np.arange(-more, len(nodes) + more)
    return nodes[index % last if support.method == "wrap" else last - np.abs(index % (2 * last) - last)]
