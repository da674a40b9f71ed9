"""The Export menu, and Copy link."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

import panel as pn

from kdeviz.analysis.associations.rows import selected_rows
from kdeviz.charts.exports import curves_csv, settings_text, slider_page
from kdeviz.charts.joint.chart import joint_page
from kdeviz.charts.joint.table import joint_csv
from kdeviz.explaining import as_csv
from kdeviz.joint_scene.scene import JointScene
from kdeviz.model.automatic import is_shaped
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.other_columns.pairing import paired_scene
from kdeviz.model.snippet import paired_snippet, snippet
from kdeviz.model.sources import UPLOAD
from kdeviz.model.workers import SLOW
from kdeviz.reading.examples import EXAMPLES
from kdeviz.scene.ladder import ladder
from kdeviz.ui import styles
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, styled
from kdeviz.ui.tabs.two_columns import figure_tag

Request = dict[str, str]  # for the bridge
Export = Callable[[Model, str], Request]  # takes the file's name without its extension
OF_THE_CHART: dict[str, Export] = {
    "Curve as CSV": lambda model, name: _file(f"{name}.csv", "text/csv", _csv(model.current())),
    "Picture as PNG": lambda _, name: _picture(name, "png"),
    "Picture as SVG": lambda _, name: _picture(name, "svg"),
    "Page with a slider (HTML)": lambda model, name: _file(f"{name}.html", "text/html", _page(model.current())),
    "Copy as Python": lambda model, _: {"action": "copy", "text": snippet(model.current())},
}
SELECTED_ROWS = "Selected rows as CSV"
OF_A_SELECTION: dict[str, Export] = {
    SELECTED_ROWS: lambda model, name: _file(f"{name}-rows.csv", "text/csv", _rows(model.current(bands=False)))
}
OF_TWO_COLUMNS: dict[str, Export] = {
    "Lines as CSV": lambda model, name: _file(f"{name}.csv", "text/csv", joint_csv(_paired(model))),
    "Picture as PNG": lambda model, name: _picture(name, "png") | {"tag": figure_tag(model)},
    "Picture as SVG": lambda model, name: _picture(name, "svg") | {"tag": figure_tag(model)},
    "Page (HTML)": lambda model, name: _file(f"{name}.html", "text/html", _paired_page(model)),
    "Copy as Python": lambda model, _: {"action": "copy", "text": _paired_snippet(model)},
}
OF_ANOTHER_TAB: dict[str, Export] = {
    "Figures as PNG": lambda _, name: {"action": "figures", "name": f"{name}.png"},
    "Tables as CSV": lambda _, name: {"action": "tables", "name": f"{name}.csv"},
}
NOT_INCLUDED = "The uploaded file is not included: send it along."


class Exports:
    """The menu offers what the open tab shows, and nothing while that is not a true answer."""

    def __init__(self, model: Model, bridge: Bridge) -> None:
        self._model, self._bridge, self._worker = model, bridge, model.worker(SLOW, self._failed)
        look = styled(styles.BUTTON, classes="plain", stretch=False)
        self.menu = pn.widgets.MenuButton(label="Export", items=list(OF_THE_CHART), **look)
        self.menu.on_click(lambda event: self.run(event.new))
        Form(model).keep(
            self.menu, items=lambda: list(self._offered() or OF_THE_CHART), disabled=lambda: not self._offered()
        )

    def run(self, label: str) -> None:
        if self._model.source is not None and (make := self._offered().get(label)):
            self.menu.label = "Exporting…"
            self._worker.submit(partial(make, self._model, file_name(self._model)), self._send)

    def _offered(self) -> dict[str, Export]:
        model, tab = self._model, self._model.state["tab"]
        if tab == "columns" or model.loader.missing or (model.is_stale and tab != "simulation"):
            return {}
        if tab != "density":
            return OF_TWO_COLUMNS if tab == "two-columns" else OF_ANOTHER_TAB
        has_rows = model.source.table is not None and not model.source.partitions
        return OF_THE_CHART | (OF_A_SELECTION if model.state["between"] and has_rows else {})

    def _failed(self, message: str) -> None:
        self.menu.label = "Export"
        self._model.fail(message)

    def _send(self, request: Request) -> None:
        self.menu.label = "Export"
        self._bridge.ask(**request)


def file_name(model: Model) -> str:
    """From the data, the column and any split, in letters that every system takes."""
    state, source = model.state, model.source
    if state["tab"] == "simulation":
        parts = ["simulation", state["sim_density"]]
    else:
        data = source.key if source.key in EXAMPLES else PurePath(source.title).stem if source.is_file else ""
        parts = [data, state["column"], *(["by", state["group"]] if state["group"] else [])]
        parts += [state["tab"]] * (state["tab"] != "density")
    return re.sub(r"[\W]+", "-", " ".join(filter(None, parts)))[:120].strip("-") or "kdeviz"


def link_button(model: Model, bridge: Bridge) -> pn.widgets.Button:
    def copy_link() -> None:
        if model.source is not None:
            bridge.ask("link", query=model.query(), remark=NOT_INCLUDED * model.source.key.startswith(UPLOAD))

    return Form(model).keep(button("Copy link", copy_link, "plain"), disabled=lambda: model.loader.missing)


def _file(name: str, kind: str, content: str) -> Request:
    return {"action": "save", "name": name, "type": kind, "text": content}


def _picture(name: str, kind: str) -> Request:
    return {"action": "picture", "name": f"{name}.{kind}", "format": kind}


def _rows(drawing: Drawing) -> str:
    return as_csv(selected_rows(drawing.dataset, drawing.values["between"], drawing.wraps))


def _paired(model: Model) -> JointScene:
    return paired_scene(model.source, model.state.snapshot())


def _paired_page(model: Model) -> str:
    return joint_page(_paired(model), model.state["title"])


def _paired_snippet(model: Model) -> str:
    scene = _paired(model)
    return paired_snippet(model.source, model.state.snapshot().but(against=scene.sides[0].name, pairing=scene.pairing))


def _page(drawing: Drawing) -> str:
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
