"""A history of returns as a risk team reads it: tomorrow's forecast by each model, and how each has done so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.risk.backtests import DAYS, PROBABILITIES, WINDOWS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import METHODS, RiskSettings, ValueAtRisk, cautions, latest_risk
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table
from kdeviz.analysis.risk.windows import Windows, history
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

FEWEST_DAYS = 250  # a year, which is the shortest backtest that the Basel rules use
QUICK_METHODS = ("normal", "historical", "kernel-quantile")


@dataclass(frozen=True, eq=False)
class RiskReport:
    density: Estimate  # of the latest window
    today: dict[str, ValueAtRisk]  # by method
    tests: dict[str, Backtest]  # by method, but for density: see RiskStudy.density_test
    dates: np.ndarray  # of the tested days, or their numbers
    table: "pd.DataFrame"
    volatility: str
    notes: list[str]


class RiskStudy:
    """One history, kernel and treatment of volatility. What is slow is kept, so that another level costs little."""

    def __init__(self, returns: Floats, dates: np.ndarray | None, kernel: str, volatility: str) -> None:
        self.kernel, self.volatility = kernel, volatility
        self._settings = RiskSettings(kernel=kernel)
        used = slice(-(DAYS + max(WINDOWS)), None)  # copied, so that a study does not keep a long history alive
        self._returns = returns[used].copy()
        self._dates = (np.arange(1, len(returns) + 1) if dates is None else dates)[used].copy()
        self._tables: dict[int, pd.DataFrame] = {}  # by the number of days tested
        self._density_tests: dict[int, dict[float, Backtest]] = {}  # by window and p

    def report(self, p: float, window: int) -> RiskReport:
        returns, past = self._returns, self._past(window)
        days, latest = len(past.returns), Windows(returns[None, -window:], self.volatility)
        return RiskReport(
            density=Estimate(Sample(latest.returns), self._settings, warn=False),
            today={method: latest_risk(latest, p, method, self._settings) for method in METHODS},
            tests={method: run_backtests(returns, past, [p], method, self._settings)[0] for method in QUICK_METHODS},
            dates=self._dates[-days:],
            table=self._table(days),
            volatility=self.volatility,
            notes=[note for method in METHODS for note in cautions(p, method, self._settings)],
        )

    def density_test(self, p: float, window: int) -> Backtest:
        """Apart from the report, since an estimate for every day takes seconds. They serve all the levels."""
        if window not in self._density_tests:
            tests = run_backtests(self._returns, self._past(window), PROBABILITIES, "density", self._settings)
            self._density_tests[window] = dict(zip(PROBABILITIES, tests, strict=True))
        return self._density_tests[window][p]

    def _past(self, window: int) -> Windows:
        """As many days are tested as the history allows, up to the thesis's 1,000."""
        known = len(self._returns)
        if known < window + FEWEST_DAYS:
            raise KdevizError(
                f"A backtest with a window of {window:,} days needs at least {window + FEWEST_DAYS:,} days of returns, "
                f"and there are {known:,}. Use a longer history{' or a shorter window' * (window > min(WINDOWS))}."
            )
        return history(self._returns, window, min(DAYS, known - window), self.volatility)

    def _table(self, days: int) -> "pd.DataFrame":
        if days not in self._tables:
            models = MODELS | {self.kernel: RiskModel("kernel-quantile", self.kernel)}
            self._tables[days] = backtest_table(self._returns, days=days, models=models, volatility=self.volatility)
        return self._tables[days]
