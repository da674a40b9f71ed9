"""The websocket of a page. It sends each message at once, and closes when its login ends."""

import asyncio
import json
import logging
from contextlib import suppress
from typing import Any

from panel.io.server import WSHandler
from tornado.ioloop import PeriodicCallback
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from kdeviz.hosting.login import Login

LOGIN_CHECK_MS = 2000


class PageSocket(WSHandler):
    _login_check: PeriodicCallback | None = None

    def open(self, *arguments: str, **named: str) -> None:
        self.set_nodelay(True)  # or TCP would hold a message until the last is acknowledged
        super().open(*arguments, **named)
        if isinstance(self.application.auth_provider, Login):
            self._login_check = PeriodicCallback(self._close_unless_logged_in, LOGIN_CHECK_MS)
            self._login_check.start()

    def _close_unless_logged_in(self) -> None:
        if not self.application.auth_provider.holds(self, self.current_user):
            self.close(reason="The login has ended.")

    def on_close(self) -> None:
        if self._login_check:
            self._login_check.stop()
        super().on_close()

    async def send_message(self, message: Any) -> None:
        """A message is three frames or more. Bokeh would wait after each, and let other visitors' work go first."""
        frames: list[str | bytes] = [message.header_json, message.metadata_json, message.content_json]
        for buffer in message.buffers:
            frames += [json.dumps(buffer.ref), buffer.to_bytes()]
        with suppress(WebSocketClosedError):
            await asyncio.gather(*[WebSocketHandler.write_message(self, one, isinstance(one, bytes)) for one in frames])


def is_no_departure(record: logging.LogRecord) -> bool:
    """A filter for the log. Each frame on its way to a visitor who has left fails, with nobody waiting."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
