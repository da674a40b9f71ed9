"""The two components that need JavaScript of our own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.reading import limits
from kdeviz.wording import quoted

WEB = Path(__file__).parent / "web"


class Upload(JSComponent):
    """Takes a file in pieces, because one large websocket message would drop the connection."""

    limit = param.Integer(doc="Lets the browser give up early. The server keeps a limit of its own.")
    piece = param.Integer(1 << 21)
    whole_page = param.Boolean(doc="Whether a file may be dropped anywhere.")

    _esm = (WEB / "upload.js").read_text(encoding="utf-8")
    _stylesheets = [(WEB / "upload.css").read_text(encoding="utf-8")]

    def __init__(self, received: Callable[[str, bytes], None], refused: Callable[[str], None], **params: Any) -> None:
        self._received, self._refused = received, refused
        self._most_mb = limits.upload_limit_mb()
        self._content = bytearray()
        super().__init__(limit=int(self._most_mb * 2**20), **params)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        name, size, piece = str(message["name"])[:200], int(message["size"]), bytes(message["data"])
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


class Bridge(JSComponent):
    """Saves, copies and pictures on the visitor's side."""

    query = param.String(doc="Kept in the address bar, without adding to the history.")

    _esm = (WEB / "bridge.js").read_text(encoding="utf-8")
    _stylesheets = [(WEB / "bridge.css").read_text(encoding="utf-8")]

    def ask(self, action: str, **details: Any) -> None:
        self._send_msg({"action": action, **details})
