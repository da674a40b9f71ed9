"""The grid of the Columns tab."""

import json
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.ui import styles
from kdeviz.ui.components import script

Card = dict[str, Any]  # as `fill` in cards.js reads it


class Cards(JSComponent):
    """A button with a picture for each name. `on_msg` hears which are `wanted` in sight, and which one to `open`."""

    deck = param.Dict({"number": 0, "names": []}, doc="A message about a deck with another number is stale.")
    current = param.String(doc="The name that is marked.")

    _esm = script("cards")
    _stylesheets = [styles.sheet("cards")]

    def lay(self, names: list[str]) -> None:
        self.deck = {"number": self.deck["number"] + 1, "names": names}

    def fill(self, cards: dict[int, Card]) -> None:
        """As JSON, which Bokeh would take far longer to write."""
        self._send_msg(json.dumps({"deck": self.deck["number"], "cards": list(cards.items())}))
