"""Bands that hold at each point alone (Jann 2007, sections 3 to 6). All hold h and any local factors fixed."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands.request import Limits, Request
from kdeviz.estimation.kernels import Kernel
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.observations import Observations
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother
from kdeviz.estimation.smoothers.debiased import divisors
from kdeviz.estimation.smoothers.influence import cell_width, influence, stacked

if TYPE_CHECKING:
    from scipy.sparse import csr_array

POINTS_AT_ONCE = 512  # of a bias-corrected estimate, whose rows are twice as long as a plain one's


class Merged(NamedTuple):
    """The sample merged into cells, and the bandwidth of each."""

    cells: Cells
    widths: Floats


def approximate(request: Request) -> Limits:
    """Jann (2007), equations 4 to 6 and 14."""
    smoother, at = request.smoother, request.at
    kernel, support = smoother.kernel, smoother.support
    height, factors = np.maximum(request.heights, 0) * smoother.h, smoother.factors(at)
    roughness: Floats | float = _twiced_roughness(kernel) if request.inner.frozen.debias else kernel.roughness
    if support.method == "renormalize":
        inside = sum(kernel.partial_roughness(room) for room in support.room(at, smoother.h * factors))
        roughness = inside * support.correction(kernel, at, smoother.h * factors)[0] ** 2
    return _normal_limits(request, (roughness * height / factors - height**2) / request.whole.effective_n)


def exact(request: Request) -> Limits:
    """Jann (2007), equations 8 to 10 and 15."""
    merged = _merged(request.smoother, _fine_grain(request))
    tally = request.tally(merged.cells)
    return _normal_limits(request, np.concatenate([tally.variance(block) for block in _terms(request, merged)]))


def jackknife(request: Request) -> Limits:
    """Leaving out row i moves the estimate by wᵢ(f − Kᵢ)/(W − wᵢ), so no refit is needed."""
    n, total = request.whole.n, request.whole.masses.total

    def rest(rows: Observations) -> Floats | float:
        return total - _or_one(rows.weights) / _or_one(rows.counts)

    merged = _merged(request.smoother, _fine_grain(request))
    tally = request.tally(merged.cells)
    pulls = tally.sums(lambda rows: _or_one(rows.weights) / rest(rows))
    squared_pulls = tally.sums(lambda rows: _or_one(rows.squares) / rest(rows) ** 2)
    spreads = [
        tally.squared_deviations(block, squared_pulls) - tally.deviations(block, pulls) ** 2 / n
        for block in _terms(request, merged)
    ]
    return _normal_limits(request, (n - 1) / n * np.concatenate(spreads))


def bootstrap(request: Request) -> Limits:
    """The variance over resamples."""
    merged = _merged(request.smoother, _coarse_grain(request.smoother.kernel))
    terms, (sums, squares) = stacked(_terms(request, merged)), np.zeros((2, len(request.at)))
    for errors in request.tally(merged.cells).resampled_errors(terms, request.replicates, request.rng):
        sums += errors.sum(axis=1)
        squares += (errors**2).sum(axis=1)
    return _normal_limits(request, (squares - sums**2 / request.replicates) / (request.replicates - 1))


def _normal_limits(request: Request, variance: Floats) -> Limits:
    """Jann (2007), equation 11, from the variance of h times the estimate."""
    se = np.sqrt(np.maximum(variance, 0)) / request.smoother.h
    half_width = special.ndtri((1 + request.level) / 2) * se
    return Limits(request.heights - half_width, request.heights + half_width, se)


def _or_one(column: Floats | None) -> Floats | float:
    return 1.0 if column is None else column


@cache
def _twiced_roughness(kernel: Kernel) -> float:
    """∫(2K − K∗K)², which takes the place of ∫K² under the bias correction (Jones, Linton and Nielsen 1995)."""
    z, step = np.linspace(-2 * kernel.reach, 2 * kernel.reach, 4003, retstep=True)
    heights = kernel(z)
    twiced = 2 * heights - np.convolve(heights, heights, "same") * step
    return float(twiced @ twiced * step)


def _coarse_grain(kernel: Kernel) -> float:
    """Merging this coarsely changes a standard error far less than the bootstrap's own noise does."""
    return kernel.extent / (64 if kernel.is_box else 16)


def _fine_grain(request: Request) -> float:
    """The bias correction ties each cell to all its neighbours, so it cannot afford the finest."""
    kernel = request.smoother.kernel
    return max(kernel.grain, _coarse_grain(kernel) / 8) if request.inner.frozen.debias else kernel.grain


def _merged(smoother: Smoother, grain: float) -> Merged:
    if not isinstance(smoother, AdaptiveSmoother):
        cells = smoother.masses.cells(cell_width(smoother.kernel, smoother.h, smoother.support, grain))
        return Merged(cells, np.full(len(cells.centres), smoother.h))
    if grain <= smoother.kernel.grain:
        return Merged(smoother.cells, smoother.widths)
    cells = smoother.masses.cells(cell_width(smoother.kernel, smoother.widths.min(), smoother.support, grain))
    return Merged(cells, np.interp(cells.centres, smoother.cells.centres, smoother.widths))


def _terms(request: Request, merged: Merged) -> Iterator["csr_array"]:
    """Blocks of rows of the matrix whose weighted mean over the cells is h times the estimate at each point."""
    if request.inner.frozen.debias:
        return _corrected_terms(request, merged)
    return _kernels(request.smoother, merged, request.at)


def _kernels(smoother: Smoother, merged: Merged, at: Floats) -> Iterator["csr_array"]:
    """Kernel values times h, so that their squares stay in range whatever the units."""
    blocks = influence(merged.cells.centres, merged.widths, smoother.kernel, smoother.support, at)
    return (block * smoother.h for block in blocks)


def _corrected_terms(request: Request, merged: Merged) -> Iterator["csr_array"]:
    """The derivative of f̂(x)·α(x), α(x) = Σⱼ pⱼK(x, j)/f̂ⱼ, by the share pᵢ of each cell, over the product's area:

    K(x, i)·α(x) + f̂(x)·(K(x, i)/f̂ᵢ − Σⱼ K(x, j)·pⱼ/f̂ⱼ²·K(j, i)). The sum over j is smooth, and takes coarse cells.
    """
    from scipy.sparse import diags_array

    smoother = request.smoother
    coarse = _merged(smoother, _coarse_grain(smoother.kernel))
    p_i, p_j = (part.cells.weights / part.cells.weights.sum() for part in (merged, coarse))
    k_ji = stacked(_kernels(smoother, merged, coarse.cells.centres))
    f_i = divisors(smoother, merged.cells, merged.widths)
    f_j = k_ji @ p_i
    area = p_j @ (f_j * (k_ji @ (p_i / f_i))) / (p_j @ request.corrected(coarse.cells.centres) * smoother.h)
    through_pilot = diags_array(p_j / f_j / f_j) @ k_ji

    for start in range(0, len(request.at), POINTS_AT_ONCE):
        at = request.at[start : start + POINTS_AT_ONCE]
        k_xi, k_xj = (stacked(_kernels(smoother, part, at)) for part in (merged, coarse))
        of_alpha = k_xi @ diags_array(1 / f_i) - k_xj @ through_pilot
        yield (diags_array(k_xi @ (p_i / f_i)) @ k_xi + diags_array(k_xi @ p_i) @ of_alpha) / area
