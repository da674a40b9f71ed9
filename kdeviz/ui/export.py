"""The Export menu, and Copy link."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn

from kdeviz.charts.exports import curves_csv, settings_text, slider_page
from kdeviz.model.automatic import is_shaped
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.snippet import snippet
from kdeviz.model.sources import UPLOAD
from kdeviz.model.workers import SLOW
from kdeviz.reading.examples import EXAMPLES
from kdeviz.scene.ladder import ladder
from kdeviz.ui import styles
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, styled

Request = dict[str, str]  # for the bridge
# By their labels. Each takes the model, and the file's name without its extension.
OF_THE_CHART: dict[str, Callable[[Model, str], Request]] = {
    "Curve as CSV": lambda model, name: _file(f"{name}.csv", "text/csv", _csv(model.current())),
    "Picture as PNG": lambda _, name: {"action": "picture", "name": f"{name}.png", "format": "png"},
    "Picture as SVG": lambda _, name: {"action": "picture", "name": f"{name}.svg", "format": "svg"},
    "Page with a slider (HTML)": lambda model, name: _file(f"{name}.html", "text/html", _page(model.current())),
    "Copy as Python": lambda model, _: {"action": "copy", "text": snippet(model.current())},
}
OF_ANOTHER_TAB: dict[str, Callable[[Model, str], Request]] = {
    "Figures as PNG": lambda _, name: {"action": "figures", "name": f"{name}.png"},
    "Tables as CSV": lambda _, name: {"action": "tables", "name": f"{name}.csv"},
}
NOT_INCLUDED = "The uploaded file is not included: send it along."


def export_menu(model: Model, bridge: Bridge) -> pn.widgets.MenuButton:
    """It offers what the open tab shows, and nothing while that is not a true answer."""

    def items() -> dict[str, Callable[[Model, str], Request]]:
        tab = model.state["tab"]
        if tab == "columns" or model.loader.missing or (model.is_stale and tab != "simulation"):
            return {}
        return OF_THE_CHART if tab == "density" else OF_ANOTHER_TAB

    def failed(message: str) -> None:
        menu.label = "Export"
        model.fail(message)

    def send(request: Request) -> None:
        menu.label = "Export"
        bridge.ask(**request)

    def chosen(event: Any) -> None:
        if (make := items().get(event.new)) and model.source is not None:
            menu.label = "Exporting…"
            worker.submit(partial(make, model, file_name(model)), send)

    look = styled(styles.BUTTON, classes="plain", stretch=False)
    menu = pn.widgets.MenuButton(label="Export", items=list(OF_THE_CHART), on_click=chosen, **look)
    worker = model.worker(SLOW, failed)
    return Form(model).keep(menu, items=lambda: list(items() or OF_THE_CHART), disabled=lambda: not items())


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


def _page(drawing: Drawing) -> str:
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
