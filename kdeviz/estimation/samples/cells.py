"""Observations with no sort: the bulk of a large array is counted into narrow cells, and only the strays are sorted.

Values that are seldom tied give a summary, with each cell at its centre of mass and the tails exact. Rounded values
get a cell each, so counting them gives just what sorting would.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kdeviz.estimation.arrays import Floats, Indices, sort_in_place
from kdeviz.estimation.samples.observations import Observations, Rows, counted_rows, run_starts

QUANTILES = 64
CELLS_PER_QUANTILE = 256
FEWEST_VALUES = 1 << 19  # with fewer, a summary is not much shorter than the values
VALUES_PER_CELL = 8  # at the least, or reading more cells would cost more than sorting the tails
MOST_CELLS = 1 << 19  # of which the busy ones fit the processor's cache
CHUNK = 1 << 16  # values counted at once
DRAWN = 4096  # values from which the cells are placed
MOST_OUTSIDE = 1 / 8  # of the values; the tails are sorted, so more would save little
FEWEST_FLOATS = 256  # across a cell, so that rounding its centre moves it very little

MOST_TIED = 0.03  # of those drawn, for a summary. Data with few enough distinct values to hide ties give twice that.
MOST_DISTINCT = 1 << 16  # tied values that are worth a cell each
MOST_CROWDED = 1 / 64  # of the gaps between tied values, which may be narrower than a cell
SPARE_CELLS = 1024  # on each side, for tied values beyond those drawn

# Adding to scattered cells is the slowest step, so one integer tallies a cell: its upper bits count the values, and
# the lower ones sum their places within it. A block of values is short enough that neither part overflows.
PLACE_BITS, BLOCK_BITS = 16, 23
SUM_BITS = PLACE_BITS + BLOCK_BITS
PARTS = 1 << PLACE_BITS  # of a cell, in which places are measured
WHOLE = np.float64(2**52)  # from here to twice this, the floats are the whole numbers, and their bits count up by one

Integers = NDArray[np.int64]


class CellGrid(NamedTuple):
    """Cells of one width, side by side."""

    lower: float
    width: float
    size: int

    def locate(self, values: Floats, parts: int = 1) -> tuple[Integers, Indices]:
        """How many parts of a cell each value lies above `lower`, to the nearest, and which values lie outside.

        Those are put at the start of one more cell, which is to be dropped.
        """
        shifted = values - self.lower
        shifted *= parts / self.width
        shifted += WHOLE  # rounds, in less time than a cast
        places = shifted.view(np.int64)
        places -= WHOLE.view(np.int64)
        (outside,) = (places.view(np.uint64) >= self.size * parts).nonzero()  # unsigned, a negative place is huge
        places[outside] = self.size * parts
        return places, outside


def cell_width(quantiles: Floats) -> float:
    """From the usual gap between evenly spaced quantiles, which no outlier or far cluster widens."""
    gaps = np.sort(np.diff(np.unique(quantiles)))
    return float(gaps[(len(gaps) - 1) // 2]) / CELLS_PER_QUANTILE if len(gaps) else 1.0


def in_cells(rows: Rows) -> Observations | None:
    """A summary, or the exact counts of tied values, which have no `resolution`.

    None unless the rows are many, unweighted, mostly in one place, and either seldom tied or nearly always.
    """
    values = rows.values
    if rows.weights is not None or len(values) < FEWEST_VALUES:
        return None
    drawn = np.sort(values[np.random.default_rng(0).integers(len(values), size=DRAWN)])
    are_tied = len(run_starts(drawn)) < (1 - MOST_TIED) * DRAWN
    with np.errstate(over="ignore", invalid="ignore"):  # a range too wide for floating point is refused later
        counted = _ties(values, drawn) if are_tied else _summary(values, drawn)
    return replace(counted, skipped=rows.skipped) if counted else None


def _grid(drawn: Floats, width: float, n: int, spare: int) -> CellGrid | None:
    """Over the values drawn, as far from their median as is worth it, and `spare` cells more on each side.

    None if that misses too many, or if floating point cannot tell the cells apart.
    """
    median, reach = drawn[DRAWN // 2], min(n // VALUES_PER_CELL, MOST_CELLS) // 2 * width
    lower, upper = max(drawn[0], median - reach) - spare * width, min(drawn[-1], median + reach) + spare * width
    is_sound = width > FEWEST_FLOATS * np.spacing(abs(median) + reach) and np.isfinite(PARTS / width + (upper - lower))
    if not is_sound or np.mean((drawn < lower) | (drawn > upper)) > MOST_OUTSIDE:
        return None
    return CellGrid(lower, width, int((upper - lower) / width))


def _pieces(values: Floats, size: int) -> Iterator[Floats]:
    return (values[start : start + size] for start in range(0, len(values), size))


def _summary(values: Floats, drawn: Floats) -> Observations | None:
    """The centre of mass and the count of each cell that holds values, between the values outside the cells."""
    narrowing = (FEWEST_VALUES / len(values)) ** 0.2  # as a rule's h narrows, so that it spans as many cells at any n
    width = narrowing * cell_width(drawn[:: DRAWN // QUANTILES])
    grid = _grid(drawn, width, len(values), spare=-1)  # short of the values drawn, so the extremes stay exact
    if grid is None:
        return None
    blocks, outside = zip(*(_tallied(block, grid) for block in _pieces(values, 1 << BLOCK_BITS)), strict=True)
    centres, counts = _centres_and_counts(blocks, grid)
    tails = np.concatenate(outside)
    sort_in_place(tails)
    below, above = np.split(tails, [tails.searchsorted(grid.lower)])
    np.minimum(centres, above[0], out=centres)  # rounding must not put a centre past its neighbour
    counts = np.concatenate((np.ones(len(below)), counts, np.ones(len(above))))
    return Observations(np.concatenate((below, centres, above)), counts, counts, counts, resolution=width)


def _tallied(block: Floats, grid: CellGrid) -> tuple[Integers, Floats]:
    """The tally of each cell, and the values outside the cells."""
    tallies, tails = np.zeros(grid.size + 1, np.int64), []
    for chunk in _pieces(block, CHUNK):
        places, outside = grid.locate(chunk, PARTS)
        tails.append(chunk[outside])
        cells = places >> PLACE_BITS
        places &= PARTS - 1
        places |= 1 << SUM_BITS  # a count of one
        np.add.at(tallies, cells, places)
    return tallies[:-1], np.concatenate(tails)


def _centres_and_counts(blocks: tuple[Integers, ...], grid: CellGrid) -> tuple[Floats, Floats]:
    """Of the cells that hold values, from the tallies of each block."""
    held = np.flatnonzero(reduce(np.bitwise_or, blocks) != 0)
    counts, sums = np.zeros(len(held)), np.zeros(len(held))
    for block in blocks:
        tallies = block[held]
        counts += tallies >> SUM_BITS
        sums += tallies & ((1 << SUM_BITS) - 1)
    return grid.lower + (held + sums / (counts * PARTS)) * grid.width, counts


def _ties(values: Floats, drawn: Floats) -> Observations | None:
    """Each distinct value with its count, in the form that a sort would give."""
    starts = run_starts(drawn)
    distinct, repeats = drawn[starts], np.diff(starts, append=DRAWN)
    if len(distinct) < 2 or _distinct_in_all(repeats) > MOST_DISTINCT:
        return None
    grid = _grid(drawn, _step(distinct, repeats), len(values), SPARE_CELLS)
    if grid is None:
        return None
    owners, counts, strays = _owned(values, grid, claimants=distinct[np.argsort(repeats)])
    sort_in_place(strays)
    between = strays.searchsorted(owners)
    return counted_rows(np.insert(strays, between, owners), np.insert(np.ones(len(strays)), between, counts))


def _owned(values: Floats, grid: CellGrid, claimants: Floats) -> tuple[Floats, Indices, Floats]:
    """The one value that each cell counts, how often it comes, and all other values: exact, whatever the grid.

    A cell is owned by the last of the claimants that lies in it, or else by a value from the first chunk that does.
    """
    owners, counts, others = np.full(grid.size + 1, np.nan), np.zeros(grid.size + 1, np.intp), []
    owners[grid.locate(claimants)[0]] = claimants
    owners[-1] = np.inf  # equal to no value, so that all those outside are strays
    for chunk in _pieces(values, CHUNK):
        cells, _ = grid.locate(chunk)
        unmatched = np.flatnonzero(owners.take(cells) != chunk)
        newcomers = unmatched[np.isnan(owners[cells[unmatched]])]
        owners[cells[newcomers]] = chunk[newcomers]
        strays = unmatched[owners[cells[unmatched]] != chunk[unmatched]]
        others.append(chunk[strays])
        cells[strays] = grid.size
        np.add.at(counts, cells, 1)
    held = np.flatnonzero(counts[:-1] > 0)
    return owners[held], counts[held], np.concatenate(others)


def _distinct_in_all(repeats: Indices) -> float:
    """Estimated from how many values were drawn once and twice: Chao's (1984) lower bound, bias-corrected."""
    once, twice = int(np.count_nonzero(repeats == 1)), int(np.count_nonzero(repeats == 2))
    return len(repeats) + once * (once - 1) / (2 * (twice + 1))


def _step(distinct: Floats, repeats: Indices) -> float:
    """About the least gap. Each counts by its rarer end, so that a few values between the steps do not narrow it."""
    rarer = np.minimum(repeats[:-1], repeats[1:])
    return float(np.quantile(np.diff(distinct), MOST_CROWDED, weights=rarer, method="inverted_cdf"))
