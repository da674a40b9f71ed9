"""A sample reduced to a thousand points with its rounding undone, so that trying a setting costs the same at any n."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.point_masses import FLOAT_NOISE
from kdeviz.estimation.samples.sample import Sample

MOST_POINTS = 1024
FEWEST_POINTS = 8  # where a few rows hold nearly all the weight
MOST_OBSERVATIONS = 20_000  # with more, the points would be too coarse for the detail that the score looks for
COMPARABLE = 0.5  # values of one rounding lattice are at least about this common, next to each other
LEAST_PART = 0.2  # of the weight within its step, for a tie to make a ripple
NEIGHBOURS = 4  # on each side of a point, for its rough density


class Ties(NamedTuple):
    """The repeated values that would ripple the curve, and the step that each seems to be rounded to."""

    values: Floats
    steps: Floats
    shares: Floats


@dataclass(frozen=True)
class Digest:
    """Ascending points, each standing for `weights` observations. The outermost stand for one, and are the extremes."""

    points: Floats
    weights: Floats
    n: int  # the sum of the weights
    surplus: float  # the sample holds this many times more
    rough_density: Floats  # at each point, from the distance to its neighbours
    ties: Ties

    def quantile(self, p: float) -> float:
        return float(np.interp(p * self.n, np.cumsum(self.weights) - self.weights / 2, self.points))


def digest(sample: Sample) -> Digest:
    """An unweighted sample of up to `MOST_POINTS` distinct values is its own digest."""
    masses = sample.masses
    effective = masses.total**2 / sample.squared_weights.total if sample.weight_kind != "frequency" else sample.n
    n = min(max(round(effective), min(sample.n, FEWEST_POINTS)), MOST_OBSERVATIONS)
    ranks = _ranks(n)
    weights = np.diff(ranks)
    # A hair off the middle of each cell, where two values would have equal claim and float noise would decide.
    values = masses.values[masses.index_reaching((ranks[:-1] + 0.499 * weights) / n * masses.total)]
    values[[0, -1]] = sample.smallest, sample.largest
    points, ties = _unrounded(values, weights)
    return Digest(points, weights, n, max(effective / n, 1.0), _rough_density(points, weights), ties)


def _ranks(n: int) -> Floats:
    """Where n observations are cut into cells: finer towards the ends, where values lie far apart."""
    if n <= MOST_POINTS:
        return np.arange(n + 1.0)
    return np.unique(np.round(n * np.sin(np.linspace(0, np.pi / 2, MOST_POINTS + 1)) ** 2))


def _unrounded(values: Floats, weights: Floats) -> tuple[Floats, Ties]:
    """Spread each run of equal values evenly over its step, but not past the extremes."""
    size = len(values)
    spread = values[3 * size // 4] - values[size // 4]
    starts = np.flatnonzero(np.concatenate(([True], np.diff(values) > FLOAT_NOISE * spread)))
    lengths = np.diff(starts, append=size)
    if len(starts) == size:
        return values, Ties(*np.zeros((3, 0)))
    distinct, totals = values[starts], np.add.reduceat(weights, starts)
    steps = _steps(distinct, totals)

    lower, upper = np.maximum(distinct - steps / 2, values[0]), np.minimum(distinct + steps / 2, values[-1])
    running = np.concatenate(([0.0], np.cumsum(weights)))
    run = np.repeat(np.arange(len(starts)), lengths)
    place = (running[1:] - weights / 2 - running[starts][run]) / totals[run]
    points = np.where(lengths[run] > 1, lower[run] + place * (upper - lower)[run], values)

    within_step = running[values.searchsorted(upper + 1e-6 * steps)] - running[values.searchsorted(lower - 1e-6 * steps)]
    ripples = (lengths > 2) & (totals > LEAST_PART * within_step)
    return np.sort(points), Ties(distinct[ripples], steps[ripples], totals[ripples] / running[-1])


def _steps(distinct: Floats, totals: Floats) -> Floats:
    """The distance to the nearest value that is about as common. So whole numbers among decimals get a step of 1."""
    gaps = np.diff(distinct)
    steps = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    levels = np.floor(np.log2(totals))
    for level in np.unique(levels[levels > 1]):
        peers = np.flatnonzero(totals >= COMPARABLE * 2**level)
        if len(peers) > 2:  # fewer make no lattice
            gaps = np.diff(distinct[peers])
            nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
            own = levels[peers] == level
            steps[peers[own]] = nearest[own]
    return steps


def _rough_density(points: Floats, weights: Floats) -> Floats:
    """The nearest-neighbour estimate. It needs no scale and no bandwidth, so it is the same for every candidate."""
    index, middles = np.arange(len(points)), np.cumsum(weights) - weights / 2
    first, last = np.maximum(index - NEIGHBOURS, 0), np.minimum(index + NEIGHBOURS, len(points) - 1)
    widths = points[last] - points[first]
    return (middles[last] - middles[first]) / weights.sum() / np.maximum(widths, widths[widths > 0].min())
