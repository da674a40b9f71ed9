"""The figures of the Risk tab, after Kosta (2015), Figs. 5.2 and 5.4."""

from typing import NamedTuple

import holoviews as hv
import numpy as np

from kdeviz.analysis.framing import view_range
from kdeviz.analysis.risk.report import RiskReport
from kdeviz.charts.views import framed, rendered, styled
from kdeviz.scene.scene import GREY, colour

HEIGHT = 380
TAIL_POINTS = 200
MARGIN = 1.2  # times the worst forecast, so that its mark is not on the frame


class Mark(NamedTuple):
    """How a method is drawn. Violations often coincide, so their markers nest."""

    colour: str
    marker: str
    size: int


MARKS = {
    "normal": Mark(colour(2), "x", 9),
    "historical": Mark(colour(4), "square", 8),
    "kernel-quantile": Mark(colour(1), "circle", 5),
}


@rendered
def tail_figure(report: RiskReport, x_label: str, percent: bool) -> hv.Overlay:
    density, risk, unit = report.density, float(report.today["kernel-quantile"]), 100 if percent else 1
    lower, upper = view_range(density)
    lower = min(lower, MARGIN * min(report.today.values()))
    x, shade = np.linspace(lower, risk, TAIL_POINTS), MARKS["kernel-quantile"].colour
    layers = [
        styled(hv.VSpan(unit * lower, unit * risk), color=shade, alpha=0.08, line_alpha=0),
        styled(hv.Area((unit * x, density.pdf(x) / unit)), color=shade, alpha=0.7, line_alpha=0),
        styled(hv.Curve((unit * density.x, density.y / unit)), color=colour(0)),
    ]
    for method, mark in MARKS.items():
        stem = [unit * report.today[method]] * 2, [0, density.y.max() / unit / 2]
        layers.append(styled(hv.Curve(stem, label=method), color=mark.colour, line_width=1.5))
    return framed(
        hv.Overlay(layers),
        f"Today's value at risk, from the last {density.n:,} returns",
        x_label + ", %" * percent + ", at today's volatility" * (report.volatility == "ewma"),
        "density",
        xlim=(unit * lower, unit * upper),
        legend_position="bottom",
        height=HEIGHT,
    )


@rendered
def history_figure(report: RiskReport, percent: bool) -> hv.Overlay:
    unit = 100 if percent else 1
    dates, returns = report.dates, unit * report.tests["normal"].returns
    layers = [styled(hv.Curve((dates, returns)), color=GREY, line_width=0.6)]
    for method, test in report.tests.items():
        mark = MARKS[method]
        hits = hv.Scatter((dates[test.violated], returns[test.violated]), label=method)
        layers.append(styled(hv.Curve((dates, unit * test.forecasts), label=method), color=mark.colour, line_width=1.5))
        layers.append(styled(hits, color=mark.colour, marker=mark.marker, size=mark.size, fill_alpha=0.15))
    title = "Returns, each model's forecast, and its violations"
    x_label = "date" if dates.dtype.kind == "M" else report.row_noun
    return framed(
        hv.Overlay(layers), title, x_label, "return" + ", %" * percent, legend_position="bottom", height=HEIGHT
    )
