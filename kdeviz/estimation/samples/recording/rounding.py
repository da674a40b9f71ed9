"""What each repeated value stands for: one step of rounding or, if it is a heap at a round number, several."""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.recording.distinct import Distinct, Neighbours

UNEVEN = 2.0  # a tie reaches at most this many times as far on one side as on the other; the rest is a gap
FEW_STEPS = 4.5  # over so few, small counts differ twofold by chance
CLIFF = 4.0  # with one neighbour this many times as common as the other, a value tops a slope and is no heap
JITTER = 1.6  # the ratio of gaps where rounded values were converted and rounded again: 0.3, 0.5, 0.8, 1.0
CELLS_AROUND = 2  # on either side of a value in a summary
SLACK = 1e-6  # of a gap: a difference this small is the floats' own rounding


class Rounding(NamedTuple):
    """For each distinct value, the stretch that was rounded to it. One that comes once stands for itself alone."""

    lower: Floats
    upper: Floats
    are_ties: np.ndarray


def read_rounding(distinct: Distinct, step: float, widest: float, resolution: float = 0.0) -> Rounding:
    """A tie reaches halfway to its neighbours, and a heap halfway to the next value that is about as common.

    Values more than `widest` apart were not rounded to that distance, but at most to the usual `step`.
    The cells of a summary, which has a `resolution`, are no ties. Each stands for its centre, whatever its width.
    There only a value that outweighs the cells around it has a reach.
    """
    values, rows = distinct.values, distinct.rows
    below, above = distinct.next_to(values, -1), distinct.next_to(values, 1)
    down, up = _evened(values - below.values, above.values - values, UNEVEN)
    down, up = (np.where(gap > widest, np.minimum(gap, step), gap) for gap in (down, up))
    # With a number of significant digits the step grows tenfold at 100. A gap that the next one repeats is a step.
    down = np.where(_repeats(distinct, below, -1), values - below.values, down)
    up = np.where(_repeats(distinct, above, 1), above.values - values, up)

    to_lower, to_upper = _to_a_peer(distinct, below, -1, widest), _to_a_peer(distinct, above, 1, widest)
    passes_a_value = (to_lower > values - below.values) | (to_upper > above.values - values)
    heaps = passes_a_value & ~_tops_a_cliff(values, below, above)
    heap_down, heap_up = _evened(to_lower, to_upper, JITTER)
    down, up = np.where(heaps, np.fmax(down, heap_down), down), np.where(heaps, np.fmax(up, heap_up), up)
    are_ties = rows > 1
    if resolution:
        are_ties &= 2 * distinct.shares > distinct.shares_within(CELLS_AROUND * resolution)
    return Rounding(values - are_ties * down / 2, values + are_ties * up / 2, are_ties)


def _evened(down: Floats, up: Floats, most: float) -> tuple[Floats, Floats]:
    """The distances to the next values, where one that is missing or over `most` times as long mirrors the other."""
    longest = most * (1 + SLACK) * np.fmin(down, up)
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
    lacking = (2 * neighbours.rows < rows) & (rows > 1)
    for level in np.unique(levels[lacking]):
        asking, common = lacking & (levels == level), values[2 * rows >= 2**level]
        peers[asking] = np.pad(common, 1, constant_values=np.nan)[common.searchsorted(values[asking]) + 1 + side]
    distances, gaps = side * (peers - values), side * (neighbours.values - values)
    by_chance = (rows - neighbours.rows < 2 * np.sqrt(rows + neighbours.rows)) & (distances < FEW_STEPS * gaps)
    distances = np.where(by_chance, gaps, distances)
    return np.where(distances <= widest, distances, np.nan)
