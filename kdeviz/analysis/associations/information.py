"""How strongly the rows and columns of a contingency table go together, and whether chance could explain it."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, entr, gammaln, kl_div, xlogy

SPARSE = 10  # below this expected count, a cell's part of G is summed over its exact distribution
LARGEST_COUNT = 40  # of that sum. With a mean under SPARSE, a larger count has a probability under 1e-12


class Association(NamedTuple):
    strength: float  # from 0, for no more than chance gives, to 1
    p: float


def association(table: np.ndarray, squares: np.ndarray | None = None) -> Association:
    """The mutual information less what chance gives, as a share of the entropy of the table's columns.

    `table` holds counts, or sums of sampling weights with the sums of their `squares`. p joins two G-tests: that of
    the whole table, and that of its most unusual row, which finds one odd hour among 24 far sooner.
    """
    occupied = np.ix_(table.any(axis=1), table.any(axis=0))
    table = table[occupied]
    if min(table.shape) < 2:
        return Association(0.0, 1.0)
    total = float(table.sum())
    shares = table / total
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    cells = kl_div(shares, np.outer(rows, columns))  # their sum is the mutual information
    n, unevenness, trust = total, 1.0, np.ones(cells.shape)
    if squares is not None:
        squares = squares[occupied] / total**2
        n, unevenness = _effective_size(rows, columns, squares)
        # One heavy row is one row: a cell counts for less where its weights, or its level's, are larger than usual.
        np.divide(shares, n * squares, out=trust, where=squares > 0)
        trust = np.minimum(trust, np.minimum(rows / (n * squares.sum(axis=1)), 1)[:, None])
    chance, deviances = expected_information(rows, columns, n), 2 * n * cells * trust
    variance, third = _spread_of_g(rows, columns, n)
    of_table = _tail(float(deviances.sum()), 2 * n * chance, variance * unevenness, third * unevenness**2)
    of_row = len(rows) * float(chdtrc(len(columns) - 1, deviances.sum(axis=1).max()))
    strength = max(float(cells.sum()) - chance, 0.0) / float(entr(columns).sum())
    return Association(strength, min(2 * min(of_table, of_row), 1.0))


def _tail(g: float, mean: float, variance: float, third: float) -> float:
    """Of the shifted and scaled χ² law with these three cumulants, which is never less skewed than an unshifted one."""
    if mean <= 0 or variance <= 0:
        return 1.0
    scale = max(third, 2 * variance**2 / mean) / (4 * variance)
    freedom = variance / (2 * scale**2)
    return float(chdtrc(freedom, max(freedom + (g - mean) / scale, 0.0)))


def _spread_of_g(rows: np.ndarray, columns: np.ndarray, n: float) -> tuple[float, float]:
    """The variance and third cumulant of G by chance: 2 and 8 for each degree of freedom, unless cells are sparse.

    Each count is taken as Poisson. The part of its deviance that the fixed margins account for is removed by
    regression, and the rest counts for the cell's share of the degrees of freedom.
    """
    rows, repeats = np.unique(rows, return_counts=True)
    e, k = n * np.outer(rows, columns), np.arange(LARGEST_COUNT + 1)
    sparse = e < SPARSE
    mean = e[sparse][:, None]
    probabilities = np.exp(k * np.log(mean) - mean - gammaln(k + 1))
    deviance = 2 * (xlogy(k, k) - k * np.log(mean) - k + mean)
    deviance -= (probabilities * deviance).sum(axis=1, keepdims=True)
    slopes = np.zeros(e.shape)
    slopes[sparse] = (probabilities * deviance * (k - mean)).sum(axis=1) / e[sparse]
    by_row, by_column = slopes @ columns, (rows * repeats) @ slopes
    fitted = np.add.outer(by_row, by_column) - by_column @ columns
    residuals = deviance - fitted[sparse][:, None] * (k - mean)
    second, third = 2 + fitted**2 * e, np.full(e.shape, 8.0)
    squared = probabilities * residuals**2
    second[sparse], third[sparse] = squared.sum(axis=1), (squared * residuals).sum(axis=1)
    freedom = np.outer((1 - rows) * repeats, 1 - columns)
    return float((freedom * second).sum()), float((freedom * third).sum())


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
    k = np.maximum(a + b - n, 0) + np.arange(LARGEST_COUNT + 1)
    steps = np.maximum(a - k + 1, 0) * np.maximum(b - k + 1, 0) / np.maximum(k * (n - a - b + k), 1)  # P(k) / P(k − 1)
    steps[:, 0] = 1
    odds = steps.cumprod(axis=1)
    return (odds * xlogy(k, k * n / (a * b))).sum(axis=1) / odds.sum(axis=1)


def _effective_size(rows: np.ndarray, columns: np.ndarray, squares: np.ndarray) -> tuple[float, float]:
    """The n at which a weighted table's G has the mean of a table of counts, and how many times its variance it has.

    This is Rao and Scott's second-order correction. Under independence, the covariance V of the standardized
    residuals is the Kronecker product of one matrix for each margin, so tr V and tr V² are products too.
    """
    trace = trace_of_square = 1.0
    for shares, own in ((rows, squares.sum(axis=1)), (columns, squares.sum(axis=0))):
        own = own / squares.sum()
        trace *= float(own @ (1 / shares - 1))
        trace_of_square *= float(own**2 @ (1 / shares**2 - 2 / shares)) + 1
    freedom = (len(rows) - 1) * (len(columns) - 1)
    return freedom / (trace * float(squares.sum())), freedom * trace_of_square / trace**2
