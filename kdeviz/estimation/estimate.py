"""A fitted density: the sample, the settings and the bandwidth, and all that follows from them."""

import warnings
from typing import Any, Self

import numpy as np

from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation import bands
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.boundaries import make_support
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.curve.distribution import Distribution
from kdeviz.estimation.curve.points import DRAWING, INTEGRATING, Grid, drawn_range, resolving_grid
from kdeviz.estimation.kernels import make_kernel
from kdeviz.estimation.parameters import is_count, is_positive
from kdeviz.estimation.rules.table import Choice, Problem, choose_bandwidth, resolve_rule
from kdeviz.estimation.samples.observations import as_floats
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import SETTING_NAMES, Settings, require_compatible
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother, adapt
from kdeviz.estimation.smoothers.fixed import FixedSmoother


class Estimate:
    """The settings are read once, so a later change to them leaves this result as it is."""

    def __init__(self, sample: Sample, settings: Settings, warn: bool = True) -> None:
        self.settings = {name: getattr(settings, name) for name in SETTING_NAMES}
        self.data = sample
        self.n = sample.n
        self.kernel = make_kernel(settings.kernel, sample.n, settings.gamma)
        self.support = make_support(sample, settings.bounds, settings.boundary)
        require_compatible(settings.kernel, self.support.method, settings.adaptive)

        self.rule = resolve_rule(settings.bandwidth, settings.kernel) if isinstance(settings.bandwidth, str) else None
        if self.rule is None:
            self._choice = Choice(float(settings.bandwidth))
        else:
            self._choice = choose_bandwidth(sample, self.rule, Problem(self.kernel, self.support, settings.gamma))
        if warn and self._choice.warning:
            warnings.warn(self._choice.warning, KdevizWarning, stacklevel=3)
        self.h = self._choice.h * float(settings.adjust)
        if not 1e-300 < self.h < 1e300 or not 1e-100 < self.h / sample.scale < 1e100:
            raise KdevizError(
                f"h = {self.h:g} is out of all proportion to these data, whose scale is {sample.scale:g}."
            )

        # Reflected in its own extremes, a sample would hold each of them twice.
        mirrored = isinstance(settings.bounds, str) and self.support.method == "reflect"
        self._masses = sample.halved_extremes if mirrored else sample.masses
        self._floor = 0.0 if settings.positive or not self._can_be_negative else -np.inf
        self.smoother = self._smoother(self.h)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, h={self.h:.6g})"

    @property
    def x(self) -> Floats:
        """The points of the curve: ascending, and evenly spaced if `points` was given."""
        return self._grid.x

    @cached_property
    def y(self) -> Floats:
        """The density at `x`."""
        return np.maximum(self.smoother(self.x), self._floor)

    @property
    def notes(self) -> list[str]:
        """Sentences on anything unusual about the data or the fit."""
        sample, gaussian_h = self.data, self.h / self.kernel.equivalent
        notes = [*sample.notes, *self._choice.notes]
        if sample.is_discrete and sample.rounding_step > max(
            min(sample.scale / 10, gaussian_h), 2 * sample.rows.resolution
        ):
            notes.append(
                f"The data are discrete, in steps of about {sample.rounding_step:.3g}: "
                "ripples of that width come from the steps."
            )
        if gaussian_h < 8 * sample.rows.resolution:
            notes.append(
                f"h is too small for the resolution of this summary of the data ({sample.rows.resolution:.3g}): "
                "detail at that scale is not real."
            )
        if isinstance(self.smoother, AdaptiveSmoother) and self.smoother.patched:
            notes.append("Where the linear boundary kernel made the pilot negative, the renormalized pilot was used.")
        if not self._grid.resolved:
            notes.append(
                f"At this h, {DRAWING.most:,} points cannot show every spike of the curve. Zoom in or raise h."
            )
        return notes

    def pdf(self, at: Any) -> Any:
        """The density at any points, in any order and shape."""

        def density(points: Floats) -> Floats:
            values, inside = np.where(np.isnan(points), np.nan, 0.0), self.support.holds(points)
            values[inside] = np.maximum(self.smoother(points[inside]), self._floor)
            return values

        return _elementwise(density, at, "points")

    def cdf(self, at: Any) -> Any:
        """The share of the curve's area at or below each point."""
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
        smoother = self._undersmoothed(undersmooth)

        x = self.x if at is None else as_floats(at, "points").reshape(-1)
        centre, half_width, se = np.where(np.isnan(x), np.nan, np.zeros((3, len(x))))
        inside = np.flatnonzero(self.support.holds(x))
        inside = inside[np.argsort(x[inside], kind="stable")]
        if len(inside):
            request = bands.Request(self.data, smoother, x[inside], level, replicates, seed)
            centre[inside], half_width[inside], se[inside] = bands.METHODS[method](request)
        lower, upper = np.maximum(
            [centre - half_width, centre + half_width], 0.0 if self.settings["positive"] else -np.inf
        )
        return bands.Band(x, lower, upper, se, level, method)

    def refit(self, **changes: Any) -> Self:
        """The same sample under the same settings, but for these."""
        return type(self)(self.data, Settings(**(self.settings | changes)), warn=False)

    def between(self, lower: float, upper: float) -> tuple[Floats, Floats]:
        """The curve inside a window, on points chosen for that window."""
        if self.settings["points"] is None:
            x = resolving_grid(self.smoother, DRAWING, (lower, upper)).x
        else:
            start, end = drawn_range(self.smoother)
            start, end = max(start, lower), min(end, upper)
            x = np.linspace(start, end, self.settings["points"] if start < end else 0)
        return x, self.pdf(x)

    @cached_property
    def distribution(self) -> Distribution:
        x = resolving_grid(self.smoother, INTEGRATING).x
        return Distribution(x, self.smoother(x))

    @cached_property
    def _grid(self) -> Grid:
        if self.settings["points"] is None:
            return resolving_grid(self.smoother, DRAWING)
        return Grid(np.linspace(*drawn_range(self.smoother), self.settings["points"]))

    @property
    def _can_be_negative(self) -> bool:
        return self.support.method == "linear" or getattr(self.kernel, "theta", 0) > 0

    def _smoother(self, h: float) -> Smoother:
        smoother: Smoother = FixedSmoother(self._masses, self.kernel, h, self.support)
        for _ in range(self.settings["adaptive"]):
            smoother = adapt(smoother)
        return smoother

    def _undersmoothed(self, tau: float | bool | None) -> Smoother:
        """Jann (2007), section 5."""
        if tau is None or tau is False:
            return self.smoother
        tau = 1 / 4 if tau is True else tau
        if not (is_positive(tau) and 1 / 5 <= tau <= 1):
            raise KdevizError(f"undersmooth must be True or an exponent from 0.2 to 1, such as 0.25, not {tau!r}.")
        return self._smoother(self.h * self.n ** (1 / 5 - tau))


def _elementwise(function: Function, at: Any, what: str) -> Any:
    """A number for a number, and an array of the same shape for anything else."""
    points = as_floats(at, what)
    values = function(points.reshape(-1)).reshape(points.shape)
    return float(values) if points.ndim == 0 else values
