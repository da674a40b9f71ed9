"""The two passes that turn columns, or the groups of one, into a summary each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.derived import derive
from kdeviz.data.groups import Split, rows_of_groups, split_rows
from kdeviz.data.partitioned.surveys import Filter
from kdeviz.data.partitioned.table import PartitionedTable
from kdeviz.data.request import Request
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import floats
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples import merging
from kdeviz.estimation.samples.merging import Lattice, Sketch, Summary
from kdeviz.estimation.samples.observations import Observations, Rows, usable_rows
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.wording import listed, quoted

CELLS_OF_ALL, FEWEST_CELLS = 1 << 20, 1 << 14  # that many series share, and that each gets at the least


@dataclass(frozen=True)
class WantedSeries:
    """Which series to take from each batch of rows: one for each column, or for each group of the only column."""

    columns: tuple[str, ...]
    rows: Filter
    values: Request  # with only the settings that say what is made of a column's cells
    split: Split | None = None
    groups: tuple[Any, ...] = ()  # their values, with None for the rows that have no label

    def series(self, frame: pd.DataFrame, kept: np.ndarray | slice) -> Iterator[Rows]:
        weights = None if self.values.weights is None else floats(frame, self.values.weights)[kept]
        for name in self.columns:
            values = self._transformed(frame, name, kept)
            for rows in self._rows_of_groups(frame, self.split, kept) if self.split else [slice(None)]:
                yield self._usable(values[rows], None if weights is None else weights[rows])

    def _usable(self, values: np.ndarray, weights: np.ndarray | None) -> Rows:
        try:
            return usable_rows(values, weights, self.values.weight_kind)
        except KdevizError as error:
            raise KdevizError(f"{error} That is among {len(values):,} of the rows.") from None

    def _rows_of_groups(self, frame: pd.DataFrame, split: Split, kept: np.ndarray | slice) -> list[np.ndarray]:
        """A group that this batch lacks gets a code that no row has."""
        grouping, labelled = split_rows(frame, split), [value for value in self.groups if value is not None]
        unlabelled, codes = len(grouping.values), iter(grouping.values.get_indexer(labelled).tolist())
        wanted = [unlabelled if value is None else next(codes) for value in self.groups]
        wanted = [unlabelled + 1 + place if code < 0 else code for place, code in enumerate(wanted)]
        return rows_of_groups(grouping.codes[kept], wanted, unlabelled + 1 + len(wanted))

    def by_zero(self, frame: pd.DataFrame, kept: np.ndarray | slice) -> int:
        """The rows whose divisor is 0."""
        return 0 if self.values.per is None else int(derive(frame, self.columns[0], self.values).by_zero[kept].sum())

    def _transformed(self, frame: pd.DataFrame, name: str, kept: np.ndarray | slice) -> np.ndarray:
        transform = TRANSFORMS[self.values.transform]
        if self.values.is_derived:
            values = derive(frame, name, self.values).values[kept]
        else:
            values = without_codes(floats(frame, name)[kept], self.values.missing)
        if transform.needs_positive and (wrong := values[(values <= 0) & np.isfinite(values)]).size:
            raise KdevizError(f"Cannot take the logarithm of {quoted(name)}: it holds {wrong.min():g}.")
        with np.errstate(invalid="ignore"):
            return transform.apply(values, values)


class Summaries(NamedTuple):
    series: list[Observations]
    pooled: Observations  # all of them as one
    kept_rows: int  # that meet the conditions
    by_zero: int  # of those, with a divisor of 0


class _Sketches(NamedTuple):
    series: list[Sketch]
    kept_rows: int
    by_zero: int


def summarise(table: PartitionedTable, wanted: WantedSeries) -> Summaries:
    others = [
        wanted.values.weights,
        wanted.values.minus,
        wanted.values.per,
        wanted.split and wanted.split.column,
        *wanted.rows.columns(table),
    ]
    columns = [*wanted.columns, *(name for name in others if name is not None)]
    label, timezone = f"Reading {listed(wanted.columns, 2)}, pass", wanted.rows.timezone
    sketches = table.scan(columns, partial(_sketch, wanted), _merge_sketches, f"{label} 1 of 2", timezone)

    kind = "frequency" if wanted.values.weights is None else wanted.values.weight_kind
    common = merging.lattice_for(merging.merge_sketches(sketches.series), kind)
    most_cells = min(max(CELLS_OF_ALL // len(sketches.series), FEWEST_CELLS), common.most_cells)
    lattices = [
        merging.lattice_for(sketch, kind, most_cells)._replace(weight_unit=common.weight_unit)
        for sketch in sketches.series
    ]
    work, merge = partial(_summaries, wanted, lattices), partial(_merge_summaries, lattices)
    summaries = table.scan(columns, work, merge, f"{label} 2 of 2", timezone)

    series = list(map(merging.as_observations, summaries, lattices))
    if len(series) == 1:
        return Summaries(series, series[0], sketches.kept_rows, sketches.by_zero)
    uncoarsened = [summary._replace(bits=merging.KEY_BITS) for summary in summaries]  # their bits were of other keys
    pooled = merging.as_observations(merging.merge_summaries(uncoarsened, common), common)
    return Summaries(series, replace(pooled, skipped=0, weightless=0), sketches.kept_rows, sketches.by_zero)


def _sketch(wanted: WantedSeries, frame: pd.DataFrame) -> _Sketches:
    kept = wanted.rows.kept(frame)
    return _Sketches(
        list(map(merging.sketch, wanted.series(frame, kept))), len(frame.index[kept]), wanted.by_zero(frame, kept)
    )


def _merge_sketches(parts: list[_Sketches]) -> _Sketches:
    by_series = zip(*(part.series for part in parts), strict=True)
    counts = sum(part.kept_rows for part in parts), sum(part.by_zero for part in parts)
    return _Sketches(list(map(merging.merge_sketches, by_series)), *counts)


def _summaries(wanted: WantedSeries, lattices: list[Lattice], frame: pd.DataFrame) -> list[Summary]:
    return list(map(merging.summary, wanted.series(frame, wanted.rows.kept(frame)), lattices))


def _merge_summaries(lattices: list[Lattice], parts: list[list[Summary]]) -> list[Summary]:
    return list(map(merging.merge_summaries, zip(*parts, strict=True), lattices))
