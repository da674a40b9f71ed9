"""One estimate as the chart's axes show it."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from kdeviz.analysis.bumps.peaks import Peaks, find_peaks
from kdeviz.analysis.bumps.sentence import describe
from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.analysis.framing import view_range
from kdeviz.analysis.rulers import round_below
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.circle import cut_open
from kdeviz.estimation.samples.noise import as_meant
from kdeviz.estimation.samples.sample import Sample
from kdeviz.scene.axis import Axis, LogAxis, log_axis, standardized_axis

if TYPE_CHECKING:
    from kdeviz.scene.options import ChartOptions

ZOOM_MARGIN = 0.25  # of the view, on either side: it keeps the curve there while the view is dragged
LABEL_ROOM = 0.04  # of the view: half the width of a label
LIMIT_DIGITS = 6  # up to which a limit is written as it is
BLOCK_WIDTH = 0.1  # of the view
LOG_POINTS = 512  # added evenly over a logarithmic axis, where the estimate's own may be sparse


def widened(span: Interval, share: float) -> Interval:
    return Interval(span.lower - share * (span.upper - span.lower), span.upper + share * (span.upper - span.lower))


@dataclass(frozen=True, eq=False)
class PlacedFit:
    fit: Fit
    number: int
    axis: Axis
    look: "ChartOptions"
    view: Interval  # in positions on the axis
    per: float  # the width of the axis for which a count is given

    @property
    def estimate(self) -> Estimate:
        return self.fit.estimate

    @property
    def sample(self) -> Sample:
        return self.fit.estimate.data

    @property
    def window(self) -> Interval:
        """The positions over which there must be something to see."""
        return widened(self.view, 0.0 if self.look.zoom is None else ZOOM_MARGIN)

    @property
    def count(self) -> float:
        """What a share is multiplied by on a count axis."""
        return float(self.sample.n)

    @cached_property
    def density(self) -> tuple[Floats, Floats]:
        """The curve's points in the data's units, and the estimate at them."""
        estimate, evenly = self.estimate, self.estimate.settings["points"] is not None
        if self.look.zoom is None:
            x, y = estimate.x, estimate.y
        else:
            x, y = estimate.between(*self.axis.value(self.view if evenly else self.window))
        if isinstance(self.axis, LogAxis) and len(x):
            added = self.axis.value(np.linspace(*self.window, 0 if evenly else LOG_POINTS))
            x = np.union1d(x[np.isfinite(self.axis.place(x))], added[(added > x[0]) & (added < x[-1])])
            y = estimate.pdf(x)
        return x, y

    @cached_property
    def gain(self) -> float:
        """From a density on the axis to a height."""
        if self.look.height == "count":
            return self.count * self.per
        if self.look.height == "peak":
            x, y = self.density
            return 1 / (float((y * self.axis.stretch(x)).max(initial=0)) or 1.0)
        return 1.0

    @cached_property
    def on_a_line(self) -> Sample:
        """The sample to take moments and percentiles of. A circle is cut open opposite its mean direction."""
        support = self.estimate.support
        return cut_open(self.sample, support)[0] if support.method == "wrap" else self.sample

    def within_period(self, value: float) -> float:
        """A value of `on_a_line` as the data would have it."""
        support = self.estimate.support
        return value + support.width if support.method == "wrap" and value < support.lower else value

    def percentile(self, level: float) -> float:
        return self.within_period(float(self.on_a_line.quantile(level)))

    def write(self, value: float) -> str:
        """A figure of the data. A point mass keeps the digits that make it one."""
        if block := self.sample.censoring and self.sample.censoring.block_at(value):
            is_short = block.limit == float(f"{block.limit:.{LIMIT_DIGITS}g}")
            return f"{block.word} {self.write_exactly(block.limit) if is_short else self.write(block.limit)}"
        if value in self.estimate.atoms and self.axis.quantity.kind == "number":
            return self.write_exactly(value)
        return self.axis.write(value, self._spread(value))

    def write_exactly(self, value: float) -> str:
        return self.axis.write_exactly(as_meant(value, self.sample.recording.noise), self._spread(value))

    def write_place(self, value: float) -> str:
        """A place on the curve, such as a peak or a bound, as a value that the data could have, or as its bin."""
        if (bins := self.sample.censoring and self.sample.censoring.bins) and bins.are_as_given:
            return " to ".join(map(self.write, bins.around(value)))
        return self.write(self.possible(value))

    def possible(self, value: float) -> float:
        """With no more digits than matter, or than the data have. Beyond them, it is their end unless it is round."""
        rest = self.estimate.rest
        if rest is None or self.axis.quantity.kind != "number" or self.estimate.support.method == "wrap":
            return value
        near = self.axis.roughly(value, self._spread(value))
        if step := rest.recording.step:
            near = round(near, -math.floor(math.log10(step * (1 + 1e-4))))
        is_a_round_bound = near == value and value in self.estimate.support.ends
        return value if is_a_round_bound else min(max(near, rest.smallest), rest.largest)

    def _spread(self, value: float) -> float:
        return self.on_a_line.known.scale or abs(value) or 1.0

    @cached_property
    def peaks(self) -> Peaks:
        return find_peaks(self.estimate, self.axis)

    @property
    def sentence(self) -> str:
        return describe(self.estimate, self.peaks, self.write, self.possible, self.axis)

    def alignments(self, positions: Floats) -> np.ndarray:
        """For labels at these positions. Near an end of the view they run inward, or the frame would clip them."""
        across = (positions - self.view.lower) / (self.view.upper - self.view.lower)
        return np.select([across < LABEL_ROOM, across > 1 - LABEL_ROOM], ["left", "right"], "center").astype(object)

    def same_stretch(self, values: Interval, axis: Axis) -> Interval:
        """The values that stand here where those do on that axis. Only standardized series differ in their axes."""
        return values if axis == self.axis else Interval(*self.axis.value(axis.place(values)).tolist())

    def heights(self, x: Floats, density: Floats) -> Floats:
        return density * self.axis.stretch(x) * self.gain

    @cached_property
    def curve(self) -> dict[str, Floats]:
        x, y = self.density
        if not self.look.cumulative:
            return {"x": self.axis.place(x), "y": self.heights(x, y)}
        if len(atoms := np.array(list(self.estimate.atoms))):
            x = np.unique(np.concatenate((x, atoms, np.nextafter(atoms, -np.inf), self.axis.value(self.window))))
        x = self.where_known(x)
        return {"x": self.axis.place(x), "y": self.estimate.distribution.cdf(x)}

    def at_h(self, h: float, view: Interval) -> "PlacedFit":
        """The plain density at another h, over this stretch of the axis."""
        refitted = Fit(self.fit.series, self.estimate.refit(bandwidth=h, adjust=1.0))
        return replace(self, fit=refitted, look=type(self.look)(zoom=tuple(self.axis.value(view).tolist())), view=view)

    def where_known(self, x: Floats) -> Floats:
        """Those of the values that lie beyond no limit."""
        for block in self.estimate.blocks:
            x = x[block.side * (x - block.limit) <= 0]
        return x


def place_all(comparison: Comparison, look: "ChartOptions") -> tuple[list[PlacedFit], Interval]:
    """Each estimate on its axis, and the range of positions that frames them all."""
    fits, axes = comparison.fits, _axes(comparison, look)
    home = _frame([fit.estimate for fit in fits], axes, look.whole or look.view == "tail")
    view = home
    if look.zoom is not None and np.isfinite(ends := axes[0].place(look.zoom)).all():
        view = Interval(*ends.tolist())
    per = _counting_width((comparison.smoothed or fits)[0].estimate.data, axes[0])
    return [
        PlacedFit(fit, i, axis, look, view, per) for i, (fit, axis) in enumerate(zip(fits, axes, strict=True))
    ], home


def _frame(estimates: list[Estimate], axes: list[Axis], whole: bool) -> Interval:
    """A constant series has no spread to frame, so among others it only needs its place and room for its label."""
    frames = np.array([axis.place(view_range(one, whole, axis)) for one, axis in zip(estimates, axes, strict=True)])
    is_constant = np.array([one.data.smallest == one.data.largest for one in estimates])
    places = np.array([axis.place(one.data.smallest) for one, axis in zip(estimates, axes, strict=True)])[is_constant]
    if len(places) and (span := np.ptp([*frames[~is_constant].ravel(), *places])):
        frames[is_constant] = places[:, None] + np.array([-1, 1]) * LABEL_ROOM * span
    room = (BLOCK_WIDTH + LABEL_ROOM) * np.ptp(frames) * 1.3
    blocks = [
        axis.place(one.limit) + one.side * room for own, axis in zip(estimates, axes, strict=True) for one in own.blocks
    ]
    ends = [*frames.ravel(), *blocks]
    return Interval(float(min(ends)), float(max(ends)))


def refitted(placed: list[PlacedFit], comparison: Comparison) -> list[PlacedFit]:
    """Other estimates of the same samples, on the same axes."""
    return [replace(old, fit=fit) for old, fit in zip(placed, comparison.fits, strict=True)]


def _axes(comparison: Comparison, look: "ChartOptions") -> list[Axis]:
    samples, quantity = [fit.estimate.data for fit in comparison.fits], comparison.dataset.quantity
    if look.log_x:
        return [log_axis(samples, quantity)] * len(samples)
    return [standardized_axis(sample) if look.standardized else Axis(quantity=quantity) for sample in samples]


def _counting_width(sample: Sample, axis: Axis) -> float:
    """A round width that a histogram might have. On a logarithmic axis it is a factor of ten."""
    return 1.0 if isinstance(axis, LogAxis) else round_below(sample.scale / axis.unit / 2 or 1.0)
