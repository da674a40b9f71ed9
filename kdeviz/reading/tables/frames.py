"""Whatever a caller has in memory, as a plain pandas table."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kdeviz.errors import KdevizError
from kdeviz.quantities import DURATION, Quantity
from kdeviz.reading.cells.conventions import SHOWN, Habits
from kdeviz.reading.cells.limits import LIMITS, Limits, moved
from kdeviz.reading.cells.strings import TEXT, TIME, spell_column
from kdeviz.reading.cells.typed import to_frame, type_columns
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.names import unique_names
from kdeviz.reading.tables.written import ENCODING_GUESS, WRITTEN, Written
from kdeviz.wording import listed, quoted

LONE_NAME = "x"


def as_frame(data: Any) -> pd.DataFrame:
    """A list, array, Series, table or dict of columns as a new DataFrame with unique names and a plain index."""
    try:
        frame = _to_pandas(data)
    except KdevizError:
        raise
    except (TypeError, ValueError, pa.ArrowException) as error:
        raise KdevizError(
            f"Cannot make a table of this {type(data).__name__}: {quoted(error, 100)}. "
            "Give a list, an array, a Series, a DataFrame or a dict of columns."
        ) from error
    labels = [" ".join(map(str, label)).strip() if isinstance(label, tuple) else label for label in frame.columns]
    columns = [column for _, column in frame.reset_index(drop=True).items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        dated = index.dtype.kind == "M" or isinstance(index, pd.PeriodIndex) or index.inferred_type == "date"
        if dated or (index.name is not None and index.name not in labels):
            labels.insert(0, index.name or index_name(labels))
            columns.insert(0, pd.Series(index))
    given = dict(zip(unique_names(labels), columns, strict=True))
    result = pd.DataFrame({name: _plain(column) for name, column in given.items()}, copy=False)
    result.attrs = dict(frame.attrs)
    if limits := result.attrs.get(LIMITS):  # the caller may have filtered or sorted the rows that were read
        find = frame.index.get_indexer if frame.index.is_unique and frame.index.dtype.kind == "i" else np.array
        result.attrs[LIMITS] = Limits({name: moved(own, find(own["rows"])) for name, own in limits.items()})
    for name, column in given.items():  # Python's dates are now in UTC
        if column.dtype == object and result[name].dtype.kind == "M" and (zone := Quantity.of(column).timezone):
            _record(result, "timezones", {name: zone})
    return result


def index_name(columns: list[Any]) -> str:
    return "Index date" if "Date" in columns else "Date"


def from_arrow(table: pa.Table, **options: Any) -> pd.DataFrame:
    """Whole numbers with gaps become floats, unless that would run 64-bit ids together."""
    frame = table.to_pandas(**options)
    for name, cells in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_integer(cells.type) and cells.null_count and name in frame and frame[name].abs().max() >= 2**53:
            frame[name] = pd.array(cells.to_pylist(), "UInt64" if cells.type == pa.uint64() else "Int64")
    return frame


def with_text_typed(frame: pd.DataFrame, overrides: Overrides, notes: list[str]) -> pd.DataFrame:
    """Read the numbers and dates that a typed format stored as strings, and give columns the types that are asked."""
    for name in ("skipped", WRITTEN, ENCODING_GUESS):  # Parquet keeps those of the file that its table was read from
        frame.attrs.pop(name, None)
    if overrides.keep_text:
        frame.attrs[WRITTEN] = Written(frame.copy())
    texts = [name for name, dtype in frame.dtypes.items() if isinstance(dtype, pd.StringDtype)]
    table = {name: pa.table({name: frame[name]})[name].cast(pa.string()) for name in texts}
    for name, kind in overrides.types_among(frame.columns).items():
        if name not in table and kind != column_types(frame)[name]:
            table[name] = spell_column(frame[name].astype(object).where(frame[name].notna(), None).tolist())
            _record(frame, "units", {name: ""})
    typed = type_columns(table, overrides, Habits())
    for name, column in to_frame({name: table[name] for name in typed.values | typed.labels}, typed, notes).items():
        frame[name] = column
    _record(frame, "units", typed.units)
    _record(frame, "timezones", typed.timezones)
    if limits := Limits(frame.attrs.get(LIMITS) or {}) | typed.limits:
        frame.attrs[LIMITS] = Limits(limits)
    frame.attrs |= {"decimal": typed.decimal, SHOWN: typed.shown}
    return frame


def _record(frame: pd.DataFrame, attribute: str, by_column: dict[str, str]) -> None:
    saved = frame.attrs.get(attribute)  # Parquet keeps those of a table that was read here before
    frame.attrs[attribute] = (saved if isinstance(saved, dict) else {}) | by_column


def column_types(frame: pd.DataFrame) -> dict[str, str]:
    """Each column's type, as one of the words that `read` takes in `types`."""
    units, words = frame.attrs.get("units") or {}, {"M": "date", "m": "duration"} | dict.fromkeys("iuf", "number")
    types = {name: "time" if dtype == TIME else words.get(dtype.kind, "text") for name, dtype in frame.dtypes.items()}
    return types | {name: "duration" for name in types if types[name] == "number" and units.get(name) == DURATION.kind}


def numeric_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that hold at least one real number."""
    return [name for name, column in frame.items() if column.dtype.kind in "iuf" and _has_values(column)]


def measurable_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that have a density: numbers, dates, durations and times of day."""
    return [name for name, column in frame.items() if _is_measurable(column)]


def _is_measurable(column: pd.Series) -> bool:
    return (column.dtype.kind in "iufMm" or column.dtype == TIME) and _has_values(column)


def require_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Pass on a table only if it has something to estimate from."""
    if not any(_is_measurable(column) for _, column in frame.items()):
        found = f" among {listed(list(frame.columns), 5)}" if len(frame) and len(frame.columns) else ""
        cells = (str(cell) for cell in frame.iloc[:5].to_numpy().T[::-1].flat)
        nearest = next((cell for cell in cells if re.match(r"\W*\d", cell)), None)
        found += "" if nearest is None else f", only cells such as {quoted(nearest)}"
        raise KdevizError(f"Found no column of numbers{found}. Choose other data, or check the separator and decimal.")
    return frame


def _has_values(column: pd.Series) -> bool:
    return len(column) > 0 and bool(pd.notna(column.array[0]) or column.notna().any())


def _to_pandas(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series | pd.Index):
        series = pd.Series(data)
        return series.to_frame(LONE_NAME if series.name is None else series.name)
    if isinstance(data, Mapping):
        # Series puts missing values after the shorter columns.
        return pd.DataFrame({name: _series(values) for name, values in data.items()})
    if isinstance(arrow := data.to_arrow() if hasattr(data, "to_arrow") else data, pa.Table):  # as Polars has
        return from_arrow(arrow)
    if arrow is not data:
        return from_arrow(pa.table({data.name or LONE_NAME: arrow}))
    if isinstance(data, str | bytes) or not (isinstance(data, Iterable) or hasattr(data, "__array__")):
        raise TypeError("it is not a collection of values")
    if hasattr(data, "__array__"):
        return _from_array(np.asanyarray(data))
    items = list(data)
    if items and isinstance(items[0], Mapping):
        return pd.DataFrame(items)
    if items and isinstance(items[0], list | tuple | np.ndarray):
        return pd.DataFrame(items).rename(columns=lambda position: f"Column {position + 1}")
    return pd.DataFrame({LONE_NAME: items})


def _from_array(array: np.ndarray) -> pd.DataFrame:
    if array.dtype.names:
        return pd.DataFrame({name: _series(array[name].ravel()) for name in array.dtype.names})
    if isinstance(array, np.matrix):
        array = np.asarray(array)
    array = np.atleast_1d(array.squeeze())
    if array.ndim == 1:
        return _series(array).to_frame(LONE_NAME)
    if array.ndim > 2:
        raise KdevizError(f"The array has shape {array.shape}. Give one or two dimensions, or flatten it.")
    return pd.DataFrame({f"Column {position}": _series(column) for position, column in enumerate(array.T, 1)})


def _series(values: Any) -> pd.Series:
    if isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    return values.to_pandas() if hasattr(values, "to_arrow") else pd.Series(values)


def _plain(column: pd.Series) -> pd.Series:
    """Numbers and dates that hide in Python objects, periods or Arrow types, in NumPy's types."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(column.dtype, pd.ArrowDtype):
        if pa.types.is_time(column.dtype.pyarrow_dtype):
            return pd.Series(pa.array(column).cast(TIME.pyarrow_dtype, safe=False), dtype=TIME)
        column = pa.array(column).to_pandas()
    if column.dtype != object:
        return column
    content = pd.api.types.infer_dtype(column, skipna=True)
    if content in ("integer", "floating", "mixed-integer-float", "decimal", "integer-na"):
        return column.where(column.notna(), np.nan).astype(float)
    if content in ("date", "datetime", "datetime64"):
        return pd.to_datetime(column, utc=True, errors="coerce").dt.tz_localize(None)
    if content in ("time", "mixed") and pd.api.types.infer_dtype(column.dropna()) == "time":
        return column.astype(TIME)
    if content in ("timedelta", "timedelta64"):
        return pd.to_timedelta(column)
    return column.astype(TEXT) if content == "string" else column
