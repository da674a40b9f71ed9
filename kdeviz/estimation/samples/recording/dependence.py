"""How many rows make one independent observation, where rows were copied or follow one another."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.recording.distinct import Distinct
from kdeviz.estimation.samples.recording.rounding import JITTER

NEARBY = 8  # values on each side, from whose gaps the step of the rounding is judged
ZIGZAG = 0.78  # the mean squared distance of a standard normal value from the median of itself and two others
TOPS = 0.05  # of the values, which may stand out because they top a real peak
# Independent rows can seem to have nearly this many copies: by chance and, on a lattice, by a liking for round numbers.
FEWEST_COPIES, FEWEST_ON_A_LATTICE = 1.5, 2.2

KEPT_IN_ORDER = 8192  # rows, evenly spaced, from which their order is judged
LAG, DRIFT = 4, 1.4  # over so many rows a random walk moves twice as far as over one, and independent rows no further
FASTER = 2  # the share in a valley settles at least this many times faster than the mean of the chain does
SORTED = 0.95  # of the moves go one way in a table that was sorted by the column, perhaps within groups


def rows_per_copy(distinct: Distinct, leads: np.ndarray) -> float:
    """The variance of the counts as a multiple of Poisson's, which is the usual number of copies of a row.

    Each count is compared with the median of itself and its neighbours on the rounding's lattice, so that a smooth
    slope adds nothing. Copied values lie on no lattice: the counts beside them are 0, and the result is Σc²/Σc.
    """
    values, rows = distinct.values[leads], distinct.rows[leads]
    below, above = distinct.next_to(values, -1), distinct.next_to(values, 1)
    # Beside a heap, the neighbour that counts is the next heap.
    down, up = np.diff(values, prepend=np.nan), np.diff(values, append=np.nan)
    absorbed = np.pad(np.diff(np.flatnonzero(leads)) > 1, 1)
    down, before = np.where(absorbed[:-1], (down, np.roll(rows, 1)), (values - below.values, below.rows))
    up, after = np.where(absorbed[1:], (up, np.roll(rows, -1)), (above.values - values, above.rows))

    # The step is the least gap nearby or, where each gap is much like the next, the gap itself.
    least = _nearby(np.fmin(down, up)).min(axis=1)
    is_even = np.median(_nearby(np.fmax(down, up) / np.fmin(down, up)), axis=1) <= JITTER
    step = np.where(is_even, np.fmin(down, up), least)
    beside = [np.where(gap <= JITTER * step, counts, 0.0) for gap, counts in ((down, before), (up, after))]
    excess = (rows - np.median([rows, *beside], axis=0)) ** 2 / rows
    excess = np.minimum(excess, np.sort(excess)[::-1][min(1 + int(TOPS * len(rows)), len(rows) - 1)])
    through = (distinct.below + distinct.shares)[leads]
    copies = float(np.average(excess, weights=np.diff(through, prepend=0.0))) / ZIGZAG
    return (
        copies if copies >= (FEWEST_ON_A_LATTICE if np.average(is_even, weights=rows) > 0.5 else FEWEST_COPIES) else 1.0
    )


def _nearby(values: Floats) -> Floats:
    """A row for each value: itself and those on either side."""
    return sliding_window_view(np.pad(values, NEARBY, "reflect"), 2 * NEARBY + 1)


def in_order(values: Floats) -> Floats:
    """A copy of the few rows that `independent_in_chain` needs, to be taken before they are sorted."""
    return values[:: 1 + len(values) // KEPT_IN_ORDER].copy()


def independent_in_chain(sequence: Floats) -> float:
    """How many independent values the rows are worth if each starts from the one before, and otherwise infinity.

    Rows that are sorted by group resemble their neighbours too, but no more than those a few rows on. For a chain
    this follows the effective size of an AR(1) series, m(1 − ρ)/(1 + ρ), with the ρ of its ranks.
    """
    moved = sequence[np.diff(sequence, prepend=np.nan) != 0]
    if len(moved) < 6 * LAG or max(rising := np.mean(np.diff(moved) > 0), 1 - rising) >= SORTED:
        return np.inf
    ranks = np.sort(moved).searchsorted(moved)
    near, far = (np.sort(np.abs(ranks[lag:] - ranks[:-lag]))[: 3 * len(ranks) // 4].mean() for lag in (1, LAG))
    rho = 1 - np.mean(np.diff(ranks) ** 2.0) / (2 * ranks.var())
    return max(FASTER * len(ranks) * (1 - rho) / (1 + rho), 1.0) if far > DRIFT * near and rho > 0 else np.inf
