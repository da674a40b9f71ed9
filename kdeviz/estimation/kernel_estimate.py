"""The smooth part of an estimate, in the scale where it is smoothed: its bandwidth, its curve and its area."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Function, Interval
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.curve.distribution import Distribution, without_lobes
from kdeviz.estimation.curve.points import DRAWING, INTEGRATING, Grid, drawn_range, resolving_grid
from kdeviz.estimation.kernels import FejerType, make_kernel
from kdeviz.estimation.rules.table import Choice, Problem, choose_bandwidth, resolve_rule
from kdeviz.estimation.samples.masses import EPSILON
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.separation import separate
from kdeviz.estimation.settings import FrozenSettings
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother, Smoother, adapt
from kdeviz.estimation.smoothers.debiased import WIDENING, DebiasedSmoother, debias, tabulate
from kdeviz.estimation.smoothers.fixed import FixedSmoother
from kdeviz.estimation.smoothers.logarithms import log_estimate
from kdeviz.wording import percent

RESOLVED = 8  # cells of a summary that h must span, or the cells show in the curve
WELL_RESOLVED = 32  # cells that a rule's h must span, for the rule to be trusted on a summary
UNNOTICED = 1 / 100  # of h. Merging values this close moves a smooth curve by at most 1/80,000 of its peak.
FINE_STEPS = 10  # with fewer to the sample's scale, data are worth calling discrete at any h
SMOOTH_STEPS = 0.6  # an h of this many steps leaves a corrected estimate a ripple of a few thousandths
LARGEST_H = 1e300  # past this or its reciprocal, a kernel's reach or its height overflows
DISPROPORTION = 1e100  # of h to the sample's scale, either way, past which their ratio's cube is no float
MAY_VANISH = 0.01  # the share that may lie so far out that floats are more than h apart, where a kernel has no area
HEAVY_TAILS = (
    "The tails of this curve are the kernel's and not the data's: they fall only as 1/x², so far quantiles and "
    "random draws lie too far out. Choose another kernel for those."
)


class KernelEstimate:
    """A density of area 1 for `data` on `support`. It knows nothing of atoms, or of the scale that `data` is in."""

    def __init__(self, sample: Sample, support: Support, settings: FrozenSettings) -> None:
        self.data, self.n, self.support, self.frozen = sample, sample.n, support, settings
        self.kernel = make_kernel(settings.kernel, sample.n, settings.gamma)
        self.rule, self.choice = self._chosen()
        self.h = self.choice.h * float(settings.adjust)
        is_smooth = not (self.kernel.kink or self.kernel.is_box or settings.adaptive)
        source = sample.within(UNNOTICED * self.h / self.kernel.equivalent if is_smooth else 0.0)
        self._is_summarised = source is not sample
        unit = source.rows.resolution if self._is_summarised else sample.scale
        if not (1 / LARGEST_H < self.h < LARGEST_H and 1 / DISPROPORTION < self.h / unit < DISPROPORTION):
            raise KdevizError(
                f"h = {self.h:g} is out of all proportion to these data, whose scale is {sample.scale:g}."
            )
        # The curve before any bias correction. A large array's is drawn from its summary, which needs no sort.
        self.drawn = self._smoother(source, self.h)

    def _chosen(self) -> tuple[str | None, Choice]:
        settings = self.frozen
        if not isinstance(settings.bandwidth, str):
            return None, Choice(float(settings.bandwidth))
        widened = settings.debias and settings.bandwidth == "auto"
        rule = "sheather-jones" if widened else resolve_rule(settings.bandwidth, settings.kernel)
        choice = self._by_rule(self.data.overview(), rule)  # and again, if its h is too narrow for a summary
        choice = self._by_rule(self.data.overview(choice.h / self.kernel.equivalent / WELL_RESOLVED), rule)
        return rule, choice._replace(h=WIDENING * choice.h) if widened else choice

    def _by_rule(self, sample: Sample, rule: str) -> Choice:
        # A rule takes a point mass for a very sharp peak, and makes h small enough to resolve it.
        spread = separate(sample, sample.recording.point_masses).rest if self.frozen.bandwidth == "auto" else None
        return choose_bandwidth(spread or sample, rule, Problem(self.kernel, self.support, self.frozen.gamma))

    @cached_property
    def smoother(self) -> Smoother:
        """The estimate before any bias correction, on the entries of `data` themselves."""
        return self.smoother_at(self.h) if self._is_summarised else self.drawn

    def smoother_at(self, h: float) -> Smoother:
        """The same at another bandwidth."""
        return self._smoother(self.data, h)

    def _smoother(self, sample: Sample, h: float) -> Smoother:
        # Reflected in its own extremes, a sample would hold each of them twice.
        mirrored = isinstance(self.frozen.bounds, str) and self.support.method == "reflect"
        masses = sample.halved_extremes if mirrored else sample.masses
        smoother: Smoother = FixedSmoother(masses, self.kernel, h, self.support)
        for _ in range(self.frozen.adaptive):
            smoother = adapt(smoother)
        return smoother

    def corrected(self, smoother: Smoother) -> Function:
        """With the bias correction, if that is asked for."""
        if not self.frozen.debias:
            return smoother
        return tabulate(smoother) or _debiased(smoother)

    @cached_property
    def signed(self) -> Function:
        """The estimate at points inside the support, not clipped at zero."""
        return self.corrected(self.drawn)

    def heights(self, at: Floats) -> Floats:
        """The density at points inside the support."""
        keeps_sign = not self.frozen.positive and (self.kernel.has_lobes or self.support.method == "linear")
        return self.signed(at) if keeps_sign else np.maximum(self.signed(at), 0.0)

    def log_heights(self, at: Floats) -> Floats:
        """Its logarithm there, and −∞ where it is not positive."""
        return self._product.log(at) if self.frozen.debias else log_estimate(self.smoother, at)

    @cached_property
    def _product(self) -> DebiasedSmoother:
        return self.signed if isinstance(self.signed, DebiasedSmoother) else _debiased(self.smoother)

    def pdf(self, at: ArrayLike) -> Floats:
        at = np.asarray(at, dtype=float)
        values, inside = np.where(np.isnan(at), np.nan, 0.0), self.support.holds(at)
        values[inside] = self.heights(at[inside])
        return values

    @cached_property
    def grid(self) -> Grid:
        return resolving_grid(self.drawn, DRAWING)

    @property
    def x(self) -> Floats:
        return self.grid.x

    @cached_property
    def y(self) -> Floats:
        return self.heights(self.x)

    @property
    def extent(self) -> Interval:
        return drawn_range(self.drawn)

    @cached_property
    def distribution(self) -> Distribution:
        x = resolving_grid(self.drawn, INTEGRATING).x
        y = self.signed(x)
        if self.kernel.has_lobes:
            keeps_area = self.support.has_images or not self.support.ends
            y = without_lobes(x, y, self.data.masses.values, 1.0 if keeps_area else float(np.trapezoid(y, x)))
        return Distribution(x, y)

    @property
    def shows_steps(self) -> bool:
        """Whether the data are discrete enough, at this h, to put ripples in the curve."""
        gaussian_h = self.h / self.kernel.equivalent
        sample = self.data.overview(UNNOTICED * gaussian_h)
        unseen = gaussian_h / SMOOTH_STEPS if self.frozen.debias else min(sample.scale / FINE_STEPS, gaussian_h)
        return sample.recording.is_discrete and sample.recording.step > max(unseen, 2 * sample.rows.resolution)

    @property
    def notes(self) -> list[str]:
        notes, resolution = [], self.data.resolution
        if self.h / self.kernel.equivalent < RESOLVED * resolution:
            notes.append(
                f"h is too small for the resolution of this summary of the data ({resolution:.3g}): "
                "detail at that scale is not real."
            )
        below, through = self.data.within(math.inf).ecdf(np.array([-1, 1]) * (float(self.h) / EPSILON))
        if (vanished := 1 - (through - below)) > MAY_VANISH:
            notes.append(
                f"{percent(vanished)} of the values lie so far out that floats are more than h apart, so the curve and "
                "its quantiles miss them. Remove them if they mark missing data, list them in atoms, or use a scale."
            )
        if isinstance(self.kernel, FejerType) and not self.kernel.has_lobes:
            notes.append(HEAVY_TAILS)
        if isinstance(self.drawn, AdaptiveSmoother) and self.drawn.patched:
            notes.append("Where the linear boundary kernel made the pilot negative, the renormalized pilot was used.")
        if self.frozen.points is None and not self.grid.resolved:
            notes.append(
                f"At this h, {DRAWING.most:,} points cannot show every spike of the curve. Zoom in or raise h."
            )
        return notes


def _debiased(pilot: Smoother) -> DebiasedSmoother:
    """Scaled to area 1."""
    product, x = debias(pilot), resolving_grid(pilot, INTEGRATING).x
    return replace(product, area=float(np.trapezoid(product(x), x)))
