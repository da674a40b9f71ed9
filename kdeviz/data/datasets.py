"""From a table and a request to the prepared samples that are drawn together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column, take
from kdeviz.data.groups import Grouping, rows_of_groups
from kdeviz.data.request import Request, RowPlan, plan_rows
from kdeviz.data.roles import default_column
from kdeviz.data.values import find_column, floats
from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.reading.cells.missing_codes import missing_code
from kdeviz.wording import counted, listed, quoted

MOST_SERIES = 12  # columns that are compared
MOST_IN_A_TITLE = 3  # of their names
SMALL_GROUP = 20  # with fewer normal values, the standard error at the curve's top is over a quarter of its height
MOST_FAILURE_NOTES = 3  # series that are not drawn and each get a note; more share one


@dataclass(frozen=True, eq=False)
class LabelledSample:
    label: str
    sample: Sample
    column: str | None = None
    values: np.ndarray | None = None  # what the sample was made of; None for one that came prepared
    weights: np.ndarray | None = None  # as the table has them, and so comparable between groups
    group: Any = None  # the value that its rows have in the group column, or pandas' number for their period
    unlabelled: bool = False  # the group of the rows that have no label
    small: bool = False  # a group with too few values for its curve to mean much
    colour: int | None = None  # a group's place in the palette, whatever the column and the filter
    derived: dict[Any, Any] = field(default_factory=dict)  # results that depend on the sample alone


class RowCount(NamedTuple):
    kept: int
    total: int


@dataclass(frozen=True, eq=False)
class Dataset:
    """Never changed once made, so visitors who ask for the same thing share one."""

    label: str
    series: tuple[LabelledSample, ...]
    notes: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    request: Request = field(default_factory=Request)
    quantity: Quantity = NUMBER
    plan: RowPlan = field(default_factory=RowPlan)
    in_natural_order: bool = False  # whether groups stand in an order that their labels have, and not by median
    groups: int = 0  # that have rows, whether or not they are drawn

    @property
    def period(self) -> str | None:
        """The period that the rows were split by, whether asked for or chosen."""
        return self.plan.grouping.period if self.plan.grouping else None

    @property
    def timezone(self) -> str | None:
        """The clock of the dates that are drawn, split or filtered, whether asked for or their own."""
        users = (self.quantity, self.plan.grouping, *self.plan.checks)
        return next((user.timezone for user in users if user and user.timezone), None)

    @cached_property
    def rows(self) -> RowCount:
        """How many of the table's rows meet the conditions."""
        total = self.series[0].sample.n if self.table is None else len(self.table)
        return RowCount(total if self.plan.kept is None else int(np.count_nonzero(self.plan.kept)), total)

    @cached_property
    def pooled(self) -> Sample:
        """All the series as one sample."""
        if len(self.series) == 1:
            return self.series[0].sample
        values = np.concatenate([series.values for series in self.series if series.values is not None])
        weights = [series.weights for series in self.series if series.weights is not None]
        kind, quantity = self.request.weight_kind, sample_quantity(self.quantity)
        return MaybeConstant(values, np.concatenate(weights) if weights else None, kind, quantity=quantity)

    @cached_property
    def suspected_code(self) -> float | None:
        """A value in the drawn columns that seems to stand for "no value", and is not yet in `request.missing`."""
        if self.table is None:
            return None
        names = dict.fromkeys(series.column for series in self.series if series.column)
        numeric = (floats(self.table, name) for name in names if self.table[name].dtype.kind in "iuf")
        codes = (missing_code(values, without=self.request.missing) for values in numeric)
        return next((code for code in codes if code is not None), None)

    def first_in_the_table(self) -> LabelledSample:
        """The group whose rows begin first, or else the first column."""
        return self._first_by(self.plan.grouping)

    def _first_by(self, grouping: Grouping | None) -> LabelledSample:
        if grouping is None:
            return self.series[0]
        codes = grouping.codes_of([series.label for series in self.series])
        starts = {label: int(np.argmax(grouping.codes == code)) for label, code in codes.items()}
        return min(self.series, key=lambda series: starts.get(series.label, np.inf))

    def with_rows(self) -> tuple["Dataset", str]:
        """For what needs other columns too: itself or, of data beyond memory, a draw and a sentence that says so."""
        return self, ""


def sample_quantity(axis: Quantity) -> Quantity:
    """For the samples on an axis: their estimates give dates or times if it has such, but leave a unit to the axis."""
    return NUMBER if axis.kind == "number" else axis


# A dataset keeps its table alive, so the table's id cannot be reused while the entry exists.
_IN_USE: WeakValueDictionary[tuple[int, Request], Dataset] = WeakValueDictionary()


def prepare(table: pd.DataFrame, request: Request) -> Dataset:
    """The samples that a request names. One that cannot be estimated is named in a note, if others remain."""
    return in_use_or_made(table, request, _prepare)


def in_use_or_made(table: Any, request: Request, make: Callable[[Any, Request], Dataset]) -> Dataset:
    """Visitors who ask the same of one table, in memory or partitioned, get one dataset for as long as any holds it."""
    key = id(table), request
    return _IN_USE.get(key) or _IN_USE.setdefault(key, make(table, request))


@dataclass
class DatasetBuilder:
    """The columns and series of a dataset in the making, and why others are left out."""

    request: Request
    columns: list[Column] = field(default_factory=list)
    series: list[LabelledSample] = field(default_factory=list)
    failures: dict[str, KdevizError] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    in_natural_order: bool = False
    first: list[int] = field(default_factory=list)  # the codes of the groups that the request's order names
    groups: int = 0

    @property
    def quantity(self) -> Quantity:
        """What the shared axis measures, once all the columns are taken."""
        return _shared_quantity(self.columns) or NUMBER

    def take(self, name: str, make: Callable[[], Column]) -> None:
        try:
            _require_one_axis(column := make(), self.columns)
        except KdevizError as error:
            self.failures[name] = error
            return
        self.columns.append(column)
        self.notes += column.notes

    def add(self, label: str, make: Callable[[], LabelledSample]) -> LabelledSample | None:
        try:
            self.series.append(make())
        except KdevizError as error:
            self.failures[label] = error
            return None
        return self.series[-1]

    def largest_groups(self, grouping: Grouping, sizes: np.ndarray, noun: str) -> list[int]:
        """The codes of as many as can be drawn. `noun` says what their sizes count."""
        most, by_size = self.request.most_groups, np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        found = {label: code for label, code in grouping.codes_of(self.request.order).items() if sizes[code]}
        if absent := [label for label in self.request.order if label not in found]:
            self.notes.append(
                f"The order names {listed(absent, 3)}, but {quoted(grouping.column)} has no such rows here."
            )
        self.first, self.groups = list(found.values()), len(by_size)
        wanted = np.append(self.first, by_size[~np.isin(by_size, self.first)]).astype(np.intp)
        if len(rest := wanted[most:]):
            which = f"the largest {most:,}"
            if small := [
                label for label, code in found.items() if code in wanted[:most] and code not in by_size[:most]
            ]:
                which = f"{listed(small, 3)} and the largest {most - len(small):,}"
            self.notes.append(
                f"{quoted(grouping.column)} has {len(by_size):,} groups, and {which} are drawn. "
                f"Left out: {counted(len(rest), 'group')} with {counted(int(sizes[rest].sum()), noun)}."
            )
        return wanted[:most].tolist()

    def add_groups(self, grouping: Grouping, codes: Iterable[int], make: Callable[[int, str], LabelledSample]) -> None:
        """Each is made from its code and label. After the first, they go by their labels, or failing that by median."""
        drawn: dict[int, LabelledSample] = {}
        for code in codes:
            if series := self.add(label := grouping.label(code), partial(make, code, label)):
                drawn[code] = replace(
                    series,
                    group=grouping.value(code),
                    unlabelled=code == len(grouping.values),
                    small=series.sample.effective_n < SMALL_GROUP,
                    colour=int(grouping.ranks[code]),
                )
        natural = grouping.natural_order(list(drawn))
        order = natural or sorted(
            drawn, key=lambda code: (drawn[code].unlabelled, float(drawn[code].sample.quantile(0.5)), drawn[code].label)
        )
        order = [code for code in dict.fromkeys([*self.first, *order]) if code in drawn]
        self.series, self.in_natural_order = [drawn[code] for code in order], bool(natural) and not self.first

    def failure(self, name: str) -> KdevizError:
        return next(iter(self.failures.values()), KdevizError(f"No value of {quoted(name)} is left to draw."))

    def dataset(self, table: pd.DataFrame | None, plan: RowPlan) -> Dataset:
        if not self.series:
            raise self.failure(self.columns[0].name if self.columns else "")
        series, notes = tuple(self.series), tuple(dict.fromkeys(self.notes + self._failure_notes()))
        of_groups = self.in_natural_order, self.groups
        return Dataset(self._title(), series, notes, table, self.request, self.quantity, plan, *of_groups)

    def _title(self) -> str:
        """Of the axis. Columns whose units differ each show their own."""
        quantity = _shared_quantity(self.columns)
        names = [one.name if quantity else Quantity(unit=one.quantity.unit).label(one.name) for one in self.columns]
        phrase = self.request.phrase(", ".join(names) if len(names) <= MOST_IN_A_TITLE else f"{len(names)} columns")
        return quantity.label(phrase) if quantity else phrase

    def _failure_notes(self) -> list[str]:
        if len(self.failures) <= MOST_FAILURE_NOTES:
            return [f"{quoted(label)} is not drawn. {error}" for label, error in self.failures.items()]
        first = next(iter(self.failures.values()))
        return [f"{listed(list(self.failures), MOST_FAILURE_NOTES)} are not drawn. For the first: {first}"]


def columns_asked(table: pd.DataFrame, request: Request) -> list[str]:
    """As the table spells them. A split has only the first."""
    first = default_column(table) if request.column is None else find_column(table, request.column)
    others = [find_column(table, name) for name in request.compare]
    if request.subject is not None:
        find_column(table, request.subject)
    names = [first] if request.group is not None else list(dict.fromkeys([first, *others]))
    if len(names) > MOST_SERIES:
        raise KdevizError(f"At most {MOST_SERIES} columns can be compared, not {len(names)}.")
    return names


def _prepare(table: pd.DataFrame, request: Request) -> Dataset:
    names, builder = columns_asked(table, request), DatasetBuilder(request)
    plan = plan_rows(table, names[0], request)
    for name in names:
        builder.take(name, partial(take, table, name, request, plan))
    for column in builder.columns:
        if plan.grouping is None or column.groups is None:
            builder.add(column.name, partial(_series, column.name, column, slice(None), builder))
        else:
            _add_groups(builder, column, column.groups, plan.grouping)
    return builder.dataset(table, plan)


def _add_groups(builder: DatasetBuilder, column: Column, codes: np.ndarray, grouping: Grouping) -> None:
    sizes = np.bincount(codes, minlength=len(grouping.values) + 1)
    largest = builder.largest_groups(grouping, sizes, "value")
    rows = dict(zip(largest, rows_of_groups(codes, largest, len(sizes)), strict=True))
    builder.add_groups(grouping, largest, lambda code, label: _series(label, column, rows[code], builder))


def _series(label: str, column: Column, rows: slice | np.ndarray, builder: DatasetBuilder) -> LabelledSample:
    values, weights = column.values[rows], None if column.weights is None else column.weights[rows]
    sample = MaybeConstant(values, weights, builder.request.weight_kind, quantity=sample_quantity(builder.quantity))
    return LabelledSample(label, sample, column.name, values, weights)


def _shared_quantity(columns: list[Column]) -> Quantity | None:
    quantity = columns[0].quantity
    if quantity.kind == "date":  # one axis has one clock
        return next((column.quantity for column in columns if column.quantity.timezone), quantity)
    return quantity if all(column.quantity == quantity for column in columns) else None


def _require_one_axis(column: Column, others: list[Column]) -> None:
    """Durations are numbers of seconds, but a date or a time of day can be compared only with its like."""
    kinds = {other.quantity.kind for other in [column, *others[:1]]}
    if len(kinds) > 1 and kinds != {"number", "duration"}:
        raise KdevizError(f"A {column.quantity.kind} cannot share an axis with a {others[0].quantity.kind}.")
