"""The grid of the Columns tab."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.charts.svg import stretching_svg
from kdeviz.scene.cards import Card
from kdeviz.ui import styles
from kdeviz.ui.components import script
from kdeviz.wording import counted, percent


class Cards(JSComponent):
    """A button with a picture for each name. `on_msg` hears which are `wanted` in sight, and which one to `open`."""

    deck = param.Dict(
        {"number": 0, "names": [], "parts": [], "sections": []}, doc="A message about another number's deck is stale."
    )
    current = param.String(doc="The name that is marked.")

    _esm = script("cards")
    _stylesheets = [styles.sheet("cards")]

    def lay(self, names: Sequence[str], colours: Mapping[str, str], sections: Sequence[tuple[int, str]] = ()) -> None:
        """`colours` are by the labels of the parts that each card compares. A section is a first card and a title."""
        parts = [{"label": label, "colour": colour} for label, colour in colours.items()]
        number = self.deck["number"] + 1
        self.deck = {"number": number, "names": list(names), "parts": parts, "sections": [*map(list, sections)]}

    def fill(self, cards: Mapping[int, Card]) -> None:
        """As JSON, which Bokeh would take far longer to write."""
        written = [(number, _written(card)) for number, card in cards.items()]
        self._send_msg(json.dumps({"deck": self.deck["number"], "cards": written}))


def _written(card: Card) -> dict[str, Any]:
    """As `fill` in cards.js reads it."""
    least, most = percent(min(card.missing)), percent(max(card.missing))
    missing = "none" if not any(card.missing) else most if least == most else f"{least} to {most}"
    picture = card.picture
    return {
        "count": counted(card.count, "value"),
        "missing": f"{missing} missing",
        "incomplete": any(card.missing),
        "svg": stretching_svg(picture.scene) if picture else "",
        "ends": [picture.ends[0], "" if picture.scene.axis.is_linear else "log axis", picture.ends[1]]
        if picture
        else [],
        "bars": [{"label": bar.label, "shares": bar.shares, "texts": [*map(percent, bar.shares)]} for bar in card.bars],
        "reason": card.reason_not_drawn,
        "finding": card.finding,
    }
