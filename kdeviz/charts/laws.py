"""The sample's quantiles against a law's."""

import holoviews as hv

from kdeviz.charts.views import framed, rendered, styled
from kdeviz.estimation.arrays import Floats
from kdeviz.scene.scene import GREY, colour


@rendered
def quantile_figure(theory: Floats, observed: Floats, law: str) -> hv.Overlay:
    ends = [theory[0], theory[-1]]
    diagonal = styled(hv.Curve((ends, ends), "law", "sample"), color=GREY, line_dash="dashed", line_width=1)
    points = styled(hv.Scatter((theory, observed), "law", "sample"), color=colour(0), size=4, alpha=0.6)
    return framed(
        diagonal * points, f"Values against a {law} distribution (Q-Q plot)", "expected", "observed", padding=0.04
    )
