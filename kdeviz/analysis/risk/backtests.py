"""Backtests of value at risk: Kupiec (1995), Christoffersen (1998) and the Basel traffic light."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from kdeviz.analysis.risk.forecasts import RiskSettings, cautions, forecast, warn_of
from kdeviz.analysis.risk.windows import Windows, as_returns, history
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.observations import Numbers

ALPHA = 0.05
# Kosta (2015), Table 5.2.
PROBABILITIES = (0.005, 0.01, 0.025, 0.05)
WINDOWS = (252, 504, 1000)
DAYS = 1000
# The Basel zones, by the chance of at most so many violations if the forecasts were right.
BASEL_P, YELLOW_FROM, RED_FROM = 0.01, 0.95, 0.9999
ROUNDING = 1e-9  # of a typical return: a return and a forecast that are closer differ only by floating point


@dataclass(frozen=True, eq=False)
class Backtest:
    """The tested days' returns, each day's forecast, and what the tests make of them."""

    p: float
    window: int
    returns: Floats = field(repr=False)
    forecasts: Floats = field(repr=False)
    _shortfall: Callable[[], Floats] = field(repr=False)

    def __getstate__(self) -> dict[str, object]:
        """The function that gives the shortfall cannot be pickled, so one that returns its result stands in."""
        return {**self.__dict__, "_shortfall": self.expected_shortfall.copy}

    @cached_property
    def expected_shortfall(self) -> Floats:
        """Each day's forecast of the mean return on a violation."""
        return self._shortfall()

    @cached_property
    def violated(self) -> NDArray[np.bool_]:
        """For each day, whether its return was strictly below the forecast, as in Basel's rules."""
        sizes = np.abs(self.returns[self.returns != 0])
        return self.returns < self.forecasts - ROUNDING * (np.median(sizes) if len(sizes) else 0)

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
    def coverage_statistic(self) -> float:
        """Christoffersen's likelihood ratio for conditional coverage: the right count, and no clusters, at once."""
        return self.statistic + self.independence_statistic

    @property
    def coverage_p_value(self) -> float:
        return float(special.chdtrc(2, self.coverage_statistic))

    @property
    def quantile_loss(self) -> float:
        """The mean of (r − forecast)(p − violated), which the true quantile makes least."""
        return float(np.mean((self.returns - self.forecasts) * (self.p - self.violated)))

    @property
    def traffic_light(self) -> str | None:
        """The Basel zone, which is defined at the 99% level only. Over 250 days it turns yellow at 5 and red at 10."""
        if round(self.p, 12) != BASEL_P:
            return None
        at_most = special.bdtr(self.violations, len(self.returns), self.p)
        return "green" if at_most < YELLOW_FROM or not self.violations else "yellow" if at_most < RED_FROM else "red"

    @property
    def verdict(self) -> str:
        """The tests of the count and of independence, in words."""
        too_many = self.violations > self.p * len(self.returns)
        count = "passes" if not self.rejected else "too many violations" if too_many else "too few violations"
        return count + (", clustered" if self.independence_p_value < ALPHA else "")


def _kupiec(violations: int | Indices, days: int, p: float) -> Floats:
    ratio = special.rel_entr(violations, days * p) + special.rel_entr(days - violations, days * (1 - p))
    return np.maximum(2 * ratio, 0)


def run_backtests(
    returns: Floats, windows: Windows, probabilities: Sequence[float], method: str, settings: RiskSettings
) -> list[Backtest]:
    """One for each probability."""
    tested, forecasts = returns[-len(windows.returns) :], forecast(windows, probabilities, method, settings)
    return [Backtest(p, windows.n, tested, *found) for p, found in zip(probabilities, forecasts, strict=True)]


def backtest(
    returns: Numbers,
    p: float = 0.01,
    window: int = 252,
    days: int = DAYS,
    method: str = "kernel-quantile",
    *,
    volatility: str = "none",
    **settings: Any,
) -> Backtest:
    """Forecast the value at risk of each of the last `days` returns from the `window` before it, and test the result.

    A Series with dates is put oldest first. The methods, `volatility` and the settings are those of `value_at_risk`.
    """
    values, chosen = as_returns(returns), RiskSettings(**settings)
    (test,) = run_backtests(values, history(values, window, days, volatility), [p], method, chosen)
    warn_of(cautions(p, method, chosen))
    return test
