"""The Export menu, Copy link, and the address bar."""

from typing import Any

from kdeviz.charts.exports import curves_csv, settings_text, slider_page
from kdeviz.model.choices import is_shaped
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.model.snippet import snippet
from kdeviz.model.workers import SLOW
from kdeviz.scene.ladder import ladder
from kdeviz.ui.messages import at_the_end
from kdeviz.ui.parts import Message, Part, button, row

ITEMS = {
    "Curve as CSV": lambda drawing: _file("csv", "text/csv", _csv(drawing)),
    "Picture as PNG": lambda _: {"action": "picture", "name": "kdeviz.png", "format": "png"},
    "Picture as SVG": lambda _: {"action": "picture", "name": "kdeviz.svg", "format": "svg"},
    "Page with a slider (HTML)": lambda drawing: _file("html", "text/html", _page(drawing)),
    "Copy as Python": lambda drawing: {"action": "copy", "text": snippet(drawing)},
}


def export_controls(model: Model, with_link: bool) -> Part:
    """`with_link` is for a page of our own. Inside someone else's, the address is not ours to change."""

    def failed(message: str) -> None:
        menu.set(busy=False)
        model.fail(message)

    def send(request: dict[str, Any]) -> None:
        menu.set(busy=False)
        bridge.tell(**request)

    def chosen(message: Message) -> None:
        if (make := ITEMS.get(str(message.get("label")))) and model.source is not None:
            menu.set(busy=True)
            worker.submit(lambda: make(model.current()), send)

    menu, worker = Part("menu", label="Export", items=list(ITEMS)), model.worker(SLOW, failed)
    bridge = Part("bridge")  # saves, copies and pictures on the visitor's side, and keeps the address bar
    menu.heard = chosen
    if not with_link:
        return row(menu, bridge)

    def follow() -> None:
        if model.source is not None and model.phase is Phase.IDLE and model.shelf.awaited is None:
            bridge.set(query=model.query())

    def copy_link() -> None:
        if model.source is not None:
            bridge.tell(action="link", query=model.query())

    follow()
    model.param.watch(lambda _: at_the_end(follow), "phase")
    model.state.listen(lambda _: at_the_end(follow))
    return row(menu, button("Copy link", copy_link, classes="plain"), bridge)


def _file(extension: str, kind: str, content: str) -> dict[str, str]:
    return {"action": "save", "name": f"kdeviz.{extension}", "type": kind, "text": content}


def _page(drawing: Drawing) -> str:
    return slider_page(ladder(drawing.scene, drawing.comparison, drawing.look))


def _csv(drawing: Drawing) -> str:
    """The settings are written where they are more than a rule's name, as they are whenever they were chosen."""
    values = drawing.values
    said = is_shaped(values) or not isinstance(values["bandwidth"], str)
    return curves_csv(drawing.scene, settings_text(values.estimator) if said else "")
