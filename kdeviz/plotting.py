"""`kdeviz.plot`: any view of the app in one call, with no screen."""

from typing import TYPE_CHECKING, Any

from kdeviz.api import Density
from kdeviz.charts.chart import Chart, scene_chart
from kdeviz.charts.paper import draw_scene, logarithmic_axes
from kdeviz.errors import KdevizError
from kdeviz.model.state import State
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.pipeline.settings import READING
from kdeviz.pipeline.sources import given_source
from kdeviz.pipeline.two_columns import two_columns
from kdeviz.scene.two_columns.shapes import paired_scene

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
    if ax is not None and not hasattr(ax, "fill_between"):
        raise KdevizError(f"ax must be one Matplotlib Axes, such as plt.gca(), not a {type(ax).__name__}.")
    settings = settings if column is None else {"column": str(column), **settings}
    source, state = given_source(table, {name: settings.get(name) for name in READING}), State()
    state.update(**opening_values(source, settings))  # which checks each name and value
    values = state.snapshot()
    if values["against"] is not None or values["tab"] == "two-columns":
        found = two_columns(source, values, settings.get("auto", True), logarithmic_axes(ax))
        scene = paired_scene(found, values["title"])
        return scene_chart(scene) if ax is None else draw_scene(scene, ax)
    drawing = run(source, values, left_to_choose(values, settings))
    if ax is not None:
        return draw_scene(drawing.scene, ax, drawing.scene.title)
    chart = scene_chart(drawing.scene)
    chart.estimates = {series.label: Density(estimate) for series, estimate in drawing.comparison.fits}
    return chart
