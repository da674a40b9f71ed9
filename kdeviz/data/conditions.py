"""Conditions that keep some rows, such as `service=search|login` and `depth>=10`. They are parsed, never evaluated."""

import datetime
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from kdeviz.data.groups import FEW_NUMBERS, natural_order
from kdeviz.data.values import MISSING_LABEL, SAMPLE_ROWS, comparable, find_column, floats, label_of, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.quantities import DATE, DAY, DURATION, HOUR, TIME_OF_DAY, Quantity
from kdeviz.reading.cells.clocks import parse_durations, parse_times
from kdeviz.reading.cells.strings import TIME, as_cells
from kdeviz.wording import listed, quoted

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
OTHER_SIGNS = {"==": "=", "≠": "!=", "≤": "<=", "≥": ">="}
MOST_LABELS = 200  # that a filter's form offers
SECOND = pd.Timedelta(seconds=1)

_IN_QUOTES = r'"(?:[^"]|"")*+"'
_CONDITION = re.compile(rf'\s*+({_IN_QUOTES}\s*+|(?!")(?:[^=<>!≠≤≥]|!(?!=))++)([=!<>]=|[=<>≠≤≥])(?![=<>])(.*)', re.S)
_VALUE = re.compile(rf'\s*+({_IN_QUOTES}\s*+|[^"|][^|]*+)(\||\Z)')
_ISO_DATE = re.compile(r"\d{4}(?:-\d\d(?:-\d\d(?P<time>[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?)?)?")
_EXAMPLES = {"number": "2.5", "date": "2024-03-01", "duration": "1h 5m", "time of day": "09:30"}


@dataclass(frozen=True)
class Condition:
    """A column, a sign, and a value; after = and != there may be several values. `str` gives text that parses back.

    >>> str(Condition.parse(" service == search | log in"))
    'service=search|log in'
    """

    column: str
    sign: str
    values: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """A name or a value that holds a sign, a bar or outer spaces stands in double quotes, as in CSV."""
        whole = _CONDITION.fullmatch(text) if isinstance(text, str) else None
        values, position, more = [], 0, True
        while whole and more and (value := _VALUE.match(whole[3], position)):
            values.append(_unquoted(value[1]))
            position, more = value.end(), bool(value[2])
        if not whole or more:
            raise KdevizError(
                f"Cannot read the condition {quoted(text)}. Write a column, one of = != < <= > >=, and a value, "
                'as in depth>=10 or service=search|login. Put a name that holds such signs in "quotes".'
            )
        sign = OTHER_SIGNS.get(whole[2], whole[2])
        if sign in COMPARISONS and len(values) > 1:
            raise KdevizError(f"The condition {quoted(text)} compares with {len(values)} values. Give one.")
        return cls(_unquoted(whole[1]), sign, tuple(dict.fromkeys(values)))

    def __str__(self) -> str:
        return _in_quotes(self.column) + self.sign + "|".join(map(_in_quotes, self.values))


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if text.startswith('"') else text


def _in_quotes(text: str) -> str:
    plain = text and text == text.strip() and not re.search(r'["|=<>!≠≤≥]', text)
    return text if plain else '"' + text.replace('"', '""') + '"'


@dataclass(frozen=True)
class Check:
    """A condition in the terms of one table. A cell passes if it is among `values`, or within one of the `limits`."""

    column: str
    values: tuple[Any, ...] = ()
    limits: tuple[tuple[tuple[str, Any], ...], ...] = ()  # alternatives, each of one or two pairs of sign and value
    missing: bool = False  # whether empty cells pass
    negated: bool = False
    picks_labels: bool = False
    remark: str = ""  # on labels that the column does not have
    timezone: str | None = None  # the clock on which the limits of dates are

    def passes(self, frame: pd.DataFrame) -> np.ndarray:
        column = comparable(frame[self.column], self.timezone)
        passed = column.isna().to_numpy() if self.missing else np.zeros(len(column), bool)
        if self.values:
            passed = passed | _flags(column == self.values[0] if len(self.values) == 1 else column.isin(self.values))
        for limits in self.limits:
            passed = passed | np.logical_and.reduce([_flags(COMPARISONS[sign](column, at)) for sign, at in limits])
        return ~passed if self.negated else passed


def _flags(condition: pd.Series) -> np.ndarray:
    return condition.to_numpy() if condition.dtype == bool else condition.to_numpy(bool, na_value=False)


def make_checks(frame: pd.DataFrame, where: Iterable[str], timezone: str | None = None) -> tuple[Check, ...]:
    """All must hold. No cell equals two values, so several conditions with = on one column are alternatives."""
    conditions: dict[object, Condition] = {}
    for position, text in enumerate([where] if isinstance(where, str) else where):
        condition = Condition.parse(text)
        name = find_column(frame, condition.column)
        key = name if condition.sign == "=" else position
        earlier = conditions[key].values if key in conditions else ()
        conditions[key] = Condition(name, condition.sign, earlier + condition.values)
    return _round_midnight([_check(frame, condition, timezone) for condition in conditions.values()])


def _round_midnight(checks: list[Check]) -> tuple[Check, ...]:
    """A start that is later in the day than an end makes one range with it, which runs through midnight."""
    for start, end in permutations(checks, 2):
        if start.column == end.column and start.limits and end.limits:
            (start_sign, starts_at), (end_sign, ends_at) = start.limits[0][0], end.limits[0][0]
            if isinstance(starts_at, datetime.time) and start_sign[0] + end_sign[0] == "><" and starts_at > ends_at:
                night = replace(start, limits=start.limits + end.limits)
                return (night, *_round_midnight([check for check in checks if check not in (start, end)]))
    return tuple(checks)


def _check(frame: pd.DataFrame, condition: Condition, timezone: str | None) -> Check:
    name, sign = condition.column, condition.sign
    column, quantity = comparable(frame[name]), quantity_of(frame, name, timezone)
    check = Check(name, missing=sign not in COMPARISONS and MISSING_LABEL in condition.values, negated=sign == "!=")
    if not has_range(column):
        return _label_check(check, column, condition)
    texts = [text for text in condition.values if text != MISSING_LABEL or sign in COMPARISONS]
    if quantity.kind == "date":
        return replace(check, limits=tuple(_date_limits(sign, text) for text in texts), timezone=quantity.timezone)
    values = tuple(_cell(text, column, quantity) for text in texts)
    if quantity is TIME_OF_DAY and sign.startswith("<") and texts[0].startswith("24"):  # the day's end, not its start
        sign, values = "<=", (datetime.time.max,)
    if sign in COMPARISONS:
        return replace(check, limits=(((sign, values[0]),),))
    return replace(check, values=values, picks_labels=True)


def has_range(column: pd.Series) -> bool:
    return column.dtype.kind in "iufMm" or column.dtype == TIME


def _label_check(check: Check, column: pd.Series, condition: Condition) -> Check:
    if isinstance(column.dtype, pd.StringDtype):
        seen = set(column.iloc[:SAMPLE_ROWS].unique())
        known = {label: label for label in condition.values if label in seen or (column == label).any()}
    else:
        known = {label_of(value): value for value in column.dropna().drop_duplicates().sort_values()}
    remark = ""
    if absent := [label for label in condition.values if label not in known and label != MISSING_LABEL]:
        others = [label_of(value) for value in column.dropna().unique()[: MOST_LABELS + 1]]
        remark = f"{quoted(check.column)} has no {listed(absent, 5)}, but it has {listed(others[:10])}."
    if condition.sign not in COMPARISONS:
        values = tuple(known[label] for label in condition.values if label in known)
        return replace(check, values=values, picks_labels=True, remark=remark)
    if not getattr(column.dtype, "ordered", False):
        raise KdevizError(f"{quoted(check.column)} holds labels, which have no order. Use = or != to pick some.")
    if condition.values[0] not in known:
        raise KdevizError(remark or "A missing value has no place in the order. Use = or != for it.")
    return replace(check, limits=(((condition.sign, known[condition.values[0]]),),))


def _date_limits(sign: str, text: str) -> tuple[tuple[str, pd.Timestamp], ...]:
    """A year, a month or a day stands for all of itself, so `<=2024-03` runs to the end of March."""
    moment = _moment(text)
    start = pd.Timestamp(moment)
    if ":" in text:
        return ((sign, start),) if sign in COMPARISONS else ((">=", start), ("<=", start))
    end = pd.Timestamp(moment + 1)
    by_sign = {"<": ("<", start), "<=": ("<", end), ">": (">=", end), ">=": (">=", start)}
    return (by_sign[sign],) if sign in by_sign else ((">=", start), ("<", end))


def _moment(text: str) -> np.datetime64:
    try:
        if _ISO_DATE.fullmatch(text):
            return np.datetime64(text)
    except ValueError:
        pass
    raise _unreadable(text, DATE)


def _cell(text: str, column: pd.Series, quantity: Quantity) -> Any:
    """A value in the column's own type."""
    if column.dtype.kind in "iu" and re.fullmatch(r"[-+]?[0-9]{1,20}", text):
        return int(text)  # a float would not tell long ids apart
    value = read_value(text, quantity)
    if column.dtype.kind == "m":
        return pd.Timedelta(round(value * 1e9), "ns") if abs(value) < DAY else pd.Timedelta(quantity.from_floats(value))
    return quantity.from_floats(value) if quantity is TIME_OF_DAY else value


def read_value(text: str, quantity: Quantity, upper: bool = False) -> float:
    """What someone typed, or what `quantity.write` wrote, as one of the quantity's floats.

    As the `upper` end of a range, a day, a month or a year stands for its last moment.
    """
    text = text.strip()
    if quantity.kind == "date":
        moment = _moment(text)
        return float(quantity.to_floats(moment + 1 - np.timedelta64(1, "us") if upper and ":" not in text else moment))
    try:
        value = float(text.replace("−", "-").removesuffix(quantity.unit))
    except ValueError:
        value = np.nan
        if quantity is DURATION:
            value = parse_durations(as_cells([text]))[0]
        if quantity is TIME_OF_DAY:
            value = parse_times(as_cells([text]))[0] / HOUR
    if not np.isfinite(value):
        raise _unreadable(text, quantity)
    return float(value)


def _unreadable(text: str, quantity: Quantity) -> KdevizError:
    return KdevizError(f"{quoted(text)} is not a {quantity.kind}. Write one such as {_EXAMPLES[quantity.kind]}.")


@dataclass(frozen=True)
class FilterMenu:
    """What a form can offer for a condition on one column: labels, a range, or both."""

    quantity: Quantity
    labels: dict[str, int]  # the commonest, each with its number of rows
    unlisted: int = 0  # labels beyond those
    ends: tuple[str, str] | None = None  # the smallest and largest value, as a condition writes them


def filter_menu(frame: pd.DataFrame, column: str, timezone: str | None = None, search: str = "") -> FilterMenu:
    name = find_column(frame, column)
    quantity = quantity_of(frame, name, timezone)
    cells, ends = comparable(frame[name], quantity.timezone), None
    if has_range(cells):
        finite = cells[np.isfinite(floats(frame, name))]
        write = (lambda cell: f"{label_of(cell / SECOND)}s") if cells.dtype.kind == "m" else label_of
        ends = (write(finite.min()), write(finite.max())) if len(finite) else None
        few = cells.dtype.kind in "iuf" and finite.iloc[:SAMPLE_ROWS].nunique() <= FEW_NUMBERS
        if not (few and finite.nunique() <= FEW_NUMBERS):
            return FilterMenu(quantity, {}, ends=ends)
    counts, is_text = cells.value_counts(), isinstance(cells.dtype, pd.StringDtype)
    return with_labels(FilterMenu(quantity, {}, ends=ends), counts, int(cells.isna().sum()), is_text, search)


def with_labels(menu: FilterMenu, counts: pd.Series, empty: int, is_text: bool, search: str) -> FilterMenu:
    """`counts` holds the rows of each value, the commonest first, and `empty` those that have none.

    With a `search`, only the labels that hold it are offered, the shortest first.
    """
    found = counts = counts[counts > 0]
    if search:
        names = pd.Series(counts.index.astype(str))
        matching = names[names.str.contains(search, case=False, regex=False)]
        found = counts.iloc[matching.str.len().sort_values(kind="stable").index]
    shown = found.iloc[:MOST_LABELS].sort_index()
    labels = {label_of(value): int(count) for value, count in shown.items()}
    if is_text:
        labels = {label: labels[label] for label in natural_order(list(labels)) or sorted(labels, key=str.casefold)}
    if empty:
        labels[MISSING_LABEL] = labels.pop(MISSING_LABEL, 0) + empty
    return replace(menu, labels=labels, unlisted=len(counts) - len(shown))
