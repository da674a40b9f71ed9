"""From whatever the caller holds to sorted, finite observations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices, sort_in_place
from kdeviz.wording import counted

WEIGHT_KINDS = ("sampling", "frequency", "analytic")
ROWS_PER_TIE = 4  # from this many rows for each distinct value, ties are stored once, with a count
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


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__")


def as_floats(data: Any, what: str = "data") -> Floats:
    """A float64 copy in the same shape, with NaN for whatever is missing."""
    if isinstance(data, Iterator | set | frozenset):
        data = list(data)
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


def as_column(data: Any, what: str = "data") -> Floats:
    array = as_floats(data, what)
    if array.ndim > 1 and array.size not in array.shape:
        raise KdevizError(f"The {what} must be one column of numbers, not a table of shape {array.shape}. Pick one.")
    return array.reshape(-1)


def observe(x: Any, weights: Any, weight_kind: str) -> Observations:
    """Copy, check and sort. Frequency weights and repeated rows come out identical, so all that follows is too."""
    values = as_column(x)
    if weights is None:
        sort_in_place(values)  # infinities and NaN end up at the ends
        finite = values[values.searchsorted(-np.inf, "right") : values.searchsorted(np.inf)]
        return replace(counted_rows(finite, None), skipped=len(values) - len(finite))

    values, weights, skipped, weightless = usable_rows(values, as_column(weights, "weights"), weight_kind)
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    if not len(values):
        return Observations(values, skipped=skipped, weightless=weightless)
    if weight_kind != "frequency":
        weights /= weights.max()
        return Observations(values, weights, None, weights**2, skipped, weightless)
    return replace(counted_rows(values, weights), skipped=skipped, weightless=weightless)


def usable_rows(values: Floats, weights: Floats, weight_kind: str) -> tuple[Floats, Floats, int, int]:
    """The rows with a value and a positive weight, then how many were missing and how many had weight 0."""
    if len(weights) != len(values):
        raise KdevizError(
            f"There are {counted(len(weights), 'weight')} for {counted(len(values), 'value')}. "
            "Give weights of the same length as the data."
        )
    present = np.isfinite(values) & ~np.isnan(weights)
    values, weights = values[present], weights[present]
    if (negative := weights[weights < 0]).size:
        raise KdevizError(
            f"Weights cannot be negative: found {counted(negative.size, 'negative weight')} "
            f"(smallest: {negative.min():g})."
        )
    if np.isinf(weights).any():
        raise KdevizError(f"Weights must be finite: found {counted(int(np.isinf(weights).sum()), 'infinite weight')}.")
    if weight_kind == "frequency" and (broken := weights[weights % 1 != 0]).size:
        raise KdevizError(
            f"Frequency weights count rows, so they must be whole numbers, not {broken[0]:g}. "
            "Use analytic or sampling weights instead."
        )
    kept = weights > 0
    return values[kept], weights[kept], int((~present).sum()), int((~kept).sum())


def run_starts(values: Floats) -> Indices:
    """Where each run of equal values begins."""
    return np.flatnonzero(_is_new(values))


def _is_new(values: Floats) -> NDArray[np.bool_]:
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
    return Observations(values[starts], ties, ties, ties)
