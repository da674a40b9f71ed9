"""Takes the settings through the steps to a finished drawing, and starts again at the first that a change outdates."""

from collections.abc import Callable
from typing import Any

import param

from kdeviz.estimation.kernels import in_fejer_family
from kdeviz.model.cache import DrawingCache
from kdeviz.model.phases import Event, Phase
from kdeviz.model.workers import OPENING, QUICK, SLOW, Worker
from kdeviz.pipeline.choosing import Prepared, prepare_and_choose
from kdeviz.pipeline.drawing import Drawing, draw
from kdeviz.pipeline.finishing import finish, is_slow
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.progress import Progress

REST = 0.4  # seconds without a move of the slider or the zoom, after which a drawing is finished
MOMENT = 0.05  # seconds after a new h. A delay of any length also lets the finishing give way on a busy server.
INLINE_POINTS = 2048  # of a plain drawing that is redone on the event loop, since a thread would cost others more


class Status(param.Parameterized):
    """What the screen watches."""

    source: Source = param.Parameter(doc="The table in use.")
    drawing: Drawing | None = param.Parameter(doc="The last good one.")
    finished: Drawing | None = param.Parameter(doc="The last one with its bands, peaks and summary.")
    phase: Phase = param.Parameter(Phase.IDLE)
    error: str = param.String(doc="Why the last change could not be drawn.")
    notices: list[str] = param.List(doc="What went wrong with a link.")
    passes: dict[Worker, Progress] = param.Dict({}, doc="The workers that wait for a pass over a large table.")

    def progressed(self, worker: Worker, progress: Progress | None) -> None:
        if progress:
            self.passes = self.passes | {worker: progress}
        elif worker in self.passes:
            self.passes = {other: own for other, own in self.passes.items() if other is not worker}

    def advance(self, event: Event) -> None:
        self.phase = self.phase.after(event)

    def stop(self, message: str) -> None:
        self.param.update(error=message, phase=self.phase.after(Event.FAILED))


class Scheduler:
    def __init__(self, status: Status, prepared: Callable[[Prepared], None]) -> None:
        """`prepared` takes the settings that were chosen for new samples, and then asks for a `refresh`."""
        self._status, self._take_settings = status, prepared
        self._cache: DrawingCache | None = None  # with the samples that the settings last asked for
        self._preparing = Worker(OPENING, status.stop, progressed=status.progressed)
        self._finishing = Worker(SLOW, status.stop)
        self._drawing = Worker(QUICK, status.stop, shows_outdated=True)

    def refresh(self, values: Snapshot, to_choose: frozenset[str], now: bool = False) -> None:
        status, source, cache = self._status, self._status.source, self._cache
        if status.phase is Phase.READING:
            return
        now |= status.phase is Phase.STARTING
        self._finishing.cancel()
        if to_choose or cache is None or (cache.dataset.request != values.request and source.table is not None):
            self._drawing.cancel()
            status.advance(Event.SELECT)
            self._preparing.submit(lambda: prepare_and_choose(source, values, to_choose), self._prepared, now=now)
        else:
            self._preparing.cancel()
            self._draw(cache, values, now)

    def stop_preparing(self) -> None:
        self._preparing.cancel()

    def reset(self) -> None:
        """Stop all work, and let go of the samples."""
        for worker in (self._preparing, self._drawing, self._finishing):
            worker.cancel()
        self._cache = None

    def _prepared(self, prepared: Prepared) -> None:
        self._cache = DrawingCache(prepared.dataset)
        self._take_settings(prepared)

    def _draw(self, cache: DrawingCache, values: Snapshot, now: bool) -> None:
        """A cached drawing is shown at once. So is a small one at another h, finished if the slider is let go."""
        status, dataset = self._status, cache.dataset
        source, last = status.source, status.drawing
        only_h = last is not None and last.differs_only_in_h(dataset, values)
        if not (only_h and status.phase is Phase.DRAGGING):
            status.advance(Event.CHANGE)
        is_inline = only_h and not self._drawing.pending and last is not None and _is_small(last)
        if cached := cache.find(source, values):
            self._drawing.submit(lambda: cached, self._drawn_and_finished, now=True)
        elif is_inline and status.phase is Phase.DRAWING:
            self._drawing.submit(lambda: finish(draw(source, dataset, values)), self._drawn_and_finished, now=True)
        else:
            self._drawing.submit(lambda: draw(source, dataset, values), self._drawn, now=now or is_inline)

    def _drawn(self, drawing: Drawing) -> None:
        status, before = self._status, self._status.drawing
        if self._drawing.pending:  # a newer one is on its way
            status.drawing = drawing
            return
        status.param.update(drawing=drawing, error="", phase=status.phase.after(Event.DRAWN))
        moved = before.values.differences(drawing.values) & {"bandwidth", "zoom"} if before else set()
        delay = REST if status.phase is Phase.HELD or "zoom" in moved else MOMENT if moved else 0
        self._finishing.submit(lambda: finish(drawing), self._finished, delay=delay)

    def _drawn_and_finished(self, drawing: Drawing) -> None:
        self._publish(drawing, error="", phase=self._status.phase.after(Event.DRAWN).after(Event.FINISHED))

    def _finished(self, drawing: Drawing) -> None:
        self._publish(drawing, phase=self._status.phase.after(Event.FINISHED))

    def _publish(self, finished: Drawing, **status: Any) -> None:
        if self._cache and self._cache.dataset is finished.dataset:
            self._cache.keep(finished)
        self._status.param.update(drawing=finished, finished=finished, **status)


def _is_small(drawing: Drawing) -> bool:
    """Its settings and its size tell, so that the same drawing takes the same path on any machine."""
    values = drawing.values
    is_plain = not (is_slow(values["adaptive"], values["band"]) or in_fejer_family(values["kernel"]))
    return is_plain and drawing.size <= INLINE_POINTS
