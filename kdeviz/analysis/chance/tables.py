"""How strongly the rows and columns of a contingency table go together, and whether chance could explain it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, entr, gammaln, kl_div, stdtr, xlogy

FEWEST_ROWS = 4  # independent ones, with which no table is unlikely
TRENDS_SAY = 2 / 3  # of the false alarms that are allowed. Most causes in real tables are steady ones
SPARSE = 10  # below this expected count, a cell's part of G is summed over its exact distribution
LARGEST_COUNT = 40  # of that sum. With a mean under SPARSE, a larger count has a probability under 1e-12


class Association(NamedTuple):
    strength: float  # from 0, for no more than chance gives, to 1
    p: float


class Trend(NamedTuple):
    """A steady rise or fall, which a test of the rows' ranks finds far sooner than a table of their levels."""

    correlation: float  # Spearman's
    skewness: float  # the product of those of the two columns' ranks, which ties make lopsided
    share: float  # of the table's rows, that it was found from

    def p(self, n: float) -> float:
        """By Student's t, or by Pearson's type III law if that gives more, since a sum of few rare ties is skewed."""
        size, n = min(abs(self.correlation), 1 - 1e-15), n * self.share
        if n <= 3:
            return 1.0
        tail = float(stdtr(n - 2, -size * math.sqrt((n - 2) / (1 - size**2))))
        if (lean := math.copysign(1, self.correlation) * self.skewness / math.sqrt(n)) > 1e-3:
            tail = max(tail, _tail(size * math.sqrt(n - 1), 0.0, 1.0, lean))
        return 2 * tail


def trend_of(x: np.ndarray, y: np.ndarray, weights: np.ndarray | None, share: float = 1.0) -> Trend | None:
    """Of two columns' ranks. None if either is constant."""
    shares = np.ones(len(x)) if weights is None else weights
    if not (total := shares.sum()):
        return None
    shares = shares / total
    x, y = x - shares @ x, y - shares @ y
    if not (scale := math.sqrt((shares @ x**2) * (shares @ y**2))) > 1e-12:
        return None
    return Trend(
        float(shares @ (x * y)) / scale, float((shares @ (x * x * x)) * (shares @ (y * y * y))) / scale**3, share
    )


def association(
    table: np.ndarray, squares: np.ndarray | None = None, trend: Trend | None = None, inflation: float = 1.0
) -> Association:
    """The mutual information less what chance gives, as a share of the entropy of the table's columns.

    `table` holds counts, or sums of sampling weights with the sums of their `squares`, and `inflation` rows count as
    one. p joins two G-tests, that of the whole table and that of its most unusual row, which finds one odd hour among
    24 far sooner. A `trend` has a test of its own.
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
    if (n := n / inflation) < FEWEST_ROWS:
        return Association(0.0, 1.0)
    chance, deviances = expected_information(rows, columns, n), 2 * n * cells * trust
    variance, third = _spread_of_g(rows, columns, n)
    mean, variance, third = 2 * n * chance, variance * unevenness, third * unevenness**2
    of_table = 1.0
    if mean > 0 and variance > 0:  # G is never less skewed than an unshifted χ²
        of_table = _tail(float(deviances.sum()), mean, variance, max(third, 2 * variance**2 / mean))
    of_row = len(rows) * float(chdtrc(len(columns) - 1, deviances.sum(axis=1).max()))
    information, p = float(cells.sum()) - chance, 2 * min(of_table, of_row)
    if trend is not None:
        p = min(p / (1 - TRENDS_SAY), trend.p(n) / TRENDS_SAY)
        information = max(information, (trend.correlation**2 - 1 / (n * trend.share)) / 2)
    return Association(min(max(information, 0.0) / float(entr(columns).sum()), 1.0), min(p, 1.0))


def p_of_mean_ranks(table: np.ndarray, n: float) -> float:
    """Kruskal and Wallis's test of whether the rows of the table differ in its ordered columns, as if it held n."""
    shares = table[table.any(axis=1)] / table.sum()
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    ranks = columns.cumsum() - columns / 2 - 0.5
    explained = ((shares @ ranks) ** 2 / rows).sum() / (columns @ ranks**2)
    return float(chdtrc(len(rows) - 1, max(n - 1, 0) * explained))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) adjustment: the k-th smallest of m is multiplied by m − k + 1, and their order is kept."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def _tail(value: float, mean: float, variance: float, third: float) -> float:
    """Of the shifted and scaled χ² law with these three cumulants."""
    scale = third / (4 * variance)
    freedom = variance / (2 * scale**2)
    return float(chdtrc(freedom, max(freedom + (value - mean) / scale, 0.0)))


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
    residuals is the Kronecker product of one matrix for each margin, so tr V and tr V² are products too. The n is
    held to Kish's, since a very heavy row makes the margins by which it would be judged.
    """
    trace = trace_of_square = 1.0
    for shares, own in ((rows, squares.sum(axis=1)), (columns, squares.sum(axis=0))):
        own = own / squares.sum()
        trace *= float(own @ (1 / shares - 1))
        trace_of_square *= float(own**2 @ (1 / shares**2 - 2 / shares)) + 1
    freedom = (len(rows) - 1) * (len(columns) - 1)
    return min(freedom / trace, 1.0) / float(squares.sum()), freedom * trace_of_square / trace**2
