"""Sums of Gaussian kernels in the plane, at a cost that grows with the rows plus the points, not their product.

Coordinates are first whitened, which makes the kernel the standard normal whatever its correlation. Crowded windows
then get a lattice each, and the rows between them are summed directly, so a far outlier costs no resolution.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from kdeviz.estimation.arrays import Floats, batches

REACH = 5.5  # kernel widths, where the kernel has fallen to 3e-7 of its peak
STEP = 0.25  # of a lattice, in kernel widths: a lone row is then drawn within 6e-4 of its peak
WINDOW = 160.0  # the most kernel widths that one lattice spans
MOST_LATTICES = 16
FEWEST_BINNED, LEAST_BINNED = 1000, 0.1  # a window needs so many rows, or this share of all, to get a lattice
PROBES = 1024  # rows from which the most crowded window is found
CHUNK = 1 << 15  # rows or points handled at once, which keeps the work in the processor's cache
MOST_PAIRS = 1 << 19  # held at once by a direct sum
TILES = 1024  # along each axis of the table that tells which points may be near a scattered row
FARTHEST_TILE = 2.0**62  # its number is still an int64
FARTHEST = 1e150  # kernel widths: the square of a distance is still a float


@dataclass(frozen=True)
class Kernel:
    """The normal law with covariance `root @ root.T`, where `root` is lower triangular."""

    root: Floats
    centre: Floats  # a place among the data, subtracted first so that a large offset costs no digits

    @classmethod
    def of(cls, matrix: Floats, centre: Floats) -> Self:
        return cls(np.linalg.cholesky(matrix).astype(float), centre)

    @property
    def matrix(self) -> Floats:
        return self.root @ self.root.T

    @property
    def widths(self) -> Floats:
        """The standard deviations along x and y."""
        return np.hypot(*self.root.T)

    @property
    def correlation(self) -> float:
        return float(self.root[1, 0] / self.widths[1])

    @property
    def peak(self) -> float:
        return float(1 / (2 * math.pi * self.root[0, 0] * self.root[1, 1]))

    def widened(self, factor: float) -> Self:
        return type(self)(self.root * factor, self.centre)

    def whiten(self, points: Floats) -> Floats:
        white = np.empty(points.shape)
        for start in range(0, points.shape[1], CHUNK):
            part = slice(start, start + CHUNK)
            white[0, part] = u = (points[0, part] - self.centre[0]) / self.root[0, 0]
            white[1, part] = (points[1, part] - self.centre[1] - self.root[1, 0] * u) / self.root[1, 1]
        return np.clip(white, -FARTHEST, FARTHEST, out=white)


class KernelSum:
    """Σ wᵢ K(p − Xᵢ), to be called with finite points p. Without weights, each row has weight 1."""

    def __init__(self, points: Floats, weights: Floats | None, kernel: Kernel, step: float = STEP) -> None:
        self._kernel, self._lattices = kernel, list[_Lattice]()
        white = kernel.whiten(points)
        weights = np.broadcast_to(1.0, white.shape[1]) if weights is None else weights
        while len(weights) and len(self._lattices) < MOST_LATTICES:
            inside, corners = _crowded_window(white)
            if np.count_nonzero(inside) < min(FEWEST_BINNED, LEAST_BINNED * points.shape[1]):
                break
            self._lattices.append(_smoothed_lattice(white, weights, inside, corners, step))
            others = np.flatnonzero(~inside)
            white, weights = white[:, others], weights[others]
        self._scattered = _Scattered(white, weights) if len(weights) else None

    def __call__(self, at: Floats) -> Floats:
        sums = np.zeros(at.shape[1])
        for start in range(0, len(sums), CHUNK):
            part = slice(start, start + CHUNK)
            white = self._kernel.whiten(at[:, part])
            for lattice in self._lattices:
                lattice.add_to(sums[part], white)
            if self._scattered is not None:
                self._scattered.add_to(sums[part], white)
        sums *= self._kernel.peak
        return sums


class _Lattice(NamedTuple):
    corner: Floats  # of shape (2, 1)
    step: float
    heights: Floats

    def add_to(self, sums: Floats, white: Floats) -> None:
        """Read by the quadratic B-spline, whose blur the heights allow for."""
        on = _within(white, self.corner.ravel(), self.corner.ravel() + self.step * np.array(self.heights.shape))
        if on.any():
            positions = (white.compress(on, axis=1) - self.corner) / self.step
            sums[on] += ndimage.map_coordinates(self.heights, positions, order=2, prefilter=False)


def _within(white: Floats, lower: Floats, upper: Floats) -> NDArray[np.bool_]:
    return (white[0] >= lower[0]) & (white[0] <= upper[0]) & (white[1] >= lower[1]) & (white[1] <= upper[1])


def _crowded_window(white: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Which rows lie in the window that seems to hold most, and its lower and upper corner."""
    lowest, highest = white.min(axis=1), white.max(axis=1)
    if (highest - lowest).max() <= WINDOW:
        return np.ones(white.shape[1], dtype=bool), np.array([lowest, highest])
    probes = white[:, :: 1 + white.shape[1] // PROBES]
    tiles = np.round(probes / (WINDOW / 2))
    _, tile, sizes = np.unique(tiles[0] + 1j * tiles[1], return_inverse=True, return_counts=True)
    middle = np.median(probes[:, tile == sizes.argmax()], axis=1)
    lower = np.maximum(np.minimum(middle - WINDOW / 2, highest - WINDOW), lowest)
    corners = np.array([lower, np.minimum(lower + WINDOW, highest)])
    return _within(white, *corners), corners


def _smoothed_lattice(
    white: Floats, weights: Floats, inside: NDArray[np.bool_], corners: Floats, step: float
) -> _Lattice:
    """Each row is shared among nine nodes by the quadratic B-spline.

    Unlike linear binning, that adds the same variance, step²/4, wherever the row lies. So does reading the lattice,
    and the kernel is narrowed by both.
    """
    corner = corners[0][:, None] - REACH
    columns, rows = np.ceil((corners[1] - corners[0] + 2 * REACH) / step).astype(int) + 1
    counts = np.zeros(columns * rows)
    for start in range(0, len(weights), CHUNK):
        part = slice(start, start + CHUNK)
        position = (white[:, part].compress(inside[part], axis=1) - corner) / step
        nearest = np.rint(position)
        offset = position - nearest
        shares = (0.5 * (0.5 - offset) ** 2, 0.75 - offset**2, 0.5 * (0.5 + offset) ** 2)
        first_node, masses = ((nearest[0] - 1) * rows + nearest[1] - 1).astype(np.intp), weights[part][inside[part]]
        for i, along_x in enumerate(shares):
            column_masses = masses * along_x[0]
            for j, along_y in enumerate(shares):
                np.add.at(counts[i * rows + j :], first_node, column_masses * along_y[1])
    sd = math.sqrt(1 - step**2 / 2) / step
    heights = ndimage.gaussian_filter(counts.reshape(columns, rows), sd, mode="constant", truncate=REACH)
    heights *= 2 * math.pi / step**2
    return _Lattice(corner, step, heights)


class _Scattered:
    """The rows that are on no lattice."""

    def __init__(self, white: Floats, weights: Floats) -> None:
        self._tree, self._weights = KDTree(white.T), weights
        self._has_rows_near = np.zeros((TILES, TILES), dtype=bool)
        column, row = self._tiles(white)
        for i, j in product((-1, 0, 1), repeat=2):
            self._has_rows_near[(column + i) % TILES, (row + j) % TILES] = True

    def add_to(self, sums: Floats, white: Floats) -> None:
        near = np.flatnonzero(self._has_rows_near[tuple(self._tiles(white))])
        neighbours = self._tree.query_ball_point(white.T[near], REACH, return_length=True)
        near, neighbours = near[neighbours > 0], neighbours[neighbours > 0]
        for batch in batches(neighbours, MOST_PAIRS):
            points = near[batch]
            pairs = KDTree(white.T[points]).sparse_distance_matrix(self._tree, REACH, output_type="ndarray")
            terms = self._weights[pairs["j"]] * np.exp(-0.5 * pairs["v"] ** 2)
            sums[points] += np.bincount(pairs["i"], terms, len(points))

    @staticmethod
    def _tiles(white: Floats) -> NDArray[np.int64]:
        """Squares as wide as a kernel's reach, numbered round and round."""
        return np.floor(np.clip(white / REACH, -FARTHEST_TILE, FARTHEST_TILE)).astype(np.int64) & (TILES - 1)
