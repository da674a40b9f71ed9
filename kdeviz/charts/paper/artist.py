"""One estimate among a caller's other Matplotlib artists: one entry in a legend, and no hold on the axes' limits."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from kdeviz.charts.paper.axes import (
    LOGARITHMIC,
    note_the_unseen,
    positive_part,
    require_axes,
    require_positive,
    set_ticks,
)
from kdeviz.charts.paper.labels import along, literal
from kdeviz.charts.paper.shapes import UNLISTED, paint
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.scene.scene import Scene
from kdeviz.scene.single import estimate_scene


def plot_estimate(estimate: Estimate, band: Band | None, ax: Axes, label: str | None, color: Any) -> Axes:
    """With no colour given, it takes the next of the axes' cycle."""
    require_axes(ax)
    if ax.get_xscale() == "log":
        require_positive([estimate.data])
    (probe,) = ax.plot([], [], color=color, label=label)
    probe.remove()
    curve = _Curve(estimate, band, color=probe.get_color(), label=probe.get_label(), lw=1.7)
    ax.add_artist(curve)
    curve.paint(ax)
    ax.update_datalim(curve.frame)
    ax.autoscale_view()
    ax.callbacks.connect("xlim_changed", curve.follow_the_scale)
    return ax


class _Curve(Line2D):
    """The line, with the artists that go with it. On a logarithmic x axis its height is for each factor of ten."""

    def __init__(self, estimate: Estimate, band: Band | None, **style: Any) -> None:
        super().__init__([], [], **style)
        self.sticky_edges.y.append(0.0)
        self._estimate, self._band, self._given_label = estimate, band, self.get_label()
        self._painted_for, self._y_label = "", ""
        self.others: list[Artist] = []
        self.frame = np.zeros((0, 2))  # the corners of what should be in view

    def remove(self) -> None:
        self._clear()
        super().remove()

    def _clear(self) -> None:
        for artist in self.others:
            if artist.axes:
                artist.remove()
        self.others = []

    def paint(self, ax: Axes) -> None:
        self._clear()
        self._painted_for = scale = ax.get_xscale()
        scene, samples = estimate_scene(self._estimate, self._band, log_x=scale in LOGARITHMIC), [self._estimate.data]
        scene = positive_part(scene, samples) if scale == "log" else scene
        painted = [artist for _, artist in paint(scene, ax, [self.get_color()])]
        if scale == "log":
            row = sum(isinstance(line, _Curve) for line in ax.lines[: list(ax.lines).index(self)])
            painted += note_the_unseen(ax, {"": samples[0]}, self.get_color(), row)
        self._adopt(painted)

        x_range, (bottom, top) = along(scene.axis, scene.x_range), scene.y_range
        margin = 1 + (ax.margins() or (0, 0))[1]
        self.frame = np.column_stack((x_range, [bottom if ax.get_yscale() == "linear" else top / 1e4, top / margin]))
        self._name_the_axes(ax, scene)

    def _adopt(self, painted: list[Artist]) -> None:
        """This line takes the place of the painted one. With no curve, the bars stand in the legend."""
        for artist in painted:
            if isinstance(artist, Line2D):
                self.set_data(*artist.get_data())
                artist.remove()
            else:
                self.others.append(artist)
        if self._estimate.inner is None:
            self.set_label(UNLISTED)
            next(bars for bars in self.others if isinstance(bars, PolyCollection)).set_label(self._given_label)

    def _name_the_axes(self, ax: Axes, scene: Scene) -> None:
        """Titles that the caller gave are kept."""
        if scene.axis.is_linear:
            set_ticks(ax.xaxis, scene.axis, scene.x_ticks, scene)
        ax.set_xlabel(ax.get_xlabel() or scene.x_label)
        if ax.get_ylabel() in ("", self._y_label):
            ax.set_ylabel(literal(scene.y_label))
        self._y_label = literal(scene.y_label)

    def follow_the_scale(self, ax: Axes) -> None:
        """Matplotlib announces no change of scale, but sets the limits anew after one."""
        if self.axes is None or ax.get_xscale() == self._painted_for:
            return
        curves = [line for line in ax.lines if isinstance(line, _Curve)]
        for curve in curves:
            curve._painted_for = ax.get_xscale()  # painting sets limits too, and must not start this again
        for curve in curves:
            if ax.get_xscale() != "log" or curve._estimate.data.largest > 0:
                curve.paint(ax)
        _measure_again(ax, curves)


def _measure_again(ax: Axes, curves: list[_Curve]) -> None:
    """The axes' data limits, with each curve counted by its frame."""
    ours = [artist for curve in curves for artist in (curve, *curve.others) if artist.get_visible()]
    for artist in ours:
        artist.set_visible(False)
    ax.relim(visible_only=True)
    boxes = [each.get_datalim(ax.transData).get_points() for each in ax.collections if each.get_visible()]
    for artist in ours:
        artist.set_visible(True)
    ax.update_datalim(np.concatenate([*boxes, *(curve.frame for curve in curves)]))
    ax.autoscale_view()
