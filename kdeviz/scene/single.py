"""The scene for one of the library's estimates, as the app would draw it."""

from dataclasses import replace

import numpy as np

from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.analysis.framing import suits_log_axis
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.scene.layers import build_scene, with_bands
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import PlacedFit, place_all
from kdeviz.scene.scene import Scene


def placed_estimate(estimate: Estimate) -> PlacedFit:
    return place_all(*_alone(estimate, None))[0][0]


def _alone(estimate: Estimate, log_x: bool | None) -> tuple[Comparison, ChartOptions]:
    """Left to itself, the axis is logarithmic where that suits the estimate."""
    series = LabelledSample("x", estimate.data)
    dataset = Dataset("x", (series,), quantity=estimate.data.quantity)
    log_x = suits_log_axis(estimate.data, estimate.frozen) if log_x is None else log_x
    look = ChartOptions(as_the_article=True, log_x=log_x)
    return Comparison(dataset, [Fit(series, estimate)], estimate.h, []), look


def estimate_scene(estimate: Estimate, band: Band | None = None, log_x: bool | None = None) -> Scene:
    comparison, look = _alone(estimate, log_x)
    scene = build_scene(comparison, look)
    if band is None:
        return scene
    order = np.argsort(band.x, axis=None)  # it may have been asked for at points in any order
    ascending = {name: getattr(band, name).ravel()[order] for name in ("x", "lower", "upper")}
    return with_bands(scene, comparison, look, [replace(band, **ascending)])
