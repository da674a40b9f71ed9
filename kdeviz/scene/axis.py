"""The x axis: where a value is placed, and how it is written."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from kdeviz.analysis.rulers import LogRuler, Ruler, knee_for, round_below
from kdeviz.data.conditions import read_value
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import Sample
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import rounded

MOST_TICKS = 12
FLOAT_NOISE = 1e-12  # of the data's spread: a value this near 0 is what rounding left of it
LONG_NUMBER = 1e7  # from here on, ticks are written with words such as million
Ticks = dict[float, str]  # the label at each position


@dataclass(frozen=True)
class Axis(Ruler):
    quantity: Quantity = NUMBER  # dates and times get ticks and texts of their own kind

    def ticks(self, lower: float, upper: float) -> Ticks | None:
        """For a range of positions. None where the positions are their own labels."""
        are_short = self._of_numbers and max(abs(lower), abs(upper)) < LONG_NUMBER
        return None if are_short else dict(self.quantity.ticks(lower, upper))

    def write(self, x: float, spread: float) -> str:
        """A value as the ticks would give it, with as many digits as the spread of the data calls for."""
        if not self._of_numbers:
            return self.quantity.write(x, spread / 100)
        position, spread = float(self.place(x)), spread / self.unit
        if abs(position) < 1e3 * FLOAT_NOISE * spread:  # as the mean of standardized values is
            return "0"
        return rounded(position, min(2 + len(str(int(abs(position) / spread))), 17))

    def write_length(self, length: float, digits: int = 3) -> str:
        """A difference of two values, such as h."""
        return rounded(length / self.unit, digits) if self._of_numbers else self.quantity.write_difference(length)

    def cell(self, x: float) -> float | str:
        """A value for a spreadsheet or a text box: as the ticks would give it, but with all its digits."""
        if not self.quantity.has_a_zero:
            return str(self.quantity.from_floats(x)).removesuffix(".000000").removesuffix("T00:00:00")
        return (x - self.origin) / self.unit

    def cells(self, positions: Floats) -> list[float | str]:
        return (
            positions.tolist()
            if self.is_linear and self._of_numbers
            else [*map(self.cell, self.value(positions).tolist())]
        )

    def read(self, text: str, upper: bool = False) -> float:
        """The value that someone meant by typing this, as a range's lower or upper end."""
        return read_value(text, self.quantity, upper) * self.unit + self.origin

    @property
    def _of_numbers(self) -> bool:
        return self.quantity.kind == "number"


@dataclass(frozen=True)
class LogAxis(LogRuler, Axis):
    def ticks(self, lower: float, upper: float) -> Ticks:
        start, end = self.value([lower, upper]).tolist()
        values = self._round_values(start, end, upper - lower)
        if len(values) < 3:  # zoomed in so far that the axis is all but linear
            step = round_below((end - start) / 4)
            values = (step * np.arange(math.ceil(start / step), math.floor(end / step) + 1)).tolist()
        return {float(self.place(value)): self._label(value) for value in values}

    def write(self, x: float, spread: float) -> str:
        x = 0.0 if abs(x) < FLOAT_NOISE * self.knee else x
        return self._label(float(f"{x:.4g}" if abs(x) >= 1000 else f"{x:.3g}"))

    def write_length(self, length: float, digits: int = 3) -> str:
        return in_full(float(f"{length:.{digits}g}")) if self._of_numbers else super().write_length(length)

    def _label(self, x: float) -> str:
        return in_full(x) if self._of_numbers else self.quantity.write(x)

    def _round_values(self, start: float, end: float, decades: float) -> list[float]:
        digits = (1, 2, 5) if decades <= MOST_TICKS / 4 else (1, 3) if decades <= MOST_TICKS / 2.5 else (1,)
        least = float(self.value(decades / 2 / MOST_TICKS)) if self.knee else start  # or it would run into 0's label
        powers = range(math.floor(math.log10(least)), math.ceil(math.log10(max(-start, end, least))) + 1)
        stride = math.ceil(decades / MOST_TICKS)
        sizes = [float(f"{digit}e{power}") for power in powers if power % stride == 0 for digit in digits]
        signed = [sign * size for size in sizes if size >= least for sign in (-1, 1)]
        return sorted(value for value in (0.0, *signed) if start <= value <= end)


def standardized_axis(sample: Sample) -> Axis:
    return Axis(sample.moments.mean, sample.moments.sd or 1.0)


def log_axis(samples: list[Sample], quantity: Quantity) -> LogAxis:
    return LogAxis(quantity=quantity, knee=knee_for(samples))


def in_full(value: float) -> str:
    """'1,000,000' and '0.0003', and a word or an exponent only where that would be too long."""
    if value and not 1e-5 <= abs(value) < 1e15:
        return f"{value:.12g}"
    if abs(value) >= 1e9 and value == float(f"{value:.4g}"):
        return rounded(value, 4)
    return f"{Decimal(f'{value + 0.0:.12g}'):,f}"
