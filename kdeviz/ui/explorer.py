"""The explorer as a component, for a notebook or someone's own Panel layout."""

from typing import Any

import panel as pn

from kdeviz.api import Density, Estimator
from kdeviz.model.model import Model
from kdeviz.model.options import Reading
from kdeviz.model.sources import FIRST, given_source, open_source
from kdeviz.model.state import names_of
from kdeviz.ui.loops import cell_waits, in_notebook
from kdeviz.ui.notebook import scripts
from kdeviz.ui.notebook.outbox import Outbox
from kdeviz.ui.screen import Screen
from kdeviz.ui.surface import Surface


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
        return self._model.current(bands=False).density

    def __panel__(self) -> Any:
        if in_notebook():
            scripts.publish()
        with cell_waits():
            surface = Surface(Screen(self._model, whole_page=False).frame)
        return pn.Column(surface, *[Outbox(margin=0)] if in_notebook() else [], sizing_mode="stretch_width")
