"""Dates as people write them, and whole numbers that stand for dates."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.reading.cells.strings import Cells, convert, flags, is_text, matches, without_missing

MOMENT = "datetime64[us]"
# How the months begin in English, German, French, Spanish, Portuguese, Italian and Dutch.
MONTHS = (
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|ago",
    "sep|set",
    "oct|okt|out|ott",
    "nov",
    "dec|dez|déc|dic",
)

# These patterns serve both Python's re and Arrow's RE2, on lower-case text.
CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    "[ \u202f]?"
    r"(?P<half>[ap]\.?m\.?)?"
    r" ?(?:z|utc|gmt|[a-z]{1,2}[sd]?t)? ?(?:(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?"
)
_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-zéûç]{{0,7}}\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
SPELLINGS = [
    rf"^{_WEEKDAY}{date}(?:(?:t|,? +|_){CLOCK})?$"
    for date in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        rf"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/]{_YEAR}",
        r"(?P<first>\d\d?)\. ?(?P<other>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<first>\d\d)\.(?P<other>\d\d)\.(?P<year>\d\d)",
        rf"{_DAY}(?: de |[-/ ])?{_NAME}(?: de |, |[-/ ])?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ]){_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
        rf"{_NAME}(?:[-/ ]|, )(?P<year>\d{{4}})",
        rf"{_NAME}-(?P<year>\d\d)",
        r"(?P<year>(?:1[6-9]|2[01])\d\d)[-/m](?P<month>0[1-9]|1[0-2])",
        r"(?P<month>0?[1-9]|1[0-2])/(?P<year>(?:1[6-9]|2[01])\d\d)",
        r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- /](?P<year>\d{4})",
    )
]
DATE_NAME = re.compile(
    r"(?:^|[^a-z])(?:date|datetime|time|timestamp|day|month|period|datum|fecha|data|дата|dt|yyyymm(?:dd)?)$|^date",
    re.IGNORECASE,
)

is_date = re.compile(re.sub(r"\?P<\w+>", "?:", "|".join(SPELLINGS)), re.IGNORECASE).match
is_iso = re.compile(r"\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?$").match
is_clock = re.compile(f"{CLOCK}$", re.IGNORECASE).match


@dataclass
class Dates:
    """A column of dates under both readings of 03/04/2024, which are one array if it has no such cell."""

    day_first: np.ndarray
    month_first: np.ndarray
    votes: Counter[bool] = field(default_factory=Counter)  # cells that prove the day first (True) or second

    @property
    def doubtful(self) -> np.ndarray:
        """The cells that give two different dates."""
        if self.day_first is self.month_first:
            return np.zeros(len(self.day_first), bool)
        return (self.day_first < self.month_first) | (self.day_first > self.month_first)

    def settled(self, dayfirst: bool) -> np.ndarray:
        return self.day_first if dayfirst else self.month_first


def parse_dates(cells: Cells, examples: list[str]) -> Dates:
    """Read a column, with NaT for what is no date. Times with an offset become UTC."""
    if (moments := _parse_iso(cells, examples)) is not None:
        return Dates(moments, moments)
    cells = pc.utf8_lower(without_missing(cells))
    day_first, month_first = np.full((2, len(cells)), np.datetime64("NaT"), MOMENT)
    waiting = flags(cells.is_valid())
    for spelling in SPELLINGS:
        rows = matches(cells, spelling) & waiting
        if rows.any():
            day_first[rows], month_first[rows] = _both_readings(_extract(cells.filter(rows), spelling))
            waiting = waiting & ~rows
        if not waiting.any():
            break
    day_fails, month_fails = np.isnat(day_first), np.isnat(month_first)
    votes = Counter({True: int((month_fails & ~day_fails).sum()), False: int((day_fails & ~month_fails).sum())})
    return Dates(day_first, month_first, +votes)


def _parse_iso(cells: Cells, examples: list[str]) -> np.ndarray | None:
    """Year-month-day throughout, at the speed of a cast."""
    if not is_text(cells):
        return convert(cells, pa.timestamp("us"))
    if not all(re.match(r"\d{4}[-/.]\d\d[-/.]\d\d(?:[ T][\d:.]+(?:Z|[-+][\d:]+)?)?$", text) for text in examples):
        return None
    if examples[0][4] != "-":
        cells = pc.replace_substring(cells, examples[0][4], "-", max_replacements=2)
    zone = "UTC" if re.search("[-+Z]", examples[0][10:]) else None
    return convert(cells, pa.timestamp("us", zone))


def _extract(cells: Cells, pattern: str) -> dict[str, Cells]:
    groups = pc.extract_regex(cells, pattern)
    return {group.name: pc.struct_field(groups, group.name) for group in groups.type}


def _number(parts: dict[str, Cells], name: str, default: int = 0) -> np.ndarray:
    if name not in parts:
        return np.array(default)
    text = pc.if_else(pc.equal(parts[name], ""), str(default), pc.replace_substring(parts[name], ",", "."))
    return pc.cast(text, pa.float64()).to_numpy()


def _both_readings(parts: dict[str, Cells]) -> tuple[np.ndarray, np.ndarray]:
    year, time = _number(parts, "year"), _time_of_day(parts)
    # A two-digit year lies in the hundred years that end ten years from now.
    horizon = datetime.date.today().year + 10
    year = np.where(year < 100, horizon - (horizon - year) % 100, year)
    if "first" in parts:
        first, other = _number(parts, "first"), _number(parts, "other")
        return _calendar(year, other, first) + time, _calendar(year, first, other) + time
    if "name" in parts:
        month = np.select([matches(parts["name"], f"^(?:{names})$") for names in MONTHS], range(1, 13))
    else:
        month = 3 * _number(parts, "quarter") - 2 if "quarter" in parts else _number(parts, "month")
    moments = _calendar(year, month, _number(parts, "day", 1)) + time
    return moments, moments


def _time_of_day(parts: dict[str, Cells]) -> np.ndarray:
    hour = _number(parts, "hour")
    hour = np.where(matches(parts["half"], "m"), hour % 12 + 12 * matches(parts["half"], "p"), hour)
    offset = 60 * _number(parts, "zone") + np.copysign(_number(parts, "zone_minute"), _number(parts, "zone"))
    seconds = 60 * (60 * hour + _number(parts, "minute") - offset) + _number(parts, "second")
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Midnight on each date, or NaT where the calendar has no such day."""
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days, np.datetime64("NaT")).astype(MOMENT)


def in_order(values: np.ndarray) -> bool:
    """Whether the values only rise or only fall."""
    index = pd.Index(values).dropna()
    return index.is_monotonic_increasing or index.is_monotonic_decreasing


def coded_dates(codes: np.ndarray, name: str) -> tuple[np.ndarray, str] | None:
    """The dates, and the name of the code, if all are YYYYMMDD, YYYYMM, Unix times or a spreadsheet's days."""
    present = ~np.isnan(codes)
    known = codes[present]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    if name.casefold() in ("date", "datum") and 20_000 < low <= high < 60_000:
        code, dates = "days since 1900", np.datetime64("1899-12-30") + np.round(known * 86_400).astype("m8[s]")
    elif not 1600_00 < low <= high < 4e12 or (known % 1).any():
        return None
    elif high < 2200_00:
        code, dates = "YYYYMM", _calendar(known // 100, known % 100, np.array(1))
    elif low > 1600_00_00 and high < 2200_00_00:
        code, dates = "YYYYMMDD", _calendar(known // 10_000, known // 100 % 100, known % 100)
    elif in_order(known) and (low > 6e11 or (low > 6e8 and high < 4e9)):
        code, dates = "Unix time", known.astype(np.int64).astype("datetime64[ms]" if low > 6e11 else "datetime64[s]")
    else:
        return None
    moments = np.full(len(codes), np.datetime64("NaT"), MOMENT)
    moments[present] = dates
    return None if np.isnat(dates).any() else (moments, code)
