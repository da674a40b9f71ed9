"""The rows of the table behind a dataset, divided into parts: by cells of its values, a selected range, or groups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.levels import Levels, Scope, parts_for
from kdeviz.analysis.chance.dependence import Dependence, Inflation
from kdeviz.analysis.chance.fits import Variable
from kdeviz.data.columns import take
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.groups import Grouping
from kdeviz.data.ranges import Cut, Range, quantile_cuts, range_codes, ranges_between
from kdeviz.data.request import Request
from kdeviz.data.values import find_column, floats
from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.samples.intervals.rows import Ends
from kdeviz.estimation.samples.noise import as_meant, relative_noise
from kdeviz.quantities import Quantity

MOST_CELLS = 8
TAIL = 0.03  # the share of each outermost cell. In an eighth of the rows, what sets a tail apart would be diluted
FEWEST_IN_TAIL = 15

Between = tuple[float | None, float | None]  # a quantity's floats. Both ends are inside, and None leaves a side open


class OpenColumn(NamedTuple):
    """The values that are drawn, after filters and transforms, each with the row that it came from."""

    name: str
    quantity: Quantity
    values: np.ndarray
    positions: np.ndarray
    scope: Scope
    ends: Ends | None  # if some are known only within an interval


@dataclass(frozen=True, eq=False)
class Division:
    """Rows of a table, in parts that other columns are compared across."""

    scope: Scope
    codes: np.ndarray  # for each row of the table, the position of its part; one in no part has the position after
    labels: tuple[str, ...]
    weights: np.ndarray | None = None  # for each row of the table
    frequencies: bool = False  # whether the weights count repeats of their rows
    ranges: tuple[Range, ...] = ()  # of the open column: one for each part, or else those that make up the first
    values: np.ndarray | None = None  # for each row of the table, the open column's, if the parts are cells of it
    subject: str | None = None

    @property
    def dependence(self) -> Dependence:
        return self.scope.dependence(self.subject, self.frequencies and self.weights is not None)

    def uses(self, positions: np.ndarray) -> np.ndarray:
        """Whether each of these rows is in a part."""
        return self.codes[positions] < len(self.labels)

    @property
    def variable(self) -> Variable:
        """Two parts have an order, whatever they are."""
        return Variable(self.codes, self.codes if self.values is None and len(self.labels) == 2 else self.values)

    @property
    def sizes(self) -> np.ndarray:
        """The number of rows in each part."""
        return np.array([np.count_nonzero(self.codes == part) for part in range(len(self.labels))])

    def crosstab(self, levels: Levels) -> tuple[np.ndarray, np.ndarray | None]:
        """The weight of each level (down) in each part (across), and for sampling weights the sums of their squares."""
        shape = len(levels.labels), len(self.labels) + 1
        cells = levels.codes.astype(np.min_scalar_type(shape[0] * shape[1])) * shape[1] + self.codes

        def sums(weights: np.ndarray | None) -> np.ndarray:
            return np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape)[:, :-1]

        return sums(self.weights), None if self.weights is None or self.frequencies else sums(self.weights**2)


def open_column(dataset: Dataset) -> OpenColumn:
    """Of all the groups together, or of the first of several columns. It is remembered with the dataset."""
    return remembered(dataset, "open column", None, lambda: _open_column(dataset), 1)


def _open_column(dataset: Dataset) -> OpenColumn:
    table, name, request = dataset.table, dataset.series[0].column, dataset.request
    if table is None or name is None:
        raise KdevizError("These data are one prepared sample, and have no other columns to compare. Give a table.")
    if dataset.is_binned:
        raise KdevizError("These rows are bins, and so tell nothing of what else a single value goes with.")
    column = take(table, name, request, dataset.plan, with_positions=True)
    values, positions = column.values, np.asarray(column.positions)
    scope = _kept_rows(dataset)
    if request.last is not None or len(positions) < dataset.rows.kept / 2:  # the filter's levels would not suit them
        scope = replace(scope, key=replace(request, column=name), rows=spread(True, positions, len(table), False))
    return OpenColumn(name, column.quantity, values, positions, scope, column.ends)


def _kept_rows(dataset: Dataset) -> Scope:
    return Scope(dataset.table, dataset.request.where, dataset.plan.kept, dataset.request.timezone)


def spread(values: np.ndarray | bool, positions: np.ndarray, length: int, elsewhere: np.generic | bool) -> np.ndarray:
    """An entry for each row of the table. It may be the very array that was given."""
    if isinstance(values, np.ndarray) and len(positions) == length and (positions[1:] > positions[:-1]).all():
        return values.astype(np.result_type(elsewhere), copy=False)
    spread = np.full(length, elsewhere)
    spread[positions] = values
    return spread


def division_of(
    request: Request, scope: Scope, codes: np.ndarray, labels: Sequence[str], ranges: Sequence[Range] = ()
) -> Division:
    weights = None
    if request.weights is not None:
        weights = floats(scope.table, find_column(scope.table, request.weights))
        usable = np.isfinite(weights) & (weights >= 0)
        weights, codes = np.where(usable, weights, 0.0), np.where(usable, codes, np.uint8(len(labels)))
    counted = request.weight_kind == "frequency"
    return Division(scope, codes, tuple(labels), weights, counted, tuple(ranges), subject=request.subject)


def by_cells(dataset: Dataset) -> Division:
    """The open column in cells of about equal weight, with its tails and point masses apart."""
    column, request = open_column(dataset), dataset.request
    table, count, weights = column.scope.table, float(len(column.values)), None
    if request.weights is not None:
        weights = floats(table, find_column(table, request.weights))[column.positions]
        count = float(weights.sum()) if request.weight_kind == "frequency" else weights.sum() ** 2 / (weights @ weights)
    tail = TAIL if count * TAIL >= FEWEST_IN_TAIL else 0.0
    cuts = quantile_cuts(column.values, parts_for(count, MOST_CELLS), column.quantity, weights, tail)
    ranges = ranges_between(cuts, column.quantity)
    codes = spread(range_codes(column.values, cuts), column.positions, len(table), np.uint8(len(ranges)))
    division = division_of(request, column.scope, codes, [*map(str, ranges)], ranges)
    return replace(division, values=spread(column.values, column.positions, len(table), np.float64(np.nan)))


def by_selection(dataset: Dataset, between: Between, wraps: bool = False) -> Division:
    """The selected rows, then the others. A row whose interval reaches across an end of the range is neither.

    On a circle, which a time of day always is, a range whose start is above its end runs round through the seam.
    """
    column = open_column(dataset)
    noise = relative_noise(column.values) if column.quantity.kind == "number" else 0.0
    start, end = (None if at is None or np.isinf(at) else as_meant(at, noise) for at in between)
    spans: list[Between] = [(start, end)]
    if start is not None and end is not None and start > end:
        spans = [(start, None), (None, end)] if wraps or column.quantity.period else [(end, start)]
    cuts = [[None if at is None else Cut(at, bool(side), noise) for side, at in enumerate(span)] for span in spans]
    ranges = [Range(lower, upper, column.quantity) for lower, upper in cuts]
    outside = ~np.logical_or.reduce([span.holds(column.values) for span in ranges])
    codes = spread(outside, column.positions, len(column.scope.table), np.uint8(2))
    for at in (start, end):
        if column.ends is not None and at is not None:
            codes[column.positions[(column.ends.lower < at) & (at < column.ends.upper)]] = 2
    return division_of(dataset.request, column.scope, codes, ("selected", "others"), ranges)


def by_groups(dataset: Dataset, grouping: Grouping, groups: Sequence[LabelledSample]) -> Division:
    """These of the dataset's, with their rows that lack the open column too."""
    scope = _kept_rows(dataset) if dataset.request.last is None else open_column(dataset).scope
    labels = [series.label for series in groups]
    places = np.full(len(grouping.values) + 1, len(labels), np.uint8)
    for place, series in enumerate(groups):
        places[-1 if series.unlabelled else grouping.values.get_loc(series.group)] = place
    codes = places[grouping.codes]
    if scope.rows is not None:
        codes[~scope.rows] = len(labels)
    return division_of(dataset.request, scope, codes, labels)


def inflation_against(dataset: Dataset, name: str) -> Inflation:
    """How many rows count as one, on whether the open column goes with this column of numbers or dates."""
    division = by_cells(dataset)
    values = floats(division.scope.table, name)
    other = Variable(division.scope.levels(name)[0].codes, values)
    return division.dependence.between(
        division.variable, other, lambda rows: division.uses(rows) & np.isfinite(values[rows])
    )


def inflations_between(dataset: Dataset, baseline: LabelledSample, others: Sequence[LabelledSample]) -> list[Inflation]:
    """Likewise on whether each of these groups differs from the baseline. A summary has no rows to tell by."""
    if dataset.table is None or dataset.plan.grouping is None or dataset.has_intervals:
        return [Inflation()] * len(others)
    cells, groups = by_cells(dataset), by_groups(dataset, dataset.plan.grouping, dataset.series).codes

    def of_pair(*pair: LabelledSample) -> Inflation:
        places = [*map(dataset.series.index, pair)]
        return cells.dependence.between(
            cells.variable, Variable(groups), lambda rows: cells.uses(rows) & np.isin(groups[rows], places)
        )

    return [of_pair(baseline, other) for other in others]


def selected_rows(
    dataset: Dataset, between: Between, wraps: bool = False, most: int | None = None, cells: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The table's rows in a range of the open column, in the table's order and with its index: all, or the first few.

    They are taken from `cells`, the table as its file has it, if that is given.
    Values that were worked out from the cells stand in a last column.
    """
    column, request = open_column(dataset), dataset.request
    table = column.scope.table if cells is None else cells
    rows = np.flatnonzero(by_selection(dataset, between, wraps).codes == 0)[:most]
    selected = table.iloc[rows].copy()
    if not request.is_plain:
        values = spread(column.values, column.positions, len(table), np.float64(np.nan))[rows]
        name = request.phrase(column.name)
        while name in table:
            name += "'"
        selected[name] = column.quantity.from_floats(values)
    return selected
