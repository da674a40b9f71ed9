"""`kdeviz.explain`, and the table in which an explanation is handed on."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import pandas as pd

from kdeviz.analysis.associations.drift import by_labels, drift, holds_labels
from kdeviz.analysis.associations.findings import Explanation, explanation
from kdeviz.analysis.associations.rows import Between
from kdeviz.data.conditions import read_value
from kdeviz.data.preparing import prepare
from kdeviz.data.request import Request
from kdeviz.data.values import find_column
from kdeviz.errors import KdevizError
from kdeviz.quantities import Quantity
from kdeviz.reading.reader import names_files, read
from kdeviz.reading.tables.frames import as_frame
from kdeviz.wording import quoted


def explain(
    table: Any,
    column: str | None = None,
    between: tuple[Any, Any] | None = None,
    *,
    where: str | Sequence[str] = (),
    transform: str = "none",
    weights: str | None = None,
    weight_kind: str = "sampling",
    last: int | None = None,
    missing: float | Sequence[float] = (),
    timezone: str | None = None,
    subject: str | None = None,
    minus: str | None = None,
    per: str | None = None,
) -> pd.DataFrame:
    """The other columns that go with a column's shape, strongest first. To go with it is not to cause it.

    `table` is a DataFrame, a dict of columns, a path or a list of paths.
    With `between=(lower, upper)`, the question is how the rows in
    that range differ from the others; both ends are inside, and None leaves a side open. The other settings are those
    of `Explorer`.

    Of a column of labels, such as `file`, it lists the columns that differ between them, and by how much.

    The result has a row for each column that passes the test, and so may be empty: its `strength` from 0 to 1, its `p`
    adjusted for the number of columns, a `finding` in words, and whether it is `firm`. Those that the rows' order could
    explain are not, and come last. Its `attrs` hold a `summary`, the columns left out as `restating` this one or as
    `identifiers`, and `notes` on the rows.

    >>> found = explain("example:penguins", "flipper_length_mm", between=(206, None))
    >>> found.finding[0]
    'Of the 130 rows from 206 up, 94% are Gentoo, against 0.5% of the others.'
    """
    frame = read(table) if names_files(table) else as_frame(table)
    filters: dict[str, Any] = {"where": where, "missing": missing, "timezone": timezone, "subject": subject}
    request = Request(column, transform, weights, weight_kind, last, minus=minus, per=per, **filters)
    found, notes = explained(frame, request, between)
    result = as_table(found)
    result.attrs = {"summary": found.summary, "notes": notes}
    result.attrs |= {"restating": list(found.restating), "identifiers": list(found.identifiers)}
    return result


def explained(table: pd.DataFrame, request: Request, between: Any) -> tuple[Explanation, list[str]]:
    """With the notes on the rows."""
    if between is None and holds_labels(table, request.column):
        return drift(by_labels(table, request), find_column(table, str(request.column)), request)[0], []
    dataset = prepare(table, request)
    return explanation(dataset, None if between is None else read_range(between, dataset.quantity)), [*dataset.notes]


def as_table(found: Explanation) -> pd.DataFrame:
    rows = [(one.column, one.strength, one.p, one.sentence, one.firm) for one in found.findings]
    table = pd.DataFrame(rows, columns=["column", "strength", "p", "finding", "firm"])
    return table.astype({"strength": float, "p": float, "firm": bool})


def read_range(between: Any, quantity: Quantity) -> Between:
    """Two ends as floats. Each may be None, a number, a value of the column's own kind, or text for one."""
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise KdevizError(f"between must be a lower and an upper end, such as (60, None), not {quoted(between)}.")
    lower, upper = _read_end(between[0], quantity, upper=False), _read_end(between[1], quantity, upper=True)
    if lower is None and upper is None:
        raise KdevizError("between has neither a lower nor an upper end. Give at least one.")
    if lower is not None and upper is not None and lower > upper and not quantity.period:
        ends = f"{quantity.write(lower)} is above its upper end {quantity.write(upper)}"
        raise KdevizError(f"between's lower end {ends}. Swap them.")
    return lower, upper


def _read_end(end: Any, quantity: Quantity, upper: bool) -> float | None:
    if end is None or isinstance(end, str):
        return read_value(end, quantity, upper) if end and end.strip() else None
    is_value = isinstance(end, Real) or Quantity.of(end).kind != "number"
    if not is_value or math.isnan(value := float(quantity.to_floats(end))):
        raise KdevizError(f"An end of between must be a {quantity.kind} or None, not {quoted(end)}.")
    return value
