"""A slow network on loopback: a proxy that delays and paces all that passes, and counts it."""

import asyncio
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

PIECE = 16_384  # bytes; connections take turns on the line in pieces of this size


class _Line:
    """One direction, which all connections share."""

    def __init__(self, delay, bits_per_second):
        self.delay, self.bits_per_second = delay, bits_per_second
        self.bytes, self._free_at = 0, 0.0

    async def carry(self, reader, writer):
        loop, in_flight = asyncio.get_running_loop(), asyncio.Queue()

        async def deliver():
            while (item := await in_flight.get()) is not None:
                await asyncio.sleep(item[0] - loop.time())
                writer.write(item[1])

        delivery = asyncio.create_task(deliver())
        with suppress(OSError):
            while piece := await reader.read(PIECE):
                self.bytes += len(piece)
                self._free_at = max(self._free_at, loop.time()) + 8 * len(piece) / self.bits_per_second
                in_flight.put_nowait((self._free_at + self.delay, piece))
                await asyncio.sleep(self._free_at - loop.time() - 0.02)  # a little ahead, so the line never idles
        in_flight.put_nowait(None)
        await delivery
        writer.close()


class Link:
    """`url` leads to `target`, once that is set, and `received` counts the bytes that have come from there."""

    def __init__(self, round_trip, bits_per_second):
        self._round_trip = round_trip
        self._up, self._down = (_Line(round_trip / 2, bits_per_second) for _ in range(2))
        self.url = self.target = ""

    @property
    def received(self):
        return self._down.bytes

    async def connect(self, reader, writer):
        await asyncio.sleep(self._round_trip)  # TCP's handshake
        with suppress(OSError, asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", urlsplit(self.target).port)
            await asyncio.gather(self._up.carry(reader, far_writer), self._down.carry(far_reader, writer))


@contextmanager
def slow_link(round_trip=0.1, bits_per_second=20e6):
    link, loop = Link(round_trip, bits_per_second), asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    server = asyncio.run_coroutine_threadsafe(asyncio.start_server(link.connect, "127.0.0.1", 0), loop).result()
    link.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
    try:
        yield link
    finally:
        loop.call_soon_threadsafe(server.close)
