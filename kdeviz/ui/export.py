"""The Export menu, and Copy link."""

import base64
import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

import panel as pn

from kdeviz.analysis.associations.rows import selected_rows
from kdeviz.charts.exports import curves_csv, settings_text
from kdeviz.charts.paired_csv import joint_csv
from kdeviz.data.spreadsheets import as_csv, for_excel, rows_csv
from kdeviz.model.links import read_query, write_link
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.model.snippet import paired_snippet, snippet
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.choosing import is_shaped
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.percentiles import csv_of, table_of
from kdeviz.pipeline.report.page import page, page_of_two_columns, page_with_a_slider, view_of, whole_table
from kdeviz.pipeline.sources import UPLOAD
from kdeviz.pipeline.two_columns import paired_picture, two_columns
from kdeviz.reading.examples import EXAMPLES
from kdeviz.scene.scene import Scene
from kdeviz.scene.two_columns.pairing import Pairing
from kdeviz.ui import styles
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, styled
from kdeviz.ui.loops import soon
from kdeviz.ui.tabs.tab import Result, Tab

Request = dict[str, str]  # for the bridge
PICTURE_TYPES = {"pdf": "application/pdf", "png": "image/png", "svg": "image/svg+xml"}


class Subject(NamedTuple):
    """What an export is made of."""

    model: Model
    result: Result
    name: str  # of the file, without its extension


Export = Callable[[Subject], Request]


def _pictures(scene_of: Callable[[Model], Scene]) -> dict[str, Export]:
    """For paper: on white, and at the chosen size whatever the screen's."""

    def make(kind: str, of: Subject) -> Request:
        from kdeviz.charts.paper.files import picture

        content, notes = picture(scene_of(of.model), kind)
        file = {"name": f"{of.name}.{kind}", "type": PICTURE_TYPES[kind], "base64": base64.b64encode(content).decode()}
        return {"action": "save", **file, "remark": " ".join(notes)}

    return {f"Picture as {kind.upper()}": partial(make, kind) for kind in PICTURE_TYPES}


OF_THE_CHART: dict[str, Export] = {
    "Curve as CSV": lambda of: _csv_file(of.name, _csv(of.model.current())),
    "Percentiles as CSV": lambda of: _csv_file(f"{of.name}-percentiles", _percentiles(of.model.current(bands=False))),
    **_pictures(lambda model: model.current().scene),
    "Page with a slider (HTML)": lambda of: _file(
        f"{of.name}.html", "text/html", page_with_a_slider(of.model.current())
    ),
    "Copy as Python": lambda of: {"action": "copy", "text": snippet(of.model.current())},
}
SELECTED_ROWS = "Selected rows as CSV"
OF_A_SELECTION: dict[str, Export] = {
    SELECTED_ROWS: lambda of: _csv_file(f"{of.name}-rows", _rows(of.model.current(bands=False)))
}
OF_TWO_COLUMNS: dict[str, Export] = {
    "Lines as CSV": lambda of: _csv_file(of.name, joint_csv(_paired(of.model))),
    **_pictures(lambda model: _paired_scene(model)),
    "Page (HTML)": lambda of: _file(f"{of.name}.html", "text/html", _paired_page(of.model)),
    "Copy as Python": lambda of: {"action": "copy", "text": _paired_snippet(of.model)},
}
OF_ANOTHER_TAB: dict[str, Export] = {
    "Figures as PNG": lambda of: {"action": "figures", "name": f"{of.name}.png", "caption": of.result.settings},
    "Tables as CSV": lambda of: _csv_file(of.name, _tables(of.result)),
}
OF_COLUMNS: dict[str, Export] = {"What changed, as CSV": lambda of: _csv_file(of.name, _tables(of.result))}
ADD, EVERY_COLUMN, REPORT_TITLE = "Add to report", "Report of every column (HTML)", "Report"
OF_ANY_TAB: dict[str, Export] = {EVERY_COLUMN: lambda of: _whole_report(of)}
NOT_INCLUDED = "The uploaded file is not included: send it along."
NOTHING_TO_EXPORT = "Nothing was exported: these settings give no result."


class Exports:
    """The menu offers what the open tab shows. An export waits until that is the answer to the present settings."""

    def __init__(self, model: Model, bridge: Bridge) -> None:
        self._model, self._bridge, self._worker = model, bridge, model.worker(SLOW, self._failed)
        self._form, self._tabs = Form(model), dict[str, Tab]()
        self._waiting: tuple[str, str] | None = None  # a tab, and an item of its menu
        look = styled(styles.BUTTON, classes="plain", stretch=False)
        self.menu = pn.widgets.MenuButton(label="Export", items=list(OF_THE_CHART), **look)
        self.menu.on_click(lambda event: self.run(event.new))
        self._form.keep(self.menu, items=lambda: list(self._items()), disabled=lambda: not self._result())
        model.param.watch(lambda _: soon(self._go_on), "phase")
        add = self._form.keep(button(ADD, partial(self.run, ADD), "act"), disabled=lambda: not self._result())
        self._kept = button(REPORT_TITLE, lambda: bridge.ask("report", page=page(REPORT_TITLE, [])), "act")
        self.report_buttons = add, self._kept
        bridge.on_msg(lambda event: self._heard(event.data))

    def _heard(self, message: dict[str, Any]) -> None:
        if isinstance(count := message.get("kept"), int):
            self._kept.label = REPORT_TITLE + f" ({count})" * bool(count)
        elif isinstance(query := message.get("reopen"), str):
            self._model.restore(read_query(query), keeps_layout=True)
        elif message.get("every_column"):
            self.run(EVERY_COLUMN)

    def follow(self, name: str, tab: Tab) -> Tab:
        self._tabs[name] = tab
        tab.param.watch(lambda _: self._form.refresh(), "result")
        tab.param.watch(lambda _: soon(self._go_on), "settled")
        self._form.refresh()
        return tab

    def run(self, label: str) -> None:
        self._waiting, self.menu.label = (self._model.state["tab"], label), "Exporting…"
        soon(self._go_on)

    def _go_on(self) -> None:
        model, tab = self._model, self._tabs.get(self._model.state["tab"])
        if self._waiting is None or model.phase not in (Phase.IDLE, Phase.HELD) or (tab and tab.is_working):
            return
        (name, label), self._waiting = self._waiting, None
        result = Result() if label == EVERY_COLUMN and model.source else self._result()
        if name == model.state["tab"] and result and (make := (self._items() | {ADD: _kept_view}).get(label)):
            self._worker.submit(partial(make, Subject(model, result, file_name(model, result))), self._send)
        else:
            self._send({"action": "tell", "text": NOTHING_TO_EXPORT})

    def _result(self) -> Result | None:
        model, name = self._model, self._model.state["tab"]
        is_wrong = model.source is None or model.loader.unopened or (model.is_stale and name != "simulation")
        return None if is_wrong or name not in self._tabs else self._tabs[name].result

    def _items(self) -> dict[str, Export]:
        model, tab = self._model, self._model.state["tab"]
        if tab == "columns":
            return (OF_COLUMNS if (result := self._result()) and result.tables else {}) | OF_ANY_TAB
        if tab != "density":
            return (OF_TWO_COLUMNS if tab == "two-columns" else OF_ANOTHER_TAB) | OF_ANY_TAB
        has_rows = model.source.table is not None and not model.source.partitions
        return OF_THE_CHART | (OF_A_SELECTION if model.state["between"] and has_rows else {}) | OF_ANY_TAB

    def _failed(self, message: str) -> None:
        self.menu.label = "Export"
        self._model.fail(message)

    def _send(self, request: Request) -> None:
        self.menu.label = "Export"
        self._bridge.ask(**request)


def file_name(model: Model, result: Result, whole: bool = False) -> str:
    """From the data, the column, any split, the tab and its settings, in letters that every system takes."""
    state, source, parts = model.state, model.source, list[str]()
    if whole or state["tab"] != "simulation":
        data = source.key if source.key in EXAMPLES else PurePath(source.title).stem if source.is_file else ""
        parts = [data, state["column"], *(["by", state["group"]] if state["group"] else [])]
    parts = [parts[0], "report"] if whole else [*parts, *[state["tab"]] * (state["tab"] != "density"), *result.name]
    return re.sub(r"[\W]+", "-", " ".join(filter(None, parts)))[:120].strip("-") or "kdeviz"


def link_button(model: Model, bridge: Bridge) -> pn.widgets.Button:
    def copy_link() -> None:
        if model.source is not None:
            bridge.ask("link", query=model.query(), remark=NOT_INCLUDED * model.source.key.startswith(UPLOAD))

    return Form(model).keep(button("Copy link", copy_link, "plain"), disabled=lambda: model.loader.unopened)


def _file(name: str, kind: str, content: str) -> Request:
    return {"action": "save", "name": name, "type": kind, "text": content}


def _csv_file(name: str, content: str) -> Request:
    return _file(f"{name}.csv", "text/csv", for_excel(content))


def _tables(result: Result) -> str:
    """One below the other. As in a curve's CSV, the first row also holds the settings."""
    tables = [[table.header, *table.rows] for table in result.tables]
    header, first, *others = tables[0]
    tables[0] = [[*header, "settings"], [*first, result.settings], *([*row, ""] for row in others)]
    return "\r\n".join(map(rows_csv, tables))


def _rows(drawing: Drawing) -> str:
    between, cells = drawing.values["between"], drawing.source.cells
    return as_csv(
        selected_rows(drawing.dataset, between, drawing.wraps, cells=cells), drawing.source.attribute("decimal") or "."
    )


def _percentiles(drawing: Drawing) -> str:
    return csv_of(table_of(drawing.compared, drawing.dataset.quantity), drawing.source.attribute("decimal") or ".")


def _paired(model: Model) -> Pairing:
    return two_columns(model.source, model.state.snapshot())


def _paired_scene(model: Model) -> Scene:
    return paired_picture(_paired(model), model.state.snapshot())


def _paired_snippet(model: Model) -> str:
    scene = _paired(model)
    return paired_snippet(model.source, model.state.snapshot().but(against=scene.sides[0].name, pairing=scene.pairing))


def _paired_page(model: Model) -> str:
    return page_of_two_columns(_paired(model), model.source, model.state.snapshot())


def _kept_view(of: Subject) -> Request:
    """The browser keeps it whole, so that it outlives its data."""
    model, values = of.model, of.model.state.snapshot().but(**of.result.made_with)
    title, body = view_of(model.source, values, model.current)
    query = write_link(model.source.key, dict(values) | model.choices.for_a_link(), model.source.presets)
    return {"action": "report", "page": page(REPORT_TITLE, []), "title": title, "query": query, "body": body}


def _whole_report(of: Subject) -> Request:
    name = file_name(of.model, of.result, whole=True)
    return _file(f"{name}.html", "text/html", whole_table(of.model.source, of.model.state.snapshot()))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
