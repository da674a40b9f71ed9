"""Confidence bands (Jann 2007, sections 3 to 6; Cheng and Chen 2019). All hold h and any local factors fixed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, batches
from kdeviz.estimation.kernels import GAUSSIAN, FejerType
from kdeviz.estimation.samples.masses import Cells
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother
from kdeviz.estimation.smoothers.influence import cell_width, influence


@dataclass(frozen=True, eq=False)
class Band:
    """A confidence band and the standard error at each x."""

    x: Floats
    lower: Floats
    upper: Floats
    se: Floats
    level: float
    method: str


@dataclass(frozen=True)
class Request:
    sample: Sample
    smoother: Smoother
    at: Floats  # ascending, and inside the support
    level: float
    replicates: int
    seed: Any


Interval = tuple[Floats, Floats, Floats]  # the centre, the half-width and the standard error


def _pointwise(request: Request, variance: Floats) -> Interval:
    """Jann (2007), equation 11."""
    se = np.sqrt(np.maximum(variance, 0)) / request.smoother.h
    return request.smoother(request.at), special.ndtri((1 + request.level) / 2) * se, se


def _approximate(request: Request) -> Interval:
    """Jann (2007), equations 4 to 6 and 14."""
    smoother, at = request.smoother, request.at
    kernel, support = smoother.kernel, smoother.support
    height, factors = np.maximum(smoother(at), 0) * smoother.h, smoother.factors(at)
    roughness: Floats | float = kernel.roughness
    if support.method == "renormalize":
        inside = sum(kernel.partial_roughness(room) for room in support.room(at, smoother.h * factors))
        roughness = inside * support.correction(kernel, at, smoother.h * factors)[0] ** 2
    return _pointwise(request, (roughness * height / factors - height**2) / request.sample.effective_n)


def _exact(request: Request) -> Interval:
    """Jann (2007), equations 8 to 10 and 15."""
    cells, widths = _cells(request.smoother, request.smoother.kernel.grain)
    shares = variance_shares(request.sample, cells)
    return _pointwise(request, _deviations(request, cells, widths, shares, shares)[1])


def variance_shares(sample: Sample, cells: Cells) -> Floats:
    """What each cell's squared deviation is multiplied by in the variance of a weighted mean."""
    if sample.weight_kind == "sampling":
        return _per_cell(sample.rows.squares, cells) / cells.weights.sum() ** 2
    return cells.weights / (cells.weights.sum() * sample.n)


def _jackknife(request: Request) -> Interval:
    """Leaving out row i moves the estimate by wᵢ(f − Kᵢ)/(W − wᵢ), so no refit is needed."""
    rows, n, total = request.sample.rows, request.sample.n, request.sample.masses.total
    cells, widths = _cells(request.smoother, request.smoother.kernel.grain)
    counts = 1.0 if rows.counts is None else rows.counts
    if rows.weights is None or rows.squares is None:
        pulls, squared = cells.weights / (n - 1), cells.weights / (n - 1) ** 2
    else:
        rest = total - rows.weights / counts
        pulls, squared = _per_cell(rows.weights / rest, cells), _per_cell(rows.squares / rest**2, cells)
    first, second = _deviations(request, cells, widths, pulls, squared)
    return _pointwise(request, (n - 1) / n * (second - first**2 / n))


def _bootstrap(request: Request) -> Interval:
    cells, widths = _cells(request.smoother, _resampling_grain(request.smoother))
    return _pointwise(request, _resampled(request, cells, _matrices(request, cells, widths))[0])


def _simultaneous(request: Request) -> Interval:
    """Cheng and Chen (2019): a bias-corrected estimate, plus or minus a bootstrap quantile of its largest error."""
    from scipy import sparse

    smoother = request.smoother
    cells, widths = _cells(smoother, _resampling_grain(smoother) / 2)
    plain = sparse.vstack(list(_matrices(request, cells, widths)))
    correction = sparse.vstack(list(_bias_correction(request, cells, widths)))
    variance, largest = _resampled(request, cells, iter([plain + correction]))
    centre = smoother(request.at) + correction @ cells.weights / (smoother.masses.total * smoother.h)
    half_width = np.full(len(centre), np.quantile(largest, request.level) / smoother.h)
    return centre, half_width, np.sqrt(variance) / smoother.h


METHODS: dict[str, Callable[[Request], Interval]] = {
    "exact": _exact,
    "approximate": _approximate,
    "bootstrap": _bootstrap,
    "jackknife": _jackknife,
    "simultaneous": _simultaneous,
}


def methods_for(boundary: str) -> list[str]:
    """The methods that exist with this boundary method in force."""
    return [name for name in METHODS if name != "approximate" or boundary in ("none", "renormalize", "wrap")]


def require_method(method: str, boundary: str) -> None:
    if method not in methods_for(boundary):
        raise KdevizError(
            f"The approximate variance has no formula under the {boundary} boundary method. "
            f"Choose from: {', '.join(methods_for(boundary))}."
        )


def _cells(smoother: Smoother, grain: float) -> tuple[Cells, Floats]:
    """The sample merged into cells, and the bandwidth of each."""
    if not isinstance(smoother, AdaptiveSmoother):
        cells = smoother.masses.cells(cell_width(smoother.kernel, smoother.h, smoother.support, grain))
        return cells, np.full(len(cells.centres), smoother.h)
    if grain <= smoother.kernel.grain:
        return smoother.cells, smoother.widths
    cells = smoother.masses.cells(cell_width(smoother.kernel, smoother.widths.min(), smoother.support, grain))
    return cells, np.interp(cells.centres, smoother.cells.centres, smoother.widths)


def _resampling_grain(smoother: Smoother) -> float:
    """Merging this coarsely changes a standard error far less than the bootstrap's own noise does."""
    return smoother.kernel.extent / (64 if smoother.kernel.is_box else 16)


def _per_cell(per_entry: Floats | None, cells: Cells) -> Floats:
    return np.diff(cells.cuts).astype(float) if per_entry is None else np.add.reduceat(per_entry, cells.cuts[:-1])


def _matrices(request: Request, cells: Cells, widths: Floats) -> Iterator[Any]:
    """Kernel values times h, so that their squares stay in range whatever the units."""
    smoother = request.smoother
    return (
        block * smoother.h for block in influence(cells.centres, widths, smoother.kernel, smoother.support, request.at)
    )


def _bias_correction(request: Request, cells: Cells, widths: Floats) -> Iterator[Any]:
    """What each cell adds to the estimate of minus the leading bias, times h."""
    kernel, support = request.smoother.kernel, request.smoother.support.reflecting()
    if isinstance(kernel, FejerType):
        # A flat-topped transform leaves no such term; Fejér's kernel is corrected to the nearest one that has it.
        flat = kernel if kernel.theta else FejerType(0.5)
        blocks = influence(cells.centres, widths, kernel, support, request.at, lambda z: flat(z) - kernel(z))
    else:  # −h²σ²f″/2, with f″ from the Gaussian of the same variance
        widths = widths * np.sqrt(kernel.variance)
        blocks = influence(
            cells.centres, widths, GAUSSIAN, support, request.at, lambda z: (1 - z * z) * GAUSSIAN(z) / 2
        )
    return (block * request.smoother.h for block in blocks)


def _deviations(request: Request, cells: Cells, widths: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Σ first·(K − f) and Σ second·(K − f)² over the cells, at each point."""
    firsts, seconds = [], []
    for block in _matrices(request, cells, widths):
        mean = block @ cells.weights / request.smoother.masses.total
        firsts.append(block @ first - mean * first.sum())
        seconds.append(block.power(2) @ second - 2 * mean * (block @ second) + mean**2 * second.sum())
    return np.concatenate(firsts), np.concatenate(seconds)


def _resampled(request: Request, cells: Cells, blocks: Iterator[Any]) -> tuple[Floats, Floats]:
    """The variance at each point and the largest error of each replicate, from resampled cell counts."""
    from scipy import sparse

    sample, rng = request.sample, np.random.default_rng(request.seed)
    matrix = sparse.vstack(list(blocks), format="csr")
    estimate = matrix @ cells.weights / cells.weights.sum()
    counts = _per_cell(sample.rows.counts, cells)
    means = cells.weights / counts
    spreads = None
    if sample.weight_kind != "frequency":  # the rows of one cell differ in weight
        weights, squares = _per_cell(sample.rows.weights, cells), _per_cell(sample.rows.squares, cells)
        spreads = np.sqrt(np.maximum(squares / counts - (weights / counts) ** 2, 0))

    sums, squared, largest = np.zeros(len(estimate)), np.zeros(len(estimate)), []
    for part in batches(np.full(request.replicates, max(matrix.shape)), 1 << 21):
        drawn = rng.multinomial(sample.n, counts / sample.n, part.stop - part.start)
        weights = drawn * means
        if spreads is not None:
            weights = np.maximum(weights + np.sqrt(drawn) * spreads * rng.standard_normal(drawn.shape), 0.01 * weights)
        errors = matrix @ np.ascontiguousarray((weights / weights.sum(axis=1, keepdims=True)).T) - estimate[:, None]
        sums += errors.sum(axis=1)
        squared += (errors**2).sum(axis=1)
        largest.append(np.abs(errors).max(axis=0))
    variance = (squared - sums**2 / request.replicates) / (request.replicates - 1)
    return np.maximum(variance, 0), np.concatenate(largest)
