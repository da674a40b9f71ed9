"""Backtests of value at risk: Kupiec (1995), Christoffersen (1998) and the Basel traffic light."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from kdeviz.analysis.risk.forecasts import Windows, as_returns, forecast
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.parameters import is_count
from kdeviz.estimation.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

ALPHA = 0.05
PROBABILITIES = (0.005, 0.01, 0.025, 0.05)
WINDOWS = (252, 504, 1000)
DAYS = 1000
# The columns of Kosta (2015), Table 5.2: a name, and its method and kernel.
MODELS = {
    "normal": ("normal", "gaussian"),
    "historical": ("historical", "gaussian"),
    **{kernel: ("kernel-quantile", kernel) for kernel in ("fejer-type", "sinc", "vallee-poussin", "gaussian")},
}


@dataclass(frozen=True, eq=False)
class Backtest:
    """The tested days' returns, each day's forecast, and what the tests make of them."""

    p: float
    window: int
    returns: Floats = field(repr=False)
    forecasts: Floats = field(repr=False)
    _shortfall: Callable[[], Floats] = field(repr=False)

    @cached_property
    def expected_shortfall(self) -> Floats:
        """Each day's forecast of the mean return on a violation."""
        return self._shortfall()

    @cached_property
    def violated(self) -> np.ndarray:
        """For each day, whether its return was at or below the forecast."""
        return self.returns <= self.forecasts

    @property
    def violations(self) -> int:
        return int(self.violated.sum())

    @property
    def statistic(self) -> float:
        """Kupiec's likelihood ratio (Kosta 2015, equation 5.7)."""
        return float(_kupiec(self.violations, len(self.returns), self.p))

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(1, self.statistic))

    @property
    def rejected(self) -> bool:
        """Whether Kupiec's test, at 5%, finds too many violations or too few."""
        return self.p_value < ALPHA

    @property
    def region(self) -> tuple[int, int]:
        """The fewest and the most violations that Kupiec's test accepts."""
        days = len(self.returns)
        accepted = np.flatnonzero(_kupiec(np.arange(days + 1), days, self.p) <= special.chdtri(1, ALPHA))
        return int(accepted[0]), int(accepted[-1])

    @property
    def independence_statistic(self) -> float:
        """Christoffersen's likelihood ratio for violations that follow one another."""
        moves = np.bincount(2 * self.violated[:-1] + self.violated[1:], minlength=4).reshape(2, 2)
        expected = np.outer(moves.sum(axis=1), moves.sum(axis=0)) / max(moves.sum(), 1)
        return max(2 * float(special.rel_entr(moves, expected).sum()), 0.0)

    @property
    def independence_p_value(self) -> float:
        return float(special.chdtrc(1, self.independence_statistic))

    @property
    def traffic_light(self) -> str | None:
        """The Basel zone, which is defined at the 99% level only. Over 250 days it turns yellow at 5 and red at 10."""
        if abs(self.p - 0.01) > 1e-12:
            return None
        at_most = special.bdtr(self.violations, len(self.returns), self.p)
        return "green" if at_most < 0.95 or not self.violations else "yellow" if at_most < 0.9999 else "red"

    @property
    def verdict(self) -> str:
        """Both tests in words."""
        too_many = self.violations > self.p * len(self.returns)
        count = "passes" if not self.rejected else "too many violations" if too_many else "too few violations"
        return count + (", clustered" if self.independence_p_value < ALPHA else "")


def _kupiec(violations: Any, days: int, p: float) -> Floats:
    ratio = special.rel_entr(violations, days * p) + special.rel_entr(days - violations, days * (1 - p))
    return np.maximum(2 * ratio, 0)


def history(returns: Floats, window: int, days: int) -> Windows:
    """For each of the last `days` days, the `window` returns before it."""
    for name, value, least in (("window", window, 2), ("days", days, 1)):
        if not is_count(value, least):
            raise KdevizError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if len(returns) < window + days:
        raise KdevizError(
            f"Testing {days:,} days with a window of {window:,} needs {window + days:,} returns, and there are "
            f"{len(returns):,}. Use a longer history, or fewer days."
        )
    return Windows(np.lib.stride_tricks.sliding_window_view(returns[-(window + days) : -1], window))


def run_backtest(returns: Floats, windows: Windows, p: float, method: str, settings: Settings) -> Backtest:
    return Backtest(p, windows.n, returns[-len(windows.returns) :], *forecast(windows, p, method, settings))


def backtest(
    returns: Any, p: float = 0.01, window: int = 252, days: int = DAYS, method: str = "kernel-quantile", **settings: Any
) -> Backtest:
    """Forecast the value at risk of each of the last `days` returns from the `window` before it, and test the result.

    The methods and settings are those of `value_at_risk`.
    """
    values = as_returns(returns)
    return run_backtest(values, history(values, window, days), p, method, Settings(**settings))


def backtest_table(
    returns: Floats,
    probabilities: Sequence[float] = PROBABILITIES,
    windows: Sequence[int] = WINDOWS,
    days: int = DAYS,
    models: dict[str, tuple[str, str]] = MODELS,
    **settings: Any,
) -> "pd.DataFrame":
    """Kosta's Table 5.2, a row for each cell. `attrs["notes"]` names the windows that the history is too short for."""
    import pandas as pd

    configured = {name: (method, Settings(kernel=kernel, **settings)) for name, (method, kernel) in models.items()}
    rows: list[dict[str, Any]] = []
    notes = []
    for window in sorted(windows):
        try:
            past = history(returns, window, days)
        except KdevizError as error:
            if not rows:
                raise
            notes.append(str(error))
            continue
        for p in probabilities:
            for name, (method, chosen) in configured.items():
                rows.append(_row(name, run_backtest(returns, past, p, method, chosen)))
    table = pd.DataFrame(rows)
    table.attrs["notes"] = notes
    return table


def _row(model: str, test: Backtest) -> dict[str, Any]:
    fewest, most = test.region
    measures = ("violations", "p_value", "rejected", "independence_p_value", "traffic_light", "verdict")
    cell = {"window": test.window, "p": test.p, "model": model, "days": len(test.returns)}
    return {**cell, "fewest": fewest, "most": most, **{name: getattr(test, name) for name in measures}}


def violation_grid(table: "pd.DataFrame") -> tuple[list[str], list[list[str]]]:
    """The header and rows of the table as the thesis lays it out. A star marks a rejection."""
    rows = []
    for (window, p), cells in table.groupby(["window", "p"], sort=False):
        counts = [f"{cell.violations}{'*' * cell.rejected}" for cell in cells.itertuples()]
        rows.append([str(window), f"{100 * (1 - p):g}%", f"{cells.fewest.iloc[0]} to {cells.most.iloc[0]}", *counts])
    return ["window", "level", "accepted", *table.model.unique()], rows
