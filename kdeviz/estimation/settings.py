"""The settings of an estimate. Each has one name in Python, on the command line and in a link."""

import math
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import param

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.boundaries import BOUNDARIES
from kdeviz.estimation.kernels import KERNELS, in_fejer_family
from kdeviz.estimation.parameters import Checked, OneOf, flag, is_count, is_positive
from kdeviz.estimation.rules.table import RULES

FEWEST_POINTS = 10


def _is_bounds(value: Any) -> bool:
    if value is None or isinstance(value, str):
        return value in (None, "data")
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        return False
    lower, upper = -math.inf if value[0] is None else value[0], math.inf if value[1] is None else value[1]
    return isinstance(lower, Real) and isinstance(upper, Real) and lower < upper


class Settings(param.Parameterized):
    """How to estimate. Each value is checked as it is set; whether they suit each other, when they are used."""

    kernel = OneOf(default="gaussian", objects=list(KERNELS), doc="The shape of the bump placed on each value.")
    bandwidth = Checked(
        "auto",
        lambda value: value in ("auto", *RULES) if isinstance(value, str) else is_positive(value),
        f"a positive number or one of auto, {', '.join(RULES)}",
        of_data=lambda value: not isinstance(value, str),
        doc="The kernel's width h in the data's units, or the rule that chooses it.",
    )
    adjust = Checked(1.0, is_positive, "a positive number", doc="Multiplies the bandwidth.")
    bounds = Checked(
        None,
        _is_bounds,
        'None, "data", or (lower, upper) with lower below upper and None for an open side',
        of_data=lambda value: not isinstance(value, str),
        doc="Limits that the values cannot pass.",
    )
    boundary = OneOf(default="reflect", objects=list(BOUNDARIES), doc="How the estimate is corrected at the bounds.")
    adaptive = Checked(
        0,
        lambda value: is_count(value, 0),
        "a whole number of iterations, 0 or more",
        doc="Iterations of Abramson's method, which widens the kernel where data are thin.",
    )
    gamma = Checked(
        None,
        lambda value: value is None or is_positive(value),
        "None or a positive number",
        doc="The smoothness that the Fejér-type kernel and the theoretical rule assume.",
    )
    positive = flag(True, "Clip a negative estimate at zero.")
    points = Checked(
        None,
        lambda value: value is None or is_count(value, FEWEST_POINTS),
        f"None or a whole number, {FEWEST_POINTS} or more",
        doc="How many evenly spaced points the curve has; by default, as many as resolve it.",
    )

    def __init__(self, **settings: Any) -> None:
        for name in settings.keys() - {"name"}:
            require_choice("setting", name, SETTING_NAMES)
        super().__init__(**settings)

    def __reduce__(self) -> Any:
        return partial(type(self), **{name: getattr(self, name) for name in SETTING_NAMES}), ()


SETTING_NAMES = tuple(name for name in Settings.param if name != "name")


def changed_settings(values: dict[str, Any]) -> dict[str, Any]:
    """Those that differ from their defaults."""
    return {name: value for name, value in values.items() if not np.array_equal(value, getattr(Settings, name))}


def boundaries_for(kernel: str) -> list[str]:
    return [method for method in BOUNDARIES if method != "linear" or not in_fejer_family(kernel)]


def require_compatible(kernel: str, boundary: str, adaptive: int) -> None:
    """Refuse the combinations that have no meaning."""
    if boundary not in boundaries_for(kernel):
        raise KdevizError(
            f"The linear boundary method needs the kernel's variance, which the {kernel} kernel does not have. "
            f"Choose from: {', '.join(boundaries_for(kernel))}."
        )
    if adaptive and in_fejer_family(kernel):
        raise KdevizError(
            f"The adaptive estimate needs a non-negative kernel with a variance, which the {kernel} kernel is not. "
            "Turn adaptive off or choose a kernel outside the Fejér family."
        )
