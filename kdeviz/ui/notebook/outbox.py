"""Updates to a notebook's output: all of them, whole, in order, and none before it is drawn.

Panel retries each early update on a timer of its own, so that they arrive in any order, and the browser drops those
that come before the output is drawn. One lost update can spoil all that follow, since they refer to its models.

An update is sent in fragments, and JupyterLab has the kernel answer the browser on another thread than the one that
runs the cells. So an update is held until it is whole, or another's fragments could come between its own.
"""

import json
import threading
from functools import partial
from pathlib import Path
from typing import Any

from bokeh.document import Document
from panel.custom import JSComponent
from pyviz_comms import JupyterComm

Fragment = partial[None]  # a call that sends one


class _Output:
    """One showing of an explorer, or of a layout that holds some."""

    def __init__(self, comm: JupyterComm) -> None:
        self._send, self._lock, self._is_open = comm.send, threading.Lock(), False
        self._unfinished: dict[int, list[Fragment]] = {}  # the message that each thread is in the middle of
        self._queue: list[Fragment] = []  # of whole messages
        comm.send = self._take
        comm._comm = self  # Panel takes the comm for open; the real one comes when the browser calls

    def open(self) -> None:
        self._is_open = True
        self._pass_on([])

    def _take(self, *parts: Any, **named: Any) -> None:
        fragments = self._unfinished.setdefault(threading.get_ident(), [])
        fragments.append(partial(self._send, *parts, **named))
        if len(fragments) == _length(header=fragments[0].args[0]):
            self._pass_on(self._unfinished.pop(threading.get_ident()))

    def _pass_on(self, message: list[Fragment]) -> None:
        with self._lock:
            self._queue += message
            while self._is_open and self._queue:
                self._queue.pop(0)()


def _length(header: str) -> int:
    """In fragments: a Bokeh message has a header, metadata and content, and then two for each buffer."""
    return 3 + 2 * json.loads(header).get("num_buffers", 0)


class Outbox(JSComponent):
    """An unseen part of the explorer, which takes charge of any notebook output that it is the first to be shown in."""

    _esm = Path(__file__).with_name("outbox.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(margin=0)
        self._waiting: dict[str, _Output] = {}  # by the id of their root

    def _get_model(self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        if isinstance(comm, JupyterComm) and root is not None and not comm._comm:
            self._waiting[root.id] = _Output(comm)
        return super()._get_model(doc, root, parent, comm)

    def _handle_msg(self, root_id: str) -> None:
        if output := self._waiting.pop(root_id, None):
            output.open()
