"""A summary with no sort: the bulk of a large array is counted into narrow cells, and its tails stay exact."""

import numpy as np

from kdeviz.estimation.arrays import Floats, sort_in_place
from kdeviz.estimation.samples.observations import Observations, Rows, run_starts

QUANTILES = 64
CELLS_PER_QUANTILE = 256
FEWEST_VALUES = 1 << 19  # with fewer, a summary is not much shorter than the values
MOST_CELLS = 1 << 16  # whose counts and sums fit the processor's cache
CHUNK = 1 << 17  # values counted at once
DRAWN = 4096  # values from which the cells are placed
MOST_TIED = 0.03  # of those drawn. Data with few enough distinct values to hide ties in noise give twice that.
MOST_OUTSIDE = 1 / 8  # of the values; the tails are sorted, so more would save little
FEWEST_FLOATS = 256  # across a cell, so that rounding its centre moves it very little


def cell_width(quantiles: Floats) -> float:
    """From the usual gap between evenly spaced quantiles, which no outlier or far cluster widens."""
    gaps = np.sort(np.diff(np.unique(quantiles)))
    return float(gaps[(len(gaps) - 1) // 2]) / CELLS_PER_QUANTILE if len(gaps) else 1.0


def in_cells(rows: Rows) -> Observations | None:
    """None unless the rows are many, unweighted, seldom tied and mostly in one place."""
    values = rows.values
    if rows.weights is not None or len(values) < FEWEST_VALUES:
        return None
    drawn = np.sort(values[np.random.default_rng(0).integers(len(values), size=DRAWN)])
    if len(run_starts(drawn)) < (1 - MOST_TIED) * DRAWN:
        return None
    median = drawn[DRAWN // 2]
    with np.errstate(over="ignore", invalid="ignore"):  # a range too wide for floating point is refused later
        width = cell_width(drawn[:: DRAWN // QUANTILES])
        reach = MOST_CELLS / 2 * width
        lower, upper = max(drawn[0], median - reach), min(drawn[-1], median + reach)
        is_sound = np.isfinite(upper - lower) and width > FEWEST_FLOATS * np.spacing(abs(median) + reach)
        if not is_sound or np.mean((drawn < lower) | (drawn > upper)) > MOST_OUTSIDE:
            return None
        centres, counts = _counted(values, lower, width, int((upper - lower) * (1 / width)))
    return Observations(centres, counts, counts, counts, rows.skipped, resolution=width)


def _counted(values: Floats, lower: float, width: float, cells: int) -> tuple[Floats, Floats]:
    """The centre of mass and the count of each cell that holds values, between the values outside the cells.

    The cells lie strictly inside the range of the values, so the extremes are among those.
    """
    counts, sums, outside = np.zeros(cells + 1, np.intp), np.zeros(cells + 1), []
    for start in range(0, len(values), CHUNK):
        chunk = values[start : start + CHUNK]
        places = chunk - lower
        places *= 1 / width
        strays = np.flatnonzero((places <= 0) | (places >= cells))
        outside.append(chunk[strays])
        places[strays] = cells  # one more, which is dropped
        index = places.astype(np.intp)
        counts += np.bincount(index, minlength=cells + 1)
        sums += np.bincount(index, places, cells + 1)
    tails, held = np.concatenate(outside), np.flatnonzero(counts[:-1] > 0)
    sort_in_place(tails)
    split = int(tails.searchsorted(lower, "right"))
    # Rounding must not put a centre past its neighbour.
    centres = np.minimum(np.maximum.accumulate(lower + sums[held] / counts[held] * width), tails[split])
    return (
        np.concatenate((tails[:split], centres, tails[split:])),
        np.concatenate((np.ones(split), counts[held], np.ones(len(tails) - split))),
    )
