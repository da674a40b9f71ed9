"""Abramson's (1982) estimate: wider kernels where the data are thin (Jann 2007, equations 2, 3 and 13)."""

from dataclasses import dataclass, replace

import numpy as np

from kdeviz.estimation.arrays import Floats, in_order
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import Kernel
from kdeviz.estimation.samples.masses import Cells, Masses
from kdeviz.estimation.smoothers.fixed import FixedSmoother
from kdeviz.estimation.smoothers.influence import cell_width, influence

MOST_PILOT_POINTS = 20_000  # an adaptive pilot is interpolated at more
KNOTS = 16  # at which such a pilot is computed, for each half of its narrowest kernel
NARROWED = 0.6  # of h: where a kernel gets narrower than this, cells made for h are too coarse for it
MOST_UNMERGED = 50_000  # in a smaller sample, one value on the wrong side of a box's edge would show


@dataclass(frozen=True)
class AdaptiveSmoother:
    """Call it with points inside the support for the estimate there, not clipped at zero."""

    masses: Masses
    kernel: Kernel
    h: float
    support: Support
    cells: Cells
    widths: Floats  # h·λ for each cell
    pilot: "Smoother"
    geometric_mean: float  # of the pilot, over the observations
    patched: bool  # whether the pilot was not positive at some observation

    def __call__(self, at: Floats) -> Floats:
        def ascending(points: Floats) -> Floats:
            blocks = influence(self.cells.centres, self.widths, self.kernel, self.support, points)
            return np.concatenate([np.zeros(0), *(block @ self.cells.weights for block in blocks)])

        return in_order(ascending, at) / self.masses.total

    def factors(self, at: Floats) -> Floats:
        """The local bandwidth at each point, as a multiple of h."""
        return np.sqrt(self.geometric_mean / np.maximum(self.pilot(at), 1e-200 * self.geometric_mean))


Smoother = FixedSmoother | AdaptiveSmoother


def adapt(pilot: Smoother) -> AdaptiveSmoother:
    """One iteration: each observation's bandwidth becomes h·√(G/pilot), with G the pilot's geometric mean."""
    smoother = _adapted(pilot, cells_of(pilot))
    narrowest = smoother.widths.min() / pilot.h
    return smoother if narrowest > NARROWED else _adapted(pilot, cells_of(pilot, narrowest))


def cells_of(smoother: Smoother, factor: float = 1.0) -> Cells:
    """The sample merged as far as a kernel of `factor` times h cannot tell."""
    masses, kernel = smoother.masses, smoother.kernel
    if kernel.is_box and len(masses) <= MOST_UNMERGED:
        cuts = np.arange(len(masses) + 1)
        return Cells(cuts, masses.values, masses.weight_at(cuts[:-1]))
    return masses.cells(factor * cell_width(kernel, smoother.h, smoother.support, kernel.grain))


def _adapted(pilot: Smoother, cells: Cells) -> AdaptiveSmoother:
    heights = heights_at(pilot, cells.centres)
    if (negative := heights <= 0).any():  # only the linear boundary kernel can do this
        positive = FixedSmoother(pilot.masses, pilot.kernel, pilot.h, replace(pilot.support, method="renormalize"))
        heights[negative] = np.maximum(positive(cells.centres[negative]), 1e-30 * heights.max())
    mean = float(np.exp(np.average(np.log(heights), weights=cells.weights)))
    widths = pilot.h * np.sqrt(mean / heights)
    return AdaptiveSmoother(
        pilot.masses, pilot.kernel, pilot.h, pilot.support, cells, widths, pilot, mean, bool(negative.any())
    )


def heights_at(pilot: Smoother, centres: Floats) -> Floats:
    """The pilot at the centres. An adaptive one is dear, so at very many it is interpolated, as Jann does."""
    if isinstance(pilot, FixedSmoother) or len(centres) <= MOST_PILOT_POINTS:
        return pilot(centres)
    cuts = Masses(centres).cuts(pilot.widths.min() * pilot.kernel.extent / KNOTS)
    knots = centres[np.union1d(cuts[:-1], cuts[1:] - 1)]
    return np.interp(centres, knots, pilot(knots))
