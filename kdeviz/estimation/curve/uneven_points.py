"""Points over the stretches that hold data, and across the gaps between them, for an uneven grid."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kdeviz.estimation.arrays import Floats, Indices, Interval, merged, ranges
from kdeviz.estimation.kernels import Compact, FejerType, Kernel
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother

TAIL_SHARES = np.geomspace(1e-3, 0.5, 24)  # from each end, the quantiles between which `spread_nodes` steps evenly
OVERBID = 5  # each stretch asks for this many times its part of the nodes, since the cap cuts most of them back
DENSEST = 24  # the cap: a stretch's part of the nodes, as a multiple of its share of the weight
GROWTH = 1.25  # of the steps across a gap under a slow tail; 200 of them cross any gap that floats can tell from h


class Runs(NamedTuple):
    """Runs of neighbouring data, in order, with the bandwidth at each."""

    first: Floats
    last: Floats
    weights: Floats
    entries: Indices
    widths: Floats

    @property
    def heights(self) -> Floats:
        return self.weights / self.widths

    def take(self, index: Indices | NDArray[np.bool_]) -> "Runs":
        return Runs(self.first[index], self.last[index], self.weights[index], self.entries[index], self.widths[index])

    def cover(self, reach: float) -> tuple[Floats, Floats]:
        """The stretches within this many bandwidths of a run."""
        starts, ends = self.first - reach * self.widths, self.last + reach * self.widths
        order = np.argsort(starts, kind="stable")
        return merged(starts[order], ends[order])


def runs_of(smoother: Smoother, lower: float, upper: float) -> Runs:
    """Those that reach in between two limits."""
    masses, kernel = smoother.masses, smoother.kernel
    if isinstance(smoother, AdaptiveSmoother):
        cuts, centres, weights = smoother.cells
        runs = Runs(centres, centres, weights, np.diff(cuts), smoother.widths)
    else:
        cuts = masses.cuts(2 * kernel.extent * smoother.h)
        weights, widths = np.diff(masses.weight_before(cuts)), np.full(len(cuts) - 1, smoother.h)
        runs = Runs(masses.values[cuts[:-1]], masses.values[cuts[1:] - 1], weights, np.diff(cuts), widths)
    reach = kernel.reach * runs.widths
    return runs.take((runs.last + reach >= lower) & (runs.first - reach <= upper) & (runs.weights > 0))


def fine_spacing(kernel: Kernel) -> float:
    """In units of h. It divides a compact kernel's reach, so that even a box keeps its area."""
    return kernel.reach / 10 if isinstance(kernel, Compact) else 1 / 2 if isinstance(kernel, FejerType) else 1 / 4


def resolving_nodes(smoother: Smoother, runs: Runs, levels: Floats, limits: Interval) -> Floats:
    """A lattice over each run, with the fine spacing doubled `level` times."""
    kernel, nodes = smoother.kernel, []
    reach = kernel.reach if isinstance(kernel, FejerType) else kernel.extent
    for level in range(int(levels.min()), int(levels.max()) + 1):
        if (member := levels == level).any():
            step = smoother.h * fine_spacing(kernel) * 2.0**level
            nodes.append(_nodes(smoother, step, *_spans(smoother, step, *runs.take(member).cover(reach), limits)))
    x = np.concatenate(nodes)
    drawable = np.spacing(np.abs(x)) < runs.widths.max()  # a spike narrower than the gap between floats has no width
    return x[drawable] if drawable.any() else x


def sampling_nodes(smoother: Smoother, runs: Runs, step: float, others: Floats, limits: Interval) -> Floats:
    """A coarse lattice, less the nodes where the curve is 0 at them and at both neighbours.

    A stretch that the lattice misses still needs nodes on both sides if one of the `others` falls in it.
    """
    starts, ends = runs.cover(smoother.kernel.reach)
    first, sizes = _spans(smoother, step, starts, ends, limits)
    others = np.sort(others)
    met = (sizes > 0) | (others.searchsorted(ends) > others.searchsorted(starts))
    met &= np.spacing(np.abs(starts)) < step
    return np.unique(_nodes(smoother, step, first[met], sizes[met]))


def spread_nodes(smoother: Smoother, runs: Runs, count: int, most_area: float) -> Floats:
    """For a kernel that is nowhere 0, so that no node can go: even steps between quantiles, longer in the tails.

    A node that would give one far value more than `most_area` (in weight) is left out, and that value's area with it.
    """
    weights = np.cumsum(runs.weights) / runs.weights.sum()
    index = np.union1d([0, len(weights) - 1], weights.searchsorted(np.append(TAIL_SHARES, 1 - TAIL_SHARES)))
    knots, shares, lengths = runs.first[index], np.diff(weights[index]), np.diff(runs.first[index])
    # Nodes in proportion to √(weight · length) give the least variance, but a far, light tail must not take them all.
    roots = np.sqrt(shares * lengths)
    wanted = count * np.minimum(OVERBID * roots / (roots.sum() or 1), DENSEST * shares)
    running = np.append(0, np.cumsum(np.minimum(wanted, lengths / smoother.h) + count * shares / 2))
    x = np.interp(np.linspace(0, running[-1], min(count, int(running[-1]) + 2)), running, knots)
    nearest = np.minimum(runs.last.searchsorted(x - smoother.kernel.extent * smoother.h), len(weights) - 1)
    near = runs.first[nearest] < x + smoother.kernel.extent * smoother.h
    areas = np.gradient(x) * runs.weights[nearest] / runs.entries[nearest] * smoother.kernel.roughness / smoother.h
    return x[~near | (areas < most_area)]


def bridges(smoother: Smoother, runs: Runs) -> Floats:
    """Points that carry the curve across the gaps between stretches without adding area."""
    kernel = smoother.kernel
    starts, ends = runs.cover(kernel.reach + 4 * fine_spacing(kernel))  # one step of the coarsest lattice farther
    pins = np.concatenate((np.nextafter(starts, -np.inf), np.nextafter(ends, np.inf)))
    if not isinstance(kernel, FejerType):
        return pins  # the curve is exactly 0 there
    # Slow tails need growing steps, each an odd number of half waves, so that the signs alternate and cancel.
    half_wave = math.pi * smoother.h
    offsets = np.cumsum(np.append(0, 2 * np.floor(GROWTH ** np.arange(200)) - 1)) * half_wave
    left, right = np.append(smoother.support.lower, ends), np.append(starts, smoother.support.upper)
    gaps = (right > left) & np.isfinite(right - left)  # the way to a bound is a gap like any other
    left, right = left[gaps], right[gaps]
    sizes = offsets.searchsorted((right - left) / 2)
    inward, deepest = offsets[ranges(np.ones_like(sizes), sizes - 1)], offsets[sizes - 1]
    across = np.maximum(2 * np.floor(((right - left - 2 * deepest) / half_wave - 1) / 2) + 1, 0) * half_wave
    middle = left + deepest + across
    return np.concatenate((pins, np.repeat(left, sizes - 1) + inward, middle, np.repeat(right, sizes - 1) - inward))


def _origin(smoother: Smoother) -> float:
    """Of every lattice. The odd offset keeps nodes off the edges of a box around round values."""
    return smoother.masses.centre + 0.01 * math.sqrt(2) * smoother.h


def _spans(smoother: Smoother, step: float, starts: Floats, ends: Floats, limits: Interval) -> tuple[Floats, Indices]:
    """The number of the first node in each stretch, and how many it holds."""
    first = np.ceil((np.maximum(starts, limits.lower) - _origin(smoother)) / step)
    last = np.floor((np.minimum(ends, limits.upper) - _origin(smoother)) / step)
    return first, np.maximum(last - first + 1, 0).astype(np.intp)


def _nodes(smoother: Smoother, step: float, first: Floats, sizes: Indices) -> Floats:
    """With one more on either side, so that each has its full weight in the trapezoid rule."""
    return _origin(smoother) + ranges(first - 1, sizes + 2) * step
