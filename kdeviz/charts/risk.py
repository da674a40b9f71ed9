"""The figures of the Risk tab, after Kosta (2015), Figs. 5.2 and 5.4."""

from typing import Any

import holoviews as hv
import numpy as np

from kdeviz.analysis.framing import view_range
from kdeviz.analysis.risk.report import RiskReport
from kdeviz.charts.style import GREY, colour
from kdeviz.charts.views import framed, rendered, styled

COLOURS = {"normal": colour(2), "historical": colour(4), "kernel-quantile": colour(1)}
MARKERS = {"normal": ("x", 9), "historical": ("square", 8), "kernel-quantile": ("circle", 5)}


@rendered
def tail_figure(report: RiskReport, x_label: str) -> Any:
    density, risk = report.density, float(report.today["kernel-quantile"])
    lower, upper = view_range(density)
    lower = min(lower, 1.2 * min(report.today.values()))
    x = np.linspace(lower, risk, 200)
    layers = [
        styled(hv.VSpan(lower, risk), color=COLOURS["kernel-quantile"], alpha=0.08, line_alpha=0),
        styled(hv.Area((x, density.pdf(x))), color=COLOURS["kernel-quantile"], alpha=0.7, line_alpha=0),
        styled(hv.Curve((density.x, density.y)), color=colour(0)),
    ]
    for method, own in COLOURS.items():
        mark = ([report.today[method]] * 2, [0, density.y.max() / 2])
        layers.append(styled(hv.Curve(mark, label=method), color=own, line_width=1.5))
    title = f"Today's value at risk, from the last {density.n:,} returns"
    return framed(
        hv.Overlay(layers), title, x_label, "density", xlim=(lower, upper), legend_position="bottom", height=380
    )


@rendered
def history_figure(report: RiskReport) -> Any:
    dates, returns = report.dates, report.tests["normal"].returns
    layers = [styled(hv.Curve((dates, returns)), color=GREY, line_width=0.6)]
    for method in COLOURS:
        test = report.tests[method]
        marker, size = MARKERS[method]
        hits = hv.Scatter((dates[test.violated], returns[test.violated]), label=method)
        layers.append(styled(hv.Curve((dates, test.forecasts), label=method), color=COLOURS[method], line_width=1.5))
        layers.append(styled(hits, color=COLOURS[method], marker=marker, size=size, fill_alpha=0.15))
    title = "Returns, each model's forecast, and its violations"
    x_label = "date" if dates.dtype.kind == "M" else "day"
    return framed(hv.Overlay(layers), title, x_label, "return", legend_position="bottom", height=380)
