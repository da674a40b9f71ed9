"""The best h for one scale and one pair of bounds, and how well they then predict values that were left out."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats, Interval, cubic
from kdeviz.estimation.automatic.digest import Digest
from kdeviz.estimation.automatic.trial_grid import TrialGrid
from kdeviz.estimation.kernel_estimate import MAY_VANISH
from kdeviz.estimation.samples.masses import EPSILON
from kdeviz.estimation.scales import Scale
from kdeviz.estimation.smoothers.debiased import WIDENING

RUNGS = 11  # bandwidths that are tried, about √2 apart
FINE_RUNGS = np.linspace(0, RUNGS - 1, 8 * RUNGS)  # at which the scores are interpolated
NARROWEST, WIDEST = 1 / 8, 4.0  # times a normal law's h: for a comb of peaks, and for a flat law between bounds
MOST_IQRS = 2  # for the sd that goes with the entropy, which one wild value can inflate. A Cauchy law has 1.5.
MARGIN = 2.5  # times the widest h, past an open end. Twice this is as good as any wider gap between values.
STEPS_PER_H = 1.5  # of the grid, at the narrowest h
MOST_NODES = 2048
CUSHION = 0.15  # the rough density's part in each prediction, so that no lone value can decide
MOST_GAIN = 20  # times the rough density. A higher prediction comes from a lump in the digest.
# By n. A large sample has small wiggles that are real, such as the habits of those who recorded it, but not its shape.
FREEDOM_PRICES = (2000, 10_000), (1.0, 2.0)
TEMPERATURE = 2.0  # h is averaged over the ladder, and a score this much lower has 1/e of the weight
SHARPENING = 0.9  # the likelihood minds the tails more than the eye does, so its h is a little wide for the peaks
RIPPLE_FREE = 0.65  # the h, in rounding steps, that leaves a ripple of 0.1% in the corrected estimate
MAY_RIPPLE = 0.005  # the share of the data whose rounding may be ignored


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
        return self.h < self.narrowest / SHARPENING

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
    wanted = _ladder(max(NARROWEST * usual, least), WIDEST * usual)

    positions = _closed_up(t, Interval(*scale.forward(bounds)), MARGIN * wanted[-1])
    size = min(fft.next_fast_len(math.ceil(positions[-1] / wanted[0] * STEPS_PER_H) + 1, real=True), MOST_NODES)
    step = float(positions[-1]) / size
    ladder = _ladder(max(wanted[0], STEPS_PER_H * step), wanted[-1])
    grid = TrialGrid(positions[1:-1] / step, digest.weights, size, smoothing.wraps)
    curves = grid.curves(ladder / step, smoothing.debias)

    # Relative to the rough density, in which the scale's slope and the data's units cancel.
    gains = np.minimum(curves.left_out / step, MOST_GAIN * rough) / rough
    price = np.interp(digest.n, *FREEDOM_PRICES)
    rung, score = _best_rung(np.log(gains + CUSHION) @ digest.weights - price * curves.freedom, ladder)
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
    return narrowest * max(widest / narrowest, 2) ** (np.arange(RUNGS) / (RUNGS - 1))


def _inside(digest: Digest, domain: Interval) -> Floats:
    """The points, none of which was spread more than half way from the data to an end of the scale."""
    return np.clip(digest.points, (domain.lower + digest.lower.extreme) / 2, (domain.upper + digest.upper.extreme) / 2)


def _normal_bandwidth(digest: Digest, scale: Scale, rough: Floats) -> float:
    """That of the normal law with the same entropy. Unlike the quartiles, the entropy ignores gaps between clusters."""
    sd = math.exp(-(np.log(rough) @ digest.weights) / digest.n) / math.sqrt(2 * math.pi * math.e)
    lower, upper = scale.forward(digest.quartiles).tolist()
    return min(sd, MOST_IQRS * (upper - lower) or sd) * (4 / 3 / digest.n) ** 0.2


def _ripple_free(digest: Digest, scale: Scale) -> float:
    """The least h that hides the rounding, whose steps a scale stretches unevenly."""
    steps = digest.ripples.steps * scale.slope(digest.ripples.values)
    widest_first = np.argsort(-steps)
    ignored = np.cumsum(digest.ripples.shares[widest_first]).searchsorted(MAY_RIPPLE)
    return RIPPLE_FREE * float(steps[widest_first[ignored]]) if ignored < len(steps) else 0.0


def _closed_up(t: Floats, bounds: Interval, margin: float) -> Floats:
    """The distances from the lower end to each point and to the upper end, with the empty stretches cut short."""
    ends = np.concatenate(([bounds.lower], t, [bounds.upper]))
    gaps = ends[1:] - ends[:-1]
    return np.append(0.0, np.where(np.isinf(gaps), margin, gaps.clip(0, 2 * margin)).cumsum())


def _best_rung(scores: Floats, ladder: Floats) -> tuple[float, float]:
    """A place on the ladder and the score there. A weighted mean varies less between samples than the maximum does."""
    extended = np.concatenate(([2 * scores[0] - scores[1]], scores, [2 * scores[-1] - scores[-2]], [0.0]))
    between = cubic(extended, FINE_RUNGS + 1)
    weights = np.exp((between - between.max()) / TEMPERATURE)
    rung = max(weights @ FINE_RUNGS / weights.sum() + math.log(SHARPENING, ladder[1] / ladder[0]), 0.0)
    return float(rung), float(np.interp(rung, FINE_RUNGS, between))
