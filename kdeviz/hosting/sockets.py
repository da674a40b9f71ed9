"""The websocket of a page, which sends each message at once."""

import json
from contextlib import suppress
from typing import Any

from panel.io.server import WSHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler


class PromptSocket(WSHandler):
    """One of Bokeh's messages is several small frames, and two things would hold the later ones back."""

    def open(self, *arguments: str, **named: str) -> None:
        self.set_nodelay(True)  # TCP would, for a round trip and 40 ms more
        super().open(*arguments, **named)

    async def send_message(self, message: Any) -> None:
        """Bokeh waits after each frame, and so lets every other visitor's work go first."""
        frames = [message.header_json, message.metadata_json, message.content_json]
        for buffer in message.buffers:
            frames += [json.dumps(buffer.ref), buffer.to_bytes()]
        with suppress(WebSocketClosedError):  # the visitor has left
            writes = [WebSocketHandler.write_message(self, frame, isinstance(frame, bytes)) for frame in frames]
            for write in writes:
                await write
