"""Where values stand along an x axis. Peaks, heights and what can be seen all depend on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import Sample

LN10 = math.log(10)
SIGNED = 0.1  # the share of the values that the rarer sign must have, for 0 to be their middle and not their end


@dataclass(frozen=True)
class Ruler:
    """Linear: in the data's units or, with another origin and unit, standardized."""

    is_linear: ClassVar[bool] = True
    origin: float = 0.0
    unit: float = 1.0

    def place(self, x: ArrayLike) -> Floats:
        return (np.asarray(x, dtype=float) - self.origin) / self.unit

    def value(self, position: ArrayLike) -> Floats:
        return np.asarray(position, dtype=float) * self.unit + self.origin

    def stretch(self, x: ArrayLike) -> Floats:
        """dx for each unit of the axis. A density times this keeps its area on the axis."""
        return np.full(np.shape(x), self.unit)

    @property
    def bare(self) -> "Ruler":
        """The same but for what only shifts or relabels it, so that results can be shared between axes."""
        return LINEAR_RULER


@dataclass(frozen=True)
class LogRuler(Ruler):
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
        return LN10 * np.hypot(np.asarray(x, dtype=float), self.knee)

    @property
    def bare(self) -> "LogRuler":
        return LogRuler(knee=self.knee)


LINEAR_RULER = Ruler()


def knee_for(samples: Sequence[Sample]) -> float:
    """For a logarithmic axis that must hold all these samples. There is none if all their values are positive."""
    if all(sample.smallest > 0 for sample in samples):
        return 0.0
    return min((round_below(knee) for sample in samples if (knee := _knee(sample))), default=1.0)


def round_below(size: float) -> float:
    """The largest of 1, 2, 5, 10, … that is no larger."""
    power = math.floor(math.log10(size))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{power}")) <= size)


def _knee(sample: Sample) -> float:
    """Below all but the smallest twentieth of the sizes, so that the bulk is on the logarithmic part.

    Values of both signs keep their bulk on the linear part, since a low knee would split it into two hills.
    """
    below, up_to = sample.ecdf(np.array([-np.finfo(float).tiny, 0.0]))
    levels = (np.arange(200) + 0.5) / 200 * (1 - up_to + below)
    sizes = np.abs(sample.quantile(np.where(levels < below, levels, levels + up_to - below)))
    if not sizes.any():
        return sample.scale / 2
    is_signed = min(below, 1 - up_to) > SIGNED * (1 - up_to + below)
    return 2 * float(np.median(sizes)) if is_signed else float(np.quantile(sizes[sizes > 0], 0.05)) / 2
