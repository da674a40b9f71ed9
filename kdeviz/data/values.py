"""One column of a table: found by its name, and read as floats or as labels."""

import datetime
import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa

from kdeviz.errors import KdevizError
from kdeviz.quantities import DATE, DURATION, TIME_OF_DAY, Quantity
from kdeviz.reading.cells.strings import TEXT, TIME
from kdeviz.reading.tables.frames import measurable_columns
from kdeviz.wording import listed, quoted

MISSING_LABEL = "(missing)"
GLANCE = 5_000  # rows that a guess looks at


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column with this name, or else with this name in another case."""
    wanted, names = str(name), list(frame.columns)
    if wanted in names:
        return wanted
    found = [other for other in names if folded(other) == folded(wanted)]
    if len(found) > 1:
        raise KdevizError(f"{quoted(name)} could be any of {listed(found)}. Write the name exactly.")
    if not found:
        raise KdevizError(f"There is no column {quoted(name)}. Choose from: {listed(names)}.")
    return found[0]


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def quantity_of(frame: pd.DataFrame, name: str) -> Quantity:
    """What a column measures, by its type or by the unit that the reader found in its cells."""
    dtype, units = frame[name].dtype, frame.attrs.get("units")
    unit = str(units.get(name, "")) if isinstance(units, dict) else ""
    if dtype == TIME:
        return TIME_OF_DAY
    if dtype.kind == "M":
        return DATE
    return DURATION if dtype.kind == "m" or unit == DURATION.kind else Quantity(unit=unit)


def floats(frame: pd.DataFrame, name: str) -> np.ndarray:
    """A column as its quantity's floats. Text is accepted when all of it is numbers, as zero-padded codes are."""
    column = frame[name]
    if column.dtype == TIME:
        return elapsed(column) / np.timedelta64(1, "h")
    if column.dtype.kind in "Mm":
        return quantity_of(frame, name).to_floats(column)
    try:
        if column.dtype.kind != "c":
            return column.to_numpy(float) if column.dtype == float else column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    others = measurable_columns(frame)
    advice = f"Choose from: {listed(others)}." if others else "Choose other data."
    example = next(iter(column.dropna().head(1)), "")
    raise KdevizError(f"{quoted(name)} is not a column of numbers (it begins with {quoted(example)}). {advice}")


def elapsed(column: pd.Series) -> np.ndarray:
    """Times of day as the time since midnight, and dates as the time since 1970 began in UTC."""
    if column.dtype == TIME:
        return pa.array(column).cast(pa.int64()).cast(pa.duration("us")).to_numpy(zero_copy_only=False)
    return (column.dt.tz_convert(None) if column.dt.tz else column).to_numpy() - np.datetime64(0, "s")


def comparable(column: pd.Series) -> pd.Series:
    """The column as filters and groups see it: dates in their local time, and mixed objects as text."""
    if column.dtype == object:
        return column.map(str, na_action="ignore").astype(TEXT)
    return column.dt.tz_localize(None) if isinstance(column.dtype, pd.DatetimeTZDtype) else column


def label_of(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.time) and not (value.second or value.microsecond):
        return value.isoformat("minutes")
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def glance(frame: pd.DataFrame) -> pd.DataFrame:
    """A short table whole, and a seeded draw of rows from a long one."""
    return frame if len(frame) <= GLANCE else frame.iloc[np.random.default_rng(0).integers(len(frame), size=GLANCE)]
