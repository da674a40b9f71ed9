"""Split the rows of a table by a column's labels, or by a period of its dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.values import GLANCE, MISSING_LABEL, comparable, find_column, floats, label_of, timezone_of
from kdeviz.errors import require_choice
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
# The period that suits dates which span at least so many days.
PERIOD_FOR_DAYS = {"year": 3 * 365 - 31, "month": 60, "weekday": 2, "hour": 0}
FEW_DATES = 12  # so few, each on many rows, are labels: the waves of a survey
_NUMBER = re.compile(r"((?:^-)?[0-9]+(?:\.[0-9]+)?)")


@dataclass(frozen=True, eq=False)
class Grouping:
    column: str
    period: str | None
    codes: np.ndarray  # for each row, the position of its value; rows without one have the position after the last
    values: pd.Index  # labels, or the numbers that pandas gives to periods
    in_order: bool  # whether the values stand in an order of their own, as numbers and ordered categories do
    timezone: str | None = None  # the clock by which dates were split

    def value(self, code: int) -> Any:
        return self.values[code] if code < len(self.values) else None

    def label(self, code: int) -> str:
        if code == len(self.values):
            return MISSING_LABEL
        return PERIODS[self.period].label(int(self.values[code])) if self.period else label_of(self.values[code])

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


def group_rows(
    frame: pd.DataFrame, by: str, period: str | None = None, kept: np.ndarray | None = None, timezone: str | None = None
) -> Grouping:
    """A period that does not apply to the column is passed over. The default suits the rows that are `kept`."""
    name = find_column(frame, by)
    timezone = timezone_of(frame, name, timezone)
    column, periods = comparable(frame[name], timezone), periods_of(frame, name)
    if period is not None:
        require_choice("period", period, PERIODS)
    if period not in periods:
        period = _default_period(column if kept is None else column[kept]) if periods else None
    if period and column.dtype == TIME:
        column = pd.Series(np.floor(floats(frame, name)))
    elif period:
        column = getattr(column.dt, PERIODS[period].field)
    in_order = bool(period or periods or column.dtype.kind in "biufm" or getattr(column.dtype, "ordered", False))
    if isinstance(column.dtype, pd.CategoricalDtype):
        in_order |= column.dtype.categories.dtype.kind in "iufMm"
    if isinstance(column.dtype, pd.StringDtype) and (called_missing := column == MISSING_LABEL).any():
        column = column.mask(called_missing)
    codes, values = pd.factorize(column, sort=in_order)
    codes[codes < 0] = len(values)
    return Grouping(name, period, codes, values, in_order, timezone)


def _default_period(column: pd.Series) -> str | None:
    if column.iloc[:GLANCE].nunique() <= FEW_DATES and column.nunique() <= min(FEW_DATES, len(column) / 2):
        return None
    days = 0 if column.dtype == TIME else (column.max() - column.min()) / pd.Timedelta(days=1)
    return next((period for period, fewest in PERIOD_FOR_DAYS.items() if days >= fewest), None)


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
