"""One estimate among a caller's other Matplotlib artists: one entry in a legend, and no hold on the axes' limits."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from kdeviz.charts.paper import along, fitting_labels, literal, paint
from kdeviz.errors import KdevizError
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.scene.axis import LogAxis
from kdeviz.scene.marks import CLEARANCE
from kdeviz.scene.scene import Scene
from kdeviz.scene.single import estimate_scene
from kdeviz.wording import percent

UNLISTED = "_nolegend_"  # the one label that `ax.legend(["a", "b"])` passes over


def plot_estimate(estimate: Estimate, band: Band | None, ax: Axes, label: str | None, color: Any) -> Axes:
    """With no colour given, it takes the next of the axes' cycle."""
    if not isinstance(ax, Axes):
        raise KdevizError(f"ax must be one Matplotlib Axes, such as plt.gca(), not a {type(ax).__name__}.")
    if ax.get_xscale() == "log" and estimate.data.largest <= 0:
        raise KdevizError(
            f"A logarithmic axis shows only positive values, and the largest is {estimate.data.largest:g}. "
            'Use ax.set_xscale("symlog").'
        )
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
        scene = estimate_scene(
            self._estimate, self._band, log_x=scale in ("log", "symlog", "asinh"), colour=self.get_color()
        )
        scene = _positive_part(scene, self._estimate) if scale == "log" else scene
        before, limits = set(ax.get_children()), (ax.dataLim, ax.ignore_existing_data_limits)
        ax.dataLim = copy.deepcopy(ax.dataLim)  # or the curve's farthest tail would set the view
        paint(scene, ax)
        if scale == "log" and (unseen := float(self._estimate.data.ecdf(np.zeros(1))[0])):
            row = sum(isinstance(line, _Curve) for line in ax.lines[: list(ax.lines).index(self)])
            where = 0.01, 0.98 - 0.06 * row
            ax.annotate(
                f"{percent(unseen)} at or below 0", where, xycoords="axes fraction", va="top", color=self.get_color()
            )
        ax.dataLim, ax.ignore_existing_data_limits = limits
        self._adopt([artist for artist in ax.get_children() if artist not in before])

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
                artist.set_label(UNLISTED)
                self.others.append(artist)
        if self._estimate.inner is None:
            self.set_label(UNLISTED)
            next(bars for bars in self.others if isinstance(bars, PolyCollection)).set_label(self._given_label)

    def _name_the_axes(self, ax: Axes, scene: Scene) -> None:
        """Titles that the caller gave are kept."""
        if scene.x_ticks is not None and scene.axis.is_linear and (scene.axis.quantity.kind != "number" or not scene.h):
            ax.set_xticks(list(scene.x_ticks), fitting_labels(scene, scene.x_ticks))  # dates, times, or a few values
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


def _positive_part(scene: Scene, estimate: Estimate) -> Scene:
    """A scene whose axis turns linear around 0, for Matplotlib's logarithmic one, which never reaches 0."""
    axis = scene.axis
    if not (isinstance(axis, LogAxis) and axis.knee):
        return scene
    layers = []
    for layer in scene.layers:
        data = {name: column[layer.data["x"] > 0] for name, column in layer.data.items()}
        if layer.kind in ("curve", "band"):
            x = axis.value(data["x"])
            data |= {name: data[name] * x / np.hypot(x, axis.knee) for name in data.keys() - {"x"}}
        layers.append(layer._replace(data=data))
    values = estimate.data.masses.values
    start = max(float(axis.place(values[values.searchsorted(0, "right")] / CLEARANCE)), scene.x_range.lower)
    return replace(scene, layers=layers, x_range=scene.x_range._replace(lower=min(start, scene.x_range.upper / 2)))
