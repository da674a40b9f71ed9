"""The figures of the Bandwidth tab. Those over x have the main chart's axis."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from kdeviz.analysis.bumps import sizer
from kdeviz.charts.views import framed, rendered, round_ticks, styled
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.kernels import Kernel
from kdeviz.scene.scene import GREY, Scene, colour

VERDICTS = {
    sizer.RISING: ("rising", colour(0)),
    sizer.FALLING: ("falling", colour(1)),
    sizer.FLAT: ("neither", "#B9A8D1"),
    sizer.UNKNOWN: ("too fine", "#D9D9D9"),
}
HEIGHT = 340
_MARK = {"color": GREY, "line_dash": "dashed", "line_width": 2}


class Widths(NamedTuple):
    """How h is shown."""

    current: float  # as the estimate has it
    unit: float  # by which every h is divided
    label: str


@rendered
def sizer_figure(found: sizer.SizerMap, peaks: Sequence[float], scene: Scene, widths: Widths) -> Any:
    x, h = scene.axis.place(found.x), found.h / widths.unit
    half_step, half_ratio = (x[-1] - x[0]) / (len(x) - 1) / 2, np.sqrt(h[1] / h[0])
    layers = []
    for verdict, (label, fill) in VERDICTS.items():
        edges = np.diff(np.pad(found.verdicts == verdict, ((0, 0), (1, 1))).astype(int))
        (rows, first), (_, stop) = np.nonzero(edges == 1), np.nonzero(edges == -1)
        runs = x[first] - half_step, h[rows] / half_ratio, x[stop - 1] + half_step, h[rows] * half_ratio
        if len(rows):
            layers.append(styled(hv.Rectangles(runs, label=label), color=fill, line_color=fill, show_legend=True))
    current = widths.current / widths.unit
    layers.append(styled(hv.HLine(current), color="black", line_width=2))
    if peaks:
        places = np.clip(scene.axis.place(peaks), x[0], x[-1])
        dots = hv.Scatter((places, np.full(len(peaks), current)))
        layers.append(styled(dots, color="white", line_color="black", size=10))
    return framed(
        hv.Overlay(layers),
        "Which bumps are real? Dots: peaks. Line: this h",
        scene.x_label,
        widths.label,
        legend_position="bottom",
        height=HEIGHT,
        logy=True,
        ylim=(h[0] / half_ratio, h[-1] * half_ratio),
        yticks=round_ticks(h[0], h[-1]),
        **_along(scene, x[0] - half_step, x[-1] + half_step),
    )


@rendered
def rules_figure(bandwidths: Mapping[str, float], widths: Widths) -> Any:
    bars = hv.Bars([(rule, h / widths.unit) for rule, h in reversed(list(bandwidths.items()))], "rule", "h")
    current = styled(hv.HLine(widths.current / widths.unit), **_MARK)
    return framed(
        styled(bars, color=colour(0), line_color=None, bar_width=0.6, tools=["hover"]) * current,
        "Each rule's h, and the current one",
        widths.label,
        widths.label,
        invert_axes=True,
        xlabel="",
        ylim=(0, 1.1 * max([widths.current, *bandwidths.values()]) / widths.unit),
        height=HEIGHT,
    )


@rendered
def score_figure(trials: Floats, scores: Floats, widths: Widths) -> Any:
    h, current = trials / widths.unit, widths.current / widths.unit
    curve = styled(hv.Curve((h, scores * widths.unit), "h", "score"), color=colour(0), tools=["hover"])
    limits = min(h[0], current / 1.1), max(h[-1], current * 1.1)
    return framed(
        curve * styled(hv.VLine(current), **_MARK),
        "Cross-validation score, and the current h",
        widths.label,
        "CV(h)",
        logx=True,
        xlim=limits,
        xticks=round_ticks(*limits),
        height=HEIGHT,
    )


@rendered
def smoothing_figure(curves: Mapping[str, dict[str, Floats]], scene: Scene) -> Any:
    """The article's Fig. 1."""
    styles = zip((colour(4), colour(0), colour(2)), (1, 2.2, 1.5), strict=True)
    layers = [
        styled(hv.Curve((points["x"], points["y"]), label=label), color=own, line_width=width)
        for (label, points), (own, width) in zip(curves.items(), styles, strict=True)
    ]
    return framed(
        hv.Overlay(layers),
        "Undersmoothed, as it is now, and oversmoothed",
        scene.x_label,
        "density" if scene.axis.is_linear else "density per factor of 10",
        legend_position="bottom",
        height=HEIGHT,
        **_along(scene, *scene.home),
    )


def _along(scene: Scene, lower: float, upper: float) -> dict[str, Any]:
    """The options that give a figure this part of the scene's x axis."""
    ticks = list((scene.axis.ticks(lower, upper) or {}).items())
    return {"xlim": (lower, upper)} | ({"xticks": ticks} if ticks else {})


@rendered
def kernel_figure(kernel: Kernel) -> Any:
    z = np.linspace(-1.5, 1.5, 601) * kernel.extent
    return framed(styled(hv.Curve((z, kernel(z))), color=colour(0)), "The kernel", "z", "K(z)", height=240)


@rendered
def transform_figure(kernel: Kernel) -> Any:
    t = np.linspace(-16, 16, 601) / kernel.extent
    curve = styled(hv.Curve((t, kernel.transform(t))), color=colour(1))
    return framed(curve, "Its Fourier transform", "t", "transform", height=240)
