"""Observations with no sort: the bulk of a large array is counted into narrow cells, and only the strays are sorted.

Values that are seldom tied give a summary, with each cell at its centre of mass, and the tails and any point masses
exact. Rounded values get a cell each, so counting them gives just what sorting would. An array in memory and each
partition of larger data are counted alike.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.counting import PARTS, CellGrid, Counted, Owners, count_in_cells
from kdeviz.estimation.samples.observations import Observations, Rows, counted_rows, run_starts, tallied
from kdeviz.estimation.samples.recording.point_masses import FAR_MORE, LEAST_SHARE

QUANTILES = 64
CELLS_PER_QUANTILE = 256
USUAL_SIZE = 1 << 19  # of a sample that has so many cells to a quantile
FEWEST_VALUES = 1 << 16  # with fewer, a summary is not much shorter than the values
VALUES_PER_CELL = 4  # at the least, or reading more cells would cost more than sorting the tails
MOST_CELLS = 1 << 19  # of which the busy ones fit the processor's cache
DRAWN = 4096  # values from which the cells are placed
MOST_OUTSIDE = 1 / 8  # of the values; the tails are sorted, so more would save little
FEWEST_FLOATS = 256  # across a cell, so that rounding its centre moves it very little
CLEAR_OF_ZERO = 32  # cells. Positive values nearer to 0 stay exact, since a logarithmic scale would magnify the cells.

MOST_TIED = 0.03  # of those drawn, for a summary. Data with few enough distinct values to hide ties give twice that.
COMMON, MOST_COMMON = 3, 16  # a value that is drawn so often may be a point mass; so many such are no rounding
HEAVY = 1 / 16  # of those drawn. Outside the cells, such a value takes less time to count than to sort.
MOST_REPEATED = 0.05  # of the distinct strays. If more come twice, the rows may be copies of one another.

MOST_DISTINCT = 1 << 16  # tied values that are worth a cell each
MOST_CROWDED = 1 / 64  # of the gaps between tied values, which may be narrower than a cell
SPARE_CELLS = 1024  # on each side, for tied values beyond those drawn


class Spacing(NamedTuple):
    """Where cells are to lie. Partitions that share one can be merged cell by cell."""

    edge: float  # of one of the cells
    width: float
    exact: Floats  # values that are merged with no other
    least_merged: float = 0.0  # nor are any that are smaller in size than this


class _Draw(NamedTuple):
    """Some of the values, taken at random."""

    values: Floats  # ascending
    distinct: Floats
    repeats: Indices  # of each distinct value


def cell_width(quantiles: Floats) -> float:
    """From the usual gap between evenly spaced quantiles, which no outlier or far cluster widens."""
    gaps = np.diff(quantiles)
    gaps = np.sort(gaps[gaps > 0])
    return float(gaps[(len(gaps) - 1) // 2]) / CELLS_PER_QUANTILE if len(gaps) else 1.0


def in_cells(
    rows: Rows, weight_kind: str, spacing: Spacing | None = None, for_curves: bool = False
) -> Observations | None:
    """A summary, or the exact counts of tied values, which have no `resolution`.

    None unless the rows are many, mostly in one place, and either nearly always tied or tied in a few values at most.
    A summary that is only `for_curves` saves time by leaving out the counts and squares of unequal weights.
    """
    if len(rows.values) < FEWEST_VALUES:
        return None
    draw = _draw(rows.values)
    with np.errstate(over="ignore", invalid="ignore"):  # a range too wide for floating point is refused later
        found = _ties(rows, weight_kind, draw) or _summary(rows, weight_kind, draw, spacing, for_curves)
    return replace(found, skipped=rows.skipped, weightless=rows.weightless) if found else None


@cache
def _random_shares() -> Floats:
    return np.sort(np.random.default_rng(0).random(DRAWN))


def _draw(values: Floats) -> _Draw:
    """No row is taken twice, which would pass for a tie."""
    rows = (_random_shares() * len(values)).astype(np.intp)
    drawn = np.sort(values[rows[run_starts(rows)]])
    starts = run_starts(drawn)
    return _Draw(drawn, drawn[starts], np.diff(starts, append=len(drawn)))


def _are_seldom_tied(repeats: Indices) -> bool:
    return bool(len(repeats) > (1 - MOST_TIED) * repeats.sum())


def _grid(drawn: Floats, edge: float, width: float, n: int, spare: int, floor: float = -math.inf) -> CellGrid | None:
    """Over the values drawn, as far from their median as is worth it, and `spare` cells more on each side.

    None if that misses too many, or if floating point cannot tell the cells apart.
    """
    median, reach = drawn[len(drawn) // 2], min(n // VALUES_PER_CELL, MOST_CELLS) // 2 * width
    lower = max(drawn[0], min(median, drawn[-1] - reach) - reach, floor)  # what one side leaves goes to the other
    upper = min(drawn[-1], lower + 2 * reach)
    lower, upper = edge + (np.ceil((lower - edge) / width) - spare) * width, upper + spare * width
    is_sound = width > FEWEST_FLOATS * np.spacing(abs(median) + 2 * reach) and np.isfinite(
        PARTS / width + (upper - lower)
    )
    if not is_sound or drawn.searchsorted(upper) - drawn.searchsorted(lower) < (1 - MOST_OUTSIDE) * len(drawn):
        return None
    return CellGrid(lower, width, int((upper - lower) / width))


def _summary(
    rows: Rows, weight_kind: str, draw: _Draw, spacing: Spacing | None, for_curves: bool
) -> Observations | None:
    """The centre of mass and the totals of each cell that holds values, and the strays."""
    is_common, n = draw.repeats >= COMMON, len(rows.values)
    if np.count_nonzero(is_common) > MOST_COMMON or not _are_seldom_tied(draw.repeats[~is_common]):
        return None
    others = draw.distinct[~is_common]
    if spacing is None:
        narrowing = (USUAL_SIZE / n) ** 0.2  # as a rule's h narrows, so that it spans as many cells at any n
        width = narrowing * cell_width(others[:: 1 + len(others) // QUANTILES])
        spacing = Spacing(others[len(others) // 2], width, draw.distinct[is_common])
    # The cells stop short of the values drawn, so the extremes stay exact.
    floor = CLEAR_OF_ZERO * spacing.width if others[0] >= 0 else -math.inf
    if (grid := _grid(others, spacing.edge, spacing.width, n, spare=-1, floor=floor)) is None:
        return None
    heavy = draw.distinct[draw.repeats >= HEAVY * len(draw.values)]
    apart = heavy[~grid.holds(heavy)].tolist() if rows.weights is None else []
    counted = count_in_cells(rows, grid, _owners(grid, spacing), for_curves or weight_kind == "frequency", apart)
    if for_curves and rows.weights is not None and weight_kind != "frequency":
        cells, strays = (Observations(own.values, own.weights) for own in (counted.cells, counted.strays.ascending()))
        return replace(_interleaved(cells, strays), resolution=spacing.width)
    strays = tallied(counted.strays, weight_kind)
    strays = _interleaved(counted.apart, strays) if apart else strays
    return replace(
        _interleaved(counted.cells, strays),
        resolution=spacing.width,
        may_hide_point_masses=_may_hide_point_masses(counted, strays),
        may_hide_copies=_may_hide_copies(strays),
        exact=tuple(spacing.exact.tolist()),
    )


def _owners(grid: CellGrid, spacing: Spacing) -> Owners | None:
    if not (grid.holds(spacing.exact).any() or spacing.least_merged):
        return None
    owners = Owners(grid, spacing.exact)
    if spacing.least_merged:
        first, last = ((side * spacing.least_merged - grid.lower) / grid.width for side in (-1, 1))
        owners.close(slice(*np.clip([first, last + 1], 0, grid.size).astype(int)))
    return owners


def _may_hide_point_masses(counted: Counted, strays: Observations) -> bool:
    """Whether a cell is heavy enough to hold one, or has so many rows that one beside it would not stand out."""

    def largest_share(totals: str) -> float:
        of_cells, of_strays = getattr(counted.cells, totals), getattr(strays, totals)
        return of_cells.max(where=~counted.is_owned, initial=0) / (of_cells.sum() + of_strays.sum())

    return bool(largest_share("weights") >= LEAST_SHARE or largest_share("counts") >= LEAST_SHARE / FAR_MORE)


def _may_hide_copies(strays: Observations) -> bool:
    """The strays are exact, so they show whether values come more than once."""
    assert strays.counts is not None
    return bool(np.count_nonzero(strays.counts > 1) > 1 + MOST_REPEATED * len(strays.counts))


def _ties(rows: Rows, weight_kind: str, draw: _Draw) -> Observations | None:
    """Each distinct value with its totals. Without weights, that is the form that a sort would give."""
    if _are_seldom_tied(draw.repeats) or len(draw.distinct) < 2 or _distinct_in_all(draw.repeats) > MOST_DISTINCT:
        return None
    step = _step(draw.distinct, draw.repeats)
    if (grid := _grid(draw.values, draw.distinct[0] - step / 2, step, len(rows.values), SPARE_CELLS)) is None:
        return None
    owners = Owners(grid, draw.distinct[np.argsort(draw.repeats)], all_cells=True)
    counted = count_in_cells(rows, grid, owners, weights_only=weight_kind == "frequency")
    entries = _interleaved(counted.cells, tallied(counted.strays, weight_kind))
    return counted_rows(entries.values, entries.counts) if entries.are_counted else entries


def _interleaved(cells: Observations, strays: Observations) -> Observations:
    """In ascending order. Most strays lie beyond all the cells, and so need no search."""
    first, stop = strays.values.searchsorted(cells.values[[0, -1]]) if len(cells.values) else (0, 0)
    places = cells.values.searchsorted(strays.values[first:stop])

    def joined(of_cells: Floats, of_strays: Floats) -> Floats:
        inner = np.insert(of_cells, places, of_strays[first:stop]) if len(places) else of_cells
        return np.concatenate((of_strays[:first], inner, of_strays[stop:]))

    return Observations.combined(joined, cells, strays)


def _distinct_in_all(repeats: Indices) -> float:
    """Estimated from how many values were drawn once and twice: Chao's (1984) lower bound, bias-corrected."""
    once, twice = int(np.count_nonzero(repeats == 1)), int(np.count_nonzero(repeats == 2))
    return len(repeats) + once * (once - 1) / (2 * (twice + 1))


def _step(distinct: Floats, repeats: Indices) -> float:
    """About the least gap. Each counts by its rarer end, so that a few values between the steps do not narrow it."""
    rarer = np.minimum(repeats[:-1], repeats[1:])
    return float(np.quantile(np.diff(distinct), MOST_CROWDED, weights=rarer, method="inverted_cdf"))
