"""A file from the visitor's side."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.reading import limits
from kdeviz.ui import styles
from kdeviz.ui.components import script
from kdeviz.wording import quoted


class Upload(JSComponent):
    """Takes a file or pasted text in pieces, because one large websocket message would drop the connection."""

    limit = param.Integer(doc="In bytes. The browser is told only so that it can give up early.")
    piece = param.Integer(1 << 21, doc="In bytes.")
    anywhere = param.Boolean(False, doc="Whether a file may be dropped anywhere on the page.")

    _esm = script("upload")
    _stylesheets = [styles.sheet("upload")]

    def __init__(self, received: Callable[[str, bytes], None], refused: Callable[[str], None], **params: Any) -> None:
        self._received, self._refused = received, refused
        self._most_mb = limits.upload_limit_mb()
        self._content = bytearray()
        super().__init__(limit=int(self._most_mb * 2**20), **params)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        name, size, piece = str(message["name"])[:200], int(message["size"]), message["data"]
        if not isinstance(piece, bytes | bytearray | memoryview):
            piece = b""
        if message["offset"] == 0:
            self._content = bytearray()
        refusal = None
        if max(size, len(self._content) + len(piece)) > self._most_mb * 2**20:
            refusal = f"is larger than the limit of {self._most_mb:g} MB. Keep fewer columns, or compress it with gzip."
        elif message["offset"] != len(self._content) or (size and not piece):
            refusal = "did not arrive whole. Try again."
        else:
            self._content += piece
            if len(self._content) < size:
                self._send_msg({"id": message["id"], "offset": len(self._content)})
                return
        content, self._content = self._content, bytearray()
        self._send_msg({"id": message["id"]})
        if refusal:
            self._refused(f"{quoted(name)} {refusal}")
        else:
            self._received(name, bytes(content))
