"""The likeliest shares, with no law assumed (Turnbull 1976). With one open side that is Kaplan and Meier's (1958)."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.intervals.rows import Sorted

MOST_ROUNDS, MOST_WORK = 10_000, 10**8  # of the iteration; the second in rounds times intervals
SETTLED = 1e-9  # the largest change of a share in the last round


class Cells(NamedTuple):
    """Where the weight can lie: the exact values, and the gaps that hold no value and no end of a row. Ascending."""

    lower: Floats
    upper: Floats
    shares: Floats
    worth: Floats  # the weight of exact rows that would tell the share up to each as well


def likeliest(rows: Sorted) -> Cells:
    points, (starts, ends, weights) = rows.exact.values, rows.vague
    assert weights is not None and rows.exact.weights is not None
    gap_starts, gap_ends = _gaps(points, np.unique(starts), np.unique(ends))
    places = points.searchsorted(gap_starts, "right")
    lower, upper = np.insert(points, places, gap_starts), np.insert(points, places, gap_ends)
    own = np.insert(rows.exact.weights, places, 0.0)
    # The cells that each row reaches. An interval holds neither of its ends: one still running at t outlives t.
    first, stop = upper.searchsorted(starts, "right"), lower.searchsorted(ends)
    is_single = stop - first == 1
    own += np.bincount(first[is_single], weights[is_single], len(own))
    first, stop, weights = first[~is_single], stop[~is_single], weights[~is_single]
    if (stop == len(own)).all():
        return Cells(lower, upper, *_product_limit(own, first, weights))
    if not first.any():
        shares, worth = _product_limit(own[::-1], len(own) - stop, weights)
        return Cells(lower, upper, shares[::-1], np.append(worth[-2::-1], worth[0]))
    return Cells(lower, upper, *_self_consistent(own, first, stop, weights))


def _gaps(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each from a start to the next end, with no other start and no point between."""
    ends = ends[ends.searchsorted(starts, "right")]
    next_point = np.append(points, np.inf)[points.searchsorted(starts, "right")]
    is_empty = np.minimum(np.append(starts[1:], np.inf), next_point) >= ends
    return starts[is_empty], ends[is_empty]


def _product_limit(own: Floats, first: Indices, weights: Floats) -> tuple[Floats, Floats]:
    """The other rows lie in their `first` cell or a later one. The worth is from Greenwood's variance."""
    leaving = own + np.bincount(first, weights, len(own) + 1)[1:]
    at_risk = np.cumsum(leaving[::-1])[::-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        hazards = np.append(np.nan_to_num(own[:-1] / at_risk[:-1]), 1.0)
        beyond = np.cumprod(1 - hazards)
        worth = (1 - beyond) / beyond / np.cumsum(hazards / (at_risk - own))
    worth[-1] = worth[-2] if len(worth) > 1 else at_risk[0]
    return -np.diff(beyond, prepend=1.0), np.nan_to_num(worth, nan=at_risk[0])


def _self_consistent(own: Floats, first: Indices, stop: Indices, weights: Floats) -> tuple[Floats, Floats]:
    """Each row's weight is dealt out to its cells by their shares, until those stay. Cells between ends go as one."""
    cuts = np.unique([0, len(own), *np.unique(first), *np.unique(stop)])
    start, end, size = cuts.searchsorted(first), cuts.searchsorted(stop), len(cuts)
    joined, total = np.add.reduceat(own, cuts[:-1]), own.sum() + weights.sum()
    shares = np.full(size - 1, 1 / (size - 1))
    for _ in range(min(MOST_ROUNDS, MOST_WORK // len(weights))):
        below = np.append(0.0, np.cumsum(shares))
        each = weights / np.maximum(below[end] - below[start], 1e-300)
        dealt = np.cumsum(np.bincount(start, each, size) - np.bincount(end, each, size))[:-1]
        before, shares = shares, (joined + shares * np.maximum(dealt, 0)) / total
        if np.abs(shares - before).max() < SETTLED:
            break
    lengths = np.diff(cuts)
    parts = np.divide(own, np.repeat(joined, lengths), out=np.ones(len(own)), where=own > 0)
    astride = np.cumsum(np.bincount(first, weights, len(own)) - np.bincount(stop - 1, weights, len(own)))
    return np.repeat(shares, lengths) * parts, total - astride
