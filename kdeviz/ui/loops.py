"""Where a worker's result comes back to: a served page or a notebook. Importing this tells the workers."""

import asyncio
import sys

import panel as pn
from bokeh.document import Document

from kdeviz.model.workers import Callback, Loop, Worker


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class _PageLoop(Loop):
    """A served page, which may be changed only while its document is held."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def begin(self, start: Callback, delay: float) -> asyncio.TimerHandle | None:
        if self._document.roots:
            return super().begin(start, delay)
        pn.state.onload(start)  # a page that is still being drawn can miss an update
        return None

    def come_back(self, callback: Callback) -> None:
        # By way of the loop: a callback added from another thread while Panel holds the document can be lost.
        super().come_back(lambda: self._on_next_tick(callback))

    def _on_next_tick(self, callback: Callback) -> None:
        if self._document.session_context:  # the visitor may have left
            self._document.add_next_tick_callback(callback)


def _find_loop(keeps_up: bool) -> Loop | None:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return None
    if (document := pn.state.curdoc) is not None and document.session_context:
        return _PageLoop(document)
    # A notebook's curve is drawn at once, so that it is there when the cell that changed a setting ends.
    return Loop() if in_notebook() and not keeps_up else None


Worker.find_loop = staticmethod(_find_loop)
