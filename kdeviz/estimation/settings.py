"""The settings of an estimate. Each has one name in Python, on the command line and in a link."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, Self

import numpy as np
import param

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.boundaries import BOUNDARIES, Bounds, limits_of
from kdeviz.estimation.kernels import KERNELS, in_fejer_family
from kdeviz.estimation.parameters import (
    Affects,
    Checked,
    OneOf,
    flag,
    is_count,
    is_numbers,
    is_positive,
    is_sequence,
    names_of,
)
from kdeviz.estimation.rules.table import RULES
from kdeviz.estimation.scales import SCALES, require_constants

FEWEST_POINTS = 10
_CURVE = Affects.CURVES | Affects.BANDWIDTH_TAB
_CURVE_AND_H = _CURVE | Affects.BEST_H
_OF_THE_SHAPE: dict[str, Any] = {"affects": _CURVE_AND_H | Affects.SHAPE, "chosen": True}


def _is_bounds(value: Any) -> bool:
    if value is None or isinstance(value, str):
        return value in (None, "data")
    if not is_sequence(value) or len(value) != 2:
        return False
    lower, upper = -math.inf if value[0] is None else value[0], math.inf if value[1] is None else value[1]
    return isinstance(lower, Real) and isinstance(upper, Real) and lower < upper


class Settings(param.Parameterized):
    """How to estimate. Each value is checked as it is set; whether they suit each other, when they are used."""

    kernel = OneOf(
        KERNELS, "gaussian", affects=_CURVE_AND_H | Affects.RISK_TAB, doc="The shape of the bump placed on each value."
    )
    bandwidth = Checked(
        "auto",
        lambda value: value in ("auto", *RULES) if isinstance(value, str) else is_positive(value),
        f"a positive number or one of auto, {', '.join(RULES)}",
        of_data=lambda value: not isinstance(value, str),
        affects=Affects.BANDWIDTH_TAB,
        chosen=True,
        label="h",
        doc="The kernel's width h, in the data's units or those of the scale, or the rule that chooses it.",
    )
    adjust = Checked(
        1.0, is_positive, "a positive number", affects=Affects.BANDWIDTH_TAB, doc="Multiplies the bandwidth."
    )
    bounds = Checked(
        None,
        _is_bounds,
        'None, "data", or (lower, upper) with lower below upper and None for an open side',
        of_data=lambda value: not isinstance(value, str),
        label="Lower and Upper bound",
        doc="Limits that the values cannot pass.",
        **_OF_THE_SHAPE,
    )
    boundary = OneOf(
        BOUNDARIES,
        "reflect",
        of_data=lambda value: value == "wrap",
        doc="How the estimate is corrected at the bounds. With wrap they are one period, as of angles.",
        **_OF_THE_SHAPE,
    )
    adaptive = Checked(
        0,
        lambda value: is_count(value, 0),
        "a whole number of iterations, 0 or more",
        affects=_CURVE_AND_H,
        most=5,
        label="Adaptive iterations",
        doc="Iterations of Abramson's method, which widens the kernel where data are thin.",
    )
    gamma = Checked(
        None,
        lambda value: value is None or is_positive(value),
        "None or a positive number",
        affects=_CURVE_AND_H,
        doc="The smoothness that the Fejér-type kernel and the theoretical rule assume.",
    )
    positive = flag(True, "Clip a negative estimate at zero.", affects=_CURVE)
    points = Checked(
        None,
        lambda value: value is None or is_count(value, FEWEST_POINTS),
        f"None or a whole number, {FEWEST_POINTS} or more",
        affects=Affects.CURVES,
        most=20_000,
        doc="How many evenly spaced points the curve has; by default, as many as resolve it.",
    )
    scale = OneOf(
        SCALES,
        "linear",
        of_data=lambda value: value != "linear",
        doc="Where the smoothing is done. h is in this scale's units, and all else in the data's.",
        **_OF_THE_SHAPE,
    )
    scale_constants = Checked(
        None,
        lambda value: value is None or is_numbers(value),
        "None, or (origin,) for log, (centre, width) for asinh or (lower, upper) for logit",
        of_data=lambda value: value is not None,
        doc="The scale's constants; by default, they come from the data.",
        **_OF_THE_SHAPE,
    )
    debias = flag(
        False, "Apply the multiplicative bias correction.", of_data=bool, label="Bias correction", **_OF_THE_SHAPE
    )
    atoms = Checked(
        None,
        lambda value: value is None or is_numbers(value),
        "None or a list of finite numbers, such as [0]",
        of_data=lambda value: value is not None,
        label="Point masses",
        doc="Values that are counted as point masses, and not smoothed.",
        **_OF_THE_SHAPE,
    )
    step = Checked(
        None,
        lambda value: value is None or is_positive(value),
        "None or a positive number, such as 1 for counts",
        of_data=lambda value: value is not None,
        chosen=True,
        doc="The values are multiples of this, so a share up to one includes all of it, and a quantile is one.",
    )

    def __init__(self, **settings: Any) -> None:
        for name in settings.keys() - {"name"}:
            require_choice("setting", name, SETTING_NAMES)
        super().__init__(**settings)

    def __reduce__(self) -> Any:
        return partial(type(self), **{name: getattr(self, name) for name in SETTING_NAMES}), ()


SETTING_NAMES = tuple(names_of(Settings))


def changed_settings(values: dict[str, Any]) -> dict[str, Any]:
    """Those that differ from their defaults."""
    return {name: value for name, value in values.items() if _frozen(value) != getattr(Settings, name)}


@dataclass(frozen=True)
class FrozenSettings:
    """Settings as they were at one moment, known to suit each other."""

    kernel: str
    bandwidth: float | str
    adjust: float
    bounds: Bounds
    boundary: str
    adaptive: int
    gamma: float | None
    positive: bool
    points: int | None
    scale: str
    scale_constants: tuple[float, ...] | None
    debias: bool
    atoms: tuple[float, ...] | None
    step: float | None

    @classmethod
    def of(cls, settings: "Settings | FrozenSettings") -> Self:
        return cls(**{name: _frozen(getattr(settings, name)) for name in SETTING_NAMES})

    @classmethod
    def given(cls, settings: Mapping[str, Any]) -> Self:
        """From values that have been checked one by one, with the defaults for the rest."""
        return cls(**{name: _frozen(settings.get(name, getattr(Settings, name))) for name in SETTING_NAMES})

    def __post_init__(self) -> None:
        require_constants(self.scale, self.scale_constants)
        if self.boundary == "wrap":
            self._require_period()
        if in_fejer_family(self.kernel):
            self._require_no_variance_needed()
        if self.debias and self.boundary_in_force == "linear":
            raise KdevizError(
                "The bias correction divides by the estimate, which the linear boundary method can make negative. "
                f"Turn debias off or choose from: {', '.join(boundaries_for(self.kernel, debias=True))}."
            )

    @property
    def boundary_in_force(self) -> str:
        bounded = isinstance(self.bounds, str) or any(map(math.isfinite, limits_of(self.bounds)))
        return self.boundary if bounded else "none"

    @property
    def atoms_in_force(self) -> tuple[float, ...] | None:
        """On a circle, the upper bound is another name for the lower."""
        if not self.atoms or self.boundary != "wrap":
            return self.atoms
        lower, upper = limits_of(self.bounds)
        return tuple(lower if atom == upper else atom for atom in self.atoms)

    def _require_period(self) -> None:
        if not all(map(math.isfinite, limits_of(self.bounds))):
            raise KdevizError(
                "The wrap boundary method needs both bounds as numbers, one period apart: such as (0, 360) for "
                f"degrees or (0, 24) for hours, not {self.bounds!r}."
            )
        if self.scale != "linear":
            raise KdevizError(
                f"The {self.scale} scale would stretch one part of the period more than another, so the two ends "
                "could not be joined. Use the linear scale with wrap."
            )

    def _require_no_variance_needed(self) -> None:
        if self.boundary_in_force == "linear":
            raise KdevizError(
                f"The linear boundary method needs the kernel's variance, which the {self.kernel} kernel does not "
                f"have. Choose from: {', '.join(boundaries_for(self.kernel))}."
            )
        for name, what in (("adaptive", "adaptive estimate"), ("debias", "bias correction")):
            if getattr(self, name):
                raise KdevizError(
                    f"The {what} needs a non-negative kernel with a variance, which the {self.kernel} kernel is not. "
                    f"Turn {name} off or choose a kernel outside the Fejér family."
                )


def boundaries_for(kernel: str, debias: bool = False) -> list[str]:
    """The methods that suit any bounds. `wrap` is not among them, since it needs a period."""
    unsuited = ("wrap", "linear") if debias or in_fejer_family(kernel) else ("wrap",)
    return [method for method in BOUNDARIES if method not in unsuited]


def _frozen(value: Any) -> Any:
    """A list or an array as a tuple, which the caller cannot change afterwards."""
    if isinstance(value, tuple | list | np.ndarray):
        return tuple(item.item() if isinstance(item, np.generic) else item for item in value)
    return value
