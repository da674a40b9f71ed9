"""Which values of a table are wanted, and what that means for its rows: which are kept, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from kdeviz.data.conditions import Check, make_checks
from kdeviz.data.facets import MOST_PANELS, crossed
from kdeviz.data.groups import MOST_GROUPS, Grouping, group_rows
from kdeviz.data.roles import group_columns
from kdeviz.data.timeline import Timeline, find_timeline, unread_dates
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import codes_in, find_column, timezone_of, written_timezone
from kdeviz.errors import KdevizError, require_choice
from kdeviz.reading.tables.joining import FILE
from kdeviz.timezones import find_timezone
from kdeviz.wording import Aside, counted, listed, quoted

BY_MEDIAN = ("median",)  # as an order


@dataclass(frozen=True)
class Request:
    """Which values of a table are wanted."""

    column: str | None = None
    transform: str = "none"
    weights: str | None = None
    weight_kind: str = "sampling"
    last: int | None = None
    compare: tuple[str, ...] = ()  # further columns
    group: str | None = None  # or a column to split by
    period: str | None = None  # for a group that holds dates; None for one that suits their span
    most_groups: int = MOST_GROUPS
    where: tuple[str, ...] = ()  # conditions that a row must meet
    missing: tuple[float, ...] = ()  # codes that stand for no value in the columns that are drawn
    timezone: str | None = None  # the clock for dates; None for the one that each column was written in
    subject: str | None = None  # a column that says whose each row is
    order: tuple[str, ...] = ()  # labels of groups that come first, and are drawn however small they are; or BY_MEDIAN
    minus: str | None = None  # a column to subtract
    per: str | None = None  # and one to divide by, before any transform
    up_to: str | None = None  # the column of upper ends, if each value is known only to lie within an interval
    event: str | None = None  # a column or a condition that holds where a lifetime's end was seen
    bins: bool = True  # whether a table of bins stands for the values that it counts
    facet: str | None = None  # a second column to split by, into panels. If it is the `group`, each has its own

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORMS)
        if self.last is not None and not _is_count(self.last):
            raise KdevizError(f"last must be a whole number of values, 1 or more, not {self.last!r}.")
        if not (_is_count(self.most_groups) and self.most_groups <= MOST_GROUPS):
            raise KdevizError(f"From 1 to {MOST_GROUPS} groups can be drawn, not {self.most_groups!r}.")
        for name in ("where", "missing", "order", "compare"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str | Real) else tuple(given or ()))
        if not all(isinstance(code, Real) and np.isfinite(float(code)) for code in self.missing):
            raise KdevizError(f"missing must be numbers that stand for no value, such as -999, not {self.missing!r}.")
        if self.facet is not None and self.compare:
            raise KdevizError("A facet splits one column into panels. Give either it or columns to compare.")
        object.__setattr__(self, "group", self.facet if self.group is None else self.group)
        if self.timezone is not None:
            object.__setattr__(self, "timezone", find_timezone(self.timezone))

    def of_column(self, frame: pd.DataFrame, name: str) -> "Request":
        """For the plain values of any column, in the same rows."""
        codes = self.missing if name in (self.column, *self.compare) else codes_in(frame, name, self.missing)
        return Request(name, where=self.where, missing=codes, timezone=self.timezone)

    @property
    def is_derived(self) -> bool:
        return self.minus is not None or self.per is not None

    @property
    def is_plain(self) -> bool:
        """Whether the values are the column's own cells."""
        return self.transform == "none" and not self.is_derived

    def formula(self, name: str) -> str:
        """Such as '(after − before) / before'."""
        if self.minus is not None:
            name = f"{name} − {self.minus}" if self.per is None else f"({name} − {self.minus})"
        return name if self.per is None else f"{name} / {self.per}"

    def phrase(self, name: str) -> str:
        """For the values that are made of this column, such as 'log of price / area'."""
        return TRANSFORMS[self.transform].phrase.format(self.formula(name))

    @property
    def order_matters(self) -> bool:
        return TRANSFORMS[self.transform].ordered or self.last is not None


def _is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1


@dataclass(frozen=True, eq=False)
class RowPlan:
    """What a request does to the rows, whichever column is then taken from them."""

    checks: tuple[Check, ...] = ()
    kept: np.ndarray | None = None  # a mask of the rows that pass the checks
    grouping: Grouping | None = None
    apart: tuple[Grouping, ...] = ()  # columns that tell series apart: no return leads from one label to another
    timeline: Timeline | None = None
    order: np.ndarray | None = None  # the rows' positions, oldest first; None for all as they stand
    notes: tuple[str, ...] = ()


def plan_rows(frame: pd.DataFrame, name: str, request: Request, in_time: bool = False) -> RowPlan:
    """The rows are put in time order where the request depends on it, or if `in_time`."""
    checks = make_checks(frame, request.where, request.timezone)
    notes = tuple(check.remark for check in checks if check.remark) + clock_notes(frame, name, request, checks)
    kept = np.logical_and.reduce([check.passes(frame) for check in checks]) if checks else None
    if kept is not None and not kept.any():
        raise no_row_meets(len(frame), request.where, notes)
    splits = _splits(frame, request, kept)
    grouping = None if not splits else splits[0] if request.facet is None else crossed(splits[0], splits[-1])
    plan = RowPlan(checks, kept, grouping, notes=notes)
    if not (request.order_matters or in_time):
        return plan
    timeline = find_timeline(frame, name if frame[name].dtype.kind == "M" else None)
    if timeline and not timeline.certain and name in timeline.columns:
        timeline = None
    if timeline is None and request.order_matters and len(frame) and (unread := unread_dates(frame)):
        notes += (f"{quoted(unread)} could not be read as dates, so the first row was taken for the oldest.",)
    apart = tuple(one for one in splits if frame[one.column].dtype.kind != "M" and not one.period)
    if frame.attrs.get("files") and FILE in frame and FILE not in [one.column for one in apart]:
        apart += (group_rows(frame, FILE),)
    if timeline and TRANSFORMS[request.transform].ordered and frame[name].dtype.kind != "M":
        apart += (series := _series_in(frame, checks, timeline, apart))
        if unasked := [one.column for one in series if one.column not in {check.column for check in checks}]:
            notes += (f"The dates repeat for each {listed(unasked)}, so changes are taken within each.",)
    plan = replace(plan, apart=apart, timeline=timeline, notes=notes)
    return _oldest_first(plan, timeline, request.order_matters) if timeline else plan


def _splits(frame: pd.DataFrame, request: Request, kept: np.ndarray | None) -> list[Grouping]:
    """The groups and any panels, or one for both. More numbers than there can be panels split into quartiles."""
    asked = {} if request.group is None else {find_column(frame, request.group): request.period}
    if request.facet is not None and not asked.get(facet := find_column(frame, request.facet)):
        asked[facet] = (
            "quartile" if frame[facet].dtype.kind in "iufm" and frame[facet].nunique() > MOST_PANELS else None
        )
    return [group_rows(frame, name, period, kept, request.timezone) for name, period in asked.items()]


def no_row_meets(rows: int, where: Sequence[str], notes: Sequence[str]) -> KdevizError:
    cause = f"None of the {counted(rows, 'row')} meets {listed(where, 6)}."
    return KdevizError(" ".join([cause, *notes, "Loosen the filter."]))


def clock_notes(frame: pd.DataFrame, name: str, request: Request, checks: tuple[Check, ...]) -> tuple[str, ...]:
    """A sentence that names the clock of each column of dates that is drawn, split by or filtered."""
    used = [name, *(check.column for check in checks)]
    used += [find_column(frame, split) for split in (request.group, request.facet) if split is not None]
    notes = list[str]()
    for column in dict.fromkeys(used):
        if zone := timezone_of(frame, column, request.timezone):
            origin = _origin(zone, written_timezone(frame, column))
            notes.append(f"{quoted(column)} goes by the clock of {zone}. {origin}")
    if request.timezone and not notes:
        notes.append("The timezone changes nothing here: no dates with a time of day are drawn, split or filtered.")
    return tuple(notes)


def _origin(zone: str, written: str | None) -> str:
    if written is None:
        return "Its times name no zone, and were taken for UTC."
    return "Set timezone for another." if zone == written else f"It was written in {written}."


def _series_in(
    frame: pd.DataFrame, checks: tuple[Check, ...], timeline: Timeline, apart: tuple[Grouping, ...]
) -> tuple[Grouping, ...]:
    """The columns that are why dates repeat, as the symbols in a table of quotes. The filter's are tried first."""
    if not _repeats(timeline.moments, apart):
        return ()
    picked = tuple(group_rows(frame, name) for name in dict.fromkeys(one.column for one in checks if one.picks_labels))
    names = [name for name in group_columns(frame) if frame[name].dtype.kind == "O"] if timeline.certain else []
    others = sorted((group_rows(frame, name) for name in names), key=lambda one: len(one.values))
    for candidates in [*((one,) for one in picked), picked, *((one,) for one in others)]:
        if not any(one.period for one in candidates) and not _repeats(timeline.moments, apart + candidates):
            return candidates
    return ()


def _repeats(moments: np.ndarray, apart: tuple[Grouping, ...]) -> bool:
    if not apart and ((moments[1:] > moments[:-1]).all() or (moments[1:] < moments[:-1]).all()):
        return False
    table = pd.DataFrame({"moment": moments, "series": series_codes(apart)}).dropna()
    return bool(table.iloc[:1_000].duplicated().any() or table.duplicated().any())


def series_codes(apart: tuple[Grouping, ...]) -> np.ndarray:
    """A number for each row, the same where all these labels are."""
    codes = np.array(0)
    for grouping in apart:
        codes = codes * (len(grouping.values) + 1) + grouping.codes
    return codes


def _oldest_first(plan: RowPlan, timeline: Timeline, order_matters: bool) -> RowPlan:
    moments, order, names, notes = timeline.moments, None, listed(timeline.columns), list(plan.notes)
    if order_matters and timeline.dates is not None and (undated := np.isnat(moments)).any():
        notes.append(f"Skipped {counted(int(undated.sum()), 'row')} with no date in {names}.")
        order, moments = np.flatnonzero(~undated), moments[~undated]
    forward, backward = moments[1:] > moments[:-1], moments[1:] < moments[:-1]
    # Numbers that were taken for dates may turn the table round, but may shuffle it only if no two are the same.
    may_sort = timeline.certain or (timeline.dates is not None and backward.any() and not _repeats(moments, plan.apart))
    if may_sort:
        reverses = backward.sum() > 2 * forward.sum()
    else:
        series = np.broadcast_to(series_codes(plan.apart), timeline.moments.shape)
        series = series if order is None else series[order]
        reverses = order_matters and backward.any() and not (forward & (series[1:] == series[:-1])).any()
    sorts = may_sort and (forward if reverses else backward).any()
    if reverses or sorts:
        order = np.arange(len(moments)) if order is None else order
        order = order[::-1] if reverses else order  # first, since only this puts right the rows that share a date
        order = order[np.argsort(timeline.moments[order], kind="stable")] if sorts else order
        if order_matters:
            notes.append(Aside(f"The rows were put in order of {names}, oldest first."))
    return replace(plan, order=order, notes=tuple(notes))
