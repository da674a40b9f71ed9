"""A fitted density: the sample, the settings and the bandwidth, and all that follows from them."""

import warnings
from typing import Any, Self

import numpy as np

from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation import bands
from kdeviz.estimation.arrays import Floats, Function, Interval
from kdeviz.estimation.boundaries import Support, limits_of, make_support
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.curve.law import Curve, Law
from kdeviz.estimation.curve.points import DRAWING, resolving_grid
from kdeviz.estimation.kernels import make_kernel
from kdeviz.estimation.parameters import is_count, is_positive
from kdeviz.estimation.samples.observations import as_floats
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR, Scale
from kdeviz.estimation.separation import rescale, separate
from kdeviz.estimation.settings import FrozenSettings, Settings
from kdeviz.estimation.smoothed import Smoothed
from kdeviz.estimation.smoothers.adaptive import Smoother

FARTHEST = 1e300  # where a curve ends that its scale would carry past the largest float


class Estimate:
    """Point masses (`atoms`), and a smooth curve for the other values, all in the data's units.

    The curve is `inner`, which lives in the smoothing `scale`, mapped back and given the share that the atoms leave.
    The settings are read once, so a later change to them leaves this result as it is.
    """

    def __init__(self, sample: Sample, settings: Settings, warn: bool = True) -> None:
        self.frozen = frozen = FrozenSettings.of(settings)
        self.settings = dict(vars(frozen))
        self.data, self.n = sample, sample.n
        atoms, rest, notes = separate(sample, frozen.atoms)
        self.atoms = dict(atoms)
        self._notes = [*sample.notes, *notes]

        self.scale: Scale = LINEAR
        self.inner: Smoothed | None = None
        if rest is None:
            self.support = Support(*limits_of(frozen.bounds), frozen.boundary_in_force)
            self.kernel, self.rule, self.h = make_kernel(frozen.kernel, sample.n, frozen.gamma), None, 0.0
            self.curve_share = 0.0
            return

        self.curve_share = rest.masses.total / sample.masses.total
        bounded = make_support(rest, frozen.bounds, frozen.boundary)
        scaled = rescale(rest, frozen.scale, frozen.scale_constants, limits_of(frozen.bounds))
        self.scale, self.support, self.inner = (
            scaled.scale,
            scaled.within(bounded),
            Smoothed(scaled.sample, scaled.image_of(bounded), frozen),
        )
        self.kernel, self.rule, self.h = self.inner.kernel, self.inner.rule, self.inner.h
        self._notes += [*scaled.notes, *self.inner.choice.notes]
        if self.inner.shows_steps:
            self._notes.append(
                f"The data are discrete, in steps of about {rest.rounding_step:.3g}: "
                "ripples of that width come from the steps."
            )
        if warn and self.inner.choice.warning:
            warnings.warn(self.inner.choice.warning, KdevizWarning, stacklevel=3)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, h={self.h:.6g})"

    @property
    def smoother(self) -> Smoother:
        assert self.inner
        return self.inner.smoother

    @cached_property
    def x(self) -> Floats:
        """The points of the curve: ascending, and evenly spaced if `points` was given."""
        return self._points(None)

    @cached_property
    def y(self) -> Floats:
        """The density at `x`."""
        return self._pdf(self.x)

    @property
    def extent(self) -> Interval:
        """The range of the drawn curve and the atoms."""
        ends = [*self.atoms, *(self._placed(np.array(self.inner.extent)).tolist() if self.inner else ())]
        return Interval(min(ends), max(ends))

    @property
    def notes(self) -> list[str]:
        """Sentences on anything unusual about the data or the fit."""
        return [*self._notes, *(self.inner.notes if self.inner else ())]

    def pdf(self, at: Any) -> Any:
        """The density at any points, in any order and shape. Its area and the atoms' shares sum to 1."""
        return _elementwise(self._pdf, at, "points")

    def cdf(self, at: Any) -> Any:
        """The share at or below each point, of the curve's area and the atoms together."""
        return _elementwise(self.distribution.cdf, at, "points")

    def quantile(self, p: Any) -> Any:
        """The inverse of `cdf`."""
        p = as_floats(p, "probabilities")
        if (wrong := p[~((p >= 0) & (p <= 1))]).size:
            raise KdevizError(f"A probability must lie between 0 and 1, not {wrong.flat[0]:g}.")
        return _elementwise(self.distribution.quantile, p, "probabilities")

    def sample(self, size: Any, seed: Any = None) -> Floats:
        """Random draws from the curve."""
        if not all(is_count(length, 0) for length in (size if isinstance(size, tuple) else [size])):
            raise KdevizError(f"size must be a whole number, 0 or more, not {size!r}.")
        return self.quantile(np.random.default_rng(seed).random(size))

    def band(
        self,
        level: float = 0.95,
        method: str = "exact",
        undersmooth: float | bool | None = None,
        at: Any = None,
        seed: Any = None,
        *,
        replicates: int = 500,
    ) -> bands.Band:
        """A confidence band at `at`, by default at `x`.

        `method` is exact, approximate, bootstrap, jackknife or simultaneous. `undersmooth` is Jann's τ (True is 1/4):
        the band is then built on the estimate with bandwidth h·n^(1/5 − τ), which has less bias.
        """
        if not (is_positive(level) and level < 1):
            raise KdevizError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
        if not is_count(replicates, 2):
            raise KdevizError(f"replicates must be a whole number, 2 or more, not {replicates!r}.")
        require_choice("band method", method, bands.METHODS)
        bands.require_method(method, self.support.method)
        x = self.x if at is None else as_floats(at, "points").reshape(-1)
        centre, half_width, se = np.where(np.isnan(x), np.nan, np.zeros((3, len(x))))
        if self.inner:
            smoother = self._undersmoothed(self.inner, undersmooth)
            t = self._scaled(self.inner, x)
            inside = np.flatnonzero(self.inner.support.holds(t))
            inside = inside[np.argsort(x[inside], kind="stable")]
            if len(inside):
                request = bands.Request(self.inner.data, smoother, t[inside], level, replicates, seed)
                found = np.array(bands.METHODS[method](request))
                if self.frozen.debias and method != "simultaneous":
                    found[0] = self.inner.corrected(smoother)(t[inside])
                found *= self.curve_share * self.scale.slope(x[inside])
                centre[inside], half_width[inside], se[inside] = found
        lower, upper = np.maximum([centre - half_width, centre + half_width], 0.0 if self.frozen.positive else -np.inf)
        return bands.Band(x, lower, upper, se, level, method)

    def refit(self, **changes: Any) -> Self:
        """The same sample under the same settings, but for these."""
        return type(self)(self.data, Settings(**(self.settings | changes)), warn=False)

    def between(self, lower: float, upper: float) -> tuple[Floats, Floats]:
        """The curve inside a window, on points chosen for that window."""
        x = self._points(Interval(lower, upper))
        return x, self._pdf(x)

    @cached_property
    def distribution(self) -> Law:
        curve = Curve(self.inner.distribution, self.scale, self.support) if self.inner else None
        return Law(curve, self.atoms, self.curve_share)

    def _pdf(self, at: Floats) -> Floats:
        if self.inner is None:
            return np.where(np.isnan(at), np.nan, 0.0)
        if self.scale == LINEAR:
            return self.curve_share * self.inner.pdf(at)
        return self.curve_share * self.inner.pdf(self._scaled(self.inner, at)) * self.scale.slope(at)

    def _scaled(self, inner: Smoothed, at: Floats) -> Floats:
        """Points in the smoothing scale, inside the support there exactly if they are inside it here."""
        t = np.clip(self.scale.forward(at), inner.support.lower, inner.support.upper)
        return np.where(self.support.holds(at) | np.isnan(at), t, np.inf)

    def _placed(self, t: Floats) -> Floats:
        """Points of the smoothing scale in the data's units, with a bound exactly where it was given."""
        if self.inner is None or self.scale == LINEAR:
            return t
        x = np.clip(self.scale.inverse(t), max(self.support.lower, -FARTHEST), min(self.support.upper, FARTHEST))
        x[t <= self.inner.support.lower], x[t >= self.inner.support.upper] = self.support.lower, self.support.upper
        return x

    def _points(self, window: Interval | None) -> Floats:
        """Those of the whole curve, or of its part in a window."""
        if self.inner is None:
            return np.zeros(0)
        if self.frozen.points is not None:
            start, end = self._placed(np.array(self.inner.extent))
            start, end = (max(start, window.lower), min(end, window.upper)) if window else (start, end)
            return np.linspace(start, end, self.frozen.points if start < end else 0)
        if self.scale == LINEAR:
            return resolving_grid(self.inner.smoother, DRAWING, window).x if window else self.inner.x
        # Past the extent a scale would stretch the little that is left of the curve out of all proportion.
        start, end = self.inner.extent
        if window:
            lower, upper = self.scale.forward(window)
            t = resolving_grid(self.inner.smoother, DRAWING, (max(start, lower), min(end, upper))).x
            x = np.clip(self._placed(t), *window)
        else:
            x = self._placed(self.inner.x[(self.inner.x >= start) & (self.inner.x <= end)])
        return x[np.diff(x, prepend=-np.inf) > 0]

    def _undersmoothed(self, inner: Smoothed, tau: float | bool | None) -> Smoother:
        """Jann (2007), section 5."""
        if tau is None or tau is False:
            return inner.smoother
        tau = 1 / 4 if tau is True else tau
        if not (is_positive(tau) and 1 / 5 <= tau <= 1):
            raise KdevizError(f"undersmooth must be True or an exponent from 0.2 to 1, such as 0.25, not {tau!r}.")
        return inner.smoother_at(self.h * inner.n ** (1 / 5 - tau))


def _elementwise(function: Function, at: Any, what: str) -> Any:
    """A number for a number, and an array of the same shape for anything else."""
    points = as_floats(at, what)
    values = function(points.reshape(-1)).reshape(points.shape)
    return float(values) if points.ndim == 0 else values
