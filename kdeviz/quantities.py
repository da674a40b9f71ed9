"""What a column measures: a number, a date, a duration or a time of day.

Estimates are made on floats. A Quantity turns values into floats and back, and writes floats as such values.
"""

import datetime
import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kdeviz.errors import KdevizError
from kdeviz.timezones import UTC, in_utc, name_of, on_clock, timezone_with
from kdeviz.wording import rounded

Kind = Literal["number", "date", "duration", "time of day"]

MINUTE, HOUR, DAY = 60, 3_600, 86_400  # in seconds
YEAR = 365.25 * DAY
SECONDS_IN = {"days": DAY, "hours": HOUR, "s": 1}
EPOCH = np.datetime64(0, "us")
# The steps between ticks that a clock or a calendar makes round.
CLOCK_STEPS = (
    *(1, 2, 5, 10, 15, 30),
    *(MINUTE * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(HOUR * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 7)),
)
MONTH_STEPS = (1, 2, 3, 6, 12)
FIRST_MONDAY = 4 * DAY  # 1970 began on a Thursday
FARTHEST_DAY = 1e6  # from 1970, at which a zone's offset is looked up. A zoom can pass what datetime64 holds
BRIEF = 1e-3  # seconds. Whole microseconds would leave a shorter duration fewer than three digits
LONGEST_IN_NANOSECONDS = 9e9  # seconds


class Tick(NamedTuple):
    value: float
    label: str


@dataclass(frozen=True)
class Quantity:
    """As floats, dates are days since 1970, durations are seconds, and times of day are hours since midnight.

    Dates that have a `timezone` are instants. Their floats count from 1970 in UTC, as Matplotlib's do, and they are
    written, and dates without a zone are read, by that zone's clock.

    >>> DURATION.write(7731), TIME_OF_DAY.write(9.5), DATE.write(19783), Quantity(unit="ms").write(51.2)
    ('2h 8m 51s', '09:30', '2024-03-01', '51.2 ms')
    """

    kind: Kind = "number"
    unit: str = ""  # of the floats, and so of h
    timezone: str | None = None

    @staticmethod
    def of(values: Any) -> "Quantity":
        """What a value, list, array or Series holds, with the time zone of dates that have one."""
        quantity = _without_zone(values)
        return replace(DATE, timezone=_timezone(values)) if quantity is DATE else quantity

    @property
    def period(self) -> tuple[float, float] | None:
        """The bounds at which the floats wrap round."""
        return (0.0, 24.0) if self.kind == "time of day" else None

    @property
    def has_a_zero(self) -> bool:
        """Dates and times of day count from an arbitrary moment, so their ratios and logarithms mean nothing."""
        return self.kind in ("number", "duration")

    def label(self, name: str) -> str:
        """An axis's title. The ticks of dates, durations and times show their own units."""
        detail = self.unit if self.kind == "number" else self.timezone
        return f"{name} ({detail})" if detail else name

    def to_floats(self, values: Any) -> NDArray[np.float64]:
        """In the same shape, with NaN for what is missing. Numbers pass."""
        given = _without_zone(values)
        if given is NUMBER:
            return np.asarray(values, dtype=float)
        if given.kind != self.kind:
            raise KdevizError(f"Expected a {self.kind}, not a {given.kind}.")
        return np.asarray(self._elapsed(values) / np.timedelta64(SECONDS_IN[self.unit], "s"))

    def from_floats(self, floats: ArrayLike) -> Any:
        """datetime64 on the zone's clock, timedelta64 or datetime.time: one for a number, and an array for an array.

        They are to the microsecond, or to the nanosecond if there is a duration under a millisecond.
        """
        numbers = np.asarray(floats, dtype=float)
        if self.kind == "number":
            return numbers[()]
        unit, per_second = ("ns", 1e9) if self.kind == "duration" and _need_nanoseconds(numbers) else ("us", 1e6)
        steps = np.round(numbers * (SECONDS_IN[self.unit] * per_second))
        elapsed = np.where(np.isfinite(steps), steps, np.nan).astype(f"m8[{unit}]")
        if self.kind != "time of day":
            return (on_clock(EPOCH + elapsed, self.timezone) if self.kind == "date" else elapsed)[()]
        times = [moment and moment.time() for moment in (EPOCH + elapsed).ravel().tolist()]
        return np.array(times, dtype=object).reshape(numbers.shape)[()]

    def write(self, value: float, within: float | None = None) -> str:
        """A value as text. `within` is the least difference worth showing, in floats, such as a hundredth of the sd."""
        if not math.isfinite(value):
            return str(value)
        if self.kind == "number":
            value = 0.0 if within and abs(value) < 1e-9 * within else value  # what float rounding left of a 0
            digits = math.ceil(math.log10(abs(value) / within)) if value and within else 4
            return f"{rounded(value, min(max(digits, 3), 15))} {self.unit}".rstrip()
        seconds = value * SECONDS_IN[self.unit] + self._offset(value)
        if self.kind == "duration":
            return _write_duration(seconds, within or abs(seconds) / 10_000)
        precision = _precision(seconds, within and within * SECONDS_IN[self.unit])
        if self.kind == "date":  # a day's last moment, at which a range ends, would be rounded into the next
            return _write_moment(seconds, DAY if round(1e6 * seconds + 1) % (DAY * 10**6) == 0 else precision)
        return _write_moment(seconds, min(precision, MINUTE)).partition(" ")[2]

    def write_difference(self, difference: float) -> str:
        """A distance between values, such as an h or an sd, to about three digits."""
        if self.kind == "number" or not math.isfinite(difference):
            return f"{rounded(difference)} {self.unit}".rstrip()
        seconds = difference * SECONDS_IN[self.unit]
        for size, name in ((YEAR, "years"), (DAY, "days")):
            if abs(seconds) >= 2 * size:
                return f"{rounded(seconds / size)} {name}"
        return _write_duration(seconds, abs(seconds) / 100)

    def ticks(self, lower: float, upper: float, most: int = 8) -> list[Tick]:
        """At most this many round values between two floats, ascending."""
        if not (math.isfinite(upper - lower) and lower < upper):
            return []
        size = SECONDS_IN[self.unit] if self.kind != "number" else 1
        least = (upper - lower) * size / max(most - 1, 1)
        if self.kind == "date" and least > CLOCK_STEPS[-1]:
            return _calendar_ticks(self, lower, upper, least)
        if self.kind == "number" or least < 0.5:
            step = _round_step(least)
        else:
            step = next((step for step in CLOCK_STEPS if step >= least), None) or DAY * _round_step(least / DAY)
        origin: float = FIRST_MONDAY if self.kind == "date" and step == 7 * DAY else 0
        if self.timezone and step > HOUR:
            values = self._round_on_clock(lower, upper, origin, step)
        else:  # steps of an hour or less stay round when a clock is put on or back
            origin -= self._offset(lower)
            values = [(origin + at) / size for at in _multiples(lower * size - origin, upper * size - origin, step)]
        if self.kind == "number":  # without the unit; a tenth of a step tells all ticks apart
            return [Tick(value, NUMBER.write(value, step / 10)) for value in values]
        return [Tick(value, self.write(value, step / size)) for value in values]

    def _offset(self, value: float) -> float:
        """The seconds by which the zone's clock is ahead of UTC at one of the floats."""
        if not self.timezone:
            return 0.0
        value = min(max(value, -FARTHEST_DAY), FARTHEST_DAY)
        return float((self.from_floats(value) - DATE.from_floats(value)) / np.timedelta64(1, "s"))

    def _round_on_clock(self, lower: float, upper: float, origin: float, step: float) -> list[float]:
        """The floats at which the clock shows whole steps from the origin, in seconds, though it may be put on."""
        first, last = (end * DAY + self._offset(end) - origin for end in (lower, upper))
        readings = DATE.from_floats((origin + np.array(_multiples(first, last, step))) / DAY)
        return self.to_floats(readings).tolist()

    def _elapsed(self, values: Any) -> NDArray[np.timedelta64]:
        """The time since the floats' zero."""
        if _zone_of_type(values):  # each library gives NumPy the time in UTC, but xarray loses its unit on the way
            return np.asarray(values.data if hasattr(values, "dims") else values, dtype=EPOCH.dtype) - EPOCH
        array = np.asarray(values)
        if array.dtype == object:
            elapsed = np.array([self._plain(entry) for entry in array.flat]).reshape(array.shape)
            if self.timezone:
                aware = np.reshape([bool(getattr(entry, "tzinfo", None)) for entry in array.flat], array.shape)
                elapsed = np.where(aware, elapsed, in_utc(EPOCH + elapsed, self.timezone) - EPOCH)
        else:
            elapsed = in_utc(array, self.timezone) - EPOCH if array.dtype.kind == "M" else array
        return np.where(np.ma.getmask(values), np.timedelta64("NaT", "us"), elapsed)

    def _plain(self, entry: Any) -> np.timedelta64:
        if _is_missing(entry):
            return np.timedelta64("NaT", "us")
        if not isinstance(entry, _TYPES[self.kind]):
            raise KdevizError(f"Expected a {self.kind} in every entry, but found {entry!r}.")
        return _time_since_zero(entry)


NUMBER = Quantity()
DATE = Quantity("date", "days")
DURATION = Quantity("duration", "s")
TIME_OF_DAY = Quantity("time of day", "hours")
_TYPES: dict[Kind, tuple[type, ...]] = {
    "date": (datetime.date, np.datetime64),
    "duration": (datetime.timedelta, np.timedelta64),
    "time of day": (datetime.time,),
}


def _without_zone(values: Any) -> Quantity:
    """Judged by the type of the values, or by their first entry that is not missing."""
    if str(getattr(values, "type", "")).startswith(("timestamp", "date", "duration")):  # an Arrow array
        values = np.asarray(values[:0])
    dtype = getattr(values, "dtype", None)
    if (kind := getattr(dtype, "kind", "O")) != "O":
        return {"M": DATE, "m": DURATION}.get(kind, NUMBER)
    entries = values if dtype is not None or isinstance(values, list | tuple) else [values]
    first = next((entry for entry in entries if not _is_missing(entry)), None)
    if isinstance(first, list | tuple | np.ndarray):
        return _without_zone(first)
    return next((one for one in (DATE, DURATION, TIME_OF_DAY) if isinstance(first, _TYPES[one.kind])), NUMBER)


def _zone_of_type(dates: Any) -> datetime.tzinfo | str | None:
    """That of a column in pandas, xarray, Arrow or Polars."""
    dtype = dates.dtype if hasattr(dates, "dtype") else getattr(dates, "type", None)
    dtype = getattr(dtype, "pyarrow_dtype", dtype)
    return getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None)


def _timezone(dates: Any) -> str | None:
    """The zone that the dates name, or else one that has their offsets, or else UTC. None if they have no offsets."""
    if (zone := _zone_of_type(dates)) and (name := name_of(zone)):
        return name
    entries = np.asarray(dates, dtype=object if zone else None)
    if entries.dtype != object or not (aware := [entry for entry in entries.flat if getattr(entry, "tzinfo", None)]):
        return None
    zones = {id(entry.tzinfo): entry.tzinfo for entry in aware}  # dateutil's cannot be hashed
    if len(names := set(map(name_of, zones.values()))) == 1 and None not in names:
        return names.pop()
    offsets = np.array([entry.utcoffset().total_seconds() for entry in aware])
    return timezone_with(EPOCH + np.array([_time_since_zero(entry) for entry in aware]), offsets) or UTC


def _time_since_zero(entry: Any) -> Any:
    """As a timedelta64. A date without a zone counts as one in UTC."""
    if hasattr(entry, "to_timedelta64"):  # NumPy alone would drop the nanoseconds of pandas' Timedelta
        return entry.to_timedelta64()
    if isinstance(entry, _TYPES["duration"]):
        return np.array(entry, "m8")[()]
    if isinstance(entry, datetime.time):
        entry = datetime.datetime.combine(datetime.date(1970, 1, 1), entry, tzinfo=None)
    if isinstance(entry, datetime.datetime) and entry.tzinfo:
        entry = entry.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(entry, "us") - EPOCH


def _is_missing(entry: object) -> bool:
    """None, NaN, and pandas' NA and NaT, without importing pandas."""
    return (
        entry is None or type(entry).__name__ in ("NAType", "NaTType") or (isinstance(entry, float) and entry != entry)
    )


def _need_nanoseconds(seconds: NDArray[np.float64]) -> bool:
    sizes = np.abs(seconds[np.isfinite(seconds) & (seconds != 0)])
    return bool(sizes.size and sizes.min() < BRIEF and sizes.max() < LONGEST_IN_NANOSECONDS)


def _precision(seconds: float, within: float | None) -> float:
    """A day, a minute, a second or less: the coarsest that shows `within`, or else the value to the second."""
    if within:
        return next((step for step in (DAY, MINUTE, 1, 1e-3) if step <= within * (1 + 1e-9)), 1e-6)
    return next(step for step in (DAY, MINUTE, 1) if round(seconds) % step == 0)


def _write_moment(seconds: float, precision: float) -> str:
    unit = {DAY: "D", MINUTE: "m", 1: "s", 1e-3: "ms", 1e-6: "us"}[precision]
    # Any time on a day has that day's date, where a clock is rounded.
    steps = round(1e6 * seconds) // (DAY * 10**6) if precision == DAY else round(seconds / precision)
    return str(np.array(steps).astype(f"M8[{unit}]")).replace("T", " ")


def _write_duration(seconds: float, within: float) -> str:
    """As 1d 2h 5m 3.2s, without the parts that are zero or finer than `within`."""
    if not seconds:
        return "0s"
    sign, size = "-" if seconds < 0 else "", abs(seconds)
    if size < 1:
        scale, name = next((pair for pair in ((1e3, "ms"), (1e6, "µs")) if size * pair[0] >= 1), (1e9, "ns"))
        return f"{sign}{rounded(size * scale, max(3, math.ceil(math.log10(size / within))))}{name}"
    decimals = max(0, -math.floor(math.log10(within)))
    step = next((step for step in (DAY, HOUR, MINUTE) if step <= min(within, size)), 10**-decimals)
    rest, parts = round(round(size / step) * step, decimals), []
    for length, name in ((DAY, "d"), (HOUR, "h"), (MINUTE, "m")):
        count, rest = divmod(rest, length)
        parts += [f"{count:.0f}{name}"] if count else []
    parts += [f"{round(rest, decimals):.12g}s"] if round(rest, decimals) else []
    return sign + " ".join(parts)


def _round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def _multiples(lower: float, upper: float, step: float) -> list[float]:
    slack = 1e-9  # of a step, so that rounding does not lose a tick at either end
    return [step * count for count in range(math.ceil(lower / step - slack), math.floor(upper / step + slack) + 1)]


def _calendar_ticks(dates: Quantity, lower: float, upper: float, least: float) -> list[Tick]:
    """The first days of months or of years, at least so many seconds apart."""
    step = next((months for months in MONTH_STEPS if months * YEAR / 12 >= least), 0) or 12 * _round_step(least / YEAR)
    since_year_zero = 1970 * 12
    first, last = (int(dates.from_floats(end).astype("M8[M]").astype(int)) + since_year_zero for end in (lower, upper))
    months = (np.array(_multiples(first, last, step), dtype=int) - since_year_zero).astype("M8[M]")
    labels = months.astype("M8[Y]") if step >= 12 else months
    ticks = (Tick(float(day), str(label)) for day, label in zip(dates.to_floats(months), labels, strict=True))
    return [tick for tick in ticks if tick.value >= lower]
