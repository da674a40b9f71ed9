"""The kernel's covariance matrix: by Scott's rule, or the one that best predicts each row from the others."""

import math

import numpy as np
from scipy.optimize import minimize

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.sample import NORMAL_IQR
from kdeviz.joint.margins import Margins
from kdeviz.joint.pairs import moments
from kdeviz.joint.review import in_one_piece
from kdeviz.joint.rows import PairedRows
from kdeviz.joint.sums import Kernel
from kdeviz.joint.surface import Surface

ON_A_LINE = 1e-12  # 1 − ρ², at or below which the rows' distance from a line is rounding error
LINE_WIDTH = 0.02  # that such rows are given, in standard deviations
FEWEST_SEARCHED, MOST_SEARCHED = 20, 6000  # rows
FENCE = 6.0  # robust standard deviations, past which a row has no say in the shape that the search starts from
BACKGROUND = 0.01  # the share of a wide law that is mixed into each prediction, so that no lone row sets the width
SHAPE_PRICE = 4.0  # in log likelihood, of a squared unit of stretch or shear away from the data's own shape
NARROWEST, WIDEST = 0.02, 2.0  # of a kernel, in the data's standard deviations
WIDENINGS = np.geomspace(1.15, 2.6, 5)  # of the plain estimate's best kernel, to try with the bias correction


def scott(scatter: Floats, weight: float, effective_n: float) -> Floats:
    """The unbiased covariance times n^(−1/3) (Scott 1992), as in SciPy's `gaussian_kde`."""
    return scatter / weight / max(1 - 1 / effective_n, np.finfo(float).eps) * effective_n ** (-1 / 3)


def lies_on_a_line(covariance: Floats) -> bool:
    sds = np.sqrt(np.diag(covariance))
    return bool(not sds.all() or 1 - (covariance[0, 1] / sds[0] / sds[1]) ** 2 <= ON_A_LINE)


def with_width(covariance: Floats, spreads: Floats) -> Floats:
    """The same, unless it is singular. `spreads` stand in for standard deviations of 0."""
    if not lies_on_a_line(covariance):
        return covariance
    variances = np.diag(covariance)
    return covariance + np.diag(np.where(variances > 0, LINE_WIDTH**2 * variances, spreads**2))


def cross_validated(rows: PairedRows, effective_n: float, margins: Margins, debias: bool, spreads: Floats) -> Floats:
    """By leave-one-out likelihood, for all of `effective_n` rows, of which these are some.

    The plain estimate decides the three numbers of the matrix. The bias correction bears a wider kernel, and its own
    likelihood then decides how much wider. A look at the picture may widen it again.
    """
    rows, centre = rows.thinned(MOST_SEARCHED), np.median(rows.points, axis=1)
    covariance, supports = _bulk_covariance(rows, centre), (margins[0].support, margins[1].support)
    data = Kernel.of(with_width(covariance, spreads), centre)
    if rows.effective_n < FEWEST_SEARCHED or lies_on_a_line(covariance):
        return data.matrix * effective_n ** (-1 / 3)
    background = BACKGROUND * data.peak * (1 + (data.whiten(rows.points) ** 2).sum(axis=0)) ** -1.5  # Cauchy's law
    votes = rows.masses * (rows.effective_n / rows.total)

    def likelihood(kernel: Kernel, debias: bool) -> float:
        predicted = Surface(rows, kernel, supports, debias, rough=True).left_out()
        return float(votes @ np.log(predicted + background + np.finfo(float).tiny))

    def kernel_at(parameters: Floats) -> Kernel:
        size, stretch, shear = parameters
        along, across = np.clip(np.exp([size + stretch, size - stretch]), NARROWEST, WIDEST)
        return Kernel(data.root @ np.array([[along, 0], [shear * across, across]]), centre)

    def cost(parameters: Floats) -> float:
        _, stretch, shear = parameters
        return SHAPE_PRICE * (4 * stretch**2 + shear**2) - likelihood(kernel_at(parameters), debias=False)

    starts = [np.array([math.log(factor * rows.effective_n ** (-1 / 6)), 0, 0]) for factor in (1, 0.5, 0.25)]
    simplex = min(starts, key=cost) + np.vstack([np.zeros(3), np.diag([-0.3, 0.25, 0.4])])
    options = {"initial_simplex": simplex, "xatol": 0.06, "fatol": 0.5, "maxfev": 50}
    kernel = kernel_at(minimize(cost, simplex[0], method="Nelder-Mead", options=options).x)
    if debias:
        scores = np.array([likelihood(kernel.widened(factor), debias=True) for factor in WIDENINGS])
        # The mean under the likelihood, which unlike the best of the five does not jump with the data.
        kernel = kernel.widened(math.exp(np.average(np.log(WIDENINGS), weights=np.exp(scores - scores.max()))))
    usual = data.matrix * rows.effective_n ** (-1 / 3)
    if (wider := in_one_piece(rows, kernel, usual, margins, debias)) is not kernel:  # more such rows are no more detail
        return wider.matrix
    # The best width falls as n^(−1/6), and with the correction as n^(−1/10) if the law is smooth: take a middle rate.
    return kernel.widened(min(rows.effective_n / effective_n, 1) ** (1 / 8 if debias else 1 / 6)).matrix


def _bulk_covariance(rows: PairedRows, centre: Floats) -> Floats:
    lower, upper = np.quantile(rows.points, [0.25, 0.75], axis=1)
    fences = np.where(upper > lower, FENCE * (upper - lower) / NORMAL_IQR, np.inf)
    bulk = rows.take((np.abs(rows.points - centre[:, None]) <= fences[:, None]).all(axis=0))
    return moments(bulk)[1] / bulk.total
