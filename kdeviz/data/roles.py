"""Guess what each column of a table is for: the measurement, a price, a group label, the time."""

import re

import numpy as np
import pandas as pd

from kdeviz.reading.tables.frames import numeric_columns, require_numbers

# The best first.
CLOSING_NAMES = (
    *("close", "close/last", "adj close", "closing price", "price", "last", "last price"),
    *("último", "ultimo", "zuletzt", "schluss", "schlusskurs", "dernier", "clôture", "cierre", "fechamento"),
    *("цена", "終値", "收盘", "bid"),
)
QUOTE_NAMES = (*CLOSING_NAMES, "open", "high", "low", "ask")
LABEL_NAME = re.compile(
    r"(?i:index|idx|row|rownames?|no\.?|nr\.?|#|obs|unnamed: \d+|year|yr|jahr|month|mon|day|week|quarter|date|"
    r"timestamp|zip|postcode|id|.*[ _.-](?:id|no|year|date|code))|.*[a-z](?:ID|Id)"
)
MAX_GROUPS = 50
GLANCE = 5_000  # rows that a guess looks at


def default_column(frame: pd.DataFrame) -> str:
    """The closing price in a file of quotes; otherwise the first measurement, passing over counters and codes."""
    names = numeric_columns(require_numbers(frame))
    plain = {name.strip().casefold(): name for name in reversed(names)}
    if closing := next((plain[name] for name in CLOSING_NAMES if name in plain), None):
        return closing
    return min(names, key=lambda name: _unsuitability(name, _numbers(frame[name].iloc[:GLANCE])))


def _unsuitability(name: str, values: np.ndarray) -> int:
    whole = len(values) > 2 and bool((values == np.round(values)).all())
    steps = np.diff(values)
    if LABEL_NAME.fullmatch(name.strip()) or (whole and abs(steps[0]) == 1 and (steps == steps[0]).all()):
        return 3
    rising = len(values) > 2 and bool((steps >= 0).all())
    even = len(values) > 4 and np.allclose(steps, steps[0], rtol=1e-3, atol=0)
    years = whole and rising and values[0] >= 1800 and values[-1] <= 2100
    if even or years or (rising and name.casefold().startswith("time")):
        return 2
    distinct = len(np.unique(values))
    return int(distinct < 2 or (whole and distinct <= min(5, len(values) / 3)))


def looks_like_prices(frame: pd.DataFrame, column: str) -> bool:
    """Whether the column is positive, and either wanders like a random walk or is named like a quote over time."""
    if frame[column].dtype.kind not in "iuf":
        return False
    values = _numbers(frame[column].iloc[-GLANCE:])
    if len(values) < 3 or values.min() <= 0 or LABEL_NAME.fullmatch(column.strip()):
        return False
    name = column.strip().casefold()
    steps = np.diff(np.log(values))
    # Steps of independent draws have twice the variance of the draws; those of a walk have about 6/n of it.
    wander = steps.var() / max(np.log(values).var(), np.finfo(float).tiny)
    if name in QUOTE_NAMES and (name == "close" or (date_column(frame) and (len(values) < 30 or wander < 1))):
        return True
    # A sorted sample moves in small steps too, but only one way.
    both_ways = min((steps > 0).sum(), (steps < 0).sum()) > 0.25 * np.count_nonzero(steps)
    return bool(len(values) >= 30 and both_ways and wander < max(0.02, 15 / len(values)) and steps.std() < 0.2)


def group_columns(frame: pd.DataFrame) -> list[str]:
    """The columns whose few labels, or few whole numbers, repeat. Long tables are judged by a sample of rows."""
    rows = np.random.default_rng(0).integers(len(frame), size=GLANCE) if len(frame) > GLANCE else None
    return [name for name, column in frame.items() if _groups_rows(column, rows)]


def _groups_rows(column: pd.Series, rows: np.ndarray | None) -> bool:
    if column.dtype.kind in "Mmc":
        return False
    seen = (column if rows is None else column.iloc[rows]).dropna()
    numeric = column.dtype.kind in "iuf"
    distinct = seen.nunique() if column.dtype != object else seen.astype(str).nunique()
    if not 2 <= distinct <= min(12 if numeric else MAX_GROUPS, len(seen) / 2):
        return False
    return not numeric or bool((seen == seen.round()).all())


def date_column(frame: pd.DataFrame) -> str | None:
    """The first column of dates that is mostly filled."""
    dated = (name for name, column in frame.items() if column.dtype.kind == "M")
    return next((name for name in dated if 2 * frame[name].count() > len(frame)), None)


def _numbers(column: pd.Series) -> np.ndarray:
    values = column.to_numpy(float, na_value=np.nan)
    return values[np.isfinite(values)]
