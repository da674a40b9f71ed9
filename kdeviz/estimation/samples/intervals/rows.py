"""Rows with two ends each: checked, and sorted into the exact ones and the others."""

from typing import NamedTuple

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.parameters import written
from kdeviz.estimation.samples.observations import Observations, Rows, tallied, usable_rows
from kdeviz.quantities import Quantity


class Ends(NamedTuple):
    """Each row's value lies between its two, or is both where they are equal. Either may be infinite."""

    lower: Floats
    upper: Floats
    weights: Floats | None = None

    def take(self, rows: np.ndarray | slice) -> "Ends":
        return Ends(self.lower[rows], self.upper[rows], None if self.weights is None else self.weights[rows])


class Sorted(NamedTuple):
    exact: Observations  # each value once
    vague: Ends  # each interval once, with its weight: those open above, those open below, and then the others
    n: int
    worth: float  # the independent rows of equal weight that a unit of weight stands for
    skipped: int


def opened(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A missing end is an open one, as in R's survival. With two open ends nothing is known, and both are NaN."""
    lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
    if (unknown := np.isinf(lower) & np.isinf(upper) & (lower <= upper)).any():
        lower[unknown] = upper[unknown] = np.nan
    return lower, upper


def require_in_order(lower: Floats, upper: Floats, quantity: Quantity) -> None:
    if (wrong := lower > upper).any():
        row = int(wrong.argmax())
        start, end = (written(at, quantity) if np.isfinite(at) else str(at) for at in (lower[row], upper[row]))
        others = f" So do {wrong.sum() - 1:,} more." * bool(wrong.sum() > 1)
        raise KdevizError(f"Row {row + 1:,} runs from {start} down to {end}.{others} Give the lower end first.")


def sorted_rows(ends: Ends, weight_kind: str) -> Sorted:
    known = ~np.isnan(ends.lower)
    if ends.weights is not None:
        usable_rows(np.zeros(len(known)), ends.weights, weight_kind)  # which checks them
        known &= ~np.isnan(ends.weights)
    skipped, known = int((~known).sum()), known if ends.weights is None else known & (ends.weights > 0)
    lower, upper, weights = ends if known.all() else ends.take(known)

    def tally(values: Floats, rows: np.ndarray) -> Observations:
        own = Rows(values[rows], None if weights is None else weights[rows], 0)
        return (
            tallied(own, weight_kind)
            if len(own.values)
            else Observations(own.values, own.values, own.values, own.values)
        )

    is_exact, open_above, open_below = lower == upper, upper == np.inf, lower == -np.inf
    over, under, closed = tally(lower, open_above), tally(upper, open_below), ~(is_exact | open_above | open_below)
    pairs, which = np.unique(lower[closed] + 1j * upper[closed], return_inverse=True)
    vague = Ends(
        np.concatenate([over.values, np.full(len(under.values), -np.inf), pairs.real]),
        np.concatenate([np.full(len(over.values), np.inf), under.values, pairs.imag]),
        np.concatenate([over.weights, under.weights, np.bincount(which, None if weights is None else weights[closed])]),
    )
    if weights is None or weight_kind == "frequency":
        return Sorted(
            tally(lower, is_exact), vague, len(lower) if weights is None else int(weights.sum()), 1.0, skipped
        )
    return Sorted(tally(lower, is_exact), vague, len(lower), float(weights.sum() / (weights @ weights or 1)), skipped)
