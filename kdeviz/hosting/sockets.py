"""The websocket of a page, which sends each message at once and in one piece."""

import json
from contextlib import suppress
from typing import Any

from panel.io.server import WSHandler
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError, WebSocketHandler

SMALL = 1 << 15  # bytes, such as a curve's, which take longer to compress than to send


class PromptSocket(WSHandler):
    """One of Bokeh's messages is three frames or more. It waits after each, and lets other visitors' work go first."""

    def open(self, *arguments: str, **named: str) -> None:
        self.set_nodelay(True)  # or TCP would hold a message until the last is acknowledged
        super().open(*arguments, **named)

    async def send_message(self, message: Any) -> None:
        frames: list[str | bytes] = [message.header_json, message.metadata_json, message.content_json]
        for buffer in message.buffers:
            frames += [json.dumps(buffer.ref), buffer.to_bytes()]
        if self.ws_connection is None or self.ws_connection.is_closing():
            return
        with suppress(WebSocketClosedError, StreamClosedError):  # the visitor has just left
            if sum(map(len, frames)) < SMALL:
                await self.ws_connection.stream.write(b"".join(map(framed, frames)))
            else:
                for written in [WebSocketHandler.write_message(self, one, isinstance(one, bytes)) for one in frames]:
                    await written


def framed(content: str | bytes) -> bytes:
    """A whole, uncompressed websocket frame from a server (RFC 6455, section 5.2)."""
    start, data = (b"\x81", content.encode()) if isinstance(content, str) else (b"\x82", content)
    if len(data) < 126:
        return start + len(data).to_bytes(1) + data
    length = b"\x7e" + len(data).to_bytes(2) if len(data) < 1 << 16 else b"\x7f" + len(data).to_bytes(8)
    return start + length + data
