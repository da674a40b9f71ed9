"""The Columns tab: a small picture of each numeric column. Those in sight are worked out first."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.scene.thumbnails import Thumbnail, thumbnail
from kdeviz.ui import text
from kdeviz.ui.components.cards import Card, Cards
from kdeviz.ui.layout import stack, styled
from kdeviz.ui.loops import soon
from kdeviz.wording import counted, percent

BATCH_SECONDS = 0.15  # of work between two messages to the browser
MOST_UNSEEN = 200  # the first so many columns are worked out before anyone scrolls to them


class ColumnsTab:
    """The browser asks for the cards that it lacks, so a view that is opened later gets them all the same."""

    def __init__(self, model: Model) -> None:
        self._model, self._worker = model, model.worker(SLOW, self._failed)
        self._caption, self._cards = text.pane(), Cards(**styled())
        self._cards.on_msg(lambda event: self._asked(event.data))
        self.layout = stack(self._caption, self._cards, classes="form")
        self._table: pd.DataFrame | None = None
        self._where: tuple[str, ...] = ()
        self._timezone: str | None = None
        self._made: dict[int, Card] = {}
        self._queue: list[int] = []
        model.param.watch(lambda _: soon(self._update), "source")
        model.state.listen(lambda _: soon(self._update))
        self._update()

    def _update(self) -> None:
        source, state = self._model.source, self._model.state
        if source is None or state["tab"] != "columns":
            return
        where, timezone = tuple(state["where"]), state["timezone"]
        is_current = source.table is self._table and (where, timezone) == (self._where, self._timezone)
        if not (is_current and self._cards.deck["number"]):
            self._timezone = timezone
            self._worker.cancel()
            self._table, self._where, self._made, self._queue = source.table, where, {}, []
            names = [] if source.table is None else source.columns
            self._cards.lay(names)
            self._caption.value = text.paragraphs([_caption(len(names), where)], "quiet")
        self._cards.current = state["column"] or ""
        self._work()

    def _asked(self, message: dict[str, Any]) -> None:
        if message.get("deck") != self._cards.deck["number"]:
            return
        numbers = range(len(self._cards.deck["names"]))
        if message.get("open") in numbers:
            name = self._cards.deck["names"][int(message["open"])]
            if name != self._model.state["column"]:  # or its settings would be lost for nothing
                self._model.choose_column(name)
            self._model.change(tab="density")
            return
        wanted = [int(number) for number in message.get("wanted", ()) if number in numbers]
        if ready := {number: self._made[number] for number in wanted if number in self._made}:
            self._cards.fill(ready)
        self._queue = list(dict.fromkeys([*wanted, *self._queue, *numbers[:MOST_UNSEEN]]))
        self._work()

    def _work(self) -> None:
        self._queue = [number for number in self._queue if number not in self._made]
        table, names, queue = self._table, self._cards.deck["names"], self._queue
        if queue and table is not None and self._model.state["tab"] == "columns" and not self._worker.pending:
            picture = partial(thumbnail, table, where=self._where, timezone=self._timezone)
            self._worker.submit(lambda: _batch(picture, names, queue), self._done)

    def _done(self, cards: dict[int, Card]) -> None:
        self._made |= cards
        self._cards.fill(cards)
        self._work()

    def _failed(self, message: str) -> None:
        self._queue = []
        self._cards.lay([])
        self._caption.value = text.paragraphs([message], "notice")


def _caption(count: int, where: Sequence[str]) -> str:
    if not count:
        return "These data are one prepared sample, and have no table of columns."
    rows = f", where {', '.join(where)}" if where else ""
    return f"{counted(count, 'column')} with automatic settings{rows}. Click one to open it."


def _batch(picture: Callable[[str], Thumbnail], names: Sequence[str], queue: Sequence[int]) -> dict[int, Card]:
    deadline, cards = time.monotonic() + BATCH_SECONDS, {}
    for number in queue:
        cards[number] = _card(picture(names[number]))
        if time.monotonic() > deadline:
            break
    return cards


def _card(found: Thumbnail) -> Card:
    missing = f"{percent(found.missing)} missing" if found.missing else "none missing"
    stems = [{"x": stem.x, "y": stem.y} for stem in found.picture.stems]
    facts = {"count": counted(found.count, "value"), "missing": missing, "incomplete": found.missing > 0}
    return asdict(found.picture) | {"stems": stems, "excuse": found.excuse} | facts
