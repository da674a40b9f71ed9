"""Files from the visitor's side."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.model.sources import AND, UPLOAD
from kdeviz.reading import limits
from kdeviz.ui import styles
from kdeviz.ui.components import script
from kdeviz.wording import quoted

MOST_FILES = 60  # in one upload: as many as a ridgeline can show
Files = tuple[bytes, ...]


class Upload(JSComponent):
    """Takes files or pasted text in pieces, because one large websocket message would drop the connection."""

    limit = param.Integer(doc="In bytes. The browser is told only so that it can give up early.")
    piece = param.Integer(1 << 21, doc="In bytes.")
    anywhere = param.Boolean(False, doc="Whether a file may be dropped anywhere on the page.")
    shown = param.String(doc="The key of the upload on screen, which the browser may be asked to forget.")
    wanted = param.String(doc="The key of an upload that the browser should send again, if it has kept it.")

    _esm = script("upload")
    _stylesheets = [styles.sheet("upload")]

    def __init__(self, received: Callable[[str, Files], None], refused: Callable[[str], None], **params: Any) -> None:
        """`received` takes the key that names the upload in a link, and the content of each file."""
        self._received, self._refused = received, refused
        self._most_mb = limits.upload_limit_mb()
        self._content = bytearray()
        super().__init__(limit=int(self._most_mb * 2**20), **params)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        files, piece = message["files"], message["data"]
        name, sizes = AND.join(str(file["name"])[:200] for file in files), [max(int(file["size"]), 0) for file in files]
        if not isinstance(piece, bytes | bytearray | memoryview):
            piece = b""
        if message["offset"] == 0:
            self._content = bytearray()
        refusal = None
        if len(files) > MOST_FILES:
            refusal = f"are more than {MOST_FILES} files. Drop fewer."
        elif max(sum(sizes), len(self._content) + len(piece)) > self._most_mb * 2**20:
            refusal = f"is larger than the limit of {self._most_mb:g} MB. Keep fewer columns, or compress it with gzip."
        elif not files or message["offset"] != len(self._content) or (sum(sizes) and not piece):
            refusal = "did not arrive whole. Try again."
        else:
            self._content += piece
            if len(self._content) < sum(sizes):
                self._send_msg({"id": message["id"], "offset": len(self._content)})
                return
        content, self._content = memoryview(self._content), bytearray()
        self._send_msg({"id": message["id"], "key": None if refusal else UPLOAD + name})
        if refusal:
            self._refused(f"{quoted(name)} {refusal}")
        else:
            self._received(
                UPLOAD + name, tuple(bytes(content[start:stop]) for start, stop in pairwise([0, *accumulate(sizes)]))
            )
