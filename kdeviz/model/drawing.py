"""From a dataset and a snapshot of the settings to all that the Density tab shows. Safe to run on any thread."""

import time
from dataclasses import dataclass, replace
from typing import cast

from kdeviz.analysis.comparison import Comparison, compare
from kdeviz.analysis.laws import LAWS, fitted_law
from kdeviz.api import Density
from kdeviz.data.datasets import Dataset
from kdeviz.data.roles import looks_like_prices
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.model.sources import Source
from kdeviz.model.state import Snapshot
from kdeviz.scene.layers import ChartOptions, Scene, build_scene, curve_points, with_bands

RESAMPLED = ("bootstrap", "simultaneous")
SEED = 0
FINEST_RESAMPLED = 1 / 100  # of Silverman's h; below it the bootstrap would have to resample single values


@dataclass(frozen=True, eq=False)
class Drawing:
    source: Source
    values: Snapshot  # the settings it was made with
    comparison: Comparison
    look: ChartOptions
    scene: Scene
    notes: list[str]
    seconds: float  # that the curves took

    @property
    def dataset(self) -> Dataset:
        return self.comparison.dataset

    @property
    def density(self) -> Density:
        return cast(Density, self.comparison.fits[0].estimate)

    @property
    def of_prices(self) -> bool:
        dataset, series = self.comparison.dataset, self.comparison.fits[0].series
        untouched = dataset.table is not None and dataset.request.transform == "none"
        return untouched and series.column is not None and looks_like_prices(dataset.table, series.column)


def fit(dataset: Dataset, values: Snapshot) -> Comparison:
    return compare(dataset, values.estimator, values["shared"], Density)


def draw(source: Source, dataset: Dataset, values: Snapshot) -> Drawing:
    """Everything but the bands."""
    start = time.thread_time()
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
    notes = [*source.attribute("notes"), *comparison.notes, *notes]
    return Drawing(source, values, comparison, look, scene, notes, time.thread_time() - start)


def finish(drawing: Drawing) -> Drawing:
    """What waits until the hand rests."""
    values, scene, notes = drawing.values, drawing.scene, drawing.notes
    if values["band"] != "none" and not drawing.look.cumulative:
        try:
            points = curve_points(scene, drawing.comparison, drawing.look)
            bands = [_band(fit.estimate, x, values) for fit, x in zip(drawing.comparison.fits, points, strict=True)]
            scene = with_bands(scene, drawing.comparison, drawing.look, bands)
        except KdevizError as error:
            notes = [*notes, f"No band is drawn. {error}"]
    return replace(drawing, scene=scene, notes=notes)


def is_slow(values: Snapshot) -> bool:
    return bool(values["adaptive"]) or values["band"] != "none"


def _band(estimate: Estimate, x: Floats, values: Snapshot) -> Band:
    narrow = estimate.h < FINEST_RESAMPLED * silverman(estimate.data) * estimate.kernel.equivalent
    if values["band"] in RESAMPLED and narrow and len(estimate.data.masses) > 20_000:
        raise KdevizError("h is too small to resample so many values in good time. Raise h or use the exact band.")
    return estimate.band(
        values["level"], values["band"], values["undersmooth"], x, SEED, replicates=values["replicates"]
    )


def _look(source: Source, dataset: Dataset, values: Snapshot) -> ChartOptions:
    as_made = dataset.request.transform == "none" and dataset.request.weights is None and dataset.request.last is None
    shared = {name: values[name] for name in ("log_y", "histogram", "references", "fit", "zoom", "whole", "hidden")}
    return ChartOptions(
        values["units"] == "standardized", values["view"] == "cdf", truth=source.truth if as_made else None, **shared
    )
