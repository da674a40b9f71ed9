"""Every number on the main chart, in the units of its axes, ready to be drawn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.analysis.framing import count_outside, view_range
from kdeviz.analysis.laws import fitted_law
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.bands import Band
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import rounded

STRIP_POINTS = 400
STANDARDIZED = "normalized X (mean = 0, variance = 1)"


@dataclass(frozen=True)
class ChartOptions:
    """What to show of the estimates."""

    standardized: bool = False
    cumulative: bool = False
    log_y: bool = False
    histogram: bool = False
    references: tuple[str, ...] = ()
    fit: str = "moments"
    truth: Function | None = None
    zoom: tuple[float, float] | None = None  # in the first series' units
    whole: bool = False
    hidden: tuple[str, ...] = ()  # labels switched off in the legend


class Axis(NamedTuple):
    origin: float = 0.0
    unit: float = 1.0

    @classmethod
    def of(cls, sample: Sample, standardized: bool) -> "Axis":
        return cls(sample.moments.mean, sample.moments.sd) if standardized else cls()

    def place(self, x: Any) -> Floats:
        return (np.asarray(x) - self.origin) / self.unit

    def value(self, position: Any) -> Floats:
        return np.asarray(position) * self.unit + self.origin


class Layer(NamedTuple):
    kind: str  # curve, band, histogram, ecdf, strip, reference or truth
    number: int  # of its series, or of its law
    label: str
    data: dict[str, Floats]


@dataclass(frozen=True)
class Scene:
    layers: list[Layer]
    subtitle: str
    x_label: str
    y_label: str
    log_y: bool
    axis: Axis  # of the first series
    home: tuple[float, float]  # the x range without zoom
    x_range: tuple[float, float]
    outside: int  # observations beyond `home`
    hidden: tuple[str, ...]

    @property
    def y_range(self) -> tuple[float, float]:
        """From the curves in view, with room below for the strip. A law may be cut off: its peak can be infinite."""
        top = self._highest("curve", "band", "histogram", "ecdf") or self._highest("reference", "truth") or 1.0
        top = min(max(top, self._highest("reference", "truth")), 1.6 * top)
        if not self.log_y:
            lowest = min(heights.min(initial=0) for heights in self._heights("curve", "band"))
            return lowest - 0.09 * top, 1.08 * top
        faintest = min(heights.min(initial=top, where=heights > 0) for heights in self._heights("curve"))
        return max(faintest, 1e-6 * top) / 4, 2 * top

    @property
    def is_higher_on_the_right(self) -> bool:
        """Compares the outer two fifths of the view, so that the legend can take the emptier corner."""
        lower, upper = self.x_range
        part = 0.4 * (upper - lower)
        left, right = replace(self, x_range=(lower, lower + part)), replace(self, x_range=(upper - part, upper))
        return right._highest("curve") > 1.2 * left._highest("curve")

    def _highest(self, *kinds: str) -> float:
        return max((float(heights.max(initial=0)) for heights in self._heights(*kinds)), default=0.0)

    def _heights(self, *kinds: str) -> Iterator[Floats]:
        for layer in self.layers:
            if layer.kind in kinds:
                x, heights = layer.data["x"], layer.data["upper" if layer.kind == "band" else "y"]
                yield heights[(x >= self.x_range[0]) & (x <= self.x_range[1]) & np.isfinite(heights)]


def build_scene(comparison: Comparison, look: ChartOptions) -> Scene:
    fits, axes = comparison.fits, _axes(comparison, look)
    ends = np.array(
        [axis.place(np.array(view_range(f.estimate, look.whole))) for f, axis in zip(fits, axes, strict=True)]
    )
    home = float(ends.min()), float(ends.max())
    lower, upper = home if look.zoom is None else axes[0].place(np.array(look.zoom)).tolist()
    layers, outside = list[Layer](), 0
    for number, (fit, axis) in enumerate(zip(fits, axes, strict=True)):
        outside += count_outside(fit.estimate.data, *axis.value(_widened(*home, 1e-9)))
        layers += _data_layers(
            fit, number, len(comparison.dataset.series) > 1, axis, look, axis.value(np.array([lower, upper]))
        )
    layers += _law_layers(
        fits[0], axes[0], look, axes[0].value(_widened(lower, upper, 0.0 if look.zoom is None else 0.25))
    )
    labels = (
        STANDARDIZED if look.standardized else comparison.dataset.label,
        "probability" if look.cumulative else "density",
    )
    return with_curves(
        Scene(layers, "", *labels, look.log_y, axes[0], home, (lower, upper), outside, look.hidden), comparison, look
    )


def with_curves(scene: Scene, comparison: Comparison, look: ChartOptions) -> Scene:
    """The scene with only what depends on the bandwidth redone. Bands belong to the old curves, and go."""
    curves, widths = [], []
    for number, ((series, estimate), axis) in enumerate(zip(comparison.fits, _axes(comparison, look), strict=True)):
        if look.zoom is None:
            x, y = estimate.x, estimate.y
        else:  # a margin keeps the curve there while the view is dragged
            margin = 0.25 if estimate.settings["points"] is None else 0.0
            x, y = estimate.between(*axis.value(_widened(*scene.x_range, margin)))
        label = series.label if len(comparison.dataset.series) > 1 else "Estimation"
        heights = estimate.cdf(x) if look.cumulative else y * axis.unit
        curves.append(Layer("curve", number, label, {"x": axis.place(x), "y": heights}))
        widths.append(estimate.h / axis.unit)
    h = " to ".join(dict.fromkeys(rounded(width) for width in (min(widths), max(widths))))
    subtitle = f"Data length = {sum(fit.estimate.n for fit in comparison.fits)}, h = {h}"
    kept = [layer for layer in scene.layers if layer.kind not in ("curve", "band")]
    return replace(scene, layers=curves + kept, subtitle=subtitle)


def curve_points(scene: Scene, comparison: Comparison, look: ChartOptions) -> list[Floats]:
    """The points of each curve, in its data's units and inside its bounds."""
    curves = [layer for layer in scene.layers if layer.kind == "curve"]
    return [
        np.clip(axis.value(curve.data["x"]), fit.estimate.support.lower, fit.estimate.support.upper)
        for curve, fit, axis in zip(curves, comparison.fits, _axes(comparison, look), strict=True)
    ]


def with_bands(scene: Scene, comparison: Comparison, look: ChartOptions, bands: Sequence[Band]) -> Scene:
    layers = [
        Layer(
            "band",
            number,
            f"{100 * band.level:g}% band" if len(bands) == 1 else "",
            {"x": axis.place(band.x), "lower": band.lower * axis.unit, "upper": band.upper * axis.unit},
        )
        for number, (band, axis) in enumerate(zip(bands, _axes(comparison, look), strict=False))
    ]
    return replace(scene, layers=scene.layers + layers)


def _axes(comparison: Comparison, look: ChartOptions) -> list[Axis]:
    return [Axis.of(fit.estimate.data, look.standardized) for fit in comparison.fits]


def _widened(lower: float, upper: float, share: float) -> Floats:
    return np.array([lower - share * (upper - lower), upper + share * (upper - lower)])


def _data_layers(
    fit: Fit, number: int, several: bool, axis: Axis, look: ChartOptions, window: Floats
) -> Iterator[Layer]:
    """The observations themselves. Among several series they share their curve's entry in the legend."""
    sample = fit.estimate.data
    if look.cumulative:
        x = np.union1d(np.linspace(window[0], window[1], 800), np.clip(sample.order_statistics(2000), *window))
        yield Layer("ecdf", number, "" if several else "ECDF", {"x": axis.place(x), "y": sample.ecdf(x)})
    elif look.histogram and len(edges := _bin_edges(sample, *window)) > 1:
        left, right = axis.place(edges[:-1]), axis.place(edges[1:])
        columns = {"x": (left + right) / 2, "left": left, "right": right, "y": sample.histogram(edges) * axis.unit}
        yield Layer("histogram", number, "" if several else "Histogram", columns)
    yield Layer("strip", number, "" if several else "Data", {"x": axis.place(sample.order_statistics(STRIP_POINTS))})


def _bin_edges(sample: Sample, lower: float, upper: float) -> Floats:
    """Freedman and Diaconis's width, within 10 to 200 bins in view, and a whole number of any rounding step."""
    lower, upper, step = max(lower, sample.smallest), min(upper, sample.largest), sample.rounding_step
    if not lower < upper:
        return np.zeros(0)
    count = min(max(math.ceil((upper - lower) / (2.7 * sample.scale * sample.n ** (-1 / 3))), 10), 200)
    if not sample.is_discrete:
        return np.unique(np.linspace(lower, upper, count + 1))
    width = step * math.ceil((upper - lower) / count / step)
    start = sample.masses.values[sample.masses.values.searchsorted(lower)] - step / 2
    return np.unique(start + width * np.arange(math.floor((upper - start) / width) + 2))


def _law_layers(fit: Fit, axis: Axis, look: ChartOptions, window: Floats) -> Iterator[Layer]:
    x = np.union1d(
        np.linspace(window[0], window[1], 601), np.clip(fit.estimate.data.quantile(np.linspace(0, 1, 201)), *window)
    )

    def layer(kind: str, number: int, label: str, heights: Floats) -> Layer:
        return Layer(kind, number, label, {"x": axis.place(x), "y": np.where(np.isfinite(heights), heights, np.nan)})

    for number, name in enumerate(look.references):
        if law := fitted_law(fit.series, name, look.fit):
            yield layer("reference", number, law.law.label, law.cdf(x) if look.cumulative else law.pdf(x) * axis.unit)
    if look.truth is not None and not look.cumulative:
        yield layer("truth", 0, "True density", look.truth(x) * axis.unit)
