"""The Columns tab: a card for every column, alone or with rows compared. Those in sight are worked out first."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from kdeviz.analysis.associations.findings import Explanation
from kdeviz.data.datasets import Request
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.behind import Question, question_of
from kdeviz.pipeline.drawing import Table
from kdeviz.pipeline.settings import SELECTION, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.scene.cards import Card, Deck, deck_for, plain_deck
from kdeviz.scene.partitioned_cards import PartitionedDeck
from kdeviz.scene.scene import colour
from kdeviz.ui import text
from kdeviz.ui.components.cards import Cards
from kdeviz.ui.layout import stack, styled
from kdeviz.ui.loops import soon
from kdeviz.ui.tabs.tab import Result, Tab
from kdeviz.wording import counted

BATCH_SECONDS = 0.15  # of work between two messages to the browser
MOST_UNSEEN = 200  # the first so many columns are worked out before anyone scrolls to them


class Laid(NamedTuple):
    deck: Deck | PartitionedDeck
    remark: str = ""


class ColumnsTab(Tab):
    """The browser asks for the cards that it lacks, so a view that is opened later gets them all the same."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self._ordering, self._worker = model.worker(SLOW, self._failed), model.worker(SLOW, self._failed)
        self._caption, self._cards = text.pane(), Cards(**styled())
        self._cards.on_msg(lambda event: self._asked(event.data))
        self.layout = stack(self._caption, self._cards, classes="form")
        self._subject: Hashable = None
        self._deck: Deck | PartitionedDeck | None = None
        self._made: dict[int, Card] = {}
        self._queue: list[int] = []
        model.param.watch(lambda *_: soon(self._update), ["source", "drawing", "error"])
        model.state.listen(lambda _: soon(self._update))
        self._update()

    @property
    def is_working(self) -> bool:
        return self._ordering.pending

    def _update(self) -> None:
        model, source, values = self._model, self._model.source, self._model.state.snapshot()
        if source is None or values["tab"] != "columns":
            if self._ordering in model.passes or self._worker in model.passes:  # nobody waits for those now
                self._subject = None
                self._ordering.cancel()
                self._worker.cancel()
            return
        self._cards.current, drawing, question = values["column"] or "", model.drawing, None
        if values["group"] or values["between"]:
            if (
                drawing
                and drawing.source is source
                and not values.differences(drawing.values) & {*SELECTION, "between"}
            ):
                question = question_of(drawing)
            elif not model.error:  # the rows to compare are on their way
                return
        baseline = drawing.baseline.label if drawing else None
        if self._subject == (subject := (question, baseline) if question else (source, _rows(values))):
            self._work()
            return
        self._subject, self._deck, self.result = subject, None, None
        self._worker.cancel()
        if source.table is None:
            self._failed("These data are one prepared sample, and have no table of columns.")
        else:
            self._ordering.submit(
                partial(_compared, question, baseline) if question else partial(_plain, source, values), self._lay
            )

    def _lay(self, laid: Laid) -> None:
        self._deck, self._made, self._queue = laid.deck, {}, []
        deck, found = laid.deck, laid.deck.drift if isinstance(laid.deck, Deck) else None
        colours = dict(zip(deck.parts, map(colour, deck.colours), strict=True))
        self._cards.lay(deck.names, colours, _sections(found, len(deck.names)) if found else ())
        caption = text.paragraphs([f"{_caption(deck)} {laid.remark}".strip()], "quiet")
        self._caption.value = text.paragraphs([found.summary] if found else [], "reading") + caption
        self.result = Result()
        if found:
            about = ", ".join([self._model.source.title, *(f"where {one}" for one in deck.request.where)])
            self.result = Result(f"{about}. {found.summary} {laid.remark}".strip(), tables=(_list_of(found),))
        self.settled = True

    def _asked(self, message: dict[str, Any]) -> None:
        if self._deck is None or message.get("deck") != self._cards.deck["number"]:
            return
        numbers = range(len(self._deck.names))
        if message.get("open") in numbers:
            self._open(self._deck.names[int(message["open"])])
            return
        wanted = [int(number) for number in message.get("wanted", ()) if number in numbers]
        if ready := {number: self._made[number] for number in wanted if number in self._made}:
            self._cards.fill(ready)
        unseen = () if isinstance(self._deck, PartitionedDeck) else numbers[:MOST_UNSEEN]  # each would take passes
        self._queue = list(dict.fromkeys([*wanted, *self._queue, *unseen]))
        self._work()

    def _open(self, name: str) -> None:
        model = self._model
        if name not in model.source.columns:
            model.choose_group(name)
        elif name != model.state["column"]:  # or its settings would be lost for nothing
            model.choose_column(name)
        model.change(tab="density")

    def _work(self) -> None:
        self._queue = [number for number in self._queue if number not in self._made]
        if self._queue and self._deck and self._model.state["tab"] == "columns" and not self._worker.pending:
            self._worker.submit(partial(_batch, self._deck, self._queue), self._done)

    def _done(self, cards: dict[int, Card]) -> None:
        self._made |= cards
        self._cards.fill(cards)
        self._work()

    def _failed(self, message: str) -> None:
        self._ordering.cancel()
        self._deck = self.result = None
        self._cards.lay([], {})
        self._caption.value = text.paragraphs([message], "notice")
        self.settled = True


def _rows(values: Snapshot) -> Request:
    """Of the request, only what a plain card depends on."""
    coded = {name: values[name] for name in ("column", "compare", "missing") if values["missing"]}
    return Request(where=values["where"], timezone=values["timezone"], **coded)


def _plain(source: Source, values: Snapshot) -> Laid:
    rows = _rows(values)
    deck = PartitionedDeck(source.partitions, rows) if source.partitions else plain_deck(source.table, rows)
    return Laid(deck)


def _compared(question: Question, baseline: str | None) -> Laid:
    rows, remark = question.dataset.with_rows()
    deck = deck_for(rows, question.between, question.wraps, baseline)
    if len(deck.parts) > 1 and not deck.is_of_a_selection:
        on_the_chart = {series.label: series.colour or 0 for series in (*rows.series, *question.dataset.series)}
        deck = replace(deck, colours=tuple(on_the_chart[part] for part in deck.parts))
    return Laid(deck, remark)


def _sections(found: Explanation, cards: int) -> list[tuple[int, str]]:
    changed, tried = len(found.findings), len(found.order)
    spans = {"Changed": (0, changed), "No clear change": (changed, tried), "Not compared": (tried, cards)}
    return [(first, title) for title, (first, stop) in spans.items() if first < stop]


def _list_of(found: Explanation) -> Table:
    rows = [[one.column, "yes" if one.firm else "perhaps", one.sentence, f"{one.p:.2g}"] for one in found.findings]
    rows += [[name, "no", "", ""] for name in found.unrelated]
    rows += [[name, "not compared", "", ""] for name in found.identifiers]
    return Table(["column", "changed", "how", "p"], rows or [[""] * 4])


def _caption(deck: Deck | PartitionedDeck) -> str:
    where = deck.request.where
    columns = counted(len(deck.names), "column") + (f", where {', '.join(where)}" if where else "")
    compared = "the selected rows over the others" if deck.is_of_a_selection else "each group"
    order = f", with {compared}; the most different first" * (len(deck.parts) > 1)
    is_counted = isinstance(deck, Deck) and deck.drift and not where  # by the sentence above
    return f"{columns}{order}. " * (not is_counted) + "A click opens a column of numbers, and splits by one of labels."


def _batch(deck: Deck | PartitionedDeck, queue: Sequence[int]) -> dict[int, Card]:
    deadline, cards = time.monotonic() + BATCH_SECONDS, {}
    for number in queue:
        cards[number] = deck.card(deck.names[number])
        if time.monotonic() > deadline:
            break
    return cards
