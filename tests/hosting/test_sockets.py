import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from tornado.httpserver import HTTPServer
from tornado.testing import bind_unused_port
from tornado.web import Application
from tornado.websocket import WebSocketHandler, websocket_connect

from kdeviz.hosting.sockets import framed

# Around each length at which a frame's header grows. An é takes two bytes.
CONTENTS = ["", "é" * 62 + "a", "é" * 63, bytes(125), bytes(range(126)), b"a" * 65_535, b"b" * 65_536, "é" * 32_768]


@pytest.mark.parametrize("compression", [None, {}])
def test_tornado_reads_our_frames_even_among_compressed_ones(compression):
    class Sender(WebSocketHandler):
        def get_compression_options(self):
            return compression

        def open(self):
            self.write_message("its own")
            self.ws_connection.stream.write(b"".join(map(framed, CONTENTS)))
            self.write_message("its own")

    async def received():
        socket, port = bind_unused_port()
        (server := HTTPServer(Application([("/", Sender)]))).add_socket(socket)
        client = await websocket_connect(f"ws://127.0.0.1:{port}/", compression_options=compression)
        messages = [await client.read_message() for _ in range(len(CONTENTS) + 2)]
        client.close()
        server.stop()
        return messages

    with ThreadPoolExecutor(1) as thread:  # Playwright may have a loop running in this one
        assert thread.submit(asyncio.run, received()).result() == ["its own", *CONTENTS, "its own"]
