"""Cut a column into a few levels: its labels, ranges of its values, or periods of its dates. Missing is a level too."""

import math
import weakref
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.identifiers import is_identifier, is_named_as_code
from kdeviz.analysis.chance.copies import copies_in
from kdeviz.analysis.chance.dependence import Dependence
from kdeviz.data.groups import PERIODS, group_rows, periods_of, quantiles_of
from kdeviz.data.ranges import Range, quantile_cuts, range_codes, ranges_between
from kdeviz.data.timeline import date_column
from kdeviz.data.values import (
    MISSING_LABEL,
    comparable,
    find_column,
    floats,
    instants,
    label_of,
    quantity_of,
    timezone_of,
)
from kdeviz.estimation.caching import remembered
from kdeviz.reading.cells.strings import TIME

MOST_LEVELS = 12
MOST_LABELS = 5_000  # that are also compared one by one, beside the commonest against the rest
MOST_YEARS = 24  # longer spans are left to ranges of dates
ROWS_PER_CELL = 5  # that a table of levels against levels should hold, on average
CALENDAR = ("hour", "weekday", "month", "year")
REST_LABEL = "(others)"
MOST_SCOPES = 4  # filters of one table whose levels are kept


@dataclass(frozen=True, eq=False)
class Levels:
    """One way to cut a column. Some levels may hold no row."""

    column: str
    kind: Literal["labels", "ranges", "periods"]
    codes: np.ndarray  # for each row of the table, the position of its level; a missing cell has the last
    labels: tuple[str, ...]
    ranges: tuple[Range, ...] = ()
    period: str | None = None
    rest: int | None = None  # the level that gathers the rarer labels

    @property
    def missing(self) -> int:
        return len(self.labels) - 1

    def are_single_values(self, sizes: np.ndarray) -> bool:
        """Whether these are ranges, of which each that has a size holds one value."""
        return self.kind == "ranges" and all(self.ranges[level].is_one_value for level in np.flatnonzero(sizes[:-1]))


@dataclass(frozen=True, eq=False)
class Scope:
    """The rows of a table that its levels are to suit. Levels are kept with the table, for every visitor."""

    table: pd.DataFrame
    key: Hashable = ()  # equal for equal rows
    rows: np.ndarray | None = None  # a mask, or None for all
    timezone: str | None = None
    tail: float = 0.0  # the share of the outermost ranges, if they are to be narrower than the others

    def is_identifier(self, name: str) -> bool:
        known = _cache_of(self.table).identifiers
        if name not in known:
            known[name] = is_identifier(name, self.table[name])
        return known[name]

    def levels(self, name: str) -> tuple[Levels, ...]:
        """Each way to cut the column that is worth trying. The first is the plainest."""
        known: dict[str, tuple[Levels, ...]]
        known = remembered(_cache_of(self.table), "levels", (self.key, self.timezone, self.tail), dict, MOST_SCOPES)
        return known.get(name) or known.setdefault(name, _cut(self, name))

    def dependence(self, subject: str | None, counted: bool) -> Dependence:
        """Rows that are `counted` by frequency weights are a summary, whose order and repeats say nothing."""
        key = self.key, subject, counted
        return remembered(
            _cache_of(self.table), "dependence", key, lambda: _dependence(self, subject, counted), MOST_SCOPES
        )

    def of(self, values: np.ndarray) -> np.ndarray:
        return values if self.rows is None else values[self.rows]


@dataclass(eq=False)
class _TableCache:
    identifiers: dict[str, bool] = field(default_factory=dict)


_CACHES: dict[int, _TableCache] = {}  # by id, since a DataFrame has no hash


def _cache_of(table: pd.DataFrame) -> _TableCache:
    if id(table) not in _CACHES:
        weakref.finalize(table, _CACHES.pop, id(table), None)
    return _CACHES.setdefault(id(table), _TableCache())


def _dependence(scope: Scope, subject: str | None, counted: bool) -> Dependence:
    table = scope.table
    positions, subjects = scope.of(np.arange(len(table))), None
    if subject is not None:
        subjects, named = pd.factorize(comparable(table[find_column(table, subject)]))
        subjects = np.where(subjects < 0, len(named) + np.arange(len(table)), subjects)  # a row of nobody's is its own
    if counted:
        return Dependence.of(positions, subjects=subjects)
    orders = [positions]
    if when := date_column(table):
        moments = scope.of(instants(table[when]))
        if (moments[1:] < moments[:-1]).any() and (moments[1:] > moments[:-1]).any():
            orders.append(positions[np.argsort(moments.view(np.int64), kind="stable")])
    copies = copies_in(table, [name for name in table.columns if not scope.is_identifier(name)], positions)
    return Dependence.of(positions, orders, copies, subjects)


def parts_for(count: float, most: int) -> int:
    """How many ranges suit so many rows."""
    return min(max(round(math.sqrt(count / ROWS_PER_CELL)), 2), most)


def _cut(scope: Scope, name: str) -> tuple[Levels, ...]:
    table = scope.table
    if not quantiles_of(table, name):
        return _by_labels(scope, name)
    values, quantity = floats(table, name), quantity_of(table, name, scope.timezone)
    own = scope.of(values)
    if quantity.kind == "number" and is_named_as_code(name) and name != "X" and not np.any(np.modf(own)[0] > 0):
        return _by_labels(scope, name)
    cuts = quantile_cuts(own, parts_for(len(own), MOST_LEVELS), quantity, None, scope.tail)
    ranges = ranges_between(cuts, quantity)
    by_range = Levels(name, "ranges", range_codes(values, cuts), (*map(str, ranges), MISSING_LABEL), ranges)
    return (by_range, *_by_periods(scope, name))


def _by_labels(scope: Scope, name: str) -> tuple[Levels, ...]:
    """The commonest labels and the rest. Where there are more, also all of them, since a rare one may fill a tail."""
    grouping = group_rows(scope.table, name)
    count = len(grouping.values)
    sizes = np.bincount(scope.of(grouping.codes), minlength=count + 1)[:count]
    by_size = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]

    def keeping(most: int) -> Levels:
        named = by_size if len(by_size) <= most else by_size[: most - 1]
        places = np.full(count + 1, len(named), np.min_scalar_type(len(named) + 1))
        places[named], places[count] = np.arange(len(named)), len(named) + 1
        labels = (*map(label_of, grouping.values[named]), REST_LABEL, MISSING_LABEL)
        return Levels(name, "labels", places[grouping.codes], labels, rest=len(named))

    if MOST_LEVELS < len(by_size) <= min(MOST_LABELS, sizes.sum() / 2):
        return keeping(MOST_LEVELS), keeping(len(by_size))
    return (keeping(MOST_LEVELS),)


def _by_periods(scope: Scope, name: str) -> list[Levels]:
    """The periods of which the dates have at least two."""
    table = scope.table
    if not periods_of(table, name):
        return []
    if table[name].dtype == TIME:
        codes = np.nan_to_num(floats(table, name), nan=24).astype(np.uint8)
        return [Levels(name, "periods", codes, (*map(PERIODS["hour"].label, range(24)), MISSING_LABEL), period="hour")]
    # The calendar is consulted once for each distinct hour, and not for each row.
    on_clock = comparable(table[name], timezone_of(table, name, scope.timezone)).to_numpy()
    hour_of_row, hours = pd.factorize(on_clock.astype("M8[h]").view(np.int64))
    moments, found = pd.DatetimeIndex(hours.view("M8[h]").astype("M8[s]")), []
    in_scope = np.bincount(scope.of(hour_of_row), minlength=len(hours)) > 0
    for period in CALENDAR:
        numbers = getattr(moments, PERIODS[period].field).to_numpy(float)
        seen = np.unique(numbers[in_scope & np.isfinite(numbers)])
        if 2 <= len(seen) <= MOST_YEARS:
            codes = seen.searchsorted(numbers).astype(np.uint8)[hour_of_row]  # NaN sorts last
            labels = (*(PERIODS[period].label(int(number)) for number in seen), MISSING_LABEL)
            found.append(Levels(name, "periods", codes, labels, period=period))
    return found
