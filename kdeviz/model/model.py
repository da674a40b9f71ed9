"""What a visitor can ask of an explorer. Three others do the work.

The `Loader` opens data, `Choices` knows whose each setting is, and the `Scheduler` turns the settings into drawings.
"""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from uuid import uuid4

import param

from kdeviz.data.folder import DataFolder
from kdeviz.data.groups import periods_of
from kdeviz.data.values import codes_in
from kdeviz.errors import KdevizError
from kdeviz.model.chips import Chip
from kdeviz.model.choices import Choices
from kdeviz.model.links import Link, read_query, write_link
from kdeviz.model.loader import Loader, Opened, opens_quickly
from kdeviz.model.phases import Event, Phase
from kdeviz.model.scheduler import Scheduler, Status
from kdeviz.model.state import State
from kdeviz.model.workers import OPENING, SLOW, Worker
from kdeviz.pipeline.choosing import PLAIN, Prepared
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.finishing import is_slow
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.run import run
from kdeviz.pipeline.settings import (
    CHOOSABLE,
    DEFAULTS,
    DRAWN,
    OF_THE_SCREEN,
    READING,
    SELECTION,
    Asked,
    general,
    require_within_limits,
    suits_one_column,
    suits_one_table,
)
from kdeviz.pipeline.sources import FIRST, Content, Source
from kdeviz.scene.layouts import CHOSEN_AMONG
from kdeviz.scene.scene import WORDS


class Model(Status):
    behind: Any = param.Parameter(doc="The last `Behind`, if a view has asked for it.")

    def __init__(self, folder: DataFolder | None = None) -> None:
        super().__init__()
        self.id = uuid4().hex  # tells its charts from another explorer's on the same page
        self.state, self.loader, self.choices = State(), Loader(folder), Choices()
        self._scheduler = Scheduler(self, self._prepared)
        self._workers: list[Worker] = []
        self._reading = self.worker(OPENING, self._not_read)
        self._shown: str | None = None  # the link of the last finished view of a large table
        self._other_words: tuple[Any, dict[str, Any]] = None, {}  # with the source and the column that they are of
        self.state.listen(self._changed)
        self.param.watch(self._remember_the_view, "finished")

    def worker(
        self, pool: ThreadPoolExecutor, failed: Callable[[str], None] | None = None, shows_outdated: bool = False
    ) -> Worker:
        """A worker for background jobs, which are cancelled when the visitor leaves. By default a failure is shown."""

        def present_pool() -> ThreadPoolExecutor:
            """To wait for a pass on one of the few slow threads would hold up other visitors."""
            return OPENING if pool is SLOW and self.source and self.source.partitions else pool

        self._workers.append(Worker(present_pool, failed or self.stop, shows_outdated, self.progressed))
        return self._workers[-1]

    def start(self, source: Source, settings: Asked) -> None:
        """Draw before returning, so that the first page already holds its chart."""
        self.advance(Event.START)
        self._use(Opened(source, settings, []))

    def start_from(self, link: Link, given: Source | None = None) -> None:
        """As `start`, if that is quick. Otherwise the page comes first, and nobody else waits for its chart."""
        self.loader.given, self.notices = given, link.problems
        self.loader.expect(link)
        self.state.update(**{name: value for name, value in general(link.settings).items() if name not in DRAWN})
        is_quick = opens_quickly(link) and not (given and given.partitions)
        self.advance(Event.START if is_quick else Event.OPEN)
        self._reading.submit(lambda: self.loader.open_link(link)._replace(afresh=False), self._read, now=is_quick)

    def open(self, key: str, content: Content = None, settings: Asked | None = None) -> None:
        """Change to other data. If they cannot be read, everything stays as it is."""
        if content is not None and settings is None:
            self._open(lambda: self.loader.open_upload(key, content))
        else:
            self._open(lambda: self.loader.open(key, content, settings))

    def reopen(self) -> None:
        """The same data as they are now, in the same view."""
        source, view = self.source, self.state.values() | self.choices.for_a_link()
        self._open(lambda: self.loader.open(source.key, source.content, view))

    def restore(self, link: Link, keeps_layout: bool = False) -> None:
        """Go to the view of a link. Unlike `open` it keeps none of the present one, or only its theme and folds."""
        if keeps_layout:
            link = link._replace(settings=link.settings | {name: self.state[name] for name in OF_THE_SCREEN})
        self.loader.expect(link)
        self._open(lambda: self.loader.open_link(link))

    def _open(self, job: Callable[[], Opened]) -> None:
        self._scheduler.stop_preparing()
        self.advance(Event.OPEN)
        self._reading.submit(job, self._read)

    def cancel_passes(self) -> None:
        """Stop waiting for a large table. If the chart was waiting, the view before it comes back."""
        for worker in self.passes:
            worker.interrupt()
        if self.phase is Phase.PREPARING and self._shown:
            self.restore(read_query(self._shown))

    def change(self, **values: Any) -> None:
        """Apply what a visitor asked for, within the limits."""
        try:
            for name, value in values.items():
                require_within_limits(name, value)
            source, view = self.source, self.state.values() | self.choices.for_a_link() | values
            if "sheet" in values:
                self.open(source.key, source.content, values)
            elif READING & values.keys():
                self._open(lambda: self.loader.read_again(source, view))
            else:
                self.state.update(**values)
        except KdevizError as error:
            self.fail(str(error))

    def choose_column(self, name: str) -> None:
        others = [other for other in self.state["compare"] if other != name]
        codes = codes_in(self.source.table, name, self.state["missing"])
        own = {operand: None for operand in ("minus", "per") if self.state[operand] == name}
        self._change_values(column=name, compare=others, missing=codes, **own)

    def choose_operand(self, operand: str, name: str | None) -> None:
        """`minus` or `per`. A column less itself is not worth a curve."""
        others = [other for other in self.state["compare"] if other != name]
        self._change_values(**{operand: name}, compare=others, missing=self.state["missing"])

    def choose_changes(self, before: str, after: str) -> None:
        """Of two columns that were compared."""
        self._change_values(column=after, minus=before, compare=(), baseline=None, view="density", missing=())

    def choose_compared(self, names: list[str]) -> None:
        """Columns take the place of groups."""
        self._choose_series(compare=names, group=None, period=None, facet=None, order=())

    def choose_transform(self, name: str) -> None:
        self._change_values(transform=name, missing=self.state["missing"])

    def choose_group(self, group: str | None, period: str | None = None, named: tuple[str, ...] | None = None) -> None:
        """Split by a column, in the layout that suits the number of groups.

        Many numbers split into quartiles, unless they are labels, of which the `named` are drawn first.
        """
        source = self.source
        if period is None and named is None and group in source.columns and group not in source.groups:
            period = None if periods_of(source.table, group) else "quartile"
        facet = None if self.state["facet"] == group else self.state["facet"]
        self._choose_series(compare=(), facet=facet, group=group, period=period, order=named or ())

    def choose_tab(self, name: str) -> None:
        """The picture of two columns has other things along its axes, so each picture keeps the words typed for it."""
        words: dict[str, Any] = {}
        if (name == "two-columns") != (self.state["tab"] == "two-columns"):
            owner, words = self._other_words
            now = self.source, self.state["column"]
            self._other_words = now, {one: self.state[one] for one in WORDS}
            words = words if owner == now else dict.fromkeys(WORDS)
        self.change(tab=name, **words)

    def choose_intervals(self, **setting: Any) -> None:
        """`up_to`, `event` or `bins`."""
        self.reshape(CHOOSABLE if self.choices.automatic else (), zoom=None, **setting)

    def choose_facet(self, facet: str | None) -> None:
        self.reshape({"baseline"} if self.choices.automatic else (), facet=facet, baseline=None, hidden=())

    def _choose_series(self, **series: Any) -> None:
        self.choices.wanted |= {"layout"} if self.state["layout"] in CHOSEN_AMONG else set()
        view = {"view": "density"} if self.state["view"] == "shift" and not any(series.values()) else {}
        self.reshape(
            {"baseline"} if self.choices.automatic else (), units="data", hidden=(), baseline=None, **series, **view
        )

    def choose_automatically(self) -> None:
        self.choices.automatic = True
        self.reshape(CHOOSABLE, zoom=None)

    def choose_bandwidth(self) -> None:
        """Go back from an h set by hand, to the chooser's or the rule's."""
        if self.choices.chosen:
            self.reshape({"bandwidth"})
        else:
            self.change(bandwidth=self.choices.rule)

    @property
    def bandwidth_is_by_hand(self) -> bool:
        return not isinstance(self.state["bandwidth"], str) and "bandwidth" not in self.choices.chosen

    def reshape(self, wanted: Collection[str], **values: Any) -> None:
        """Set these values, and have the wanted settings chosen to suit them."""
        self.choices.want(wanted, self.state.values() | values)
        self._apply(values)

    def undo(self, chip: Chip) -> None:
        remaining = [name for name, value in chip.undo.items() if value != PLAIN[name]]  # such as other point masses
        self.choices.keep(remaining, chip.undo)
        self.reshape(chip.reopens & {"bandwidth", *self.choices.chosen}, **chip.undo)

    def go_plain(self) -> None:
        self._apply(PLAIN | self.choices.give_up())

    def slide(self, bandwidth: float, held: bool) -> bool:
        """The slider moved, or was let go. False if h is refused because other data are being opened."""
        if self.phase in (Phase.READING, Phase.PREPARING):
            return False
        self.advance(Event.DRAG if held else Event.CHANGE)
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
            return run(self.source, values, wanted, finished=bands)
        except KdevizError:
            if self.drawing is None:
                raise
            return self.drawing

    @property
    def ranked_columns(self) -> list[str]:
        """The other columns, those that go most with the open one first. Empty until that is known."""
        is_known = self.behind and self.behind.question.source.table is self.source.table
        return self.behind.shape.order if is_known else []

    @property
    def busy(self) -> bool:
        """Whether the visitor is waiting for something that takes a while."""
        slow = self.phase in (Phase.DRAWING, Phase.FINISHING) and is_slow(self.state["adaptive"], self.state["band"])
        return slow or self.phase in (Phase.READING, Phase.PREPARING)

    @property
    def is_stale(self) -> bool:
        """Whether the last drawing shows other rows than those asked for, which could not be drawn."""
        drawing = self.drawing
        return bool(self.error and drawing and self.state.snapshot().differences(drawing.values) & SELECTION)

    def query(self) -> str:
        return write_link(self.source.key, self.state.values() | self.choices.for_a_link(), self.source.presets)

    def close(self) -> None:
        """Stop all work and let go of the data."""
        for worker in self._workers:
            worker.cancel()
        self._scheduler.reset()
        self.loader = Loader()
        with param.discard_events(self):
            self.param.update(source=None, drawing=None, finished=None, behind=None)

    def _remember_the_view(self, *_: Any) -> None:
        self._shown = self.query() if self.source and self.source.partitions else None

    def _change_values(self, **choice: Any) -> None:
        """Look at other values of the same table. Settings in the old ones' units go, and the groups stay."""
        old = {name: DEFAULTS[name] for name, value in self.state.values().items() if suits_one_column(name, value)}
        by_hand = ["baseline"] if self.state["baseline"] and "baseline" not in self.choices.chosen else []
        values = old | self.choices.give_up() | choice | {name: self.state[name] for name in by_hand}
        self.reshape(CHOOSABLE.difference(by_hand) if self.choices.automatic else (), **values)

    def _read(self, opened: Opened) -> None:
        """A file's other columns get automatic settings even if a link opened this one plainly."""
        self.notices = [*(self.notices if self.source is None else []), *opened.problems]
        self._use(opened)
        self.choices.automatic |= opened.source.opens_automatically

    def _not_read(self, message: str) -> None:
        if self.source is None:
            self.notices = [*self.notices, message]
            self.open(FIRST)
            return
        self.advance(Event.READ)
        # For any change that waited. It comes first, because a new drawing clears the error, unless it takes a pass.
        self._refresh(now=not self.source.partitions)
        self.fail(message)

    def _use(self, opened: Opened) -> None:
        source, settings = opened.source, opened.settings
        old = {name: DEFAULTS[name] for name, value in self.state.values().items() if suits_one_table(name, value)}
        values = (DEFAULTS if opened.afresh else old) | opening_values(source, settings) | {"auto": False, "chosen": ""}
        self.choices.start(settings, self.state.values() | values)
        self.loader.keep(opened)
        self._scheduler.reset()
        with param.discard_events(self):  # nobody may see the new data under the old settings
            self.source = source
        self.advance(Event.READ)
        self._apply(values)
        self.choices.keep(settings.get("chosen", "").split(","), self.state.values())
        self.param.trigger("source")

    def _apply(self, values: Asked) -> None:
        """Set these, and draw even if they were set already."""
        if not self.state.update(**values) & DRAWN:
            self._refresh()

    def _changed(self, names: set[str]) -> None:
        self.choices.follow(names, self.state.values())
        if names & DRAWN and self.source is not None:
            self._refresh()

    def _refresh(self, now: bool = False) -> None:
        self._scheduler.refresh(self.state.snapshot(), frozenset(self.choices.wanted), now)

    def _prepared(self, prepared: Prepared) -> None:
        self.choices.settle(prepared)
        self._apply({**prepared.settings, "auto": False})
