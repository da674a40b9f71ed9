"""A line of words with small buttons: chips that a click removes, and plain acts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from kdeviz.ui.parts import Message, Part


class Item(NamedTuple):
    label: str
    act: Callable[[], None]
    hint: str = ""
    chip: bool = False


class Chips(Part):
    def __init__(self) -> None:
        super().__init__("chips", before="", items=[], after="")
        self._acts: dict[str, Callable[[], None]] = {}
        self.heard = self._clicked

    def offer(self, before: str, items: Sequence[Item], after: str = "") -> None:
        self._acts = {item.label: item.act for item in items}
        listed = [{"label": item.label, "hint": item.hint, "chip": item.chip} for item in items]
        self.set(before=before, items=listed, after=after)

    def _clicked(self, message: Message) -> None:
        """By label and not by place, since the line may have changed while the click was on its way."""
        if act := self._acts.get(str(message.get("label"))):
            act()
