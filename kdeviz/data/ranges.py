"""Ranges of a column's values, and round places at which to cut it into ranges of about equally many rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.data.values import SAMPLE_ROWS
from kdeviz.quantities import Quantity
from kdeviz.wording import in_digits

CUT_SLACK = 0.05  # of a range's share of the rows: so far may a cut move to reach a round number
CUT_SAMPLE = 20_000  # rows from which the quantiles of a longer column are found


class Cut(NamedTuple):
    """A place between values: just before `value`, or just after it."""

    value: float
    after: bool = False

    def passed_by(self, values: np.ndarray) -> np.ndarray:
        return values > self.value if self.after else values >= self.value


@dataclass(frozen=True)
class Range:
    """The values between two cuts, as a quantity's floats. None leaves a side open.

    >>> str(Range(Cut(206), None, Quantity())), str(Range(Cut(3), Cut(5), Quantity(unit="ms")))
    ('from 206 up', 'from 3 ms to under 5 ms')
    """

    lower: Cut | None
    upper: Cut | None
    quantity: Quantity

    @property
    def is_one_value(self) -> bool:
        return bool(self.lower and self.upper and self.lower.value == self.upper.value)

    def holds(self, values: np.ndarray) -> np.ndarray:
        inside = self.lower.passed_by(values) if self.lower else np.isfinite(values)
        return inside & ~self.upper.passed_by(values) if self.upper else inside

    def __str__(self) -> str:
        lower, upper = self.lower, self.upper
        start, end = (in_full_digits(cut.value, self.quantity) if cut else "" for cut in (lower, upper))
        of_size = self.quantity.has_a_zero
        above, below, onward, short_of = (
            ("above", "below", "up", "under") if of_size else ("after", "before", "on", "before")
        )
        if self.is_one_value:
            return f"exactly {start}"
        if lower and upper and not lower.after:
            return f"from {start} to {end}" if upper.after else f"from {start} to {short_of} {end}"
        words = [f"{above} {start}" if lower.after else f"from {start} {onward}"] if lower else []
        words += [f"up to {end}" if upper.after else f"{below} {end}"] if upper else []
        return " and ".join(words) or "of any value"


def in_full_digits(value: float, quantity: Quantity) -> str:
    """With every digit that decides which rows lie beyond it."""
    if quantity.kind != "number":
        return quantity.write(value)
    text = in_digits(value + 0.0, 12)
    if float(text) != value and _is_single_precision(np.array(value)):
        text = str(np.float32(value))
    return f"{text} {quantity.unit}".rstrip()


def quantile_cuts(
    values: np.ndarray, parts: int, quantity: Quantity, weights: np.ndarray | None = None, tail: float = 0.0
) -> list[Cut]:
    """Round cuts into about so many ranges of equal weight, and two more that cut off a `tail` share at either end.

    A value that would fill a range is cut out alone, and so is each value if there are no more of them than parts.
    Some ranges may therefore be empty.
    """
    rows = np.flatnonzero(present) if not (present := np.isfinite(values)).all() else None
    if (count := len(values) if rows is None else len(rows)) > CUT_SAMPLE:
        drawn = np.random.default_rng(0).integers(count, size=CUT_SAMPLE)
        rows = drawn if rows is None else rows[drawn]
    if rows is not None:
        values, weights = values[rows], None if weights is None else weights[rows]
    distinct, position = np.unique(values, return_inverse=True)
    shares = np.bincount(position, weights) / (len(values) if weights is None else weights.sum())
    alone = distinct if len(distinct) <= parts else distinct[shares >= 1 / parts]
    cuts = {Cut(value, after) for value in alone.tolist() for after in (False, True)}
    if len(alone) == len(distinct):
        return sorted(cuts)
    slacks = dict.fromkeys((np.arange(1, parts) / parts).tolist(), CUT_SLACK / parts)
    slacks |= dict.fromkeys((tail, 1 - tail) if tail else (), CUT_SLACK * tail)
    running = shares.cumsum()[:-1]
    for level, slack in slacks.items():
        first, last = running.searchsorted([level - slack, level + slack], "right")
        if last > 0:
            cuts.add(Cut(as_stored(round_value(distinct[max(first, 1)], distinct[last], quantity), distinct)))
    return sorted(cuts)


def round_value(lower: float, upper: float, quantity: Quantity) -> float:
    """One of the roundest values from `lower` to `upper`, by the clock and the calendar for times and dates."""
    for most in (2, 3, 6):
        if ticks := quantity.ticks(float(lower), float(upper), most):
            value = ticks[len(ticks) // 2].value
            return float(f"{value:.15g}") if quantity.kind == "number" else value
    return float(upper)


def as_stored(number: float, values: np.ndarray) -> float:
    """A fraction as it stands among these values: 0.7 is 0.69999999 in a column that was saved in single precision."""
    return float(np.float32(number)) if number % 1 and _is_single_precision(values[:SAMPLE_ROWS]) else number


def _is_single_precision(values: np.ndarray) -> bool:
    with np.errstate(over="ignore"):
        return bool((values.astype(np.float32) == values).all())


def ranges_between(cuts: Sequence[Cut], quantity: Quantity) -> tuple[Range, ...]:
    return tuple(Range(lower, upper, quantity) for lower, upper in pairwise([None, *cuts, None]))


def range_codes(values: np.ndarray, cuts: Sequence[Cut]) -> np.ndarray:
    """For each value, the position of its range; those that are not finite have the position after the last."""
    codes = np.zeros(len(values), np.uint8)
    for cut in cuts:  # for so few, several times faster than a binary search
        codes += cut.passed_by(values).view(np.uint8)
    codes[~np.isfinite(values)] = len(cuts) + 1
    return codes
