"""From whatever the caller holds to sorted, finite observations."""

from collections.abc import Callable, Iterator, Set, ValuesView
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices, sort_in_place
from kdeviz.estimation.samples.labels import pairing
from kdeviz.estimation.samples.noise import MOST_DISTINCT, without_noise
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import counted

Numbers: TypeAlias = Any  # the caller's: a list, an iterator, an array or a Series of any library, or Dask data

WEIGHT_KINDS = ("sampling", "frequency", "analytic")
ROWS_PER_TIE = 4  # from this many rows for each distinct value, ties are stored once, with a count
TIES_ARE_COMMON = 0.95  # up to this many distinct values for each row
EXACT_INTEGERS = 2**53  # floating point holds every whole number up to this
SAFE_WEIGHT = 1e30
BULK = (0.01, 0.99)  # the shares of the weight between which a summary's resolution holds


@dataclass(frozen=True)
class Observations:
    """Ascending values. Each entry may stand for several rows; None means 1 for every entry."""

    values: Floats
    weights: Floats | None = None  # the sum of the rows' weights
    counts: Floats | None = None  # the number of rows
    squares: Floats | None = None  # the sum of the rows' squared weights
    skipped: int = 0  # rows that were missing or not finite
    weightless: int = 0  # rows of weight 0
    resolution: float = 0.0  # in a summary, the width over which the central values were merged
    may_hide_point_masses: bool = False  # in a summary, which only the values themselves could then show
    may_hide_copies: bool = False  # likewise
    exact: tuple[float, ...] = ()  # in a summary, common values that are known to be merged with no other

    @classmethod
    def combined(cls, combine: Callable[..., Floats], *parts: "Observations") -> "Observations":
        """Each array is `combine` of that array of each part. Totals that were one array still are."""

        def field(name: str) -> Floats | None:
            arrays = [getattr(part, name) for part in parts]
            return None if arrays[0] is None else combine(*arrays)

        values, weights = combine(*(part.values for part in parts)), field("weights")
        if parts[0].weights is parts[0].counts:
            return cls(values, weights, weights, weights)
        return cls(values, weights, field("counts"), field("squares"))

    @property
    def are_counted(self) -> bool:
        """Whether these are the values themselves, each a whole number of times."""
        return self.weights is self.counts and not self.resolution

    @property
    def have_spread(self) -> bool:
        return len(self.values) > 1 and bool(self.values[0] < self.values[-1])


class Rows(NamedTuple):
    """The rows that have a value and a positive weight, in arrays of their own."""

    values: Floats
    weights: Floats | None
    skipped: int
    weightless: int = 0
    heaviest: float = 1.0  # of the weights

    def ascending(self) -> "Rows":
        if self.weights is None:
            sort_in_place(self.values)
            return self
        return self.take(np.argsort(self.values))

    def take(self, rows: Indices) -> "Rows":
        return self._replace(values=self.values[rows], weights=None if self.weights is None else self.weights[rows])

    def in_unit(self, unit: float) -> "Rows":
        """With the weights divided by it, in place."""
        if self.weights is not None and unit != 1:
            np.divide(self.weights, unit, out=self.weights)
        return self._replace(heaviest=self.heaviest / unit)


def weight_unit(heaviest: float, weight_kind: str) -> float:
    """What weights are divided by, so that the sums of their squares stay finite. Most need nothing."""
    return heaviest if heaviest and weight_kind != "frequency" and not 1 / SAFE_WEIGHT < heaviest < SAFE_WEIGHT else 1.0


def is_dask(data: object) -> bool:
    """An xarray object has the method even when it is in memory, but then has no graph."""
    graph = getattr(data, "__dask_graph__", None)
    return graph is not None and graph() is not None


def listed(data: Numbers) -> Numbers:
    """As a list, if it is a collection that NumPy would take for one object."""
    return list(data) if isinstance(data, Iterator | Set | ValuesView) else data


def as_floats(data: Numbers, what: str = "data") -> Floats:
    """A float64 copy in the same shape, with NaN for whatever is missing."""
    data = listed(data)
    try:
        array = data if isinstance(data, np.ndarray) else np.asarray(data)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are of type {array.dtype}")
        if isinstance(array, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(array), np.nan, as_floats(array.data, what))
        if array.dtype == object:
            import pandas as pd

            array = np.where(pd.isna(array), np.nan, array)
        return np.array(array, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise KdevizError(f"The {what} must be real numbers: {error}.") from None


def as_column(data: Numbers, what: str = "data") -> Floats:
    array = as_floats(data, what)
    if array.ndim > 1 and array.size not in array.shape:
        raise KdevizError(f"The {what} must be one column of numbers, not a table of shape {array.shape}. Pick one.")
    return array.reshape(-1)


def observe(rows: Rows, weight_kind: str) -> Observations:
    """Sort, in place. Frequency weights and repeated rows come out identical, so all that follows is too."""
    values, masses, skipped, weightless, heaviest = rows.ascending()
    if masses is None or weight_kind == "frequency" or not len(values):
        return replace(counted_rows(values, masses), skipped=skipped, weightless=weightless)
    masses /= heaviest
    return Observations(values, masses, None, masses**2, skipped, weightless)


def tallied(rows: Rows, weight_kind: str) -> Observations:
    """Sorted in place as by `observe`, but with each distinct value once, and all its totals spelled out."""
    values, weights, skipped, weightless, _ = rows.ascending()
    ones = np.ones(len(values))
    weights = ones if weights is None else weights
    counts, squares = (weights, weights) if weights is ones or weight_kind == "frequency" else (ones, weights**2)
    return with_ties_merged(Observations(values, weights, counts, squares, skipped, weightless))


def with_ties_merged(rows: Observations) -> Observations:
    """For entries that have their totals: those with equal values as one."""
    if (new := _is_new(rows.values)).all():
        return rows
    starts = np.flatnonzero(new)
    merged = Observations.combined(lambda totals: np.add.reduceat(totals, starts), rows)
    return replace(
        rows, values=rows.values[starts] + 0.0, weights=merged.weights, counts=merged.counts, squares=merged.squares
    )


def with_hidden_ties(rows: Observations) -> Observations:
    """The rows, with values that differ only by float noise made equal."""
    new = _is_new(rows.values)
    distinct, size = np.count_nonzero(new), len(new) if rows.counts is None else rows.counts.sum()
    if not 1 < distinct <= min(MOST_DISTINCT, TIES_ARE_COMMON * size):
        return rows
    values = without_noise(rows.values, np.flatnonzero(new))
    if values is rows.values:
        return rows
    if not rows.are_counted:
        return replace(rows, values=values) if rows.counts is None else with_ties_merged(replace(rows, values=values))
    return replace(counted_rows(values, rows.counts), skipped=rows.skipped, weightless=rows.weightless)


def usable_rows(x: Numbers, weights: Numbers, weight_kind: str, quantity: Quantity = NUMBER) -> Rows:
    values = as_column(x if quantity is NUMBER else quantity.to_floats(x))
    if weights is not None:
        return _weighted_rows(values, as_column(weights, "weights")[pairing(weights, x, "weights")], weight_kind)
    finite = np.isfinite(values)
    return Rows(values, None, 0) if finite.all() else Rows(values[finite], None, int((~finite).sum()))


def _weighted_rows(values: Floats, weights: Floats, weight_kind: str) -> Rows:
    if len(weights) != len(values):
        raise KdevizError(
            f"There are {counted(len(weights), 'weight')} for {counted(len(values), 'value')}. "
            "Give weights of the same length as the data."
        )
    rows = Rows(values, weights, 0, heaviest=float(weights.max(initial=0)))
    if not (len(values) and weights.min() > 0 and rows.heaviest < np.inf and np.isfinite(values).all()):
        rows = _rows_that_count(values, weights)
    if weight_kind == "frequency" and rows.weights is not None:
        _require_counts(rows.weights)
    return rows


def _rows_that_count(values: Floats, weights: Floats) -> Rows:
    present = np.isfinite(values) & ~np.isnan(weights)
    values, weights = values[present], weights[present]
    if (negative := weights[weights < 0]).size:
        raise KdevizError(
            f"Weights cannot be negative: found {counted(negative.size, 'negative weight')} "
            f"(smallest: {negative.min():g})."
        )
    if np.isinf(weights).any():
        raise KdevizError(f"Weights must be finite: found {counted(int(np.isinf(weights).sum()), 'infinite weight')}.")
    kept = weights > 0
    return Rows(values[kept], weights[kept], int((~present).sum()), int((~kept).sum()), weights.max(initial=0))


def _require_counts(weights: Floats) -> None:
    if (broken := weights[np.floor(weights) != weights]).size:
        raise KdevizError(
            f"Frequency weights count rows, so they must be whole numbers, not {broken[0]:g}. "
            "Use analytic or sampling weights instead."
        )
    if weights.max(initial=0) > EXACT_INTEGERS:
        raise KdevizError(
            f"Frequency weights count rows, and {weights.max():g} is more than can be counted. "
            "Use analytic or sampling weights instead."
        )


def run_starts(values: NDArray[Any]) -> Indices:
    """Where each run of equal values begins."""
    return np.flatnonzero(_is_new(values))


def _is_new(values: NDArray[Any]) -> NDArray[np.bool_]:
    new = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return new


def counted_rows(values: Floats, counts: Floats | None) -> Observations:
    """Ascending values, each so many times, in one form however they came: row by row, or ties stored once."""
    new = _is_new(values)
    if np.count_nonzero(new) * ROWS_PER_TIE > (len(values) if counts is None else counts.sum()):
        return Observations(values if counts is None else np.repeat(values, counts.astype(np.intp)))
    starts = np.flatnonzero(new)
    ties = np.diff(starts, append=len(values)).astype(float) if counts is None else np.add.reduceat(counts, starts)
    return Observations(values[starts] + 0.0, ties, ties, ties)  # 0, whether it or −0 came first
