"""The points at which a curve is drawn: enough to resolve it wherever there are data, and few elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.curve.uneven_points import (
    Runs,
    bridges,
    fine_spacing,
    resolving_nodes,
    runs_of,
    sampling_nodes,
    spread_nodes,
)
from kdeviz.estimation.kernels import FejerType
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother

VISIBLE = 1 / 50  # of the tallest run: anything lower may have coarser points


class Detail(NamedTuple):
    fewest: int
    ample: int  # a curve that needs no more points than this gets them all, finely spaced
    most: int
    error: float  # the error in the area that sampling a long tail may cause


DRAWING = Detail(fewest=512, ample=2048, most=20_000, error=1.5e-3)
INTEGRATING = Detail(fewest=4096, ample=32_768, most=300_000, error=1e-5)


class Grid(NamedTuple):
    x: Floats
    resolved: bool = True


def drawn_range(smoother: Smoother) -> Interval:
    """From bound to bound, and on an open side as far as the curve can be seen."""
    lower, upper = _covered(smoother, smoother.kernel.extent)
    support = smoother.support
    return Interval(
        support.lower if math.isfinite(support.lower) else lower,
        support.upper if math.isfinite(support.upper) else upper,
    )


def resolving_grid(smoother: Smoother, detail: Detail, window: tuple[float, float] | None = None) -> Grid:
    """Points that resolve the whole curve, or the part of it in a window."""
    kernel, support = smoother.kernel, smoother.support
    lower, upper = window or (
        _covered(smoother, kernel.reach) if isinstance(kernel, FejerType) else drawn_range(smoother)
    )
    lower, upper = max(lower, support.lower), min(upper, support.upper)
    if not lower < upper:
        return Grid(np.zeros(0))
    narrowest = smoother.widths.min() if isinstance(smoother, AdaptiveSmoother) else smoother.h
    needed = (upper - lower) / (narrowest * fine_spacing(kernel))
    if needed * (16 if kernel.is_box else 1) <= detail.ample:
        count = detail.ample if kernel.is_box else max(detail.fewest, math.ceil(needed) + 1)
        return Grid(np.linspace(lower, upper, count))

    limits = (lower, upper) if window else (support.lower, support.upper)
    runs = runs_of(smoother, *limits)
    if not len(runs.weights):
        return Grid(np.linspace(lower, upper, detail.fewest))
    x, resolved = _uneven(smoother, runs, detail, limits)
    ends = [limit for limit in limits if math.isfinite(limit)]
    return Grid(np.union1d(ends, x[(x > limits[0]) & (x < limits[1])]), resolved)


def _covered(smoother: Smoother, reach: float) -> tuple[float, float]:
    if isinstance(smoother, AdaptiveSmoother):
        centres, pad = smoother.cells.centres, reach * smoother.widths
        return float((centres - pad).min()), float((centres + pad).max())
    values = smoother.masses.values
    return float(values[0] - reach * smoother.h), float(values[-1] + reach * smoother.h)


def _uneven(smoother: Smoother, runs: Runs, detail: Detail, limits: tuple[float, float]) -> Grid:
    """Points on every run of data if there is room; otherwise on the heavy runs, and at intervals over the rest."""
    kernel, adaptive = smoother.kernel, isinstance(smoother, AdaptiveSmoother)
    pad = 2 * (kernel.reach if isinstance(kernel, FejerType) else kernel.extent) * runs.widths
    lengths = np.minimum(runs.last - np.append(-np.inf, runs.last[:-1]), runs.last - runs.first + pad)
    costs = lengths / (fine_spacing(kernel) * runs.widths)
    # A run's spacing is the fine one times a power of two, so that the lattices nest.
    levels = np.floor(np.log2(runs.widths / smoother.h))
    if costs.sum() <= detail.ample:
        levels -= math.floor(math.log2(detail.ample / costs.sum()))
    else:
        low = runs.heights < VISIBLE * runs.heights.max()
        levels, costs = levels + 2 * low, np.where(low, costs / 4, costs)
    costs = costs + 3 * (lengths >= pad)

    if costs.sum() <= (detail.most if adaptive else 3 * detail.ample):
        x = np.append(resolving_nodes(smoother, runs, levels, limits), bridges(smoother, runs))
        if len(x) <= detail.most - 2:
            return Grid(x)
    return _partly_sampled(smoother, runs, levels, costs, lengths, detail, limits)


def _partly_sampled(
    smoother: Smoother,
    runs: Runs,
    levels: Floats,
    costs: Floats,
    lengths: Floats,
    detail: Detail,
    limits: tuple[float, float],
) -> Grid:
    """Resolve the k tallest runs, for the k that needs the fewest points in all.

    One coarse lattice over the others hits some and misses some, which gives their area on average. Its step is
    limited by that area's variance, and by the area that one point can carry.
    """
    order = np.argsort(-runs.heights, kind="stable")
    shares, widths = runs.weights[order] / runs.weights.sum(), runs.widths[order]
    noise = np.cumsum((shares**2 / runs.entries[order] / widths)[::-1])[::-1] * smoother.kernel.roughness
    steps = np.minimum(detail.error**2 / noise, 4 * detail.error * smoother.kernel.extent * widths / shares)
    resolving, length = np.cumsum(costs[order]) - costs[order], np.cumsum(lengths[order][::-1])[::-1]
    visible = int(np.count_nonzero(runs.heights >= VISIBLE * runs.heights.max()))

    budget = detail.most / 2
    while True:
        affordable = max(int(resolving.searchsorted(budget)), 1)
        fewest = min(visible, affordable - 1)
        k = fewest + int(np.argmin((resolving + 2 * length / steps)[fewest:affordable]))
        chosen = np.union1d(order[:k], [0, len(order) - 1])  # the extremes are always shown
        fixed = bridges(smoother, runs.take(chosen))
        x = np.append(resolving_nodes(smoother, runs.take(chosen), levels[chosen], limits), fixed)
        if len(x) <= 0.7 * detail.most or k == 0:
            break
        budget /= 2

    room, others = detail.most - 2 - len(x), runs.take(np.sort(order[k:]))
    if isinstance(smoother.kernel, FejerType):
        spread = spread_nodes(smoother, others, room, 2 * detail.error * runs.weights.sum())
        return Grid(np.append(x, spread), k >= visible and length[k] / room < 9 * steps[k])
    step = max(steps[k], length[k] / room)
    while len(sampled := sampling_nodes(smoother, others, step, fixed, limits)) > room and step < math.inf:
        step *= 1.3
    return Grid(np.append(x, sampled), k >= visible and step < 9 * steps[k])
