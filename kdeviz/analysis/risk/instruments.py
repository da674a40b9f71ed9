"""The separate histories that a table holds, so that no backtest runs from one instrument into another."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.risk.suitability import looks_like_returns
from kdeviz.data.columns import Column, select
from kdeviz.data.groups import Grouping, group_rows
from kdeviz.data.preparing import columns_asked
from kdeviz.data.request import Request, plan_rows, series_codes
from kdeviz.data.roles import LABEL_NAME, default_group
from kdeviz.data.timeline import find_timeline
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import comparable, floats, folded, sampled_rows
from kdeviz.errors import KdevizError
from kdeviz.reading.cells.strings import TIME
from kdeviz.wording import counted, in_words, quoted

SYMBOL_NAME = re.compile("(?:symbol|ticker|instrument|isin|cusip|permno|ric|stock|asset|security|pair|fund)(?:.?name)?")
MOST_REPEATED = 0.05  # the share of one history's rows that may have another's date, as where one was entered twice
FEWEST_ROWS = 10  # for each label, on average, of a column that could name instruments
MOST_COLUMNS = 2  # that together tell why dates repeat, as an exchange and a code do
LEAP = 10  # times the mean step of a price: such a step, where a label changes, leads to another instrument


class Instrument(NamedTuple):
    label: str
    table: pd.DataFrame  # its own rows
    column: str

    def history(self, request: Request, transform: str) -> Column:
        """Oldest first. Rows that still seem to be of several instruments are refused."""
        rows: dict[str, Any] = {
            name: getattr(request, name) for name in ("where", "missing", "timezone", "minus", "per")
        }
        column = select(self.table, self.column, transform=transform, **rows)
        dates = column.dates if TRANSFORMS[transform].ordered else None
        if dates is not None and _repeated(dates) > MOST_REPEATED and not looks_like_returns(column.values):
            raise KdevizError(
                f"The dates repeat and {quoted(self.column)} jumps back and forth, so these rows seem to mix several "
                "series. No column tells them apart: add one, or filter the rows."
            )
        return column


class Instruments(NamedTuple):
    found: list[Instrument]
    notes: list[str]


def find_instruments(table: pd.DataFrame, request: Request, most: int | None = None) -> Instruments:
    """Compared columns, the labels of the split, and those of any other column that tells series apart."""
    names, notes = columns_asked(table, request), []
    plan = plan_rows(table, names[0], Request(where=request.where, timezone=request.timezone))
    kept = np.arange(len(table)) if plan.kept is None else np.flatnonzero(plan.kept)
    asked = [] if request.group is None else [group_rows(table, request.group, request.period)]
    if asked and (asked[0].period or table[asked[0].column].dtype.kind == "M"):
        notes.append(
            f"A backtest follows each series through time, so the split by {asked.pop().column} is left aside."
        )
    apart = _separating(table, names, kept, asked)
    if unasked := [quoted(one.column) for one in apart if one not in asked]:
        notes.append(f"The table holds several series, so each {in_words(unasked, 'and')} is tested on its own.")
    if not apart:
        return Instruments([Instrument(name, table, name) for name in names], notes)
    codes = pd.Series(series_codes(tuple(apart)))
    rows_of, by_size = codes.groupby(codes).indices, codes.iloc[kept].value_counts(sort=False)
    wanted = by_size.nlargest(most // len(names)).index if most else by_size.index
    if len(wanted) < len(by_size):
        notes.append(
            f"The {len(wanted)} longest histories are tested, and {counted(len(by_size) - len(wanted), 'other')} left "
            "out. A filter reaches those."
        )
    found = []
    for rows in (rows_of[code] for code in sorted(wanted)):
        labels, own = [one.label(one.codes[rows[0]]) for one in apart], table.iloc[rows].reset_index(drop=True)
        found += [Instrument(", ".join(labels + [name] * (len(names) > 1)), own, name) for name in names]
    return Instruments(found, notes)


def _separating(table: pd.DataFrame, names: list[str], kept: np.ndarray, asked: list[Grouping]) -> list[Grouping]:
    """A column separates series if it is why dates repeat, if its name says so, or if prices leap where it changes."""
    timeline = find_timeline(table)
    dates = None if timeline is None or timeline.dates is None else timeline.dates[kept]
    taken = [*names, *(one.column for one in asked), *(timeline.columns if timeline else ())]
    candidates = [group_rows(table, name) for name in _label_columns(table) if name not in taken]
    candidates.sort(key=lambda one: (not SYMBOL_NAME.fullmatch(folded(one.column)), len(one.values)))
    apart = list(asked)

    def repeated(*further: Grouping) -> float:
        """Any share that one history may have counts as none."""
        share = 0.0 if dates is None else _repeated(dates, _codes([*apart, *further], kept))
        return share if share > MOST_REPEATED else 0.0

    while candidates and repeated() and len(apart) < len(asked) + MOST_COLUMNS:
        apart.append(min(candidates, key=repeated))
    if repeated():
        apart[:] = asked
    prices = floats(table, names[0])[kept]
    for one in candidates:
        is_named = SYMBOL_NAME.fullmatch(folded(one.column)) or (dates is None and one.column == default_group(table))
        rows = pd.DataFrame({"price": prices, "label": one.codes[kept], "series": _codes(apart, kept)})
        rows = rows if dates is None else rows.iloc[np.argsort(dates, kind="stable")]
        if (rows.groupby("series").label.nunique() > 1).any() and (is_named or _leaps(rows)):
            apart.append(one)
    return apart


def _codes(apart: list[Grouping], kept: np.ndarray) -> np.ndarray:
    """For each of these rows, a number that is the same where all the labels are."""
    return series_codes(tuple(apart))[kept] if apart else np.zeros(len(kept), np.intp)


def _label_columns(table: pd.DataFrame) -> list[str]:
    """Those of text, and whole numbers that are named as codes, if their values repeat."""

    def holds_labels(name: str, cells: pd.Series) -> bool:
        is_code = cells.dtype.kind in "iuf" and bool(LABEL_NAME.fullmatch(name) or SYMBOL_NAME.fullmatch(folded(name)))
        is_text = cells.dtype.kind == "O" and cells.dtype != TIME
        return (is_code or is_text) and 1 < comparable(cells).nunique() <= max(len(cells) / FEWEST_ROWS, 2)

    return [name for name, cells in sampled_rows(table).items() if holds_labels(name, cells)]


def _repeated(dates: np.ndarray, series: np.ndarray | int = 0) -> float:
    """The share of the dated rows that have the date of an earlier one in their series."""
    return float(pd.DataFrame({"date": dates, "series": series}).dropna().duplicated().mean())


def _leaps(rows: pd.DataFrame) -> bool:
    """Whether, within a series, the price moves far more where the label changes than between the rows of one label."""
    steps, usual = rows.groupby("series").diff().abs(), rows.groupby(["series", "label"]).price.diff().abs().mean()
    return bool(steps.price[steps.label > 0].median() > LEAP * usual)
