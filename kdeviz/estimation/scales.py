"""The scales in which values can be smoothed (Wand, Marron and Ruppert 1991). Each is increasing, so keeps the sort."""

import math
from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.parameters import exact
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import counted

CLEARANCE = 0.03  # how far past the extreme value a default end lies, as a share of that value's way to the median
NATURAL_ENDS = ((0.0, 1.0), (0.0, 100.0))  # of proportions and of percentages


@dataclass(frozen=True)
class Scale(ABC):
    """A map t(x) from the open interval `domain` onto all real numbers."""

    name: ClassVar[str]
    constant_names: ClassVar[tuple[str, ...]]

    @abstractmethod
    def forward(self, x: ArrayLike) -> Floats:
        """t(x), and −∞ or ∞ at and past the ends of the domain."""

    @abstractmethod
    def inverse(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def slope(self, x: ArrayLike) -> Floats:
        """dt/dx, and 0 outside the domain."""

    @classmethod
    @abstractmethod
    def suiting(cls, sample: Sample, bounds: Interval) -> Self:
        """With constants taken from the data."""

    @classmethod
    def given(cls, sample: Sample, *constants: float) -> Self:
        return cls(*constants)

    @property
    def domain(self) -> Interval:
        return Interval(-math.inf, math.inf)

    @property
    def constants(self) -> tuple[float, ...]:
        """As the setting `scale_constants` takes them."""
        return astuple(self)[: len(self.constant_names)]

    @property
    def default_note(self) -> str | None:
        """What to say if these constants were taken from the data, and are not the ones that anyone would expect."""
        return None


@dataclass(frozen=True)
class Linear(Scale):
    """x itself."""

    name, constant_names = "linear", ()

    def forward(self, x: ArrayLike) -> Floats:
        return np.asarray(x, dtype=float)

    def inverse(self, t: ArrayLike) -> Floats:
        return np.asarray(t, dtype=float)

    def slope(self, x: ArrayLike) -> Floats:
        return np.ones(np.shape(x))

    @classmethod
    def suiting(cls, sample: Sample, bounds: Interval) -> Self:
        return cls()


@dataclass(frozen=True)
class Log(Scale):
    """log(x − origin) for data above the origin, and −log(origin − x) for data below it."""

    name, constant_names = "log", ("origin",)
    origin: float = 0.0
    side: int = 1  # of the origin on which the data lie: 1 above, −1 below

    def forward(self, x: ArrayLike) -> Floats:
        return self.side * _log(self._distance(x))

    def inverse(self, t: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.origin + self.side * np.exp(self.side * np.asarray(t, dtype=float))

    def slope(self, x: ArrayLike) -> Floats:
        return _reciprocal(self._distance(x))

    def _distance(self, x: ArrayLike) -> Floats:
        return self.side * (np.asarray(x, dtype=float) - self.origin)

    @classmethod
    def suiting(cls, sample: Sample, bounds: Interval) -> Self:
        one_sign = sample.smallest > 0 or sample.largest < 0
        return cls.given(sample, 0.0 if one_sign else _clear_of(sample).lower)

    @classmethod
    def given(cls, sample: Sample, *constants: float) -> Self:
        (origin,) = constants
        is_above = sample.largest > origin and (sample.smallest >= origin or sample.quantile(0.5) >= origin)
        return cls(origin, 1 if is_above else -1)

    @property
    def domain(self) -> Interval:
        return Interval(self.origin, math.inf) if self.side > 0 else Interval(-math.inf, self.origin)

    @property
    def default_note(self) -> str | None:
        if self.origin == 0:
            return None
        return f"The values reach 0 or below, so the log scale measures them from {self.origin:.6g}."


@dataclass(frozen=True)
class Asinh(Scale):
    """asinh((x − centre)/width): linear within a width of the centre, and logarithmic in both tails."""

    name, constant_names = "asinh", ("centre", "width")
    centre: float
    width: float

    def __post_init__(self) -> None:
        if self.width <= 0:
            raise KdevizError(f"The width of the asinh scale must be positive, not {self.width:g}.")

    def forward(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.arcsinh((np.asarray(x, dtype=float) - self.centre) / self.width)

    def inverse(self, t: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.centre + self.width * np.sinh(np.asarray(t, dtype=float))

    def slope(self, x: ArrayLike) -> Floats:
        return 1 / np.hypot(np.asarray(x, dtype=float) - self.centre, self.width)

    @classmethod
    def suiting(cls, sample: Sample, bounds: Interval) -> Self:
        return cls(float(sample.quantile(0.5)), sample.scale)


@dataclass(frozen=True)
class Logit(Scale):
    """log((x − lower)/(upper − x))."""

    name, constant_names = "logit", ("lower", "upper")
    lower: float
    upper: float

    def __post_init__(self) -> None:
        if self.lower >= self.upper:
            raise KdevizError(
                f"The lower end of the logit scale must lie below the upper, not at {self.lower:g} and {self.upper:g}."
            )

    def forward(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        return _log(np.minimum(x, self.upper) - self.lower) - _log(self.upper - np.maximum(x, self.lower))

    def inverse(self, t: ArrayLike) -> Floats:
        """Measured from the nearer end, which keeps the digits there."""
        t = np.asarray(t, dtype=float)
        odds = np.exp(-np.abs(t))
        inward = (self.upper - self.lower) * odds / (1 + odds)
        return np.where(t < 0, self.lower + inward, self.upper - inward)

    def slope(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        outside = (x <= self.lower) | (x >= self.upper)
        return np.where(outside, 0.0, _reciprocal(x - self.lower) + _reciprocal(self.upper - x))

    @classmethod
    def suiting(cls, sample: Sample, bounds: Interval) -> Self:
        for lower, upper in (bounds, *NATURAL_ENDS):
            if -math.inf < lower < sample.smallest and sample.largest < upper < math.inf:
                return cls(lower, upper)
        return cls(*_clear_of(sample))

    @property
    def domain(self) -> Interval:
        return Interval(self.lower, self.upper)

    @property
    def default_note(self) -> str | None:
        if self.constants in NATURAL_ENDS:
            return None
        return f"The logit scale runs from {self.lower:.6g} to {self.upper:.6g}."


LINEAR = Linear()
SCALES: dict[str, type[Scale]] = {kind.name: kind for kind in (Linear, Log, Asinh, Logit)}


def require_constants(name: str, constants: tuple[float, ...] | None) -> None:
    names = SCALES[name].constant_names
    if constants and not names:
        raise KdevizError(f"The {name} scale has no constants. Leave scale_constants out, or choose another scale.")
    if constants and len(constants) != len(names):
        raise KdevizError(
            f"The {name} scale takes {counted(len(names), 'constant')} ({', '.join(names)}), "
            f"but scale_constants holds {len(constants)}."
        )


def make_scale(name: str, constants: tuple[float, ...] | None, sample: Sample, bounds: Interval) -> Scale:
    """The scale that the settings describe, whose domain must hold all of the sample."""
    scale = SCALES[name].given(sample, *constants) if constants else SCALES[name].suiting(sample, bounds)
    lower, upper = scale.domain
    advice = "Change scale_constants, list a value on that end in atoms, or filter the data."
    if sample.smallest <= lower:
        count = sample.count(0, int(sample.rows.values.searchsorted(lower, "right")))
        raise KdevizError(
            f"This {name} scale holds only values above {exact(lower)}, which leaves out {count:,} "
            f"(smallest: {exact(sample.smallest)}). {advice}"
        )
    if sample.largest >= upper:
        count = sample.count(int(sample.rows.values.searchsorted(upper)), len(sample.rows.values))
        raise KdevizError(
            f"This {name} scale holds only values below {exact(upper)}, which leaves out {count:,} "
            f"(largest: {exact(sample.largest)}). {advice}"
        )
    return scale


def _clear_of(sample: Sample) -> Interval:
    """Ends a little past the extremes, and at least as far as the next value, so that counts get log(x + 1)."""
    values, median = sample.masses.values, float(sample.quantile(0.5))
    second = float(values[values.searchsorted(sample.smallest, "right")])
    last_but_one = float(values[values.searchsorted(sample.largest) - 1])
    return Interval(
        sample.smallest - max(CLEARANCE * (median - sample.smallest), second - sample.smallest),
        sample.largest + max(CLEARANCE * (sample.largest - median), sample.largest - last_but_one),
    )


def _log(distance: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(distance, 0.0))


def _reciprocal(distance: Floats) -> Floats:
    """0 where the distance is not positive, or so small that its reciprocal is no float."""
    return 1 / np.where(distance < np.finfo(float).tiny, np.inf, distance)
