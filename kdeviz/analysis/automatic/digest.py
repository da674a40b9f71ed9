"""A sample reduced to about a thousand points with its rounding undone, so that a trial costs the same at any n."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.analysis.automatic import constants
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.checks import FEWEST_RELIABLE
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.samples.sample import Sample


class Ripples(NamedTuple):
    """The repeated values that would ripple the curve, and the step that each was rounded to."""

    values: Floats
    steps: Floats
    shares: Floats


class End(NamedTuple):
    """The lower or the upper end of the data."""

    outward: int  # −1 or 1
    extreme: float
    edge: float  # where the data seem to stop: one gap further out, or up to half a rounding step
    gap: float  # between distinct values there
    is_tied: bool = False
    thins_out: bool = False  # known only of rounded data

    @property
    def next_value(self) -> float:
        return self.extreme + self.outward * self.gap


@dataclass(frozen=True)
class Digest:
    """Ascending points, each standing for `weights` observations."""

    points: Floats
    weights: Floats
    n: int  # the sum of the weights
    surplus: float  # the sample holds this many times more
    rough_density: Floats  # at each point, from the distance to its neighbours
    ripples: Ripples
    lower: End
    upper: End

    @cached_property
    def quartiles(self) -> Floats:
        return self.quantile(np.array([0.25, 0.75]))

    def quantile(self, p: Floats | float) -> Floats:
        return np.asarray(np.interp(p * self.n, np.cumsum(self.weights) - self.weights / 2, self.points))


def digest(sample: Sample, extremes: Interval) -> Digest:
    """The outermost points stand for one observation each, and are put at `extremes`, which every choice must hold.

    An unweighted sample of up to `MOST_POINTS` distinct values is its own digest. With weights or copied rows, the
    points are quantiles, as many as the rows are worth (Kish's effective size).
    """
    masses, cells = sample.masses, sample.recording.tally
    effective = masses.total**2 / sample.squared_weights.total / sample.recording.copies
    n = min(max(round(effective), FEWEST_RELIABLE), constants.MOST_OBSERVATIONS)
    ranks = _cuts(masses, n)
    weights, surplus = np.diff(ranks), max(effective / n, 1.0)
    levels = (ranks[:-1] + constants.NEARLY_HALF * weights) / n

    shares = cells.weights / cells.weights.sum()
    running = np.append(0.0, np.cumsum(shares))
    values = _value_at(masses, levels)
    # Points that coincide would predict each other too well, whether their value is a tie or only heavy.
    is_spread = cells.is_tie[running.searchsorted(levels) - 1] | (np.diff(values, prepend=np.nan) == 0)
    points = np.sort(np.where(is_spread, np.interp(levels, running, cells.edges), values))
    points[[0, -1]] = min(points[0], extremes.lower), max(points[-1], extremes.upper)

    rippling = cells.is_tie & (shares * len(points) > constants.RIPPLING)
    middles = np.clip((cells.edges[:-1] + cells.edges[1:]) / 2, *extremes)
    ripples = Ripples(middles[rippling], np.diff(cells.edges)[rippling], shares[rippling])
    lower = _end(-1, extremes.lower, points, cells.edges, n * shares * cells.is_tie, surplus)
    upper = _end(1, extremes.upper, points[::-1], cells.edges[::-1], (n * shares * cells.is_tie)[::-1], surplus)
    return Digest(points, weights, n, surplus, _rough_density(points, weights), ripples, lower, upper)


def _end(outward: int, extreme: float, points: Floats, edges: Floats, tied: Floats, surplus: float) -> End:
    """The points, the edges of the cells and the observations that are `tied` in each all run inward from this end."""
    if tied[0] > constants.TIED_END and outward * (edges[0] - extreme) >= 0:
        step = 2 * abs(float(edges[1]) - extreme)
        thins_out = tied[0] < constants.THIN_END * tied[1]
        return End(outward, extreme, float(edges[0]), step, is_tied=True, thins_out=thins_out)
    gap = abs(float(points[constants.OUTER_GAPS]) - extreme) / constants.OUTER_GAPS
    return End(outward, extreme, extreme + outward * gap / surplus, gap)


def _cuts(masses: Masses, n: int) -> Floats:
    """The ranks at which n observations are cut into cells. A heavy cell with none near it would pass for a peak.

    So cells are lighter towards the ends, and each block of them is also cut at even distances, which finds valleys.
    """
    if n <= constants.MOST_POINTS:
        return np.arange(n + 1.0)
    by_rank = np.sin(np.linspace(0, np.pi / 2, constants.MOST_POINTS + 1)) ** 2
    ends = _value_at(masses, by_rank[:: constants.BLOCK])
    # Off the simple fractions, where a cut would fall on a rounded value and float noise would pick its side.
    cuts = np.arange(constants.CUTS_IN_BLOCK) + np.pi / 6
    between = ends[:-1, None] + np.diff(ends)[:, None] * cuts / constants.CUTS_IN_BLOCK
    by_distance = masses.weight_before(masses.values.searchsorted(between.ravel())) / masses.total
    return np.unique(np.round(n * np.append(by_rank, by_distance)))


def _value_at(masses: Masses, shares: Floats) -> Floats:
    return masses.values[masses.index_reaching(shares * masses.total)]


def _rough_density(points: Floats, weights: Floats) -> Floats:
    """The nearest-neighbour estimate. It needs no scale and no bandwidth, so it is the same for every candidate."""
    index, middles = np.arange(len(points)), np.cumsum(weights) - weights / 2
    first, last = np.maximum(index - constants.NEIGHBOURS, 0), np.minimum(index + constants.NEIGHBOURS, len(points) - 1)
    widths = np.maximum(points[last] - points[first], np.maximum(np.spacing(np.abs(points)), 1e-300))
    return (middles[last] - middles[first]) / weights.sum() / widths
