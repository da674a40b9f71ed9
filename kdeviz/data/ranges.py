"""Ranges of a column's values, and round places at which to cut it into ranges of about equally many rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.samples.noise import as_meant, relative_noise
from kdeviz.quantities import Quantity
from kdeviz.wording import in_digits, in_full

CUT_SLACK = 0.05  # of a range's share of the rows: so far may a cut move to reach a round number
CUT_SAMPLE = 20_000  # rows from which the quantiles of a longer column are found


class Cut(NamedTuple):
    """A place between values: just before `value`, or just after it."""

    value: float
    after: bool = False
    noise: float = 0.0  # the share of `value` by which the column's values may miss it, and still count as it

    def passed_by(self, values: np.ndarray) -> np.ndarray:
        slack = self.noise * abs(self.value)
        return values > self.value + slack if self.after else values >= self.value - slack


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

    @property
    def label(self) -> str:
        """As a group's name. Links hold those, so it is in plain digits, as it always has been."""
        return self._written(lambda value: f"{in_digits(value + 0.0, 12)} {self.quantity.unit}".rstrip())

    def holds(self, values: np.ndarray) -> np.ndarray:
        inside = self.lower.passed_by(values) if self.lower else np.isfinite(values)
        return inside & ~self.upper.passed_by(values) if self.upper else inside

    def __str__(self) -> str:
        return self._written(lambda value: in_full_digits(value, self.quantity))

    def _written(self, write_number: Callable[[float], str]) -> str:
        lower, upper = self.lower, self.upper
        write = write_number if self.quantity.kind == "number" else self.quantity.write
        start, end = (write(cut.value) if cut else "" for cut in (lower, upper))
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
    return f"{in_full(value)} {quantity.unit}".rstrip() if quantity.kind == "number" else quantity.write(value)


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
    noise = relative_noise(distinct) if quantity.kind == "number" else 0.0
    cuts = {Cut(as_meant(value, noise), after, noise) for value in alone.tolist() for after in (False, True)}
    if len(alone) == len(distinct):
        return sorted(cuts)
    slacks = dict.fromkeys((np.arange(1, parts) / parts).tolist(), CUT_SLACK / parts)
    slacks |= dict.fromkeys((tail, 1 - tail) if tail else (), CUT_SLACK * tail)
    running = shares.cumsum()[:-1]
    for level, slack in slacks.items():
        first, last = running.searchsorted([level - slack, level + slack], "right")
        if last > 0:
            lower, upper = (as_meant(distinct[at], noise) for at in (max(first, 1), last))
            if lower == upper and _has_many_digits(lower, quantity):  # then any number in the gap before it will do
                lower = (lower + distinct[last - 1]) / 2
            cuts.add(Cut(round_value(lower, upper, quantity), noise=noise))
    return sorted(cuts)


def round_value(lower: float, upper: float, quantity: Quantity) -> float:
    """One of the roundest values from `lower` to `upper`, by the clock and the calendar for times and dates."""
    for most in (2, 3, 6):
        if ticks := quantity.ticks(float(lower), float(upper), most):
            value = ticks[len(ticks) // 2].value
            return float(f"{value:.15g}") if quantity.kind == "number" else value
    return float(upper)


def _has_many_digits(value: float, quantity: Quantity) -> bool:
    return quantity.kind == "number" and bool(value % 1) and value != float(f"{value:.4g}")


def ranges_between(cuts: Sequence[Cut], quantity: Quantity) -> tuple[Range, ...]:
    return tuple(Range(lower, upper, quantity) for lower, upper in pairwise([None, *cuts, None]))


def range_codes(values: np.ndarray, cuts: Sequence[Cut]) -> np.ndarray:
    """For each value, the position of its range; those that are not finite have the position after the last."""
    codes = np.zeros(len(values), np.uint8)
    for cut in cuts:  # for so few, several times faster than a binary search
        codes += cut.passed_by(values).view(np.uint8)
    codes[~np.isfinite(values)] = len(cuts) + 1
    return codes
