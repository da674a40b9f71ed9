"""Where a worker's result comes back to: a served page or a notebook. Importing this tells the workers."""

import asyncio
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import panel as pn
from bokeh.document import Document

from kdeviz.model.workers import Callback, Loop, Worker
from kdeviz.ui.messages import in_one_message
from kdeviz.ui.notebook.outbox import flush

_cell_waits = ContextVar("cell_waits", default=False)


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


class _NotebookLoop(Loop):
    def come_back(self, callback: Callback) -> None:
        super().come_back(in_one_message()(callback))
        super().come_back(flush)


class _PageLoop(Loop):
    """A served page, which may be changed only while its document is held."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def begin(self, start: Callback, delay: float) -> None:
        if self._document.roots:
            super().begin(start, delay)
        else:
            pn.state.onload(start)  # a page that is still being drawn can miss an update

    def come_back(self, callback: Callback) -> None:
        # By way of the loop: a callback added from another thread while Panel holds the document can be lost.
        super().come_back(lambda: self._on_next_tick(callback))

    def _on_next_tick(self, callback: Callback) -> None:
        if self._document.session_context:  # the visitor may have left
            self._document.add_next_tick_callback(in_one_message()(callback))


def _find_loop(keeps_up: bool) -> Loop | None:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return None
    if (document := pn.state.curdoc) is not None and document.session_context:
        return _PageLoop(document)
    # A notebook's curve is drawn at once, so that it is there when the cell that changed a setting ends.
    return _NotebookLoop() if in_notebook() and not (keeps_up or _cell_waits.get()) else None


Worker.find_loop = staticmethod(_find_loop)
