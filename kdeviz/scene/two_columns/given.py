"""The density of y at each x, as a heat map with percentiles."""

import math
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.joint.conditional import Conditional
from kdeviz.joint.estimate import JointEstimate
from kdeviz.scene.two_columns.parts import Sides, half_width
from kdeviz.scene.two_columns.study import Side

COLUMNS, ROWS = 160, 140
PERCENTILES = (0.05, 0.5, 0.95)
ENOUGH_ROWS = 20  # near a value of x. With fewer, not one is expected beyond an outer percentile.
DARKEST = 0.9  # the share of the columns whose tops are within the colour scale


class HeatMap(NamedTuple):
    """Equal cells across the view, with a row for each y."""

    density: Floats  # per unit of the y axis, without the point masses
    below: Floats  # the share of that column at or below each cell's middle. NaN far from all rows.
    shade: Floats  # from 0 to 1, with the point masses, and faded where rows are few


class Percentiles(NamedTuple):
    series: int
    x: Floats
    given_x: Floats  # where each was taken: at x or, across the strip of a point mass, at that
    y: Floats  # a row for each of PERCENTILES, with NaN far from all rows
    rows: Floats  # about how many lie near each x

    @property
    def opacity(self) -> Floats:
        return np.minimum(self.rows / ENOUGH_ROWS, 1.0)


def slices(series: int, estimate: JointEstimate, sides: Sides) -> tuple[list[Conditional | None], Percentiles]:
    """The law of y in each column of the map. A point mass of x gets a strip of columns."""
    across, up = sides
    positions = across.cells(COLUMNS)[1]
    x, n = across.axis.value(positions), estimate.fit.pairs.effective_n
    reach = max(half_width(estimate, 0, across), positions[1] - positions[0])
    shares = estimate.atom_shares(0)
    for atom in sorted(shares, key=shares.__getitem__):
        x[np.abs(positions - across.axis.place(atom)) <= reach] = atom
    laws, density = estimate.slices(x)
    rows = n * density * _window(estimate, x)
    for atom, share in shares.items():
        rows[x == atom] = n * share
    unknown = np.full(len(PERCENTILES), np.nan)
    quantiles = np.array([law.quantile_as_float(np.array(PERCENTILES)) if law else unknown for law in laws])
    return laws, Percentiles(series, positions, across.axis.place(x), up.axis.place(quantiles.T), rows)


def heat_map(laws: list[Conditional | None], opacity: Floats, up: Side) -> HeatMap:
    edges, middles = up.cells(ROWS)
    values = up.axis.value(edges)
    running, atoms = np.full((ROWS + 1, len(laws)), np.nan), np.zeros((ROWS, len(laws)))
    density = np.zeros((ROWS, len(laws)))
    for column, law in enumerate(laws):
        if law:
            running[:, column] = smooth = law.cdf_of_floats(values)
            for atom, share in law.atoms.items():
                smooth = smooth - share * (values >= atom)
                atoms[np.abs(middles - up.axis.place(atom)) < 1.5 * (edges[1] - edges[0]), column] = share
            density[:, column] = np.maximum(np.diff(smooth), 0) / np.diff(edges)
    tops = density.max(axis=0)[opacity >= opacity.max() / 2]
    darkest = max(float(np.quantile(tops, DARKEST)), 1e-6 / (up.view.upper - up.view.lower))
    shade = np.maximum(np.minimum(density / darkest, 1), atoms) * opacity
    return HeatMap(density, (running[:-1] + running[1:]) / 2, shade)


def _window(estimate: JointEstimate, x: Floats) -> Floats:
    """The width of the even window that is as precise as the kernel, 2√π·h, in the data's units."""
    if estimate.surface:
        h = estimate.surface.kernel.widths[0]
    else:
        h = max((line.along.h for line in estimate.lines if line.axis == 1), default=0.0)
    slopes = estimate.fit.margins[0].scale.slope(x)
    return np.divide(2 * math.sqrt(math.pi) * h, slopes, out=np.zeros(len(x)), where=slopes > 0)
