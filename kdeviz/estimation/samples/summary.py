"""What a sample holds, and how it is made of an array or of Dask data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import partial
from threading import Lock
from typing import NamedTuple, Self

import numpy as np

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples import merging
from kdeviz.estimation.samples.cells import in_cells
from kdeviz.estimation.samples.checks import require_told_apart
from kdeviz.estimation.samples.labels import labels_of
from kdeviz.estimation.samples.observations import (
    WEIGHT_KINDS,
    Numbers,
    Observations,
    Rows,
    is_dask,
    listed,
    observe,
    usable_rows,
    weight_unit,
    with_hidden_ties,
)
from kdeviz.estimation.samples.partitions import aligned, is_dask_column, reduction
from kdeviz.estimation.samples.recording.dependence import in_order
from kdeviz.quantities import NUMBER, Quantity


class ValuesOnDemand(ABC):
    """The values behind a large array's cells."""

    @abstractmethod
    def observations(self) -> Observations: ...

    def between(self, lower: float, upper: float) -> Rows:
        """A copy of the rows from one value through another, in any order. Only for rows that are counted."""
        return _between(self.observations(), lower, upper)


def _between(rows: Rows | Observations, lower: float, upper: float) -> Rows:
    return Rows(rows.values, rows.weights, 0).take(np.flatnonzero((rows.values >= lower) & (rows.values <= upper)))


class SortedOnDemand(ValuesOnDemand):
    """Rows that are sorted by the first thread that needs their order."""

    def __init__(self, rows: Rows | Observations, weight_kind: str) -> None:
        self._rows, self._weight_kind, self._sorting = rows, weight_kind, Lock()

    def __reduce__(self) -> tuple[type[Self], tuple[Observations, str]]:
        """Sorted, since another thread could otherwise move the values while they are written."""
        return type(self), (self.observations(), self._weight_kind)

    def observations(self) -> Observations:
        with self._sorting:
            if isinstance(self._rows, Rows):
                self._rows = observe(self._rows, self._weight_kind)
            return self._rows

    def between(self, lower: float, upper: float) -> Rows:
        with self._sorting:
            return _between(self._rows, lower, upper)


@dataclass(frozen=True, eq=False)
class SampleSummary:
    """All that a `Sample` holds. `Sample(summary)` makes the sample.

    `rows` are the sorted values of a small array, the counts of a tied one, or else cells, which have a `resolution`.
    Of Dask data there are only the cells. A large array keeps its `values` beside them.
    """

    rows: Observations  # whose extremes and skipped rows are exact, even in cells
    weight_kind: str
    quantity: Quantity = NUMBER
    sequence: Floats = field(default_factory=partial(np.zeros, 0))  # some of the rows, in the order in which they came
    values: ValuesOnDemand | None = None
    uncounted: Rows | None = None  # a large array's rows as they came, if its cells have only their weights
    notes: tuple[str, ...] | None = None  # those of the caller's rows, if `rows` were changed since

    @classmethod
    def of_merged(cls, rows: Observations, weight_kind: str, quantity: Quantity) -> Self:
        """From the merged cells of some partitions."""
        return cls(with_hidden_ties(rows), weight_kind, quantity)

    @property
    def n(self) -> int:
        if self.uncounted is not None:
            return len(self.uncounted.values)
        return len(self.rows.values) if self.rows.counts is None else int(self.rows.counts.sum())


def summarise(x: Numbers, weights: Numbers, weight_kind: str, quantity: Quantity | None) -> SampleSummary:
    """The caller's data. With no `quantity`, their type tells it."""
    require_choice("weight kind", weight_kind, WEIGHT_KINDS)
    if is_dask(x):
        require_told_apart(rows := _merged_partitions(x, weights, weight_kind), x)
        return SampleSummary.of_merged(rows, weight_kind, quantity or NUMBER)

    typed = Quantity.of(x := listed(x))
    quantity = quantity or typed
    unsorted = usable_rows(x, weights, weight_kind, NUMBER if typed is NUMBER else quantity)
    sequence = in_order(unsorted.values)
    unsorted = unsorted.in_unit(weight_unit(unsorted.heaviest, weight_kind))
    rows = in_cells(unsorted, weight_kind, for_curves=True) or observe(unsorted, weight_kind)
    if rows.resolution:
        uncounted = unsorted if rows.counts is None else None
        return SampleSummary(rows, weight_kind, quantity, sequence, SortedOnDemand(unsorted, weight_kind), uncounted)
    require_told_apart(rows, x)
    return SampleSummary(with_hidden_ties(rows), weight_kind, quantity, sequence)


class _FirstPass(NamedTuple):
    sketch: merging.Sketch
    checksums: list[int]  # for each partition: 0 if the values and the weights have the same labels


def _merged_partitions(x: Numbers, weights: Numbers, weight_kind: str) -> Observations:
    """The two passes that merging.py describes, on whichever scheduler Dask is set to use."""
    if not is_dask_column(x):
        raise KdevizError("Dask data must be one column: a one-dimensional array or a Series. Pick one.")
    if weights is not None and not is_dask_column(weights):
        raise KdevizError("The weights of Dask data must be Dask data too: one column of the same length.")
    parts = aligned({"value": x} if weights is None else {"value": x, "weight": weights}, of_one_table=False)
    sketch, checksums = reduction(partial(_first_pass, weight_kind), parts, _merge_first_passes).whole.compute()
    _require_paired(checksums)
    lattice = merging.lattice_for(sketch, "frequency" if weights is None else weight_kind)
    cells = reduction(partial(_second_pass, lattice), parts, partial(merging.merge_summaries, lattice=lattice))
    return merging.as_observations(cells.whole.compute(), lattice)


def _first_pass(weight_kind: str, x: Numbers, weights: Numbers = None) -> _FirstPass:
    return _FirstPass(merging.sketch(usable_rows(x, weights, weight_kind)), [_unpaired(x, weights)])


def _merge_first_passes(parts: list[_FirstPass]) -> _FirstPass:
    checksums = [checksum for part in parts for checksum in part.checksums]
    return _FirstPass(merging.merge_sketches([part.sketch for part in parts]), checksums)


def _second_pass(lattice: merging.Lattice, x: Numbers, weights: Numbers = None) -> merging.Summary:
    return merging.summary(usable_rows(x, weights, lattice.weight_kind), lattice)


def _unpaired(x: Numbers, weights: Numbers) -> int:
    ours, theirs = labels_of(x), labels_of(weights)
    if ours is None or theirs is None or ours.equals(theirs):
        return 0
    from pandas.util import hash_pandas_object

    return int(hash_pandas_object(ours).to_numpy().sum()) - int(hash_pandas_object(theirs).to_numpy().sum())


def _require_paired(checksums: list[int]) -> None:
    """Labels that differ in some partitions, but not in all together, are the same labels in another order."""
    if any(checksums) and not sum(checksums) % 2**64:
        raise KdevizError(
            "The weights have the data's labels, but in other partitions. Take both from one Dask DataFrame."
        )
