"""How strongly two columns go together, in one direction or in any way."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from kdeviz.analysis.chance.fits import centred_ranks
from kdeviz.estimation.arrays import Floats
from kdeviz.joint.rows import PairedRows

MOST_BINS, ROWS_PER_CELL = 8, 8  # of each column, and of their table
CHANCE = 0.001  # of so much information between independent columns


class Association(NamedTuple):
    spearman: float | None  # None if a column is constant
    correlation: float  # the same, or 0 where it could be chance
    dependence: float  # the correlation of normal columns that share as much information, or 0 likewise
    curvature: float = 0.0  # by which the mean rank of y follows x more closely than one direction would explain

    @property
    def strength(self) -> float:
        return max(abs(self.correlation), self.dependence)


def association(rows: PairedRows, inflation: float = 1.0) -> Association:
    """`inflation` rows count as one."""
    shares, n = rows.masses / rows.total, max(rows.effective_n / inflation, 1.0)
    x, y = (centred_ranks(values, shares) + 0.5 for values in rows.points)
    if not (np.ptp(x) and np.ptp(y)):
        return Association(None, 0.0, 0.0)
    correlation = float(
        shares @ ((x - 0.5) * (y - 0.5)) / math.sqrt(shares @ (x - 0.5) ** 2 * (shares @ (y - 0.5) ** 2))
    )
    is_real = abs(correlation) * math.sqrt(max(n - 1, 0)) > -special.ndtri(0.005)

    bins = int(np.clip(math.sqrt(n / ROWS_PER_CELL), 2, MOST_BINS))
    table, _, _ = np.histogram2d(x, y, bins, [(0, 1), (0, 1)], weights=shares)
    across, up = table.sum(axis=1), table.sum(axis=0)
    information = float(special.rel_entr(table, np.outer(across, up)).sum())
    freedom = (np.count_nonzero(across) - 1) * (np.count_nonzero(up) - 1)
    is_dependent = freedom and special.chdtrc(freedom, 2 * n * information) < CHANCE  # the G-test
    dependence = math.sqrt(1 - math.exp(freedom / n - 2 * information)) if is_dependent else 0.0
    curvature = _correlation_ratio(x, y, shares, bins, n) - abs(correlation)
    return Association(correlation, correlation if is_real else 0.0, dependence, curvature)


def _correlation_ratio(x: Floats, y: Floats, shares: Floats, bins: int, n: float) -> float:
    """Of the ranks: the root of the share of y's variance that lies between bins of x, less what chance puts there."""
    which = (x * bins).astype(int)
    weights, sums = np.bincount(which, shares), np.bincount(which, shares * (y - 0.5))
    between = (sums[weights > 0] ** 2 / weights[weights > 0]).sum() / (shares @ (y - 0.5) ** 2)
    return math.sqrt(max(between - (bins - 1) / n, 0.0))
