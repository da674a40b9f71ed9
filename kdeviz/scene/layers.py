"""From estimates and the chart's options to the scene of one column."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kdeviz.analysis.framing import count_outside
from kdeviz.analysis.laws import fitted_law
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import PERIODS
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.scene import observations
from kdeviz.scene.axis import Axis, LogAxis, Ticks
from kdeviz.scene.layouts import layout_of
from kdeviz.scene.marks import peak_layers, pole_layers
from kdeviz.scene.placed import PlacedFit, widened
from kdeviz.scene.scene import LETTERS_ACROSS, Layer, Scene, Tip
from kdeviz.wording import counted, in_full, rounded, with_conditions

ARTICLES_TITLE = "Kernel Density Estimation"
STANDARDIZED = "normalized X (mean = 0, variance = 1)"
CURVE, ARTICLES_CURVE = "Curve", "Estimation"  # in the legend
_SINGULAR = {"days": "day", "hours": "hour", "s": "second"}
_ON_A_STEM = Tip("x", "text", "value"), Tip("share", "share", "share")


def scene_of(dataset: Dataset, placed: list[PlacedFit], home: Interval, bare: bool = False) -> Scene:
    """Everything that can follow the slider; `with_marks` adds the rest. A `bare` one has only curves and stems."""
    first, look, several = placed[0], placed[0].look, len(dataset.series) > 1
    layout = layout_of(placed, [Layer("curve", own.number, _curve_label(own, several), own.curve) for own in placed])
    n, h, y_label = sum(own.estimate.n for own in placed), written_h(placed), _y_label(placed)
    on_a_curve = Tip("x", "x", "x"), Tip(y_label, "number", "y")
    empty = Scene(
        layers=[],
        title=ARTICLES_TITLE if look.as_the_article else _title(dataset),
        subtitle=(f"Data length = {n}" if look.as_the_article else counted(n, "value")) + (f", h = {h}" if h else ""),
        x_label=STANDARDIZED if look.standardized else dataset.label,
        y_label=y_label if layout.names_heights else "",
        x_range=first.view,
        y_range=Interval(0.0, 1.0),
        home=home,
        axis=first.axis,
        x_ticks=_ticks(placed),
        # A link may hide the one curve under either of its names.
        hidden=(*look.hidden, *([CURVE] if ARTICLES_CURVE in look.hidden and not several else [])),
        tips=(Tip("curve", "name"), *(on_a_curve if h or not layout.stems else _ON_A_STEM)),
        h=h,
        heights=y_label,
    )
    if bare:
        return layout.with_layers(empty, layout.arranged([]))
    observed = [layer for own in placed for layer in _observed(own, several)]
    scene = layout.with_layers(empty, layout.arranged([*observed, *_laws(first)]))
    poles = pole_layers(placed, layout.cuts(scene), layout.shares_a_baseline)
    return layout.with_layers(scene, poles) if poles else scene


def with_marks(scene: Scene, placed: list[PlacedFit], marks: Sequence[Layer], peaks: bool = True) -> Scene:
    """A band makes the chart taller, so what is cut off is found anew."""
    layout = layout_of(placed, scene.curves)
    scene = layout.with_layers(replace(scene, layers=[one for one in scene.layers if one.kind != "pole"]), marks)
    poles = pole_layers(placed, cuts := layout.cuts(scene), layout.shares_a_baseline)
    return layout.with_layers(scene, [*poles, *(peak_layers(placed, cuts) if peaks and layout.peak_size else ())])


def count_beyond(placed: list[PlacedFit], home: Interval) -> int:
    """The observations outside the view."""
    return sum(count_outside(own.sample, *own.axis.value(widened(home, 1e-9))) for own in placed)


def written_h(placed: list[PlacedFit], factor: float = 1.0) -> str:
    """In the units of the axis, or else in those of the smoothing scale, which it then names."""
    if not (smoothed := [own for own in placed if own.estimate.inner]):
        return ""
    scale = smoothed[0].estimate.scale.name
    widths = sorted((own.estimate.h * factor / (own.axis.unit if scale == "linear" else 1)) for own in smoothed)
    write = Axis(quantity=smoothed[0].axis.quantity).write_length if scale == "linear" else rounded
    text = " to ".join(dict.fromkeys(map(write, (widths[0], widths[-1]))))
    return text if scale == "linear" else f"{text} on the {scale} scale"


def _title(dataset: Dataset) -> str:
    group = dataset.period if dataset.period in PERIODS else dataset.request.group
    facet = None if dataset.request.facet == dataset.request.group else dataset.request.facet
    splits = " and ".join(filter(None, [group, facet]))
    return dataset.label + f" by {splits}" * bool(splits) + with_conditions(dataset.request.where)


def _curve_label(placed: PlacedFit, several: bool) -> str:
    curve = ARTICLES_CURVE if placed.look.as_the_article else CURVE
    return placed.look.label or (placed.fit.series.label if several else curve if placed.estimate.inner else "Shares")


def _y_label(placed: list[PlacedFit]) -> str:
    first = placed[0]
    if first.look.cumulative:
        return "probability"
    if first.look.height == "peak":
        return "height relative to the peak"
    if not any(own.estimate.inner for own in placed):
        return "count" if first.look.height == "count" else "share"
    if isinstance(first.axis, LogAxis):
        return f"{first.look.height} per factor of 10"
    if first.look.height == "count":
        return f"count per {_amount(first.axis, first.per, first.look.standardized)}"
    quantity = first.axis.quantity
    return "density" if quantity.kind == "number" else f"density per {_SINGULAR[quantity.unit]}"


def _amount(axis: Axis, width: float, standardized: bool) -> str:
    if axis.quantity.kind != "number":
        return axis.write_length(width)
    return f"{in_full(width)} {'sd' if standardized else axis.quantity.unit or 'on the x axis'}"


def _ticks(placed: list[PlacedFit]) -> Ticks | None:
    """Shares stand over their own values, if those are evenly enough spread for the labels to fit."""
    first = placed[0]
    if not any(own.estimate.inner for own in placed) and not first.look.standardized:
        (lower, upper), labels = first.view, {at: own.write(at) for own in placed for at in own.estimate.atoms}
        ticks = {
            at: labels[value] for value in sorted(labels) if lower <= (at := float(first.axis.place(value))) <= upper
        }
        room = (upper - lower) * (max(map(len, ticks.values()), default=0) + 1) / LETTERS_ACROSS
        if ticks and np.diff(list(ticks)).min(initial=np.inf) > room:
            return ticks
    return first.axis.ticks(*first.view)


def _observed(placed: PlacedFit, several: bool) -> Iterator[Layer]:
    """Among several series these share their curve's entry in the legend."""
    bins = placed.sample.censoring and placed.sample.censoring.bins
    if placed.look.cumulative:
        yield Layer("ecdf", placed.number, "" if several else "ECDF", observations.ecdf(placed))
    elif bins:
        yield Layer("histogram", placed.number, "" if several else "Bins", observations.bins_as_given(placed, bins))
    elif placed.look.histogram and (bars := observations.histogram(placed)):
        yield Layer("histogram", placed.number, "" if several else "Histogram", bars)
    if placed.estimate.inner and not bins:
        yield Layer("strip", placed.number, "" if several else "Data", observations.strip(placed))


def _laws(placed: PlacedFit) -> Iterator[Layer]:
    look, axis, atoms = placed.look, placed.axis, placed.estimate.atoms
    if not look.references and look.truth is None:
        return
    quantiles = np.clip(placed.sample.quantile(np.linspace(0, 1, 201)), *axis.value(placed.window))
    x = np.union1d(axis.value(np.linspace(*placed.window, 601)), quantiles)

    def layer(kind: str, number: int, label: str, heights: Floats) -> Layer:
        return Layer(kind, number, label, {"x": axis.place(x), "y": np.where(np.isfinite(heights), heights, np.nan)})

    apart = {} if placed.sample.censoring else atoms  # which a law is not fitted to
    jumps = sum((share * (x >= value) for value, share in apart.items()), np.zeros(len(x)))
    for number, name in enumerate(look.references):
        if law := fitted_law(placed.fit.series, name, look.fit, atoms):
            heights = law.share * law.cdf(x) + jumps if look.cumulative else placed.heights(x, law.share * law.pdf(x))
            yield layer("reference", number, law.law.label, heights)
    if look.truth is not None and not look.cumulative:
        yield layer("truth", 0, "True density", placed.heights(x, look.truth(x)))
