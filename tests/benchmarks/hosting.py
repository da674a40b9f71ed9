"""One server process under load, on loopback. Visitors speak Bokeh's protocol, since browsers would take the cores."""

import asyncio
import itertools
import json
import re
import statistics
import time

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.benchmarks.browser import million_rows
from tests.benchmarks.timing import at_most, ms, print_table, print_targets
from tests.browser import Visitor, chromium

QUERY = "?data=file:million.parquet"


def models(node):
    if isinstance(node, dict):
        if "attributes" in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from models(child)


class Client:
    async def open(self, url):
        page = await AsyncHTTPClient().fetch(url + QUERY, request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(url.replace("http", "ws") + "ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as browsers do
        self.numbers, self.source = itertools.count(), None
        for _ in range(3):  # the three frames of the server's greeting
            await self.receive()
        await self.send("PULL-DOC-REQ", {})
        while not (found := list(models(await self.receive()))):
            pass
        self.slider = next(model["id"] for model in found if model["name"].startswith("FloatSlider"))
        await self.patch(
            {
                "kind": "MessageSent",
                "msg_type": "bokeh_event",
                "msg_data": {"type": "event", "name": "document_ready", "values": {"type": "map"}},
            }
        )
        while not self.source:
            named = (model for model in models(await self.receive()) if model["attributes"].get("name") == "estimate")
            self.source = next((model["id"] for model in named), None)
        return self

    async def send(self, kind, content):
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def patch(self, *events):
        await self.send("PATCH-DOC", {"events": events})

    async def receive(self):
        while isinstance(frame := await asyncio.wait_for(self.socket.read_message(), 60), bytes):
            pass
        assert frame is not None and '"ERROR"' not in frame, f"the server failed: {frame}"
        return json.loads(frame)

    async def move(self, value):
        start = time.perf_counter()
        await self.patch({"kind": "ModelChanged", "model": {"id": self.slider}, "attr": "value", "new": value})
        while not any(event.get("model") == {"id": self.source} for event in (await self.receive()).get("events", ())):
            pass
        return time.perf_counter() - start

    async def slide(self, seconds, rng):
        """Five moves a second, at times of its own."""
        start, times = time.perf_counter() + rng.uniform(0, 0.2), []
        for move in range(5 * seconds):
            await asyncio.sleep(max(start + move / 5 + rng.uniform(-0.02, 0.02) - time.perf_counter(), 0))
            times.append(await self.move(rng.uniform(-0.5, 0.5)))
        return times


async def responses(url, visitors, seconds, meanwhile=None):
    clients, rng = [await Client().open(url) for _ in range(visitors)], np.random.default_rng(0)
    await asyncio.sleep(1)
    other = asyncio.create_task(asyncio.to_thread(meanwhile or time.time))
    times = await asyncio.gather(*(client.slide(seconds, rng) for client in clients))
    await other
    for client in clients:
        client.socket.close()
    return np.concatenate(times)


def upload(url):
    block = "".join(f"{value!r}\n" for value in np.random.default_rng(0).standard_normal(100_000).tolist())
    with chromium() as browser:
        visitor = Visitor(browser).go(url)
        visitor.upload("large.csv", (block * 24).encode())
        visitor.sees("2,400,000 rows")


def simulation(url):
    with chromium() as browser:
        visitor = Visitor(browser).go(url + "?tab=simulation&sim_runs=1000", chart=False).wait_until_ready()
        visitor.click("Run")
        visitor.page.wait_for_timeout(15_000)
        visitor.click("Cancel")


async def memory(process):
    """Resident megabytes after each fifty visits, once they have been cleared away."""

    def resident():
        return psutil.Process(process.pid).memory_info().rss / 2**20

    levels = []
    for _ in range(4):
        for _ in range(50):
            client = await Client().open(process.url)
            await client.move(0.3)
            client.socket.close()
        await asyncio.sleep(25)
        levels.append(resident())
    return levels


async def cost_of_a_visit(process):
    (await Client().open(process.url)).socket.close()
    before = psutil.Process(process.pid).memory_info().rss
    clients = [await Client().open(process.url) for _ in range(20)]
    return (psutil.Process(process.pid).memory_info().rss - before) / 2**20 / len(clients)


def run():
    with million_rows() as process:
        each, url = asyncio.run(cost_of_a_visit(process)), process.url
        levels = asyncio.run(memory(process))
        cases = {
            "One visitor": (1, 15),
            "20 visitors": (20, 20),
            "One, beside a 45 MB upload": (1, 20, lambda: upload(url)),
            "One, beside a simulation": (1, 20, lambda: simulation(url)),
        }
        times = {}
        for name, case in cases.items():
            time.sleep(25)  # until the visitors before have been cleared away
            times[name] = asyncio.run(responses(url, *case))
    rows = [[name, len(t), *map(ms, np.quantile(t, [0.5, 0.95, 1]))] for name, t in times.items()]
    print_table(["Slider moves", "Count", "Median ms", "95th percentile", "Slowest"], rows)
    print(
        f"A visit holds {each:.1f} MB. After 50, 100, 150 and 200 visits: {', '.join(f'{mb:.0f}' for mb in levels)} MB."
    )
    ratio = np.quantile(times["20 visitors"], 0.95) / statistics.median(times["One visitor"])
    print_targets([at_most("95th percentile of 20 visitors / median of one", ratio, 5)])
