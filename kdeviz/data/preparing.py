"""From a table and a request to the prepared samples that are drawn together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column, take
from kdeviz.data.datasets import Dataset, LabelledSample, sample_quantity
from kdeviz.data.facets import MOST_PANELS, Crossed
from kdeviz.data.groups import MOST_GROUPS, Grouping, rows_of_groups
from kdeviz.data.request import BY_MEDIAN, Request, RowPlan, plan_rows
from kdeviz.data.roles import default_column
from kdeviz.data.values import find_column
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.intervals.sample import sample_of
from kdeviz.estimation.samples.sample import MaybeConstant
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import counted, listed, quoted

MOST_SERIES = 12  # columns that are compared
MOST_IN_A_TITLE = 3  # of their names
SMALL_GROUP = 20  # with fewer normal values, the standard error at the curve's top is over a quarter of its height
MOST_FAILURE_NOTES = 3  # series that are not drawn and each get a note; more share one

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
        found = grouping.codes_of(_with_their_parts(self.request.order))
        named = self._named({label: code for label, code in found.items() if sizes[code]}, quoted(grouping.column))
        self.first, self.groups = list(named.values()), int(np.count_nonzero(sizes))
        return self.largest(grouping, sizes, noun, self.request.most_groups, named)

    def largest(
        self, grouping: Grouping, sizes: np.ndarray, noun: str, most: int, named: Mapping[str, int]
    ) -> list[int]:
        by_size, first = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)], list(named.values())
        wanted = np.append(first, by_size[~np.isin(by_size, first)]).astype(np.intp)
        if len(rest := wanted[most:]):
            which = f"the largest {most:,}"
            if small := [
                label for label, code in named.items() if code in wanted[:most] and code not in by_size[:most]
            ]:
                which = f"{listed(small, 3)} and the largest {most - len(small):,}"
            self.notes.append(
                f"{quoted(grouping.column)} has {len(by_size):,} groups, and {which} are drawn. "
                f"Left out: {counted(len(rest), 'group')} with {counted(int(sizes[rest].sum()), noun)}."
            )
        return wanted[:most].tolist()

    def _named(self, codes: Mapping[str, int], owner: str) -> dict[str, int]:
        """Those that the request's order names. A text that is no label may be several, with commas between."""
        asked = [one for text in self.request.order for one in ([text] if text in codes else _parts(text))]
        if (absent := [label for label in asked if label not in codes]) and self.request.order != BY_MEDIAN:
            self.notes.append(f"The order names {listed(absent, 3)}, but {owner} has no such rows here.")
        return {label: codes[label] for label in asked if label in codes}

    def add_groups(self, grouping: Grouping, codes: Iterable[int], make: Callable[[int, str], LabelledSample]) -> None:
        """Each is made from its code and label."""
        drawn = self.made(grouping, codes, make)
        order = self.in_order(grouping, list(drawn), lambda code: _median(drawn[code]))
        self.series = [replace(drawn[code], colour=int(grouping.ranks[code])) for code in order]

    def made(
        self, grouping: Grouping, codes: Iterable[int], make: Callable[[int, str], LabelledSample]
    ) -> dict[int, LabelledSample]:
        return {
            code: replace(
                series,
                group=grouping.value(code),
                unlabelled=code == len(grouping.values),
                small=series.sample.effective_n < SMALL_GROUP,
            )
            for code in codes
            if (series := self.add(label := grouping.label(code), partial(make, code, label)))
        }

    def in_order(self, grouping: Grouping, codes: list[int], median: Callable[[int], float]) -> list[int]:
        """After the first, they go by their labels or, failing that or if asked, by median."""
        natural = None if self.request.order == BY_MEDIAN else grouping.natural_order(codes)
        self.in_natural_order = bool(natural) and not self.first
        order = natural or sorted(
            codes, key=lambda one: (one == len(grouping.values), median(one), grouping.label(one))
        )
        return [code for code in dict.fromkeys([*self.first, *order]) if code in codes]

    def order_columns(self) -> None:
        """Each keeps its colour."""
        if len(self.series) > 1:
            series = [replace(one, colour=place) for place, one in enumerate(self.series)]
            first = self._named({one.label: place for place, one in enumerate(series)}, "the chart").values()
            others = sorted(series, key=_median) if self.request.order == BY_MEDIAN else series
            self.series = list(dict.fromkeys([*(series[place] for place in first), *others]))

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
        names = [
            one.title or one.name if quantity else Quantity(unit=one.quantity.unit).label(one.name)
            for one in self.columns
        ]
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
    if len(names) > 1 and (request.up_to or request.event):
        raise KdevizError("up_to and event are about one column. Give either them or columns to compare.")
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
        elif isinstance(plan.grouping, Crossed):
            _add_cells(builder, column, column.groups, plan.grouping)
        else:
            _add_groups(builder, column, column.groups, plan.grouping)
    if plan.grouping is None:
        builder.order_columns()
    return builder.dataset(table, plan)


def _add_groups(builder: DatasetBuilder, column: Column, codes: np.ndarray, grouping: Grouping) -> None:
    sizes = np.bincount(codes, minlength=len(grouping.values) + 1)
    largest = builder.largest_groups(grouping, sizes, "value")
    rows = dict(zip(largest, rows_of_groups(codes, largest, len(sizes)), strict=True))
    builder.add_groups(grouping, largest, lambda code, label: _series(label, column, rows[code], builder))


def _add_cells(builder: DatasetBuilder, column: Column, codes: np.ndarray, cells: Crossed) -> None:
    """Panel by panel, with the groups in one order in all."""
    sizes, (of_groups, of_panels) = np.bincount(codes, minlength=len(cells.values)), cells.parts

    def sizes_by(parts: np.ndarray, grouping: Grouping) -> np.ndarray:
        return np.bincount(parts, sizes, len(grouping.values) + 1).astype(np.intp)

    groups = builder.largest_groups(cells.groups, sizes_by(of_groups, cells.groups), "value")
    if cells.groups is cells.panels:
        panels = groups
    else:
        most = min(MOST_PANELS, MOST_GROUPS // len(groups))
        panels = builder.largest(cells.panels, sizes_by(of_panels, cells.panels), "value", most, {})
    wanted = np.flatnonzero((sizes > 0) & np.isin(of_groups, groups) & np.isin(of_panels, panels)).tolist()
    rows = dict(zip(wanted, rows_of_groups(codes, wanted, len(sizes)), strict=True))
    drawn = builder.made(cells, wanted, lambda code, label: _series(label, column, rows[code], builder))

    def median(group: int) -> float:
        own = [column.values[rows[code]] for code in drawn if of_groups[code] == group]
        return float(np.median(np.concatenate(own))) if own else np.inf

    groups = builder.in_order(cells.groups, groups, median)
    by_label = sorted(panels, key=lambda code: (code == len(cells.panels.values), cells.panels.label(code).casefold()))
    panels = groups if cells.groups is cells.panels else cells.panels.natural_order(panels) or by_label
    order = sorted(drawn, key=lambda code: (panels.index(of_panels[code]), groups.index(of_groups[code])))
    colours = cells.groups.ranks[of_groups]
    builder.series = [replace(drawn[code], colour=int(colours[code]), cell=cells.cell(code)) for code in order]
    builder.groups = int(np.count_nonzero(sizes))


def _median(series: LabelledSample) -> float:
    return float(series.sample.quantile(0.5))


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _with_their_parts(texts: Sequence[str]) -> list[str]:
    return [*texts, *(part for text in texts for part in _parts(text))]


def _series(label: str, column: Column, rows: slice | np.ndarray, builder: DatasetBuilder) -> LabelledSample:
    values, weights = column.values[rows], None if column.weights is None else column.weights[rows]
    kind, quantity = (
        "frequency" if column.are_counts else builder.request.weight_kind,
        sample_quantity(builder.quantity),
    )
    if column.ends is not None:
        return LabelledSample(label, sample_of(column.ends.take(rows), kind, quantity), column.name, values, weights)
    sample = MaybeConstant(values, weights, kind, quantity=quantity)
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
