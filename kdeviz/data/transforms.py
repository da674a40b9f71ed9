"""What can be made of a column before its density is estimated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Transform:
    """One that is `ordered` compares each row with the one before, and so yields one value fewer."""

    label: str  # for menus
    phrase: str  # for titles, around the column's name
    apply: Callable[[np.ndarray], np.ndarray]
    code: str  # the same in Python, on `values`
    ordered: bool = False
    needs_positive: bool = False


def _returns(prices: np.ndarray) -> np.ndarray:
    return np.diff(prices) / prices[:-1]


def _log_returns(prices: np.ndarray) -> np.ndarray:
    return np.log(prices[1:] / prices[:-1])


TRANSFORMS = {
    "none": Transform("None", "{}", np.asarray, "values"),
    "log-returns": Transform(
        "Log returns",
        "log returns of {}",
        _log_returns,
        "np.log(values[1:] / values[:-1])",
        ordered=True,
        needs_positive=True,
    ),
    "returns": Transform(
        "Returns", "returns of {}", _returns, "np.diff(values) / values[:-1]", ordered=True, needs_positive=True
    ),
    "differences": Transform("Differences", "differences of {}", np.diff, "np.diff(values)", ordered=True),
    "log": Transform("Logarithm", "log of {}", np.log, "np.log(values)", needs_positive=True),
}
