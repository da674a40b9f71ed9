"""Observations made from others, in the order that those already have."""

from dataclasses import replace

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.samples.observations import BULK, Observations, counted_rows

ROUNDING = 1e-12  # of a function's size: a fall this slight is its rounding error


def without(rows: Observations, values: Floats) -> Observations:
    """The rows whose value is none of these."""
    values = np.unique(values)
    firsts = np.append(0, rows.values.searchsorted(values, "right"))
    stops = np.append(rows.values.searchsorted(values), len(rows.values))
    rest = _joined(rows, list(map(slice, firsts, stops)))
    return counted_rows(rest.values, rest.counts) if rest.are_counted else rest


def rotated(rows: Observations, cut: float, period: float) -> Observations:
    """The rows from the cut on, a period earlier, and then those below it."""
    first = int(rows.values.searchsorted(cut))
    turned, moved = _joined(rows, [slice(first, None), slice(first)]), len(rows.values) - first
    # Rounding must not carry a moved value past those that stay.
    turned.values[:moved] = np.minimum(turned.values[:moved] - period, rows.values[0] if first else np.inf)
    return turned


def largest_moved(rows: Observations, to: float) -> Observations:
    """The rows with their largest value changed into `to`, which must be no larger than the smallest."""
    first = int(rows.values.searchsorted(rows.values[-1]))
    turned = _joined(rows, [slice(first, None), slice(first)])
    turned.values[: len(rows.values) - first] = to
    return counted_rows(turned.values, turned.counts) if turned.are_counted else turned


def _joined(rows: Observations, parts: list[slice]) -> Observations:
    joined = Observations.combined(lambda column: np.concatenate([column[part] for part in parts]), rows)
    return replace(joined, resolution=rows.resolution)


def mapped(rows: Observations, function: Function) -> Observations:
    """The same rows, with an increasing function applied to their values."""
    with np.errstate(all="ignore"):
        values = np.asarray(function(rows.values), dtype=float)
    if not (finite := np.isfinite(values)).all():
        raise KdevizError(f"The function has no finite value at {rows.values[finite.argmin()]:.10g}.")
    if (values[1:] < values[:-1]).any():
        rising = np.maximum.accumulate(values)
        if (falls := rising - values > ROUNDING * np.abs(values).max()).any():
            raise KdevizError(f"The function must increase, but it falls at {rows.values[falls.argmax()]:.10g}.")
        values = rising
    return replace(rows, values=values, skipped=0, weightless=0, resolution=_mapped_resolution(rows, values), exact=())


def _mapped_resolution(rows: Observations, images: Floats) -> float:
    """The widest that a merged cell in the bulk of a summary has become, by the slope between neighbouring cells."""
    if not rows.resolution or rows.weights is None or rows.counts is None:
        return 0.0
    first, last = np.cumsum(rows.weights).searchsorted(np.array(BULK) * rows.weights.sum())
    bulk = slice(max(first - 1, 0), last + 2)
    widths = np.diff(images[bulk]) * rows.resolution / np.maximum(np.diff(rows.values[bulk]), rows.resolution)
    merged = rows.counts[bulk] > 1
    return float(widths[merged[1:] & merged[:-1]].max(initial=np.median(widths)))
