"""A history of returns as a risk team reads it: tomorrow's forecast by each model, and how each has done so far."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.risk.backtests import DAYS, MODELS, WINDOWS, Backtest, backtest_table, history, run_backtest
from kdeviz.analysis.risk.forecasts import ValueAtRisk, value_at_risk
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
    today: dict[str, ValueAtRisk]
    tests: dict[str, Backtest]
    dates: np.ndarray  # of the tested days, or their numbers
    table: "pd.DataFrame"


def risk_report(returns: Floats, dates: np.ndarray | None, p: float, window: int, kernel: str) -> RiskReport:
    """As many days are tested as the history allows, up to the thesis's 1,000."""
    if len(returns) < window + FEWEST_DAYS:
        raise KdevizError(
            f"A backtest with a window of {window:,} days needs at least {window + FEWEST_DAYS:,} days of returns, "
            f"and there are {len(returns):,}. Use a longer history{' or a shorter window' * (window > min(WINDOWS))}."
        )
    days, latest, settings = min(DAYS, len(returns) - window), returns[-window:], Settings(kernel=kernel)
    past, methods = history(returns, window, days), ("normal", "historical", "kernel-quantile")
    return RiskReport(
        Estimate(Sample(latest), settings, warn=False),
        {method: value_at_risk(latest, p, method, kernel=kernel) for method in (*methods, "density")},
        {method: run_backtest(returns, past, p, method, settings) for method in methods},
        (np.arange(1, len(returns) + 1) if dates is None else dates)[-days:],
        backtest_table(returns, days=days, models=MODELS | {kernel: ("kernel-quantile", kernel)}),
    )
