"""The whole backtest table beside pandas, and a cross-validation cell beside pairwise sums."""

import numpy as np
import pandas as pd

import kdeviz
from kdeviz.analysis.risk.backtests import PROBABILITIES, WINDOWS
from kdeviz.analysis.risk.table import backtest_table
from tests import direct
from tests.benchmarks.timing import at_least, at_most, best_time, best_times, print_targets


def pairwise_bandwidth(x):
    """The thesis's search: Kosta's (2.28) over each pair once, at h = 0.01, 0.02, …, 1."""
    n, squares = len(x), (x[:, None] - x)[np.triu_indices(len(x), 1)] ** 2

    def score(h):
        overlap = np.exp(squares * (-0.25 / h**2))
        return ((n + 2 * overlap.sum()) / (2 * n**2) - 8**0.5 * (overlap**2).sum() / (n * (n - 1))) / h

    return min(np.arange(1, 101) / 100, key=score)


def run():
    returns = pd.Series(np.diff(np.log(kdeviz.read("example:usdjpy").Close))[-2000:])

    def rolling():
        return [returns[-(w + 1000) : -1].rolling(w).quantile(p) for w in WINDOWS for p in PROBABILITIES]

    table, peer = best_times(lambda: backtest_table(returns.to_numpy()), rolling)
    cell = best_time(lambda: kdeviz.simulate(n=1000, bandwidth="cv", runs=200), 3)
    samples = [direct.make_sample("normal", 1000, seed) for seed in range(5)]
    pairwise = 40 * best_time(lambda: [pairwise_bandwidth(x) for x in samples], 1)
    print_targets(
        [
            at_most("Table 5.2, 72 backtests / pandas' 12 rolling quantiles", table / peer, 10),
            at_least("Pairwise sums (5 runs timed, times 40) / a 200-run cv cell at n = 1,000", pairwise / cell, 50),
        ]
    )
