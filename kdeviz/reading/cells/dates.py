"""Dates as people write them."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.quantities import HOUR, MINUTE
from kdeviz.reading.cells.strings import (
    Cells,
    by_pattern,
    captured,
    convert,
    is_text,
    matches,
    named_groups,
    without_groups,
    without_missing,
)

MOMENT = "datetime64[us]"
# In English, German, French, Spanish, Portuguese, Italian, Dutch, Polish and Russian.
MONTH_NAMES = (
    "january januar jänner janvier enero janeiro gennaio januari styczeń январь",
    "february februar février febrero fevereiro febbraio februari luty февраль",
    "march märz mrz mars marzo março maart mrt marzec март",
    "april avril abril aprile kwiecień апрель",
    "may mai mayo maio maggio mei maj май мая",
    "june juni juin junio junho giugno czerwiec июнь",
    "july juli juillet julio julho luglio lipiec июль",
    "august août agosto augustus sierpień август",
    "september septembre septiembre setembro settembre wrzesień сентябрь",
    "october oktober octobre octubre outubro ottobre październik октябрь",
    "november novembre noviembre novembro listopad ноябрь",
    "december dezember décembre diciembre dezembro dicembre grudzień декабрь",
)
# How each begins. French needs a fourth letter for June and July.
MONTHS = tuple(
    "|".join(dict.fromkeys(name[: 4 if name.startswith("jui") else 3] for name in names.split()))
    for names in MONTH_NAMES
)
# In English, German, French, Spanish, Portuguese, Italian and Dutch. Each language keeps its place in every line.
WEEKDAY_NAMES = (
    "monday montag lundi lunes segunda-feira lunedì maandag",
    "tuesday dienstag mardi martes terça-feira martedì dinsdag",
    "wednesday mittwoch mercredi miércoles quarta-feira mercoledì woensdag",
    "thursday donnerstag jeudi jueves quinta-feira giovedì donderdag",
    "friday freitag vendredi viernes sexta-feira venerdì vrijdag",
    "saturday samstag samedi sábado sábado sabato zaterdag",
    "sunday sonntag dimanche domingo domingo domenica zondag",
)

# These patterns serve both Python's re and Arrow's RE2, on lower-case text.
_HALF_AND_ZONE = (
    "[ \u202f]?"
    r"(?P<half>[ap]\.?m\.?)?"
    r" ?(?:(?P<utc>z|utc|gmt)|mes?z|msk|[a-z]{1,2}[sd]?t)? ?(?:(?P<zone>[-+]\d\d??):?(?P<zone_minute>\d\d)?)?"
    r"(?: \([a-z ]+\)| utc| [a-z]{1,2}[sd]?t| ?uhr|\[[a-z_/]+\])?"
)
_SECOND = r"(?P<second>\d\d(?:[.,]\d+)?)"
CLOCK = rf"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::{_SECOND})?{_HALF_AND_ZONE}"
# After a date, the East Asian 17時30分 is read too.
_CLOCK_OF_DATE = rf"(?P<hour>\d\d?)(?:[:h時时]|시 ?)(?P<minute>\d\d)(?:[:分분] ?{_SECOND})?[分분秒초]?{_HALF_AND_ZONE}"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-zéûçńа-я]{{0,9}}\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAYS = sorted({name[:length] for names in WEEKDAY_NAMES for name in names.split() for length in (2, 3, None)})
_WEEKDAY = rf"(?:(?:{'|'.join(_WEEKDAYS)}|tues|thurs?)\.?,? )?"
_AFTER_DATE = r"(?: ?[(（][月火水木金土日월화수목금토일][)）]| ?г\.)?"  # an East Asian weekday, or Russian's "year"
_COMPACT = r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)[-t _;:]"  # before a time
_DATES = (
    r"(?P<year>\d{4})[-/.年년] ?(?P<month>\d\d?)[-/.月월] ?(?P<day>\d\d?)[.日일]?",
    r"(?P<year>(?:19|20)\d\d)_(?P<month>[01]\d)_(?P<day>[0-3]\d)",
    r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월]",
    r"(?P<year>\d{4})-?w(?P<week>[0-4]\d|5[0-3])",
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
_THEN_TIME = rf"{_AFTER_DATE}(?:(?:t|,? +|[_:;]| at | - ){_CLOCK_OF_DATE})?"
_ALWAYS_TIMED = (
    rf"^{_COMPACT} ?{CLOCK}$",
    rf"^{_COMPACT}(?P<hour>[01]\d|2[0-3])(?P<minute>[0-5]\d)(?:(?P<second>[0-5]\d)[. ]?(?P<milli>\d{{3}})?)?z?$",
    rf"^{_WEEKDAY}{_NAME} +{_DAY} {CLOCK} (?P<year>\d{{4}})$",  # as C and Unix write
)
SPELLINGS = [*(f"^{_WEEKDAY}{date}{_THEN_TIME}$" for date in _DATES), *_ALWAYS_TIMED]
# The same in one pattern, which tries the weekdays once and not for each spelling.
_ANY_SPELLING = "|".join([f"^{_WEEKDAY}(?:{'|'.join(_DATES)}){_THEN_TIME}$", *_ALWAYS_TIMED])
DATE_NAME = re.compile(
    r"(?:^|[^a-z])(?:date|datetime|time|timestamp|day|month|period|datum|fecha|data|дата|dt|yyyymm(?:dd)?)$|^date"
    r"|(?-i:[a-z](?:Date|Time|Timestamp|Day|Dt)$)|date$(?<!candidate)(?<!update)|^(?:ts|epoch|unix|ymd)$|[ _](?:at|ts)$"
    r"|time[ _]?(?:stamp)?[ _(]*(?:[mun]?s|utc)\)?$|日期|日付|年月日|時間|时间|날짜|일자",
    re.IGNORECASE,
)

is_date = re.compile(without_groups(_ANY_SPELLING), re.IGNORECASE).match
is_iso = re.compile(r"\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?$").match
is_clock = re.compile(f"{CLOCK}$", re.IGNORECASE).match


@dataclass
class Dates:
    """A column of dates under both readings of 03/04/2024, which are one array if it has no such cell."""

    day_first: np.ndarray
    month_first: np.ndarray
    votes: Counter[bool] = field(default_factory=Counter)  # cells that prove the day first (True) or second
    offsets: np.ndarray | None = None  # the seconds by which each cell was written ahead of UTC, if any cell says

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
        return Dates(moments, moments, offsets=_iso_offsets(cells) if _has_iso_zone(examples[0]) else None)
    cells = pc.utf8_lower(without_missing(cells))
    day_first, month_first = np.full((2, len(cells)), np.datetime64("NaT"), MOMENT)
    offsets, zoned = np.zeros(len(cells)), False
    for _, rows, parts in by_pattern(cells, SPELLINGS):
        day_first[rows], month_first[rows] = _both_readings(parts)
        offsets[rows] = _offset(parts)
        zoned = zoned or any(pc.any(pc.not_equal(parts[sign], "")).as_py() for sign in {"utc", "zone"} & parts.keys())
    day_fails, month_fails = np.isnat(day_first), np.isnat(month_first)
    votes = Counter({True: int((month_fails & ~day_fails).sum()), False: int((day_fails & ~month_fails).sum())})
    return Dates(day_first, month_first, +votes, offsets if zoned else None)


def _parse_iso(cells: Cells, examples: list[str]) -> np.ndarray | None:
    """Year-month-day throughout, at the speed of a cast."""
    if not is_text(cells):
        return convert(cells, pa.timestamp("us"))
    if not all(re.match(r"\d{4}[-/.]\d\d[-/.]\d\d(?:[ T][\d:.]+(?:Z|[-+][\d:]+)?)?$", text) for text in examples):
        return None
    if examples[0][4] != "-":
        cells = pc.replace_substring(cells, examples[0][4], "-", max_replacements=2)
    return convert(cells, pa.timestamp("us", "UTC" if _has_iso_zone(examples[0]) else None))


def _has_iso_zone(text: str) -> bool:
    return bool(re.search("[-+Z]", text[10:]))


def _iso_offsets(cells: Cells) -> np.ndarray:
    """The cells end in few ways, so only those are read."""
    if pc.all(pc.ends_with(cells, "Z")).as_py():
        return np.zeros(len(cells))
    coded = pc.dictionary_encode(pc.utf8_slice_codeunits(cells, -len("+00:00")).fill_null("")).combine_chunks()
    ends = named_groups(coded.dictionary, r"(?:(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?$")
    return _offset(ends)[coded.indices.to_numpy()]


def _both_readings(parts: dict[str, Cells]) -> tuple[np.ndarray, np.ndarray]:
    year, time = captured(parts, "year"), _time_in_utc(parts)
    # A two-digit year lies in the hundred years that end ten years from now.
    horizon = datetime.date.today().year + 10
    year = np.where(year < 100, horizon - (horizon - year) % 100, year)
    if "first" in parts:
        first, other = captured(parts, "first"), captured(parts, "other")
        return calendar(year, other, first) + time, calendar(year, first, other) + time
    if "week" in parts:  # ISO 8601: its Monday, where the first week is the one with 4 January
        fourth = calendar(year, np.array(1), np.array(4)).astype("M8[D]")
        monday = np.busday_offset(fourth, captured(parts, "week").astype(int) - 1, "backward", weekmask="Mon")
        return monday + time, monday + time
    if "name" in parts:
        month = np.select([matches(parts["name"], f"^(?:{names})$") for names in MONTHS], range(1, 13))
    else:
        month = 3 * captured(parts, "quarter") - 2 if "quarter" in parts else captured(parts, "month")
    moments = calendar(year, month, captured(parts, "day", 1)) + time
    return moments, moments


def clock_seconds(parts: dict[str, Cells]) -> np.ndarray:
    """The seconds since midnight that the groups of CLOCK show."""
    hour = captured(parts, "hour")
    if "half" in parts:
        hour = np.where(matches(parts["half"], "m"), hour % 12 + 12 * matches(parts["half"], "p"), hour)
    seconds = captured(parts, "second") + captured(parts, "milli") / 1000
    return HOUR * hour + MINUTE * captured(parts, "minute") + seconds


def _offset(parts: dict[str, Cells]) -> np.ndarray:
    zone = captured(parts, "zone")
    return HOUR * zone + MINUTE * np.copysign(captured(parts, "zone_minute"), zone)


def _time_in_utc(parts: dict[str, Cells]) -> np.ndarray:
    return np.round((clock_seconds(parts) - _offset(parts)) * 1e6).astype("timedelta64[us]")


def calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Midnight on each date, or NaT where the calendar has no such day."""
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days, np.datetime64("NaT")).astype(MOMENT)


def in_order(values: np.ndarray) -> bool:
    """Whether the values only rise or only fall."""
    index = pd.Index(values).dropna()
    return index.is_monotonic_increasing or index.is_monotonic_decreasing


def month_number(name: str) -> int:
    """From 1 for January, by its name or the first letters of it, and 0 for what is no month."""
    start = name.strip().casefold().rstrip(".")
    found = (
        number for number, names in enumerate(MONTH_NAMES, 1) for month in names.split() if month.startswith(start)
    )
    return next(found, 0) if len(start) > 2 else 0
