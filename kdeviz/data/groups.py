"""Split the rows of a table by a column's labels, by a period of its dates, or into ranges of its values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.ranges import Cut, Range, quantile_cuts, range_codes, ranges_between
from kdeviz.data.values import (
    MISSING_LABEL,
    SAMPLE_ROWS,
    comparable,
    find_column,
    floats,
    label_of,
    quantity_of,
    timezone_of,
)
from kdeviz.errors import require_choice
from kdeviz.estimation.caching import cached_property
from kdeviz.reading.cells.dates import WEEKDAY_NAMES, month_number
from kdeviz.reading.cells.strings import TIME

MOST_GROUPS = 60  # that can be drawn
FEW_NUMBERS = 12  # so few distinct numbers can serve as labels
MONTH_LABELS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAY_LABELS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Period(NamedTuple):
    field: str  # of pandas' `dates.dt`
    label: Callable[[int], str]


PERIODS = {
    "year": Period("year", str),
    "quarter": Period("quarter", "Q{}".format),
    "month": Period("month", lambda month: MONTH_LABELS[month - 1]),
    "weekday": Period("day_of_week", WEEKDAY_LABELS.__getitem__),
    "hour": Period("hour", "{:02}:00".format),
}
QUANTILES = {"quartile": 4, "decile": 10}  # the number of ranges, which hold about equally many rows
SPLITS = (*PERIODS, *QUANTILES)  # the values of the setting `period`
# The period that suits dates which span at least so many days.
PERIOD_FOR_DAYS = {"year": 3 * 365 - 31, "month": 60, "weekday": 2, "hour": 0}
FEW_DATES = 12  # so few, each on many rows, are labels: the waves of a survey
_NUMBER = re.compile(r"((?:^-)?[0-9]+(?:\.[0-9]+)?)")


class Split(NamedTuple):
    """How rows are told apart, with nothing left to choose, so that every part of a table is split alike."""

    column: str
    period: str | None = None
    timezone: str | None = None
    cuts: tuple[Cut, ...] = ()  # between quantile ranges


@dataclass(frozen=True, eq=False)
class Grouping:
    column: str
    period: str | None
    codes: np.ndarray  # for each row, the position of its value; rows without one have the position after the last
    values: pd.Index  # labels, ranges, or the numbers that pandas gives to periods
    in_order: bool  # whether the values stand in an order of their own, as numbers and ordered categories do
    timezone: str | None = None  # the clock by which dates were split
    counts: np.ndarray | None = None  # of each group's rows, for a table that is too large to have codes

    @cached_property
    def ranks(self) -> np.ndarray:
        """Each group's place among all of the table's: in their own order if they have one, and else by size."""
        sizes = np.bincount(self.codes, minlength=len(self.values) + 1) if self.counts is None else self.counts
        return np.arange(len(sizes)) if self.in_order else np.argsort(np.argsort(-sizes, kind="stable"))

    def value(self, code: int) -> Any:
        return self.values[code] if code < len(self.values) else None

    def label(self, code: int) -> str:
        if code == len(self.values):
            return MISSING_LABEL
        value = self.values[code]
        if isinstance(value, Range):
            return value.label
        return PERIODS[self.period].label(int(value)) if self.period in PERIODS else label_of(value)

    def codes_of(self, labels: Sequence[str]) -> dict[str, int]:
        """Of those of the labels that it has."""
        every = {self.label(code): code for code in range(len(self.values) + 1)} if labels else {}
        return {label: every[label] for label in labels if label in every}

    def natural_order(self, codes: list[int]) -> list[int] | None:
        """These groups in the order that their labels have, with the unlabelled last. None if they have none."""
        if self.in_order:
            return sorted(codes)
        by_label = {self.label(code): code for code in codes if code < len(self.values)}
        if (labels := natural_order(list(by_label))) is None:
            return None
        return [by_label[label] for label in labels] + [code for code in codes if code == len(self.values)]


def periods_of(frame: pd.DataFrame, column: str) -> tuple[str, ...]:
    """The periods by which a column can be split: none, unless it holds dates or times of day."""
    dtype = frame[find_column(frame, column)].dtype
    return tuple(PERIODS) if dtype.kind == "M" else ("hour",) if dtype == TIME else ()


def quantiles_of(frame: pd.DataFrame, column: str) -> tuple[str, ...]:
    """The quantile ranges into which a column can be split: none, unless it holds numbers, dates or times."""
    dtype = frame[find_column(frame, column)].dtype
    return tuple(QUANTILES) if dtype.kind in "iufMm" or dtype == TIME else ()


def group_rows(
    frame: pd.DataFrame, by: str, period: str | None = None, kept: np.ndarray | None = None, timezone: str | None = None
) -> Grouping:
    return split_rows(frame, choose_split(frame, by, period, kept, timezone))


def choose_split(
    frame: pd.DataFrame, by: str, period: str | None, kept: np.ndarray | None, timezone: str | None
) -> Split:
    """A period that does not apply to the column is passed over. The default, and quantiles, suit the `kept` rows."""
    name, rows = find_column(frame, by), slice(None) if kept is None else kept
    timezone, periods = timezone_of(frame, name, timezone), periods_of(frame, name)
    if period is not None:
        require_choice("period", period, SPLITS)
    if period in quantiles_of(frame, name):
        cuts = quantile_cuts(floats(frame, name)[rows], QUANTILES[period], quantity_of(frame, name, timezone))
        return Split(name, period, timezone, tuple(cuts))
    if period not in periods:
        period = _default_period(comparable(frame[name][rows], timezone)) if periods else None
    return Split(name, period, timezone)


def split_rows(frame: pd.DataFrame, split: Split) -> Grouping:
    name, period, timezone, cuts = split
    if period in QUANTILES:
        ranges = pd.Index(ranges_between(cuts, quantity_of(frame, name, timezone)), dtype=object)
        return Grouping(name, period, range_codes(floats(frame, name), cuts).astype(np.intp), ranges, True, timezone)
    column, periods = comparable(frame[name], timezone), periods_of(frame, name)
    if period and column.dtype == TIME:
        column = pd.Series(np.floor(floats(frame, name)))
    elif period:
        column = getattr(column.dt, PERIODS[period].field)
    in_order = bool(period or periods or column.dtype.kind in "biufm" or getattr(column.dtype, "ordered", False))
    if isinstance(column.dtype, pd.CategoricalDtype):
        in_order |= column.dtype.categories.dtype.kind in "iufMm"
    codes, values = pd.factorize(column, sort=in_order)
    if isinstance(column.dtype, pd.StringDtype | pd.CategoricalDtype) and MISSING_LABEL in values:
        codes, values = pd.factorize(column.mask(column == MISSING_LABEL), sort=in_order)
    codes[codes < 0] = len(values)
    return Grouping(name, period, codes, values, in_order, timezone)


def _default_period(column: pd.Series) -> str | None:
    if column.iloc[:SAMPLE_ROWS].nunique() <= FEW_DATES and column.nunique() <= min(FEW_DATES, len(column) / 2):
        return None
    days = 0 if column.dtype == TIME else (column.max() - column.min()) / pd.Timedelta(days=1)
    return next((period for period, fewest in PERIOD_FOR_DAYS.items() if days >= fewest), None)


def rows_of_groups(codes: np.ndarray, wanted: Sequence[int], count: int) -> list[np.ndarray]:
    """The positions of the rows of each wanted group, of so many in all."""
    # A stable sort of single bytes takes one pass, however many groups there are.
    places = np.full(count, len(wanted), np.uint8)
    places[list(wanted)] = np.arange(len(wanted))
    of_rows = places[codes]
    ends = np.cumsum(np.bincount(of_rows, minlength=len(wanted)))[: len(wanted)]
    return np.split(np.argsort(of_rows, kind="stable"), ends)[:-1]


def natural_order(labels: list[str]) -> list[str] | None:
    """Months, weekdays, and labels that go by a number in them (2 before 10) in their order. None for any others."""
    if all(map(month_number, labels)):
        return sorted(labels, key=month_number)
    for week in zip(*map(str.split, WEEKDAY_NAMES), strict=True):
        days = {label: _weekday(label, week) for label in labels}
        if all(days.values()):
            return sorted(labels, key=days.__getitem__)
    parts = {label: _NUMBER.split(label.casefold()) for label in labels}
    # Either one wording throughout (Dose 5, Dose 10), or each begins with its number (<18, 18-24, 65+).
    beginnings = {re.sub(r"[\W_]|under|over|less than|more than", "", pieces[0]) for pieces in parts.values()}
    if len(beginnings) > 1 or any(len(pieces) == 1 for pieces in parts.values()):
        return None

    def position(label: str) -> tuple[float, bool, list[float], str]:
        first, *others = map(float, parts[label][1::2])
        return first, not re.match("<|≤|under|less", parts[label][0]), others, label

    return sorted(labels, key=position)


def _weekday(label: str, week: tuple[str, ...]) -> int:
    """From 1 for Monday, and 0 for what is no weekday."""
    start = label.casefold().rstrip(".")
    return next((number for number, day in enumerate(week, 1) if len(start) > 1 and day.startswith(start)), 0)
