import subprocess
import sys

from tests.browser import ROOT

# In a process of its own, since the shortcuts cannot be undone.
SCRIPT = r"""
import asyncio, json, re
from panel.io.server import get_server
from tornado.httpclient import AsyncHTTPClient
from kdeviz.hosting.shortcuts import take_shortcuts
from kdeviz.ui.page import make_page
from tests.browser import free_port

async def page(server):
    html = (await AsyncHTTPClient().fetch(f"http://127.0.0.1:{server.port}/", request_timeout=120)).body.decode()
    models = json.dumps(server.get_sessions()[-1].document.to_json(deferred=False)["roots"], sort_keys=True)
    numbers = {}  # models are numbered in the order that they were made
    models = re.sub(r"\bp\d{4,}\b|(?<=[A-Za-z])\d{5}\b", lambda n: str(numbers.setdefault(n[0], len(numbers))), models)
    return re.findall(r'(?:src|href)="([^"]+)"', html), models.split(", ")

async def compare():
    server = get_server({"/": lambda: make_page()}, port=free_port(), address="127.0.0.1", location=False)
    server.start()
    await page(server)  # the first also defines the widgets' types
    usual = await page(server)
    take_shortcuts()
    await page(server)
    for before, after in zip(usual, await page(server), strict=True):
        assert before and before == after, [pair for pair in zip(before, after) if pair[0] != pair[1]][:5]

asyncio.run(compare())
"""


def test_a_page_is_the_same_with_the_shortcuts():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True, cwd=ROOT)
