"""The x axis: where a value is placed, and how it is written."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.data.conditions import read_value
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.samples.sample import Sample
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import rounded

LN10 = math.log(10)
MOST_TICKS = 12
Ticks = dict[float, str]  # the label at each position


@dataclass(frozen=True)
class Axis:
    """Linear: in the data's units or, with another origin and unit, standardized."""

    is_linear: ClassVar[bool] = True
    origin: float = 0.0
    unit: float = 1.0
    quantity: Quantity = NUMBER  # dates and times get ticks and texts of their own kind

    def place(self, x: ArrayLike) -> Floats:
        return (np.asarray(x, dtype=float) - self.origin) / self.unit

    def value(self, position: ArrayLike) -> Floats:
        return np.asarray(position, dtype=float) * self.unit + self.origin

    def stretch(self, x: ArrayLike) -> Floats:
        """dx for each unit of the axis. A density times this keeps its area on the axis."""
        return np.full(np.shape(x), self.unit)

    @property
    def uneven_stretch(self) -> Function | None:
        """`stretch`, where it moves the peaks of a density. That of equal axes is equal, so it can be a cache's key."""
        return None

    def ticks(self, lower: float, upper: float) -> Ticks | None:
        """For a range of positions. None where the positions are their own labels."""
        return None if self._of_numbers else dict(self.quantity.ticks(lower, upper))

    def write(self, x: float, spread: float) -> str:
        """A value as the ticks would give it, with as many digits as the spread of the data calls for."""
        if not self._of_numbers:
            return self.quantity.write(x, spread / 100)
        position, spread = float(self.place(x)), spread / self.unit
        if abs(position) < 1e-9 * spread:  # the mean of standardized values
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

    def read(self, text: str) -> float:
        """The value that someone meant by typing this."""
        return read_value(text, self.quantity) * self.unit + self.origin

    @property
    def _of_numbers(self) -> bool:
        return self.quantity.kind == "number"


@dataclass(frozen=True)
class LogAxis(Axis):
    """One unit is a factor of ten. With a knee it turns linear around 0, and so holds zeros and negative values."""

    is_linear: ClassVar[bool] = False
    knee: float = 0.0

    def place(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            return np.arcsinh(x / self.knee) / LN10 if self.knee else np.log10(np.maximum(x, 0))

    def value(self, position: ArrayLike) -> Floats:
        position = np.clip(np.asarray(position, dtype=float), -300, 300)
        with np.errstate(over="ignore"):
            return self.knee * np.sinh(position * LN10) if self.knee else 10**position

    def stretch(self, x: ArrayLike) -> Floats:
        return self.uneven_stretch(x)

    @property
    def uneven_stretch(self) -> "_LogStretch":
        return _LogStretch(self.knee)

    def ticks(self, lower: float, upper: float) -> Ticks:
        start, end = self.value([lower, upper]).tolist()
        values = self._round_values(start, end, upper - lower)
        if len(values) < 3:  # zoomed in so far that the axis is all but linear
            step = round_below((end - start) / 4)
            values = (step * np.arange(math.ceil(start / step), math.floor(end / step) + 1)).tolist()
        return {float(self.place(value)): self._label(value) for value in values}

    def write(self, x: float, spread: float) -> str:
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


@dataclass(frozen=True)
class _LogStretch:
    knee: float

    def __call__(self, x: ArrayLike) -> Floats:
        return LN10 * np.hypot(np.asarray(x, dtype=float), self.knee)


def standardized_axis(sample: Sample) -> Axis:
    return Axis(sample.moments.mean, sample.moments.sd)


def log_axis(samples: list[Sample], quantity: Quantity) -> LogAxis:
    """The knee lies below all but the smallest twentieth of the sizes, so that the bulk is on the logarithmic part."""
    if all(sample.smallest > 0 for sample in samples):
        return LogAxis(quantity=quantity)
    return LogAxis(quantity=quantity, knee=min(round_below(_small_size(sample) / 2) for sample in samples))


def round_below(size: float) -> float:
    """The largest of 1, 2, 5, 10, … that is no larger."""
    power = math.floor(math.log10(size))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{power}")) <= size)


def in_full(value: float) -> str:
    """'1,000,000' and '0.0003', and an exponent only where that would be too long."""
    if value and not 1e-5 <= abs(value) < 1e15:
        return f"{value:.12g}"
    return f"{Decimal(f'{value + 0.0:.12g}'):,f}"


def _small_size(sample: Sample) -> float:
    """The fifth percentile of the distances from 0, among the values that are not 0."""
    below, up_to = sample.ecdf(np.array([-np.finfo(float).tiny, 0.0]))
    levels = (np.arange(200) + 0.5) / 200 * (1 - up_to + below)
    sizes = np.abs(sample.quantile(np.where(levels < below, levels, levels + up_to - below)))
    return float(np.quantile(sizes[sizes > 0], 0.05)) if sizes.any() else sample.scale
