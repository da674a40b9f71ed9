"""One column of a table: found by its name, and read as floats or as labels."""

import datetime
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from kdeviz.errors import KdevizError
from kdeviz.quantities import DATE, DURATION, TIME_OF_DAY, Quantity
from kdeviz.reading.cells.missing_codes import is_code, missing_code
from kdeviz.reading.cells.strings import TEXT, TIME
from kdeviz.reading.tables.frames import measurable_columns
from kdeviz.timezones import is_timezone, on_clock
from kdeviz.wording import listed, quoted

MISSING_LABEL = "(missing)"
SAMPLE_ROWS = 5_000  # rows that a guess looks at


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column with this name, or else with this name in another case."""
    if (wanted := str(name)) in frame.columns:
        return wanted
    names = list(frame.columns)
    found = [other for other in names if folded(other) == folded(wanted)]
    if len(found) > 1:
        raise KdevizError(f"{quoted(name)} could be any of {listed(found)}. Write the name exactly.")
    if not found:
        raise KdevizError(f"There is no column {quoted(name)}. Choose from: {listed(names)}.")
    return found[0]


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def timezone_of(frame: pd.DataFrame, name: str, asked: str | None = None) -> str | None:
    """The clock that a column goes by: the one asked for, or else the one it was written in, if it says.

    Times without a zone count as UTC when a clock is asked for. Days without a time are the same on every clock.
    """
    column = frame[name]
    if column.dtype.kind != "M":
        return None
    if written := written_timezone(frame, name):
        return asked or written
    return asked if asked and (column > column.dt.normalize()).any() else None


def written_timezone(frame: pd.DataFrame, name: str) -> str | None:
    """Of a column of dates: the zone in its type, or the one that the reader found in its cells."""
    if own := Quantity.of(frame[name]).timezone:
        return own
    found = frame.attrs.get("timezones")
    return found[name] if isinstance(found, dict) and is_timezone(found.get(name)) else None


def quantity_of(frame: pd.DataFrame, name: str, timezone: str | None = None) -> Quantity:
    """What a column measures, by its type or by the unit that the reader found in its cells."""
    dtype, units = frame[name].dtype, frame.attrs.get("units")
    unit = str(units.get(name, "")) if isinstance(units, dict) else ""
    if dtype == TIME:
        return TIME_OF_DAY
    if dtype.kind == "M":
        return replace(DATE, timezone=timezone_of(frame, name, timezone))
    return DURATION if dtype.kind == "m" or unit == DURATION.kind else Quantity(unit=unit)


def floats(frame: pd.DataFrame, name: str) -> np.ndarray:
    """A column as its quantity's floats. Text is accepted when all of it is numbers, as zero-padded codes are."""
    column = frame[name]
    if column.dtype == TIME:
        return elapsed(column) / np.timedelta64(1, "h")
    if column.dtype.kind in "Mm":
        return (DATE if column.dtype.kind == "M" else DURATION).to_floats(column)
    try:
        if column.dtype.kind != "c":
            return column.to_numpy(float) if column.dtype == float else column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    others = measurable_columns(frame)
    advice = f"Choose from: {listed(others)}." if others else "Choose other data."
    example = next(iter(column.dropna().head(1)), "")
    raise KdevizError(f"{quoted(name)} is not a column of numbers (it begins with {quoted(example)}). {advice}")


def codes_in(frame: pd.DataFrame, name: str, codes: tuple[float, ...]) -> tuple[float, ...]:
    """The codes that were left out of one column, less those that seem to be real values in this one, as 99 may be."""
    if not codes or frame[name].dtype.kind not in "iuf":
        return codes
    values, apart = floats(frame, name), list[float]()
    while (suspect := missing_code(values, tuple(apart))) in codes:
        apart.append(suspect)
    return tuple(code for code in codes if code in apart or not is_code(values, code).any())


def instants(column: pd.Series) -> np.ndarray:
    """Dates in UTC, or as they stand if their type has no zone."""
    return (column.dt.tz_convert(None) if column.dt.tz else column).to_numpy()


def elapsed(column: pd.Series) -> np.ndarray:
    """Times of day as the time since midnight, and dates since the earliest, so that floats keep their nanoseconds."""
    if column.dtype == TIME:
        return pa.array(column).cast(pa.int64()).cast(pa.duration("us")).to_numpy(zero_copy_only=False)
    return (column - column.min()).to_numpy()


def comparable(column: pd.Series, timezone: str | None = None) -> pd.Series:
    """The column as filters and groups see it: dates as the zone's clock shows them, and mixed objects as text."""
    if column.dtype == object:
        return column.map(str, na_action="ignore").astype(TEXT)
    return pd.Series(on_clock(instants(column), timezone), column.index) if timezone else column


def label_of(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.time) and not (value.second or value.microsecond):
        return value.isoformat("minutes")
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def sampled_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """A short table whole, and a seeded draw of rows from a long one."""
    return (
        frame
        if len(frame) <= SAMPLE_ROWS
        else frame.iloc[np.random.default_rng(0).integers(len(frame), size=SAMPLE_ROWS)]
    )
