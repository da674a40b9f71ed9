"""Guess what each column of a table is for, by its values before its name: the measurement, a price, a group label."""

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import islice, takewhile

import numpy as np
import pandas as pd

from kdeviz.data.groups import FEW_NUMBERS, MOST_GROUPS
from kdeviz.data.intervals.bins import find_bins
from kdeviz.data.timeline import MONTH_NAMES, PARTS, WITHIN_YEAR_NAMES, YEAR_NAMES, Timeline, date_column, find_timeline
from kdeviz.data.values import SAMPLE_ROWS, comparable, floats, folded, sampled_rows
from kdeviz.reading.cells.date_codes import coded_dates
from kdeviz.reading.cells.dates import in_order
from kdeviz.reading.cells.strings import TIME
from kdeviz.reading.tables.frames import measurable_columns, numeric_columns, require_numbers
from kdeviz.reading.tables.joining import FILE

# The best first.
CLOSING_NAMES = (
    *("close", "close/last", "adj close", "closing price", "close price", "price", "last", "last price"),
    *("último", "ultimo", "zuletzt", "schluss", "schlusskurs", "dernier", "clôture", "cierre", "fechamento"),
    *("chiusura", "zamkniecie", "zamknięcie", "kapanış", "закрытие", "цена"),
    *("終値", "收盘", "收盘价", "收盤價", "종가", "bid"),
)
QUOTE_NAMES = (*CLOSING_NAMES, "open", "high", "low", "ask")
_LABELS = "id|no|nr|num|number|nummer|numéro|key|ref|reference|code|index|year|date|seq"
_LABEL_NAMES = (
    f"{_LABELS}|idx|row|rownames?|obs|rank|serial|sku|invoice|timestamp|zip|postcode|plz|#",
    f"{YEAR_NAMES}|{MONTH_NAMES}|{WITHIN_YEAR_NAMES}|day",
    f".*[ _.-](?:{_LABELS}|#)",  # order_id
    "(?:id|nr|n[°º]|№|numéro|c[óo]digo|codice|номер|код)(?:[ _.].*)?",  # N° facture
    ".*(?:nummer|番号|编号|編號|序号|代码|コード|번호)",  # in languages that join their words
    "(?:user|customer|order|product|item|patient|subject|session|record|row|p|u)id",  # but not lipid or paid
    "(?-i:.*[a-z](?:ID|Id|No|Nr|Key))",  # OrderID
)
LABEL_NAME = re.compile(rf"(?:{'|'.join(_LABEL_NAMES)})\.?", re.IGNORECASE)
# What pandas, R and its readers call a column of row labels that was saved without a name.
ROW_LABELS_NAME = re.compile(r"Column 1|Unnamed: \d+(?:\.\d+)?|level_0|X|X\.1|\.\.\.1|__index_level_\d+__")
# What Stan and its relatives record about the sampler, before the parameters.
SAMPLER_NAME = re.compile(r"\w+__|\.(?:chain|iteration|draw)")
NUMBERED_NAME = re.compile(r"Column \d+")
FEWEST_TELLING = 8  # values from which an order, or one length of digits, is no accident
WIDEST_BAR = 0.25  # the usual distance from low to high, as a share of the price
SOUND_BARS = 0.95  # the share that must lie within their range: real quotes have the odd one that does not
FEWEST_STEPS = 30  # from which a random walk can be told from independent draws
LARGEST_STEP = 0.2  # the sd of a price's log returns
NEARLY_EMPTY = 0.25  # the share of the fullest column's cells below which another is no default
STEADY = 0.75  # the share of a counter's moves that are one step up
MANY_MEASUREMENTS = 6  # from which the first is no likelier to be wanted than the others


class Role(IntEnum):
    """What a column holds, from the best default to the worst."""

    MEASUREMENT, SPARSE, FEW_CODES, AXIS, COUNTER, TIME_OF_DAY, DATE, IDENTIFIER, CONSTANT = range(9)


def default_column(frame: pd.DataFrame) -> str:
    """The closing price in a file of quotes; otherwise the first measurement, passing over counters and codes."""
    names = measurable_columns(require_numbers(frame))
    if bins := find_bins(frame):
        return bins.column
    if len(names) == 1:
        return names[0]
    if closing := _close(frame):
        return closing
    roles = {}
    for name, role in _roles(frame, names):
        roles[name] = role
        if role is Role.MEASUREMENT:
            break
    return min(roles, key=roles.__getitem__)


def default_group(frame: pd.DataFrame) -> str | None:
    """The column by which a table opens split: that of the files that it was joined from, or of its histograms."""
    if bins := find_bins(frame):
        return bins.group
    return FILE if FILE in frame and len(frame.attrs.get("files", ())) > 1 else None


def no_column_stands_out(frame: pd.DataFrame) -> bool:
    """Whether the table has many measurements and no closing price, so that a view of them all is the better start."""
    measurements = (name for name, role in _roles(frame, measurable_columns(frame)) if role is Role.MEASUREMENT)
    return len(list(islice(measurements, MANY_MEASUREMENTS))) == MANY_MEASUREMENTS and not _close(frame)


def _close(frame: pd.DataFrame) -> str | None:
    plain = {folded(name): name for name in reversed(numeric_columns(frame))}
    closes = (plain[name] for name in CLOSING_NAMES if name in plain)
    named = next((name for name in closes if not _is_constant(frame[name])), None)
    return named or _close_by_values(frame.iloc[:SAMPLE_ROWS], find_timeline(frame.iloc[:SAMPLE_ROWS]))


def _roles(frame: pd.DataFrame, names: list[str]) -> Iterator[tuple[str, Role]]:
    timeline = find_timeline(frame.iloc[:SAMPLE_ROWS])
    parts = timeline.columns if timeline and timeline.dates is not None else ()
    filled = sampled_rows(frame)[names].count()
    for name in names:
        role = _role(frame, name, is_date=name in parts)
        if role is Role.MEASUREMENT and (filled[name] < NEARLY_EMPTY * filled.max() or _misses_a_file(frame, name)):
            role = Role.SPARSE
        yield name, role


def _misses_a_file(frame: pd.DataFrame, name: str) -> bool:
    return default_group(frame) is not None and not frame[name].notna().groupby(frame[FILE], observed=True).any().all()


def _is_constant(column: pd.Series) -> bool:
    return column.iloc[:SAMPLE_ROWS].nunique() < 2 and column.min() == column.max()


def _role(frame: pd.DataFrame, name: str, is_date: bool) -> Role:
    column = frame[name]
    if _is_constant(column) and len(frame) > 1:
        return Role.CONSTANT
    if column.dtype == TIME:
        return Role.TIME_OF_DAY
    if column.dtype.kind == "M":
        return Role.DATE
    values = _finite(frame.iloc[:SAMPLE_ROWS], name)
    whole = len(values) > 0 and bool((values == np.round(values)).all())
    unnamed = _is_unnamed(name, list(frame.columns))
    # R calls its row labels X, but so do people their data.
    row_labels = unnamed and whole and (name != "X" or len(np.unique(values)) == len(values))
    if is_date or row_labels or (whole and (LABEL_NAME.fullmatch(name.strip()) or _are_identifiers(values, name))):
        return Role.IDENTIFIER
    if SAMPLER_NAME.fullmatch(name) or (whole and _is_counter(values)):
        return Role.COUNTER
    if (unnamed and name != "X") or _is_axis(values, name, whole):
        return Role.AXIS
    distinct, few = len(np.unique(values)), max(min(5, len(values) / 3), min(FEW_NUMBERS, len(values) / 10))
    return Role.FEW_CODES if distinct < 2 or (whole and distinct <= few) else Role.MEASUREMENT


def _is_unnamed(name: str, names: list[str]) -> bool:
    """Whether it stands where row labels do, of one level or several: with no name, before columns that have one."""
    leading = list(takewhile(NUMBERED_NAME.fullmatch, names))
    return len(leading) < len(names) and (name in leading or bool(ROW_LABELS_NAME.fullmatch(name)))


def _are_identifiers(values: np.ndarray, name: str) -> bool:
    """Dates in digits, or long numbers that differ only at their ends, or very long ones of one length."""
    lowest, highest = values.min(), values.max()
    eight_digits = 1e7 < lowest < 1e8  # if all are real days, that is enough under any name
    if coded_dates(values, "date" if eight_digits else name):
        return True
    if len(values) < FEWEST_TELLING or lowest < 10_000:
        return False
    lower, upper = np.quantile(values, [0.25, 0.75])
    if NUMBERED_NAME.fullmatch(name) and lowest >= 200_000 and upper - lower < lower / 20:  # above pressures in Pa
        return True
    if len(f"{lowest:.0f}") != len(f"{highest:.0f}"):
        return False
    distinct = len(np.unique(values)) == len(values)
    begin_alike = highest - lowest < lowest / 100
    return bool((begin_alike and (distinct or lowest >= 1e6)) or (lowest >= 1e9 and distinct))


def _is_counter(values: np.ndarray) -> bool:
    """Whole numbers that count rows or cases, in any order, or that count up and start again, as days of a month do."""
    steps, distinct = np.diff(values), len(np.unique(values))
    if len(values) < FEWEST_TELLING:
        return len(values) > 2 and set(steps) in ({1}, {-1})
    moves = steps[steps != 0]
    if distinct == len(values) and np.ptp(values) < 1.1 * len(values):
        return True
    if len(moves) < FEWEST_TELLING - 1 or (in_order(values) and values.min() > 1 and len(moves) < len(steps)):
        return False  # a sorted sample of ages moves by ones too
    days = values.min() >= 1 and 28 <= values.max() <= 31 and len(moves) >= 2 * FEWEST_TELLING
    ups, downs = (moves > 0, moves < 0) if days and not in_order(values) else (moves == 1, moves == -1)
    return bool(max(ups.mean(), downs.mean()) >= STEADY)


def _is_ramp(values: np.ndarray) -> bool:
    """Whether they move one way, once or in sweeps, by steps that are alike. A sorted sample's steps are erratic."""
    steps = np.diff(values)
    steps = steps[np.sign(steps) == np.sign(np.median(steps))]
    if len(steps) < max(1.5 * FEWEST_TELLING, 0.9 * (len(values) - 1)) or not steps[0]:
        return False
    return bool(np.median(abs(np.diff(np.log(abs(steps))))) < np.log(1.7))  # for a sorted sample it is log 3


def _is_axis(values: np.ndarray, name: str, whole: bool) -> bool:
    """What other columns were measured along: an even grid, years, a time, or the row numbers that a filter left."""
    if len(values) < 3 or not in_order(values):
        return len(values) >= 2 * len(np.unique(values)) > 0 and _is_ramp(values)  # the same sweep several times
    steps = np.diff(values)
    even = len(values) > 4 and np.allclose(steps, steps[0], rtol=1e-2, atol=0)
    years = values.min() >= 1800 and values.max() <= 2100
    numbering = whole and len(values) >= FEWEST_TELLING and steps.min() > 0
    timed = steps.min() >= 0 and re.match("time|date|year", folded(name))
    return bool(even or years or numbering or timed or _is_ramp(values))


def _close_by_values(head: pd.DataFrame, timeline: Timeline | None) -> str | None:
    """The close among four neighbours of which two, side by side, closely enclose the other two in every row."""
    names = numeric_columns(head)
    prices = np.array([floats(head.iloc[:200], name) for name in names])
    for first in range(len(names) - 3):
        bars = prices[first : first + 4]
        bars = bars[:, (bars > 0).all(axis=0) & np.isfinite(bars).all(axis=0)]
        if bars.shape[1] < 3 or np.median(np.ptp(bars, axis=0) / bars.max(axis=0)) > WIDEST_BAR:
            continue
        highs, lows = ((bars == end).mean(axis=1) for end in (bars.max(axis=0), bars.min(axis=0)))
        high, low = int(highs.argmax()), int(lows.argmax())
        if abs(high - low) != 1 or min(highs[high], lows[low]) < SOUND_BARS or np.ptp(bars, axis=1).min() == 0:
            continue
        earlier, later = (position for position in range(4) if position not in (high, low))
        trading = _are_trading(bars[earlier], bars[later], bars[high] - bars[low], bool(timeline and timeline.certain))
        if bars.shape[1] >= FEWEST_TELLING and not trading:
            continue
        if timeline and timeline.moments[0] > timeline.moments[-1]:
            bars = bars[:, ::-1]
        # A bar opens near where the last one closed. Failing that sign, only the usual order of the four will do.
        for opening, closing in ((earlier, later), (later, earlier)):
            if 2 * _usual_gap(bars[opening], bars[closing]) < _usual_gap(bars[closing], bars[opening]):
                return names[first + closing]
        if (high, low) == (1, 2):
            return names[first + later]
    return None


def _are_trading(first: np.ndarray, second: np.ndarray, ranges: np.ndarray, is_dated: bool) -> bool:
    """Prices wander further than one bar is long. Without dates, they must also rise in some bars and fall in some."""
    in_turn = (first > second).any() and (first < second).any()
    return bool((in_turn or is_dated) and np.ptp(second) > np.median(ranges))


def _usual_gap(opens: np.ndarray, closes: np.ndarray) -> float:
    return float(np.median(abs(opens[1:] - closes[:-1])))


def looks_like_prices(frame: pd.DataFrame, column: str) -> bool:
    """Whether the column is positive, and either wanders like a random walk or is a quote over time."""
    if frame[column].dtype.kind not in "iuf":
        return False
    values = _finite(frame.iloc[-SAMPLE_ROWS:], column)
    if len(values) < 3 or values.min() <= 0 or LABEL_NAME.fullmatch(column.strip()):
        return False
    name = folded(column)
    steps = np.diff(np.log(values))
    # Steps of independent draws have twice the variance of the draws; those of a walk have about 6/n of it.
    wander = steps.var() / max(np.log(values).var(), np.finfo(float).tiny)
    if name == "close":
        return True
    if date_column(frame) and (len(values) < FEWEST_STEPS or wander < 1):
        head = frame.iloc[:SAMPLE_ROWS]
        if name in QUOTE_NAMES or column == _close_by_values(head, find_timeline(head)):
            return True
    # A sorted sample moves in small steps too, but only one way.
    both_ways = min((steps > 0).sum(), (steps < 0).sum()) > 0.25 * np.count_nonzero(steps)
    walks = wander < max(0.02, 15 / len(values))  # 6/n, with room for chance and for noise in the quotes
    return bool(len(values) >= FEWEST_STEPS and both_ways and walks and steps.std() < LARGEST_STEP)


def group_columns(frame: pd.DataFrame) -> list[str]:
    """The columns whose labels or few whole numbers repeat, and those of dates. Long tables are judged by a sample."""
    return [name for name, column in sampled_rows(frame).items() if _groups_rows(name, comparable(column).dropna())]


def _groups_rows(name: str, seen: pd.Series) -> bool:
    if seen.dtype.kind in "mc" or (distinct := seen.nunique()) < 2:
        return False
    if seen.dtype.kind == "M" or seen.dtype == TIME:
        return True
    if seen.dtype.kind not in "iuf":
        # More labels than can be drawn will do, if the largest groups are of some size.
        return distinct <= min(MOST_GROUPS, len(seen) / 2) or distinct <= len(seen) / 10
    is_part = any(re.fullmatch(part.names, folded(name)) for part in PARTS[:4])
    most = 2 * MOST_GROUPS if is_part else FEW_NUMBERS
    return distinct <= min(most, len(seen) / 2) and bool((seen == seen.round()).all())


def _finite(frame: pd.DataFrame, name: str) -> np.ndarray:
    values = floats(frame, name)
    return values[np.isfinite(values)]
