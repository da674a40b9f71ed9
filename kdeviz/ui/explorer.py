"""The explorer as a component, for a notebook or someone's own Panel layout."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import panel as pn

from kdeviz.api import Density, Estimator
from kdeviz.estimation.parameters import names_of
from kdeviz.model.model import Model
from kdeviz.pipeline.settings import Reading
from kdeviz.pipeline.sources import FIRST, given_source, open_source
from kdeviz.ui import text
from kdeviz.ui.form import Form
from kdeviz.ui.loops import cell_waits, in_notebook, soon
from kdeviz.ui.notebook import scripts
from kdeviz.ui.notebook.marimo import offline_view
from kdeviz.ui.notebook.outbox import with_outbox
from kdeviz.ui.screen import Screen
from kdeviz.ui.sidebar.chart import histogram_control
from kdeviz.ui.sidebar.data import data_controls, reading_controls
from kdeviz.ui.sidebar.estimate import estimate_controls
from kdeviz.ui.sidebar.sidebar import SECTION_CONTROLS
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.density import findings_html, warnings_of
from kdeviz.ui.tabs.details import method_html, question_controls

CHART_HEIGHT = 420  # pixels, in a layout of one's own
_CONTROLS = (
    data_controls,
    estimate_controls,
    *SECTION_CONTROLS.values(),
    histogram_control,
    question_controls,
    reading_controls,
)


class Explorer(pn.viewable.Viewer):
    """A live density estimate with its controls.

    `data` is a list, an array, a Series, a pandas or Polars frame, a Sample, Dask data or a path; without it the
    explorer opens on an example. The settings are those of `Estimator`, and any other that a link can hold.
    """

    def __init__(self, data: Any = None, column: Any = None, **settings: Any) -> None:
        super().__init__()
        if column is not None:
            settings["column"] = str(column)
        if hasattr(data, "divisions") and hasattr(data, "columns") and column is not None:
            data = data[settings.pop("column")]
        if settings.get("against") is not None:
            settings.setdefault("tab", "two-columns")
        reading = {name: settings.get(name) for name in names_of(Reading)}
        self._model = Model()
        source = open_source(FIRST, None, None, {}) if data is None else given_source(data, reading)
        with cell_waits():
            self._model.start(source, settings)

    @property
    def estimator(self) -> Estimator:
        """The live settings: set one, and the chart follows."""
        return self._model.state.estimator

    @property
    def density(self) -> Density:
        """The estimate for the settings as they are now, or the last good one. Of several curves, the first."""
        return Density(self._model.current(bands=False).density)

    @cached_property
    def widgets(self) -> Mapping[str, Any]:
        """Panel widgets for a layout of one's own, by setting. Each hides itself while it does not apply."""
        _prepare_notebook()
        form = Form(self._model, plain=True)
        for controls in _CONTROLS:
            controls(form)
        return MappingProxyType({name: with_outbox(widget) for name, widget in form.widgets.items()})

    @property
    def chart(self) -> pn.Column:
        """The live chart, for a layout of one's own."""
        _prepare_notebook()
        return self._chart

    @cached_property
    def _chart(self) -> pn.Column:
        figure = ChartView(self._model, sizing_mode="stretch_both").figure
        return with_outbox(pn.Column(figure, height=CHART_HEIGHT, sizing_mode="stretch_width"))

    @cached_property
    def summary(self) -> pn.viewable.Viewable:
        """The words and the table under the chart, and the reason if a setting is refused."""
        _prepare_notebook()
        model, pane = self._model, text.pane(classes="summary")

        def show() -> None:
            above = text.problems(model.error, [*model.notices, *warnings_of(model)])
            pane.value = above + "".join(findings_html(model)) + method_html(model)

        show()
        model.param.watch(lambda *_: soon(show), ["finished", "error", "notices"])
        pane.margin = (5, 10)
        return with_outbox(pane)

    def _display_(self) -> Any:
        """What marimo shows. It asks for this before it tries its support for Panel."""
        return offline_view(self._model)

    def __panel__(self) -> Any:
        _prepare_notebook()
        with cell_waits():
            return with_outbox(pn.Column(Screen(self._model, whole_page=False).frame, sizing_mode="stretch_width"))


def _prepare_notebook() -> None:
    if in_notebook():
        scripts.publish()
