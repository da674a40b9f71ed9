"""When the screen may be changed, on a served page and in a notebook. Importing this tells the model's workers too."""

import asyncio
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from weakref import WeakValueDictionary

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from kdeviz.model.workers import Callback, Loop, Worker

_cell_waits = ContextVar("cell_waits", default=False)
_until_sent: dict[Document, ExitStack] = {}  # of the page whose updates are being made
# Each is kept alive by the call that is to run it, and so goes with a page that never opens.
_queues: WeakValueDictionary[Document, deque[Callback]] = WeakValueDictionary()


def soon(update: Callback, document: Document | None = None) -> None:
    """Call this once, however often it is asked for meanwhile, at a moment when the page may be changed.

    A served page gets all the updates that are waiting in one message. Anywhere else the call is made at once.
    """
    document = document or pn.state.curdoc
    if document is None or not document.session_context or not document.roots:
        update()
    elif (queue := _queues.get(document)) is None:
        _schedule(document, _queues.setdefault(document, deque([update])))
    elif update not in queue:
        queue.append(update)


def _schedule(document: Document, queue: deque[Callback]) -> None:
    async def run_queue() -> None:  # a coroutine, since Bokeh may give a plain function to another thread
        with set_curdoc(document):
            if not pn.state.loaded:  # a page that is still being drawn can miss an update
                pn.state.onload(partial(_schedule, document, queue))
                return
            with pn.io.hold(document), _until_sent.setdefault(document, ExitStack()):
                try:
                    while queue:
                        queue.popleft()()
                finally:
                    del _queues[document], _until_sent[document]

    document.add_next_tick_callback(run_queue)


def expect_new_models() -> None:
    """Bokeh goes through the whole page for each model that comes or goes. After this it does so once for a message.

    That once takes as long as a move of the slider, which brings no new model, and so it is not done for all.
    """
    if (document := pn.state.curdoc) is not None and document in _until_sent:
        _until_sent[document].enter_context(document.models.freeze())


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def cell_waits() -> Iterator[None]:
    """In a notebook, do all work at once. A cell's output is saved as it was first shown, so it should be whole."""
    token = _cell_waits.set(True)
    try:
        yield
    finally:
        _cell_waits.reset(token)


def _has_event_loop() -> bool:
    try:
        return asyncio.get_running_loop() is not None
    except RuntimeError:
        return False


class _PageLoop(Loop):
    def __init__(self, document: Document) -> None:
        self._document = document

    def begin(self, start: Callback, delay: float) -> None:
        if pn.state.loaded and _has_event_loop():
            super().begin(start, delay)
        else:  # the first chart goes first
            pn.state.onload(lambda: soon(partial(Loop.begin, self, start, delay), self._document))

    def come_back(self, callback: Callback) -> None:
        def unless_the_visitor_left() -> None:
            if self._document.session_context:
                soon(callback, self._document)

        super().come_back(unless_the_visitor_left)


def _find_loop(shows_outdated: bool) -> Loop | None:
    if (document := pn.state.curdoc) is not None and document.session_context:
        return _PageLoop(document)
    # A notebook's curve is drawn at once, so that it is there when the cell that changed a setting ends.
    return Loop() if in_notebook() and _has_event_loop() and not (shows_outdated or _cell_waits.get()) else None


Worker.find_loop = staticmethod(_find_loop)
