"""One explorer's life: it opens data, follows the settings, and publishes what there is to show."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from uuid import uuid4

import param

from kdeviz.data.folder import DataFolder
from kdeviz.errors import KdevizError
from kdeviz.model.chips import Chip
from kdeviz.model.choices import CHOOSABLE, PLAIN, Choices, Prepared, prepare_and_choose
from kdeviz.model.drawing import Drawing, draw
from kdeviz.model.extras.finishing import finish, is_slow
from kdeviz.model.extras.sharing import Recent
from kdeviz.model.links import Link, write_link
from kdeviz.model.opening import opening_values
from kdeviz.model.options import Reading, Selection, require_within_limits
from kdeviz.model.phases import Event, Phase
from kdeviz.model.shelf import Opened, Shelf
from kdeviz.model.sources import FILE, FIRST, GIVEN, Source
from kdeviz.model.state import (
    DEFAULTS,
    DRAWN,
    READING,
    Asked,
    Snapshot,
    State,
    general,
    suits_one_column,
    suits_one_table,
)
from kdeviz.model.workers import QUICK, SLOW, Worker

REST = 0.4  # seconds without a move of the slider or the zoom, after which the slow extras start
MOMENT = 0.05  # seconds after a new h: a delay of any length also lets the extras give way on a busy server
BRIEF = 0.025  # seconds; a drawing that takes less holds up other visitors more from a thread than if made at once


class Model(param.Parameterized):
    source: Source = param.Parameter(doc="The table in use.")
    drawing: Drawing | None = param.Parameter(doc="The last good one.")
    finished: Drawing | None = param.Parameter(doc="The last one with its slow extras.")
    phase: Phase = param.Parameter(Phase.IDLE)
    error: str = param.String(doc="Why the last change could not be drawn.")
    notices: list[str] = param.List(doc="What went wrong with a link.")

    def __init__(self, folder: DataFolder | None = None) -> None:
        super().__init__()
        self.id = uuid4().hex  # tells its charts from another explorer's on the same page
        self.state, self.shelf, self.choices = State(), Shelf(folder), Choices()
        self.automatic = False  # whether another column gets automatic settings
        self.rule = "auto"  # the one to go back to from a bandwidth set by hand
        self._recent: Recent | None = None  # with the samples that the settings last asked for
        self._workers: list[Worker] = []
        self._reading, self._preparing = self.worker(SLOW, self._not_read), self.worker(SLOW)
        self._drawing, self._finishing = self.worker(QUICK, keeps_up=True), self.worker(SLOW)
        self.state.listen(self._changed)

    def worker(
        self, pool: ThreadPoolExecutor, failed: Callable[[str], None] | None = None, keeps_up: bool = False
    ) -> Worker:
        """One that stops when the visitor leaves."""
        self._workers.append(Worker(pool, failed or self._failed, keeps_up))
        return self._workers[-1]

    def start(self, source: Source, settings: Asked) -> None:
        """Draw before returning, so that the first page already holds its chart."""
        self._note(Event.START)
        self._use(source, settings)

    def start_from(self, link: Link, given: Source | None = None) -> None:
        self.shelf.given, self.notices = given, link.problems
        reread = given.content if given and link.data == GIVEN and READING & link.settings.keys() else None
        if link.data and (link.data.startswith(FILE) or reread):  # it may be large, so the page must not wait for it
            self.state.update(**{name: value for name, value in general(link.settings).items() if name not in DRAWN})
            self.open(link.data, reread, {"auto": False, **link.settings})
            return
        opened = self.shelf.open_linked(link.data, link.settings)
        self.notices = [*self.notices, *opened.problems]
        # A written link names its column, and holds all that was chosen. Any other address opens the data afresh.
        afresh = link.data is None or (opened.source.shows_off and "column" not in link.settings)
        self._note(Event.START)
        self._visit(opened.source, {"auto": afresh and opened.source.opens_automatically, **opened.settings})

    def open(self, key: str, content: bytes | Path | None = None, settings: Asked | None = None) -> None:
        """Change to other data. If they cannot be read, everything stays as it is."""
        if settings is None and content is not None:
            awaited = self.shelf.awaited
            settings = {"preview": True} | ({} if awaited is None else {"auto": False, **awaited})
        kept = self.shelf.kept(key)
        asked = settings or (kept.reading if kept else {})
        self._preparing.cancel()
        self._note(Event.OPEN)
        self._reading.submit(lambda: self.shelf.open(key, content, asked), self._read)

    def change(self, **values: Any) -> None:
        """Apply what a visitor asked for, within the limits."""
        try:
            for name, value in values.items():
                require_within_limits(name, value)
            if READING & values.keys():
                kept = self.state.values(Reading) | self.state.values(Selection)
                self.open(self.source.key, self.source.content, ({} if "sheet" in values else kept) | values)
            else:
                self.state.update(**values)
        except KdevizError as error:
            self.fail(str(error))

    def choose_column(self, name: str) -> None:
        self._change_values(column=name, compare=[other for other in self.state["compare"] if other != name])

    def choose_transform(self, name: str) -> None:
        self._change_values(transform=name, missing=self.state["missing"])

    def choose_group(self, group: str | None, period: str | None = None) -> None:
        """Split by a column, in the layout that suits the number of groups."""
        self.choices.wanted.add("layout")
        self._apply({"group": group, "period": period, "compare": (), "units": "data", "hidden": ()})

    def choose_automatically(self) -> None:
        self.automatic = True
        self.reshape(CHOOSABLE, zoom=None)

    def choose_bandwidth(self) -> None:
        """Go back from an h set by hand, to the chooser's or the rule's."""
        if self.choices.ours:
            self.reshape({"bandwidth"})
        else:
            self.change(bandwidth=self.rule)

    @property
    def bandwidth_is_by_hand(self) -> bool:
        return not isinstance(self.state["bandwidth"], str) and "bandwidth" not in self.choices.ours

    def reshape(self, wanted: Collection[str], **values: Any) -> None:
        """Set these values, and have the wanted settings chosen to suit them."""
        self.choices.want(wanted, self.state.values() | values)
        self._apply(values)

    def undo(self, chip: Chip) -> None:
        self.choices.keep([name for name, value in chip.undo.items() if value != PLAIN[name]], chip.undo)  # the rest
        self.reshape(chip.reopens & {"bandwidth", *self.choices.ours}, **chip.undo)

    def go_plain(self) -> None:
        self.choices = Choices()
        self._apply(PLAIN | {"bandwidth": self.rule})

    def slide(self, bandwidth: float, held: bool) -> bool:
        """The slider moved, or was let go. False if that h is not taken, being of data on their way out."""
        if self.phase in (Phase.READING, Phase.PREPARING):
            return False
        self._note(Event.DRAG if held else Event.CHANGE)
        self._apply({"bandwidth": bandwidth, "adjust": 1.0})
        return True

    def fail(self, message: str) -> None:
        """Say why something that was asked for cannot be done. Work that is under way goes on."""
        self.error = message

    def current(self, bands: bool = True) -> Drawing:
        """The finished drawing for the settings as they are now, or the last good one."""
        values, last = self.state.snapshot(), self.finished
        wanted = frozenset(self.choices.wanted)
        if last and last.source is self.source and not wanted and not last.values.differences(values):
            return last
        try:
            prepared = prepare_and_choose(self.source, values, wanted)
            drawing = draw(self.source, prepared.dataset, values.but(**prepared.settings))
            return finish(drawing) if bands else drawing
        except KdevizError:
            if self.drawing is None:
                raise
            return self.drawing

    @property
    def busy(self) -> bool:
        """Whether the visitor is waiting for something that takes a while."""
        slow = self.phase in (Phase.DRAWING, Phase.FINISHING) and is_slow(self.state["adaptive"], self.state["band"])
        return slow or self.phase in (Phase.READING, Phase.PREPARING)

    def query(self) -> str:
        return write_link(self.source.key, self.state.values() | self.choices.for_a_link(), self.source.presets)

    def close(self) -> None:
        """Stop all work and let go of the data."""
        for worker in self._workers:
            worker.cancel()
        self.shelf, self._recent = Shelf(), None
        with param.discard_events(self):
            self.param.update(source=None, drawing=None, finished=None)

    def _note(self, event: Event) -> None:
        self.phase = self.phase.after(event)

    def _failed(self, message: str) -> None:
        self.param.update(error=message, phase=self.phase.after(Event.FAILED))

    def _change_values(self, **choice: Any) -> None:
        """Settings in the old column's units go."""
        old = {name: DEFAULTS[name] for name, value in self.state.values().items() if suits_one_column(name, value)}
        values = old | {name: PLAIN[name] for name in self.choices.ours} | {"bandwidth": self.rule} | choice
        self.choices = Choices()
        self.reshape(CHOOSABLE if self.automatic else (), **values)

    def _read(self, opened: Opened) -> None:
        self.notices = [*(self.notices if self.source is None else []), *opened.problems]
        self.shelf.awaited = None
        self._visit(opened.source, {"auto": opened.source.opens_automatically, **opened.settings})

    def _not_read(self, message: str) -> None:
        if self.source is None:
            self.notices = [*self.notices, message]
            self.open(FIRST)
            return
        self._note(Event.READ)
        self._refresh(now=True)  # for any change that waited; first, because a new drawing clears the error
        self.fail(message)

    def _visit(self, source: Source, settings: Asked) -> None:
        """For a visitor of the page, a file's other columns are automatic even if a link opened this one plainly."""
        self._use(source, settings)
        self.automatic |= source.opens_automatically

    def _use(self, source: Source, settings: Asked) -> None:
        old = {name: DEFAULTS[name] for name, value in self.state.values().items() if suits_one_table(name, value)}
        values = old | opening_values(source, settings) | {"auto": False, "chosen": ""}
        self.automatic, self.choices = bool(settings.get("auto")), Choices()
        if self.automatic:
            layout = ["layout"] if values["group"] and "layout" not in settings else []
            self.choices.want([*CHOOSABLE - settings.keys(), *layout], self.state.values() | values)
        self.shelf.keep(source)
        self._recent = None
        with param.discard_events(self):  # nobody may see the new data under the old settings
            self.source = source
        self._note(Event.READ)
        self._apply(values)
        self.choices.keep(settings.get("chosen", "").split(","), self.state.values())
        self.param.trigger("source")

    def _apply(self, values: Asked) -> None:
        """Set these, and draw even if they were set already."""
        if not self.state.update(**values) & DRAWN:
            self._refresh()

    def _changed(self, names: set[str]) -> None:
        if isinstance(self.state["bandwidth"], str):
            self.rule = self.state["bandwidth"]
        self.choices.follow({name: self.state[name] for name in names})
        if self.state["auto"]:  # asked for from Python
            self.automatic = True
            self.choices.want(CHOOSABLE, self.state.values())
        if names & DRAWN and self.source is not None:
            self._refresh()

    def _refresh(self, now: bool = False) -> None:
        """Start the first step that the settings have outdated."""
        if self.phase is Phase.READING:
            return
        source, values, recent = self.source, self.state.snapshot(), self._recent
        now |= self.phase is Phase.STARTING
        self._finishing.cancel()
        wanted = frozenset(self.choices.wanted)
        if wanted or recent is None or (recent.dataset.request != values.request and source.table is not None):
            self._drawing.cancel()
            self._note(Event.SELECT)
            self._preparing.submit(lambda: prepare_and_choose(source, values, wanted), self._prepared, now=now)
            return
        self._preparing.cancel()
        self._draw(recent, values, now)

    def _draw(self, recent: Recent, values: Snapshot, now: bool) -> None:
        """What is known or brief is shown at once, and with its extras unless a hand is still on the slider."""
        source, dataset, last = self.source, recent.dataset, self.drawing
        only_h = last is not None and last.differs_only_in_h(dataset, values)
        if not (only_h and self.phase is Phase.DRAGGING):
            self._note(Event.CHANGE)
        follows_on = only_h and not self._drawing.pending
        if known := recent.find(source, values):
            self._drawing.submit(lambda: known, self._whole, now=True)
        elif follows_on and self.phase is Phase.DRAWING and recent.expected_seconds(source, values) < BRIEF:
            self._drawing.submit(lambda: finish(draw(source, dataset, values)), self._whole, now=True)
        else:
            now |= follows_on and last is not None and last.seconds < BRIEF
            self._drawing.submit(lambda: draw(source, dataset, values), self._drawn, now=now)

    def _prepared(self, prepared: Prepared) -> None:
        self._recent = Recent(prepared.dataset)
        self.choices.settle(prepared)
        self._apply({**prepared.settings, "auto": False})

    def _drawn(self, drawing: Drawing) -> None:
        if self._drawing.pending:  # a newer one is on its way
            self.drawing = drawing
            return
        before = self.drawing
        self.param.update(drawing=drawing, error="", phase=self.phase.after(Event.DRAWN))
        moved = before.values.differences(drawing.values) & {"bandwidth", "zoom"} if before else set()
        delay = REST if self.phase is Phase.HELD or "zoom" in moved else MOMENT if moved else 0
        self._finishing.submit(lambda: finish(drawing), self._finished, delay=delay)

    def _whole(self, drawing: Drawing) -> None:
        """Drawn and finished in one step."""
        self._publish(drawing, error="", phase=self.phase.after(Event.DRAWN).after(Event.FINISHED))

    def _finished(self, drawing: Drawing) -> None:
        self._publish(drawing, phase=self.phase.after(Event.FINISHED))

    def _publish(self, finished: Drawing, **status: Any) -> None:
        if self._recent and self._recent.dataset is finished.dataset:
            self._recent.keep(finished)
        self.param.update(drawing=finished, finished=finished, **status)
