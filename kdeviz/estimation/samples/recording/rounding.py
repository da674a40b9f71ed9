"""What each repeated value stands for: one step of rounding or, if it is a heap at a round number, several."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.recording.distinct import Distinct, Neighbours

UNEVEN = 2.0  # a tie reaches at most this many times as far on one side as on the other; the rest is a gap
CLIFF = 4.0  # with one neighbour this many times as common as the other, a value tops a slope and is no heap
SLACK = 1e-6  # of a gap: a difference this small is the floats' own rounding


class Rounding(NamedTuple):
    """For each distinct value, the stretch that was rounded to it. One that comes once stands for itself alone."""

    lower: Floats
    upper: Floats


def read_rounding(distinct: Distinct, widest: float) -> Rounding:
    """A tie reaches halfway to its neighbours, and a heap halfway to the next value that is about as common.

    Popular values more than `widest` apart are not a habit of rounding.
    """
    values, rows = distinct.values, distinct.rows
    below, above = distinct.next_to(values, -1), distinct.next_to(values, 1)
    down, up = _evened(values - below.values, above.values - values)
    # With a number of significant digits the step grows tenfold at 100. A gap that the next one repeats is a step.
    down = np.where(_repeats(distinct, below, -1), values - below.values, down)
    up = np.where(_repeats(distinct, above, 1), above.values - values, up)

    heaps = ~_tops_a_cliff(values, below, above)
    heap_down, heap_up = _evened(*(_to_a_peer(distinct, *beside, widest) for beside in ((below, -1), (above, 1))))
    down, up = np.where(heaps, np.fmax(down, heap_down), down), np.where(heaps, np.fmax(up, heap_up), up)
    return Rounding(values - (rows > 1) * down / 2, values + (rows > 1) * up / 2)


def _evened(down: Floats, up: Floats) -> tuple[Floats, Floats]:
    """The distances to the next values, where one that is missing or far longer mirrors the other."""
    longest = UNEVEN * (1 + SLACK) * np.fmin(down, up)
    return np.where(down <= longest, down, up), np.where(up <= longest, up, down)


def _repeats(distinct: Distinct, neighbours: Neighbours, side: int) -> np.ndarray:
    """Whether the gap to the neighbour on this side is as long as the one beyond it."""
    beyond = distinct.next_to(neighbours.values, side).values
    return np.isclose(beyond - neighbours.values, neighbours.values - distinct.values, rtol=SLACK, atol=0)


def _tops_a_cliff(values: Floats, below: Neighbours, above: Neighbours) -> np.ndarray:
    """A heap stands on level ground. Diamonds of 0.9 carats have a deep valley on one side, and are a peak."""
    equally_far = np.isclose(values - below.values, above.values - values, rtol=SLACK, atol=0)
    return equally_far & (np.maximum(below.rows, above.rows) > CLIFF * (np.minimum(below.rows, above.rows) + 1))


def _to_a_peer(distinct: Distinct, neighbours: Neighbours, side: int, widest: float) -> Floats:
    """The distance, on one side, to the nearest value with about half as many rows or more. NaN if that is too far."""
    values, rows = distinct.values, distinct.rows
    peers, levels = neighbours.values.copy(), np.floor(2 * np.log2(rows)) / 2  # values of one level share a search
    lacking = 2 * neighbours.rows < rows
    for level in np.unique(levels[lacking & (rows > 2)]):
        asking, common = lacking & (levels == level), values[2 * rows >= 2**level]
        peers[asking] = np.pad(common, 1, constant_values=np.nan)[common.searchsorted(values[asking]) + 1 + side]
    distances = side * (peers - values)
    return np.where(distances <= widest, distances, np.nan)
