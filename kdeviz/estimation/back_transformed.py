"""The smooth part of an estimate, carried from the smoothing scale back into the data's units."""

from dataclasses import dataclass

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.curve.points import DRAWING, resolving_grid
from kdeviz.estimation.kernel_estimate import KernelEstimate
from kdeviz.estimation.scales import LINEAR, Scale

FARTHEST = 1e300  # where a curve ends that its scale would carry past the largest float


@dataclass(frozen=True)
class BackTransformed:
    """The density inner(t(x))·t′(x), which has area 1."""

    inner: KernelEstimate
    scale: Scale
    support: Support  # in the data's units

    def scaled(self, at: Floats) -> Floats:
        """Points in the smoothing scale, inside the support there exactly if they are inside it here."""
        if self.scale == LINEAR:
            return at
        t = np.clip(self.scale.forward(at), self.inner.support.lower, self.inner.support.upper)
        return np.where(self.support.holds(at) | np.isnan(at), t, np.inf)

    def place(self, t: Floats) -> Floats:
        """Points of the smoothing scale in the data's units, with a bound exactly where it was given."""
        if self.scale == LINEAR:
            return t
        lower, upper = max(self.support.lower, -FARTHEST), min(self.support.upper, FARTHEST)
        x = np.clip(self.scale.inverse(t), lower, upper)
        x[t <= self.inner.support.lower], x[t >= self.inner.support.upper] = lower, upper
        return x

    @property
    def extent(self) -> Interval:
        return Interval(*self.place(np.array(self.inner.extent)).tolist())

    def pdf(self, at: Floats) -> Floats:
        heights = self.inner.pdf(self.scaled(at))
        return heights if self.scale == LINEAR else heights * self.scale.slope(at)

    def logpdf(self, at: Floats) -> Floats:
        t, logs = self.scaled(at), np.where(np.isnan(at), np.nan, -np.inf)
        inside = self.inner.support.holds(t)
        with np.errstate(divide="ignore"):
            logs[inside] = self.inner.log_heights(t[inside]) + np.log(self.scale.slope(at[inside]))
        return logs

    def cdf(self, at: Floats) -> Floats:
        return self.inner.distribution.cdf(self.scale.forward(at))

    def quantile(self, p: Floats) -> Floats:
        return self.place(self.inner.distribution.quantile(p))

    def points(self, window: Interval | None = None) -> Floats:
        """Those at which to draw the whole curve, or its part in a window."""
        if (count := self.inner.frozen.points) is not None:
            start, end = self.extent
            start, end = (max(start, window.lower), min(end, window.upper)) if window else (start, end)
            return np.linspace(start, end, count if start < end else 0)
        if self.scale == LINEAR:
            return resolving_grid(self.inner.drawn, DRAWING, window).x if window else self.inner.x
        # Past the extent a scale would stretch the little that is left of the curve out of all proportion.
        start, end = self.inner.extent
        if window:
            lower, upper = self.scale.forward(window).tolist()
            t = resolving_grid(self.inner.drawn, DRAWING, Interval(max(start, lower), min(end, upper))).x
            x = np.clip(self.place(t), *window)
        else:
            x = self.place(self.inner.x[(self.inner.x >= start) & (self.inner.x <= end)])
        return x[np.diff(x, prepend=-np.inf) > 0]  # near the end of a scale, several points can round to one
