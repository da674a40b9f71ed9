"""The x axis: where a value is placed, and how it is written."""

import math
from dataclasses import dataclass

import numpy as np

from kdeviz.analysis.rulers import LogRuler, Ruler, knee_for, round_below
from kdeviz.data.conditions import read_value
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import Sample
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import in_full, rounded

MOST_TICKS = 12
FLOAT_NOISE = 1e-9  # of the data's spread: a value this near 0 is what rounding left of it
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
        return rounded(self._in_its_units(x, spread), self._digits(x, spread))

    def write_exactly(self, x: float, spread: float) -> str:
        """A value that was typed or counted. One that was marked on a standardized axis has no digits of its own."""
        if not self._of_numbers:
            return self.quantity.write(x)
        shown = self._in_its_units(x, spread)
        is_typed = self.unit == 1 or math.isclose(shown, float(f"{shown:.6g}"), rel_tol=1e-10)
        return in_full(shown) if is_typed else self.write(x, spread)

    def roughly(self, x: float, spread: float) -> float:
        """A value that is only estimated, with no more digits than the spread calls for."""
        return float(f"{x:.{self._digits(x, spread)}g}") if self._of_numbers and self.unit == 1 else x

    def write_length(self, length: float) -> str:
        """A difference of two values, such as h."""
        return rounded(length / self.unit) if self._of_numbers else self.quantity.write_difference(length)

    def _digits(self, x: float, spread: float) -> int:
        return min(2 + len(str(int(abs(x - self.origin) / spread))), 17)

    def _in_its_units(self, x: float, spread: float) -> float:
        """What rounding has left of a 0, as of the mean of standardized values, is 0."""
        return 0.0 if abs(x - self.origin) < self._noise(spread) else (x - self.origin) / self.unit

    def _noise(self, spread: float) -> float:
        return FLOAT_NOISE * spread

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
        """Here the spread around a value is no more than the value."""
        return super().write(x, min(spread, abs(x)) or spread)

    def _noise(self, spread: float) -> float:
        return FLOAT_NOISE * self.knee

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
