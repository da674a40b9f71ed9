"""Tell the columns that only name or number the rows."""

import re

import numpy as np
import pandas as pd

from kdeviz.data.groups import MOST_GROUPS
from kdeviz.data.roles import FEWEST_TELLING, LABEL_NAME, ROW_LABELS_NAME
from kdeviz.data.timeline import MONTH_NAMES, WITHIN_YEAR_NAMES, YEAR_NAMES
from kdeviz.data.values import SAMPLE_ROWS, comparable
from kdeviz.reading.cells.strings import TIME

CALENDAR_NAME = re.compile(rf"(?:.*[ _.-])?(?:{YEAR_NAMES}|{MONTH_NAMES}|{WITHIN_YEAR_NAMES}|day|date|timestamp)", re.I)
FEWEST_EACH = 5  # rows for each of many codes, from which they are worth comparing
PROBES = 200  # values of a long column whose rows are counted
COMMON_LABEL = 0.05  # the share of the rows at which one label makes a column of free text worth comparing


def is_named_as_code(name: str) -> bool:
    """As `store_id` and `zip` are: their numbers are labels, and have no order."""
    name = name.strip()
    return bool(LABEL_NAME.fullmatch(name) or ROW_LABELS_NAME.fullmatch(name)) and not CALENDAR_NAME.fullmatch(name)


def is_identifier(name: str, column: pd.Series) -> bool:
    """Text that hardly repeats, whole numbers that count the rows, or a column named as an id with few rows to each.

    Repeated codes, such as those of `server_id` or of a town, are labels. A long column is judged by some values.
    """
    if column.dtype.kind in "bMm" or column.dtype == TIME:
        return False
    counts = comparable(column.iloc[:: 1 + len(column) // SAMPLE_ROWS]).value_counts()
    counts = counts[counts > 0]
    if counts.empty:
        return False
    is_code, rows_each = is_named_as_code(name), counts.sum() / len(counts)
    if len(column) > SAMPLE_ROWS and rows_each < FEWEST_EACH and (is_code or column.dtype.kind not in "iuf"):
        rows_each = _rows_each(comparable(column), counts)
    hardly_repeats = rows_each < 2 and counts.max() <= max(2, COMMON_LABEL * counts.sum())
    many_codes = is_code and (hardly_repeats or (len(counts) > MOST_GROUPS and rows_each < FEWEST_EACH))
    if column.dtype.kind not in "iuf":
        return bool(hardly_repeats or many_codes)
    numbers = counts.index.to_numpy(float)
    if (numbers != np.round(numbers)).any() or CALENDAR_NAME.fullmatch(name.strip()):
        return False
    if counts.max() > 1 or len(numbers) < FEWEST_TELLING:
        return bool(many_codes and name != "X")  # R calls its row labels X, but so do people their data
    span = float(column.max()) - float(column.min())
    consecutive, begin_alike = span == column.count() - 1, numbers.min() >= 10_000 and span < numbers.min() / 100
    return bool(many_codes or consecutive or begin_alike)


def _rows_each(column: pd.Series, seen: pd.Series) -> float:
    """For each value of the whole column, on average. `seen` counts those of some rows, which favour common ones."""
    seen = seen.iloc[:: 1 + len(seen) // PROBES]
    whole = column[column.isin(seen.index)].value_counts().loc[seen.index]
    return float(seen.sum() / (seen.to_numpy() / whole.to_numpy()).sum())
