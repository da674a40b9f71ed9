"""The whole screen for one model, as a page of our own or as an explorer inside someone else's."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import quote

import panel as pn
from panel.viewable import Viewable

from kdeviz.model.model import Model
from kdeviz.pipeline.settings import TABS
from kdeviz.reading.tables.written import ENCODING_GUESS
from kdeviz.ui import styles, text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.export import SELECTED_ROWS, Exports, link_button
from kdeviz.ui.history import History
from kdeviz.ui.layout import button, row, stack, styled
from kdeviz.ui.loops import soon
from kdeviz.ui.progress import ProgressLine
from kdeviz.ui.sidebar.sidebar import sidebar
from kdeviz.ui.tabs.bandwidth import bandwidth_tab
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.columns import ColumnsTab
from kdeviz.ui.tabs.density import DensityTab
from kdeviz.ui.tabs.missing import unopened_link
from kdeviz.ui.tabs.risk import RiskTab
from kdeviz.ui.tabs.simulation import SimulationTab
from kdeviz.ui.tabs.tab import Tab
from kdeviz.ui.tabs.two_columns import TwoColumnsTab

# Each is built when it is first opened. The Density tab is always there, since the slider and Export need its chart.
OTHER_TABS: dict[str, Callable[[Model], Tab]] = {
    "columns": ColumnsTab,
    "two-columns": TwoColumnsTab,
    "bandwidth": bandwidth_tab,
    "risk": RiskTab,
    "simulation": SimulationTab,
}
UNOPENED = "unopened link"  # among the pages
_MENU_ICON = "M4 6h16M4 12h16M4 18h16"
_THEME_ICON = "M12 4a8 8 0 1 0 0 16a8 8 0 1 0 0-16v16M12 8h6M12 12h8M12 16h6"


class Screen:
    """The tabs are buttons over a column, since Panel's Tabs cannot be used by keyboard and are all as tall as one."""

    def __init__(self, model: Model, whole_page: bool) -> None:
        self._model, chart = model, ChartView(model, **styled(classes="chart"))
        self._bridge = Bridge(owns_page=whole_page, **styled(stretch=False))
        self._exports = Exports(model, self._bridge)
        density = self._exports.follow("density", DensityTab(model, chart, partial(self._exports.run, SELECTED_ROWS)))
        self._pages = {"density": density.layout}
        self._tabs = pn.widgets.RadioButtonGroup(
            options={name.replace("-", " ").capitalize(): name for name in TABS},
            **styled(styles.BUTTON, classes="tabs", stretch=False),
        )
        self._messages, self._busy = text.pane(classes="messages"), text.pane(classes="working", stretch=False)
        self._title, self._rereadings = text.pane(), Chips()
        self._tab_row = row(self._tabs, *self._exports.report_buttons, classes="tab-row")
        above = self._messages, self._rereadings.layout, self._tab_row, self._busy, ProgressLine(model).layout
        self._main = stack(*above, density.layout, classes="main tight")
        self._controls = controls = sidebar(model, whole_page)
        self._history = History(model, self._bridge)
        self._unopened = False  # whether the page of a link that is not open stands in for all else
        if whole_page:
            areas = [self._header(controls), controls, self._main]
        else:
            controls.insert(0, row(self._exports.menu, self._bridge))
            areas = [controls, self._main]
        classes = ("page" if whole_page else "explorer") + " dark" * (model.state["theme"] == "dark")
        self.frame = pn.Column(*areas, **styled(styles.LAYOUT, styles.FRAME, styles.FIGURES, classes=classes))

        self._show_layout()
        self._show_status()
        self._tabs.param.watch(lambda event: model.choose_tab(event.new), "value")
        model.state.listen(lambda names: soon(self._show_layout) if names & {"tab", "theme"} else None)
        model.param.watch(lambda *_: soon(self._show_status), ["source", "error", "notices", "phase", "passes"])

    def _header(self, controls: Viewable) -> pn.Row:
        model = self._model

        def toggle_theme() -> None:
            model.change(theme="default" if model.state["theme"] == "dark" else "dark")

        return row(
            _icon("Show or hide the controls", _MENU_ICON, lambda: controls.param.update(visible=not controls.visible)),
            self._title,
            self._exports.menu,
            link_button(model, self._bridge),
            *[text.pane(text.LOG_OUT, stretch=False)] * (pn.state.user not in (None, "guest")),
            _icon("Toggle theme", _THEME_ICON, toggle_theme),
            self._bridge,
            classes="header",
        )

    def _show_layout(self) -> None:
        active = self._tabs.value = self._model.state["tab"]
        self._bridge.dark = self._model.state["theme"] == "dark"
        active = UNOPENED if self._unopened else active
        for name, page in self._pages.items():
            page.visible = name == active
        if active not in self._pages:
            self._pages[active] = self._built(active)
            self._main.append(self._pages[active])

    def _built(self, page: str) -> Viewable:
        if page == UNOPENED:
            return unopened_link(self._model)
        return self._exports.follow(page, OTHER_TABS[page](self._model)).layout

    def _show_status(self) -> None:
        model = self._model
        self._messages.value = text.problems(model.error, model.notices)
        _offer_another_reading(self._rereadings, model)
        self._busy.value = text.paragraphs(["Working…"] * (model.busy and not model.passes), "busy")
        self._title.value = text.page_title(model.source.title if model.source and not model.loader.unopened else "")
        if self._unopened != bool(model.loader.unopened):
            self._unopened = not self._unopened
            self._tab_row.visible = self._controls.visible = not self._unopened
            self._show_layout()


def _offer_another_reading(line: Chips, model: Model) -> None:
    """Of a folder that has changed, or in another code page.

    Each of those buttons shows a word of the file as it would be read. That of the guess itself ends the question.
    """
    source = None if model.loader.unopened else model.source
    if source and source.partitions and source.partitions.is_outdated:
        line.offer("Its files have changed.", [Item("Open the folder again", model.reopen)])
        return
    if source is None or not (guess := source.attribute(ENCODING_GUESS)):
        line.offer("", [])
        return
    which = "all the files" if source.attribute("files") else "it"
    sentence = f"Text that is not UTF-8 was read as {' and '.join(guess['used'])}, which is a guess. Read {which} as:"
    previews = guess["previews"].items()
    line.offer(sentence, [Item(f"{word} ({name})", partial(model.change, encoding=name)) for name, word in previews])


def _icon(label: str, path: str, act: Callable[[], Any]) -> pn.widgets.Button:
    """Drawn by the style sheet, so that its label is still there for a screen reader."""
    line = f'<path d="{path}" fill="none" stroke="black" stroke-width="2" stroke-linecap="round"/>'
    image = quote(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{line}</svg>')
    return button(label, act, "icon", styles={"--icon": f"url(data:image/svg+xml,{image})"})
