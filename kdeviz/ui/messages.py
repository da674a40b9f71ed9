"""Changes that reach the browser together. One by one, they cost more than the estimate does."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent

from kdeviz.model.workers import Callback

_open = threading.local()  # not a ContextVar, which a timer would carry past the end of its message


@contextmanager
def in_one_message() -> Iterator[None]:
    if hasattr(_open, "updates"):
        yield
        return
    with _held(pn.state.curdoc):
        _open.updates, _open.sendings = [], []
        try:
            yield
        finally:
            try:
                while waiting := _open.updates or _open.sendings:
                    waiting.pop(0)()
            finally:
                del _open.updates, _open.sendings


def at_the_end(update: Callback) -> None:
    """Call this once, as the present message is closed. Outside of one, call it now."""
    with in_one_message():
        _open.updates += [update] * (update not in _open.updates)


def after_all_updates(send: Callback) -> None:
    """Likewise, for what sends the changes."""
    with in_one_message():
        _open.sendings += [send] * (send not in _open.sendings)


@contextmanager
def _held(document: Document | None) -> Iterator[None]:
    """Bokeh would send each change apart. Panel's `hold` joins them, but on a busy socket it can leave them unsent."""
    session: Any = getattr(document and document.session_context, "session", None)
    # There are pending writes, if only none, while Bokeh has locked the document for us.
    if document is None or getattr(session, "_pending_writes", None) is None or document.callbacks.hold_value:
        yield
        return
    document.hold("combine")
    try:
        yield
    finally:
        held = document.callbacks._held_events
        patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        document.unhold()
        if patches and (connections := list(session._subscribed_connections)):
            message = connections[0].protocol.create("PATCH-DOC", patches)
            session._pending_writes += [connection._socket.send_message(message) for connection in connections]
