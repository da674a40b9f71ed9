"""How strongly the rows and columns of a contingency table go together, and whether chance could explain it."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, entr, gammaln, xlogy

SPARSE = 10  # below this expected count, a cell's part of G is summed over its exact distribution
LARGEST_COUNT = 40  # of that sum. With a mean under SPARSE, a larger count has a probability under 1e-12


class Association(NamedTuple):
    strength: float  # from 0, for no more than chance gives, to 1
    p: float


def association(table: np.ndarray, squares: np.ndarray | None = None) -> Association:
    """The mutual information less what chance gives, as a share of the entropy of the table's columns.

    `table` holds counts, or sums of sampling weights with the sums of their `squares`. p is that of the G-test, with
    G scaled to have the mean of its χ² law, which keeps the test's level in a sparse table.
    """
    occupied = np.ix_(table.any(axis=1), table.any(axis=0))
    table = table[occupied]
    if min(table.shape) < 2:
        return Association(0.0, 1.0)
    shares = table / table.sum()
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    n, freedom = float(table.sum()), float((len(rows) - 1) * (len(columns) - 1))
    if squares is not None:
        n, freedom = _effective_size(rows, columns, squares[occupied] / n**2)
    information = max(float(xlogy(shares, shares / np.outer(rows, columns)).sum()), 0.0)
    chance = expected_information(rows, columns, n)
    strength = max(information - chance, 0.0) / float(entr(columns).sum())
    return Association(strength, float(chdtrc(freedom, freedom * information / chance)) if chance > 0 else 1.0)


def expected_information(rows: np.ndarray, columns: np.ndarray, n: float) -> float:
    """The mean mutual information of n rows that are shuffled, in a table whose margins have these shares.

    Each cell's count k is then hypergeometric, with a mean e, and adds k log(k/e) / n. Where e is large, the mean of
    that comes from its Taylor series.
    """
    sizes, repeats = np.unique(rows * n, return_counts=True)
    a, b = np.meshgrid(sizes, columns * n, indexing="ij")
    e = a * b / n
    variance = e * (n - a) * (n - b) / (n * max(n - 1, 1))
    terms = variance / (2 * e) * (1 + 1 / (6 * e))
    sparse = e < SPARSE
    terms[sparse] = _sparse_terms(a[sparse], b[sparse], n)
    return float(repeats @ terms.sum(axis=1)) / n


def _sparse_terms(a: np.ndarray, b: np.ndarray, n: float) -> np.ndarray:
    """The mean of k log(k/e) for cells whose margins are a and b. Those of weighted rows are rounded."""
    n = max(round(n), 2)
    a, b = (np.clip(np.rint(margin), 1, n - 1)[:, None] for margin in (a, b))
    k = np.arange(LARGEST_COUNT + 1)
    # gammaln is infinite at 0, −1, …, which gives the impossible counts no probability.
    logs = -(gammaln(k + 1) + gammaln(a - k + 1) + gammaln(b - k + 1) + gammaln(n - a - b + k + 1))
    odds = np.exp(logs - logs.max(axis=1, keepdims=True))
    return (odds * xlogy(k, k * n / (a * b))).sum(axis=1) / odds.sum(axis=1)


def _effective_size(rows: np.ndarray, columns: np.ndarray, squares: np.ndarray) -> tuple[float, float]:
    """The n and the degrees of freedom at which a χ² law has the mean and variance of a weighted table's statistic.

    This is Rao and Scott's second-order correction. Under independence, the covariance V of the standardized
    residuals is the Kronecker product of one matrix for each margin, so tr V and tr V² are products too.
    """
    trace = trace_of_square = 1.0
    for shares, own in ((rows, squares.sum(axis=1)), (columns, squares.sum(axis=0))):
        own = own / squares.sum()
        trace *= float(own @ (1 / shares - 1))
        trace_of_square *= float(own**2 @ (1 / shares**2 - 2 / shares)) + 1
    return (len(rows) - 1) * (len(columns) - 1) / (trace * float(squares.sum())), trace**2 / trace_of_square


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's adjustment for the number of tests."""
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted
