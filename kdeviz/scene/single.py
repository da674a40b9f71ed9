"""The scene for one of the library's estimates, as the app would draw it."""

from typing import Any

from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.analysis.framing import suits_log_axis
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.scene.layers import scene_of, with_marks
from kdeviz.scene.marks import band_layer
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all
from kdeviz.scene.scene import Scene


def placed_alone(estimate: Estimate, **look: Any) -> tuple[Dataset, list[PlacedFit], Interval]:
    """Left to itself, the axis is logarithmic where that suits the estimate."""
    series = LabelledSample("x", estimate.data)
    dataset = Dataset("x", (series,), quantity=estimate.data.quantity)
    look = look if "log_x" in look else look | {"log_x": suits_log_axis(estimate.data, estimate.frozen)}
    comparison = Comparison(dataset, [Fit(series, estimate)], estimate.h, [])
    return dataset, *place_all(comparison, ChartOptions(as_the_article=True, **look))


def estimate_scene(estimate: Estimate, band: Band | None = None, **look: Any) -> Scene:
    dataset, placed, home = placed_alone(estimate, **look)
    scene = scene_of(dataset, placed, home)
    return scene if band is None else with_marks(scene, placed, [band_layer(placed[0], band, True)], peaks=False)
