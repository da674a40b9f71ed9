"""The best h for one scale and one pair of bounds, and how well they then predict values that were left out."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from kdeviz.analysis.automatic import constants
from kdeviz.analysis.automatic.digest import Digest
from kdeviz.estimation.arrays import Floats, Interval, cubic
from kdeviz.estimation.kernel_estimate import MAY_VANISH
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.samples.masses import EPSILON
from kdeviz.estimation.scales import Scale
from kdeviz.estimation.smoothers.debiased import WIDENING

# The places on the ladder at which the scores are interpolated.
FINE_RUNGS = np.linspace(0, constants.RUNGS - 1, constants.POINTS_PER_RUNG * constants.RUNGS)
PEAK = 1 / math.sqrt(2 * math.pi)  # K(0)
NOISE = 1e-15  # what the transforms' rounding leaves where a curve is 0


class Smoothing(NamedTuple):
    """What all the trials of one sample share."""

    debias: bool
    wraps: bool


@dataclass(frozen=True)
class Trial:
    scale: Scale
    bounds: Interval  # in the data's units
    h: float  # for the Gaussian kernel and the whole sample, in the scale
    narrowest: float  # the least h that hides the rounding
    score: float
    knots: Floats  # ascending, in the scale
    below: Floats  # the curve's share below each knot

    @property
    def held_up(self) -> bool:
        """Whether it is the rounding that sets h."""
        return self.h < self.narrowest / constants.SHARPENING

    def share_past(self, value: float, outward: int) -> float:
        """The share of the curve below a value if `outward` is −1, and above it if 1."""
        below = float(np.interp(self.scale.forward(value), self.knots, self.below))
        return below if outward < 0 else 1 - below


def try_out(digest: Digest, scale: Scale, bounds: Interval, smoothing: Smoothing) -> Trial:
    """The score is the leave-one-out log-likelihood in the data's units, less a price for the curve's freedom.

    The likelihood alone would pay for a false bump whenever chance offers one.
    """
    points = _inside(digest, scale.domain)
    t, rough = scale.forward(points), digest.rough_density / scale.slope(points)
    least = _ripple_free(digest, scale)
    usual = _normal_bandwidth(digest, scale, rough) * (WIDENING if smoothing.debias else 1)
    wanted = _ladder(max(constants.NARROWEST * usual, least), constants.WIDEST * usual)

    positions = _closed_up(t, Interval(*scale.forward(bounds)), constants.GRID_MARGIN * wanted[-1])
    nodes = math.ceil(positions[-1] / wanted[0] * constants.STEPS_PER_H) + 1
    size = min(fft.next_fast_len(nodes, real=True), constants.MOST_NODES)
    step = float(positions[-1]) / size
    ladder = _ladder(max(wanted[0], constants.STEPS_PER_H * step), wanted[-1])
    grid = TrialGrid(positions[1:-1] / step, digest.weights, size, smoothing.wraps)
    curves = grid.curves(ladder / step, smoothing.debias)

    # Relative to the rough density, in which the scale's slope and the data's units cancel.
    gains = np.minimum(curves.left_out / step, constants.MOST_GAIN * rough) / rough
    price = np.interp(digest.n, *constants.FREEDOM_PRICES)
    rung, score = _best_rung(np.log(gains + constants.CUSHION) @ digest.weights - price * curves.freedom, ladder)
    if ladder[-1] > wanted[-1]:  # too strung out for the grid: the kernels now reach across the shortened gaps
        score = -math.inf
    h = float(ladder[0] * (ladder[1] / ladder[0]) ** rung)
    h *= digest.surplus ** (-1 / 9 if smoothing.debias else -1 / 5)  # the rates at which the best h shrinks
    if digest.weights[np.abs(t) > h / EPSILON].sum() > MAY_VANISH * digest.n:
        score = -math.inf

    ends = t[0] - positions[1], t[-1] + positions[-1] - positions[-2]
    knots = np.interp(step * np.arange(size + 1), positions, np.concatenate((ends[:1], t, ends[1:])))
    below = np.concatenate(([0.0], np.cumsum(curves.heights[round(rung)])))
    return Trial(scale, bounds, max(h, least), least, score, knots, below)


def _ladder(narrowest: float, widest: float) -> Floats:
    return narrowest * max(widest / narrowest, 2) ** (np.arange(constants.RUNGS) / (constants.RUNGS - 1))


def _inside(digest: Digest, domain: Interval) -> Floats:
    """The points, none of which was spread more than half way from the data to an end of the scale."""
    return np.clip(digest.points, (domain.lower + digest.lower.extreme) / 2, (domain.upper + digest.upper.extreme) / 2)


def _normal_bandwidth(digest: Digest, scale: Scale, rough: Floats) -> float:
    """That of the normal law with the same entropy. Unlike the quartiles, the entropy ignores gaps between clusters."""
    sd = math.exp(-(np.log(rough) @ digest.weights) / digest.n) / math.sqrt(2 * math.pi * math.e)
    lower, upper = scale.forward(digest.quartiles).tolist()
    return min(sd, constants.MOST_IQRS * (upper - lower) or sd) * (4 / 3 / digest.n) ** 0.2


def _ripple_free(digest: Digest, scale: Scale) -> float:
    """The least h that hides the rounding, whose steps a scale stretches unevenly."""
    steps = digest.ripples.steps * scale.slope(digest.ripples.values)
    widest_first = np.argsort(-steps)
    ignored = np.cumsum(digest.ripples.shares[widest_first]).searchsorted(constants.MAY_RIPPLE)
    return constants.RIPPLE_FREE * float(steps[widest_first[ignored]]) if ignored < len(steps) else 0.0


def _closed_up(t: Floats, bounds: Interval, margin: float) -> Floats:
    """The distances from the lower end to each point and to the upper end, with the empty stretches cut short."""
    ends = np.concatenate(([bounds.lower], t, [bounds.upper]))
    gaps = ends[1:] - ends[:-1]
    return np.append(0.0, np.where(np.isinf(gaps), margin, gaps.clip(0, 2 * margin)).cumsum())


def _best_rung(scores: Floats, ladder: Floats) -> tuple[float, float]:
    """A place on the ladder and the score there. A weighted mean varies less between samples than the maximum does."""
    extended = np.concatenate(([2 * scores[0] - scores[1]], scores, [2 * scores[-1] - scores[-2]], [0.0]))
    between = cubic(extended, FINE_RUNGS + 1)
    weights = np.exp((between - between.max()) / constants.TEMPERATURE)
    rung = max(weights @ FINE_RUNGS / weights.sum() + math.log(constants.SHARPENING, ladder[1] / ladder[0]), 0.0)
    return float(rung), float(np.interp(rung, FINE_RUNGS, between))


class Curves(NamedTuple):
    """One row for each bandwidth."""

    heights: Floats  # at the nodes, with sum 1
    left_out: Floats  # at each point, of the estimate made without one observation there
    freedom: Floats  # Σ K(0)/(n·h·f̂(Xᵢ)), the degrees of freedom: each value's pull on the curve at itself


class TrialGrid:
    """Gaussian estimates at a ladder of bandwidths, all at once. Lengths are in grid steps.

    Nodes are in the middles of the unit cells from 0 to `size`. Both ends reflect, or with `wraps` they are joined.
    """

    def __init__(self, positions: Floats, weights: Floats, size: int, wraps: bool) -> None:
        self.positions, self.weights, self.size, self.wraps = positions, weights, size, wraps
        self.n = float(weights.sum())
        below = np.floor(positions - 0.5)
        self._part = positions - 0.5 - below
        nodes = np.array([below, below + 1], dtype=np.intp)
        self._left, self._right = nodes % size if wraps else np.clip(nodes, 0, size - 1)
        passed_on = weights * self._part
        counts = np.bincount(self._left, weights - passed_on, size) + np.bincount(self._right, passed_on, size)
        self._shares = counts / self.n

    def curves(self, bandwidths: Floats, debias: bool) -> Curves:
        h = bandwidths[:, None]
        frequencies = np.pi / self.size * (2 * np.arange(self.size // 2 + 1) if self.wraps else np.arange(self.size))
        gains = np.exp(-0.5 * np.minimum(h * frequencies, GAUSSIAN.reach + 2) ** 2)
        pilot = np.maximum(self._smoothed(self._shares, gains), NOISE)
        at_points = self._at_points(pilot)

        # An observation adds K(0)/(nh) to the estimate at itself, and near an end its mirror image adds more.
        depth = np.minimum(self.positions, self.size - self.positions)
        mirrored = 0.0 if self.wraps else np.exp(-(np.minimum(depth / h, GAUSSIAN.reach) ** 2))
        own = PEAK * (1 + mirrored**2) / (self.n * h)
        left_out = np.maximum(at_points - own, 0) * (self.n / (self.n - 1))
        freedom = (own / at_points) @ self.weights
        if not debias:
            return Curves(pilot, left_out, freedom)

        # Jones, Linton and Nielsen (1995). Leaving an observation out takes its term from the factor, and, to first
        # order, raises its neighbours' terms by ∫K²/(nh·f̂) in all.
        factor = np.maximum(self._smoothed(self._shares / pilot, gains), 0)
        returned = GAUSSIAN.roughness * (1 + mirrored) / (self.n * h)
        left_out *= np.maximum(self._at_points(factor) - (own - returned) / at_points, 0)
        area = (pilot * factor).sum(axis=1, keepdims=True)
        return Curves(pilot * factor / area, left_out / area, freedom)

    def _smoothed(self, rows: Floats, gains: Floats) -> Floats:
        return fft.irfft(gains * fft.rfft(rows), self.size) if self.wraps else fft.idct(gains * fft.dct(rows))

    def _at_points(self, rows: Floats) -> Floats:
        left = rows.take(self._left, axis=1)
        return left + self._part * (rows.take(self._right, axis=1) - left)
