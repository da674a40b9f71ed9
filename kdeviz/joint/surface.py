"""The smooth part of a joint estimate, in the columns' scales, with volume 1."""

import math
from itertools import product

import numpy as np
from scipy.special import ndtr

from kdeviz.estimation.arrays import Floats, gauss_legendre
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.caching import cached_property
from kdeviz.joint.mesh import FEWEST_NODES, Mesh
from kdeviz.joint.rows import PairedRows
from kdeviz.joint.sums import REACH, STEP, Kernel, KernelSum

Supports = tuple[Support, Support]

LEAST_COVERAGE = 0.05  # a thin kernel across a corner has next to nothing inside, and must not be divided by that
CORNER_REACH = 4.0  # kernel widths from both bounds, within which a corner matters
CORNER_NODES = 12
ROUGH_STEP = 0.5  # of the lattices of a surface that is only scored


class Surface:
    """The kernel sum, divided at each point by the share of the kernel that lies within the bounds.

    With `debias` it is multiplied by the same sum with each weight divided by the estimate at its row (Jones, Linton
    and Nielsen 1995). A `rough` one is ten times less exact, and faster.
    """

    def __init__(self, rows: PairedRows, kernel: Kernel, supports: Supports, debias: bool, rough: bool = False) -> None:
        self.rows, self.kernel, self.supports, self._rough = rows, kernel, supports, rough
        self._total, step = rows.total, ROUGH_STEP if rough else STEP
        self._pilot = KernelSum(*_with_images(rows, kernel, supports), kernel, step)
        self._factor = None
        if debias:
            reweighted = PairedRows(rows.points, rows.masses * self._coverage_at_rows / self._pilot_at_rows)
            self._factor = KernelSum(*_with_images(reweighted, kernel, supports), kernel, step)

    def __call__(self, at: Floats) -> Floats:
        """At finite points within the bounds."""
        return self._unscaled(at) / self._volume

    @cached_property
    def mesh(self) -> Mesh:
        rows = _with_images(self.rows, self.kernel, self.supports)
        return Mesh(rows, self.kernel, self.supports, fewest=0 if self._rough else FEWEST_NODES)

    @cached_property
    def heights(self) -> Floats:
        """At the nodes of the mesh."""
        return self._on_mesh / self._volume

    @cached_property
    def shares(self) -> Floats:
        """Of the volume, around each node of the mesh."""
        masses = self._on_mesh * self.mesh.areas
        return masses / masses.sum()

    def left_out(self) -> Floats:
        """At each row, the estimate from the other rows.

        Without a row, its neighbours' weights in the correction rise. To first order that gives back half of the
        row's own part, since ∫K² = K(0)/2.
        """
        own, coverage = self.rows.masses * self.kernel.peak, self._coverage_at_rows
        heights = np.maximum(self._pilot_at_rows - own, 0) / coverage / (self._total - self.rows.masses)
        if self._factor is None:
            return heights
        factor = self._factor(self.rows.points) / coverage - own / self._pilot_at_rows / 2
        return heights * np.maximum(factor, 0) / self._volume

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        """Points from the mesh's cells, each in proportion to its volume."""
        column, node = np.unravel_index(rng.choice(self.shares.size, size, p=self.shares.ravel()), self.shares.shape)
        x, y = self.mesh.x, self.mesh.y
        at_x = rng.uniform(x.lower[column], x.upper[column])
        shear = self.kernel.root[1, 0] / self.kernel.root[0, 0] * (at_x - x.at[column])
        at_y = rng.uniform(y.lower[column, node], y.upper[column, node])
        return np.array([at_x, np.where(self.supports[1].holds(at_y + shear), at_y + shear, at_y)])

    def _unscaled(self, at: Floats) -> Floats:
        inside = coverage(at, self.kernel, self.supports)
        heights = self._pilot(at) / (inside * self._total)
        return heights if self._factor is None else heights * self._factor(at) / inside

    @cached_property
    def _on_mesh(self) -> Floats:
        return self._unscaled(self.mesh.points.reshape(2, -1)).reshape(self.mesh.y.at.shape)

    @cached_property
    def _volume(self) -> float:
        """The mesh's own error is taken out by measuring the plain sum with it too, where that has volume 1."""
        is_cut = any(support.method == "renormalize" for support in self.supports)
        if self._factor is None and not is_cut:
            return 1.0
        areas = self.mesh.areas.ravel()
        volume = float(self._on_mesh.ravel() @ areas)
        if is_cut or self._rough:
            return volume
        return volume * self._total / float(self._pilot(self.mesh.points.reshape(2, -1)) @ areas)

    @cached_property
    def _pilot_at_rows(self) -> Floats:
        return self._pilot(self.rows.points)

    @cached_property
    def _coverage_at_rows(self) -> Floats | float:
        return coverage(self.rows.points, self.kernel, self.supports)


def coverage(at: Floats, kernel: Kernel, supports: Supports) -> Floats | float:
    """The share of a kernel at each point that lies within the bounds: all, less each side, plus each corner."""
    sides = [
        [
            (outward, outward * (bound - values) / width)
            for outward, bound in ((-1, support.lower), (1, support.upper))
            if math.isfinite(bound) and support.method == "renormalize"
        ]
        for values, width, support in zip(at, kernel.widths, supports, strict=True)
    ]
    if not any(sides):
        return 1.0
    inside = 1 - np.sum([ndtr(-distance) for side in sides for _, distance in side], axis=0)
    for (x_outward, a), (y_outward, b) in product(*sides):
        near = (a < CORNER_REACH) & (b < CORNER_REACH)
        inside[near] += _beyond_both(a[near], b[near], x_outward * y_outward * kernel.correlation)
    return np.maximum(inside, LEAST_COVERAGE)


def _beyond_both(a: Floats, b: Floats, correlation: float) -> Floats:
    """P(X > a, Y > b) for standard normals, by Sheppard's integral over the angle whose sine is the correlation."""
    nodes, weights = gauss_legendre(CORNER_NODES)
    angles = math.asin(correlation) * nodes[:, None]
    integrand = np.exp((2 * a * b * np.sin(angles) - a**2 - b**2) / (2 * np.cos(angles) ** 2))
    return ndtr(-a) * ndtr(-b) + math.asin(correlation) * (weights @ integrand) / (2 * math.pi)


def _with_images(rows: PairedRows, kernel: Kernel, supports: Supports) -> PairedRows:
    """Along an axis that wraps, the rows near one end count past the other too."""
    for axis, support in enumerate(supports):
        if support.method == "wrap":
            positions, owners = support.images(rows.points[axis], REACH * kernel.widths[axis])
            rows = rows.take(owners)
            rows.points[axis] = positions
    return rows
