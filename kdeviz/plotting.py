"""`kdeviz.plot`: any view of the app in one call, with no screen."""

from typing import TYPE_CHECKING, Any

from kdeviz.api import Density
from kdeviz.charts.chart import Chart, scene_chart
from kdeviz.errors import KdevizError
from kdeviz.model.automatic import CHOOSABLE, prepare_and_choose
from kdeviz.model.drawing import Drawing, draw
from kdeviz.model.opening import opening_values
from kdeviz.model.pipeline.finishing import finish
from kdeviz.model.sources import given_source
from kdeviz.model.state import READING, State

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(table: Any, column: Any = None, *, ax: "Axes | None" = None, **settings: Any) -> "Chart | Axes":
    """The chart that `Explorer(table, column, **settings)` shows: a `Chart` or, given Matplotlib axes, those.

    Unless `layout` is given, many groups are drawn as a ridgeline. The chart's `estimates` are its curves, by label.

    >>> chart = plot("example:penguins", "body_mass_g", group="species", auto=True)
    >>> {label: d.n for label, d in chart.estimates.items()}
    {'Adelie': 151, 'Chinstrap': 68, 'Gentoo': 123}
    """
    if ax is not None and not hasattr(ax, "fill_between"):
        raise KdevizError(f"ax must be one Matplotlib Axes, such as plt.gca(), not a {type(ax).__name__}.")
    drawing = _drawing(table, settings if column is None else {"column": str(column), **settings})
    if ax is None:
        chart = scene_chart(drawing.scene)
        chart.estimates = {series.label: Density(estimate) for series, estimate in drawing.comparison.fits}
        return chart
    from kdeviz.charts.paper import draw_scene, literal

    draw_scene(drawing.scene, ax)
    ax.set_title(literal(drawing.scene.title))
    return ax


def _drawing(table: Any, settings: dict[str, Any]) -> Drawing:
    source, state = given_source(table, {name: settings.get(name) for name in READING}), State()
    state.update(**opening_values(source, settings))  # which checks each name and value
    wanted = set(CHOOSABLE if state["auto"] else ()) | ({"layout"} if state["group"] else set())
    values = state.snapshot()
    prepared = prepare_and_choose(source, values, frozenset(wanted - settings.keys()))
    return finish(draw(source, prepared.dataset, values.but(**prepared.settings)))
