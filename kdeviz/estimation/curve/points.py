"""The points at which a curve is drawn: enough to resolve it wherever there are data, and few elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices, Interval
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
LOW_LEVELS = 2  # doublings of the spacing there: a Gaussian keeps its area on steps of h
LONE_RUN_COST = 3  # the points that a run with no close neighbour needs, to bring the curve to 0 beside it
BOX_REFINEMENT = 16  # a box's edges are jumps, so an even grid must be this much finer for it
WORTH_SAMPLING = 3  # times the ample number: a curve that needs fewer points than this is resolved everywhere
RESOLVING_SHARE = 0.7  # of the most points: the rest is kept for sampling the other runs
POINT_ERRORS = 4  # a point may stand for about this many times the area's tolerated error
TOLERATED_STEPS = 9  # a step so many times too long triples the area's error, and the curve then counts as unresolved
STRETCH = 1.3  # of a step that gave too many points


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


class Plan(NamedTuple):
    """What it would take to resolve each run."""

    smoother: Smoother
    runs: Runs
    detail: Detail
    limits: Interval
    levels: Floats  # a run's spacing is the fine one doubled so many times, so that the lattices nest
    costs: Floats  # in points
    lengths: Floats  # of the axis that it adds to the runs before it


class Splits(NamedTuple):
    """For each k, what follows from resolving the k tallest runs and sampling the others."""

    order: Indices  # of the runs, tallest first
    resolving: Floats  # the points on those that are resolved
    lengths: Floats  # of the axis under the others
    steps: Floats  # the longest that keeps the others' area
    visible: int  # the least k that resolves every run that can be seen


class Tallest(NamedTuple):
    number: int  # of the runs that are resolved
    x: Floats
    pins: Floats  # those of the points that bridge the gaps


def drawn_range(smoother: Smoother) -> Interval:
    """From bound to bound, and on an open side as far as the curve can be seen."""
    lower, upper = _covered(smoother, smoother.kernel.extent)
    support = smoother.support
    return Interval(
        support.lower if math.isfinite(support.lower) else lower,
        support.upper if math.isfinite(support.upper) else upper,
    )


def resolving_grid(smoother: Smoother, detail: Detail, window: Interval | None = None) -> Grid:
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
    if needed * (BOX_REFINEMENT if kernel.is_box else 1) <= detail.ample:
        count = detail.ample if kernel.is_box else max(detail.fewest, math.ceil(needed) + 1)
        return Grid(np.linspace(lower, upper, count))

    limits = Interval(lower, upper) if window else Interval(support.lower, support.upper)
    runs = runs_of(smoother, *limits)
    if not len(runs.weights):
        return Grid(np.linspace(lower, upper, detail.fewest))
    x, resolved = _uneven(smoother, runs, detail, limits)
    ends = [limit for limit in limits if math.isfinite(limit)]
    return Grid(np.union1d(ends, x[(x > limits.lower) & (x < limits.upper)]), resolved)


def _covered(smoother: Smoother, reach: float) -> Interval:
    if isinstance(smoother, AdaptiveSmoother):
        centres, pad = smoother.cells.centres, reach * smoother.widths
        return Interval(float((centres - pad).min()), float((centres + pad).max()))
    values = smoother.masses.values
    return Interval(float(values[0] - reach * smoother.h), float(values[-1] + reach * smoother.h))


def _uneven(smoother: Smoother, runs: Runs, detail: Detail, limits: Interval) -> Grid:
    """Points on every run of data if there is room; otherwise on the heavy runs, and at intervals over the rest."""
    plan = _plan(smoother, runs, detail, limits)
    # Sampling an adaptive curve saves little, since its tails are already coarse.
    affordable = detail.most if isinstance(smoother, AdaptiveSmoother) else WORTH_SAMPLING * detail.ample
    if plan.costs.sum() <= affordable:
        x = np.append(resolving_nodes(smoother, runs, plan.levels, limits), bridges(smoother, runs))
        if len(x) <= detail.most - len(limits):
            return Grid(x)
    return _partly_sampled(plan)


def _plan(smoother: Smoother, runs: Runs, detail: Detail, limits: Interval) -> Plan:
    """Finer than needed where there are points to spare, and otherwise coarser where the curve is too low to see."""
    kernel = smoother.kernel
    pad = 2 * (kernel.reach if isinstance(kernel, FejerType) else kernel.extent) * runs.widths
    lengths = np.minimum(runs.last - np.append(-np.inf, runs.last[:-1]), runs.last - runs.first + pad)
    costs = lengths / (fine_spacing(kernel) * runs.widths)
    levels = np.floor(np.log2(runs.widths / smoother.h))
    if costs.sum() <= detail.ample:
        levels -= math.floor(math.log2(detail.ample / costs.sum()))
    else:
        coarsening = np.where(runs.heights < VISIBLE * runs.heights.max(), LOW_LEVELS, 0)
        levels, costs = levels + coarsening, costs / 2**coarsening
    return Plan(smoother, runs, detail, limits, levels, costs + LONE_RUN_COST * (lengths >= pad), lengths)


def _partly_sampled(plan: Plan) -> Grid:
    """Resolve the tallest runs. A coarse lattice hits some of the others and misses some, which gives their area."""
    splits = _splits(plan)
    tallest = _resolve_tallest(plan, splits)
    sampled = _sample_others(plan, splits, tallest)
    visible = tallest.number >= splits.visible
    return Grid(np.append(tallest.x, sampled.x), visible and sampled.resolved)


def _splits(plan: Plan) -> Splits:
    """The lattice's step is limited by the variance of the area that it gives, and by the area of one of its points."""
    runs, kernel, error = plan.runs, plan.smoother.kernel, plan.detail.error
    order = np.argsort(-runs.heights, kind="stable")
    shares, widths, costs = runs.weights[order] / runs.weights.sum(), runs.widths[order], plan.costs[order]
    noise = _sums_from_each(shares**2 / runs.entries[order] / widths) * kernel.roughness
    steps = np.minimum(error**2 / noise, POINT_ERRORS * error * kernel.extent * widths / shares)
    visible = int(np.count_nonzero(runs.heights >= VISIBLE * runs.heights.max()))
    return Splits(order, np.cumsum(costs) - costs, _sums_from_each(plan.lengths[order]), steps, visible)


def _resolve_tallest(plan: Plan, splits: Splits) -> Tallest:
    """As many as need the fewest points in all, among the numbers that show every visible run or all that fit."""
    totals = splits.resolving + 2 * splits.lengths / splits.steps  # a lattice point brings neighbours with it
    budget = plan.detail.most / 2
    while True:
        affordable = max(int(splits.resolving.searchsorted(budget)), 1)
        fewest = min(splits.visible, affordable - 1)
        number = fewest + int(np.argmin(totals[fewest:affordable]))
        chosen = np.union1d(splits.order[:number], [0, len(splits.order) - 1])  # the extremes are always shown
        runs = plan.runs.take(chosen)
        pins = bridges(plan.smoother, runs)
        x = np.append(resolving_nodes(plan.smoother, runs, plan.levels[chosen], plan.limits), pins)
        if len(x) <= RESOLVING_SHARE * plan.detail.most or number == 0:
            return Tallest(number, x, pins)
        budget /= 2  # the costs were only estimates


def _sample_others(plan: Plan, splits: Splits, tallest: Tallest) -> Grid:
    """On the step that their area needs, or the finest that the remaining points allow."""
    smoother, k = plan.smoother, tallest.number
    others, room = plan.runs.take(np.sort(splits.order[k:])), plan.detail.most - len(plan.limits) - len(tallest.x)
    step, longest = max(splits.steps[k], splits.lengths[k] / room), TOLERATED_STEPS * splits.steps[k]
    if isinstance(smoother.kernel, FejerType):
        most_area = 2 * plan.detail.error * plan.runs.weights.sum()
        return Grid(spread_nodes(smoother, others, room, most_area), step < longest)
    while len(x := sampling_nodes(smoother, others, step, tallest.pins, plan.limits)) > room and step < math.inf:
        step *= STRETCH
    return Grid(x, step < longest)


def _sums_from_each(terms: Floats) -> Floats:
    return np.cumsum(terms[::-1])[::-1]
