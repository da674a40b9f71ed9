"""Files from the visitor's side."""

import hashlib
from itertools import accumulate, pairwise
from typing import Any

import param
from panel.custom import JSComponent

from kdeviz.model.model import Model
from kdeviz.pipeline.sources import AND, upload_key
from kdeviz.reading import limits
from kdeviz.ui import styles
from kdeviz.ui.components import script
from kdeviz.wording import quoted


class Upload(JSComponent):
    """Takes files or pasted text in pieces, because one large websocket message would drop the connection."""

    limit = param.Integer(doc="In bytes. The browser is told only so that it can give up early.")
    piece = param.Integer(1 << 21, doc="In bytes.")
    anywhere = param.Boolean(False, doc="Whether a file may be dropped anywhere on the page.")
    shown = param.String(doc="The key of the data on screen. The browser keeps an upload once it is this.")
    wanted = param.String(doc="The key of an upload that the browser should send again, if it has kept it.")

    _esm = script("upload")
    _stylesheets = [styles.sheet("upload")]

    def __init__(self, model: Model, **params: Any) -> None:
        self._model, self._most_mb = model, limits.upload_limit_mb()
        self._content, self._digest = bytearray(), hashlib.sha256()
        super().__init__(limit=int(self._most_mb * 2**20), **params)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        files, piece = message["files"], message["data"]
        names, sizes = [str(file["name"])[:200] for file in files], [max(int(file["size"]), 0) for file in files]
        if not isinstance(piece, bytes | bytearray | memoryview):
            piece = b""
        if message["offset"] == 0:
            self._content, self._digest = bytearray(), hashlib.sha256(repr(sizes).encode())
        refusal = None
        if len(files) > limits.MAX_FILES:
            refusal = f"are more than {limits.MAX_FILES} files. Drop fewer."
        elif max(sum(sizes), len(self._content) + len(piece)) > self._most_mb * 2**20:
            refusal = f"is larger than the limit of {self._most_mb:g} MB. Keep fewer columns, or compress it with gzip."
        elif not files or message["offset"] != len(self._content) or (sum(sizes) and not piece):
            refusal = "did not arrive whole. Try again."
        else:
            self._content += piece
            self._digest.update(piece)
            if len(self._content) < sum(sizes):
                self._send_msg({"id": message["id"], "offset": len(self._content)})
                return
        content, self._content = memoryview(self._content), bytearray()
        key = upload_key(names, self._digest.hexdigest())
        self._send_msg({"id": message["id"], "key": None if refusal else key})
        if refusal:
            self._model.fail(f"{quoted(AND.join(names))} {refusal}")
        elif message.get("wanted") in (None, self._model.loader.missing):  # or the visitor has gone on meanwhile
            ends = pairwise([0, *accumulate(sizes)])
            self._model.open(key, tuple(bytes(content[start:stop]) for start, stop in ends))
