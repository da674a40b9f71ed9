"""Work off the event loop, where only the latest request counts."""

import asyncio
import logging
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from kdeviz.errors import KdevizError

# Apart, so that nobody's slider waits for a file, a bootstrap or a simulation.
QUICK = ThreadPoolExecutor(4, "kdeviz-quick")
SLOW = ThreadPoolExecutor(4, "kdeviz-slow")
LONG = ThreadPoolExecutor(1, "kdeviz-long")

Deliver = Callable[[Callable[[], None]], Any]


class _Order(NamedTuple):
    job: Callable[[], Any]
    done: Callable[[Any], None]
    deliver: Deliver
    ticket: int


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def explain(error: BaseException) -> str:
    """A sentence for the visitor. Anything unforeseen goes to the log, since its text may tell of the server."""
    if isinstance(error, KdevizError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows or columns."
    logging.getLogger("kdeviz").error("Unexpected failure", exc_info=error)
    return "That could not be done, for an unforeseen reason that is in the server's log. Try other settings."


class Worker:
    """Runs one job at a time. A job that is still waiting is replaced by the next, so nothing queues up.

    A result that a later request has outdated is dropped, unless `keeps_up`: then it is shown on the way, in order.
    With no server or notebook to come back to, a job runs at once.
    """

    def __init__(self, pool: ThreadPoolExecutor, failed: Callable[[str], None], keeps_up: bool = False) -> None:
        self._pool, self._failed, self._keeps_up = pool, failed, keeps_up
        self._ticket = self._cancelled = 0
        self._running = False
        self._waiting: _Order | None = None
        self._timer: asyncio.TimerHandle | None = None
        self.pending = False

    def submit(self, job: Callable[[], Any], done: Callable[[Any], None], delay: float = 0, now: bool = False) -> None:
        self._supersede()
        deliver = None if now else self._way_back()
        if deliver is None:
            self._cancelled, future = self._ticket, Future[Any]()
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)
            self._report(future, done)
            return
        self.pending, order = True, _Order(job, done, deliver, self._ticket)
        if (document := pn.state.curdoc) is not None and document.session_context and not document.roots:
            pn.state.onload(partial(self._start, order))  # a page that is still being drawn can miss an update
        elif delay:
            self._timer = asyncio.get_running_loop().call_later(delay, self._start, order)
        else:
            self._start(order)

    def cancel(self) -> None:
        self._supersede()
        self._cancelled = self._ticket

    def _supersede(self) -> None:
        self._ticket += 1
        self._waiting, self.pending = None, False
        if self._timer:
            self._timer.cancel()

    def _way_back(self) -> Deliver | None:
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return None
        if (document := pn.state.curdoc) is not None and document.session_context:
            # By way of the loop: a callback added from another thread while Panel holds the document can be lost.
            return lambda callback: loop.call_soon_threadsafe(_on_next_tick, document, callback)
        return loop.call_soon_threadsafe if in_notebook() and not self._keeps_up else None

    def _start(self, order: _Order) -> None:
        if order.ticket != self._ticket:
            return
        if self._running:
            self._waiting = order
            return
        self._running = True
        future = self._pool.submit(order.job)
        future.add_done_callback(lambda _: order.deliver(partial(self._finish, order, future)))

    def _finish(self, order: _Order, future: Future[Any]) -> None:
        self._running = False
        waiting, self._waiting = self._waiting, None
        if waiting:
            self._start(waiting)
        if order.ticket == self._ticket:
            self.pending = False
            self._report(future, order.done)
        elif self._keeps_up and order.ticket > self._cancelled and not future.exception():
            order.done(future.result())

    def _report(self, future: Future[Any], done: Callable[[Any], None]) -> None:
        if error := future.exception():
            self._failed(explain(error))
        else:
            done(future.result())


def _on_next_tick(document: Any, callback: Callable[[], None]) -> None:
    if document.session_context:  # the visitor may have left
        document.add_next_tick_callback(callback)
