"""From a dataset and a snapshot of the settings to all that the Density tab shows. Safe to run on any thread."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

from kdeviz.analysis.comparison import Comparison, compare
from kdeviz.analysis.laws import LAWS, fitted_law
from kdeviz.api import Density
from kdeviz.data.datasets import Dataset, Request
from kdeviz.data.roles import looks_like_prices
from kdeviz.errors import KdevizError
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.model.options import Selection
from kdeviz.model.sources import Source
from kdeviz.model.state import names_of
from kdeviz.scene.layers import ChartOptions, Scene, build_scene, curve_points, with_bands, with_curves

RESAMPLED = ("bootstrap", "simultaneous")
SEED = 0
FINEST_RESAMPLED = 1 / 100  # of Silverman's h; below it the bootstrap would have to resample single values


@dataclass(frozen=True, eq=False)
class Drawing:
    source: Source
    values: dict[str, Any]  # the settings it was made with
    comparison: Comparison
    look: ChartOptions
    scene: Scene
    notes: list[str]
    still: bool = False  # the axes are to stay where they are
    final: bool = False  # the slow extras are in
    seconds: float = math.inf  # that the curves took to follow the slider

    @property
    def density(self) -> Any:
        return self.comparison.fits[0].estimate

    @property
    def of_prices(self) -> bool:
        dataset, series = self.comparison.dataset, self.comparison.fits[0].series
        untouched = dataset.table is not None and dataset.request.transform == "none"
        return untouched and series.column is not None and looks_like_prices(dataset.table, series.column)


def request_of(values: dict[str, Any]) -> Request:
    return Request(**{name: values[name] for name in names_of(Selection)})


def fit(dataset: Dataset, values: dict[str, Any]) -> Comparison:
    return compare(dataset, {name: values[name] for name in SETTING_NAMES}, values["shared"], Density)


def draw(source: Source, dataset: Dataset, values: dict[str, Any]) -> Drawing:
    """Everything but the bands."""
    comparison, look = fit(dataset, values), _look(source, dataset, values)
    missing = [name for name in look.references if not fitted_law(comparison.fits[0].series, name, look.fit)]
    notes = [
        f"The fitted {LAWS[name].label} law cannot hold all of these values, so it is not drawn." for name in missing
    ]
    resolution = max(fit.estimate.data.rows.resolution for fit in comparison.fits)
    if look.zoom and look.zoom[1] - look.zoom[0] < 100 * resolution:
        notes.append(
            f"This zoom nears the resolution of the summary of the data ({resolution:.3g}): finer detail is lost."
        )
    scene = build_scene(comparison, look)
    return Drawing(source, values, comparison, look, scene, [*source.attribute("notes"), *comparison.notes, *notes])


def follow(before: Drawing, values: dict[str, Any]) -> Drawing:
    """A new bandwidth in the middle of a drag: only the curves, and with no adaptive step."""
    start = time.thread_time()
    comparison = fit(before.comparison.dataset, values | {"adaptive": 0})
    scene = with_curves(before.scene, comparison, before.look)
    seconds = time.thread_time() - start
    return replace(before, values=values, comparison=comparison, scene=scene, still=True, final=False, seconds=seconds)


def finish(before: Drawing, still: bool) -> Drawing:
    """What waits until the hand rests."""
    values = before.values
    drawing = draw(before.source, before.comparison.dataset, values) if before.still else before
    scene, notes = drawing.scene, drawing.notes
    if still:
        scene = with_curves(before.scene, drawing.comparison, drawing.look)
    if values["band"] != "none" and not drawing.look.cumulative:
        try:
            points = curve_points(scene, drawing.comparison, drawing.look)
            bands = [_band(fit.estimate, x, values) for fit, x in zip(drawing.comparison.fits, points, strict=True)]
            scene = with_bands(scene, drawing.comparison, drawing.look, bands)
        except KdevizError as error:
            notes = [*notes, f"No band is drawn. {error}"]
    return replace(drawing, scene=scene, notes=notes, still=still, final=True)


def is_slow(values: dict[str, Any]) -> bool:
    return bool(values["adaptive"]) or values["band"] != "none"


def _band(estimate: Any, x: Any, values: dict[str, Any]) -> Any:
    narrow = estimate.h < FINEST_RESAMPLED * silverman(estimate.data) * estimate.kernel.equivalent
    if values["band"] in RESAMPLED and narrow and len(estimate.data.masses) > 20_000:
        raise KdevizError("h is too small to resample so many values in good time. Raise h or use the exact band.")
    return estimate.band(
        values["level"], values["band"], values["undersmooth"], x, SEED, replicates=values["replicates"]
    )


def _look(source: Source, dataset: Dataset, values: dict[str, Any]) -> ChartOptions:
    as_made = dataset.request.transform == "none" and dataset.request.weights is None and dataset.request.last is None
    shared = {name: values[name] for name in ("log_y", "histogram", "references", "fit", "zoom", "whole", "hidden")}
    return ChartOptions(
        values["units"] == "standardized", values["view"] == "cdf", truth=source.truth if as_made else None, **shared
    )
