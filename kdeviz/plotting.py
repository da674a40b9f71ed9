"""`kdeviz.plot`: any view of the app in one call, with no screen."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from kdeviz.api import Density
from kdeviz.charts.chart import Chart, scene_chart
from kdeviz.errors import KdevizError
from kdeviz.model.automatic import CHOOSABLE, prepare_and_choose
from kdeviz.model.drawing import Drawing, draw
from kdeviz.model.opening import opening_values
from kdeviz.model.other_columns.pairing import paired_scene
from kdeviz.model.pipeline.finishing import finish
from kdeviz.model.sources import Source, given_source
from kdeviz.model.state import READING, Snapshot, State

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
    if state["against"] is not None or state["tab"] == "two-columns":
        return _two_columns(source, state.snapshot(), settings.get("auto", True), ax)
    drawing = _drawing(source, state.snapshot(), settings)
    if ax is None:
        chart = scene_chart(drawing.scene)
        chart.estimates = {series.label: Density(estimate) for series, estimate in drawing.comparison.fits}
        return chart
    from kdeviz.charts.paper import draw_scene, literal

    draw_scene(drawing.scene, ax)
    ax.set_title(literal(drawing.scene.title))
    return ax


def _drawing(source: Source, values: Snapshot, given: Collection[str]) -> Drawing:
    wanted = set(CHOOSABLE if values["auto"] else ()) | ({"layout"} if values["group"] else set())
    prepared = prepare_and_choose(source, values, frozenset(wanted.difference(given)))
    return finish(draw(source, prepared.dataset, values.but(**prepared.settings)))


def _two_columns(source: Source, values: Snapshot, auto: bool, ax: "Axes | None") -> "Chart | Axes":
    if ax is None:
        from kdeviz.charts.joint.chart import JointChart

        chart = JointChart(paired_scene(source, values, auto))
        chart.title = values["title"] or chart.title
        return chart
    from kdeviz.charts.joint.paper import draw_joint, logarithmic_axes

    draw_joint(paired_scene(source, values, auto, logarithmic_axes(ax)), ax)
    return ax
