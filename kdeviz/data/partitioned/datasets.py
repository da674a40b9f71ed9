"""From a partitioned table and a request to the samples that are drawn, as data/preparing.py does in memory."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column, measure, weights_of
from kdeviz.data.conditions import has_range, make_checks
from kdeviz.data.datasets import Dataset, LabelledSample, RowCount, sample_quantity
from kdeviz.data.derived import zero_divisor_notes
from kdeviz.data.groups import Grouping, Split, choose_split, group_rows, periods_of, split_rows
from kdeviz.data.partitioned.summaries import Summaries, WantedSeries, summarise
from kdeviz.data.partitioned.surveys import MOST_COUNTED, Filter, census, drawn_rows, drawn_values, label_counts
from kdeviz.data.partitioned.table import PartitionedTable
from kdeviz.data.preparing import DatasetBuilder, columns_asked, in_use_or_made, prepare
from kdeviz.data.request import Request, RowPlan, clock_notes, no_row_meets
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import find_column, timezone_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.observations import Observations
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.estimation.samples.summary import SampleSummary
from kdeviz.quantities import Quantity
from kdeviz.reading.cells.missing_codes import missing_code
from kdeviz.wording import counted

NO_ORDER = "the rows in order, which a folder of Parquet files does not keep"
SEARCHED_FOR_CODES = 1_000  # order statistics, among which a code for "no value" is sought
BYTES_PER_CELL = 48  # of a summary, with its share of the pooled one


@dataclass(frozen=True, eq=False)
class PartitionedDataset(Dataset):
    """Its samples are summaries, and it has no `table`."""

    partitions: PartitionedTable = field(kw_only=True)
    summaries: Summaries = field(kw_only=True)

    @cached_property
    def rows(self) -> RowCount:
        return RowCount(self.summaries.kept_rows, self.partitions.rows)

    @cached_property
    def pooled(self) -> Sample:
        if len(self.series) == 1:
            return self.series[0].sample
        return _sample(self.summaries.pooled, self.request, self.quantity)

    @cached_property
    def suspected_code(self) -> float | None:
        if not self.request.is_plain or self.quantity.kind != "number":
            return None
        sample = self.pooled
        tails = sample.masses.values.take([1, len(sample.masses) - 2], mode="clip")  # beside the extremes
        values = np.union1d(tails, sample.order_statistics(SEARCHED_FOR_CODES))
        return missing_code(values, without=self.request.missing)

    def first_in_the_table(self) -> LabelledSample:
        grouping = self.plan.grouping
        return self._first_by(grouping and group_rows(self.partitions.preview, grouping.column, grouping.period))

    def with_rows(self) -> tuple[Dataset, str]:
        drawn, remark = draw_of(self.partitions, self.request)
        return prepare(drawn, replace(self.request, period=self.period)), remark


def draw_of(table: PartitionedTable, request: Request) -> tuple[pd.DataFrame, str]:
    """Rows that meet its conditions, and a sentence if they are not all."""
    _require_no_order(request)
    drawn, kept = drawn_rows(table, _filter_of(request))
    if not kept:
        raise no_row_meets(table.rows, request.where, ())
    return drawn, f"This is from {len(drawn):,} of the {kept:,} rows, drawn at random." * (len(drawn) < kept)


def _require_no_order(request: Request) -> None:
    if request.order_matters:
        transform = TRANSFORMS[request.transform]
        raise KdevizError(
            f"{transform.label if transform.ordered else 'The last values'} need {NO_ORDER}. "
            "Compute that column beforehand, or open one file."
        )


def prepare_partitioned(table: PartitionedTable, request: Request) -> Dataset:
    """It may wait for passes, which the current watcher hears of."""
    return in_use_or_made(table, request, _prepare)


def _prepare(table: PartitionedTable, request: Request) -> Dataset:
    """Whatever is wrong with the request itself shows on the preview, before any pass."""
    _require_no_order(request)
    table.require_current()
    if request.facet or request.up_to or request.event:
        drawn, remark = draw_of(table, request)
        return replace(dataset := prepare(drawn, request), notes=(*filter(None, [remark]), *dataset.notes))
    preview, builder = table.preview, DatasetBuilder(request)
    names, checks = columns_asked(preview, request), make_checks(preview, request.where, request.timezone)
    for name in names:
        builder.take(name, partial(_described, preview, name, request))
    if not builder.columns:
        raise builder.failure(names[0])
    weights = None if request.weights is None else find_column(preview, request.weights)
    taken, rows = tuple(column.name for column in builder.columns), _filter_of(request)
    minus, per = (None if name is None else find_column(preview, name) for name in (request.minus, request.per))
    of_values = Request(None, request.transform, weights, request.weight_kind, missing=request.missing)
    wanted = WantedSeries(taken, rows, replace(of_values, minus=minus, per=per))
    builder.notes += [*table.notes, *clock_notes(preview, names[0], request, checks)]
    remarks = _unknown_labels(table, request, {check.column for check in checks if check.remark})

    grouping, codes = None, list[int]()
    if request.group is not None:
        split = _choose_split(table, request)
        grouping, sizes = _grouping(table, split, rows, builder)
        codes = builder.largest_groups(grouping, sizes, "row")
        wanted = replace(wanted, split=split, groups=tuple(map(grouping.value, codes)))
    summaries = table.shared(wanted, partial(summarise, table, wanted), _size) if codes or not grouping else None
    if summaries is None or not summaries.kept_rows:
        raise no_row_meets(table.rows, request.where, remarks)
    builder.notes += [*remarks, *zero_divisor_notes(summaries.by_zero, request)]

    if grouping:
        present = {code: own for code, own in zip(codes, summaries.series, strict=True) if len(own.values)}
        builder.add_groups(grouping, present, lambda code, label: _series(label, taken[0], present[code], builder))
    else:
        for name, own in zip(taken, summaries.series, strict=True):
            builder.add(name, partial(_series, name, name, own, builder))
        builder.order_columns()
    plain = builder.dataset(None, RowPlan(checks, grouping=grouping))
    return PartitionedDataset(**vars(plain), partitions=table, summaries=summaries)


def _filter_of(request: Request) -> Filter:
    return Filter(request.where, request.timezone)


def _size(summaries: Summaries) -> float:
    return BYTES_PER_CELL * sum(len(own.values) for own in summaries.series)


def _series(label: str, column: str, cells: Observations, builder: DatasetBuilder) -> LabelledSample:
    return LabelledSample(label, _sample(cells, builder.request, builder.quantity), column)


def _sample(cells: Observations, request: Request, axis: Quantity) -> Sample:
    return MaybeConstant(SampleSummary.of_merged(cells, request.weight_kind, sample_quantity(axis)))


def _described(preview: pd.DataFrame, name: str, request: Request) -> Column:
    """A column with no values."""
    values, quantity, _ = measure(preview, name, request)
    if request.weights is not None:
        weights_of(preview, request.weights)
    return Column(name, quantity.label(request.phrase(name)), quantity, values[:0])


def _unknown_labels(table: PartitionedTable, request: Request, doubtful: set[str]) -> list[str]:
    """Remarks on the labels that the conditions name and the table lacks. The preview lacks some in these columns."""
    remarks = []
    for name in sorted(doubtful):
        counts, *_ = label_counts(table, name, Filter(timezone=request.timezone))
        if 0 < len(counts) < MOST_COUNTED - 1:
            labels = table.preview.iloc[[0] * len(counts)].assign(**{name: counts.index})
            checks = make_checks(labels, request.where, request.timezone)
            remarks += [check.remark for check in checks if check.remark and check.column == name]
    return remarks


def _choose_split(table: PartitionedTable, request: Request) -> Split:
    """The default period and the cuts of quantile ranges depend on the values, and are chosen on a draw of them."""
    preview, name = table.preview, find_column(table.preview, str(request.group))
    split, periods = choose_split(preview, name, request.period, None, request.timezone), periods_of(preview, name)
    if not has_range(preview[name]) or request.period in periods or not (split.period or periods):
        return split
    drawn = drawn_values(table, name, _filter_of(request))
    chosen = choose_split(drawn, name, request.period, None, request.timezone) if len(drawn) else split
    return chosen._replace(timezone=timezone_of(preview, name, request.timezone))


def _grouping(
    table: PartitionedTable, split: Split, rows: Filter, builder: DatasetBuilder
) -> tuple[Grouping, np.ndarray]:
    """The groups of the whole table, with no row's code, and how many rows of each meet the conditions."""
    counts, of_preview = census(table, split, rows), split_rows(table.preview, split)
    values: list[Any] = [value for value in counts.every if value is not None]
    if split.cuts:
        values = list(of_preview.values)  # every range, whether or not it holds a row
    elif isinstance(of_preview.values, pd.CategoricalIndex):
        values = [value for value in dict.fromkeys([*of_preview.values.categories, *values]) if value in counts.every]
    elif of_preview.in_order:
        values.sort()
    if len(counts.every) >= MOST_COUNTED:
        builder.notes.append(f"Only the commonest {counted(MOST_COUNTED, 'label')} were counted, and those roughly.")
    every, kept = (np.array([own[value] for value in (*values, None)]) for own in (counts.every, counts.kept))
    return replace(of_preview, codes=np.zeros(0, np.intp), values=pd.Index(values, dtype=object), counts=every), kept
