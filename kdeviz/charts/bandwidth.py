"""The figures of the Bandwidth tab. Each takes h and x in the units of the main chart's axis."""

from typing import Any

import holoviews as hv
import numpy as np

from kdeviz.analysis.bumps.sizer import SizerMap
from kdeviz.charts.style import GREY, colour
from kdeviz.charts.views import framed, rendered, round_ticks, styled
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.kernels import Kernel
from kdeviz.scene.layers import Axis

FALLING, FLAT, RISING, SPARSE = colour(1), "#B9A8D1", colour(0), "#D9D9D9"
_MARK = {"color": GREY, "line_dash": "dashed", "line_width": 2}


@rendered
def sizer_figure(found: SizerMap, axis: Axis, x_label: str) -> Any:
    x, h = axis.place(found.x), found.h / axis.unit
    half_step, half_ratio = (x[1] - x[0]) / 2, np.sqrt(h[1] / h[0])
    layers = []
    for verdict, (label, fill) in enumerate(
        {"falling": FALLING, "neither": FLAT, "rising": RISING, "few data": SPARSE}.items(), -1
    ):
        edges = np.diff(np.pad(found.verdicts == verdict, ((0, 0), (1, 1))).astype(int))
        (rows, first), (_, stop) = np.nonzero(edges == 1), np.nonzero(edges == -1)
        runs = x[first] - half_step, h[rows] / half_ratio, x[stop - 1] + half_step, h[rows] * half_ratio
        if len(rows):
            layers.append(styled(hv.Rectangles(runs, label=label), color=fill, line_color=fill, show_legend=True))
    current = styled(hv.HLine(h[len(h) // 2]), color="black", line_width=2)
    limits = {"xlim": (x[0], x[-1]), "ylim": (h[0] / half_ratio, h[-1] * half_ratio), "logy": True}
    title = "Which bumps are real? The line is the current h"
    return framed(
        hv.Overlay([*layers, current]),
        title,
        x_label,
        "h",
        legend_position="bottom",
        height=340,
        yticks=round_ticks(h[0], h[-1]),
        **limits,
    )


@rendered
def rules_figure(bandwidths: dict[str, float], current: float) -> Any:
    bars = hv.Bars(list(bandwidths.items())[::-1], "rule", "h")
    overlay = styled(bars, color=colour(0), line_color=None, bar_width=0.6, tools=["hover"]) * styled(
        hv.HLine(current), **_MARK
    )
    top = 1.1 * max(current, *bandwidths.values())
    return framed(
        overlay, "Each rule's h, and the current one", "h", "h", invert_axes=True, xlabel="", ylim=(0, top), height=340
    )


@rendered
def score_figure(h: Floats, scores: Floats, current: float) -> Any:
    curve = styled(hv.Curve((h, scores), "h", "score"), color=colour(0), tools=["hover"])
    limits = min(h[0], current / 1.1), max(h[-1], current * 1.1)
    title = "Cross-validation score, and the current h"
    return framed(
        curve * styled(hv.VLine(current), **_MARK),
        title,
        "h",
        "CV(h)",
        logx=True,
        xlim=limits,
        xticks=round_ticks(*limits),
        height=340,
    )


@rendered
def smoothing_figure(curves: dict[str, tuple[Floats, Floats]], x_range: tuple[float, float], x_label: str) -> Any:
    """The article's Fig. 1."""
    styles = zip((colour(4), colour(0), colour(2)), (1, 2.2, 1.5), strict=True)
    layers = [
        styled(hv.Curve(points, label=label), color=own, line_width=width)
        for (label, points), (own, width) in zip(curves.items(), styles, strict=True)
    ]
    return framed(
        hv.Overlay(layers),
        "Undersmoothed, as it is now, and oversmoothed",
        x_label,
        "density",
        xlim=x_range,
        legend_position="bottom",
        height=340,
    )


@rendered
def kernel_figure(kernel: Kernel) -> Any:
    z = np.linspace(-1.5, 1.5, 601) * kernel.extent
    return framed(styled(hv.Curve((z, kernel(z))), color=colour(0)), "The kernel", "z", "K(z)", height=240)


@rendered
def transform_figure(kernel: Kernel) -> Any:
    t = np.linspace(-16, 16, 601) / kernel.extent
    curve = styled(hv.Curve((t, kernel.transform(t))), color=colour(1))
    return framed(curve, "Its Fourier transform", "t", "transform", height=240)
