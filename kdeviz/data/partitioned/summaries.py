"""The two passes that turn columns, or the groups of one, into a summary each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.groups import Split, rows_of_groups, split_rows
from kdeviz.data.partitioned.surveys import Filter
from kdeviz.data.partitioned.table import PartitionedTable
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import floats
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples import merging
from kdeviz.estimation.samples.merging import Lattice, Sketch, Summary
from kdeviz.estimation.samples.observations import Observations, Rows, usable_rows
from kdeviz.reading.cells.missing_codes import is_code
from kdeviz.wording import listed, quoted

CELLS_OF_ALL, FEWEST_CELLS = 1 << 20, 1 << 14  # that many series share, and that each gets at the least


@dataclass(frozen=True)
class WantedSeries:
    """Which series to take from each batch of rows: one for each column, or for each group of the only column."""

    columns: tuple[str, ...]
    rows: Filter
    transform: str
    missing: tuple[float, ...]
    weights: str | None
    weight_kind: str
    split: Split | None = None
    groups: tuple[Any, ...] = ()  # their values, with None for the rows that have no label

    def series(self, frame: pd.DataFrame, kept: np.ndarray | slice) -> Iterator[Rows]:
        weights = None if self.weights is None else floats(frame, self.weights)[kept]
        for name in self.columns:
            values = self._transformed(floats(frame, name)[kept], name)
            for rows in self._rows_of_groups(frame, self.split, kept) if self.split else [slice(None)]:
                yield self._usable(values[rows], None if weights is None else weights[rows])

    def _usable(self, values: np.ndarray, weights: np.ndarray | None) -> Rows:
        try:
            return usable_rows(values, weights, self.weight_kind)
        except KdevizError as error:
            raise KdevizError(f"{error} That is among {len(values):,} of the rows.") from None

    def _rows_of_groups(self, frame: pd.DataFrame, split: Split, kept: np.ndarray | slice) -> list[np.ndarray]:
        """A group that this batch lacks gets a code that no row has."""
        grouping, labelled = split_rows(frame, split), [value for value in self.groups if value is not None]
        unlabelled, codes = len(grouping.values), iter(grouping.values.get_indexer(labelled).tolist())
        wanted = [unlabelled if value is None else next(codes) for value in self.groups]
        wanted = [unlabelled + 1 + place if code < 0 else code for place, code in enumerate(wanted)]
        return rows_of_groups(grouping.codes[kept], wanted, unlabelled + 1 + len(wanted))

    def _transformed(self, values: np.ndarray, name: str) -> np.ndarray:
        transform = TRANSFORMS[self.transform]
        for code in self.missing:
            values = np.where(is_code(values, code), np.nan, values)
        if transform.needs_positive and (wrong := values[(values <= 0) & np.isfinite(values)]).size:
            raise KdevizError(f"Cannot take the logarithm of {quoted(name)}: it holds {wrong.min():g}.")
        with np.errstate(invalid="ignore"):
            return transform.apply(values, values)


class Summaries(NamedTuple):
    series: list[Observations]
    pooled: Observations  # all of them as one
    kept_rows: int  # that meet the conditions


class _Sketches(NamedTuple):
    series: list[Sketch]
    kept_rows: int


def summarise(table: PartitionedTable, wanted: WantedSeries) -> Summaries:
    others = [wanted.weights, wanted.split and wanted.split.column, *wanted.rows.columns(table)]
    columns = [*wanted.columns, *(name for name in others if name is not None)]
    label, timezone = f"Reading {listed(wanted.columns, 2)}, pass", wanted.rows.timezone
    sketches = table.scan(columns, partial(_sketch, wanted), _merge_sketches, f"{label} 1 of 2", timezone)

    kind = "frequency" if wanted.weights is None else wanted.weight_kind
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
        return Summaries(series, series[0], sketches.kept_rows)
    uncoarsened = [summary._replace(bits=merging.KEY_BITS) for summary in summaries]  # their bits were of other keys
    pooled = merging.as_observations(merging.merge_summaries(uncoarsened, common), common)
    return Summaries(series, replace(pooled, skipped=0, weightless=0), sketches.kept_rows)


def _sketch(wanted: WantedSeries, frame: pd.DataFrame) -> _Sketches:
    kept = wanted.rows.kept(frame)
    return _Sketches(list(map(merging.sketch, wanted.series(frame, kept))), len(frame.index[kept]))


def _merge_sketches(parts: list[_Sketches]) -> _Sketches:
    by_series = zip(*(part.series for part in parts), strict=True)
    return _Sketches(list(map(merging.merge_sketches, by_series)), sum(part.kept_rows for part in parts))


def _summaries(wanted: WantedSeries, lattices: list[Lattice], frame: pd.DataFrame) -> list[Summary]:
    return list(map(merging.summary, wanted.series(frame, wanted.rows.kept(frame)), lattices))


def _merge_summaries(lattices: list[Lattice], parts: list[list[Summary]]) -> list[Summary]:
    return list(map(merging.merge_summaries, zip(*parts, strict=True), lattices))
