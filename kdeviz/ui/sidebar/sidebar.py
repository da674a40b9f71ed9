"""The sidebar: the controls that are always there, and four sections that fold away."""

from collections.abc import Callable

from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.model.model import Model
from kdeviz.model.options import SECTIONS
from kdeviz.model.state import SELECTION
from kdeviz.ui.form import Form, Wiring, folds
from kdeviz.ui.parts import Part, stack
from kdeviz.ui.sidebar.chart import chart_controls, confidence_controls
from kdeviz.ui.sidebar.data import data_controls, row_controls
from kdeviz.ui.sidebar.estimate import estimate_controls, smoothing_controls

_CONTROLS: dict[str, Callable[[Form], list[Part]]] = {
    "chart": chart_controls,
    "smoothing": smoothing_controls,
    "confidence": confidence_controls,
    "rows": row_controls,
}
# The settings that each tab follows. The Density tab follows all.
_USED = {
    "columns": {"data", "sheet", "where"},
    "bandwidth": {"data", "sheet", *SELECTION, *SETTING_NAMES, "shared", "units", "log_x"} - {"points"},
    "risk": {"data", "sheet", "column", "transform", "missing", "where", "group", "kernel"},
    "simulation": set(),
}


def sidebar(model: Model, whole_page: bool) -> Part:
    """A control that does not apply is hidden, and a menu offers only what suits the other settings."""
    state = model.state
    form = Form(model, ignored=lambda name: state["tab"] in _USED and name not in _USED[state["tab"]])

    def section(name: str) -> Callable[[], Part]:
        return lambda: stack(*_CONTROLS[name](form))

    opened = Wiring(
        lambda titles: model.change(sections=[title.lower() for title in titles], more=False),
        lambda: [name.title() for name in (SECTIONS if state["more"] else state["sections"])],
    )
    more = folds({name.title(): section(name) for name in SECTIONS}, model, opened)
    controls = [*data_controls(form, whole_page), *estimate_controls(form)]
    return stack(*controls, more)
