"""A visitor who speaks Bokeh's protocol, since thirty browsers would take the server's cores."""

import asyncio
import html
import itertools
import json
import re
import time
from urllib.parse import quote

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 60  # seconds without an answer, which count as an error
STEPS = range(-24, 9)  # of the slider, around the h that a page opens with


def models(node):
    if isinstance(node, dict):
        if "attributes" in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from models(child)


def mapping(**entries):
    return {"type": "map", "entries": list(entries.items())}


class Visitor:
    """`delays` holds the seconds from each letting go to its exact curve. Anything that goes wrong raises."""

    def __init__(self):
        self.delays, self._ids, self._numbers = [], itertools.count(), itertools.count(1)
        self._slider = self._step = None
        self._asked = {}  # when each move that is still unanswered was sent, by its number
        self._sent, self._answered, self._has_chart, self._has_ladder = 0, 0, False, False
        self._news = asyncio.Event()

    async def arrive(self, url, query, with_scripts=False):
        """Returns when the chart has come and the slider has its ladder."""
        start, client = time.perf_counter(), AsyncHTTPClient()
        page = (await client.fetch(url + query, request_timeout=PATIENCE)).body.decode()
        for path in re.findall(r'(?:src|href)="(static/[^"]+)"', page) if with_scripts else ():
            address, gzip = url + quote(html.unescape(path), safe="/?=&@"), {"Accept-Encoding": "gzip"}
            await client.fetch(address, headers=gzip, decompress_response=False, request_timeout=PATIENCE)
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self._socket = await websocket_connect(url.replace("http", "ws") + "ws", subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # as browsers do
        for _ in range(3):  # the frames of the server's greeting
            await asyncio.wait_for(self._socket.read_message(), PATIENCE)
        self._listener = asyncio.create_task(self._listen())
        self._listener.add_done_callback(lambda _: self._news.set())
        self._send("PULL-DOC-REQ", {})
        await self._until(lambda: self._slider)
        self._tell_slider(shown=True)
        self._event("document_ready")
        await self._until(lambda: self._has_chart)
        self.first_chart = time.perf_counter() - start
        await self._until(lambda: self._has_ladder)
        return self

    async def drag(self, seconds, rng):
        """Lets go once a second, at times of its own, whether or not the last answer has come."""
        start = time.perf_counter() + rng.uniform()
        for second in range(seconds):
            await asyncio.sleep(max(start + second + rng.uniform(-0.1, 0.1) - time.perf_counter(), 0))
            self._let_go(int(rng.choice([step for step in STEPS if step != self._step])))
        await self._until(lambda: not self._asked)

    def leave(self):
        self._listener.cancel()
        self._socket.close()

    def _let_go(self, step):
        """All that the server hears of a drag, which the browser draws by itself."""
        self._step = step
        self._asked[next(self._numbers)] = time.perf_counter()
        self._report()

    def _report(self):
        """As in slider.js, the latest move goes out once the last report is answered, and stands for those before."""
        if self._answered >= self._sent and self._asked and max(self._asked) > self._sent:
            self._sent = max(self._asked)
            self._tell_slider(step=self._step, held=False, number=self._sent)

    def _tell_slider(self, **message):
        self._event("data_event", model={"id": self._slider}, data=mapping(**message))

    def _event(self, name, **values):
        event = {"type": "event", "name": name, "values": mapping(**values)}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def _send(self, kind, content):
        for frame in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(frame))

    async def _until(self, condition):
        async with asyncio.timeout(PATIENCE):
            while not condition():
                if self._listener.done():
                    self._listener.result()
                self._news.clear()
                await self._news.wait()

    async def _listen(self):
        while (frame := await self._socket.read_message()) is not None:
            if isinstance(frame, str) and frame.startswith(('{"doc"', '{"events"')):
                self._take(json.loads(frame))
                self._news.set()
            elif isinstance(frame, str) and '"ERROR"' in frame:
                raise RuntimeError(f"the server failed: {frame}")
        raise ConnectionError("the server closed the connection")

    def _take(self, content):
        for model in () if self._slider and self._has_chart else models(content):
            if model["attributes"].get("class_name") == "BandwidthSlider":
                self._slider = model["id"]
            self._has_chart |= model["attributes"].get("name") == "estimate"
        now = time.perf_counter()
        for event in content.get("events", ()):
            if event.get("attr") == "ladder":
                self._has_ladder |= event["new"] != "null"
            elif event.get("attr") == "drawn":
                self._answered = dict(event["new"]["entries"])["answered"]
        for number in list(self._asked):  # the answer comes in one message with its curve
            if number <= self._answered:
                self.delays.append(now - self._asked.pop(number))
        self._report()
