"""`kdeviz.plot`: any view of the app in one call, with no screen."""

from typing import TYPE_CHECKING, Any

from kdeviz.api import Density
from kdeviz.charts.chart import Chart, scene_chart
from kdeviz.estimation.samples.sample import Sample
from kdeviz.model.state import State
from kdeviz.pipeline.finishing import marked
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.pipeline.settings import READING, Snapshot
from kdeviz.pipeline.sources import given_source
from kdeviz.pipeline.two_columns import paired_picture, two_columns
from kdeviz.scene.scene import WORDS, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(table: Any, column: Any = None, *, ax: "Axes | None" = None, **settings: Any) -> "Chart | Axes":
    """The chart that `Explorer(table, column, **settings)` shows: a `Chart` or, given Matplotlib axes, those.

    Unless `layout` is given, many groups are drawn as a ridgeline. The chart's `estimates` are its curves, by label.
    With `against`, it is the chart of the Two columns tab, which is automatic unless `auto=False`.

    >>> chart = plot("example:penguins", "body_mass_g", group="species", auto=True)
    >>> {label: d.n for label, d in chart.estimates.items()}
    {'Adelie': 151, 'Chinstrap': 68, 'Gentoo': 123}
    """
    settings = settings if column is None else {"column": str(column), **settings}
    log_axes = (None, None) if ax is None else _scales_of(ax)
    source, state = given_source(table, {name: settings.get(name) for name in READING}), State()
    state.update(**opening_values(source, settings))  # which checks each name and value
    values = state.snapshot()
    if values["against"] is not None or values["tab"] == "two-columns":
        found = two_columns(source, values, settings.get("auto", True), log_axes)
        scene = paired_picture(found, values)
        title = scene.title if values["title"] is not None else scene.subtitle
        return scene_chart(scene) if ax is None else _on_axes(scene, ax, values, title, len(found.series) > 1, {})
    if log_axes[0] is not None and "log_x" not in settings:
        settings, values = settings | {"log_x": log_axes[0]}, values.but(log_x=log_axes[0])
    drawing = marked(run(source, values, left_to_choose(values, settings), finished=False)).drawing
    if ax is not None:
        samples = {own.fit.series.label: own.sample for own in drawing.placed}
        return _on_axes(drawing.scene, ax, values, drawing.scene.title, values.has_several, samples)
    chart = scene_chart(drawing.scene)
    chart.estimates = {series.label: Density(estimate) for series, estimate in drawing.comparison.fits}
    return chart


def _scales_of(ax: "Axes") -> tuple[bool | None, bool | None]:
    from kdeviz.charts.paper.axes import logarithmic_axes, require_axes

    require_axes(ax)
    return logarithmic_axes(ax)


def _on_axes(
    scene: Scene, ax: "Axes", values: Snapshot, title: str, of_groups: bool, samples: dict[str, Sample]
) -> "Axes":
    from kdeviz.charts.paper.axes import draw_scene, note_the_unseen, palette_of, positive_part

    lacks_zero = ax.get_xscale() == "log" and samples and not scene.axis.is_linear
    scene, palette = positive_part(scene, [*samples.values()]) if lacks_zero else scene, palette_of(ax, of_groups)
    draw_scene(scene, ax, palette, title, [name for name in WORDS if values[name] is not None])
    if lacks_zero:
        note_the_unseen(ax, samples, None if of_groups else palette[0])
    return ax
