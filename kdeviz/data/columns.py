"""From a table to the sample whose density is wanted."""

import re
import unicodedata
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from kdeviz.data.roles import date_column, default_column, group_columns, looks_like_prices
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError, require_choice
from kdeviz.reading.tables.frames import as_frame, numeric_columns
from kdeviz.wording import counted, listed, quoted

__all__ = [
    "TRANSFORMS",
    "Column",
    "as_frame",
    "default_column",
    "find_column",
    "group_columns",
    "looks_like_prices",
    "numeric_columns",
    "select",
    "split",
]

MISSING_GROUP = "(missing)"
TIME_NAMES = ("year", "yr", "date", "timestamp")  # of numbers that may stand in for dates


@dataclass(frozen=True, eq=False)
class Column:
    """A sample taken from a table. Its arrays are aligned, and may share the table's memory."""

    name: str
    label: str
    values: np.ndarray
    weights: np.ndarray | None
    dates: np.ndarray | None
    notes: tuple[str, ...]
    order: str  # how the rows were put oldest first: "kept", "reversed" or "sorted"


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column with this name, or else with this name in another case."""
    wanted, names = str(name), list(frame.columns)
    if wanted in names:
        return wanted
    found = [other for other in names if _folded(other) == _folded(wanted)]
    if len(found) > 1:
        raise KdevizError(f"{quoted(name)} could be any of {listed(found)}. Write the name exactly.")
    if not found:
        raise KdevizError(f"There is no column {quoted(name)}. Choose from: {listed(names)}.")
    return found[0]


def select(
    frame: pd.DataFrame,
    column: str | None = None,
    *,
    transform: str = "none",
    weights: str | None = None,
    last: int | None = None,
) -> Column:
    """Take a column oldest first, without its missing cells, transform it, and keep the last values.

    A return spans the missing cells before it, and has the date and the weight of its later row.
    """
    require_choice("transform", transform, TRANSFORMS)
    if last is not None and (isinstance(last, bool) or not isinstance(last, Integral) or last < 1):
        raise KdevizError(f"last must be a whole number of values, 1 or more, not {last!r}.")
    name = default_column(frame) if column is None else find_column(frame, column)
    rule, notes = TRANSFORMS[transform], list[str]()
    lag = int(rule.ordered)

    rows = _Rows(_numbers(frame, name), None if weights is None else _numbers(frame, find_column(frame, weights)))
    rows, order = _oldest_first(rows, frame, name, rule.ordered or last is not None, notes)
    rows = _without_gaps(rows, name, notes)
    if len(rows.values) <= lag:
        raise KdevizError(f"{quoted(name)} has {counted(len(rows.values), 'number')}, too few. Choose another column.")
    if last is not None:
        if last + lag > len(rows.values):
            notes.append(f"The last {last:,} values were asked for, but there are only {len(rows.values) - lag:,}.")
        rows = rows[-(last + lag) :]
    if rule.needs_positive:
        _require_positive(rows, name, rule.label)
    if rule.ordered and rows.dates is not None and (repeats := int((rows.dates[1:] == rows.dates[:-1]).sum())):
        notes.append(f"Found {counted(repeats, 'repeated date')}. If the table holds several series, split it first.")

    later = rows[lag:]
    rows = _Rows(rule.apply(rows.values), later.weights, later.dates)
    if rows.weights is not None and (unweighted := np.isnan(rows.weights)).any():
        notes.append(f"Skipped {counted(int(unweighted.sum()), 'value')} with no weight in {quoted(weights)}.")
        rows = rows[~unweighted]
    return Column(name, rule.phrase.format(name), rows.values, rows.weights, rows.dates, tuple(notes), order)


def split(frame: pd.DataFrame, by: str, *, most: int) -> dict[str, pd.DataFrame]:
    """The rows of each group. Labels sort naturally (2 before 10), or in the order of their categories."""
    name = find_column(frame, by)
    column = frame[name].astype("str") if frame[name].dtype == object else frame[name]
    codes, labels = pd.factorize(column, sort=not isinstance(column.dtype, pd.StringDtype))
    unlabelled = bool((codes < 0).any())
    if len(labels) + unlabelled > most:
        raise KdevizError(
            f"{quoted(name)} has {counted(len(labels) + unlabelled, 'group')}, and at most {most:,} can be compared. "
            "Split by a column with fewer labels."
        )
    groups = [(_label(label), code) for code, label in enumerate(labels)]
    if isinstance(column.dtype, pd.StringDtype):
        groups.sort(key=lambda group: _natural(group[0]))
    members = {label: codes == code for label, code in groups}
    if unlabelled:
        members[MISSING_GROUP] = members.pop(MISSING_GROUP, False) | (codes < 0)
    return {label: frame[rows].reset_index(drop=True) for label, rows in members.items()}


@dataclass(frozen=True)
class _Rows:
    """Arrays that are reordered and filtered together."""

    values: np.ndarray
    weights: np.ndarray | None = None
    dates: np.ndarray | None = None

    def __getitem__(self, rows: slice | np.ndarray) -> "_Rows":
        weights, dates = (None if array is None else array[rows] for array in (self.weights, self.dates))
        return _Rows(self.values[rows], weights, dates)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    """A column as floats. Text is accepted when all of it is numbers, as zero-padded codes are."""
    column = frame[name]
    try:
        if column.dtype.kind not in "Mmc":
            return column.to_numpy(float) if column.dtype == float else column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    others = numeric_columns(frame)
    advice = f"Choose from: {listed(others)}." if others else "Choose other data."
    example = next(iter(column.dropna().head(1)), "")
    raise KdevizError(f"{quoted(name)} is not a column of numbers (it begins with {quoted(example)}). {advice}")


def _oldest_first(
    rows: _Rows, frame: pd.DataFrame, name: str, order_matters: bool, notes: list[str]
) -> tuple[_Rows, str]:
    when = date_column(frame)
    if when is None:
        clock = next((other for other in numeric_columns(frame) if other.casefold() in TIME_NAMES), name)
        if order_matters and clock != name and _runs_backward(frame[clock]):
            notes.append(f"The rows run backward in {quoted(clock)} and were reversed.")
            return rows[::-1], "reversed"
        return rows, "kept"

    stamps = frame[when].dt.tz_convert(None) if frame[when].dt.tz else frame[when]
    dates = stamps.to_numpy()
    rows = _Rows(rows.values, rows.weights, dates)
    if order_matters and (undated := np.isnat(dates)).any():
        notes.append(f"Skipped {counted(int(undated.sum()), 'row')} with no date in {quoted(when)}.")
        rows, dates = rows[~undated], dates[~undated]
    if (dates[1:] >= dates[:-1]).all():
        return rows, "kept"
    # Reversing, unlike sorting, also puts right the rows that share a date.
    backward = bool((dates[1:] <= dates[:-1]).all())
    if order_matters:
        notes.append(f"The rows were put in order of {quoted(when)}, oldest first.")
    return (rows[::-1], "reversed") if backward else (rows[np.argsort(dates, kind="stable")], "sorted")


def _runs_backward(column: pd.Series) -> bool:
    return column.is_monotonic_decreasing and not column.is_monotonic_increasing


def _without_gaps(rows: _Rows, name: str, notes: list[str]) -> _Rows:
    finite = np.isfinite(rows.values)
    if finite.all():
        return rows
    gaps = rows.values[~finite]
    for count, noun in ((np.isnan(gaps).sum(), "missing value"), (np.isinf(gaps).sum(), "infinite value")):
        if count:
            notes.append(f"Skipped {counted(int(count), noun)} in {quoted(name)}.")
    return rows[finite]


def _require_positive(rows: _Rows, name: str, label: str) -> None:
    wrong = rows.values <= 0
    if wrong.any():
        first = int(wrong.argmax())
        day = "" if rows.dates is None or np.isnat(rows.dates[first]) else f" on {rows.dates[first].astype('M8[D]')}"
        raise KdevizError(
            f"Cannot take the {label.lower()} of {quoted(name)}: it has {counted(int(wrong.sum()), 'value')} of zero "
            f"or less (first: {rows.values[first]:g}{day}). Choose the transform differences or none."
        )


def _label(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def _natural(label: str) -> tuple[list[str | float], str]:
    parts = re.split(r"([0-9]+)", label.casefold())
    return [float(part) if position % 2 else part for position, part in enumerate(parts)], label
