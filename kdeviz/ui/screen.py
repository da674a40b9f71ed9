"""The parts of the screen for one model, which a page or a plain layout then arranges."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from kdeviz.model.model import Model
from kdeviz.model.options import TABS
from kdeviz.ui import text
from kdeviz.ui.export import export_controls
from kdeviz.ui.sidebar.sidebar import sidebar
from kdeviz.ui.tabs.bandwidth import bandwidth_tab
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.columns import ColumnsTab
from kdeviz.ui.tabs.density import DensityTab
from kdeviz.ui.tabs.risk import risk_tab
from kdeviz.ui.tabs.simulation import SimulationTab


class Screen:
    def __init__(self, model: Model, whole_page: bool) -> None:
        self._model, chart = model, ChartView(model)
        self._builders: dict[str, Callable[[], Any]] = {
            "density": lambda: DensityTab(model, chart).panel,
            "columns": lambda: ColumnsTab(model).panel,
            "bandwidth": lambda: bandwidth_tab(model),
            "risk": lambda: risk_tab(model),
            "simulation": lambda: SimulationTab(model).panel,
        }
        self._pages = {name: pn.Column(sizing_mode="stretch_width") for name in TABS}
        titled = [(name.title(), page) for name, page in self._pages.items()]
        self._tabs = pmui.Tabs(*titled, sizing_mode="stretch_width")
        self._messages = text.pane(css_classes=["messages"])
        self._busy = text.pane(
            sizing_mode=None, styles={"position": "absolute", "right": "8px", "top": "54px", "z-index": "5"}
        )

        self.sidebar = sidebar(model, chart.figure.id, whole_page)
        self.actions = export_controls(model, chart.figure, whole_page)
        self.main = pn.Column(
            self._messages,
            self._busy,
            self._tabs,
            sizing_mode="stretch_width",
            styles={"position": "relative", "min-width": "0"},
        )

        self._show_tab()
        self._show_status()
        self._tabs.param.watch(lambda event: model.change(tab=TABS[event.new % len(TABS)]), "active")
        model.state.listen(lambda names: self._show_tab() if "tab" in names else None)
        model.param.watch(self._show_status, ["error", "notices", "phase"])

    def _show_tab(self) -> None:
        """A tab is built when it is first opened."""
        name = self._model.state["tab"]
        if not self._pages[name].objects:
            content = self._builders[name]()
            content.sizing_mode = "stretch_width"
            self._pages[name].objects = [content]
        self._tabs.active = TABS.index(name)

    def _show_status(self, *_: Any) -> None:
        model = self._model
        self._messages.object = text.paragraphs([model.error], "error") + text.paragraphs(model.notices, "notice")
        self._busy.object = text.paragraphs(["Working…"] * model.busy, "busy")
