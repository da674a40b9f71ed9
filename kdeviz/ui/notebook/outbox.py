"""Updates to a notebook's output: all of them, in order, and none before it is drawn.

Panel retries each early update on a timer of its own, so that they arrive in any order, and the browser drops those
that come before the output is drawn. One lost update can spoil all that follow, since they refer to its models.
"""

from functools import partial
from pathlib import Path
from typing import Any

from bokeh.document import Document
from panel.custom import JSComponent
from pyviz_comms import JupyterComm


class _Output:
    """One showing of an explorer, or of a layout that holds some."""

    def __init__(self, comm: JupyterComm) -> None:
        self.comm = comm
        self._early: list[partial[None]] = []
        send = comm.send
        comm.send = lambda *parts, **named: self._early.append(partial(send, *parts, **named))
        comm._comm = self  # Panel takes the comm for open; the real one comes when the browser calls

    def open(self) -> None:
        vars(self.comm).pop("send", None)
        early, self._early = self._early, []
        for send in early:
            send()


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
