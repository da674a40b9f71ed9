"""What EWMA gains on a price history, and the time of backtests and of a cross-validation cell."""

import numpy as np
import pandas as pd

import kdeviz
from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.table import backtest_table
from tests import direct
from tests.benchmarks.timing import best_time, best_times, ms, print_table


def pairwise_bandwidth(x):
    """The thesis's search: Kosta's (2.28) over each pair once, at h = 0.01, 0.02, …, 1."""
    n, squares = len(x), (x[:, None] - x)[np.triu_indices(len(x), 1)] ** 2

    def score(h):
        overlap = np.exp(squares * (-0.25 / h**2))
        return ((n + 2 * overlap.sum()) / (2 * n**2) - 8**0.5 * (overlap**2).sum() / (n * (n - 1))) / h

    return min(np.arange(1, 101) / 100, key=score)


def run():
    history = np.diff(np.log(kdeviz.read("example:usdjpy").Close))
    rows = [[f"{days:,}", *gain(history, days)] for days in (len(history) - WINDOWS[0], 1000)]
    print("\nUSD/JPY, kernel-quantile at p = 0.01 with a window of 252 days.")
    print_table(["Days tested", "Quantile loss, EWMA / plain", "Coverage p, plain", "Coverage p, EWMA"], rows)

    returns = pd.Series(history[-2000:])

    def rolling():
        return [returns[-(w + 1000) : -1].rolling(w).quantile(p) for w in WINDOWS for p in PROBABILITIES]

    table, peer = best_times(lambda: backtest_table(returns.to_numpy()), rolling)
    density = best_time(lambda: kdeviz.backtest(returns, method="density"), 1)
    cell = best_time(lambda: kdeviz.simulate(n=1000, bandwidth="cv", runs=200), 3)
    samples = [direct.make_sample("normal", 1000, seed) for seed in range(5)]
    pairwise = 40 * best_time(lambda: [pairwise_bandwidth(x) for x in samples], 1)
    print_table(
        ["Job", "ms", "Beside"],
        [
            ["Table 5.2: 72 backtests of 1,000 days", ms(table), f"{ms(peer)} for pandas' 12 rolling quantiles"],
            ["One `density` backtest of 1,000 days", ms(density), ""],
            ["200 runs of `cv` at n = 1,000", ms(cell), f"{ms(pairwise)} by pairwise sums (5 runs, times 40)"],
        ],
    )


def gain(returns, days):
    plain, ewma = (kdeviz.backtest(returns, days=days, volatility=kind) for kind in ("none", "ewma"))
    figures = ewma.quantile_loss / plain.quantile_loss, plain.coverage_p_value, ewma.coverage_p_value
    return [f"{figure:.2f}" for figure in figures]
