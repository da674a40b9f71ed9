"""A whole scene on Matplotlib's axes. What the caller has set or drawn there stays, and the style is theirs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.ticker import NullFormatter, NullLocator, ScalarFormatter

from kdeviz.charts.paper.labels import (
    RoomyNumbers,
    SceneLabels,
    SceneTicks,
    along,
    literal,
    measure_in,
    points_per_pixel,
    positions,
)
from kdeviz.charts.paper.legends import add_legend, labelled, unnamed
from kdeviz.charts.paper.rows import on_the_rows_of, with_names_fitted
from kdeviz.charts.paper.shapes import paint
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.samples.sample import Sample
from kdeviz.scene.axis import Axis, LogAxis, Ticks
from kdeviz.scene.fitting import Room, raised, thinned, with_headroom, with_names
from kdeviz.scene.lettering import wrapped
from kdeviz.scene.marks import CLEARANCE
from kdeviz.scene.scene import Scene
from kdeviz.wording import percent, some_of

OURS = "kdeviz"  # the gid of a title that the caller did not write
LOGARITHMIC = ("log", "symlog", "asinh")
LEFT_AFTER_LAYOUT = 0.85  # of the axes' height, at the least, once a layout has made room for their words


def require_axes(ax: Any) -> None:
    if not isinstance(ax, Axes):
        raise KdevizError(f"ax must be one Matplotlib Axes, such as plt.gca(), not a {type(ax).__name__}.")


def logarithmic_axes(ax: Axes) -> tuple[bool | None, bool | None]:
    """Whether each is so. None for one that is free to become so, as nothing is drawn or set along it."""

    def kind(own: Any, shared: Any, is_free: bool) -> bool | None:
        is_used = not is_free or any(other.has_data() for other in shared.get_siblings(ax))
        return own.get_scale() in LOGARITHMIC or (False if is_used else None)

    return (
        kind(ax.xaxis, ax.get_shared_x_axes(), ax.get_autoscalex_on()),
        kind(ax.yaxis, ax.get_shared_y_axes(), ax.get_autoscaley_on()),
    )


def palette_of(ax: Axes, of_groups: bool) -> list[Any]:
    """The style's colours. One series takes the axes' next, as any plot would; a group has its own place."""
    colours = rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
    if of_groups:
        return colours
    (probe,) = ax.plot([], [], scalex=False, scaley=False)
    probe.remove()
    return [probe.get_color(), *(colour for colour in colours if colour != probe.get_color())]


def draw_scene(scene: Scene, ax: Axes, palette: Sequence[Any], title: str, given: Sequence[str] = ()) -> Axes:
    """The scene's words that were `given` in this call take the place of those that the axes have."""
    is_empty, room = not ax.has_data(), _room(ax)
    rows = on_the_rows_of(getattr(ax.yaxis.get_major_locator(), "rows", None), scene)
    scene, room = with_names_fitted(rows, ax, room)
    for own, axis, ticks in ((ax.xaxis, scene.axis, scene.x_ticks), (ax.yaxis, scene.y_axis, scene.y_ticks)):
        _set_scale(own, LogAxis() if own is ax.yaxis and scene.log_y else axis)
        set_ticks(own, axis, ticks, scene)
    if isinstance(locator := ax.yaxis.get_major_locator(), SceneTicks):
        locator.rows = replace(rows, layers=[])
    scene = _in_view(with_headroom(scene, room), ax)
    scene = thinned(with_names(scene, room) if is_empty else scene, room)
    painted = paint(scene, ax, palette)
    _name(scene, ax, room, title, given)
    if (entries := unnamed(scene, labelled(scene, painted))) and add_legend(scene, ax, room, entries, is_empty):
        if engine := ax.figure.figure.get_layout_engine():  # only now is the exact room worth its time
            engine.execute(ax.figure.figure)
            room = _room(ax, 0.97)
        if taken := add_legend(scene, ax, room, entries, is_empty):
            _in_view(raised(scene, room, *taken), ax)
    return ax


def _room(ax: Axes, share: float = LEFT_AFTER_LAYOUT) -> Room:
    """In a scene's pixels, with the `share` of the height that is sure to stay."""
    width, height = np.array(ax.bbox.size) * 72 / ax.figure.dpi / points_per_pixel()
    measure = measure_in(FontProperties(size=10))
    return Room(width, share * height, lambda text: measure(text) / 10)


def _set_scale(own: Any, axis: Axis | None) -> None:
    if axis is None or axis.is_linear or own.get_scale() != "linear":
        return
    set_scale = getattr(own.axes, f"set_{own.axis_name}scale")
    if not isinstance(axis, LogAxis):
        set_scale("function", functions=(axis.place, axis.value))
    elif axis.knee:
        set_scale("asinh", linear_width=axis.knee)
        own.set_minor_locator(NullLocator())
    else:
        set_scale("log")
    own.set_gid(OURS)


def set_ticks(own: Any, axis: Axis | None, ticks: Ticks | None, scene: Scene) -> None:
    """Those that the caller chose stay, as do those of an axis that they made logarithmic."""
    is_ours = isinstance(own.get_major_locator(), SceneTicks | RoomyNumbers)
    is_usual = own.isDefault_majloc and own.isDefault_majfmt and (own.get_scale() == "linear" or own.get_gid() == OURS)
    if not (is_ours or is_usual):
        return
    if ticks is not None:
        view = scene.x_range if own.axis_name == "x" else scene.y_range
        follows_the_view = axis is not None and ticks == axis.ticks(*view)
        earlier = getattr(own.get_major_locator(), "given", None) if axis else None  # values of other bars
        own.set_major_locator(locator := SceneTicks(axis, None if follows_the_view else (earlier or {}) | ticks))
        own.set_major_formatter(SceneLabels(locator))
        own.set_minor_formatter(NullFormatter())
    elif own.get_scale() == "linear":
        own.set_major_formatter(numbers := ScalarFormatter(useOffset=False))
        numbers.set_powerlimits((-7, 10))
        own.set_major_locator(RoomyNumbers())


def _in_view(scene: Scene, ax: Axes) -> Scene:
    """The scene with the ranges that the axes have once they take it in. They add no margin to its own."""
    x, y = along(scene.axis, scene.x_range), along(scene.y_axis, scene.y_range)
    if ax.get_yscale() == "log" and y[0] <= 0:
        y = np.array([y[1] / 1e4, y[1]])
    frame = ax.add_artist(Artist())
    frame.set_in_layout(False)
    frame.sticky_edges.x[:], frame.sticky_edges.y[:] = x, y
    ax.update_datalim([*zip(x, y, strict=True), (max(x[0], x[1] / 1000), y[1])])  # the last, should it turn logarithmic
    ax.autoscale_view()
    across, up = positions(scene.axis, ax.get_xlim()), positions(scene.y_axis, ax.get_ylim())
    return replace(
        scene,
        x_range=Interval(*across),
        y_range=Interval(*up),
        log_y=scene.log_y or (ax.get_yscale() == "log" and not scene.y_axis),
    )


def _name(scene: Scene, ax: Axes, room: Room, title: str, given: Sequence[str]) -> None:
    """A title of ours goes when a second picture comes, since it is no longer true of the whole."""
    width, height = (points_per_pixel() * length for length in room[:2])
    for name, label, length in (("x_label", ax.xaxis.label, width), ("y_label", ax.yaxis.label, 1.1 * height)):
        if name in given or not label.get_text():
            write_within(label, getattr(scene, name), length)
    titles = [one for one in ax.get_children() if isinstance(one, Text) and one.get_gid() == OURS]
    if "title" in given or not any(ax.get_title(side) for side in ("left", "center", "right")):
        tops = [layer.panel.end + 0.01 for layer in scene.layers if layer.panel and layer.panel.along == "x"]
        text = ax.set_title("", y=max(tops) if max(tops, default=0) > 1 else None)
        text.set_gid(None if "title" in given else OURS)
        write_within(text, title, width)
    elif titles:
        titles[0].set_text("")


def write_within(text: Text, words: str, points: float) -> None:
    text.set_text(literal(wrapped(words, points, measure_in(text.get_fontproperties()), 4)))


def require_positive(samples: Sequence[Sample]) -> None:
    if (largest := max(sample.largest for sample in samples)) <= 0:
        raise KdevizError(
            f"A logarithmic axis shows only positive values, and the largest is {largest:g}. "
            'Use ax.set_xscale("symlog").'
        )


def positive_part(scene: Scene, samples: Sequence[Sample]) -> Scene:
    """A scene whose axis turns linear around 0, for Matplotlib's logarithmic one, which never reaches 0."""
    axis = scene.axis
    if not (isinstance(axis, LogAxis) and axis.knee):
        return scene
    require_positive(samples)
    values = [one.masses.values for one in samples if one.largest > 0]
    least = min(own[own.searchsorted(0, "right")] for own in values)
    start = min(max(float(axis.place(least / CLEARANCE)), scene.x_range.lower), scene.x_range.upper / 2)
    layers = []
    for layer in scene.layers:
        if "x0" in layer.data or layer.kind == "headings":  # it may reach in from the left
            layer = layer._replace(
                data=layer.data | {side: layer.data[side].clip(start) for side in {"x0" if "x0" in layer.data else "x"}}
            )
        data = {name: column[layer.data["x"] > 0] for name, column in layer.data.items()}
        if layer.kind in ("curve", "band"):
            x = axis.value(data["x"])
            data |= {
                name: data[name] * x / np.hypot(x, axis.knee)
                for name in data.keys() - {"x"}
                if scene.heights != "probability"
            }
        layers.append(layer._replace(data=data))
    return replace(scene, layers=layers, x_range=scene.x_range._replace(lower=start))


def note_the_unseen(ax: Axes, samples: Mapping[str, Sample], colour: Any, row: int = 0) -> list[Artist]:
    """The shares that a logarithmic axis has no place for, by the samples' labels."""
    unseen = {label: share for label, one in samples.items() if (share := one.ecdf(np.zeros(1))[0])}
    shares = [percent(share) + f" of {label}" * (len(samples) > 1) for label, share in unseen.items()]
    if not unseen:
        return []
    text = ax.annotate("", (0.01, 0.98 - 0.06 * row), xycoords="axes fraction", va="top", color=colour)
    write_within(text, f"{some_of(shares, 4)} at or below 0", 0.95 * points_per_pixel() * _room(ax).width)
    return [text]
