"""Nodes that cover a surface, for its volume, its levels, its outlines and draws from it.

The mesh is sheared as the kernel is, so it follows a thin ridge, and it skips the stretches that hold no rows.
Nodes past a bound are moved onto it and get no area, so outlines close along the bound.
"""

from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.boundaries import Support
from kdeviz.joint.rows import PairedRows
from kdeviz.joint.sums import Kernel

REACH = 4  # whole kernel widths that the mesh extends past the rows
FEWEST_NODES, MOST_NODES = 160, 480  # along each axis
NODES_PER_WIDTH = 2.0  # where there is room for so many
MOST_ROWS = 1 << 16  # from which the nodes are placed


class Nodes(NamedTuple):
    """Each stands for the stretch from `lower` to `upper`."""

    at: Floats
    lower: Floats
    upper: Floats

    @property
    def widths(self) -> Floats:
        return self.upper - self.lower

    def placed(self, origin: Floats | float, unit: float, support: Support) -> "Nodes":
        return Nodes(*(np.clip(origin + unit * values, support.lower, support.upper) for values in self))


class Mesh:
    """`x` has a node for each column of the mesh, and `y` a row of nodes for each of those."""

    def __init__(self, rows: PairedRows, kernel: Kernel, supports: tuple[Support, Support], fewest: int) -> None:
        rows = rows if rows.size <= MOST_ROWS else rows.resampled(MOST_ROWS)
        along, self._across = (_nodes(white, rows.masses, fewest) for white in kernel.whiten(rows.points))
        self._kernel, self._y_support = kernel, supports[1]
        self.x = along.placed(kernel.centre[0], kernel.root[0, 0], supports[0])
        self.y = self.columns_at(self.x.at)

    def columns_at(self, x: Floats) -> Nodes:
        """A row of nodes along y for each x."""
        (x_centre, y_centre), root = self._kernel.centre, self._kernel.root
        ridge = y_centre + root[1, 0] * (x - x_centre) / root[0, 0]
        return self._across.placed(ridge[:, None], root[1, 1], self._y_support)

    @property
    def points(self) -> Floats:
        """Of shape (2, columns, nodes in each)."""
        return np.array(np.broadcast_arrays(self.x.at[:, None], self.y.at))

    @property
    def areas(self) -> Floats:
        return self.x.widths[:, None] * self.y.widths


def _nodes(white: Floats, weights: Floats, fewest: int) -> Nodes:
    """Evenly spaced over the unit cells near any row or, if those are too many, sparser where rows are few."""
    occupied, which = np.unique(np.floor(white), return_inverse=True)
    around = np.arange(-REACH, REACH + 1)
    cells, owner = np.unique((occupied[:, None] + around).ravel(), return_inverse=True)
    rates = np.full(len(cells), max(NODES_PER_WIDTH, fewest / len(cells)))
    if rates.sum() > MOST_NODES:
        rates = np.sqrt(np.bincount(owner, np.repeat(np.bincount(which, weights), len(around))))
        for _ in range(8):  # what the crowded cells cannot use goes to the others
            rates = np.minimum(rates * MOST_NODES / rates.sum(), NODES_PER_WIDTH)
    before = np.cumsum(rates) - rates
    marks = np.arange(0.5, rates.sum())
    cell = before.searchsorted(marks, "right") - 1
    at, half = cells[cell] + (marks - before[cell]) / rates[cell], 0.5 / rates[cell]
    return Nodes(at, at - half, at + half)
