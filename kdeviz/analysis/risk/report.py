"""A history of returns as a risk team reads it: tomorrow's forecast by each model, and how each has done so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.risk.backtests import DAYS, PROBABILITIES, WINDOWS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import METHODS, ValueAtRisk, cautions, latest_risk
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table
from kdeviz.analysis.risk.windows import Windows, history
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

FEWEST_DAYS = 250  # a year, which is the shortest backtest that the Basel rules use


@dataclass(frozen=True, eq=False)
class RiskReport:
    density: Estimate  # of the latest window
    today: dict[str, ValueAtRisk]  # by method
    tests: dict[str, Backtest]  # by method
    dates: np.ndarray  # of the tested days, or their numbers
    table: "pd.DataFrame"
    notes: list[str]


class RiskStudy:
    """One history, kernel and treatment of volatility. What is slow is kept, so that another level costs little."""

    def __init__(self, returns: Floats, dates: np.ndarray | None, kernel: str, volatility: str) -> None:
        self.kernel, self.volatility = kernel, volatility
        self._returns, self._settings = returns, Settings(kernel=kernel)
        self._dates = np.arange(1, len(returns) + 1) if dates is None else dates
        self._tables: dict[int, pd.DataFrame] = {}  # by the number of days tested
        self._density_tests: dict[int, list[Backtest]] = {}  # by window, at every level

    def report(self, p: float, window: int) -> RiskReport:
        """As many days are tested as the history allows, up to the thesis's 1,000."""
        returns = self._returns
        if len(returns) < window + FEWEST_DAYS:
            raise KdevizError(
                f"A backtest with a window of {window:,} days needs at least {window + FEWEST_DAYS:,} days of returns, "
                f"and there are {len(returns):,}. "
                f"Use a longer history{' or a shorter window' * (window > min(WINDOWS))}."
            )
        days = min(DAYS, len(returns) - window)
        latest, past = (
            Windows(returns[None, -window:], self.volatility),
            history(returns, window, days, self.volatility),
        )
        return RiskReport(
            density=Estimate(Sample(latest.returns), self._settings, warn=False),
            today={method: latest_risk(latest, p, method, self._settings) for method in METHODS},
            tests={method: self._test(past, p, method) for method in METHODS},
            dates=self._dates[-days:],
            table=self._table(days),
            notes=[note for method in METHODS for note in cautions(p, method, self._settings)],
        )

    def _test(self, past: Windows, p: float, method: str) -> Backtest:
        if method != "density":
            return run_backtests(self._returns, past, [p], method, self._settings)[0]
        if past.n not in self._density_tests:
            self._density_tests[past.n] = run_backtests(self._returns, past, PROBABILITIES, method, self._settings)
        return self._density_tests[past.n][PROBABILITIES.index(p)]

    def _table(self, days: int) -> "pd.DataFrame":
        if days not in self._tables:
            models = MODELS | {self.kernel: RiskModel("kernel-quantile", self.kernel)}
            self._tables[days] = backtest_table(self._returns, days=days, models=models, volatility=self.volatility)
        return self._tables[days]
