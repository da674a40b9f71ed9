"""Work off the event loop, where only the latest request counts."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from kdeviz.errors import cause_of
from kdeviz.progress import Progress, Watcher, watched_by

# Apart, so that nobody's slider waits for a bootstrap, a file or a simulation.
QUICK = ThreadPoolExecutor(4, "kdeviz-quick")
SLOW = ThreadPoolExecutor(4, "kdeviz-slow")
OPENING = ThreadPoolExecutor(64, "kdeviz-opening")  # so many that nobody waits for another's file
LONG = ThreadPoolExecutor(1, "kdeviz-long")

BEHIND = 0.02  # seconds by which a timer is late when the loop has a queue
POSTPONED, MOST_POSTPONED = 0.5, 6  # seconds at a time, and how often

Callback = Callable[[], None]


class Loop:
    """The event loop that asked for a job, and where its result is shown. ui/loops.py has a page's and a notebook's."""

    _events: asyncio.AbstractEventLoop

    def begin(self, start: Callback, delay: float) -> None:
        """Call `start` after the delay. A delayed job is not urgent, so it is put off further on a busy server."""
        self._events = asyncio.get_running_loop()
        if delay:
            self._events.call_later(delay, self._when_free, start, self._events.time() + delay, MOST_POSTPONED)
        else:
            start()

    def _when_free(self, start: Callback, due: float, patience: int) -> None:
        now = self._events.time()
        if now - due > BEHIND and patience:
            self._events.call_later(POSTPONED, self._when_free, start, now + POSTPONED, patience - 1)
        else:
            start()

    def come_back(self, callback: Callback) -> None:
        """From any thread, have the loop call this."""
        self._events.call_soon_threadsafe(callback)


class _Order(NamedTuple):
    job: Callable[[], Any]
    done: Callable[[Any], None]
    loop: Loop
    ticket: int


class Worker:
    """Runs one job at a time. A job that is still waiting is replaced by the next, so nothing queues up.

    An outdated result is dropped, unless the worker `shows_outdated` ones: then they come on the way, in order.
    With no loop to come back to, a job runs at once. A job that waits for a pass over a large table has its
    `progress` shown, and stops waiting when it is outdated.
    """

    # Given `shows_outdated`, the loop of whoever is asking. ui/loops.py puts its own function here.
    find_loop: Callable[[bool], Loop | None] = staticmethod(lambda shows_outdated: None)

    def __init__(
        self,
        pool: ThreadPoolExecutor | Callable[[], ThreadPoolExecutor],
        failed: Callable[[str], None],
        shows_outdated: bool = False,
        progressed: Callable[["Worker", Progress | None], None] = lambda *_: None,
    ) -> None:
        self._pool, self._failed, self._shows_outdated, self._progressed = pool, failed, shows_outdated, progressed
        self._watcher = Watcher()
        self._ticket = self._cancelled = 0
        self._running = False
        self._waiting: _Order | None = None
        self.pending = False

    def submit(self, job: Callable[[], Any], done: Callable[[Any], None], delay: float = 0, now: bool = False) -> None:
        self._supersede()
        loop = None if now else Worker.find_loop(self._shows_outdated)
        if loop is None:
            self._cancelled, future = self._ticket, Future[Any]()
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)
            self._report(future, done)
            return
        self.pending = True
        loop.begin(partial(self._start, _Order(job, done, loop, self._ticket)), delay)

    def cancel(self) -> None:
        self._supersede()
        self._cancelled = self._ticket

    def interrupt(self) -> None:
        """A job that is waiting for a pass fails, with a word that says why."""
        self._watcher.cancel()

    def _supersede(self) -> None:
        self.interrupt()
        self._ticket += 1
        self._waiting, self.pending = None, False

    def _start(self, order: _Order) -> None:
        if order.ticket != self._ticket:
            return
        if self._running:
            self._waiting = order
            return
        self._running = True
        self._watcher = Watcher(lambda progress: order.loop.come_back(partial(self._progressed, self, progress)))
        pool = self._pool() if callable(self._pool) else self._pool
        future = pool.submit(watched_by(self._watcher)(order.job))
        future.add_done_callback(lambda _: order.loop.come_back(partial(self._finish, order, future)))

    def _finish(self, order: _Order, future: Future[Any]) -> None:
        self._running = False
        self._progressed(self, None)
        waiting, self._waiting = self._waiting, None
        if waiting:
            self._start(waiting)
        if order.ticket == self._ticket:
            self.pending = False
            self._report(future, order.done)
        elif self._shows_outdated and order.ticket > self._cancelled and not future.exception():
            order.done(future.result())

    def _report(self, future: Future[Any], done: Callable[[Any], None]) -> None:
        if error := future.exception():
            self._failed(cause_of(error))
        else:
            done(future.result())
