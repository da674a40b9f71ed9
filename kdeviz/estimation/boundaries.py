"""Where a density may be positive, and how the kernel is corrected at the edges (Jann 2007, section 6)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices, Interval, ranges
from kdeviz.estimation.kernels import Kernel
from kdeviz.estimation.parameters import exact
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import counted

BOUNDARIES = ("reflect", "renormalize", "linear", "none", "wrap")
ROUNDING = 8 * float(np.finfo(float).eps)  # what a few sums and products can add to a number, as a share of it
UNSEEN = 1e-3  # of the sample's scale: a bound that gives way by less does not move in a picture

Bounds = str | tuple[float | None, float | None] | None  # the setting: "data", or numbers with None for an open side


@dataclass(frozen=True)
class Support:
    """An interval, either end of which may be infinite, and the boundary method at its finite ends."""

    lower: float = -math.inf
    upper: float = math.inf
    method: str = "none"

    def cut_to(self, span: Interval, values: Interval) -> "Support":
        """With a bound at each finite end of the span, though never within the values."""
        lower = min(span.lower, values.lower) if math.isfinite(span.lower) else self.lower
        upper = max(span.upper, values.upper) if math.isfinite(span.upper) else self.upper
        is_new = (lower, upper) != (self.lower, self.upper) and self.method in ("none", "wrap")
        return Support(lower, upper, "reflect" if is_new else self.method)

    @property
    def width(self) -> float:
        return self.upper - self.lower

    @property
    def ends(self) -> list[float]:
        return [end for end in (self.lower, self.upper) if math.isfinite(end)]

    @property
    def has_images(self) -> bool:
        """Whether each value also counts at places outside the interval: mirrored, or whole periods away."""
        return self.method in ("reflect", "wrap")

    def reflecting(self) -> "Support":
        """For a derivative of the kernel, which no boundary kernel suits: reflection in place of those."""
        return replace(self, method="reflect") if self.method in ("renormalize", "linear") else self

    def holds(self, at: Floats) -> np.ndarray:
        return (at >= self.lower) & (at <= self.upper) & np.isfinite(at)

    def widest(self, kernel: Kernel) -> float:
        """The h past which a wider kernel changes nothing: folding has made it flat within the accuracy promise."""
        folds = 1024 if kernel.is_box else 256  # a box's ripple falls only as 1/folds, and any other's as its square
        return folds * self.width / kernel.reach if self.has_images else math.inf

    def images(self, points: Floats, reach: Floats | float) -> tuple[Floats, Indices]:
        """Each point and its images, mirrored or periodic, within reach of the interval; and whose each is."""
        positions, owners = [points], [np.arange(len(points))]
        if not self.has_images:
            return positions[0], owners[0]
        period = min(self.width, 1e300)
        for bound, outward in ((self.lower, -1), (self.upper, 1)):
            if math.isfinite(bound):
                # The first image past a bound is as far outside as the point is inside it, or inside the other bound.
                source = bound if self.method == "reflect" else self.upper if outward < 0 else self.lower
                depth = np.abs(points - source)
                folds = np.where(depth <= reach, 1 + np.floor(reach / period), 0).astype(np.intp)
                fold, owner = ranges(np.zeros_like(folds), folds), np.repeat(owners[0], folds)
                mirrored = (fold % 2 == 1) & (self.method == "reflect")
                distance = np.where(mirrored, (fold + 1) * period - depth[owner], fold * period + depth[owner])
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


def limits_of(bounds: Bounds) -> Interval:
    """The bounds that are given as numbers, and infinities for the others."""
    lower, upper = (None, None) if bounds is None or isinstance(bounds, str) else bounds
    return Interval(-math.inf if lower is None else float(lower), math.inf if upper is None else float(upper))


def make_support(sample: Sample, bounds: Bounds, method: str) -> Support:
    """The support that the `bounds` and `boundary` settings describe, which must hold all the data.

    A bound gives way to a value that only a rounding error has put past it.
    """
    if bounds is None:
        return Support()
    if isinstance(bounds, str):
        return Support(sample.smallest, sample.largest, method)
    lower, upper = limits_of(bounds)
    remedy = "Take the values modulo the period." if method == "wrap" else None
    if sample.smallest < lower and not _is_rounding_of(sample.smallest, lower, sample):
        values = sample.masses.values
        raise KdevizError(
            f"{_lying(sample, 0, int(values.searchsorted(lower)))} below the lower bound {exact(lower)} "
            f"(smallest: {exact(sample.smallest)}). {remedy or 'Lower the bound or filter the data.'}"
        )
    if sample.largest > upper and not _is_rounding_of(sample.largest, upper, sample):
        values = sample.masses.values
        raise KdevizError(
            f"{_lying(sample, int(values.searchsorted(upper, 'right')), len(values))} above the upper bound "
            f"{exact(upper)} (largest: {exact(sample.largest)}). {remedy or 'Raise the bound or filter the data.'}"
        )
    bounded = math.isfinite(lower) or math.isfinite(upper)
    return Support(min(lower, sample.smallest), max(upper, sample.largest), method if bounded else "none")


def _is_rounding_of(value: float, bound: float, sample: Sample) -> bool:
    """Whether arithmetic on numbers of the sample's size, or single precision, can have made this of the bound."""
    with np.errstate(over="ignore"):
        single = float(np.float32(bound))
    slight = abs(value - bound) <= ROUNDING * (abs(bound) + abs(sample.masses.centre) + sample.scale)
    return (slight or value == single) and abs(value - bound) < UNSEEN * sample.scale


def _lying(sample: Sample, first: int, stop: int) -> str:
    count = sample.count(first, stop)
    return f"{counted(count, 'value')} {'lies' if count == 1 else 'lie'}"
