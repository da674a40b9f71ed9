"""The figures of the Simulation tab, after Kosta (2015), Figs. 4.1 to 4.4 and 4.6."""

from collections.abc import Iterator
from typing import Any

import holoviews as hv
import numpy as np

from kdeviz.analysis.simulation.study import Study, curve_points
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.charts.views import framed, rendered, round_ticks, styled
from kdeviz.scene.scene import GREY, colour

DASHES = ("solid", "dashed", "dotted", "dotdash")


@rendered
def mise_figure(study: Study) -> Any:
    layers = []
    for label, rows, style in _estimators(study):
        points = rows.n.to_numpy(), rows.mise.to_numpy()
        errors = hv.Segments(
            (rows.n, np.maximum(rows.mise - 2 * rows.se, rows.mise / 4), rows.n, rows.mise + 2 * rows.se)
        )
        layers.append(styled(hv.Curve(points, label=label), **style))
        layers += [styled(hv.Scatter(points), color=style["color"], size=5), styled(errors, color=style["color"])]
    table = study.table
    span = np.maximum(table.mise - 2 * table.se, table.mise / 4).min() / 1.1, (table.mise + 2 * table.se).max() * 1.1
    limits = {"xlim": (table.n.min() / 1.2, table.n.max() * 1.2), "ylim": span, "yticks": round_ticks(*span)}
    limits |= {"xticks": table.n.unique().tolist(), "legend_position": "bottom_left"}
    title = "MISE, with two standard errors either side"
    return framed(hv.Overlay(layers), title, "n", "MISE", logx=True, logy=True, height=360, **limits)


@rendered
def mean_figure(study: Study) -> Any:
    name = study.table.density.iloc[0]
    x = curve_points(name)
    layers = [styled(hv.Area((x, TARGETS[name].pdf(x)), label="true density"), color=GREY, alpha=0.25, line_alpha=0)]
    for label, rows, style in _estimators(study):
        layers.append(styled(hv.Curve((x, study.curves[rows.n.idxmax()]), label=label), **style))
    title = f"The mean estimate at n = {study.table.n.max():,}, over the true density in grey"
    return framed(hv.Overlay(layers), title, "x", "density", height=360, show_legend=False)


def _estimators(study: Study) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """A colour for each kernel and a dash for each rule."""
    kernels, rules = list(study.table.kernel.unique()), list(study.table.bandwidth.unique())
    for (kernel, rule), rows in study.table.groupby(["kernel", "bandwidth"], sort=False):
        style = {"color": colour(kernels.index(kernel)), "line_dash": DASHES[rules.index(rule) % len(DASHES)]}
        yield f"{kernel}, {rule}", rows.sort_values("n"), {**style, "line_width": 1.6}
