"""One pass over unsorted rows that adds each to its cell, and sets aside the few that belong in none."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.observations import Observations, Rows

CHUNK = 1 << 16  # values counted at once, within the processor's cache

# Adding to scattered cells is the slowest step, so one integer tallies a cell: its upper bits count the values, and
# the lower ones sum their places within it. A block of values is short enough that neither part overflows.
PLACE_BITS, BLOCK_BITS = 16, 23
SUM_BITS = PLACE_BITS + BLOCK_BITS
PARTS = 1 << PLACE_BITS  # of a cell, in which places are measured
WHOLE = np.float64(2**52)  # from here to twice this, the floats are the whole numbers, and their bits count up by one
LIGHTEST = np.finfo(float).tiny  # beside a huge weight, a tiny one can round to 0

Integers = NDArray[np.int64]


class CellGrid(NamedTuple):
    """Cells of one width, side by side. Strays are put at the start of one more cell, which is dropped."""

    lower: float
    width: float
    size: int

    def locate(self, values: Floats) -> tuple[Integers, Indices]:
        """How many parts of a cell each value lies above `lower`, to the nearest, and which values lie outside."""
        shifted = values - self.lower
        shifted *= PARTS / self.width
        shifted += WHOLE  # rounds, in less time than a cast
        places = shifted.view(np.int64)
        places -= WHOLE.view(np.int64)
        (outside,) = (places.view(np.uint64) >= self.size * PARTS).nonzero()  # unsigned, a negative place is huge
        places[outside] = self.size * PARTS
        return places, outside

    def holds(self, values: Floats) -> NDArray[np.bool_]:
        return self.cells_of(values) < self.size

    def cells_of(self, values: Floats) -> Integers:
        return self.locate(values)[0] >> PLACE_BITS


class Owners:
    """A cell that has an owner counts that one value, which so stays exact. Any other value in it is a stray."""

    def __init__(self, grid: CellGrid, claimants: Floats, all_cells: bool = False) -> None:
        """The last claimant in a cell owns it. With `all_cells`, any other goes to a value from its first chunk."""
        self.values, self.all_cells = np.full(grid.size + 1, np.nan), all_cells
        self.values[grid.cells_of(claimants)] = claimants
        self.values[-1] = np.inf  # equal to no value, so that all those outside the cells are strays

    def close(self, cells: slice) -> None:
        """Make a stray of every value in those of these cells that have no owner."""
        np.nan_to_num(self.values[cells], copy=False, nan=np.inf, posinf=np.inf)

    def turn_away(self, cells: Integers, values: Floats) -> Indices:
        """Which of the values lie in a cell that another owns."""
        owners = self.values.take(cells)
        if not self.all_cells:
            return np.flatnonzero((owners < values) | (owners > values))  # neither holds for NaN
        unmatched = np.flatnonzero(owners != values)
        newcomers = unmatched[np.isnan(owners[unmatched])]
        self.values[cells[newcomers]] = values[newcomers]
        return unmatched[self.values[cells[unmatched]] != values[unmatched]]


class Counted(NamedTuple):
    cells: Observations  # of those that hold rows, each at its owner or else at its centre of mass
    is_owned: NDArray[np.bool_]
    strays: Rows
    apart: Observations


def count_in_cells(
    rows: Rows, grid: CellGrid, owners: Owners | None, weights_only: bool, apart: Sequence[float] = ()
) -> Counted:
    """With `weights_only`, which takes half the time, a weighted cell's weight stands for its count and square too.

    Rows at the ascending values `apart` are only counted, and are neither in cells nor strays. They have no weights.
    """
    size = grid.size + 1
    tally = _Counts(size) if rows.weights is None else _Weights(size, rows.weights, weights_only)
    stray_values, stray_weights, times = [], [], np.zeros(len(apart))
    for start in range(0, len(rows.values), CHUNK):
        chunk = rows.values[start : start + CHUNK]
        for index, value in enumerate(apart):
            others = chunk.compress(chunk != value)
            times[index] += len(chunk) - len(others)
            chunk = others
        places, strays = grid.locate(chunk)
        cells = places >> PLACE_BITS
        if owners:
            strays = owners.turn_away(cells, chunk)
            cells[strays] = grid.size
        places_matter = not (owners and owners.all_cells)
        tally.add(start, cells, np.bitwise_and(places, PARTS - 1, out=places) if places_matter else None)
        stray_values.append(chunk[strays])
        if rows.weights is not None:
            stray_weights.append(rows.weights[start + strays])

    held, sums_of_places, weights, counts, squares = tally.totals()
    centres = sums_of_places / np.maximum(weights, LIGHTEST)
    centres *= 1 / PARTS
    centres += held
    centres *= grid.width
    centres += grid.lower
    is_owned = np.zeros(len(held), bool)
    if owners:
        is_owned = ~np.isnan(owners.values[held])
        centres[is_owned] = owners.values[held[is_owned]]
    return Counted(
        Observations(centres, weights, counts, squares),
        is_owned,
        rows._replace(
            values=np.concatenate(stray_values), weights=np.concatenate(stray_weights) if stray_weights else None
        ),
        Observations(np.array(apart, dtype=float) + 0.0, times, times, times),
    )


class _Totals(NamedTuple):
    """Of the cells that hold rows."""

    cells: Indices
    places: Floats  # the weighted sum
    weights: Floats
    counts: Floats
    squares: Floats


class _Counts:
    """The tally of rows that have no weights."""

    def __init__(self, size: int) -> None:
        self._size, self._blocks = size, list[Integers]()

    def add(self, start: int, cells: Integers, places: Integers | None) -> None:
        if start >> BLOCK_BITS == len(self._blocks):
            self._blocks.append(np.zeros(self._size, np.int64))
        one = np.int64(1 << SUM_BITS)
        np.add.at(self._blocks[-1], cells, one if places is None else np.bitwise_or(places, one, out=places))

    def totals(self) -> _Totals:
        held = np.flatnonzero(reduce(np.bitwise_or, self._blocks)[:-1] != 0)
        counts, places = np.zeros(len(held)), np.zeros(len(held))
        for block in self._blocks:
            tallies = block[held]
            counts += tallies >> SUM_BITS
            places += tallies & ((1 << SUM_BITS) - 1)
        return _Totals(held, places, counts, counts, counts)


class _Weights:
    """The tally of weighted rows."""

    def __init__(self, size: int, weights: Floats, weights_only: bool) -> None:
        self._weights, self._sums = weights, np.zeros((2 if weights_only else 4, size))

    def add(self, start: int, cells: Integers, places: Integers | None) -> None:
        weights = self._weights[start : start + len(cells)]
        if places is not None:
            terms = places.astype(float)
            np.add.at(self._sums[0], cells, np.multiply(terms, weights, out=terms))
        np.add.at(self._sums[1], cells, weights)
        if len(self._sums) > 2:
            np.add.at(self._sums[2], cells, 1.0)
            np.add.at(self._sums[3], cells, np.square(weights))

    def totals(self) -> _Totals:
        rows = self._sums[2 if len(self._sums) > 2 else 1]
        held = np.flatnonzero(rows[:-1] != 0)
        places, weights, *others = (sums[held] for sums in self._sums)
        return _Totals(held, places, weights, *(others or (weights, weights)))
