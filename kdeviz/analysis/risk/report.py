"""A history of returns as a risk team reads it: tomorrow's forecast by each model, and how each has done so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.risk.answer import Answer, answer_for, fitted_test
from kdeviz.analysis.risk.backtests import DAYS, PROBABILITIES, WINDOWS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import METHODS, RiskSettings, ValueAtRisk, cautions, latest_risk
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table
from kdeviz.analysis.risk.windows import Windows, history
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

QUICK_METHODS = ("normal", "historical", "kernel-quantile")


@dataclass(frozen=True, eq=False)
class RiskReport:
    answer: Answer
    density: Estimate  # of the latest window
    today: dict[str, ValueAtRisk]  # by method
    tests: dict[str, Backtest]  # by method, but for density: see RiskStudy.density_test
    dates: np.ndarray  # of the tested days, or their numbers
    table: "pd.DataFrame"
    volatility: str
    notes: list[str]

    @property
    def row_noun(self) -> str:
        return self.answer.row_noun


class RiskStudy:
    """One history, kernel and treatment of volatility. What is slow is kept, so that another level costs little."""

    def __init__(self, returns: Floats, dates: np.ndarray | None, kernel: str, volatility: str) -> None:
        self.kernel, self.volatility = kernel, volatility
        self._settings = RiskSettings(kernel=kernel)
        used = slice(-(DAYS + max(WINDOWS)), None)  # copied, so that a study does not keep a long history alive
        self._returns = returns[used].copy()
        self._dates, self._count = None if dates is None else dates[used].copy(), len(returns)
        self._tables: dict[tuple[int, tuple[int, ...]], pd.DataFrame] = {}  # by the days tested and the windows
        self._density_tests: dict[int, dict[float, Backtest]] = {}  # by window and p

    def answer(self, p: float, window: int) -> Answer:
        return answer_for(self._returns, self._dates, p, window, self.volatility, self._settings)

    def report(self, p: float, window: int) -> RiskReport:
        returns, past, answer = self._returns, self._past(window), self.answer(p, window)
        days, latest = len(past.returns), Windows(returns[None, -window:], self.volatility)
        return RiskReport(
            answer=answer,
            density=Estimate(Sample(latest.returns), self._settings, warn=False),
            today={method: latest_risk(latest, p, method, self._settings) for method in METHODS},
            tests={method: run_backtests(returns, past, [p], method, self._settings)[0] for method in QUICK_METHODS},
            dates=np.arange(self._count - days, self._count) + 1 if self._dates is None else self._dates[-days:],
            table=self._table(past),
            volatility=self.volatility,
            notes=[
                *answer.limits,
                *(note for method in METHODS for note in cautions(p, method, self._settings)),
            ],
        )

    def density_test(self, p: float, window: int) -> Backtest:
        """Apart from the report, since an estimate for every day takes seconds. They serve all the levels."""
        if window not in self._density_tests:
            tests = run_backtests(self._returns, self._past(window), PROBABILITIES, "density", self._settings)
            self._density_tests[window] = dict(zip(PROBABILITIES, tests, strict=True))
        return self._density_tests[window][p]

    def _past(self, window: int) -> Windows:
        return history(self._returns, *fitted_test(len(self._returns), window), self.volatility)

    def _table(self, past: Windows) -> "pd.DataFrame":
        days, windows = key = len(past.returns), tuple(sorted({past.n, *WINDOWS}))
        if key not in self._tables:
            models = MODELS | {self.kernel: RiskModel("kernel-quantile", self.kernel)}
            self._tables[key] = backtest_table(self._returns, PROBABILITIES, windows, days, models, self.volatility)
        return self._tables[key]
