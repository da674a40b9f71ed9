"""The Export menu, Copy link, and the address bar."""

from typing import Any

import panel_material_ui as pmui

from kdeviz.charts.exports import curves_csv, settings_text, slider_page
from kdeviz.model.choices import is_shaped
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.model.snippet import snippet
from kdeviz.model.workers import SLOW
from kdeviz.scene.ladder import ladder
from kdeviz.ui.browser import Bridge

ITEMS = {
    "Curve as CSV": lambda drawing: _file("csv", "text/csv", _csv(drawing)),
    "Picture as PNG": lambda _: {"action": "picture", "name": "kdeviz.png", "format": "png"},
    "Picture as SVG": lambda _: {"action": "picture", "name": "kdeviz.svg", "format": "svg"},
    "Page with a slider (HTML)": lambda drawing: _file("html", "text/html", _page(drawing)),
    "Copy as Python": lambda drawing: {"action": "copy", "text": snippet(drawing)},
}


def export_controls(model: Model, figure: Any, with_link: bool) -> list[Any]:
    """`with_link` is for a page of our own. Inside someone else's, the address is not ours to change."""

    def failed(message: str) -> None:
        menu.loading = False
        model.fail(message)

    bridge, worker = Bridge(margin=0), model.worker(SLOW, failed)

    def send(message: dict[str, Any]) -> None:
        menu.loading = False
        bridge.ask(chart=figure.id, **message)

    def chosen(item: dict[str, Any]) -> None:
        if (make := ITEMS.get(item["label"])) and model.source is not None:
            menu.loading = True
            worker.submit(lambda: make(model.current()), send)

    style = {"variant": "text", "margin": 2, "align": "center"}
    menu = pmui.MenuButton(label="Export", items=[{"label": label} for label in ITEMS], on_click=chosen, **style)
    if not with_link:
        return [menu, bridge]

    def follow(*_: Any) -> None:
        if model.source is not None and model.phase is Phase.IDLE and model.shelf.awaited is None:
            bridge.query = model.query()

    follow()
    model.param.watch(follow, "phase")
    model.state.listen(follow)
    link = pmui.Button(label="Copy link", sx={"whiteSpace": "nowrap"}, **style)
    link.on_click(lambda _: bridge.ask("link", query=model.query()) if model.source else None)
    return [menu, link, bridge]


def _file(extension: str, kind: str, content: str) -> dict[str, str]:
    return {"action": "save", "name": f"kdeviz.{extension}", "type": kind, "text": content}


def _page(drawing: Drawing) -> str:
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
