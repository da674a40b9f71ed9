"""The Export menu, Copy link, and the address bar."""

from typing import Any

import panel as pn

from kdeviz.charts.exports import curves_csv, settings_text, slider_page
from kdeviz.model.automatic import is_shaped
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.model.snippet import snippet
from kdeviz.model.workers import SLOW
from kdeviz.scene.ladder import ladder
from kdeviz.ui import styles
from kdeviz.ui.components.bridge import Bridge
from kdeviz.ui.layout import button, styled
from kdeviz.ui.loops import soon

ITEMS = {
    "Curve as CSV": lambda drawing: _file("csv", "text/csv", _csv(drawing)),
    "Picture as PNG": lambda _: {"action": "picture", "name": "kdeviz.png", "format": "png"},
    "Picture as SVG": lambda _: {"action": "picture", "name": "kdeviz.svg", "format": "svg"},
    "Page with a slider (HTML)": lambda drawing: _file("html", "text/html", _page(drawing)),
    "Copy as Python": lambda drawing: {"action": "copy", "text": snippet(drawing)},
}


def export_menu(model: Model, bridge: Bridge) -> pn.widgets.MenuButton:
    def failed(message: str) -> None:
        menu.label = "Export"
        model.fail(message)

    def send(request: dict[str, Any]) -> None:
        menu.label = "Export"
        bridge.ask(**request)

    def chosen(event: Any) -> None:
        if (make := ITEMS.get(event.new)) and model.source is not None:
            menu.label = "Exporting…"
            worker.submit(lambda: make(model.current()), send)

    look = styled(styles.BUTTON, classes="plain", stretch=False)
    menu = pn.widgets.MenuButton(label="Export", items=list(ITEMS), on_click=chosen, **look)
    worker = model.worker(SLOW, failed)
    return menu


def link_button(model: Model, bridge: Bridge) -> pn.widgets.Button:
    """From now on the address bar holds the view too, so this is only for a page of our own."""

    def follow() -> None:
        if model.source is not None and model.phase is Phase.IDLE and model.loader.awaited is None:
            bridge.query = model.query()

    def copy_link() -> None:
        if model.source is not None:
            bridge.ask(action="link", query=model.query())

    follow()
    model.param.watch(lambda *_: soon(follow), ["phase", "finished"])
    model.state.listen(lambda _: soon(follow))
    return button("Copy link", copy_link, "plain")


def _file(extension: str, kind: str, content: str) -> dict[str, str]:
    return {"action": "save", "name": f"kdeviz.{extension}", "type": kind, "text": content}


def _page(drawing: Drawing) -> str:
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
