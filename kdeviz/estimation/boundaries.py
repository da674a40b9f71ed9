"""Where a density may be positive, and how the kernel is corrected at the edges (Jann 2007, section 6)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices, ranges
from kdeviz.estimation.kernels import Kernel
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import counted

BOUNDARIES = ("reflect", "renormalize", "linear", "none")


@dataclass(frozen=True)
class Support:
    """An interval, either end of which may be infinite, and the boundary method at its finite ends."""

    lower: float = -math.inf
    upper: float = math.inf
    method: str = "none"

    @property
    def width(self) -> float:
        return self.upper - self.lower

    @property
    def ends(self) -> list[float]:
        return [end for end in (self.lower, self.upper) if math.isfinite(end)]

    def holds(self, at: Floats) -> np.ndarray:
        return (at >= self.lower) & (at <= self.upper) & np.isfinite(at)

    def widest(self, kernel: Kernel) -> float:
        """The h past which a wider kernel changes nothing: folding has made it flat within the accuracy promise."""
        folds = 1024 if kernel.is_box else 256
        return folds * self.width / kernel.reach if self.method == "reflect" else math.inf

    def images(self, points: Floats, reach: Floats | float) -> tuple[Floats, Indices]:
        """Each point and, under reflection, its mirror images within reach of the interval; and whose each is."""
        positions, owners = [points], [np.arange(len(points))]
        if self.method != "reflect":
            return positions[0], owners[0]
        period = min(self.width, 1e300)
        for bound, outward in ((self.lower, -1), (self.upper, 1)):
            if math.isfinite(bound):
                depth = np.abs(points - bound)
                folds = np.where(depth <= reach, 1 + np.floor(reach / period), 0).astype(np.intp)
                fold, owner = ranges(np.zeros_like(folds), folds), np.repeat(owners[0], folds)
                distance = np.where(fold % 2, (fold + 1) * period - depth[owner], fold * period + depth[owner])
                positions.append(bound + outward * distance)
                owners.append(owner)
        return np.concatenate(positions), np.concatenate(owners)

    def room(self, at: Floats, h: Floats | float) -> tuple[Floats, Floats]:
        """The distances to the lower and the upper bound, in units of h."""
        return (at - self.lower) / h, (self.upper - at) / h

    def correction(self, kernel: Kernel, at: Floats, h: Floats | float) -> tuple[Floats, Floats]:
        """The a and b of the boundary kernel (a + b·z) K(z): Jann (2007), equations 12 and 17."""
        below, above = self.room(at, h)
        a0 = kernel.partial_moment(0, below) + kernel.partial_moment(0, above)
        if self.method == "renormalize":
            return 1 / a0, np.zeros(len(at))
        a1 = kernel.partial_moment(1, below) - kernel.partial_moment(1, above)
        a2 = kernel.partial_moment(2, below) + kernel.partial_moment(2, above)
        return a2 / (a2 * a0 - a1**2), -a1 / (a2 * a0 - a1**2)

    def corrects(self, at: Floats, reach: Floats | float) -> np.ndarray:
        """Where `correction` differs from the plain kernel."""
        return (self.method in ("renormalize", "linear")) & (np.minimum(at - self.lower, self.upper - at) < reach)


def make_support(sample: Sample, bounds: Any, method: str) -> Support:
    """The support that the `bounds` and `boundary` settings describe, which must hold all the data."""
    if bounds is None:
        return Support()
    if isinstance(bounds, str):
        return Support(sample.smallest, sample.largest, method)
    lower = -math.inf if bounds[0] is None else float(bounds[0])
    upper = math.inf if bounds[1] is None else float(bounds[1])
    values = sample.masses.values
    if sample.smallest < lower:
        raise KdevizError(
            f"{_lying(sample, 0, int(values.searchsorted(lower)))} below the lower bound {lower:.10g} "
            f"(smallest: {sample.smallest:.10g}). Lower the bound or filter the data."
        )
    if sample.largest > upper:
        raise KdevizError(
            f"{_lying(sample, int(values.searchsorted(upper, 'right')), len(values))} above the upper bound "
            f"{upper:.10g} (largest: {sample.largest:.10g}). Raise the bound or filter the data."
        )
    return Support(lower, upper, method if math.isfinite(lower) or math.isfinite(upper) else "none")


def _lying(sample: Sample, first: int, stop: int) -> str:
    count = sample.count(first, stop)
    return f"{counted(count, 'value')} {'lies' if count == 1 else 'lie'}"
