"""From estimates and the chart's options to a scene."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kdeviz.analysis.comparison import Comparison
from kdeviz.analysis.framing import count_outside
from kdeviz.analysis.laws import fitted_law
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import PERIODS
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.bands import Band
from kdeviz.scene import observations
from kdeviz.scene.atoms import atom_layers
from kdeviz.scene.axis import Axis, LogAxis, Ticks, in_full
from kdeviz.scene.marks import LETTERS_ACROSS, pole_layers
from kdeviz.scene.options import MOST_GROUPS, ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all, widened
from kdeviz.scene.scene import Kind, Layer, Scene
from kdeviz.wording import rounded

STANDARDIZED = "normalized X (mean = 0, variance = 1)"
CURVE, ARTICLES_CURVE = "Curve", "Estimation"  # in the legend
_SINGULAR = {"days": "day", "hours": "hour", "s": "second"}
RIDGE_RISE, TALLEST_RIDGE = 1.4, 3.5  # in rows: of the median curve, and of any


def build_scene(comparison: Comparison, look: ChartOptions) -> Scene:
    """Everything that can follow the slider. Bands and other marks are added later."""
    return scene_of(comparison.dataset, *place_all(comparison, look))


def scene_of(dataset: Dataset, placed: list[PlacedFit], home: Interval) -> Scene:
    first, several = placed[0], len(dataset.series) > 1
    look, ridged = first.look, several and first.look.layout == "ridgeline"
    rows = {own.fit.series.label for own in placed if ridged}  # no legend lists them, so none can be hidden
    # A link may hide the one curve under either of its names.
    hidden = [*look.hidden, *([CURVE] if ARTICLES_CURVE in look.hidden and not several else [])]
    scene = Scene(
        layers=[Layer("curve", own.number, _curve_label(own, several), own.curve) for own in placed],
        title=_title(dataset) if look.title is None else look.title,
        n=sum(own.estimate.n for own in placed),
        h=written_h(placed),
        x_label=STANDARDIZED if look.standardized and not look.log_x else dataset.label,
        y_label=_y_label(placed),
        log_y=look.log_y and not ridged,
        axis=first.axis,
        home=home,
        x_range=first.view,
        x_ticks=_ticks(placed),
        outside=sum(count_outside(own.sample, *own.axis.value(widened(home, 1e-9))) for own in placed),
        hidden=tuple(label for label in hidden if label not in rows),
        as_the_article=look.as_the_article,
        colours=_colours(placed),
    )
    layers = [*scene.layers, *atom_layers(placed, _stem_room(scene, ridged), ridged)]
    for own in placed:
        layers += _observed(own, several, ridged)
    scene = replace(scene, layers=[*layers, *_laws(first)])
    scene = _in_rows(scene, placed) if ridged else scene
    return replace(scene, layers=[*scene.layers, *pole_layers(scene, placed)])


def _stem_room(scene: Scene, ridged: bool) -> float:
    """The height that a stem may reach beside the curves. 0 if there are none."""
    tops = [top for curve in scene.curves if (top := scene.highest(curve))] or [0.0]
    return 0.6 * statistics.median(tops) / RIDGE_RISE if ridged else max(tops)


def written_h(placed: list[PlacedFit], factor: float = 1.0) -> str:
    """In the units of the axis, or else in those of the smoothing scale, which it then names."""
    if not (smoothed := [own for own in placed if own.estimate.inner]):
        return ""
    scale = smoothed[0].estimate.scale.name
    widths = sorted((own.estimate.h * factor / (own.axis.unit if scale == "linear" else 1)) for own in smoothed)
    write = Axis(quantity=smoothed[0].axis.quantity).write_length if scale == "linear" else rounded
    text = " to ".join(dict.fromkeys(map(write, (widths[0], widths[-1]))))
    return text if scale == "linear" else f"{text} on the {scale} scale"


def with_bands(scene: Scene, comparison: Comparison, look: ChartOptions, bands: Sequence[Band]) -> Scene:
    placed = place_all(comparison, look)[0]
    layers = [band_layer(own, band, len(placed) == 1) for own, band in zip(placed, bands, strict=False)]
    return replace(scene, layers=scene.layers + layers)


def band_layer(placed: PlacedFit, band: Band, alone: bool) -> Layer:
    x = placed.axis.place(band.x)
    columns = {"x": x, "lower": placed.heights(band.x, band.lower), "upper": placed.heights(band.x, band.upper)}
    columns = {name: values[np.isfinite(x)] for name, values in columns.items()}
    return Layer("band", placed.number, f"{100 * band.level:g}% band" if alone else "", columns)


def _title(dataset: Dataset) -> str:
    group = dataset.period if dataset.period in PERIODS else dataset.request.group
    where = ", ".join(dataset.request.where)
    return dataset.label + (f" by {group}" if group else "") + (f", where {where}" if where else "")


def _curve_label(placed: PlacedFit, several: bool) -> str:
    curve = ARTICLES_CURVE if placed.look.as_the_article else CURVE
    return placed.fit.series.label if several else curve if placed.estimate.inner else "Shares"


def _colours(placed: list[PlacedFit]) -> tuple[int, ...]:
    """A group has its label's colour. In a ridgeline of more rows than an overlay can hold, colours tell nothing."""
    if len(placed) > MOST_GROUPS["overlay"]:
        return ()
    return tuple(own.number if own.fit.series.colour is None else own.fit.series.colour for own in placed)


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


def _observed(placed: PlacedFit, several: bool, ridged: bool) -> Iterator[Layer]:
    """Among several series these share their curve's entry in the legend."""
    if placed.look.cumulative:
        yield Layer("ecdf", placed.number, "" if several else "ECDF", observations.ecdf(placed))
    elif placed.look.histogram and (bars := observations.histogram(placed)):
        yield Layer("histogram", placed.number, "" if several else "Histogram", bars)
    if placed.estimate.inner and not ridged:
        yield Layer("strip", placed.number, "" if several else "Data", observations.strip(placed))


def _laws(placed: PlacedFit) -> Iterator[Layer]:
    look, axis, atoms = placed.look, placed.axis, placed.estimate.atoms
    if not look.references and look.truth is None:
        return
    quantiles = np.clip(placed.sample.quantile(np.linspace(0, 1, 201)), *axis.value(placed.window))
    x = np.union1d(axis.value(np.linspace(*placed.window, 601)), quantiles)

    def layer(kind: Kind, number: int, label: str, heights: Floats) -> Layer:
        return Layer(kind, number, label, {"x": axis.place(x), "y": np.where(np.isfinite(heights), heights, np.nan)})

    jumps = sum((share * (x >= value) for value, share in atoms.items()), np.zeros(len(x)))
    for number, name in enumerate(look.references):
        if law := fitted_law(placed.fit.series, name, look.fit, atoms):
            heights = law.share * law.cdf(x) + jumps if look.cumulative else placed.heights(x, law.share * law.pdf(x))
            yield layer("reference", number, law.law.label, heights)
    if look.truth is not None and not look.cumulative:
        yield layer("truth", 0, "True density", placed.heights(x, look.truth(x)))


def _in_rows(scene: Scene, placed: list[PlacedFit]) -> Scene:
    """One height means the same in every row. Each row gets a mark at its median."""
    if tops := [top for curve in scene.curves if (top := scene.highest(curve))]:
        row = max(statistics.median(tops) / RIDGE_RISE, max(tops) / TALLEST_RIDGE)
    else:  # stems do not overlap gracefully, and their labels need room
        row = 1.6 * scene.highest(*scene.of_kind("atoms")) or 1.0
    medians = [
        Layer("median", own.number, "", {"x": own.axis.place([own.percentile(0.5)]), "y": np.array([0.45 * row])})
        for own in placed
    ]
    return replace(scene, layers=[*scene.layers, *medians], row_height=row)
