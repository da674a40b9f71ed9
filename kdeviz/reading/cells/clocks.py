"""Durations, such as 2:08:51 and 1h 5m, and times of day."""

import re
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdeviz.quantities import DAY, HOUR, MINUTE
from kdeviz.reading.cells.dates import CLOCK, clock_seconds, in_order, is_clock
from kdeviz.reading.cells.strings import Cells, by_pattern, captured, matches, without_groups, without_missing

# These patterns serve both Python's re and Arrow's RE2, on lower-case text.
_AMOUNT = r"\d+(?:[.,]\d+)?"
_WORDS = {
    "days": "d|days?|tage?|jours?|d[ií]as?|日|天",
    "hours": "h|hrs?|hours?|std|stunden?|heures?|horas?|ч|時間|小时|시간",
    "minutes": "m|mins?|minut[eo]s?|minuten|мин|分钟?|분",
    "seconds": "s|secs?|seconde?s?|sek|sekunden?|segundos?|с|сек|秒|초",
    "milliseconds": "ms",
    "microseconds": "[uµμ]s",
    "nanoseconds": "ns",
}
_SECONDS_IN = dict(zip(_WORDS, (DAY, HOUR, MINUTE, 1, 1e-3, 1e-6, 1e-9), strict=True))
# The days are as pandas and Python, Slurm, and .NET write them.
IN_THREE = (
    r"^(?:(?P<days>-?\d+)(?: days?,? \+?|d |-|\.)|(?P<minus>-)|\+)?"
    r"(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:[.,]\d+)?)$"
)
IN_TWO = r"^(?:(?P<minus>-)|\+)?(?P<minutes>\d+):(?P<seconds>[0-5]\d(?:[.,]\d+)?)$"
IN_HOURS = r"^(?P<minus>-)?(?P<hours>\d+) ?h ?(?P<minutes>[0-5]\d)$"  # 1h30
IN_SECONDS = rf"^(?P<minus>-)?(?P<seconds>{_AMOUNT})(?:e0)?$"
IN_WORDS = "^(?P<minus>-)?p?{}$".format(
    "".join(rf"(?:t?(?P<{part}>{_AMOUNT}) ?(?:{words})[.,]? ?)?" for part, words in _WORDS.items())
)
DURATION_NAME = re.compile(
    r"dur(?:at|ée|ac|aç)|dauer|elapsed|length|\blap|pace|split|finish|official|chip|\bnet|wait|sleep|spent|taken|total|"
    r"in[ _]bed|(?:run|cpu|wall|up|down|moving|race|response|handle|talk|travel)[ _]?time",
    re.IGNORECASE,
)
HOURS_NAME = re.compile(r"hh?:mm|hours|\bhrs|stunden|sleep|in[ _]bed|flight", re.IGNORECASE)
CLOCK_NAME = re.compile(r"clock|of[ _]?day|uhrzeit|heure|hora|start|\bend|arriv|depart|sun(?:rise|set)|[ _]at$", re.I)
MORNING = 9 * HOUR  # times that seldom reach it, with nothing else to go by, are lengths of time
SMALL_HOURS = 4 * HOUR  # in which nobody takes a daily reading
DOTTED = r"(^| )([01]?\d|2[0-3])\.([0-5]\d)\.([0-5]\d)$"  # 17.00.00, alone or after a date

is_full_clock = re.compile(r"(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$").match  # which Arrow reads as it stands
_is_digits = re.compile(without_groups(f"{IN_THREE}|{IN_TWO}|{IN_HOURS}")).match
_is_span = re.compile(r"\d\d?:\d\d ?- ?\d").match
_is_words = re.compile(IN_WORDS).match


def is_duration(text: str) -> bool:
    """A lone 5m is not enough: it may be metres."""
    text = text.lower()
    if _is_digits(text):
        return True
    parts = _is_words(text)
    fewest = 1 if text.startswith("p") else 2  # ISO 8601's PT5M leaves no doubt
    return parts is not None and sum(bool(parts[part]) for part in _WORDS) >= fewest


def are_timed(examples: list[str]) -> bool:
    """Whether most cells are durations or times of day. 9:00-10:00 is neither, but the label of a span."""
    clear = [text for text in examples if is_duration(text) or (is_clock(text) and not _is_span(text))]
    worded = (text[:1].isdigit() and bool(_is_words(text.lower())) and not is_duration(text) for text in examples)
    return bool(clear) and 2 * (len(clear) + sum(worded)) >= len(examples)


def with_colons(cells: Cells, examples: list[str]) -> Cells | None:
    """A column of times such as 17.00.00 in the usual spelling. None for any other, such as 17.03.24 or 1.10.20."""
    if not all(re.search(DOTTED, text) for text in examples) or all(len(text) < 8 for text in examples):
        return None
    if 2 * sum(bool(re.match(r"(?!00)\d\d\.(?:0[1-9]|1[0-2])\.\d\d$", text)) for text in examples) > len(examples):
        return None
    return pc.replace_substring_regex(without_missing(cells), DOTTED, r"\1\2:\3:\4")


def parse_durations(cells: Cells, hours_first: bool = False, bare: bool = False) -> np.ndarray:
    """Seconds, with NaN for what is no duration. 2:30 is minutes and seconds, unless the hours come first.

    With `bare`, a number without a unit is seconds.
    """
    cells = pc.utf8_lower(without_missing(cells))
    seconds = np.full(len(cells), np.nan)
    for pattern, rows, parts in by_pattern(cells, [IN_THREE, IN_TWO, IN_HOURS, IN_WORDS] + [IN_SECONDS] * bare):
        total = sum(size * captured(parts, part) for part, size in _SECONDS_IN.items())
        scale = MINUTE if hours_first and pattern == IN_TWO else 1
        seconds[rows] = np.where(matches(parts["minus"], "-"), -scale, scale) * total
    return np.where(matches(cells, r"\d"), seconds, np.nan)


def parse_times(cells: Cells) -> np.ndarray:
    """Seconds since midnight as the clock showed them, with NaN for what is no time of day."""
    if pa.types.is_time(cells.type):
        return cells.cast(pa.int32()).to_numpy()
    # A day has few distinct times, however many rows there are.
    coded = pc.dictionary_encode(cells).combine_chunks()
    distinct = pc.utf8_lower(without_missing(coded.dictionary))
    seconds = np.full(len(distinct) + 1, np.nan)
    for _, rows, parts in by_pattern(distinct, [f"^{CLOCK}$"]):
        seconds[:-1][rows] = clock_seconds(parts)
    return np.where(seconds <= DAY, seconds % DAY, np.nan)[coded.indices.fill_null(-1).to_numpy()]


def are_times_of_day(name: str, examples: list[str]) -> bool | None:
    """Whether cells such as 2:08:51 tell the time, rather than how long something took.

    None where neither their spelling nor the name says.
    """
    clocks = [clock for text in examples if (clock := is_clock(text))]
    if any(clock["half"] or clock["zone"] for clock in clocks):
        return True
    if len(clocks) < sum(map(is_duration, examples)) or not clocks:
        return False
    latest = max(HOUR * int(clock["hour"]) + MINUTE * int(clock["minute"]) for clock in clocks)
    if latest > DAY or DURATION_NAME.search(name):
        return False
    return True if CLOCK_NAME.search(name) else None


def are_spans(seconds: np.ndarray, moments: list[np.ndarray]) -> bool:
    """Whether most are, to the minute, the time between two of the columns of moments."""
    spans = (abs(end - start) / np.timedelta64(1, "s") for start, end in combinations(moments[:6], 2))
    return any(np.mean(abs(span - seconds) <= MINUTE) > 0.5 for span in spans)


def look_like_times(seconds: np.ndarray, padded: bool, days: list[np.ndarray], durations: list[np.ndarray]) -> bool:
    """Whether values tell the time, judged beside the table's columns of plain dates and of durations."""
    for split in durations:  # a finishing time grows with the time at halfway
        rows = np.isfinite(split + seconds)
        is_part = rows.sum() > 4 and (split < seconds)[rows].all() and np.ptp(split[rows]) * np.ptp(seconds[rows]) > 0
        if is_part and np.corrcoef(split[rows], seconds[rows])[0, 1] > 0.9:
            return False
    if not len(known := np.sort(seconds[np.isfinite(seconds)])) or known[len(known) * 9 // 10] >= MORNING:
        return True
    one_a_day = bool(days) and len(np.unique(days[0])) == len(seconds) > 2 and not in_order(seconds)
    return bool(days) and padded and not (one_a_day and np.median(known) < SMALL_HOURS)
