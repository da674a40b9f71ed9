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
from typing import Any, TypeVar

from bokeh.document import Document
from panel.custom import JSComponent
from panel.viewable import Viewable
from pyviz_comms import JupyterComm

Fragment = partial[None]  # a call that sends one
Part = TypeVar("Part", bound=Viewable)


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
    """Unseen. It takes charge of the notebook outputs that it is shown in."""

    _esm = Path(__file__).with_name("outbox.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(margin=0)
        self._waiting: dict[str, _Output] = {}  # by the id of their root

    def _get_model(self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        self._waiting[root.id] = _Output(comm)
        return super()._get_model(doc, root, parent, comm)

    def _handle_msg(self, root_id: str) -> None:
        if output := self._waiting.pop(root_id, None):
            output.open()


def with_outbox(part: Part) -> Part:
    """Make a part of an explorer bring an outbox into any notebook output, also if it is a lone widget."""
    build, outbox = part._get_model, Outbox()

    def build_with_outbox(doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        model = build(doc, root, parent, comm)
        if isinstance(comm, JupyterComm) and not comm._comm:
            model.elements = [outbox._get_model(doc, root or model, model, comm)]
        return model

    vars(part)["_get_model"] = build_with_outbox
    return part
