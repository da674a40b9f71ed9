"""Array idioms that the engine shares."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Function = Callable[[Floats], Floats]

WORTH_A_THREAD = 1 << 18  # values


class Interval(NamedTuple):
    lower: float
    upper: float


def side_by_side(first: Callable[[], None], second: Callable[[], None], size: int) -> None:
    """Run two NumPy jobs, on two threads if their size repays starting one."""
    if size < WORTH_A_THREAD:
        first()
        second()
        return
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(first)
        second()
        other.result()


def sort_in_place(values: Floats) -> None:
    """Ascending, with NaN last."""
    middle = len(values) // 2 if len(values) >= WORTH_A_THREAD else 0
    if middle:
        values.partition(middle)
    side_by_side(values[:middle].sort, values[middle:].sort, len(values))


def ranges(starts: NDArray[Any], sizes: Indices) -> NDArray[Any]:
    """The concatenation of arange(start, start + size) for each start and size."""
    ends = np.cumsum(sizes)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - sizes), sizes)


def batches(costs: NDArray[Any], budget: float) -> Iterator[slice]:
    """Consecutive slices that cost about the budget each, which bounds the memory of a step."""
    running = np.cumsum(costs)
    start = 0
    while start < len(running):
        stop = int(running.searchsorted(running[start] + budget, "right"))
        yield slice(start, stop)
        start = stop


def merged(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The union of intervals sorted by their lower ends."""
    upper = np.maximum.accumulate(upper)
    firsts = np.flatnonzero(np.concatenate(([True], lower[1:] > upper[:-1])))
    return lower[firsts], upper[np.append(firsts[1:], len(upper)) - 1]


def in_order(function: Function, at: Floats) -> Floats:
    """Apply a function that needs ascending points to points in any order."""
    if (at[1:] >= at[:-1]).all():
        return function(at)
    order = np.argsort(at, kind="stable")
    result = np.empty(len(at))
    result[order] = function(at[order])
    return result


def linear_bins(positions: Floats, weights: Floats, size: int) -> Floats:
    """Share each weight between the two whole positions around it (Jann 2007, section 7.1)."""
    left = positions.astype(np.intp)
    passed_on = weights * (positions - left)
    counts = np.bincount(left, weights - passed_on, size + 1) + np.bincount(left + 1, passed_on, size + 1)
    return counts[:size].astype(float, copy=False)


def blurred(values: Floats, variance: float) -> Floats:
    """Add a variance, in squared steps, to evenly spaced values. A negative one undoes the blur of binning."""
    return np.convolve(values, [variance / 2, 1 - variance, variance / 2])[1:-1].astype(float, copy=False)


def cubic(values: Floats, positions: Floats) -> Floats:
    """Four-point Lagrange interpolation of evenly spaced values, at positions from 1 to len(values) − 3."""
    node = positions.astype(np.intp)
    t = positions - node
    before, left, right, after = values[node - 1], values[node], values[node + 1], values[node + 2]
    bend = (2 - t) * (before - 2 * left + right) + (1 + t) * (left - 2 * right + after)
    return left + t * (right - left - (1 - t) * bend / 6)


@cache
def gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    """Points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2
