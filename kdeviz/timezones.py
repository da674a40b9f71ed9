"""Instants, and what a clock shows at them. A time zone is held by its name: Asia/Kolkata, or UTC-08:00.

pandas does the conversions, and is loaded only for data that have a time zone.
"""

import datetime
import re
import zoneinfo
from functools import cache

import numpy as np
from numpy.typing import NDArray

from kdeviz.errors import KdevizError
from kdeviz.wording import quoted

UTC = "UTC"
FIXED_OFFSET = re.compile(r"UTC[-+](?:[01][0-9]|2[0-3]):[0-5][0-9]")
# Many zones change their clocks together. Of each such family, these are the best known.
WELL_KNOWN = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Halifax"),
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)
PROBES = 50  # instants at which a zone is tried before it is checked against all
# pandas knows the rules of zones between these. Farther out, the nearest offset holds.
EARLIEST, LATEST = np.datetime64("1700", "s"), np.datetime64("2200", "s")

Moments = NDArray[np.datetime64]


@cache
def timezone_names() -> tuple[str, ...]:
    """IANA's."""
    return tuple(sorted(zoneinfo.available_timezones() - {"localtime", "Factory"} | {UTC}))


def is_timezone(name: object) -> bool:
    return isinstance(name, str) and bool(name == UTC or FIXED_OFFSET.fullmatch(name) or name in timezone_names())


def find_timezone(name: str) -> str:
    """The zone with this name in any case, as it is properly spelled."""
    wanted = str(name).strip().upper()
    if is_timezone(wanted):
        return wanted
    if found := next((zone for zone in timezone_names() if zone.upper() == wanted), None):
        return found
    alike = (zone for zone in timezone_names() if zone.upper().endswith("/" + wanted.replace(" ", "_")))
    raise KdevizError(
        f"Unknown timezone {quoted(name)}. Give an IANA name such as {next(alike, 'Europe/Berlin')}, UTC, or an "
        "offset such as UTC-08:00."
    )


def name_of(zone: datetime.tzinfo | str) -> str | None:
    """None for one that has no name and whose offset changes, as dateutil's zones."""
    if isinstance(zone, str):  # Arrow's, which writes an offset as +05:30
        return UTC + zone if zone.startswith(("+", "-")) else zone
    if is_timezone(name := getattr(zone, "key", None) or getattr(zone, "zone", None)):  # zoneinfo's, or pytz's
        return name
    return None if (offset := zone.utcoffset(None)) is None else _fixed(offset.total_seconds())


def _fixed(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    name = f"{UTC}{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
    return name if seconds and FIXED_OFFSET.fullmatch(name) else UTC


def timezone_with(instants: Moments, offsets: np.ndarray) -> str | None:
    """A zone that is so many seconds ahead of UTC at each instant. None if there is none, as for several places."""
    known = ~np.isnat(instants)
    instants, offsets = instants[known], offsets[known]
    if not len(offsets) or offsets.min() == offsets.max():
        return _fixed(offsets[0]) if len(offsets) else UTC
    rows = [offsets.argmin(), offsets.argmax(), *range(0, len(offsets), 1 + len(offsets) // PROBES)]
    probes = list(zip(_within_rules(instants[rows]).tolist(), offsets[rows].tolist(), strict=True))

    def fits(name: str) -> bool:
        zone = zoneinfo.ZoneInfo(name)
        shown = ((at.replace(tzinfo=datetime.UTC).astimezone(zone), offset) for at, offset in probes)
        if any(at.utcoffset() != datetime.timedelta(seconds=offset) for at, offset in shown):
            return False
        return bool(((on_clock(instants, name) - instants) / np.timedelta64(1, "s") == offsets).all())

    return next(filter(fits, filter(is_timezone, (*WELL_KNOWN, *timezone_names()))), None)


def on_clock(instants: Moments, timezone: str | None) -> Moments:
    """What the zone's clocks show at these instants, which are in UTC."""
    if timezone in (None, UTC):
        return instants
    import pandas as pd

    seconds = pd.DatetimeIndex(_within_rules(instants).ravel())
    offsets = seconds.tz_localize(UTC).tz_convert(timezone).tz_localize(None) - seconds
    return instants + offsets.to_numpy().reshape(np.shape(instants))


def in_utc(readings: Moments, timezone: str | None) -> Moments:
    """When the zone's clocks show these: the first time if they do so twice, and right after if they skip it."""
    if timezone in (None, UTC):
        return readings
    import pandas as pd

    seconds = pd.DatetimeIndex(_within_rules(readings).ravel())
    zoned = seconds.tz_localize(timezone, ambiguous=np.ones(len(seconds), bool), nonexistent="shift_forward")
    return readings - (seconds - zoned.tz_convert(None)).to_numpy().reshape(np.shape(readings))


def _within_rules(moments: Moments) -> Moments:
    return np.clip(np.asarray(moments).astype("M8[s]"), EARLIEST, LATEST)
