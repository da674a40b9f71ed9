"""A fitted density: the sample, the settings and the bandwidth, and all that follows from them."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from kdeviz.errors import KdevizError, KdevizWarning
from kdeviz.estimation.arrays import Floats, Function, Interval
from kdeviz.estimation.back_transformed import BackTransformed
from kdeviz.estimation.bands.methods import Asked, Band, confidence_band
from kdeviz.estimation.boundaries import Support, limits_of, make_support
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.kernel_estimate import KernelEstimate
from kdeviz.estimation.kernels import make_kernel
from kdeviz.estimation.law import Law
from kdeviz.estimation.parameters import is_count, is_positive, written
from kdeviz.estimation.samples.checks import require_spread
from kdeviz.estimation.samples.observations import as_floats
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR, Scale
from kdeviz.estimation.separation import rescale, separate_known, with_ends_joined
from kdeviz.estimation.settings import FrozenSettings, Settings
from kdeviz.estimation.steps import cdf_in_steps, quantile_in_steps, with_whole_steps
from kdeviz.wording import percent

ARE_EXACTLY = "of the data are exactly"  # in the note on a point mass that is smoothed
MOST_NAMED = 5  # point masses in a note


class Estimate:
    """Point masses (`atoms`), and a smooth curve for the other values, all in the data's units.

    Values beyond a limit are `blocks`. Of those only the share is known, and the curve ends at the limit.
    The curve is `inner`, which lives in the smoothing `scale`, mapped back and given the share that the atoms leave.
    The settings are read once, so a later change to them leaves this result as it is.
    """

    def __init__(self, sample: Sample, settings: Settings | FrozenSettings, warn: bool = True) -> None:
        self.frozen = frozen = FrozenSettings.of(settings)
        self.settings = dict(vars(frozen))
        self.data = sample = with_ends_joined(sample, self.settings)
        self.n = sample.n
        self.blocks = sample.censoring.blocks if sample.censoring else ()
        atoms, rest, notes = separate_known(sample, frozen.atoms_in_force)
        self.atoms = dict(atoms)
        self.curve_share = _share(rest, sample)
        self._notes = [*sample.notes, *notes]
        self.rest = rest  # the values that are not atoms
        self._curve = curve = self._fit(rest) if rest else None

        self.inner = inner = curve.inner if curve else None
        self.scale: Scale = curve.scale if curve else LINEAR
        self.support = curve.support if curve else Support(*limits_of(frozen.bounds), frozen.boundary_in_force)
        self.kernel = inner.kernel if inner else make_kernel(frozen.kernel, sample.n, frozen.gamma)
        self.rule, self.h = (inner.rule, inner.h) if inner else (None, 0.0)
        if warn and inner and inner.choice.warning:
            warnings.warn(inner.choice.warning, KdevizWarning, stacklevel=3)

    def _fit(self, rest: Sample) -> BackTransformed:
        """The curve of the values that are not atoms. What is unusual about it goes into the notes."""
        frozen = self.frozen
        if rest.smallest == rest.largest:
            require_spread(rest.rows)
        bounded = make_support(rest, frozen.bounds, frozen.boundary)
        if self.data.censoring:
            bounded = bounded.cut_to(self.data.censoring.span, Interval(rest.smallest, rest.largest))
        scaled = rescale(rest, frozen.scale, frozen.scale_constants, limits_of(frozen.bounds))
        inner = KernelEstimate(scaled.sample, scaled.image_of(bounded), frozen)
        self._notes += [*scaled.notes, *inner.choice.notes]
        if inner.rule and (point_masses := rest.overview().recording.point_masses):
            self._notes.append(_point_mass_note(point_masses, self.data, frozen.bandwidth))
        return BackTransformed(inner, scaled.scale, scaled.within(bounded))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, h={self.h:.6g})"

    @cached_property
    def x(self) -> Floats:
        """The points of the curve: ascending, and evenly spaced if `points` was given."""
        return self._curve.points() if self._curve else np.zeros(0)

    @cached_property
    def y(self) -> Floats:
        """The density at `x`."""
        return self._pdf(self.x)

    @property
    def counted(self) -> dict[float, float]:
        """The atoms, and the blocks at their places."""
        return dict(sorted([*self.atoms.items(), *((block.place, block.share) for block in self.blocks)]))

    @property
    def extent(self) -> Interval:
        """The range of the drawn curve and the atoms."""
        ends = [*self.counted, *(self._curve.extent if self._curve else ())]
        return Interval(min(ends), max(ends))

    @property
    def notes(self) -> list[str]:
        """Sentences on anything unusual about the data or the fit."""
        notes = list(self._notes)
        if self.inner and self.rest and self.inner.shows_steps:  # asked only now, since it can take a sort
            step = self.data.quantity.write_difference(self.rest.recording.step)
            notes.append(f"The data are discrete, in steps of about {step}: ripples of that width come from the steps.")
        return notes + (self.inner.notes if self.inner else [])

    def pdf(self, at: Any) -> Any:
        """The density at any points, in any order and shape. Its area and the atoms' shares sum to 1."""
        return _elementwise(self._pdf, at, "points")

    def logpdf(self, at: Any) -> Any:
        """The logarithm of `pdf`: −∞ outside the bounds, and with no part for the atoms."""
        return _elementwise(self._logpdf, at, "points")

    def cdf(self, at: Any) -> Any:
        """The share at or below each point, of the curve's area and the atoms together.

        With a `step`, that is the share up to half a step past the last multiple of it.
        """
        return _elementwise(partial(cdf_in_steps, self._in_steps.cdf, self._step), at, "points")

    def quantile(self, p: Any) -> Any:
        """The inverse of `cdf`: the least x at which it reaches p."""
        p = as_floats(p, "probabilities")
        if (wrong := p[~((p >= 0) & (p <= 1))]).size:
            raise KdevizError(f"A probability must lie between 0 and 1, not {wrong.flat[0]:g}.")
        return _elementwise(partial(quantile_in_steps, self._in_steps.quantile, self._step), p, "probabilities")

    def hdi(self, p: float = 0.95) -> list[tuple[float, float]]:
        """The shortest set that holds the share p, as ascending (lower, upper): several if there are several modes.

        An atom that lies in none of the intervals is listed as (value, value).
        """
        if not (is_positive(p) and p < 1):
            raise KdevizError(f"The share must lie between 0 and 1, such as 0.9, not {p!r}.")
        return [(lower, upper) for lower, upper in self.distribution.densest(p)]

    def sample(self, size: Any, seed: Any = None) -> Floats:
        """Random draws from the curve and the atoms."""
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
    ) -> Band:
        """A confidence band at `at`, by default at `x`.

        `method` is exact, approximate, bootstrap, jackknife or simultaneous. `undersmooth` is Jann's τ (True is 1/4):
        the band is then built on the estimate with bandwidth h·n^(1/5 − τ), which has less bias.
        """
        if self.data.censoring:
            raise KdevizError("A band needs exact values, and some of these are known only within an interval.")
        x = self.x if at is None else as_floats(at, "points").reshape(-1)
        return confidence_band(self.data, self._curve, x, Asked(level, method, undersmooth, replicates, seed))

    def refit(self, **changes: Any) -> Self:
        """The same sample under the same settings, but for these."""
        return type(self)(self.data, Settings(**(self.settings | changes)), warn=False)

    def between(self, lower: float, upper: float) -> tuple[Floats, Floats]:
        """The curve inside a window, on points chosen for that window."""
        x = self._curve.points(Interval(lower, upper)) if self._curve else np.zeros(0)
        return x, self._pdf(x)

    @cached_property
    def distribution(self) -> Law:
        return Law(self._curve, self.counted, self.curve_share)

    @property
    def _step(self) -> float | None:
        """On a circle the first multiple would lie on both sides of the seam."""
        return self.frozen.step if self._curve and self.support.method != "wrap" and not self.data.censoring else None

    @cached_property
    def _in_steps(self) -> Law:
        """The law that is read in steps."""
        bounds = Interval(self.support.lower, self.support.upper)
        if self.support.method == "none" or (wider := with_whole_steps(bounds, self._step)) == bounds:
            return self.distribution
        same = replace(self.frozen, bandwidth=self.h, adjust=1.0, scale_constants=self.scale.constants or None)
        return Estimate(self.data, replace(same, bounds=wider), warn=False).distribution

    def _pdf(self, at: Floats) -> Floats:
        return self.curve_share * self._curve.pdf(at) if self._curve else np.where(np.isnan(at), np.nan, 0.0)

    def _logpdf(self, at: Floats) -> Floats:
        if self._curve is None:
            return np.where(np.isnan(at), np.nan, -np.inf)
        return math.log(self.curve_share) + self._curve.logpdf(at)


def _share(part: Sample | None, whole: Sample) -> float:
    """The weights are read only if they must be, since that sorts a large array."""
    if part is None or part is whole:
        return float(part is whole)
    return part.n / whole.n if whole.is_counted and not whole.censoring else part.masses.total / whole.masses.total


def _point_mass_note(values: tuple[float, ...], sample: Sample, rule: float | str) -> str:
    named = ", ".join(written(value, sample.quantity) for value in values[:MOST_NAMED])
    named += ", …" if len(values) > MOST_NAMED else ""
    one, share = len(values) == 1, percent(sample.overview().shares(values).sum())
    found = f"{share} {ARE_EXACTLY} {named}: " + ("a point mass" if one else "point masses")
    effect = "left out in choosing h" if rule == "auto" else f"which the {rule} rule may answer with too small an h"
    return f"{found}, {effect}. List {'it' if one else 'them'} in atoms, to be counted and not smoothed."


def _elementwise(function: Function, at: Any, what: str) -> Any:
    """A number for a number, and an array of the same shape for anything else."""
    points = as_floats(at, what)
    values = function(points.reshape(-1)).reshape(points.shape)
    return float(values) if points.ndim == 0 else values
