"""The prepared samples that are drawn together. preparing.py makes them of a table."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.facets import Cell
from kdeviz.data.groups import Grouping
from kdeviz.data.request import Request, RowPlan
from kdeviz.data.values import floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.intervals.rows import Ends
from kdeviz.estimation.samples.intervals.sample import sample_of
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.reading.cells.missing_codes import missing_code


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
    cell: Cell | None = None  # under a facet
    derived: dict[Any, Any] = field(default_factory=dict)  # results that depend on the sample alone

    @property
    def name(self) -> str:
        """Within its panel."""
        return self.cell.name if self.cell else self.label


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
        if self.has_intervals:
            return self._pooled_intervals()
        values = np.concatenate([series.values for series in self.series if series.values is not None])
        weights = [series.weights for series in self.series if series.weights is not None]
        kind, quantity = self.request.weight_kind, sample_quantity(self.quantity)
        return MaybeConstant(values, np.concatenate(weights) if weights else None, kind, quantity=quantity)

    def _pooled_intervals(self) -> Sample:
        parts = [
            one.sample.censoring.ends if one.sample.censoring else Ends(one.values, one.values, one.weights)  # type: ignore[arg-type]
            for one in self.series
        ]
        ends = Ends(*(None if side[0] is None else np.concatenate(side) for side in zip(*parts, strict=True)))  # type: ignore[arg-type]
        kind = "frequency" if self.series[0].sample.is_counted else self.request.weight_kind
        return sample_of(ends, kind, sample_quantity(self.quantity))

    @property
    def has_intervals(self) -> bool:
        return any(series.sample.censoring for series in self.series)

    @property
    def is_binned(self) -> bool:
        return any(series.sample.censoring and series.sample.censoring.bins for series in self.series)

    @cached_property
    def suspected_code(self) -> float | None:
        """A value in the drawn columns that seems to stand for "no value", and is not yet in `request.missing`."""
        if self.table is None or self.is_binned:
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
