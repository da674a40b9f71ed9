"""What can be made of a column before its density is estimated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Transform:
    """One that is `ordered` compares each row with the one before, and so yields one value fewer."""

    label: str  # for menus
    phrase: str  # for titles, around the column's name
    apply: Callable[[np.ndarray, np.ndarray], np.ndarray]  # to the values, and to the one before each
    code: str  # the same in Python, on `values` and `before`
    ordered: bool = False
    needs_positive: bool = False  # such a transform is a ratio or a logarithm, and so has no unit


TRANSFORMS = {
    "none": Transform("None", "{}", lambda values, _: values, "values"),
    "log-returns": Transform(
        "Log returns",
        "log returns of {}",
        lambda values, before: np.log(values / before),
        "np.log(values / before)",
        ordered=True,
        needs_positive=True,
    ),
    "returns": Transform(
        "Returns",
        "returns of {}",
        lambda values, before: (values - before) / before,
        "(values - before) / before",
        ordered=True,
        needs_positive=True,
    ),
    "differences": Transform("Differences", "differences of {}", np.subtract, "values - before", ordered=True),
    "log": Transform("Logarithm", "log of {}", lambda values, _: np.log(values), "np.log(values)", needs_positive=True),
}
