"""A file from the visitor's side."""

from collections.abc import Callable

from kdeviz.reading import limits
from kdeviz.ui.parts import Message, Part
from kdeviz.wording import quoted

PIECE = 1 << 21  # bytes


class Upload(Part):
    """Takes a file in pieces, because one large websocket message would drop the connection.

    The browser is told the limit only so that it can give up early. On a `whole_page`, a file may be dropped anywhere.
    """

    def __init__(
        self, received: Callable[[str, bytes], None], refused: Callable[[str], None], whole_page: bool = False
    ) -> None:
        self._received, self._refused = received, refused
        self._most_mb = limits.upload_limit_mb()
        self._content = bytearray()
        super().__init__("upload", limit=int(self._most_mb * 2**20), piece=PIECE, anywhere=whole_page)
        self.heard = self._take

    def _take(self, message: Message) -> None:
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
                self.tell(id=message["id"], offset=len(self._content))
                return
        content, self._content = self._content, bytearray()
        self.tell(id=message["id"])
        if refusal:
            self._refused(f"{quoted(name)} {refusal}")
        else:
            self._received(name, bytes(content))
