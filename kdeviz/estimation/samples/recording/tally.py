"""A sample as at most a few thousand cells, cut where rounding cannot have moved values from one to the next."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.samples.recording.distinct import Distinct
from kdeviz.estimation.samples.recording.rounding import JITTER, SLACK, Rounding


class Tally(NamedTuple):
    """Cell i runs from `edges[i]` to `edges[i + 1]`. A value on an edge counts half on either side."""

    edges: Floats
    weights: Floats
    squares: Floats  # the sum of the rows' squared weights, which is the variance of each weight
    is_tie: np.ndarray  # whether the cell is what was rounded to one value


def leading(distinct: Distinct, rounding: Rounding) -> np.ndarray:
    """Which values are not within the reach of a more common one, as 41 is within that of a heap at 40."""
    values, rows, slack = distinct.values, distinct.rows, SLACK * (rounding.upper - rounding.lower)
    first, stop = values.searchsorted(rounding.lower - slack), values.searchsorted(rounding.upper + slack, "right")
    leads = np.ones(len(values), dtype=bool)
    for heap in np.flatnonzero(stop - first > 1):
        leads[first[heap] : stop[heap]] &= rows[first[heap] : stop[heap]] >= rows[heap]
    return leads


def tally(distinct: Distinct, rounding: Rounding, leads: np.ndarray, masses: Masses, squares: Masses) -> Tally:
    """A leading tie gets a cell, and a value that comes once is an edge."""
    values, lower, upper = distinct.values[leads], rounding.lower[leads], rounding.upper[leads]
    # Two reaches that overlap, or all but touch, meet in the middle.
    gaps = np.diff(values)
    meet = lower[1:] - upper[:-1] < SLACK * gaps
    middles = np.clip((upper[:-1] + lower[1:]) / 2, values[:-1] + gaps / 4, values[1:] - gaps / 4)
    inner = np.concatenate((middles[meet], upper[:-1][~meet], lower[1:][~meet], lower[:1], upper[-1:]))
    smallest, largest = distinct.values[[0, -1]]
    edges = np.unique([smallest, *inner[(inner > smallest) & (inner < largest)], largest])

    slack = SLACK * np.minimum(np.diff(edges, prepend=-np.inf), np.diff(edges, append=np.inf))
    before, through = masses.values.searchsorted(edges - slack), masses.values.searchsorted(edges + slack, "right")
    tied_ends = rounding.are_ties[[0, -1]]
    through[0] *= not tied_ends[0]  # a tie at an end counts whole, and not half
    before[-1] = len(masses) if tied_ends[1] else before[-1]
    weights, variances = (np.diff(m.weight_before(before) + m.weight_before(through)) / 2 for m in (masses, squares))

    is_tie = np.zeros(len(weights), dtype=bool)
    is_tie[np.minimum(edges.searchsorted(values[upper > lower], "right"), len(weights)) - 1] = True
    if len(weights) > 1:
        edges[0] -= tied_ends[0] * _overhang(weights[:2], np.diff(edges[:3]), smallest - rounding.lower[0])
        edges[-1] += tied_ends[1] * _overhang(weights[:-3:-1], -np.diff(edges[:-4:-1]), rounding.upper[-1] - largest)
    return Tally(_without_jitter(edges, is_tie), weights, variances, is_tie)


def _without_jitter(edges: Floats, is_tie: np.ndarray) -> Floats:
    """Where steps are nearly even, each edge moves to the mean of itself and the two beside it."""
    widths, means = np.diff(edges), edges[1:-1] + np.diff(edges, 2) / 3
    nearly_even = np.maximum(widths[:-1], widths[1:]) <= JITTER * np.minimum(widths[:-1], widths[1:])
    return np.concatenate((edges[:1], np.where(nearly_even & is_tie[:-1] & is_tie[1:], means, edges[1:-1]), edges[-1:]))


def _overhang(weights: Floats, widths: Floats, most: float) -> float:
    """How far the outermost cell reaches past a tie at the end, given that cell and the next.

    An end half as common as the next value had half a step rounded to it, as at a limit. One as common had a whole.
    """
    level = widths[1] * weights[0] / weights[1] if weights[1] else np.inf
    return float(np.clip(level - widths[0], 0, most))
