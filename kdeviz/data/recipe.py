"""The steps from a table to a series, as pandas. Every name and label is written by repr, so it stays a string."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from kdeviz.data.conditions import Check
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.groups import PERIODS, QUANTILES, Grouping
from kdeviz.data.request import RowPlan
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import MISSING_LABEL, find_column, timezone_of
from kdeviz.reading.cells.strings import TIME
from kdeviz.timezones import UTC

MOMENT = "moment of the row"  # the column that is added to sort by


def recipe(dataset: Dataset, series: LabelledSample) -> list[str]:
    """Lines that start from `table`, `np` and `pd`, and leave the series in the arrays `values` and `weights`."""
    table, request, plan = dataset.table, dataset.request, dataset.plan
    if table is None or series.column is None:
        return []
    rule = TRANSFORMS[request.transform]
    numbers = _floats(table, series.column, in_seconds=rule.ordered)
    present = f"np.isfinite({numbers})"
    if request.missing:
        single = table[series.column].dtype == np.float32
        codes = [float(np.float32(code) if single else code) for code in request.missing]
        present += f" & ~{_enclosed(numbers)}.isin({codes!r})"
    lines = [f"rows = {_in_time_order(plan)}", f"rows = rows[{present}]"]

    keep = [_passes(table, check) for check in plan.checks]
    if plan.grouping:
        keep.append(_in_group(table, plan.grouping, series))
    if rule.ordered:
        labels = ", ".join(_cells(table, grouping.column, grouping.timezone) for grouping in plan.apart)
        within = f".groupby([{labels}], dropna=False, observed=True)" if labels else ""
        lines += ["rows = rows.reset_index(drop=True)"] if labels else []
        lines += [f"values = {numbers}", f"before = values{within}.shift()"]
        keep.insert(0, "before.notna()")
    last = "" if request.last is None else f"[-{request.last}:]"
    if keep:
        lines.append(f"keep = np.flatnonzero({' & '.join(map(_enclosed, keep)) if keep[1:] else keep[0]}){last}")
        lines.append("values, before = values.iloc[keep], before.iloc[keep]" if rule.ordered else "")
    if (keep or last) and (request.weights is not None or not rule.ordered):
        lines.append(f"rows = rows.iloc{'[keep]' if keep else last}")
    if not rule.ordered:
        lines.append(f"values = {numbers}")
    lines.append(f"values = {_enclosed(rule.code)}.to_numpy()")
    if request.weights is not None:
        lines.append(f"weights = {_enclosed(_floats(table, find_column(table, request.weights)))}.to_numpy()")
        lines.append("values, weights = values[~np.isnan(weights)], weights[~np.isnan(weights)]")
    return [line for line in lines if line]


def _enclosed(code: str) -> str:
    """In brackets, if it has an operator outside any."""
    depth, quote, escaped = 0, "", False
    for character in code:
        if quote:
            quote, escaped = "" if character == quote and not escaped else quote, character == "\\" and not escaped
        elif character in "'\"":
            quote = character
        elif character == " " and not depth:
            return f"({code})"
        else:
            depth += (character in "([") - (character in ")]")
    return code


def _in_time_order(plan: RowPlan) -> str:
    if plan.timeline is None or not (plan.drops_undated or plan.sorts):
        return "table.iloc[::-1]" if plan.reverses else "table"
    rows, when = "table", plan.timeline.columns[0]
    if plan.timeline.code:
        rows, when = f"table.assign(**{{{MOMENT!r}: {plan.timeline.code}}})", MOMENT
    rows += f".dropna(subset={when!r})" * plan.drops_undated + ".iloc[::-1]" * plan.reverses
    return rows + f".sort_values({when!r}, kind='stable')" * plan.sorts


def _floats(table: pd.DataFrame, name: str, in_seconds: bool = False) -> str:
    """As `columns.take` measures a column. The differences of dates and times are taken in seconds."""
    dtype = table[name].dtype
    if dtype.kind == "M" and in_seconds:
        earliest = pd.to_datetime(table[name].min(), utc=True)
        return f"(pd.to_datetime(rows[{name!r}], utc=True) - {literal(earliest)}) / pd.Timedelta(seconds=1)"
    if dtype.kind == "M":
        instants = _cells(table, name, UTC if timezone_of(table, name) else None)
        return f"({instants} - pd.Timestamp('1970-01-01')) / pd.Timedelta(days=1)"
    if dtype.kind == "m" or dtype == TIME:
        return f"{_cells(table, name)} / pd.Timedelta({'hours' if dtype == TIME and not in_seconds else 'seconds'}=1)"
    return f"rows[{name!r}].astype(float)"


def _cells(table: pd.DataFrame, name: str, timezone: str | None = None) -> str:
    """As `values.comparable`, from a table in which dates and times may still be Python's objects."""
    dtype, cells = table[name].dtype, f"rows[{name!r}]"
    if dtype == TIME:
        return f"pd.to_timedelta({cells}.map(str), errors='coerce')"
    if timezone:
        return f"pd.to_datetime({cells}, utc=True).dt.tz_convert({timezone!r}).dt.tz_localize(None)"
    if dtype.kind == "M":
        return f"pd.to_datetime({cells})"
    return f"{cells}.map(str, na_action='ignore')" if pd.api.types.is_object_dtype(dtype) else cells


def _passes(table: pd.DataFrame, check: Check) -> str:
    cells = _cells(table, check.column, check.timezone)
    ways = [f"{cells}.isna()"] if check.missing else []
    if check.values or not (check.missing or check.limits):
        ways.append(f"{cells}.isin([{', '.join(map(literal, check.values))}])")
    # A comparison with a missing cell is neither true nor false in pandas' own nullable types.
    nullable = getattr(table[check.column].dtype, "na_value", None) is pd.NA and table[check.column].dtype != TIME
    for limits in check.limits:
        tests = [f"({cells} {sign} {literal(value)})" + ".fillna(False)" * nullable for sign, value in limits]
        ways.append(" & ".join(tests))
    return f"~{_enclosed(' | '.join(ways))}" if check.negated else " | ".join(ways)


def _in_group(table: pd.DataFrame, grouping: Grouping, series: LabelledSample) -> str:
    cells, dtype = _cells(table, grouping.column, grouping.timezone), table[grouping.column].dtype
    if series.unlabelled:
        written = isinstance(dtype, pd.StringDtype) and (table[grouping.column] == MISSING_LABEL).any()
        if grouping.period in QUANTILES:
            return f"~np.isfinite({_floats(table, grouping.column)})"
        return f"{cells}.isna()" + f" | {cells}.isin([{MISSING_LABEL!r}])" * bool(written)
    if grouping.period in QUANTILES:
        numbers, span = _enclosed(_floats(table, grouping.column)), series.group
        tests = [f"np.isfinite({numbers})"]
        tests += [f"({numbers} {'>' if span.lower.after else '>='} {span.lower.value!r})"] if span.lower else []
        tests += [f"({numbers} {'<=' if span.upper.after else '<'} {span.upper.value!r})"] if span.upper else []
        return " & ".join(tests)
    if grouping.period:
        field = "seconds // 3600" if dtype == TIME else PERIODS[grouping.period].field
        return f"{cells}.dt.{field} == {int(series.group)}"
    return f"{cells}.isin([{literal(series.group)}])"


def literal(value: Any) -> str:
    """Python for one value, which may use `pd`."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, pd.Timestamp):
        return f"pd.Timestamp({str(value).removesuffix(' 00:00:00')!r})"
    if isinstance(value, pd.Timedelta | datetime.time):
        return f"pd.Timedelta({str(value)!r})"
    if isinstance(value, pd.Interval):
        return f"pd.Interval({literal(value.left)}, {literal(value.right)}, {value.closed!r})"
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    return repr(value if isinstance(value, str | int | float) else str(value))
