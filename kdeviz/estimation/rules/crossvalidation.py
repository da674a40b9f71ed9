"""Least-squares cross-validation and its damped form (Kosta 2015, equations 2.28 and 3.22 to 3.25)."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats, Function, blurred
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import FejerType, Kernel
from kdeviz.estimation.rules.pairs import pair_table
from kdeviz.estimation.rules.plugin import NoSolution, silverman
from kdeviz.estimation.samples.sample import Sample

MOST_LAGS = 1 << 14  # how many steps of a Fejér-family kernel's tail are summed
SLIDE = 16  # how far the search range moves when the lowest score is at one of its ends
MOST_SLIDES = 4
KEPT = 4  # a range that has moved still holds this ratio of the last one, so that no minimum lies at the seam
TRIALS = 160  # values of h in a scan: 3% apart, closer than the score's local minima
STEPS_PER_H = 6  # of the table of distances, at the least Gaussian h; a Fejér-family kernel is smooth enough for 4

PairSums = Callable[[Floats], tuple[Floats, Floats]]  # h to the sums of K_h and of (K∗K)_h over a table


def search_range(sample: Sample, kernel: Kernel) -> tuple[float, float]:
    """From 1/16 to 4 times Silverman's bandwidth (1/8 to 16 for the Fejér family), and above the rounding step."""
    middle = silverman(sample) * kernel.equivalent
    below, above = (8, 16) if isinstance(kernel, FejerType) else (16, 4)
    lower = max(middle / below, _rounding_limit(sample, kernel))
    return lower, max(middle * above, 4 * lower)


def score_function(
    sample: Sample, kernel: Kernel, support: Support, lower: float, upper: float, damping: float = 1.0
) -> Function:
    """CV(h) for h from `lower` to `upper`. A damping of 1/2 counts each pair once instead of twice."""
    if isinstance(kernel, FejerType):
        step = lower / 4
        reach = MOST_LAGS * step if support.ends else min(MOST_LAGS * step, 2.1 * (sample.largest - sample.smallest))
        reach = max(reach, 8 * step)
    else:
        step, reach = lower / (STEPS_PER_H * kernel.equivalent), 2.05 * kernel.reach * upper  # K∗K, and a margin
    table = pair_table(sample, support, step, reach)
    n, own_share = sample.n, sample.squared_weights.total / sample.masses.total**2

    def sums(shares: Floats) -> PairSums:
        if isinstance(kernel, FejerType):
            return _spectral_sums(shares, table.step, kernel, lower)
        return _lag_sums(shares, table.step, kernel)

    others = sums((table.all - table.own) / max(1 - own_share, 1e-12))
    own = sums(table.own / own_share) if support.ends else None

    def score(h: Floats) -> Floats:
        left_out, overlap = others(h)
        itself = kernel.roughness / h if own is None else own(h)[1]
        return itself / n + damping * ((1 - 1 / n) * overlap - 2 * left_out)

    return score


def cross_validated(sample: Sample, kernel: Kernel, support: Support, damping: float = 1.0) -> float:
    """The h with the lowest score. If that is at an end of the range, the range moves on, up to four times."""
    lower, upper = search_range(sample, kernel)
    limit, direction = _rounding_limit(sample, kernel), 0
    for _ in range(1 + MOST_SLIDES):
        score = score_function(sample, kernel, support, lower, upper, damping)
        h = np.geomspace(lower, upper, TRIALS)
        scores = score(h)
        best = int(np.argmin(scores))
        if best == 0 and lower == limit < silverman(sample) * kernel.equivalent / 2:
            break  # ties, not rounding: the score falls without end
        if best == 0 and lower > limit and direction <= 0:
            lower, upper, direction = max(lower / SLIDE, limit), lower * KEPT, -1
        elif best == len(h) - 1 and upper < (sample.largest - sample.smallest) * kernel.equivalent and direction >= 0:
            lower, upper, direction = upper / KEPT, upper * SLIDE, 1
        else:
            return _polished(score, h, best)
    raise NoSolution


def _rounding_limit(sample: Sample, kernel: Kernel) -> float:
    """Below the rounding step, ties drive the score to −∞."""
    return 1.01 * sample.recording.step * max(1.0, kernel.equivalent)


def _polished(score: Function, h: Floats, best: int) -> float:
    for reach in (2, 1):
        h = np.geomspace(h[max(best - reach, 0)], h[min(best + reach, len(h) - 1)], 17)
        best = int(np.argmin(score(h)))
    return float(h[best])


@cache
def _bends(kernel: Kernel, pieces: int) -> Floats:
    """Second differences of K and of K∗K, from the centre outward, with each half of K cut into straight pieces."""
    z = np.arange(-pieces, pieces + 1) * (kernel.reach / pieces)
    heights = kernel(z * (1 - 1e-12)) + kernel(z * (1 + 1e-12))  # half way up at a jump
    heights /= heights.sum()
    both = (np.pad(heights, pieces + 3), np.pad(np.convolve(heights, heights), 3))
    bends = np.array([np.diff(blurred(shape, -1 / 6), 2)[2 * pieces + 2 :] for shape in both])
    return 2 * bends / (kernel.reach / pieces) ** 2


def _lag_sums(shares: Floats, step: float, kernel: Kernel) -> PairSums:
    """Integrate by parts twice. The knots scale with h, which keeps the score smooth enough to minimise at any n."""
    # Both integrals start at lag 0, and stand at each cell's left edge.
    once = np.cumsum(shares) - shares - shares[0] / 2
    twice = np.cumsum(once + shares / 2) - (once + shares / 2) + shares[0] / 8

    def sums(h: Floats) -> tuple[Floats, Floats]:
        pieces = 128 if len(h) > 32 else 768  # a scan can be coarse; pinning down a shallow minimum cannot
        bends = _bends(kernel, pieces)
        position = np.outer(np.arange(bends.shape[1]) * (kernel.reach / pieces), h / step) + 0.5
        cell = position.astype(np.intp)
        t = position - cell
        single, double = bends @ (twice[cell] + t * (once[cell] + t * shares[cell] / 2)) * (step / h) / h
        return single, double

    return sums


def _spectral_sums(shares: Floats, step: float, kernel: FejerType, lower: float) -> PairSums:
    """Integrate the kernel's transform against the squared characteristic function (Kosta 2015, equation 2.31)."""
    from scipy.interpolate import CubicSpline

    taper = np.cos(math.pi * np.maximum(np.linspace(-0.5, 0.5, len(shares)), 0)) ** 2
    size = fft.next_fast_len(max(8 * len(shares), 2048), real=True)
    t = 2 * math.pi / size * np.arange(int(size * step / lower / (2 * math.pi)) + 3)  # for each step
    power = 2 * fft.rfft(shares * taper, size).real[: len(t)] - shares[0]
    integral = CubicSpline(t, power).antiderivative(3)

    def sums(h: Floats) -> tuple[Floats, Floats]:
        flat, end = kernel.theta * step / h, step / h
        if kernel.theta > 0.999:
            single = double = integral((flat + end) / 2, 2)
        else:
            slope = end - flat
            single = (integral(end, 1) - integral(flat, 1)) / slope
            double = 2 * ((integral(end) - integral(flat)) / slope - integral(flat, 1)) / slope
        return single / (math.pi * step), double / (math.pi * step)

    return sums
