"""Gaussian estimates at a ladder of bandwidths, all at once on one grid. Lengths are in grid steps."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.kernels import GAUSSIAN

PEAK = 1 / math.sqrt(2 * math.pi)  # K(0)
NOISE = 1e-15  # what the transforms' rounding leaves where a curve is 0


class Curves(NamedTuple):
    """One row for each bandwidth."""

    heights: Floats  # at the nodes, with sum 1
    left_out: Floats  # at each point, of the estimate made without one observation there
    freedom: Floats  # Σ K(0)/(n·h·f̂(Xᵢ)), the degrees of freedom: each value's pull on the curve at itself


class TrialGrid:
    """Nodes in the middles of the unit cells from 0 to `size`. Both ends reflect, or with `wraps` they are joined."""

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
