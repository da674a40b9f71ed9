"""The parts of the screen for one model, which a page or an explorer then frames."""

from collections.abc import Callable
from typing import Any

from kdeviz.model.model import Model
from kdeviz.model.options import TABS
from kdeviz.ui import text
from kdeviz.ui.export import export_controls
from kdeviz.ui.parts import Message, Part, stack
from kdeviz.ui.sidebar.sidebar import sidebar
from kdeviz.ui.tabs.bandwidth import bandwidth_tab
from kdeviz.ui.tabs.columns import ColumnsTab
from kdeviz.ui.tabs.density import DensityTab
from kdeviz.ui.tabs.risk import risk_tab
from kdeviz.ui.tabs.simulation import SimulationTab


class Screen:
    def __init__(self, model: Model, whole_page: bool) -> None:
        self._model = model
        self._builders: dict[str, Callable[[], Part]] = {
            "columns": lambda: ColumnsTab(model).part,
            "bandwidth": lambda: bandwidth_tab(model),
            "risk": lambda: risk_tab(model),
            "simulation": lambda: SimulationTab(model).part,
        }
        self._pages = {name: stack() for name in TABS}
        self._pages["density"].fill(DensityTab(model).part)  # at once, since the slider and Export need its chart
        self._tabs = Part("tabs", *self._pages.values(), names=TABS)
        self._messages, self._busy = text.pane(classes="messages"), text.pane(classes="working")
        self.frame = Part(
            "page" if whole_page else "explorer",
            export_controls(model, whole_page),
            sidebar(model, whole_page),
            stack(self._messages, stack(self._tabs, self._busy, classes="views")),
        )

        self._show_layout({"tab"})
        self._show_status()
        self._tabs.heard, self.frame.heard = self._tab_chosen, self._theme_chosen
        model.state.listen(self._show_layout)
        model.param.watch(self._show_status, ["source", "error", "notices", "phase"])

    def _tab_chosen(self, message: Message) -> None:
        self._model.change(tab=str(message.get("name")))

    def _theme_chosen(self, message: Message) -> None:
        self._model.change(theme="dark" if message.get("dark") else "default")

    def _show_layout(self, changed: set[str]) -> None:
        """Any other tab is built when it is first opened."""
        if changed & {"tab", "theme"}:
            name = self._model.state["tab"]
            if not self._pages[name]["children"]:
                self._pages[name].fill(self._builders[name]())
            self._tabs.set(active=name)
            self.frame.set(dark=self._model.state["theme"] == "dark")

    def _show_status(self, *_: Any) -> None:
        model = self._model
        self._messages.set(html=text.paragraphs([model.error], "error") + text.paragraphs(model.notices, "notice"))
        self._busy.set(html=text.paragraphs(["Working…"] * model.busy, "busy"))
        self.frame.set(subject=model.source.title if model.source else "")
