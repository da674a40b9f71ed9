"""A history of returns as a risk team reads it: tomorrow's forecast by each model, and how each has done so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.risk.backtests import DAYS, PROBABILITIES, WINDOWS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import METHODS, RiskSettings, ValueAtRisk, cautions, latest_risk
from kdeviz.analysis.risk.suitability import row_noun
from kdeviz.analysis.risk.table import MODELS, RiskModel, backtest_table
from kdeviz.analysis.risk.windows import Windows, history
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import counted

if TYPE_CHECKING:
    import pandas as pd

BASEL_DAYS = 250  # a year, which is the shortest backtest that the Basel rules use
FEWEST_TESTED = 20  # returns in a backtest, and in the window before it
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
    row_noun: str  # "day" or "row", for windows and backtests to be counted in

    def traffic_light(self, test: Backtest) -> str | None:
        """The Basel zone, if this is a backtest that Basel's rules are about: a year or more of daily returns."""
        return test.traffic_light if self.row_noun == "day" and len(test.returns) >= BASEL_DAYS else None


class RiskStudy:
    """One history, kernel and treatment of volatility. What is slow is kept, so that another level costs little."""

    def __init__(self, returns: Floats, dates: np.ndarray | None, kernel: str, volatility: str) -> None:
        self.kernel, self.volatility = kernel, volatility
        self._settings = RiskSettings(kernel=kernel)
        used = slice(-(DAYS + max(WINDOWS)), None)  # copied, so that a study does not keep a long history alive
        self._returns = returns[used].copy()
        self._dates = (np.arange(1, len(returns) + 1) if dates is None else dates)[used].copy()
        self.row_noun = row_noun(None if dates is None else self._dates)
        self._tables: dict[tuple[int, tuple[int, ...]], pd.DataFrame] = {}  # by the days tested and the windows
        self._density_tests: dict[int, dict[float, Backtest]] = {}  # by window and p

    def report(self, p: float, window: int) -> RiskReport:
        returns, past = self._returns, self._past(window)
        days, latest = len(past.returns), Windows(returns[None, -window:], self.volatility)
        return RiskReport(
            density=Estimate(Sample(latest.returns), self._settings, warn=False),
            today={method: latest_risk(latest, p, method, self._settings) for method in METHODS},
            tests={method: run_backtests(returns, past, [p], method, self._settings)[0] for method in QUICK_METHODS},
            dates=self._dates[-days:],
            table=self._table(past),
            volatility=self.volatility,
            notes=[
                *self._limits(p, window, past),
                *(note for method in METHODS for note in cautions(p, method, self._settings)),
            ],
            row_noun=self.row_noun,
        )

    def density_test(self, p: float, window: int) -> Backtest:
        """Apart from the report, since an estimate for every day takes seconds. They serve all the levels."""
        if window not in self._density_tests:
            tests = run_backtests(self._returns, self._past(window), PROBABILITIES, "density", self._settings)
            self._density_tests[window] = dict(zip(PROBABILITIES, tests, strict=True))
        return self._density_tests[window][p]

    def _past(self, window: int) -> Windows:
        """As many days are tested as the history allows, up to the thesis's 1,000.

        Where the window leaves too few to test, the later half of the history is tested with a window of the other.
        """
        known = len(self._returns)
        if known < 2 * FEWEST_TESTED:
            raise KdevizError(
                f"A value at risk and its backtest need at least {2 * FEWEST_TESTED} returns, and there are {known}. "
                "Use a longer history."
            )
        window = window if known >= window + FEWEST_TESTED else known // 2
        return history(self._returns, window, min(DAYS, known - window), self.volatility)

    def _limits(self, p: float, window: int, past: Windows) -> list[str]:
        """Sentences on what this history cannot give."""
        used, tested, notes = min(window, len(self._returns)), len(past.returns), []
        if past.n < window:
            notes.append(
                f"The history is too short to test a window of {counted(window, self.row_noun)}. Today's forecast "
                f"uses {used:,} returns, and the backtest a window of {past.n:,}."
            )
        if used * p < 1:
            notes.append(f"Among {used:,} returns, a loss as rare as 1 in {1 / p:g} may well not have happened yet.")
        if tested < BASEL_DAYS:
            notes.append(
                f"Only {counted(tested, self.row_noun)} can be tested, so a poor model may pass. "
                f"The Basel light needs {BASEL_DAYS} days."
            )
        if self.row_noun != "day":
            notes.append(
                "No dates show the rows to be one day apart, so the forecast is for the next row, and there is no "
                "Basel light."
            )
        return notes

    def _table(self, past: Windows) -> "pd.DataFrame":
        days, windows = key = len(past.returns), tuple(sorted({past.n, *WINDOWS}))
        if key not in self._tables:
            models = MODELS | {self.kernel: RiskModel("kernel-quantile", self.kernel)}
            self._tables[key] = backtest_table(self._returns, PROBABILITIES, windows, days, models, self.volatility)
        return self._tables[key]
