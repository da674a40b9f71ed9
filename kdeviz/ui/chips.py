"""A line of words with small buttons: chips that a click removes, and plain acts."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import panel as pn

from kdeviz.ui import text
from kdeviz.ui.layout import button, row


class Item(NamedTuple):
    label: str
    act: Callable[[], None]
    hint: str | None = None
    chip: bool = False


class Chips:
    def __init__(self, classes: str = "") -> None:
        self.layout = row(classes=f"chips {classes}", visible=False)
        self._acts: dict[str, Callable[[], None]] = {}
        self._shown: dict[tuple[str, bool], pn.viewable.Viewable] = {}  # by their words, and whether they are buttons

    def offer(self, before: str, items: Sequence[Item], after: str = "") -> None:
        """What was in the line before stays as it is, and so keeps the focus."""
        self._acts = {item.label: item.act for item in items}
        wanted = {(before, False): None, **{(item.label, True): item for item in items}, (after, False): None}
        shown = {key: self._shown.get(key) or self._made(key[0], item) for key, item in wanted.items() if key[0]}
        if list(shown) != list(self._shown):
            self._shown = shown
            self.layout.objects = list(shown.values())
            self.layout.visible = bool(shown)

    def _made(self, words: str, item: Item | None) -> pn.viewable.Viewable:
        if item is None:
            return text.pane(text.paragraphs([words], "quiet"), stretch=False)
        classes = "chip" if item.chip else "act"
        return button(words, partial(self._clicked, words), classes, description=item.hint)

    def _clicked(self, label: str) -> None:
        """The line may have changed while the click was on its way."""
        if act := self._acts.get(label):
            act()
