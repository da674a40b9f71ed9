"""The sidebar: the controls that are always there, and four sections that fold away."""

from collections.abc import Callable
from functools import partial

from panel.viewable import Viewable

from kdeviz.estimation.parameters import Affects
from kdeviz.model.model import Model
from kdeviz.pipeline.settings import SECTIONS, TABS, affecting
from kdeviz.ui.form import Form, folds
from kdeviz.ui.layout import stack
from kdeviz.ui.sidebar.chart import chart_controls, confidence_controls
from kdeviz.ui.sidebar.data import data_controls, row_controls
from kdeviz.ui.sidebar.estimate import estimate_controls, smoothing_controls

SECTION_CONTROLS: dict[str, Callable[[Form], list[Viewable]]] = {
    "chart": chart_controls,
    "smoothing": smoothing_controls,
    "confidence": confidence_controls,
    "rows": row_controls,
}
# The controls that each tab follows. The Density tab follows all.
_USED = {"simulation": frozenset[str]()} | {
    tab: affecting(Affects[name]) | {"data"}
    for tab in TABS
    if (name := f"{tab}-tab".upper().replace("-", "_")) in Affects.__members__
}


def sidebar(model: Model, whole_page: bool) -> Viewable:
    """A control that does not apply is hidden, and a menu offers only what suits the other settings."""
    state = model.state
    form = Form(model, ignored=lambda name: state["tab"] in _USED and name not in _USED[state["tab"]])

    def is_open(title: str) -> bool:
        return state["more"] or title.lower() in state["sections"]

    def set_open(title: str, opened: bool) -> None:
        names = [name for name in SECTIONS if (opened if name == title.lower() else is_open(name))]
        model.change(sections=names, more=False)

    sections = {name.title(): partial(SECTION_CONTROLS[name], form) for name in SECTIONS}
    controls = [*data_controls(form, whole_page), *estimate_controls(form)]
    return stack(*controls, folds(model, sections, is_open, set_open), classes="sidebar")
