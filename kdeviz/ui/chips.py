"""A line of words with small buttons: chips that a click removes, and plain acts."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import param
from panel.custom import JSComponent

from kdeviz.ui.browser import WEB


class Item(NamedTuple):
    label: str
    act: Callable[[], None]
    hint: str = ""
    chip: bool = False


class Chips(JSComponent):
    before = param.String()
    items = param.List()
    after = param.String()

    _esm = (WEB / "controls/chips.js").read_text(encoding="utf-8")
    _stylesheets = [(WEB / "controls/chips.css").read_text(encoding="utf-8")]

    def __init__(self, **params: Any) -> None:
        self._acts: dict[str, Callable[[], None]] = {}
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (0, 10), **params})

    def offer(self, before: str, items: Sequence[Item], after: str = "") -> None:
        self._acts = {item.label: item.act for item in items}
        listed = [{"label": item.label, "hint": item.hint, "chip": item.chip} for item in items]
        self.param.update(before=before, items=listed, after=after)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        """By label and not by place, since the line may have changed while the click was on its way."""
        if act := self._acts.get(str(message.get("label"))):
            act()
