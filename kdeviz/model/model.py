"""One explorer's life: it opens data, follows the settings, and publishes what there is to show."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from kdeviz.api import Estimator
from kdeviz.data.datasets import Dataset
from kdeviz.data.folder import DataFolder
from kdeviz.errors import KdevizError
from kdeviz.model import drawing as draw
from kdeviz.model.drawing import Drawing
from kdeviz.model.links import Link, write_link
from kdeviz.model.opening import opening_values, usable
from kdeviz.model.options import Display, Reading, Selection, require_within_limits
from kdeviz.model.sources import FILE, FIRST, GIVEN, UPLOAD, Source, open_source
from kdeviz.model.state import DEFAULTS, State, depends_on_data, names_of
from kdeviz.model.workers import QUICK, SLOW, Worker
from kdeviz.wording import quoted

REST = 0.4  # seconds without a move, after which the slow extras start
BRIEF = 0.008  # seconds; a curve that takes less costs more to hand to a thread than to compute
_SELECTION, _READING = set(names_of(Selection)), set(names_of(Reading))
_DRAWN = {*_SELECTION, *names_of(Estimator), *names_of(Display)}


class Model(param.Parameterized):
    source = param.Parameter(doc="The table in use.")
    drawing = param.Parameter(doc="The last good one.")
    error = param.String(doc="Why the last change could not be drawn.")
    notices = param.List(doc="What went wrong with a link.")
    busy = param.Boolean()

    def __init__(self, folder: DataFolder | None = None) -> None:
        super().__init__()
        self.state, self.folder = State(), folder
        self.given: Source | None = None
        self.upload: Source | None = None
        self.rule = "auto"  # the one to go back to from a bandwidth set by hand
        self.dragging = False  # true only while a move of the slider is being announced
        self._held = self._at_once = False
        self._dataset: Dataset | None = None
        self._awaited: dict[str, Any] | None = None  # from a link to an upload, until the file comes
        self._workers: list[Worker] = []
        self._opening, self._preparing = self.worker(SLOW, self._not_opened), self.worker(SLOW)
        self._drawing, self._finishing = self.worker(QUICK, keeps_up=True), self.worker(SLOW)
        self.state.listen(self._changed)

    def worker(self, pool: Any, failed: Callable[[str], None] | None = None, keeps_up: bool = False) -> Worker:
        self._workers.append(Worker(pool, failed or self.fail, keeps_up))
        return self._workers[-1]

    def start(self, source: Source, settings: dict[str, Any]) -> None:
        """Draw before returning, so that the first page already holds its chart."""
        self._at_once = True
        try:
            self.given = source if source.key == GIVEN else self.given
            self._use(source, settings)
        finally:
            self._at_once = False

    def start_from(self, link: Link, given: Source | None = None) -> None:
        key, settings, self.notices = link.data, link.settings, link.problems
        self.given = given
        general = {name: value for name, value in settings.items() if not depends_on_data(name, value)}
        reread = given.content if given and key == GIVEN and _READING & settings.keys() else None
        if key and (key.startswith(FILE) or reread):  # it may be large, so the page must not wait for it
            self.state.update(**{name: settings[name] for name in general if name not in _DRAWN})
            self.open(key, reread, settings)
            return
        try:
            if key and key.startswith(UPLOAD):
                self._awaited = settings
                raise KdevizError(
                    f"This link shows an uploaded file, {quoted(key.removeprefix(UPLOAD))}, which is needed again: "
                    "open it, and the link's settings will apply."
                )
            source = given if given and key in (None, GIVEN) else open_source(key or FIRST, None, None, {})
        except KdevizError as error:
            source, settings = open_source(FIRST, None, None, {}), general
            self.notices = [*self.notices, str(error)]
        settings, problems = usable(source, settings)
        self.notices = [*self.notices, *problems]
        self.start(source, settings)

    def open(self, key: str, content: bytes | Path | None = None, settings: dict[str, Any] | None = None) -> None:
        """Change to other data. If they cannot be read, everything stays as it is."""
        known = next((source for source in (self.given, self.upload) if source and source.key == key), None)
        if content is not None and settings is None:
            settings = (self._awaited or {}) | {"preview": True}
        asked, folder = settings or (known.reading if known else {}), self.folder

        def job() -> tuple[Source, dict[str, Any], list[str]]:
            reading = {name: asked.get(name) for name in _READING}
            source = known if known and content is None else open_source(key, content, folder, reading)
            return source, *usable(source, asked)

        def opened(result: tuple[Source, dict[str, Any], list[str]]) -> None:
            source, kept, problems = result
            self.notices = [*(self.notices if self.source is None else []), *problems]
            self.upload, self._awaited = source if source.key.startswith(UPLOAD) else self.upload, None
            self._use(source, kept)

        self.busy = True
        self._opening.submit(job, opened)

    def change(self, **values: Any) -> None:
        """Apply what a visitor asked for, within the limits."""
        try:
            for name, value in values.items():
                require_within_limits(name, value)
            if _READING & values.keys():
                kept = self.state.values(Reading) | {
                    "transform": self.state["transform"],
                    "column": self.state["column"],
                }
                self.open(self.source.key, self.source.content, ({} if "sheet" in values else kept) | values)
            else:
                self.state.update(**values)
        except KdevizError as error:
            self.fail(str(error))

    def drag(self, bandwidth: float, held: bool) -> None:
        """The slider moved, or was let go."""
        self._held = held
        if bandwidth == self.state["bandwidth"] and self.state["adjust"] == 1:
            self._finish_later()
            return
        self.dragging = True
        try:
            self.change(bandwidth=bandwidth, adjust=1.0)
        finally:
            self.dragging = False

    def fail(self, message: str) -> None:
        self.param.update(error=message, busy=False)

    def current(self, bands: bool = True) -> Drawing:
        """The finished drawing for the settings as they are now, or the last good one."""
        values, last = self.state.values(), self.drawing
        if last and last.final and last.source is self.source and not _differences(last, values):
            return last
        try:
            drawing = draw.draw(self.source, self.source.dataset(draw.request_of(values)), values)
            return draw.finish(drawing, False) if bands else drawing
        except KdevizError:
            if last is None:
                raise
            return last

    @property
    def awaits_upload(self) -> bool:
        return self._awaited is not None

    def query(self) -> str:
        return write_link(self.source.key, self.state.values(), self.source.presets)

    def close(self) -> None:
        """Stop all work and let go of the data."""
        for worker in self._workers:
            worker.cancel()
        with param.discard_events(self):
            self.source = self.drawing = self.given = self.upload = self._dataset = None

    def _not_opened(self, message: str) -> None:
        if self.source is None:
            self.notices = [*self.notices, message]
            self.open(FIRST)
        else:
            self.fail(message)

    def _use(self, source: Source, settings: dict[str, Any]) -> None:
        fresh = {name: DEFAULTS[name] for name, value in self.state.values().items() if depends_on_data(name, value)}
        self._dataset = None
        with param.discard_events(self):
            self.source = None  # so that the new settings are not tried on the old data
        self.state.update(**fresh | opening_values(source, settings))
        self.source = source
        self._refresh()

    def _changed(self, names: set[str]) -> None:
        if isinstance(self.state["bandwidth"], str):
            self.rule = self.state["bandwidth"]
        if names & _DRAWN and self.source is not None:
            self._refresh()

    def _refresh(self) -> None:
        source, values, dataset, last = self.source, self.state.values(), self._dataset, self.drawing
        request = draw.request_of(values)
        self._finishing.cancel()
        if dataset is None or (dataset.request != request and source.table is not None):
            self._drawing.cancel()
            self.busy = True
            self._preparing.submit(lambda: source.dataset(request), self._prepared, now=self._at_once)
            return
        self._preparing.cancel()
        if (
            self.dragging
            and last
            and last.comparison.dataset is dataset
            and _differences(last, values) <= {"bandwidth", "adjust"}
        ):
            brief = last.seconds < BRIEF and not self._drawing.pending
            self._drawing.submit(lambda: draw.follow(last, values), self._drawn, now=brief)
        else:
            self._held = False
            self._drawing.submit(lambda: draw.draw(source, dataset, values), self._drawn, now=self._at_once)

    def _prepared(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._refresh()

    def _drawn(self, drawing: Drawing) -> None:
        self.param.update(drawing=drawing, error="", busy=draw.is_slow(drawing.values) or self._opening.pending)
        self._finish_later()

    def _finish_later(self) -> None:
        last, held = self.drawing, self._held
        if last is None or self._drawing.pending or (last.final and not last.still):
            return
        self._finishing.submit(
            lambda: draw.finish(last, held),
            lambda drawing: self.param.update(drawing=drawing, busy=self._opening.pending),
            delay=REST if last.still or last.look.zoom else 0,
            now=self._at_once and not draw.is_slow(last.values),
        )


def _differences(drawing: Drawing, values: dict[str, Any]) -> set[str]:
    return {
        name for name in _DRAWN if drawing.values[name] is not values[name] and drawing.values[name] != values[name]
    }
