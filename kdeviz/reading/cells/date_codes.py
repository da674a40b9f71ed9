"""Numbers that stand for dates: 20240325, a Unix time, or a spreadsheet's count of days."""

import re
from typing import NamedTuple

import numpy as np

from kdeviz.quantities import DAY, HOUR, MINUTE
from kdeviz.reading.cells.dates import DATE_NAME, MOMENT, calendar, in_order

UNNAMED_FIRST = "Column 1"
# Unlike Time or Data, these never name a measurement.
STAMP_NAME = re.compile(r"date|datum|stamp|epoch|unix|(?:^|[ _])ts$|[ _]at$|created|日期|日付", re.IGNORECASE)
UNIX_TIME = "Unix time"
UNIX_UNITS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}  # how many make a second
UNIX_RANGE = (6e8, 4e9)  # seconds, from 1989 to 2096
SERIAL_RANGE = (20_000, 60_000)  # a spreadsheet's days, from 1954 to 2064; no other code has smaller numbers
SERIAL_ZERO = np.datetime64("1899-12-30")
FEWEST_TELLING = 8  # distinct numbers that must all be real dates, where no name says that they are
SAMPLE_SIZE = 1_000  # numbers that are tried before a whole column is


class Coded(NamedTuple):
    moments: np.ndarray
    code: str  # its name, for a note


def coded_dates(numbers: np.ndarray, name: str, alone: bool = False) -> Coded | None:
    """The dates, if all the numbers are in one code, and their name or their values leave little doubt.

    Numbers that are `alone` in their table are the data, so their order or a vague name proves nothing.
    """
    if (numbers[:FEWEST_TELLING] < SERIAL_RANGE[0]).any():  # nearly every column ends here
        return None
    if len(numbers) > SAMPLE_SIZE and not _decode(numbers[:: 1 + len(numbers) // SAMPLE_SIZE], name, alone):
        return None
    return _decode(numbers, name, alone)


def _decode(numbers: np.ndarray, name: str, alone: bool) -> Coded | None:
    present = ~np.isnan(numbers)
    known = numbers[present]
    if not len(known) or not np.isfinite(known).all():
        return None
    low, high, ordered = known.min(), known.max(), in_order(known)
    stamped = bool(STAMP_NAME.search(name))
    hinted = not alone and bool(DATE_NAME.search(name) or (name == UNNAMED_FIRST and ordered))
    distinct = len(np.unique(known[:: 1 + len(known) // SAMPLE_SIZE]))
    unit = next(
        (unit for unit, size in UNIX_UNITS.items() if UNIX_RANGE[0] < low / size <= high / size < UNIX_RANGE[1]), ""
    )
    if name.casefold() in ("date", "datum") and SERIAL_RANGE[0] < low <= high < SERIAL_RANGE[1]:
        code, dates = "days since 1900", SERIAL_ZERO + np.round(known * DAY).astype("m8[s]")
        likely = True
    elif found := _from_digits(known):
        code, dates = found
        # By chance, one such number in 27 is a real day, and one in 8 a real month.
        telling = distinct >= FEWEST_TELLING if code != "YYYYMM" else ordered and distinct > 12
        likely = stamped or hinted or (telling and dates.min() > np.datetime64("1900"))
    elif unit:
        whole = known.astype(np.int64)
        fraction = np.round((known - whole) * 1e6 / UNIX_UNITS[unit]).astype("m8[us]")
        code, dates = UNIX_TIME, whole.astype(f"M8[{unit}]").astype(MOMENT) + fraction
        # Little else has thirteen digits or more and creeps one way. In seconds, a population might.
        telling = unit != "s" and distinct >= FEWEST_TELLING and high - low < low / 20
        likely = stamped or (ordered and (hinted or telling))
    else:
        return None
    if not likely:
        return None
    moments = np.full(len(numbers), np.datetime64("NaT"), MOMENT)
    moments[present] = dates
    return Coded(moments, code)


def _from_digits(numbers: np.ndarray) -> tuple[str, np.ndarray] | None:
    """YYYYMM, YYYYMMDD and so on to the second, if every number is a real date in one of them."""
    length = len(f"{numbers[0]:.0f}")
    year = 10.0 ** (length - 4)
    # Ten digits that begin below 1900 are rather a Unix time.
    earliest = 1600 if length <= 8 else 1900
    if length not in range(6, 15, 2) or not earliest * year <= numbers.min() <= numbers.max() < 2200 * year:
        return None
    digits = numbers.astype(np.int64)
    if (digits != numbers).any():
        return None
    # Fill up to all fourteen digits, with the first day of the month and with midnight.
    digits = (digits * 100 + 1 if length == 6 else digits) * 10 ** (14 - max(length, 8))
    month, day, hour, minute, second = (digits // 10**place % 100 for place in (8, 6, 4, 2, 0))
    dates = calendar(digits // 10**10, month, day) + (HOUR * hour + MINUTE * minute + second).astype("m8[s]")
    real = ~np.isnat(dates) & (hour <= 24) & (minute < 60) & (second <= 60)
    return ("YYYYMMDDhhmmss"[:length], dates) if real.all() else None
