"""The caller's two columns as partitions of complete rows, in memory or in Dask, and what a first pass learns."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final, NamedTuple, TypeVar

import numpy as np

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples import checks
from kdeviz.estimation.samples.labels import pairing
from kdeviz.estimation.samples.observations import WEIGHT_KINDS, Numbers, as_column, is_dask, listed, usable_rows
from kdeviz.estimation.samples.partitions import Partition, aligned, is_dask_column, reduction
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.joint.rows import PairedRows, joined
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import counted

Result = TypeVar("Result")

SKETCHED = 1 << 15  # rows from which settings are chosen
PARTITION = 1 << 17  # rows of an array that are worked on at once
OUTERMOST = 16  # distinct values that are kept from each end of a column: more than it can have point masses
MOST_HELD = 3  # partitions' results in memory, before they are merged


class PairTotals(NamedTuple):
    """Exact totals of all the rows, and a sketch of them."""

    sketch: PairedRows  # all the rows if they are few. Frequency weights are written out as repeated rows.
    n: int  # with frequency weights, their sum
    weight: float
    squares: float  # of the weights
    mean: Floats
    scatter: Floats  # Σ w (p − mean)(p − mean)ᵀ
    outermost: tuple[Floats, ...]  # for each column
    skipped: int = 0
    weightless: int = 0


class Pairs:
    """Rows with both values and a positive weight. Arrays are copied; Dask data are read once here."""

    def __init__(
        self,
        x: Numbers,
        y: Numbers,
        weights: Numbers = None,
        weight_kind: str = "sampling",
        *,
        quantities: tuple[Quantity, Quantity] | None = None,
    ) -> None:
        """`quantities` say what columns of floats stand for. Without them, the columns' types tell."""
        require_choice("weight kind", weight_kind, WEIGHT_KINDS)
        self.weight_kind = weight_kind = "frequency" if weights is None else weight_kind
        self.rows: PairedRows | None = None  # of data in memory
        if any(map(is_dask, (x, y, weights))):
            typed, self._partitions = (NUMBER, NUMBER), _dask_partitions(x, y, weights)
            tallies = reduction(partial(_tally_partition, weight_kind), self._partitions, _merge_tallies)
            self.tally: PairTotals = tallies.whole.compute()
        else:
            x, y = listed(x), listed(y)
            typed = (Quantity.of(x), Quantity.of(y))
            self.rows, skipped, weightless = complete_rows(x, y, weights, weight_kind)
            self.tally = _tally(self.rows, weight_kind)._replace(skipped=skipped, weightless=weightless)
        self.quantities: Final = quantities or typed
        self.n, self.sketch = self.tally.n, self.tally.sketch
        _require_rows(self.tally)
        if self.is_all_sketched:  # in one order, so that nothing depends on the order in which they came
            self.sketch = self.sketch.take(np.lexsort((self.sketch.masses, *self.sketch.points)))

    @property
    def is_all_sketched(self) -> bool:
        return self.n == self.sketch.size

    @property
    def effective_n(self) -> float:
        """As for one column: n, or for sampling weights W²/Σw²."""
        return self.tally.weight**2 / self.tally.squares if self.weight_kind == "sampling" else self.n

    @property
    def notes(self) -> list[str]:
        skipped, weightless = self.tally.skipped, self.tally.weightless
        notes = [f"{counted(skipped, 'row')} with a missing or infinite value skipped."] * bool(skipped)
        notes += [f"{counted(weightless, 'row')} of weight 0 skipped."] * bool(weightless)
        if self.n < checks.FEWEST_RELIABLE:
            notes.append(f"Only {counted(self.n, 'row')}: the estimate says little about the shape.")
        return notes

    def column(self, axis: int) -> Sample:
        """One column of the sketch, with the extremes of all the rows, since a scale and bounds must hold those.

        An extreme that is repeated may be a point mass, so the outermost value that is not repeated is taken.
        """
        values, weights = self.sketch.points[axis], self.sketch.weights
        if not self.is_all_sketched:
            distinct, repeats = np.unique(values, return_counts=True)
            lone = np.setdiff1d(self.tally.outermost[axis], distinct[repeats > 1])
            ends = np.setdiff1d([*lone[:1], *lone[-1:]], distinct)
            values = np.append(values, ends)
            weights = None if weights is None else np.append(weights, np.full(len(ends), weights.min()))
        return self.sample_of(axis, values, weights)

    def sample_of(self, axis: int, values: Floats, weights: Floats | None) -> Sample:
        return MaybeConstant(values, weights, self.weight_kind, quantity=self.quantities[axis])

    def reduce(self, function: Callable[[PairedRows], Result], merge: Callable[[Sequence[Result]], Result]) -> Result:
        """One more pass: the function of each partition, merged."""
        if self.is_all_sketched:
            return function(self.sketch)
        if self.rows is None:
            return reduction(partial(_apply, function, self.weight_kind), self._partitions, merge).whole.compute()
        results: list[Result] = []
        for start in range(0, self.rows.size, PARTITION):
            results.append(function(self.rows.take(slice(start, start + PARTITION))))
            results = [merge(results)] if len(results) == MOST_HELD else results
        return merge(results) if len(results) > 1 else results[0]


def complete_rows(x: Numbers, y: Numbers, weights: Numbers, weight_kind: str) -> tuple[PairedRows, int, int]:
    """The usable rows, and how many others lack a value or have weight 0. Labelled columns are paired by label."""
    first = _floats(x, "x values")
    points = np.empty((2, len(first)))
    points[0] = first
    del first
    second = _floats(y, "y values")[pairing(y, x, "y values")]
    if len(second) != points.shape[1]:
        raise KdevizError(
            f"There are {counted(points.shape[1], 'x value')} and {counted(len(second), 'y value')}. "
            "Give two columns of the same length."
        )
    points[1] = second
    del second
    complete = np.isfinite(points).all(axis=0)
    if weights is None:
        return PairedRows(points if complete.all() else points[:, complete]), int((~complete).sum()), 0
    weights = as_column(weights, "weights")[pairing(weights, x, "weights")]
    usable = usable_rows(np.where(complete, 0.0, np.nan), weights, weight_kind)
    kept = complete & (weights > 0)
    return PairedRows(points if kept.all() else points[:, kept], usable.weights), usable.skipped, usable.weightless


def _floats(column: Numbers, what: str) -> Floats:
    quantity = Quantity.of(column)
    return as_column(column if quantity is NUMBER else quantity.to_floats(column), what)


def _require_rows(tally: PairTotals) -> None:
    if not tally.n:
        lacking = f"all {tally.skipped:,} lack one of the two values" if tally.skipped else "the data are empty"
        raise KdevizError(
            f"There are no rows to estimate from: {'all weights are zero' if tally.weightless else lacking}."
        )
    if not np.isfinite([*tally.scatter.ravel(), tally.squares]).all() or not tally.squares:
        raise KdevizError(
            "The values or the weights are too large or small for floating point to square. Rescale them."
        )


def _tally(rows: PairedRows, weight_kind: str) -> PairTotals:
    if not rows.size:
        return PairTotals(rows, 0, 0.0, 0.0, np.zeros(2), np.zeros((2, 2)), (np.zeros(0), np.zeros(0)))
    n = int(rows.total) if weight_kind == "frequency" else rows.size
    sketch = rows.resampled(min(n, SKETCHED)) if weight_kind == "frequency" else rows.thinned(SKETCHED)
    with np.errstate(over="ignore", invalid="ignore"):
        mean, scatter = moments(rows)
        squares = rows.total if rows.weights is None else float(rows.weights @ rows.weights)
    outermost = tuple(map(_outermost, rows.points, sketch.points))
    return PairTotals(sketch, n, rows.total, squares, mean, scatter, outermost)


def moments(rows: PairedRows) -> tuple[Floats, Floats]:
    """The mean, and Σ w (p − mean)(p − mean)ᵀ."""
    mean = rows.points.mean(axis=1) if rows.weights is None else rows.points @ rows.weights / rows.total
    scatter = np.zeros((2, 2))
    for start in range(0, rows.size, PARTITION):
        part = rows.take(slice(start, start + PARTITION))
        deviations = part.points - mean[:, None]
        scatter += (deviations * part.masses) @ deviations.T
    return mean, scatter


def _outermost(values: Floats, some: Floats) -> Floats:
    """The smallest and largest distinct values. `some` of the values tell which need not be sorted to find them."""
    seen = np.unique(some)
    if len(seen) > 2 * OUTERMOST:
        seen = np.append(seen, values[(values < seen[OUTERMOST]) | (values > seen[-OUTERMOST - 1])])
    distinct = np.unique(seen if len(seen) > 2 * OUTERMOST else values)
    return np.union1d(distinct[:OUTERMOST], distinct[-OUTERMOST:])


def _merge_tallies(tallies: Sequence[PairTotals]) -> PairTotals:
    """The scatter is pooled as by Chan, Golub and LeVeque, and each sketch gives rows in proportion to its n."""
    skipped, weightless = sum(each.skipped for each in tallies), sum(each.weightless for each in tallies)
    if not (filled := [each for each in tallies if each.n]):
        return tallies[0]._replace(skipped=skipped, weightless=weightless)
    n, weight = sum(each.n for each in filled), sum(each.weight for each in filled)
    mean = np.average([each.mean for each in filled], axis=0, weights=[each.weight for each in filled])
    scatter = np.sum([each.scatter + each.weight * np.outer(*[each.mean - mean] * 2) for each in filled], axis=0)
    sketch = joined([each.sketch.thinned(math.ceil(SKETCHED * each.n / n)) for each in filled])
    ends = [np.concatenate(column) for column in zip(*(each.outermost for each in filled), strict=True)]
    squares, outermost = sum(each.squares for each in filled), tuple(map(_outermost, ends, ends))
    return PairTotals(sketch, n, weight, squares, mean, scatter, outermost, skipped, weightless)


def _tally_partition(weight_kind: str, x: Numbers, y: Numbers, weights: Numbers = None) -> PairTotals:
    rows, skipped, weightless = complete_rows(x, y, weights, weight_kind)
    return _tally(rows, weight_kind)._replace(skipped=skipped, weightless=weightless)


def _apply(
    function: Callable[[PairedRows], Result], weight_kind: str, x: Numbers, y: Numbers, weights: Numbers = None
) -> Result:
    return function(complete_rows(x, y, weights, weight_kind)[0])


def _dask_partitions(x: Numbers, y: Numbers, weights: Numbers) -> list[Partition]:
    columns = {"x value": x, "y value": y} | ({} if weights is None else {"weight": weights})
    if not all(map(is_dask_column, columns.values())):
        raise KdevizError("With Dask, x, y and the weights must each be a one-dimensional Dask array or Series.")
    if any(column.dtype.kind in "mM" for column in columns.values()):
        raise KdevizError("Dask columns must hold numbers. Turn dates into days first.")
    return aligned(columns, of_one_table=True)
