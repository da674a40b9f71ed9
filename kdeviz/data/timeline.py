"""When each row happened: from a column of dates, from dates split over columns, or from a number in their place."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kdeviz.data.values import SAMPLE_ROWS, comparable, elapsed, floats, folded, instants, timezone_of
from kdeviz.quantities import HOUR, MINUTE
from kdeviz.reading.cells.date_codes import coded_dates
from kdeviz.reading.cells.dates import DATE_NAME, calendar, in_order, month_number
from kdeviz.reading.cells.strings import TIME
from kdeviz.reading.tables.kinds import is_garbled


@dataclass(frozen=True)
class Part:
    """One of the columns that a date may be split over."""

    unit: str
    names: str
    lowest: int
    highest: int
    seconds: int = 0  # in one, for the parts of a time of day


PARTS = (
    Part("year", "year|yr|yy|yyyy|jahr|année|annee|año|ano|anno|jaar|rok|год|年|년", 1600, 2200),
    Part("month", "month|mon|mo|mm|monat|mois|mes|mês|mese|maand|месяц|月|월", 1, 12),
    Part("day", "day|dd|dy|tag|jour|día|dia|giorno|dag|день|日|일", 1, 31),
    Part("hour", "hour|hh|hr|stunde|heure|hora|ora|час|時", 0, 24, HOUR),
    Part("minute", "minute|min|mm|mn|minuto|分", 0, 59, MINUTE),
    Part("second", "second|sec|ss|sekunde|segundo|秒", 0, 60, 1),
)
YEAR_NAMES, MONTH_NAMES = (part.names for part in PARTS[:2])
WITHIN_YEAR_NAMES = "doy|yday|day[ _]of[ _]year|week|wk|kw|woche|semaine|semana|quarter|qtr|quartal"
STAND_IN_NAME = re.compile(f"{YEAR_NAMES}|date|timestamp")
LONGEST_YEAR = 366  # days
CENTURY_TURN = 50  # a two-digit year below it is in this century
FEWEST_UNNAMED = 6  # rows in order that show columns with other names to be a date


@dataclass(frozen=True, eq=False)
class Timeline:
    columns: tuple[str, ...]
    moments: np.ndarray  # datetime64, or numbers that only tell which way the rows run
    code: str | None = None  # pandas that gives the moments from `table`, unless they sort as the one column does
    certain: bool = True  # False for numbers that were only taken for dates

    @property
    def dates(self) -> np.ndarray | None:
        return self.moments if self.moments.dtype.kind == "M" else None


def date_column(frame: pd.DataFrame) -> str | None:
    """The first column of dates that is mostly filled."""
    return next((name for name, dtype in frame.dtypes.items() if dtype.kind == "M" and _is_filled(frame[name])), None)


def find_timeline(frame: pd.DataFrame, dates: str | None = None) -> Timeline | None:
    """`dates` names a column of dates to go by, in place of the first."""
    if when := dates or date_column(frame):
        return _dated(frame, when, with_time=dates is None)
    head = frame.iloc[:SAMPLE_ROWS]
    if parts := _date_parts(head):
        return _from_parts(frame, parts)
    numbers = [name for name, dtype in frame.dtypes.items() if dtype.kind in "iuf"]
    for name in numbers:
        if coded_dates(floats(head, name), name) and (coded := coded_dates(floats(frame, name), name)):
            return Timeline((name,), coded.moments, certain=False)
    clocks = [name for name, dtype in frame.dtypes.items() if dtype == TIME]
    stand_in = next((name for name in numbers if STAND_IN_NAME.fullmatch(folded(name))), next(iter(clocks), None))
    if stand_in is None:
        return None
    within = next((name for name in numbers if re.fullmatch(WITHIN_YEAR_NAMES, folded(name))), None)
    if within and re.fullmatch(YEAR_NAMES, folded(stand_in)):
        return Timeline(
            (stand_in, within), floats(frame, stand_in) + floats(frame, within) / (LONGEST_YEAR + 1), certain=False
        )
    return Timeline((stand_in,), floats(frame, stand_in), certain=False)


def unread_dates(frame: pd.DataFrame) -> str | None:
    """A column of text that its name and its digits show to be dates, in a spelling that is not known."""
    named = (name for name, dtype in frame.dtypes.items() if dtype.kind == "O" and DATE_NAME.search(name))
    return next((name for name in named if frame[name].dtype != TIME and is_garbled(str(frame[name].iloc[0]))), None)


def _is_filled(column: pd.Series) -> bool:
    return bool(2 * column.count() > len(column))


def _dated(frame: pd.DataFrame, when: str, with_time: bool) -> Timeline:
    """A column of dates, with the times of day beside it if it has none of its own."""
    moments, position = instants(frame[when]), frame.columns.get_loc(when)
    head = comparable(frame[when].iloc[:SAMPLE_ROWS].dropna(), timezone_of(frame, when))
    beside = [*frame.columns[position + 1 : position + 2], *frame.columns[max(position - 1, 0) : position]]
    clock = next((name for name in beside if frame[name].dtype == TIME and not frame[name].hasnans), None)
    if not with_time or clock is None or (head != head.dt.normalize()).any():
        return Timeline((when,), moments)
    code = f"pd.to_datetime(table[{when!r}], utc=True) + pd.to_timedelta(table[{clock!r}].map(str))"
    return Timeline((when, clock), moments + elapsed(frame[clock]), code)


def _date_parts(head: pd.DataFrame) -> list[str]:
    """The columns of the year, the month and so on: by their names, or as neighbours that put the rows in order."""
    names = list(head.columns)
    named: list[str] = []
    for part in PARTS:
        called = (name for name in names if re.fullmatch(part.names, folded(name).lstrip("#% ")) and name not in named)
        if (name := next((name for name in called if _holds(head, name, part, named=True)), None)) is None:
            break
        named.append(name)
    if len(named) > 1:
        return named
    year = next((name for name in names[: len(PARTS)] if _holds(head, name, PARTS[0])), None)
    if year is None or len(head) < FEWEST_UNNAMED:
        return []
    at = names.index(year)
    for neighbours in (names[at:], names[at::-1] + names[at + 1 :]):
        run = [name for name, part in zip(neighbours, PARTS, strict=False)]
        fitting = next((size for size, name in enumerate(run) if not _holds(head, name, PARTS[size])), len(run))
        for size in range(2, fitting + 1):
            moments = _from_parts(head, run[:size]).moments
            if in_order(moments) and not np.isnat(moments).any() and len(np.unique(moments)) == len(moments):
                return run[:size]
    return []


def _holds(head: pd.DataFrame, name: str, part: Part, named: bool = False) -> bool:
    if head[name].dtype.kind not in "iuf" and not (named and part.unit == "month"):
        return False
    values = _part_numbers(head, name)
    lowest = 0 if named and part.unit == "year" and values.max(initial=0) < 100 else part.lowest
    return bool(len(values) and ((values >= lowest) & (values <= part.highest) & (np.round(values) == values)).all())


def _part_numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    if frame[name].dtype.kind in "iuf":
        return floats(frame, name)
    return frame[name].astype(object).map(_month_numbers(frame[name])).to_numpy(float)


def _month_numbers(column: pd.Series) -> dict[str, int]:
    return {str(label): number for label in column.dropna().map(str).unique() if (number := month_number(label))}


def _from_parts(frame: pd.DataFrame, names: list[str]) -> Timeline:
    numbers = {part.unit: _part_numbers(frame, name) for part, name in zip(PARTS, names, strict=False)}
    code = {part.unit: f"table[{name!r}]" for part, name in zip(PARTS, names, strict=False)}
    if frame[names[1]].dtype.kind not in "iuf":
        code["month"] += f".map({_month_numbers(frame[names[1]])!r}).astype(float)"
    if np.nanmax(numbers["year"]) < 100:
        numbers["year"] = (numbers["year"] - CENTURY_TURN) % 100 + 1900 + CENTURY_TURN
        code["year"] = f"({code['year']} - {CENTURY_TURN}) % 100 + {1900 + CENTURY_TURN}"
    whole = np.isfinite(list(numbers.values())).all(axis=0)
    year, month, day = (np.where(whole, numbers.get(unit, 1), 0) for unit in ("year", "month", "day"))
    seconds = np.asarray(sum(part.seconds * numbers.get(part.unit, 0) for part in PARTS))
    arguments = ", ".join(f"{unit}={source}" for unit, source in (code | {"day": code.get("day", "1")}).items())
    moments = calendar(year, month, day) + seconds.astype("m8[s]")
    return Timeline(tuple(names), moments, f"pd.to_datetime(dict({arguments}), errors='coerce')", certain=False)
