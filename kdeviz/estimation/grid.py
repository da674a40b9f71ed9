"""The points at which a curve is drawn: enough to resolve it wherever there are data, and few elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.adaptive import AdaptiveSmoother, Smoother
from kdeviz.estimation.arrays import Floats, merged, ranges
from kdeviz.estimation.kernels import Compact, FejerType


class Detail(NamedTuple):
    fewest: int
    ample: int  # a curve that needs no more points than this gets them all, finely spaced
    most: int
    neglect: float  # the share of the data, in isolated far values, that may go without points of its own


DRAWING = Detail(fewest=512, ample=2048, most=20_000, neglect=3e-3)
INTEGRATING = Detail(fewest=4096, ample=32_768, most=300_000, neglect=1e-6)


class Grid(NamedTuple):
    x: Floats
    resolved: bool = True


class _Runs(NamedTuple):
    """Runs of neighbouring data, with the bandwidth at each."""

    first: Floats
    last: Floats
    weights: Floats
    widths: Floats


def drawn_range(smoother: Smoother) -> tuple[float, float]:
    """From bound to bound, and on an open side as far as the curve can be seen."""
    lower, upper = _covered(smoother, smoother.kernel.extent)
    support = smoother.support
    return (
        support.lower if math.isfinite(support.lower) else lower,
        support.upper if math.isfinite(support.upper) else upper,
    )


def resolving_grid(smoother: Smoother, detail: Detail, window: tuple[float, float] | None = None) -> Grid:
    """Points that resolve the whole curve, or the part of it in a window."""
    kernel, support = smoother.kernel, smoother.support
    lower, upper = window or drawn_range(smoother)
    if window is None and isinstance(kernel, FejerType):
        lower, upper = _covered(smoother, kernel.reach)
    lower, upper = max(lower, support.lower), min(upper, support.upper)
    if not lower < upper:
        return Grid(np.zeros(0))
    narrowest = smoother.widths.min() if isinstance(smoother, AdaptiveSmoother) else smoother.h
    needed = (upper - lower) / (narrowest * _fine_spacing(smoother))
    if needed * (16 if kernel.is_box else 1) <= detail.ample:
        count = detail.ample if kernel.is_box else max(detail.fewest, math.ceil(needed) + 1)
        return Grid(np.linspace(lower, upper, count))
    return _uneven(smoother, detail, lower, upper, window is not None)


def _covered(smoother: Smoother, reach: float) -> tuple[float, float]:
    if isinstance(smoother, AdaptiveSmoother):
        centres, pad = smoother.cells.centres, reach * smoother.widths
        return float((centres - pad).min()), float((centres + pad).max())
    values = smoother.masses.values
    return float(values[0] - reach * smoother.h), float(values[-1] + reach * smoother.h)


def _fine_spacing(smoother: Smoother) -> float:
    """In units of h. It divides a compact kernel's reach, so that even a box keeps its area."""
    if isinstance(smoother.kernel, Compact):
        return smoother.kernel.reach / 10
    return 1 / 2 if isinstance(smoother.kernel, FejerType) else 1 / 4


def _runs(smoother: Smoother) -> _Runs:
    if isinstance(smoother, AdaptiveSmoother):
        return _Runs(smoother.cells.centres, smoother.cells.centres, smoother.cells.weights, smoother.widths)
    masses = smoother.masses
    cuts = masses.cuts(2 * smoother.kernel.extent * smoother.h)
    weights = np.diff(masses.weight_before(cuts))
    return _Runs(masses.values[cuts[:-1]], masses.values[cuts[1:] - 1], weights, np.full(len(weights), smoother.h))


def _uneven(smoother: Smoother, detail: Detail, lower: float, upper: float, cut: bool) -> Grid:
    """Lattices over the stretches that hold data, coarser where the curve is low, and bridges between them."""
    kernel, runs = smoother.kernel, _runs(smoother)
    starts, ends = runs.first - kernel.reach * runs.widths, runs.last + kernel.reach * runs.widths
    order = np.argsort(starts, kind="stable")
    order = order[(ends[order] >= lower) & (starts[order] <= upper)]
    if not len(order):
        return Grid(np.linspace(lower, upper, detail.fewest))
    runs = _Runs(*(column[order] for column in runs))
    starts, ends, firsts = merged(starts[order], ends[order])

    kept = _worth_drawing(np.add.reduceat(runs.weights, firsts), detail)
    runs = _Runs(*(column[np.repeat(kept, np.diff(firsts, append=len(order)))] for column in runs))
    fixed = np.concatenate(
        ([lower, upper] if cut else smoother.support.ends, _bridges(smoother, starts[kept], ends[kept]))
    )
    fixed = fixed[(fixed >= lower) & (fixed <= upper)] if cut else fixed[smoother.support.holds(fixed)]
    if len(fixed) > detail.most // 2:
        return Grid(np.linspace(lower, upper, detail.most), resolved=False)

    # Spacings are the fine one times a power of two, so that the lattices nest.
    levels = np.floor(np.log2(runs.widths / smoother.h))
    count = sum(sizes.sum() for _, sizes, _ in _lattices(smoother, runs, levels, lower, upper))
    if count > detail.ample:
        heights = runs.weights / runs.widths if isinstance(smoother, AdaptiveSmoother) else runs.weights
        levels += 2 * (heights < heights.max() / 50)
        levels += (heights < heights.max() / 1000) & (count > 4 * detail.ample)
    else:
        levels -= math.floor(math.log2(detail.ample / max(count, 1)))
    coarsened = 0
    while True:
        lattices = _lattices(smoother, runs, levels + coarsened, lower, upper)
        if sum(sizes.sum() for _, sizes, _ in lattices) + len(fixed) <= detail.most:
            break
        coarsened += 1
    origin = smoother.masses.centre
    nodes = [
        origin + (ranges(first, sizes.astype(np.intp)) + _PHASE / step * smoother.h) * step
        for first, sizes, step in lattices
    ]
    x = np.concatenate(nodes)
    drawable = np.spacing(np.abs(x)) < runs.widths.max()  # a spike narrower than the gap between floats has no width
    return Grid(np.union1d(fixed, x[drawable] if drawable.any() else x), resolved=coarsened <= 2 and drawable.any())


_PHASE = 0.01 * math.sqrt(2)  # in units of h; keeps nodes off the edges of a box around round values


def _lattices(
    smoother: Smoother, runs: _Runs, levels: Floats, lower: float, upper: float
) -> list[tuple[Floats, Floats, float]]:
    """For each level: the first node number and the number of nodes of every stretch, and the spacing."""
    kernel, lattices = smoother.kernel, []
    origin = smoother.masses.centre + _PHASE * smoother.h
    reach = kernel.reach if isinstance(kernel, FejerType) else kernel.extent
    for level in np.unique(levels):
        member = levels == level
        pad, step = reach * runs.widths[member], smoother.h * _fine_spacing(smoother) * 2**level
        starts, ends = runs.first[member] - pad, runs.last[member] + pad
        order = np.argsort(starts, kind="stable")
        starts, ends, _ = merged(np.maximum(starts[order], lower), np.minimum(ends[order], upper))
        first = np.ceil((starts - origin) / step)
        lattices.append((first, np.maximum(np.floor((ends - origin) / step) - first + 1, 0), float(step)))
    return lattices


def _worth_drawing(weights: Floats, detail: Detail) -> np.ndarray:
    """Every stretch if there are few. Otherwise the lightest go, but never the two outermost."""
    kept = np.ones(len(weights), dtype=bool)
    spare = len(weights) - detail.ample // 32
    if spare > 0:
        lightest = np.argsort(weights, kind="stable")[:spare]
        kept[lightest[np.cumsum(weights[lightest]) <= detail.neglect * weights.sum()]] = False
        kept[[0, -1]] = True
    return kept


def _bridges(smoother: Smoother, starts: Floats, ends: Floats) -> Floats:
    """Points that carry the curve across the gaps between stretches without adding area."""
    pins = np.concatenate((np.nextafter(starts, -np.inf), np.nextafter(ends, np.inf)))
    if not isinstance(smoother.kernel, FejerType):
        return pins  # the curve is exactly 0 there
    # Slow tails need growing steps, each an odd number of half waves, so that the signs alternate and cancel.
    half_wave = math.pi * smoother.h
    offsets = np.cumsum(np.append(0, 2 * np.floor(1.25 ** np.arange(200)) - 1)) * half_wave
    left, right = ends[:-1], starts[1:]
    sizes = offsets.searchsorted((right - left) / 2)
    inward, deepest = offsets[ranges(np.ones_like(sizes), sizes - 1)], offsets[sizes - 1]
    across = np.maximum(2 * np.floor(((right - left - 2 * deepest) / half_wave - 1) / 2) + 1, 0) * half_wave
    middle = left + deepest + across
    return np.concatenate((pins, np.repeat(left, sizes - 1) + inward, middle, np.repeat(right, sizes - 1) - inward))
