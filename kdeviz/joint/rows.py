"""Weighted points, and the two ways to make fewer of them: a random draw, and merging close ones into cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.joint.sums import FARTHEST_TILE, Kernel

COLUMN_STRIDE = 0x1E3779B97F4A7C15  # odd and large, so that cells' keys differ even where the product wraps round


class PairedRows(NamedTuple):
    points: Floats
    weights: Floats | None = None  # None if each row has weight 1

    @property
    def size(self) -> int:
        return self.points.shape[1]

    @property
    def masses(self) -> Floats:
        return np.broadcast_to(1.0, self.size) if self.weights is None else self.weights

    @property
    def total(self) -> float:
        return float(self.size if self.weights is None else self.weights.sum())

    @property
    def effective_n(self) -> float:
        """Kish's: (Σw)²/Σw²."""
        return self.total if self.weights is None else self.total**2 / float(self.weights @ self.weights)

    def take(self, chosen: Any) -> "PairedRows":
        return PairedRows(self.points[:, chosen], None if self.weights is None else self.weights[chosen])

    def distinct(self) -> "PairedRows":
        """Copies of a row as one, with their weights summed."""
        points, which = np.unique(self.points, axis=1, return_inverse=True)
        return PairedRows(points, sums_by(which.ravel(), self.masses))

    def thinned(self, most: int) -> "PairedRows":
        """At most so many rows, drawn at random, each with its weight."""
        return self if self.size <= most else self.take(_stratified(self.size, most).astype(np.intp))

    def resampled(self, size: int) -> "PairedRows":
        """So many rows of weight 1, each drawn in proportion to its weight."""
        ranks = _stratified(self.total, size)
        chosen = ranks.astype(np.intp) if self.weights is None else np.cumsum(self.weights).searchsorted(ranks, "right")
        return PairedRows(self.points[:, np.minimum(chosen, self.size - 1)])


def _stratified(total: float, size: int) -> Floats:
    """One seeded draw from each of `size` parts of the total. Whole ranks are never drawn twice."""
    edges = np.linspace(0, total, size + 1)
    edges = np.floor(edges) if total >= size else edges
    return edges[:-1] + np.random.default_rng(0).random(size) * np.diff(edges)


def sums_by(numbers: Indices, values: Floats) -> Floats:
    return np.bincount(numbers, values).astype(float, copy=False)


def joined(parts: Sequence[PairedRows]) -> PairedRows:
    weighted = any(part.weights is not None for part in parts)
    weights = np.concatenate([part.masses for part in parts]) if weighted else None
    return PairedRows(np.concatenate([part.points for part in parts], axis=1), weights)


class Cells(NamedTuple):
    """Rows at the centroids of the rows that they stand for."""

    rows: PairedRows
    scatter: Floats | None = None  # for each, Σ w·d², where d is how far a row was moved, in kernel widths

    @property
    def lost_variance(self) -> float:
        """Along one axis, as a share of the kernel's. A kernel that is wider by as much makes up for the merging.

        Heavy cells count most, since that is where the estimate is high and an error would show.
        """
        masses = self.rows.masses
        return 0.0 if self.scatter is None else float(masses @ self.scatter / (2 * masses @ masses))


def merged(parts: Sequence[Cells], kernel: Kernel, side: float) -> Cells:
    """The rows in each square of this side, in kernel widths, as one."""
    rows = joined([part.rows for part in parts])
    white = kernel.whiten(rows.points)
    column, row = np.floor(np.clip(white / side, -FARTHEST_TILE, FARTHEST_TILE)).astype(np.int64)
    _, cell = np.unique(column * COLUMN_STRIDE + row, return_inverse=True)
    totals = sums_by(cell, rows.masses)
    centroids = np.array([sums_by(cell, rows.masses * values) / totals for values in rows.points])
    moves = np.minimum(np.abs(white - kernel.whiten(centroids).take(cell, axis=1)), side)
    earlier = np.concatenate([np.zeros(part.rows.size) if part.scatter is None else part.scatter for part in parts])
    return Cells(PairedRows(centroids, totals), sums_by(cell, earlier + rows.masses * (moves**2).sum(axis=0)))
