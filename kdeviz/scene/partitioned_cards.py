"""The cards of a table that is not in memory. Each takes passes over its own column, and so counts every row."""

from dataclasses import dataclass

import pandas as pd

from kdeviz.data.conditions import has_range
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.surveys import Filter, label_counts
from kdeviz.data.partitioned.table import PartitionedTable
from kdeviz.data.request import Request, no_row_meets
from kdeviz.data.values import label_of
from kdeviz.errors import KdevizError
from kdeviz.progress import Interrupted
from kdeviz.scene.cards import MOST_BARS, Bar, Card, closing_bars, in_brief, in_natural_order
from kdeviz.scene.small import small_picture


@dataclass(frozen=True, eq=False)
class PartitionedDeck:
    """Every column in the table's order, of the rows that meet the conditions."""

    table: PartitionedTable
    request: Request
    parts, colours = ("all",), (0,)
    is_of_a_selection = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.table.preview.columns)

    def card(self, name: str) -> Card:
        return self._picture(name) if has_range(self.table.preview[name]) else self._bars(name)

    def _picture(self, name: str) -> Card:
        try:
            dataset = prepare_partitioned(self.table, self.request.of_column(self.table.preview, name))
            count = dataset.series[0].sample.n
            return Card(count, [1 - count / dataset.rows.kept], small_picture(dataset))
        except Interrupted:
            raise
        except KdevizError as error:
            _, empty, rows = self._counts(name)
            return Card(rows - empty, [empty / rows], reason_not_drawn=in_brief(error, rows - empty))

    def _bars(self, name: str) -> Card:
        counts, empty, rows = self._counts(name)
        commonest = counts.iloc[:MOST_BARS]
        bars = in_natural_order([Bar(label_of(value), [count / rows]) for value, count in commonest.items() if count])
        bars += closing_bars([(rows - empty - commonest.sum()) / rows], [empty / rows])
        return Card(rows - empty, [empty / rows], bars=bars)

    def _counts(self, name: str) -> tuple[pd.Series, int, int]:
        counts, empty, rows = label_counts(self.table, name, Filter(self.request.where, self.request.timezone))
        if not rows:
            raise no_row_meets(self.table.rows, self.request.where, ())
        return counts, empty, rows
