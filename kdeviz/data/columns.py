"""From a column of a table to the values whose density is wanted: in time order, transformed, and filtered."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kdeviz.data.derived import derive, zero_divisor_notes
from kdeviz.data.intervals.ends import RowEnds, ends_of
from kdeviz.data.request import Request, RowPlan, plan_rows, series_codes
from kdeviz.data.roles import default_column
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import elapsed, find_column, floats, quantity_of, timezone_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.intervals.rows import Ends
from kdeviz.quantities import DURATION, NUMBER, Quantity
from kdeviz.reading.cells.missing_codes import is_code
from kdeviz.timezones import on_clock
from kdeviz.wording import Aside, counted, percent, quoted

NOTABLE_GAPS = 0.02  # the share of the rows from which leaving them out may change the answer
ALLOWED_FOR = "The curve and all figures allow for that."


@dataclass(frozen=True, eq=False)
class Column:
    """A sample taken from a table. Its arrays are aligned, and may share the table's memory."""

    name: str
    label: str
    quantity: Quantity
    values: np.ndarray
    weights: np.ndarray | None = None
    dates: np.ndarray | None = None  # as their clock shows them
    groups: np.ndarray | None = None  # the codes of the plan's grouping
    notes: tuple[str, ...] = ()
    positions: np.ndarray | None = None  # the table's row for each value, if they were asked for
    ends: Ends | None = None  # if some rows are known only within an interval. The values then only stand in for them
    are_counts: bool = False  # whether the weights are, whatever the request says
    title: str = ""  # in the place of its name


def select(
    frame: pd.DataFrame,
    column: str | None = None,
    *,
    transform: str = "none",
    weights: str | None = None,
    last: int | None = None,
    where: tuple[str, ...] = (),
    missing: tuple[float, ...] = (),
    timezone: str | None = None,
    minus: str | None = None,
    per: str | None = None,
) -> Column:
    """Take a column oldest first, without its missing cells, transform it, filter it, and keep the last values.

    Unlike a dataset's series, it is always in time order and has its dates, as a backtest needs.
    A return spans the missing cells before it, but never a row that the filter removes. It has the date and the
    weight of its later row, and is kept if that row is.
    """
    request = Request(column, transform, weights, last=last, where=where, missing=missing, timezone=timezone)
    request = replace(request, minus=minus, per=per)
    name = default_column(frame) if column is None else find_column(frame, column)
    return exact_part(take(frame, name, request, plan_rows(frame, name, request, in_time=True)), "A backtest")


@dataclass(frozen=True)
class _Rows:
    """Arrays that are reordered and filtered together. None stands for one that the request does not need."""

    values: np.ndarray
    weights: np.ndarray | None = None
    dates: np.ndarray | None = None
    groups: np.ndarray | None = None
    kept: np.ndarray | None = None
    by_zero: np.ndarray | None = None
    series: np.ndarray | None = None
    positions: np.ndarray | None = None
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None
    before: np.ndarray | None = None  # the value before each in its series
    dates_before: np.ndarray | None = None

    def __getitem__(self, rows: slice | np.ndarray) -> "_Rows":
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = slice(None) if rows.all() else np.flatnonzero(rows)
        return replace(self, **{name: array[rows] for name, array in vars(self).items() if array is not None})


def take(frame: pd.DataFrame, name: str, request: Request, plan: RowPlan, with_positions: bool = False) -> Column:
    """The values of one column, for all groups together."""
    rule, notes = TRANSFORMS[request.transform], list(plan.notes)
    if (ends := _usable_ends(frame, name, request, notes)) is None:
        values, quantity, by_zero = measure(frame, name, request)
    else:
        values, by_zero = np.zeros(len(frame)), None
        quantity = NUMBER if rule.needs_positive else quantity_of(frame, name, request.timezone)
    title, codes = request.formula(name), () if request.is_derived else request.missing
    rows = _Rows(
        values,
        weights=None if request.weights is None else weights_of(frame, request.weights),
        dates=plan.timeline.dates if plan.timeline else None,
        groups=plan.grouping.codes if plan.grouping else None,
        kept=plan.kept,
        by_zero=by_zero,
        series=series_codes(plan.apart) if plan.apart and rule.ordered else None,
        positions=np.arange(len(frame)) if with_positions else None,
    )
    if ends is not None:
        rows = rows if ends.positions is None else replace(rows[ends.positions], weights=ends.counts)
        rows = replace(rows, values=ends.stand_ins, lower=ends.lower, upper=ends.upper)
    rows = rows if plan.order is None or (ends and ends.counts is not None) else rows[plan.order]
    if rows.by_zero is not None:
        notes += zero_divisor_notes(
            int((rows.by_zero if rows.kept is None else rows.by_zero & rows.kept).sum()), request
        )
        rows = rows[~rows.by_zero]
    rows = _without_gaps(rows, title, codes, notes)
    if len(rows.values) <= rule.ordered:
        raise KdevizError(f"{quoted(title)} has {counted(len(rows.values), 'number')}, too few. Choose another column.")
    if rule.ordered:
        rows = _with_those_before(rows)
    if rows.kept is not None:
        rows = replace(rows, kept=None)[rows.kept]
    if request.last is not None:
        rows = _last(rows, request.last, notes)
    clock = timezone_of(frame, plan.timeline.columns[0], request.timezone) if plan.timeline else None
    if rule.needs_positive:  # an interval may start at 0
        _require_positive(rows if rows.upper is None else replace(rows, values=rows.upper), title, rule.label, clock)
    if rows.dates_before is not None and (repeats := int(np.sum(rows.dates == rows.dates_before))):
        notes.append(f"Found {counted(repeats, 'repeated date')}. If the table holds several series, split it first.")
    if rows.weights is not None and (unweighted := np.isnan(rows.weights)).any():
        notes.append(f"Skipped {counted(int(unweighted.sum()), 'value')} with no weight in {quoted(request.weights)}.")
        rows = rows[~unweighted]
    with np.errstate(divide="ignore" if ends else "warn"):
        values = rule.apply(rows.values, rows.values if rows.before is None else rows.before)
    label = quantity.label(request.phrase(ends.title or name if ends else name))
    dates = None if rows.dates is None else on_clock(rows.dates, clock)
    column = Column(name, label, quantity, values, rows.weights, dates, rows.groups, tuple(notes), rows.positions)
    return column if ends is None else _with_ends(column, rows, ends, request)


def _usable_ends(frame: pd.DataFrame, name: str, request: Request, notes: list[str]) -> RowEnds | None:
    """An interval has no difference or ratio. Cells such as <20 are then missing; other intervals are refused."""
    if (ends := ends_of(frame, name, request)) is None:
        return None
    if not (request.is_derived or TRANSFORMS[request.transform].ordered):
        notes += ends.notes
        return ends
    if request.up_to or request.event or frame[name].dtype.kind == "O" or ends.counts is not None:
        raise KdevizError(f"Values that are known only within an interval have no {request.phrase(name)}.")
    notes.append(f"Cells such as <20 in {quoted(name)} have no {request.phrase(name)}, and count as missing.")
    return None


def _with_ends(column: Column, rows: _Rows, ends: RowEnds, request: Request) -> Column:
    assert rows.lower is not None and rows.upper is not None
    lower, upper, notes = rows.lower, rows.upper, column.notes
    if request.transform == "log":
        with np.errstate(divide="ignore"):
            lower, upper = np.log(np.maximum(lower, 0)), np.log(upper)
    are_counts = ends.counts is not None and not (np.nan_to_num(ends.counts) % 1).any()
    if ends.counts is not None and not are_counts:
        notes += ("The counts are not whole numbers, so each bin counts as one row for the intervals and tests.",)
    elif ends.counts is None and (vague := int((lower < upper).sum())):
        how = "were still running" if request.event else "are known only beyond a limit or within an interval"
        notes += (f"{vague:,} of the {counted(len(lower), 'row')} of {quoted(column.name)} {how}. {ALLOWED_FOR}",)
    return replace(
        column, ends=Ends(lower, upper, column.weights), are_counts=are_counts, title=ends.title, notes=notes
    )


def exact_part(column: Column, user: str) -> Column:
    """For a `user` that cannot allow for intervals, such as "A backtest"."""
    if column.ends is None:
        return column
    exact, cause = column.ends.lower == column.ends.upper, f"{user} needs exact values"
    if not exact.any():
        raise KdevizError(f"{cause}, and those of {quoted(column.name)} are known only within intervals.")
    arrays = {name: own[exact] for name, own in vars(column).items() if isinstance(own, np.ndarray)}
    note = (
        f"{cause}. It leaves out {counted(int((~exact).sum()), 'row')} of {quoted(column.name)}, and is biased by that."
    )
    notes = [one for one in column.notes if not one.endswith(ALLOWED_FOR)] + [note] * (not exact.all())
    return replace(column, **arrays, ends=None, notes=tuple(notes))


def measure(frame: pd.DataFrame, name: str, request: Request) -> tuple[np.ndarray, Quantity, np.ndarray | None]:
    """The floats to transform, the quantity that will come of them, and any mask of the rows whose divisor is 0."""
    rule, quantity = TRANSFORMS[request.transform], quantity_of(frame, name, request.timezone)
    values, quantity, by_zero = (
        derive(frame, name, request) if request.is_derived else (floats(frame, name), quantity, None)
    )
    if quantity.has_a_zero:
        return values, NUMBER if rule.needs_positive else quantity, by_zero
    if rule.needs_positive:
        raise KdevizError(
            f"Cannot take the {rule.label.lower()} of {quoted(name)}: a {quantity.kind} has no natural zero. "
            "Choose the transform differences or none."
        )
    return (DURATION.to_floats(elapsed(frame[name])), DURATION, None) if rule.ordered else (values, quantity, None)


def weights_of(frame: pd.DataFrame, column: str) -> np.ndarray:
    name = find_column(frame, column)
    if not (quantity := quantity_of(frame, name)).has_a_zero:
        raise KdevizError(f"{quoted(name)} is not a column of numbers: a {quantity.kind} cannot be a weight.")
    return floats(frame, name)


def _without_gaps(rows: _Rows, name: str, codes: tuple[float, ...], notes: list[str]) -> _Rows:
    """Only the gaps in rows that the filter keeps are worth a note."""
    present = np.isfinite(rows.values)
    for code in codes:
        present &= ~is_code(rows.values, code)
    if present.all():
        return rows
    gaps = rows.values[~present if rows.kept is None else ~present & rows.kept]
    for count, noun in ((np.isnan(gaps).sum(), "missing value"), (np.isinf(gaps).sum(), "infinite value")):
        if count:
            share = count / (len(present) if rows.kept is None else rows.kept.sum())
            note = f"Skipped {counted(int(count), noun)} in {quoted(name)}"
            notes.append(
                Aside(f"{note}.") if share < NOTABLE_GAPS else f"{note}. That is {percent(share)} of the rows."
            )
    for code in codes:
        if count := is_code(gaps, code).sum():
            notes.append(f"Skipped {counted(int(count), 'value')} of {code:.12g} in {quoted(name)} as missing.")
    return rows[present]


def _with_those_before(rows: _Rows) -> _Rows:
    """Every row but the first of its series, with the value before it."""
    later: slice | np.ndarray = slice(1, None)
    earlier: slice | np.ndarray = slice(None, -1)
    if rows.series is not None:
        previous = pd.Series(np.arange(len(rows.values))).groupby(rows.series).shift(fill_value=-1).to_numpy()
        later = np.flatnonzero(previous >= 0)
        earlier = previous[later]
    dates_before = None if rows.dates is None else rows.dates[earlier]
    return replace(rows[later], series=None, before=rows.values[earlier], dates_before=dates_before)


def _last(rows: _Rows, last: int, notes: list[str]) -> _Rows:
    """The last values of each group."""
    if rows.groups is None:
        if last > len(rows.values):
            notes.append(f"The last {last:,} values were asked for, but there are only {len(rows.values):,}.")
        return rows[-last:]
    sizes = np.bincount(rows.groups)
    if short := int(((sizes > 0) & (sizes < last)).sum()):
        notes.append(f"The last {last:,} values were asked for, but there are fewer in {counted(short, 'group')}.")
    return rows[pd.Series(rows.groups).groupby(rows.groups).cumcount(ascending=False).to_numpy() < last]


def _require_positive(rows: _Rows, name: str, label: str, clock: str | None) -> None:
    """A return needs the value before it too."""
    for values, dates in ((rows.values, rows.dates), (rows.before, rows.dates_before)):
        if values is not None and (wrong := values <= 0).any():
            first = int(wrong.argmax())
            day = ""
            if dates is not None and not np.isnat(dates[first]):
                day = f" on {on_clock(dates[first], clock).astype('M8[D]')}"
            raise KdevizError(
                f"Cannot take the {label.lower()} of {quoted(name)}: it has {counted(int(wrong.sum()), 'value')} of "
                f"zero or less (first: {values[first]:g}{day}). Choose the transform differences or none."
            )
