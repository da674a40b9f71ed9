"""The curves at a range of bandwidths, worked out beforehand for a page that has no Python behind it."""

import numpy as np

from kdeviz.analysis.comparison import Comparison, Fit
from kdeviz.scene.layers import ChartOptions, Scene, with_curves

RUNGS = 37  # a sixth of an octave apart, from an eighth to eight times h


def ladder(scene: Scene, comparison: Comparison, look: ChartOptions) -> list[Scene]:
    """A scene for each rung. The middle one is the scene given."""

    def rung(factor: float) -> Scene:
        fits = [Fit(series, fit.refit(bandwidth=fit.h * factor, adjust=1.0)) for series, fit in comparison.fits]
        return with_curves(scene, comparison._replace(fits=fits), look)

    return [scene if step == RUNGS // 2 else rung(factor) for step, factor in enumerate(np.geomspace(1 / 8, 8, RUNGS))]
