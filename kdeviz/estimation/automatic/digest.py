"""A sample reduced to about a thousand points with its rounding undone, so that a trial costs the same at any n."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.checks import FEWEST_RELIABLE
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.samples.sample import Sample

MOST_POINTS = 1024
BLOCK, CUTS_IN_BLOCK = 32, 16
MOST_OBSERVATIONS = 20_000  # with more, the points would be too coarse for the detail that the score looks for
NEIGHBOURS = 4  # on each side of a point, for its rough density
OUTER_GAPS = 3  # whose mean says how far past an extreme the next value would lie
COMPARABLE = 0.5  # next to each other, the values of one rounding lattice are about this common or more
UNEVEN = 3  # a step this many times its neighbour's is a gap in the data, not a rounding step
THIN = 1 / 3  # of the next value's weight. Where rounded data stop abruptly, the last value has half or more.
LEAST_PART = 0.2  # of the weight within its step, for a tie to make a ripple
NEARLY_HALF = 0.499  # at the very middle of a cell or a step, float noise would pick between two values


class Ties(NamedTuple):
    """The repeated values that would ripple the curve, and the step that each seems to be rounded to."""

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
    ties: Ties
    lower: End
    upper: End

    def quantile(self, p: Floats | float) -> Floats:
        return np.asarray(np.interp(p * self.n, np.cumsum(self.weights) - self.weights / 2, self.points))


def digest(sample: Sample, extremes: Interval) -> Digest:
    """The outermost points stand for one observation each, and are put at `extremes`, which every choice must hold.

    An unweighted sample of up to `MOST_POINTS` distinct values is its own digest. With weights, the points are
    quantiles, as many as the weights are worth (Kish's effective size).
    """
    masses = sample.masses
    effective = masses.total**2 / sample.squared_weights.total
    n = min(max(round(effective), FEWEST_RELIABLE), MOST_OBSERVATIONS)
    ranks = _cuts(masses, n)
    weights, surplus = np.diff(ranks), max(effective / n, 1.0)
    values = _value_at(masses, (ranks[:-1] + NEARLY_HALF * weights) / n)
    values[[0, -1]] = extremes

    runs = _Runs(values, weights)
    points = runs.spread()
    lower, upper = runs.end(-1, surplus), runs.end(1, surplus)
    return Digest(points, weights, n, surplus, _rough_density(points, weights), runs.ties(), lower, upper)


def _cuts(masses: Masses, n: int) -> Floats:
    """The ranks at which n observations are cut into cells. A heavy cell with none near it would pass for a peak.

    So cells are lighter towards the ends, and each block of them is also cut at even distances, which finds valleys.
    """
    if n <= MOST_POINTS:
        return np.arange(n + 1.0)
    by_rank = np.sin(np.linspace(0, np.pi / 2, MOST_POINTS + 1)) ** 2
    ends = _value_at(masses, by_rank[::BLOCK])
    # Off the simple fractions, where a cut would fall on a rounded value and float noise would pick its side.
    between = ends[:-1, None] + np.diff(ends)[:, None] * (np.arange(CUTS_IN_BLOCK) + np.pi / 6) / CUTS_IN_BLOCK
    by_distance = masses.weight_before(masses.values.searchsorted(between.ravel())) / masses.total
    return np.unique(np.round(n * np.append(by_rank, by_distance)))


def _value_at(masses: Masses, shares: Floats) -> Floats:
    return masses.values[masses.index_reaching(shares * masses.total)]


class _Runs:
    """The runs of equal values, and for each the interval that was rounded to it."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        self.values, self.weights = values, weights
        self.running = np.concatenate(([0.0], np.cumsum(weights)))
        self.starts = np.flatnonzero(np.diff(values, prepend=-np.inf))
        self.lengths = np.diff(self.starts, append=len(values))
        self.distinct, self.totals = values[self.starts], np.add.reduceat(weights, self.starts)
        self.steps = _steps(self.distinct, self.totals)

        half = np.where(self.lengths > 1, self.steps / 2, 0.0)
        # An outermost value half as common as the next has had half a step rounded to it, as at a limit.
        fullness = np.clip(2 * self.totals[[0, -1]] / self.totals[[1, -2]] - 1, 0, 1)
        self.reach = Interval(values[0] - half[0] * fullness[0], values[-1] + half[-1] * fullness[1])
        self.lower, self.upper = np.clip([self.distinct - half, self.distinct + half], *self.reach)

    def spread(self) -> Floats:
        """The values, with each run laid out evenly over its interval."""
        run = np.repeat(np.arange(len(self.starts)), self.lengths)
        place = (self.running[1:] - self.weights / 2 - self.running[self.starts][run]) / self.totals[run]
        return np.sort(self.lower[run] + place * (self.upper - self.lower)[run])

    def ties(self) -> Ties:
        half = NEARLY_HALF * self.steps
        first, stop = (self.values.searchsorted(self.distinct + side * half) for side in (-1, 1))
        ripples = (self.lengths > 2) & (self.totals > LEAST_PART * (self.running[stop] - self.running[first]))
        return Ties(self.distinct[ripples], self.steps[ripples], self.totals[ripples] / self.running[-1])

    def end(self, outward: int, surplus: float) -> End:
        outermost, inward = (0, slice(None)) if outward < 0 else (-1, slice(None, None, -1))
        extreme = float(self.values[outermost])
        if self.lengths[outermost] > 1:
            last, last_but_one = self.totals[inward][:2]
            edge, step = float(self.reach[outermost]), float(self.steps[outermost])
            return End(outward, extreme, edge, step, is_tied=True, thins_out=last < THIN * last_but_one)
        gap = abs(float(self.values[inward][OUTER_GAPS]) - extreme) / OUTER_GAPS
        return End(outward, extreme, extreme + outward * gap / surplus, gap)


def _steps(distinct: Floats, totals: Floats) -> Floats:
    """The distance to the nearest value that is about as common. So whole numbers among decimals get a step of 1."""
    steps, levels = _lattice_steps(distinct), np.floor(np.log2(totals))
    for level in np.unique(levels[levels > 1]):
        peers = np.flatnonzero(totals >= COMPARABLE * 2**level)
        if len(peers) > 2:  # fewer make no lattice
            own = levels[peers] == level
            steps[peers[own]] = _lattice_steps(distinct[peers])[own]
    return steps


def _lattice_steps(values: Floats) -> Floats:
    """The distance to the nearest other value, unless its neighbours show that to be no step of theirs."""
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    nearest = np.minimum(gaps[:-1], gaps[1:])
    beside = np.pad(nearest, 1, mode="reflect")
    third_widest = np.sort(nearest)[-min(3, len(nearest))]
    return np.minimum(np.minimum(nearest, third_widest), UNEVEN * np.minimum(beside[:-2], beside[2:]))


def _rough_density(points: Floats, weights: Floats) -> Floats:
    """The nearest-neighbour estimate. It needs no scale and no bandwidth, so it is the same for every candidate."""
    index, middles = np.arange(len(points)), np.cumsum(weights) - weights / 2
    first, last = np.maximum(index - NEIGHBOURS, 0), np.minimum(index + NEIGHBOURS, len(points) - 1)
    widths = np.maximum(points[last] - points[first], np.maximum(np.spacing(np.abs(points)), 1e-300))
    return (middles[last] - middles[first]) / weights.sum() / widths
